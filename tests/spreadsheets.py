"""A table of each layout, the problem that it stands for, and the ways in which people save one."""

import csv
import gzip
import io
import unicodedata
import zipfile
from decimal import Decimal as D
from functools import partial
from math import inf

import openpyxl
import pandas as pd

import maxfront as mf

BIG, HALF = D("1234567.5"), D("0.5")
PAIRS = [("007", "7"), ("007", "NA"), ("7", 'Zoë, "Z"; 1'), ("NA", "=x")]
NODES = ["=x", "007", "7", "NA", 'Zoë, "Z"; 1', "alone"]
WEIGHTS = [D("-1200.25"), 1250, D("1.125"), 7, HALF, -3]
AMOUNTS = [1250, BIG, D("2.125"), 0]
ARCS = [["source", "target", "capacity"], *([*p, n] for p, n in zip(PAIRS, AMOUNTS, strict=True))]
WEIGHED = [["node", "weight"], *map(list, zip(NODES, WEIGHTS, strict=True))]
SETS = {"north": ["007", "é"], "7": ["é", "7"], "NA": ["007"], "far off": ["7"]}
COSTS = dict(zip(SETS, [D("1200.5"), 2000, 3000, D("0.125")], strict=True))
BASES, HOURS = ["KBP", "ODS", "KBP", "ODS"], [D("5.5"), 4, 1000, 2]
VARIANTS = [
    ["block", "variant", "value", "spend", "staff", "note"],
    ["depot", "small", D("1200.5"), 1250, 1, "see, below"],
    ["depot", "large", 2000, D("2500.75"), HALF, ""],
    ["007", "small", -45, 0, 2, ""],
]
CREWS = mf.CrewScheduling(
    SETS, COSTS, base=BASES, hours=HOURS, limits={"KBP": (None, D("1000.5")), "ODS": (1, 8)}
)
HOMES = [["base", "lower", "upper"], ["KBP", "", D("1000.5")], ["ODS", 1, 8]]
MODEL = mf.VariantModel.from_frame(
    pd.DataFrame(VARIANTS[1:], columns=VARIANTS[0]),
    block="block",
    variant="variant",
    value="value",
    maximize=True,
    lower={"staff": HALF},
    upper={"spend": 2400, "staff": 3},
)
PAIRINGS = list(zip(SETS, SETS.values(), COSTS.values(), BASES, HOURS, strict=True))

#: The problem, its table, and any second table by the option that names it.
LAYOUTS = {
    "arcs": (mf.MaxFront(PAIRS, AMOUNTS), ARCS, {}),
    "bounds": (
        mf.MinFlow(PAIRS, AMOUNTS, [inf, BIG, inf, 4000]),
        [["upper", "source", "target", "lower"]]
        + [[upper, *row] for upper, row in zip(["", BIG, "inf", 4000], ARCS[1:], strict=True)],
        {},
    ),
    "nodes": (mf.MaxClosure(PAIRS, WEIGHTS, nodes=NODES), ARCS, {"nodes": WEIGHED}),
    "partners": (
        mf.PairedAntichain(PAIRS, WEIGHTS, nodes=NODES, pairs=[("7", "NA")]),
        ARCS,
        {
            "nodes": [
                [*row, p]
                for row, p in zip(WEIGHED, ["partner", "", "", "NA", "7", "", ""], strict=True)
            ]
        },
    ),
    "sets": (
        mf.SetPartitioning(SETS, COSTS),
        [
            ["set", "cost", "elements"],
            *([name, COSTS[name], " ".join(own)] for name, own in SETS.items()),
        ],
        {},
    ),
    "memberships": (
        mf.SetCovering(SETS, COSTS),
        [
            ["set", "element", "cost"],
            *([name, each, COSTS[name]] for name in SETS for each in SETS[name]),
        ],
        {},
    ),
    "pairings": (
        CREWS,
        [["pairing", "flights", "cost", "base", "hours"]]
        + [[name, ", ".join(own), *rest] for name, own, *rest in PAIRINGS],
        {"limits": HOMES},
    ),
    "legs": (
        CREWS,
        [["pairing", "flight", "cost", "base", "hours"]]
        + [
            [name, each, *(rest if each == own[-1] else ["", "", ""])]
            for name, own, *rest in PAIRINGS
            for each in own
        ],
        {"limits": HOMES},
    ),
    "variants": (
        MODEL,
        [*VARIANTS, ["upper", "", "", 2400, 3, ""], ["lower", "", "", "", HALF, ""]],
        {},
    ),
    "limits": (
        MODEL,
        VARIANTS,
        {"limits": [["resource", "lower", "upper"], ["staff", HALF, 3], ["spend", "", 2400]]},
    ),
}


