"""The uprights and their splices."""

from dataclasses import dataclass

import numpy as np

from fem.arrays import Flags, Floats, Ints
from fem.errors import InputError
from racks.description.beams import Beams
from racks.description.fields import MAX_GRID, chosen, merged, require_size
from racks.description.parts import Parts
from racks.description.schema import RackEntry, SpliceEntry

UNCHANGED = -1


@dataclass(frozen=True)
class Uprights:
    """Arrays of shape (uprights,). `section` is the one at the floor; `anchor` holds the foot down.

    `lean` is its own slope towards +x, apart from any damage.
    """

    x: Floats
    height: Floats
    section: Ints
    base: Ints
    anchor: Ints
    lean: Floats


@dataclass(frozen=True)
class Splice:
    """One splice in each of `uprights`, which has shape (uprights,).

    At a beam's height, `below` tells on which side of the beam it lies. `section` is the one above it,
    or UNCHANGED.
    """

    height: float
    below: bool
    joint: int
    section: int
    uprights: Flags


def resolve_uprights(entry: RackEntry, parts: Parts, beams: Beams, levels: Floats, numbers: Ints) -> Uprights:
    count = len(entry.bays) + 1
    uprights = Uprights(
        x=np.zeros(count),
        height=np.full(count, entry.upright_height or 0.0),
        section=np.full(count, parts.section(entry.upright, "rack.upright")),
        base=np.full(count, parts.joint(entry.base, "rack.base")),
        anchor=np.full(count, parts.anchor(entry.uplift, "rack.uplift")),
        lean=np.zeros(count),
    )
    for number, override in enumerate(entry.overrides, 1):
        place = f"rack.overrides[{number}]"
        where = chosen(override.uprights, count, "upright", f"{place}.uprights")
        if override.upright is not None:
            uprights.section[where] = parts.section(override.upright, f"{place}.upright")
        if override.base is not None:
            uprights.base[where] = parts.joint(override.base, f"{place}.base")
        if override.uplift is not None:
            uprights.anchor[where] = parts.anchor(override.uplift, f"{place}.uplift")
        if override.lean is not None:
            uprights.lean[where] = override.lean
        if override.upright_height is not None:
            uprights.height[where] = override.upright_height
    if entry.overrides or entry.upright_height:
        _set_heights(uprights.height, beams, levels, numbers)
    else:
        uprights.height[:] = levels[-1]
    return uprights


def _set_heights(height: Floats, beams: Beams, levels: Floats, numbers: Ints) -> None:
    """An upright with no height of its own reaches the top level, and every beam that it carries."""
    carried = beams.height * beams.present
    highest = carried.max(1)
    needed = np.maximum(np.append(highest, 0.0), np.append(0.0, highest))
    given = height > 0
    height[~given] = np.maximum(needed, levels[-1])[~given]
    if not given.any():
        return
    height[given] = merged(height[given], np.concatenate([levels, carried[beams.present]]), levels)
    for bay, level in np.argwhere(carried > np.minimum(height[:-1], height[1:])[:, None])[:1]:
        short = bay + int(height[bay + 1] < height[bay])
        raise InputError(
            f"upright {short + 1} ends at {height[short]:g}, below a beam at {carried[bay, level]:g}; "
            f"raise it, or add an override of bays = [{bay + 1}], levels = [{numbers[level]}] "
            "and remove = true",
            "rack.upright_height",
        )


def resolve_splices(
    entry: RackEntry, parts: Parts, beams: Beams, uprights: Uprights, levels: Floats
) -> tuple[Splice, ...]:
    """The splices from the floor up."""
    if not entry.splices:
        return ()
    require_size(len(entry.splices) * len(uprights.x), MAX_GRID, "splices", "rack.splices")
    marks = np.unique(np.concatenate([[0.0], levels, beams.height.ravel(), uprights.height]))
    heights = merged(np.array([splice.height for splice in entry.splices]), marks, levels)
    taken: dict[tuple[float, bool], Flags] = {}
    splices = []
    for number, (given, height) in enumerate(zip(entry.splices, heights.tolist(), strict=True), 1):
        place = f"rack.splices[{number}]"
        below = height in marks and _lies_below(given, height, uprights, place)
        where = _spliced(given, height, below, uprights, place)
        if (where & taken.get((height, below), False)).any():
            raise InputError(
                "an earlier splice is at the same place; remove one, or list their uprights", place
            )
        taken[height, below] = where | taken.get((height, below), False)
        above = given.upright_above
        section = UNCHANGED if above is None else parts.section(above, f"{place}.upright_above")
        splices.append(Splice(height, below, parts.joint(given.joint, f"{place}.joint"), section, where))
    return tuple(sorted(splices, key=lambda splice: (splice.height, not splice.below)))


def _lies_below(given: SpliceEntry, mark: float, uprights: Uprights, place: str) -> bool:
    if mark == 0:
        return False
    if given.side:
        return given.side == "below"
    if abs(given.height - mark) <= 1e-12 * mark:
        sides = 'side = "below"' if mark >= uprights.height.max() else 'side = "above" or side = "below"'
        raise InputError(f"{mark:g} is exactly at a beam level; add {sides}", f"{place}.height")
    return given.height < mark


def _spliced(given: SpliceEntry, height: float, below: bool, uprights: Uprights, place: str) -> Flags:
    where = chosen(given.uprights, len(uprights.x), "upright", f"{place}.uprights")
    reached = uprights.height >= height if below else uprights.height > height
    if not (reached[where].all() if given.uprights else reached.any()):
        top = uprights.height[where & ~reached].max()
        cause = f"{given.height:g} is outside the upright, which ends at {top:g}; lower the splice"
        raise InputError(cause, f"{place}.height")
    return where & reached
