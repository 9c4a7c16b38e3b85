"""Large-displacement analysis under a given load."""

from contextlib import suppress

import numpy as np

from fem.analyses.contact import fitted_to
from fem.arrays import Ints, largest
from fem.discrete.state import State, at_rest
from fem.discrete.structure import describe
from fem.errors import InstabilityError, MechanismError, SolutionError
from fem.kernels.path import inspect
from fem.model.loads import Factors
from fem.solvers.continuation import Continuation, Point
from fem.solvers.diagnosis import Broken, refusal
from fem.solvers.mechanism import InitialStiffness
from fem.solvers.newton import Equilibrium, NoEquilibrium
from fem.solvers.tension import all_cables, hang, is_taut, only_takes_up_slack, traces
from fem.solvers.tracing import Tracer

# Halving cubic elements cuts their error sixteenfold, so this change leaves less than 1e-4.
_SETTLED = 5e-4
_MOST_HALVINGS, _MOST_REFINEMENTS = 10, 16
_MOST_STEPS = 5000
_FAR_TOO_COARSE = 6


class TooCoarse(Exception):
    """Elements have bent beyond what they can represent, and must be cut into these `pieces`."""

    def __init__(self, pieces: Ints) -> None:
        self.pieces = pieces


def solve_large(
    initial: InitialStiffness, stages: list[Factors], names: list[str]
) -> tuple[Equilibrium, tuple[str, ...]]:
    """Halve the elements until the displacements, or the load at which they are lost, settle."""
    if initial.structure.inelastic:
        return _solve_inelastic(initial, stages, names)
    coarser: Equilibrium | InstabilityError | None = None
    coarser_notes: tuple[str, ...] = ()
    bends = initial.structure.mesh.elements["bends"].any()
    for _ in range(_MOST_HALVINGS):
        try:
            found, notes = load_in_stages(initial, stages, names)
        except TooCoarse as coarse:
            coarser, initial = None, initial.refined(coarse.pieces)
        except InstabilityError as lost:
            settled = isinstance(coarser, InstabilityError) and abs(lost.factor - coarser.factor) <= max(
                min(2e-3 * lost.factor, 1 - lost.factor), 1e-5 * lost.factor
            )
            if settled or not bends:
                raise
            coarser, initial = lost, initial.refined(2)
        else:
            needed = _pieces_for(found.state)
            if not bends or (
                isinstance(coarser, Equilibrium)
                and (needed == 1).all()
                and _alike(coarser.state, found.state)
            ):
                # A slight snap may show on only one of two meshes that agree.
                return found, notes or coarser_notes
            coarser_notes = notes
            coarser, initial = found, fitted_to(initial, found.state).refined(needed.clip(2))
    raise SolutionError(f"the answer to {names[-1]} did not settle as the members were divided")


def _solve_inelastic(
    initial: InitialStiffness, stages: list[Factors], names: list[str]
) -> tuple[Equilibrium, tuple[str, ...]]:
    """Each stage says where the mesh is too coarse, whether or not its load is carried."""
    elements = initial.structure.mesh.elements
    initial = initial.refined(np.ceil(4 * (elements["station1"] - elements["station0"]) - 1e-9).astype(int))
    for _ in range(_MOST_REFINEMENTS):
        try:
            return load_in_stages(initial, stages, names)
        except TooCoarse as coarse:
            initial = initial.refined(coarse.pieces)
    raise SolutionError(f"the answer to {names[-1]} did not settle as the members were divided")


def load_in_stages(
    initial: InitialStiffness, stages: list[Factors], names: list[str]
) -> tuple[Equilibrium, tuple[str, ...]]:
    """Follow the path from rest through each stage, on one mesh. The notes say where it snapped through."""
    reached: Equilibrium | None = None
    notes: list[str] = []
    while initial.tension and len(stages) > 1 and only_takes_up_slack(initial, stages[0]):
        stages, names = stages[1:], names[1:]
    for before, after, name in zip([0 * stages[0], *stages], stages, names, strict=False):
        reached = _climb(Continuation(initial, before, after), reached, name, notes)
    assert reached
    return reached, tuple(notes)


