"""Racks that share a layout and differ only in their numbers."""

from dataclasses import dataclass, fields, replace
from typing import Self

import numpy as np

from fem import Joint
from fem.arrays import Flags, Floats, Ints
from racks.description.rack import Rack
from racks.methods.assumptions import joints_used


@dataclass(frozen=True, eq=False, kw_only=True)
class RackBatch:
    """`layout` says what sits where, and the arrays replace its numbers. Their first axis is the rack.

    bays (n, bays), levels (n, levels), splices (n, splices): widths and heights.
    loads (n, bays, levels), sway (n,). E, A, I (n, sections). stiffness (n, joints): with looseness closed.
    """

    layout: Rack
    bays: Floats
    levels: Floats
    splices: Floats
    loads: Floats
    sway: Floats
    E: Floats
    A: Floats
    I: Floats
    stiffness: Floats

    @classmethod
    def repeating(cls, rack: Rack, count: int) -> Self:
        values = {
            "bays": rack.bays,
            "levels": rack.levels,
            "splices": [splice.height for splice in rack.splices],
            "loads": rack.beams.load,
            "sway": rack.sway,
            "stiffness": rack.parts.stiffnesses(),
        } | {key: rack.parts.section_values(key) for key in "EAI"}
        return cls(layout=rack, **{key: np.repeat([value], count, 0) for key, value in values.items()})

    def __len__(self) -> int:
        return len(self.sway)

    def of(self, racks: Ints | Flags | slice) -> Self:
        return replace(self, **{field.name: getattr(self, field.name)[racks] for field in fields(self)[1:]})


# Keys that the arrays account for, or that change no critical factor. Any other rules a batch out.
_FILE_KEYS = {"schema_address", "units", "sections", "joints", "rack", "plane", "design"}
_RACK_KEYS = {"bays", "levels", "upright", "beam", "base", "loads", "pallets", "sway", "upright_height"}
_RACK_KEYS |= {"connector", "left_connector", "right_connector", "end_connector", "splices", "overrides"}


def fits_a_batch(rack: Rack) -> bool:
    """Whether it is a straight, unbraced rack, held down, under its beam loads alone."""
    contents, entry = rack.contents, rack.entry
    if any(getattr(contents, key) for key in contents.model_fields_set - _FILE_KEYS):
        return False
    if any(getattr(entry, key) for key in entry.model_fields_set - _RACK_KEYS):
        return False
    if rack.reloaded or rack.levels.tolist() != entry.levels:
        return False
    if rack.uprights.anchor.any() or rack.parts.section_values("shear_area").any():
        return False
    laws = [law for law in map(rack.parts.law, joints_used(rack)) if law]
    return all(type(law) is Joint and not (law.axial or law.negative or law.only) for law in laws)


def heights_follow_levels(rack: Rack) -> bool:
    """Whether the file gives no heights besides those of its levels and splices."""
    entry = rack.entry
    return not (entry.upright_height or any(o.height or o.upright_height for o in entry.overrides))
