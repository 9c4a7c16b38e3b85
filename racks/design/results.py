"""What a design check finds."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from copy import copy
from dataclasses import asdict, dataclass, field, fields, replace
from functools import cache, cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from fem.arrays import Floats
from fem.model import SYSTEMS, match_name
from racks.description.rack import Rack
from racks.description.rating import TERMS, Rating
from racks.design.damage import frames_of
from racks.design.filling import EMPTY, LOADED, NO_PLACE, Filling, filling_of
from racks.design.ratios import (
    CROSS_AISLE,
    DOWN_AISLE,
    GREATEST_RATIO,
    Evaluation,
    NotChecked,
    Ratios,
    Row,
    row_name,
)
from racks.display import Displayed

if TYPE_CHECKING:
    from matplotlib.figure import Figure

DETAILS = ("check", "place", "all")
METHODS = {"frame": "full frame", "column": "single column"}
ESTIMATE = "an ESTIMATE by the single column"


@dataclass(frozen=True)
class Check:
    """One ratio of demand to resistance. `inputs` holds the symbols of `formula`, in the rack's units.

    `filling` says which pallet places are loaded under its combination. It is None for a full rack.
    It is `steady` if no beam load changes it. `clause` says where the rule comes from, if the rule set tells.
    """

    name: str
    combination: str
    location: str
    ratio: float
    formula: str
    inputs: dict[str, float]
    reason: str = ""
    filling: Filling | None = field(default=None, repr=False)
    steady: bool = False
    clause: str = ""

    @property
    def passed(self) -> bool:
        """Whether the ratio is at most 1."""
        return self.ratio <= 1

    def to_dict(self) -> dict[str, Any]:
        """As plain data, without the filling, which a large rack would repeat thousands of times."""
        data = {key: value for key, value in vars(self).items() if key != "filling"}
        return data | {"inputs": dict(self.inputs), "passed": self.passed}


@dataclass(frozen=True)
class Basis:
    """The rules and the method behind a result.

    `values` holds every factor and limit, `changed` those that the file sets, and `derived` what follows from
    them for this rack, such as the sway imperfection. `occupancy` is "any" if every filling had to pass, or
    "rules" if only the rule set's own patterns did.
    """

    rules: str
    title: str
    statement: str
    method: str
    values: dict[str, Any]
    changed: dict[str, Any]
    derived: dict[str, float]
    occupancy: str = "any"

    def __str__(self) -> str:
        patterns = ", its own patterns only" if self.occupancy == "rules" else ""
        return f"{self.title}, {METHODS.get(self.method, self.method)}{patterns}"


@dataclass(frozen=True, eq=False, repr=False)
class Assessment(Displayed):
    """Every check of a rack under one load. If it is `strict`, the rack passes only with every check made.

    `other_occupancy` is set by the commands, which try both occupancies, if the other's verdict differs.
    """

    rack: Rack
    basis: Basis
    notes: tuple[str, ...]
    strict: bool = field(default=False, kw_only=True)
    other_occupancy: str | None = field(default=None, kw_only=True)
    _found: Evaluation = field(kw_only=True)
    _mirror: Callable[[Ratios], Ratios] | None = field(default=None, kw_only=True)

    def __repr__(self) -> str:
        return f"<Assessment to {self.basis}: {self.verdict}>"

    def __getstate__(self) -> dict[str, Any]:
        """Places are named on demand by closures, which cannot be pickled, so their names go instead."""
        names = cache(lambda label, count: tuple(map(label, range(count))))

        def named(block: Ratios) -> Ratios:
            labels = names(block.places.label, block.ratio.shape[1])
            return block._replace(places=block.places._replace(label=labels.__getitem__))

        found = copy(self._found)
        found.blocks, found.worst = list(map(named, found.blocks)), found.worst and named(found.worst)
        return {each.name: getattr(self, each.name) for each in fields(self)} | {"_found": found}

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
        """Whether enough was checked to pass: something, and every essential check.

        If `strict`, all of them, and on the full frame.
        """
        needed = any(self.strict or item.essential for item in self._found.left_out)
        return bool(self._found.peaks) and not needed and not (self.strict and self.estimate)

    @property
    def passed(self) -> bool:
        """Whether enough was checked, and no ratio exceeds 1."""
        return self.sufficient and not self.failed

    @property
    def complete(self) -> bool:
        """Whether no check was left out."""
        return not self._found.left_out

    @property
    def estimate(self) -> bool:
        """Whether it rests on the single column alone, and not on the full frame."""
        return self.basis.method == "column"

    @property
    def verdict(self) -> str:
        """The outcome in words, with all that qualifies it."""
        if self.failed:
            words = "FAILED" if self.complete else f"FAILED, and {self._unmade}"
        elif not self.sufficient:
            words = f"NOT PASSED: {self._shortfall}"
        else:
            words = "PASSED" if self.complete else f"PASSED IN PART: {self._unmade}"
        return f"{words}, {ESTIMATE}" if self.estimate else words

    @property
    def _unmade(self) -> str:
        count = len({item.name for item in self.not_checked})
        return f"{count} {'check' if count == 1 else 'checks'} NOT MADE"

    @property
    def _shortfall(self) -> str:
        if self.strict and replace(self, strict=False).sufficient:
            return (
                "strict needs the full frame" if self.complete else f"{self._unmade}, and strict allows none"
            )
        return f"too little could be checked, {self._unmade}"

    @cached_property
    def governing(self) -> Check | None:
        """The check with the greatest ratio, if any was made. A `steady` one governs only if it fails."""
        worst = max(
            filter(_counts, self._found.blocks), key=lambda block: block.peak, default=self._found.worst
        )
        return worst and next(_checks(worst, "check", self.rack))

    @cached_property
    def checks(self) -> tuple[Check, ...]:
        """Each check at each place, under its worst combination. The governing one is first."""
        return self.listed("place")

    def listed(self, detail: str) -> tuple[Check, ...]:
        """The worst of each "check", the worst at each "place", or "all" ratios.

        The governing one is first, and the others follow from the greatest.
        """
        detail = match_name("detail", detail, DETAILS)
        blocks = self._found.blocks if detail == "check" else self._blocks
        found = [check for block in blocks for check in _checks(block, detail, self.rack)]
        found.sort(key=lambda check: (check != self.governing, -check.ratio))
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
                    worst[row_name(row)] = max(ratio, worst.get(row_name(row), 0.0))
        return dict(sorted(worst.items(), key=lambda item: item[0]))

    def utilisation(self, plane: str = DOWN_AISLE) -> Floats:
        """(members,): the greatest ratio of each member of that plane's frame, NaN where none was found.

        A beam includes its connectors, and a piece of upright its splice or base. The uprights' ratios,
        which cover both planes, are given with the down-aisle frame. A `steady` check counts if it fails.
        """
        return self._by_member(plane, filter(_counts, self._blocks))

    def _by_member(self, plane: str, blocks: Iterable[Ratios]) -> Floats:
        plane = match_name("plane", plane, (DOWN_AISLE, CROSS_AISLE))
        described = self.rack if plane == DOWN_AISLE else self.rack.cross_aisle
        ratios = np.full(len(described.unloaded().model.members) if described else 0, np.nan)
        for block in blocks:
            if block.places.plane == plane:
                members, worst = block.places.members, _filled(block).max(0)
                known = (members >= 0) & (worst >= 0)
                np.fmax.at(ratios, members[known], worst[known])
        return ratios

    def plot(self, plane: str = DOWN_AISLE, *, bays: Sequence[int] | None = None) -> "Figure":
        """Each member's greatest ratio by colour, in the "down_aisle" or the "cross_aisle" frame."""
        return self._plot(plane=plane, bays=bays)

    def plot_filling(self, check: str | None = None, *, bays: Sequence[int] | None = None) -> "Figure":
        """The filling that is worst for the check of this name, or else for the governing one."""
        return self._plot(filling=check or "", bays=bays)

    def to_dict(self, detail: str = "place") -> dict[str, Any]:
        """As plain data, with the checks that `listed(detail)` gives."""
        return {
            "passed": self.passed,
            "complete": self.complete,
            "estimate": self.estimate,
            "strict": self.strict,
            "verdict": self.verdict,
            "other_occupancy": self.other_occupancy,
            "units": self.rack.units,
            "basis": asdict(self.basis),
            "not_checked": [asdict(item) for item in self.not_checked],
            "notes": list(self.notes),
            "governing": self.governing and self.governing.to_dict(),
            "combinations": self.combinations,
            "fillings": {check.name: _filling(check) for check in self.listed("check")},
            "checks": [check.to_dict() for check in self.listed(detail)],
        }


