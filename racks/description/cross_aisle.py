"""A cross-aisle frame: two braced uprights, alone or back to back with a second pair."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from fem import InputError, Model
from fem.arrays import Floats
from racks.description import bracing_patterns
from racks.description.described import Described
from racks.description.fields import MAX_GATES, NEARNESS, require_size
from racks.description.parts import Parts
from racks.description.schema import CrossAisleEntry

if TYPE_CHECKING:
    from racks.frames.cross_aisle import CrossAisleFrame


@dataclass(frozen=True, init=False, eq=False, repr=False, kw_only=True)
class CrossAisle(Described):
    """A cross-aisle frame, as an immutable value. Build one with the keys of a rack file, as a `Rack` is.

    `loads` is the load on each upright at each of `levels`; `entry` is the checked table. If it
    `follows_rack`, its levels are the down-aisle rack's, each at the height of its highest beam. In a damaged
    rack the frames differ, and this is the one `at_upright`, counted from 0.
    """

    TABLE = PLANE = "cross_aisle"

    entry: CrossAisleEntry
    loads: Floats
    follows_rack: bool
    at_upright: int | None

    def __repr__(self) -> str:
        return f"<CrossAisle: {self.entry.bracing} bracing, {len(self.levels)} levels, {self.units}>"

    @property
    def sway(self) -> float:
        """The side load, as a share of `loads`."""
        return self.entry.sway

    @property
    def owns_file_loads(self) -> bool:
        """In a file with both planes, [[loads]] belong to the down-aisle rack."""
        return self.contents.rack is None

    @property
    def height(self) -> float:
        """The top of the uprights: as given, or the highest level, gate or row spacer."""
        entry = self.entry
        braced = entry.first_brace + (entry.gates or 0) * entry.gate
        spacer = entry.back_to_back.heights[-1] if entry.back_to_back else 0.0
        return entry.upright_height or max(float(self.levels[-1]), braced, spacer)

    @property
    def gates(self) -> int:
        """As given, or as many as fit."""
        return self.entry.gates or int((self.height - self.entry.first_brace) / self.entry.gate + 1e-6)

    @property
    def area_factor(self) -> float:
        """The tested shear stiffness over the theoretical, at most 1: it scales the braces' area."""
        if self.entry.shear_stiffness is None:
            return 1.0
        return min(1.0, self.entry.shear_stiffness / self.gross_shear_stiffness(self.entry.tested_width))

    @property
    def shear_stiffness(self) -> float:
        """Shear force per shear angle of one frame, with the reduced braces."""
        return self.area_factor * self.gross_shear_stiffness()

    def gross_shear_stiffness(self, width: float | None = None) -> float:
        """The same with the braces' whole area, and at another `width` if given."""
        entry = self.entry
        brace = self.parts.sections[self.parts.section_names[self.part("brace")]]
        rise = bracing_patterns.diagonal_rise(entry.bracing, entry.gate, entry.inset)
        # Of two crossed ties only one is taut.
        pattern = "Z" if entry.kind == "tension" else entry.bracing
        return bracing_patterns.shear_stiffness(pattern, width or entry.width, rise, brace.E * brace.A)

    def part(self, key: str) -> int:
        """The number of the section or joint that "upright", "brace", "base" or "uplift" names."""
        name, place = getattr(self.entry, key), f"cross_aisle.{key}"
        if key in ("upright", "brace"):
            return self.parts.section(name, place, bends=key == "upright")
        return self.parts.joint(name, place) if key == "base" else self.parts.anchor(name, place)

    def frame(self) -> Model:
        """A new model with the frame's own load case, `default`, and any that the file adds."""
        return self.loaded().model

    def unloaded(self) -> "CrossAisleFrame":
        """A new model with no loads, and the maps from positions to its nodes and members."""
        from racks.frames.cross_aisle import unloaded

        return unloaded(self)

    def loaded(self) -> "CrossAisleFrame":
        """The model that `frame` gives, with the same maps."""
        frame = self.unloaded()
        frame.add_own_loads(self)
        return frame


def spacer_parts(entry: CrossAisleEntry, parts: Parts) -> tuple[int, int]:
    """The section and the end joint of the row spacers."""
    assert entry.back_to_back
    joint = parts.joint(entry.back_to_back.joint, "cross_aisle.back_to_back.joint")
    bends = parts.joint_names[joint] != "pinned"
    return parts.section(entry.back_to_back.spacer, "cross_aisle.back_to_back.spacer", bends=bends), joint


def check_cross_aisle(frame: CrossAisle) -> None:
    entry = frame.entry
    for key in ("upright", "brace", "base", "uplift"):
        frame.part(key)
    if entry.back_to_back:
        spacer_parts(entry, frame.parts)
    if entry.kind == "tension" and entry.bracing != "X":
        raise InputError('only X bracing works in tension alone; use kind = "truss"', "cross_aisle.kind")
    if entry.tested_width and not entry.shear_stiffness:
        raise InputError("it needs the shear_stiffness measured at that width", "cross_aisle.tested_width")
    if bracing_patterns.diagonal_rise(entry.bracing, entry.gate, entry.inset) < 0.1 * entry.gate:
        raise InputError("it leaves the diagonals no slope; reduce it", "cross_aisle.inset")
    if frame.gates < 1:
        cause = f"no gate fits between first_brace and the top at {frame.height:g}; shorten it"
        raise InputError(cause, "cross_aisle.gate")
    require_size(frame.gates, MAX_GATES, "gates", "cross_aisle.gate")
    tops = {
        "the top level": frame.levels[-1],
        "the top of the bracing": entry.first_brace + frame.gates * entry.gate,
        "the top row spacer": entry.back_to_back.heights[-1] if entry.back_to_back else 0.0,
    }
    for what, top in tops.items():
        if top > frame.height + NEARNESS * np.diff(frame.levels, prepend=0.0)[-1]:
            raise InputError(f"it is below {what}, at {top:g}; raise it", "cross_aisle.upright_height")
