"""The semi-analytical finite strip method, for one half-wave between simply supported ends.

A strip's membrane displacements are linear across it, and its deflection cubic, as in CUFSM.
Each node has four freedoms: x, y, warping along the member, and rotation.
"""

import numpy as np
from scipy.linalg import eigh

from fem.arrays import Floats
from fem.shapes.centreline import Strips

_POINTS, _WEIGHTS = np.polynomial.legendre.leggauss(4)


class StripModel:
    """Strips of unit modulus under a `stress` at each node, compression positive.

    With k = π / half-wavelength, the stiffness is a polynomial in k and the geometric stiffness is k² times
    a constant, so both are assembled once.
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

        freedoms = (4 * strips.ends[:, :, None] + np.arange(4)).reshape(-1, 8)

        def assembled(*terms: tuple[Floats, Floats, Floats]) -> Floats:
            """The symmetric part of Σ ∫ weight · fᵀg across the strips."""
            local = sum((f * (weight * b * _WEIGHTS / 2)[..., None]).mT @ g for weight, f, g in terms)
            matrix = np.zeros((4 * len(strips.nodes),) * 2)
            np.add.at(matrix, (freedoms[:, :, None], freedoms[:, None, :]), local)
            return (matrix + matrix.T) / 2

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
        """The lowest factor on the stress, infinite if there is none; and (nodes, 4): its mode."""
        k, (K0, K1, K2, K4) = np.pi / half_wavelength, self._stiffness
        stiffness, geometric = K0 + k * K1 + k**2 * K2 + k**4 * K4, k**2 * self._geometric
        free = np.ones((len(self.strips.nodes), 4), bool)
        if folds_held:
            free[self.strips.folds, :2] = False
            stiffness, geometric = (
                matrix[np.ix_(free.ravel(), free.ravel())] for matrix in (stiffness, geometric)
            )
        last = len(stiffness) - 1
        inverse, vector = eigh(geometric, stiffness, subset_by_index=(last, last), check_finite=False)
        mode = np.zeros(free.shape)
        mode[free] = vector[:, 0]
        return (1 / float(inverse[0]) if inverse[0] > 0 else np.inf), mode
