"""A rack's loads as its users speak of them: per pallet, per level and per bay, in kg or lb."""

import math
from dataclasses import dataclass

from fem.arrays import Flags, Floats
from fem.pictures import weight_unit
from racks.description.rack import Rack
from racks.description.schema import FACES

TERMS = ("pallet", "level", "bay")


@dataclass(frozen=True)
class Rating:
    """Weights on the front and rear beams together, in the force unit of `units`. A level is one bay wide.

    Where the beams differ, each is the least that a loaded one has, and `greatest` holds the other end of
    the three ranges. `pallet_load` is None if the loads are uniform, with no `pallets`.
    """

    pallet_load: float | None
    level_load: float
    bay_load: float
    greatest: tuple[float | None, float, float]
    units: str

    def __str__(self) -> str:
        words = []
        for term, *ends in zip(TERMS, self.to_dict().values(), self.greatest, strict=True):
            if sizes := dict.fromkeys(whole_weight(end, self.units) for end in ends if end is not None):
                words.append(f"{' to '.join(map(str, sizes))} {weight_unit(self.units).name} per {term}")
        return ", ".join(words)

    def to_dict(self) -> dict[str, float | None]:
        """The three loads, by name."""
        return {f"{term}_load": getattr(self, f"{term}_load") for term in TERMS}


def rating_of(rack: Rack, loads: Floats | None = None, *, beams: Flags | None = None) -> Rating:
    """Of the rack's own beam loads, or of `loads` (bays, levels). It speaks of these `beams`, or of all."""
    levels = FACES * (rack.beams.load if loads is None else loads) * rack.beams.present
    counts, rated = rack.beams.pallet_counts, rack.beams.present if beams is None else beams
    rated = rated & (levels > 0) if levels[rated].any() else rated
    counted = rated & (counts > 0)
    pallets = (levels[counted] / counts[counted]).tolist()
    level, bay = levels[rated].tolist(), levels.sum(1)[rated.any(1)].tolist()
    greatest = max(pallets, default=None), max(level), max(bay)
    return Rating(min(pallets, default=None), min(level), min(bay), greatest, rack.units)


def whole_weight(force: float, units: str) -> int:
    """In kg or lb, rounded down. A weight that was typed as a whole number stays that number."""
    return math.floor(force / weight_unit(units).size * (1 + 1e-12))


def weight_text(force: float, units: str) -> str:
    """Such as "800 kg", rounded down."""
    return f"{whole_weight(force, units)} {weight_unit(units).name}"
