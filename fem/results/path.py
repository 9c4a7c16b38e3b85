"""A load-displacement path."""

from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from fem.arrays import Floats, read_only
from fem.discrete.state import State
from fem.discrete.structure import FOUNDATION_OF
from fem.discrete.yielding import can_yield
from fem.display import Displayed
from fem.errors import InputError, listed
from fem.files.text import FilePath
from fem.kernels.path import Branches
from fem.model.frame import DIRECTIONS, Model
from fem.results.response import Response
from fem.results.yielding import Steps, YieldEvent, first_yield, hinges_in_order, yielding_notes
from fem.solvers.continuation import Continuation, Point
from fem.solvers.events import JointEvent, events_between

if TYPE_CHECKING:
    import pyvista
    from matplotlib.figure import Figure

# Members that shorten, and cubic elements, buckle a little above the critical factor.
_ABOVE_CRITICAL = 1.005
_MECHANISM = (
    "The limit is where a plastic mechanism forms. Any more load is carried only by its change of shape."
)
_KEPT_ELASTIC = "The members are kept elastic. An inelastic analysis lets them yield, and may carry less."


class Snapshot(NamedTuple):
    """The least from which a point's full state can be worked out again."""

    factor: float
    x: Floats
    assumed: Floats
    before: Floats
    branches: Branches
    aimed: float
    history: Floats
    jumped: bool

    @classmethod
    def of(cls, point: Point) -> "Snapshot":
        return cls(
            point.factor,
            point.x,
            point.arrays.trial.assumed,
            point.before,
            point.arrays.branches,
            point.aimed,
            point.arrays.trial.history,
            point.jumped,
        )


