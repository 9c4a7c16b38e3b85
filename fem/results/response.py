"""What a static analysis finds."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from fem.arrays import Floats, expand, largest, read_only
from fem.discrete.forces import END_SIGNS, State
from fem.discrete.kinematics import CHORD, ROTATIONS
from fem.discrete.mesh import left_of
from fem.display import Displayed
from fem.errors import InputError
from fem.files.text import FilePath
from fem.limits import require_count
from fem.model.frame import RIGID, Model
from fem.model.tables import match_name
from fem.model.values import finite
from fem.results.extremes import Extremes, extremes_of
from fem.results.fields import QUANTITIES, Diagram, Fields, member_axes
from fem.results.spans import between, spans_of

if TYPE_CHECKING:
    import pyvista
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class MemberResult:
    """One member's results. Pairs are for its start and end; `max_` values are sizes."""

    axial: float
    max_moment: float
    max_shear: float
    max_deflection: float
    end_forces: tuple[float, ...]
    end_rotations: tuple[float, float]
    joint_rotations: tuple[float, float]
    joint_moments: tuple[float, float]


class Response(Displayed):
    """The frame under one load. Arrays are read-only, in the order that nodes and members were added.

    displacements, reactions (nodes, 3): x, y and rotation or moment.
    end_forces (members, 6): force along and to the left of the member, and moment, acting on its
    start and then its end.
    joint_rotations (members, 2): each end's rotation less its node's. joint_moments: what that takes.
    residual: the largest unbalanced force at any node or joint, as a share of the forces at work.
    """

    def __init__(self, state: State, order: str, notes: tuple[str, ...] = ()) -> None:
        structure, kinematics = state.structure, state.stiffness.kinematics
        mesh, springs = structure.mesh, structure.springs
        self.order, self.notes, self._mesh = order, notes, mesh
        self._state = state
        self.model: Model = mesh.model
        nodes, members = len(self.model.nodes), len(self.model.members)
        self._ends = mesh.first[:members], mesh.last[:members]

        self.displacements = read_only(structure.of_nodes(state.x)[:nodes].copy())
        reactions = structure.of_nodes(state.residual) * structure.held
        reactions.ravel()[springs.support_dofs] = -state.force[springs.nodal][: len(springs.support_dofs)]
        self.reactions = read_only(reactions[:nodes] + 0.0)

        moments = state.q[ROTATIONS] + (0 if kinematics.bowing is None else kinematics.bowing * state.axial)
        # A joint's own law gives its moment without rounding, so a pin's is exactly zero.
        self._moments = np.where(mesh.joints == RIGID, moments, -state.force[springs.ends].reshape(2, -1))
        self.joint_moments = read_only(0.0 - self._at_ends(self._moments))
        self.joint_rotations = read_only(self._at_ends(state.stretch[springs.ends].reshape(2, -1)))
        self.end_forces = read_only(self._end_forces())

    def __repr__(self) -> str:
        return f"<Response: {self.order} order, largest translation {largest(self.displacements[:, :2]):.6g}>"

    def displacement(self, node: str) -> Floats:
        moved: Floats = self.displacements[self.model.node_names.index(node)]
        return moved

    def reaction(self, node: str) -> Floats:
        reaction: Floats = self.reactions[self.model.node_names.index(node)]
        return reaction

    def member(self, name: str) -> MemberResult:
        index = self.model.member_names.index(name)
        sizes = (float(self.extremes(quantity).size[index]) for quantity in ("moment", "shear", "deflection"))
        pairs = (self.end_forces, self.end_rotations, self.joint_rotations, self.joint_moments)
        values: list[Any] = [float(self.axial[index]), *sizes, *(tuple(p[index].tolist()) for p in pairs)]
        return MemberResult(*values)

    @property
    def residual(self) -> float:
        return self._state.imbalance

    @cached_property
    def end_rotations(self) -> Floats:
        """(members, 2): the rotation of the member's own ends."""
        ends = self._mesh.shape.ends[:, : len(self.model.members)]
        return read_only(self.displacements[ends.T, 2] + self.joint_rotations)

    @cached_property
    def links(self) -> Floats:
        """(links, 2): each link's deformation and force."""
        state, springs, shape = self._state, self._state.structure.springs, self._mesh.shape
        spring = np.empty(len(self.model.links), int)
        spring[shape.axial_links] = (
            springs.axial.stop - len(shape.axial_links) + np.arange(len(shape.axial_links))
        )
        spring[springs.links] = springs.count - len(springs.links) + np.arange(len(springs.links))
        return read_only(np.column_stack([state.stretch[spring], state.force[spring]]))

    @cached_property
    def axial(self) -> Floats:
        """(members,): the axial force at mid-length, positive in tension."""
        members = np.arange(len(self.model.members))
        return read_only(
            between(self._fields.spans.axial, *self._fields.spans.locate(members, np.full(len(members), 0.5)))
        )

    @property
    def max_moment(self) -> Floats:
        """(members,): the largest size of the moment along each."""
        return self.extremes("moment").size

    def extremes(self, quantity: str) -> Extremes:
        """The true extremes of "axial", "shear", "moment", "deflection" or "sag" along each member."""
        quantity = match_name("quantity", quantity, QUANTITIES)
        if quantity not in self._extremes:
            samples = 9 if quantity in ("deflection", "sag") else 2 if quantity == "axial" else 3
            self._extremes[quantity] = extremes_of(self._fields.spans, self._fields.of(quantity), samples)
        return self._extremes[quantity]

    def along(self, member: str, distances: ArrayLike) -> Diagram:
        """Values at these distances from a member's first node."""
        index = self.model.member_names.index(member)
        stations = np.atleast_1d(finite("a distance", distances)).ravel() / self._mesh.shape.lengths[index]
        if ((stations < 0) | (stations > 1 + 1e-9)).any():
            raise InputError(f"a distance lies outside member {member!r}")
        return self._fields.diagram(*self._fields.spans.locate(np.full(len(stations), index), stations))

    def diagram(self, points: int = 17) -> Diagram:
        """Values along all members: about that many points each, and both sides of every load's edge."""
        require_count("points", points, 10_000)
        spans = self._fields.spans
        counts = (
            np.ceil((points - 1) * (spans.stations[1] - spans.stations[0]) - 1e-9).clip(1).astype(int) + 1
        )
        segment, place = expand(counts)
        return self._fields.diagram(segment, place / (counts[segment] - 1))

    def plot(
        self, show: str = "deformed", *, scale: float | None = None, between: Sequence[float] | None = None
    ) -> "Figure":
        """Show "deformed" (magnified by `scale`), "axial", "shear", "moment" or "joints"."""
        return self._plot(show=show, scale=scale, between=between)

    def to_dict(self) -> dict[str, Any]:
        from fem.results.export import response_data

        return response_data(self)

    def to_pyvista(self) -> "pyvista.UnstructuredGrid":
        from fem.results.vtk import static_grid

        return static_grid({"": self}).to_pyvista()

    def write_vtu(self, path: FilePath) -> None:
        from fem.results.vtk import static_grid

        static_grid({"": self}).write(path)

    @cached_property
    def _fields(self) -> Fields:
        return Fields(
            spans_of(self._state, self.order, self._moments), self.displacements, self.order == "large"
        )

    @cached_property
    def _extremes(self) -> dict[str, Extremes]:
        return {}

    def _at_ends(self, values: Floats) -> Floats:
        return np.array([values[0].take(self._ends[0]), values[1].take(self._ends[1])]).T

    def _end_forces(self) -> Floats:
        state, kinematics = self._state, self._state.stiffness.kinematics
        shear = (state.q[CHORD] - self._moments.sum(0)) / kinematics.length
        pull = state.axial * kinematics.direction + shear * left_of(kinematics.direction)
        forces = END_SIGNS[:, None] * pull - state.loading.span_ends
        cos, sin = member_axes(self._mesh, self.displacements if self.order == "large" else None)
        columns = []
        for end, elements in enumerate(self._ends):
            fx, fy = forces[end].take(elements, axis=1)
            columns += [fx * cos + fy * sin, fy * cos - fx * sin, self._moments[end, elements]]
        return np.array(columns).T + 0.0


def fields_of(response: Response) -> Fields:
    """For the writers in this package, which sample a response at points of their own."""
    return response._fields
