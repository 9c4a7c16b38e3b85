"""Whether an equilibrium that one load step found is the one that gradual loading would reach."""

import numpy as np

from fem.discrete.state import State, at_rest
from fem.kernels.assembly import nearly_singular
from fem.kernels.eigen import Pencil, tangents_at
from fem.kernels.records import BLOCK
from fem.solvers.events import kinked
from fem.solvers.mechanism import InitialStiffness
from fem.solvers.newton import Equilibrium
from fem.solvers.stability import growth

SMALL_ROTATION = 0.1


def may_have_yielded_unseen(initial: InitialStiffness, start: Equilibrium | None, end: Equilibrium) -> bool:
    """Whether a joint was heading for yield when another one closed or opened, and so relieved it."""
    structure, state = initial.structure, end.state
    if not structure.history_size:
        return False
    first = start.state if start else at_rest(structure, "first")
    if not kinked(first, state):
        return False
    if not start:
        # At rest there is no tangent to tell; a short first step provides one.
        return True
    before, after = (first.under(loading, "first") for loading in (first.loading, state.loading))
    step = start.factors.solve(before.trial.residual - after.trial.residual)
    moved = (first.trial.joints["force"] != 0) * first.stiffness.stretch(step)[structure.joint_springs]
    joints, was = after.trial.joints, first.trial.history
    joints["compression"] = state.trial.joints["compression"]
    would, did = structure.respond(joints, moved, was)[1] != was, state.trial.history != was
    owner = np.searchsorted(structure.frame.joints["memory"], np.arange(len(was)), side="right") - 1
    return bool(set(owner[would].tolist()) - set(owner[did].tolist()))


def route_may_matter(initial: InitialStiffness, start: Equilibrium | None, end: Equilibrium) -> bool:
    state = end.state
    if not initial.structure.nonlinear:
        return False
    history = state.trial.history
    remembers = len(history) > 0 and (history != (start.state.trial.history if start else 0.0)).any()
    softens = state.trial.joints["tangent"].min() < 0
    return bool(remembers or softens or (state.order != "first" and _may_lean_further(initial, end)))


def propped_by_sway(state: State) -> bool:
    """Whether the frame is above its critical load, and stands only because a sway far outside the
    theory has moved load from one column to another."""
    if state.rotations[0] <= SMALL_ROTATION:
        return False
    joints = state.trial.joints
    if state.rotations[0] > 1 and ((joints["tangent"] <= 0) & (joints["force"] != 0)).any():
        # A plastic mechanism that turns by whole radians has fallen, whatever holds it there.
        return True
    # One first-order step with the present joints gives the axial forces without that sway.
    first = state.under(state.loading, "first")
    stiffness = first.stiffness.with_springs(state.stiffness.springs)
    if (factors := stiffness.factorise()) is None:
        return False
    axial, change = (
        state.axial_forces(rounded=False),
        stiffness.axial_change(factors.solve(first.trial.residual)),
    )
    for key in ("average", "arm0", "arm1"):
        axial[key] -= change
    pencil = Pencil(axial, axial, stiffness.springs, np.empty(0, BLOCK), 0.0, 0.0)
    tangents_at(state.structure.frame, pencil, 0.0, stiffness.elements)
    return stiffness.factorise() is None


def _may_lean_further(initial: InitialStiffness, at: Equilibrium) -> bool:
    """Whether a second equilibrium may lie further over, beyond the play of the joints that would open."""
    state, structure, joints = at.state, initial.structure, at.state.trial.joints
    unloaded = structure.respond(joints, -joints["deformation"], np.zeros(structure.history_size))[0][
        "tangent"
    ]
    if not (opening := unloaded < joints["tangent"]).any():
        return False
    opening &= (
        joints["force"] * state.stiffness.stretch(growth(state, at.factors))[structure.joint_springs] < 0
    )
    if not opening.any():
        return False
    factors = state.stiffness.with_joints(np.where(opening, unloaded, joints["tangent"])).factorise()
    return factors is None or nearly_singular(factors.arrays, initial.factors.arrays, initial.noise)
