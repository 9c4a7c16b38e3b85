"""The consistent mass matrix, without the rotary inertia of sections.

An element's matrix is on the movements (along, across, rotation) of each of its ends in turn.
"""

import numpy as np

from fem.arrays import Floats, sum_by
from fem.discrete.pattern import add_diagonal, add_element_matrices
from fem.discrete.structure import Structure
from fem.kernels.assembly import end_movements
from fem.kernels.records import BLOCK, Blocks, Factors, Loading
from fem.model.unit_systems import SYSTEMS

_GAUSS, _WEIGHTS = np.array(np.polynomial.legendre.leggauss(4)) * [[1.0], [0.5]]
_ALONG, _ACROSS, _BENDING = [0, 3], [1, 4], [1, 2, 4, 5]
# Halfway between the lumped and the consistent matrix, whose leading errors cancel.
_ROD = np.array([[5, 1], [1, 5]]) / 12
_RIGID_BAR = np.array([[2, 1], [1, 2]]) / 6
_CUBIC = np.array([[156, 22, 54, -13], [22, 4, 13, -3], [54, 13, 156, -22], [-13, -3, -22, 4]]) / 420


def mass_matrix(structure: Structure, factors: Factors, carried: Loading | None) -> tuple[Blocks, Floats]:
    """The matrix on the nodes' movements, and the mass per length of each element."""
    matrices, lumped, per_length = element_masses(structure, factors, carried)
    blocks = np.zeros(len(factors.blocks), BLOCK)
    add_element_matrices(structure.frame.pattern, matrices, blocks)
    add_diagonal(structure.frame.pattern, lumped, blocks)
    return blocks, per_length


def element_masses(
    structure: Structure, factors: Factors, carried: Loading | None
) -> tuple[Floats, Floats, Floats]:
    """Each element's (6, 6) matrix on its nodes' movements; the mass lumped on each slot; and per length.

    Joints follow their nodes as they would statically under `factors`, which is exact in the limit of short
    elements. The downward forces of the load `carried` count as mass.
    """
    mesh, elements, m = structure.mesh, structure.mesh.elements, structure.mesh.count
    length, masses = elements["length"], mesh.model.masses
    spread, at_nodes = elements["mass"] * length, np.zeros(structure.nodes)
    # An arm has the mass of the length that it takes from its member.
    at_tips, members = np.zeros((2, m)), mesh.tables.frame.members
    lines = mesh.lines[: len(members)]
    at_tips[0, lines["first_element"]] = members["start_offset"] / 2
    at_tips[1, lines["last_element"]] = members["end_offset"] / 2
    at_tips *= mesh.tapers.arm_mass if mesh.tapers else elements["mass"]
    at_nodes += sum_by(np.array([elements["first"], elements["second"]]), at_tips, structure.nodes)
    local, whole = np.zeros((6, 6, m)), spread
    if carried:
        gravity, loads, partial = SYSTEMS[mesh.model.units].gravity, carried.elements, carried.partial
        uniform, parts, on = -loads["uniform_y"] / gravity, -partial["fy"] / gravity, partial["element"]
        start, stop, tilts = partial["start"], partial["end"], -partial["tilt_y"] / gravity
        far = (start + stop) / 2 * parts + (stop - start) / 6 * tilts
        for end, share in enumerate((parts - far, far)):
            at_end = -(loads[f"span{end}_y"] + loads[f"arm{end}_y"]) / gravity
            at_tips[end] += (at_end - uniform / 2 - sum_by(on, share, m)).clip(0)
        at_nodes += (-carried.nodal[1::3] / gravity).clip(0)
        spread = spread + uniform.clip(0)
        # The mean of a load that varies along a whole element is among the uniform ones.
        under = uniform[on] * (stop - start == 1)
        added = (under + parts + tilts * _GAUSS[:, None]).clip(0) - under.clip(0)
        np.add.at(local.T, on, _carried_mass(added, start, stop, length[on]).T)
        whole = spread + sum_by(on, _WEIGHTS @ added, m)
    if mesh.tapers:
        local += _carried_mass(
            mesh.tapers.mass_tilt * length * _GAUSS[:, None], np.zeros(m), np.ones(m), length
        )

    local += _element_mass(spread, length, elements["bends"] == 1)
    for slot in (0, 1, 3, 4):
        local[slot, slot] += at_tips[slot // 3]
    T = end_transformations(structure, factors)
    lumped = np.column_stack(
        [sum_by(masses["node"], masses[way], structure.nodes) for way in masses.keys[1:]]
    )
    on_slots = np.append(lumped + at_nodes[:, None] * [1, 1, 0], 0.0)
    return T @ local.T @ T.transpose(0, 2, 1), on_slots, whole / length


def end_transformations(structure: Structure, factors: Factors) -> Floats:
    """(elements, 6, 6): for each unit movement of an element's nodes, how its own ends move."""
    movements = np.empty((6 * structure.mesh.count, 6))
    end_movements(structure.frame, factors, movements)
    return movements.reshape(-1, 6, 6)


def _element_mass(mass: Floats, length: Floats, bends: np.ndarray) -> Floats:
    """(6, 6, m), for each element's whole mass."""
    matrix = np.zeros((6, 6, len(mass)))
    scale = np.stack([np.ones_like(length), length] * 2)
    matrix[np.ix_(_BENDING, _BENDING)] = _CUBIC[..., None] * scale * scale[:, None] * bends
    matrix[np.ix_(_ACROSS, _ACROSS)] += _RIGID_BAR[..., None] * ~bends
    matrix[np.ix_(_ALONG, _ALONG)] = np.where(bends, _ROD[..., None], _RIGID_BAR[..., None])
    return matrix * mass


def _carried_mass(mass: Floats, start: Floats, end: Floats, length: Floats) -> Floats:
    """(6, 6, n), for masses spread between two shares of an element, or at a point. `mass` (4, n) is what
    each would be at its intensity at each of Gauss's points."""
    x = start + (end - start) * (1 + _GAUSS[:, None]) / 2
    shapes = np.zeros((2, 6, *x.shape))
    shapes[0, _ALONG] = 1 - x, x
    rising = x * x * (3 - 2 * x)
    shapes[1, _BENDING] = 1 - rising, length * x * (1 - x) ** 2, rising, length * x * x * (x - 1)
    matrices: Floats = np.einsum("digm,djgm,g,gm->ijm", shapes, shapes, _WEIGHTS, mass)
    return matrices
