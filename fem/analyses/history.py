"""Time-history analysis. The mesh and the step are halved until the peaks settle."""

import logging
from collections.abc import Callable, Iterator
from dataclasses import fields, replace
from itertools import pairwise
from os import PathLike
from typing import Any

import numpy as np

from fem.analyses.large import TooCoarse, load_in_stages
from fem.analyses.preparation import Problem, load_name
from fem.analyses.static import Load, solve_load
from fem.arrays import Floats, Ints, expand
from fem.discrete.state import State, at_rest
from fem.errors import InputError, SolutionError, listed, located, unknown
from fem.files.record_reader import read_record
from fem.files.text import FilePath
from fem.kernels.newton import STALLED
from fem.limits import MAX_TIME_STEPS
from fem.model.excitation import Excitation, Record
from fem.model.frame import Model
from fem.model.loads import DEFAULT_CASE
from fem.model.tables import folded, match_name
from fem.results.history import SETTLED, Peaks, Recorder, TimeHistory
from fem.results.storeys import storeys_of
from fem.solvers.integration import Loads, MovingFrame, Run
from fem.solvers.mechanism import InitialStiffness
from fem.solvers.newton import ORDERS

_LOG = logging.getLogger("fem")
# The first step is this share of the main period, unless that takes more steps than the second number.
_STEPS_A_PERIOD, _MOST_FIRST_STEPS = 50, 50_000
_MOST_HALVINGS, _MOST_MESH_HALVINGS, _MOST_REFINEMENTS = 7, 5, 8
# No halving starts that would take more steps times elements. One that can yield counts as twenty.
# While halving takes next to none, it goes on until the peaks are five times as close.
_MOST_WORK, _LITTLE_WORK, _YIELDING_WORK = 3e8, 1e5, 20
# Bossak's weighting. It damps the ringing of impacts that are shorter than a step, which would grow.
_ALPHA = -0.1
_CHUNK = 256

Progress = Callable[[float, float], None]


def history(
    model: Model,
    record: Record | FilePath | None = None,
    order: str = "second",
    *,
    inelastic: bool = False,
    keep: bool = False,
    progress: Progress | None = None,
    **settings: Any,
) -> TimeHistory:
    """Follow the frame through a ground motion, or a load that varies in time, after its held load.

    record: a `Record`, or the name of its file; by default that of `model.history`.
    settings: keywords of `Excitation`, which replace those of `model.history`.
    order, inelastic: as for `analyse`. keep: store the histories, for plots and ParaView, and not only peaks.
    progress: is called now and then with the step and the time reached.

    A collapse during the record is a result. InstabilityError means that the held load alone is too much.
    """
    order = match_name("order", order, ORDERS)
    problem = Problem(model, inelastic=inelastic)
    record = read_record(record) if isinstance(record, str | PathLike) else record
    with located("history"):
        given = _excitation(problem.model, record, settings)
        search = _Search(problem, given, "large" if inelastic else order, keep, progress)
        run, peaks, recorder = search.settle()
    notes = [*search.notes, *search.doubts()]
    if inelastic and order == "first":
        notes.append("Members that yield are solved with large displacements, so this is not to first order.")
    settled = None if search.error is None else max(search.error, search.mesh_change) <= SETTLED
    return TimeHistory(run, peaks, recorder, search.error, settled, notes)


def _excitation(model: Model, record: Record | None, settings: dict[str, Any]) -> Excitation:
    """With the loads' own names, and `case` None only if nothing is held."""
    known, base = [key.name for key in fields(Excitation)], model.history or Excitation()
    if not isinstance(base, Excitation):
        raise InputError(f"model.history must be a fem.Excitation, not {base!r:.60}")
    for key in settings.keys() - set(known):
        raise InputError(unknown("keyword", key, known))
    settings = settings | {"record": record}
    given = replace(base, **{key: value for key, value in settings.items() if value is not None})
    if given.record is None:
        raise InputError('there is no record; give one, as in record = "quake.csv" under [history]')
    load, mass_from = (name and load_name(model, name) for name in (given.load, given.mass_from))
    if load in model.loads.sequences:
        raise InputError(f"{load!r} is a sequence; only a case or a combination can vary in time")
    if load and not len(model.loads.cases):
        raise InputError("the frame has no load for the record to multiply")
    others = [name for name in model.loads.names if name != load and len(model.loads.cases)]
    if given.case is not None:
        nothing = folded(str(given.case)) == "none" and "none" not in map(folded, model.loads.names)
        others = [] if nothing else [load_name(model, given.case)]
    elif DEFAULT_CASE in others:
        others = [DEFAULT_CASE]
    elif len(others) > 1 or not set(others) <= set(model.loads.cases):
        choices = listed([repr(name) for name in others], 12)
        raise InputError(f"say which load is held during the record: case is 'none', or one of {choices}")
    return replace(given, load=load, mass_from=mass_from, case=others[0] if others else None)


