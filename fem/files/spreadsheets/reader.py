"""From a file's cells to the wanted columns, in the wanted units."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, NamedTuple

from fem.errors import InputError, listed, located
from fem.files.plausibility import warn
from fem.files.spreadsheets import cells as grid
from fem.files.spreadsheets.headings import (
    Column,
    Heading,
    bare_unit,
    check_headings,
    find_headings,
    merit,
    refuse_misspelt,
)
from fem.files.spreadsheets.numbers import NUMBER, NumberStyle, unit_size
from fem.files.text import FilePath
from fem.files.units import RATIO, convert, is_compound
from fem.model import SYSTEMS, finite, match_name

_NOTHING = {"", "-", "–", "—", "n/a"}
_SUMMARY = re.compile(
    r"(totals?|sum|mean( value)?|average|avg|median|st(d|andard)?\.? ?dev(\.|iation)?"
    r"|summe|mittelwert|moyenne|gemiddelde):?",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Table:
    """Rows keyed by column name, each row's place for messages, and each present column's heading unit."""

    rows: list[dict[str, Any]]
    places: list[str]
    units: dict[str, str]

    def column(self, name: str) -> list[Any]:
        """That column's value in each row."""
        return [row[name] for row in self.rows]


class _Source(NamedTuple):
    lines: list[grid.Line]
    sheet: str = ""
    delimiter: str = ""

    def place(self, row: int, heading: Heading | None = None) -> str:
        parts = (self.sheet and f"sheet {self.sheet!r}", row and f"row {row}", heading and heading.place)
        return ", ".join(str(part) for part in parts if part)


def sheet_names(path: FilePath) -> list[str]:
    """The visible sheets of a workbook. A text file has none."""
    with located(file=path):
        return grid.Workbook(path).visible if grid.is_workbook(path) else []


def read_table(
    path: FilePath,
    columns: Sequence[Column],
    *,
    units: str = "N-mm",
    sheet: str | None = None,
    decimal: str | None = None,
    ignore_others: bool = False,
    note_others: bool = False,
) -> Table:
    """Read these columns, converting numbers to `units`, in which bare numbers are taken to be.

    sheet: by default, the only sheet that has the columns.
    decimal: "." or ",", for a table whose cells do not show which mark it uses.
    ignore_others: pass over other columns, which are otherwise refused as likely misspellings.
    note_others: pass over them with a warning, and refuse only those that nearly spell a wanted one.
    """
    units = match_name("unit system", units, SYSTEMS)
    if decimal not in (None, ".", ","):
        raise InputError(f"the decimal mark must be '.' or ',', not {decimal!r}")
    with located(file=path):
        source = _from_workbook(path, columns, sheet) if grid.is_workbook(path) else _from_text(path, columns)
        top, headings = find_headings(source.lines, columns)
        with located(source.place(top)):
            if not headings:
                raise InputError("is empty")
            check_headings(headings, columns, ignore_others or note_others)
            headings, body = _take_unit_row(headings, [line for line in source.lines if line[0] > top])
            if not body:
                raise InputError("there are no rows below the headings")
            others = _others(headings, body, columns) if note_others else []
        _check_shape(source, headings, body, ignore_others)
        if others:
            warn([(source.place(top), f"passed over, as no such column is known: {listed(others)}")], path)
        return _converted(source, top, headings, body, columns, units, decimal)


def _from_text(path: FilePath, columns: Sequence[Column]) -> _Source:
    text, delimiters = grid.delimited_text(path)

    def fit(delimiter: str) -> tuple[bool, int, int]:
        with suppress(InputError):
            headings = find_headings(grid.text_lines(text, delimiter), columns)[1]
            return *merit(headings, columns), len(headings)
        return False, 0, text.count(delimiter)

    delimiter = max(delimiters, key=fit)
    return _Source(list(grid.text_lines(text, delimiter)), delimiter=delimiter)


def _from_workbook(path: FilePath, columns: Sequence[Column], sheet: str | None) -> _Source:
    book = grid.Workbook(path)
    names = book.visible if sheet is None else [match_name("sheet", sheet, book.names)]
    sources = [_Source(book.lines(name), name) for name in names]
    merits = [(*merit(find_headings(each.lines, columns)[1], columns), bool(each.lines)) for each in sources]
    complete = [repr(name) for name, (whole, *_) in zip(names, merits, strict=True) if whole]
    if len(complete) > 1:
        raise InputError(f"the sheets {listed(complete)} all hold such a table; name the one to read")
    return sources[merits.index(max(merits))] if sources else _Source([])


def _cell(cells: list[Any], heading: Heading) -> Any:
    return cells[heading.position] if heading.position < len(cells) else ""


def _dimension(heading: Heading) -> Any:
    return heading.column.dimension if heading.column else None


