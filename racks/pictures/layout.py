"""A rack's own grid lines, for any picture of its frame."""

from collections.abc import Sequence

from fem import InputError
from fem.pictures import number
from fem.pictures.drawing import View
from racks.description.cross_aisle import CrossAisle
from racks.description.rack import Rack


def view_of(
    rack: Rack | CrossAisle, *, bays: Sequence[int] | None = None, between: Sequence[float] | None = None
) -> View:
    """Uprights and levels by name. `bays` are the first and last to show, counted from 1."""
    numbers = rack.level_numbers.tolist() if isinstance(rack, Rack) else range(1, len(rack.levels) + 1)
    levels = {0.0: "0"} | {
        y: f"L{n}: {number(y)}" for n, y in zip(numbers, rack.levels.tolist(), strict=True)
    }
    shown = None if between is None else (between[0], between[1])
    if isinstance(rack, CrossAisle):
        if bays is not None:
            raise InputError("a cross-aisle frame has no bays", "bays")
        return View(between=shown, y_marks=levels)
    x = rack.uprights.x.tolist()
    if bays is not None:
        if len(bays) != 2 or not 1 <= bays[0] <= bays[1] <= len(rack.bays):
            raise InputError(f"give the first and the last bay to show, from 1 to {len(rack.bays)}", "bays")
        shown = x[bays[0] - 1], x[bays[1]]
    return View(between=shown, x_marks={place: f"U{n}" for n, place in enumerate(x, 1)}, y_marks=levels)
