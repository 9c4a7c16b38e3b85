"""Diagrams of axial force, shear and bending moment."""

from collections.abc import Callable

import numpy as np
from matplotlib.figure import Figure

from fem.arrays import Floats, Ints, largest
from fem.errors import InputError, listed
from fem.model.foundations import ground_sides
from fem.model.frame import Model
from fem.model.tables import folded
from fem.pictures.captions import under
from fem.pictures.figures import BLUE, INK, RED, styled
from fem.pictures.geometry import directions, left, on_members, require_members, room
from fem.pictures.sheet import Sheet, View
from fem.pictures.symbols import draw_outline
from fem.pictures.wording import ORDERS, force_unit, moment_unit, number, quoted, short, unit_names
from fem.results.envelope import Envelope
from fem.results.response import Response, values_on

# The title, the side that a positive value is drawn on, and the keys of positive and negative values.
_DIAGRAMS = {
    "axial": ("Axial force N", 1, "tension (+)", "compression (−)"),
    "shear": ("Shear force V", 1, "positive", "negative"),
    "moment": ("Bending moment M", -1, "positive", "negative"),
    "pressure": ("Ground pressure", -1, "pushes (+)", "pulls (−)"),
}
# The power of a length that each has beside a force.
_LENGTHS = {"moment": 1, "pressure": -1}


@styled
def force_figure(response: Response, quantity: str, case: str = "", *, view: View | None = None) -> Figure:
    """`quantity` is "axial", "shear", "pressure" or "moment". A moment is drawn on its tension side."""
    model, (title, _, *keys) = response.model, _DIAGRAMS[quantity]
    require_members(model)
    extremes, clear = response.extremes(quantity), room(model)
    peak = largest(extremes.size)
    if peak <= _rounding(response) * clear ** _LENGTHS.get(quantity, 0):
        peak = 0.0
    # Each member's diagram is drawn along this vector for every unit of its value.
    ordinate = _towards(model, quantity) * (0.3 * clear / peak if peak else 0.0)
    diagram = response.diagram(25 if len(model.members) < 300 else 9)
    member, distance, values = _with_zeros(
        diagram.member, diagram.distance, values_on(response, diagram, quantity)
    )
    base = on_members(model, member, distance)
    sheet = Sheet(model, view, beyond=base + ordinate[member] * values[:, None], pad=18.0)
    for sign, colour, key in zip((1, -1), (BLUE, RED), keys, strict=True):
        own = (np.bincount(member, sign * values > 1e-9 * peak) > 0)[member] & (peak > 0)
        if own.any():
            tips = base + ordinate[member] * (sign * np.maximum(sign * values, 0))[:, None]
            _draw_part(sheet, member[own], base[own], tips[own], colour, key)
    draw_outline(sheet, INK, 1.0)
    unit, written = _writer(model.units, quantity, peak)
    notes = [f"{ORDERS[response.order].capitalize()}."]
    if peak:
        _write_extremes(sheet, response, quantity, ordinate, written)
        notes.append(f"Over the frame, from {written(extremes.low.min())} to {written(extremes.high.max())}.")
        notes += ["Drawn on the tension side."] if quantity == "moment" else []
    else:
        notes.append("It is zero everywhere.")
    return sheet.finish(f"{title} ({unit}){under(case)}", " ".join([*notes, *response.notes]))


