"""One step along an equilibrium path, with the load factor as an unknown."""

from dataclasses import dataclass, replace

import numpy as np

from fem.arrays import Floats
from fem.discrete.state import State, on_supports
from fem.discrete.stiffness import Factorisation
from fem.kernels.newton import converged, relative_error
from fem.kernels.records import Loading
from fem.model.loads import Factors
from fem.solvers.events import JointEvent, change_shares, changes_of, joint_status
from fem.solvers.mechanism import InitialStiffness
from fem.solvers.newton import NoEquilibrium, equilibrate
from fem.solvers.stability import fall_from_contact
from fem.solvers.stepping import blend

# Keeps a flat stretch of the path solvable. It enters only the tangent, never the forces.
_REGULARISATION = 1e-8
_MOST_ITERATIONS = 20


@dataclass(frozen=True)
class Point:
    """A state at a load factor, reached from the joint history `before`.

    rate, axial_rate: how the unknowns and the axial forces change with the factor.
    negative: how many ways the frame is unstable here. flat: it has no stiffness along the path.
    aimed: the rise in the factor that was predicted for the step to here.
    topples: it would fall away from a tie or contact that only touches.
    """

    factor: float
    state: State
    before: Floats
    factors: Factorisation
    rate: Floats
    axial_rate: Floats
    aimed: float = 0.0
    topples: bool = False

    @property
    def negative(self) -> int:
        return self.factors.negative or int(self.topples)

    @property
    def flat(self) -> bool:
        return abs(self.state.stiffness.work(self.rate)) < 0.5 * abs(self.factors.stiffness.work(self.rate))


class Continuation:
    """The large-displacement path under the load `held`, plus a factor times what `total` adds to it."""

    def __init__(self, initial: InitialStiffness, held: Factors, total: Factors) -> None:
        self.initial, self.structure, self._held, self._total = initial, initial.structure, held, total
        start, end = self.structure.loading(held), self.structure.loading(total)
        # The residual is linear in the factor, unless that also moves supports or stretches members.
        self._linear = np.array_equal(start.ground, end.ground) and np.array_equal(
            start.elements["elongation"], end.elements["elongation"]
        )

    def loading(self, factor: float) -> Loading:
        return self.structure.loading(blend(self._held, self._total, factor))

    def state(self, factor: float, x: Floats, assumed: Floats, history: Floats) -> State:
        loading = self.loading(factor)
        return State(
            self.structure, loading, "large", on_supports(self.structure, x, loading), assumed
        ).evaluated(history)

    def point(self, factor: float, state: State, before: Floats) -> Point:
        if not (factors := state.stiffness.regularised(_REGULARISATION).factorise(definite=False)):
            raise NoEquilibrium(stalled=True)
        follows, trial = self.structure.follows_axial, state.trial
        nudge = max(abs(factor), 1.0) * (1.0 if self._linear and not follows else 1e-7)
        ahead = self.state(factor + nudge, state.x, trial.assumed, before)
        rate = factors.solve(trial.residual - ahead.trial.residual)
        axial_rate = ahead.axial - state.axial + state.stiffness.axial_change(rate)
        if follows:
            ahead = self.state(factor + nudge, state.x, trial.assumed + axial_rate, before)
            rate = factors.solve(trial.residual - ahead.trial.residual)
        return Point(factor, state, before, factors, (rate + ahead.x - state.x) / nudge, axial_rate / nudge)

    def step(self, start: Point, rise: float, normal: Floats) -> Point:
        """Predict along the tangent by `rise` in the factor, then correct within the plane `normal`."""
        factor, history, previous = start.factor + rise, start.state.trial.history, np.inf
        x, assumed = start.state.x + rise * start.rate, start.state.axial + rise * start.axial_rate
        for _ in range(_MOST_ITERATIONS):
            state = self.state(factor, x, assumed, history)
            here = self.point(factor, state, history)
            step, along = here.factors.solve(-state.trial.residual), float(normal @ here.rate)
            if not along:
                break
            change = -float(normal @ step) / along
            predicted = state.axial + state.stiffness.axial_change(step) + change * here.axial_rate
            step += change * here.rate
            error = relative_error(self.structure.frame, state.trial, step, predicted, state.force_scale, 0.0)
            error = max(error, abs(change) / (abs(factor) + abs(rise)))
            if converged(error, previous):
                balanced = self.structure.nonlinear and not here.negative
                return replace(here, topples=balanced and fall_from_contact(self.initial, state) is not None)
            if not np.abs(step * self.structure.weights).max() < 10:
                break
            x, assumed, factor, previous = x + step, predicted, factor + change, error
        raise NoEquilibrium(stalled=True)

    def step_by_load(self, start: Point, rise: float) -> Point:
        """The line search of load control gets past kinks at which plain Newton iteration cycles."""
        factor = start.factor + rise
        found = equilibrate(self.initial, self.loading(factor), "large", start.state)
        return self.point(factor, found.state, start.state.trial.history)


def events_between(start: Point, end: Point, step: int) -> list[JointEvent]:
    """The changes from one point to the next, in order.

    Those that the first point's tangent foresaw are placed along it, and the rest by interpolation.
    """
    state, structure, springs = start.state, start.state.structure, start.state.structure.joint_springs
    before, after = joint_status(state), joint_status(end.state)
    if not len(changed := np.flatnonzero(before != after)):
        return []
    rise = end.factor - start.factor
    shares = np.minimum(
        change_shares(state, (end.state.trial.stretch - state.trial.stretch)[springs], before), 1.0
    )
    if end.aimed * rise > 0:
        foreseen = change_shares(state, state.stiffness.stretch(end.aimed * start.rate)[springs], before)
        shares = np.where(foreseen < np.inf, np.minimum(foreseen * end.aimed / rise, 1.0), shares)
    return [
        JointEvent(step, float(start.factor + shares[at] * rise), structure.spring_name(springs[at]), change)
        for at in changed[np.argsort(shares[changed], kind="stable")]
        for change in changes_of(before[at], after[at])
    ]
