"""First-order, second-order and large-displacement analysis."""

from collections.abc import Iterable
from contextlib import suppress
from typing import NamedTuple

from fem.analyses.critical import critical_roots
from fem.analyses.preparation import Problem, load_name, one_of_several
from fem.arrays import largest
from fem.discrete.state import State, pieces_for
from fem.errors import InputError, InstabilityError, SolutionError
from fem.model.frame import Model
from fem.model.loads import Factors
from fem.model.tables import match_name
from fem.results.analysis import Analysis
from fem.results.response import Response
from fem.solvers.mechanism import InitialStiffness
from fem.solvers.newton import ORDERS, Equilibrium, NoEquilibrium, equilibrate
from fem.solvers.step_checks import SMALL_ROTATION
from fem.solvers.stepping import RESOLUTION, TooCoarse, apply_stages

# Halving cubic elements cuts their error sixteenfold, so this change leaves less than 1e-4.
_SETTLED = 5e-4
_MOST_REFINEMENTS = 10


def analyse(
    model: Model,
    order: str = "second",
    *,
    cases: str | Iterable[str] | None = None,
    element: str = "exact",
    divisions: int | None = None,
    keep_going: bool = False,
) -> Analysis:
    """Find the displacements and forces under each load case, combination and sequence.

    order: "first", "second" (P-Δ and P-δ, small rotations) or "large" (corotational).
    cases: the loads to solve; all by default.
    element: "exact" needs no mesh. "cubic" is the classical element, `divisions` (4) to a member.
    keep_going: return the loads that the frame carries, with the errors of the others in `failures`.

    Raises MechanismError, or InstabilityError if the load is more than the frame can carry.
    """
    order = match_name("order", order, ORDERS)
    problem = Problem(model, element, divisions)
    names = model.loads.names if cases is None else [cases] if isinstance(cases, str) else list(cases)
    if not names:
        raise InputError("cases names no load")
    responses, failures = {}, {}
    for name in [load_name(model, name) for name in names]:
        try:
            load = Load.named(model, name)
            initial, notes = problem.unfavourable(load.stages[-1], name)
            found = solve_load(initial, load, order)
        except SolutionError as error:
            if not keep_going:
                raise one_of_several(error, len(names)) from None
            failures[name] = error.with_traceback(None)
        else:
            responses[name] = Response(found.state, notes + notes_on(found))
    return Analysis(responses, failures, model.units, order)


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
    """The equilibrium under one load, on a mesh as fine as it turns out to need."""
    if order == "large":
        return _solve_large(initial, load)
    while True:
        found = solve_on_mesh(initial, load, order)
        if order == "first":
            return found
        axial = found.state.axial_forces(rounded=False)
        if (finer := initial.refined(pieces_for(initial.structure, axial, axial, 0.0))) is initial:
            return found
        initial = finer


def notes_on(found: Equilibrium) -> tuple[str, ...]:
    notes = []
    if found.perturbed:
        notes.append(
            "The frame was balanced within its looseness or slack, and was let fall to one side. "
            "It could as well fall to the other; a side load or a lean decides which."
        )
    if found.regularised:
        notes.append("The frame still has free play under this load, so its displacements are not unique.")
    if found.state.order != "large" and (turn := found.state.rotations[1]) > SMALL_ROTATION:
        notes.append(
            f"Rotations reach {turn:.2g} rad, which small-rotation theory does not cover; use order 'large'."
        )
    return tuple(notes)


def solve_on_mesh(initial: InitialStiffness, load: Load, order: str) -> Equilibrium:
    structure = initial.structure
    if not structure.nonlinear and order != "large":
        # An elastic frame forgets the way it was loaded, provided that it survives each stage.
        with suppress(NoEquilibrium):
            return [equilibrate(initial, structure.loading(stage), order) for stage in load.stages][-1]
        if len(load.stages) == 1 and order == "second":
            factor = critical_roots(initial, load.stages[0], load.names[0], 1).lowest
            if factor <= 1:
                message = f"{load.names[0]} is above the critical load: its critical factor is {factor:.6g}"
                raise InstabilityError(message, factor)
    return apply_stages(initial, load.stages, order, load.names, load.resolution)


def _solve_large(initial: InitialStiffness, load: Load) -> Equilibrium:
    """Halve the elements until the displacements, or the load at which they are lost, settle."""
    coarser: Equilibrium | InstabilityError | None = None
    bends = initial.structure.mesh.elements["bends"].any()
    for _ in range(_MOST_REFINEMENTS):
        try:
            found = solve_on_mesh(initial, load, "large")
        except TooCoarse as coarse:
            coarser, initial = None, initial.refined(coarse.pieces)
        except InstabilityError as lost:
            settled = (
                isinstance(coarser, InstabilityError)
                and abs(lost.factor - coarser.factor) <= 2e-3 * lost.factor
            )
            if settled or not bends:
                raise
            coarser, initial = lost, initial.refined(2)
        else:
            needed = found.state.pieces_for_corotational()
            if not bends or (
                isinstance(coarser, Equilibrium)
                and (needed == 1).all()
                and _alike(coarser.state, found.state)
            ):
                return found
            coarser, initial = found, initial.refined(needed.clip(2))
    raise SolutionError(f"the answer to {load.names[-1]} did not settle as the members were divided")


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
