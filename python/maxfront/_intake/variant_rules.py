"""The labels of variants, and the rules between them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from itertools import chain, product
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from .._data.labels import Labels
from .._data.numbers import Numbers
from .._data.rows import RULE, Rows
from .._data.variants import Blocks
from .._errors import InputError, Verbatim, listed, shown
from .labels import is_hashable


def variant_labels(names: list[Any], blocks: Blocks) -> Labels:
    """The names, or ``(block, name)`` if several blocks use the same name."""
    if len(set(names)) == len(names):
        return Labels(names)
    labels = list(zip(blocks.labels.take(blocks.of), names, strict=True))
    (block, name), count = Counter(labels).most_common(1)[0]
    if count > 1:
        raise InputError(f"block {shown(block)} has {count} variants called {shown(name)}")
    return Labels(labels)


class Party(NamedTuple):
    """One side of a rule: some variants of one block, of which any will do."""

    block: int
    variants: tuple[int, ...]
    #: The block or the variants, as they were named.
    labels: tuple[Any, ...]

    @property
    def wording(self) -> str:
        return listed(self.labels, "or")


class Parties:
    """Those that the labels of a model stand for."""

    def __init__(self, labels: Labels, blocks: Blocks) -> None:
        self.labels, self.blocks = labels, blocks

    @cached_property
    def _members(self) -> list[list[int]]:
        members: list[list[int]] = [[] for _ in self.blocks.labels]
        for variant, block in enumerate(self.blocks.of.tolist()):
            members[block].append(variant)
        return members

    @cached_property
    def _positions(self) -> tuple[dict[Any, int], dict[Any, int]]:
        return self.labels.positions(), self.blocks.labels.positions()

    def variant(self, at: int) -> Party:
        return Party(int(self.blocks.of[at]), (at,), (self.labels[at],))

    def block(self, at: int) -> Party:
        return Party(at, tuple(self._members[at]), (self.blocks.labels[at],))

    def called(self, label: Any, argument: str) -> Party:
        """A variant goes before a block with the same label."""
        variants, blocks = self._positions
        if is_hashable(label) and (label in variants or label in blocks):
            return self.variant(variants[label]) if label in variants else self.block(blocks[label])
        raise InputError(
            f"{argument} has {shown(label)}, which is no variant or block; the variants are "
            f"{listed(variants, most=3)}, and the blocks {listed(blocks, most=3)}"
        )

    def joined(self, parties: Iterable[Party]) -> list[Party]:
        """One for each of their blocks."""
        by_block: dict[int, list[Party]] = {}
        for party in dict.fromkeys(parties):
            by_block.setdefault(party.block, []).append(party)
        joined = []
        for block, own in by_block.items():
            variants = tuple(sorted({at for party in own for at in party.variants}))
            labels = tuple(label for party in own for label in party.labels)
            is_whole = len(own) > 1 and len(variants) == len(self._members[block])
            joined.append(self.block(block) if is_whole else Party(block, variants, labels))
        return joined


Rule: TypeAlias = tuple[Party, Party]


def take_rules(
    requires: Any, excludes: Any, parties: Parties, found: list[list[Rule]]
) -> list[Rows]:
    """A row for each rule: its first party needs the second, or rules it out.

    ``found`` has the rules of each kind that a table's columns state.
    """
    groups = []
    kinds = [("requires", requires, -1, 0), ("excludes", excludes, 1, 1)]
    for (verb, pairs, sign, upper), own in zip(kinds, found, strict=True):
        if isinstance(pairs, str | Mapping) or not isinstance(pairs, Iterable):
            raise InputError(f"{verb} must be a list of pairs of variants, not {shown(pairs)}")
        given = (rule for pair in pairs for rule in _rules(pair, verb, parties))
        if rules := _merged([*own, *given], parties):
            sides = [party.variants for rule in rules for party in rule]
            sizes = list(map(len, sides))
            groups.append(
                Rows(
                    f"{RULE}{{}} {verb} {{}}",
                    [tuple(Verbatim(party.wording) for party in rule) for rule in rules],
                    np.cumsum([0, *sizes])[::2].tolist(),
                    np.fromiter(chain.from_iterable(sides), np.uint32),
                    Numbers(np.repeat(np.tile([1, sign], len(rules)), sizes)),
                    [(None, upper)] * len(rules),
                )
            )
    return groups


def _rules(pair: Any, verb: str, parties: Parties) -> Iterator[Rule]:
    ends = tuple(pair) if isinstance(pair, Iterable) and not isinstance(pair, str) else ()
    if len(ends) != 2:
        raise InputError(f"{verb} has {shown(pair)}, which is not a pair of variants")
    firsts, seconds = (
        [parties.called(label, verb) for label in (end if isinstance(end, list) else [end])]
        for end in ends
    )
    for first, second in product(firsts, seconds):
        if not set(first.variants).isdisjoint(second.variants):
            raise InputError(f"{verb} pairs {first.wording} with itself")
        yield first, second


def _merged(rules: list[Rule], parties: Parties) -> list[Rule]:
    """What one party names of a block is one party. So are all of a block's that name the same."""
    seconds: dict[Party, list[Party]] = {}
    for first, second in rules:
        seconds.setdefault(first, []).append(second)
    each = [(first, second) for first, own in seconds.items() for second in parties.joined(own)]
    firsts: dict[tuple[int, Party], set[int]] = {}
    for first, second in each:
        firsts.setdefault((first.block, second), set()).update(first.variants)
    for at, (first, second) in enumerate(each):
        whole = parties.block(first.block)
        if len(firsts[first.block, second]) == len(whole.variants) > 1:
            each[at] = whole, second
    return list(dict.fromkeys(each))
