"""What the theories of small movements can say of a frame that only tension makes stable."""

import copy

import numpy as np

from fem.analyses.ties import Loaded, roots_with_ties
from fem.arrays import Flags, Floats, largest
from fem.discrete.mesh import Mesh
from fem.discrete.state import State
from fem.discrete.stiffness import TangentStiffness
from fem.discrete.structure import Structure, describe
from fem.errors import MechanismError
from fem.kernels.records import AXIAL_FORCE, NODE, TENSION, AxialForces
from fem.model.loads import Factors
from fem.results.fields import member_ends
from fem.solvers.mechanism import InitialStiffness
from fem.solvers.newton import Equilibrium, NoEquilibrium, equilibrate
from fem.solvers.pencil import BucklingPencil, combined
from fem.solvers.roots import Root, Spectrum
from fem.solvers.tension import all_cables, hang, held_by_cables, is_taut, traces

AS_LARGE = (
    "Only tension makes the cables stable, so this is solved with large displacements, not to second order."
)
_STRAIGHT = (
    "Tension members stay straight between their nodes, which take their loads and mass. That leaves out the "
    "pull of a cable that sags under them: give it sags = true."
)
# Second order is refused if it is further than this from large displacements.
_AGREEMENT = 0.05


def needs_tension(
    initial: InitialStiffness, why: str = "this analysis needs the stiffness that it has unloaded"
) -> MechanismError:
    """The refusal of an analysis that cannot represent such a frame."""
    return MechanismError(
        f"only tension makes the frame stable: unloaded it is a mechanism ({describe(initial.moves)}), and "
        f"{why}. Use order 'large' for its forces, the path for its limit, and a case for its vibration",
        initial.moves,
    )


def checked_second_order(
    initial: InitialStiffness, load: Factors, large: State
) -> tuple[Equilibrium, tuple[str, ...]]:
    """The second-order equilibrium, if it is near that of `large` displacements, and a note of how near."""
    refusal = needs_tension(initial, "second order leaves out the change of shape that carries this load")
    while True:
        loading = initial.structure.loading(load)
        if initial.structure.history_size or not (start := hang(initial, loading)):
            raise refusal
        try:
            found = equilibrate(initial, loading, "second", start)
        except NoEquilibrium:
            raise refusal from None
        if (finer := initial.refined(found.state.pieces_for_exact())) is initial:
            break
        initial = finer
    mesh = initial.structure.mesh
    slots, lever = 3 * len(mesh.model.nodes), np.tile([1, 1, mesh.member_length], 2)
    moved = [(state.x * state.structure.weights)[:slots] for state in (found.state, large)]
    forces = [member_ends(state)[:, :6] / lever for state in (found.state, large)]
    sizes = largest(moved[1]) or 1.0, large.force_scale or 1.0
    error = max(
        largest(one - other) / size for (one, other), size in zip((moved, forces), sizes, strict=True)
    )
    if not error <= _AGREEMENT:
        raise refusal
    return found, (f"Only tension makes the frame stable. Order 'large' differs from this by {error:.1%}.",)


def taut_roots(initial: InitialStiffness, scaled: Factors, wanted: int, hold: Factors | None) -> Spectrum:
    """Critical factors, if the frame carries its loads in the shape that it is drawn in.

    Its first-order forces are then those under a trace of the load, scaled up.
    """
    refusal = needs_tension(initial, "its forces do not grow in step with the load, as buckling assumes")
    structure = initial.structure
    if all_cables(structure):
        return Spectrum(BucklingPencil(initial, np.zeros(structure.mesh.count, AXIAL_FORCE)), [])
    if structure.nonlinear and (
        structure.follows_axial or structure.one_sided.sum() > len(structure.ties[0])
    ):
        raise refusal

    def first_order(on: InitialStiffness, load: Factors) -> tuple[AxialForces, Floats]:
        loading = on.structure.loading
        share = traces(on, loading(load))[0]
        states = [hang(on, loading(each * load)) for each in (share, share / 2)]
        if not (states[0] and states[1] and is_taut(states[0])):
            raise refusal
        if largest(states[0].x - 2 * states[1].x) > 1e-2 * largest(states[0].x):
            raise refusal
        state, springs = states[0], states[0].stiffness.springs.copy()
        ties = on.structure.ties[0]
        springs[ties] *= on.structure.ties[1] * state.trial.force[ties] > 1e-6 * state.force_scale
        return (_with_levers(state).view(float) / share).view(AXIAL_FORCE), springs

    def loaded(on: InitialStiffness) -> Loaded:
        total, springs = first_order(on, scaled if hold is None else hold + scaled)
        held = np.zeros(len(total), AXIAL_FORCE) if hold is None else first_order(on, hold)[0]
        added = combined(total, -1.0, held)
        # With no load there must still be a stiffness to start from.
        held["average"] += 1e-8 * largest(total["average"])
        return Loaded(springs, lambda stiffness: BucklingPencil(stiffness, added, held))

    return roots_with_ties(initial, loaded, wanted)