def _take_unit_row(headings: list[Heading], body: list[grid.Line]) -> tuple[list[Heading], list[grid.Line]]:
    """A first row with units under the numbers, and no names, belongs to the headings."""
    found = {h: _cell(body[0][1], h) for h in headings if h.column} if body else {}
    if not all(isinstance(cell, str) for cell in found.values()):
        return headings, body
    units = {heading: unit for heading, cell in found.items() if (unit := bare_unit(cell))}
    if not any(found.values()) or any(
        h.unit not in ("", u) or not _dimension(h) or re.match(r"\W*\d(?!/[a-z])", u)
        for h, u in units.items()
    ):
        return headings, body
    return [heading._replace(unit=units.get(heading, heading.unit)) for heading in headings], body[1:]


def _others(headings: list[Heading], body: list[grid.Line], columns: Sequence[Column]) -> list[str]:
    absent = [column for column in columns if all(heading.column != column for heading in headings)]
    others = [heading for heading in headings if not heading.column]
    for heading in others:
        has_numbers = any(re.match(r"\W*\d", str(_cell(cells, heading))) for _, cells in body)
        refuse_misspelt(heading, has_numbers, absent)
    return [f"{heading.text!r:.60}" for heading in others]


def _check_shape(
    source: _Source, headings: list[Heading], body: list[grid.Line], ignore_others: bool
) -> None:
    headed = {heading.position for heading in headings}
    last = headings[-1].position
    for number, cells in body:
        first = next(cell for cell in cells if cell != "")
        if isinstance(first, str) and _SUMMARY.fullmatch(first):
            raise InputError(
                f"{first!r} starts a summary, not a row of data; remove it", source.place(number)
            )
        for position, cell in enumerate(cells):
            # In text, a cell past the last heading shows that the row's cells have slipped.
            harmless = ignore_others and (position < last or not source.delimiter)
            if position not in headed and cell != "" and not harmless:
                fix = "with decimal commas, separate cells by semicolons" if source.delimiter == "," else ""
                cause = (
                    f"{cell!r:.40} in column {position + 1} has no heading; {fix or 'add one, or remove it'}"
                )
                raise InputError(cause, source.place(number))


def _converted(
    source: _Source,
    top: int,
    headings: list[Heading],
    body: list[grid.Line],
    columns: Sequence[Column],
    system: str,
    decimal: str | None,
) -> Table:
    numeric = [heading for heading in headings if _dimension(heading)]
    for heading in numeric:
        if _dimension(heading) == NUMBER:
            _drop_currency(body, heading)
    # Semicolons come from the spreadsheets that write a thousand as 1.000.
    presumed = None if source.delimiter == ";" else "."
    style = NumberStyle((_cell(cells, h) for _, cells in body for h in numeric), presumed, decimal)
    rows: list[dict[str, Any]] = [dict.fromkeys(column.name for column in columns) for _ in body]
    for heading in headings:
        if (column := heading.column) is None:
            continue
        number = top
        try:
            has_unit = heading.unit and column.dimension != NUMBER
            scale = unit_size(heading.unit, system, column.dimension) if has_unit else 1.0
            for row, (number, cells) in zip(rows, body, strict=True):  # noqa: B007
                row[column.name] = _value(_cell(cells, heading), column, style, scale, system)
        except InputError as error:
            raise InputError(error.cause, source.place(number, heading)) from None
    units = {heading.column.name: heading.unit for heading in headings if heading.column}
    return Table(rows, [source.place(number) for number, _ in body], units)


def _drop_currency(body: list[grid.Line], heading: Heading) -> None:
    """Take the sign off a column of prices, unless they are in several currencies."""
    texts = [cells for _, cells in body if isinstance(_cell(cells, heading), str) and _cell(cells, heading)]
    if len(signs := set("$€£¥") & set("".join(cells[heading.position] for cells in texts))) == 1:
        for cells in texts:
            cells[heading.position] = cells[heading.position].strip("".join(signs) + " \xa0")


def _value(cell: Any, column: Column, style: NumberStyle, scale: float, system: str) -> float | str | None:
    if isinstance(cell, grid.Unreadable):
        raise InputError(cell.cause)
    if cell == "" or (column.dimension and str(cell).lower() in _NOTHING):
        if column.optional:
            return None
        raise InputError("the cell has no value; fill it in, or remove the row")
    if column.dimension is None:
        return cell if isinstance(cell, str) else f"{cell:.15g}"
    if isinstance(cell, grid.Percentage):
        cell, scale = 100 * cell, unit_size("%", system, column.dimension)
    elif isinstance(cell, str) and column.dimension != NUMBER and is_compound(cell):
        cell, found = convert(cell, system, column.dimension)
        scale = 1.0 if found or column.dimension == RATIO else scale
    elif isinstance(cell, str):
        cell, unit = style.read(cell)
        scale = unit_size(unit, system, column.dimension) if unit else scale
    return float(finite("the value", finite("the value", cell) * scale))
