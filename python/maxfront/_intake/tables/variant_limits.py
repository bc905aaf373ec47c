"""The limits of a table of variants, from its own rows, a second table, arguments and options."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np

from ..._data.numbers import Numbers
from ..._data.rows import Rows
from ..._data.variants import VariantData
from ..._errors import InputError, listed, shown
from ..headings import plain, words_of
from ..numbers import FINITE
from ..rows import take_row_bounds
from ..soft_limits import chains_in, softened
from ..variants import RESOURCE_ROW
from .content import NO, YES, Content, is_nothing
from .frames import spelled
from .grid import EMPTY, Kind
from .labels import LabelColumn
from .layouts import BOUND_WORDS
from .limit_rows import held_in, mask_of
from .limits import StatedLimit, read_limits, stated_bounds
from .numbers import NumberColumn
from .table import Table

#: What has a limit: a column of numbers, or a column and one of its labels.
Key: TypeAlias = int | tuple[int, Any]
_MONEY = re.compile(r"[(\[]([^()[\]]*(?:[$€£¥₹₴]|EUR|USD|GBP|CHF)[^()[\]]*)[)\]]\s*$")


class VariantLimits:
    """Which columns have limits is known at once, and their numbers once the others' roles are."""

    def __init__(
        self,
        table: Table,
        in_rows: list[int],
        given: Mapping[Key, StatedLimit],
        second: Table | None,
    ) -> None:
        self._table, self._in_rows = table, in_rows
        #: For each limit on the total of a column over a kind, the column that has its label.
        self._owners: dict[Key, int] = {}
        unlimited = StatedLimit(None, None, set(), table, None)
        self._stated: dict[Key, StatedLimit] = dict.fromkeys(in_rows, unlimited)
        others = read_limits(second, may_be_soft=True) if second else {}
        found = [(self._key(name, own.table.where(own.row)), own) for name, own in others.items()]
        for key, limit in found:
            _check_money(table, key, limit)
        for key, limit in [*given.items(), *found]:
            if key in self._stated:
                name = table.name(key if isinstance(key, int) else key[0])
                limit.table.refuse(limit.row, f"the limits of {shown(name)} are stated twice")
            self._stated[key] = limit
        self._options = {
            (self._option_key(name, bound), bound): number
            for bound in BOUND_WORDS
            for name, number in (getattr(table.options, bound) or {}).items()
        }
        for key, _ in self._options:
            self._stated.setdefault(key, unlimited)
        #: The columns of the resources, and those whose labels are counted.
        self.resources = sorted(key for key in self._stated if isinstance(key, int))
        self._kinds = [key for key in self._stated if isinstance(key, tuple)]
        self._keys: list[Key] = [*self.resources, *self._kinds]
        self.counted = [self._owners.get(key, key[0]) for key in self._kinds]
        #: Those that are added up over a kind.
        self.summed = sorted({key[0] for key in self._kinds if key in self._owners})
        repeated = Counter(table.headings)
        for at in (at for at in self.resources if repeated[table.headings[at]] > 1):
            table.refuse_header(f"more than one column is called {shown(table.headings[at])}")

    def _key(self, name: Any, place: str) -> Key:
        """For a heading, or a heading and a label, as in ``region: north`` or ``hours: Ann``."""
        header = self._table.header
        heading, *label = name if isinstance(name, tuple) and len(name) == 2 else [name]
        if not (label or header.called(spelled(heading))):
            heading, *label = re.split(r"\s*[:=]\s*", spelled(heading), maxsplit=1)
        if len(places := header.called(spelled(heading))) != 1:
            count = "no column" if not places else "more than one column"
            cause = f"{shown(heading)} is {count} of the variants; {self._table.listing()}"
            for at in self._columns_with(heading)[:1]:
                kind, own = self._table.name(at), spelled(heading)
                cause += (
                    f"; to limit a column's total over the variants whose {kind} it is, write "
                    f"{shown(f'HEADING: {own}')}, and for their number {shown(f'{kind}: {own}')}"
                )
            raise InputError(f"{place}: {cause}")
        if not label:
            return places[0]
        key, owners = (places[0], label[0]), self._columns_with(label[0])
        if owners and places[0] not in owners and Content(self._table, places[0]).is_numeric:
            if len(owners) > 1:
                both = listed(map(self._table.name, owners))
                raise InputError(
                    f"{place}: {shown(label[0])} stands under {both}; rename it in one"
                )
            self._owners[key] = owners[0]
        return key

    def _columns_with(self, label: Any) -> list[int]:
        table = self._table
        places = (at for at in table.span if at not in table.ignored)
        return [at for at in places if len(table[at].rows_with(spelled(label)))]

    def _option_key(self, name: Any, option: str) -> Key:
        return self._key(name, f"{self._table.where()}, {self._table.options.hint(option)}")

    def read(self, rows: dict[str, int]) -> None:
        """The numbers in the table's own ``rows``, and then those of the options."""
        table = self._table
        parts = {role: table.part(mask_of(table, {role: row})) for role, row in rows.items()}
        table.reading.read[table.sheet] += [
            f"{table.line(r)} as {held_in(s)}" for s, r in rows.items()
        ]
        for at in self._in_rows:
            columns = {own: NumberColumn.of(parts[own], at) for own in BOUND_WORDS if own in parts}
            bounds = {bound: stated_bounds(column, bound)[0] for bound, column in columns.items()}
            forms = set().union(*(column.forms() for column in columns.values()))
            self._stated[at] = StatedLimit(
                bounds.get("lower"), bounds.get("upper"), forms, table, None
            )
        for role in parts.keys() - BOUND_WORDS.keys():
            self._read_soft_row(role, parts[role])
        for (key, bound), number in self._options.items():
            forms = self._stated[key].forms or {Kind.NUMBER}
            self._stated[key] = self._stated[key]._replace(**{bound: number}, forms=forms)

    def _read_soft_row(self, role: str, row: Table) -> None:
        for at in (at for at in row.span if not is_nothing(row.cell(0, at))):
            if at in self._stated:
                limit = self._stated[at]._replace(table=row, row=0)
                self._stated[at] = (
                    limit._replace(carry=row.cell(0, at))
                    if role == "carry"
                    else limit._replace(penalty=stated_bounds(NumberColumn.of(row, at), role)[0])
                )
            elif row.roles.get(at) not in ("block", "variant") and row.cell(0, at).strip("0.,"):
                row.refuse(
                    0, f"{row.said(0, at)}, but it has no limit; give it one, or empty this cell"
                )

    @property
    def bounds(self) -> set[str]:
        """The sides on which there is any limit."""
        each = self._stated.values()
        return {side for own in each for side in BOUND_WORDS if getattr(own, side) is not None}

    def usage(self, table: Table, headings: Sequence[Any]) -> list[Rows]:
        """``table`` has only the rows of variants."""
        rows = []
        for at in self.resources:
            limit, name = self._stated[at], headings[at]
            numbers = NumberColumn.of(table, at).in_one_unit(limit.forms).checked(FINITE)
            is_used = numbers.with_signs != 0
            items = np.flatnonzero(is_used).astype(np.uint32)
            both = take_row_bounds([limit.lower], [limit.upper], [name])
            rows.append(
                Rows(RESOURCE_ROW, [(name,)], [0, len(items)], items, numbers.where(is_used), both)
            )
        return rows

    def counts(self, blocks: LabelColumn, headings: Sequence[Any]) -> list[Rows]:
        """A row for each limit on the variants of a kind: their number, or a total."""
        columns = {at: _kinds(blocks, at) for at in set(self.counted)}
        amounts = {at: NumberColumn.of(blocks.table, at) for at in self.summed}
        ones = Numbers(np.ones(len(blocks.codes), np.int64))
        rows = []
        for at, label in self._kinds:
            limit, name = self._stated[at, label], (headings[at], label)
            column = columns[self._owners.get((at, label), at)]
            if (code := column.find([spelled(label)])[0]) < 0:
                cause = f"no variant has {shown(label)} under {shown(headings[at])}"
                limit.table.refuse(
                    limit.row, f"{cause}; they have {listed(column.labels, most=20)}"
                )
            if (at, label) in self._owners:
                title = "the limit on the {} of {}"
                numbers = amounts[at].in_one_unit(limit.forms).checked(FINITE)
            else:
                title, numbers = "the limit on variants whose {} is {}", ones
            is_used = (column.codes == code) & (numbers.with_signs != 0)
            items = np.flatnonzero(is_used).astype(np.uint32)
            both = take_row_bounds([limit.lower], [limit.upper], [name])
            rows.append(
                Rows(
                    title,
                    [name],
                    [0, len(items)],
                    items,
                    numbers.where(is_used),
                    both,
                    is_named=True,
                )
            )
        return rows

    def softened(self, data: VariantData, penalty: Any, carry: Any) -> VariantData:
        """``data`` has the rows of ``usage`` and ``counts``. The arguments are those of
        ``from_frame``, which go before the table, as the options do."""
        options = self._table.options
        names = dict(
            zip(self._keys, (own.name for own in data.limits if not own.group.is_rule), strict=True)
        )

        def named(name: Any, option: str) -> Any:
            return names.get(self._option_key(name, option), name)

        prices = {
            names[key]: own.penalty for key, own in self._stated.items() if own.penalty is not None
        }
        prices |= {named(name, "penalty"): own for name, own in (options.penalty or {}).items()}
        chains = [[named(name, "carry") for name in own] for own in chains_in(options.carry)]
        chains = chains_in(carry) or chains or [list(map(names.get, own)) for own in self._chains()]
        return softened(data, prices | dict(penalty), chains)

    def _chains(self) -> list[list[Key]]:
        """From the cells that say where the rest of each limit goes."""
        following: dict[Key, Key] = {}
        for key in self._keys:
            limit = self._stated[key]
            if is_nothing(limit.carry) or limit.carry.casefold() in NO:
                continue
            if (then := self._successor(key)) is None:
                continue
            for own in key, then:
                if own not in self._stated or self._stated[own].upper is None:
                    limit.table.refuse(
                        limit.row,
                        f"{self._name(own)} has no upper limit to carry over; give it one",
                    )
            if then in following.values():
                limit.table.refuse(
                    limit.row, f"two limits carry over to {self._name(then)}; chain them"
                )
            following[key] = then
        chains = [[key] for key in following if key not in following.values()]
        for chain in chains:
            while chain[-1] in following:
                chain.append(following.pop(chain[-1]))
        for key in following:
            limit = self._stated[key]
            limit.table.refuse(
                limit.row, f"the rest of {self._name(key)} would carry over in a circle"
            )
        return chains

    def _successor(self, key: Key) -> Key | None:
        """A yes stands for the next resource whose heading differs only in its digits, if any."""
        limit, headings = self._stated[key], self._table.headings
        if limit.carry.casefold() not in YES:
            return self._key(limit.carry, limit.table.where(limit.row))
        if isinstance(key, int):
            alike = [
                at for at in self.resources if words_of(headings[at]) == words_of(headings[key])
            ]
            later = [at for at in alike if _digits(headings[at]) > _digits(headings[key])]
            if len(alike) > 1:
                return min(later, key=lambda at: _digits(headings[at]), default=None)
        raise InputError(
            f"{limit.table.where(limit.row)}: it is open where the rest of {self._name(key)} goes; "
            f"in place of {shown(limit.carry)}, name the limit that gets it"
        )

    def _name(self, key: Key) -> str:
        return shown(self._table.headings[key] if isinstance(key, int) else key[1])


