"""The columns of a table of blocks or nodes that a schedule has limits on."""

from __future__ import annotations

from ..._errors import shown
from .table import Table

SCHEDULE_OPTIONS = ["periods", "discount", "lower", "upper"]


def take_resources(table: Table) -> dict[str, int]:
    """The column of each name that has a limit."""
    options, places = table.options, {}
    if options.periods is None or not (options.lower or options.upper):
        hints = options.hint("periods"), options.limit_hint("HEADING")
        table.refuse(
            None, "a schedule needs its periods and a limit; pass {} and {}".format(*hints)
        )
    for name in {**(options.lower or {}), **(options.upper or {})}:
        if len(found := table.header.called(str(name))) != 1:
            table.refuse_header(
                f"a limit is on {shown(name)}, which is not one column; {table.listing()}"
            )
        table.roles.setdefault(found[0], "resource")
        table.numeric.add(found[0])
        places[name] = found[0]
    return places
