"""Exact deflection and moment between the ends of a beam-column.

With x in lengths, the bending deflection in units of moment, ω = EI w / L², obeys
ω'''' - rho ω'' = qL², and ω'' is the sagging moment. Every solution is a sum of one fundamental
solution, placed at the loads and at the two ends.
"""

from math import exp, factorial, sqrt

import numpy as np

from fem.kernels.compiling import inline, subroutine
from fem.kernels.records import Curve
from fem.kernels.stability import Bending

# Above this rho the growing series would lose digits, and decaying exponentials take over.
_TAUT = 9.0
# A load narrower than this share of the element is a point load.
POINT_WIDTH = 1e-6
# Across less than this, how a load varies matters less than the rounding in its response.
_TILTED_WIDTH = 1e-5
# The shapes of a load.
EVEN, TILTED, COUPLE = range(3)
_INVERSE_FACTORIALS = np.array([1 / factorial(n) for n in range(54)])

Pair = tuple[float, float]


@subroutine
def fundamental(order: int, distance: float, rho: float) -> float:
    """K_order at a distance >= 0 to the right of a unit point load.

    K_3 is the deflection, each lower order is the slope of the one above, and K_4 and K_5 are integrals.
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
def tilt_response(derivative: int, x: float, start: float, end: float, rho: float) -> float:
    """The same for a load that goes from minus that intensity at its start to plus it at its end."""
    if end - start < _TILTED_WIDTH:
        return 0.0
    edges = _signed(4 - derivative, x - start, rho) + _signed(4 - derivative, x - end, rho)
    return (2 * load_response(derivative - 1, x, start, end, rho) - edges) / (end - start)


@subroutine
def moment_response(derivative: int, distance: float, side: float, rho: float, shear: float) -> float:
    """The same at a distance from a unit anticlockwise moment, on its left (-1) or right (1) `side`.

    ω jumps with the moment, so that the deflection, ω - shear ω'', does not.
    """
    value = fundamental(2 - derivative, abs(distance), rho)
    return -value if derivative == 1 else -side * (value + 0.5 * shear * (derivative == 0))


@subroutine
def _response(
    shape: int, derivative: int, x: float, start: float, end: float, rho: float, shear: float
) -> float:
    """At an end of the element, under a load of that shape."""
    if shape == COUPLE:
        return moment_response(derivative, x - start, 2 * x - 1, rho, shear)
    if shape == TILTED:
        return tilt_response(derivative, x, start, end, rho)
    return load_response(derivative, x, start, end, rho)


@subroutine
def fixed_end_moments(
    bending: Bending, shear: float, shape: int, start: float, end: float
) -> tuple[float, float]:
    """Anticlockwise moments on the element, per unit of load to its left times its length, or of a COUPLE.

    Take any solution that carries the load, and turn its ends back to the chord.
    """
    rho, eta = bending.rho, 1.0 if shape == COUPLE else bending.eta
    moment0 = _response(shape, 2, 0.0, start, end, rho, shear)
    moment1 = _response(shape, 2, 1.0, start, end, rho, shear)
    chord = _response(shape, 0, 1.0, start, end, rho, shear) - _response(
        shape, 0, 0.0, start, end, rho, shear
    )
    chord -= shear * (moment1 - moment0)
    rotation0 = _response(shape, 1, 0.0, start, end, rho, shear) - chord
    rotation1 = _response(shape, 1, 1.0, start, end, rho, shear) - chord
    return (
        eta * (-moment0 - bending.near * rotation0 - bending.far * rotation1),
        eta * (moment1 - bending.far * rotation0 - bending.near * rotation1),
    )


@subroutine
def _tilted(derivative: int, x: float, rho: float) -> float:
    """`tilt_response` for a load from 0 to 1, which holds for any derivative and at both ends."""
    sign = -1.0 if derivative % 2 else 1.0
    edges = fundamental(4 - derivative, x, rho) - sign * fundamental(4 - derivative, 1 - x, rho)
    return 2 * (fundamental(5 - derivative, x, rho) - sign * fundamental(5 - derivative, 1 - x, rho)) - edges


@subroutine
def curve_at(curve: Curve, derivative: int, x: float) -> float:
    """A derivative of ω at 0 <= x <= 1."""
    rho, sign = curve.rho, -1.0 if derivative % 2 else 1.0
    value: float = curve.left * fundamental(3 - derivative, x, rho)
    value += sign * curve.right * fundamental(3 - derivative, 1 - x, rho)
    if curve.load:
        spread = fundamental(4 - derivative, x, rho) + sign * fundamental(4 - derivative, 1 - x, rho)
        value += curve.load * spread
    if curve.tilt:
        value += curve.tilt * _tilted(derivative, x, rho)
    if derivative < 2:
        value += curve.slope if derivative else curve.offset + curve.slope * x
    return value


@subroutine
def fit_curve(curve: Curve, rho: float, load: float, tilt: float, moments: Pair, deflections: Pair) -> None:
    """The curve under a linear load with these values of ω'' and ω at its ends; valid for rho > -π²."""
    if tilt:
        moment, deflection = tilt * _tilted(2, 0.0, rho), tilt * _tilted(0, 0.0, rho)
        moments = moments[0] - moment, moments[1] + moment
        deflections = deflections[0] - deflection, deflections[1] + deflection
    near, far = fundamental(1, 0.0, rho), fundamental(1, 1.0, rho)
    both = (moments[0] + moments[1] - 2 * load * fundamental(2, 1.0, rho)) / (near + far)
    opposed = (moments[0] - moments[1]) / (near - far)
    left, right = 0.5 * (both + opposed), 0.5 * (both - opposed)
    near, far, spread = fundamental(3, 0.0, rho), fundamental(3, 1.0, rho), load * fundamental(4, 1.0, rho)
    curve.rho, curve.load, curve.tilt, curve.left, curve.right = rho, load, tilt, left, right
    curve.offset = deflections[0] - left * near - right * far - spread
    curve.slope = deflections[1] - left * far - right * near - spread - curve.offset


@inline
def parabolic_weights(start: float, end: float) -> Pair:
    """The mean of 6x(1 - x) under an even load between two shares, and under a tilted one."""
    return 3 * (start + end) - 2 * (start * start + start * end + end * end), (1 - start - end) * (
        end - start
    )
