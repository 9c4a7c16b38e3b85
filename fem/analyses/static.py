"""First-order, second-order and large-displacement analysis."""

from collections.abc import Iterable
from contextlib import suppress
from typing import NamedTuple

from fem.analyses.cables import AS_LARGE, cable_notes, checked_second_order, loaded_ties, mechanism_note
from fem.analyses.contact import fitted
from fem.analyses.critical import critical_roots
from fem.analyses.large import solve_large
from fem.analyses.preparation import Problem, load_name, one_of_several
from fem.analyses.span_notes import fixed_direction, turned_on_foundation
from fem.discrete.state import pieces_for_load
from fem.errors import InputError, InstabilityError, SolutionError
from fem.model.frame import Model
from fem.model.loads import Factors
from fem.model.tables import match_name
from fem.results.analysis import Analysis
from fem.results.response import Response
from fem.results.yielding import yielding_notes
from fem.solvers.mechanism import InitialStiffness
from fem.solvers.newton import ORDERS, Equilibrium, NoEquilibrium, equilibrate
from fem.solvers.stability import at_edge_of_play
from fem.solvers.step_checks import SMALL_ROTATION
from fem.solvers.stepping import RESOLUTION, apply_stages
from fem.solvers.tension import held_by_cables

_NOT_FIRST_ORDER = "Members that yield are solved with large displacements, so this is not to first order."


def analyse(
    model: Model,
    order: str = "second",
    *,
    cases: str | Iterable[str] | None = None,
    element: str = "exact",
    divisions: int | None = None,
    keep_going: bool = False,
    inelastic: bool = False,
) -> Analysis:
    """Find the displacements and forces under each load case, combination and sequence.

    order: "first", "second" (P-Δ and P-δ, small rotations) or "large" (corotational).
    cases: the loads to solve; all by default. An envelope's name stands for its loads.
    element: "exact" needs no mesh. "cubic" is the classical element, `divisions` (4) to a member.
    keep_going: return the loads that the frame carries, with the errors of the others in `failures`.
    inelastic: let the members yield. That always takes large displacements.

    Cables, which only tension makes stable, take large displacements in second order too.
    Raises MechanismError, or InstabilityError if the load is more than the frame can carry.
    """
    order = match_name("order", order, ORDERS)
    cables = inelastic or order != "first"
    problem = Problem(model, element, divisions, inelastic=inelastic, cables=cables, sliding=True)
    remarks = problem.tables.notes + (_NOT_FIRST_ORDER,) * (inelastic and order == "first")
    order = "large" if inelastic else order
    if problem.initial.tension and order == "second" and held_by_cables(problem.initial):
        order, remarks = "large", (*remarks, AS_LARGE)
    names = model.loads.names if cases is None else [cases] if isinstance(cases, str) else list(cases)
    if not names:
        raise InputError("cases names no load")
    names, responses, failures = list(model.loads.expanded(names)), {}, {}
    for name in [load_name(model, name) for name in names]:
        try:
            load = Load.named(model, name)
            initial, notes = problem.unfavourable(load.stages[-1], name)
            if order == "large" or initial.tension:
                found, more = solve_large(initial, load.stages, load.names)
                if order == "second":
                    found, more = checked_second_order(initial, load.stages[-1], found.state)
                elif initial.tension:
                    more += mechanism_note(initial) + cable_notes(found.state)
                notes += (
                    more
                    + fixed_direction(model, load.stages[-1])
                    + turned_on_foundation(found.state.structure, found.state.x)
                )
            else:
                found = solve_load(initial, load, order)
        except SolutionError as error:
            if not keep_going:
                raise one_of_several(error, len(names)) from None
            failures[name] = error.with_traceback(None)
        else:
            if initial.structure.nonlinear and not initial.tension:
                notes += loaded_ties(found.state)
            responses[name] = Response(
                found.state, remarks + notes + notes_on(found) + yielding_notes(found.state)
            )
    return Analysis(responses, failures, model.units, order, problem.model.loads.envelopes)


class Load(NamedTuple):
    """The total load at the end of each stage, and what a message calls each.

    resolution: how closely to find the factor at which it can no longer be carried.
    """

    stages: list[Factors]
    names: list[str]
    resolution: float = RESOLUTION

    @classmethod
    def named(cls, model: Model, name: str) -> "Load":
        stages = [f"stage {stage!r} of {name!r}" for stage in model.loads.sequences.get(name, ())]
        return cls(model.loads.stages(name), stages or [f"load {name!r}"])


def solve_load(initial: InitialStiffness, load: Load, order: str) -> Equilibrium:
    """The first- or second-order equilibrium under one load, on a mesh as fine as it turns out to need."""
    if order == "second" and (initial.was_refined or initial.structure.mesh.model.loads.self_weight):
        # Where the axial force varies is known from the load alone, which spares a solution.
        initial = initial.refined(pieces_for_load(initial.structure, load.stages[-1]))
    if initial.structure.bed:
        initial = fitted(initial, lambda on: solve_on_mesh(on, load, order).state)
    while True:
        found = solve_on_mesh(initial, load, order)
        if order == "first":
            return found
        if (finer := initial.refined(found.state.pieces_for_exact())) is initial:
            return found
        initial = finer


def notes_on(found: Equilibrium) -> tuple[str, ...]:
    notes = []
    if found.perturbed:
        notes.append(
            "The frame was balanced within its looseness or slack, and was let fall to one side. "
            "It could as well fall to the other; a side load or a lean decides which."
        )
    if found.regularised or at_edge_of_play(found.state, found.factors):
        notes.append("The frame still has free play under this load, so its displacements are not unique.")
    if found.state.order != "large" and (turn := found.state.rotations[1]) > SMALL_ROTATION:
        notes.append(
            f"Rotations reach {turn:.2g} rad, which small-rotation theory does not cover; use order 'large'."
        )
    return tuple(notes)


def solve_on_mesh(initial: InitialStiffness, load: Load, order: str) -> Equilibrium:
    structure = initial.structure
    if not structure.nonlinear:
        # An elastic frame forgets the way it was loaded, provided that it survives each stage.
        with suppress(NoEquilibrium):
            return [equilibrate(initial, structure.loading(stage), order) for stage in load.stages][-1]
        if len(load.stages) == 1 and order == "second":
            factor = critical_roots(initial, load.stages[0], load.names[0], 1).lowest
            if factor <= 1:
                message = f"{load.names[0]} is above the critical load: its critical factor is {factor:.6g}"
                raise InstabilityError(message, factor)
    return apply_stages(initial, load.stages, order, load.names, load.resolution)
