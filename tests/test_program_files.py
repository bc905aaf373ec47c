"""Programs in MPS, LP and OPB."""

from fractions import Fraction

import highspy
import numpy as np
import pytest

import maxfront as mf
import programs
from corpus import CORPUS, entries, needs_corpus
from maxfront._cli import main
from samples import SAMPLES
from test_mps import by_highs

LP = """\\ A workshop
Maximize
 gain: 4 chairs + 9 tables - 2 extra + 1
Subject To
 wood: 3 chairs + 7 tables <= 100
 work: 5 chairs + 2 tables - extra <= 40
Bounds
 tables <= 11
 extra <= 2.5
Generals
 chairs tables
End
"""
OPB = """* #variable= 3 #constraint= 2\nmin: +5 x2 -2 x3 +4 x1 ;
+1 x1 +1 x2 >= 1 ;\n+2 x1 -1 x3 +1 x2 = 1 ;\n"""


def some_programs():
    yield from (
        programs.general(seed).program(constant=seed / 4, maximize=seed % 2 == 1)
        for seed in range(12)
    )
    for make in programs.MIXED:
        yield from (
            make(programs.numbers(kind, 0)).program() for kind in ["decimal", "thirds", "computed"]
        )


@pytest.mark.parametrize("suffix", [".mps", ".lp"])
def test_highs_and_we_read_what_each_writes(suffix, tmp_path):
    path = tmp_path / f"model{suffix}"
    for problem in some_programs():
        value = problem.solve().value
        value = None if value is None else pytest.approx(float(value), rel=1e-7, abs=1e-5)
        mf.write(problem, path)
        assert by_highs(path) == value == mf.read(path, "program").solve().value
        solver = highspy.Highs()
        solver.setOptionValue("output_flag", False)
        solver.readModel(str(path))
        solver.writeModel(str(path))
        assert mf.read(path).solve().value == value


@pytest.mark.parametrize("suffix", [".mps", ".lp", ".json"])
def test_names_and_exact_numbers_come_back(suffix, save, tmp_path):
    mf.write(mf.read(save("a.lp", LP)), tmp_path / f"b{suffix}")
    again = mf.read(tmp_path / f"b{suffix}")
    assert (again.labels, again.rows) == (["chairs", "tables", "extra"], ["wood", "work"])
    assert again.solve().values.tolist() == [4, 11, 2]


def test_awkward_names_and_bounds_are_written(tmp_path):
    names = [
        "end",
        "st",
        "e1",
        "inflow",
        "2x",
        "a b",
        "a-b",
        "x[1]",
        "é",
        "",
        ".",
        1,
        ("x", 1),
        "free",
    ]
    rows = {name: (np.arange(14) == at, -at - 0.5, at) for at, name in enumerate(names)} | {
        "void": ([0] * 14, -1, 1)
    }
    bounds = {"lower": [None, -3, Fraction(-1, 3)] * 4 + [-9, 0], "upper": [-0.25, None] * 7}
    problem = mf.IntegerProgram([1, -2] * 7, rows, names=names, integer=[False, True] * 7, **bounds)
    for path in tmp_path / "a.lp", tmp_path / "a.mps":
        mf.write(problem, path)
        assert by_highs(path) == pytest.approx(problem.solve().value) == mf.read(path).solve().value


def test_every_class_is_written_as_lp_and_opb(tmp_path):
    for problem in SAMPLES[:-1]:
        if not isinstance(problem, mf.MinFlow | mf.MinPathCover):
            for suffix, value in (".lp", value_in_lp), (".opb", value_in_opb):
                mf.write(problem, tmp_path / f"a{suffix}")
                assert value(tmp_path / f"a{suffix}") == pytest.approx(problem.solve().value)


def value_in_lp(path):
    return mf.read(path).solve().value


def value_in_opb(path):
    """By the comment that leads back to it."""
    factor, _, _, _, base = path.read_text().splitlines()[1].rstrip(")").split()[-5:]
    value = mf.read(path).solve().value
    return None if value is None else Fraction(factor) * (value + int(base))


def test_integer_columns_become_digits_in_opb(tmp_path):
    for seed in range(25):
        problem = programs.general(seed).program(constant=0.5, maximize=seed % 2 == 1)
        mf.write(problem, tmp_path / "a.opb")
        assert value_in_opb(tmp_path / "a.opb") == problem.solve().value
    with pytest.raises(mf.InputError, match="only integer columns with both bounds, and 0 lacks"):
        mf.write(mf.IntegerProgram([1]), tmp_path / "a.opb")


