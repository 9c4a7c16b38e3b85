"""An equilibrium of a frame that yields, found by going downhill in energy.

Where a hinge moves on, or one part unloads as the next yields, plain Newton iteration cycles between them.
"""

from collections.abc import Callable
from typing import NamedTuple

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
_STIFFENING = (0.0, 1e-6, 1e-4, 1e-3, 1e-2, 0.1, 1.0, 10.0)
# The frame has collapsed if it moves by this many times its displacements, and by this angle besides: if it
# is loose, or if a jack holds it.
_FURTHEST, _PLAY, _DRIVEN = 0.5, 0.05, 1.5


class Driven(NamedTuple):
    """A stiff jack: it moves the frame until `forces`, the growing load, have done this much more `work`."""

    forces: Floats
    work: float


def descend(
    initial: InitialStiffness,
    loading: Callable[[float], Loading],
    factor: float,
    start: State,
    driven: Driven | None = None,
) -> tuple[float, State]:
    """The nearest stable state to an accepted one, and its factor: this one, unless the frame is `driven`.

    Raises NoEquilibrium.
    """
    structure, history, load = initial.structure, start.trial.history, loading(factor)
    furthest = _FURTHEST * start.size + _PLAY * (structure.nonlinear and structure.has_play.any())
    x, axial = start.x, start.axial.copy()
    if driven:
        pushed = initial.factors.solve(driven.forces)
        x, furthest = x + pushed * (driven.work / (driven.forces @ pushed)), furthest + _DRIVEN

    def moved(x: Floats, axial: Floats) -> State:
        return State(structure, load, "large", on_supports(structure, x, load), axial).evaluated(history)

    state, longest = moved(x, axial), min(0.1 * furthest, _PLAY)
    for _ in range(_MOST_ITERATIONS * (3 if driven else 1)):
        factors, residual = _downhill(initial, state, driven), state.trial.residual
        step, change = -factors.solve(residual), 0.0
        if driven:
            rate = factors.solve(driven.forces)
            change = -float(driven.forces @ step / (driven.forces @ rate))
            step += change * rate
        size, axial = structure.size(step), state.axial.copy()
        if not np.isfinite(size) or structure.size(state.x - start.x) > furthest:
            break
        settled = size <= 0.1 * TOLERANCE * state.size and abs(change) <= TOLERANCE * abs(factor)
        if settled or state.imbalance < 1e-11:
            return factor, moved(state.x, axial)
        stretch, origin, falling = state.stiffness.axial_change(step), state.x, residual @ step
        low, high, share = 0.0, np.inf, min(1.0, longest / size)
        if driven:
            factor += share * change
            load = loading(factor)
        for _ in range(_MOST_TRIALS):
            state = moved(origin + share * step, axial + min(share, 1.0) * stretch)
            slope = state.trial.residual @ step / -falling
            if abs(slope) < 0.5 or (slope < 0 and share * size >= longest) or size < 1e-7 * state.size:
                break
            low, high = (share, high) if slope < 0 else (low, share)
            share = 2 * share if high == np.inf else 0.7 * low + 0.3 * high
    raise NoEquilibrium(state.x - start.x)


def _downhill(initial: InitialStiffness, state: State, driven: Driven | None) -> Factorisation:
    """Factors as near to the state's tangent as may be, with no unstable mode but one that a jack holds."""
    true, elastic = state.stiffness, initial.factors.stiffness
    for share in _STIFFENING:
        elements, springs = true.elements.copy(), true.springs + share * elastic.springs
        for key in ("k00", "k01", "k11"):
            elements[key] += share * elastic.elements[key]
        stiffness = TangentStiffness(state.structure, elements, springs).regularised(1e-8)
        if (factors := stiffness.factorise(definite=not driven)) and (
            not factors.negative
            or (driven and factors.negative == 1 and driven.forces @ factors.solve(driven.forces) < 0)
        ):
            return factors
    raise NoEquilibrium
