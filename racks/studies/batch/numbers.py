"""The varied keys whose values can be converted and put into a batch as arrays."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from fem.arrays import Flags, Floats, Ints
from fem.errors import InputError
from fem.files import plausibility, units
from fem.model import SYSTEMS, folded, match_name
from racks.description import advice
from racks.description.fields import chosen
from racks.description.keys import parts_of, value_at
from racks.description.rack import Rack
from racks.description.schema import FACES, LOAD_KEYS
from racks.studies.batch.racks import SECTION_KEYS, RackBatch
from racks.studies.plan.variables import Drawn

Key = tuple[str, ...]


class Kind(NamedTuple):
    """The dimensions that a key may have, and the values that raise no doubt, in newtons and metres."""

    dimensions: tuple[units.Dimension, ...]
    least: float
    most: float


_SIZE = Kind((units.LENGTH,), *advice.SIZES)
_KINDS = {
    r"sections\.[^.]+\.e": Kind((units.STRESS,), *plausibility.MODULI),
    r"sections\.[^.]+\.a": Kind((units.AREA,), 1e-9, 1e6),
    r"sections\.[^.]+\.i": Kind((units.INERTIA,), plausibility.LEAST_INERTIA, 1e6),
    r"sections\.[^.]+\.mass": Kind((units.MASS_PER_LENGTH,), 1e-6, 1e6),
    r"joints\.[^.]+\.stiffness": Kind((units.ROTATIONAL_STIFFNESS, units.FORCE_PER_LENGTH), 1e-6, 1e20),
    r"joints\.[^.]+\.looseness": Kind((units.RATIO, units.LENGTH), 0.0, 1e3),
    r"joints\.[^.]+\.capacity": Kind((units.MOMENT, units.FORCE), 1e-6, 1e20),
    r"rack\.(overrides\.\d+\.)?beam_load": Kind((units.FORCE,), *advice.LOADS),
    r"rack\.(overrides\.\d+\.)?pallet_load": Kind((units.FORCE,), *advice.LOADS),
    r"rack\.sway|imperfection\.lean": Kind((units.RATIO,), -plausibility.MOST_ANGLE, plausibility.MOST_ANGLE),
    r"rack\.bow": Kind((units.RATIO,), -0.02, 0.02),
    r"rack\.connector_offset": Kind((units.LENGTH,), 0.0, advice.SIZES[1]),
    r"rack\.braces\.\d+\.bracket_stiffness": Kind((units.FORCE_PER_LENGTH,), 1.0, 1e20),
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


def converted(drawn: Drawn, kind: Kind, system: str) -> tuple[Floats, Ints]:
    """(cases,): the values in the file's units, NaN where the reader must judge; and their dimensions.

    A joint's unit shows whether it turns or slides, so only cases that agree in that may share a batch.
    """
    values, dimensions = np.zeros(len(drawn.distinct)), np.zeros(len(drawn.distinct), np.intp)
    if set(map(type, drawn.distinct)) == {float}:
        values[:] = drawn.distinct
    else:
        values[:], dimensions[:] = zip(
            *(_number(value, kind, system) for value in drawn.distinct), strict=True
        )
    base, dimension = SYSTEMS[system], kind.dimensions[0]
    with np.errstate(over="ignore", invalid="ignore"):
        if drawn.unit:
            values = values * _number(f"1 {drawn.unit}", kind, system)[0]
        size = values * base.newtons**dimension.force * base.metres**dimension.length
    inside = (size >= kind.least + 1e-9 * abs(kind.least)) & (size <= kind.most * (1 - 1e-9))
    usual = inside & ((size == 0) | (np.abs(size) > 1e-15))
    return np.where(usual, values, np.nan)[drawn.codes], dimensions[drawn.codes]


def _number(value: Any, kind: Kind, system: str) -> tuple[float, int]:
    """The number, and which dimension of several its unit has, from 1."""
    with suppress(InputError, OverflowError):
        if type(value) in (int, float):
            return float(value), 0
        if isinstance(value, str):
            number, found = units.convert(value, system, *kind.dimensions)
            return number, kind.dimensions.index(found) + 1 if found and len(kind.dimensions) > 1 else 0
    return np.nan, 0


def is_tied(key: Key, layout: Rack) -> bool:
    """Whether more of this layout follows from the key than a batch holds, so that it must keep its value."""
    if key[0] == "sections":
        return any(each.I_cross for name, each in layout.parts.sections.items() if folded(name) == key[1])
    if key[0] == "joints":
        return value_at(layout.document, (*key[:2], "negative")) is not None
    moves = key[1] in ("bays", "levels", "splices", "bow") and key[0] == "rack"
    if moves and any(load.member for load in layout.contents.loads):
        return True
    if key[:2] not in (("rack", "levels"), ("rack", "splices")):
        return False
    cross = layout.cross_aisle
    if cross and (cross.entry.levels or cross.levels[-1] != layout.levels[-1]):
        return True
    # A level may have been dropped, or have followed its beams.
    return layout.levels.tolist() != layout.entry.levels


def filled(layout: Rack, numbers: Mapping[Key, Floats], count: int) -> RackBatch:
    """The layout with each case's numbers."""
    racks, parts = RackBatch.repeating(layout, count), layout.parts
    sections, joints = ([folded(name) for name in names] for names in (parts.sections, parts.joint_names))
    for key, values in numbers.items():
        match key:
            case ("sections", name, quantity):
                getattr(racks, match_name("key", quantity, SECTION_KEYS))[:, sections.index(name)] = values
            case ("joints", name, quantity):
                getattr(racks, quantity)[:, joints.index(name)] = values
            case (_, "sway" | "lean" | "bow" | "connector_offset" as quantity):
                getattr(racks, quantity)[:] = values
            case ("rack", "beam_load" | "pallet_load" as quantity):
                _fill_loads(racks, layout.beams.present & ~layout.beams.own_load, quantity, values)
            case ("rack", "bays", bay):
                racks.bays[:, slice(None) if bay == "width" else [int(bay) - 1]] = values[:, None]
            case ("rack", "braces", number, _):
                racks.brackets[:, layout.braces.listed == int(number) - 1] = values[:, None]
    _fill_overrides(racks, numbers)
    if any(key[:2] in (("rack", "levels"), ("rack", "splices")) for key in numbers):
        _fill_heights(racks, numbers)
    return racks


def _fill_loads(racks: RackBatch, beams: Flags, key: str, values: Any) -> None:
    share = racks.layout.beams.pallet_counts[beams] / FACES if key == "pallet_load" else 1.0
    racks.loads[:, beams] = np.reshape(values, (-1, 1)) * share


def _fill_overrides(racks: RackBatch, numbers: Mapping[Key, Floats]) -> None:
    rack = racks.layout
    for number, override in enumerate(rack.entry.overrides, 1):
        for key in override.changes & LOAD_KEYS:
            bays = chosen(override.bays, len(rack.bays), "", "")
            levels = chosen(override.levels, len(rack.entry.levels), "", "")[rack.level_numbers - 1]
            load = numbers.get(("rack", "overrides", str(number), key), getattr(override, key))
            _fill_loads(racks, np.outer(bays, levels) & rack.beams.present, key, load)


def _fill_heights(racks: RackBatch, numbers: Mapping[Key, Floats]) -> None:
    rack, levels = racks.layout, racks.levels
    table = value_at(rack.document, ("rack", "levels"))
    if numbers.keys() & {("rack", "levels", "spacing"), ("rack", "levels", "first")}:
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
