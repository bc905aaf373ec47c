"""Block models against their arcs, which are listed here from the definition of the slope."""

import json
import math
import pickle
from dataclasses import replace
from itertools import product
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pytest

import maxfront as mf
from maxfront._cli import main

SLOPES = [
    {},
    {"slope": 35, "benches": 3},
    {"slope": 62.5, "size": (10, 15, 12)},
    {"slope": {0: 50, 90: 30, 200: 44}, "size": (2, 2, 1), "benches": 4},
    {"slope": 90},
]


def angle_at(slope, azimuth):
    pairs = sorted(slope.items()) if isinstance(slope, dict) else [(0, slope)]
    pairs = [(pairs[-1][0] - 360, pairs[-1][1]), *pairs, (pairs[0][0] + 360, pairs[0][1])]
    return np.interp(azimuth % 360, *zip(*pairs, strict=True))


def offsets_of(slope=45, benches=8, size=(1, 1, 1)):
    """Each cell of the cone that is no sum of earlier ones."""
    offsets, reached = [], [set()]
    for z in range(1, benches + 1):
        reached.append({(y + b, x + c) for a, b, c in offsets for y, x in reached[z - a]})
        for y, x in product(range(-2 * z, 2 * z + 1), repeat=2):
            east, north = x * size[0], y * size[1]
            rise = math.degrees(math.atan2(z * size[2], math.hypot(east, north)))
            if rise > angle_at(slope, math.degrees(math.atan2(east, north))) - 1e-9:
                offsets += [(z, y, x)] * ((y, x) not in reached[z])
                reached[z].add((y, x))
    return offsets


def listed(values, **slopes):
    cells = {place: at for at, place in enumerate(np.ndindex(values.shape))}
    pairs = product(cells, offsets_of(**slopes))
    above = ((cells.get((z + a, y + b, x + c)), cells[z, y, x]) for (z, y, x), (a, b, c) in pairs)
    arcs = [arc for arc in above if arc[0] is not None]
    return mf.MaxClosure(arcs, values.ravel(), nodes=values.size)


def ore(seed):
    random = np.random.default_rng(seed)
    shape = random.integers(1, [8, 12, 12])
    return random.integers(-3, 1, shape) + random.integers(0, 70, shape) * (
        random.random(shape) < 0.05
    )


def frame_of(values, size=(1, 1, 1)):
    z, y, x = np.indices(values.shape).reshape(3, -1)
    centres = {"x": 500_000.5 + x * size[0], "y": -70 + y * size[1], "z": 1200 + z * size[2]}
    return pd.DataFrame(centres | {"value": values.ravel()})


def test_the_pattern_of_45_degrees_is_the_published_one():
    assert len(offsets_of()) == 17
    assert {(z, abs(y), abs(x)) for z, y, x in offsets_of() if z > 1} == {
        (3, 2, 2),
        (5, 3, 4),
        (5, 4, 3),
    }


@pytest.mark.parametrize("slopes", SLOPES, ids=str)
def test_pits_equal_the_closures_of_their_arcs(slopes):
    for seed in range(12):
        values = ore(seed) * [1, 0.25, 10**17][seed % 3]
        if seed % 4 == 1:
            values = np.where(
                np.random.default_rng(seed).random(values.shape) < 0.01, -np.inf, values
            )
        problem, expected = mf.MaxClosure.from_blocks(values, **slopes), listed(values, **slopes)
        for prefer in "smallest", "largest":
            result, other = problem.solve(prefer=prefer), expected.solve(prefer=prefer)
            assert (result.value, result.selected) == (other.value, other.selected)
            assert mf.verify(result)


