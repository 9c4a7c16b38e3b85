"""Points on an equilibrium path, and single steps between them. The arithmetic is fem.kernels.path."""

from dataclasses import dataclass
from functools import cached_property
from math import inf
from typing import NamedTuple

import numpy as np

from fem.arrays import Floats
from fem.discrete.state import State, on_supports
from fem.discrete.stiffness import room_for_factors
from fem.kernels import path as kernels
from fem.kernels.assembly import nearly_singular
from fem.kernels.inelastic import activity, start_from
from fem.kernels.ldl import SINGULAR
from fem.kernels.records import JOINT_STATE, Loading, Trial
from fem.model.loads import Factors
from fem.solvers.descent import Driven, descend
from fem.solvers.events import branches_of
from fem.solvers.mechanism import InitialStiffness
from fem.solvers.newton import Equilibrium, NoEquilibrium, equilibrate

# A frame that turns further than this as it snaps has collapsed, whatever holds it there.
_FURTHEST_SNAP = 0.25
# A driven frame has snapped if it moves by this share of its displacements.
_JUMP = 0.05
# A line search is only for an iteration that cycles. Along the arc, fibres keep an error that moves no peak.
_ELASTIC, _YIELDING, _ARC_TOLERANCE = kernels.Effort(12, 3, 0.0), kernels.Effort(16, 3, 0.0), 1e-6
_ROUGH_TOLERANCE = 1e-3


class Step(NamedTuple):
    """How a step went. Lengths and sizes are angles.

    negative: the number of unstable modes at its end. slope: of the factor, along the tangent there.
    onward: that slope per length of this step. drift: how far the corrector moved. size: of the unknowns.
    flat: the frame has no stiffness along the path. changed, yielded: numbers of joints.
    lost_slip: what a joint that turned to unloading may have slipped first, over its elastic deformation.
    dips: the frame would be unstable with each joint as soft as it was anywhere in the step.
    spread, flowing: numbers of sections in which other fibres are yielding than before, and in which any are.
    extent: the most of its area that one of those has yielded.
    """

    length: float
    factor: float
    negative: int
    slope: float = 0.0
    onward: float = 0.0
    drift: float = 0.0
    size: float = 0.0
    flat: bool = False
    changed: int = 0
    yielded: int = 0
    lost_slip: float = 0.0
    dips: bool = False
    spread: int = 0
    flowing: int = 0
    extent: float = 0.0


@dataclass
class Point:
    """An equilibrium, reached by `step` from the joint history `before`.

    aimed: the rise in the factor that was predicted for that step. jumped: the frame snapped on the way.
    """

    step: Step
    arrays: kernels.Point
    before: Floats
    aimed: float = 0.0
    jumped: bool = False

    @property
    def factor(self) -> float:
        return self.step.factor

    @property
    def x(self) -> Floats:
        return self.arrays.trial.x

    @property
    def converged(self) -> bool:
        return self.step.negative != SINGULAR

    def reverse(self) -> None:
        """Turn the tangent round."""
        self.step = self.step._replace(slope=-self.step.slope)
        for rates in (self.arrays.tangent, self.arrays.axial, self.arrays.stretch):
            rates *= -1


