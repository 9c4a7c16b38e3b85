"""Checks as arrays: what a rule set hands back for one load."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from fem.arrays import Floats, Ints

DOWN_AISLE, CROSS_AISLE = "down_aisle", "cross_aisle"
STABILITY = "stability"
ANALYSED = "design combination"
"""The name of the load on a model that shows one combination."""
NO_CROSS_AISLE = "the file has no [cross_aisle] table"
GREATEST_RATIO = 999.0
"""Stands for a demand on no resistance at all."""

Row = tuple[Hashable, ...]
"""The combinations that act together in one row of ratios; `str` names each."""


@dataclass(frozen=True)
class NotChecked:
    """A check that was left out. Without an `essential` one, a rack cannot pass."""

    name: str
    reason: str
    essential: bool = False


class Particular(str):
    """A note with the figures of one rack under one load, which a table of many racks leaves out."""


class Places(NamedTuple):
    """Where a check applies: members of one plane's frame (-1 for none), and the words for each place.

    `opposite` is each place's mirror image, and means nothing unless the rack is symmetric.
    """

    members: Ints
    label: Callable[[int], str]
    plane: str = DOWN_AISLE
    opposite: Ints | None = None


def row_name(row: Row) -> str:
    """As results list it, and as it is asked for by name."""
    return " with ".join(map(str, row))


def one_place(label: str, plane: str = DOWN_AISLE) -> Places:
    """For a check that belongs to no member."""
    return Places(np.array([-1]), lambda _: label, plane)


def whole_frame(plane: str) -> Places:
    """For a check of one plane's frame as a whole."""
    return one_place("whole rack" if plane == DOWN_AISLE else "cross-aisle frame", plane)


class Ratios(NamedTuple):
    """One check: `ratio` is (rows, places), NaN where it is not made. `inputs` broadcast to that shape.

    It is `steady` if no beam load changes it. `clause` says where the rule comes from.
    `made_by` tells which of a damaged rack's designers made it.
    """

    name: str
    formula: str
    rows: Sequence[Row]
    places: Places
    ratio: Floats
    inputs: dict[str, Any]
    reason: str = ""
    steady: bool = False
    clause: str = ""
    made_by: int = 0

    @property
    def peak(self) -> float:
        """The greatest ratio, or -1 if there is none."""
        return min(float(np.fmax.reduce(self.ratio, axis=None, initial=-1.0)), GREATEST_RATIO)

    @property
    def worst_row(self) -> Row:
        """The row that holds the greatest ratio."""
        return self.rows[int(np.fmax.reduce(self.ratio, axis=1, initial=-1.0).argmax())]


Found = Iterator[Ratios | NotChecked]


def collapse(combination: Hashable, factor: float, reason: str, plane: str = DOWN_AISLE) -> Ratios:
    """A combination of which the frame carries only the share `factor`."""
    ratio = np.clip([[1 / max(factor, 1e-9)]], 1.001, GREATEST_RATIO)
    place = whole_frame(plane)
    return Ratios(STABILITY, "1 / share carried", [(combination,)], place, ratio, {"share": factor}, reason)


class Evaluation:
    """Every check of a rack under one load. The checks that the file skips are set aside."""

    def __init__(self, found: Iterable[Ratios | NotChecked], skip: Sequence[str] = ()) -> None:
        self.blocks: list[Ratios] = []
        self.left_out: list[NotChecked] = []
        self.peaks: dict[str, float] = {}
        self.worst: Ratios | None = None
        greatest = -1.0
        # A missing value is NaN and a missing resistance zero; both are dealt with when ratios are read.
        with np.errstate(divide="ignore", invalid="ignore"):
            for item in found:
                if item.name in skip:
                    self.left_out.append(NotChecked(item.name, "design.skip leaves it out"))
                elif isinstance(item, NotChecked):
                    self.left_out.append(item)
                elif (peak := item.peak) >= 0:
                    self.blocks.append(item)
                    self.peaks[item.name] = max(peak, self.peaks.get(item.name, 0.0))
                    if peak > greatest:
                        self.worst, greatest = item, peak
        self.passes = greatest <= 1
