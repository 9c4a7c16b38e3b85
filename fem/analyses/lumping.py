"""Weights and masses gathered at a model's own nodes, by the lever rule."""

from collections.abc import Sequence

import numpy as np

from fem.arrays import Floats, sum_by
from fem.discrete.mesh import Mesh, Tables, coarsest_mesh
from fem.discrete.structure import Structure
from fem.model.frame import Model


def node_weights(model: Model, load: str, *, self_weight: bool = True) -> Floats:
    """(nodes,): the downward forces of a load."""
    structure = Structure(coarsest_mesh(Tables.of(model)))
    loading = structure.loading(model.loads.stages(load)[-1], self_weight=self_weight)
    on_ends = [-loading.elements[f"span{end}_y"] - loading.elements[f"arm{end}_y"] for end in "01"]
    return _at_nodes(structure.mesh, on_ends) - loading.nodal[1 : 3 * len(model.nodes) : 3]


def member_masses(model: Model) -> Floats:
    """(nodes,): the members' own mass."""
    mesh = coarsest_mesh(Tables.of(model))
    elements = mesh.elements
    arms = (np.hypot(elements[f"arm{end}_x"], elements[f"arm{end}_y"]) for end in "01")
    return _at_nodes(mesh, [elements["mass"] * (elements["length"] / 2 + arm) for arm in arms])


def _at_nodes(mesh: Mesh, on_ends: Sequence[Floats]) -> Floats:
    """From what is at the start of each element, and at its end."""
    lines, count = mesh.lines[mesh.elements["line"]], len(mesh.model.nodes)
    along = np.array([mesh.elements["station0"], mesh.elements["station1"]])
    second = (on_ends * along).sum(0)
    return sum_by(lines["first"], np.sum(on_ends, 0) - second, count) + sum_by(lines["second"], second, count)
