"""Warnings of values that can be solved, but were probably typed in another unit or form."""

from collections.abc import Iterator
from itertools import pairwise

from fem.files import plausibility
from fem.files.plausibility import MOST_ANGLE, Remark
from fem.model import STANDARD_GRAVITY, SYSTEMS
from racks.description.cross_aisle import CrossAisle
from racks.description.described import Described
from racks.description.rack import Rack
from racks.description.rating import rating_of

# What racks are built with, generously, in newtons and metres.
SIZES = (0.1, 100.0)
LOADS = (100.0, 1e6)
LEAST_STOREY = 0.35
LEAST_SHEAR_SHARE = 0.005
# Beams are chosen to sag about 1/200 of their span if simply supported, and seldom less than 1/600.
LIGHT_LOAD, LIGHT_SAG = 4000.0, 1 / 1200


def remarks(described: Rack | CrossAisle) -> Iterator[Remark]:
    """The place and cause of each warning."""
    return _of_rack(described) if isinstance(described, Rack) else _of_cross_aisle(described)


def _of_rack(rack: Rack) -> Iterator[Remark]:
    entry = rack.entry
    yield from _of_size(rack, "rack.bays", min(entry.bays), max(entry.bays))
    yield from _of_loading(rack, "rack", entry.levels, entry.load_key, _heaviest(rack), entry.sway)
    if rack.contents.design:
        yield from _of_light_load(rack)
    yield from _of_sections(rack, {*rack.uprights.section.tolist(), *rack.beams.section.ravel().tolist()})
    joints = {*rack.beams.left.ravel().tolist(), *rack.beams.right.ravel().tolist()}
    yield from _of_joints(rack, joints, int(rack.beams.section.flat[0]), entry.bays[0])
    upright_joints = {*rack.uprights.base.tolist(), *(splice.joint for splice in rack.splices)}
    yield from _of_joints(rack, upright_joints - joints, int(rack.uprights.section[0]), entry.levels[0])


def _heaviest(rack: Rack) -> float:
    """The greatest load, in the terms of the file: on a beam, or of a pallet."""
    pallet = rack.entry.pallet_load is not None and rating_of(rack).greatest[0]
    return pallet or float(rack.beams.load.max())


def _of_light_load(rack: Rack) -> Iterator[Remark]:
    """A mass typed as a bare number is a tenth of its weight, which any rack passes."""
    beams, units = rack.beams, SYSTEMS[rack.units]
    load = float(beams.load.max())
    if load == 1 or not LOADS[0] <= load * units.newtons < LIGHT_LOAD:
        return
    rigidity = (rack.parts.section_values("E") * rack.parts.section_values("I"))[beams.section]
    if (5 * beams.load * rack.bays[:, None] ** 2 <= 384 * rigidity * LIGHT_SAG).all():
        load = _heaviest(rack)
        mass = f"{load * units.newtons / STANDARD_GRAVITY:.0f} kg"
        cause = f"{load:g} {units.force} ({mass}) is far too light for these beams"
        example = f"{load:g} {'kg' if units.newtons < 1e3 else 't'}"
        yield f"rack.{rack.entry.load_key}", f'{cause}; if it is a mass, give its unit, as in "{example}"'


def _of_cross_aisle(frame: CrossAisle) -> Iterator[Remark]:
    entry = frame.entry
    yield from _of_size(frame, "cross_aisle.width", entry.width)
    yield from _of_size(frame, "cross_aisle.gate", entry.gate)
    load, levels = float(frame.loads.max()), entry.levels or [float(frame.levels[-1])]
    yield from _of_loading(frame, "cross_aisle", levels, "level_load", load, entry.sway)
    yield from _of_sections(frame, {frame.part("upright")})
    yield from _of_joints(frame, {frame.part("base")}, frame.part("upright"), entry.gate)
    if frame.contents.cross_aisle and entry.upright_height != frame.contents.cross_aisle.upright_height:
        yield "cross_aisle.upright_height", f"an override lifts a beam above it, so {frame.height:g} is used"
    if entry.shear_stiffness:
        share = entry.shear_stiffness / frame.gross_shear_stiffness(entry.tested_width)
        if not LEAST_SHEAR_SHARE < share <= 1:
            result = "the full brace area is used" if share > 1 else "check its unit"
            yield "cross_aisle.shear_stiffness", f"it is {share:.3g} times the theoretical value; {result}"


def _of_size(described: Described, place: str, *sizes: float) -> Iterator[Remark]:
    units = SYSTEMS[described.units]
    for size in [size for size in sizes if not SIZES[0] <= size * units.metres <= SIZES[1]][:1]:
        yield place, f'{size:g} {units.length} is an unusual size; a value may carry its unit, as in "2.7 m"'


def _of_loading(
    described: Described, table: str, levels: list[float], key: str, load: float, sway: float
) -> Iterator[Remark]:
    units = SYSTEMS[described.units]
    yield from _of_size(described, f"{table}.levels", levels[-1])
    tallest = max((above - below for below, above in pairwise(levels)), default=levels[0])
    if tallest < levels[0] / 3 and tallest * units.metres < LEAST_STOREY:
        yield f"{table}.levels", "these look like storey heights; give each beam's height above the floor"
    if load not in (0, 1) and not LOADS[0] <= load * units.newtons <= LOADS[1]:
        yield f"{table}.{key}", f'{load:g} {units.force} is an unusual load; give its unit, as in "1100 kg"'
    if abs(sway) > 2 * MOST_ANGLE and sway != 1:
        yield f"{table}.sway", f"{sway:g} is very large; it is a share of the load, such as 0.005"


def _of_sections(described: Described, used: set[int]) -> Iterator[Remark]:
    yield from plausibility.imperfection_remarks(described.parts.imperfection)
    for index, (name, section) in enumerate(described.parts.sections.items()):
        if index in used:
            yield from plausibility.section_remarks(name, section, SYSTEMS[described.units])


def _of_joints(described: Described, used: set[int], section: int, length: float) -> Iterator[Remark]:
    """Joints, against EI / L of a member of that section and length."""
    parts, units = described.parts, SYSTEMS[described.units]
    member = parts.sections[parts.section_names[section]]
    rigidity = member.E * (member.I or 0.0) / length
    for index in sorted(used):
        yield from plausibility.joint_remarks(parts.joint_names[index], parts.law(index), units, rigidity)
