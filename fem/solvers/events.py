"""Which part of its law each joint is on, and when along a path it closes, opens, softens, yields or
unloads."""

from typing import NamedTuple

import numpy as np

from fem.arrays import Floats, Ints
from fem.discrete.state import State
from fem.kernels.records import FIRST_SLOPE, JointStates

OPEN, CLOSED, SOFTENED, YIELDED = range(4)
_VERBS = {OPEN: "opens", CLOSED: "unloads", SOFTENED: "softens", YIELDED: "yields"}


class JointEvent(NamedTuple):
    """A joint "closes", "opens", "softens", "yields" or "unloads" at this factor, on the way to this step."""

    step: int
    factor: float
    joint: str
    change: str


def joint_status(state: State, moved: Floats | None = None) -> Ints:
    """OPEN, CLOSED, SOFTENED or YIELDED for each non-linear spring, once it has `moved` further.

    A joint with play has the sign of its force, which shows when it has crossed to the other side.
    """
    if moved is not None:
        return _status(state, state.structure.respond(state.trial.joints, moved, state.trial.history)[0])
    if state.status is None:
        state.status = _status(state, state.trial.joints)
    return state.status


def _status(state: State, joints: JointStates) -> Ints:
    structure, force, tangent = state.structure, joints["force"], joints["tangent"]
    closed = structure.respond(joints, 0.0, state.trial.history, FIRST_SLOPE)[0]["tangent"]
    status = np.where(tangent < 0.999 * closed, SOFTENED, CLOSED)
    status = np.where(tangent > 0, status, np.where(force == 0, OPEN, YIELDED))
    status[structure.has_play & (force < 0)] *= -1
    return status


def kinked(one: State, other: State) -> bool:
    """Whether any joint is on another part of its law."""
    return one.structure.nonlinear and bool((joint_status(one) != joint_status(other)).any())


def change_shares(start: State, stretch: Floats, status: Ints, halvings: int = 20) -> Floats:
    """For each non-linear spring, the share of `stretch` after which it has left that status; inf if it has
    not."""
    changes = joint_status(start, stretch) != status
    low, high = np.zeros(len(stretch)), np.ones(len(stretch))
    for _ in range(halvings if changes.any() else 0):
        middle = 0.5 * (low + high)
        changed = joint_status(start, middle * stretch) != status
        low, high = np.where(changed, low, middle), np.where(changed, middle, high)
    return np.where(changes, high, np.inf)


def changes_of(before: int, after: int) -> list[str]:
    """What a joint has done between two statuses."""
    if before * after > 0 or after == OPEN:
        return [_VERBS[abs(after)]]
    passed = ["closes"] if before == OPEN else ["opens", "closes"]
    return passed if abs(after) == CLOSED else [*passed, _VERBS[abs(after)]]
