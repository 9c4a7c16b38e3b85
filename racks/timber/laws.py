"""The two joint laws that a pallet adds to the engine's."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

import fem
from fem.arrays import Floats
from fem.model import positive

# A power law starts infinitely steep, so a chord replaces it up to this share of its yield rotation.
_CHORD = 1e-4


@dataclass(frozen=True, kw_only=True)
class PowerLaw(fem.JointLaw):
    """moment = coefficient × rotation ** exponent, up to `capacity`, and the same each way."""

    coefficient: float
    exponent: float
    capacity: float

    def __post_init__(self) -> None:
        positive("coefficient", self.coefficient)
        positive("capacity", self.capacity)
        if not 0 < self.exponent <= 1:
            raise fem.InputError(f"exponent must be above 0 and at most 1, not {self.exponent:g}")
        if abs(np.log10(self.capacity / self.coefficient)) > 12 * self.exponent:
            raise fem.InputError("the power law reaches its capacity at an absurd rotation; check its values")

    @property
    def yield_rotation(self) -> float:
        """The rotation at which it reaches its capacity."""
        return float((self.capacity / self.coefficient) ** (1 / self.exponent))

    def closed_stiffness(self, compression: Floats | float = 0.0) -> float:
        return float(self.coefficient * (_CHORD * self.yield_rotation) ** (self.exponent - 1))

    def respond(self, deformation: Floats, history: Floats, compression: Floats) -> fem.LawResponse:
        size, start, end = np.abs(deformation), _CHORD * self.yield_rotation, self.yield_rotation
        secant = self.coefficient * size.clip(start, end) ** (self.exponent - 1)
        tangent = secant * np.select([size < start, size < end], [1.0, self.exponent], 0.0)
        return fem.LawResponse(secant * deformation.clip(-end, end), tangent, history)


@dataclass(frozen=True)
class Joints:
    """The like joints along one face of a stringer.

    corners: the rotations at which the law kinks.
    capacity, stiffness: of one joint; the stiffness of a power law is its secant at yield.
    """

    count: int
    law: fem.JointLaw
    corners: tuple[float, ...]
    capacity: float
    stiffness: float


def resistance(face: Sequence[Joints], opening: ArrayLike) -> tuple[Floats, Floats]:
    """The moment of all the joints along a face, and its slope, as they open."""
    rotation = np.ravel(opening).astype(float)
    total = np.zeros((2, len(rotation)))
    for joints in face:
        response = joints.law.respond(rotation, np.empty((len(rotation), 0)), np.zeros_like(rotation))
        total += joints.count * np.array(response[:2])
    moment, slope = total.reshape(2, *np.shape(opening))
    return moment, slope


@dataclass(frozen=True)
class Edge(fem.JointLaw):
    """A stringer's edge as a hinge: it opens against the joints, and shuts against the wood.

    opens: the sign of the rotation that opens it. bearing: its stiffness when shut.
    """

    face: Sequence[Joints]
    opens: int
    bearing: float

    def closed_stiffness(self, compression: Floats) -> float:
        return self.bearing

    def respond(self, deformation: Floats, history: Floats, compression: Floats) -> fem.LawResponse:
        opening = self.opens * deformation
        moment, slope = resistance(self.face, opening.clip(0))
        force = self.opens * (moment + self.bearing * opening.clip(None, 0))
        return fem.LawResponse(force, np.where(opening > 0, slope, self.bearing), history)
