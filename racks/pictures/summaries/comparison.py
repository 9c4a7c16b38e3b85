"""The cross-check: the simplified methods beside the full frame."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from fem.pictures import Alarm, Block, Heading, Table, factor_text, moment_text, number, unit_names
from racks.crosscheck.result import CRITICAL_FACTOR, Comparison, Loading, Row
from racks.methods.assumptions import Departure

CLOSE, FAR = 0.01, 0.05
"""An error below the first is given no side, and an unsafe one above the second is shouted."""
SMALL = 0.1
"""A moment below this share of the largest in its loading is given no percentage."""

_METHODS = {
    "davies": "Davies's substitute frame",
    "horne": "Horne's sway index",
    "southwell": "Southwell plot",
    "sway": "single column's sway and moments",
    "nonlinear_column": "non-linear column",
    "pallet": "pin-jointed estimate",
    "pallet_sway": "pin-jointed sway and forces",
}
_PART_OF = {"sway": "single_column", "pallet_sway": "pallet"}


def comparison_summary(found: Comparison, *, brief: bool = False) -> Iterator[Block]:
    """Each plane in turn."""
    for plane in filter(None, [found, found.cross_aisle]):
        yield from plane_summary(plane, brief=brief)


def plane_summary(found: Comparison, *, brief: bool = False) -> Iterator[Block]:
    """The critical factors, and each quantity where it is largest; in full, at each level of each loading."""
    critical, length = found.buckling["frame"], unit_names(found.units).length
    answer = "no critical factor" if critical is None else f"critical factor {factor_text(critical)}"
    if (sway := _size(found.sway_rows[0])) is not None:
        answer += f", sway at the top level {number(sway)} {length}"
    yield Heading(f"{found.plane.replace('_', '-').capitalize()} frame: {answer}")
    for loading in found.loadings:
        if loading.failure:
            yield Alarm(f"{loading_title(loading)}: NO STABLE SOLUTION: {loading.failure}")
    plane, solved = {"Plane": found.plane}, [loading for loading in found.loadings if not loading.failure]
    factors = _methods("Critical factor", "Factor", found.buckling_rows, "Error = method / full frame − 1.")
    yield replace(factors, labels=plane)
    yield [*_departures(found), *(note.replace("`", "") for note in found.notes), *_design_advice(found)]
    nonlinear = (
        [Loading((), found.nonlinear_column.rows)]
        if _needs_nonlinear(found) and found.nonlinear_column
        else []
    )
    if brief:
        if not nonlinear or _estimated(found.loadings[0].rows):
            yield from _envelope(solved, found.units)
        if nonlinear:
            yield from _envelope(nonlinear, found.units)
        return
    yield replace(_methods("Sway at the top level", f"Sway ({length})", found.sway_rows), labels=plane)
    titled = [(loading_title(each), each) for each in solved] + [
        ("With its real joints", each) for each in nonlinear
    ]
    for title, loading in titled:
        note = "The largest size at each level."
        table = _by_level(title, _sized(loading), found.units)
        yield replace(table, note=note, name="levels", labels=plane | {"Loading": title})


def _estimated(rows: Sequence[Row]) -> bool:
    return any(row.estimate is not None for row in rows)


def _needs_nonlinear(found: Comparison) -> bool:
    """Whether the non-linear column has results, and the linear one none or a sway that is not close."""
    if not (found.nonlinear_column and _estimated(found.nonlinear_column.rows)):
        return False
    linear, nonlinear = found.sway["single_column"], found.sway["nonlinear_column"] or 0.0
    return linear is None or abs(linear - nonlinear) > FAR * nonlinear + found.sway_rows[0].negligible


def _design_advice(found: Comparison) -> Iterator[str]:
    if (column := found.nonlinear_column) and column.max_factor is not None:
        most = factor_text(column.max_factor)
        if column.limit_factor is None:
            yield f"The non-linear column has no peak: at a factor of {most} it has swayed too far."
        else:
            more = f", and after that peak it carries up to {most}" * (
                factor_text(column.limit_factor) != most
            )
            yield (
                f"The non-linear column's limit factor is {factor_text(column.limit_factor)}{more}. "
                "With one or two levels it can be a fifth too high."
            )
    if found.rule_of_thumb:
        yield str(found.rule_of_thumb)


def loading_title(loading: Loading) -> str:
    """Which beams are unloaded, in words."""
    empty = " and ".join(f"bay {bay} level {level}" for bay, level in loading.unloaded)
    return f"With {empty} unloaded" if empty else "Under the full load"


def _methods(caption: str, heading: str, rows: Sequence[Row], note: str = "") -> Table:
    cells = [["full frame", _size(rows[0]), None, ""]]
    cells += [
        [_method_name(row.method), row.estimate, *_error(row)] for row in rows if row.estimate is not None
    ]
    formats = {2: _percent} | ({1: factor_text} if rows[0].quantity == CRITICAL_FACTOR else {})
    return Table(caption, ["Method", heading, "Error", "Side"], cells, note, formats=formats)


def _envelope(loadings: Sequence[Loading], units: str) -> Iterator[Block]:
    """Each quantity where it is largest, and the worst understatement, which may lie elsewhere."""
    rows = [row for loading in loadings for row in _sized(loading)]
    largest = [
        max((row for row in rows if row.quantity == quantity), key=lambda row: row.frame or 0.0)
        for quantity in dict.fromkeys(row.quantity for row in rows)
    ]
    yield _by_level(
        "Each quantity where it is largest" + f", in {len(loadings)} loadings" * (len(loadings) > 1),
        largest,
        units,
    )
    worst = min(rows, key=lambda row: row.error or 0.0, default=None)
    if worst and worst.error and worst.error < -CLOSE:
        written = partial(moment_text, units=units) if _kind(worst) == "moment" else number
        sizes = f"{written(worst.estimate or 0.0)} for {written(worst.frame or 0.0)}"
        yield [
            f"Most understated: {worst.quantity} at level {worst.level}, {sizes} ({_percent(worst.error)})."
        ]


def _by_level(caption: str, rows: Sequence[Row], units: str) -> Table:
    names = unit_names(units)
    unit = {"sway": names.length, "force": names.force, "moment": names.moment}
    headings = ["Quantity", "Level", "Full frame"]
    cells: list[list[Any]] = [[f"{row.quantity} ({unit[_kind(row)]})", row.level, _size(row)] for row in rows]
    if any(row.estimate is not None for row in rows):
        headings += [_method_name(rows[0].method).capitalize(), "Error", "Side"]
        cells = [[*line, row.estimate, *_error(row)] for line, row in zip(cells, rows, strict=True)]
    return Table(caption, headings, cells, formats={4: _percent}, by_row=(2, 3))


def _sized(loading: Loading) -> list[Row]:
    """The rows, of which a moment that is small by both methods counts as negligible."""
    moments = [row for row in loading.rows if _kind(row) == "moment"]
    least = SMALL * max((row.frame or 0.0 for row in moments), default=0.0)
    return [
        replace(row, frame=_size(row), negligible=row.frame or 0.0)
        if _kind(row) == "moment" and max(row.frame or 0.0, row.estimate or 0.0) < least
        else row
        for row in loading.rows
    ]


def _kind(row: Row) -> str:
    return row.quantity.split()[-1]


def _size(row: Row) -> float | None:
    """Mere rounding is shown as zero."""
    return 0.0 if row.frame is not None and row.frame < 1e-4 * row.negligible else row.frame


def _error(row: Row) -> tuple[float | None, str]:
    if row.error is None:
        return None, "" if row.frame is None or row.estimate is None else "small"
    side = "safe" if not row.unsafe else "unsafe" if abs(row.error) < FAR else "UNSAFE"
    return row.error, "close" if abs(row.error) < CLOSE else side


def _percent(share: float) -> str:
    return f"{round(100 * share, 2) + 0.0:+.2f}%".replace("-", "−")


def _method_name(method: str) -> str:
    return _METHODS.get(method, method.replace("_", " "))


def _departures(found: Comparison) -> Iterator[str]:
    """The methods that do not apply, with the reasons that they have in common."""
    groups: dict[tuple[str, ...], list[Departure]] = {}
    for departure in found.departures:
        groups.setdefault(departure.rules_out, []).append(departure)
    for methods, departures in groups.items():
        names = [_method_name(method) for method in methods if _PART_OF.get(method) not in methods]
        reasons = " ".join(f"{'Each' if len(names) > 1 else 'It'} {departure}." for departure in departures)
        yield f"Does not apply: {', '.join(names)}. {reasons}"
