"""The cells in which a spreadsheet has an error, or no result."""

from __future__ import annotations

import re

from ..._core import UNCOMPUTED

#: As Excel and LibreOffice spell them in any language, also in the CSV files that they save.
_ERROR = re.compile(r"#(?:¡|¿)?[^\W\d][\w/.]*[!?]|#(?:N/[ADB]|NV|\u041d/\u0414|#{3,})|Err:5\d\d")
#: Every such cell has one of these.
MARKS = ["#", "Err:"]


def fault_in(cell: str) -> str | None:
    """The cause and the way out, to follow the name of the cell."""
    if cell == UNCOMPUTED:
        return (
            "is a formula that was saved without its result; open the workbook in a spreadsheet "
            "program, have it recalculate all formulas, and save it; or type in the number"
        )
    if _ERROR.fullmatch(cell):
        return f"is the error {cell[:40]!r}; mend the cell, or what it refers to"
    return None
