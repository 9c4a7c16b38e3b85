"""The full down-aisle frame of a rack."""

from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from fem import Model
from fem.arrays import Floats, Ints
from fem.errors import located
from fem.model import DEFAULT_CASE, finite
from racks.description.fields import MAX_GRID, require_size
from racks.description.rack import Rack
from racks.description.uprights import UNCHANGED
from racks.frames.building import (
    Labels,
    add_file_loads,
    add_members,
    at_left_end,
    built_once,
    counted,
    filled,
    with_brackets,
)
from racks.frames.damage import with_bows
from racks.frames.uprights import ABSENT, Grid, Segments


@dataclass(frozen=True, eq=False, repr=False)
class RackFrame:
    """A model, and where the rack's parts are in it. An index of -1 means that nothing is there.

    nodes (uprights, levels + 1): the floor first.
    beams (bays, levels): members, drawn from left to right.
    splices (splices, uprights): the member with the joint: at its top if `Splice.below`, else its foot.
    braces: the member of each item of `rack.braces`, drawn upwards.
    """

    rack: Rack
    model: Model
    nodes: Ints
    beams: Ints
    segments: Segments
    splices: Ints
    braces: Ints

    def add_beam_loads(self, loads: ArrayLike, *, case: str = DEFAULT_CASE, uniform: bool = False) -> None:
        """Put a total downward load on each beam, as its pallets lie or, if `uniform`, spread evenly."""
        beams = self.rack.beams
        totals, kinds = filled(self.beams.shape, loads, float), beams.pallet_positions
        for index, positions in enumerate(kinds):
            here = beams.present & (beams.pallets == index) if len(kinds) > 1 else beams.present
            members, total, span = self.beams[here], totals[here], self.spans(*here.nonzero())
            if positions and not uniform:
                at, share = span[:, None] * positions, -total[:, None] / len(positions)
                self.model.add_point_load(members[:, None], at=at, fy=share, case=case)
            else:
                wy, tables = finite("wy", -total / span), self.model.loads
                tables.line.append(tables.case(case), members, 0.0, wy, 0.0, np.inf, shape=wy.shape)

    def spans(self, bay: Ints, level: Ints) -> Floats:
        """Of these beams, between uprights that may lean."""
        return self.model.lengths[self.beams[bay, level]] if self.rack.misshapen else self.rack.bays[bay]

    def add_side_loads(self, forces: ArrayLike, *, case: str = DEFAULT_CASE) -> None:
        """Push each beam in +x with a total force, half at each end."""
        present = self.rack.beams.present
        beams, members = self.beams[present], self.model.members.records
        ends = np.array([members["first"][beams], members["second"][beams]])
        fx, tables = finite("fx", filled(present.shape, forces, float)[present] / 2), self.model.loads
        tables.nodal.append(tables.case(case), ends, fx, 0.0, 0.0, shape=ends.shape)

    def add_own_loads(self) -> None:
        """Add the load case `default`, and the file's loads."""
        rack = self.rack
        self.add_beam_loads(rack.beams.load)
        if rack.sway:
            self.add_side_loads(rack.sway * rack.beams.load)
        with located(file=rack.file):
            add_file_loads(self.model, rack.contents, self_weight=rack.entry.self_weight)


def unloaded(rack: Rack) -> RackFrame:
    """A copy of the frame, which is built once."""
    return RackFrame(rack=rack, **built_once(rack, _build))


def _build(rack: Rack) -> RackFrame:
    model, uprights, beams = rack.parts.new_model(), rack.uprights, rack.beams
    present, splice_heights = beams.present, [splice.height for splice in rack.splices]
    bay, level = present.nonzero()
    heights = beams.height[present]
    others = np.array([*{*heights.tolist(), *splice_heights}.difference(rack.levels.tolist())])
    require_size(len(others) * len(uprights.x), MAX_GRID, "uprights times heights", "rack")
    grid = Grid(
        uprights.x, uprights.height, rack.levels, others, uprights.section, rack.level_numbers, rack.damage
    )
    station = grid.station(heights)
    left, right = (bay, station), (bay + 1, station)
    grid.used[left] = grid.used[right] = True
    splice_stations = grid.station(np.array(splice_heights)).tolist() if rack.splices else []
    for splice, at in zip(rack.splices, splice_stations, strict=True):
        grid.used[splice.uprights, at] = True
        (grid.joint_below if splice.below else grid.joint_above)[splice.uprights, at] = splice.joint
        if splice.section != UNCHANGED:
            grid.section[splice.uprights, at:] = splice.section
    segments = grid.add_to(model, rack.entry.bow, uprights.lean if rack.misshapen else None)
    grid.add_bases(model, rack.parts, uprights.base, uprights.anchor)

    members = filled(present.shape, ABSENT)
    members[present] = add_members(
        model, partial(_names, "B", bay, "L", rack.level_numbers[level]), grid.nodes[left], grid.nodes[right],
        beams.section[present], at_left_end(model, rack.parts, beams.left[present]), beams.right[present],
        offset=rack.entry.connector_offset,
    )  # fmt: skip
    spliced = filled((len(rack.splices), len(uprights.x)), ABSENT)
    for row, (splice, at) in enumerate(zip(rack.splices, splice_stations, strict=True)):
        spliced[row, splice.uprights] = grid.pieces(splice.uprights, at, splice.below)
    nodes = grid.nodes.take(grid.level_stations, 1)
    return RackFrame(rack, model, nodes, members, segments, spliced, _add_braces(model, rack, nodes))


def _names(first: str, bay: Ints, second: str, number: Ints, suffix: Labels | str = "") -> Labels:
    """Such as B2L1, from a bay that counts from 0 and the file's number of a level."""
    bays, levels = counted(first, int(bay.max()) + 1), counted(second, int(number.max()))
    return np.strings.add(np.strings.add(bays[bay], levels[number - 1]), suffix)


def _add_braces(model: Model, rack: Rack, nodes: Ints) -> Ints:
    braces = rack.braces
    if not len(braces):
        return np.empty(0, np.intp)
    bay, storey = braces.bay, braces.storey
    lengths = np.hypot(rack.bays[bay], np.diff(rack.levels, prepend=0.0)[storey])
    sections = with_brackets(model, rack.parts, braces.section, braces.bracket, lengths)
    if rack.damage.braces:
        sections = with_bows(model, rack, braces.names(rack.level_numbers), braces.section, sections)
    return add_members(
        model,
        partial(_names, "X", bay, "S", rack.level_numbers[storey], np.where(braces.rising, "R", "F")),
        nodes[bay + ~braces.rising, storey],
        nodes[bay + braces.rising, storey + 1],
        sections,
        kind=braces.kind,
    )
