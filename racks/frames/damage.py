"""Damage as the frames hold it: crooked uprights, softer sections and freed feet."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fem import Model, Section
from fem.arrays import Flags, Floats, Ints
from racks.description.damage import Stretch, least_radius
from racks.description.described import Described
from racks.frames.building import add_section

BOWED_SOFTENING = 3.0
"""At half its Euler load, a bow shortens a strut this many times as much as linear theory says."""
HOLDING_BOW = 2.0
"""In least radii of gyration. A brace that is bent further has under a seventh of its stiffness."""


def out_of_line(upright: Ints, y: Floats, leans: Floats, stretches: Sequence[Stretch]) -> Floats:
    """How far these points of the uprights stand towards +x."""
    shift = leans[upright] * y
    for each in stretches:
        along = (y - each.bottom) / (each.top - each.bottom)
        inside = (upright == each.upright) & (along > 0) & (along < 1)
        shift = shift + np.where(inside, each.bow * np.sin(np.pi * along), 0.0)
    return shift


def weakened(
    model: Model, sections: Ints, upright: Ints, middle: Floats, stretches: Sequence[Stretch]
) -> Ints:
    """The section of each piece, with its stiffness and strength cut where it is damaged."""
    share = np.ones(len(sections))
    for each in stretches:
        share[(upright == each.upright) & (each.bottom < middle) & (middle < each.top)] *= each.strength
    found = sections.copy()
    for section, left in sorted({*zip(sections[share < 1].tolist(), share[share < 1].tolist(), strict=True)}):
        name = model.section_names[section]
        added = add_section(model, f"{name} damaged", _scaled(model.sections[name], left))
        found[(sections == section) & (share == left)] = added
    return found


def _scaled(section: Section, share: float) -> Section:
    keys, typed = ("E", "G", "yield_stress", "plastic_moment", "squash_load"), section.typed
    changes = {key: share * typed[key] for key in keys if key in typed}
    # A shape is weighed as steel only if its E is a steel's.
    return replace(replace(section, **changes), mass=section.mass)


def with_bows(model: Model, described: Described, names: Sequence[str], own: Ints, sections: Ints) -> Ints:
    """The sections of these braces, softer where one is bent. `own` are the file's, which they come from."""
    found = sections.copy()
    for at, name in enumerate(names):
        if described.damage.braces.get(name):
            share = 1 / (1 + BOWED_SOFTENING * _in_radii(described, name, own[at]) ** 2 / 2)
            straight = model.sections[model.section_names[sections[at]]]
            found[at] = add_section(model, f"{name} bent", replace(straight, A=share * straight.A))
    return found


def lost(described: Described, names: Sequence[str], section: int) -> Flags:
    """Which of these braces are missing, or too bent to hold an upright against buckling."""
    damaged = described.damage.braces
    return np.array([name in damaged and _in_radii(described, name, section) > HOLDING_BOW for name in names])


def _in_radii(described: Described, name: str, section: int) -> float:
    """A brace's bow, which is infinite if it is missing."""
    damage = described.damage
    if not (bow := damage.braces[name]):
        return np.inf if bow is None else 0.0
    return bow / least_radius(described.contents, described.parts, section, damage.places[name])
