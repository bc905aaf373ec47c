"""Variant models: multiple-choice knapsacks, generalised assignments and plain knapsacks."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np

from .._data.labels import Labels
from .._data.variants import VariantData
from .._intake.blocks import take_blocks
from .._intake.rows import Terms
from .._intake.variants import resource_rows, take_values, variant_items
from .._problems.interface import from_data
from .._problems.variants import VariantModel
from .stream import Maker, Misfit, Places, Stream, bare_format


def _knapsack(
    stream: Stream, blocks: Any, variants: Places, capacities: Places, optional: bool = False
) -> Maker:
    """Each row of ``variants`` is a value and its usages."""
    return lambda: VariantModel(
        blocks,
        stream.values(variants[:, 0]),
        stream.values(variants[:, 1:]),
        maximize=True,
        upper=stream.values(capacities),
        optional=optional,
    )


def _numbered_blocks(stream: Stream) -> Maker:
    count, size = stream.count("the number of blocks", 1), stream.count("the size of a block", 1)
    rows = stream.count("the number of rows", 1)
    capacities, variants = stream.take("the capacities", rows), []
    numbers: list[int] = []
    for _ in range(count):
        number = stream.count("a block's number")
        if numbers and number != (expected := numbers[-1] + 1):
            raise Misfit(
                stream.position - 1,
                f"block {expected} should start here, but the number is {number}",
            )
        numbers.append(number)
        variants.append(stream.take(f"block {number}", size, rows + 1))
    return _knapsack(stream, np.repeat(numbers, size), np.concatenate(variants), capacities)


def _mmkp(stream: Stream) -> list[Maker]:
    problem = _numbered_blocks(stream)
    stream.end(prose=True)
    return [problem]


def _hiremath(stream: Stream) -> list[Maker]:
    problems: list[Maker] = []
    while stream.left or not problems:
        stream.count("a problem's number")
        problems.append(_numbered_blocks(stream))
    stream.end()
    return problems


def _ragged(stream: Stream) -> list[Maker]:
    count, rows = stream.count("the number of blocks", 1), stream.count("the number of rows", 1)
    capacities = stream.take("the capacities", rows)
    variants = [
        stream.take(f"block {block}", stream.count(f"the size of block {block}", 1), rows + 1)
        for block in range(1, count + 1)
    ]
    stream.end()
    blocks = np.repeat(np.arange(1, count + 1), list(map(len, variants)))
    return [_knapsack(stream, blocks, np.concatenate(variants), capacities)]


def _counted(
    stream: Stream, one: Callable[[Stream], Maker], count: int | None = None
) -> list[Maker]:
    problems = [one(stream) for _ in range(count or stream.count("the number of problems", 1))]
    stream.end()
    return problems


def _assignment(stream: Stream) -> Maker:
    agents, jobs = stream.count("the number of agents", 1), stream.count("the number of jobs", 1)
    costs, needs = stream.take("the costs", agents, jobs), stream.take("the needs", agents, jobs)
    capacities = stream.take("the capacities", agents)

    def make() -> VariantModel:
        blocks = take_blocks(np.repeat(np.arange(1, jobs + 1), agents), False, "job")
        items, keys = variant_items(agents * jobs), range(agents)
        starts, terms = list(range(0, needs.size + 1, jobs)), np.arange(needs.size, dtype=np.uint32)
        matrix = Terms(starts, terms.reshape(jobs, agents).T.ravel(), stream.values(needs.ravel()))
        rows = resource_rows([matrix], keys, None, stream.values(capacities), items.labels)
        values = take_values(stream.values(costs.T.ravel()), items, False)
        data = VariantData(
            variants=items.labels,
            blocks=blocks,
            weights=values,
            maximize=False,
            resources=Labels(keys),
            usage=rows,
            constraints=[],
        )
        return from_data(VariantModel, data)

    return make


def _gap(stream: Stream) -> list[Maker]:
    """The count of problems is optional. It usually has a line of its own."""
    first, second = (None, 1) if stream.first_line == 1 else (1, None)
    try:
        return _counted(stream, _assignment, first)
    except Misfit:
        stream.position = 0
        with suppress(Misfit):
            return _counted(stream, _assignment, second)
        raise


def _plain_knapsack(stream: Stream) -> Maker:
    items, rows = stream.count("the number of items", 1), stream.count("the number of rows", 1)
    stream.take("the optimum", 1)
    variants = stream.take("the values and the rows", rows + 1, items).T
    return _knapsack(
        stream, np.arange(1, items + 1), variants, stream.take("the capacities", rows), True
    )


_VARIANTS = ("variants",)
FORMATS = [
    bare_format("mmkp", _VARIANTS, (3,), _mmkp),
    bare_format("mmkp-ragged", _VARIANTS, (2,), _ragged),
    bare_format("mmkp-hiremath", _VARIANTS, (4,), _hiremath),
    bare_format("orlib-gap", _VARIANTS, (1, 2), _gap),
    bare_format("orlib-mkp", _VARIANTS, (1,), lambda stream: _counted(stream, _plain_knapsack)),
]
