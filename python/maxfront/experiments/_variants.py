"""Tables 4.1 and 4.2: how few variants an optimum needs, by reduction and by generation."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import VariantModel, generators
from ._experiment import Experiment, agreed, excess, finding, mean
from ._plots import Plot
from ._report import Finding, Row

_FAMILIES = "printed", "tight"
_DENSITIES = 0.3, 0.5, 0.7
#: The variants at first and in the end.
_Sizes = tuple[int, int]
_REDUCED = [(20, 20), (20, 30), (20, 40), (30, 30), (30, 40), (40, 40)]
_GROWN = [(30, 50), (30, 70), (40, 60), (50, 70)]
_CONTROL = 70, 70
#: The published duality gaps in percent, five for each density.
_REDUCED_GAPS = 17, 18, 14, 13, 10, 15, 13, 1, 12, 28, 10, 5, 5, 5, 5
_GROWN_GAPS = 17, 22, 80, 8, 19, 17, 16, 3, 13, 5, 7, 7, 3, 4, 5


def _cases(gaps: tuple[int, ...]) -> list[tuple[Row, Row]]:
    return [
        ({"family": family, "density": _DENSITIES[at // 5]}, {"duality_gap": gap / 100})
        for family, (at, gap) in product(_FAMILIES, enumerate(gaps))
    ]


def _name(sizes: _Sizes) -> str:
    return "loss_{}_{}".format(*sizes)


def _measure(
    shrink: Callable[[VariantModel, int, int], VariantModel],
    settings: list[_Sizes],
    seeds: range,
    family: str,
    density: float,
) -> Row:
    models = (generators.variant_model(density=density, family=family, seed=seed) for seed in seeds)
    trials = ((model, agreed(model, "lagrangian")) for model in models)
    model, whole = next(trial for trial in trials if trial[1]["auto"].status == "optimal")
    optimum, seconds = whole["auto"].value, []
    row: Row = {"optimum": optimum, "duality_gap": round(excess(model.relax().value, optimum), 6)}
    for sizes in settings:
        started = time.perf_counter()
        small = shrink(model, *sizes)
        seconds.append(time.perf_counter() - started)
        best = agreed(small, "lagrangian")["lagrangian"]
        seconds[-1] += best.stats.seconds
        row[_name(sizes)] = None if best.value is None else excess(best.value, optimum)
    times = {f"{name}_seconds": result.stats.seconds for name, result in whole.items()}
    return row | {"seconds": mean(seconds)} | times


def _grown(model: VariantModel, start: int, most: int) -> VariantModel:
    """From the first variants of each block, with the others in a black box."""
    data = model.to_dict()
    block, value = np.array(data["block"]), np.array(data["value"])
    usage = np.zeros((len(block), len(data["usage"])), int)
    for resource, row in enumerate(data["usage"]):
        usage[row["items"], resource] = row["coefficients"]
    is_first = np.arange(len(block)) - np.searchsorted(block, block) < start // len(model.blocks)
    limits = {side: [row.get(side) for row in data["usage"]] for side in ("lower", "upper")}
    optional = dict.fromkeys(data["optional"], True)
    first = VariantModel(
        block[is_first],
        value[is_first],
        usage[is_first],
        maximize=True,
        optional=optional,
        **limits,
    )
    hidden = list(zip(*(each[~is_first].tolist() for each in (block, value, usage)), strict=True))

    def black_box(_: NDArray[np.float64]) -> list[Any]:
        # Of a list, growth takes the free variant with the best reduced value.
        return hidden

    return first.grow(black_box, most) if start < most else first


def _loss(row: Row, sizes: _Sizes) -> float:
    """A model without a plan loses all."""
    loss: float | None = row[_name(sizes)]
    return 1.0 if loss is None else loss


def _exactness(
    claim: str, rows: list[Row], settings: list[_Sizes], within: float, reason: str
) -> Finding:
    losses = [min(_loss(row, sizes) for sizes in settings) for row in rows]
    exact, worst = losses.count(0), max(losses)
    rest = "some have no plan" if worst == 1 else f"the worst loses {worst:.3f}"
    return finding(
        f"{claim} 13 of 15 problems exactly, and the others within {within}.",
        f"The best setting of each problem solves {exact} exactly, and {rest}. With 11 or 12, "
        "we call it unclear.",
        holds=exact >= 13 and worst <= within,
        fails=exact < 11,
        reason=reason,
    )


def _correlations(rows: list[Row], settings: list[_Sizes]) -> tuple[float, float]:
    """Of the share of the settings that miss the optimum: with the density, and with the gap."""
    misses = [mean(_loss(row, sizes) > 0 for sizes in settings) for row in rows]
    if len(set(misses)) == 1:
        return 0.0, 0.0
    figures = ([row[name] for row in rows] for name in ("density", "duality_gap"))
    density, gap = (float(np.corrcoef(misses, each)[0, 1]) for each in figures)
    return density, gap


#: Among 15 problems, chance alone gives a correlation this strong once in 20 times.
_SIGNIFICANT = 0.51
_CORRELATIONS = (
    "Missing the optimum correlates {:+.2f} with the density and {:+.2f} with the gap. "
    f"Chance gives up to {_SIGNIFICANT}."
)


def _judge_reduction(rows: list[Row]) -> list[Finding]:
    def helped(densities: tuple[float, ...]) -> int:
        own = (row for row in rows if row["density"] in densities)
        changes = (
            _loss(row, (most, most)) - _loss(row, (least, most))
            for row in own
            for least, most in _REDUCED
        )
        return int(sum(map(np.sign, changes)))

    sparse, dense = helped(_DENSITIES[:1]), helped(_DENSITIES[1:])
    density, gap = _correlations(rows, _REDUCED)
    alone = sum(_loss(row, _REDUCED[-1]) == 0 for row in rows)
    return [
        _exactness(
            "20 to 40% of the variants solve",
            rows,
            _REDUCED,
            0.04,
            "Some optima have a variant whose reduced value is poor.",
        ),
        finding(
            "The second stage helps only from density 0.5.",
            f"Against P4.1 alone at the same size, its wins less its losses are {sparse:+} in 15 "
            f"comparisons at density 0.3, and {dense:+} in 30 from 0.5. We count +3 or "
            "more as help.",
            holds=sparse < 3 <= dense,
            fails=dense <= 0 or sparse >= 3,
            reason=f"P4.1 alone solves {alone} of the 15 exactly with 40 variants, which leaves "
            "little to gain. The rule of the branching is our reading of a garbled formula.",
        ),
        finding(
            "Density matters more than the duality gap, and sparser problems need fewer variants.",
            _CORRELATIONS.format(density, gap),
            holds=density > max(abs(gap), _SIGNIFICANT),
            fails=max(-density, abs(gap)) > max(density, _SIGNIFICANT),
            reason="No variant of an optimum is further from the best of its block than the gap, "
            "so a small gap needs few variants; and our sparser problems tend to have the "
            "larger gaps.",
        ),
    ]


def _judge_generation(rows: list[Row]) -> list[Finding]:
    full = [sizes for sizes in _GROWN if sizes[1] == _CONTROL[1]]
    grown = mean(_loss(row, sizes) for row in rows for sizes in full)
    control = mean(_loss(row, _CONTROL) for row in rows)
    correlations = _correlations(rows, _GROWN)
    return [
        _exactness(
            "Generation solves",
            rows,
            _GROWN,
            0.07,
            "An optimum needs all ten of its variants, and one with a poor reduced value is "
            "seldom asked for.",
        ),
        finding(
            "Generation succeeds whatever the gap and the density.",
            _CORRELATIONS.format(*correlations),
            holds=max(map(abs, correlations)) <= _SIGNIFICANT,
            fails=True,
            reason="The larger the gap, the poorer the reduced values in an optimum can be.",
        ),
        finding(
            "Generation does far better than the first 70 variants.",
            f"With up to 70 variants it loses {grown:.3f} on average, against {control:.3f}. "
            "To hold, it must lose half as much at most.",
            holds=grown <= control / 2,
            fails=grown >= control,
        ),
    ]


def _by_family(judge: Callable[[list[Row]], list[Finding]], rows: list[Row]) -> list[Finding]:
    return [
        replace(each, claim=f"{each.claim[:-1]} (family {family}).")
        for family in _FAMILIES
        for each in judge([row for row in rows if row["family"] == family])
    ]


_SETUP = (
    "Random models of 10 blocks, 100 variants and 10 rows; one without a plan is drawn again. The "
    "family printed has the dissertation's ranges for the limits, and tight has ranges that give "
    "its duality gaps, (LP bound - optimum) / optimum. A loss is the share of the optimum that a "
    "small model misses, and is empty if that has no plan. Seconds are the mean for making and "
    "solving one; the other two times are for the whole model. Lagrangian and auto agree on the "
    "optimum of every model. "
)
_GAPS = Plot(
    "Duality gaps of both families",
    "density",
    "duality gap",
    {"ours": "duality_gap", "1992": "published_duality_gap"},
)


def _losses(settings: list[_Sizes]) -> Plot:
    series = {"{} to {}".format(*sizes): _name(sizes) for sizes in settings}
    return Plot("Loss by the number of variants", "duality_gap", "loss", series)


EXPERIMENTS = [
    Experiment(
        table="4.1",
        title="reducing a variant model",
        setup=_SETUP + "Loss 20 40 has 20 variants from P4.1, and up to 40 by one-sided branching.",
        cases=_cases(_REDUCED_GAPS),
        measure=partial(_measure, VariantModel.reduce, _REDUCED),
        judge=partial(_by_family, _judge_reduction),
        plots=[_losses([(20, 20), (20, 40), (40, 40)]), _GAPS],
    ),
    Experiment(
        table="4.2",
        title="generating variants",
        setup=_SETUP + "Loss 30 50 starts with the first 3 variants of each block, and grows to "
        "at most 50 by P4.2. Loss 70 70 is the control.",
        cases=_cases(_GROWN_GAPS),
        measure=partial(_measure, _grown, [*_GROWN, _CONTROL]),
        judge=partial(_by_family, _judge_generation),
        plots=[_losses([(30, 50), (50, 70), _CONTROL]), _GAPS],
    ),
]
