"""Whether an equilibrium is stable where its tangent alone cannot tell: with slack joints, or on a kink."""

import numpy as np

from fem.arrays import Floats
from fem.discrete.state import State
from fem.discrete.stiffness import Factorisation, TangentStiffness, room_for_factors
from fem.kernels.assembly import nearly_singular
from fem.kernels.newton import NO_FACTORS, REGULARISATION, factorise_downhill
from fem.solvers.mechanism import InitialStiffness

_MOST_ROUNDS = 6


def unstable_direction(
    initial: InitialStiffness, state: State, factors: Factorisation, level: int, side: float
) -> Floats | None:
    """A movement that the frame does not resist, to the right or the left `side` where either would do.

    factors: of the state's tangent, at that `level` of regularisation.
    """
    if (falling := _negative_direction(state.stiffness, factors, level, initial.noise)) is not None:
        return side * falling
    return None if state.order == "first" else fall_from_contact(initial, state)


def _negative_direction(
    true: TangentStiffness, factors: Factorisation, level: int, noise: float
) -> Floats | None:
    """How the true tangent gives way, by inverse iteration on what was added to it; rightwards for choice."""
    if level <= 0:
        return None
    structure, regularised = true.structure, factors.stiffness
    added = true.springs_alone(regularised.springs - true.springs)
    if not added.springs.any():
        return None
    x = factors.solve(structure.random_forces())
    for _ in range(6):
        x = factors.solve(added.times(x / structure.size(x)))
    x *= (1 if structure.of_nodes(x)[:, 0].sum() >= 0 else -1) / structure.size(x)
    # The level below may have failed only because what it added was lost in rounding.
    return (
        x if REGULARISATION[level - 1] > 100 * noise or true.work(x) < -1e-6 * regularised.work(x) else None
    )


def fall_from_contact(initial: InitialStiffness, state: State) -> Floats | None:
    """A tie, a contact or an uneven joint that sits exactly on its kink resists one way and not the other.

    Returns a movement that those springs do not stop and the rest cannot carry; None if none is found.
    """
    structure, joints = state.structure, state.trial.joints
    tangent, unloaded = joints["tangent"], np.abs(joints["force"]) <= 1e-9 * state.force_scale
    if not (unloaded & (tangent > 0)).any():
        return None
    hair = 1e-9 * max(structure.size(state.x), 1e-9) * max(structure.mesh.member_length, 1.0)
    ahead, behind = (
        np.where(unloaded, structure.respond(joints, side, state.trial.history)[0]["tangent"], tangent)
        for side in (hair, -hair)
    )
    if np.array_equal(ahead, behind):
        return None

    # Start with every such spring on its soft side, and stiffen those that each fall would press on.
    counted, arrays = np.minimum(ahead, behind), room_for_factors(structure)
    for _ in range(_MOST_ROUNDS):
        stiffness = state.stiffness.with_joints(counted)
        trial = state.trial._replace(stiffness=stiffness.arrays)
        level = factorise_downhill(structure.frame, trial, initial.factors.arrays, initial.noise, 0, arrays)
        if level == NO_FACTORS:
            return None
        falling = _negative_direction(stiffness, Factorisation(structure, arrays), level, initial.noise)
        if falling is None:
            return None
        stretch = stiffness.stretch(falling)[structure.joint_springs]
        for sign in (1.0, -1.0):
            if stiffness.with_joints(np.where(sign * stretch > 0, ahead, behind)).work(falling) < 0:
                return sign * falling
        counted = np.maximum(counted, np.where(stretch > 0, ahead, behind))
    return None


def growth(state: State, factors: Factorisation) -> Floats:
    """The way the displacements grow if the axial forces do: towards the nearest buckling mode."""
    structure, x = state.structure, state.x
    geometric = state.stiffness.springs_alone(np.zeros(structure.springs))
    geometric.elements["kcc"] = -state.trial.assumed * geometric.elements["length"]
    for _ in range(3):
        x = factors.solve(geometric.times(x))
        x /= structure.size(x) or 1.0
    return x


def at_edge_of_play(state: State, factors: Factorisation) -> bool:
    """Whether loose joints that have only just closed, and carry nothing, could as well be open."""
    structure, joints = state.structure, state.trial.joints
    if not (structure.nonlinear and structure.has_play.any()):
        return False
    idle = (
        structure.has_play & (joints["tangent"] > 0) & (np.abs(joints["force"]) <= 1e-7 * state.force_scale)
    )
    if not idle.any():
        return False
    opened = state.stiffness.with_joints(joints["tangent"] * ~idle).factorise()
    return opened is None or nearly_singular(opened.arrays, factors.arrays, 0.0)
