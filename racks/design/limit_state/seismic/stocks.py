"""The ways of filling a rack that are shaken, and the names of their combinations."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fem.arrays import Floats
from racks.description.rack import Rack
from racks.design.filling import EMPTY, LOADED, NO_PLACE, Filling
from racks.design.ratios import CROSS_AISLE, DOWN_AISLE
from racks.frames.seismic import top_levels

FULL, TOP_ONLY = 0, 1


class Stock(NamedTuple):
    """The pallets in one plane: on every level, or on the `top` few only, below any that are `empty`.

    Across the aisle the frame may carry a `share` of the most that any does, in only one `row` of two.
    Down the aisle one upright may be `bare`, with the bays beside it empty.
    """

    plane: str
    top: int = FULL
    share: float = 1.0
    row: int | None = None
    bare: int | None = None
    empty: int = 0

    def __str__(self) -> str:
        number = "1" if self == Stock(self.plane) else "2" if self == Stock(self.plane, TOP_ONLY) else "3"
        levels = {FULL: "full", TOP_ONLY: "top level only"}.get(self.top, f"top {self.top} levels only")
        if self.empty:
            loaded = {FULL: "every level", TOP_ONLY: "one level"}.get(self.top, f"{self.top} levels")
            levels = f"{loaded} below the top {self.empty if self.empty > 1 else 'one'}"
        if self.bare is not None:
            levels = f"no pallets beside upright {self.bare + 1}"
        words = [f"{'SD' if self.plane == DOWN_AISLE else 'SX'}{number} earthquake", levels]
        words += [f"{self.share:.0%} of the frame's load"] * (self.share < 1)
        return ", ".join([*words, *([] if self.row is None else [f"row {self.row + 1} only"])])

    @property
    def partner(self) -> "Stock":
        """That of the other plane which is shaken with it."""
        if self.plane == DOWN_AISLE:
            return Stock(CROSS_AISLE, self.top, empty=self.empty)
        return Stock(DOWN_AISLE, int(self.top == TOP_ONLY and not self.empty))

    @property
    def brief(self) -> bool:
        """Whether it is there only for the base shear and the feet, which few patterns give."""
        return self.plane == DOWN_AISLE and (self.bare is not None or self.empty > 0)

    def loads(self, full: Floats) -> Floats:
        """From the plane's loads, whose last axis is the level."""
        loads = self.share * full * (np.arange(full.shape[-1])[::-1] >= self.empty)
        if self.top:
            loads *= top_levels(loads, self.top)
        if self.bare is not None:
            loads[max(self.bare - 1, 0) : self.bare + 1] = 0.0
        return loads

    def mass_factor(self, rack: Rack) -> float:
        """It runs in a line from that of the top level alone to that of a full rack."""
        assert rack.contents.seismic
        factors, levels = rack.contents.seismic.mass_factor, len(rack.levels)
        loaded = self.top or (levels - self.empty if self.empty else np.inf)
        return float(np.interp(loaded, [1, max(levels, 2)], [factors.top_only, factors.full]))

    def filling(self, rack: Rack, full: Floats, rows: int = 1) -> Filling | None:
        """Its loaded places, or None if all are."""
        levels, loaded = tuple(rack.level_numbers.tolist()), self.loads(full) > 0
        if self.row is None and np.array_equal(loaded, full > 0):
            return None
        if self.plane == CROSS_AISLE:
            in_rows = np.outer([self.row in (None, row) for row in range(rows)], loaded)
            return Filling(levels, in_rows=in_rows.tobytes())
        places = np.where(rack.beams.present, np.where(loaded, LOADED, EMPTY), NO_PLACE)
        return Filling(levels, len(rack.bays), places.astype(np.int8).tobytes())


class Shaking(NamedTuple):
    """One combination: a `stock` under one `pattern` of inertia forces, pushed one `way`.

    If `loose`, the connectors' looseness is in their joints. If `light`, less weight holds the rack down.
    """

    stock: Stock
    way: int = 0
    pattern: int = 0
    loose: bool = False
    light: bool = False
    filling: Filling | None = None

    def __str__(self) -> str:
        words = [str(self.stock)]
        if self.way:
            words += [f"sway {'+' if self.way > 0 else '-'}x", f"pattern {self.pattern + 1}"]
        return ", ".join(words + ["loose connectors"] * self.loose + ["least weight"] * self.light)


MAIN = [Shaking(Stock(plane, top)) for plane in (DOWN_AISLE, CROSS_AISLE) for top in (FULL, TOP_ONLY)]
"""These stand for the combinations that usually govern."""


def stocks_of(rack: Rack, occupancy: str) -> Iterator[Stock]:
    """Full and top-only in each plane; and those that may lift a foot more, or raise the base shear.

    A lighter frame, as at the end of a run, is shaken harder for its weight. So is one whose top is empty.
    """
    levels, tops = len(rack.levels), (FULL, TOP_ONLY)
    yield from (Stock(DOWN_AISLE, top) for top in tops)
    if occupancy == "any":
        yield from (Stock(DOWN_AISLE, empty=empty) for empty in range(1, levels))
    if occupancy == "any" and (bays := len(rack.bays)) > 1:
        braced = np.unique(rack.braces.bay).tolist()
        feet = {
            foot
            for bay in braced[:1] + braced[len(braced) // 2 :][:1] + braced[-1:]
            for foot in (bay, bay + 1)
        }
        yield from (Stock(DOWN_AISLE, bare=foot) for foot in sorted({0, bays // 2, bays, *feet}))
    if rack.cross_aisle is None:
        return
    shares = (1.0, 0.5, 0.25) if occupancy == "any" else (1.0, 0.5)
    yield from (Stock(CROSS_AISLE, top, share) for share in shares for top in tops)
    if occupancy == "any":
        for empty in range(levels):
            yield from (Stock(CROSS_AISLE, top, empty=empty) for top in range(levels - empty))
            for row in (0, 1) if rack.cross_aisle.entry.back_to_back else ():
                yield from (Stock(CROSS_AISLE, top, row=row, empty=empty) for top in tops[bool(empty) :])
    else:
        # A frame that ends lower than the others has its own top level.
        for empty in np.unique((rack.beams.on_uprights[:, ::-1] > 0).argmax(1)).tolist():
            yield from (Stock(CROSS_AISLE, top, empty=empty) for top in tops)
