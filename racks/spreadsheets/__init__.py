"""Tables of names and numbers, read from CSV, TSV and xlsx files as people save them."""

from racks.spreadsheets.headings import Column
from racks.spreadsheets.numbers import NUMBER
from racks.spreadsheets.reader import Table, read_table, sheet_names

__all__ = ["NUMBER", "Column", "Table", "read_table", "sheet_names"]