@styled
def envelope_figure(envelope: Envelope, quantity: str, *, view: View | None = None) -> Figure:
    """The greatest and least "axial", "shear" or "moment" at each point, with the loads that govern."""
    if (quantity := folded(str(quantity))) not in _DIAGRAMS:
        raise InputError(f"an envelope's pictures are axial, shear, moment and pressure, not {quantity}")
    model, (title, *_) = envelope.model, _DIAGRAMS[quantity]
    require_members(model)
    clear = room(model)
    sizes = {key: largest(envelope.extremes(key).size) / clear ** _LENGTHS.get(key, 0) for key in _DIAGRAMS}
    bounds = envelope.members(quantity)
    peak = largest(np.array(bounds[:2])) * (sizes[quantity] > 1e-9 * max(sizes.values()))
    ordinate = _towards(model, quantity) * (0.3 * clear / peak if peak else 0.0)
    member, distance, along = envelope.diagram(quantity, 49 if len(model.members) < 300 else 9)
    base = on_members(model, member, distance)
    highs, lows = (base + ordinate[member] * values[:, None] for values in (along.high, along.low))
    sheet = Sheet(model, view, beyond=np.vstack([highs, lows]), pad=18.0)
    unit, written = _writer(model.units, quantity, peak)
    notes = [f"{ORDERS[envelope.order].capitalize()}, over {listed([*map(quoted, envelope.loads)])}."]
    if peak:
        _draw_part(sheet, member, base, highs, BLUE, "greatest")
        _draw_part(sheet, member, base, lows, RED, "least")
        _write_extremes(sheet, envelope, quantity, ordinate, written)
        notes.append(f"From {written(bounds.low.min())} to {written(bounds.high.max())}.")
        notes.append("Each extreme has its governing load in brackets.")
        notes += ["Drawn on the tension side."] if quantity == "moment" else []
    else:
        notes.append("It is zero everywhere.")
    draw_outline(sheet, INK, 1.0)
    return sheet.finish(
        f"{title} ({unit}), envelope {quoted(envelope.name)}", " ".join([*notes, *envelope.notes])
    )


def peaks_figure(model: Model, quantity: str, peaks: Floats, of: str, note: str, view: View | None) -> Figure:
    """Sizes (members, points) that act either way, at equal steps along each member."""
    require_members(model)
    (title, *_), peak = _DIAGRAMS[quantity], largest(peaks)
    member = np.repeat(np.arange(len(peaks)), peaks.shape[1])
    base = on_members(model, member, np.outer(model.lengths, np.linspace(0, 1, peaks.shape[1])).ravel())
    offsets = left(directions(model))[member] * peaks.reshape(-1, 1) * (0.2 * room(model) / (peak or 1.0))
    sheet = Sheet(model, view, beyond=np.vstack([base + offsets, base - offsets]), pad=18.0)
    for tips, key in ((base + offsets, "peak, either way"), (base - offsets, "")):
        _draw_part(sheet, member, base, tips, BLUE, key)
    draw_outline(sheet, INK, 1.0)
    unit, written = _writer(model.units, quantity, peak)
    worst = np.argsort(-peaks.max(1))[: min(60, np.count_nonzero(peaks.max(1) > 0.02 * peak))]
    at = worst * peaks.shape[1] + peaks.argmax(1)[worst]
    away = offsets[at] / np.hypot(*offsets[at].T)[:, None]
    sheet.labels((base + offsets)[at], away, [written(value) for value in peaks.ravel()[at]])
    return sheet.finish(f"{title} ({unit}) {of}", note)


def _towards(model: Model, quantity: str) -> Floats:
    """(members, 2): the way that a positive value is drawn, which for a pressure is into the ground."""
    sides = np.full(len(model.members), float(_DIAGRAMS[quantity][1]))
    if quantity == "pressure":
        if not len(model.foundations):
            raise InputError("no member has a foundation, so there is no pressure to show")
        sides[model.foundations["member"]] = ground_sides(model.coordinates, model.members, model.foundations)
    return left(directions(model)) * sides[:, None]


def _writer(units: str, quantity: str, peak: float) -> tuple[str, Callable[[float], str]]:
    """A unit that keeps the labels short, and how to write a value in it to the peak's fourth digit."""
    unit, size = moment_unit(units) if quantity == "moment" else force_unit(units)
    if quantity != "moment" and peak < 10 * size:
        unit, size = unit_names(units).force, 1.0
    if quantity == "pressure":
        unit, size = "/".join(unit_names(units)[:2]), 1.0
    decimals = 3 - int(np.floor(np.log10(peak / size or 1.0)))
    return unit, lambda value: number(round(value / size, max(decimals, 0)))


def _rounding(response: Response) -> float:
    forces = np.abs(response.end_forces) / [1, 1, room(response.model), 1, 1, room(response.model)]
    return 1e-9 * largest(forces)


