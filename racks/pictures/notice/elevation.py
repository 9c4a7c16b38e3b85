"""The elevation on a load notice, as SVG. Sizes are in mm on paper."""

from collections.abc import Iterator
from itertools import groupby

import numpy as np

from fem.arrays import Floats
from fem.pictures import length_text
from racks.description.rack import Rack
from racks.description.rating import whole_weight

_LEFT, _RIGHT, _TOP, _FOOT, _FONT = 22.0, 4.0, 2.0, 10.0, 3.0
_MOST_BAYS, _MOST_STRETCH = 10, 2.5
"""A longer rack has its runs of like bays cut short. One scale may be this many times the other."""


def elevation(rack: Rack, pallet_loads: Floats, width: float, height: float) -> str:
    """Uprights, beams, spine bracing and pallets, with the beams' heights and the bays' numbers."""
    marks = "".join(_Elevation(rack, pallet_loads, width, height).marks())
    return f'<svg viewBox="0 0 {width:g} {height:.1f}">{marks}</svg>'


def _columns(rack: Rack) -> list[range]:
    """The bays for which each drawn one stands. More than one are drawn as a break."""
    bays, beams, tops = range(len(rack.bays)), rack.beams, rack.uprights.height
    if len(bays) <= _MOST_BAYS:
        return [bays[bay : bay + 1] for bay in bays]
    parts = rack.bays, beams.present, beams.height, beams.load, beams.pallets, tops[:-1], tops[1:]
    kinds = np.column_stack([*parts, np.isin(bays, rack.braces.bay) * (np.array(bays) + 1)]).tolist()
    columns: list[range] = []
    for _, like in groupby(bays, key=kinds.__getitem__):
        run = list(like)
        cuts = run if len(run) < 6 else [*run[:3], *run[-2:]]
        columns += map(range, cuts, [*cuts[1:], run[-1] + 1])
    return columns


class _Elevation:
    def __init__(self, rack: Rack, pallet_loads: Floats, width: float, height: float) -> None:
        self.rack, self.pallet_loads, self.columns = rack, pallet_loads, _columns(rack)
        beams, widths = rack.beams, rack.bays[[column[0] for column in self.columns]]
        self.headroom = float(np.median(np.diff(rack.levels, prepend=0.0)))
        tall = max(beams.height[beams.present].max() + 0.65 * self.headroom, rack.uprights.height.max())
        across, up = (width - _LEFT - _RIGHT) / widths.sum(), (height - _TOP - _FOOT) / tall
        # A very tall or a very long rack is stretched further, to be legible.
        slender = tall / widths.sum()
        self.up = min(up, _MOST_STRETCH * across * max(1, 0.5 / slender))
        across = min(across, _MOST_STRETCH * up * max(1, slender**0.5 / 1.5))
        self.x = np.cumsum([0.0, *widths]) * across + (width + _LEFT - _RIGHT - widths.sum() * across) / 2
        self.floor = (height + _TOP - _FOOT + tall * self.up) / 2
        self.pen = float(np.clip(min(widths.min() * across, self.headroom * self.up) / 14, 0.1, 0.9))

    def y(self, height: float) -> float:
        return self.floor - height * self.up

    def marks(self) -> Iterator[str]:
        rack, x = self.rack, self.x
        for column, left, right in zip(self.columns, x, x[1:], strict=False):
            yield from self._bay(column, left, right)
        for at, upright in zip(x, [*(column[0] for column in self.columns), len(rack.bays)], strict=True):
            yield _line("upright", at, self.floor, at, self.y(rack.uprights.height[upright]), self.pen)
        yield _line("floor", x[0] - 3, self.floor, x[-1] + 3, self.floor, 0.6)
        yield from self._heights()
        yield from self._bay_numbers()

    def _bay(self, column: range, left: float, right: float) -> Iterator[str]:
        rack, bay = self.rack, column[0]
        joints, own = np.append(0.0, rack.levels), rack.braces.bay == bay
        for storey, rising in zip(rack.braces.storey[own], rack.braces.rising[own], strict=True):
            start, end = (left, right) if rising else (right, left)
            yield _line("brace", start, self.y(joints[storey]), end, self.y(joints[storey + 1]), self.pen / 2)
        levels = np.flatnonzero(rack.beams.present[bay])
        heights = rack.beams.height[bay, levels]
        for level, height, room in zip(
            levels.tolist(), heights, np.diff(heights, append=np.inf), strict=True
        ):
            yield _line(
                "beam" if len(column) == 1 else "beam cut",
                left,
                self.y(height),
                right,
                self.y(height),
                self.pen,
            )
            if len(column) == 1 and self.pallet_loads[bay, level]:
                yield from self._pallets(
                    bay, level, left, right - left, 0.62 * min(room, self.headroom) * self.up
                )

    def _pallets(self, bay: int, level: int, left: float, span: float, tall: float) -> Iterator[str]:
        beams = self.rack.beams
        centres = np.sort(beams.pallet_positions[beams.pallets[bay, level]])
        wide = 0.86 * span * np.diff([-centres[0], *centres, 2 - centres[-1]]).clip(0.05).min()
        top, weight = (
            self.y(beams.height[bay, level]) - self.pen - tall,
            str(whole_weight(self.pallet_loads[bay, level], self.rack.units)),
        )
        size = min(1.4 * _FONT, 0.75 * tall, 1.5 * wide / len(weight))
        for centre in left + span * centres:
            box = f'x="{centre - wide / 2:.2f}" y="{top:.2f}" width="{wide:.2f}" height="{tall:.2f}"'
            yield f'<rect {box} stroke-width="{self.pen / 4:.2f}"/>'
            if size > 1.8:
                yield _text(centre, top + tall / 2, weight, size=size)

    def _heights(self) -> Iterator[str]:
        """As many as have room, common ones first. The table holds them all."""
        beams, taken = self.rack.beams, [np.inf]
        heights, counts = np.unique(beams.height[beams.present], return_counts=True)
        for height in heights[np.argsort(2 * counts > counts.max(), kind="stable")][::-1].tolist():
            y = self.y(height)
            if np.abs(y - np.array(taken)).min() > 1.1 * _FONT:
                yield _line("tick", self.x[0] - 3, y, self.x[0] - 1, y, 0.2)
                yield _text(self.x[0] - 3.5, y, length_text(height, self.rack.units), anchor="end")
                taken.append(y)

    def _bay_numbers(self) -> Iterator[str]:
        yield _text(self.x[0] - 3.5, self.floor + 4, "Bay", anchor="end")
        last = -np.inf
        for column, middle in zip(self.columns, (self.x[1:] + self.x[:-1]) / 2, strict=True):
            name = f"{column[0] + 1}" + f"–{column[-1] + 1}" * (len(column) > 1)
            if middle - (half := 0.33 * _FONT * len(name)) > last + 1:
                yield _text(middle, self.floor + 4, name)
                last = middle + half


def _line(kind: str, x1: float, y1: float, x2: float, y2: float, pen: float) -> str:
    return f'<path class="{kind}" d="M{x1:.2f} {y1:.2f}L{x2:.2f} {y2:.2f}" stroke-width="{pen:.2f}"/>'


def _text(x: float, y: float, words: str, *, anchor: str = "middle", size: float = _FONT) -> str:
    place = f'x="{x:.2f}" y="{y + 0.35 * size:.2f}"'
    return f'<text {place} text-anchor="{anchor}" font-size="{size:.2f}">{words}</text>'
