"""Tables written as CSV or xlsx, in which numbers stay numbers and text never becomes a formula."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain
from numbers import Integral, Real
from pathlib import Path
from typing import Any

import numpy as np

from fem.errors import InputError, located
from fem.files.text import FilePath, replacing, write_text
from fem.limits import MAX_TABLE_ROWS

Rows = Iterable[Iterable[object]]

_DELIMITERS = {".csv": ",", ".tsv": "\t"}
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_LONGEST_CELL = 32_767
_LONGEST_TITLE = 31


class Marked(float):
    """A number that a workbook shows with a mark after it, such as *. In CSV it is the plain number."""

    mark: str

    def __new__(cls, value: float, mark: str = "") -> "Marked":
        marked = super().__new__(cls, value)
        marked.mark = mark
        return marked


def require_table_path(path: FilePath) -> str:
    """The path's suffix, if a table can be written under it. Call this before a long calculation."""
    suffix = Path(path).suffix.lower()
    if suffix not in (*_DELIMITERS, ".xlsx"):
        raise InputError("a table is written to a file ending in .csv, .tsv or .xlsx", file=str(path))
    return suffix


def write_table(path: FilePath, headings: Sequence[str], rows: Rows, *, sheet: str = "Table") -> None:
    """Write one table, in the format of the path's suffix. None and NaN leave a cell empty."""
    write_sheets(path, {sheet: (headings, rows)})


def write_sheets(path: FilePath, sheets: Mapping[str, tuple[Sequence[str], Rows]]) -> None:
    """Write (headings, rows) under each sheet name. Only xlsx holds more than one."""
    suffix = require_table_path(path)
    with located(file=path):
        if suffix == ".xlsx":
            _write_workbook(path, sheets)
            return
        if len(sheets) != 1:
            raise InputError(f"a {suffix} file holds one table, not {len(sheets)}; write to .xlsx")
    ((headings, rows),) = sheets.values()
    text = "".join(csv_line(row, delimiter=_DELIMITERS[suffix]) for row in chain([headings], rows))
    # Excel needs the mark to read accents; other programs do better without it.
    write_text(path, text if text.isascii() else "\ufeff" + text)


def csv_line(cells: Iterable[object], *, delimiter: str = ",") -> str:
    """One row with its line end. Floats keep every digit."""
    return delimiter.join(_csv_cell(_plain(cell)) for cell in cells) + "\n"


def _plain(cell: object) -> str | bool | int | float | None:
    if cell is None:
        return None
    if isinstance(cell, bool | np.bool_):
        return bool(cell)
    if isinstance(cell, Integral):
        return int(cell)
    if isinstance(cell, Real):
        return None if math.isnan(cell) else float(cell) + 0.0
    return _NOT_IN_XML.sub("\ufffd", str(cell))


def _csv_cell(cell: str | bool | int | float | None) -> str:
    if not isinstance(cell, str):
        return "" if cell is None else repr(cell).lower()
    if re.match(r"'*\s*[=+@-]", cell):
        cell = "'" + cell
    return '"' + cell.replace('"', '""') + '"' if re.search('[",;\t\r\n]', cell) else cell


def _write_workbook(path: FilePath, sheets: Mapping[str, tuple[Sequence[str], Rows]]) -> None:
    from openpyxl import Workbook

    book = Workbook()
    book.remove(book.active)
    for name, (headings, rows) in (sheets or {"Table": ((), ())}).items():
        _fill(book.create_sheet(_title(name, book.sheetnames)), headings, rows)
    with replacing(path) as scratch:
        book.save(scratch)


def _fill(sheet: Any, headings: Sequence[str], rows: Rows) -> None:
    from openpyxl.styles import Font

    for number, row in enumerate(chain([headings], rows), 1):
        if number > MAX_TABLE_ROWS:
            raise InputError(f"a sheet holds at most {MAX_TABLE_ROWS:,} rows; write to .csv")
        for position, given in enumerate(row, 1):
            value = _plain(given)
            if isinstance(value, str) or value in (math.inf, -math.inf):
                if len(str(value)) > _LONGEST_CELL:
                    raise InputError(f"a cell holds at most {_LONGEST_CELL:,} characters; write to .csv")
                sheet.cell(number, position, str(value)).data_type = "s"
            elif value is not None:
                written = sheet.cell(number, position, value)
                if isinstance(given, Marked) and (mark := given.mark.replace('"', "")):
                    written.number_format = f'General" {mark}"'
    for cell in sheet[1]:
        cell.font = Font(bold=True)
        sheet.column_dimensions[cell.column_letter].width = min(max(len(str(cell.value)) + 3, 13), 50)
    sheet.freeze_panes = "A2"


def _title(name: str, taken: Sequence[str]) -> str:
    """The nearest title that Excel accepts, and that no other sheet has."""
    stem = re.sub(r"[\\/*?:\[\]\s]", " ", str(_plain(name)))[:_LONGEST_TITLE].strip("' ") or "Table"
    title, count = stem, 1
    while title.lower() in map(str.lower, taken):
        count += 1
        title = f"{stem[: _LONGEST_TITLE - len(str(count)) - 1]} {count}"
    return title