@pytest.mark.parametrize("slopes", SLOPES, ids=str)
def test_missing_cells_are_air_that_the_slope_passes_through(slopes, tmp_path):
    for seed in range(8):
        values, random = ore(seed), np.random.default_rng(seed)
        is_air = random.random(values.shape) < 0.3
        is_air.flat[[0, -1]] = False
        size = slopes.get("size", (1, 1, 1))
        rows = frame_of(values, size)[~is_air.ravel()].sample(frac=1, random_state=seed)
        expected = listed(values * ~is_air, **slopes).solve()
        problem = mf.MaxClosure.from_blocks(rows, **slopes | {"size": size})
        mf.write(problem, tmp_path / "mine.json")
        for own in problem, pickle.loads(pickle.dumps(problem)), mf.read(tmp_path / "mine.json"):
            assert mf.verify(result := own.solve())
            assert (result.value, [*result.x]) == (expected.value, [*expected.x[rows.index]])
        assert problem.to_program().solve().value == expected.value
        for holed in np.where(is_air, np.nan, values), np.ma.array(values, mask=is_air):
            assert mf.MaxClosure.from_blocks(holed, **slopes).solve().selected == expected.selected


def test_a_saved_block_model_keeps_its_meaning():
    result = mf.read(Path(__file__).with_name("saved") / "2" / "blocks" / "mine.json").solve()
    assert (result.value, result.to_frame()["x"].tolist()) == (3.5, [15, 5, 15, 25])


def test_the_size_follows_from_noisy_centres_with_gaps():
    values, size = np.random.default_rng(0).integers(-3, 3, (5, 9, 12)), (10 / 3, 12.5, 5)
    values[:, :, 4:7] = 0
    rows = frame_of(values, size).query("value != 0").round(2)
    rows["y"] += np.random.default_rng(0).uniform(-1e-4, 1e-4, len(rows))
    expected = mf.MaxClosure.from_blocks(values, size=size).solve().value
    renamed = rows.rename(columns={"x": "XC", "y": "Northing", "value": "cash"})
    assert mf.MaxClosure.from_blocks(renamed, "cash").solve().value == expected
    assert mf.MaxClosure.from_blocks(renamed, renamed["cash"][::-1]).solve().value == expected
    assert mf.read(pl.DataFrame(rows.to_dict("list"))).solve().value == expected


def moved(column, row, by):
    rows = frame_of(np.ones((3, 4, 5), int), (10, 10, 10)).astype(float)
    rows.loc[row, column] += by
    return rows


@pytest.mark.parametrize(
    ("blocks", "arguments", "message"),
    [
        (moved("x", 7, 2.5), {}, "row 7: x is 500023, which is off the grid"),
        (moved("z", 0, 5), {}, "row 0: z is 1205, which is off the grid"),
        (moved("y", 0, 0), {"size": (10, 4, 10)}, "row 5: y is -60, which is off the grid"),
        (moved("x", 0, 10), {}, "row 1: an earlier block has the centre"),
        (moved("x", 3, 1e12), {"size": 10}, "row 3: with this centre, the grid"),
        (moved("z", 2, np.nan), {}, "row 2: z is empty"),
        (moved("value", 2, np.nan), {}, "row 2: value is empty"),
        (moved("x", 0, 0).drop(columns="value"), {}, "no column is called 'value'"),
        (moved("x", 0, 0)[:0], {}, "there is no block"),
        (np.ones((2, 2)), {}, r"indexed \[z, y, x\]"),
        (np.full((1, 2, 2), np.inf), {}, r"the value of block \[0, 0, 0\]"),
        (np.ones((9, 2, 2)), {"value": "npv"}, "value is for a data frame"),
        *(
            (np.ones((9, 2, 2)), {"slope": own}, "slope")
            for own in (0, 91, "45", {}, 0.01, {0: 4, 360: 5})
        ),
        *((np.ones((9, 2, 2)), {"size": own}, "size") for own in (0, (1, 2), (1, 1, -1), "abc")),
        (np.ones((9, 2, 2)), {"benches": 0}, "benches"),
    ],
)
def test_faulty_blocks_are_refused(blocks, arguments, message):
    with pytest.raises(mf.InputError, match=message):
        mf.MaxClosure.from_blocks(blocks, **arguments)