def first_point(path: Continuation, held: Equilibrium | None, name: str) -> tuple[Point, Point]:
    """The point at factor zero, and the first with a tangent: where a trace of load has taken up any play."""
    state = held.state if held else at_rest(path.structure, "large")
    origin, factor = path.origin(state), 0.0
    structure = path.structure
    if path.initial.tension:
        return origin, _taut_point(path, origin, held, name)
    if structure.nonlinear and (
        held or structure.follows_axial or (structure.has_play | structure.one_sided).any()
    ):
        factor = 1e-4 * path.scale
        for _ in range(4):
            try:
                state = path.settle(factor, state).state
                break
            except NoEquilibrium as lost:
                factor, error = factor / 30, refusal(path.initial, lost, held, 0.0, name)
        else:
            raise error
    if not (start := path.at(factor, state, origin)).converged:
        raise SolutionError(f"the path of {name} could not be started")
    return origin, start


def _taut_point(path: Continuation, origin: Point, held: Equilibrium | None, name: str) -> Point:
    """The first point of a frame that only tension makes stable."""
    initial, before = path.initial, held.state if held else None
    taut = before and not (held and held.regularised) and is_taut(before)
    for factor in (share * path.scale for share in traces(initial, path.loading(path.scale))):
        with suppress(NoEquilibrium):
            if guess := before if taut else hang(initial, path.loading(factor), before):
                guess.trial.history[:] = origin.before
                state = path.settle(factor, guess).state
                if is_taut(state, initial.tension) and (start := path.at(factor, state, origin)).converged:
                    return start
    cause = f"{describe(initial.moves)}, and no shape was found in which tension holds it"
    raise MechanismError(f"the frame is a mechanism under {name}: {cause}", initial.moves)


def _climb(path: Continuation, held: Equilibrium | None, name: str, notes: list[str]) -> Equilibrium:
    """Go from factor 0 to 1. Past a peak, joints that close or stiffen may catch the frame."""
    if path.initial.tension and all_cables(path.structure):
        with suppress(NoEquilibrium):
            if guess := hang(path.initial, path.loading(1.0), held.state if held else None):
                return path.settle(1.0, guess)
    structure, point, steps = path.structure, first_point(path, held, name)[1], 0
    while True:
        tracer = Tracer(path, point, last=1.0)
        for ahead in tracer.points():
            if tracer.limit is not None:
                break
            point, steps = ahead, steps + 1
            if tracer.pieces.max(initial=0) > _FAR_TOO_COARSE and tracer.needed().max() > _FAR_TOO_COARSE:
                raise TooCoarse(tracer.needed())
            if tracer.plateau is not None:
                break
            if steps > _MOST_STEPS:
                raise SolutionError(
                    f"the steps became too short to go beyond {point.factor:.4g} times {name}"
                )
        if structure.inelastic and (pieces := tracer.needed()).max() > 1:
            raise TooCoarse(pieces)
        last = path.equilibrium(point, held)
        if tracer.plateau is not None:
            raise refusal(path.initial, NoEquilibrium(point.arrays.tangent), last, tracer.plateau, name)
        if tracer.limit is None:
            return last
        if tracer.broken >= 0:
            raise refusal(
                path.initial, Broken(structure.spring_name(tracer.broken)), last, tracer.limit, name
            )
        # An impact could yield the members, so an inelastic frame is not taken beyond its first peak.
        if structure.inelastic or not (caught := path.snap(point, 1.0)) or not caught.step.changed:
            raise refusal(path.initial, NoEquilibrium(point.arrays.tangent), last, tracer.limit, name)
        before, after = (largest(structure.of_nodes(x)[:, :2]) for x in (point.x, caught.x))
        notes.append(
            f"The frame snapped through at {tracer.limit:.4g} times {name}, where its largest displacement "
            f"jumped from {before:.4g} to {after:.4g}. The results lie beyond that peak, and leave out "
            "the impact."
        )
        point = caught


def _pieces_for(state: State) -> Ints:
    """What each cubic element should be cut into."""
    pieces = np.zeros(state.structure.mesh.count)
    inspect(state.structure.frame, state.trial, 1.0, pieces)
    return state.structure.mesh.within_reason(np.ceil(pieces))


def _alike(coarse: State, fine: State) -> bool:
    """Whether two meshes agree on the nodes' displacements and on the reactions."""
    structure, mesh = fine.structure, fine.structure.mesh
    slots = 3 * len(mesh.model.nodes)
    weights = structure.weights[:slots]
    moved = largest((fine.x[:slots] - coarse.x[:slots]) * weights)
    pushed = (
        largest((fine.trial.residual[:slots] - coarse.trial.residual[:slots]) / weights) / mesh.member_length
    )
    rounding = 1e-13 * largest(mesh.elements["axial_stiffness"]) * mesh.member_length * fine.size
    return moved <= _SETTLED * fine.size + 1e-14 and pushed <= _SETTLED * fine.force_scale + rounding
