"""A frame at some displacements under some load."""

from functools import cached_property

import numpy as np

from fem.arrays import Floats, Ints, empty_records
from fem.discrete.stiffness import TangentStiffness, room_for_stiffness
from fem.discrete.structure import Structure
from fem.kernels import records
from fem.kernels import state as kernels
from fem.kernels.records import AxialForces, Loading, Trial
from fem.kernels.survey import axial_forces, pieces_for_exact, survey
from fem.model.loads import Factors

THEORIES = {
    "first": records.FIRST_ORDER,
    "second": records.SECOND_ORDER,
    "large": records.LARGE_DISPLACEMENT,
    "mode": records.MODE,
}


class State:
    """`trial` holds its arrays, which are complete once it has been evaluated. It need not be an equilibrium.

    assumed: the axial forces to use in the stiffness and the joint laws.
    least: floors for `size` and `force_scale`, so that a frame that is unloaded again keeps a scale for
    errors.
    status: of its joints, kept here by fem.solvers.events.
    """

    def __init__(
        self,
        structure: Structure,
        loading: Loading,
        order: str,
        x: Floats,
        assumed: Floats,
        least: tuple[float, float] = (0.0, 0.0),
    ) -> None:
        self.structure, self.loading, self.order, self.x, self.least = structure, loading, order, x, least
        self.status: Ints | None = None
        self.theory, springs = THEORIES[order], structure.springs
        self.trial = Trial(
            x, assumed, empty_records(len(assumed), records.ELEMENT_STATE),
            np.empty(len(structure.frame.joints), records.JOINT_STATE), np.empty(springs), np.empty(springs),
            np.empty(structure.history_size), np.empty(len(x)), room_for_stiffness(structure),
        )  # fmt: skip

    def evaluated(self, history: Floats) -> "State":
        """Work out the forces and the tangent, from the history of the last accepted state."""
        structure = self.structure
        structure.run(kernels.evaluate, structure.frame, self.loading, self.theory, history, self.trial)
        return self

    def under(self, loading: Loading, order: str | None = None) -> "State":
        """The same displacements under another load or theory, but with the supports where that load puts
        them."""
        x = on_supports(self.structure, self.x, loading)
        return State(self.structure, loading, order or self.order, x, self.trial.assumed).evaluated(
            self.trial.history
        )

    @property
    def stiffness(self) -> TangentStiffness:
        return TangentStiffness(self.structure, *self.trial.stiffness)

    @property
    def axial(self) -> Floats:
        """(elements,): the mean axial force."""
        return self.trial.force[self.structure.axial]

    @property
    def compression(self) -> Floats:
        """For each spring, the compression that its law reads; zero if it is linear."""
        compression = np.zeros(self.structure.springs)
        compression[self.structure.joint_springs] = self.trial.joints["compression"]
        return compression

    def closed_stiffness(self) -> Floats:
        """Of each non-linear spring: its first slope, under the compression that it has here."""
        joints, _ = self.structure.respond(self.trial.joints, 0.0, self.trial.history, records.FIRST_SLOPE)
        slopes: Floats = joints["tangent"]
        return slopes

    @property
    def size(self) -> float:
        """The size of the displacements, as an angle."""
        return max(self.structure.size(self.x), self.least[0])

    @cached_property
    def force_scale(self) -> float:
        """The size of the forces at work, against which errors are judged."""
        return max(kernels.force_scale(self.structure.frame, self.loading, self.trial), self.least[1])

    @property
    def imbalance(self) -> float:
        return kernels.imbalance(self.structure.frame, self.loading, self.trial, self.force_scale)

    @property
    def rotations(self) -> tuple[float, float]:
        """The largest rotation of a chord, and the largest of any kind."""
        return self._survey[:2]

    @cached_property
    def _survey(self) -> tuple[float, float, bool]:
        return survey(self.structure.frame, self.loading, self.trial)

    def pieces_for_exact(self) -> Ints | int:
        """How to cut exact elements for these axial forces."""
        if not self._survey[2]:
            return 1
        axial = self.axial_forces(rounded=False)
        return pieces_for(self.structure, axial, axial, 0.0)

    def axial_forces(self, *, rounded: bool = True) -> AxialForces:
        """If `rounded`, what is only rounding error is zero."""
        forces = np.empty(self.structure.mesh.count, records.AXIAL_FORCE)
        axial_forces(self.structure.frame, self.loading, self.trial, rounded, forces)
        return forces


def pieces_for(structure: Structure, held: AxialForces, scaled: AxialForces, value: float) -> Ints | int:
    """How to cut exact elements for the axial forces held + value × scaled."""
    mesh, pieces = structure.mesh, np.empty(structure.mesh.count, np.int64)
    if structure.element != "exact" or not pieces_for_exact(mesh.elements, held, scaled, value, pieces):
        return 1
    return np.maximum(mesh.within_reason(np.abs(pieces)), 1 + (pieces < 0))


def pieces_for_load(structure: Structure, factors: Factors) -> Ints | int:
    """How to cut them for the way that this load makes the axial forces vary, whatever their size."""
    axial = np.zeros(structure.mesh.count, records.AXIAL_FORCE)
    axial["rise"] = structure.loading(factors).elements["rise"]
    return pieces_for(structure, axial, axial, 0.0)


def on_supports(structure: Structure, x: Floats, loading: Loading) -> Floats:
    """A copy of x with its held directions moved to where the ground now is."""
    x = x.copy()
    if len(structure.mesh.tables.loads.settlements):
        x[structure.held] = loading.ground[structure.held]
    return x


def at_rest(structure: Structure, order: str) -> State:
    x, assumed = np.zeros(structure.unknowns), np.zeros(structure.mesh.count)
    return State(structure, structure.loading(), order, x, assumed).evaluated(
        np.zeros(structure.history_size)
    )


def mode_state(structure: Structure, x: Floats, axial: AxialForces, springs: Floats) -> State:
    """A mode as a displaced frame, with these axial forces and linear springs."""
    linear, loading = (
        structure.with_frame(stiffness=springs, joints=structure.frame.joints[:0]),
        structure.loading(),
    )
    loads, mean = loading.elements, axial["average"].copy()
    loads["rise"], loads["arm_excess0"], loads["arm_excess1"] = (
        axial["rise"],
        axial["arm0"] - mean,
        axial["arm1"] - mean,
    )
    state = State(linear, loading, "mode", x, mean).evaluated(np.zeros(structure.history_size))
    if structure.frame.constraints.slots:
        # Offsets and rigid bodies turn under the given forces, not under the mode's own.
        for node, key in (("first", "turning0"), ("second", "turning1")):
            slots = 3 * structure.mesh.elements[node] + 2
            np.add.at(state.trial.residual, slots, (axial[key] - state.trial.elements[key]) * x[slots])
    return state
