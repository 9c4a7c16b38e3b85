"""A load notice in words and tables."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from fem.pictures import Block, Heading, Table, factor_text, length_text
from racks.description.rating import weight_text
from racks.description.schema import FACES
from racks.design import Notice
from racks.pictures.summaries.description import ranges
from racks.pictures.summaries.design import rules_used

_MANY, _NO_LOAD = 4, "NO LOAD"


class _Level(NamedTuple):
    number: int
    height: float
    pallets: int
    pallet_load: float


def notice_summary(found: Notice) -> Iterator[Block]:
    """The loads, and the check that comes nearest to its limit under them."""
    assessment = found.assessment
    yield Heading(f"{assessment.basis}: permitted {found.rating}")
    if worst := assessment.governing:
        yield f"Every check passes under these loads; {worst.name} governs, at {factor_text(worst.ratio)}."
    yield list(assessment.notes)
    yield permitted_loads(found)
    yield rules_used(assessment.basis)


def permitted_loads(found: Notice) -> Table:
    """Rows for each kind of bay, the first with its bays and their total.

    A bay that has many levels in common with the usual kind lists only the others.
    """
    rack, pallet_loads = found.assessment.rack, found.pallet_loads
    beams = rack.beams
    kinds: dict[tuple[_Level, ...], list[int]] = {}
    for bay, present in enumerate(beams.present):
        columns = rack.level_numbers, beams.height[bay], beams.pallet_counts[bay], pallet_loads[bay]
        kinds.setdefault(tuple(map(_Level, *(each[present].tolist() for each in columns))), []).append(bay)
    usual, rows = max(kinds, key=lambda levels: len(kinds[levels])), []
    for levels, bays in sorted(kinds.items(), key=lambda kind: kind[0] != usual):
        shared = [each for each in levels if each in usual and levels != usual]
        shared = shared if len(shared) >= _MANY else []
        own = list(_runs([each for each in levels if each not in shared], rack.units))
        if shared:
            same = f"heights and loads as in bay {kinds[usual][0] + 1}"
            own.append([ranges(each.number - 1 for each in shared), same, *["–"] * 3])
        total = FACES * beams.load[bays[0]].sum()
        ends = ranges(bays), weight_text(total, rack.units) if total else _NO_LOAD
        for row in own or [["–", "no beams", *["–"] * 3]]:
            rows.append([ends[0], *row, ends[1]])
            ends = "", ""
    where = ["Bays", "Levels", "Beam heights above the floor"]
    return Table("Permitted loads", [*where, "Pallets", "Per pallet", "Per level", "Per bay"], rows)


def _runs(levels: Sequence[_Level], units: str) -> Iterator[list[str]]:
    """A row for each run of levels with the same pallets."""
    for (count, pallet), like in groupby(levels, key=lambda level: (level.pallets, level.pallet_load)):
        run = list(like)
        heights = [unbroken(each.height, units) for each in run]
        storeys = np.diff([each.height for each in run])
        if len(run) > 2 * _MANY and np.allclose(storeys, storeys[0]):
            heights = [f"{heights[0]} to {heights[-1]}", f"every {unbroken(storeys[0], units)}"]
        loads = [weight_text(each * pallet, units) if pallet else _NO_LOAD for each in (1, count)]
        yield [ranges(each.number - 1 for each in run), ", ".join(heights), str(count * (pallet > 0)), *loads]


def unbroken(length: float, units: str) -> str:
    """A length that stays on one line."""
    return length_text(length, units).replace(" ", "\u00a0")
