import gzip
from fractions import Fraction

import highspy
import numpy as np
import pytest

import maxfront as mf
from families import TIMES, random_sets
from maxfront._cli import main
from plans import random_plans
from samples import SAMPLES

SMALL = """\
NAME          small
ROWS
 N  cost
 E  a
 E  b
 L  hours
COLUMNS
    M1        'MARKER'                 'INTORG'
    both      cost               5.5   a                    1
    both      b                    1   hours                9
    first     cost                 3   a                    1
    first     hours                2
    second    cost                 4   b                    1
    M2        'MARKER'                 'INTEND'
RHS
    B         a                    1   b                    1
    B         hours                8
BOUNDS
 UP BND       both                 1
ENDATA
"""


def by_highs(path):
    """The optimum, or None."""
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("mip_rel_gap", 0)
    assert solver.readModel(str(path)) == highspy.HighsStatus.kOk
    solver.run()
    status = solver.modelStatusToString(solver.getModelStatus())
    assert status in ("Optimal", "Infeasible")
    return solver.getObjectiveValue() if status == "Optimal" else None


def check_written(problem, path):
    mf.write(problem, path)
    value = problem.solve().value
    expected = None if value is None else pytest.approx(float(value), rel=1e-9, abs=1e-6)
    assert by_highs(path) == expected
    assert mf.read(path).solve().value == expected


@pytest.fixture
def path(tmp_path):
    return tmp_path / "problem.mps"


def read(path, text, *problem):
    path.write_text(text)
    return mf.read(path, *problem)


@pytest.mark.parametrize("problem", SAMPLES, ids=lambda problem: type(problem).__name__)
def test_highs_agrees_on_a_sample_of_each_class(problem, path):
    if isinstance(problem, mf.MinFlow | mf.MinPathCover):
        with pytest.raises(mf.InputError, match="has no integer program"):
            mf.write(problem, path)
        assert not path.exists()
    elif isinstance(problem, mf.MaxClosure):
        # Its value is beyond what HiGHS takes for finite.
        mf.write(problem, path)
        assert mf.read(path).solve().value == problem.solve().value
    else:
        check_written(problem, path)


def test_highs_agrees_on_random_problems(path):
    for seed in range(40):
        check_written(random_plans(seed).model(), path)
        check_written(random_sets(seed, list(TIMES)[seed % 3]).problem(), path)


def test_highs_agrees_on_graphs_with_cycles_and_loops(path):
    for seed in range(15):
        random = np.random.default_rng(seed)
        arcs, weights = random.integers(0, 9, (11, 2)), random.integers(-5, 20, 9)
        for kind in mf.MaxClosure, mf.MaxAntichain, mf.VertexPacking, mf.MaxClique:
            check_written(kind(arcs, weights - 8 * (kind is mf.MaxClosure), nodes=9), path)
        check_written(mf.PairedAntichain(arcs, weights, pairs=[(0, 1), (2, 3)], nodes=9), path)
        terminals = {"source": 0, "sink": 1} if seed % 2 else {}
        check_written(mf.MaxFront(arcs, random.integers(0, 9, 11), nodes=9, **terminals), path)


def test_awkward_names_thirds_and_crossed_sides_are_written(path):
    names = ["RHS", "a b", "a_b", "*", "$1", "", "obj", "MARKER", 1, "x1", ("x", 1), "é" * 300]
    sets = {name: [name, names[at - 1]] for at, name in enumerate(names)}
    thirds = [[Fraction(at, 3) for at in range(12)]]
    for bounds in (Fraction(31, 3), Fraction(99, 7)), (Fraction(31, 3), 10), (None, None):
        check_written(mf.SetPartitioning(sets, range(12), constraints=[(thirds, *bounds)]), path)


def test_a_model_comes_back_with_its_names(path):
    model = SAMPLES[-2]
    mf.write(model, path.with_suffix(".mps.gz"))
    again = mf.read(path.with_suffix(".mps.gz"))
    assert again.blocks == ["a", "b"]
    assert again.resources == ["budget_0", "budget_1", "total_budget", "demand_0_0", "demand_0_1"]
    assert again.solve().choice == {"a": "x1", "b": "x2"}


