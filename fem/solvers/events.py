"""Which part of its law each joint is on, and when along a path it closes, opens, softens, yields or
unloads."""

from typing import NamedTuple

import numpy as np

from fem.arrays import Floats, Ints
from fem.discrete.state import State
from fem.discrete.structure import Structure
from fem.kernels.path import BRANCH, CLOSED, OPEN, SOFTENED, YIELDED, Branches, classify

_VERBS = {OPEN: "opens", CLOSED: "unloads", SOFTENED: "softens", YIELDED: "yields"}


class JointEvent(NamedTuple):
    """A joint "closes", "opens", "softens", "yields" or "unloads" at this factor, on the way to this step."""

    step: int
    factor: float
    joint: str
    change: str


def branches_of(state: State, moved: Floats | None = None) -> Branches:
    """The part of its law that each non-linear spring is on, once it has `moved` further."""
    structure, trial = state.structure, state.trial
    joints, branches = trial.joints.copy(), np.zeros(len(trial.joints), BRANCH)
    if len(joints):
        branches["play"] = structure.has_play
        if moved is not None:
            joints["deformation"] += moved
        structure.run(
            classify,
            structure.frame,
            trial.history,
            moved is not None,
            joints,
            branches,
            trial.history.copy(),
        )
    return branches


def joint_status(state: State) -> Ints:
    """OPEN, CLOSED, SOFTENED or YIELDED for each non-linear spring.

    A joint with play has the sign of its force, which shows when it has crossed to the other side.
    """
    if state.status is None:
        state.status = branches_of(state)["status"]
    return state.status


def kinked(one: State, other: State) -> bool:
    """Whether any joint is on another part of its law."""
    return one.structure.nonlinear and bool((joint_status(one) != joint_status(other)).any())


def events_between(
    structure: Structure, step: int, factors: tuple[float, float, float], before: Branches, after: Branches
) -> list[JointEvent]:
    """The changes from one point of a path to the next, in order.

    factors: at each point, and the rise that the first one's tangent foresaw, along which they are placed.
    """
    changed = np.flatnonzero(before["status"] != after["status"])
    changed = changed[np.argsort(after["share"][changed], kind="stable")]
    (start, end, aimed), shares = factors, after["share"][changed]
    reached = np.where(shares < 1, np.clip(start + shares * aimed, min(start, end), max(start, end)), end)
    columns = reached, structure.joint_springs[changed], before["status"][changed], after["status"][changed]
    return [
        JointEvent(step, factor, structure.spring_name(spring), change)
        for factor, spring, was, now in zip(*(column.tolist() for column in columns), strict=True)
        for change in _changes(was, now)
    ]


def _changes(before: int, after: int) -> list[str]:
    """What a joint has done between two statuses."""
    if before * after > 0 or after == OPEN:
        return [_VERBS[abs(after)]]
    passed = ["closes"] if before == OPEN else ["opens", "closes"]
    return passed if abs(after) == CLOSED else [*passed, _VERBS[abs(after)]]
