"""General solvers on one thread and with no gap, for any 0-1 program.

Each returns the optimum, or `NO_SOLUTION`. With `seconds`, it returns the best value in that time.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

NO_SOLUTION = -(10**18)


class Program(NamedTuple):
    """Maximises `gains @ x` over rows of `(variables, coefficients, lower, upper)`.

    A side is an integer, or infinite.
    """

    gains: list[int]
    rows: list[tuple[list[int], list[int], float, float]]


def cp_sat(program: Program, seconds: float = 1e9, linearization: int = 2) -> int:
    from ortools.sat.python import cp_model

    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    x = [model.new_bool_var("") for _ in program.gains]
    for variables, coefficients, lower, upper in program.rows:
        row = cp_model.LinearExpr.weighted_sum([x[at] for at in variables], coefficients)
        model.add_linear_constraint(row, max(lower, cp_model.INT_MIN), min(upper, cp_model.INT_MAX))
    model.maximize(cp_model.LinearExpr.weighted_sum(x, program.gains))
    solver.parameters.num_workers = 1
    solver.parameters.linearization_level = linearization
    solver.parameters.max_time_in_seconds = seconds
    is_solved = solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return round(solver.objective_value) if is_solved else NO_SOLUTION


def highs(program: Program, seconds: float = 1e9, presolve: str = "choose") -> int:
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
    solver.setOptionValue("presolve", presolve)
    solver.setOptionValue("time_limit", float(seconds))
    solver.run()
    return round(-solver.getObjectiveValue()) if solver.getSolution().value_valid else NO_SOLUTION


def scip(program: Program, seconds: float = 1e9) -> int:
    from pyscipopt import Model, quicksum

    model = Model()
    model.hideOutput()
    x = [model.addVar(vtype="B", obj=gain) for gain in program.gains]
    for variables, coefficients, lower, upper in program.rows:
        row = quicksum(c * x[at] for at, c in zip(variables, coefficients, strict=True))
        model.addCons(lower <= (row <= upper))
    model.setMaximize()
    model.setParam("limits/time", seconds)
    model.optimize()
    return round(model.getObjVal()) if model.getNSols() else NO_SOLUTION


#: CP-SAT has all rows in its relaxation.
SOLVERS = {"CP-SAT": cp_sat, "HiGHS": highs, "SCIP": scip}
#: With only some rows there, as by default, it is faster on a few models.
TUNED_SOLVERS = SOLVERS | {"CP-SAT, level 1": partial(cp_sat, linearization=1)}
#: On set problems and assignments, HiGHS is often faster without its presolve.
MORE_SOLVERS = TUNED_SOLVERS | {"HiGHS, no presolve": partial(highs, presolve="off")}