LP_SPELLINGS = {
    "clean": LP,
    "lower case and short words": LP.replace("Maximize", "max")
    .replace("Subject To", "s.t.")
    .replace("Generals", "gen")
    .replace("End", "end"),
    "no spaces": LP.replace(" + ", "+")
    .replace(" <= ", "<=")
    .replace("3 c", "3c")
    .replace(": ", ":"),
    "a word a line": LP.replace(" + ", "\n+\n")
    .replace(" <= 100", "\n<=\n100")
    .replace(": ", ":\n"),
    "no row names": LP.replace("gain:", "").replace("wood:", "").replace("work:", ""),
    "sides on the left": LP.replace("tables <= 11", "11 >= tables").replace(
        "3 chairs + 7 tables <= 100", "-1e30 <= 3 chairs + 7 tables =< 1e2"
    ),
    "repeats and constants": LP.replace("5 chairs", "2 chairs + 10 + 3*chairs + 0 extra").replace(
        "<= 40", "<= 50"
    ),
    "a word processor": LP.replace("<=", "≤").replace("- ", "\N{MINUS SIGN}\N{NO-BREAK SPACE}"),
    "Windows": "\ufeff" + LP.replace("\n", "\r\n").replace(" ", "\t"),
    "colons": LP.replace("Maximize", "Maximize:")
    .replace("Subject To", "Subject To:")
    .replace("Bounds", "Bounds:"),
    "empty sections": LP.replace("End", "Binaries\nSemi-Continuous\nSOS\nEnd"),
    "columns with the names of sections": LP.replace("tables", "bin")
    .replace("extra", "end")
    .replace("chairs bin", "chairs\n bin"),
}


@pytest.mark.parametrize("text", LP_SPELLINGS.values(), ids=LP_SPELLINGS)
def test_each_spelling_of_lp_is_the_same_program(text, save):
    result = mf.read(save("model.txt", text)).solve()
    assert (result.value, result.values.tolist()) == (112, [4, 11, 2])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("End\n", "", ": the file ends before End"),
        ("Maximize", "Best", 'line 2: "Best" stands in the place of Minimize or Maximize'),
        ("2.5", "2,5", "line 9: a comma .* decimals need a point"),
        ("+ 1\n", "+ [ chairs^2 ]\n", "line 3: this is a quadratic term"),
        ("<= 100", "<= 100;", "line 5: a semicolon ends statements in lp_solve's format"),
        (
            "<= 100",
            "<= extra",
            'line 5: "extra" stands in the place of a number; columns belong on the left',
        ),
        (
            "<= 100",
            "<= 100 + extra",
            'line 5: "\\+" stands .* only one number may stand on the right',
        ),
        ("3 chairs +", "3 chairs", 'line 5: "7" stands in the place of \\+, -, <=, >= or ='),
        ("work:", "wood:", 'line 6: this is a second row "wood"'),
        ("wood:", "wood: extra = 1 ->", "line 5: this is an indicator row"),
        ("End", "SOS\n s: S1:: chairs:1\nEnd", "line 13: this section holds special ordered sets"),
        ("chairs tables", "chairs, tables", 'line 11: "chairs," is no column'),
        ("End\n", "End\nBinaries\n", 'line 13: "Binaries" follows End'),
        ("extra <= 2.5", "extra >= inf", "line 9: column 'extra' must be infinite"),
        ("Generals\n chairs tables\n", "", r"line \d: column '\w+' is continuous, and shares rows"),
    ],
)
def test_what_cannot_be_read_in_lp_is_named(old, new, message, save):
    assert old in LP
    with pytest.raises(mf.InputError, match=rf"model\.lp(, )?{message}"):
        mf.read(save("model.lp", LP.replace(old, new)))


@pytest.mark.parametrize(
    "text",
    [
        OPB,
        OPB.partition("\n")[2],
        OPB.replace(" ;", ";").replace(" >= ", ">=").replace("min: ", "min:"),
        OPB.replace("-1 x3", "+1 ~x3").replace(" = 1", " = 2"),
        OPB.replace(" +", "\n"),
    ],
)
def test_each_spelling_of_opb_is_the_same_problem(text, save):
    result = mf.read(save("model.txt", text), "program").solve()
    assert (result.value, result.values.tolist(), result.problem.labels) == (
        2,
        [1, 0, 1],
        ["x1", "x2", "x3"],
    )


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (" = 1 ;\n", " = 1", "line 4: the last statement has no semicolon"),
        ("+1 x1 +1 x2 >= 1 ;\n", "", "line 1: the header promises 2 constraints, and there are 1"),
        ("+1 x1 +1 x2", "+1 x1 x2", 'line 3: "x2" .* products of variables cannot be read'),
        ("+1 x1 +1 x2", "[3] +1 x1", "line 3: soft constraints"),
        (">= 1", "> 1", 'line 3: ">" stands in the place of a coefficient, or >='),
        ("+5 x2", "+5,5 x2", 'line 2: "\\+5,5" is not a number'),
    ],
)
def test_what_cannot_be_read_in_opb_is_named(old, new, message, save):
    with pytest.raises(mf.InputError, match=rf"model\.opb, {message}"):
        mf.read(save("model.opb", OPB.replace(old, new)))


