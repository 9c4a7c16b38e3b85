"""What Arritt (1985) gives for nails and staples. The formulae are in pounds and inches."""

from typing import NamedTuple

import numpy as np

from fem.model import SYSTEMS


class Rate(NamedTuple):
    """Factors on a joint's capacity and stiffness."""

    capacity: float = 1.0
    stiffness: float = 1.0


# Tables 4.2 and 4.3: 4 in/min over 0.015 in/min, by the number of fasteners in the joint.
_FAST = {
    "nail": {3: Rate(1.384, 1.156), 4: Rate(1.211, 1.332)},
    "staple": {1: Rate(1.270, 1.497), 3: Rate(1.151, 1.703)},
}
# The means of Tables D1.1 and D1.2, in lbf*in/rad. They show no trend with the number of fasteners.
MEAN_STIFFNESS = {"nail": 6373.0, "staple": 2065.0}


def pound_and_inch(units: str) -> tuple[float, float]:
    """The size of one pound-force and of one inch in a unit system."""
    system, imperial = SYSTEMS[units], SYSTEMS["lbf-in"]
    return imperial.newtons / system.newtons, imperial.metres / system.metres


def fast_rate(fastener: str, count: int) -> Rate:
    """Interpolated between the counts that were tested, and level beyond them."""
    tested = _FAST[fastener]
    return Rate(*(float(np.interp(count, list(tested), row)) for row in zip(*tested.values(), strict=True)))


def withdrawal(
    wire: float, thread: float, helices: float, penetration: float, gravity: float, moisture: float
) -> float:
    """Eq. 2: the force that pulls one shank out of the stringer.

    The print has lost the brackets of the quality index, without which it adds a length to a number.
    """
    quality = 221.24 * wire * (1 + 27.15 * (thread - wire) * helices)
    return 222.2 * quality * penetration * _holding(gravity, moisture)


def pull_through(area: float, thickness: float, gravity: float, moisture: float) -> float:
    """Eqs. 3 and 4, which are one formula in the bearing area of the head or crown."""
    return 1_591_550 * area * thickness * _holding(gravity, moisture)


def _holding(gravity: float, moisture: float) -> float:
    return float(gravity**2.25 / (moisture - 3))
