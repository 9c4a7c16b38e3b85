"""Arritt's Type II factors on the joints' moments, which allow for a deck that bends."""

import numpy as np

from fem.arrays import Floats
from fem.model import SYSTEMS
from racks.timber.fasteners import pound_and_inch
from racks.timber.pallet import Pallet

# Eqs. 36 and 37 with the digits of Appendix B1, on 1, V, EI/l³, w/d and the capacity along a stringer.
_REGRESSIONS = {
    3: (0.89561928, 0.0003172, 0.0013039, -1.60039455, 0.00006912),
    4: (0.13057599, -0.00001176, 0.04938176, -0.05689698, -0.00002484),
}
_FITTED_DECKS = {3: (9.9, 1675.0), 4: (6.6, 631.0)}


def k_factors(pallet: Pallet, rotation: Floats) -> tuple[Floats, Floats]:
    """The factors on the top and the bottom moments. All arrays are (..., stringers)."""
    ones = np.ones_like(rotation)
    if pallet.type == "I":
        return ones, ones
    if len(pallet.widths) > 2:
        return (ones * np.clip(_regression(pallet), 0, 1),) * 2
    # Eqs. 31 to 35: the deck turns with the first stringer and against the second.
    opening = rotation + _deck_slope(pallet) * np.array([-1, 1])
    return np.divide(opening, rotation, out=1.0 * (opening >= 0), where=rotation > 0).clip(0, 1), ones


def outside_fit(pallet: Pallet) -> list[str]:
    """A warning for each value outside the designs behind the regression (§4.4 and Appendix B3)."""
    count = len(pallet.widths)
    if pallet.type == "I" or count == 2:
        return []
    system, (pound, inch) = SYSTEMS[pallet.units], pound_and_inch(pallet.units)
    joints = [joints for face in pallet.top + pallet.bottom for joints in face]
    counts = [group.count for group in joints]
    capacity, stiffness = np.average([(j.capacity, j.stiffness) for j in joints], 0, counts)
    ranges = [
        ("the load", pallet.load, (500, 5000), pound, f" {system.force}"),
        ("the deck's EI/l^3", _deck_stiffness(pallet), _FITTED_DECKS[count], pound / inch,
         f" {system.force}/{system.length}"),
        ("the stringers' width over height", _aspect(pallet), (0.27, 0.58), 1.0, ""),
        ("the mean joint capacity", capacity, (100, 400), pound * inch, f" {system.moment}"),
        ("the mean joint stiffness", stiffness, (1000, 10000), pound * inch, f" {system.moment}/rad"),
    ]  # fmt: skip
    return [
        f"{name}, {value:.4g}{unit}, is outside the {low * size:.4g} to {high * size:.4g} "
        f"that the {count}-stringer K-factor was fitted on"
        for name, value, (low, high), size, unit in ranges
        if not low * (1 - 1e-9) <= value / size <= high * (1 + 1e-9)
    ]


def _regression(pallet: Pallet) -> float:
    pound, inch = pound_and_inch(pallet.units)
    deck, capacity = _deck_stiffness(pallet) * inch / pound, pallet.capacities.mean() / (pound * inch)
    terms = (1.0, pallet.load / pound, deck, _aspect(pallet), capacity)
    return float(np.dot(_REGRESSIONS[len(pallet.widths)], terms))


def _aspect(pallet: Pallet) -> float:
    return float(pallet.widths.mean() / pallet.height)


def _deck_stiffness(pallet: Pallet) -> float:
    """EI/l³. l is the spacing of three stringers; of four, from an inner one to the end (Appendix B1)."""
    spacing = pallet.centres[2] - pallet.centres[1]
    span = spacing if len(pallet.widths) == 3 else (pallet.deck_length - spacing) / 2
    return float(pallet.EI / span**3)


def _deck_slope(pallet: Pallet) -> float:
    """Eqs. 25 to 30: the slope over a stringer of a simply supported deck with overhangs."""
    span = pallet.centres[1] - pallet.centres[0]
    overhang, spread = (pallet.deck_length - span) / 2, pallet.load / pallet.deck_length
    return float(spread * span * (span**2 / 6 - overhang**2) / (4 * pallet.EI))
