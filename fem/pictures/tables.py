"""What a summary is made of: tables and paragraphs, which the terminal, notebook and report each render."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from fem.arrays import Floats, Ints
from fem.model.unit_systems import SYSTEMS
from fem.pictures.wording import ShownUnit, moment_unit, number, unit_names

if TYPE_CHECKING:
    import pandas

_MOMENTS = {unit_names(units).moment: moment_unit(units) for units in SYSTEMS}
_IN_MOMENTS = re.compile(rf"(?:^|(?<=\()|(?<=rad, ))({'|'.join(_MOMENTS)})(?=(/rad)?\)?$)")


@dataclass(frozen=True)
class Table:
    """Cells are text, unrounded numbers, or None for a dash.

    digits: of the numbers as shown. formats: how to show the numbers of certain columns instead.
    alarms: the rows to show in red. name: its key among DataFrames, if that is not its caption.
    labels: columns that tell its rows from those of other tables of the same name.
    by_row: the columns whose unit is named by a cell of each row, and not by their heading.
    """

    caption: str
    headings: Sequence[str]
    rows: Sequence[Sequence[Any]]
    note: str = ""
    digits: int = 4
    formats: Mapping[int, Callable[[float], str]] = field(default_factory=dict)
    alarms: Collection[int] = ()
    name: str = ""
    labels: Mapping[str, str] = field(default_factory=dict)
    by_row: Collection[int] = ()

    def for_engineers(self) -> "Table":
        """With its moments in kNm or kip-in, as it is shown. DataFrames keep the model's units."""
        headings, rows = list(self.headings), [list(row) for row in self.rows]
        for column, heading in enumerate(headings):
            unit = _moment_in(heading)
            if unit and not any(
                isinstance(row[column], str) and re.search(r"\d", row[column]) for row in rows
            ):
                headings[column] = _IN_MOMENTS.sub(unit.name, heading)
                for row in rows:
                    row[column] = _divided(row[column], unit.size)
        for row in rows if self.by_row else ():
            for at, unit in [(at, unit) for at, cell in enumerate(row) if (unit := _moment_in(cell))][:1]:
                row[at] = _IN_MOMENTS.sub(unit.name, row[at])
                for column in set(self.by_row).intersection(range(len(row))):
                    row[column] = _divided(row[column], unit.size)
        return replace(self, headings=headings, rows=rows)

    def cells(self) -> list[list[str]]:
        """The rows as they are shown, wherever that is."""
        return [[self._shown(column, value) for column, value in enumerate(row)] for row in self.rows]

    def worded(self) -> list[bool]:
        """Which columns hold more words than numbers, and so go to the left."""
        return [
            sum(1 if isinstance(value, str) else -1 for value in column if value is not None) > 0
            for column in zip(*self.rows, strict=True)
        ]

    def _shown(self, column: int, value: Any) -> str:
        if value is None:
            return "–"
        if column in self.formats and not isinstance(value, str):
            return self.formats[column](value)
        return number(value, self.digits) if isinstance(value, float) else str(value)


def _moment_in(text: object) -> ShownUnit | None:
    """The unit in which to show the moments that a heading such as "M (N·mm)" stands for."""
    found = _IN_MOMENTS.search(text) if isinstance(text, str) else None
    return _MOMENTS[found[1]] if found else None


def _divided(value: Any, size: float) -> Any:
    return value if value is None or isinstance(value, str) else value / size


class Heading(NamedTuple):
    """A line that opens a part of a summary, and often holds its answer."""

    text: str


class Alarm(NamedTuple):
    """A paragraph that must not be missed."""

    text: str


Block = str | list[str] | Heading | Alarm | Table
"""A string is a paragraph, and a list of them is bulleted. A block with no text or rows is not shown."""


def dataframes(blocks: Iterable[Block]) -> dict[str, "pandas.DataFrame"]:
    """The tables among these blocks, by name, unrounded. Those of one name are joined."""
    try:
        import pandas
    except ImportError:
        raise ImportError("to_pandas needs pandas, which is optional: pip install pandas") from None

    parts: dict[str, list[pandas.DataFrame]] = {}
    for table in blocks:
        if isinstance(table, Table) and table.rows:
            rows = [[*table.labels.values(), *row] for row in table.rows]
            name = table.name or table.caption.lower().replace(" ", "_").replace("-", "_")
            parts.setdefault(name, []).append(
                pandas.DataFrame(rows, columns=[*table.labels, *table.headings])
            )
    return {name: pandas.concat(frames, ignore_index=True) for name, frames in parts.items()}


def largest_rows(values: Floats, most: int | None) -> tuple[Ints, str]:
    """All rows or, of more than `most`, those that hold each column's extremes; and a note to say so."""
    if most is None or len(values) <= most:
        return np.arange(len(values)), ""
    ranks = np.argsort(-np.abs(values), axis=0, kind="stable")[: max(1, most // (2 * values.shape[1]))]
    rows = np.unique([*ranks.ravel(), *values.argmin(0), *values.argmax(0)])
    return rows, f"The {len(rows)} of {len(values):,} rows that hold the extremes of each column."


def first_rows(count: int, most: int | None) -> tuple[range, str]:
    """All rows or the first `most`; and a note to say so."""
    if most is None or count <= most:
        return range(count), ""
    return range(most), f"The first {most} of {count:,} rows."


def notes_shown(notes: Sequence[str]) -> Iterator[Block]:
    """A note that opens in capitals is an alarm."""
    yield from (Alarm(note) for note in notes if note[:6].isupper())
    yield [note for note in notes if not note[:6].isupper()]
