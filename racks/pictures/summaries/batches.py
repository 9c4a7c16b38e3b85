"""Load tables and selections."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import astuple, fields

from fem.pictures import (
    Alarm,
    Block,
    Heading,
    Table,
    factor_text,
    first_rows,
    length_text,
    number,
    unit_names,
    weight_unit,
)
from racks.description.rating import TERMS
from racks.design import LoadTable, Selection
from racks.design.batches.options import Option
from racks.design.batches.tables import Cell
from racks.design.batches.variants import weights
from racks.design.results import ESTIMATE
from racks.pictures.summaries.design import rules_used

_MOST_REASONS, _MOST_NOTES, _CLOSEST, _CELL_WIDTH = 5, 10, 3, 8
_SHAPE = ("Bays", "Levels", "First", "Height")


def load_table_summary(found: LoadTable, *, most: int | None = None) -> Iterator[Block]:
    """The loads by span, each with a letter for the check that limits it."""
    units, (spans, rows) = unit_names(found.units), found.grid()
    limits = Counter(cell.limited_by for cell in found.cells if cell.limited_by)
    letters = {name: chr(ord("a") + at) for at, (name, _) in enumerate(limits.most_common())}

    def shown(cell: Cell) -> str:
        if cell.beam_load is None:
            return "none".rjust(_CELL_WIDTH)
        load = "*" * bool(cell.not_checked) + number(cell.beam_load, 6)
        return f"{load:>{_CELL_WIDTH}} {letters.get(cell.limited_by, '')}"

    if found.estimate:
        yield Alarm(f"Each load is {ESTIMATE}: the full frame may allow less.")
    yield _left_out((cell.not_checked for cell in found.cells if cell.beam_load is not None), "cells")
    kept, note = first_rows(len(rows), most)
    yield Table(
        f"Largest beam_load in {units.force}, by span in {units.length} ({found.basis})",
        [*_SHAPE, *((number(span, 6) if span else "–").rjust(_CELL_WIDTH) for span in spans)],
        [
            (row[0].bays, row[0].levels, row[0].first, row[0].height, *map(shown, row))
            for row in rows[: len(kept)]
        ],
        note,
        digits=6,
        name="grid",
    )
    yield "Limited by: " * bool(letters) + ", ".join(
        f"{letters[name]} {name} ({limits[name]})" for name in letters
    )
    if any(cell.beam_load for cell in found.cells):
        yield _in_pallets(rows[: len(kept)], found.units)
    yield from _reasons(
        "cells have no capacity", [cell.reason for cell in found.cells if cell.beam_load is None]
    )
    yield from _footer(found)


def _in_pallets(rows: Sequence[Sequence[Cell]], units: str) -> Table:
    """The same grid as a rack's user reads it."""

    def measured(length: float | None) -> str:
        return length_text(length, units) if length else "–"

    spans = [
        f"{measured(cell.clear_span)} clear" if cell.clear_span else measured(cell.span) for cell in rows[0]
    ]
    lines = [
        (
            row[0].bays,
            row[0].levels,
            measured(row[0].first),
            measured(row[0].height),
            *(_weights(cell, units) for cell in row),
        )
        for row in rows
    ]
    return Table(f"The same in {_terms(units)}, rounded down", [*_SHAPE, *spans], lines, name="in_pallets")


def _terms(units: str) -> str:
    return f"{weight_unit(units).name} per {' / '.join(TERMS)}"


def _weights(row: Cell | Option, units: str) -> str:
    sizes = " / ".join("–" if each is None else str(each) for each in weights(row, units))
    return "*" * bool(row.not_checked) + sizes if row.beam_load else "none"


def selection_summary(found: Selection, *, most: int | None = None) -> Iterator[Block]:
    """The options that pass and the near misses, or else the closest."""
    total = sum(map(len, (found.passing, found.near_misses, found.failing, found.unchecked)))
    listed = [*found.passing, *found.near_misses]
    closest = [] if listed else sorted(found.failing, key=lambda each: -(each.load_factor or 0.0))[:_CLOSEST]
    yield Heading(f"{len(found.passing)} of {total} combinations pass, by {found.by} ({found.basis}).")
    if found.estimate:
        yield Alarm(f"Each result is {ESTIMATE}: the full frame may allow less.")
    yield _left_out((each.not_checked for each in listed or closest), "options")
    for caption, options in (
        ("Passing", found.passing),
        (f"Near misses: they FAIL, within {found.margin:.0%} of the load", found.near_misses),
        ("The closest, which FAIL", closest),
    ):
        yield _options(caption, options, found.units, most)
    yield from _reasons("combinations could not be checked", [each.reason for each in found.unchecked])
    yield from _footer(found)


def records(found: LoadTable | Selection) -> Iterator[Table]:
    """Every field of every cell or option, as in the spreadsheets."""
    if isinstance(found, LoadTable):
        yield Table("Cells", [each.name for each in fields(Cell)], list(map(astuple, found.cells)))
        return
    for outcome in ("passing", "near_misses", "failing", "unchecked"):
        rows = list(map(astuple, getattr(found, outcome)))
        yield Table("Options", [each.name for each in fields(Option)], rows, labels={"outcome": outcome})


def _options(caption: str, options: Sequence[Option], units: str, most: int | None) -> Table:
    kept, note = first_rows(len(options), most)
    rows = [
        (
            *(each.upright, each.beam, each.connector, each.governing, each.ratio),
            None if each.beam_load is None else "*" * bool(each.not_checked) + number(each.beam_load, 6),
            *(_weights(each, units), each.weight, each.cost),
        )
        for each in options[: len(kept)]
    ]
    headings = ["Upright", "Beam", "Connector", "Governing check", "Ratio"]
    headings += [f"Capacity ({unit_names(units).force})", _terms(units), "Weight (kg)", "Cost"]
    return Table(
        caption, headings, rows, note, formats={4: factor_text, 7: "{:.1f}".format, 8: "{:.2f}".format}
    )


def _left_out(lists: Iterable[str], what: str) -> Block:
    partial = [names for names in lists if names]
    names = dict.fromkeys(name for each in partial for name in each.split("; "))
    return f"NOT CHECKED in {len(partial)} of the {what}, marked *: {', '.join(names)}" if partial else ""


def _reasons(what: str, reasons: list[str]) -> Iterator[Block]:
    distinct = [reason for reason, _ in Counter(reasons).most_common()]
    rest = len(distinct) - _MOST_REASONS
    yield f"{len(reasons)} {what}:" * bool(reasons)
    yield distinct[:_MOST_REASONS] + [f"and {rest} more reasons, which --out and --json give"] * (rest > 0)


def _footer(found: LoadTable | Selection) -> Iterator[Block]:
    yield rules_used(found.basis)
    rest = len(found.notes) - _MOST_NOTES
    yield [*found.notes[:_MOST_NOTES], *[f"and {rest} more notes, which --json gives"] * (rest > 0)]
