"""The full down-aisle frame of a rack."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fem import Model
from fem.arrays import Ints
from fem.errors import located
from fem.model.loads import DEFAULT_CASE
from racks.description.fields import MAX_GRID, require_size
from racks.description.rack import Rack
from racks.description.uprights import UNCHANGED
from racks.frames.building import Labels, add_file_loads, at_left_end, built_once, counted, with_brackets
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
        beams, shape = self.rack.beams, self.beams.shape
        totals, spans = np.full(shape, loads), np.full(shape, self.rack.bays[:, None])
        for index, positions in enumerate(beams.pallet_positions):
            here = beams.present & (beams.pallets == index)
            members, total, span = self.beams[here], totals[here], spans[here]
            if positions and not uniform:
                at, share = span[:, None] * positions, -total[:, None] / len(positions)
                self.model.add_point_load(members[:, None], at=at, fy=share, case=case)
            else:
                self.model.add_line_load(members, wy=-total / span, case=case)

    def add_side_loads(self, forces: ArrayLike, *, case: str = DEFAULT_CASE) -> None:
        """Push each beam in +x with a total force, half at each end."""
        present, members = self.rack.beams.present, self.model.members
        ends = np.array([members[end][self.beams[present]] for end in ("first", "second")])
        self.model.add_node_load(ends, fx=np.full(present.shape, forces)[present] / 2, case=case)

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
    splice_heights = np.array([splice.height for splice in rack.splices])
    others = np.append(beams.height[beams.height != rack.levels], splice_heights)
    if len(others) * len(uprights.x) > MAX_GRID:
        require_size(len(np.unique(others)) * len(uprights.x), MAX_GRID, "uprights times heights", "rack")
    grid = Grid(uprights.x, uprights.height, rack.levels, others, uprights.section, rack.level_numbers)
    bay, level = np.nonzero(beams.present)
    station = grid.station(beams.height[beams.present])
    grid.used[bay, station] = grid.used[bay + 1, station] = True
    splice_stations = grid.station(splice_heights)
    for splice, at in zip(rack.splices, splice_stations, strict=True):
        grid.used[splice.uprights, at] = True
        (grid.joint_below if splice.below else grid.joint_above)[splice.uprights, at] = splice.joint
        if splice.section != UNCHANGED:
            grid.section[splice.uprights, at:] = splice.section
    segments = grid.add_to(model, rack.entry.bow)
    grid.add_bases(model, rack.parts, uprights.base, uprights.anchor)

    members, offset = np.full(beams.present.shape, ABSENT), rack.entry.connector_offset
    members[beams.present] = model.add_member(
        _names(rack, "B", bay, "L", level),
        grid.nodes[bay, station], grid.nodes[bay + 1, station], beams.section[beams.present],
        start=at_left_end(model, rack.parts, beams.left[beams.present]), end=beams.right[beams.present],
        start_offset=offset, end_offset=offset,
    )  # fmt: skip
    spliced = np.full((len(rack.splices), len(uprights.x)), ABSENT)
    for row, splice, at in zip(spliced, rack.splices, splice_stations, strict=True):
        row[splice.uprights] = (grid.member_below if splice.below else grid.member_above)[splice.uprights, at]
    nodes = grid.nodes[:, grid.level_stations]
    return RackFrame(rack, model, nodes, members, segments, spliced, _add_braces(model, rack, nodes))


def _names(rack: Rack, first: str, bay: Ints, second: str, level: Ints) -> Labels:
    levels = counted(second, len(rack.entry.levels))[rack.level_numbers - 1]
    return np.strings.add(counted(first, len(rack.bays))[bay], levels[level])


def _add_braces(model: Model, rack: Rack, nodes: Ints) -> Ints:
    """X2S1R rises to the right in bay 2, storey 1, and X2S1F falls."""
    braces = rack.braces
    if not len(braces):
        return np.empty(0, np.intp)
    bay, storey = braces.bay, braces.storey
    panels = _names(rack, "X", bay, "S", storey)
    lengths = np.hypot(rack.bays[bay], np.diff(rack.levels, prepend=0.0)[storey])
    return model.add_member(
        np.strings.add(panels, np.where(braces.rising, "R", "F")),
        nodes[bay + ~braces.rising, storey],
        nodes[bay + braces.rising, storey + 1],
        with_brackets(model, rack.parts, braces.section, braces.bracket, lengths),
        kind=braces.kind,
    )
