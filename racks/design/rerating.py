"""A damaged rack beside the sound one, and the bays that must be unloaded until it is repaired."""

from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING, Any

import numpy as np

from fem.arrays import Floats
from fem.errors import InputError, listed
from fem.files import FilePath
from racks.description.damage import in_words
from racks.description.rack import Rack
from racks.design.checking import capacity, check, under_rules
from racks.design.results import Assessment, Capacity
from racks.display import Displayed

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class Rerating(Displayed):
    """The checks under the file's loads, and the capacities, of the `sound` rack and of the `damaged` one.

    `unload` holds the numbers, from 1, of the bays to keep empty so that the others may keep their loads, and
    `unloaded` is the check that shows it. None of those bays can be spared. Both are None if no emptying of
    bays gives a pass.
    """

    sound: Assessment
    damaged: Assessment
    sound_capacity: Capacity
    capacity: Capacity
    unload: tuple[int, ...] | None
    unloaded: Assessment | None

    def __repr__(self) -> str:
        return f"<Rerating to {self.damaged.basis}: {self.advice}>"

    @property
    def advice(self) -> str:
        """What to do, in words, with all that qualifies it."""
        if self.damaged.passed:
            return f"No bay need be unloaded ({self.damaged.verdict})."
        if self.unload and self.unloaded:
            if not self.unloaded.rack.beams.load.any():
                return f"UNLOAD EVERY BAY. Empty, the rack is {self.unloaded.verdict}."
            bays = f"{'BAYS' if self.unload[1:] else 'BAY'} {listed(list(map(str, self.unload)), 60)}"
            return f"UNLOAD {bays}. Only then is the rack {self.unloaded.verdict}."
        if not self.damaged.sufficient:
            return "UNLOAD THE RACK: too little could be checked to say that any bay is safe."
        return "UNLOAD THE RACK AND REPAIR IT: it fails even when empty."

    def plot(self) -> "Figure":
        """The damage, and the bays to unload."""
        return self._plot()

    def to_dict(self) -> dict[str, Any]:
        """As plain data, with the worst of each check."""
        return {
            "passed": self.damaged.passed,
            "advice": self.advice,
            "unload": None if self.unload is None else list(self.unload),
            "damage": in_words(self.damaged.rack.contents),
            "sound": {"check": self.sound.to_dict("check"), "capacity": self.sound_capacity.to_dict()},
            "damaged": {"check": self.damaged.to_dict("check"), "capacity": self.capacity.to_dict()},
            "unloaded": self.unloaded and self.unloaded.to_dict("check"),
        }


def rerate(
    rack: Rack, *, rules: FilePath | None = None, occupancy: str | None = None, strict: bool = False
) -> Rerating:
    """Rate a rack with its [[damage]] and without, on the full frame. The keywords are those of `check`."""
    rack, rules = under_rules(rack, rules)
    if not rack.contents.damage:
        raise InputError("there is no damage to rate; add a [[damage]] table", "damage", rack.file)
    options: dict[str, Any] = {"rules": rules, "occupancy": occupancy, "strict": strict}
    damaged, sound = check(rack, **options), rack.repaired()

    @cache
    def without(bays: frozenset[int]) -> Assessment:
        kept = ~np.isin(np.arange(len(rack.bays)), list(bays))
        return check(rack.with_loads(rack.beams.load * kept[:, None]), **options) if bays else damaged

    loaded = np.asarray(rack.beams.load.any(1))
    order = [bay for bay in np.argsort(_remoteness(rack), kind="stable").tolist() if loaded[bay]]
    empty = _fewest(order, lambda bays: without(frozenset(bays)).passed)
    return Rerating(
        check(sound, **options),
        damaged,
        capacity(sound, **options),
        capacity(rack, **options),
        None if empty is None else tuple(sorted(bay + 1 for bay in empty)),
        None if empty is None else without(frozenset(empty)),
    )


def _fewest(order: list[int], passes: Callable[[list[int]], bool]) -> list[int] | None:
    """The shortest start of the `order` that passes, less each bay that can then be spared."""
    failed, count = -1, 0
    while not passes(order[:count]):
        if count >= len(order):
            return None
        failed, count = count, min(max(2 * count, 2), len(order))
    counts = range(failed + 1, count + 1)
    empty = order[: counts[bisect_left(counts, True, hi=len(counts) - 1, key=lambda n: passes(order[:n]))]]
    for bay in empty[::-1]:
        if passes(rest := [each for each in empty if each != bay]):
            empty = rest
    return empty


def _remoteness(rack: Rack) -> Floats:
    """(bays,): how many bays each lies from the nearest damage."""
    middles, places = np.arange(len(rack.bays)) + 0.5, []
    for entry in rack.contents.damage:
        if entry.upright:
            places.append(entry.upright - 1.0)
        elif entry.on_spine:
            places.append(int(entry.brace_name[1:].partition("S")[0]) - 0.5)
    found: Floats = np.abs(middles[:, None] - (places or [0.0])).min(1)
    return found
