"""Weights and masses gathered at a model's own nodes, by the lever rule."""

import numpy as np

from fem.arrays import Floats, sum_by
from fem.discrete.mesh import Mesh, Tables, coarsest_mesh
from fem.discrete.structure import Structure
from fem.model.frame import Model


def node_weights(model: Model, load: str, *, self_weight: bool = True) -> Floats:
    """(nodes,): the downward forces of a load."""
    structure = Structure(coarsest_mesh(Tables.of(model)))
    loading = structure.loading(model.loads.stages(load)[-1], self_weight=self_weight)
    elements, count = structure.mesh.elements, len(model.nodes)
    lines, weights = structure.mesh.lines[elements["line"]], -loading.nodal[1 : 3 * count : 3]
    for end in "01":
        down, along = (
            -loading.elements[f"span{end}_y"] - loading.elements[f"arm{end}_y"],
            elements[f"station{end}"],
        )
        weights += sum_by(lines["first"], down * (1 - along), count) + sum_by(
            lines["second"], down * along, count
        )
    return weights


def member_masses(model: Model) -> Floats:
    """(nodes,): half the mass of each member that meets there; of a tapered one, its share."""
    ends = np.array([model.members["first"], model.members["second"]])
    masses = np.tile(model.section_values("mass") * model.lengths / 2, (2, 1))
    if len(model.tapers) and (tapers := Mesh(Tables.of(model)).tapers):
        masses[:, model.tapers["member"]] = tapers.end_masses(model.tapers["member"])
    return sum_by(ends, masses, len(model.nodes))
