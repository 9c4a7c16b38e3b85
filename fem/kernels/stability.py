"""The stability functions: the bending stiffness of a beam-column under a constant axial force N.

N is positive in tension. End moments and rotations are anticlockwise, and rotations are measured from the
chord. Shear deformation follows Engesser. docs/theory.md has the derivation.
"""

from math import sqrt, tan, tanh
from typing import NamedTuple

from fem.kernels.compiling import inline

_FRACTION_RANGE = 2.5


class Bending(NamedTuple):
    """near, far: an end's moment per rotation of the same and of the other end, in EI/L.
    uniform: fixed-end moment of a uniform load, in qL²/12.
    rho, eta: the moment obeys M'' - rho M = eta qL² along the span, with x in lengths.
    """

    near: float
    far: float
    uniform: float
    rho: float
    eta: float


@inline
def cotangent_remainder(z: float) -> float:
    """(1 - u cot u) / u² for z = u², continued to z <= 0, where it cannot overflow.

    Lambert's continued fraction avoids the cancellation near zero.
    """
    size = abs(z)
    if size > _FRACTION_RANGE:
        u = sqrt(size)
        return (1 - u / (tan(u) if z > 0 else tanh(u))) / z
    odd = 5.0 if size < 1e-8 else 13.0 if size < 0.1 else 17.0 if size < 0.7 else 23.0
    above, below = odd, 1.0
    while odd > 3:
        odd -= 2
        above, below = odd * above - z * below, above
    return below / above


@inline
def exact_bending(load: float, shear: float) -> Bending:
    """For load = NL²/EI and shear = EI/(GA L²).

    They hold until the element buckles with both ends clamped, at rho = -4π².
    """
    eta = 1 / max(1 + load * shear, 1e-12) if shear else 1.0
    z = -0.25 * eta * load
    remainder = cotangent_remainder(z)
    single_curvature = 1 - z * remainder
    double_curvature = 1 / (remainder + 4 * shear)
    near, far = double_curvature + single_curvature, double_curvature - single_curvature
    return Bending(near, far, 3 * eta * remainder, eta * load, eta)


@inline
def cubic_bending(load: float, shear: float) -> Bending:
    """The classical cubic element: its elastic stiffness plus N times its geometric stiffness."""
    softening = 1 / (1 + 12 * shear) if shear else 1.0
    single_curvature = 1 + load * (1 / 12)
    double_curvature = 3 * softening + load * 0.05 * softening * softening
    return Bending(double_curvature + single_curvature, double_curvature - single_curvature, 1.0, 0.0, 1.0)
