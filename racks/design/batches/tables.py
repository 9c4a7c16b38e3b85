"""Load tables: the capacity of one make of rack over its spans, heights, levels and bays."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict, astuple, dataclass, replace
from functools import partial
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from fem.errors import InputError, located
from fem.files import FilePath, Marked, require_table_path, units, write_sheets
from fem.model import SYSTEMS, positive
from racks.description.fields import MAX_BAYS, MAX_LEVELS, require_size
from racks.description.rack import Rack
from racks.design import checking
from racks.design.batches.variants import (
    Batch,
    Progress,
    Settings,
    changed,
    design_each,
    qualifiers,
    spreadsheet,
)
from racks.design.results import ESTIMATE, Basis

MAX_CELLS = 500_000
Sizes = Sequence[float | str] | None


class _Shape(NamedTuple):
    """None stands for the file's own unequal bays or storeys."""

    bays: int
    levels: int
    first: float
    height: float | None
    span: float | None


@dataclass(frozen=True)
class Cell:
    """One rack of a table. `beam_load` is None if there is no capacity, for the `reason` given.

    Unless it is `complete`, the checks in `not_checked` were not made, and may allow less. An `estimate`
    rests on the single column alone. The `verdict` says both in words. `span` is between the uprights'
    centres, and `clear_span` between their faces. The other loads are as in a capacity's `rating`.
    """

    bays: int
    levels: int
    first: float
    height: float | None
    span: float | None
    beam_load: float | None = None
    limited_by: str = ""
    combination: str = ""
    method: str = ""
    verdict: str = "NO CAPACITY"
    not_checked: str = ""
    reason: str = ""
    complete: bool = False
    estimate: bool = False
    clear_span: float | None = None
    pallet_load: float | None = None
    level_load: float | None = None
    bay_load: float | None = None


@dataclass(frozen=True)
class LoadTable(Batch):
    """The cells, with the span changing fastest, and the rules that they follow."""

    cells: tuple[Cell, ...]
    units: str
    basis: Basis
    notes: tuple[str, ...]
    strict: bool = False

    @property
    def complete(self) -> bool:
        """Whether no check was left out of any cell."""
        return not any(cell.not_checked for cell in self.cells)

    def grid(self) -> tuple[list[float | None], list[list[Cell]]]:
        """The spans, and a row of cells across them for each shape of frame."""
        spans = list(dict.fromkeys(cell.span for cell in self.cells))
        return spans, [list(self.cells[at : at + len(spans)]) for at in range(0, len(self.cells), len(spans))]

    def to_dict(self) -> dict[str, Any]:
        """As plain data."""
        flags = {"complete": self.complete, "estimate": self.estimate, "strict": self.strict}
        about = {"units": self.units, **flags, "basis": asdict(self.basis), "notes": list(self.notes)}
        return about | {"cells": [dict(vars(cell)) for cell in self.cells]}

    def write(self, path: FilePath) -> None:
        """One row a cell, as .csv, .tsv or .xlsx. A workbook also has the grid and the rules."""
        sheets: dict[str, Any] = {"Loads": spreadsheet(Cell, self.cells, self.units, self._source)}
        if require_table_path(path) == ".xlsx":
            about = [("title", self.basis.title), ("source", self.basis.statement), ("units", self.units)]
            about += [
                ("method", ESTIMATE if self.estimate else "full frame"),
                ("occupancy", self.basis.occupancy),
            ]
            about += [("*", "in the grid: some checks were NOT MADE, and may allow less")] * (
                not self.complete
            )
            about += [*(("note", note) for note in self.notes), *self.basis.values.items()]
            sheets |= {"Grid": self._grid_sheet(), "Rules": (("rule", "value"), about)}
        write_sheets(path, sheets)

    def _grid_sheet(self) -> tuple[list[str], Iterator[list[Any]]]:
        spans, rows = self.grid()
        unit, estimate = SYSTEMS[self.units].length, " (ESTIMATE)" * self.estimate
        across = [(f"span {span:g} {unit}" if span else "beam_load") + estimate for span in spans]
        lines = (
            [
                *astuple(row[0])[:4],
                *map(_marked, row),
                _distinct(row, "not_checked"),
                _distinct(row, "verdict"),
            ]
            for row in rows
        )
        return ["bays", "levels", "first", "height", *across, "NOT CHECKED", "verdict"], lines


def load_table(
    rack: Rack,
    *,
    spans: Sizes = None,
    clear_spans: Sizes = None,
    heights: Sizes = None,
    first: Sizes = None,
    levels: Sequence[int] | None = None,
    bays: Sequence[int] | None = None,
    braced_to_top: bool = False,
    rules: str | None = None,
    method: str = "frame",
    occupancy: str | None = None,
    strict: bool = False,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress = None,
) -> LoadTable:
    """The capacity for every combination of these values. What is not given stays as in the rack.

    spans: between the uprights' centres. clear_spans: in their place, between the uprights' faces.
    heights: between levels. first: of the first level; with `heights` alone it is the same.
    braced_to_top: add a gate where the cross-aisle bracing would end below the top level.
    method: the full "frame", which "auto" means too, or the single "column" for an estimate.
    rules, occupancy, strict: as for `capacity`. workers, scheduler: as for a sweep.
    progress: told the number of cells done, and of all.
    """
    restack = any(given is not None for given in (heights, first, levels))
    with located(file=getattr(rack, "file", "")):
        rack, rules = checking.under_rules(rack, rules)
        settings = Settings.read(rack, rules, method, occupancy, strict)
        if restack and rack.levels.tolist() != rack.entry.levels:
            cause = "they move or remove a whole level, so the table's heights would not be the rack's"
            raise InputError(f"{cause}; list its true levels in rack.levels instead", "rack.overrides")
        if clear_spans is not None:
            spans = _to_centres(rack, spans, clear_spans)
        basis, shapes = settings.basis(rack), _shapes(rack, spans, heights, first, levels, bays)
    work = partial(_cell, partial(_shaped, rack, restack, braced_to_top), settings)
    cells, notes = design_each(
        work, shapes, lambda shape, why: Cell(**shape._asdict(), reason=why), workers, scheduler, progress
    )
    if width := _upright_width(rack):
        cells = [replace(cell, clear_span=cell.span and float(f"{cell.span - width:.12g}")) for cell in cells]
    return LoadTable(tuple(cells), rack.units, basis, notes, strict)


