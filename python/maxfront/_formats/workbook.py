"""The sheets of an Excel workbook, as text with tabs between the cells."""

from __future__ import annotations

import csv
import datetime as dt
import io
import re
import zipfile
import zlib
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from decimal import Decimal
from typing import Any

from .._errors import ParseError, shown
from .sizes import check_size

#: A sheet is held as a full rectangle, from A1 to its last row and column. That may have this many
#: cells, and this many for each one that is filled.
_MOST_CELLS = 2_000_000, 20
#: Excel shows and saves this many digits. What lies beyond is the noise of its formulas.
_DIGITS = 15
_ADDRESS = re.compile(rb"""<(?:\w+:)?c\s[^<>]*?\br=["']([A-Z]{1,9})(\d{1,12})["'][^<>/]*>""")
#: The library takes an error, and a formula that was never computed, for an empty cell.
_ERROR = re.compile(rb"""(<c\s[^<>]*?\bt=["'])e(["'])""")
_UNSAVED = re.compile(rb"""<c( r="\w+")(?: s="\d+")?><f>[^<]*</f>(?:<v ?/>|<v></v>)?</c>""")


class Workbook:
    #: How a zip file starts.
    MARK = b"PK\x03\x04"

    def __init__(self, data: bytes) -> None:
        data = _checked(data)
        try:
            from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum
        except ImportError:
            cause = "a workbook needs the extra 'excel': pip install python-calamine"
            raise ParseError(None, cause) from None
        with _damage():
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = [s for s in self._book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
        self.names: list[str] = [sheet.name for sheet in sheets]
        self.visible = [s.name for s in sheets if s.visible == SheetVisibleEnum.Visible]
        self._rows: dict[str, list[list[Any]]] = {}

    def text(self, sheet: str, numeric: Collection[int] = (), rows: int | None = None) -> bytes:
        """A line for each row. Numbers in the columns ``numeric`` have no decimal mark, so that
        they say nothing about how those in text cells are spelled."""
        if sheet not in self._rows:
            with _damage():
                self._rows[sheet] = self._book.get_sheet_by_name(sheet).to_python(False)
        writer = csv.writer(text := io.StringIO(), delimiter="\t", lineterminator="\n")
        for row in self._rows[sheet][:rows]:
            writer.writerow([_cell(cell, at in numeric) for at, cell in enumerate(row)])
        return text.getvalue().encode()


def _cell(cell: Any, is_numeric: bool) -> str:
    if isinstance(cell, float):
        text = f"{cell:.0f}" if cell.is_integer() and abs(cell) <= 2**53 else f"{cell:.{_DIGITS}g}"
        if not (is_numeric and "." in text):
            return text
        sign, digits, exponent = Decimal(text).as_tuple()
        return f"{'-' * sign}{''.join(map(str, digits))}e{exponent}"
    if isinstance(cell, dt.datetime) and cell.time() == dt.time():
        cell = cell.date()
    return " ".join(str(cell).replace("\0", "").splitlines())


@contextmanager
def _damage() -> Iterator[None]:
    try:
        yield
    except (KeyboardInterrupt, MemoryError):
        raise
    except BaseException as error:  # A panic of the library is no Exception.
        raise ParseError(None, f"the workbook is damaged: {shown(str(error))}") from None


def _checked(data: bytes) -> bytes:
    """The same workbook, with text in the cells that have no value."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            check_size(sum(part.file_size for part in archive.infolist()), len(data))
            if "xl/workbook.xml" not in archive.namelist():
                raise ParseError(None, "this is a zip file, but no workbook; pass .xlsx or CSV")
            with zipfile.ZipFile(copy := io.BytesIO(), "w") as plain:
                for name in dict.fromkeys(archive.namelist()):
                    xml = _ERROR.sub(rb"\1str\2", archive.read(name))
                    _check_extent(xml)
                    plain.writestr(name, _UNSAVED.sub(rb'<c\1 t="str"><v>#UNCOMPUTED</v></c>', xml))
        return copy.getvalue()
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError) as error:
        raise ParseError(None, f"the workbook is damaged: {shown(str(error))}") from None


def _check_extent(xml: bytes) -> None:
    letters, rows, filled = b"", 0, 0
    for column, row in map(re.Match.groups, _ADDRESS.finditer(xml)):
        if (len(column), column) > (len(letters), letters):
            letters = column
        rows, filled = max(rows, int(row)), filled + 1
    columns = sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters)))
    if rows * columns > _MOST_CELLS[0] + _MOST_CELLS[1] * filled:
        cause = f"a sheet reaches to row {rows:,} and column {letters.decode()}"
        raise ParseError(None, f"{cause}, but has only {filled:,} cells; delete the stray ones")
