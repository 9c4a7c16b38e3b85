"""The places of one plane that a search loads and empties, and the fillings from which it starts."""

from collections.abc import Sequence

import numpy as np

from fem.arrays import Flags, Ints
from racks.description.rack import Rack
from racks.design.filling import LOADED, NO_PLACE, Filling

LEAST_PERIOD = 4
"""Bays after which the fillings of a long rack may repeat."""


class PalletPlaces:
    """`number` (bays or rows, levels, pallets) gives the place of each pallet, or -1 where there is none.

    Pallets with one number come and go together. `bay`, `level` and `third` (of the span) locate each place.
    The numbers repeat every `period` bays.
    """

    def __init__(self, blank: Filling, present: Flags, bay: Ints, third: Ints, period: int = 0) -> None:
        level = np.arange(present.shape[1])[:, None]
        keys = ((bay[:, None, None] * present.shape[1] + level) * 3 + third)[present]
        distinct, first, inverse = np.unique(keys, return_index=True, return_inverse=True)
        self.number = np.full(present.shape, -1)
        self.number[present] = inverse
        self.count, self._blank, self._first = len(distinct), blank, np.flatnonzero(present)[first]
        self.period = period or len(bay)
        self.bay, self.level, self.third = np.unravel_index(distinct, (*present.shape[:2], 3))

    @classmethod
    def down_aisle(cls, rack: Rack, most_beams: int) -> "PalletPlaces":
        """A place for each third of a beam that has pallets, or for the whole of a uniform load.

        Past `most_beams` the fillings repeat along the rack, except about its bracing.
        """
        beams, (bays, levels) = rack.beams, rack.beams.present.shape
        thirds = np.full((len(beams.pallet_positions), max(1, *map(len, beams.pallet_positions))), -1)
        for row, positions in zip(thirds, beams.pallet_positions, strict=True):
            off_centre = np.sort(positions or [0.5]) - 0.5
            # Two pallets stay apart however near the middle they lie.
            outer = np.abs(off_centre) > (1 / 6 if len(positions) > 3 else 0.0) + 1e-9
            row[: len(outer)] = np.arange(3) if len(outer) == 3 else 1 + np.sign(off_centre) * outer
        third = thirds[beams.pallets]
        period = (
            bays if beams.present.sum() <= most_beams else max(LEAST_PERIOD, most_beams // levels // 2 * 2)
        )
        present = beams.present[..., None] & (third >= 0)
        blank = Filling(tuple(rack.level_numbers.tolist()), bays)
        return cls(blank, present, _repeating(rack, period), third, period)

    @classmethod
    def cross_aisle(cls, rack: Rack, rows: int) -> "PalletPlaces":
        """A place for each level of each row."""
        present = np.tile(np.reshape(rack.beams.present.any(0), (-1, 1)), (rows, 1, 1))
        return cls(
            Filling(tuple(rack.level_numbers.tolist())),
            present,
            np.arange(rows),
            np.ones(present.shape, np.intp),
        )

    def fillings(self, loaded: Flags, percent: int = 0) -> list[Filling | None]:
        """From (fillings, places). None stands for the full rack."""
        levels, bays, *_ = self._blank
        table = np.full((len(loaded), self.count + 1), NO_PLACE if bays else 0, np.int8)
        table[:, :-1] = loaded
        whole, size = table[:, self.number.ravel()].tobytes(), self.number.size
        data = [whole[start : start + size] for start in range(0, len(whole), size)]
        return [
            None
            if full
            else Filling(levels, bays, each, b"", percent)
            if bays
            else Filling(levels, in_rows=each)
            for each, full in zip(data, loaded.sum(1) == self.count, strict=True)
        ]

    def loaded(self, fillings: Sequence[Filling | None]) -> Flags:
        """(fillings, places): the inverse of `fillings`."""
        full = bytes([LOADED]) * self.number.size
        data = b"".join(each.in_bays or each.in_rows if each else full for each in fillings)
        loaded: Flags = np.frombuffer(data, np.int8).reshape(-1, self.number.size)[:, self._first] == LOADED
        return loaded

    def chequers(self) -> Flags:
        """(2, places): every other beam loaded, which bends each upright one way and then the other."""
        odd: Flags = (self.bay + self.level) % 2 == 1
        return np.stack([odd, ~odd])

    def upper_levels(self) -> Flags:
        """(levels, places): loaded only above each level in turn, which leaves the last empty."""
        loaded: Flags = self.level > np.unique(self.level)[:, None]
        return loaded

    def starts(self) -> Flags:
        """(fillings, places) too far from the full rack for its influence lines to foresee."""
        bay, third = self.bay, self.third
        sides = [third == 0, third == 2] if (third != 1).any() else []
        return np.array([*self.upper_levels(), bay % 2 == 0, bay % 2 == 1, *sides])


def _repeating(rack: Rack, period: int) -> Ints:
    """(bays,): the bay that each is filled like.

    A braced foot lifts most with its own bays empty and all others full, which no repeating filling gives.
    So the first, the middle and the last braced bay are filled on their own, as are their neighbours.
    """
    like, braced = np.arange(len(rack.bays)), np.unique(rack.braces.bay)
    chosen = braced[[0, len(braced) // 2, -1]] if len(braced) else braced
    others = like[~np.isin(like, chosen[:, None] + np.array([-1, 0, 1]))]
    _, first, residue = np.unique(others % period, return_index=True, return_inverse=True)
    like[others] = others[first[residue]]
    return like
