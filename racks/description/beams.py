"""The levels, and the beam, connectors and load at every position."""

import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fem.arrays import Flags, Floats, Ints
from fem.errors import InputError
from fem.files import LoadEntry
from racks.description.fields import chosen, merged
from racks.description.parts import Parts
from racks.description.schema import FACES, OverrideEntry, RackEntry


@dataclass(frozen=True)
class Beams:
    """Arrays of shape (bays, levels). `left` and `right` are the joints at the beam's two ends.

    `pallets` indexes `pallet_positions`, whose items are shares of the bay; none means a uniform load.
    `own_load` marks the beams that an override gives a load, in place of the rack's.
    """

    present: Flags
    height: Floats
    section: Ints
    left: Ints
    right: Ints
    load: Floats
    own_load: Flags
    pallets: Ints
    pallet_positions: list[tuple[float, ...]]

    @property
    def pallet_counts(self) -> Ints:
        """(bays, levels): the pallets on each beam; none if its load is uniform."""
        return np.array([len(at) for at in self.pallet_positions])[self.pallets] * self.present

    @property
    def reactions(self) -> Floats:
        """(2, bays, levels): the load on the left and on the right end, if simply supported."""
        centres = [sum(at) / len(at) if at else 0.5 for at in self.pallet_positions]
        centre = np.array(centres)[self.pallets]
        return self.load * np.array([1 - centre, centre])

    @property
    def on_uprights(self) -> Floats:
        """(uprights, levels): those reactions, summed at each upright."""
        left, right = self.reactions
        loads = np.zeros((len(left) + 1, left.shape[1]))
        loads[:-1] = left
        loads[1:] += right
        return loads


def resolve_beams(entry: RackEntry, parts: Parts, loads: list[LoadEntry]) -> tuple[Beams, Floats, Ints]:
    """The beams, the heights of the levels, and the number that the file gives each level."""
    levels = np.array(entry.levels)
    shape = len(entry.bays), len(levels)
    beams = Beams(
        present=np.ones(shape, bool),
        height=np.full(shape, levels),
        section=np.full(shape, parts.section(entry.beam, "rack.beam")),
        left=np.zeros(shape, np.intp),
        right=np.zeros(shape, np.intp),
        load=np.full(shape, entry.typed_loads),
        own_load=np.zeros(shape, bool),
        pallets=np.zeros(shape, np.intp),
        pallet_positions=[entry.pallets],
    )
    _connect(beams, entry, parts, "rack", beams.present, beams.present)
    if entry.end_connector is not None:
        beams.left[0] = beams.right[-1] = parts.joint(entry.end_connector, "rack.end_connector")
    by_pallet = np.full(shape, entry.pallet_load is not None)
    for number, override in enumerate(entry.overrides, 1):
        _override(beams, by_pallet, override, parts, f"rack.overrides[{number}]")
    if by_pallet.any():
        _share_pallets(beams, by_pallet)
    if not entry.overrides:
        return beams, levels, np.arange(1, len(levels) + 1)
    _place(beams, levels)
    return _on_true_levels(beams, levels, entry, loads)


def _connect(
    beams: Beams, entry: RackEntry | OverrideEntry, parts: Parts, place: str, lefts: Flags, rights: Flags
) -> None:
    if entry.connector is not None:
        beams.left[lefts] = beams.right[rights] = parts.joint(entry.connector, f"{place}.connector")
    if entry.left_connector is not None:
        beams.left[lefts] = parts.joint(entry.left_connector, f"{place}.left_connector")
    if entry.right_connector is not None:
        beams.right[rights] = parts.joint(entry.right_connector, f"{place}.right_connector")


def _share_pallets(beams: Beams, by_pallet: Flags) -> None:
    """Where the load is that of one pallet, make it the beam's."""
    counts = beams.pallet_counts
    for bay, level in np.argwhere(by_pallet & beams.present & (counts == 0) & (beams.load > 0))[:1]:
        where = f", and bay {bay + 1} has none at level {level + 1}" * bool(counts.any())
        raise InputError(f"pallet_load needs the number of pallets on a pair of beams{where}", "rack.pallets")
    beams.load[by_pallet] *= counts[by_pallet] / FACES


