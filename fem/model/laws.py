"""The interface between a joint and the solvers."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from fem.arrays import Floats, few_records
from fem.kernels.records import LAW, POINT, SIDE, Laws

NO_SIDE = np.zeros((), SIDE).item()
_BUILT_IN = (0, 1, 0, 0, 0, 0.0, -np.inf, np.inf, NO_SIDE, NO_SIDE)


class LawResponse(NamedTuple):
    """Force (or moment) and its slope, shape (n,), and the history after this deformation."""

    force: Floats
    tangent: Floats
    history: Floats


class JointLaw(ABC):
    """A moment-rotation or force-displacement law. Subclass it to add your own.

    One call serves every joint that uses the law, so `respond` works on arrays. It must be
    continuous in the deformation and keep no state of its own: the solver tries many
    deformations, and hands back the history of the last accepted one.
    """

    history_size = 0
    """How many numbers each joint remembers. They start at zero."""

    @abstractmethod
    def respond(self, deformation: Floats, history: Floats, compression: Floats) -> LawResponse:
        """`history` is (n, history_size); `compression` is the axial force in the member served."""

    @abstractmethod
    def closed_stiffness(self, compression: Floats) -> Floats | float:
        """The stiffness once any looseness has closed, which buckling and vibration use."""

    @property
    def limits(self) -> tuple[float, float]:
        """The least and greatest deformation that the joint survives."""
        return -np.inf, np.inf

    @property
    def linear(self) -> bool:
        """Whether the force is always the closed stiffness times the deformation."""
        return False

    @property
    def one_sided(self) -> bool:
        """Whether the joint resists in one direction only."""
        return False

    @property
    def _packed(self) -> tuple[tuple[Any, ...], list[tuple[float, ...]]]:
        """Its row of fem.kernels.records.LAW, after `first_point`, and its points."""
        unloaded = float(np.max(self.closed_stiffness(np.zeros(1))))
        # A law that has no stiffness until it is pressed is sampled at the least force that gives it some.
        pressed = np.broadcast_to(self.closed_stiffness(np.logspace(0, 11, 12, dtype=np.float64)), 12)
        greatest = unloaded or float(pressed[(pressed > 0).argmax()])
        return (
            bool(self.linear),
            True,
            bool(self.one_sided),
            int(self.history_size),
            greatest,
            *map(float, self.limits),
            NO_SIDE,
            NO_SIDE,
        ), []


def pack_laws(laws: Iterable[JointLaw]) -> Laws:
    """The laws as kernels read them, numbered after the rigid and the pinned joint."""
    rows: list[tuple[Any, ...]] = [_BUILT_IN, _BUILT_IN]
    points: list[tuple[float, ...]] = []
    for law in laws:
        row, own = law._packed
        rows.append((len(points), *row))
        points += own
    return Laws(few_records(rows, LAW), few_records(points, POINT), np.zeros(1, np.int64))
