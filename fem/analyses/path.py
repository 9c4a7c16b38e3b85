"""The load-displacement path, through limit points and snap-back."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain
from math import inf
from typing import Literal

import numpy as np

from fem.analyses.critical import critical_roots
from fem.analyses.large import TooCoarse, first_point, load_in_stages
from fem.analyses.preparation import Problem, sole_load_name
from fem.analyses.span_notes import fixed_direction, turned_on_foundation
from fem.analyses.static import Load
from fem.arrays import Ints, largest
from fem.discrete.state import State, at_rest
from fem.discrete.structure import Structure
from fem.errors import InputError, SolutionError
from fem.kernels.records import AXIAL, BEAM
from fem.limits import MAX_PATH_STEPS, require_count
from fem.model.frame import DIRECTIONS, Model
from fem.model.loads import Factors
from fem.model.tables import match_name
from fem.model.values import finite
from fem.results.path import LoadPath, Snapshot
from fem.solvers.continuation import Continuation, Point
from fem.solvers.mechanism import InitialStiffness
from fem.solvers.step_checks import SMALL_ROTATION
from fem.solvers.tracing import Gauges, Tracer

Progress = Callable[[int, float, float], None]

_MOST_REFINEMENTS = 16
# Up to this many elements, it is quicker to cut every member finely than to find out which of them yield.
_FEW_ELEMENTS = 100
# The first step is a fifth of the scale of the factor, so with this it stops at the first hinge.
_HINGES_AHEAD = 5
# A driven node may go back by this share of its displacement, as it does while joints cross their play.
_TURNED_BACK = 0.05
# A fine step, as a share of the movement so far, and at first as an angle.
_FINE, _FIRST_FINE = 0.05, 2e-5
_REACHED = "the displacement was reached"
_SWAYED = "the frame has swayed by a tenth of its height"
_DRIFTED = "a storey has swayed by a fifth of its height"


@dataclass(frozen=True)
class _Request:
    load: Load
    name: str
    slot: int | None
    driven: bool
    until: float | None
    to_peak: bool
    steps: int
    progress: Progress | None
    fine: bool


def trace_path(
    model: Model,
    *,
    case: str | None = None,
    control: str = "arc-length",
    node: str | None = None,
    direction: str = "x",
    until: float | Literal["peak"] | None = None,
    steps: int = 1000,
    progress: Progress | None = None,
    inelastic: bool = False,
    fine: bool = False,
) -> LoadPath:
    """Scale a load up to its limit and beyond, with large displacements.

    case: the load to scale. Of a sequence the last stage is scaled, and the others are held.
    control: "arc-length", or "displacement" of `node` in `direction` ("x", "y" or "rotation").
    node, direction: the displacement to plot; by default the largest translation at the peak.
    until: stop when that displacement, or else any translation, reaches this size. By default a frame with
    uprights, such as a rack, is followed until it sways by a tenth of its height, and any other until it has
    moved by its own size; or until it has yielded and lost half its load. "peak" stops at the first peak.
    progress: called after each step with its number, the factor and that displacement. The steps count from
    1 again if the members have to be divided further.
    inelastic: let the members yield.
    fine: move by at most 5% more in each step, so that the area under the curve is right too.
    """
    require_count("steps", steps, MAX_PATH_STEPS)
    problem = Problem(model, inelastic=inelastic, cables=True, sliding=True)
    driven = match_name("control", control, ("arc-length", "displacement")) == "displacement"
    if DIRECTIONS.index(direction) == AXIAL:
        raise InputError("direction must be 'x', 'y' or 'rotation'")
    if driven and node is None:
        raise InputError("displacement control needs the node to drive")
    size = None if until is None or until == "peak" else abs(float(finite("until", until)))
    if size == 0:
        raise InputError("until must not be zero")
    slot = None if node is None else 3 * model.node_names.index(node) + DIRECTIONS.index(direction)
    name = sole_load_name(model, case)
    request = _Request(
        Load.named(model, name), name, slot, driven, size, until == "peak", steps, progress, fine
    )

    initial = problem.unfavourable(request.load.stages[-1], name)[0]
    if driven and slot not in initial.structure.movable:
        raise InputError(
            f"node {node!r} cannot be driven in {direction}: it is held, or only pins meet there"
        )
    if inelastic:
        # A yielding element does not feel the part of a load that changes sign along it.
        varying = initial.structure.loading(request.load.stages[-1]).elements["partial"] >= 0
        initial = initial.refined(np.where(varying, 2, 1))
    scale, critical, pieces = _first_look(initial, request)
    initial = initial.refined(pieces)
    for _ in range(_MOST_REFINEMENTS):
        try:
            path, pieces = _trace(initial, request, scale, critical)
        except TooCoarse as coarse:
            initial = initial.refined(coarse.pieces)
            continue
        if (finer := initial.refined(pieces)) is initial:
            return path
        initial = finer
    raise SolutionError("the path did not settle as the members were divided")


def _held_and_total(load: Load) -> tuple[Factors, Factors]:
    *earlier, total = load.stages
    return earlier[-1] if earlier else 0 * total, total


def _first_look(initial: InitialStiffness, request: _Request) -> tuple[float, float, Ints]:
    """From the closed frame: the least factor that buckles it, turns it by a tenth of a radian or takes it
    far past yield; its critical factor; and the pieces that its elements are likely to need."""
    structure, (held, total) = initial.structure, _held_and_total(request.load)
    path, rest, elements = (
        Continuation(initial, held, total),
        at_rest(structure, "large"),
        structure.mesh.elements,
    )
    start, end = rest.under(path.loading(0.0)) if held.any() else rest, rest.under(path.loading(1e-6))
    rate = 1e6 * (initial.factors.solve(start.trial.residual - end.trial.residual) + end.x - start.x)
    bending = 1e6 * np.array(
        [end.trial.elements[key] - start.trial.elements[key] for key in ("moment0", "moment1")]
    )
    weights = np.where(structure.weights == 1, 1.0, 1 / structure.mesh.extent)
    if not (
        moved := max(
            largest(rate * weights), largest(bending * elements["slenderness"] / elements["length"]) / 16
        )
    ):
        raise InputError(
            f"load {request.name!r} moves nothing, so it has no path; add an imperfection, or use buckle"
        )
    critical = inf
    with suppress(SolutionError):
        if not initial.tension:
            critical = critical_roots(
                initial, total - held, request.name, 1, held if held.any() else None
            ).lowest
    scale = min(0.1 / moved, critical or inf)
    if inelastic := structure.inelastic:
        slight = State(
            structure,
            structure.loading(1e-6 * scale * (total - held)),
            "large",
            1e-6 * scale * rate,
            0 * rest.axial,
        )
        stations = inelastic.stations(slight.evaluated(rest.trial.history).trial.history)
        scale /= max(1e6 * largest(inelastic.utilisation(stations, full=True)) / _HINGES_AHEAD, 1.0)
    loads = structure.loading(total).elements
    in_span = (loads["uniform_x"] != 0) | (loads["uniform_y"] != 0) | (loads["partial"] >= 0)
    waves = (
        np.sqrt(scale * np.abs(initial.factors.stiffness.axial_change(rate)) * elements["slenderness"]) / 0.5
    )
    pieces = np.maximum(np.where(in_span, 4, 2), structure.mesh.within_reason(np.ceil(np.minimum(waves, 8))))
    if inelastic and inelastic.fine_pieces.sum() <= _FEW_ELEMENTS:
        pieces[inelastic.index] = np.maximum(pieces[inelastic.index], inelastic.fine_pieces)
    return scale, critical, pieces


def _trace(
    initial: InitialStiffness, request: _Request, scale: float, critical: float
) -> tuple[LoadPath, Ints]:
    """The path on one mesh, and how much finer that mesh should have been."""
    structure, (stages, names, *_) = initial.structure, request.load
    path = Continuation(initial, *_held_and_total(request.load), scale)
    held, notes = load_in_stages(initial, stages[:-1], names) if len(stages) > 1 else (None, ())
    notes += structure.mesh.tables.notes + fixed_direction(structure.mesh.model, stages[-1])
    origin, start = first_point(path, held, names[-1])
    gauges = _gauges(request, structure, origin, start)
    tracer, snapshots, ending = Tracer(path, start, gauges), [Snapshot.of(origin)], ""
    highest, furthest, slot = 0.0, 0, request.slot
    tracer.longest = _FIRST_FINE if request.fine else inf
    for point in chain([start] if start.factor else [], tracer.points()):
        snapshots.append(Snapshot.of(point))
        highest, step = max(highest, point.factor), len(snapshots) - 1
        if (pieces := tracer.finer_for_yield()) is not None:
            raise TooCoarse(pieces)
        if request.fine:
            tracer.longest = max(_FINE * structure.size(point.x - origin.x), _FIRST_FINE)
        if request.progress:
            moved = largest(structure.of_nodes(point.x)[:, :2]) if slot is None else float(point.x[slot])
            request.progress(step, point.factor, moved)
        if request.driven and slot is not None:
            gone, most = (abs(x[slot] - origin.x[slot]) for x in (point.x, snapshots[furthest].x))
            if tracer.limit is None or point.factor >= tracer.limit or gone >= most:
                furthest = step
            elif gone < (1 - _TURNED_BACK) * most:
                del snapshots[furthest + 1 :]
                ending = "the controlled displacement turns back here; use arc-length control to go on"
                break
        if ending := tracer.ending or _reason_to_stop(request, structure, tracer, highest, step):
            break
    limit = tracer.plateau if tracer.limit is None else tracer.limit
    mechanism = limit is not None and limit == tracer.plateau
    notes += turned_on_foundation(structure, max(snapshots, key=lambda each: each.factor).x)
    result = LoadPath(
        path, request.name, snapshots, limit, ending or tracer.ending, slot, notes, critical, mechanism
    )
    return result, tracer.needed()


def _gauges(request: _Request, structure: Structure, origin: Point, start: Point) -> Gauges | None:
    """The displacements that end the path exactly."""
    slot, ground = request.slot, 3 * structure.nodes
    if request.driven and slot is not None and request.until and abs(origin.x[slot]) >= request.until:
        raise InputError("the node has passed that displacement before the load is scaled; raise until")
    if request.driven and slot is not None and not structure.nonlinear:
        rate = start.arrays.tangent
        if abs(rate[slot]) * structure.weights[slot] <= 1e-9 * structure.size(rate):
            raise InputError("the load does not move the driven node in that direction; choose another")
    if request.until:
        slots = np.array([slot]) if slot is not None else np.flatnonzero(np.arange(ground) % 3 < 2)
        return Gauges(
            slots, np.full(len(slots), ground), np.full(len(slots), request.until), [_REACHED] * len(slots)
        )
    tables = structure.mesh.tables.frame
    members, x, y = tables.members, tables.nodes["x"], tables.nodes["y"]
    first, second = members["first"], members["second"]
    height = np.abs(y[second] - y[first])
    upright = (members["kind"] == BEAM) & (np.abs(x[second] - x[first]) <= 1e-9 * height)
    if not upright.any() or np.ptp(x[first[upright]]) <= 1e-6 * structure.mesh.extent:
        return None
    first, second, count = first[upright], second[upright], np.count_nonzero(upright)
    tops, whole = np.where(y[second] > y[first], second, first), np.ptp(np.append(y[first], y[second]))
    return Gauges(
        3 * np.append(tops, second),
        np.append(np.full(count, ground), 3 * first),
        np.append(np.full(count, whole / 10), height[upright] / 5),
        [_SWAYED] * count + [_DRIFTED] * count,
    )


def _reason_to_stop(
    request: _Request, structure: Structure, tracer: Tracer, highest: float, steps: int
) -> str:
    point = tracer.here
    if request.to_peak and tracer.limit is not None:
        return "the first peak was reached"
    if request.until is None and point.step.size > SMALL_ROTATION:
        if tracer.plateau is not None and point.step.slope >= 0:
            return "the frame is a plastic mechanism"
        chord, turn = largest(point.arrays.trial.elements["chord"]), point.step.size
        # While its rotations are small, a yielded frame may still be caught by a gap or a slack tie.
        if (
            point.factor < 0.5 * highest
            and (point.step.yielded or point.step.flowing)
            and chord > SMALL_ROTATION
        ):
            return "the frame has yielded and lost half its load"
        if largest(structure.of_nodes(point.x)[:, :2]) >= 0.6 * structure.mesh.extent or turn >= 2 * np.pi:
            return "the displacements are as large as the frame"
    inelastic = structure.inelastic
    if request.until is None and inelastic and inelastic.hardened(point.arrays.trial.history) > 1.5:
        return "a section has hardened to half as much again as its plastic resistance"
    if tracer.strain > 0.5:
        return "a member has stretched or shortened by half its length"
    return f"the limit of {steps} steps was reached" if steps >= request.steps else ""