@dataclass(frozen=True, eq=False, repr=False)
class Capacity(Displayed):
    """The largest unfactored beam load that passes, and the `assessment` of the rack under it.

    `beam_load` is zero if no load passes, and None if too little could be checked; `bound` is what the checks
    that were made allow. `limit` is the check that stops the load from rising. With `proportional`,
    beams that have loads of their own were scaled too: `assessment.rack.beams.load` holds them all.
    `rating` is the same load per pallet, level and bay, or None if there is no capacity.
    """

    beam_load: float | None
    bound: float
    limit: Check | None
    proportional: bool
    assessment: Assessment
    rating: Rating | None = None

    def __repr__(self) -> str:
        return f"<Capacity to {self.assessment.basis}: {self.headline}>"

    @property
    def pallet_load(self) -> float | None:
        """The weight of one pallet, or the least where they differ. None without a capacity or `pallets`."""
        return self.rating.pallet_load if self.rating else None

    @property
    def complete(self) -> bool:
        """Whether every check was made. If not, one that was left out may allow less than `beam_load`."""
        return self.assessment.complete

    @property
    def estimate(self) -> bool:
        """Whether it rests on the single column alone, and not on the full frame."""
        return self.assessment.estimate

    @property
    def verdict(self) -> str:
        """The outcome in words, with all that qualifies it."""
        if self.beam_load:
            return self.assessment.verdict
        words = f"NO CAPACITY: {self.assessment._shortfall}" if self.beam_load is None else "NO LOAD PASSES"
        return f"{words}, {ESTIMATE}" if self.estimate else words

    @property
    def headline(self) -> str:
        """The load with its unit and all that qualifies it, to quote in place of the bare number."""
        load = f"{self.bound:.6g} {SYSTEMS[self.assessment.rack.units].force}"
        if self.beam_load is None:
            return f"{self.verdict}; the checks that were made allow at most {load}"
        if not self.beam_load:
            return self.verdict
        return self._qualified(f"beam_load = {load}")

    @property
    def in_pallets(self) -> str:
        """The same per pallet, level and bay, in kg or lb and rounded down; empty if there is no capacity."""
        return self._qualified(str(self.rating)) if self.rating else ""

    @property
    def terms(self) -> dict[str, Any]:
        """`pallet_load`, `level_load` and `bay_load`, in the rack's force unit. None without a capacity."""
        return self.rating.to_dict() if self.rating else {f"{term}_load": None for term in TERMS}

    def _qualified(self, load: str) -> str:
        return f"{load} ({self.verdict})" if self.estimate or not self.complete else load

    def plot(self, plane: str = DOWN_AISLE, *, bays: Sequence[int] | None = None) -> "Figure":
        """The utilisation under this load, as for an assessment."""
        return self.assessment.plot(plane, bays=bays)

    def to_dict(self) -> dict[str, Any]:
        """As plain data, with the worst of each check under this load."""
        found = self.assessment.to_dict("check")
        return {
            "beam_load": self.beam_load,
            **self.terms,
            "verdict": self.verdict,
            "bound": self.bound,
            "limit": self.limit and self.limit.to_dict() | {"filling": _filling(self.limit)},
            "proportional": self.proportional,
            **{key: value for key, value in found.items() if key != "verdict"},
            "loads": self.assessment.rack.beams.load.tolist(),
        }


