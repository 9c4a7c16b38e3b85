"""A beam's twist under its service load (Crosbie 1998, §5.11.1)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from fem.errors import InputError, located
from fem.model import finite, match_name, positive
from racks.testing.characteristic import LEAST_TESTS
from racks.testing.moment_rotation import GREATEST_ROTATION
from racks.testing.strength import nominal_over_measured

TWIST_LIMIT = math.radians(6)
# J grows as the cube of the thickness in an open section, and in proportion to it in a closed one.
EXPONENTS = {"open": 3, "box": 1}


@dataclass(frozen=True)
class Twist:
    """Each test's `corrected` twist, and their mean, which is the `design` value; in radians."""

    corrected: tuple[float, ...]
    design: float
    limit: float = TWIST_LIMIT

    @property
    def passed(self) -> bool:
        """Whether it is within the limit."""
        return self.design <= self.limit


def reduce_twist(
    twists: Sequence[float], thicknesses: Sequence[float], *, thickness: float, section: str
) -> Twist:
    """Eq. 5.7: correct each twist from its measured thickness to the design one, but never downwards.

    section: "open" or "box".
    """
    exponent, corrected = EXPONENTS[match_name("section", section, EXPONENTS)], []
    if len(twists) != len(thicknesses) or len(twists) < LEAST_TESTS:
        raise InputError(f"it needs at least {LEAST_TESTS} tests, each with its twist and its thickness")
    for number, (twist, measured) in enumerate(zip(twists, thicknesses, strict=True), 1):
        with located(f"test {number}"):
            if abs(finite("the twist", twist)) > GREATEST_ROTATION / 2:
                raise InputError(
                    f"the twist is {twist:g} rad; if it is in deg or mrad, say so in the heading"
                )
            sizes = positive("the design thickness", thickness), positive("the thickness", measured)
            corrected.append(
                abs(twist) * max(nominal_over_measured("thickness", *sizes, 1.5) ** -exponent, 1.0)
            )
    return Twist(tuple(corrected), sum(corrected) / len(corrected))
