"""Find where members lift off their foundations, and make the ground's cells end there."""

from collections.abc import Callable
from copy import copy

from fem.discrete.state import State
from fem.solvers.mechanism import InitialStiffness

# Each round squares the error in an edge.
_MOST_ROUNDS = 8


def fitted_to(initial: InitialStiffness, state: State) -> InitialStiffness:
    """The frame with its cells ending where this state lifts off; `initial` itself if they do already."""
    structure = initial.structure
    if not (structure.bed and structure.nonlinear and (edges := structure.bed.moved_edges(state.x))):
        return initial
    mesh = copy(structure.mesh)
    mesh.contact_edges = edges
    return initial.on(mesh)


def fitted(initial: InitialStiffness, solve: Callable[[InitialStiffness], State]) -> InitialStiffness:
    """The frame with its cells ending where it lifts off when it is solved in this way."""
    for _ in range(_MOST_ROUNDS if initial.structure.bed and initial.structure.nonlinear else 0):
        if (better := fitted_to(initial, solve(initial))) is initial:
            break
        initial = better
    return initial
