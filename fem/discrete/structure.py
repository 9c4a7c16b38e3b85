"""A mesh with its springs, supports and equations: all that does not change with the load."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from fem.arrays import Flags, Floats, Index, Ints, copy_records, largest, zero_records
from fem.discrete.constraints import UNCONSTRAINED, Elimination
from fem.discrete.foundations import Bed
from fem.discrete.mesh import Mesh, Tables, laws_of
from fem.discrete.pattern import pattern_of
from fem.discrete.python_laws import PythonLaws
from fem.discrete.yielding import ALL_ELASTIC, InelasticElements
from fem.errors import MechanismError, listed
from fem.kernels import records
from fem.kernels.constraints import reduce_matrix, spread
from fem.kernels.laws import LawFailed, respond
from fem.kernels.loading import share_loads
from fem.kernels.meshing import connect, place_joints
from fem.kernels.records import (
    AXIAL,
    CLOSED,
    FREE,
    HELD,
    IDLE,
    PINNED,
    Blocks,
    Frame,
    JointStates,
    Laws,
    Loading,
    Tangents,
)
from fem.kernels.vectors import random_forces, size_of
from fem.model.frame import DIRECTIONS
from fem.model.joints import Joint
from fem.model.loads import Factors
from fem.model.unit_systems import SYSTEMS

ResultT = TypeVar("ResultT")

FORMULATIONS = {"exact": records.EXACT, "cubic": records.CUBIC}
FOUNDATION_OF = "the foundation of "
_NO_TAPERS = np.empty(0, records.PARTIAL_LOAD)


class Structure:
    """`frame` holds the arrays; fem.kernels.records gives the order of the unknowns and of the springs."""

    def __init__(self, mesh: Mesh, element: str = "exact") -> None:
        self.mesh, self.element = mesh, element
        tables, laws, m = mesh.tables.frame, mesh.tables.laws, mesh.count
        self.nodes = len(mesh.points)
        self.unknowns, most = 3 * self.nodes + 1 + 2 * m, 3 * len(tables.supports) + len(tables.links)
        nodal, joints = np.empty(most, records.NODAL_SPRING), np.empty(3 * m + most, records.JOINT)
        stiffness, pairs = np.empty(3 * m + most), np.empty(m + len(tables.links), records.PAIR)
        status = np.empty(3 * self.nodes + 1, np.int64)
        self._connections = nodal, joints, stiffness, pairs, status
        self._counts = connect(tables, mesh.elements, laws, *self._connections)
        self._supports, springs, nonlinear, linked, self.history_size = self._counts
        self.springs, self.nonlinear, self.axial = 3 * m + springs, nonlinear > 0, slice(2 * m, 3 * m)
        self.inelastic: InelasticElements | None = None
        if materials := mesh.tables.materials:
            taper = mesh.tapers.strength_change if mesh.tapers else None
            self.inelastic = InelasticElements(
                materials, mesh.elements, tables.members, self.history_size, taper
            )
            self.history_size = self.inelastic.stop
        self._movable: Ints | None = None
        if mesh.model.constraints or _askew(tables):
            elimination = Elimination(mesh, status)
            pattern = pattern_of(elimination.with_pairs(pairs[:linked]), status, mesh.lines, m, tied=True)
            constraints, self._movable = elimination.arrays(pattern, linked), elimination.movable
        else:
            pattern, constraints = pattern_of(pairs[:linked], status, mesh.lines, m), UNCONSTRAINED
        self.frame = Frame(
            mesh.elements, nodal[:springs], joints[:nonlinear], stiffness[: self.springs], laws,
            pattern, mesh.member_length, mesh.extent,
            FORMULATIONS[element], records.ACTUAL, self.inelastic.arrays if self.inelastic else ALL_ELASTIC,
            constraints,
        )  # fmt: skip
        self._python_laws: PythonLaws | None = None
        self.follows_axial = False
        if nonlinear:
            self._place_joints()
        self.bed = Bed(mesh) if len(mesh.model.foundations) else None
        if self.bed:
            self.frame = self.bed.under(self.frame)
            self.springs, self.nonlinear = len(self.frame.stiffness), len(self.frame.joints) > 0
        if nonlinear:
            self._take_laws()

    def _place_joints(self) -> None:
        place_joints(self.frame, np.zeros((4, 3 * self.nodes + 1 + self.mesh.count)))

    def renew(self, tables: Tables) -> bool:
        """Take other numbers for the same frame, in the same arrays, which spoils every earlier state.

        Returns False, and is then of no use, unless one element a member and the same springs still serve.
        """
        mesh, old = self.mesh, self.frame
        elements, nodal, joints, stiffness, laws, pattern = old[:6]
        if mesh.count > len(mesh.lines) or old.constraints.slots or mesh.tapers or self.bed:
            return False
        mesh.lay_out(tables)
        if mesh.curved or len(mesh.axial_load_edges()):
            return False
        if connect(tables.frame, elements, tables.laws, *self._connections) != self._counts:
            return False
        laws, scales = Laws(tables.laws.table, laws.points, laws.key), (mesh.member_length, mesh.extent)
        self.frame = Frame(
            elements,
            nodal,
            joints,
            stiffness,
            laws,
            pattern,
            *scales,
            old.formulation,
            old.response,
            old.yielding,
            old.constraints,
        )
        if self.nonlinear:
            self._place_joints()
        for derived in ("has_play", "free", "weights"):
            vars(self).pop(derived, None)
        return True

    def _take_laws(self) -> None:
        laws = dict(enumerate(self.mesh.model.joints.values(), PINNED + 1))
        # Any law written in Python may depend on the axial force.
        following = {at: law for at, law in laws.items() if type(law) is not Joint or law.follows_axial}
        self.follows_axial = bool(following) and not following.keys().isdisjoint(
            self.frame.joints["law"].tolist()
        )
        if self.follows_axial and (
            own := {at: law for at, law in following.items() if type(law) is not Joint}
        ):
            self._python_laws = PythonLaws(own, self.frame.joints, self.history_size, self.spring_name)
            self.frame = self.frame._replace(laws=self.frame.laws._replace(key=self._python_laws.key))

    def run(self, kernel: Callable[..., ResultT], *arguments: Any) -> ResultT:
        """Call a kernel that may call laws written in Python, and raise what they raise."""
        try:
            return kernel(*arguments)
        except LawFailed:
            assert self._python_laws and self._python_laws.error
            raise self._python_laws.error from None

    def with_frame(self, **changes: Any) -> "Structure":
        twin = object.__new__(Structure)
        twin.__dict__ = self.__dict__.copy()
        twin.frame = self.frame._replace(**changes)
        return twin

    def closed(self) -> "Structure":
        """The same frame without looseness, softening or strength. A one-sided joint keeps its clearance."""
        return self.with_frame(response=CLOSED) if self.nonlinear else self

    def loading(self, factors: Factors | None = None, *, self_weight: bool = True) -> Loading:
        """The sum of the load cases with these factors; by default no load."""
        mesh, tables, loads = self.mesh, self.mesh.tables.loads, self.mesh.model.loads
        by_case, gravity = np.zeros(len(loads.cases)) if factors is None else factors, 0.0
        if self_weight and len(weights := loads.self_weight):
            gravity = SYSTEMS[mesh.model.units].gravity * float(weights["factor"] @ by_case[weights["case"]])
        tapers, count = (
            mesh.tapers.weights if mesh.tapers else _NO_TAPERS,
            2 * len(tables.line) + len(tables.point),
        )
        while True:
            nodal, ground = np.zeros(3 * self.nodes + 1), np.zeros(3 * self.nodes + 1)
            elements, partial = (
                zero_records(mesh.count, records.ELEMENT_LOAD),
                np.empty(count, records.PARTIAL_LOAD),
            )
            loading = Loading(nodal, ground, elements, partial)
            count, moments = share_loads(tables, by_case, gravity, tapers, mesh.lines, mesh.elements, loading)
            # A load that varies needs room on every element that it covers.
            if count <= len(partial):
                break
        if moments and len(slots := np.flatnonzero((self.frame.pattern.status == IDLE) & (nodal != 0))):
            moves = [(mesh.node_name(slot // 3), "rotation") for slot in slots]
            raise MechanismError(f"a moment acts where only pins meet: {describe(moves)}", moves)
        return Loading(nodal, ground, elements, partial[:count])

    def respond(
        self, states: JointStates, moved: Floats | float, history: Floats, response: int | None = None
    ) -> tuple[JointStates, Floats]:
        """The non-linear springs once they have `moved` on from these states, and the history that would
        leave."""
        frame, ahead, after = self.frame, copy_records(states), history.copy()
        ahead["deformation"] += moved
        response = frame.response if response is None else response
        self.run(respond, frame.laws, frame.joints, response, ahead, history, after)
        return ahead, after

    @cached_property
    def joint_springs(self) -> Ints:
        """The springs whose law is not linear."""
        return self.frame.joints["spring"].copy()

    @cached_property
    def one_sided(self) -> Flags:
        """For each of those, whether it resists in one direction only."""
        flags: Flags = self.frame.laws.table["one_sided"][self.frame.joints["law"]] == 1
        return flags

    @cached_property
    def has_play(self) -> Flags:
        """For each of those, whether it has no stiffness before it is loaded."""
        unloaded = np.zeros(len(self.frame.joints), records.JOINT_STATE)
        flags: Flags = self.respond(unloaded, 0.0, np.zeros(self.history_size))[0]["tangent"] == 0
        return flags

    @cached_property
    def ties(self) -> tuple[Ints, Floats]:
        """Ties, and struts and axial links that act one way with no clearance: their springs, and that
        way."""
        if not self.nonlinear:
            return np.empty(0, np.intp), np.empty(0)
        acting = [
            isinstance(law, Joint) and law.one_sided and not law.contact[1] and law.contact[0]
            for law in laws_of(self.mesh.model)
        ]
        springs, way = self.joint_springs, np.array([0.0, 0.0, *acting])[self.frame.joints["law"]]
        chosen = (way != 0) & (springs >= self.axial.start) & (springs < self.axial.stop)
        return springs[chosen], way[chosen]

    @property
    def support_springs(self) -> Ints:
        return self.axial.stop + np.arange(self._supports)

    @property
    def link_springs(self) -> Ints:
        axial = self.mesh.model.links["direction"] == AXIAL
        springs = np.empty(len(axial), np.intp)
        springs[axial] = self.axial.stop - self.mesh.tables.axial_links + np.arange(np.count_nonzero(axial))
        springs[~axial] = np.arange(self.axial.stop + self._supports, self.springs - len(self.frame.bed))
        return springs

    def spring_name(self, spring: Index) -> str:
        mesh, model = self.mesh, self.mesh.model
        if spring < self.axial.stop:
            part, element = divmod(spring, mesh.count)
            return ("the start of ", "the end of ", "")[part] + mesh.line_name(mesh.elements["line"][element])
        if (index := int(spring) - self.springs + len(self.frame.bed)) >= 0:
            return FOUNDATION_OF + mesh.line_name(mesh.elements["line"][self.frame.bed["element"][index]])
        if (index := int(spring) - self.axial.stop) >= self._supports:
            return f"link {model.link_names[(self.link_springs == spring).argmax()]!r}"
        node, direction = divmod(self.frame.nodal["second"][index], 3)
        return f"support {model.node_names[node]!r} in {DIRECTIONS[direction]}"

    @cached_property
    def held(self) -> Ints:
        """The slots that supports fix."""
        return np.flatnonzero(self.frame.pattern.status == HELD)

    @cached_property
    def free(self) -> Ints:
        """The slots of nodes that have an equation."""
        return np.flatnonzero(self.frame.pattern.status == FREE)

    @property
    def movable(self) -> Ints:
        """Those, and the dependent slots that follow them."""
        return self.free if self._movable is None else self._movable

    @cached_property
    def _as_built(self) -> Tangents:
        tangents = np.zeros(self.mesh.count, records.TANGENT)
        tangents["cos"], tangents["sin"] = self.mesh.elements["cos"], self.mesh.elements["sin"]
        return tangents

    def reduced(self, blocks: Blocks) -> Blocks:
        """A matrix with the dependent slots eliminated, so that it is right on the `free` ones."""
        if len(self.frame.constraints.terms):
            blocks = copy_records(blocks)
            reduce_matrix(self.frame.constraints, self.mesh.elements, self._as_built, blocks)
        return blocks

    def spread(self, x: Floats) -> Floats:
        """A small movement of the `free` slots, with that of the dependent ones filled in."""
        x = np.array(x, float)
        spread(self.frame.constraints.terms, self.mesh.elements, self._as_built, x)
        return x

    @cached_property
    def weights(self) -> Floats:
        """Multipliers that make every unknown an angle."""
        weights = np.ones(self.unknowns)
        self.of_nodes(weights)[:, :2] = 1 / self.mesh.member_length
        return weights

    def size(self, x: Floats) -> float:
        """The largest of the unknowns, as an angle."""
        return size_of(x, self.nodes, self.mesh.member_length)

    def of_nodes(self, x: Floats) -> Floats:
        """(nodes, 3): the part of a vector of unknowns, or of their forces, that belongs to nodes."""
        return x[: 3 * self.nodes].reshape(-1, 3)

    def random_forces(self, seed: int = 0) -> Floats:
        forces = np.empty(self.unknowns)
        random_forces(self.frame, seed, forces)
        return forces

    def moves(self, x: Floats) -> list[tuple[str, str]]:
        """The nodes and directions that take a large part in a movement, translations first."""
        sizes = np.abs(self.of_nodes(x * self.weights))
        named = sizes[: len(self.mesh.model.nodes)]
        sizes = named if largest(named) > 1e-3 * largest(sizes) else sizes
        if largest(sizes[:, :2]) > 1e-3 * largest(sizes):
            sizes[:, 2] = 0
        ranked = np.argsort(-np.round(sizes.ravel() / (largest(sizes) or 1), 6), kind="stable")
        moving = ranked[: np.count_nonzero(sizes > 0.05 * largest(sizes))]
        return [(self.mesh.node_name(slot // 3), DIRECTIONS[slot % 3]) for slot in moving]


def _askew(tables: records.FrameTables) -> bool:
    """Whether any support is inclined, or any member is offset across its axis."""
    members = tables.members
    return bool(
        len(tables.supports["angle"].nonzero()[0])
        or len(members["start_offset_across"].nonzero()[0])
        or len(members["end_offset_across"].nonzero()[0])
    )


def describe(moves: Sequence[tuple[str, str]]) -> str:
    """Such as "B, C move in x; D moves in y"."""
    parts = []
    for direction in dict.fromkeys(direction for _, direction in moves):
        nodes = list(dict.fromkeys(node for node, way in moves if way == direction))
        parts.append(f"{listed(nodes)} {'moves' if len(nodes) == 1 else 'move'} in {direction}")
    return "; ".join(parts)