MPS = """OBJSENSE\n MAX\nROWS\n N obj\n L c\nCOLUMNS\n M 'MARKER' 'INTORG'
 x obj 3 c 2\n M 'MARKER' 'INTEND'
 y obj 2 c 3\nRHS\n R c 11\nBOUNDS\n UP B x 2\n{}ENDATA\n"""


@pytest.mark.parametrize(
    ("bounds", "value"),
    [
        ("", Fraction(32, 3)),
        (" PL B x\n", Fraction(47, 3)),
        (" SC B y 2\n", 10),
        (" LO B y 3\n SC B y 5\n", Fraction(9)),
        (" LO B x 6\n SC B x 9\n", Fraction(22, 3)),
        (" MI B y\n PL B x\n", None),
    ],
)
def test_bounds_of_every_type_in_mps(bounds, value, save):
    path = save("a.mps", MPS.format(bounds).replace(" UP B x 2\n" * (" x" in bounds), ""))
    assert mf.read(path).solve().value == value
    assert value is None or by_highs(path) == pytest.approx(float(value))


def test_only_the_first_vector_of_a_section_is_read(save):
    text = MPS.format(" UP other x 0\n").replace("BOUNDS", " S c 1\nBOUNDS")
    with pytest.warns(UserWarning, match="line 13: only the first vector .* not 'S'"):
        assert mf.read(save("a.mps", text)).solve().value == Fraction(32, 3)


def test_a_class_that_is_asked_for_refuses_other_columns(save):
    with pytest.raises(
        mf.InputError,
        match=r"line 14: column 'x' is an integer from 0 to 2.* read it as a 'program'",
    ):
        mf.read(save("a.mps", MPS.format("")), "variants")


def test_the_command_solves_a_program(save, tmp_path, capsys):
    assert main(["solve", str(save("a.lp", LP)), "--output", str(tmp_path / "plan.csv")]) == 0
    assert "'tables' = 11" in capsys.readouterr().out
    assert (tmp_path / "plan.csv").read_text().splitlines()[:2] == [
        "column,value,coefficient",
        "chairs,4,4",
    ]


@pytest.mark.parametrize(
    ("name", "text"),
    [("a.lp", LP), ("a.opb", OPB), ("a.mps", MPS.format(" LO B y 3\n SC B y 5\n"))],
    ids=["lp", "opb", "mps"],
)
@pytest.mark.filterwarnings("ignore:.*only the first vector")
def test_no_damage_gets_past_a_reader_as_another_error(name, text, save):
    random, words, outcomes = np.random.default_rng(0), text.replace("\n", " \n ").split(" "), set()
    for _ in range(400):
        damaged = list(words)
        for at in random.integers(0, len(words), random.integers(1, 3)):
            damaged[at] = random.choice(
                [*words, "", "-1", "1e-400", "1e300", "inf", "1e29", "0.1234567890123456"]
            )
        try:
            result = mf.read(save(name, " ".join(damaged).replace("\n ", "\n"))).solve(
                node_limit=1000
            )
            outcomes.add(mf.verify(result) and result.status)
        except mf.InputError:
            outcomes.add("refused")
    assert outcomes >= {"optimal", "refused"}


@needs_corpus
@pytest.mark.parametrize("entry", entries(lambda row: row["problem"] == "integer"))
def test_no_result_contradicts_a_known_optimum(entry):
    problem = mf.read(CORPUS / entry["file"])
    result, known = problem.solve(time_limit=0.5, threads=1), float(entry["value"])
    assert mf.verify(result)
    least, most = (
        (-np.inf, np.inf) if result.value is None else sorted([result.bound, result.value])
    )
    assert result.status != "infeasible"
    assert entry["status"] == "feasible" or least - 1e-6 * abs(known) <= known <= most + 1e-6 * abs(
        known
    )


@pytest.mark.parametrize(
    ("cost", "value"),
    [("2.000000000000e+00", 2), ("-2.000000000000e0", -2), ("-2.000000000000e-1", -0.2)],
)
def test_a_maximum_of_either_version_of_pulp_takes_the_column(cost, value, tmp_path):
    path = tmp_path / "a.mps"
    path.write_text(
        f"*SENSE:Maximize\nROWS\n N OBJ\nCOLUMNS\n x OBJ {cost}\nBOUNDS\n BV B x\nENDATA\n"
    )
    assert mf.read(path).solve().value == value