class Continuation:
    """The large-displacement path under the load `held`, plus a factor times what `total` adds to it.

    scale: a factor of about the size that the frame can carry.
    perturbed: the frame was balanced within its looseness somewhere, and had to be pushed to one side.
    """

    def __init__(self, initial: InitialStiffness, held: Factors, total: Factors, scale: float = 1.0) -> None:
        self.initial, self.structure, self.scale = initial, initial.structure, scale
        self._held, self._added = held, total - held
        self.perturbed = False
        self._exact = _YIELDING if self.structure.inelastic else _ELASTIC
        self._along_arc = self._exact._replace(tolerance=_ARC_TOLERANCE * bool(self.structure.inelastic))

    def roughen(self) -> None:
        """Take less care from here on, since the path will be traced again."""
        self._along_arc = self._exact._replace(tolerance=_ROUGH_TOLERANCE)

    def __getstate__(self) -> dict[str, object]:
        """A copy of the ramp would not share its memory, so it is built again."""
        return {key: value for key, value in vars(self).items() if key not in ("_ramp", "_scratch")}

    def loading(self, factor: float) -> Loading:
        return self.structure.loading(self._held + factor * self._added)

    def state(self, factor: float, x: Floats, assumed: Floats, before: Floats, after: Floats) -> State:
        """The frame at x, coming from the history `before`, with the one `after` as a first guess."""
        loading = self.loading(factor)
        if self.structure.inelastic:
            start_from(self.structure.frame.yielding, after)
        x = on_supports(self.structure, x, loading)
        return State(self.structure, loading, "large", x, assumed).evaluated(before)

    def state_at(self, point: Point) -> State:
        trial = point.arrays.trial
        return self.state(point.factor, trial.x, trial.assumed, point.before, trial.history)

    def step(
        self,
        here: Point,
        length: float,
        least_share: float = 1.0,
        normal: Floats | None = None,
        *,
        by_load: bool = False,
        watchful: bool = False,
    ) -> Point:
        """Go `length` along the tangent, or only to just past a change in a joint but at least that share of
        it. Then correct in the plane of the `normal`, by default the tangent; or else `by_load` control.

        watchful: look for a dip within the step.
        """
        structure, ahead, work = self.structure, self._room(), self._scratch
        length = structure.run(
            kernels.predict, structure.frame, here.arrays, length, least_share, ahead, work
        )
        if normal is not None:
            work.normal[:] = normal
        by_load, rise = (
            by_load or here.step.slope * kernels.STILL > 0.999 * self.scale,
            length * here.step.slope,
        )
        step = self._correct(here.arrays, ahead, here.factor + rise, length, by_load, watchful)
        return Point(step, ahead, here.arrays.trial.history, rise)

    def at(self, factor: float, state: State, previous: Point) -> Point:
        """The point of an equilibrium that was found by load control, with its tangent rising."""
        ahead = self._room()
        ahead.trial.x[:], ahead.trial.assumed[:] = state.x, state.trial.assumed
        ahead.load[:], ahead.branches["share"] = 0.0, 1.0
        step = self._correct(previous.arrays, ahead, factor, 0.0, True, False)
        return Point(step, ahead, previous.arrays.trial.history)

    def origin(self, state: State) -> Point:
        """A state as the point at factor zero, without a tangent."""
        arrays = self._room()._replace(trial=state.trial)
        for rates in arrays[2:]:
            rates[:] = 0.0
        arrays.branches[:] = branches_of(state)
        return Point(Step(0.0, 0.0, 0), arrays, state.trial.history)

    def settle(self, factor: float, start: State) -> Equilibrium:
        """The nearest stable state at this factor. Its line search gets past kinks at which plain Newton
        iteration cycles. Raises NoEquilibrium."""
        found = equilibrate(self.initial, self.loading(factor), "large", start)
        self.perturbed |= found.perturbed
        return found

    def snap(self, peak: Point, last: float = inf) -> Point | None:
        """The stable state that the frame falls into under a little more load, if anything catches it."""
        if not (self.structure.nonlinear or peak.step.flowing):
            return None
        factor = min(peak.factor + 1e-4 * max(abs(peak.factor), 1e-3 * self.scale), last)
        try:
            state = self.state_at(peak)
            if peak.step.flowing:
                caught = self.at(factor, descend(self.initial, self.loading, factor, state)[1], peak)
            else:
                caught = self.at(factor, self.settle(factor, state).state, peak)
        except NoEquilibrium:
            return None
        stable = caught.converged and not caught.step.negative
        return caught if stable and caught.step.drift <= _FURTHEST_SNAP else None

    def drive(self, here: Point, work: float) -> Point | None:
        """The stable state that the frame settles in once a stiff jack has made the growing load do this much
        more work, per unit of factor; None if there is none. The tangent there goes on with the jack."""
        forces = here.arrays.load * ~np.isin(np.arange(len(here.x)), self.structure.held)
        try:
            found = descend(
                self.initial, self.loading, here.factor, self.state_at(here), Driven(forces, work)
            )
        except NoEquilibrium:
            return None
        if not (point := self.at(*found, here)).converged:
            return None
        if forces @ point.arrays.tangent < 0:
            point.reverse()
        point.jumped = point.step.drift > _JUMP * point.step.size
        return point

    def along_mode(self, here: Point, length: float) -> list[Point]:
        """Steps to the right and to the left in the softest mode of a point."""
        structure, (state, factors, *_) = self.structure, self.equilibrium(here)
        mode = structure.random_forces()
        for _ in range(3):
            mode = factors.solve(mode * structure.weights**2)
            mode /= structure.size(mode) * (1 if structure.of_nodes(mode)[:, 0].sum() >= 0 else -1)
        sides = []
        for x in (mode, -mode):
            axial, stretch = state.stiffness.axial_change(x), state.stiffness.stretch(x)
            turned = Point(
                here.step._replace(slope=0.0),
                here.arrays._replace(tangent=x, axial=axial, stretch=stretch),
                here.before,
            )
            sides.append(self.step(turned, length))
        return sides

    def equilibrium(self, point: Point, held: Equilibrium | None = None) -> Equilibrium:
        """A point as load control would have found it, coming from `held`."""
        state = self.state_at(point)
        if held:
            state.least = 1e-2 * held.state.size, 1e-2 * held.state.force_scale
        factors = state.stiffness.regularised(kernels.REGULARISATION).factorise(definite=False)
        assert factors
        free = self.structure.nonlinear and nearly_singular(factors.arrays, self.initial.factors.arrays, 1e-6)
        return Equilibrium(state, factors, free, self.perturbed or bool(held and held.perturbed))

    def _correct(
        self,
        here: kernels.Point,
        ahead: kernels.Point,
        factor: float,
        length: float,
        by_load: bool,
        watchful: bool,
    ) -> Step:
        run, frame, work = self.structure.run, self.structure.frame, self._scratch
        history, least, effort = (
            here.trial.history,
            1e-3 * self.scale,
            self._exact if by_load else self._along_arc,
        )
        factor, negative, rank = run(
            kernels.correct, frame, self._ramp, history, factor, least, by_load, effort, ahead, work
        )
        if negative == SINGULAR:
            return Step(length, factor, negative)
        found = run(kernels.assess, frame, here, ahead, length, self.scale, by_load, work)
        dips = (
            found[-1] and watchful and not negative and kernels.factorise(frame, ahead.trial, work, rank) != 0
        )
        sections = activity(frame.yielding, history, ahead.trial.history) if self.structure.inelastic else ()
        return Step(length, factor, negative, *found[:-1], dips, *sections)

    def _trial(self) -> Trial:
        structure = self.structure
        x, assumed = np.empty(structure.unknowns), np.empty(structure.mesh.count)
        return State(structure, self._ramp.loading, "large", x, assumed).trial

    def _room(self) -> kernels.Point:
        n, m, springs = self.structure.unknowns, self.structure.mesh.count, self.structure.springs
        branches = np.empty(len(self.structure.frame.joints), kernels.BRANCH)
        return kernels.Point(
            self._trial(), branches, np.empty(n), np.empty(m), np.empty(springs), np.empty(n), np.empty(m)
        )

    @cached_property
    def _scratch(self) -> kernels.Scratch:
        structure, frame = self.structure, self.structure.frame
        joints, rank = len(frame.joints), 0
        if structure.follows_axial:
            laws = frame.laws.table
            tabled = [laws[side]["points"] * (1 - laws[side]["curved"]) for side in ("ahead", "behind")]
            rank = int(np.count_nonzero((laws["python"] + sum(tabled))[frame.joints["law"]]))
        branches = np.zeros(joints, kernels.BRANCH)
        if joints:
            branches["play"] = structure.has_play
        return kernels.Scratch(
            self._trial(), room_for_factors(structure), np.empty(joints, JOINT_STATE), branches,
            np.empty(rank, np.int64), np.empty(rank, np.int64), np.empty(rank), np.empty(rank * rank),
            np.empty(structure.unknowns), np.empty((3, structure.unknowns)),
            np.empty((2, structure.mesh.count)), np.empty((2, joints)),
        )  # fmt: skip

    @cached_property
    def _ramp(self) -> kernels.Ramp:
        base, rate = self.structure.loading(self._held), self.structure.loading(self._added)
        kind = self._kind_of(rate)
        # Each element's partial loads are those that grow, followed by those that are held.
        partial, growing = np.concatenate([rate.partial, base.partial]), len(rate.partial)
        if len(partial):
            first, following = base.elements["partial"], partial["following"]
            for links in (first, following[growing:]):
                links[links >= 0] += growing
            ends = np.flatnonzero(following[:growing] < 0)
            following[ends] = first[partial["element"][ends]]
            first[:] = np.where(rate.elements["partial"] >= 0, rate.elements["partial"], first)
        partial_rate = np.zeros_like(partial)
        for key in ("fx", "fy", "tilt_x", "tilt_y", "moment"):
            partial_rate[key][:growing], partial[key][:growing] = rate.partial[key], 0.0
        rate.elements["partial"] = 0
        parts = (*base[:3], partial)
        values, rates = (
            np.concatenate([part.view(float) for part in each]) for each in (parts, (*rate[:3], partial_rate))
        )
        views, at = [], 0
        for part in parts:
            views.append(values[at : (at := at + part.nbytes // 8)].view(part.dtype))
        moving = np.flatnonzero(rates)
        return kernels.Ramp(Loading(*views), values, moving, values[moving], rates[moving], kind)

    def _kind_of(self, rate: Loading) -> int:
        on, inelastic = rate.elements, self.structure.inelastic
        if rate.ground.any() or on["elongation"].any() or (inelastic and on["curvature"].any()):
            return kernels.STRAINING
        # Every field but the first, `partial`, is a load.
        loaded = np.asarray(on.view(float).reshape(-1, on.itemsize // 8)[:, 1:].any(1))
        if inelastic and loaded[inelastic.index[inelastic.bar]].any():
            # A load along a bar takes from the force at which it yields.
            return kernels.STRAINING
        return kernels.ON_SPANS if loaded.any() else kernels.ON_NODES
