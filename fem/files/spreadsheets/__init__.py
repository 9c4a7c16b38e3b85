"""Tables of names and numbers, read from CSV, TSV and xlsx files as people save them."""

from fem.files.spreadsheets.headings import Column
from fem.files.spreadsheets.numbers import NUMBER
from fem.files.spreadsheets.reader import Table, read_table, sheet_names

__all__ = ["NUMBER", "Column", "Table", "read_table", "sheet_names"]