def _with_zeros(member: Ints, distance: Floats, values: Floats) -> tuple[Ints, Floats, Floats]:
    """Add a point wherever the value changes sign along a member."""
    at = np.flatnonzero((np.diff(member) == 0) & (values[:-1] * values[1:] < 0))
    zero = distance[at] + np.diff(distance)[at] * values[at] / (values[at] - values[at + 1])
    return (
        np.insert(member, at + 1, member[at]),
        np.insert(distance, at + 1, zero),
        np.insert(values, at + 1, 0),
    )


def _draw_part(sheet: Sheet, member: Ints, base: Floats, tips: Floats, colour: str, key: str) -> None:
    """Close each member's curve on to the member at both ends."""
    first = np.flatnonzero(np.diff(member, prepend=-1))
    last = np.append(first[1:], len(member)) - 1
    at, source = np.column_stack([first, last + 1]).ravel(), np.column_stack([first, last]).ravel()
    corners, owner = np.insert(tips, at, base[source], axis=0), np.insert(member, at, member[source])
    sheet.areas(corners, owner, colour, key)
    breaks = np.flatnonzero(np.diff(owner)) + 1
    sheet.lines(np.insert(corners, breaks, np.nan, axis=0), colour, 0.6)


def _write_extremes(
    sheet: Sheet,
    response: Response | Envelope,
    quantity: str,
    ordinate: Floats,
    written: Callable[[float], str],
) -> None:
    """Each member's true extremes, the largest first, as far as there is room."""
    model, (low, high, low_at, high_at) = response.model, response.extremes(quantity)
    peak = max(largest(low), largest(high))
    steady = high - low < 1e-3 * np.maximum(np.abs(low), np.abs(high))
    member = np.append(np.arange(len(low)), np.flatnonzero(~steady))
    values = np.append(np.where(steady & (high > 0), high, low), high[~steady])
    lengths, loads = model.lengths[member], np.full(len(member), "", object)
    if isinstance(response, Envelope):
        *_, low_load, high_load = response.members(quantity)
        loads = np.append(np.where(steady & (high > 0), high_load, low_load), high_load[~steady])
    distance = np.append(np.where(steady, model.lengths / 2, low_at), high_at[~steady])
    order = np.argsort(-np.abs(values).round(9 - int(np.log10(peak))), kind="stable")
    # Braces carry little beside the uprights, yet their forces are wanted.
    order = order[np.abs(values[order]) > (0.002 if quantity == "axial" else 0.02) * peak]
    loads = loads[order]
    member, values, distance, share = (
        member[order],
        values[order],
        distance[order],
        (distance / lengths)[order],
    )
    if quantity == "axial":
        # Beside an upright it would lie on a brace; at mid-length, on the other brace of a cross.
        along = np.where(steady[member], 0.35, share.clip(0.2, 0.8))
        places = on_members(model, member, model.lengths[member] * along)
        # A level line would hide the minus sign, so there the label stands above it.
        away = np.outer(np.abs(directions(model)[member, 1]) < 0.2, [0.0, 1.0])
    else:
        offsets = ordinate[member] * values[:, None]
        places = on_members(model, member, distance) + offsets
        # A label at a member's end leans towards its middle, so that it is seen to belong to it.
        inward = directions(model)[member] * ((share < 0.1) * 1.0 - (share > 0.9))[:, None]
        away = offsets / np.hypot(*offsets.T)[:, None] + 0.7 * inward
    seen, strips = np.flatnonzero(sheet.shows(places)), sheet.strip_of(places)
    # The greatest of each sign in each strip comes first; on a crowded sheet it stands alone.
    peaks = np.sort(seen[np.unique((2 * strips + (values > 0))[seen], return_index=True)[1]])
    others = np.setdiff1d(seen, peaks)[: 600 if sheet.grain > 30 else 0]
    for group, weight in ((peaks, "bold"), (others, "normal")):
        texts = [written(values[at]) + (loads[at] and f" ({short(loads[at], 20)})") for at in group]
        sheet.labels(places[group], away[group], texts, weight=weight)
