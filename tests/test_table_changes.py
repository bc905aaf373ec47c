"""A valid table is changed at random: a column or a sheet is renamed, added, dropped or moved.

A column keeps its meaning under any heading. The result must be the optimum of what the table then
says, found by enumeration, or an error; and a CSV file, a workbook and a frame must agree.
"""

import io
import random
from dataclasses import dataclass, field, replace
from itertools import product
from math import inf

import pandas as pd
import polars as pl
import pytest

import maxfront as mf
from spreadsheets import text_of, workbook_of

SEEDS = 100
STRANGE = ["Menge", "Available", "Depends on", "col 7", "ub", "Größe (t)", "Q3", "X", "size?"]
WORDS = ["mill", "road", "dam", "port", "kiln", "silo", "yard"]
NAMINGS = [WORDS.__getitem__, "n{}".format, lambda at: str(101 + at)]


@dataclass
class Column:
    meaning: str
    heading: str
    cells: list


@dataclass
class Case:
    problem: str
    main: list
    #: The second table and its option, and what its sheet is called.
    second: list | None = None
    option: str = ""
    sheet: str = ""
    #: Columns that the main table lacks, and that would change the problem.
    spare: list = field(default_factory=list)


def columns(**cells):
    return [Column(meaning, meaning, list(own)) for meaning, own in cells.items()]


def said(table):
    return {column.meaning: column.cells for column in table or ()}


def subsets(count):
    return ([at for at in range(count) if mask >> at & 1] for mask in range(1 << count))


def amounts(draw, count, least=2):
    return [draw.randint(least, 60) for _ in range(count)]


def arcs_of(draw):
    name = draw.choice(NAMINGS)
    pairs = sorted(draw.sample([(u, v) for v in range(5) for u in range(v)], 6))
    return [name(at) for at in range(6)], *(
        [name(end) for end in ends] for ends in zip(*pairs, strict=True)
    )


def front_case(draw):
    _, source, target = arcs_of(draw)
    main = columns(source=source, target=target, capacity=amounts(draw, 6))
    return Case("front", main[: draw.choice([2, 3])], spare=main[2:])


def flow_case(draw):
    _, source, target = arcs_of(draw)
    upper = [draw.choice(["", draw.randint(30, 90)]) for _ in source]
    main = columns(source=source, target=target, lower=amounts(draw, 6), upper=[20, *upper[1:]])
    return Case("flow", main[: draw.choice([3, 4])], spare=main[3:])


def nodes_case(draw):
    nodes, source, target = arcs_of(draw)
    second = columns(node=nodes, weight=amounts(draw, 6, -60))
    problem = draw.choice(["closure", "packing"])
    return Case(problem, columns(source=source, target=target), second, "nodes", "nodes")


def families(draw):
    name = draw.choice(NAMINGS[1:])
    held = [[at] for at in range(3)] + [sorted(draw.sample(range(3), 2)) for _ in range(3)]
    return [f"s{at}" for at in range(6)], [list(map(name, own)) for own in held]


def sets_case(draw):
    names, held = families(draw)
    main = columns(set=names, elements=map(" ".join, held), cost=amounts(draw, 6))
    return Case(draw.choice(["cover", "partition"]), main[: draw.choice([2, 3])], spare=main[2:])


def memberships_case(draw):
    rows = zip(*families(draw), amounts(draw, 6), strict=True)
    names, members, costs = zip(*((n, own, c) for n, held, c in rows for own in held), strict=True)
    return Case("partition", columns(set=names, element=members, cost=costs))


def crew_case(draw):
    names, held = families(draw)
    bases, hours = ["KBP", "ODS", *draw.choices(["KBP", "ODS"], k=4)], amounts(draw, 6)
    main = columns(
        set=names, elements=map(" ".join, held), cost=amounts(draw, 6), base=bases, hours=hours
    )
    second = columns(
        resource=["KBP", "ODS"], lower=[draw.randint(2, 20), 0], upper=amounts(draw, 2, 30)
    )
    return Case("crew", main, second, "limits", "limits")


