"""The linear model stands for a problem, with no file in between."""

from fractions import Fraction

import numpy as np
import pytest

import maxfront as mf
from maxfront._formats.programs.reading import read_model
from maxfront._problems.interface import linear_model_of
from maxfront._problems.recognition import recognised

ARCS = [(0, 1), (1, 2), (2, 1), (0, 3), (3, 4)]
WEIGHTS = [2, Fraction(7, 3), -1, 3, 4]
SETS = [{1, 2}, {2, 3}, {1}, {3}, {2}]
ROWS = [([Fraction(1, 3), 1, 0, 2, 0.5], None, 2), ([0.25, 0, 1, 1, 0], 0.25, None)]


@pytest.mark.parametrize(
    "problem",
    [
        mf.MaxClosure(ARCS, WEIGHTS),
        mf.MaxAntichain(ARCS, WEIGHTS),
        mf.PairedAntichain(ARCS, WEIGHTS, pairs=[(2, 4)]),
        mf.VertexPacking(ARCS, [2, 5, -np.inf, 3, 1]),
        mf.MaxClique(ARCS, WEIGHTS),
        mf.MaxFront(ARCS, [1, 2, 3, 4, 5], source=0, sink=4),
        mf.SetPartitioning(SETS, WEIGHTS, constraints=ROWS),
        mf.SetCovering(SETS, WEIGHTS, constraints=ROWS),
        mf.SetPacking(SETS, WEIGHTS, constraints=ROWS),
        mf.generators.crew_scheduling(12),
        mf.VariantModel([0, 0, 1, 1, 1], WEIGHTS, [3, 1, 0, 2, 4], maximize=True, upper=4),
    ],
    ids=repr,
)
def test_the_linear_model_has_the_optimum_of_its_problem(problem):
    assert recognised(linear_model_of(problem)).solve().value == problem.solve().value


def test_the_model_of_a_file_keeps_columns_that_no_problem_takes():
    contents = read_model(
        b"ROWS\n L cap\n N cost\n G need\nCOLUMNS\n M 'MARKER' 'INTORG'\n n cost 2 need 1\n"
        b" M 'MARKER' 'INTEND'\n y cap 0.5\nRHS\n B cost -7 cap 4\n"
        b"BOUNDS\n UP B n 9\n MI B y\nENDATA\n",
        "mps",
    )
    model, lines = contents.model(), contents.lines
    columns, objective, matrix = model.columns, model.objective, model.matrix
    assert (columns.names, lines.tolist()) == (["n", "y"], [13, 14])
    assert columns.is_integer.tolist() == [True, False]
    assert (columns.lower.tolist(), columns.upper.tolist()) == ([0, -np.inf], [9, np.inf])
    assert (objective.name, objective.constant, objective.columns.tolist()) == ("cost", 7, [0])
    assert (matrix.names, matrix.bounds) == (["cap", "need"], [(None, 4), (0, None)])
    assert (matrix.rows.tolist(), matrix.coefficients.array().tolist()) == ([1, 0], [1, 0.5])
