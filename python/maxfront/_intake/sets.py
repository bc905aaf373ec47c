"""The one way in for families of sets."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Set
from contextlib import suppress
from itertools import chain
from typing import Any

import numpy as np

from .._data.labels import Labels
from .._data.sets import Family
from .._errors import InputError, shown
from .labels import are_ids, first_non_label, is_missing, label_list, take_labels
from .libraries import is_instance, is_sparse

#: Entries of a dense matrix that are looked at together, so that no large copy is made.
_BLOCK = 1 << 20


def take_sets(given: Any, elements: Any, nouns: tuple[str, str]) -> Family:
    """``nouns`` say what a set and an element are called."""
    if isinstance(given, Family):
        return given
    noun, part = nouns
    universe = None if elements is None else _universe(elements, f"{part}s")
    if is_instance(given, "pandas", "DataFrame"):
        rows = _universe(given.index, "the frame's index")
        if universe is not None and universe != rows:
            raise InputError(f"{part}s differs from the frame's index; leave it out")
        return _of_matrix(
            given.to_numpy(), rows, _universe(given.columns, "the frame's columns"), nouns
        )
    if is_instance(given, "polars", "DataFrame"):
        return _of_matrix(given.to_numpy(), universe, Labels(given.columns), nouns)
    if is_sparse(given) or (isinstance(given, np.ndarray) and given.ndim == 2):
        return _of_matrix(given, universe, Labels(range(given.shape[1])), nouns)
    if is_instance(given, "pandas", "Series"):
        labels, each = _universe(given.index, f"the index of the {noun}s"), list(given)
    elif isinstance(given, Mapping):
        labels, each = Labels(list(given)), list(given.values())
    elif isinstance(given, Iterable) and not isinstance(given, str | bytes | Set):
        each = list(given)
        labels = Labels(range(len(each)))
    else:
        raise InputError(f"{noun}s must be a list, a dict or a matrix, not {shown(given)}")
    lists = [_members(own, noun, label) for own, label in zip(each, labels, strict=True)]
    family = _of_lists(lists, universe, labels, nouns)
    _refuse_rows_of_a_matrix(each, family, universe, nouns)
    _refuse_names(
        [
            own if isinstance(own, str) else members
            for own, members in zip(each, lists, strict=True)
        ],
        labels,
        nouns,
    )
    return family


def _refuse_rows_of_a_matrix(
    given: list[Any], family: Family, universe: Labels | None, nouns: tuple[str, str]
) -> None:
    """Lists of one length that hold only 0 and 1 were hardly meant as those two elements."""
    if not all(isinstance(own, list | tuple | np.ndarray) for own in given):
        return
    if len(sizes := set(map(len, given))) != 1 or not all({*own} <= {0, 1} for own in given):
        return
    has_repeats = len(family.members) < len(given) * min(sizes)
    if has_repeats or (min(sizes) == 2 and universe is None and len(set(map(tuple, given))) > 1):
        noun, part = nouns
        raise InputError(
            f"each {noun} would be only the {part}s 0 and 1; for a matrix of {part}s by {noun}s, "
            f"pass a NumPy array, and for those {part}s, pass each {noun} as a set"
        )


def _refuse_names(given: list[Any], labels: Labels, nouns: tuple[str, str]) -> None:
    """A text is a set of its characters, unless it may be one element or a list of them."""
    texts = {at: own for at, own in enumerate(given) if isinstance(own, str)}
    others = [own for own in given if not isinstance(own, str)]
    members = set(chain.from_iterable(others)) if texts else set()
    for at, text in texts.items():
        is_run = text.isalpha() or text.isdigit()
        is_clear = is_run and (not others or (members.issuperset(text) and text not in members))
        if len(text) > 1 and not is_clear:
            noun, part = nouns
            raise InputError(
                f"{noun} {shown(labels[at])} is the text {shown(text)}, which may mean its "
                f"characters or not; pass a list of its {part}s, even of one"
            )


def _universe(elements: Any, name: str) -> Labels:
    is_unordered_or_text = isinstance(elements, Set | str)
    return Labels(
        take_labels(_members(elements, "", name) if is_unordered_or_text else elements, name)
    )


def _members(given: Any, noun: str, label: Any) -> list[Any]:
    if type(given) in (list, tuple):
        return given  # type: ignore[no-any-return]
    if isinstance(given, Counter):
        return list(given.elements())
    if isinstance(given, Set):
        # The order of a set of strings changes from run to run.
        with suppress(TypeError):
            return sorted(given)
    if not isinstance(given, Iterable) or getattr(given, "ndim", 1) != 1:
        raise InputError(f"{noun} {shown(label)} is {shown(given)}, which is no collection")
    return label_list(given)


def _of_lists(
    each: list[list[Any]], universe: Labels | None, labels: Labels, nouns: tuple[str, str]
) -> Family:
    starts, flat = np.cumsum([0, *map(len, each)]), list(chain.from_iterable(each))

    def refuse(member: Any, cause: str) -> InputError:
        holder = next(at for at, own in enumerate(each) if any(m is member for m in own))
        return InputError(f"{nouns[0]} {shown(labels[holder])} has {shown(member)}, {cause}")

    if (stray := first_non_label(flat)) is not None:
        raise refuse(flat[stray], "which is no label")
    if universe is None:
        union = list(dict.fromkeys(flat))
        universe = Labels(range(len(union)) if are_ids(union) else union)
    try:
        members = np.fromiter(map(universe.positions().__getitem__, flat), np.uint32, len(flat))
    except KeyError as error:
        raise refuse(error.args[0], f"which is not among the {nouns[1]}s") from None
    return Family.tidied(labels, universe, starts, members)


def _of_matrix(
    matrix: Any, universe: Labels | None, labels: Labels, nouns: tuple[str, str]
) -> Family:
    if len(matrix.shape) != 2:
        raise InputError(
            f"a matrix of {nouns[0]}s needs two dimensions, and its shape is {matrix.shape}"
        )
    rows = matrix.shape[0]
    elements = Labels(range(rows)) if universe is None else universe
    if len(elements) != rows:
        raise InputError(f"{nouns[1]}s has {len(elements)} labels for the matrix's {rows} rows")

    def refuse(row: int, column: int, entry: Any) -> InputError:
        return InputError(
            f"the matrix has {shown(entry)} for {nouns[1]} {shown(elements[row])} in {nouns[0]} "
            f"{shown(labels[column])}; it must be {nouns[1]}s by {nouns[0]}s, with only 0 and 1"
            + "; a table with a row for each set is read by mf.read"
            * isinstance(entry, str)
        )

    if is_sparse(matrix):
        matrix = matrix.tocsc()
        if not matrix.has_canonical_format or not matrix.data.all():
            matrix = matrix.copy()
            matrix.sum_duplicates()
            matrix.eliminate_zeros()
        if (is_wrong := matrix.data != 1).any():
            at = int(is_wrong.argmax())
            raise refuse(
                int(matrix.indices[at]),
                int(np.searchsorted(matrix.indptr, at, "right")) - 1,
                matrix.data[at],
            )
        return Family.tidied(labels, elements, matrix.indptr, matrix.indices[: matrix.indptr[-1]])
    sizes, members, step = (
        [np.zeros(1, np.int64)],
        [np.empty(0, np.uint32)],
        _BLOCK // max(rows, 1) + 1,
    )
    for first in range(0, len(labels), step):
        block = np.asarray(matrix[:, first : first + step]).T
        if block.dtype == object:
            # A missing cell of pandas cannot be compared.
            block = np.where(np.vectorize(is_missing, [bool])(block), np.nan, block)
        held = block == 1
        if not (is_right := held | (block == 0)).all():
            column, row = np.argwhere(~is_right)[0].tolist()
            raise refuse(row, first + column, block[column, row])
        sizes.append(np.count_nonzero(held, axis=1))
        members.append((np.flatnonzero(held) % max(rows, 1)).astype(np.uint32))
    return Family.tidied(labels, elements, np.concatenate(sizes).cumsum(), np.concatenate(members))
