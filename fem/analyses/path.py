"""The load-displacement path, through limit points and snap-back."""

from dataclasses import dataclass
from itertools import chain

import numpy as np

from fem.analyses.critical import critical_roots
from fem.analyses.preparation import Problem, sole_load_name
from fem.analyses.static import Load
from fem.arrays import Ints, largest
from fem.discrete.state import State, at_rest
from fem.errors import InputError, SolutionError
from fem.kernels.records import AXIAL
from fem.limits import MAX_PATH_STEPS, require_count
from fem.model.frame import DIRECTIONS, Model
from fem.model.loads import Factors
from fem.model.tables import match_name
from fem.model.values import finite
from fem.results.path import LoadPath, Snapshot
from fem.solvers.continuation import Continuation, Point, events_between
from fem.solvers.events import YIELDED, joint_status
from fem.solvers.mechanism import InitialStiffness
from fem.solvers.step_checks import SMALL_ROTATION
from fem.solvers.stepping import TooCoarse, apply_stages, blend
from fem.solvers.tracing import Control, Tracer

_MOST_REFINEMENTS = 8


@dataclass(frozen=True)
class _Request:
    name: str
    slot: int | None
    driven: bool
    until: float | None
    steps: int


def trace_path(
    model: Model,
    *,
    case: str | None = None,
    control: str = "arc-length",
    node: str | None = None,
    direction: str = "x",
    until: float | None = None,
    steps: int = 1000,
) -> LoadPath:
    """Scale a load up to its limit and beyond, with large displacements.

    case: the load to scale. Of a sequence the last stage is scaled, and the others are held.
    control: "arc-length", or "displacement" of `node` in `direction` ("x", "y" or "rotation").
    node, direction: the displacement to plot; by default the largest translation at the peak.
    until: stop when that displacement, or else any translation, reaches this size. By default the
    path ends once the frame has moved by its own size, or has yielded and lost half its load.
    """
    require_count("steps", steps, MAX_PATH_STEPS)
    problem = Problem(model)
    driven = match_name("control", control, ("arc-length", "displacement")) == "displacement"
    if DIRECTIONS.index(direction) == AXIAL:
        raise InputError("direction must be 'x', 'y' or 'rotation'")
    if driven and node is None:
        raise InputError("displacement control needs the node to drive")
    if until is not None and not finite("until", until):
        raise InputError("until must not be zero")
    slot = None if node is None else 3 * model.node_names.index(node) + DIRECTIONS.index(direction)
    request = _Request(sole_load_name(model, case), slot, driven, until, steps)

    initial = problem.unfavourable(model.loads.stages(request.name)[-1], request.name)[0]
    if driven and slot not in initial.structure.free:
        raise InputError(
            f"node {node!r} cannot be driven in {direction}: it is held, or only pins meet there"
        )
    scale = _factor_scale(initial, request.name)
    loads = initial.structure.loading(model.loads.stages(request.name)[-1]).elements
    in_span = (loads["uniform_x"] != 0) | (loads["uniform_y"] != 0) | (loads["partial"] >= 0)
    initial = initial.refined(np.where(in_span, 4, 2))
    for _ in range(_MOST_REFINEMENTS):
        try:
            path, needed = _trace(initial, request, scale)
        except TooCoarse as coarse:
            initial = initial.refined(coarse.pieces)
            continue
        if (finer := initial.refined(needed)) is initial:
            return path
        initial = finer
    raise SolutionError("the path did not settle as the members were divided")


def _held_and_total(model: Model, name: str) -> tuple[Factors, Factors]:
    *earlier, total = model.loads.stages(name)
    return earlier[-1] if earlier else 0 * total, total


def _factor_scale(initial: InitialStiffness, name: str) -> float:
    """The factor that buckles the closed frame, or turns it by a tenth of a radian, whichever is less."""
    structure = initial.structure
    held, total = _held_and_total(structure.mesh.model, name)
    path, rest = Continuation(initial, held, total), at_rest(structure, "large")
    start, end = (
        path.state(factor, rest.x, rest.trial.assumed, rest.trial.history) for factor in (0.0, 1e-6)
    )
    moved = 1e6 * structure.size(
        initial.factors.solve(start.trial.residual - end.trial.residual) + end.x - start.x
    )
    if not moved:
        elements, moments = (
            structure.mesh.elements,
            np.array([end.trial.elements[f"moment{at}"] for at in "01"]),
        )
        moved = 1e6 * largest(moments * elements["length"] / elements["EI"])
    if not moved:
        raise InputError(
            f"load {name!r} moves nothing, so it has no path; add an imperfection, or use buckle"
        )
    try:
        roots = [] if held.any() else critical_roots(initial, total, name, 1).roots
    except SolutionError:
        roots = []
    return min([0.1 / moved, *(root.value for root in roots)])


