"""Varied keys whose values can be converted, checked and put into a batch as arrays.

The checks here only admit cases: whatever the reader might refuse, warn of or lay out differently is left
for the reader, so that its message reaches the row.
"""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from fem.arrays import Flags, Floats
from fem.errors import InputError
from fem.files import plausibility, units
from fem.model.tables import folded
from fem.model.unit_systems import SYSTEMS
from racks.description import advice
from racks.description.fields import NEARNESS, chosen
from racks.description.keys import parts_of, value_at
from racks.description.rack import Rack
from racks.methods.assumptions import joints_used
from racks.studies.batch.racks import RackBatch, heights_follow_levels
from racks.studies.plan.variables import Drawn

Key = tuple[str, ...]


class Kind(NamedTuple):
    """A key's dimension, and the values that raise no doubt, in newtons and metres."""

    dimension: units.Dimension
    least: float
    most: float


_SIZE = Kind(units.LENGTH, *advice.SIZES)
_KINDS = {
    r"sections\.[^.]+\.e": Kind(units.STRESS, *plausibility.MODULI),
    r"sections\.[^.]+\.a": Kind(units.AREA, 1e-9, 1e6),
    r"sections\.[^.]+\.i": Kind(units.INERTIA, plausibility.LEAST_INERTIA, 1e6),
    r"joints\.[^.]+\.stiffness": Kind(units.ROTATIONAL_STIFFNESS, plausibility.LEAST_STIFFNESS, 1e20),
    r"joints\.[^.]+\.looseness": Kind(units.RATIO, 0.0, plausibility.MOST_ANGLE),
    r"joints\.[^.]+\.capacity": Kind(units.MOMENT, 1e-6, 1e20),
    r"rack\.(overrides\.\d+\.)?beam_load": Kind(units.FORCE, *advice.LOADS),
    r"rack\.sway": Kind(units.RATIO, -plausibility.MOST_ANGLE, plausibility.MOST_ANGLE),
    r"rack\.bays\.(width|\d+)": _SIZE,
    r"rack\.levels\.(spacing|first|\d+)": _SIZE,
    r"rack\.splices\.\d+\.height": _SIZE,
}


def kind_of(key: str, others: Sequence[str]) -> Kind | None:
    """None if the key is not a number of a batch, or if another varied key lies inside it."""
    parts = parts_of(key)
    if any(other != key and parts_of(other)[: len(parts)] == parts for other in others):
        return None
    # Numbered bays or levels beside a count or spacing: whether they agree depends on each case's values.
    if len({p[2].isdecimal() for p in map(parts_of, others) if p[:2] == parts[:2] and len(p) > 2}) > 1:
        return None
    return next((kind for pattern, kind in _KINDS.items() if re.fullmatch(pattern, ".".join(parts))), None)


def converted(drawn: Drawn, kind: Kind, system: str) -> Floats:
    """(cases,): in the file's units; NaN where the reader must judge."""
    dimension, base = kind.dimension, SYSTEMS[system]
    values = np.array([v if type(v) is float else _number(v, dimension, system) for v in drawn.distinct])
    with np.errstate(over="ignore", invalid="ignore"):
        if drawn.unit:
            values = values * _number(f"1 {drawn.unit}", dimension, system)
        size = values * base.newtons**dimension.force * base.metres**dimension.length
    return np.where((size >= kind.least * (1 + 1e-9)) & (size * (1 + 1e-9) <= kind.most), values, np.nan)[
        drawn.codes
    ]


def _number(value: Any, dimension: units.Dimension, system: str) -> float:
    with suppress(InputError, OverflowError):
        if type(value) is int:
            return float(value)
        if isinstance(value, str):
            return units.convert(value, system, dimension)[0]
    return np.nan


def filled(layout: Rack, numbers: Mapping[Key, Floats], count: int) -> tuple[RackBatch, Flags]:
    """The layout with each case's numbers, and which of the cases have that layout."""
    racks, parts = RackBatch.repeating(layout, count), layout.parts
    sections, joints = ([folded(name) for name in names] for names in (parts.sections, parts.joint_names))
    for key, values in numbers.items():
        match key:
            case ("sections", name, quantity):
                getattr(racks, quantity.upper())[:, sections.index(name)] = values
            case ("joints", name, "stiffness"):
                racks.stiffness[:, joints.index(name)] = values
            case ("rack", "sway"):
                racks.sway[:] = values
            case ("rack", "bays", bay):
                racks.bays[:, slice(None) if bay == "width" else [int(bay) - 1]] = values[:, None]
    _fill_loads(racks, numbers)
    fits = _loads_are_usual(racks)
    if any(key[:2] in (("rack", "levels"), ("rack", "splices")) for key in numbers):
        fits &= _fill_heights(racks, numbers)
    return racks, fits & _sections_are_usual(racks) & _joints_are_usual(racks)


