"""The switches and statistics of the searches' techniques."""

import json
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import maxfront as mf
import medium
from maxfront import _core
from maxfront._cli import main


def triangles(count):
    """Vertices of triangles, of which the LP takes halves, under a row that joins them."""
    gains = np.random.default_rng(0).integers(1000, 1100, 3 * count)
    edges = [{(t, (v - 1) % 3), (t, v)} for t in range(count) for v in range(3)]
    joining = [(np.arange(1, 3 * count + 1)[None, :], None, 4 * count * count)]
    return mf.SetPacking(edges, gains, constraints=joining), gains.reshape(-1, 3).max(axis=1).sum()


def planted_colouring(nodes, colours):
    """Any colouring will do. The LP spreads each node over all colours, and so says nothing."""
    random = np.random.default_rng(0)
    planted, ends = random.integers(0, colours, nodes), random.integers(0, nodes, (3 * nodes, 2))
    ends = ends[planted[ends[:, 0]] != planted[ends[:, 1]]]
    usage = np.zeros((nodes * colours, len(ends) * colours), int)
    for end in ends.T:
        variants = (end[:, None] * colours + np.arange(colours)).ravel()
        usage[variants, np.arange(len(variants))] = 1
    blocks = np.arange(nodes).repeat(colours)
    return mf.VariantModel(blocks, [0] * len(blocks), usage, maximize=True, upper=1)


def test_the_tallies_account_for_the_work():
    stats = mf.generators.variant_model(20, density=0.3).solve(threads=1).stats
    tallies = stats.techniques
    nested = "gub_branching", "twin_branching", "reliability_branching", "propagation"
    tasks = sum(tally["work"] for name, tally in tallies.items() if name not in nested)
    assert 0.9 * stats.work < tasks <= stats.work
    assert 0 < tallies["gub_branching"]["successes"] <= tallies["gub_branching"]["calls"]
    assert tallies["gub_branching"]["calls"] < stats.nodes


@pytest.mark.parametrize("technique", _core.techniques())
def test_no_technique_is_needed_for_the_right_answer(technique):
    first = 1000 + 20 * _core.techniques().index(technique)
    statuses = [
        medium.check(seed, [technique], way="plain")[2] for seed in range(first, first + 20)
    ]
    assert statuses.count("optimal") >= 15


def test_the_search_ends_without_any_of_them():
    everything = set(_core.techniques())
    problems = [
        mf.generators.variant_model(10),
        mf.generators.set_partitioning(30, 300, 0.2),
        mf.generators.four_regular_packing(50),
    ]
    for problem in problems:
        bare = problem.solve(disable=everything)
        assert (bare.status, bare.value) == ("optimal", problem.solve().value)
        assert not bare.stats.techniques.keys() & everything - {"propagation"}


def test_cuts_end_a_search_on_few_rows_that_branching_would_not():
    problem, optimum = triangles(19)
    result = problem.solve(threads=1, disable="learning_search")
    assert (result.status, result.value) == ("optimal", optimum)
    assert result.stats.techniques["gub_branching"]["calls"]
    cuts = ["clique_cuts", "zero_half_cuts", "learning_search"]
    uncut = problem.solve(threads=1, disable=cuts, node_limit=2 * result.stats.nodes)
    assert uncut.stop_reason == "node_limit"


@pytest.mark.parametrize("technique", ["local_search", "clause_learning"])
def test_a_first_solution_needs_no_lp(technique):
    others = set(_core.techniques()) - {technique, "learning_search"}
    result = planted_colouring(150, 4).solve(threads=1, disable=others)
    assert result.status == "optimal"
    assert mf.verify(result)
    assert result.stats.techniques[technique]["successes"] == 1


def test_a_split_search_adds_up_its_tallies():
    problem = mf.generators.variant_model(20, density=0.3)
    with ThreadPoolExecutor(1) as executor:
        split = problem.solve(executor=executor, disable="annealing")
    assert split.stats.techniques["root_lp"]["calls"] >= 1
    assert "annealing" not in split.stats.techniques


def test_a_verbose_solve_prints_them_beside_the_answer(capsys):
    assert main(["solve", "examples/projects.csv", "--verbose", "--json"]) == 0
    answer, table = capsys.readouterr()
    tallies = json.loads(answer)["stats"]["techniques"]
    header, *rows, last = (line.replace(",", "").split() for line in table.splitlines())
    assert header == ["technique", "calls", "work", "successes"]
    assert {
        name: dict(zip(header[1:], map(int, row), strict=True)) for name, *row in rows
    } == tallies
    assert rows
    assert last[:2] == ["in", "all"]


@pytest.mark.parametrize(("disable", "cause"), [(["anealing"], "'annealing'"), (3, "names of")])
def test_an_unknown_technique_is_an_error(disable, cause):
    with pytest.raises(mf.InputError, match=cause):
        mf.generators.variant_model(5).solve(disable=disable)
