"""A joint taken through cycles, beside any test that it is meant to follow."""

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from fem.arrays import Floats, largest, read_only
from fem.display import Displayed
from fem.files.table_writer import write_table
from fem.files.text import FilePath
from fem.model.unit_systems import SYSTEMS

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# A test's readings jitter, so a turn counts once it has gone back by this share of the whole range.
_JITTER = 0.02


class HalfCycle(NamedTuple):
    """Where a half cycle ends, the force there, and the work done on the way; then those of any test."""

    deformation: float
    force: float
    work: float
    measured_force: float | None
    measured_work: float | None


class Cycles(Displayed):
    """A joint's `force` along a path of `deformation`, both (points,), and the force `measured` in a test.

    turns: whether those are moments and rotations. broken: whether the path ends at the joint's limit.
    """

    def __init__(
        self, joint: str, units: str, turns: bool, path: Floats, force: Floats, measured: Floats | None
    ) -> None:
        self.joint, self.units, self.turns, self.broken = joint, units, turns, len(force) < len(path)
        self.deformation, self.force = read_only(path[: len(force)]), read_only(force)
        self.measured = None if measured is None else read_only(measured[: len(force)])

    def __repr__(self) -> str:
        return f"<Cycles of {self.joint!r}: {len(self.half_cycles)} half cycles, work {self.work:.6g}>"

    def _work(self, force: Floats, span: slice = slice(None)) -> float:
        return float(np.trapezoid(force[span], self.deformation[span]))

    @property
    def work(self) -> float:
        """Done on the joint along the whole path: what it dissipates, and what it still holds."""
        return self._work(self.force)

    @property
    def measured_work(self) -> float | None:
        """The same in the test."""
        return None if self.measured is None else self._work(self.measured)

    @property
    def misfit(self) -> float | None:
        """The root mean square of the difference from the test, as a share of the test's greatest force."""
        if self.measured is None:
            return None
        return float(np.sqrt(np.mean((self.force - self.measured) ** 2)) / (largest(self.measured) or 1.0))

    @property
    def half_cycles(self) -> list[HalfCycle]:
        """One for each stretch between reversals."""
        path, test, found = self.deformation.tolist(), self.measured, []
        jitter, start, furthest, way = _JITTER * np.ptp(self.deformation), 0, 0, 0.0
        for at, value in enumerate([*path, np.nan]):
            if not way and abs(value - path[0]) > jitter:
                way = np.sign(value - path[0])
            if way * (value - path[furthest]) > 0:
                furthest = at
            elif furthest > start and not way * (path[furthest] - value) <= jitter:
                span = slice(start, furthest + 1)
                tested = (None, None) if test is None else (float(test[furthest]), self._work(test, span))
                own = path[furthest], float(self.force[furthest]), self._work(self.force, span)
                found.append(HalfCycle(*own, *tested))
                start, furthest, way = furthest, min(at, len(path) - 1), -way
        return found

    def plot(self) -> "Figure":
        """The loops, over those of the test; and the work done along the path."""
        return self._plot()

    def to_dict(self) -> dict[str, Any]:
        """The JSON output of `rackframe cycle`."""
        keys = "units", "joint", "turns", "broken", "work", "measured_work", "misfit"
        return {key: getattr(self, key) for key in keys} | {
            "half_cycles": [half._asdict() for half in self.half_cycles],
            "deformation": self.deformation.tolist(),
            "force": self.force.tolist(),
            "measured": None if self.measured is None else self.measured.tolist(),
        }

    def write_csv(self, path: FilePath) -> None:
        """One row for each point, which `fem.cycle` can read as a test."""
        system = SYSTEMS[self.units]
        headings = ["rotation (rad)", f"moment ({system.moment})"]
        headings = headings if self.turns else [f"displacement ({system.length})", f"force ({system.force})"]
        columns = [self.deformation, self.force, *([] if self.measured is None else [self.measured])]
        headings += [f"measured {headings[1]}"] * (len(columns) - 2)
        write_table(path, headings, np.column_stack(columns).tolist())
