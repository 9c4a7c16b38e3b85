"""Spine bracing."""

from dataclasses import dataclass

import numpy as np

from fem.arrays import Flags, Floats, Ints, read_only
from fem.errors import InputError
from fem.model import KINDS
from racks.description.damage import Damage
from racks.description.fields import chosen
from racks.description.parts import Parts
from racks.description.schema import BraceEntry, RackEntry
from racks.description.uprights import Uprights


@dataclass(frozen=True)
class Braces:
    """One item for each diagonal. `bracket` is the axial stiffness at each end, infinite if rigid.

    `listed` is its place among the file's braces, from 0.
    """

    bay: Ints
    storey: Ints
    rising: Flags
    section: Ints
    kind: Ints
    bracket: Floats
    listed: Ints

    def __len__(self) -> int:
        return len(self.bay)

    def names(self, numbers: Ints) -> list[str]:
        """X2S1R rises to the right in bay 2, storey 1, and X2S1F falls. `numbers` are the levels'."""
        places = zip(self.bay.tolist(), numbers[self.storey].tolist(), self.rising.tolist(), strict=True)
        return [f"X{bay + 1}S{storey}{'R' if rising else 'F'}" for bay, storey, rising in places]

    def without_missing(self, damage: Damage, numbers: Ints) -> "Braces":
        """Those that are still there."""
        if not damage.braces:
            return self
        kept = damage.left_of(self.names(numbers))
        return Braces(*(values[kept] for values in vars(self).values()))


_NONE = read_only(np.empty(0, np.intp))
UNBRACED = Braces(_NONE, _NONE, _NONE.astype(bool), _NONE, _NONE, _NONE.astype(float), _NONE)


def resolve_braces(
    entry: RackEntry, parts: Parts, uprights: Uprights, levels: Floats, numbers: Ints
) -> Braces:
    """`numbers` are those that the file gives the levels."""
    if not entry.braces:
        return UNBRACED
    owner = np.full((len(entry.bays), len(levels), 2), -1)
    sections = []
    for index, brace in enumerate(entry.braces):
        place = f"rack.braces[{index + 1}]"
        diagonals = _diagonals(brace, entry, uprights, levels, numbers, place)
        for bay, storey, _ in np.argwhere(diagonals & (owner >= 0))[:1]:
            raise InputError(
                f"bay {bay + 1} is already braced below level {numbers[storey]}; list it once", place
            )
        owner[diagonals] = index
        sections.append(parts.section(brace.section, f"{place}.section", bends=False))
    bay, storey, falling = np.nonzero(owner >= 0)
    owners = owner[bay, storey, falling]
    kinds = np.array([KINDS.index(brace.kind) for brace in entry.braces])
    brackets = np.array([brace.bracket_stiffness or np.inf for brace in entry.braces])
    return Braces(
        bay, storey, falling == 0, np.array(sections)[owners], kinds[owners], brackets[owners], owners
    )


def _diagonals(
    brace: BraceEntry, entry: RackEntry, uprights: Uprights, levels: Floats, numbers: Ints, place: str
) -> Flags:
    """(bays, storeys, 2): the diagonals that rise and that fall towards the right."""
    bays = chosen(brace.bay, len(uprights.x) - 1, "bay", f"{place}.bay")
    panels = bays[:, None] & chosen(brace.levels, len(entry.levels), "level", f"{place}.levels")[numbers - 1]
    framed = levels <= np.minimum(uprights.height[:-1], uprights.height[1:])[:, None]
    for bay, storey in np.argwhere(panels & ~framed)[:1]:
        if brace.levels or storey == 0:
            raise InputError(
                f"an upright of bay {bay + 1} ends below level {numbers[storey]}", f"{place}.levels"
            )
    odd = np.arange(len(levels)) % 2 == 0
    rising = {"falling": False, "zigzag": odd}.get(brace.pattern, True)
    falling = {"rising": False, "zigzag": ~odd}.get(brace.pattern, True)
    return np.stack([panels & framed & np.asarray(way) for way in (rising, falling)], axis=-1)
