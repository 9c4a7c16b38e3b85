"""A down-aisle rack, resolved to what sits at each position."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import ArrayLike

from fem import InputError, JointLaw, Model, Section
from fem.arrays import Floats, read_only
from fem.errors import located
from fem.model.values import not_negative
from racks.description.beams import Beams
from racks.description.braces import Braces
from racks.description.cross_aisle import CrossAisle
from racks.description.described import Described
from racks.description.schema import RackEntry
from racks.description.uprights import Splice, Uprights

if TYPE_CHECKING:
    from racks.frames.down_aisle import RackFrame


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Rack(Described):
    """The down-aisle frame of a rack. Arrays count bays, levels and uprights from 0.

    `bays` holds widths and `levels` heights above the floor; `entry` is the checked [rack] table.
    """

    entry: RackEntry
    bays: Floats
    levels: Floats
    beams: Beams
    uprights: Uprights
    splices: tuple[Splice, ...]
    braces: Braces
    cross_aisle: CrossAisle | None = None
    reloaded: bool = False

    def __repr__(self) -> str:
        return f"<Rack: {len(self.bays)} bays, {len(self.levels)} levels, {self.units}>"

    @property
    def sway(self) -> float:
        return self.entry.sway

    @property
    def upright_loads(self) -> Floats:
        """(uprights, levels): what the beams of each level put on each upright, if simply supported."""
        left, right = self.beams.reactions
        loads = np.zeros((len(left) + 1, len(self.levels)))
        loads[:-1] += left
        loads[1:] += right
        return loads

    def frame(self) -> Model:
        return self.loaded().model

    def unloaded(self) -> "RackFrame":
        """A new model with no loads, and the maps from positions to its nodes and members."""
        from racks.frames.down_aisle import build

        return build(self)

    def loaded(self) -> "RackFrame":
        """The model that `frame` gives, with the same maps."""
        from racks.frames.building import add_file_loads

        frame = self.unloaded()
        frame.add_beam_loads(self.beams.load)
        if self.sway:
            frame.add_side_loads(self.sway * self.beams.load)
        with located(file=self.file):
            add_file_loads(frame.model, self.contents, self_weight=self.entry.self_weight)
        return frame

    def with_loads(self, loads: ArrayLike) -> Self:
        """The same rack with other beam loads: one for all, one for each level, or (bays, levels)."""
        checked, shape = not_negative("a beam load", loads), self.beams.load.shape
        if np.shape(checked) not in ((), shape[1:], shape, (shape[0], 1)):
            raise InputError(f"beam loads must fit (bays, levels) = {shape}, not {np.shape(checked)}")
        beams = replace(self.beams, load=read_only(checked * self.beams.present))
        rack = replace(self, beams=beams, reloaded=True)
        if self.cross_aisle and self.cross_aisle.entry.level_load is None:
            return replace(rack, cross_aisle=replace(self.cross_aisle, loads=rack.upright_loads.max(0)))
        return rack

    def vary(self, changes: Mapping[str, Any]) -> Self:
        if self.reloaded:
            raise InputError("vary reads the file afresh, which would undo with_loads; call vary first")
        return super().vary(changes)

    def with_parts(
        self, *, sections: Mapping[str, Section] | None = None, joints: Mapping[str, JointLaw] | None = None
    ) -> Self:
        rack = super().with_parts(sections=sections, joints=joints)
        return replace(rack, cross_aisle=self.cross_aisle and replace(self.cross_aisle, parts=rack.parts))
