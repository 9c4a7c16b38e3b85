"""The beam, connectors and load at every position."""

from dataclasses import dataclass

import numpy as np

from fem.arrays import Flags, Floats, Ints
from fem.errors import InputError
from racks.description.fields import chosen, merged
from racks.description.parts import Parts
from racks.description.schema import OverrideEntry, RackEntry


@dataclass(frozen=True)
class Beams:
    """Arrays of shape (bays, levels). `left` and `right` are the joints at the beam's two ends.

    `pallets` indexes `pallet_positions`, whose items are shares of the bay; none means a uniform load.
    """

    present: Flags
    height: Floats
    section: Ints
    left: Ints
    right: Ints
    load: Floats
    pallets: Ints
    pallet_positions: list[tuple[float, ...]]

    @property
    def reactions(self) -> Floats:
        """(2, bays, levels): the load on the left and on the right end, if simply supported."""
        centre = np.array([np.mean(positions or 0.5) for positions in self.pallet_positions])[self.pallets]
        return self.load * np.stack([1 - centre, centre])


def resolve_beams(entry: RackEntry, parts: Parts, levels: Floats) -> Beams:
    shape = len(entry.bays), len(levels)
    beams = Beams(
        present=np.ones(shape, bool),
        height=np.full(shape, levels),
        section=np.full(shape, parts.section(entry.beam, "rack.beam")),
        left=np.zeros(shape, np.intp),
        right=np.zeros(shape, np.intp),
        load=np.full(shape, entry.beam_load),
        pallets=np.zeros(shape, np.intp),
        pallet_positions=[entry.pallets],
    )
    _connect(beams, entry, parts, "rack", beams.present, beams.present)
    if entry.end_connector is not None:
        beams.left[0] = beams.right[-1] = parts.joint(entry.end_connector, "rack.end_connector")
    for number, override in enumerate(entry.overrides, 1):
        _override(beams, override, parts, f"rack.overrides[{number}]")
    if entry.overrides:
        _settle(beams, levels)
    return beams


def _connect(
    beams: Beams, entry: RackEntry | OverrideEntry, parts: Parts, place: str, lefts: Flags, rights: Flags
) -> None:
    if entry.connector is not None:
        beams.left[lefts] = beams.right[rights] = parts.joint(entry.connector, f"{place}.connector")
    if entry.left_connector is not None:
        beams.left[lefts] = parts.joint(entry.left_connector, f"{place}.left_connector")
    if entry.right_connector is not None:
        beams.right[rights] = parts.joint(entry.right_connector, f"{place}.right_connector")


def _override(beams: Beams, entry: OverrideEntry, parts: Parts, place: str) -> None:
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
    if entry.beam_load is not None:
        beams.load[where] = entry.beam_load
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


def _settle(beams: Beams, levels: Floats) -> None:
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