def _with_levers(state: State) -> AxialForces:
    """The forces of a large-displacement state, whose tangent has the whole effect of its arms and bodies."""
    axial, t = state.axial_forces(), state.stiffness.elements
    axial["arm0"], axial["arm1"], axial["turning0"], axial["turning1"] = 0.0, 0.0, t["k_arm0"], t["k_arm1"]
    return axial


def mechanism_note(initial: InitialStiffness) -> tuple[str, ...]:
    """Where more than cables can move, a hinge too many may be a slip."""
    if held_by_cables(initial):
        return ()
    return (f"Only tension makes the frame stable: unloaded it is a mechanism ({describe(initial.moves)}).",)


def cable_notes(state: State, *, vibrating: bool = False) -> tuple[str, ...]:
    """Of cables that are slack, and of tension members that are straight although they would sag."""
    notes = [_STRAIGHT] if _straight_under_load(state, vibrating=vibrating).any() else []
    if not is_taut(state, slack_counts=False):
        notes.append("A cable is slack under this load, so the positions of its nodes are not unique.")
    return tuple(notes)


def loaded_ties(state: State) -> tuple[str, ...]:
    """The same of a frame that needs no tension. A brace's own weight is not worth a note, unless the
    frame is nothing but ties."""
    tables = state.structure.mesh.tables
    ties = tables.frame.members["kind"] == TENSION
    if not (count := np.count_nonzero(ties)):
        return ()
    loaded = np.concatenate([tables.loads.line["member"], tables.loads.point["member"]])
    if count < len(ties) and not np.count_nonzero(ties[loaded]):
        return ()
    straight = state.structure.mesh.elements["line"][_straight_under_load(state)]
    return (_STRAIGHT,) if np.isin(straight, loaded if count < len(ties) else straight).any() else ()


def _straight_under_load(state: State, *, vibrating: bool = False) -> Flags:
    """The elements that are whole tension members with a load across them, or a mass that vibrates."""
    elements, loads = state.structure.mesh.elements, state.loading.elements
    carrying: Flags = (elements["mass"] > 0) & vibrating
    for end in "01":
        x, y = loads[f"span{end}_x"], loads[f"span{end}_y"]
        carrying |= np.abs(y * elements["cos"] - x * elements["sin"]) > 1e-9 * np.hypot(x, y)
    carrying &= (elements["kind"] == TENSION) & (elements["station1"] - elements["station0"] == 1)
    return carrying


def on_true_tangent(found: Spectrum, tangent: TangentStiffness) -> Spectrum:
    """Modes found `as_displaced` leave out how a beam's stretch couples with its shear and its bend. That is
    slight, so one step of subspace iteration with the whole tangent puts it in."""
    from scipy.linalg import eigh

    if not (found.roots and tangent.elements["kec"].any() and (factors := tangent.factorise())):
        return found
    mass = found.pencil.softening(0.0, found.pencil.ceiling)
    forces = np.array([value * mass(x) for value, x in found.roots])
    shapes = np.array([factors.solve(force) for force in forces])
    values, mixes = eigh(shapes @ forces.T, shapes @ np.array([mass(x) for x in shapes]).T)
    return found._replace(roots=list(map(Root, values.tolist(), mixes.T @ shapes)))


def as_displaced(initial: InitialStiffness, state: State) -> tuple[Structure, AxialForces]:
    """The frame built in the shape of a large-displacement state, and the forces that it has there."""
    mesh: Mesh = copy.copy(initial.structure.mesh)
    points, t = mesh.coordinates + state.structure.of_nodes(state.x)[:, :2], state.stiffness.elements
    mesh.coordinates, mesh.points = points, points.ravel().view(NODE)
    elements = mesh.elements = mesh.elements.copy()
    elements["mass"] *= elements["length"] / t["length"]
    elements["slenderness"] *= (t["length"] / elements["length"]) ** 2
    for key in ("cos", "sin", "length", "arm0_x", "arm0_y", "arm1_x", "arm1_y"):
        elements[key] = t[key]
    for end, node in (("0", "first"), ("1", "second")):
        for way, axis in enumerate("xy"):
            elements[axis + end] = points[elements[node], way] + t[f"arm{end}_{axis}"]
    # The ground stays where it was.
    return Structure(mesh).with_frame(bed=initial.structure.frame.bed), _with_levers(state)