def _upright_width(rack: Rack) -> float | None:
    """What a span has beyond its clear length, if that is known and the same in every bay."""
    widths = rack.bays - rack.clear_lengths
    return float(widths[0]) if np.allclose(widths, widths[0]) else None


def _to_centres(rack: Rack, spans: Sizes, clear_spans: Sizes) -> list[float]:
    if spans is not None:
        raise InputError("give the spans between centres or clear, not both", "clear_spans")
    if (width := _upright_width(rack)) is None:
        cause = "they need uprights of one known width, from design.uprights.NAME.width or a shape"
        raise InputError(cause, "clear_spans")
    return [clear + width for clear in _sizes("clear_spans", clear_spans, rack.units)]


def _shaped(rack: Rack, restack: bool, braced_to_top: bool, shape: _Shape) -> Rack:
    """With `restack` the levels change, and the heights of the uprights and their bracing follow them."""
    changes: dict[tuple[str, ...], Any] = {}
    levels = rack.levels.tolist()
    if shape.span:
        changes["rack", "bays"] = [shape.span] * shape.bays
    if restack:
        levels = [shape.first + at * (shape.height or 0.0) for at in range(shape.levels)]
        changes |= {("rack", "levels"): levels, ("rack", "upright_height"): None}
    if rack.cross_aisle and (restack or braced_to_top):
        changes |= {("cross_aisle", key): None for key in ("levels", "level_load", "gates", "upright_height")}
        if braced_to_top:
            entry = rack.cross_aisle.entry
            changes["cross_aisle", "gates"] = max(
                math.ceil((levels[-1] - entry.first_brace) / entry.gate - 1e-6), 1
            )
    return changed(rack, changes)


def _cell(
    shaped: Callable[[_Shape], Rack], settings: Settings, shape: _Shape
) -> tuple[Cell, tuple[str, ...]]:
    found = checking.capacity(shaped(shape), **vars(settings))
    assessment, limit = found.assessment, found.limit
    cell = Cell(
        **shape._asdict(),
        beam_load=found.beam_load,
        limited_by=limit.name if limit and found.beam_load is not None else "",
        combination=limit.combination if limit and found.beam_load is not None else "",
        method=assessment.basis.method,
        verdict=found.verdict,
        **qualifiers(assessment),
        **found.terms,
    )
    return cell, assessment.notes


def _shapes(
    rack: Rack,
    spans: Sizes,
    heights: Sizes,
    first: Sizes,
    levels: Sequence[int] | None,
    bays: Sequence[int] | None,
) -> list[_Shape]:
    storeys = np.diff(rack.levels) if len(rack.levels) > 1 else rack.levels
    span, height = (
        float(each[0]) if np.allclose(each, each[0], rtol=1e-9, atol=0) else None
        for each in (rack.bays, storeys)
    )
    if span is None and spans is None and bays is not None:
        raise InputError("the rack's bays are unequal, so give the spans as well", "bays")
    if height is None and heights is None and (levels is not None or first is not None):
        raise InputError("the rack's storeys are unequal, so give the heights as well", "levels")
    axes: list[Sequence[Any]] = [
        [len(rack.bays)] if bays is None else _counts("bays", bays, MAX_BAYS),
        [len(rack.levels)] if levels is None else _counts("levels", levels, MAX_LEVELS),
        _sizes("first", first, rack.units) or [None if heights is not None else float(rack.levels[0])],
        _sizes("heights", heights, rack.units) or [height],
        _sizes("spans", spans, rack.units) or [span],
    ]
    require_size(math.prod(map(len, axes)), MAX_CELLS, "cells", "")
    return [_Shape(bays, count, low or high, high, span) for bays, count, low, high, span in product(*axes)]


def _counts(name: str, values: Sequence[int], most: int) -> list[int]:
    whole = np.ndim(values) == 1 and all(
        isinstance(each, int | np.integer) and 1 <= each <= most for each in values
    )
    if not (whole and len(values)):
        raise InputError(f"expected a list of whole numbers from 1 to {most}", name)
    return list(dict.fromkeys(map(int, values)))


def _sizes(name: str, values: Sizes, system: str) -> list[float]:
    if values is None:
        return []
    if np.ndim(values) != 1 or not len(values):
        raise InputError("expected a list of lengths", name)
    with located(name):
        sizes = (
            units.convert(each, system, units.LENGTH)[0] if isinstance(each, str) else each for each in values
        )
        return list(dict.fromkeys(float(f"{positive('a length', size):.12g}") for size in sizes))


def _marked(cell: Cell) -> float | None:
    """A number still, shown with a star if it rests on checks that were not made."""
    return Marked(cell.beam_load, "*") if cell.beam_load and not cell.complete else cell.beam_load


def _distinct(cells: Sequence[Cell], field: str) -> str:
    return "; ".join(dict.fromkeys(item for cell in cells for item in vars(cell)[field].split("; ") if item))