def text_of(rows, spell=str, delimiter=",", **options):
    writer = csv.writer(
        text := io.StringIO(), delimiter=delimiter, **{"lineterminator": "\n"} | options
    )
    writer.writerows(
        [cell if isinstance(cell, str) else spell(cell) for cell in row] for row in rows
    )
    return text.getvalue()


def marks(thousands, decimal, form="{:,}"):
    return lambda number: form.format(number).translate({44: thousands, 46: decimal})


def workbook_of(sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row, cells in enumerate(rows, 1):
            for column, value in enumerate(cells, 1):
                if value != "":
                    cell = sheet.cell(row, column, value)
                    cell.data_type = "s" if isinstance(value, str) else cell.data_type
    book.save(data := io.BytesIO())
    return data.getvalue()


def rewritten(workbook, old, new):
    """With a change in its XML."""
    with (
        zipfile.ZipFile(io.BytesIO(workbook)) as book,
        zipfile.ZipFile(data := io.BytesIO(), "w") as copy,
    ):
        assert any(old in book.read(name) for name in book.namelist())
        for name in book.namelist():
            copy.writestr(name, book.read(name).replace(old, new))
    return data.getvalue()


def headed(change):
    return lambda rows: text_of([list(map(change, rows[0])), *rows[1:]])


def frame_of(rows):
    return pd.DataFrame(rows[1:], columns=rows[0])


def accounting(number):
    return f" $({-number:,.3f})" if number < 0 else f" ${number:,.3f} "


GERMAN = partial(text_of, spell=marks(".", ","), delimiter=";", lineterminator="\r\n")
TITLE = [['Plan "B", 2027; draft'], [], ["Made by", "Zoë"], ["", ""]]
FORMS = {
    "plain": text_of,
    "semicolons": partial(text_of, delimiter=";"),
    "tabs": partial(text_of, delimiter="\t"),
    "bars": partial(text_of, delimiter="|"),
    "all quoted": partial(text_of, quoting=csv.QUOTE_ALL),
    "spaces before quotes": lambda rows: text_of(
        rows, delimiter="\t", quoting=csv.QUOTE_ALL
    ).replace("\t", " , "),
    "decimal commas": partial(text_of, spell=marks("", ","), delimiter=";"),
    "decimal commas in quotes": partial(text_of, spell=marks("", ",")),
    "english thousands": partial(text_of, spell=marks(",", ".")),
    "german thousands": GERMAN,
    "french thousands": partial(text_of, spell=marks("\u202f", ","), delimiter=";"),
    "swiss thousands": partial(text_of, spell=marks("'", "."), delimiter=";"),
    "accounting": partial(text_of, spell=accounting),
    "euros": partial(text_of, spell=marks(".", ",", "{:,.4f}\xa0€"), delimiter=";"),
    "powers of ten": partial(text_of, spell="{:.9E}".format),
    "byte-order mark": lambda rows: text_of(rows).encode("utf-8-sig"),
    "utf-16": lambda rows: text_of(rows, delimiter="\t", lineterminator="\r\n").encode("utf-16"),
    "decomposed letters": lambda rows: unicodedata.normalize("NFD", text_of(rows)),
    "header repeated": lambda rows: text_of([*rows[:2], rows[0], *rows[2:]]),
    "old mac": partial(text_of, lineterminator="\r"),
    "gzip": lambda rows: gzip.compress(text_of(rows).encode()),
    "sep line": lambda rows: "sep=:\n" + text_of(rows, delimiter=":"),
    "title": lambda rows: text_of(TITLE + rows),
    "unquoted title": lambda rows: '"Plan" for 2027\n' + GERMAN(rows),
    "empty rows": lambda rows: text_of(
        [each for row in rows for each in (row, [""] * len(row), [])]
    ),
    "margins and notes": lambda rows: text_of(
        [["", *rows[0], "", ""]] + [["", *row, "", "ok"] for row in rows[1:]]
    ),
    "pandas index": lambda rows: frame_of(rows).to_csv(),
    "pandas index twice": lambda rows: frame_of(rows).reset_index(names="Unnamed: 0").to_csv(),
    "capitals": headed(str.upper),
    "spaced headings": headed(lambda heading: f" {heading.title()}\xa0"),
    "from and to": headed(
        lambda heading: {"source": "From", "target": "To_Node", "cost": "Cost\n(EUR)"}.get(
            heading, heading
        )
    ),
    "reversed columns": lambda rows: text_of([row[::-1] for row in rows]),
    "workbook": lambda rows: workbook_of(
        {"About": TITLE, "Data": TITLE + [["", *row] for row in rows]}
    ),
    "workbook with text numbers": lambda rows: workbook_of(
        {"Data": [[c if isinstance(c, str) else marks(".", ",")(c) for c in row] for row in rows]}
    ),
}
