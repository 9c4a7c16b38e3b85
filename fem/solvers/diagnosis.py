"""Say at what load, and why, a frame lost its equilibrium."""

import numpy as np

from fem.arrays import Floats
from fem.discrete.state import State
from fem.discrete.structure import describe
from fem.errors import InstabilityError, SolutionError, listed
from fem.kernels.path import OPEN, YIELDED
from fem.solvers.events import branches_of
from fem.solvers.mechanism import InitialStiffness
from fem.solvers.newton import Equilibrium, NoEquilibrium
from fem.solvers.stability import growth


class Broken(NoEquilibrium):
    """A joint has passed its deformation limit."""

    def __init__(self, joint: str) -> None:
        super().__init__()
        self.joint = joint


def refusal(
    initial: InitialStiffness, lost: NoEquilibrium, reached: Equilibrium | None, factor: float, load: str
) -> SolutionError:
    """`reached` is the last stable state, at this factor on the load."""
    where = f"{factor:.4g} times {load}"
    if isinstance(lost, Broken):
        return InstabilityError(f"{lost.joint} reaches its deformation limit at {where}", factor)
    movement = lost.movement
    if movement is None and reached:
        movement = growth(reached.state, reached.factors)
        if lost.stalled and not _nearly_singular(initial, reached, movement):
            return SolutionError(f"the iteration did not converge beyond {where}, with no sign of collapse")
    reasons = ["the joints and ties give no resistance"]
    if reached and movement is not None:
        reasons = [*_member_reasons(reached.state), *_joint_reasons(reached.state, movement)] or [
            "the frame buckles or snaps through"
        ]
    if movement is not None and movement.any():
        reasons.append(describe(initial.structure.moves(movement)))
    return InstabilityError(f"stable equilibrium is lost at {where}: {'; '.join(reasons)}", factor)


def _member_reasons(state: State) -> list[str]:
    if not (inelastic := state.structure.inelastic):
        return []
    members = np.unique(inelastic.member[inelastic.stations(state.trial.history).extent.any(1)])
    names = [state.structure.mesh.line_name(member) for member in members]
    return [f"yielded: {listed(names, 4)}"] if names else []


def _joint_reasons(state: State, movement: Floats) -> list[str]:
    """What the joints are doing just after the frame has started to give way."""
    structure, springs = state.structure, state.structure.joint_springs
    further = 0.01 * structure.size(state.x) / (structure.size(movement) or 1.0)
    moved = further * state.stiffness.stretch(movement)[springs]
    status, reasons = np.abs(branches_of(state, moved)["status"]), []
    for kind, words in ((YIELDED, "past their strength"), (OPEN, "open or slack")):
        if len(found := springs[status == kind]):
            reasons.append(f"{words}: {listed(list(dict.fromkeys(map(structure.spring_name, found))), 4)}")
    return reasons


def _nearly_singular(initial: InitialStiffness, at: Equilibrium, movement: Floats) -> bool:
    """Whether the loaded frame has lost most of its stiffness against this movement."""
    return at.state.stiffness.work(movement) <= 0.7 * initial.factors.stiffness.work(movement)
