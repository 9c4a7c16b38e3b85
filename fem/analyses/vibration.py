"""Natural frequencies and modes, with the effect of axial load."""

import numpy as np

from fem.analyses.cables import as_displaced, cable_notes, needs_tension, on_true_tangent
from fem.analyses.contact import fitted
from fem.analyses.critical import bearing_stiffness
from fem.analyses.large import load_in_stages, solve_large
from fem.analyses.preparation import Problem, load_name
from fem.analyses.span_notes import frozen_contact
from fem.analyses.static import Load, solve_on_mesh
from fem.analyses.ties import Loaded, roots_with_ties
from fem.arrays import Flags, Floats, sum_by
from fem.discrete.mesh import Mesh
from fem.discrete.state import State, at_rest
from fem.discrete.structure import Structure
from fem.errors import InputError
from fem.kernels.records import Loading
from fem.limits import MAX_MODES, require_count
from fem.model.frame import Model
from fem.model.unit_systems import SYSTEMS
from fem.results.modes import Participation, Vibration
from fem.solvers.mechanism import InitialStiffness
from fem.solvers.pencil import MassPencil
from fem.solvers.roots import Spectrum, lowest_modes
from fem.solvers.tension import is_taut


def vibrate(
    model: Model, modes: int = 1, *, case: str | None = None, mass_from: str | None = None
) -> Vibration:
    """Find the lowest natural frequencies, with every joint at its stiffness once looseness has closed.

    The mass is that of the sections and nodes.
    case: a load whose second-order axial forces soften or stiffen the frame; none by default. Cables need
    one, and vibrate about the shape that it gives them.
    mass_from: a load whose downward forces, apart from self-weight, are added as mass.
    """
    require_count("modes", modes, MAX_MODES)
    frame = VibratingFrame(model, case, mass_from, cables=case is not None, sliding=True)
    roots = frame.roots(modes)
    found = len(roots.roots)
    return frame.modes(roots, (f"The model has only {found} modes.",) if found < modes else ())


class VibratingFrame:
    """A model with its mass, at rest under the load `case`, on whichever mesh its modes need."""

    def __init__(
        self,
        model: Model,
        case: str | None,
        mass_from: str | None,
        *,
        cables: bool = False,
        sliding: bool = False,
    ) -> None:
        self.initial = Problem(model, cables=cables, sliding=sliding).initial
        self.model = self.initial.structure.mesh.model
        self.case, self._mass_from = (None if n is None else load_name(model, n) for n in (case, mass_from))
        self._states: dict[Mesh, State] = {}

    def state(self, on: InitialStiffness) -> State:
        """The equilibrium about which it vibrates."""
        if (mesh := on.structure.mesh) not in self._states:
            self._states[mesh] = (
                at_rest(on.structure, "first")
                if self.case is None
                else solve_on_mesh(on, Load.named(self.model, self.case), "second").state
            )
        return self._states[mesh]

    def state_of(self, roots: Spectrum) -> State:
        """That equilibrium, on the mesh of these modes."""
        return self._states[roots.pencil.structure.mesh]

    def carried(self, structure: Structure) -> Loading | None:
        """The load that counts as mass."""
        if self._mass_from is None:
            return None
        return structure.loading(self.model.loads.stages(self._mass_from)[-1], self_weight=False)

    def _springs(self, state: State) -> Floats:
        structure, unloaded = state.structure, self.case is None
        closed = state.closed_stiffness()
        # With no load nothing presses a contact shut, so one that touches counts.
        bearing = (state.stiffness.springs if unloaded else bearing_stiffness(state))[structure.joint_springs]
        springs = state.stiffness.with_joints(closed * (~structure.one_sided | (bearing > 0))).springs
        if unloaded:
            springs[structure.ties[0]] = 0.0
        return springs

    def _loaded(self, on: InitialStiffness) -> Loaded:
        state, carried = self.state(on), self.carried(on.structure)
        axial = state.axial_forces(rounded=False)
        return Loaded(self._springs(state), lambda stiffness: MassPencil(stiffness, axial, carried))

    def _taut_roots(self, case: str, count: int) -> Spectrum:
        """Of a frame that only tension makes stable, about its large displacements."""
        stages, names, _ = Load.named(self.model, case)
        settled, tension = solve_large(self.initial, stages, names)[0].state, self.initial.tension
        if not is_taut(settled, slack_counts=False):
            raise needs_tension(self.initial, f"{names[-1]} leaves a cable slack, with no frequency")

        def pencil_on(on: InitialStiffness) -> MassPencil:
            nonlocal settled
            if on.structure is not settled.structure:
                settled = load_in_stages(on, stages, names)[0].state
            displaced, axial = as_displaced(on, settled)
            stiffness = InitialStiffness(displaced, self._springs(settled), tension=tension)
            return MassPencil(stiffness, axial, self.carried(on.structure))

        found = lowest_modes(InitialStiffness(settled.structure, tension=tension), pencil_on, count)[0]
        found = on_true_tangent(found, settled.stiffness.with_springs(self._springs(settled)))
        return found._replace(notes=cable_notes(settled, vibrating=True))

    def roots(self, count: int, ties: Flags | None = None) -> Spectrum:
        """The lowest, with the `ties` that count if they are chosen."""
        if self.initial.tension and self.case:
            found = self._taut_roots(self.case, count)
        else:
            found = roots_with_ties(fitted(self.initial, self.state), self._loaded, count, ties)
            found = found._replace(notes=found.notes + frozen_contact(self.model, loaded=bool(self.case)))
        if not found.roots:
            raise InputError(
                "nothing that can move has mass; give sections or nodes a mass, or take it from a load"
            )
        return found

    def ground_inertia(self, roots: Spectrum) -> Floats:
        """(2, unknowns): the inertia of a unit rigid acceleration in x, and in y.

        A mass that sits on a support belongs to the ground.
        """
        pencil, structure, masses = roots.pencil, roots.pencil.structure, self.model.masses
        carried, mass = self.carried(structure), pencil.softening(0.0, pencil.ceiling)
        forces = np.array([mass(rigid_movement(structure, way)) for way in (0, 1)])
        weights = np.zeros(structure.nodes) if carried is None else (-carried.nodal[1::3]).clip(0)
        for way, key in enumerate("xy"):
            on_nodes = sum_by(masses["node"], masses[key], structure.nodes)
            on_nodes += weights / SYSTEMS[self.model.units].gravity
            held = np.setdiff1d(np.arange(way, 3 * structure.nodes, 3), structure.movable)
            forces[way, held] -= on_nodes[held // 3]
        return forces

    def participation(self, roots: Spectrum) -> Participation:
        """Of modes as their vectors are scaled."""
        structure, mass = roots.pencil.structure, roots.pencil.softening(0.0, roots.pencil.ceiling)
        ground, vectors = self.ground_inertia(roots), np.array([root.vector for root in roots.roots])
        excited, own = vectors @ ground.T, np.array([[x @ mass(x)] for x in vectors])
        total = np.array([ground[way] @ rigid_movement(structure, way) for way in (0, 1)])
        return Participation(excited / own, excited**2 / own, total * (total > 1e-12 * total.max()))

    def modes(self, roots: Spectrum, notes: tuple[str, ...] = ()) -> Vibration:
        """The result that a user sees."""
        notes = self.initial.structure.mesh.tables.notes + notes
        return Vibration(roots, self.case, notes, self.participation(roots))


def rigid_movement(structure: Structure, way: int) -> Floats:
    """The unknowns when every node moves by one in x (0) or y (1)."""
    x = np.zeros(structure.unknowns)
    structure.of_nodes(x)[:, way] = 1.0
    return x
