import pyomo.environ as pyo
import pytest
from pyomo.contrib.solver.common import factory, results, util
from pyomo.gdp import Disjunction

import maxfront as mf
import maxfront.adapters.pyomo
import models

ENDS = pyo.TerminationCondition


class Model:
    def __init__(self, build):
        self.problem = pyo.ConcreteModel()
        self.problem.x, self.problem.rows = pyo.VarList(), pyo.ConstraintList()
        self.minimize(0)
        build(self)

    def variable(self, lower, upper, kind):
        own = self.problem.x.add()
        own.domain, own.bounds = pyo.Integers if kind == "integer" else pyo.Reals, (lower, upper)
        return own

    def add(self, constraint):
        self.problem.rows.add(constraint)

    def minimize(self, expression, sense=pyo.minimize):
        self.problem.del_component("goal")
        self.problem.goal = pyo.Objective(expr=expression, sense=sense)

    def maximize(self, expression):
        self.minimize(expression, pyo.maximize)


def solved(problem, name="maxfront", **options):
    return pyo.SolverFactory(name).solve(problem, **options).solver.termination_condition


def disjunctions():
    model = pyo.ConcreteModel()
    model.start, model.end = pyo.Var([0, 1], bounds=(0, 20)), pyo.Var(bounds=(0, 30))
    model.order = Disjunction(
        expr=[[model.start[0] + 4 <= model.start[1]], [model.start[1] + 2.5 <= model.start[0]]]
    )
    model.last = pyo.Constraint(
        [0, 1], rule=lambda own, job: own.end >= own.start[job] + [4, 2.5][job]
    )
    model.goal = pyo.Objective(expr=model.end + model.start[0])
    return model


def transformed():
    pyo.TransformationFactory("gdp.bigm").apply_to(model := disjunctions())
    return model


def abstract():
    """With blocks, parameters, a range, a fixed variable and a constraint that is switched off."""
    model = pyo.AbstractModel()
    model.sites = pyo.Set()
    model.need = pyo.Param(model.sites, mutable=True)

    def site(block, name):
        block.trucks, block.vans = (
            pyo.Var(within=pyo.NonNegativeIntegers),
            pyo.Var(within=pyo.Binary),
        )
        block.load = pyo.Constraint(
            expr=(block.model().need[name], 7 * block.trucks + 3 * block.vans + 1, 50)
        )

    model.site = pyo.Block(model.sites, rule=site)
    model.goal = pyo.Objective(
        rule=lambda own: sum(5 * b.trucks + 2 * b.vans for b in own.site.values())
    )
    instance = model.create_instance(
        {None: {"sites": {None: ["a", "b", "c"]}, "need": {"a": 18, "b": 11, "c": 40}}}
    )
    instance.site["a"].vans.fix(0)
    instance.site["c"].load.deactivate()
    return instance


MAKERS = {build.__name__: lambda build=build: Model(build).problem for build in models.SOLVED}
MAKERS |= {"disjunctions": transformed, "abstract": abstract}


@pytest.mark.parametrize("make", MAKERS.values(), ids=MAKERS)
def test_the_optimum_is_that_of_highs_also_through_files(make, tmp_path):
    ours, theirs = make(), make()
    assert solved(ours) == solved(theirs, "highs", options={"mip_rel_gap": 0}) == ENDS.optimal
    assert ours.goal() == pytest.approx(theirs.goal())
    for name in "a.lp", "a.mps":
        ours.write(str(tmp_path / name), io_options={"symbolic_solver_labels": True})
        assert mf.read(tmp_path / name).solve().value == pytest.approx(ours.goal())


def test_statuses_without_a_solution():
    assert [solved(Model(build).problem) for build in (models.infeasible, models.unbounded)] == [
        ENDS.infeasible,
        ENDS.unbounded,
    ]


def test_what_is_not_linear_is_refused_by_name():
    square = Model(lambda own: own.add(own.variable(0, 3, "integer") ** 2 >= 2)).problem
    for problem, message in (
        (Model(models.blend).problem, r"'x\[\d\]' is continuous"),
        (disjunctions(), "'order.*' is a Disjunct"),
        (square, r"'rows\[1\]' is not linear"),
    ):
        with pytest.raises(mf.InputError, match=message):
            solved(problem)


def test_limits_gaps_and_warm_starts():
    problem, solver = Model(models.hard_knapsacks).problem, pyo.SolverFactory("maxfront")
    solver.options["threads"] = 1
    assert (
        solver.solve(problem, options={"node_limit": 500}).solver.termination_condition
        == ENDS.maxIterations
    )
    found, answer = problem.goal(), solver.solve(problem, timelimit=0, warmstart=True)
    assert (answer.solver.termination_condition, pyo.check_optimal_termination(answer)) == (
        ENDS.maxTimeLimit,
        False,
    )
    assert problem.goal() >= found > 10
    answer = solver.solve(problem, options={"MIPGap": 0.1})
    assert pyo.check_optimal_termination(answer)
    assert problem.goal() == answer.problem.lower_bound < answer.problem.upper_bound
    assert dict(solver.options) == {"threads": 1}
    with pytest.raises(mf.InputError, match="no option 'cuts'"):
        solver.solve(problem, options={"cuts": 0})


def test_a_solution_can_be_loaded_later_and_a_linear_program_has_duals():
    problem = Model(models.transport).problem
    problem.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    answer = pyo.SolverFactory("maxfront").solve(problem, load_solutions=False)
    assert problem.x[1].value is None
    problem.solutions.load_from(answer)
    worth = sum(problem.dual[row] * (row.lb or row.ub) for row in problem.rows.values())
    assert worth == pytest.approx(problem.goal())


def test_the_log_goes_to_the_terminal_or_a_file(capsys, tmp_path):
    solved(Model(models.knapsack).problem, tee=True)
    assert "status   optimal" in capsys.readouterr().out
    solved(Model(models.knapsack).problem, logfile=str(tmp_path / "log"))
    assert "status   optimal" in (tmp_path / "log").read_text()
    assert not capsys.readouterr().out


def test_the_newer_interface_has_it_too():
    solver = factory.SolverFactory("maxfront")
    assert isinstance(solver, maxfront.adapters.pyomo.Solver)
    answer = solver.solve(Model(models.knapsack).problem, time_limit=60, rel_gap=0)
    assert (answer.solution_status, answer.incumbent_objective) == (
        results.SolutionStatus.optimal,
        answer.objective_bound,
    )
    with pytest.raises(util.NoOptimalSolutionError):
        solver.solve(Model(models.infeasible).problem)
