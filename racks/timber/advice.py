"""Warnings of a pallet's values that can be solved but are probably a slip."""

from collections.abc import Iterator

from fem.files import plausibility
from fem.files.plausibility import Remark
from fem.model.unit_systems import SYSTEMS, UnitSystem
from racks.timber.schema import PalletFile, PalletJointEntry

# What pallets are built with, generously, in newtons, metres and radians.
LOADS = (100.0, 2e5)
HEIGHTS = (0.02, 0.5)
CAPACITIES = (1.0, 2e3)
YIELD_ROTATIONS = (1e-3, 2.0)


def doubts(contents: PalletFile) -> Iterator[Remark]:
    units, entry = SYSTEMS[contents.units], contents.pallet
    if not LOADS[0] <= entry.load * units.newtons <= LOADS[1]:
        yield "pallet.load", f'{entry.load:g} {units.force} is an unusual load; give its unit, as in "900 kg"'
    if not HEIGHTS[0] <= (height := entry.stringers.height) * units.metres <= HEIGHTS[1]:
        cause = f'{height:g} {units.length} is an unusual size; give its unit, as in "3.5 in"'
        yield "pallet.stringers.height", cause
    for number, boards in enumerate(entry.top, 1):
        yield from plausibility.modulus_remarks(f"pallet.top[{number}].E", boards.E, units, "9 GPa")
    for name, joint in contents.joints.items():
        yield from _of_joint(f"joints.{name}", joint, units)


def _of_joint(place: str, joint: PalletJointEntry, units: UnitSystem) -> Iterator[Remark]:
    curve = joint.curve or []
    capacity = max((moment for _, moment in curve), default=joint.capacity)
    rotation = curve[-1][0] if curve else capacity / joint.stiffness if capacity and joint.stiffness else None
    if capacity and not CAPACITIES[0] <= capacity * units.newtons * units.metres <= CAPACITIES[1]:
        yield place, f'a capacity of {capacity:g} {units.moment} is unusual; give its unit, as in "80 N*m"'
    elif rotation and not YIELD_ROTATIONS[0] <= rotation <= YIELD_ROTATIONS[1]:
        yield place, f"it reaches its capacity at {rotation:.3g} rad; check the units of its values"
    yield from plausibility.looseness_remarks(place, joint.looseness)
