"""A stable equilibrium under one load. The iteration itself is fem.kernels.newton."""

import logging
from typing import NamedTuple

import numpy as np

from fem.arrays import Floats
from fem.discrete.state import State, on_supports
from fem.discrete.stiffness import Factorisation, room_for_factors
from fem.discrete.structure import Structure
from fem.kernels import newton
from fem.kernels.records import JOINT_STATE, Loading
from fem.solvers.mechanism import InitialStiffness
from fem.solvers.stability import unstable_direction

ORDERS = ("first", "second", "large")
_MOST_PERTURBATIONS = 30
_PEELED_SPRINGS = 1000
_LOG = logging.getLogger("fem")


class NoEquilibrium(Exception):
    """No stable equilibrium was found near the start. `movement` is how the frame gave way, if known."""

    def __init__(self, movement: Floats | None = None, *, stalled: bool = False) -> None:
        self.movement, self.stalled = movement, stalled


class Equilibrium(NamedTuple):
    """factors: of its tangent. If they had to be `regularised`, the frame has free play that nothing drives.
    perturbed: the frame was balanced within its looseness, and had to be pushed to one side.
    """

    state: State
    factors: Factorisation
    regularised: bool
    perturbed: bool


def equilibrate(
    initial: InitialStiffness,
    loading: Loading,
    order: str,
    start: State | None = None,
    *,
    closed: bool = False,
) -> Equilibrium:
    """Go from an accepted state, or from rest, to the nearest stable equilibrium. Raises NoEquilibrium.

    With loose joints and no side load a frame can sway either way, so both are checked.
    closed: with the joints' looseness closed, and no limit to their strength.
    """
    structure = initial.structure.closed() if closed else initial.structure
    found = _equilibrate(structure, initial, loading, order, start, 1.0)
    if found.perturbed:
        _equilibrate(structure, initial, loading, order, start, -1.0)
    return found


def workspace(initial: InitialStiffness) -> newton.Workspace:
    if "newton" not in initial.scratch:
        structure, m = initial.structure, initial.structure.mesh.count
        initial.scratch["newton"] = newton.Workspace(
            np.empty(structure.unknowns), np.empty(structure.springs), np.empty(m),
            np.empty(len(structure.frame.joints), JOINT_STATE), np.empty(structure.history_size),
            np.zeros((2 + 2 * newton.MIXED_ITERATIONS, m)), np.empty(newton.MOST_ITERATIONS),
        )  # fmt: skip
    work: newton.Workspace = initial.scratch["newton"]
    return work


def _equilibrate(
    structure: Structure,
    initial: InitialStiffness,
    loading: Loading,
    order: str,
    start: State | None,
    side: float,
) -> Equilibrium:
    m, unknowns = structure.mesh.count, structure.unknowns
    if start:
        x, assumed, history = start.x, start.axial.copy(), start.trial.history
        least = max(start.least[0], 1e-2 * start.size), max(start.least[1], 1e-2 * start.force_scale)
    else:
        x, assumed, history, least = (
            np.zeros(unknowns),
            np.zeros(m),
            np.zeros(structure.history_size),
            (0.0, 0.0),
        )
    state = State(structure, loading, order, on_supports(structure, x, loading), assumed, least)
    if structure.follows_axial:
        # Joints may have no strength until they are pressed, so guess the new axial forces first.
        step = initial.factors.solve(state.evaluated(history).trial.residual)
        assumed[:] = state.axial - initial.factors.stiffness.axial_change(step)
    # The factors outlive this call, unless the initial ones are sure to serve.
    elastic = order == "first" and not structure.nonlinear and initial.springs is structure.frame.stiffness
    arrays, work = initial.factors.arrays if elastic else room_for_factors(structure), workspace(initial)
    for perturbations in range(_MOST_PERTURBATIONS):
        # A long member peels off its foundation a little in each iteration.
        for _ in range(1 + len(structure.frame.bed) // _PEELED_SPRINGS):
            ending, level, iterations, touching = structure.run(
                newton.iterate, structure.frame, loading, state.theory, history, least,
                initial.factors.arrays, initial.noise, state.trial, arrays, work,
            )  # fmt: skip
            if ending != newton.STALLED:
                break
        if _LOG.isEnabledFor(logging.DEBUG):
            errors = " ".join(f"{error:.0e}" for error in work.errors[:iterations])
            _LOG.debug(
                "Newton, %s order, %d elements: %s; errors %s", order, m, newton.ENDINGS[ending], errors
            )
        if ending != newton.CONVERGED:
            raise NoEquilibrium(
                work.step.copy() if ending == newton.RUNAWAY else None, stalled=ending == newton.STALLED
            )
        factors = initial.factors if level == newton.INITIAL else Factorisation(structure, arrays)
        falling = None
        if level > 0 or (touching and order != "first"):
            falling = unstable_direction(initial, state, factors, level, side)
        if falling is None:
            return Equilibrium(state, factors, level > 0, perturbations > 0)
        x = state.x + 1e-2 * max(structure.size(state.x), 1e-6) * falling
        state = State(structure, loading, order, x, assumed, least)
    raise NoEquilibrium(falling)
