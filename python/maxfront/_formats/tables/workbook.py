"""The sheets of an Excel workbook."""

from __future__ import annotations

import io
import zipfile
import zlib
from functools import cached_property
from xml.etree import ElementTree

from ... import _core
from ..._errors import ParseError, shown
from ..._intake.tables.grid import Book, Column, Grid, Sheet
from ..._intake.tables.headers import Header
from ..sizes import check_size, most_unpacked
from ..source import faults_in

_FALSE = "0", "false"


class _Sheet(Sheet):
    name: str

    def __init__(self, book: _core.Workbook, place: str, name: str, is_visible: bool) -> None:
        self._book, self.name, self.is_visible = book, name, is_visible
        self.place = f"{place}, sheet {shown(name)}"

    @cached_property
    def _grid(self) -> Grid:
        with faults_in(self.place):
            rows, columns, formatted = self._book.sheet(self.name)
        each = zip(columns, formatted, strict=True)
        return Grid([Column(seen, held, flag) for (seen, held), flag in each], rows)

    def grid(self, header: Header | None = None) -> Grid:
        grid = self._grid
        return grid.take((grid.lines >= header.end).nonzero()[0]) if header else grid


def book_of(data: bytes, place: str) -> Book:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            _check_parts(archive, len(data))
            results = _results(archive.read("xl/workbook.xml"))
    except (
        *(zipfile.BadZipFile, zlib.error, ElementTree.ParseError),
        *(EOFError, LookupError, OSError, RuntimeError, ValueError),
    ) as error:
        raise ParseError(None, f"the workbook is damaged: {shown(str(error))}") from None
    book = _core.Workbook(data, results, most_unpacked(len(data)))
    return Book(place, [_Sheet(book, place, *each) for each in book.sheets], is_workbook=True)


def _check_parts(archive: zipfile.ZipFile, packed: int) -> None:
    if "xl/workbook.xml" not in archive.namelist():
        raise ParseError(None, "this is a zip file, but no workbook; pass .xlsx or CSV")
    check_size(sum(part.file_size for part in archive.infolist()), packed)
    # That also shows that no part is larger than it claims.
    if (name := archive.testzip()) is not None:
        raise ParseError(None, f"the workbook is damaged in its part {shown(name)}")


def _results(workbook: bytes) -> str:
    """What the workbook says of the results of its formulas. A program that writes formulas
    without computing them asks for a calculation at the next opening."""
    for settings in ElementTree.fromstring(workbook).iterfind("{*}calcPr"):
        is_manual = settings.get("calcMode") == "manual" and settings.get("calcOnSave") in _FALSE
        if is_manual or settings.get("calcCompleted") in _FALSE:
            return "stale"
        if settings.get("fullCalcOnLoad", "0") not in _FALSE:
            return "unknown"
    return "computed"
