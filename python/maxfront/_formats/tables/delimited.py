"""Delimited text as a sheet."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property

from ... import _core
from ..._errors import ParseError
from ..._intake.options import is_delimiter
from ..._intake.tables.grid import Column, Grid, Sheet
from ..._intake.tables.headers import HEADER_LINES, Header
from ..source import Source, faults_in

#: The header must end within this many bytes.
_HEADER_BYTES = 1 << 20
_DELIMITERS = ",;\t|"
_SEP_LINE = re.compile(rb'"?sep=(.)', re.IGNORECASE)


class DelimitedSheet(Sheet):
    def __init__(self, source: Source) -> None:
        self._source, self.place = source, str(source.path)

    def grid(self, header: Header | None = None) -> Grid:
        """Only the header says what the delimiter is."""
        assert header is not None
        with faults_in(self.place):
            columns, lines, widths = _core.split_table(
                self._source.text, ord(header.delimiter or ","), header.end
            )
        return Grid(list(map(Column, columns)), lines, widths)

    def headers(self) -> Iterator[Header]:
        """Each of the first rows, as each delimiter would split it."""
        return iter(self._headers)

    @cached_property
    def _headers(self) -> list[Header]:
        head, delimiter = self._source.text[:_HEADER_BYTES], self._source.options.delimiter
        if (stated := _SEP_LINE.match(head)) and is_delimiter(stated[1].decode(errors="replace")):
            delimiter = delimiter or stated[1].decode()
        headers = []
        for line in range(1, len(head.split(b"\n", HEADER_LINES - 1)) + 1):
            for each in delimiter or _DELIMITERS:
                with suppress(ParseError):
                    cells, end = _core.table_row(head, ord(each), line)
                    headers.append(Header.of(line, end, cells.to_list(), each))
        return list(filter(None, headers))

    def line_name(self, line: int) -> str:
        return f"line {line}"