def _check_money(table: Table, key: Key, limit: StatedLimit) -> None:
    """A column and its limit may each have a unit of money in their headings."""
    bounds = [at for at, role in limit.table.roles.items() if role in BOUND_WORDS]
    headings = (
        [table.headings[key], *(limit.table.headings[at] for at in bounds)]
        if isinstance(key, int)
        else []
    )
    units = [_MONEY.search(own) for own in headings]
    for other in filter(None, units[1:] if units and units[0] else ()):
        if units[0] and plain(other[1]) != plain(units[0][1]):
            cause = f"{shown(units[0].string)} and {shown(other.string)} are in different units"
            limit.table.refuse(limit.row, f"{cause}; state both in one")


def _digits(heading: str) -> list[int]:
    """Its numbers, with a year first."""
    return sorted(map(int, re.findall(r"\d{1,9}", heading)), key=lambda own: own < 1000)


def _kinds(blocks: LabelColumn, place: int) -> LabelColumn:
    """In a file, an empty cell among a block's may be meant to repeat the one above."""
    table = blocks.table
    column = LabelColumn.of(table, place).settled()
    is_empty = column.codes == EMPTY
    is_open = (
        is_empty & np.isin(blocks.codes, blocks.codes[~is_empty]) & (not table.options.keeps_types)
    )
    for row in np.flatnonzero(is_open)[:1]:
        cause = f"{table.name(place)} is empty, and filled in another row of the same block"
        table.refuse(row, f"{cause}; fill it, with a dash if the variant is of no kind")
    return column.refuse_lists("give each kind a column of its own")
