"""What a design check finds."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from fem.arrays import Floats
from fem.model.tables import match_name
from racks.description.rack import Rack
from racks.design.ratios import CROSS_AISLE, DOWN_AISLE, GREATEST_RATIO, Evaluation, NotChecked, Ratios, Row
from racks.display import Displayed

if TYPE_CHECKING:
    from matplotlib.figure import Figure

DETAILS = ("check", "place", "all")
METHODS = {"frame": "full frame", "column": "single column"}


@dataclass(frozen=True)
class Check:
    """One ratio of demand to resistance. `inputs` holds the symbols of `formula`, in the rack's units."""

    name: str
    combination: str
    location: str
    ratio: float
    formula: str
    inputs: dict[str, float]
    reason: str = ""

    @property
    def passed(self) -> bool:
        return self.ratio <= 1

    def to_dict(self) -> dict[str, Any]:
        return {**vars(self), "inputs": dict(self.inputs), "passed": self.passed}


@dataclass(frozen=True)
class Basis:
    """The rules and the method behind a result.

    `values` holds every factor and limit, `changed` those that the file sets, and `derived` what follows from
    them for this rack, such as the sway imperfection.
    """

    rules: str
    title: str
    statement: str
    method: str
    values: dict[str, Any]
    changed: dict[str, Any]
    derived: dict[str, float]


@dataclass(frozen=True, eq=False, repr=False)
class Assessment(Displayed):
    """Every check of a rack under one load."""

    rack: Rack
    basis: Basis
    notes: tuple[str, ...]
    _found: Evaluation = field(kw_only=True)
    _mirror: Callable[[Ratios], Ratios] | None = field(default=None, kw_only=True)

    def __repr__(self) -> str:
        return f"<Assessment to {self.basis.title}: {self.verdict}>"

    @cached_property
    def _blocks(self) -> list[Ratios]:
        return list(map(self._mirror, self._found.blocks)) if self._mirror else self._found.blocks

    @cached_property
    def not_checked(self) -> tuple[NotChecked, ...]:
        """What was left out and why, the essential checks first."""
        return tuple(sorted(dict.fromkeys(self._found.left_out), key=lambda item: not item.essential))

    @property
    def failed(self) -> bool:
        """Whether some ratio exceeds 1."""
        return not self._found.passes

    @property
    def sufficient(self) -> bool:
        """Whether enough was checked to pass: something, and every essential check."""
        return bool(self._found.peaks) and not any(item.essential for item in self._found.left_out)

    @property
    def passed(self) -> bool:
        return self.sufficient and not self.failed

    @property
    def complete(self) -> bool:
        """Whether no check was left out."""
        return not self._found.left_out

    @property
    def verdict(self) -> str:
        count = len({item.name for item in self.not_checked})
        left_out = f"{count} {'check' if count == 1 else 'checks'} NOT MADE"
        if self.failed:
            return f"FAILED, and {left_out}" if count else "FAILED"
        if not self.sufficient:
            return f"NOT PASSED: too little could be checked, {left_out}"
        return f"PASSED IN PART: {left_out}" if count else "PASSED"

    @cached_property
    def governing(self) -> Check | None:
        return self._found.worst and _worst(self._found.worst)

    @cached_property
    def checks(self) -> tuple[Check, ...]:
        """Each check at each place, under its worst combination. The governing one is first."""
        return self.listed("place")

    def listed(self, detail: str) -> tuple[Check, ...]:
        """The worst of each "check", the worst at each "place", or "all" ratios; the greatest first."""
        detail = match_name("detail", detail, DETAILS)
        blocks = self._found.blocks if detail == "check" else self._blocks
        found = [check for block in blocks for check in _checks(block, detail)]
        found.sort(key=lambda check: (-check.ratio, check != self.governing))
        if detail != "check":
            return tuple(found)
        return tuple({check.name: check for check in reversed(found)}[name] for name in _names(found))

    @cached_property
    def combinations(self) -> dict[str, float]:
        """The greatest ratio under each combination."""
        worst: dict[str, float] = {}
        for block in self._blocks:
            for row, ratio in zip(block.rows, _filled(block).max(1).tolist(), strict=True):
                if ratio >= 0:
                    worst[_named(row)] = max(ratio, worst.get(_named(row), 0.0))
        return dict(sorted(worst.items(), key=lambda item: item[0]))

    def utilisation(self, plane: str = DOWN_AISLE) -> Floats:
        """(members,): the greatest ratio of each member of that plane's frame, NaN where none was found.

        A beam includes its connectors, and a piece of upright its splice or base. The uprights' ratios,
        which cover both planes, are given with the down-aisle frame.
        """
        plane = match_name("plane", plane, (DOWN_AISLE, CROSS_AISLE))
        described = self.rack if plane == DOWN_AISLE else self.rack.cross_aisle
        ratios = np.full(len(described.unloaded().model.members) if described else 0, np.nan)
        for block in self._blocks:
            if block.places.plane == plane:
                members, worst = block.places.members, _filled(block).max(0)
                known = (members >= 0) & (worst >= 0)
                np.fmax.at(ratios, members[known], worst[known])
        return ratios

    def plot(self, plane: str = DOWN_AISLE, *, bays: Sequence[int] | None = None) -> "Figure":
        """Each member's greatest ratio by colour, in the "down_aisle" or the "cross_aisle" frame."""
        return self._plot(plane=plane, bays=bays)

    def to_dict(self, detail: str = "place") -> dict[str, Any]:
        return {
            "passed": self.passed,
            "complete": self.complete,
            "verdict": self.verdict,
            "units": self.rack.units,
            "basis": asdict(self.basis),
            "not_checked": [asdict(item) for item in self.not_checked],
            "notes": list(self.notes),
            "combinations": self.combinations,
            "checks": [check.to_dict() for check in self.listed(detail)],
        }


