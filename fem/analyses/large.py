"""Large-displacement analysis under a given load."""

from fem.arrays import largest
from fem.discrete.state import State
from fem.errors import InstabilityError, SolutionError
from fem.model.loads import Factors
from fem.solvers.mechanism import InitialStiffness
from fem.solvers.newton import Equilibrium
from fem.solvers.stepping import TooCoarse, apply_stages

# Halving cubic elements cuts their error sixteenfold, so this change leaves less than 1e-4.
_SETTLED = 5e-4
_MOST_REFINEMENTS = 10


def solve_large(
    initial: InitialStiffness, stages: list[Factors], names: list[str]
) -> tuple[Equilibrium, tuple[str, ...]]:
    """Halve the elements until the displacements, or the load at which they are lost, settle."""
    coarser: Equilibrium | InstabilityError | None = None
    bends = initial.structure.mesh.elements["bends"].any()
    for _ in range(_MOST_REFINEMENTS):
        try:
            found = apply_stages(initial, stages, "large", names)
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
                return found, ()
            coarser, initial = found, initial.refined(needed.clip(2))
    raise SolutionError(f"the answer to {names[-1]} did not settle as the members were divided")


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
