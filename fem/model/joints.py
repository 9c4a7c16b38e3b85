"""The built-in joint law: looseness, then a line, a yield plateau or a test curve, perhaps with pinching."""

from collections.abc import Sequence
from dataclasses import astuple, dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Any, Literal

import numpy as np

from fem.arrays import Floats
from fem.errors import InputError
from fem.kernels.laws import PINCHED_SLOTS, respond
from fem.kernels.records import ACTUAL, JOINT, JOINT_STATE, PINNED
from fem.model.laws import JointLaw, LawResponse, pack_laws
from fem.model.values import finite, not_negative, positive, single


@dataclass(frozen=True, kw_only=True)
class Pinching:
    """How a joint that has yielded reloads: softly to a pinch point, and then to its furthest point so far.

    force: the force at the pinch point, as a share of that at the furthest point.
    deformation: where the pinch point lies, as a share of the way from zero force to the line of unloading
    from the furthest point.
    softening: the stiffness of unloading is the first slope times ductility to the power of minus this.
    damage: each half cycle that passes its pinch point moves the other side's furthest point outwards, by
    this share of it for each unit of ductility above one.
    """

    deformation: float
    force: float
    softening: float = 0.0
    damage: float = 0.0

    def __post_init__(self) -> None:
        for key, value in vars(self).items():
            if not 0 <= single(key, value) <= 1:
                raise InputError(f"the pinching's {key} must be between 0 and 1, not {value:g}")


@dataclass(frozen=True, kw_only=True)
class Joint(JointLaw):
    """A joint given by exactly one of `stiffness`, `curve` and `axial`.

    looseness: free movement each way before it resists.
    capacity: the force at which it yields. It then unloads elastically.
    curve: (deformation past the looseness, force) points, flat after the last.
    unloading: whether a curve is retraced ("curve") or left along its first slope ("elastic").
    axial: (compression, stiffness) or (compression, stiffness, capacity) rows, interpolated.
    limit: the deformation past the looseness at which it breaks.
    negative: another joint, whose positive side serves as this one's negative side.
    only: the one direction in which it resists.
    pinching: how it reloads and degrades once it has passed its capacity, or the first point of its curve.
    """

    stiffness: float | None = None
    looseness: float = 0.0
    capacity: float | None = None
    curve: Sequence[Sequence[float]] | None = None
    unloading: Literal["curve", "elastic"] = "curve"
    axial: Sequence[Sequence[float]] | None = None
    limit: float | None = None
    negative: "Joint | None" = None
    only: Literal["positive", "negative"] | None = None
    pinching: Pinching | None = None

    def __post_init__(self) -> None:
        if sum(given is not None for given in (self.stiffness, self.curve, self.axial)) != 1:
            raise InputError("a joint needs exactly one of stiffness, curve and axial")
        not_negative("looseness", self.looseness)
        if self.stiffness is not None:
            not_negative("stiffness", self.stiffness)
        elif self.capacity is not None:
            raise InputError("capacity goes with stiffness; a curve or an axial table holds its own")
        for key in ("capacity", "limit"):
            if getattr(self, key) is not None:
                positive(key, getattr(self, key))
        if self.unloading not in ("curve", "elastic"):
            raise InputError(f"unloading must be 'curve' or 'elastic', not {self.unloading!r}")
        if self.only not in (None, "positive", "negative"):
            raise InputError(f"only must be 'positive' or 'negative', not {self.only!r}")
        if self.negative is not None and (self.only or self.negative.only or self.negative.negative):
            raise InputError("a joint with a negative side cannot also use only, or nest another side")
        if self.pinching is not None or (self.negative and self.negative.pinching):
            self._take_pinching()
        if self.curve is not None:
            object.__setattr__(self, "curve", _checked_curve(self.curve, self.unloading))
        if self.axial is not None:
            object.__setattr__(self, "axial", _checked_axial(self.axial))

    def _take_pinching(self) -> None:
        if self.pinching is None:
            raise InputError("the negative side has pinching, so the positive side needs it too")
        if not isinstance(self.pinching, Pinching):
            raise InputError(f"expected fem.Pinching(deformation=..., force=...), not {self.pinching!r:.60}")
        if self.only or (self.curve is None and not (self.stiffness and self.capacity)):
            raise InputError("pinching needs a curve, or a stiffness and a capacity, in both directions")
        object.__setattr__(self, "unloading", "elastic")
        if self.negative and not self.negative.pinching:
            object.__setattr__(self, "negative", replace(self.negative, pinching=self.pinching))

    @cached_property
    def _sides(self) -> tuple["Joint", "Joint"]:
        """The laws for positive and for negative deformation."""
        if self.only:
            free = Joint(stiffness=0.0)
            return (self, free) if self.only == "positive" else (free, self)
        return self, self.negative or self

    @property
    def _yields(self) -> bool:
        if self.curve:
            return self.unloading == "elastic"
        return self.capacity is not None or bool(self.axial and len(self.axial[0]) == 3)

    @property
    def history_size(self) -> int:  # type: ignore[override]
        """Two if it can yield, for its plastic slip in each direction; more with pinching; otherwise none."""
        if self.pinching:
            return 2 * PINCHED_SLOTS
        return 2 if any(side._yields for side in self._sides) else 0

    @property
    def limits(self) -> tuple[float, float]:
        upper, lower = (side.looseness + (side.limit or np.inf) for side in self._sides)
        return -lower, upper

    @property
    def linear(self) -> bool:
        extras = (self.looseness, self.capacity, self.curve, self.axial, self.limit, self.negative, self.only)
        return not any(extras)

    @property
    def one_sided(self) -> bool:
        return sum(side.stiffness == 0 for side in self._sides) == 1

    @property
    def follows_axial(self) -> bool:
        """Whether its stiffness depends on the axial force."""
        return any(side.axial for side in self._sides)

    @property
    def contact(self) -> tuple[float, float]:
        """For a one-sided joint, the sign of the deformation that it resists, and its clearance."""
        ahead, behind = self._sides
        return (-1.0, behind.looseness) if ahead.stiffness == 0 else (1.0, ahead.looseness)

    @property
    def greatest_stiffness(self) -> float:
        """The steepest slope of the law, in either direction and under any axial force."""
        slopes = [side.stiffness or 0.0 for side in self._sides]
        for side in self._sides:
            slopes += [row[1] for row in side.axial or ()]
            points = [(0.0, 0.0), *(side.curve or ())]
            slopes += [(b[1] - a[1]) / (b[0] - a[0]) for a, b in pairwise(points)]
        return max(slopes)

    def mirrored(self) -> "Joint":
        """The same joint with its two directions exchanged."""
        if self.only:
            return replace(self, only="negative" if self.only == "positive" else "positive")
        return replace(self.negative, negative=replace(self, negative=None)) if self.negative else self

    def closed_stiffness(self, compression: Floats | float = 0.0) -> Floats | float:
        """The first slope; of two resisting directions, the softer."""
        first, second = (side._first_slope(compression) for side in self._sides)
        return np.maximum(first, second) if self.one_sided else np.minimum(first, second)

    def respond(self, deformation: Floats, history: Floats, compression: Floats) -> LawResponse:
        """Looseness, spring and slider in series. The history starts at zero."""
        shape, size = np.shape(deformation), self.history_size
        joints, states = np.zeros(np.size(deformation), JOINT), np.zeros(np.size(deformation), JOINT_STATE)
        joints["law"], joints["scale"], joints["memory"] = PINNED + 1, 1.0, size * np.arange(len(joints))
        states["deformation"] = np.ravel(deformation)
        states["compression"] = np.broadcast_to(compression, shape).ravel()
        before = np.broadcast_to(history, (*shape, size)).astype(float).ravel() if size else np.empty(0)
        laws, after = pack_laws([self]), before.copy()
        laws.table["python"] = False
        respond(laws, joints, ACTUAL, states, before, after)
        force, tangent = (states[key].reshape(shape).copy() for key in ("force", "tangent"))
        return LawResponse(force, tangent, after.reshape(*shape, size) if size else history)

    @cached_property
    def _packed(self) -> tuple[tuple[Any, ...], list[tuple[float, ...]]]:
        sides = []
        points: list[tuple[float, ...]] = []
        for side in self._sides:
            rows = [(0.0, 0.0), *side.curve] if side.curve else side.axial or ()
            slope = 0.0 if side.axial else side._first_slope(0.0)
            sides.append(
                (
                    len(points),
                    len(rows),
                    bool(side.curve),
                    side._yields,
                    bool(side.pinching),
                    slope,
                    side.looseness,
                    side.capacity or 0.0,
                    *(astuple(side.pinching) if side.pinching else (0.0,) * 4),
                )
            )
            points += [(*row, 0.0)[:3] for row in rows]
        # A subclass may have a response of its own.
        traits = self.linear, type(self) is not Joint, self.one_sided, self.history_size
        return (*traits, self.greatest_stiffness, *self.limits, *sides), points

    def _first_slope(self, compression: Floats | float) -> Floats | float:
        if self.axial:
            table = np.array(self.axial)
            return np.interp(compression, table[:, 0], table[:, 1])
        return self.curve[0][1] / self.curve[0][0] if self.curve else self.stiffness or 0.0


