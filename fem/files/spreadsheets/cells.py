"""The raw cells of a CSV file or a workbook, before any heading or number is interpreted."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from itertools import islice
from typing import Any, NamedTuple

from fem.errors import InputError
from fem.files.text import FilePath, read_bytes, read_text
from fem.limits import MAX_FILE_BYTES, MAX_TABLE_ROWS

MAX_TABLE_CELLS = 10_000_000
# The comma comes last, so that one column of decimal commas stays one column.
DELIMITERS = "\t;|,"

_GUARDED = re.compile(r"'+\s*[=+@-]")

Line = tuple[int, list[Any]]


class Percentage(float):
    """A cell shown as a percentage. Its value is already the plain ratio."""


class Unreadable(NamedTuple):
    """A cell with no value to give, which matters only if its column is wanted."""

    cause: str


def is_workbook(path: FilePath) -> bool:
    """Judge by content, because a renamed file keeps its format."""
    start = read_bytes(path)[:4]
    if start == b"\xd0\xcf\x11\xe0":
        raise InputError("is an old or password-protected workbook; save it as plain .xlsx or CSV")
    return start == b"PK\x03\x04"


def delimited_text(path: FilePath) -> tuple[str, str]:
    """The file's text, and the delimiters it may use: one, if a `sep=` line names it."""
    text = read_text(path).rstrip("\x1a")
    if declared := re.match(r'\s*"?sep=([^\w\n"])"?[;,\t ]*\n', text, re.IGNORECASE):
        return "\n" * declared[0].count("\n") + text[declared.end() :], declared[1]
    return text, DELIMITERS


def text_lines(text: str, delimiter: str) -> Iterator[Line]:
    """The rows that hold something, numbered as an editor numbers them."""
    return _filled(_split(re.sub(rf'" +(?=[{re.escape(delimiter)}\n])', _trimmed_quote, text), delimiter))


def _trimmed_quote(match: re.Match[str]) -> str:
    # Spaces after a closing quote are padding. An opening quote follows a delimiter or a space.
    before = match.string[match.start() - 1 : match.start()]
    return match[0] if before in DELIMITERS + ' \n"' else '"'


def _split(text: str, delimiter: str) -> Iterator[Line]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True)
    number = 1
    try:
        for cells in reader:
            # The apostrophe is how a CSV file keeps text from being taken for a formula.
            yield number, [cell[1:] if _GUARDED.match(cell) else cell for cell in cells]
            number = reader.line_num + 1
    except csv.Error as error:
        cause = f"cannot be split into cells ({error}); check that its quotation marks are paired"
        raise InputError(cause, f"row {number}") from None


def _filled(lines: Iterable[Line]) -> Iterator[Line]:
    count = 0
    for number, cells in lines:
        cells = [cell.strip().strip("\ufeff\u200b") if isinstance(cell, str) else cell for cell in cells]
        while cells and cells[-1] == "":
            cells.pop()
        if cells:
            count += len(cells)
            _require_size(number, count)
            yield number, cells


def _require_size(rows: int, cells: int) -> None:
    if rows > MAX_TABLE_ROWS or cells > MAX_TABLE_CELLS:
        raise InputError(f"is past the limit of {MAX_TABLE_ROWS:,} rows or {MAX_TABLE_CELLS:,} cells")


class Workbook:
    """An xlsx file, read one sheet at a time."""

    def __init__(self, path: FilePath) -> None:
        self._data = read_bytes(path)
        with _refusing_damage():
            if (
                sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(self._data)).filelist)
                > MAX_FILE_BYTES
            ):
                raise InputError(f"unpacks to more than the limit of {MAX_FILE_BYTES // 10**6} MB")
            with self._open(values=True) as book:
                self.names: list[str] = [sheet.title for sheet in book.worksheets]
                self.visible = [sheet.title for sheet in book.worksheets if sheet.sheet_state == "visible"]

    def lines(self, name: str) -> list[Line]:
        """The rows that hold something. Cells that are only formatted do not count, however far off."""
        # One view of a workbook holds what was typed, the other the saved results of formulae.
        with _refusing_damage(), self._open(values=False) as formulae, self._open(values=True) as results:
            formulae[name].reset_dimensions()
            typed, count = {}, 0
            for number, row in enumerate(formulae[name].iter_rows(values_only=True), 1):
                if filled := len(row) - row.count(None):
                    *_, last = islice((i for i, cell in enumerate(row) if cell is not None), filled)
                    typed[number], count = row[: last + 1], count + last + 1
                _require_size(number, count)
            if not typed:
                return []
            rows = results[name].iter_rows(max_row=max(typed), max_col=max(map(len, typed.values())))
            lines = ((n, list(map(_value, row, typed[n]))) for n, row in enumerate(rows, 1) if n in typed)
            return list(_filled(lines))

    def _open(self, *, values: bool) -> Any:
        from openpyxl import load_workbook

        return closing(load_workbook(io.BytesIO(self._data), read_only=True, data_only=values))


@contextmanager
def _refusing_damage() -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)
            yield
    except InputError:
        raise
    except Exception:  # The zip, XML and workbook layers raise every type there is.
        raise InputError("is not a readable .xlsx workbook; save it again as .xlsx or CSV") from None


def _value(cell: Any, typed: Any) -> Any:
    value = cell.value
    if value is None:
        if typed not in (None, "") and cell.data_type != "str":
            return Unreadable("the formula has no saved result; open the file in a spreadsheet and save it")
        return ""
    if cell.data_type == "e":
        return Unreadable(f"the cell shows the error {value}; correct its formula")
    if isinstance(value, str | bool):
        return str(value)
    if not isinstance(value, int | float):
        return Unreadable(
            f"the cell holds a date or time ({value}); format it as a number or text and retype it"
        )
    return Percentage(value) if "%" in re.sub(r'"[^"]*"|\\.', "", cell.number_format or "") else value
