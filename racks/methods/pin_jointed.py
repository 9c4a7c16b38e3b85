"""A cross-aisle frame as a pin-jointed truss with amplified sway, after Beale & Godley (2002).

The paper describes the method and prints no formulae; docs/cross-check.md derives these.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fem.arrays import Floats
from fem.model import DEFAULT_CASE, PINNED, SYSTEMS, folded
from racks.description.bracing_patterns import diagonal_rise
from racks.description.cross_aisle import CrossAisle, spacer_parts
from racks.methods.assumptions import Departure

GREATEST_CRITICAL_RATIO = 0.3
FORCES = ("pallet_sway",)
BOTH = ("pallet", *FORCES)


@dataclass(frozen=True)
class TrussEstimate:
    """Critical factors for sway of the whole frame and for an upright within one gate, and amplified sizes.

    `sway` has one item for each level. `least_reaction` is negative if a foot must be held down.
    `tilt` is the further sway at the top that comes from the shortening of the uprights.
    """

    sway_factor: float
    gate_factor: float
    sway: Floats
    upright_force: float
    least_reaction: float
    diagonal_force: float
    upright_moment: float
    tilt: float


def estimate(frame: CrossAisle) -> TrussEstimate:
    """For one frame: the two of a back-to-back pair carry equal loads, and sway together."""
    entry, levels = frame.entry, frame.levels
    upright = frame.parts.sections[frame.parts.section_names[frame.part("upright")]]
    weight = upright.mass * SYSTEMS[frame.units].gravity * entry.self_weight
    down = 2 * (frame.loads + weight * np.diff(levels, prepend=0.0))
    side = 2 * frame.sway * frame.loads + frame.parts.imperfection.lean * down
    rigidity, shear_stiffness = upright.E * upright.A * entry.width**2 / 2, frame.shear_stiffness

    ratio = float(down @ (4 * levels**2 / (math.pi**2 * rigidity) + 1 / shear_stiffness))
    gate_ratio = float(down.sum() / 2 * entry.gate**2 / (math.pi**2 * upright.E * (upright.I or 0.0)))
    side = np.abs(side) / (1 - ratio) if ratio < 1 else np.full_like(side, np.nan)
    # K bracing carries the moment that arises within a gate, which spares the uprights half a gate of it.
    arms = np.maximum(levels - entry.gate / 2, 0.0) if entry.bracing == "K" else levels
    low, high = np.minimum.outer(arms, arms), np.maximum.outer(arms, arms)
    shearing = np.minimum.outer(levels, levels) / shear_stiffness
    flexibility = low**2 * (3 * high - low) / (6 * rigidity) + shearing
    couple = float(side @ levels) / entry.width

    reach = entry.width / 2 if entry.bracing == "K" else entry.width
    rise = diagonal_rise(entry.bracing, entry.gate, entry.inset)
    shortening = float(down @ levels) / (2 * upright.E * upright.A)
    working = 2 if entry.bracing in "KX" and entry.kind == "truss" else 1
    # Mirrored Z frames lean against each other. Ties go slack, and let a pair lean together.
    leans = entry.kind == "tension" or (entry.bracing == "Z" and not entry.back_to_back)
    return TrussEstimate(
        sway_factor=1 / ratio if ratio else math.inf,
        gate_factor=1 / gate_ratio if gate_ratio else math.inf,
        sway=flexibility @ side,
        upright_force=float(down.sum() / 2 + couple),
        least_reaction=float(down.sum() / 2 - couple),
        diagonal_force=float(side.sum() / working * math.hypot(reach, rise) / reach),
        upright_moment=float(side.max() / 2 * entry.gate / 4),
        tilt=shortening * rise / entry.width if leans else 0.0,
    )


def departures(frame: CrossAisle, truss: TrussEstimate) -> Iterator[Departure]:
    """They rule out "pallet", the critical factor, or "pallet_sway", the sway and forces."""
    entry = frame.entry
    if frame.damage:
        yield Departure("a sound frame", "it is damaged", BOTH)
    overhang = frame.levels[-1] - entry.first_brace - frame.gates * entry.gate
    if (bare := max(entry.first_brace, overhang)) > entry.gate / 2:
        yield Departure("bracing from floor to top", f"a length of {bare:g} is unbraced", BOTH)
    if entry.back_to_back and spacer_parts(entry, frame.parts)[1] != PINNED:
        yield Departure("pin-ended row spacers", "they resist bending", BOTH)
    if frame.owns_file_loads and any(folded(load.case) == DEFAULT_CASE for load in frame.contents.loads):
        yield Departure("only the level loads", "the file adds others to the default case", BOTH)
    if frame.parts.section_values("shear_area")[frame.part("upright")]:
        yield Departure("no shear deformation", "the upright has a shear area", BOTH)
    if frame.parts.imperfection.mode:
        yield Departure("straight uprights", "they are given a mode's shape", FORCES)
    if truss.sway_factor * GREATEST_CRITICAL_RATIO <= 1:
        found = f"it is {1 / truss.sway_factor:.3g}"
        yield Departure(f"a critical ratio below {GREATEST_CRITICAL_RATIO}", found, FORCES)
    elif entry.uplift and truss.least_reaction < 0:
        yield Departure("feet held to the floor", "one lifts", FORCES)