def _rows(key: str, rows: Sequence[Sequence[float]], widths: set[int], layout: str) -> Floats:
    try:
        found = {len(row) for row in rows}
    except TypeError:
        found = set()
    if len(found) != 1 or not found <= widths:
        raise InputError(f"{key} must be a list of {layout} rows")
    table: Floats = finite(key, rows)
    if (np.diff(table[:, 0]) <= 0).any():
        raise InputError(f"the first column of {key} must increase from row to row")
    return table


def _checked_curve(curve: Sequence[Sequence[float]], unloading: str) -> tuple[tuple[float, ...], ...]:
    points = _rows("curve", curve, {2}, "[deformation, force]")
    if len(points) > 1 and not points[0].any():
        points = points[1:]
    positive("the first point of the curve", points[0])
    not_negative("a force on the curve", points[:, 1])
    slopes = np.diff(points[:, 1], prepend=0) / np.diff(points[:, 0], prepend=0)
    if unloading == "elastic" and (slopes > slopes[0] * (1 + 1e-9)).any():
        raise InputError(
            "elastic unloading and pinching need a curve that is steepest at its start; use looseness"
        )
    return tuple(map(tuple, points.tolist()))


def _checked_axial(axial: Sequence[Sequence[float]]) -> tuple[tuple[float, ...], ...]:
    table = _rows("axial", axial, {2, 3}, "[compression, stiffness] or [compression, stiffness, capacity]")
    not_negative("a stiffness or capacity in axial", table[:, 1:])
    positive("the greatest stiffness in axial", table[:, 1].max())
    return tuple(map(tuple, table.tolist()))
