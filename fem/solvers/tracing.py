"""Follow an equilibrium path step by step, pinning down its first peak."""

import logging
from collections.abc import Iterator
from itertools import chain
from math import inf, sqrt
from typing import NamedTuple

import numpy as np

from fem.arrays import Floats, Ints
from fem.discrete.stiffness import TangentStiffness
from fem.errors import SolutionError
from fem.kernels.laws import first_broken
from fem.kernels.path import CLOSED, YIELDED, inspect
from fem.solvers.collapse import MechanismTest
from fem.solvers.continuation import Continuation, Point, Step
from fem.solvers.stability import fall_from_contact

_LOG = logging.getLogger("fem")

# Steps are angles.
_LONGEST, _SHORTEST = 0.05, 1e-11
_PEAK_ACCURACY, _YIELDED_PEAK_ACCURACY = 1e-6, 1e-4
# A step that would pass a change in a joint is cut, but to no less than this share.
_LEAST_SHARE = 0.25
# A jump of this share of the displacements is no peak; nor is a fall of a balanced frame through this play.
_NEAR, _PLAY = 0.02, 0.1
_LOST_SLIP = 1e-3
# Tangents bound the peak of a step that is no longer than this share of the displacements.
_SHORT = 0.05
# Past the peak, a path that goes no further in this many steps is running in circles.
_MOST_CUTS, _MOST_STALLED = 200, 60
# Yield may turn the path sharply only in a step as short as this share of the displacements.
_CORNER = 0.01
# Once a plastic mechanism has formed, a true peak is waited for while the load rises by this share.
_PLATEAU, _PLATEAU_ACCURACY = 0.01, 2e-3


class Leeway(NamedTuple):
    """How far a step may be corrected: as a share of its length, and of the factor."""

    drift: float
    bend: float


# On a smooth path; with members that yield; where joints change; on a mesh that will be cut again.
_SMOOTH, _YIELDING, _KINKED, _ROUGH = Leeway(0.25, 0.01), Leeway(0.75, 0.05), Leeway(2, 0.1), Leeway(2, 0.2)
# Each step aims to use this share of that.
_AIM = 0.85


class Gauges(NamedTuple):
    """Differences x[plus] - x[minus] of unknowns, at which the path ends once one is as large as its
    `limit`."""

    plus: Ints
    minus: Ints
    limit: Floats
    endings: list[str]

    def shares(self, x: Floats) -> Floats:
        shares: Floats = (x[self.plus] - x[self.minus]) / self.limit
        return shares


