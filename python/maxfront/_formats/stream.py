"""Files of bare numbers, whose counts say what follows."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from dataclasses import replace
from itertools import islice
from typing import Any, NoReturn, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._data.numbers import Numbers
from .._errors import ParseError, shown
from .._intake.graphs import MAX_IMPLIED_NODES
from .._problems.base import Problem
from .base import Format
from .source import Source

#: The positions of some numbers in a file, in any shape.
Places: TypeAlias = NDArray[np.intp]
Maker: TypeAlias = Callable[[], Problem]

#: As the core splits words: a vertical tab is no space.
_WORD = re.compile(rb"[^ \t\n\r\f]+")


class Misfit(ParseError):
    """The numbers do not fit a format. The line is only looked for if the user is told."""

    def __init__(self, position: int, cause: str) -> None:
        super().__init__(None, cause)
        self.position = position


class Stream:
    """Steps through the numbers. Laying out a problem notes places, and converts nothing."""

    def __init__(self, source: Source) -> None:
        #: The name of the problem to make, once that is chosen.
        self.problem = ""
        scaled, end = source.leading_numbers
        self._numbers, self._prose = Numbers.from_text(scaled), _WORD.match(source.text, end)
        self.first_line = source.words_in_first_line
        self.position = 0

    @property
    def left(self) -> int:
        return len(self._numbers) - self.position

    def take(self, name: str, *shape: int) -> Places:
        """The places of the next numbers, which the format calls ``name``."""
        size = math.prod(shape)
        if size > self.left:
            self._ended(name)
        self.position += size
        return np.arange(self.position - size, self.position).reshape(shape)

    def count(self, name: str, least: int = 0) -> int:
        """The next number, which must be whole."""
        if not self.left:
            self._ended(name)
        numbers, at = self._numbers, self.position
        number = (
            int(numbers.units[at]) * numbers.unit
            if numbers.unrounded is None
            else numbers.unrounded[at]
        )
        if number != int(number) or number < least:
            raise Misfit(at, f"{name} is {float(number):g}, which is no whole number from {least}")
        self.position += 1
        return int(number)

    def check_size(self, name: str, size: int, place: int) -> None:
        """For a count that the rest of the file need not back."""
        if size > (most := self.left + MAX_IMPLIED_NODES):
            raise Misfit(place, f"{name} is {size:,}, and this file allows {most:,} at most")

    def lists(
        self, noun: str, numbers: range, lead: int, part: str, within: range
    ) -> tuple[Places, Places, Places]:
        """A list for each of ``numbers``, as ``lead`` numbers, a count, and so many parts.

        Returns the place of each list, where its parts start among all parts, and those as their
        positions in ``within``.
        """
        floats, first, heads = self._numbers.floats(), self.position, []
        counts, at = floats.data, first
        for number in numbers:
            count = counts[at + lead] if at + lead < len(counts) else -1
            if not (0 <= count < len(counts) - at - lead and count == int(count)):
                self.position = at
                self.take(f"{noun} {number}", lead)
                self.take(f"{noun} {number}", self.count(f"the size of {noun} {number}"))
            heads.append(at)
            at += lead + 1 + int(count)
        self.position, places = at, np.array(heads, np.intp)
        is_part = np.ones(at - first, bool)
        for offset in range(lead + 1):
            is_part[places - first + offset] = False
        parts = floats[first:at][is_part] - within.start
        if (is_wrong := (parts < 0) | (parts >= len(within)) | (parts != np.floor(parts))).any():
            place = first + int(np.flatnonzero(is_part)[is_wrong.argmax()])
            raise Misfit(
                place,
                f"a {part} is {floats[place]:g}, which is not from {within[0]} to {within[-1]}",
            )
        return (
            places,
            np.append(0, floats[places + lead].cumsum()).astype(np.intp),
            parts.astype(np.intp),
        )

    def end(self, *, prose: bool = False) -> None:
        """Fails if anything is left, but for ``prose`` if that is allowed."""
        if self.left:
            raise Misfit(self.position, "there are more numbers than the counts before promise")
        if self._prose and not prose:
            raise Misfit(self.position, f"{self._word()} follows the last problem")

    def values(self, places: Places) -> NDArray[Any]:
        """The numbers at ``places``, exactly, and as integers if all of them are whole."""
        numbers = self._numbers
        if numbers.unrounded is not None:
            return numbers.unrounded[places]
        units, unit = numbers.units[places], numbers.unit
        if (
            units.dtype != object
            and unit.denominator < 2**63
            and not (units % unit.denominator).any()
        ):
            return Numbers(units[:0], unit.numerator).array(units // unit.denominator)
        is_whole = all(each % unit.denominator == 0 for each in units.ravel().tolist())
        exact = replace(numbers, units=units.ravel(), kind=int if is_whole else float).given()
        return np.array(exact, object).reshape(places.shape)

    def _word(self) -> str:
        return shown(self._prose[0].decode(errors="replace")) if self._prose else ""

    def _ended(self, name: str) -> NoReturn:
        if self._prose:
            raise Misfit(len(self._numbers), f"{self._word()} is not a number; expected {name}")
        raise Misfit(len(self._numbers) - 1, f"the file ends before the end of {name}")


def bare_format(
    name: str,
    problems: tuple[str, ...],
    first_line: tuple[int, ...],
    lay_out: Callable[[Stream], list[Maker]],
) -> Format:
    """A format that is recognised by the fact that its counts account for the whole file."""

    def laid_out(source: Source) -> tuple[Stream, list[Maker] | Misfit]:
        if lay_out not in source.layouts:
            stream = Stream(source)
            try:
                source.layouts[lay_out] = stream, lay_out(stream)
            except Misfit as misfit:
                source.layouts[lay_out] = stream, misfit.with_traceback(None)
        stream, outcome = source.layouts[lay_out]
        return stream, outcome

    def recognises(source: Source) -> bool:
        try:
            outcome = laid_out(source)[1]
        except ParseError:
            return False
        return isinstance(outcome, list) and bool(outcome)

    def reach(source: Source) -> float:
        stream = laid_out(source)[0]
        return stream.position / max(stream.position + stream.left, 1)

    def read(source: Source, problem: str) -> list[Maker]:
        stream, outcome = laid_out(source)
        if isinstance(outcome, Misfit):
            word = next(islice(_WORD.finditer(source.text), outcome.position, None))
            line = source.text.count(b"\n", 0, word.start()) + 1
            raise ParseError(line, f"{outcome.cause} (read as {name})")
        stream.problem = problem
        return outcome

    return Format(name, (), recognises, problems, read, first_line=first_line, reach=reach)