def test_what_highs_writes_is_read(path):
    for seed in range(20):
        mf.write(random_plans(seed).model(), path)
        solver = highspy.Highs()
        solver.setOptionValue("output_flag", False)
        solver.readModel(str(path))
        solver.changeObjectiveOffset(seed % 3 / 2)
        solver.writeModel(str(path))
        value = by_highs(path)
        assert mf.read(path).solve().value == (value and pytest.approx(value))


@pytest.mark.parametrize(
    ("weights", "bound", "exact"), [([0.1, 0.2], 0.3, True), ([1 / 3, 1 / 3, 1 / 3], 1, False)]
)
@pytest.mark.parametrize("digits", [15, 17])
def test_printed_floats_are_those_floats(weights, bound, exact, digits, path):
    columns = "".join(f" x{at} obj 1 sum {w:.{digits}g}\n" for at, w in enumerate(weights))
    columns = f" M 'MARKER' 'INTORG'\n{columns}RHS\n B sum {bound:.{digits}g}"
    result = read(path, f"ROWS\n N obj\n E sum\nCOLUMNS\n{columns}\nENDATA").solve()
    assert (result.value, result.exact) == (len(weights), exact)


def test_a_column_may_be_named_only_by_its_bound(path):
    problem = read(path, SMALL.replace("ENDATA", " BV BND       unused\nENDATA"))
    assert (problem.labels[-1], problem.solve().value) == ("unused", 7)


def test_an_integer_with_only_a_lower_bound_has_no_upper_one(path):
    text = SMALL.replace(" E ", " G ").replace(
        "UP BND       both                 1", "LO BND both 0"
    )
    assert read(path, text).to_dict()["upper"] == ["inf", 1, 1]


def free(text):
    return "".join(" ".join(line.split()) + "\n" for line in text.splitlines())


SPELLINGS = {
    "fixed": SMALL,
    "free, without indents": free(SMALL),
    "tabs and CRLF": SMALL.replace("   ", "\t").replace("\n", "\r\n"),
    "no vector names": SMALL.replace("    B ", "      ").replace("BND", "   "),
    "comments": "* note\n\n" + SMALL.replace("hours                2", "hours  2  $ as agreed\n*"),
    "Fortran": SMALL.replace("  5.5", ".55D1"),
    "no name": SMALL.partition("\n")[2],
    "lower case": SMALL.replace("ROWS", "rows").replace(" E ", " e ").replace("ENDATA", "endata"),
    "another objective": SMALL.replace("ROWS", "OBJNAME\n    cost\nROWS\n N  other"),
    "bounds for markers": free(SMALL)
    .replace("M1 'MARKER' 'INTORG'\n", "")
    .replace("UP BND both 1", "BV BND both\nBV first\nUI BND second 1"),
    "rows for bounds": SMALL.replace("UP BND       both                 1", "PL BND       both"),
    "an endless bound": SMALL.replace(" L ", " L  far\n L ").replace(
        "BOUNDS", " B far 1e30\nBOUNDS"
    ),
}


@pytest.mark.parametrize("text", SPELLINGS.values(), ids=SPELLINGS)
def test_each_spelling_is_the_same_problem(text, tmp_path):
    problem = read(tmp_path / "problem.txt", text)
    assert isinstance(problem, mf.SetPartitioning)
    assert (problem.labels, problem.elements) == (["both", "first", "second"], ["a", "b"])
    assert (problem.solve().value, problem.solve().selected) == (7, ["first", "second"])


def test_fixed_names_may_hold_spaces(path):
    problem = read(
        path,
        SMALL.replace("first ", "no. 1 ")
        .replace("hours ", "h rs  ")
        .replace(" hours\n", " h rs\n"),
    )
    assert problem.solve().selected == ["no. 1", "second"]


@pytest.mark.parametrize(
    ("old", "new", "value"),
    [
        ("hours                8", "hours                9", 5.5),
        ("BOUNDS", "RANGES\n    R  hours  5\nBOUNDS", None),
        ("BOUNDS", "RANGES\n    R  hours  -6\nBOUNDS", 7),
        ("BOUNDS", "RANGES\n    R  a  -1\nBOUNDS", 4),
        ("BOUNDS", "RANGES\n    R  a  1\nBOUNDS", 7),
        ("BOUNDS", "    B  cost  -0.25\nBOUNDS", 7.25),
        ("ENDATA", " FX BND first 0\nENDATA", None),
        ("ENDATA", " LO BND both 1\nENDATA", None),
        ("ENDATA", " LO BND first 0.5\nENDATA", 7),
        (" L  hours", " G  hours", 5.5),
    ],
)
def test_sides_ranges_and_bounds_mean_what_highs_takes_them_for(old, new, value, path):
    for problem in None, "partition", "cover", "set-packing", "variants":
        assert read(path, SMALL.replace(old, new), problem).solve().value == value
    assert "LO BND first" in new or by_highs(path) == value


