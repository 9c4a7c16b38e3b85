"""A stringer pallet, seen along its stringers and pushed to the right."""

from dataclasses import dataclass

import numpy as np

import fem
from fem.arrays import Floats
from racks.timber.laws import Joints

Face = tuple[Joints, ...]


@dataclass(frozen=True, eq=False)
class Pallet:
    """Made by `load` or `pallet_from`. Arrays and faces run over the stringers from the left.

    centres: from the left end of the deck. top, bottom: the joints along each stringer.
    EI, EA: of all the top boards together. increment: the hand method's step, or 0 for none.
    """

    units: str
    type: str
    load: float
    deck_length: float
    height: float
    widths: Floats
    centres: Floats
    top: tuple[Face, ...]
    bottom: tuple[Face, ...]
    EI: float
    EA: float
    increment: float
    notes: tuple[str, ...]

    @property
    def double_faced(self) -> bool:
        """Whether it has bottom boards too."""
        return bool(self.bottom[0])

    @property
    def stringer_loads(self) -> Floats:
        """Each stringer carries the deck up to half way to its neighbours (Figures 3.2 to 3.4)."""
        bounds = [0.0, *(self.centres[1:] + self.centres[:-1]) / 2, self.deck_length]
        return self.load * np.diff(bounds) / self.deck_length

    @property
    def capacities(self) -> Floats:
        """The joints' capacities summed along each stringer, top and bottom."""
        faces = zip(self.top, self.bottom, strict=True)
        return np.array([sum(j.count * j.capacity for j in top + bottom) for top, bottom in faces])

    @property
    def reach(self) -> float:
        """How far the deck is pushed: until a stringer leans 45°, or a squat one is past its balance."""
        leaning, nearly_flat = (self.displacement_at(np.radians(angle)).min() for angle in (45, 80))
        return float(np.clip(1.1 * self.widths.max(), leaning, nearly_flat))

    def displacement_at(self, rotation: float) -> Floats:
        """How far the top of each stringer has moved once it has turned by this much."""
        moved: Floats = self.widths * (1 - np.cos(rotation)) + self.height * np.sin(rotation)
        return moved

    def frame(self) -> fem.Model:
        """The full model. Its sequence "collapse" holds the unit load, then pushes with as much again."""
        from racks.timber.full_model import build_frame

        return build_frame(self)
