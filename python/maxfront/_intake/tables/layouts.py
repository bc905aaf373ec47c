"""The kinds of tables, with the headings that stand for each role."""

from __future__ import annotations

from .headers import Layout

#: The headings of the two ends of an arc.
END_HEADINGS = (
    ("source", "target"),
    ("from", "to"),
    ("tail", "head"),
    ("src", "dst"),
    ("parent", "child"),
    ("predecessor", "successor"),
    ("origin", "destination"),
)
#: The other words for a lower and an upper limit, as headings and as the names of rows.
BOUND_WORDS = {
    "lower": ("min", "minimum", "low", "atleast", "lowerlimit", "lowerbound", "minhours"),
    "upper": (
        "max",
        "maximum",
        "high",
        "atmost",
        "upperlimit",
        "upperbound",
        "maxhours",
        "limit",
        "limits",
        "budget",
    ),
}
BOUND_OF = {word: bound for bound, words in BOUND_WORDS.items() for word in (bound, *words)}
_TAILS, _HEADS = zip(*END_HEADINGS, strict=True)
_MEMBERS = ("flight", "leg", "trip", "member", "item", "task")

ARCS = Layout(
    "arcs",
    {"source": _TAILS, "target": _HEADS, "capacity": ("weight",), **BOUND_WORDS},
    (("source",), ("target",)),
)
#: What a workflow's task may have.
TASK_WORDS = {
    "size": ("outputsize", "output", "disk", "nbytes", "bytes", "filesize"),
    "memory": ("mem", "ram", "rss", "peakrss", "maxrss"),
    "cores": ("cpus", "cpu", "threads", "corecount"),
    "duration": ("runtime", "time", "seconds", "minutes", "hours", "days"),
}
#: Which of those each peak is of.
PEAK_ROLES = {"peak-disk": "size", "peak-memory": "memory", "peak-cores": "cores"}
NODES = Layout(
    "nodes",
    {
        "node": ("id", "name", "label", "vertex", "task", "item"),
        "weight": ("value", "profit"),
        "partner": (),
    },
    (("node",),),
)
#: Nodes with the numbers of tasks.
WEIGHED_TASKS = Layout("nodes", {"node": (*NODES.roles["node"], "job"), **TASK_WORDS}, NODES.needs)
TASKS = Layout(
    "tasks",
    {
        **NODES.roles,
        **WEIGHED_TASKS.roles,
        "node": (*WEIGHED_TASKS.roles["node"], "step", "activity", "rule", "process", "project"),
        "weight": (*NODES.roles["weight"], "npv"),
        "dependencies": (
            *("dependency", "dependson", "depends", "deps", "after", "upstream", "needs"),
            *("predecessors", "predecessor", "parents", "prerequisites", "requires"),
        ),
    },
    (("node",), ("dependencies",)),
)
#: The headings of a block's place, counted in cells.
INDICES = {"x": ("ix", "i"), "y": ("iy", "j"), "z": ("iz", "k")}
_COMPASS = {"x": ("east", "easting"), "y": ("north", "northing"), "z": ("elevation", "rl", "depth")}
_CENTRES = "{}c", "{}centre", "{}center", "centroid{}", "{}world", "{}coord"
BLOCKS = Layout(
    "blocks",
    {
        **{
            axis: (*(own.format(axis) for own in _CENTRES), *_COMPASS[axis], *INDICES[axis])
            for axis in "xyz"
        },
        "value": ("profit", "blockvalue", "netvalue", "economicvalue", "ebv", "npv"),
    },
    (("x",), ("y",), ("z",)),
)
SETS = Layout(
    "sets",
    {
        "set": ("pairing", "duty", "route", "name", "id"),
        "elements": tuple(f"{each}s" for each in _MEMBERS),
        "element": _MEMBERS,
        "cost": ("price", "weight"),
        "value": ("profit",),
        "base": ("crewbase", "homebase"),
        "hours": (),
        "copies": ("maxcopies", "repeats"),
    },
    (("set",), ("elements", "element")),
)
VARIANTS = Layout(
    "variants",
    {
        "block": ("project", "group", "enterprise"),
        "variant": ("option", "plan", "alternative"),
        "value": ("profit", "npv", "gain", "benefit"),
        "cost": (),
        "optional": (),
        "mandatory": ("mandatory?", "required", "must", "mustdo", "compulsory", "obligatory"),
        "requires": (),
        "excludes": (),
    },
    (("block",), ("value", "cost")),
)
#: Variants that are each a block of their own. It is tried last, since its headings are common.
ITEMS = Layout(
    "items",
    {**VARIANTS.roles, "block": ("item", "name", "object", "product", "article")},
    VARIANTS.needs,
)
#: What else a limit of variants may have, as headings and as the names of rows.
SOFT_WORDS = {
    "penalty": ("penalties", "penaltyperunit"),
    "carry": ("carryto", "carriesto", "carryover", "carriesover", "carryforward", "rollover"),
}
_STATED_BOUNDS = {**BOUND_WORDS, "upper": (*BOUND_WORDS["upper"], "capacity")}
#: For each word that names a row among the variants, what that row holds.
ROW_OF = {
    word: role for role, words in (_STATED_BOUNDS | SOFT_WORDS).items() for word in (role, *words)
}
LIMITS = Layout(
    "limits", {"resource": ("base", "name"), **_STATED_BOUNDS, **SOFT_WORDS}, (("resource",),)
)
#: What a table may say of an element.
DEMAND_WORDS = {
    "demand": ("crews", "crewsneeded", "needed"),
    "shortfall": ("shortfallcost", "cancellation", "cancellationcost", "cancelcost", "penalty"),
    "surplus": ("surpluscost", "deadhead", "deadheadcost"),
    "departure": ("departs", "departuretime", "start"),
    "arrival": ("arrives", "arrivaltime", "end"),
}
ELEMENTS = Layout("elements", {"element": _MEMBERS, **DEMAND_WORDS}, (("element",),))
LAYOUTS = (ARCS, NODES, SETS, VARIANTS, LIMITS)
