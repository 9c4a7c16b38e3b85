"""An equilibrium of a frame whose members yield, found by going downhill in energy.

Where a hinge moves on, or one section unloads as the next yields, plain Newton iteration cycles between them.
"""

import numpy as np

from fem.arrays import Floats
from fem.discrete.state import State, on_supports
from fem.discrete.stiffness import Factorisation, TangentStiffness
from fem.kernels.newton import TOLERANCE
from fem.kernels.records import Loading
from fem.solvers.mechanism import InitialStiffness
from fem.solvers.newton import NoEquilibrium

_MOST_ITERATIONS, _MOST_TRIALS = 40, 30
# Shares of the elastic stiffness that are added in turn until the tangent is positive definite.
_STIFFENING = (0.0, 1e-6, 1e-4, 1e-3, 1e-2, 0.1, 1.0)
# The frame has collapsed if it moves by this many times its displacements, and by this angle besides.
_FURTHEST, _PLAY = 0.5, 0.05


def descend(initial: InitialStiffness, loading: Loading, start: State) -> State:
    """The nearest stable state under this load, from an accepted one. Raises NoEquilibrium."""
    structure, history = initial.structure, start.trial.history
    furthest = _FURTHEST * start.size + _PLAY * (structure.nonlinear and structure.has_play.any())

    def moved(x: Floats, axial: Floats) -> State:
        return State(structure, loading, "large", x, axial).evaluated(history)

    state = moved(on_supports(structure, start.x, loading), start.axial.copy())
    for _ in range(_MOST_ITERATIONS):
        step = -_downhill(initial, state).solve(state.trial.residual)
        size, axial = structure.size(step), state.axial.copy()
        if not np.isfinite(size) or structure.size(state.x - start.x) > furthest:
            break
        if size <= 0.1 * TOLERANCE * state.size or state.imbalance < 1e-11:
            return moved(state.x, axial)
        change, origin, falling = state.stiffness.axial_change(step), state.x, state.trial.residual @ step
        low, high, share = 0.0, np.inf, min(1.0, 0.1 * furthest / size)
        for _ in range(_MOST_TRIALS):
            state = moved(origin + share * step, axial + min(share, 1.0) * change)
            slope = state.trial.residual @ step / -falling
            if abs(slope) < 0.5 or (slope < 0 and share * size >= 0.1 * furthest):
                break
            low, high = (share, high) if slope < 0 else (low, share)
            share = 2 * share if high == np.inf else 0.7 * low + 0.3 * high
    raise NoEquilibrium(state.x - start.x)


def _downhill(initial: InitialStiffness, state: State) -> Factorisation:
    """Positive definite factors, as near to the state's tangent as may be."""
    true, elastic = state.stiffness, initial.factors.stiffness
    for share in _STIFFENING:
        elements, springs = true.elements.copy(), true.springs + share * elastic.springs
        for key in ("k00", "k01", "k11"):
            elements[key] += share * elastic.elements[key]
        if factors := TangentStiffness(state.structure, elements, springs).regularised(1e-8).factorise():
            return factors
    raise NoEquilibrium
