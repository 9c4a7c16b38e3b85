"""The shear stiffness of an upright frame, and the bracing area that models it (Crosbie 1998, §4.7)."""

import math
import warnings
from collections.abc import Sequence

import numpy as np

from fem.errors import InputError, InputWarning
from fem.model import finite, positive

LEAST_READINGS = 3
STRAIGHT_WITHIN = 0.05


def load_slope(deflections: Sequence[float], loads: Sequence[float], *, up_to: float | None = None) -> float:
    """The least-squares slope of the readings before the peak, and at loads of at most `up_to`."""
    x, y = np.ravel(finite("deflections", deflections)), np.abs(np.ravel(finite("loads", loads)))
    if len(x) != len(y) or not len(y):
        raise InputError("each load needs one deflection")
    chosen = (np.arange(len(y)) <= y.argmax()) & (y <= (math.inf if up_to is None else up_to * (1 + 1e-9)))
    x, y = x[chosen], y[chosen]
    if len(np.unique(x)) < LEAST_READINGS or not np.ptp(y):
        raise InputError(f"a slope needs at least {LEAST_READINGS} different readings of rising load")
    line = np.polynomial.Polynomial.fit(x, y, 1)
    if np.abs(line(x) - y).max() > STRAIGHT_WITHIN * np.ptp(y):
        message = f"the readings up to a load of {y.max():g} are not straight; limit them to the linear part"
        warnings.warn(message, InputWarning, stacklevel=2)
    return abs(float(line.deriv()(0.0)))


def frame_shear_stiffness(slopes: Sequence[float], *, depth: float, length: float) -> float:
    """The mean of k·D²/H (eq. 4.23): D between the uprights' centroids, H over whole bracing panels."""
    mean = np.mean(positive("a slope", slopes)) if len(slopes) else 0.0
    return float(
        positive("the mean slope", mean) * positive("depth", depth) ** 2 / positive("length", length)
    )


def bracing_shear_stiffness(*, area: float, angle: float, E: float) -> float:
    """Theory for Z bracing whose diagonals make `angle` with the horizontals (eqs. 4.24 to 4.26)."""
    if not 0 < angle < math.pi / 2:
        raise InputError(f"the bracing angle must be between 0 and 90 deg, not {angle:g} rad")
    flexibility = 1 / math.tan(angle) + 1 / (math.sin(angle) * math.cos(angle) ** 2)
    return float(positive("area", area) * positive("E", E) / flexibility)


def effective_bracing_area(stiffness: float, *, angle: float, E: float) -> float:
    """The area of horizontals and diagonals at which theory gives the tested stiffness (eq. 4.27)."""
    return float(positive("stiffness", stiffness)) / bracing_shear_stiffness(area=1.0, angle=angle, E=E)
