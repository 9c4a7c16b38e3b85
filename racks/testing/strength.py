"""Tests to failure, scaled to the nominal material (Crosbie 1998, §4.3, §4.5.1, §4.9, §5.7, §5.9, §5.11)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np

from fem.errors import InputError, located
from fem.model import not_negative, positive
from racks.testing.characteristic import Characteristic, characteristic

STIFFENED, UNSTIFFENED = 4.0, 0.43
STOCKY, ELASTIC = 0.2, 1.5


@dataclass(frozen=True, kw_only=True)
class Specimen:
    """A failure load or moment, with what was measured on the piece. `length` is its buckling length."""

    result: float
    yield_stress: float | None = None
    thickness: float | None = None
    length: float | None = None
    hand: str | None = None

    def __post_init__(self) -> None:
        for key in ("result", "yield_stress", "thickness", "length"):
            if getattr(self, key) is not None:
                positive(key, getattr(self, key))


@dataclass(frozen=True, kw_only=True)
class Nominal:
    """The section as designed, to which results are corrected.

    beta: the exponent on thickness, for thick and thin specimens alike. Crosbie does not print his rule for
        it, so by default thin specimens gain nothing, and thick ones are reduced with the exponent 2 of a
        buckled plate, or with 1 if the widths show the section to be fully effective.
    stiffened_width, unstiffened_width: the widest flats held along both edges and along one. They need `E`.
    """

    yield_stress: float | None = None
    thickness: float | None = None
    E: float | None = None
    beta: float | None = None
    stiffened_width: float | None = None
    unstiffened_width: float | None = None

    def __post_init__(self) -> None:
        for field in fields(self):
            if (value := getattr(self, field.name)) is not None:
                (not_negative if field.name in ("beta", "unstiffened_width") else positive)(field.name, value)
        if self.beta is not None and self.beta > 3:
            raise InputError(f"beta must be from 0 to 3, not {self.beta:g}")
        if (self.stiffened_width is None) != (self.unstiffened_width is None):
            raise InputError("give both flat widths; the unstiffened one is 0 for a closed section")
        if self.stiffened_width and not (self.E and self.yield_stress):
            raise InputError("the flat widths need E and the nominal yield stress")

    def corrected(self, specimen: Specimen, *, slenderness: float = 0.0) -> float:
        """Eqs. 4.1, 4.7 and 4.8. Strong steel counts for less as a column's buckling becomes elastic."""
        strength = min(
            nominal_over_measured("yield stress", self.yield_stress, specimen.yield_stress, 2.0), 1.0
        )
        strength = float(np.interp(slenderness, [STOCKY, ELASTIC], [strength, 1.0]))
        thickness = nominal_over_measured("thickness", self.thickness, specimen.thickness, 1.5)
        if self.beta is not None:
            return specimen.result * strength * thickness**self.beta
        if thickness >= 1:
            return specimen.result * strength
        return specimen.result * strength * thickness ** (1 if self._fully_effective(specimen) else 2)

    def _fully_effective(self, specimen: Specimen) -> bool:
        """Eqs. 4.2 and 4.3."""
        stress = specimen.yield_stress or self.yield_stress
        if not (self.stiffened_width and self.E and self.thickness and stress):
            return False
        flats = ((self.stiffened_width, STIFFENED), (self.unstiffened_width or 0.0, UNSTIFFENED))
        return all(width / self.thickness <= 0.64 * math.sqrt(k * self.E / stress) for width, k in flats)


def nominal_over_measured(what: str, nominal: float | None, measured: float | None, widest: float) -> float:
    if measured is None:
        return 1.0
    if nominal is None:
        raise InputError(f"a measured {what} needs the nominal {what} to be corrected to")
    if not 1 / widest <= nominal / measured <= widest:
        raise InputError(
            f"the measured {what} {measured:g} is far from the nominal {nominal:g}; check the units"
        )
    return nominal / measured


@dataclass(frozen=True)
class Strength:
    """Each test's corrected result, and their characteristic value."""

    corrected: tuple[float, ...]
    characteristic: Characteristic


def reduce_strength(specimens: Sequence[Specimen], nominal: Nominal | None = None) -> Strength:
    """Correct a series of tests to the `nominal` material, and find its characteristic value."""
    corrected = []
    for number, specimen in enumerate(specimens, 1):
        with located(f"test {number}"):
            corrected.append((nominal or Nominal()).corrected(specimen))
    hands = given_hands([specimen.hand for specimen in specimens])
    return Strength(tuple(corrected), characteristic(corrected, hands=hands))


def given_hands(hands: Sequence[str | None]) -> list[str] | None:
    given = [hand for hand in hands if hand]
    if 0 < len(given) < len(hands):
        raise InputError("give the hand of every test, or of none")
    return given or None


def effective_area(load: float, yield_stress: float) -> float:
    """Eq. 4.6, from a stub column's characteristic load and the nominal yield stress."""
    return float(positive("load", load) / positive("yield_stress", yield_stress))


def effective_modulus(moment: float, yield_stress: float, *, sections: int = 1) -> float:
    """Eq. 4.31, for one of the `sections` that shared a characteristic moment."""
    share = positive("moment", moment) / positive("sections", sections)
    return float(share / positive("yield_stress", yield_stress))
