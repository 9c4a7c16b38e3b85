"""What the simplified methods take for granted, and where a rack departs from it."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fem import Joint
from fem.arrays import Ints
from fem.model import DEFAULT_CASE, RIGID, folded
from racks.description.parts import RESTING
from racks.description.rack import Rack, once_per_rack

SWAY, NONLINEAR = ("sway",), ("nonlinear_column",)
LINEAR_COLUMN = ("single_column", "corrected_column", "davies", *SWAY)
COLUMN = (*LINEAR_COLUMN, *NONLINEAR)
STOREYS = (*COLUMN, "horne")
ALL = (*STOREYS, "southwell")
ALL_LINEAR = tuple(method for method in ALL if method not in NONLINEAR)


@dataclass(frozen=True)
class Departure:
    """An `assumption` that fails, what was `found` instead, and the methods it rules out.

    These are "single_column", "corrected_column", "davies", "horne" and "southwell" for buckling,
    "sway" for the single column's sway and moments, and "nonlinear_column".
    """

    assumption: str
    found: str
    rules_out: tuple[str, ...]

    def __str__(self) -> str:
        return f"assumes {self.assumption}, but {self.found}"


LINEAR_JOINTS = "linear joints"
HELD_FEET = "feet held to the floor"
UNEQUAL_CONNECTORS = (
    "misses the sway that gravity causes with unequal left and right connectors, "
    "so its sway and moments can be far too low"
)


@once_per_rack
def departures(rack: Rack) -> list[Departure]:
    """Every assumption that this rack breaks."""
    return [*_of_layout(rack), *_of_regularity(rack), *_of_joints(rack), *_of_loads(rack)]


def design_objections(rack: Rack, *, sways: bool = True) -> list[str]:
    """Why the single column cannot stand for this rack in design, each to follow the words "the column".

    With `sways` it must give sway and moments, and not the critical load alone.
    """
    method = "sway" if sways else "single_column"
    reasons = [str(each) for each in departures(rack) if method in each.rules_out]
    if not has_identical_bays(rack):
        reasons.append("assumes the same parts and pallets in every bay, but they differ")
    if rack.contents.loads:
        reasons.append("takes only the loads of the rules, but the file has [[loads]]")
    if sways and has_unequal_connectors(rack):
        reasons.append(UNEQUAL_CONNECTORS)
    if sways and rack.parts.imperfection.lean:
        reasons.append("takes only the imperfection of the rules, but the file has a lean")
    if sways and rack.cross_aisle and rack.cross_aisle.entry.uplift:
        reasons.append("assumes feet held to the floor, but those of the cross-aisle frame can lift")
    return reasons


def has_identical_bays(rack: Rack) -> bool:
    """Whether every bay names the same parts, which may differ in strength even if not in stiffness."""
    beams = rack.beams
    return all((each == each[0]).all() for each in (beams.section, beams.pallets, beams.left, beams.right))


def joints_used(rack: Rack) -> list[int]:
    """The connectors, bases and splices that the rack holds."""
    beams, splices = rack.beams, np.array([splice.joint for splice in rack.splices], int)
    used = np.concatenate(
        [beams.left[beams.present], beams.right[beams.present], rack.uprights.base, splices]
    )
    return [int(joint) for joint in np.flatnonzero(np.bincount(used))]


def has_unequal_connectors(rack: Rack) -> bool:
    stiffness, beams = rack.parts.stiffnesses(), rack.beams
    return _varies(stiffness[np.array([beams.left, beams.right])])


def _varies(values: NDArray[Any]) -> bool:
    """Whether the values differ along the first axis by more than rounding."""
    return not ((values == values[0]).all() or np.allclose(values, values[0], rtol=1e-9, atol=0))


def _distinct_laws(rack: Rack) -> Ints:
    """(joints,): the first joint that has the same law, whatever its name."""
    first: dict[Any, int] = {}
    names = rack.parts.joint_names
    laws = (rack.parts.joints.get(name) for name in names)
    keys = (law if type(law) is Joint else name for law, name in zip(laws, names, strict=True))
    return np.array([first.setdefault(key, index) for index, key in enumerate(keys)])


def _first_position(rack: Rack, marked: NDArray[Any]) -> tuple[int, int]:
    bay, level = np.argwhere(marked)[0]
    return bay + 1, rack.level_numbers[level]


def _of_layout(rack: Rack) -> Iterator[Departure]:
    beams = rack.beams
    if rack.contents.damage:
        yield Departure("a sound rack", "it is damaged", ALL)
    if rack.uprights.lean.any():
        yield Departure("uprights that lean alike", "some have a lean of their own", (*SWAY, *NONLINEAR))
    if len(rack.braces):
        yield Departure("an unbraced rack that sways freely", f"bay {rack.braces.bay[0] + 1} is braced", ALL)
    if not beams.present.all():
        bay, level = _first_position(rack, ~beams.present)
        yield Departure("a beam at every position", f"bay {bay} has none at level {level}", STOREYS)
    if (moved := beams.height != rack.levels).any():
        bay, level = _first_position(rack, moved)
        yield Departure("every beam at its level", f"that of bay {bay}, level {level} is moved", STOREYS)
    storey = np.diff(rack.levels, prepend=0.0).max()
    if rack.entry.self_weight and rack.uprights.height.max() > rack.levels[-1] + storey:
        yield Departure(
            "little weight above the top level", "an upright rises over a storey above it", COLUMN
        )
    if any(splice.height >= rack.levels[-1] and not splice.below for splice in rack.splices):
        yield Departure("splices below the top level", "one is above it", COLUMN)


def _of_regularity(rack: Rack) -> Iterator[Departure]:
    beams, parts = rack.beams, rack.parts
    rigidity, stiffness = parts.rigidities(), parts.stiffnesses()
    mass = parts.section_values("mass") * rack.entry.self_weight
    bases = np.column_stack([stiffness, parts.stiffnesses(beams.load.sum() / len(rack.bays))])
    laws = _distinct_laws(rack)
    on_inner_uprights = np.hstack([laws[beams.left[1:]], laws[beams.right[:-1]]])
    unlike = len(on_inner_uprights) and _varies(on_inner_uprights)
    if _varies(stiffness[np.hstack([beams.left, beams.right])]):
        methods = COLUMN if unlike else LINEAR_COLUMN
        yield Departure("the same connectors along each level", "they differ", methods)
    elif unlike:
        yield Departure("the same connectors on all inner uprights", "their laws differ", NONLINEAR)
    if _varies(beams.pallets):
        yield Departure("the same pallets on every beam of a level", "their places differ", NONLINEAR)
    if _varies(laws[rack.uprights.base]) and not _varies(bases[rack.uprights.base]):
        yield Departure("one law for all bases", "they differ", NONLINEAR)
    for assumption, found, values in (
        ("equal bays", "their widths differ", rack.bays),
        ("the same beam along each level", "they differ", np.column_stack([rigidity, mass])[beams.section]),
        ("the same load on every beam of a level", "the loads differ", beams.load),
        (
            "identical uprights",
            "their sections differ",
            np.column_stack([rigidity, parts.axial_rigidities(), mass])[rack.uprights.section],
        ),
        ("identical bases", "they differ", bases[rack.uprights.base]),
    ):
        if _varies(values):
            yield Departure(assumption, found, COLUMN)
    if not all(splice.uprights.all() for splice in rack.splices):
        yield Departure("the same splices in every upright", "they differ", COLUMN)
    if (shear := parts.section_values("shear_area")).any():
        above = [splice.section for splice in rack.splices if splice.section >= 0]
        if shear[[*np.unique(beams.section), *rack.uprights.section, *above]].any():
            yield Departure("no shear deformation", "a section has a shear area", COLUMN)


def _of_joints(rack: Rack) -> Iterator[Departure]:
    for index in joints_used(rack):
        law, name = rack.parts.law(index), repr(rack.parts.joint_names[index])
        if law is None or law.linear:
            continue
        if law.one_sided:
            yield Departure("joints that resist both ways", f"{name} resists one way only", ALL_LINEAR)
        elif isinstance(law, Joint) and (law.looseness or (law.negative and law.negative.looseness)):
            yield Departure("joints with no looseness", f"{name} is loose", SWAY)
        else:
            yield Departure(LINEAR_JOINTS, f"{name} is not linear", SWAY)
    if (rack.uprights.anchor != RIGID).any():
        yield Departure(HELD_FEET, "they can lift", ALL)
    for anchor in set(rack.uprights.anchor.tolist()) - {RIGID, RESTING}:
        law = rack.parts.law(anchor)
        if not isinstance(law, Joint) or law.negative or law.only == "negative":
            yield Departure("a rigid floor", f"{rack.parts.joint_names[anchor]!r} gives it a stiffness", ALL)


def _of_loads(rack: Rack) -> Iterator[Departure]:
    if rack.entry.bow or rack.parts.imperfection.mode:
        yield Departure("straight uprights", "they are given a bow or a mode's shape", (*SWAY, *NONLINEAR))
    centres = np.array([np.mean(positions or 0.5) for positions in rack.beams.pallet_positions])
    if (np.abs(centres - 0.5) > 1e-6)[rack.beams.pallets].any():
        yield Departure("loads centred on their beams", "some pallets are off centre", COLUMN)
    for number, entry in enumerate(rack.contents.loads, 1):
        if folded(entry.case) == DEFAULT_CASE and pushed_level(rack, number - 1) is None:
            assumption = "only beam loads, and side loads at the levels"
            yield Departure(assumption, f"loads[{number}] is of another kind", ALL)
            break


def pushed_level(rack: Rack, load: int) -> int | None:
    """The level, from 0, at which one of the file's loads pushes, if that is all that it does."""
    entry = rack.contents.loads[load]
    level = folded(entry.node or "").partition("l")[2]
    only_pushes = {key for key, size in entry.sizes.items() if size} <= {"fx"} and entry.kind == "node_load"
    numbers = [str(number) for number in rack.level_numbers]
    return numbers.index(level) if only_pushes and level in numbers else None