@dataclass(frozen=True, eq=False)
class Capacity:
    """The largest unfactored beam load that passes, and the `assessment` of the rack under it.

    `beam_load` is zero if no load passes, and None if too little could be checked; `bound` is what the checks
    that were made allow. `limit` is the check that stops the load from rising. With `proportional`,
    beams that have loads of their own were scaled too: `assessment.rack.beams.load` holds them all.
    """

    beam_load: float | None
    bound: float
    limit: Check | None
    proportional: bool
    assessment: Assessment

    @property
    def verdict(self) -> str:
        if self.beam_load is None:
            return "NO CAPACITY: too little could be checked"
        return self.assessment.verdict if self.beam_load else "NO LOAD PASSES"

    def to_dict(self) -> dict[str, Any]:
        found = self.assessment.to_dict("check")
        return {
            "beam_load": self.beam_load,
            "bound": self.bound,
            "limit": self.limit and self.limit.to_dict(),
            "proportional": self.proportional,
            **found,
            "verdict": self.verdict,
            "loads": self.assessment.rack.beams.load.tolist(),
        }


def _names(checks: list[Check]) -> list[str]:
    return list(dict.fromkeys(check.name for check in checks))


def _named(row: Row) -> str:
    return " with ".join(map(str, row))


def _filled(block: Ratios) -> Floats:
    return np.minimum(np.fmax(block.ratio, -1.0), GREATEST_RATIO)


def _worst(block: Ratios) -> Check:
    return next(_checks(block, "check"))


def _checks(block: Ratios, detail: str) -> Iterator[Check]:
    ratio = _filled(block)
    if detail == "all":
        rows, places = np.nonzero(ratio >= 0)
    elif detail == "place":
        places = np.flatnonzero(ratio.max(0) >= 0)
        rows = ratio.argmax(0)[places]
    else:
        places = ratio.max(0).argmax(keepdims=True)
        rows = ratio.argmax(0)[places]
    inputs = {
        key: np.broadcast_to(value, ratio.shape)[rows, places].tolist() for key, value in block.inputs.items()
    }
    for item, (row, place) in enumerate(zip(rows.tolist(), places.tolist(), strict=True)):
        known = {
            key: float(values[item]) + 0.0 for key, values in inputs.items() if math.isfinite(values[item])
        }
        where = _named(block.rows[row]), block.places.label(place)
        yield Check(block.name, *where, float(ratio[row, place]) + 0.0, block.formula, known, block.reason)
