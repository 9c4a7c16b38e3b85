"""What the analysis of a pallet finds."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from fem.arrays import Floats, read_only
from fem.files import FilePath, write_table
from fem.model import SYSTEMS
from racks.display import Displayed
from racks.timber.pallet import Pallet

HIGH_RISK_BELOW, MEDIUM_RISK_BELOW = 0.6, 1.0


def risk_class(ratio: float) -> str:
    """Arritt's class for a value of H_max / V."""
    return "high" if ratio < HIGH_RISK_BELOW else "medium" if ratio < MEDIUM_RISK_BELOW else "low"


def highest_peak(forces: Floats) -> int:
    """The index of the highest point from which the force falls, or of the last if it never does.

    A rise at the end is passed over: it comes from the push losing its lever arm as the stringers lie down.
    """
    falls = np.flatnonzero(np.diff(forces) < -1e-9 * np.abs(forces).max())
    return int(forces[: falls[-1] + 1].argmax()) if len(falls) else len(forces) - 1


@dataclass(frozen=True, eq=False)
class Curve:
    """One method's horizontal force against the deck's displacement. `peak` indexes both."""

    displacements: Floats
    forces: Floats
    peak: int
    load: float

    @classmethod
    def through(cls, displacements: Floats, forces: Floats, load: float) -> "Curve":
        """The curve ends once the load alone would complete the collapse."""
        end = np.flatnonzero(forces >= 0)[-1] + 2
        return cls(read_only(displacements[:end]), read_only(forces[:end]), highest_peak(forces), load)

    @property
    def h_max(self) -> float:
        """The horizontal force that collapses the pallet."""
        return float(self.forces[self.peak])

    @property
    def ratio(self) -> float:
        """That force over the vertical load."""
        return self.h_max / self.load

    @property
    def risk(self) -> str:
        """Arritt's class for that ratio."""
        return risk_class(self.ratio)

    @property
    def displacement(self) -> float:
        """At the peak."""
        return float(self.displacements[self.peak])

    @property
    def work(self) -> float:
        """The area under the curve up to the peak."""
        return float(np.trapezoid(self.forces[: self.peak + 1], self.displacements[: self.peak + 1]))

    def to_dict(self) -> dict[str, Any]:
        """As plain data."""
        data = {key: getattr(self, key) for key in ("h_max", "ratio", "risk", "displacement", "work")}
        return data | {"displacements": self.displacements.tolist(), "forces": self.forces.tolist()}


class Stringer(NamedTuple):
    """The terms of eq. 24. The moments are before their K-factors, and `force` is this stringer's push."""

    load: Any
    rotation: Any
    top_moment: Any
    bottom_moment: Any
    k_top: Any
    k_bottom: Any
    force: Any


@dataclass(frozen=True, eq=False)
class Collapse(Displayed):
    """Arritt's hand method beside the full model.

    full: None if it was not asked for, or if it has no answer; `failure` then says why.
    stringers: at the hand method's peak. warnings: where its K-factor is used outside its range.
    """

    pallet: Pallet
    hand: Curve
    full: Curve | None
    failure: str | None
    stringers: tuple[Stringer, ...]
    warnings: tuple[str, ...]
    notes: tuple[str, ...]

    @property
    def h_max(self) -> float:
        """Of the hand method, as are `ratio` and `risk`: the classes were drawn up for it."""
        return self.hand.h_max

    @property
    def ratio(self) -> float:
        """The hand method's collapse force over the vertical load."""
        return self.hand.ratio

    @property
    def risk(self) -> str:
        """Arritt's class for that ratio."""
        return self.hand.risk

    @property
    def curves(self) -> dict[str, Curve]:
        """The methods that have an answer, by their titles."""
        return {f"Arritt Type {self.pallet.type}": self.hand} | (
            {"Full model": self.full} if self.full else {}
        )

    def to_dict(self) -> dict[str, Any]:
        """As plain data: what `pallet --json` prints."""
        return {
            "units": self.pallet.units,
            "type": self.pallet.type,
            "load": self.pallet.load,
            **self.hand.to_dict(),
            "stringers": [stringer._asdict() for stringer in self.stringers],
            "full_model": self.full.to_dict() if self.full else None,
            "failure": self.failure,
            "warnings": list(self.warnings),
            "notes": list(self.notes),
        }

    def write_table(self, path: FilePath) -> None:
        """Write both curves as .csv, .tsv or .xlsx, one row a point."""
        system = SYSTEMS[self.pallet.units]
        rows = [
            (title, *point)
            for title, curve in self.curves.items()
            for point in zip(curve.displacements.tolist(), curve.forces.tolist(), strict=True)
        ]
        write_table(path, ["method", f"displacement ({system.length})", f"force ({system.force})"], rows)
