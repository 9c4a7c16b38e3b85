"""The column's equilibrium under one load factor, by Newton's method on tridiagonal equations."""

from typing import NamedTuple

import numpy as np

from fem.arrays import Floats, Ints, sum_by
from fem.model import RIGID
from racks.description.rack import Rack
from racks.methods.column import link_terms
from racks.methods.nonlinear.levels import Levels
from racks.methods.single_column import column_of, links_of
from racks.methods.superposition import Moments

FALLEN = 0.3
"""A column with this slope has collapsed."""
_MOST_ITERATIONS = 200
# A rigid joint is this many times as stiff as the stiffest member.
_RIGID = 1e10
# Each joint keeps at least this share of its closed stiffness, in turn, until a step leads downhill.
_STIFFENING = (1e-4, 1e-2, 0.1, 1.0)


class State(NamedTuple):
    """`unknowns` are the slopes from the floor up, and then each level's own. The rest is by joint."""

    factor: float
    unknowns: Floats
    residual: Floats
    rotation: Floats
    moment: Floats
    tangent: Floats
    history: list[Floats]


def _negligible(state: State) -> float:
    """A change of rotation that does not matter."""
    return 1e-12 + 1e-7 * float(np.abs(state.unknowns).max())


class _Bending(NamedTuple):
    """Each link's end moments are near·φ − far·φ_other − push. See docs/study-methods.md."""

    near: Floats
    far: Floats
    push: Floats
    lever: Floats
    drift: Floats


