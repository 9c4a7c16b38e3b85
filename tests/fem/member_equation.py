"""One member's differential equation, integrated directly. It shares no code with the elements.

With w the deflection, φ the section's rotation, M the moment and T the force across the undeformed axis:
w' = φ - M'/GA, φ' = M/EI + κ, M' = T + Nw', T' = q - kw, N' = -p and u' = N/EA.
"""

from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np
from scipy.integrate import solve_ivp


@dataclass
class Member:
    """Held at x = 0 through a rotational `spring`; at its end free, or `propped` by a pin.

    section: EA, EI and GA at x. spread: p and q at x. points: a place, and its fx, fy and moment.
    """

    length: float
    section: object
    spread: object = lambda x: (0.0, 0.0)
    curvature: object = lambda x: 0.0
    points: list = field(default_factory=list)
    edges: tuple = ()
    foundation: float = 0.0
    spring: float = np.inf
    propped: bool = False
    second_order: bool = False

    def _slopes(self, x, y):
        """Three solutions side by side, of which only the first carries the load."""
        (EA, EI, GA), (p, q), (w, turn, M, T) = self.section(x), self.spread(x), y[2:].reshape(4, 3)
        N, loaded = y[0] * self.second_order, np.array([1.0, 0, 0])
        slope = (turn - T / GA) / (1 + N / GA)
        bending = [
            slope,
            M / EI + loaded * self.curvature(x),
            T + N * slope,
            loaded * q - self.foundation * w,
        ]
        return np.append([-p, y[0] / EA], bending)

    def solve(self, places):
        """The axial force, shear, moment, deflection and axial movement, at places between the loads."""
        breaks = sorted({0.0, self.length, *self.edges, *(at for at, *_ in self.points)})
        pulls = (
            self.spread((a + b) / 2 + (b - a) * g / 12**0.5)[0] * (b - a) / 2
            for a, b in pairwise(breaks)
            for g in (-1, 1)
        )
        y = np.zeros(14)
        y[0], y[2 + 4], y[2 + 7], y[2 + 11] = (
            sum(pulls) + sum(each[1] for each in self.points),
            1 / self.spring,
            1,
            1,
        )
        found = []
        for start, end in zip(breaks, [*breaks[1:], None], strict=True):
            for at, fx, fy, moment in self.points:
                y[[0, 8, 11]] += (at == start) * np.array([-fx, -moment, fy])
            if end is not None:
                inside = 1e-12 * self.length
                run = solve_ivp(
                    self._slopes,
                    (start + inside, end - inside),
                    y,
                    "DOP853",
                    dense_output=True,
                    rtol=1e-10,
                    atol=1e-13,
                )
                y = run.y[:, -1].copy()
                found += [(run.sol(x), self._slopes(x, run.sol(x))) for x in places if start < x < end]
        conditions = y[2:].reshape(4, 3)[[2, 0 if self.propped else 3]]
        mix = np.append(1.0, np.linalg.solve(conditions[:, 1:], -conditions[:, 0]))
        return np.array([[y[0], dy[8:11] @ mix, y[8:11] @ mix, y[2:5] @ mix, y[1]] for y, dy in found]).T
