"""The one road for tables. ``docs/tables.md`` has the layouts and the rules.

A text, a sheet of a workbook and a data frame each become a ``Grid``. A ``Table`` gives its columns
their roles, and the reader of a layout takes the columns that it needs. ``accounting`` and
``surroundings`` then look at all that is left, and stop the run where it could change the answer.
"""