def test_verify_rejects_a_false_pit_or_flow():
    result = mf.MaxClosure.from_blocks([[[-1, 5, -1]], [[-1, -1, -1]]]).solve()
    proof, steep = result.certificate, np.array([0, 1, 0, 0, 1, 1], bool)
    changes = {
        "block 3 lies above the pit": {"x": steep, "selected": [1, 4, 5], "value": 3},
        "no arc of the slope": {"certificate": replace(proof, arcs=proof.arcs[:, ::-1])},
        "not proved optimal": {"certificate": replace(proof, units=0 * proof.units)},
    }
    for message, change in changes.items():
        with pytest.raises(mf.VerificationError, match=message):
            mf.verify(replace(result, **change))


def check_nested(nested, singles):
    for at, single in enumerate(singles):
        assert nested.values[at] == pytest.approx(single.value, rel=1e-12)
        assert np.array_equal((nested.step >= 0) & (nested.step <= at), single.x)


@pytest.mark.parametrize("seed", range(30))
def test_nested_closures_equal_single_ones(seed):
    random, graph = np.random.default_rng(seed), nx.gnp_random_graph(30, 0.04, seed, directed=True)
    rises = random.integers(0, 4, (random.integers(1, 12), 30)) * [1, 0.1, 1 / 7][seed % 3]
    vectors = list(random.integers(-20, 5, 30) + rises.cumsum(axis=0))
    vectors[0] = dict(enumerate([-math.inf, *vectors[0][1:].tolist()]))
    singles = [mf.MaxClosure(graph, own).solve() for own in vectors]
    check_nested(mf.MaxClosure(graph, 0).nested(iter(vectors)), singles)


@pytest.mark.parametrize("seed", range(8))
def test_nested_pits_equal_single_ones(seed):
    values, factors = ore(seed), [0, 0.25, 0.5, 0.5, 1, 1.75]
    vectors = [np.where(values > 0, own * values, values) for own in factors]
    problem = mf.MaxClosure.from_blocks(values)
    for nested in problem.nested(vectors), problem.nested(factors=factors):
        check_nested(nested, [mf.MaxClosure.from_blocks(own).solve() for own in vectors])
    table = nested.to_frame()
    assert table["base_value"].max() == table["value"][4] == problem.solve().value
    rows = frame_of(values).query("value != 0")
    if len(rows):
        assert (
            mf.MaxClosure.from_blocks(rows, size=1).nested(factors=factors).values == nested.values
        )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"weights": [[1, 2], [1, 1]]}, "node 1 weighs 1 at step 1, and 2 before"),
        ({"weights": np.array([[1, 2], [1, np.nan], [3, 3]])}, "node 1 at step 1 is nan"),
        ({"weights": [[1, 2, 3]]}, "weight at step 0"),
        ({"weights": [0.5, 1]}, "use factors="),
        ({"weights": []}, "one at least"),
        ({"factors": [1, 0.5]}, "factors must rise"),
        ({}, "either weights or factors"),
    ],
)
def test_weights_that_do_not_nest_are_refused(arguments, message):
    with pytest.raises(mf.InputError, match=message):
        mf.MaxClosure([(0, 1)], 1).nested(**arguments)


TABLE = "X;Y;Z;Rock;Tonnes;Value\n" + "".join(
    f"{10 * x + 5};0;{10 * z};=a;1,5;{value}\n"
    for (z, x), value in np.ndenumerate([[-1, 9, -1, 3], [-2, -2, -2, -2]])
)


@pytest.mark.parametrize(
    ("flags", "column", "cells"),
    [
        ([], "pit", "0 1 0 1 1 1 1 1"),
        (["--slope", "0:80,180:70", "--size", "10,10,10"], "pit", "0 1 0 1 0 1 0 1"),
        (["--factors", "0.6:1:0.1"], "pit", "0 2 0 2 2 2 2 2"),
        (["--periods", "2", "--upper", "tonnes=6", "--discount", "10%"], "period", " 0  1 0 0 0 1"),
    ],
)
def test_the_command_adds_a_column_to_the_table(save, tmp_path, flags, column, cells):
    command = ["solve", str(save("mine.csv", TABLE)), *flags]
    assert (
        main([*command, "--output", str(tmp_path / "out.csv"), "--plot", str(tmp_path / "a.svg")])
        == 0
    )
    out = pd.read_csv(tmp_path / "out.csv", dtype=str, keep_default_na=False)
    assert (list(out)[-2:], " ".join(out[column])) == (["Value", column], cells)
    assert out.iloc[0, :-1].tolist() == ["5", "0", "0", "'=a", "1,5", "-1"]
    assert "Section at y = 0" in (tmp_path / "a.svg").read_text()
    assert main([*command, "--output", str(tmp_path / "out.xlsx")]) == 0
    sheet = pd.read_excel(tmp_path / "out.xlsx", "Plan")
    assert (sheet[column].count(), sheet["Tonnes"].sum()) == (len(cells.split()), 12)
    assert main([*command, "--output", str(tmp_path / "out.json")]) == 0
    assert json.loads((tmp_path / "out.json").read_text())["status"] == "optimal"