def _counts(block: Ratios) -> bool:
    """A check that no load changes says nothing of how hard the rack is worked, unless it fails."""
    return not block.steady or block.peak > 1


def _filling(check: Check) -> dict[str, Any] | None:
    return check.filling and check.filling.to_dict()


def place_of(found: Assessment, check: Check) -> tuple[str, int]:
    """The plane of a check, and its member there or -1."""
    block, at = block_of(found, check)
    return block.places.plane, int(block.places.members[at])


def rack_of(found: Assessment, check: Check) -> Rack:
    """The rack whose frames a check was made on. Those of a damaged rack differ from check to check."""
    rack, at = found.rack, block_of(found, check)[0].made_by
    return rack.repaired() if at < 0 else frames_of(rack)[at]


def block_of(found: Assessment, check: Check) -> tuple[Ratios, int]:
    """The ratios that a check was read from, and its place among them."""
    places = (
        (block, at)
        for block in found._blocks
        if block.name == check.name
        for at in range(len(block.places.members))
        if block.places.label(at) == check.location
    )
    return min(places, key=lambda each: np.abs(_filled(each[0])[:, each[1]] - check.ratio).min())


def _names(checks: list[Check]) -> list[str]:
    return list(dict.fromkeys(check.name for check in checks))


def _filled(block: Ratios) -> Floats:
    return np.minimum(np.fmax(block.ratio, -1.0), GREATEST_RATIO)


def _filling_under(row: Row, rack: Rack) -> Filling | None:
    """The rules' own patterns name whole empty beams, and the search gives a filling."""
    empty = next(filter(None, (getattr(combination, "empty", ()) for combination in row)), None)
    if empty is None:
        return filling_of(row)
    places = np.full(rack.beams.present.shape, LOADED, np.int8)
    places[tuple(np.transpose(empty))] = EMPTY
    places[~rack.beams.present] = NO_PLACE
    return Filling(tuple(rack.level_numbers.tolist()), len(rack.bays), places.tobytes())


def _checks(block: Ratios, detail: str, rack: Rack) -> Iterator[Check]:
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
    described = cache(lambda row: (row_name(block.rows[row]), _filling_under(block.rows[row], rack)))
    for item, (row, place) in enumerate(zip(rows.tolist(), places.tolist(), strict=True)):
        known = {
            key: float(values[item]) + 0.0 for key, values in inputs.items() if math.isfinite(values[item])
        }
        (combination, filling), value = described(row), float(ratio[row, place]) + 0.0
        label = block.places.label(place)
        about = block.reason, filling, block.steady, block.clause
        yield Check(block.name, combination, label, value, block.formula, known, *about)