def _sections_are_usual(racks: RackBatch) -> Flags:
    rack = racks.layout
    used = np.union1d(rack.uprights.section, rack.beams.section)
    area, inertia = racks.A[:, used], racks.I[:, used]
    shape, radius = inertia / area**2, np.sqrt(inertia / area) * SYSTEMS[rack.units].metres
    flat = (
        (shape > plausibility.CM4_SHAPES[0])
        & (shape < plausibility.CM4_SHAPES[1])
        & (radius < plausibility.LEAST_RADIUS)
    )
    small = (inertia * SYSTEMS[rack.units].metres ** 4 < plausibility.LEAST_INERTIA) & (shape < 1)
    return np.count_nonzero(flat | small | (shape > plausibility.MOST_SHAPE), axis=1) == 0


def _joints_are_usual(racks: RackBatch) -> Flags:
    """Against EI/L of the first beam for connectors, and of the first storey for the rest."""
    rack, rigidity, base = racks.layout, racks.E * racks.I, SYSTEMS[racks.layout.units]
    beam = rigidity[:, rack.beams.section.flat[0]] / racks.bays[:, 0]
    upright = rigidity[:, rack.uprights.section[0]] / racks.levels[:, 0]
    connectors, usual = np.union1d(rack.beams.left, rack.beams.right), np.ones(len(racks), bool)
    for joint in filter(rack.parts.law, {*connectors.tolist(), *joints_used(rack)}):
        stiffness = racks.stiffness[:, joint]
        share = stiffness / (beam if joint in connectors else upright)
        least = np.where(
            stiffness * base.newtons * base.metres < plausibility.LEAST_STIFFNESS,
            plausibility.SOFT,
            plausibility.VERY_SOFT,
        )
        usual &= (stiffness == 0) | ((share > least) & (share < plausibility.VERY_STIFF))
    return usual


def _fill_loads(racks: RackBatch, numbers: Mapping[Key, Floats]) -> None:
    rack, (bays, levels) = racks.layout, racks.loads.shape[1:]
    racks.loads[:] = np.reshape(numbers.get(("rack", "beam_load"), rack.entry.beam_load), (-1, 1, 1))
    for number, override in enumerate(rack.entry.overrides, 1):
        if override.beam_load is not None:
            where = np.outer(chosen(override.bays, bays, "", ""), chosen(override.levels, levels, "", ""))
            load = numbers.get(("rack", "overrides", str(number), "beam_load"), override.beam_load)
            racks.loads[:, where] = np.reshape(load, (-1, 1))
    racks.loads[:] *= rack.beams.present


def _loads_are_usual(racks: RackBatch) -> Flags:
    most = racks.loads.max((1, 2))
    size = most * SYSTEMS[racks.layout.units].newtons
    usual: Flags = (most == 1) | ((size >= advice.LOADS[0]) & (size <= advice.LOADS[1]))
    return usual


def _fill_heights(racks: RackBatch, numbers: Mapping[Key, Floats]) -> Flags:
    rack, levels = racks.layout, racks.levels
    if isinstance(table := value_at(rack.document, ("rack", "levels")), dict):
        spacing = numbers.get(("rack", "levels", "spacing"), np.diff(rack.levels, prepend=0.0)[-1])
        first = spacing if value_at(table, ("first",)) is None else rack.levels[0]
        first = numbers.get(("rack", "levels", "first"), first)
        levels[:] = np.reshape(first, (-1, 1)) + np.reshape(spacing, (-1, 1)) * np.arange(levels.shape[1])
    given = np.array([splice.height for splice in rack.entry.splices])
    splices = np.tile(given, (len(racks), 1))
    for key, values in numbers.items():
        if key[0] == "rack" and key[1] in ("levels", "splices") and key[2].isdecimal():
            (levels if key[1] == "levels" else splices)[:, int(key[2]) - 1] = values
    racks.splices[:] = splices[:, np.argsort(given, kind="stable")]

    storeys, metres = np.diff(levels, prepend=0.0), SYSTEMS[rack.units].metres
    fits: Flags = (storeys.min(1) * metres > advice.SIZES[0]) & (levels[:, -1] * metres < advice.SIZES[1])
    fits &= storeys.min(1) > 10 * NEARNESS * storeys.max(1)
    if levels.shape[1] > 1:
        fits &= storeys[:, 1:].max(1) * metres > advice.LEAST_STOREY * 1.001
    own = _order(np.append(rack.levels, given)[None], len(given))
    return (
        fits
        & heights_follow_levels(rack)
        & (_order(np.hstack([levels, splices]), len(given)) == own).all((1, 2))
    )


def _order(heights: Floats, splices: int) -> Floats:
    """On which side of the floor, each level and each other splice a splice lies; NaN if all but on it."""
    gaps = heights[:, heights.shape[1] - splices :, None] - np.pad(heights, ((0, 0), (1, 0)))[:, None]
    near = np.abs(gaps) < 2 * NEARNESS * heights.max(1)[:, None, None]
    return np.where(near & (gaps != 0), np.nan, np.sign(gaps))