def test_minelib_blocks_are_indices_with_the_values_beside_them(save):
    save("a.upit", "NAME: a\nTYPE: UPIT\nNBLOCKS: 3\nOBJECTIVE_FUNCTION:\n0 -1\n1 -2\n2 5.5\nEOF\n")
    path = save("a.blocks", "% x y z\n2 4 0 7 ore\n0 4 0 8 air\n1 6 0 8 waste\n")
    assert mf.read(path, "closure").solve().value == 4.5
    assert mf.read(path, slope=45, size=(5, 5, 10)).solve().value == 2.5
    for text, message in {
        "0 1 1 1\n1 1 1 1\n2 0 0 0": "line 2: an earlier",
        "0 1 1": "line 1",
        "0 1 1 1": "3 blocks",
    }.items():
        with pytest.raises(mf.InputError, match=message):
            mf.read(save("a.blocks", text))


def test_a_table_of_indices_takes_its_size_from_the_option(save):
    path = save("a.csv", "block,IX,IY,IZ,profit\nA,4,0,7,5\nB,6,0,8,-2\n")
    assert mf.read(path, "closure").solve().value == 5
    assert mf.read(path, size=(5, 5, 10)).solve().value == 3


@pytest.mark.parametrize("index", [[1, 0], [7, 3], ["b", "a"]])
def test_the_columns_of_a_frame_line_up_with_its_blocks(index):
    frame = pd.DataFrame(
        {"x": 0, "y": 0, "z": [10, 0], "tonnes": [900, 100], "value": [5, -1]}, index
    )
    for pit in mf.MaxClosure.from_blocks(frame), mf.read(frame):
        for own in frame, frame[::-1]:
            assert pit.nested([own.value]).values == [5]
            for usage in own[["tonnes"]], own.tonnes:
                plan = mf.ClosureSchedule(pit, None, usage, periods=1, upper={"tonnes": 500})
                assert plan.solve().value == 0


@pytest.mark.parametrize(
    "text",
    [
        "BlockID,x,y,z,value\n1,0,0,0,5\n2,0,0,10,-9\n",
        "name,XC,YC,ZC,Au (g/t),Profit ($)\na,0,0,0,1.5,5\nb,0,0,10,0.2,-9\n",
        "x,y,Depth (m),value\n0,0,15,5\n0,0,5,-9\n",
        "x,y,depth,value\n0,0,-15,5\n0,0,-5,-9\n",
        "IX,IY,IZ,XC,YC,ZC,depth,value\n0,0,1,0,0,0,20,5\n0,0,0,0,0,10,10,-9\n",
    ],
)
def test_ore_stays_under_its_cover_however_the_table_is_headed(save, text):
    problem = mf.read(save("a.csv", text))
    assert (type(problem), problem.solve().value) == (mf.MaxClosure, 0)


def test_resources_may_be_called_like_axes(save):
    text = "block,x,y,z,value\na,1,0,0,5\na,2,0,1,9\nupper,1,1,1,\n"
    assert mf.read(save("a.csv", text)).solve().value == 5


def test_a_section_is_told_which_axis_it_lacks(save):
    with pytest.raises(mf.InputError, match=r"for blocks.*'y': 'HEADING'"):
        mf.read(save("a.csv", "x,z,value\n0,0,5\n"))