def _override(beams: Beams, by_pallet: Flags, entry: OverrideEntry, parts: Parts, place: str) -> None:
    bays, levels = beams.present.shape
    where = chosen(entry.bays, bays, "bay", f"{place}.bays")[:, None]
    where = where & chosen(entry.levels, levels, "level", f"{place}.levels")
    uprights = chosen(entry.uprights, bays + 1, "upright", f"{place}.uprights")[:, None]
    lefts, rights = where & uprights[:-1], where & uprights[1:]
    if not (lefts | rights).any():
        raise InputError("none of these uprights stands beside these bays", place)
    _connect(beams, entry, parts, place, lefts, rights)
    if entry.beam is not None:
        beams.section[where] = parts.section(entry.beam, f"{place}.beam")
    if (load := entry.beam_load if entry.pallet_load is None else entry.pallet_load) is not None:
        beams.load[where], beams.own_load[where], by_pallet[where] = load, True, entry.beam_load is None
    if entry.remove is not None:
        beams.present[where] = not entry.remove
    if entry.pallets is not None:
        if entry.pallets not in beams.pallet_positions:
            beams.pallet_positions.append(entry.pallets)
        beams.pallets[where] = beams.pallet_positions.index(entry.pallets)
    if entry.height is not None:
        if where.any(0).sum() > 1:
            raise InputError(
                "it moves the beams of one level; name it, as in levels = [1]", f"{place}.height"
            )
        beams.height[where] = entry.height


def _place(beams: Beams, levels: Floats) -> None:
    """Empty the removed positions, and check that moved beams keep their order."""
    if not beams.present.any():
        raise InputError("they remove every beam; limit them with bays or levels", "rack.overrides")
    beams.load[~beams.present] = 0.0
    beams.height[:] = np.where(beams.present, beams.height, levels)
    if (beams.height == levels).all():
        return
    beams.height[:] = merged(beams.height, np.append(0.0, levels), levels)
    highest = np.maximum.accumulate(beams.height * beams.present, axis=1)
    beneath = np.pad(highest[:, :-1], ((0, 0), (1, 0)))
    for bay, level in np.argwhere(beams.present & (beams.height <= beneath))[:1]:
        raise InputError(
            f"in bay {bay + 1} the beam of level {level + 1}, at {beams.height[bay, level]:g}, is not above "
            f"what lies beneath it at {beneath[bay, level]:g}; correct its height",
            "rack.overrides",
        )


def _on_true_levels(
    beams: Beams, levels: Floats, entry: RackEntry, loads: list[LoadEntry]
) -> tuple[Beams, Floats, Ints]:
    """The rack as if its levels had been listed: one with no beam goes, and one follows its moved beams."""
    kept, highest = beams.present.any(0), (beams.height * beams.present).max(0)
    together = kept & ((beams.height == highest) | ~beams.present).all(0)
    heights = np.where(together, highest, levels)
    needed, fixed = _levels_referred_to(entry, loads)
    if not entry.upright_height and any(splice.height >= heights[kept].max() for splice in entry.splices):
        fixed[-1] = True  # the uprights must still reach that splice
    heights, kept = np.where(fixed, levels, heights), kept | needed | fixed
    if (np.diff(heights[kept]) <= 0).any():
        heights = levels
    beams.height[:] = np.where(beams.present, beams.height, heights)
    arrays: dict[str, Any] = {k: v[:, kept] for k, v in vars(beams).items() if isinstance(v, np.ndarray)}
    beams = replace(beams, **arrays)
    in_use = np.unique(beams.pallets[beams.present])
    positions = [beams.pallet_positions[index] for index in in_use]
    pallets = np.where(beams.present, np.searchsorted(in_use, beams.pallets), 0)
    return (
        replace(beams, pallets=pallets, pallet_positions=positions),
        heights[kept],
        np.flatnonzero(kept) + 1,
    )


def _levels_referred_to(entry: RackEntry, loads: list[LoadEntry]) -> tuple[Flags, Flags]:
    """The levels whose joints a brace or a load needs, and those that a load's place is measured from."""
    joints = [end for brace in entry.braces for level in brace.levels or () for end in (level - 1, level)]
    bounds = []
    for load in loads:
        name = (load.node or load.member or "").strip().upper()
        if match := re.fullmatch(r"[UX]\d+([LS])(\d{1,9})(.*)", name):
            below = int(match[2]) - (match[1] == "S")
            if match[1] == "L" and not match[3]:
                joints.append(below)
            else:
                bounds += [below, below + 1]
    numbers = np.arange(1, len(entry.levels) + 1)
    return np.isin(numbers, joints), np.isin(numbers, bounds)
