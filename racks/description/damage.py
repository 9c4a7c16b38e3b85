"""Where a rack's damage lies: on which uprights, braces and feet of each plane."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import combinations
from typing import NamedTuple

import numpy as np

from fem.arrays import Flags
from fem.errors import InputError, located
from fem.model import SYSTEMS, folded, match_name
from racks.description.damage_schema import DamageEntry
from racks.description.fields import NEARNESS, chosen
from racks.description.parts import Parts
from racks.description.schema import RackFile

SHORTEST = 10 * NEARNESS
"""The shortest damaged length, as a share of its upright."""
LEAST_BOW = 5e-4
"""In metres. A smaller one cannot be measured, and was probably meant as a share of the length."""


class Stretch(NamedTuple):
    """A length of one upright, with a half-sine `bow` towards +x, and the share of its `strength` left."""

    upright: int
    bottom: float
    top: float
    bow: float
    strength: float


@dataclass(frozen=True)
class Damage:
    """What is wrong in one plane's frame, whose uprights count from 0.

    `leans` holds (upright, slope) pairs, which add up. `braces` holds each one's bow by its name, None if it
    is missing, and `places` its place in the file.
    """

    stretches: tuple[Stretch, ...] = ()
    leans: tuple[tuple[int, float], ...] = ()
    unanchored: tuple[int, ...] = ()
    braces: dict[str, float | None] = field(default_factory=dict)
    places: dict[str, str] = field(default_factory=dict)

    def __bool__(self) -> bool:
        return bool(self.stretches or self.leans or self.unanchored or self.braces)

    def left_of(self, braces: Sequence[str]) -> Flags:
        """Which of these braces are not missing. They must hold every one that is damaged."""
        for name, place in self.places.items():
            with located(f"{place}.brace"):
                match_name("brace", name, braces)
        return np.array([self.braces.get(name, 0.0) is not None for name in braces], bool)


SOUND = Damage()


def numbered(contents: RackFile) -> Iterator[tuple[str, DamageEntry]]:
    """Each entry, with its place in the file."""
    return ((f"damage[{number}]", entry) for number, entry in enumerate(contents.damage, 1))


def in_words(contents: RackFile) -> list[str]:
    """Each damage, in the order of the file."""
    return [entry.worded(SYSTEMS[contents.units].length) for entry in contents.damage]


def down_aisle_damage(contents: RackFile, heights: Sequence[float]) -> Damage:
    """The one plane frame takes the damage of the front and of the rear uprights alike."""
    if not contents.damage:
        return SOUND
    found = []
    for place, entry in numbered(contents):
        if entry.upright is None and entry.lean is None and not entry.on_spine:
            raise InputError(
                "this key is required; it also tells which cross-aisle frame", f"{place}.upright"
            )
        if entry.upright is not None and entry.on_spine:
            raise InputError("a spine brace is known by its name alone; remove the key", f"{place}.upright")
        if not (entry.acts_in("down_aisle") or contents.cross_aisle):
            raise InputError("damage across the aisle needs a [cross_aisle] table", place)
        listed = None if entry.upright is None else [entry.upright]
        uprights = np.flatnonzero(chosen(listed, len(heights), "upright", f"{place}.upright")).tolist()
        _check_stretch(entry, place, heights[uprights[0]], contents.units)
        if entry.acts_in("down_aisle"):
            found.append((place, entry, uprights))
    return _gathered(found)


def cross_aisle_damage(contents: RackFile, frame: int | None, height: float) -> Damage:
    """That of the frame at one upright of the rack, counted from 0."""
    if not contents.damage:
        return SOUND
    assert contents.cross_aisle
    posts, found = 4 if contents.cross_aisle.back_to_back else 2, []
    for place, entry in numbered(contents):
        chosen([entry.post], posts, "post", f"{place}.post")
        if contents.rack is None and (entry.upright is not None or not entry.acts_in("cross_aisle")):
            raise InputError("this file has one cross-aisle frame alone; choose its upright by `post`", place)
        if entry.acts_in("cross_aisle"):
            _check_stretch(entry, place, height, contents.units)
            if entry.upright is None or entry.upright - 1 == frame:
                found.append((place, entry, list(range(posts)) if entry.kind == "lean" else [entry.post - 1]))
    return _gathered(found)


def damaged_frames(contents: RackFile, count: int) -> Flags:
    """(uprights,): those whose cross-aisle frame cannot be rated together with the others."""
    flags = np.zeros(count, bool)
    for entry in contents.damage:
        if entry.upright is not None and not (entry.kind == "lean" and entry.plane == "down_aisle"):
            flags[entry.upright - 1] = True
    return flags


def least_radius(contents: RackFile, parts: Parts, section: int, place: str) -> float:
    """A brace's least radius of gyration, on which a bow's effect rests."""
    name = parts.section_names[section]
    own, tables = parts.sections[name], contents.design.braces if contents.design else {}
    inertias = own.I, own.I_cross, own.geometry and own.geometry.reduced.I_least
    radii = [(inertia / own.A) ** 0.5 for inertia in inertias if inertia]
    radii += [data.least_radius for key, data in tables.items() if folded(key) == folded(name)]
    if not any(radii):
        cause = f"a bent brace needs I in sections.{name}, or a least_radius; or rate it as missing"
        raise InputError(cause, place)
    return float(min(filter(None, radii)))


def _check_stretch(entry: DamageEntry, place: str, height: float, units: str) -> None:
    if entry.bow and abs(entry.bow) * SYSTEMS[units].metres < LEAST_BOW:
        raise InputError('it is a distance, such as "5 mm", and not a share of the length', f"{place}.bow")
    if entry.start is None or entry.end is None:
        return
    if entry.end > height * (1 + NEARNESS):
        raise InputError(f"it is above the top of the upright, at {height:g}", f"{place}.to")
    if entry.end - entry.start < SHORTEST * height:
        raise InputError("the length is next to nothing; check the unit of `from` and `to`", f"{place}.to")


def _gathered(found: list[tuple[str, DamageEntry, list[int]]]) -> Damage:
    stretches, leans, unanchored = {}, [], set()
    places: dict[str, str] = {}
    braces: dict[str, float | None] = {}
    for place, entry, uprights in found:
        if entry.brace is not None:
            if (name := entry.brace_name) in braces:
                raise InputError(f"{places[name]} names the same brace; keep one", place)
            braces[name], places[name] = None if entry.bow is None else abs(entry.bow), place
        elif entry.anchor:
            unanchored.add(uprights[0])
        elif entry.lean is not None:
            leans += [(upright, entry.lean) for upright in uprights]
        else:
            span = entry.start or 0.0, entry.end or 0.0
            stretches[place] = Stretch(uprights[0], *span, entry.bow or 0.0, entry.strength or 1.0)
    # Two bows could cancel, as those of a front and a rear upright would in the one down-aisle frame.
    for (first, one), (place, other) in combinations(stretches.items(), 2):
        overlap = one.upright == other.upright and one.bottom < other.top and other.bottom < one.top
        if overlap and one.bow and other.bow:
            raise InputError(f"its bow overlaps that of {first} in the same plane; rate each in turn", place)
    return Damage(tuple(stretches.values()), tuple(leans), tuple(sorted(unanchored)), braces, places)
