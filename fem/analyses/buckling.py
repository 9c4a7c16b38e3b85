"""Eigen-buckling."""

import numpy as np

from fem.analyses.cables import taut_roots
from fem.analyses.critical import bearing_stiffness, critical_roots
from fem.analyses.preparation import Problem, buckling_candidates, load_name, one_of_several
from fem.analyses.span_notes import fixed_direction, frozen_contact, has_axes
from fem.analyses.static import Load, solve_on_mesh
from fem.arrays import Floats
from fem.discrete.state import State
from fem.errors import InputError, SolutionError
from fem.kernels.records import COMPRESSION, TRUSS
from fem.limits import MAX_MODES, require_count
from fem.model.frame import Model
from fem.model.loads import Factors
from fem.results.modes import Buckling
from fem.solvers.mechanism import InitialStiffness
from fem.solvers.roots import Spectrum


def buckle(
    model: Model,
    modes: int = 1,
    *,
    case: str | None = None,
    hold: str | None = None,
    loaded: bool = False,
    element: str = "exact",
    divisions: int | None = None,
) -> Buckling:
    """Find the lowest factors on the load at which the frame buckles, and their modes.

    The axial forces of a first-order analysis are scaled, with every joint at its stiffness once
    looseness has closed. With `loaded`, the axial forces and the joints' tangent stiffnesses are
    those of the second-order equilibrium under the load.

    case: a load case, combination or sequence. Without it the default case is used or, if there is
    none, the load with the lowest factor.
    hold: another load, such as pretension or dead load, that stays as it is while `case` is multiplied.
    element, divisions: as for `analyse`.
    """
    require_count("modes", modes, MAX_MODES)
    problem = Problem(model, element, divisions, cables=not loaded, sliding=True)
    initial, names = problem.initial, model.loads.names
    hold = None if hold is None else load_name(model, hold)
    others = [name for name in names if hold is None or _multiplied(model, name, hold).any()]
    tried = [name for name in buckling_candidates(model, case) if name in others] or (
        others if case is None else []
    )
    if not tried:
        raise InputError(f"load {hold!r} cannot be both held and multiplied; name another as the case")
    try:
        spectra = {name: _spectrum(initial, name, hold, modes, loaded) for name in tried}
    except SolutionError as error:
        raise one_of_several(error, len(tried)) from None
    name = min(spectra, key=lambda name: spectra[name].lowest)
    notes = _notes_on_load(model, name, hold) + _notes(spectra[name], modes)
    if case is None and len(others) > 1:
        which = "has the lowest factor of all the loads" if len(tried) > 1 else "is only one of the loads"
        notes.insert(0, f"Load {name!r} {which}; name a case to see another.")
    return Buckling(spectra[name], name, (*problem.tables.notes, *notes), hold)


def _multiplied(model: Model, name: str, hold: str | None) -> Factors:
    """A combination or a sequence may include what is held, which is then left out of it."""
    factors = model.loads.stages(name)[-1]
    return factors if hold is None else factors * (model.loads.stages(hold)[-1] == 0)


def _spectrum(initial: InitialStiffness, name: str, hold: str | None, wanted: int, loaded: bool) -> Spectrum:
    model = initial.structure.mesh.model
    load, first = Load.named(model, name), Load.named(model, hold) if hold else Load([], [])
    held, scaled = first.stages[-1] if hold else None, _multiplied(model, name, hold)
    if initial.tension:
        return taut_roots(initial, scaled, wanted, held)

    def second_order(on: InitialStiffness, factors: Factors) -> tuple[State, Floats]:
        staged = (
            load
            if held is None
            else first
            if factors is held
            else Load([*first.stages, factors], first.names + load.names[-1:])
        )
        state = solve_on_mesh(on, staged, "second").state
        springs, joints = bearing_stiffness(state).copy(), on.structure.frame.joints
        # A node that hangs only on joints within their play still needs an equation for its rotation.
        slack = joints[(springs[joints["spring"]] == 0) & (joints["spring"] < on.structure.axial.start)]
        springs[slack["spring"]] = 1e-8 * slack["reference"]
        return state, springs

    return critical_roots(initial, scaled, f"load {name!r}", wanted, held, second_order if loaded else None)


def _notes_on_load(model: Model, name: str, hold: str | None) -> list[str]:
    loads, notes = model.loads, [*frozen_contact(model, loaded=True)]
    if has_axes(loads.line) or has_axes(loads.point):
        notes += fixed_direction(
            model, np.abs(loads.stages(name)[-1]) + np.abs(loads.stages(hold or name)[-1])
        )
    if hold:
        whole = np.array_equal(_multiplied(model, name, hold), loads.stages(name)[-1])
        what = f"load {name!r} alone" if whole else f"the rest of load {name!r}"
        notes.append(f"Load {hold!r} is held; the factors multiply {what}.")
    if not (len(loads.strains) or len(loads.settlements)):
        return notes
    cases = np.flatnonzero(_multiplied(model, name, hold))
    kinds = {
        "pretension or lack of fit": (loads.strains, ("lack_of_fit",)),
        "temperature": (loads.strains, ("temperature", "gradient", "gradient_change")),
        "settlement": (loads.settlements, ("ux", "uy", "rotation")),
    }
    scaled = [
        kind
        for kind, (table, keys) in kinds.items()
        if any(table[key][np.isin(table["case"], cases)].any() for key in keys)
    ]
    if scaled:
        notes.append(
            f"The factors multiply all of load {name!r}, including its {' and '.join(scaled)}. "
            "To keep that as it is, give it a case of its own and hold that case."
        )
    return notes


def _notes(spectrum: Spectrum, wanted: int) -> list[str]:
    structure, pencil, found, notes = (
        spectrum.pencil.structure,
        spectrum.pencil.arrays,
        len(spectrum.roots),
        [],
    )
    if 0 < found < wanted:
        notes.append(
            f"The model has only {found} buckling {'mode' if found == 1 else 'modes'} under this load."
        )
    if len(ties := structure.ties[0]):
        counted = np.count_nonzero(pencil.springs[ties])
        notes.append(f"{counted} of {len(ties)} ties count: those that are taut, or that the mode stretches.")
    elements = structure.mesh.elements
    if np.count_nonzero(elements["bends"]) < len(elements):
        bars = np.isin(elements["kind"], (TRUSS, COMPRESSION)) & (
            elements["line"] < len(structure.mesh.model.members)
        )
        if (
            bars
            & (elements["bends"] == 0)
            & (np.minimum(pencil.scaled["average"], pencil.held["average"]) < 0)
        ).any():
            notes.append(
                "Compressed bars whose section has no I are not checked for buckling between their pins."
            )
    return notes
