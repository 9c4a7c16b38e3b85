"""Elastic foundations under members, and the side on which the ground lies."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fem.arrays import Floats
from fem.errors import InputError
from fem.kernels.records import record
from fem.model.tables import Key, Names
from fem.model.values import not_negative

FOUNDATION = record("member lift_off side", "stiffness")
BELOW = "below"
SIDES = Names("foundation_side", [BELOW, "above", "left", "right"])
_TOWARDS = np.array([[0.0, -1.0], [0.0, 1.0], [-1.0, 0.0], [1.0, 0.0]])
# A member within this angle of a direction has neither of its sides that way.
_PARALLEL = 1e-6


def foundation_values(stiffness: ArrayLike | None, lift_off: ArrayLike, side: Key) -> tuple[Any, Any, Any]:
    """A FOUNDATION's columns after its member, from the keywords of `Model.add_member`."""
    lifts, sides = np.asarray(lift_off), SIDES.find(side)
    if lifts.dtype != bool:
        raise InputError(f"lift_off must be true or false, not {lift_off!r:.60}")
    if stiffness is None and (lifts.any() or np.any(sides)):
        raise InputError("lift_off and foundation_side need a foundation, which is the ground's stiffness")
    return lifts, sides, not_negative("foundation", 0.0 if stiffness is None else stiffness)


def ground_sides(points: Floats, members: Any, foundations: Any) -> Floats:
    """For each foundation, 1 if the ground is on its member's left and -1 if on its right; 0 if the member
    points at the side that is given."""
    member = foundations["member"]
    dx, dy = (points[members["second"][member]] - points[members["first"][member]]).T
    x, y = _TOWARDS[foundations["side"]].T
    leftwards = (y * dx - x * dy) / np.hypot(dx, dy)
    # A foundation that also pulls needs a side only for the sign of its pressure: beside a pile, the right.
    unsided = np.where(foundations["lift_off"] | foundations["side"], 0.0, -np.sign(dy))
    return np.where(np.abs(leftwards) > _PARALLEL, np.sign(leftwards), unsided)
