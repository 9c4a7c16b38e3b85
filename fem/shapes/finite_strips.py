"""The semi-analytical finite strip method, for one half-wave between simply supported ends.

A strip's membrane displacements are linear across it, and its deflection cubic, as in CUFSM.
Each node has four freedoms: x, y, warping along the member, and rotation.
"""

import numpy as np
from scipy.linalg.blas import dsbmv
from scipy.linalg.lapack import dpbtrf, dpbtrs

from fem.arrays import Floats, Ints, sum_by
from fem.shapes.centreline import Strips

_POINTS, _WEIGHTS = np.polynomial.legendre.leggauss(4)
_ACCURACY = 1e-7


class StripModel:
    """Strips of unit modulus under a `stress` at each node, compression positive.

    With k = π / half-wavelength, the stiffness is a polynomial in k and the geometric stiffness is k² times
    a constant, so both are assembled once, as the lower bands that LAPACK takes.
    """

    def __init__(self, strips: Strips, poisson: float, stress: Floats) -> None:
        self.strips = strips
        b, t, s = strips.widths[:, None], strips.thickness, (_POINTS + 1) / 2
        cos, sin = ((strips.nodes[strips.ends[:, 1]] - strips.nodes[strips.ends[:, 0]]) / b).T[..., None]

        def field(first: Floats, second: Floats, *, across: bool = False) -> Floats:
            """(strips, points, 8): a linear field, from the warping or from the movement across the strip."""
            rows = np.zeros((len(b), len(s), 8))
            for node, shape in ((0, first), (4, second)):
                for freedom, share in ((0, cos), (1, sin)) if across else ((2, np.ones(1)),):
                    rows[..., node + freedom] = share * shape
            return rows

        def deflection(*shapes: Floats) -> Floats:
            """(strips, points, 8): a cubic field, from its four Hermite functions."""
            rows = np.zeros((len(b), len(s), 8))
            for node, (moved, rotated) in ((0, shapes[:2]), (4, shapes[2:])):
                rows[..., node], rows[..., node + 1], rows[..., node + 3] = (
                    -sin * moved,
                    cos * moved,
                    b * rotated,
                )
            return rows

        u, du = field(1 - s, s, across=True), field(-1 / b, 1 / b, across=True)
        v, dv = field(1 - s, s), field(-1 / b, 1 / b)
        w = deflection(1 - 3 * s**2 + 2 * s**3, s * (1 - s) ** 2, 3 * s**2 - 2 * s**3, s**3 - s**2)
        dw = (
            deflection(6 * s**2 - 6 * s, 1 - 4 * s + 3 * s**2, 6 * s - 6 * s**2, 3 * s**2 - 2 * s)
            / b[..., None]
        )
        ddw = deflection(12 * s - 6, 6 * s - 4, 6 - 12 * s, 6 * s - 2) / b[..., None] ** 2

        self._freedoms = 4 * _band_places(strips)[:, None] + np.arange(4)
        freedoms, size = self._freedoms[strips.ends].reshape(-1, 8), self._freedoms.size
        below = freedoms[:, :, None] - freedoms[:, None, :]
        lower, width = below >= 0, below.max() + 1
        places = (width * freedoms[:, None, :] + below)[lower]

        def assembled(*terms: tuple[Floats, Floats, Floats]) -> Floats:
            """The symmetric part of Σ ∫ weight · fᵀg across the strips."""
            local = np.sum([(f * (weight * b * _WEIGHTS / 2)[..., None]).mT @ g for weight, f, g in terms], 0)
            band = sum_by(places, (local + local.mT)[lower] / 2, size * width)
            return band.reshape(size, width).T

        membrane, shear = t[:, None] / (1 - poisson**2), t[:, None] / (2 + 2 * poisson)
        plate = membrane * t[:, None] ** 2 / 12
        self._stiffness = (
            assembled((membrane, du, du), (shear, dv, dv), (plate, ddw, ddw)),
            assembled((-2 * poisson * membrane, du, v), (2 * shear, u, dv)),
            assembled(
                (membrane, v, v),
                (shear, u, u),
                (-2 * poisson * plate, w, ddw),
                (2 * (1 - poisson) * plate, dw, dw),
            ),
            assembled((plate, w, w)),
        )
        traction = t[:, None] * (stress[strips.ends] @ np.array([1 - s, s]))
        self._geometric = assembled((traction, u, u), (traction, v, v), (traction, w, w))

    def buckle(self, half_wavelength: float, *, folds_held: bool = False) -> tuple[float, Floats]:
        """The lowest factor on the stress, infinite if there is none; and (nodes, 4): its mode.

        Below that factor, and only there, the stiffness has a Cholesky factor; so bisection finds it.
        """
        k, (K0, K1, K2, K4) = np.pi / half_wavelength, self._stiffness
        stiffness, geometric = K0 + k * K1 + k**2 * K2 + k**4 * K4, k**2 * self._geometric
        if folds_held:
            stiffness[0, self._freedoms[self.strips.folds, :2]] *= 1e12
        # No freedom buckles by itself before they all do together.
        softest = (geometric[0] / stiffness[0]).max()
        if softest <= 0:
            return np.inf, np.ones(self._freedoms.shape)
        low, high, factors = 1e-14 / softest, 1 / softest, dpbtrf(stiffness, lower=True)[0]
        while high > (1 + _ACCURACY) * low:
            middle = (low * high) ** 0.5
            tried, unstable = dpbtrf(stiffness - middle * geometric, lower=True, overwrite_ab=True)
            low, high, factors = (low, middle, factors) if unstable else (middle, high, tried)
        mode = np.sin(np.arange(self._freedoms.size) ** 2.0)
        for _ in range(2):
            mode = dpbtrs(factors, dsbmv(len(geometric) - 1, 1.0, geometric, mode, lower=True), lower=True)[0]
            mode /= np.abs(mode).max()
        return float(low), mode[self._freedoms]


def _band_places(strips: Strips) -> Ints:
    """Each node's place when they are taken outwards from the first, which keeps the band narrow."""
    neighbours: list[list[int]] = [[] for _ in strips.nodes]
    for first, second in strips.ends.tolist():
        neighbours[first].append(second)
        neighbours[second].append(first)
    order = [0]
    for node in order:
        order.extend([each for each in neighbours[node] if each not in order])
    return np.argsort(order)