def variants_case(draw):
    blocks = [draw.choice(NAMINGS)(0)] * 2 + ["fleet"] * 2 + ["plant"] * 2
    names = [f"v{at}" for at in range(6)]
    main = columns(block=blocks, variant=names, value=amounts(draw, 6))
    main += columns(spend=amounts(draw, 6), staff=amounts(draw, 6))
    rules = columns(
        requires=[draw.choice(names[2:]), "", "", "", "", draw.choice(["", "v1"])],
        excludes=["", "", draw.choice(names[4:]), "", "", ""],
        optional=["yes", "", "", "", *[draw.choice(["yes", "no"])] * 2],
    )
    main += draw.sample(rules, draw.randint(0, 3))
    limits = {"spend": draw.randint(60, 130), "staff": draw.randint(60, 130)}
    if draw.random() < 0.5:
        second = columns(resource=limits, lower=[draw.randint(2, 70), ""], upper=limits.values())
        return Case("variants", main, second, "limits", "limits", rules)
    for column in {id(own): own for own in main + rules}.values():
        column.cells.append((limits | {"block": "upper"}).get(column.meaning, ""))
    return Case("variants", main, spare=rules)


def network_optimum(case):
    main, second = said(case.main), said(case.second)
    arcs = list(zip(main["source"], main["target"], strict=True))
    # Weights without their nodes say nothing.
    second = second if "node" in second else {}
    nodes = second["node"] if second else sorted({end for arc in arcs for end in arc})
    each = [{nodes[at] for at in own} for own in subsets(len(nodes))]
    closed = [own for own in each if all(u in own for u, v in arcs if v in own)]
    if case.problem in ("closure", "packing"):
        weights = dict(zip(nodes, second.get("weight", [1] * len(nodes)), strict=True))
        apart = [own for own in each if not any(u in own and v in own for u, v in arcs)]
        return max(sum(map(weights.get, own)) for own in (apart, closed)[case.problem == "closure"])
    lower = main.get("capacity", main.get("lower", [1] * len(arcs)))
    upper = [inf if own == "" else own for own in main.get("upper", [""] * len(arcs))]
    bounds = list(zip(arcs, lower, upper, strict=True))
    if any(least > most for _, least, most in bounds):
        return None
    # A least flow equals the best cut, and without upper bounds that is a front.
    return max(
        sum(
            least if u in own else -most
            for (u, v), least, most in bounds
            if (u in own) != (v in own)
        )
        for own in each
    )


def limits_of(case):
    second = said(case.second)
    names = second["resource"] if case.second else []
    sides = [second.get(side, [""] * len(names)) for side in ("lower", "upper")]
    return {n: (low or -inf, high or inf) for n, low, high in zip(names, *sides, strict=True)}


def sets_optimum(case):
    main, limits, sets = said(case.main), limits_of(case), {}
    for row, (name, held) in enumerate(
        zip(main["set"], main.get("elements") or main["element"], strict=True)
    ):
        sets.setdefault(name, (row, []))[1].extend(held.split())
    each, values = list(sets.values()), []
    for chosen in subsets(len(each)):
        rows, held = [each[at][0] for at in chosen], [m for at in chosen for m in each[at][1]]
        hours = {b: sum(main["hours"][r] for r in rows if main["base"][r] == b) for b in limits}
        is_met = all(low <= hours[base] <= high for base, (low, high) in limits.items())
        if is_met and len(set(held)) == 3 and (case.problem == "cover" or len(held) == 3):
            values.append(sum(main["cost"][row] if "cost" in main else 1 for row in rows))
    return min(values, default=None)


def variants_optimum(case):
    main, limits, values = said(case.main), limits_of(case), []
    if len(main["block"]) > 6:
        limits = {name: (-inf, main[name][6]) for name in ("spend", "staff") if name in main}
    if "variant" not in main:
        # Names that stand nowhere else state no rule.
        main |= dict.fromkeys(["requires", "excludes"], ("",) * 6)
    flags = main.get("optional", [""] * 6)
    choices = [[at, at + 1, *[None] * ("yes" in flags[at : at + 2])] for at in (0, 2, 4)]
    for rows in ([row for row in own if row is not None] for own in product(*choices)):
        names = {f"v{row}" for row in rows}
        if (
            all(
                low <= sum(main[n][row] for row in rows) <= high
                for n, (low, high) in limits.items()
            )
            and all(main.get("requires", [""] * 6)[row] in {"", *names} for row in rows)
            and all(main.get("excludes", [""] * 6)[row] not in names for row in rows)
        ):
            values.append(sum(main["value"][row] for row in rows))
    return max(values, default=None)


