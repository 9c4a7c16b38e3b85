"""What shakes a frame: a record of the ground's acceleration or of a load's factor, and how it is applied."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from fem.arrays import Floats, largest, read_only
from fem.errors import InputError
from fem.model.tables import match_name
from fem.model.unit_systems import STANDARD_GRAVITY
from fem.model.values import finite, not_negative, positive, single

FACTOR = "factor"
# In g.
_ACCELERATIONS = {"g": 1.0} | {
    f"{unit}/s^2": metres / STANDARD_GRAVITY
    for unit, metres in (("m", 1.0), ("cm", 0.01), ("mm", 1e-3), ("in", 0.0254), ("ft", 0.3048))
}


class Record:
    """Values at increasing times in seconds, joined by straight lines, and zero after the last.

    unit: of a ground acceleration, "g", "m/s^2", "cm/s^2", "mm/s^2", "in/s^2" or "ft/s^2"; or "factor", for
    the multiple of a load, which may jump if a time is given twice. Accelerations are kept in g.
    """

    def __init__(self, times: ArrayLike, values: ArrayLike, unit: str, name: str = "") -> None:
        unit = match_name("unit of a record", unit, [*_ACCELERATIONS, FACTOR])
        self.unit, self.name = FACTOR if unit == FACTOR else "g", str(name)
        self.times: Floats = read_only(np.atleast_1d(not_negative("a time", times)))
        self.values: Floats = read_only(
            np.atleast_1d(finite("a value", values)) * _ACCELERATIONS.get(unit, 1)
        )
        if self.times.ndim != 1 or self.times.shape != self.values.shape:
            raise InputError("a record needs a list of times, and one value for each")
        if (at := first_out_of_order(self.times, jumps=unit == FACTOR)) is not None:
            raise InputError(
                f"its times must increase, but {self.times[at]:g} follows {self.times[at - 1]:g}"
            )
        if len(self.times) < 2 or self.times[-1] == self.times[0]:
            raise InputError("a record needs values at two times or more")

    def __repr__(self) -> str:
        return (
            f"<Record {self.name!r}: {len(self.times)} values to {self.times[-1]:g} s, peak {self.peak:.4g}>"
        )

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Record)
            and self.unit == other.unit
            and np.array_equal(self.times, other.times)
            and np.array_equal(self.values, other.values)
        )

    def __hash__(self) -> int:
        return hash((self.unit, len(self.times), self.peak))

    @property
    def peak(self) -> float:
        """The largest size of its values: in g, or as a factor."""
        return largest(self.values)


def first_out_of_order(times: Floats, *, jumps: bool) -> int | None:
    """The index of the first time that is before the one ahead of it, or equal to it unless it `jumps`."""
    faulty = times[1:] < times[:-1] if jumps else times[1:] <= times[:-1]
    return int(faulty.argmax()) + 1 if faulty.any() else None


@dataclass(frozen=True)
class Excitation:
    """What `fem.history` applies to a model; the [history] table of a file.

    record: the ground's acceleration in `direction`, or the factor on the case or combination named `load`.
    scale: multiplies it. damping: the ratio to critical.
    case: the load that is applied first and then held, or "none". By default it is the default case, or the
    only other one. mass_from: a load whose downward forces, apart from self-weight, are added as mass.
    step: a fixed time step. duration: the time at which to stop; by default the record's last.
    drift_limit: a storey's drift, over its height, that counts as collapse.
    """

    record: Record | None = None
    damping: float = 0.05
    scale: float = 1.0
    direction: Literal["x", "y"] = "x"
    load: str | None = None
    case: str | None = None
    mass_from: str | None = None
    step: float | None = None
    duration: float | None = None
    drift_limit: float | None = None

    def __post_init__(self) -> None:
        if not 0 <= single("damping", self.damping) < 1:
            raise InputError(f"damping is a ratio below 1, such as 0.03 for 3%, not {self.damping:g}")
        single("scale", self.scale)
        object.__setattr__(self, "direction", match_name("direction", self.direction, ("x", "y")))
        for key in ("step", "duration", "drift_limit"):
            if getattr(self, key) is not None:
                positive(key, single(key, getattr(self, key)))
        if self.drift_limit and self.drift_limit >= 1:
            raise InputError(f"drift_limit is a ratio, such as 0.1 for 10%, not {self.drift_limit:g}")
        if self.record is None:
            return
        if not isinstance(self.record, Record):
            raise InputError(f"expected fem.Record(times, values, unit), not {self.record!r:.60}")
        if self.load is None and self.record.unit == FACTOR:
            raise InputError("the record holds factors, so name the load that they multiply")
        if self.load is not None and self.record.unit != FACTOR:
            raise InputError("the record holds accelerations, but a load that varies needs one of factors")
        if self.duration and self.duration <= self.record.times[0]:
            raise InputError(f"duration ends before the record starts, at {self.record.times[0]:g} s")
