"""Viscous damping with one ratio in each mode (Chopra and McKenna 2016).

Its forces act on the masses alone, so none goes round a joint that is loose or has yielded.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fem.arrays import Flags, Floats
from fem.discrete.state import State
from fem.discrete.stiffness import Factorisation
from fem.kernels.assembly import nearly_singular
from fem.solvers.mechanism import InitialStiffness
from fem.solvers.pencil import BucklingPencil

MOST_MODES = 60
# The modes that matter hold this share of the response. Above 33 Hz, they need only hold the second.
_SHARE, _LEAST_SHARE, _RIGID = 0.99, 0.8, 2 * np.pi * 33


class RitzModes(NamedTuple):
    """Angular frequencies, ascending; and for each a row φ, on the masses alone, and M φ, with φᵀ M φ = 1."""

    frequencies: Floats
    shapes: Floats
    momenta: Floats

    def cutoff(self, weights: Floats) -> float:
        """The highest frequency that matters, if the modes take these parts in the response."""
        shares = np.cumsum(weights) / weights.sum()
        least, most = self.frequencies[np.searchsorted(shares, [_LEAST_SHARE, _SHARE])]
        return float(min(most, max(least, _RIGID)))


def closed_stiffness(initial: InitialStiffness, state: State) -> Factorisation:
    """The elastic stiffness under the state's axial forces, with looseness closed and open contacts open."""
    structure, axial = state.structure, state.axial_forces(rounded=False)
    springs, joints = structure.frame.stiffness.copy(), structure.joint_springs
    springs[joints] = state.closed_stiffness() * (~structure.one_sided | (state.trial.joints["tangent"] > 0))
    # Of two slack ties in a cross, one acts in each direction.
    slack = structure.ties[0][state.trial.force[structure.ties[0]] == 0]
    springs[slack] = structure.frame.stiffness[slack] / 2
    none = np.zeros_like(axial)
    pencil = BucklingPencil(initial, none, none if state.order == "first" else axial)
    pencil.arrays = pencil.arrays._replace(springs=springs)
    factors = pencil.factorise(0.0)
    if factors is None or nearly_singular(factors.arrays, initial.factors.arrays, initial.noise):
        return initial.factors
    return factors


def ritz_modes(
    factors: Factorisation, times_mass: Callable[[Floats], Floats], heavy: Flags, forces: Floats
) -> RitzModes:
    """All the modes of a frame that has few; otherwise its lowest, and a summary of those that the `forces`
    excite. They are found in the Krylov spaces of those forces and of random ones.

    heavy: which unknowns have mass.
    """
    structure = factors.structure
    basis, momenta = np.empty((2, min(MOST_MODES, int(heavy.sum())), structure.unknowns))
    rng, queue, count, failures = np.random.default_rng(0), [forces], 0, 0
    while count < len(basis) and failures < 3:
        if len(queue) < 2:
            fresh = times_mass(rng.normal(size=structure.unknowns) / structure.weights)
            queue.append(fresh - (basis[:count] @ fresh) @ momenta[:count])
        x = factors.solve(queue.pop(0)) * heavy
        whole = x @ times_mass(x)
        for _ in range(2):
            x -= (momenta[:count] @ x) @ basis[:count]
        momentum = times_mass(x)
        if (left := x @ momentum) > 1e-16 * whole > 0:
            basis[count], momenta[count] = x / np.sqrt(left), momentum / np.sqrt(left)
            queue.append(momenta[count])
            count, failures = count + 1, 0
        else:
            failures += 1
    basis, momenta = basis[:count], momenta[:count]
    flexibility = np.array([momenta @ factors.solve(momentum) for momentum in momenta]).reshape(count, count)
    inverses, mixing = np.linalg.eigh(flexibility)
    # The stiffest may be lost in rounding.
    kept = np.flatnonzero(inverses > 1e-13 * inverses.max(initial=0.0))[::-1]
    return RitzModes(inverses[kept] ** -0.5, mixing.T[kept] @ basis, mixing.T[kept] @ momenta)
