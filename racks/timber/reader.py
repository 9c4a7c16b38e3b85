"""From a pallet file to its description."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from fem.arrays import Floats, read_only
from fem.errors import InputError, located
from fem.files import Document, FilePath, find_key, plausibility, read_document, validate
from fem.files.plausibility import Remark, warn
from fem.model import SYSTEMS, UnitSystem, match_name
from racks.timber.fasteners import Rate, pound_and_inch
from racks.timber.joints import estimated, joint_of, rate_of
from racks.timber.laws import Joints
from racks.timber.pallet import Face, Pallet
from racks.timber.schema import BottomBoardsEntry, PalletEntry, PalletFile, PalletJointEntry, TopBoardsEntry

# What pallets are built with, generously, in newtons, metres and radians.
LOADS = (100.0, 2e5)
HEIGHTS = (0.02, 0.5)
CAPACITIES = (1.0, 2e3)
YIELD_ROTATIONS = (1e-3, 2.0)


def load(path: FilePath, overrides: Mapping[str, Any] | None = None) -> Pallet:
    """Read a pallet from TOML or JSON. `overrides` sets dotted keys, such as {"pallet.load": 1500}."""
    return pallet_from(read_document(path, overrides), path)


def pallet_from(document: Document, file: object = "") -> Pallet:
    """The pallet that a dictionary, shaped like a file, describes."""
    with located(file=file):
        if not find_key(document, "pallet"):
            raise InputError("this is not a pallet file: it has no [pallet] table")
        contents = validate(PalletFile, document)
        entry, stringers = contents.pallet, contents.pallet.stringers
        widths = read_only(np.full(stringers.count, stringers.width))
        _check_increment(contents)
        warn(_remarks(contents), file)
        notes: list[str] = []
        top, bottom = (
            tuple(_face(contents, side, boards, float(width), notes) for width in widths)
            for side, boards in (("top", entry.top), ("bottom", entry.bottom))
        )
        return Pallet(
            units=contents.units,
            type=entry.type,
            load=entry.load,
            deck_length=entry.deck_length,
            height=stringers.height,
            widths=widths,
            centres=read_only(_centres(entry, widths)),
            top=top,
            bottom=bottom,
            EI=sum(b.count * b.E * b.width * b.thickness**3 / 12 for b in entry.top),
            EA=sum(b.count * b.E * b.width * b.thickness for b in entry.top),
            increment=entry.increment,
            notes=tuple(dict.fromkeys(notes)),
        )


def _check_increment(contents: PalletFile) -> None:
    inch, increment = pound_and_inch(contents.units)[1], contents.pallet.increment
    greatest = min(0.1 * inch, contents.pallet.stringers.height / 10)
    least = 1e-5 * max(contents.pallet.stringers.height, *contents.pallet.stringers.width)
    if increment and not least <= increment <= greatest * (1 + 1e-9):
        span = f"{least:.3g} to {greatest:.3g} {SYSTEMS[contents.units].length}"
        raise InputError(f"give a step of {span}, or 0 for the exact peak", "pallet.increment")


def _centres(entry: PalletEntry, widths: Floats) -> Floats:
    first, last = entry.overhang + widths[0] / 2, entry.deck_length - entry.overhang - widths[-1] / 2
    centres = np.linspace(first, last, len(widths))
    if inner := entry.stringers.inner_spacing:
        centres[1:3] = (first + last + np.array([-inner, inner])) / 2
    if (np.diff(centres) <= (widths[1:] + widths[:-1]) / 2).any():
        raise InputError(
            "the stringers touch or overlap; check deck_length, overhang, and their width and spacing",
            "pallet",
        )
    return centres


def _face(
    contents: PalletFile,
    side: str,
    groups: Sequence[TopBoardsEntry | BottomBoardsEntry],
    width: float,
    notes: list[str],
) -> Face:
    """The joints along one face of a stringer. What had to be assumed is added to `notes`."""
    face: Counter[Joints] = Counter()
    for number, boards in enumerate(groups, 1):
        place = f"pallet.{side}[{number}]"
        with located(f"{place}.joint"):
            name = match_name("joint", boards.joint, contents.joints)
        if not boards.count:
            continue
        joint = contents.joints[name]
        with located(f"joints.{name}"):
            if joint.estimate:
                if boards.thickness is None:
                    raise InputError("this key is required to estimate the joint", f"{place}.thickness")
                borrowed = (
                    ""
                    if joint.stiffness
                    else f", and its stiffness is the mean of his {joint.fastener} tests"
                )
                notes.append(f"The capacity of joint {name!r} is Arritt's rough estimate{borrowed}.")
                joint = estimated(joint, width, boards.thickness, contents.units)
            rate = rate_of(joint, contents.pallet.rate)
            if rate != Rate():
                notes.append(
                    f"For the rate of loading, joint {name!r} has {rate.capacity:.4g} times its capacity "
                    f"and {rate.stiffness:.4g} times its stiffness."
                )
            face[joint_of(joint, rate)] += boards.count
    return tuple(replace(joints, count=count) for joints, count in face.items())


def _remarks(contents: PalletFile) -> Iterator[Remark]:
    """Values that can be solved, but were probably typed in another unit."""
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