class NonlinearColumn:
    """A slope at each end of each length, and joints between them.

    The joints are the connectors, level by level; then the base and splices of the inner uprights; and then
    those of the end uprights, which carry half the load.
    """

    def __init__(self, rack: Rack) -> None:
        self.rack, self.column, links = rack, column_of(rack), links_of(rack)
        self.levels = levels = Levels(rack, self.column)
        spliced, self.long = links.joint != RIGID, self.column.length[0] > 0
        self.heads: Ints = np.cumsum(spliced.astype(int) + self.long)
        self.feet, self.at_levels = self.heads - self.long, self.heads[links.level]
        self.slopes = int(self.heads[-1]) + 1

        # A joint turns anticlockwise, as its member's end less its node; the floor is slope -1.
        self.above = np.append(0, self.feet[spliced])
        self.sign = np.append(-1.0, np.where(links.below[spliced], 1.0, -1.0))
        joints = np.append(rack.uprights.base[0], links.joint[spliced])
        load = self.column.compression[0][np.append(0, np.flatnonzero(spliced))]
        bays, self.connectors = len(rack.bays), levels.joints.size
        self.joints = np.concatenate([levels.joints.ravel(), joints, joints])
        self.compression = np.concatenate([np.zeros(self.connectors), load, load / 2])
        self.share = np.concatenate(
            [np.tile(levels.share, len(rack.levels)), np.repeat([1 - 1 / bays, 2 / bays], len(joints))]
        )
        stiffest = max(
            levels.stiffness.max(), (self.column.rigidity / np.diff(rack.levels, prepend=0).min()).max()
        )
        self.closed = np.minimum(rack.parts.stiffnesses()[self.joints], _RIGID * stiffest)
        laws = {joint: rack.parts.law(joint) for joint in np.unique(self.joints).tolist()}
        self.laws = [(law, self.joints == joint) for joint, law in laws.items() if law and not law.linear]
        for law, own in self.laws:
            self.closed[own] = np.maximum(self.closed[own], law.closed_stiffness(self.compression[own]))

    def unloaded(self) -> State:
        size = self.slopes + self.levels.preload[:, 1:].size
        history = [np.zeros((own.sum(), law.history_size)) for law, own in self.laws]
        return self._state(0.0, self._bending(0.0), np.zeros(size), history)

    def solve(self, factor: float, start: State) -> State | None:
        """The stable state that the column comes to from `start`; None if it falls, or a joint breaks."""
        column = self.column
        if (factor * column.compression * column.length**2 >= np.pi**2 * column.rigidity).any():
            return None
        bending = self._bending(factor)
        state = self._state(factor, bending, start.unknowns, start.history)
        for _ in range(_MOST_ITERATIONS):
            step = self._step(bending, state.tangent, state.residual)
            if step is not None and np.abs(step).max() < _negligible(state):
                return state if self._unbroken(state) else None
            if step is None and (step := self._downhill(bending, state)) is None:
                return None
            if (found := self._along(step, bending, state, start.history)) is None:
                return None
            state = found
        return None

    def stayed_stable(self, before: State, after: State) -> bool:
        """Whether it is stable with each joint as soft as it may have been between two states."""
        crossed = before.moment * after.moment < 0
        softest = np.minimum(before.tangent, after.tangent)
        secant = (after.moment - before.moment)[crossed] / (after.rotation - before.rotation)[crossed]
        # One that has reversed with lost motion has passed through its looseness.
        softest[crossed] *= secant > 0.999 * softest[crossed]
        return self._step(self._bending(after.factor), softest, after.residual) is not None

    def sway(self, state: State) -> Floats:
        """(levels,): in +x."""
        bending, slope = self._bending(state.factor), state.unknowns
        drift = (slope[self.feet] + slope[self.heads]) * bending.lever + bending.drift
        sway: Floats = np.cumsum(drift)[self.column.level[0]]
        return sway

    def moments(self, state: State) -> Moments:
        """Each upright has its share of the column's, and is held in line under the rest."""
        levels, bays = self.levels, len(self.rack.bays)
        hogging = state.moment[: self.connectors].reshape(levels.joints.shape)
        ends, unbalanced = levels.unbalanced(hogging, state.factor)
        unbalanced[:, 0] = -self._further_base_moments(state, unbalanced)
        foot, head = levels.upright.link_moments(levels.upright.rotations(0 * unbalanced, unbalanced))
        on_foot, on_head = self._end_moments(self._bending(state.factor), state.unknowns)
        share = bays / (bays + 1)
        return Moments.largest(self.column.level[0], foot - share * on_foot, head - share * on_head, *ends)

    def _further_base_moments(self, state: State, unbalanced: Floats) -> Floats:
        """(uprights,): what each base takes beyond the mean, as its upright is turned by these moments."""
        own = np.full(len(unbalanced), self.connectors)
        own[[0, -1]] += len(self.above)
        unit = np.zeros(unbalanced.shape)
        unit[:, 0] = 1.0
        free, give = (self.levels.upright.rotations(0 * unit, each)[:, 0] for each in (unbalanced, unit))
        for (law, here), history in zip(self.laws, state.history, strict=True):
            if here[self.connectors]:
                before, load = history[np.cumsum(here)[own] - 1], state.factor * self.compression[own]
                low, high = np.full(len(own), -FALLEN), np.full(len(own), FALLEN)
                for _ in range(40):
                    turn = (low + high) / 2
                    resisted = law.respond(state.rotation[own] + turn, before.copy(), load).force
                    short = resisted - state.moment[own].mean() < (free - turn) / give
                    low, high = np.where(short, turn, low), np.where(short, high, turn)
                return (free - turn) / give
        return free * self.closed[own] / (1 + give * self.closed[own])

    def _bending(self, factor: float) -> _Bending:
        length, rigidity, shear = (
            self.column.length[0],
            self.column.rigidity[0],
            factor * self.column.shear[0],
        )
        cos, sinc, lever, shearing = link_terms(length, rigidity, factor * self.column.compression[0])
        far = np.divide(rigidity, length * sinc, out=np.zeros_like(length), where=self.long)
        return _Bending(far * cos, far, shear * lever, lever, shear * shearing)

    def _end_moments(self, bending: _Bending, slope: Floats) -> tuple[Floats, Floats]:
        near, far, push = bending[:3]
        foot, head = slope[self.feet], slope[self.heads]
        return near * foot - far * head - push, near * head - far * foot - push

    def _state(self, factor: float, bending: _Bending, unknowns: Floats, history: list[Floats]) -> State:
        levels, slope = self.levels, unknowns[: self.slopes]
        own = np.column_stack(
            [slope[self.at_levels], unknowns[self.slopes :].reshape(len(levels.joints), -1)]
        )
        turn = self.sign * (slope[self.above] - np.append(slope, 0.0)[self.above - 1])
        rotation = np.concatenate([own[:, levels.first :].ravel(), turn, turn])
        moment, tangent, after = self.closed * rotation, self.closed.copy(), []
        for (law, here), before in zip(self.laws, history, strict=True):
            moment[here], tangent[here], slip = law.respond(
                rotation[here], before.copy(), factor * self.compression[here]
            )
            after.append(slip)

        at_connectors, in_uprights = self._per_bay(moment)
        local = (levels.stiffness @ own[..., None])[..., 0] + factor * levels.preload
        local[:, levels.first :] += at_connectors
        on_foot, on_head = self._end_moments(bending, slope)
        on_slopes = self._gathered(on_foot, on_head, self.sign * in_uprights, -1)
        on_slopes[self.at_levels] += local[:, 0]
        residual = np.append(on_slopes, local[:, 1:])
        return State(factor, unknowns, residual, rotation, moment, tangent, after)

    def _per_bay(self, by_joint: Floats) -> tuple[Floats, Floats]:
        """That of the connectors (levels, ends), and that of the base and each splice."""
        shared = self.share * by_joint
        in_uprights = shared[self.connectors :].reshape(2, -1).sum(0)
        return shared[: self.connectors].reshape(self.levels.joints.shape), in_uprights

    def _gathered(self, on_feet: Floats, on_heads: Floats, on_joints: Floats, below: int) -> Floats:
        """(slopes,): the sum over what meets there. A joint's counts `below` times on its lower side."""
        total = sum_by(np.append(self.feet, self.heads), np.append(on_feet, on_heads), self.slopes)
        total[self.above] += on_joints
        total[self.above[1:] - 1] += below * on_joints[1:]
        return total

    def _step(self, bending: _Bending, tangent: Floats, residual: Floats) -> Floats | None:
        """Newton's step; None if the column is not stable with these tangents.

        Condensing each level's own unknowns leaves its restraint, and equations in the slopes alone.
        """
        from scipy.linalg.lapack import dptsv

        # A trace of stiffness holds a joint that only open connectors and pins meet.
        at_connectors, in_uprights = self._per_bay(tangent + 1e-9 * self.closed)
        local, ends = self.levels.stiffness.copy(), np.arange(at_connectors.shape[1]) + self.levels.first
        local[:, ends, ends] += at_connectors
        inner, coupling = local[:, 1:, 1:], local[:, 1:, 0]
        try:
            np.linalg.cholesky(inner)
        except np.linalg.LinAlgError:
            return None
        solved = np.linalg.solve(
            inner, np.stack([coupling, residual[self.slopes :].reshape(coupling.shape)], 2)
        )
        relief = (coupling[..., None] * solved).sum(1)
        diagonal, beside = (
            self._gathered(bending.near, bending.near, in_uprights, 1),
            np.zeros(self.slopes - 1),
        )
        beside[self.feet[self.long]], beside[self.above[1:] - 1] = -bending.far[self.long], -in_uprights[1:]
        diagonal[self.at_levels] += local[:, 0, 0] - relief[:, 0]
        load = -residual[: self.slopes]
        load[self.at_levels] += relief[:, 1]
        *_, slope, failed = dptsv(diagonal, beside, load)
        if failed:
            return None
        return np.append(slope, -solved[..., 1] - solved[..., 0] * slope[self.at_levels, None])

    def _downhill(self, bending: _Bending, state: State) -> Floats | None:
        """A way out of an unstable state. One that is in balance is nudged in +x."""
        nudge = np.zeros(len(state.residual))
        nudge[: self.slopes] = -1e-9 * state.factor * self.column.compression[0, 0] * self.rack.levels[-1]
        for share in _STIFFENING:
            tangent = np.maximum(state.tangent, share * self.closed)
            if (step := self._step(bending, tangent, state.residual)) is not None:
                return (
                    step if np.abs(step).max() > _negligible(state) else self._step(bending, tangent, nudge)
                )
        return None

    def _along(self, step: Floats, bending: _Bending, state: State, history: list[Floats]) -> State | None:
        """Near the first least energy along a step. Strides are short, so as not to pass a narrow valley."""
        start, size = abs(state.residual @ step), np.abs(step).max()
        low, high, found = (0.0, -start), None, state
        for _ in range(_MOST_ITERATIONS):
            if high is None:
                stride = (0.002 + 0.2 * np.abs(found.unknowns).max()) / size
                share = min(max(4 * low[0], 1.0), low[0] + stride)
            else:
                share = low[0] + (high[0] - low[0]) * np.clip(low[1] / (low[1] - high[1]), 0.1, 0.9)
            found = self._state(state.factor, bending, state.unknowns + share * step, history)
            rate = found.residual @ step
            if np.abs(found.unknowns[: self.slopes]).max() > FALLEN:
                return None
            if abs(rate) <= 0.5 * start or (high and (high[0] - low[0]) * size < _negligible(state)):
                break
            low, high = ((share, rate), high) if rate < 0 else (low, (share, rate))
        return found

    def _unbroken(self, state: State) -> bool:
        turned = ((law.limits, state.rotation[own & (self.share > 0)]) for law, own in self.laws)
        return all(((low <= each) & (each <= high)).all() for (low, high), each in turned)
