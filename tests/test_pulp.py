import pulp
import pytest

import maxfront as mf
import models
from maxfront.adapters.pulp import Solver

IS_BEFORE_4 = not hasattr(pulp, "LpSolveStatus")


class Model:
    def __init__(self, build):
        self.problem, self.count = pulp.LpProblem(build.__name__), 0
        build(self)

    def variable(self, lower, upper, kind):
        self.count += 1
        return self.problem.add_variable(f"x{self.count}", lower, upper, kind.title())

    def add(self, constraint):
        self.problem += constraint

    def minimize(self, expression):
        self.problem += expression

    def maximize(self, expression):
        self.problem.sense = pulp.LpMaximize
        self.problem += expression

    def solve(self, solver=None, **options):
        """The name of the status."""
        answer = self.problem.solve(solver or Solver(**{"msg": False} | options))
        return pulp.LpStatus[answer] if IS_BEFORE_4 else answer.status.name

    @property
    def value(self):
        return None if self.problem.objective is None else self.problem.objective.value()


@pytest.mark.parametrize("build", models.SOLVED)
def test_the_optimum_is_that_of_highs(build):
    ours, theirs = Model(build), Model(build)
    assert ours.solve() == theirs.solve(pulp.HiGHS(msg=False, gapRel=0)) == "Optimal"
    assert ours.value == pytest.approx(theirs.value)
    assert ours.problem.valid(1e-9)


@pytest.mark.parametrize("build", models.SOLVED)
def test_the_files_that_pulp_writes_are_read(build, tmp_path):
    model = Model(build)
    model.problem.writeLP(str(tmp_path / "a.lp"))
    model.problem.writeMPS(str(tmp_path / "a.mps"))
    model.solve()
    # It leaves out the constant.
    value = (model.value or 0) - 10 * (build is models.knapsack)
    found = [mf.read(tmp_path / name).solve().value for name in ["a.lp", "a.mps"]]
    assert found == pytest.approx([value, value if IS_BEFORE_4 else value * model.problem.sense])


def test_statuses_without_a_solution():
    assert [Model(build).solve() for build in (models.infeasible, models.unbounded)] == [
        "Infeasible",
        "Unbounded",
    ]
    with pytest.raises(pulp.PulpSolverError, match=r"column 'x\d' is continuous"):
        Model(models.blend).solve()


def test_a_limit_is_never_optimal_and_keeps_the_warm_start():
    model = Model(models.hard_knapsacks)
    model.solve(timeLimit=0)
    assert not IS_BEFORE_4 or model.problem.sol_status == pulp.LpSolutionNoSolutionFound
    assert model.solve(maxNodes=500) == ("Not Solved" if IS_BEFORE_4 else "NodeLimit")
    assert not IS_BEFORE_4 or model.problem.sol_status == pulp.LpSolutionIntegerFeasible
    found = model.value
    assert model.solve(timeLimit=0, warmStart=True, threads=1) == (
        "Not Solved" if IS_BEFORE_4 else "TimeLimit"
    )
    assert model.value >= found > 10


@pytest.mark.parametrize("gap", [{"gapRel": 0.1}, {"gapAbs": 2000}], ids=str)
def test_a_gap_ends_the_search(gap):
    model = Model(models.hard_knapsacks)
    assert model.solve(**gap) == ("Optimal" if IS_BEFORE_4 else "GapLimit")
    assert 0 < model.problem.solverModel.bound - model.value <= 2000


@pytest.mark.parametrize(("build", "mip"), [(models.transport, True), (models.knapsack, False)])
def test_a_linear_program_has_slacks_and_duals(build, mip):
    ours, theirs = Model(build), Model(build)
    ours.solve(mip=mip)
    theirs.solve(pulp.HiGHS(msg=False, mip=mip))
    assert ours.value == pytest.approx(theirs.value)
    rows, columns = ours.problem.constraints(), ours.problem.variables()
    worth = sum(-row.pi * row.constant for row in rows) + sum(
        own.dj * own.varValue for own in columns
    )
    assert worth + ours.problem.objective.constant == pytest.approx(ours.value)
    assert [abs(row.slack) for row in rows] == pytest.approx([abs(row.value()) for row in rows])


def test_the_log_goes_to_the_terminal_or_a_file(capsys, tmp_path):
    Model(models.knapsack).solve(msg=True)
    assert "status   optimal" in capsys.readouterr().out
    Model(models.knapsack).solve(logPath=str(tmp_path / "log"))
    assert "IntegerProgram(15 columns, 1 row)" in (tmp_path / "log").read_text()
    assert not capsys.readouterr().out
