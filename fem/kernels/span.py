"""Exact deflection and moment between the ends of a beam-column.

With x in lengths, the bending deflection in units of moment, ω = EI w / L², obeys
ω'''' - rho ω'' = qL², and ω'' is the sagging moment. Every solution is a sum of one fundamental
solution, placed at the loads and at the two ends.
"""

from math import exp, factorial, sqrt

import numpy as np

from fem.kernels.compiling import subroutine
from fem.kernels.records import Curve
from fem.kernels.stability import Bending

# Above this rho the growing series would lose digits, and decaying exponentials take over.
_TAUT = 9.0
# A load narrower than this share of the element is a point load.
POINT_WIDTH = 1e-6
_INVERSE_FACTORIALS = np.array([1 / factorial(n) for n in range(54)])


@subroutine
def fundamental(order: int, distance: float, rho: float) -> float:
    """K_order at a distance >= 0 to the right of a unit point load.

    K_3 is the deflection, each lower order is the slope of the one above, and K_4 is the integral.
    To the left of the load, odd orders are mirrored and even orders change sign.
    """
    scale = 1.0
    if order < 0:
        order, scale = order + 2, rho
    if rho > _TAUT:
        nu = sqrt(rho)
        value, power = 0.5 * exp(-nu * distance), 1.0
        if order % 2:
            value, power = -value / nu, distance
        for lower in range(order % 2, order - 1, 2):
            value = (value - 0.5 * power * _INVERSE_FACTORIALS[lower]) / rho
            power *= distance * distance
        return scale * value
    for _ in range(order):
        scale *= distance
    z, power, series = rho * distance * distance, 1.0, _INVERSE_FACTORIALS[order]
    for index in range(order + 2, len(_INVERSE_FACTORIALS), 2):
        power *= z
        term = power * _INVERSE_FACTORIALS[index]
        if abs(term) < 1e-18:
            break
        series += term
    return float(0.5 * scale * series)


@subroutine
def _signed(order: int, x: float, rho: float) -> float:
    value = fundamental(order, abs(x), rho)
    return value if order % 2 or x > 0 else -value if x < 0 else 0.0


@subroutine
def load_response(derivative: int, x: float, start: float, end: float, rho: float) -> float:
    """A derivative (up to 2) of ω at x, for a unit total load spread between start and end."""
    if end - start < POINT_WIDTH:
        return _signed(3 - derivative, x - 0.5 * (start + end), rho)
    return (_signed(4 - derivative, x - start, rho) - _signed(4 - derivative, x - end, rho)) / (end - start)


@subroutine
def fixed_end_moments(bending: Bending, shear: float, start: float, end: float) -> tuple[float, float]:
    """Anticlockwise moments on the element, per unit of load to its left times its length.

    Take any solution that carries the load, and turn its ends back to the chord.
    """
    rho = bending.rho
    moment0, moment1 = load_response(2, 0.0, start, end, rho), load_response(2, 1.0, start, end, rho)
    chord = load_response(0, 1.0, start, end, rho) - load_response(0, 0.0, start, end, rho)
    chord -= shear * (moment1 - moment0)
    rotation0 = load_response(1, 0.0, start, end, rho) - chord
    rotation1 = load_response(1, 1.0, start, end, rho) - chord
    return (
        bending.eta * (-moment0 - bending.near * rotation0 - bending.far * rotation1),
        bending.eta * (moment1 - bending.far * rotation0 - bending.near * rotation1),
    )


@subroutine
def curve_at(curve: Curve, derivative: int, x: float) -> float:
    """A derivative of ω at 0 <= x <= 1."""
    rho, sign = curve.rho, -1.0 if derivative % 2 else 1.0
    value: float = curve.left * fundamental(3 - derivative, x, rho)
    value += sign * curve.right * fundamental(3 - derivative, 1 - x, rho)
    if curve.load:
        spread = fundamental(4 - derivative, x, rho) + sign * fundamental(4 - derivative, 1 - x, rho)
        value += curve.load * spread
    if derivative < 2:
        value += curve.slope if derivative else curve.offset + curve.slope * x
    return value


@subroutine
def fit_curve(
    curve: Curve, rho: float, load: float, moments: tuple[float, float], deflections: tuple[float, float]
) -> None:
    """The curve under a uniform load with these values of ω'' and ω at its ends; valid for rho > -π²."""
    near, far = fundamental(1, 0.0, rho), fundamental(1, 1.0, rho)
    both = (moments[0] + moments[1] - 2 * load * fundamental(2, 1.0, rho)) / (near + far)
    opposed = (moments[0] - moments[1]) / (near - far)
    left, right = 0.5 * (both + opposed), 0.5 * (both - opposed)
    near, far, spread = fundamental(3, 0.0, rho), fundamental(3, 1.0, rho), load * fundamental(4, 1.0, rho)
    curve.rho, curve.load, curve.left, curve.right = rho, load, left, right
    curve.offset = deflections[0] - left * near - right * far - spread
    curve.slope = deflections[1] - left * far - right * near - spread - curve.offset