class Tracer:
    """Goes from a stable point towards higher load, until a gauge or the `last` factor is reached.

    limit: the first peak, once passed. ending: why the path went no further. broken: a spring that ended it.
    plateau: the factor at which a plastic mechanism formed; it becomes the limit if no peak follows closely.
    pieces: what each element should have been cut into. strain: the largest at the latest point.
    longest: a bound on the next step, which the caller may set.
    """

    longest = inf

    def __init__(
        self, path: Continuation, start: Point, gauges: Gauges | None = None, last: float = inf
    ) -> None:
        self._path, self._structure, self._gauges, self._last = path, path.structure, gauges, last
        self.here, self._scale, self._length, self._rest, self._cuts = start, path.scale, _LONGEST, 0.0, 0
        laws = self._structure.frame.laws.table
        self._breaks = bool(laws["upper"].min() < inf or laws["lower"].max() > -inf)
        self._unstable: Step | None = None
        self.limit: float | None = None
        self.plateau: float | None = None
        self._rising_history, inelastic = start.arrays.trial.history, self._structure.inelastic
        self._rough = False
        # The displacements at which the load had moved furthest; the greatest size; steps since that grew.
        self._start, self._furthest, self._largest, self._stalled = start.x, start.x, 0.0, 0
        self._mechanism = MechanismTest(path, inelastic) if inelastic else None
        self.ending, self.broken, self.strain = "", -1, 0.0
        self.pieces = np.zeros(self._structure.mesh.count)

    def points(self) -> Iterator[Point]:
        while not self.ending:
            if point := self._climb() if self.limit is None else self._descend():
                self._accept(point)
                yield point

    def needed(self) -> Ints:
        """`pieces`, as whole numbers that the mesh allows."""
        mesh, inelastic = self._structure.mesh, self._structure.inelastic
        pieces = mesh.within_reason(np.ceil(self.pieces))
        if inelastic:
            pieces = inelastic.pieces(self._rising_history, self.here.arrays.trial.history, pieces)
        return pieces

    def finer_for_yield(self) -> Ints | None:
        """Once the limit is in sight, the `needed` pieces if yield asks for any: the rest of the way need not
        be traced to find that out."""
        in_sight = self.limit is not None or self.plateau is not None or self._unstable is not None
        return pieces if self._rough and in_sight and (pieces := self.needed()).max() > 1 else None

    def _accept(self, point: Point) -> None:
        self.here, self._scale = point, max(self._scale, abs(point.factor))
        self._mark_progress(point)
        # Past the peak a coarser mesh will do.
        slack = 1.0 if self.limit is None else 2.0
        self.strain = inspect(self._structure.frame, point.arrays.trial, slack, self.pieces)[0]
        if self._gauges and (shares := np.abs(self._gauges.shares(point.x))).max() >= 1 - 1e-9:
            self.ending = self._gauges.endings[shares.argmax()]
        elif point.factor >= self._last * (1 - 1e-12):
            self.ending = "the load was reached"
        if self._mechanism and self.limit is None:
            self._rising_history = point.arrays.trial.history
            # Once a mesh is known to be too coarse, the rest of the climb only shows where else it is.
            if not self._rough and self._mechanism.inelastic.too_coarse(self._rising_history):
                self._rough = True
                self._path.roughen()
            if self.plateau is None and (self._mechanism.formed(point) or self._mechanism.stays_level(point)):
                self.plateau = point.factor
            if self.plateau is not None and point.factor > (1 + _PLATEAU) * self.plateau:
                self.limit = self.plateau

    def _mark_progress(self, point: Point) -> None:
        """Past the peak, count the steps in which neither the frame nor the load has gone further."""
        size, rising = point.step.size, self.limit is None
        gained = inf if rising else float(point.arrays.load @ (point.x - self._furthest))
        if rising or size > 1.001 * self._largest or gained > 1e-3 * self._travelled():
            self._largest, self._stalled = max(size, self._largest), 0
        else:
            self._stalled += 1
        if gained > 0:
            self._furthest = point.x

    def _travelled(self) -> float:
        """The most work that the growing load has done, per unit of factor."""
        return abs(float(self.here.arrays.load @ (self._furthest - self._start)))

    def _step(self, least_share: float, normal: Floats | None = None) -> Point:
        """A step of the present length at most, which ends on a gauge or the last factor if it gets there."""
        here, length, slope = self.here, min(self._length, self.longest), self.here.step.slope
        if slope:
            length = min(length, 0.25 * max(abs(here.factor), 0.8 * self._scale) / abs(slope))
        watchful = self.limit is None
        ahead = self._path.step(here, length, least_share, normal, watchful=watchful)
        if ahead.converged and ahead.factor > self._last:
            ahead = self._path.step(here, (self._last - here.factor) / slope, by_load=True, watchful=watchful)
        elif ahead.converged and (gauges := self._gauges):
            shares = gauges.shares(ahead.x)
            if abs(shares[at := np.abs(shares).argmax()]) > 1 + 1e-9:
                left = np.sign(shares[at]) - gauges.shares(here.x)[at]
                speed, normal = gauges.shares(here.arrays.tangent)[at], np.zeros(len(here.x))
                normal[gauges.plus[at]], normal[gauges.minus[at]] = 1.0, -1.0
                if left * speed > 0 and left / speed < 2 * length:
                    ahead = self._path.step(here, left / speed, 1.0, normal, watchful=watchful)
        if _LOG.isEnabledFor(logging.DEBUG):
            _LOG.debug("path, from the factor %.8g: %s", here.factor, ahead.step)
        return ahead

    def _precise(self, length: float) -> bool:
        """Whether so short a step could not tell two peaks apart."""
        step = self.here.step
        rise = length * abs(step.slope) / max(abs(step.factor), 1e-3 * self._scale)
        return length < _SHORTEST or (rise <= self._accuracy and length <= 1e-3 * step.size)

    @property
    def _accuracy(self) -> float:
        return _YIELDED_PEAK_ACCURACY if self.here.step.flowing else _PEAK_ACCURACY

    def _straying(self, ahead: Point) -> float:
        """How far the corrected point is from the predicted one, as a share of what may be allowed on one
        path. Along a smooth stretch it grows with the step."""
        here, step = self.here, ahead.step
        if not ahead.converged:
            return inf
        bend = abs(step.factor - here.factor - ahead.aimed) / max(abs(here.factor), 0.2 * self._scale)
        if step.changed or (step.spread and step.length <= _CORNER * step.size):
            most = _KINKED._replace(drift=50) if self._precise(step.length) else _KINKED
        elif step.drift < 2e-6 * step.size:
            return 0.0
        else:
            most = _ROUGH if self._rough else _YIELDING if self._mechanism else _SMOOTH
        return max(step.drift / (most.drift * step.length), sqrt(bend / most.bend))

    def _shorten(self, length: float, share: float | None = None, straying: float = inf) -> None:
        """With a `share`, what lies beyond it is to be tried next."""
        self._cuts += 1
        if self._cuts > _MOST_CUTS:
            raise SolutionError(f"the path could not be followed beyond the factor {self.here.factor:.6g}")
        self._rest = 0.0 if share is None else 1.05 * (1 - share) * length
        if share is None:
            share = (
                0.25 if self._cuts > 2 else 0.5 if straying == inf else min(max(_AIM / straying, 0.2), 0.6)
            )
        self._length = min(length, _LONGEST) * share

    def _lengthen(self, ahead: Point) -> None:
        step = ahead.step
        growth = 1.0 if self._cuts else 4.0 if step.drift < 0.03 * step.length else 2.0
        length = max(self._length * min(growth, 1.5), step.length * growth)
        if not step.changed and (straying := self._straying(ahead)):
            length = min(length, max(_AIM / straying, 0.7) * step.length)
        self._length, self._rest, self._cuts = self._rest or min(length, _LONGEST), 0.0, 0

    def _climb(self) -> Point | None:
        """Try a step below the first peak. None if it is to be tried again, or if the path has ended."""
        here, ahead = self.here, self._step(0.0 if self._cuts > 1 else _LEAST_SHARE)
        step = ahead.step
        precise, straying = self._precise(step.length), self._straying(ahead)
        follows = straying <= 1
        if follows and self._breaks_at(ahead):
            return None
        if follows and self._rising(ahead):
            if precise or not self._hides(ahead):
                self._lengthen(ahead)
                return ahead
            self._shorten(step.length)
            return None
        self._unstable = step if follows else self._unstable
        passed = follows and not precise and self._brackets(ahead) and self._keeps_falling(ahead)
        if not (precise or passed):
            self._shorten(step.length, self._peak_share(ahead) if follows else None, straying)
            return None
        self._length, self._rest, self._cuts = max(step.length, _NEAR * min(here.step.size, 1.0)), 0.0, 0
        if passed:
            return self._peak(ahead)
        return self._rise_past(ahead) or self._branch() or self._peak(ahead if follows else None)

    def _hides(self, ahead: Point) -> bool:
        """Whether a step between two stable points may hide a dip, the load at which a mechanism formed, or
        slip that a joint has forgotten."""
        step = ahead.step
        coarse = self.plateau is None and step.factor - self.here.factor > _PLATEAU_ACCURACY * step.factor
        if coarse and not self._rough and self._mechanism and self._mechanism.formed(ahead):
            return True
        least_rise = 0.9 * min(ahead.aimed, step.onward * step.length) - _PEAK_ACCURACY * abs(step.factor)
        sags = step.changed > 0 and step.factor - self.here.factor < least_rise
        return step.dips or sags or (step.lost_slip > _LOST_SLIP and step.length > 1e-4 * step.size)

    def _rising(self, ahead: Point, slack: float = _PEAK_ACCURACY) -> bool:
        step = ahead.step
        fell = self.here.factor - step.factor > slack * abs(step.factor)
        if step.negative or step.slope <= 0 or fell or (step.flat and step.yielded):
            return False
        if (
            not self._structure.nonlinear
            or not inspect(self._structure.frame, ahead.arrays.trial, inf, self.pieces)[1]
        ):
            return True
        return fall_from_contact(self._path.initial, self._path.state_at(ahead)) is None

    def _brackets(self, ahead: Point) -> bool:
        """Whether a short step has passed a peak, which its tangents show to be no higher than one end."""
        step, slope, rise = ahead.step, self.here.step.slope, ahead.factor - self.here.factor
        if (
            self._last < inf
            or step.length > _SHORT * step.size
            or not step.onward < rise / step.length < slope
        ):
            return False
        highest = slope * (rise - step.onward * step.length) / (slope - step.onward)
        return highest - max(rise, 0.0) <= self._accuracy * step.factor

    def _peak_share(self, ahead: Point) -> float:
        """How far into a step its peak lies, erring short: where the tangents meet, or the slope is zero."""
        step, slope = ahead.step, self.here.step.slope
        if step.onward > 0 and not step.flat:
            first = ahead.arrays.branches["share"].min() if step.changed else 1.0
            return max(0.998 * first, 0.1) if first < 1 else 0.5
        chord = (step.factor - self.here.factor) / step.length
        if not step.changed:
            return min(max(0.95 * _summit(slope, chord, step.onward), 0.1), 0.95)
        return min(max(0.998 * (chord - step.onward) / (slope - step.onward), 0.1), 0.998)

    def _rise_past(self, ahead: Point) -> Point | None:
        """A stable state close by at a higher load, which shows that this was no peak.

        A tangent with every yielded joint loading can be unstable while the frame, in which some
        unload, carries more (Shanley's column). A balanced frame may also just fall through its play.
        """
        here, plateau = self.here, ahead.converged and ahead.step.flat and ahead.step.yielded
        if plateau or self._keeps_falling(ahead) or not (higher := self._path.snap(here, self._last)):
            return None
        if here.step.size < 1e-5 and higher.step.drift <= _PLAY:
            # The frame has hardly moved, and is still taking up its play.
            return higher
        branches = self._bifurcates()
        if branches and not (higher.step.changed or ahead.step.yielded):
            # No joint takes part, so this is the frame's own bifurcation.
            return None
        return higher if higher.step.drift <= max(_NEAR * here.step.size, _PLAY * branches) else None

    def _bifurcates(self) -> bool:
        """Whether the path runs straight on from here, rising but unstable, as a perfect frame's does."""
        step = self._unstable
        if not step or abs(step.factor - self.here.factor) > 1e-4 * abs(step.factor):
            return False
        return (
            step.slope > 0
            and not step.flat
            and (not step.changed or (step.changed > 1 and step.drift <= 0.1 * step.length))
        )

    def _keeps_falling(self, ahead: Point) -> bool:
        """Whether the load is still falling a little further on, with every yielded joint still loading."""
        step = ahead.step
        if step.negative != 1 or step.slope >= 0 or step.drift > 2 * step.length:
            return False
        on = self._path.step(ahead, _NEAR * step.size).step
        falls = on.negative > 0 and on.slope < 0 and on.factor < step.factor
        return falls and on.drift <= on.length and on.yielded >= step.yielded and not on.lost_slip

    def _branch(self) -> Point | None:
        """At a bifurcation, the start of the buckled branch, if joints take part and it rises both ways."""
        here, structure = self.here, self._structure
        if not (structure.nonlinear and self._bifurcates()):
            return None
        inelastic = ((np.abs(here.arrays.branches["status"]) != CLOSED) & ~structure.one_sided).any()
        for length in (share * here.step.size for share in (1e-3, 1e-2, 0.1)):
            sides = self._path.along_mode(here, length)
            if all(
                side.converged
                and (inelastic or side.step.changed)
                and side.factor < self._last
                and side.step.drift <= 10 * length
                # The regularisation of open joints shows a bifurcation a little late.
                and self._rising(side, 1e-3)
                for side in sides
            ):
                self._path.perturbed = True
                return sides[0]
        return None

    def _peak(self, ahead: Point | None) -> Point | None:
        """Mark the limit, and turn on to the falling branch."""
        self.limit = self.here.factor
        unbent = ahead.step if ahead else self._unstable if self._bifurcates() else None
        turns = unbent and (unbent.changed or (unbent.spread and unbent.drift > 0.1 * unbent.length))
        if unbent and unbent.slope > 0 and not (unbent.flat or turns):
            self.ending = "a bifurcation; add an imperfection to go beyond it"
        if self.ending or ahead is None:
            return None
        if ahead.step.slope > 0 and not ahead.step.flat:
            ahead.reverse()
        self.limit = max(self.limit, ahead.factor)
        return ahead

    def _breaks_at(self, ahead: Point) -> bool:
        """If a joint is past its limit, shorten the step or end the path."""
        step = ahead.step
        if (broken := self._broken(ahead)) < 0:
            return False
        if step.length > max(1e-6 * step.size, _SHORTEST):
            self._shorten(step.length, 0.5)
        else:
            self._break(broken)
        return True

    def _broken(self, point: Point) -> int:
        frame = self._structure.frame
        return first_broken(frame.laws, frame.joints, point.arrays.trial.joints) if self._breaks else -1

    def _break(self, spring: int) -> None:
        self.broken, self.limit = spring, self.here.factor if self.limit is None else self.limit
        self.ending = f"{self._structure.spring_name(spring)} reached its deformation limit"

    def _descend(self) -> Point | None:
        """Try a step beyond the first peak."""
        if self._stalled > _MOST_STALLED:
            return self._jump()
        ahead = self._step(_LEAST_SHARE)
        length = ahead.step.length
        others = (self._step(_LEAST_SHARE, normal) for normal in self._normals(ahead))
        if found := next(filter(self._goes_on, chain([ahead], others)), None):
            if self._breaks_at(found):
                return None
            self._lengthen(found)
            return found
        if length > max(1e-4 * self.here.step.size, _SHORTEST):
            self._shorten(length)
            return None
        return self._jump()

    def _goes_on(self, ahead: Point) -> bool:
        step = ahead.step
        corner = ahead.converged and (step.changed or step.spread) and step.drift <= 0.005 * step.size
        return bool(corner or self._straying(ahead) <= 1) and not _unloads(ahead)

    def _normals(self, failed: Point) -> Iterator[Floats]:
        """Where the path turns sharply, the joint that turns it still deforms steadily: the first to change
        in a step that `failed`, or else the one that yields fastest."""
        arrays, springs = self.here.arrays, self._structure.joint_springs
        if not len(springs):
            return
        shares, yielded = failed.arrays.branches["share"], np.abs(arrays.branches["status"]) == YIELDED
        power = np.where(yielded, (arrays.stretch * arrays.trial.force)[springs], 0.0)
        stiffness = TangentStiffness(self._structure, *arrays.trial.stiffness)
        for at in dict.fromkeys(
            [shares.argmin()] * int(shares.min() < 1) + [power.argmax()] * int(power.max() > 0)
        ):
            yield stiffness.springs_alone(np.eye(1, len(stiffness.springs), springs[at])[0]).times(
                arrays.tangent
            )

    def _jump(self) -> Point | None:
        """Where the path cannot be followed, go where a frame in a stiff testing machine would: to the
        nearest stable state a little beyond the furthest that the load has moved."""
        here, load = self.here, self.here.arrays.load
        self._length, self._cuts, self._stalled = _NEAR * here.step.size, 0, 0
        behind, whole = max(float(load @ (self._furthest - here.x)), 0.0), self._travelled()
        for share in (2e-3, 2e-2):
            if whole and (found := self._path.drive(here, behind + share * whole)):
                break
        else:
            found = self._path.snap(here)
        if not found:
            self.ending = "the iteration did not converge beyond this point"
        elif (broken := self._broken(found)) >= 0:
            self._break(broken)
        return None if self.ending else found


def _unloads(point: Point) -> bool:
    """A stable frame whose load falls is merely unloading, and has left the path."""
    return not (point.step.slope > 0 or point.step.negative or point.step.flat)


def _summit(first: float, chord: float, last: float) -> float:
    """The share of a step at which the cubic with these slopes is level."""
    bulge = 6 * chord - 3 * (first + last)
    rate = last - first + bulge
    below = sqrt(max(rate * rate + 4 * bulge * first, 0.0)) - rate
    return 2 * first / below if below > 0 else 0.5