@pytest.mark.parametrize("start", ["OBJSENSE MAX", "OBJSENSE\n    MAXIMIZE", "*SENSE:Maximize"])
def test_the_sense_is_read(start, path):
    text = f"{start}\n{SMALL}".replace("hours                8", "hours                9")
    assert read(path, text).solve().value == 7


def test_the_rows_decide_the_class(path):
    generators = mf.generators
    problems = [generators.variant_model(), generators.industry_model(20, 3, 2, 30)]
    problems += [random_sets(1, kind, 20, 60).problem() for kind in TIMES]
    for problem in [*problems, generators.crew_scheduling()]:
        mf.write(problem, path)
        assert isinstance(problem, type(mf.read(path)))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("ENDATA\n", "", ": the file ends before ENDATA"),
        ("5.5", "5,5", 'line 9: "5,5" is not a number'),
        ("5.5", "nan", 'line 9: "nan" is not a number'),
        ("  5.5", "1e999", "line 9: the coefficient .* is not finite"),
        ("first     hours", "first     hour ", 'line 12: "hour" is no row'),
        ("first     hours", "first     cost ", 'line 12: column "first" has a second number'),
        ("    second ", "    both   ", 'line 13: column "both" goes on after other columns'),
        (" E  b", " E  a", 'line 5: this is a second row "a"'),
        (" E  b", " X  b", 'line 5: the type of row "b" is "X"'),
        ("BND       both", "BND       bath", 'line 19: "bath" is no column'),
        ("UP BND", "XX BND", 'line 19: the bound\'s type is "XX"'),
        ("BOUNDS", "BONDS", 'line 18: "BONDS" is no section'),
        ("ENDATA", "QUADOBJ\n both both 1\nENDATA", "line 20: the section QUADOBJ holds quadratic"),
        ("ENDATA", "SOS\nENDATA", "line 20: the section SOS holds special ordered sets"),
        ("'INTORG'", "'INTEND'", "line 19: column 'both' is continuous from 0 to 1, .*; 2 more"),
        ("UP BND", "MI BND", "line 19: column 'both' is an integer from -inf to"),
        ("ROWS", "OBJSENSE\n    UP\nROWS", 'line 3: the sense is "UP"'),
        ("B         a                    1", "B  a  1e30", ": row 'a' has an infinite"),
    ],
)
def test_what_cannot_be_read_is_named(old, new, message, path):
    assert old in SMALL
    with pytest.raises(mf.InputError, match=rf"problem\.mps(, )?{message}"):
        read(path, SMALL.replace(old, new), "partition")


@pytest.mark.filterwarnings("ignore:.*only the first vector")
def test_no_damage_gets_past_the_reader_as_another_error(path):
    random, words = np.random.default_rng(0), free(SMALL).replace("\n", " \n ").split(" ")
    outcomes = set()
    for _ in range(600):
        damaged = list(words)
        for at in random.integers(0, len(words), random.integers(1, 3)):
            damaged[at] = random.choice([*words, "", "-1", "1e-400", "1e300", "inf", "RANGES"])
        try:
            outcomes.add(read(path, " ".join(damaged).replace("\n ", "\n")).solve().status)
        except mf.InputError:
            outcomes.add("refused")
    assert outcomes >= {"optimal", "infeasible", "refused"}


def test_the_commands_write_and_solve_it(tmp_path, capsys):
    path = tmp_path / "industry.mps.gz"
    assert main(["generate", "industry-model", "--plants", "8", "--output", str(path)]) == 0
    assert gzip.decompress(path.read_bytes()).startswith(b"NAME")
    assert main(["solve", str(path)]) == 0
    assert str(mf.generators.industry_model(8).solve().value) in capsys.readouterr().out