def _start(path: Continuation, name: str, scale: float) -> list[Point]:
    """The point at factor zero and, if the frame may have play, the point where a small load takes it up."""
    initial, structure = path.initial, path.structure
    model = structure.mesh.model
    *held, total = model.loads.stages(name)
    names = Load.named(model, name).names
    state = apply_stages(initial, held, "large", names).state if held else at_rest(structure, "large")
    points = [path.point(0.0, state, state.trial.history)]
    if structure.nonlinear and (points[0].flat or not held):
        small = 1e-4 * scale
        stage = blend(held[-1] if held else 0 * total, total, small)
        names[-1] = f"a trace of {names[-1]}"
        points.append(
            path.point(
                small, apply_stages(initial, [*held, stage], "large", names).state, state.trial.history
            )
        )
    return points


def _trace(initial: InitialStiffness, request: _Request, scale: float) -> tuple[LoadPath, Ints]:
    """The path on one mesh, and how much finer that mesh should have been."""
    mesh = initial.structure.mesh
    held, total = _held_and_total(mesh.model, request.name)
    path = Continuation(initial, held, total)
    previous, *settled = _start(path, request.name, scale)
    start = settled[0] if settled else previous
    tracer = Tracer(path, start, scale, _control(request, start))

    snapshots, events, needed = [Snapshot.of(previous)], [], np.ones(mesh.count, int)
    highest, ending = 0.0, ""
    for point in chain(settled, tracer.points()):
        events += events_between(previous, point, len(snapshots))
        snapshots.append(Snapshot.of(point))
        # Past the peak a coarser mesh will do.
        slack = 1.0 if tracer.limit is None else 2.0
        state, previous, highest = point.state, point, max(highest, point.factor)
        needed = np.maximum(needed, state.pieces_for_corotational(slack))
        if ending := _reason_to_stop(request, point, highest, len(snapshots) - 1):
            break
    result = LoadPath(
        path, request.name, snapshots, tracer.limit, events, tracer.ending or ending, request.slot
    )
    return result, needed


def _control(request: _Request, start: Point) -> Control | None:
    if not request.driven or request.slot is None:
        return None
    structure, slot = start.state.structure, request.slot
    if abs(start.rate[slot]) * structure.weights[slot] <= 1e-9 * structure.size(start.rate):
        raise InputError("the load does not move the driven node in that direction; choose another")
    reach = abs(request.until or (2 * np.pi if slot % 3 == 2 else structure.mesh.extent))
    target = float(np.copysign(reach, start.rate[slot]))
    if (target - start.state.x[slot]) / target <= 0:
        raise InputError("the node has passed that displacement before the load is scaled; raise until")
    return Control(slot, target)


def _reason_to_stop(request: _Request, point: Point, highest: float, steps: int) -> str:
    state, structure, elements = point.state, point.state.structure, point.state.structure.mesh.elements
    translation = largest(structure.of_nodes(state.x)[:, :2])
    if request.until is not None:
        if (translation if request.slot is None else abs(state.x[request.slot])) >= abs(request.until):
            return "the displacement was reached"
    elif point.factor < 0.5 * highest and _has_collapsed(state):
        return "the frame has yielded and lost half its load"
    elif translation >= 0.6 * structure.mesh.extent or state.rotations[1] >= 2 * np.pi:
        return "the displacements are as large as the frame"
    if largest(state.trial.elements["elongation"] / elements["length"] * elements["bends"]) > 0.5:
        return "a member has stretched or shortened by half its length"
    return f"the limit of {steps} steps was reached" if steps >= request.steps else ""


def _has_collapsed(state: State) -> bool:
    """While its rotations are small, a yielded frame may still be caught by a gap or a slack tie."""
    return state.rotations[0] > SMALL_ROTATION and bool((np.abs(joint_status(state)) == YIELDED).any())
