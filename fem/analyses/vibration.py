"""Natural frequencies and modes, with the effect of axial load."""

from fem.analyses.critical import bearing_stiffness
from fem.analyses.preparation import Problem, load_name
from fem.analyses.static import Load, solve_on_mesh
from fem.analyses.ties import Loaded, roots_with_ties
from fem.discrete.state import at_rest
from fem.errors import InputError
from fem.limits import MAX_MODES, require_count
from fem.model.frame import Model
from fem.results.modes import Vibration
from fem.solvers.mechanism import InitialStiffness
from fem.solvers.pencil import MassPencil


def vibrate(
    model: Model, modes: int = 1, *, case: str | None = None, mass_from: str | None = None
) -> Vibration:
    """Find the lowest natural frequencies, with every joint at its stiffness once looseness has closed.

    The mass is that of the sections and nodes.
    case: a load whose second-order axial forces soften or stiffen the frame; none by default.
    mass_from: a load whose downward forces, apart from self-weight, are added as mass.
    """
    require_count("modes", modes, MAX_MODES)
    initial = Problem(model).initial
    case, mass_from = (None if name is None else load_name(model, name) for name in (case, mass_from))

    def loaded(on: InitialStiffness) -> Loaded:
        structure = on.structure
        state = (
            at_rest(structure, "first")
            if case is None
            else solve_on_mesh(on, Load.named(model, case), "second").state
        )
        closed = state.closed_stiffness()
        # With no load nothing presses a contact shut, so one that touches counts.
        bearing = (state.stiffness.springs if case is None else bearing_stiffness(state))[
            structure.joint_springs
        ]
        springs = state.stiffness.with_joints(closed * (~structure.one_sided | (bearing > 0))).springs
        if case is None:
            springs[structure.ties[0]] = 0.0
        carried = (
            None
            if mass_from is None
            else structure.loading(model.loads.stages(mass_from)[-1], self_weight=False)
        )
        return Loaded(
            springs, lambda stiffness: MassPencil(stiffness, state.axial_forces(rounded=False), carried)
        )

    spectrum = roots_with_ties(initial, loaded, modes)
    if not (found := len(spectrum.roots)):
        raise InputError(
            "nothing that can move has mass; give sections or nodes a mass, or take it from a load"
        )
    return Vibration(spectrum, case, (f"The model has only {found} modes.",) if found < modes else ())