class _Search:
    """error: what the step may leave in the peaks. mesh_change: theirs, at the last halving of elements."""

    def __init__(
        self, problem: Problem, given: Excitation, order: str, keep: bool, progress: Progress | None
    ) -> None:
        assert given.record
        self.given, self.record, self.order = given, given.record, order
        self.keep, self.progress = keep, progress
        self.start, self.end = float(self.record.times[0]), given.duration or float(self.record.times[-1])
        if given.step and (self.end - self.start) / given.step > MAX_TIME_STEPS:
            raise InputError(f"that step is too short: the limit is {MAX_TIME_STEPS:,} steps")
        model = problem.model
        held, varied, carried = (
            model.loads.stages(name)[-1] if name else None
            for name in (given.case, given.load, given.mass_from)
        )
        self._loads = Loads(np.zeros(len(model.loads.cases)) if held is None else held, varied, carried)
        self._held = Load.named(model, given.case) if given.case else None
        storeys = storeys_of(model)
        self._storeys = storeys.lower, storeys.upper, storeys.height
        if given.drift_limit and not len(self._storeys[0]):
            raise InputError("drift_limit needs a storey, but the frame has no column")
        self._initial, self.notes = problem.unfavourable(self._loads.held, given.case or "")
        self.error: float | None = None
        self.mesh_change = 0.0

    def settle(self) -> tuple[Run, Peaks, Recorder | None]:
        """The last run, whose mesh and step are fine enough or as fine as they may be."""
        found, changes = self._on_settled_mesh(), [0.0]
        for halvings in range(1, 1 if self.given.step else _MOST_HALVINGS + 1):
            run, coarser = found[:2]
            structure, steps = run.moving.structure, 2 * run.clock["steps"]
            work = steps * (structure.mesh.count + 1) * (_YIELDING_WORK if structure.inelastic else 1)
            wanted = SETTLED / 5 if work < _LITTLE_WORK else SETTLED
            if self.error is not None and (self.error <= wanted or work > _MOST_WORK):
                break
            found = self._run(run.moving, 2**halvings)
            changes.append(change := found[1].change_from(coarser, found[0].step))
            _LOG.debug("time history, step %.3g s: peaks change by %.2g", found[0].step, change)
            # The changes fall fourfold in the end. Once they fall threefold, all the rest come to half.
            steady = all(earlier > later for earlier, later in pairwise(changes[1:]))
            self.error = change / 2 if steady and 3 * change <= changes[-2] < np.inf else change
        if found[0].ending == STALLED and found[0].clock["rotation"] < 0.1:
            raise SolutionError(
                f"no equilibrium was found after {found[0].time:.4g} s, however short the step"
            )
        return found

    def _on_settled_mesh(self) -> tuple[Run, Peaks, Recorder | None]:
        found = self._run(self._moving(self._initial), 1)
        for _ in range(_MOST_MESH_HALVINGS if found[0].moving.heavy.any() else 0):
            moving, last_change = found[0].moving, self.mesh_change
            finer = self._run(self._moving(moving.initial.refined(1 + moving.heavy)), 1)
            self.mesh_change = finer[1].change_from(found[1], finer[0].step)
            _LOG.debug("time history, %d elements: peaks change by %.2g", len(moving.heavy), self.mesh_change)
            if self.mesh_change <= SETTLED / 2:
                break
            found = finer
            # Rattling joints can keep two meshes apart, however fine they are.
            if self.mesh_change <= SETTLED or (
                not moving.linear and 0 < last_change < 1.2 * self.mesh_change
            ):
                break
        return found

    def _moving(self, initial: InitialStiffness) -> MovingFrame:
        rest = self._under_held_load(initial)
        if rest.structure is not initial.structure:
            initial = InitialStiffness(rest.structure)
        moving = MovingFrame(initial, rest, self._loads, self.given, self._storeys)
        if moving.period:
            return moving
        if moving.heavy.any() and len(moving.heavy) < 4 * len(rest.structure.mesh.lines):
            return self._moving(initial.refined(1 + moving.heavy))
        raise InputError("nothing that can move has mass; give sections or nodes a mass, or set mass_from")

    def _under_held_load(self, initial: InitialStiffness) -> State:
        if not self._held or not self._loads.held.any():
            return at_rest(initial.structure, self.order)
        if self.order != "large":
            return solve_load(initial, self._held, self.order).state
        for _ in range(2 * _MOST_REFINEMENTS):
            try:
                return load_in_stages(initial, self._held.stages, self._held.names)[0].state
            except TooCoarse as coarse:
                initial = initial.refined(coarse.pieces)
        raise SolutionError(
            f"the answer to {self._held.names[-1]} did not settle as the members were divided"
        )

    def _run(self, moving: MovingFrame, pieces: int) -> tuple[Run, Peaks, Recorder | None]:
        """Through the record, and again on a finer mesh wherever members bend or yield too much for it."""
        for _ in range(_MOST_REFINEMENTS):
            given, length = self.given, self.end - self.start
            longest = given.step or max(moving.period / _STEPS_A_PERIOD, length / _MOST_FIRST_STEPS)
            run = Run(moving, self.start, longest, pieces, _ALPHA * (moving.strikes and not given.step))
            recorder = Recorder(run, length) if self.keep else None
            for times, factors in self._instants(longest):
                if not (recorder or run).advance(times, factors):
                    break
                if self.progress and run.step:
                    self.progress(run.step, run.time)
            if (finer := moving.initial.refined(_pieces_needed(run))) is moving.initial:
                return run, Peaks.of(run), recorder
            moving = self._moving(finer)
        raise SolutionError("the time history did not settle as the members were divided")

    def _instants(self, longest: float) -> Iterator[tuple[Floats, Floats]]:
        """The times and scaled factors to step through, a few at once, each batch starting as the last ended.

        Unless the step is fixed they include the record's own, so that none of its peaks is missed.
        """
        last = self.start, 0.0
        for times, factors in self._even(longest) if self.given.step else self._divided(longest):
            for at in range(0, len(times), _CHUNK):
                batch = times[at : at + _CHUNK], self.given.scale * factors[at : at + _CHUNK]
                yield np.append(last[0], batch[0]), np.append(last[1], batch[1])
                last = batch[0][-1], batch[1][-1]

    def _even(self, step: float) -> Iterator[tuple[Floats, Floats]]:
        steps, record = int(np.ceil((self.end - self.start) / step - 1e-9)), self.record
        for first in range(0, steps + 1, _CHUNK):
            times = (self.start + step * np.arange(first, min(first + _CHUNK, steps + 1))).round(12)
            times = times.clip(self.start, self.end)
            values = np.interp(times, record.times, record.values) * (times <= record.times[-1] + 1e-11)
            yield times, values

    def _divided(self, longest: float) -> Iterator[tuple[Floats, Floats]]:
        times, values = self.record.times, self.record.values
        yield times[:1], values[:1]
        inside = int(np.searchsorted(times, self.end))
        edges = [*range(0, inside - 1, _CHUNK), inside - 1]
        for first, last in pairwise(edges):
            yield _cut(times[first : last + 1], values[first : last + 1], longest)
        if inside < len(times):
            span = slice(inside - 1, inside + 1)
            ending = [values[inside - 1], np.interp(self.end, times[span], values[span])]
            yield _cut(np.array([times[inside - 1], self.end]), np.array(ending), longest)
        else:
            yield _cut(np.array([times[-1], times[-1], self.end]), np.array([values[-1], 0, 0]), longest)

    def doubts(self) -> Iterator[str]:
        if self.error is None:
            yield "The step was fixed, so nothing shows that it is short enough. Without it, one is chosen."
            assert self.given.step
            if self.given.step > 1.001 * np.median(np.diff(self.record.times)):
                yield "The step is longer than the record's own, so it passes over some of its values."
        for change, what in ((self.error or 0.0, "the step"), (self.mesh_change, "the elements with mass")):
            if change > SETTLED:
                effect = f"changes one by {change:.1%}" if change < np.inf else "decides whether it collapses"
                yield f"THE PEAKS DID NOT SETTLE to {SETTLED:.1%}: halving {what} still {effect}."
        if self.order != "first" and not self._held and not self.given.load:
            yield "No load is held, so there is no P-Δ effect of gravity."


def _cut(times: Floats, values: Floats, longest: float) -> tuple[Floats, Floats]:
    """The points after the first, with more between them, so that no interval exceeds `longest`."""
    counts = np.ceil(np.diff(times) / longest - 1e-6).clip(1).astype(int)
    interval, place = expand(counts)
    left = 1 - (place + 1) / counts[interval]
    cut_times, cut_values = (each[interval + 1] - left * np.diff(each)[interval] for each in (times, values))
    return cut_times, cut_values


def _pieces_needed(run: Run) -> Ints | int:
    """A collapse bends members without limit, so only yield then asks for more elements."""
    structure, history = run.moving.structure, run.motion.history
    if run.state.order != "large":
        return 1
    bent = run.watch.pieces.clip(None, 1 if run.ending else np.inf)
    pieces = structure.mesh.within_reason(np.ceil(bent))
    return structure.inelastic.pieces(history, history, pieces) if structure.inelastic else pieces
