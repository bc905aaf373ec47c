"""A small problem of each class, with every feature that a saved file must keep."""

import datetime as dt
from decimal import Decimal
from fractions import Fraction
from math import inf

import networkx as nx
import pandas as pd

import maxfront as mf

DAY = dt.date(1992, 5, 14)
ARCS = [("007", 7), (7, ("Київ", 2)), ("007", DAY)]
NODES = ["007", 7, ("Київ", 2), DAY, "alone"]
SETS = {"north": "ab", ("east", 1): "bc", 3: "a", "far": "c", "none": ""}
ROW = [([[1, 0, 0.5, 1, 0]], None, 1.5)]
PLANS = pd.DataFrame(
    {
        "plant": ["a", "a", "b", "b"],
        "plan": ["small", "large", "small", "large"],
        "gain": [3, 5.5, 4, 7],
        "steel {t}": [1, 4, 2, 3],
        "staff": [1 / 3, 2 / 3, 1 / 7, 1 / 9],
    }
)
#: Labels that a spreadsheet, a terminal, a browser or matplotlib would obey.
HOSTILE = ["=1+1", " @SUM(A1)", "+a", "-2+3", "a;=1+1", "a\t=1", "a\r=1", "\x1b[2J", "\x9b2J"]
HOSTILE += ["<script>alert(1)</script>", "<b>&amp;</b>", "$\\frac{1$"]

SAMPLES = [
    mf.MaxFront(nx.MultiDiGraph([*ARCS, ARCS[0]]), [Fraction(1, 3), 2, 1, 2], source="007", sink=7),
    mf.MinFlow(ARCS, [0.1, 0.2, 0], [inf, 0.7, 5], source="007", sink=("Київ", 2)),
    mf.MaxClosure(ARCS, [-1, 10**30, -inf, 2, 0], nodes=NODES),
    mf.MaxAntichain(ARCS, [1 / 3, 2 / 7, 1 / 9, 0.25, -inf], nodes=NODES),
    mf.MinPathCover(ARCS, disjoint=True, nodes=NODES),
    mf.PairedAntichain(ARCS, 2, pairs=[(7, DAY)], pair_weight=[Fraction(9, 2)], nodes=NODES),
    mf.VertexPacking(ARCS, [Decimal("1.0000000000000000001"), 1, 1, 0, 1], nodes=NODES),
    mf.MaxClique(ARCS, [0.5, -inf, 2, 0.25, -1], nodes=NODES),
    mf.PeakUsage(
        ARCS,
        [1, 0.5, 2, 0, 1],
        files={"log": (Fraction(1, 3), 7, []), ("raw", 1): (4, "007", [("Київ", 2), DAY])},
        duration=[1, 2, 2.5, 0, 3],
        nodes=NODES,
    ),
    mf.ClosureSchedule(
        ARCS,
        [-1, 10, 2.5, -inf, 4],
        {"steel": [1, 2, 1, 0, 2], DAY: [0, Fraction(1, 3), 0, 1, 1]},
        periods=3,
        upper={"steel": [2, 3, None], DAY: 1},
        lower={"steel": [1, 0, 0]},
        discount=0.1,
        nodes=NODES,
    ),
    mf.SetPartitioning(SETS, [2, 2, 3, 2, -1], constraints=ROW),
    mf.SetCovering(SETS, [2, 2.5, inf, 4, 1], elements="cba"),
    mf.SetPacking(SETS, [4, 3, 2, 2, -inf], elements="abcd", constraints=ROW),
    mf.CrewScheduling(
        SETS,
        [2, 2, 3, 2, 1],
        base=["KBP", "ODS", "ODS", "KBP", DAY],
        hours=[5.5, 4, 2.25, 3, 0],
        limits={"KBP": (None, 8.4), "ODS": (Fraction(1, 3), None)},
    ),
    mf.VariantModel.from_frame(
        PLANS,
        block="plant",
        variant="plan",
        value="gain",
        maximize=True,
        lower={"staff": 1 / 3},
        upper={"steel {t}": 6},
        optional={"b": True},
        excludes=[(("a", "small"), ("b", "large"))],
    ),
    mf.CapitalInvestment(
        ["a", "a", "b"],
        [5, 3, 4],
        [[4, 1], [1, 1], [2, 0]],
        [[[1, 2]], [[1, 1]], [[0, 1]]],
        budget=[5, 2],
        demand=[[1, 2]],
        total_budget=6,
    ),
    mf.IntegerProgram(
        [3, Fraction(1, 3), -1, 2],
        {"steel": ([2, 1, 0, 0], None, 7.5), DAY: ([[0, 1, -3, 0], [1, 0, 0, 0.25]], [0, 1], None)},
        maximize=True,
        lower=[-2, 0, Fraction(-1, 7), None],
        upper=[None, 5, 2.5, -1],
        integer=[True, True, False, True],
        constant=10,
        names=NODES[:4],
    ),
]
