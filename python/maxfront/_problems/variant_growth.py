"""Procedure P4.2: a model grows by the variants that a black box proposes."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import count
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._data.arrays import frozen
from .._data.labels import Labels
from .._data.rows import Rows, weighted_sum
from .._data.variants import VariantData
from .._errors import InputError, shown
from .._intake.labels import is_hashable
from .._intake.numbers import FINITE, exact_numbers
from .._intake.rows import Terms, make_rows, take_vector
from .._intake.variants import take_values, variant_items

#: The fraction of a reduced value's terms by which a proposal must win, so that no copy does.
_MARGIN = 1e-9


class Proposal(NamedTuple):
    block: int
    value: Any
    usage: list[Any]
    label: Any


def grown(
    data: VariantData, propose: Callable[[NDArray[np.float64]], Any], most: int, trials: int
) -> VariantData:
    size = -1
    while size < len(data.labels) < most:
        size, tree = len(data.labels), _core.OneSided(min(most, _core.MAX_ARCS))
        for _ in range(trials):
            core_duals, best, decided = tree.trial(data.core)
            duals = data.duals(np.array(core_duals))
            answer = propose(duals[: len(data.resources)].copy())
            proposals = [p for p in _proposals(answer, data) if p.block not in decided]
            if winner := _winner(proposals, data, duals, best):
                data, best = _with(data, winner), len(data.labels)
            if len(data.labels) == most or not tree.advance(data.core, best):
                break
    return data


def _proposals(answer: Any, data: VariantData) -> Iterator[Proposal]:
    position = data.blocks.labels.positions()
    for each in [] if answer is None else answer if isinstance(answer, list) else [answer]:
        if not isinstance(each, tuple) or len(each) not in (3, 4):
            raise InputError(f"propose gave {shown(each)}, not (block, value, usage)")
        block, value, usage, label = (*each, None)[:4]
        if not is_hashable(block) or block not in position:
            raise InputError(f"propose gave {shown(block)}, which is no block of the model")
        if not is_hashable(label):
            raise InputError(f"propose gave {shown(label)}, which cannot be a label")
        usage = [
            0 if a is None else a for a in take_vector(usage, "the proposed usage", data.resources)
        ]
        for name, numbers in {"value": [value], "usage": usage}.items():
            exact_numbers(numbers, FINITE, lambda _, name=name: f"a proposed {name}")  # type: ignore[misc]
        yield Proposal(position[block], value, usage, label)


def _winner(
    proposals: list[Proposal], data: VariantData, duals: NDArray[np.float64], best: int | None
) -> Proposal | None:
    """The best proposal that the model lacks, if it beats the variant ``best``."""
    sense, values = 1 if data.maximize else -1, data.weights.floats()
    gains = sense * (values - weighted_sum(data.groups, duals, len(values)))
    winner, to_beat = None, -math.inf if best is None else gains[best]
    for proposal in proposals:
        terms = [
            float(proposal.value),
            *(-duals[: len(proposal.usage)] * np.array(proposal.usage, float)),
        ]
        gain = sense * math.fsum(terms)
        if gain - _MARGIN * sum(map(abs, terms)) > to_beat and not _is_known(proposal, data):
            winner, to_beat = proposal, gain
    return winner


def _is_known(proposal: Proposal, data: VariantData) -> bool:
    """Whether its block has such a variant, which the branching may have fixed at 0."""
    alike = (data.blocks.of == proposal.block) & (data.weights.floats() == float(proposal.value))
    rows = ((group.items[s], group.floats[s]) for group in data.usage for s in group.spans())
    for (items, coefficients), proposed in zip(rows, proposal.usage, strict=True):
        row = np.zeros(len(alike))
        row[items] = coefficients
        alike &= row == float(proposed)
    return bool(alike.any())


def _with(data: VariantData, new: Proposal) -> VariantData:
    size, taken = len(data.labels), set(data.labels)
    label = next(n for n in count(size) if n not in taken) if new.label is None else new.label
    if label in taken:
        raise InputError(f"propose gave a new variant the label {shown(label)}, which is taken")
    items = replace(variant_items(size + 1), labels=Labels([*data.labels, label]))
    values = take_values([*data.weights.given(), new.value], items, data.maximize)
    coefficients = iter(new.usage)
    return replace(
        data,
        variants=items.labels,
        blocks=replace(data.blocks, of=frozen(np.append(data.blocks.of, np.uint32(new.block)))),
        weights=replace(values, infinite=data.weights.infinite),
        usage=[
            rows for group in data.usage for rows in _extended(group, coefficients, items.labels)
        ],
        names=data.names and Labels([*data.names, label]),
    )


def _extended(group: Rows, coefficients: Iterator[Any], labels: Labels) -> list[Rows]:
    """The rows with one more item, whose coefficients are the next ``coefficients``."""
    added = np.array([next(coefficients) for _ in range(len(group))], object)
    present = added != 0
    ends = np.array(group.starts[1:], np.intp)
    terms = Terms(
        [0, *(ends + present.cumsum()).tolist()],
        np.insert(group.items, ends[present], len(labels) - 1),
        np.insert(np.array(group.numbers.given(), object), ends[present], added[present]),
    )
    return make_rows([terms], group.title, group.names, group.bounds, labels)
