"""The assembled matrices, for those who want to solve the equations themselves."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from fem.analyses.critical import closed_first_order
from fem.analyses.preparation import Problem, load_name, sole_load_name
from fem.arrays import Floats
from fem.discrete.inertia import end_transformations, mass_matrix
from fem.discrete.pattern import add_element_matrices, to_sparse
from fem.discrete.stiffness import Factorisation
from fem.kernels.records import BLOCK, Blocks
from fem.model.frame import DIRECTIONS, Model
from fem.solvers.mechanism import InitialStiffness
from fem.solvers.pencil import BucklingPencil

if TYPE_CHECKING:
    from scipy.sparse import csr_array


class Matrices(NamedTuple):
    """Symmetric sparse matrices of cubic elements, with the joints' rotations condensed out.

    K: the elastic stiffness. Kg: the geometric stiffness, so that K + λKg is singular at a critical factor λ.
    M: the consistent mass. unknowns: the (node, direction) of each row and column. A node inside a member is
    named after it, as in "beam:1".
    """

    K: "csr_array"
    Kg: "csr_array"
    M: "csr_array"
    unknowns: tuple[tuple[str, str], ...]


def matrices(
    model: Model, *, case: str | None = None, mass_from: str | None = None, divisions: int = 1
) -> Matrices:
    """Assemble K, Kg and M on the directions that no support fixes, and no constraint makes dependent.

    Every joint, tie and contact counts, at its stiffness once looseness has closed.
    case: the load whose first-order axial forces make Kg; by default the default case, or the only load.
    mass_from: as for `vibrate`. divisions: the number of elements to a member.
    """
    initial, name = Problem(model, "cubic", divisions).initial, sole_load_name(model, case)
    structure, pattern = initial.structure, initial.structure.frame.pattern
    state = closed_first_order(initial, model.loads.stages(name)[-1], f"load {name!r}")
    closed = state.closed_stiffness()
    initial = InitialStiffness(structure, state.stiffness.with_joints(closed).springs)
    carried = None
    if mass_from is not None:
        carried = structure.loading(model.loads.stages(load_name(model, mass_from))[-1], self_weight=False)
    elastic = initial.factors.stiffness.assembled()[0].blocks
    geometric = _geometric(initial.factors, BucklingPencil(initial, state.axial_forces()))
    mass = mass_matrix(structure, initial.factors.arrays, carried)[0]

    mesh, names = structure.mesh, list(model.node_names)
    for element in np.flatnonzero(mesh.elements["second"] >= len(names)):
        line = mesh.elements["line"][element]
        names.append(f"{model.member_names[line]}:{element - mesh.lines['first_element'][line] + 1}")
    unknowns = tuple((names[slot // 3], DIRECTIONS[slot % 3]) for slot in structure.free.tolist())
    K, Kg, M = (to_sparse(pattern, structure.reduced(blocks)) for blocks in (elastic, geometric, mass))
    return Matrices(K, Kg, M, unknowns)


def _geometric(elastic: Factorisation, pencil: BucklingPencil) -> Blocks:
    """The slope of the condensed stiffness with λ, which needs the joints only as they turn with no load."""
    structure, t = elastic.structure, pencil.softening_tangents(0.0, pencil.ceiling or 1.0)
    ends = end_transformations(structure, elastic.arrays)
    chord = (ends[..., 4] - ends[..., 1]) / t["length"][:, None]
    turns = np.broadcast_to(np.eye(6)[[2, 5], None], (2, *chord.shape))
    B = np.array([ends[..., 2] - chord, ends[..., 5] - chord, chord, *turns])
    C: Floats = np.zeros((5, 5, len(t)))
    for key, row, column in (
        ("k00", 0, 0),
        ("k01", 0, 1),
        ("k11", 1, 1),
        ("k0c", 0, 2),
        ("k1c", 1, 2),
        ("kcc", 2, 2),
    ):
        C[row, column] = C[column, row] = -t[key]
    C[3, 3], C[4, 4] = -t["k_arm0"], -t["k_arm1"]
    blocks = np.zeros(len(elastic.arrays.blocks), BLOCK)
    add_element_matrices(structure.frame.pattern, np.einsum("ima,ijm,jmb->mab", B, C, B), blocks)
    return blocks
