"""Follow an equilibrium path step by step, pinning down its first peak."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from fem.arrays import Floats
from fem.errors import SolutionError
from fem.kernels.laws import first_broken
from fem.solvers.continuation import Continuation, Point
from fem.solvers.events import YIELDED, change_shares, joint_status, kinked
from fem.solvers.newton import NoEquilibrium

# Steps are angles: the largest rotation, or translation over a typical member's length.
_LONGEST, _SHORTEST = 0.05, 1e-11
_PEAK_ACCURACY = 1e-6
_PLAY = 0.1


@dataclass(frozen=True)
class Control:
    """Displacement control: drive one unknown, in the sense of `target` and no further."""

    slot: int
    target: float


class Tracer:
    """`scale` is a factor of the size that the frame can carry, which sets the first steps.

    limit: the first peak, once passed. ending: why the path could go no further, if it could not.
    """

    def __init__(
        self, path: Continuation, start: Point, scale: float, control: Control | None = None
    ) -> None:
        self._path, self._structure, self._scale, self._control = path, path.structure, scale, control
        self._here, self._length, self._hold = start, _LONGEST, 0
        self._sense = 1.0
        if control:
            self._sense = float(np.sign(control.target * start.rate[control.slot])) or 1.0
        self._rising_sense = self._sense
        self.limit: float | None = None
        self.ending = ""

    def points(self) -> Iterator[Point]:
        while not self.ending:
            if point := self._advance():
                self._here = point
                yield point

    def _advance(self) -> Point | None:
        """Try one step. None if it is to be tried again, shorter, or if the path has ended."""
        here, size, frame = self._here, self._structure.size, self._structure.frame
        rise = self._sense * self._next_rise()
        length = abs(rise) * size(here.rate)
        precise = abs(rise) <= _PEAK_ACCURACY * abs(here.factor) or length < _SHORTEST
        ahead = self._try(rise, length, precise)
        if ahead is None or self._forgets_yield(ahead, rise):
            self._length, self._hold = length / 2, 1
            if length < _SHORTEST:
                self._give_up()
            return None

        moved = (ahead.state.x - here.state.x) * self._structure.weights**2
        sense = float(np.sign(moved @ ahead.rate)) or self._sense
        broken = first_broken(frame.laws, frame.joints, ahead.state.trial.joints)
        peaked = self.limit is None and self._past_peak(ahead, sense)
        if broken >= 0:
            precise = (precise and length < 1e-6 * size(here.state.x)) or length < _SHORTEST
        if (peaked or broken >= 0) and not precise:
            self._length, self._hold = length / 4, 1
        elif broken >= 0:
            self._end(f"{self._structure.spring_name(broken)} reached its deformation limit")
        elif peaked and (higher := self._rise_past(ahead, sense)):
            self._length = max(self._length, 1e-3 * size(higher.state.x))
            return higher
        elif self._branches(ahead, sense, peaked):
            self._end("a bifurcation; add an imperfection to go beyond it")
        else:
            self._accept(ahead, sense, peaked)
            return replace(ahead, aimed=rise)
        return None

    def _forgets_yield(self, ahead: Point, rise: float) -> bool:
        """A joint that ends a step unloading may have gone on yielding for part of it. That slip is
        lost, so it must be small against the joint's elastic deformation."""
        here = self._here
        if self.limit is not None or abs(rise) * self._structure.size(here.rate) <= 1e-4 * here.state.size:
            return False
        was, now = (np.abs(joint_status(point.state)) == YIELDED for point in (here, ahead))
        slip = np.abs(rise * here.state.stiffness.stretch(here.rate)) * self._structure.frame.stiffness
        return bool(
            (was & ~now & (slip > 5e-3 * np.abs(here.state.trial.force))[self._structure.joint_springs]).any()
        )

    def _rise_past(self, ahead: Point, sense: float) -> Point | None:
        """A stable state close by at a higher load, which shows that this was no peak.

        A tangent with every yielded joint loading can be unstable while the frame, in which some
        unload, carries more (Shanley's column). A balanced frame may also just fall through its play.
        """
        here, size = self._here, self._structure.size
        if not self._structure.nonlinear or ahead.flat:
            return None
        try:
            higher = self._path.step_by_load(here, 1e-4 * here.factor)
        except NoEquilibrium:
            return None
        yielded = (np.abs(joint_status(ahead.state)) == YIELDED).any()
        if sense == self._rising_sense and not (yielded or kinked(here.state, higher.state)):
            # No joint takes part, so this is the frame's own bifurcation.
            return None
        near = max(0.02 * size(here.state.x), _PLAY if sense == self._rising_sense else 0.0)
        return higher if size(higher.state.x - here.state.x) <= near and not higher.negative else None

    def _branches(self, ahead: Point, sense: float, peaked: bool) -> bool:
        """Whether the path rises on although unstable, or falls although stable and so merely unloads."""
        rising = sense == self._rising_sense
        if peaked:
            return bool(ahead.negative) and rising and not kinked(self._here.state, ahead.state)
        return not (rising or ahead.negative or ahead.flat)

    def _accept(self, ahead: Point, sense: float, peaked: bool) -> None:
        if peaked:
            self.limit = max(self._here.factor, ahead.factor, key=lambda factor: factor * self._rising_sense)
            sense = -self._rising_sense if ahead.negative else sense
            self._length = max(self._length, 0.02 * min(self._structure.size(ahead.state.x), 1.0))
        elif not self._hold:
            self._length = min(1.5 * self._length, _LONGEST)
        self._sense, self._hold, self._scale = sense, 0, max(self._scale, abs(ahead.factor))
        if self._control:
            self._check_control(ahead)

    def _next_rise(self) -> float:
        """The size of the predicted change in the factor: stop just past the next change in a joint."""
        here, structure = self._here, self._structure
        rise = min(self._length / structure.size(here.rate), 0.2 * max(abs(here.factor), 0.5 * self._scale))
        if structure.nonlinear:
            stretch = here.state.stiffness.stretch(self._sense * rise * here.rate)[structure.joint_springs]
            share = change_shares(here.state, stretch, joint_status(here.state), 12).min()
            rise *= min(max(1.002 * share, 0.1), 1.0)
        if self._control and (speed := abs(here.rate[self._control.slot])):
            rise = min(rise, abs(self._control.target - here.state.x[self._control.slot]) / speed)
        return float(rise)

    def _try(self, rise: float, length: float, precise: bool) -> Point | None:
        here, path = self._here, self._path
        for normal in self._normals():
            try:
                ahead = path.step(here, rise, normal)
            except NoEquilibrium:
                continue
            if self._follows(ahead, rise, length, precise):
                return ahead
        if self._structure.nonlinear and not here.negative and rise * self._rising_sense > 0:
            try:
                ahead = path.step_by_load(here, rise)
            except NoEquilibrium:
                return None
            if self._structure.size(ahead.state.x - here.state.x) <= max(4 * length, 1e-6 * precise):
                return ahead
        return None

    def _normals(self) -> Iterator[Floats]:
        here, weights = self._here, self._structure.weights
        if self._control:
            yield np.eye(1, len(weights), self._control.slot)[0]
            return
        yield here.rate * weights**2
        # Where a yielding joint turns the path sharply, its own deformation still grows steadily.
        if (yielded := np.abs(joint_status(here.state)) == YIELDED).any():
            stiffness, springs = here.state.stiffness, self._structure.joint_springs
            power = (stiffness.stretch(self._sense * here.rate) * here.state.trial.force)[springs]
            fastest = springs[np.where(yielded, power, -np.inf).argmax()]
            yield stiffness.springs_alone(np.eye(1, len(stiffness.springs), fastest)[0]).times(here.rate)

    def _follows(self, ahead: Point, rise: float, length: float, precise: bool) -> bool:
        """Whether the corrected point is near enough to the predicted one to be on the same path."""
        here = self._here
        drift = self._structure.size(ahead.state.x - here.state.x - rise * here.rate) / length
        if kinked(here.state, ahead.state):
            return drift <= (50 if precise else 2)
        bend = abs(ahead.factor - here.factor - rise) / max(abs(here.factor), 0.2 * self._scale)
        return (drift <= 0.25 and bend <= 0.01) or length < 1e-7

    def _past_peak(self, ahead: Point, sense: float) -> bool:
        fell = (ahead.factor - self._here.factor) * self._rising_sense < -_PEAK_ACCURACY * abs(ahead.factor)
        if ahead.negative or sense != self._rising_sense or fell:
            return True
        return bool((np.abs(joint_status(ahead.state)) == YIELDED).any() and ahead.flat)

    def _check_control(self, ahead: Point) -> None:
        assert self._control
        slot, target = self._control.slot, self._control.target
        if (target - ahead.state.x[slot]) / target <= 1e-9:
            self.ending = "the displacement was reached"
        elif self._sense * ahead.rate[slot] * target <= 0:
            self.ending = "the controlled displacement turns back here; use arc-length control to go on"

    def _end(self, reason: str) -> None:
        self.ending = reason
        if self.limit is None:
            self.limit = self._here.factor

    def _give_up(self) -> None:
        hint = "; if the path snaps back, use arc-length control" if self._control else ""
        if self.limit is None:
            raise SolutionError(
                f"the path could not be followed beyond the factor {self._here.factor:.6g}{hint}"
            )
        self.ending = f"the iteration did not converge beyond this point{hint}"
