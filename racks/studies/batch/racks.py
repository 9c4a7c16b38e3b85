"""Racks that share a layout and differ only in their numbers."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from fem.arrays import Flags, Floats, Ints
from racks.description.rack import Rack

SECTION_KEYS = ("E", "A", "I", "mass")


@dataclass(frozen=True, eq=False, kw_only=True)
class RackBatch:
    """`layout` says what sits where, and the arrays replace its numbers. Their first axis is the rack.

    bays (n, bays), levels (n, levels), splices (n, splices): widths and heights.
    loads (n, bays, levels). sway, lean, bow, connector_offset (n,). brackets (n, diagonals).
    E, A, I, mass (n, sections). looseness, capacity and, with looseness closed, stiffness (n, joints).
    """

    layout: Rack
    bays: Floats
    levels: Floats
    splices: Floats
    loads: Floats
    sway: Floats
    lean: Floats
    bow: Floats
    connector_offset: Floats
    brackets: Floats
    E: Floats
    A: Floats
    I: Floats
    mass: Floats
    stiffness: Floats
    looseness: Floats
    capacity: Floats
    _found: dict[Any, Floats] = field(default_factory=dict, init=False)

    @classmethod
    def repeating(cls, rack: Rack, count: int) -> Self:
        """That many of one rack."""
        parts, laws = rack.parts, [None, None, *rack.parts.joints.values()]
        values = {
            "bays": rack.bays,
            "levels": rack.levels,
            "splices": [splice.height for splice in rack.splices],
            "loads": rack.beams.load,
            "sway": rack.sway,
            "lean": parts.imperfection.lean,
            "bow": rack.entry.bow,
            "connector_offset": rack.entry.connector_offset,
            "brackets": rack.braces.bracket,
            "stiffness": parts.stiffnesses(),
            **{key: [getattr(law, key, None) or 0.0 for law in laws] for key in ("looseness", "capacity")},
            **{key: parts.section_values(key) for key in SECTION_KEYS},
        }
        return cls(layout=rack, **{k: np.array([v], float).repeat(count, 0) for k, v in values.items()})

    def __len__(self) -> int:
        return len(self.sway)

    def of(self, racks: Ints | Flags | slice) -> Self:
        """Some of the racks."""
        arrays: dict[str, Any] = {k: v[racks] for k, v in vars(self).items() if isinstance(v, np.ndarray)}
        return replace(self, **arrays)

    def once(self, function: Callable[[Self], Floats]) -> Floats:
        """What a function gives for these racks, worked out once for all the outputs that ask."""
        if function not in self._found:
            self._found[function] = function(self)
        return self._found[function]

    def heights(self, own: Floats) -> Floats:
        """(n, heights): where these heights of the layout lie in each rack."""
        marks = np.array([*self.layout.levels, *(splice.height for splice in self.layout.splices)])
        matches = own[:, None] == marks
        return np.where(matches.any(1), np.hstack([self.levels, self.splices])[:, matches.argmax(1)], own)
