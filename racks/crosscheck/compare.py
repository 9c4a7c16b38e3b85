"""The cross-check of a rack, and its down-aisle part."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from fem.errors import InputError, located
from racks.crosscheck import by_level, full_frame
from racks.crosscheck.cross_aisle import compare_cross_aisle
from racks.crosscheck.estimates import horne_analysis, ideal_frame, southwell
from racks.crosscheck.full_frame import number
from racks.crosscheck.result import CRITICAL_FACTOR, Comparison, Loading, Nonlinear, Row
from racks.crosscheck.simplified import nonlinear_limit
from racks.description.cross_aisle import CrossAisle
from racks.description.fields import chosen
from racks.description.rack import Rack
from racks.methods import assumptions
from racks.methods.column import respond, sway_index_factors
from racks.methods.corrected_column import TERMS, TOO_LARGE, correction, members_of
from racks.methods.rule_of_thumb import rule_of_thumb
from racks.methods.single_column import column_of

Pattern = Sequence[tuple[int, int]]
METHODS = ("single_column", "corrected_column", "davies", "horne", "southwell")


def compare(rack: Rack | CrossAisle, *, patterns: Sequence[Pattern] | None = None) -> Comparison:
    """Set each simplified method beside the full frame, under the rack's own load.

    patterns: lists of (bay, level), counted from 1, whose beams are unloaded. By default a regular rack gets
    two near the floor. A mechanism raises; a load with no stable solution is told in `failure`.
    """
    if not isinstance(rack, Rack | CrossAisle):
        raise InputError(f"expected a rack from racks.load, not {rack!r}")
    with located(file=rack.file):
        if isinstance(rack, CrossAisle):
            if patterns:
                raise InputError("only a down-aisle rack has beams to unload", "patterns")
            return compare_cross_aisle(rack)
        comparison = _down_aisle(rack, patterns)
        if rack.cross_aisle is None:
            return comparison
        return replace(comparison, cross_aisle=compare_cross_aisle(rack.cross_aisle))


def usual_patterns(rack: Rack) -> list[Pattern]:
    """A central beam of the first level empty; then also the one diagonally above it."""
    bays, levels = rack.beams.present.shape
    middle = (bays + 1) // 2
    beams = [(middle + step, int(level)) for step, level in enumerate(rack.level_numbers[: min(bays, 2)])]
    return [beams[:count] for count in range(1, len(beams) + 1)] if bays * levels > 1 else []


def _down_aisle(rack: Rack, patterns: Sequence[Pattern] | None) -> Comparison:
    patterned = [(pattern, _emptied(rack, pattern)) for pattern in patterns or ()]
    critical = full_frame.critical_factor(rack.frame())
    full, departures = _loading(rack, rack, ()), by_level.under_own_load(rack).departures
    ruled_out = {method for departure in departures for method in departure.rules_out}
    if patterns is None and "sway" not in ruled_out and not full.failure:
        patterned = [(pattern, _emptied(rack, pattern)) for pattern in usual_patterns(rack)]

    factors: dict[str, float | None] = dict.fromkeys(METHODS)
    details: dict[str, Any] = {}
    ideal, plot = ideal_frame(rack), None
    if "single_column" not in ruled_out:
        column = column_of(rack)
        storeys = sway_index_factors(column)[column.level]
        corrected = correction(column, members_of(rack))
        factors |= {
            "single_column": number(corrected.single_column[0]),
            "corrected_column": number(corrected.factor[0]),
            "davies": number(storeys.min()),
        }
        details["correction"] = {term: number(getattr(corrected, term)[0]) for term in TERMS}
        details["davies_storey_factors"] = list(map(number, storeys))
    if "sway" not in ruled_out:
        details["single_column"] = _links(rack)
    if "horne" not in ruled_out:
        storeys = horne_analysis(ideal)[0]
        factors["horne"], details["horne_storey_factors"] = number(storeys.min()), list(map(number, storeys))
    if "southwell" not in ruled_out and (plot := southwell(ideal)):
        factors["southwell"] = plot.critical

    nonlinear = None if "nonlinear_column" in ruled_out else _nonlinear(rack)
    return Comparison(
        plane="down_aisle",
        units=rack.units,
        buckling_rows=tuple(
            Row(CRITICAL_FACTOR, method, critical, value) for method, value in factors.items()
        ),
        sway_rows=_top_sways(rack, full.rows, nonlinear.rows if nonlinear else ()),
        loadings=(full, *(_loading(rack, emptied, pattern) for pattern, emptied in patterned)),
        departures=tuple(departures),
        southwell=plot,
        details=details,
        notes=tuple(_notes(rack, critical, factors, ruled_out)),
        nonlinear_column=nonlinear,
        rule_of_thumb=rule_of_thumb(rack),
    )


def _nonlinear(rack: Rack) -> Nonlinear:
    exact, estimated = by_level.under_own_load(rack).actions, by_level.of_nonlinear_column(rack)
    rows = tuple(by_level.rows(rack, exact, estimated, "nonlinear_column"))
    if _has_nonlinear_joints(rack) and column_of(rack).compression.any():
        return Nonlinear(rows, *nonlinear_limit(rack))
    return Nonlinear(rows)


def _has_nonlinear_joints(rack: Rack) -> bool:
    return any(law and not law.linear for law in map(rack.parts.law, assumptions.joints_used(rack)))


def _top_sways(rack: Rack, linear: Sequence[Row], nonlinear: Sequence[Row]) -> tuple[Row, Row]:
    """A method that gives no sway has a row all the same."""
    top = int(rack.level_numbers[by_level.top_level(rack)])

    def at_top(rows: Sequence[Row], otherwise: Row) -> Row:
        return next((row for row in rows if (row.quantity, row.level) == (by_level.SWAY, top)), otherwise)

    first = at_top(linear, Row(by_level.SWAY, "single_column", None, None, top))
    return first, at_top(nonlinear, replace(first, method="nonlinear_column", estimate=None))


def _emptied(rack: Rack, pattern: Pattern) -> Rack:
    loads = rack.beams.load.copy()
    if not pattern:
        raise InputError("a pattern needs at least one (bay, level) to unload", "patterns")
    for bay, level in pattern:
        in_bay = chosen([bay], len(rack.bays), "bay", "patterns")
        at_level = chosen([level], len(rack.entry.levels), "level", "patterns")[rack.level_numbers - 1]
        loads[np.outer(in_bay, at_level)] = 0.0
    return rack.with_loads(loads)


def _loading(full: Rack, rack: Rack, unloaded: Pattern) -> Loading:
    """The column has its own way with a pattern, so only what the `full` rack departs from rules it out."""
    exact, failure, remaining = by_level.under_own_load(rack)
    broken = [
        each
        for each in assumptions.departures(full)
        if each in remaining or each.assumption not in full_frame.MAY_HOLD
    ]
    estimated = None if any("sway" in d.rules_out for d in broken) else by_level.of_column(rack)
    beams = tuple((int(bay), int(level)) for bay, level in unloaded)
    return Loading(beams, tuple(by_level.rows(rack, exact, estimated)), failure)


def _links(rack: Rack) -> list[dict[str, float | None]]:
    """The column that carries one bay, link by link from the floor."""
    column = column_of(rack)
    swayed = respond(column)
    table = {
        "top": np.cumsum(column.length, 1),
        "restraint": column.restraint,
        "compression": column.compression,
    }
    table |= {
        key: getattr(swayed, key) for key in ("sway", "rotation", "foot_moment", "head_moment", "shear")
    }
    return [dict(zip(table, map(number, row), strict=True)) for row in np.vstack([*table.values()]).T]


def _notes(
    rack: Rack, critical: float | None, factors: dict[str, float | None], ruled_out: set[str]
) -> Iterator[str]:
    if critical is None:
        yield "Nothing is in compression, so there is no critical factor."
    elif factors["southwell"] is None and "southwell" not in ruled_out:
        yield "The Southwell plot did not settle on a critical factor."
    column = factors["single_column"]
    if column and factors["corrected_column"] is None:
        yield f"There is no corrected column: {TOO_LARGE}."
    if column is not None and column <= 1:
        yield "The single column buckles below this load, so it gives no sway or moments."
    if "sway" not in ruled_out and assumptions.has_unequal_connectors(rack):
        yield f"The single column {assumptions.UNEQUAL_CONNECTORS}."
    if "nonlinear_column" not in ruled_out and by_level.of_nonlinear_column(rack) is None:
        yield "The non-linear column falls below this load, so it gives no sway or moments."
    if _has_nonlinear_joints(rack):
        yield (
            "Every critical factor takes the joints at their first slope, with looseness closed. A loose or "
            "yielding rack can fail well below it: `rackframe path` finds the limit load."
        )
