"""A frame's tangent stiffness, and its factorisation."""

from typing import NamedTuple

import numpy as np

from fem.arrays import Floats, copy_records, empty_records
from fem.discrete.structure import Structure
from fem.kernels import assembly, records
from fem.kernels.ldl import SINGULAR
from fem.kernels.newton import regularise
from fem.kernels.records import Factors, Stiffness, Tangents

_FIELDS = records.TANGENT.names or ()


class TangentStiffness(NamedTuple):
    """The tangent of each element, and the stiffness of each spring."""

    structure: Structure
    elements: Tangents
    springs: Floats

    @property
    def arrays(self) -> Stiffness:
        return Stiffness(self.elements, self.springs)

    def with_springs(self, springs: Floats) -> "TangentStiffness":
        return TangentStiffness(self.structure, self.elements, springs)

    def with_joints(self, tangents: Floats) -> "TangentStiffness":
        """With another stiffness for each non-linear spring."""
        springs = self.springs.copy()
        springs[self.structure.joint_springs] = tangents
        return self.with_springs(springs)

    def springs_alone(self, springs: Floats) -> "TangentStiffness":
        """These springs on the same geometry, with elements that have no stiffness of their own."""
        elements = copy_records(self.elements)
        elements.view(float).reshape(-1, len(_FIELDS))[:, _FIELDS.index("k00") :] = 0.0
        return TangentStiffness(self.structure, elements, springs)

    def regularised(self, share: float) -> "TangentStiffness":
        """With that share of their closed stiffness given to slack joints."""
        springs = np.empty(len(self.springs))
        regularise(self.structure.frame, self.springs, share, springs)
        return self.with_springs(springs)

    def times(self, x: Floats) -> Floats:
        forces = np.empty(len(x))
        assembly.multiply(self.structure.frame, self.arrays, x, forces)
        return forces

    def stretch(self, x: Floats) -> Floats:
        """Of every spring, under a small movement."""
        stretch = np.empty(len(self.springs))
        assembly.deform(self.structure.frame, self.arrays, x, stretch)
        return stretch

    def axial_change(self, x: Floats) -> Floats:
        axial = self.structure.axial
        return self.springs[axial] * self.stretch(x)[axial]

    def work(self, x: Floats) -> float:
        """xᵀKx."""
        return assembly.deform(self.structure.frame, self.arrays, x, np.empty(len(self.springs)))

    def assembled(self) -> tuple[Factors, int]:
        """The matrix, not yet decomposed, and the number of roots that elements have passed on their own."""
        factors = room_for_factors(self.structure, self.arrays)
        return factors, assembly.assemble(self.structure.frame, factors)

    def factorise(self, *, definite: bool = True) -> "Factorisation | None":
        """None if the stiffness is singular or, where it must be `definite`, has a negative direction."""
        factors, own_roots = self.assembled()
        negative = assembly.eliminate(self.structure.frame, factors, own_roots, definite)
        return None if negative == SINGULAR else Factorisation(self.structure, factors, negative)


class Factorisation(NamedTuple):
    """`negative` is the Wittrick-Williams count: negative pivots, and the elements' own roots."""

    structure: Structure
    arrays: Factors
    negative: int = 0

    @property
    def stiffness(self) -> TangentStiffness:
        return TangentStiffness(self.structure, *self.arrays.stiffness)

    def solve(self, forces: Floats) -> Floats:
        """The movement of nodes and joints. Held directions do not move, and their forces are ignored."""
        x = np.empty(len(forces))
        assembly.solve(self.structure.frame, self.arrays, forces, x)
        return x


def room_for_stiffness(structure: Structure) -> Stiffness:
    return Stiffness(empty_records(structure.mesh.count, records.TANGENT), np.empty(structure.springs))


def room_for_factors(structure: Structure, stiffness: Stiffness | None = None) -> Factors:
    slots = 3 * structure.nodes
    return Factors(
        stiffness or room_for_stiffness(structure),
        np.empty(structure.mesh.count, records.FLEXIBILITY),
        empty_records(len(structure.frame.pattern.rows), records.BLOCK),
        np.empty(slots),
        np.empty(slots),
    )