LAYOUTS = {
    "front": (front_case, network_optimum),
    "flow": (flow_case, network_optimum),
    "nodes": (nodes_case, network_optimum),
    "sets": (sets_case, sets_optimum),
    "memberships": (memberships_case, sets_optimum),
    "crews": (crew_case, sets_optimum),
    "variants": (variants_case, variants_optimum),
}


def change(draw, case, heading):
    """Returns whether the change is harmless, so that no option may be needed for it."""
    table = draw.choice([case.main, case.main, case.second or case.main])
    at, kind = (
        draw.randrange(len(table)),
        draw.choice(["rename", "add", "drop", "move", "describe"]),
    )
    spare = [own for own in case.spare if own.meaning not in said(case.main)]
    if kind == "rename" and case.second and draw.random() < 0.3:
        case.sheet = heading.strip("?")
    elif kind == "rename":
        table[at] = replace(table[at], heading=heading)
    elif kind == "add" and spare:
        own = draw.choice(spare)
        case.main.insert(at, replace(own, heading=draw.choice([heading, own.heading])))
    elif kind == "drop" and table is case.second and (len(table) == 1 or draw.random() < 0.3):
        case.second = None
    elif kind == "drop" and len(table) > 1:
        del table[at]
    elif kind == "move":
        table.insert(draw.randrange(len(table)), table.pop(at))
    elif kind == "describe":
        texts = draw.choice(
            [["Ann", "Bo", ""], ["see the mill", "2 permits due", ""], ["2027-03-01"]]
        )
        table.insert(at, Column(heading, heading, draw.choices(texts, k=len(table[0].cells))))
    return kind in ("move", "describe")


def rows_of(table):
    return list(map(list, zip(*([own.heading, *own.cells] for own in table), strict=True)))


def outcome(*arguments, **options):
    try:
        return mf.read(*arguments, **options)
    except mf.InputError:
        return None


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_changed_table_gives_the_optimum_of_what_it_says_or_an_error(save, layout):
    (make, optimum), answered = LAYOUTS[layout], 0
    for seed in range(SEEDS):
        case = make(draw := random.Random(f"{layout} {seed}"))
        headings = draw.sample(STRANGE, draw.randint(0, 3))
        are_harmless = [change(draw, case, heading) for heading in headings]
        tables = {"": rows_of(case.main)} | (
            {case.option: rows_of(case.second)} if case.second else {}
        )
        texts = {name: text_of(rows) for name, rows in tables.items()}
        read = []
        for form in (
            lambda name, text: save(f"table {name}.csv", text),
            lambda _, text: pd.read_csv(io.StringIO(text)),
            lambda _, text: pl.read_csv(text.encode()),
        ):
            given = {name: form(name, text) for name, text in texts.items()}
            read.append(outcome(given.pop(""), case.problem, **given))
        sheets = [(case.sheet if name else "Data", rows) for name, rows in tables.items()]
        sheets += [("About", [["Draft"], ["Made by", "Ann"]])] * draw.randint(0, 1)
        path = save("table.xlsx", workbook_of(dict(draw.sample(sheets, len(sheets)))))
        named = {case.option: case.sheet} if case.second else {}
        read.append(outcome(path, case.problem, **named))
        context = seed, texts
        documents = [problem and problem.to_dict() for problem in read]
        assert documents == documents[:1] * 4, context
        assert read[0] or not all(are_harmless), context
        for problem in filter(None, [read[0], outcome(path, case.problem)]):
            assert problem.solve().value == optimum(case), context
        answered += bool(read[0]) and not all(are_harmless)
    assert answered > SEEDS / 25
