"""The columns that a reader wants, and where a table's headings put them."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import KW_ONLY, dataclass, field
from functools import lru_cache
from typing import NamedTuple

from fem.errors import InputError, listed, nearest, unknown
from fem.files.spreadsheets.cells import Line
from fem.files.spreadsheets.numbers import FULL_WIDTH, unit_size
from fem.files.units import Dimension
from fem.model import folded

MAX_TITLE_ROWS = 100

_WITH_UNIT = (
    re.compile(r"(.+?)\s*[(\[](.*)[)\]]"),
    re.compile(r"(.+?)\s*(?:[/,]| in )\s*(.+)"),
    re.compile(r"(.+)[ _](\S+)"),
)


@dataclass(frozen=True)
class Column:
    """A column of text or, given a dimension, of numbers.

    An optional column may be absent or have empty cells, which read as None.
    """

    name: str
    dimension: Dimension | None = None
    _: KW_ONLY
    optional: bool = False
    aliases: Sequence[str] = field(default=(), hash=False)


class Heading(NamedTuple):
    position: int
    text: str
    column: Column | None
    unit: str = ""

    @property
    def place(self) -> str:
        return f"column {self.text!r:.60}"


def find_headings(lines: Iterable[Line], columns: Sequence[Column]) -> tuple[int, list[Heading]]:
    """The number and headings of the first row that names every required column, or else of the nearest."""
    best: tuple[int, list[Heading]] = (0, [])
    for _, (number, cells) in zip(range(MAX_TITLE_ROWS + 1), lines, strict=False):
        headings = [_heading(i, str(cell), columns) for i, cell in enumerate(cells) if cell != ""]
        if not best[1] or merit(headings, columns) > merit(best[1], columns):
            best = number, headings
        if merit(headings, columns)[0]:
            break
    return best


def merit(headings: Sequence[Heading], columns: Sequence[Column]) -> tuple[bool, int]:
    """Whether the headings are complete, and how many columns they name."""
    found = {heading.column.name for heading in headings if heading.column}
    return bool(found) and all(column.optional or column.name in found for column in columns), len(found)


def check_headings(headings: Sequence[Heading], columns: Sequence[Column], ignore_others: bool) -> None:
    """Refuse a column that is repeated, missing, or unknown and not to be ignored."""
    found: dict[str, Heading] = {}
    for heading in headings:
        if heading.column and (first := found.setdefault(heading.column.name, heading)) is not heading:
            raise InputError(
                f"{first.text!r} and {heading.text!r} head the same column; remove or rename one"
            )
    others = [heading.text for heading in headings if not heading.column]
    if found and others and not ignore_others:
        absent = [column.name for column in columns if column.name not in found]
        raise InputError(
            unknown("column", others[0], absent) if absent else f"remove the column {others[0]!r}"
        )
    missing = [repr(column.name) for column in columns if not column.optional and column.name not in found]
    if missing or not found:
        wanted = listed(missing or [repr(column.name) for column in columns], 12)
        seen = listed([f"{heading.text!r:.40}" for heading in headings], 12)
        raise InputError(f"no column is headed {wanted}; the nearest to a row of headings holds {seen}")


def refuse_misspelt(heading: Heading, has_numbers: bool, absent: Sequence[Column]) -> None:
    """Refuse an unknown heading that is all but the name of an absent column of its kind."""
    names = [column.name for column in absent if has_numbers or not column.dimension]
    stems = [
        heading.text,
        *(match[1] for pattern in _WITH_UNIT if (match := pattern.fullmatch(heading.text))),
    ]
    for stem in stems[:2]:
        if meant := nearest(stem.replace(" ", "_"), names, likeness=0.8):
            raise InputError(f"unknown column {heading.text!r}; did you mean {meant!r}?")


def bare_unit(text: str) -> str:
    """A unit without its brackets. A dash means that there is none."""
    text = text.strip()
    if text[:1] + text[-1:] in ("()", "[]"):
        text = text[1:-1].strip()
    return "" if text in ("-", "–", "—") else text.removeprefix("in ")


def _heading(position: int, cell: str, columns: Sequence[Column]) -> Heading:
    text = " ".join(cell.translate(FULL_WIDTH).split())
    if len(text) > 200:
        return Heading(position, text[:200], None)
    if column := _named(text, columns):
        return Heading(position, text, column)
    for pattern in _WITH_UNIT:
        match = pattern.fullmatch(text)
        if not (match and (column := _named(match[1], columns)) and column.dimension):
            continue
        # Without brackets, "load case" must not be taken for a load in units of "case".
        if pattern is _WITH_UNIT[0] or _is_unit(match[2], column.dimension):
            return Heading(position, text, column, bare_unit(match[2]))
    return Heading(position, text, None)


def _is_unit(text: str, dimension: Dimension) -> bool:
    try:
        return bool(unit_size(text, "N-mm", dimension))
    except InputError:
        return False


def _named(text: str, columns: Sequence[Column]) -> Column | None:
    """The column of exactly this name, or else the only one that differs in case and spacing."""
    names = [(name, column) for column in columns for name in (column.name, *column.aliases)]
    exact = [column for name, column in names if name == text]
    loose = {column.name: column for name, column in names if _key(name) == _key(text)}
    return exact[0] if exact else loose.popitem()[1] if len(loose) == 1 else None


@lru_cache(maxsize=4096)
def _key(name: str) -> str:
    return re.sub(r"[\s_-]", "", folded(name))