class LoadPath(Displayed):
    """The frame at each step, the first being at factor zero.

    factors (steps,). displacements (steps, nodes, 3). curve (steps,): of `node` in `direction`.
    limit_factor: the first peak of the factor, or the bifurcation or broken joint that came before
    one; None if the factor was still rising when the path ended. `ending` says why it ended.
    above_critical: whether the limit exceeds the critical factor.
    inelastic: whether members may yield. mechanism: the limit is a plastic mechanism, and not a peak.
    """

    def __init__(
        self,
        path: Continuation,
        case: str,
        snapshots: list[Snapshot],
        limit_factor: float | None,
        ending: str,
        slot: int | None,
        notes: tuple[str, ...],
        critical: float,
        mechanism: bool = False,
    ) -> None:
        self._path, self._snapshots = path, snapshots
        self.model: Model = path.structure.mesh.model
        self.case, self.limit_factor, self.ending = case, limit_factor, ending
        self.factors = read_only(np.array([snapshot.factor for snapshot in snapshots]))
        nodes = len(self.model.nodes)
        self.displacements = read_only(np.array([s.x[: 3 * nodes].reshape(-1, 3) for s in snapshots]))
        if slot is None:
            moved = np.abs(self.displacements[self._peak_step] - self.displacements[0])
            slot = int((moved * [1, 1, 0 if moved[:, :2].any() else 1]).argmax())
        self.node, self.direction = self.model.node_names[slot // 3], DIRECTIONS[slot % 3]
        self.curve: Floats = self.displacements[:, slot // 3, slot % 3]
        self.above_critical = limit_factor is not None and limit_factor > _ABOVE_CRITICAL * critical
        self.inelastic, self._notes = path.structure.inelastic is not None, notes + (_MECHANISM,) * mechanism
        self.mechanism = mechanism
        if jumps := [str(step) for step, snapshot in enumerate(snapshots) if snapshot.jumped]:
            self._notes += (
                f"Past the limit, on the way to step {listed(jumps, 4)}, the frame snaps even if a stiff "
                "jack loads it. The path goes on from where it comes to rest, and leaves out the impact.",
            )
        if self.max_factor > _ABOVE_CRITICAL * critical:
            self._notes += (
                f"The {'limit is' if self.above_critical else 'path rises'} above the critical factor of "
                f"{critical:.4g}. That rests on large displacements of members that stay elastic, or on "
                "joints that stiffen under load; do not count on it.",
            )

    @cached_property
    def events(self) -> tuple[JointEvent, ...]:
        """The joints' changes, in the order they happen. A foundation's are given once of each kind."""
        events = (
            event
            for step, (a, b) in enumerate(pairwise(self._snapshots), 1)
            for event in events_between(
                self._path.structure, step, (a.factor, b.factor, b.aimed), a.branches, b.branches
            )
        )
        kept: dict[object, JointEvent] = {}
        for number, event in enumerate(events):
            kept.setdefault(event[2:] if event.joint.startswith(FOUNDATION_OF) else number, event)
        return tuple(kept.values())

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """What to know before trusting the limit."""
        if self.inelastic:
            return self._notes + yielding_notes(self._state(self._peak_step))
        return self._notes + (_KEPT_ELASTIC,) * can_yield(self.model)

    @cached_property
    def first_yield(self) -> YieldEvent | None:
        """Where and when a member starts to yield, residual stress included; None if none does."""
        return first_yield(self._steps)

    @cached_property
    def hinges(self) -> tuple[YieldEvent, ...]:
        """The plastic hinges, and the bars that yield, in the order they form."""
        return tuple(hinges_in_order(self._steps))

    @property
    def _steps(self) -> Steps:
        histories = [snapshot.history for snapshot in self._snapshots]
        return Steps(self._path.structure, self.factors, histories, self._between)

    def _state(self, step: int) -> State:
        snapshot = self._snapshots[step]
        return self._path.state(*snapshot[:4], snapshot.history)

    def _between(self, step: int, factor: float) -> Floats | None:
        state = self._state(step)
        point = self._path.at(factor, state, self._path.origin(state))
        return point.arrays.trial.history if point.converged else None

    def __len__(self) -> int:
        return len(self._snapshots)

    def __repr__(self) -> str:
        return f"<LoadPath of {self.case!r}: {len(self)} points, limit factor {self.limit_factor}>"

    @property
    def max_factor(self) -> float:
        """The highest factor anywhere on the path, which may come after a dip."""
        return float(self.factors.max())

    @property
    def _peak_step(self) -> int:
        return (
            len(self) - 1 if self.limit_factor is None else int((self.factors == self.limit_factor).argmax())
        )

    def response(self, step: int | None = None) -> Response:
        """Forces and displacements at a step; by default at the limit, or else at the end."""
        step = self._peak_step if step is None else step
        if not -len(self) <= step < len(self):
            raise InputError(f"there is no step {step}; they count from 0 to {len(self) - 1}")
        state = self._state(step)
        return Response(state, yielding_notes(state))

    def plot(self, show: str = "path") -> "Figure":
        """The load factor against the displacement, with the limit, the hinges and the joints' changes; or
        the "yield" at the limit."""
        return self._plot(show=show)

    def to_dict(self) -> dict[str, Any]:
        """The JSON output of `rackframe path`."""
        yielding = {
            "first_yield": self.first_yield and self.first_yield._asdict(),
            "hinges": [hinge._asdict() for hinge in self.hinges],
        }
        return {
            "units": self.model.units,
            "case": self.case,
            "limit_factor": self.limit_factor,
            "max_factor": self.max_factor,
            "ending": self.ending,
            "notes": list(self.notes),
            "node": self.node,
            "direction": self.direction,
            "factors": self.factors.tolist(),
            "displacements": self.curve.tolist(),
            "events": [event._asdict() for event in self.events],
        } | (yielding if self.inelastic else {})

    def to_pyvista(self, step: int | None = None) -> "pyvista.UnstructuredGrid":
        """The grid of `response(step)`."""
        return self.response(step).to_pyvista()

    def write_csv(self, path: FilePath) -> None:
        """One row a step: the factor, the plotted displacement, and what changed on the way."""
        from fem.files.table_writer import write_table

        changes: list[list[str]] = [[] for _ in self._snapshots]
        for event in self.events:
            changes[event.step].append(f"{event.joint} {event.change}")
        if first := self.first_yield:
            changes[first.step].append(f"member {first.member!r} starts to yield")
        for hinge in self.hinges:
            changes[hinge.step].append(f"member {hinge.member!r} forms a hinge at {hinge.distance:.6g}")
        rows = zip(
            range(len(self)), self.factors.tolist(), self.curve.tolist(), map("; ".join, changes), strict=True
        )
        write_table(path, ["step", "factor", f"{self.direction} of {self.node}", "events"], rows)

    def write_series(self, path: FilePath) -> None:
        """Write a ParaView time series: NAME.pvd, and a VTU file for each step in the folder NAME_steps."""
        from fem.results.vtk import write_series

        steps = enumerate(self.factors)
        write_series(path, ((n, Response(self._state(n)), {"factor": factor}) for n, factor in steps))
