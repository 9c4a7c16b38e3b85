"""Moment and rotation from a rig's raw readings (Crosbie 1998, §4.11.1 and §5.2)."""

import numpy as np
from numpy.typing import ArrayLike

from fem.arrays import Floats
from fem.errors import InputError
from fem.model import finite, positive

_ZEROED = 0.1
"""A reading at rest is within this share of the greatest."""


def cantilever_moment(load: ArrayLike, lever: float) -> Floats:
    """In a connector test. `lever` is from the face of the upright to the load."""
    moment: Floats = finite("the load", np.asarray(load)) * positive("the lever", lever)
    return moment


def base_moment(load: ArrayLike, axial: ArrayLike, displacement: ArrayLike, length: float) -> Floats:
    """Eq. 4.32, for two uprights of `length` together, pressed by `axial` against a block between them.

    The `load` pushes the block sideways by the `displacement`.
    """
    side, axial, moved = _readings(load=load, axial=axial, displacement=displacement)
    peak = np.abs(side).argmax()
    if abs(side[0]) < _ZEROED * abs(side[peak]) and abs(moved[0]) > _ZEROED * np.abs(moved).max():
        raise InputError(
            "the displacement does not start near zero; measure it from the line of the axial load"
        )
    if side[peak] * moved[peak] < 0:
        raise InputError("the load and the displacement have opposite signs; give both the same direction")
    moment: Floats = side * positive("the length", length) / 4 + np.abs(axial) * moved
    return moment


def gauge_rotation(gauges: ArrayLike, spacing: ArrayLike) -> Floats:
    """Eq. 4.33: the mean of one or two pairs of displacement gauges, given as two or four rows of readings.

    `spacing` is between the gauges of a pair: one value, or one for each pair.
    """
    readings = np.asarray(gauges)
    if len(readings) not in (2, 4) or np.size(spacing) not in (1, len(readings) // 2):
        raise InputError("give two gauges or four, with one spacing or one for each pair")
    readings = finite("a gauge's reading", readings.reshape(len(readings), -1))
    pairs = (readings[::2] - readings[1::2]) / np.reshape(positive("the spacing", spacing), (-1, 1))
    if pairs[0] @ pairs[-1] < 0:
        raise InputError("the two pairs of gauges turn opposite ways, and would cancel; exchange d3 and d4")
    rotation: Floats = pairs.mean(0)
    return rotation


def _readings(**named: ArrayLike) -> list[Floats]:
    try:
        return list(np.broadcast_arrays(*(np.atleast_1d(finite(key, each)) for key, each in named.items())))
    except ValueError:
        raise InputError(f"{', '.join(named)} must have the same number of readings") from None
