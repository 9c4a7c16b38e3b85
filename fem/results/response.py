"""What a static analysis finds."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from fem.arrays import Floats, expand, largest, read_only
from fem.discrete.state import State
from fem.display import Displayed
from fem.errors import InputError
from fem.files.text import FilePath
from fem.limits import require_count
from fem.model.frame import Model
from fem.model.tables import match_name
from fem.model.values import finite
from fem.results.fields import QUANTITIES, Diagram, Extremes, Fields, member_ends, reactions_of
from fem.results.foundations import FoundationResult, foundation_results, pressure_extremes, pressure_of
from fem.results.yielding import Yielded, yielded_sections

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

    displacements (nodes, 3): x, y and rotation. notes: what the reader should know before trusting it.
    """

    def __init__(self, state: State, notes: tuple[str, ...] = ()) -> None:
        self.order, self.notes, self._state = state.order, notes, state
        self.model: Model = state.structure.mesh.model
        self.displacements = read_only(state.x[: 3 * len(self.model.nodes)].reshape(-1, 3).copy())

    def __repr__(self) -> str:
        return f"<Response: {self.order} order, largest translation {largest(self.displacements[:, :2]):.6g}>"

    def displacement(self, node: str) -> Floats:
        """One node's x, y and rotation."""
        moved: Floats = self.displacements[self.model.node_names.index(node)]
        return moved

    def reaction(self, node: str) -> Floats:
        """One node's reaction in x and y, and its moment."""
        reaction: Floats = self.reactions[self.model.node_names.index(node)]
        return reaction

    def member(self, name: str) -> MemberResult:
        """One member's forces, rotations and largest values."""
        index = self.model.member_names.index(name)
        sizes = (float(self.extremes(quantity).size[index]) for quantity in ("moment", "shear", "deflection"))
        pairs = (self.end_forces, self.end_rotations, self.joint_rotations, self.joint_moments)
        values: list[Any] = [float(self.axial[index]), *sizes, *(tuple(p[index].tolist()) for p in pairs)]
        return MemberResult(*values)

    @property
    def residual(self) -> float:
        """The largest unbalanced force at any node or joint, as a share of the forces at work."""
        return self._state.imbalance

    @cached_property
    def reactions(self) -> Floats:
        """(nodes, 3): the forces and moment that each support puts on its node."""
        return read_only(reactions_of(self._state))

    @property
    def end_forces(self) -> Floats:
        """(members, 6): along, to the left and moment, acting on each member's start and then its end."""
        return self._ends[:, :6]

    @property
    def joint_rotations(self) -> Floats:
        """(members, 2): each end's rotation less its node's."""
        return self._ends[:, 6:8]

    @property
    def joint_moments(self) -> Floats:
        """(members, 2): the moment that goes with each joint's rotation."""
        return self._ends[:, 8:]

    @cached_property
    def end_rotations(self) -> Floats:
        """(members, 2): the rotation of the member's own ends."""
        ends = np.column_stack([self.model.members["first"], self.model.members["second"]])
        return read_only(self.displacements[ends, 2] + self.joint_rotations)

    @cached_property
    def links(self) -> Floats:
        """(links, 2): each link's deformation and force."""
        trial, springs = self._state.trial, self._state.structure.link_springs
        return read_only(np.column_stack([trial.stretch[springs], trial.force[springs]]))

    @cached_property
    def axial(self) -> Floats:
        """(members,): the axial force at mid-length, positive in tension."""
        members, fields = np.arange(len(self.model.members)), self._fields
        return read_only(fields.diagram(*fields.locate(members, np.full(len(members), 0.5))).axial)

    @property
    def max_moment(self) -> Floats:
        """(members,): the largest size of the moment along each."""
        return self.extremes("moment").size

    @cached_property
    def yielded(self) -> Yielded | None:
        """How far each section has yielded; None unless the analysis was inelastic."""
        return yielded_sections(self._state)

    @cached_property
    def foundations(self) -> Mapping[str, FoundationResult]:
        """The ground's pressure and its resultant, by the name of each member that lies on a foundation."""
        if not self._state.structure.bed:
            return {}
        return foundation_results(self._state, self.extremes("pressure"))

    @property
    def foundation_force(self) -> Floats:
        """The whole force of the ground on the members, in x and y, which `reactions` leaves out."""
        total: Floats = np.reshape([(each.fx, each.fy) for each in self.foundations.values()], (-1, 2)).sum(0)
        return total

    def pressure(self, member: str, distances: ArrayLike) -> Floats:
        """That of a member's foundation, as a force per length, at these distances from its first node."""
        if self.model.member_names.index(member) not in self.model.foundations["member"]:
            raise InputError(f"member {member!r} has no foundation")
        return values_on(self, self.along(member, distances), "pressure")

    def extremes(self, quantity: str) -> Extremes:
        """Each member's true extremes of "axial", "shear", "moment", "deflection", "sag" or "pressure"."""
        quantity = match_name("quantity", quantity, (*QUANTITIES, "pressure"))
        if quantity not in self._extremes:
            if quantity == "pressure":
                found = pressure_extremes(self._state, self.extremes("deflection"))
            else:
                found = self._fields.extreme_values(quantity)
            self._extremes[quantity] = Extremes(*read_only(found))
        return self._extremes[quantity]

    def along(self, member: str, distances: ArrayLike) -> Diagram:
        """Values at these distances from a member's first node."""
        index = self.model.member_names.index(member)
        stations = np.atleast_1d(finite("a distance", distances)).ravel() / self._fields.lengths[index]
        if ((stations < 0) | (stations > 1 + 1e-9)).any():
            raise InputError(f"a distance lies outside member {member!r}")
        return self._fields.diagram(*self._fields.locate(np.full(len(stations), index), stations))

    def diagram(self, points: int = 17) -> Diagram:
        """Values along all members: about that many points each, and both sides of every load's edge."""
        require_count("points", points, 10_000)
        start, end = self._fields.stations
        counts = np.ceil((points - 1) * (end - start) - 1e-9).clip(1).astype(int) + 1
        segment, place = expand(counts)
        return self._fields.diagram(segment, place / (counts[segment] - 1))

    def plot(
        self, show: str = "deformed", *, scale: float | None = None, between: Sequence[float] | None = None
    ) -> "Figure":
        """Show "deformed" (magnified by `scale`), "axial", "shear", "moment", "pressure", "joints" or
        "yield"."""
        return self._plot(show=show, scale=scale, between=between)

    def to_dict(self) -> dict[str, Any]:
        """This load's part of the JSON output of `rackframe analyse`."""
        from fem.results.export import response_data

        return response_data(self)

    def to_pyvista(self) -> "pyvista.UnstructuredGrid":
        """The grid that `write_vtu` writes, without a file."""
        from fem.results.vtk import static_grid

        return static_grid({"": self}).to_pyvista()

    def write_vtu(self, path: FilePath) -> None:
        """Write a .vtu file for ParaView, with displacement, axial force, shear and moment."""
        from fem.results.vtk import static_grid

        static_grid({"": self}).write(path)

    @cached_property
    def _ends(self) -> Floats:
        return read_only(member_ends(self._state))

    @cached_property
    def _fields(self) -> Fields:
        return Fields(self._state)

    @cached_property
    def _extremes(self) -> dict[str, Extremes]:
        return {}


def values_on(response: Response, diagram: Diagram, quantity: str) -> Floats:
    """One of a diagram's quantities, or the pressure of the foundations at its points."""
    if quantity == "pressure":
        return pressure_of(response._state, diagram.member, diagram.deflection)
    values: Floats = getattr(diagram, quantity)
    return values


def fields_of(response: Response) -> Fields:
    """For the writers in this package, which sample a response at points of their own."""
    return response._fields
