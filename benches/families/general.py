"""General solvers on one thread and with no gap, for any 0-1 program."""

from typing import NamedTuple

import numpy as np


class Program(NamedTuple):
    """Maximises `gains @ x` over rows of `(variables, coefficients, lower, upper)`."""

    gains: list[int]
    rows: list[tuple[list[int], list[int], int, int]]


def cp_sat(program: Program) -> int:
    from ortools.sat.python import cp_model

    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    x = [model.new_bool_var("") for _ in program.gains]
    for variables, coefficients, lower, upper in program.rows:
        row = cp_model.LinearExpr.weighted_sum([x[at] for at in variables], coefficients)
        model.add_linear_constraint(row, lower, upper)
    model.maximize(cp_model.LinearExpr.weighted_sum(x, program.gains))
    solver.parameters.num_workers = 1
    assert solver.solve(model) == cp_model.OPTIMAL
    return round(solver.objective_value)


def highs(program: Program) -> int:
    import highspy

    solver, count = highspy.Highs(), len(program.gains)
    for option, value in {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0}.items():
        solver.setOptionValue(option, value)
    solver.addVars(count, np.zeros(count), np.ones(count))
    solver.changeColsCost(count, np.arange(count), -np.array(program.gains, float))
    solver.changeColsIntegrality(count, np.arange(count), np.ones(count, np.uint8))
    variables, coefficients, lower, upper = zip(*program.rows, strict=True)
    starts = np.cumsum([0, *map(len, variables)])
    entries = np.concatenate(variables), np.concatenate(coefficients)
    solver.addRows(len(lower), lower, upper, starts[-1], starts[:-1], *entries)
    solver.run()
    assert solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return round(-solver.getObjectiveValue())


def scip(program: Program) -> int:
    from pyscipopt import Model, quicksum

    model = Model()
    model.hideOutput()
    x = [model.addVar(vtype="B", obj=gain) for gain in program.gains]
    for variables, coefficients, lower, upper in program.rows:
        row = quicksum(c * x[at] for at, c in zip(variables, coefficients, strict=True))
        model.addCons(lower <= (row <= upper))
    model.setMaximize()
    model.optimize()
    assert model.getStatus() == "optimal"
    return round(model.getObjVal())


SOLVERS = {"CP-SAT": cp_sat, "HiGHS": highs, "SCIP": scip}
