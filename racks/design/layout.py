"""The places of a rack that are checked, with the design data at each."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from fem.arrays import Flags, Floats, Ints
from fem.errors import InputError
from fem.model import SYSTEMS
from racks.description.design_schema import BaseData, BeamData, ConnectorData, UprightData
from racks.description.rack import Rack
from racks.design.bracing import BRACED_DRIFT, braced_drift
from racks.design.damage import Derating, uprights_served
from racks.design.formulae import LoadShape, load_shape
from racks.design.part_data import PartData
from racks.design.ratios import Found, Places
from racks.design.section_data import with_section_data


class Layout:
    """Flat lists of places: `pieces` of upright, `beams`, their `ends` (all left, then all right), `feet`.

    `frames` marks the uprights that the cross-aisle frame stands for. `derated` applies any damage to checks.
    """

    def __init__(self, rack: Rack) -> None:
        self.rack, self.frame = rack, rack.unloaded()
        design, self.supplied = with_section_data(rack)
        self.design = design
        parts, present, segments = rack.parts, rack.beams.present, self.frame.segments
        sections, joints = parts.section_names, parts.joint_names
        self.bay, self.level = np.nonzero(present)
        self.span = rack.bays[self.bay]
        self.lowest: Ints = np.flatnonzero(segments.bottom == 0)

        ends = np.append(rack.beams.left[present], rack.beams.right[present])
        self.upright_data = PartData("uprights", design.uprights, UprightData, sections, segments.section)
        self.beam_data = PartData("beams", design.beams, BeamData, sections, rack.beams.section[present])
        self.connector_data = PartData("connectors", design.connectors, ConnectorData, joints, ends)
        self.base_data = PartData("bases", design.bases, BaseData, joints, rack.uprights.base)
        self._require_within_gross_area()

        members = self.frame.beams[present]
        beams, feet = np.argsort(-self.bay, kind="stable"), np.arange(len(self.lowest))[::-1]
        self.pieces = Places(
            segments.member, self._piece, opposite=np.argsort(-segments.upright, kind="stable")
        )
        self.beams = Places(members, self._beam, opposite=beams)
        self.ends = Places(
            np.append(members, members), self._end, opposite=np.append(beams + len(beams), beams)
        )
        self.feet = Places(
            segments.member[self.lowest], lambda at: f"base of upright {at + 1}", opposite=feet
        )
        # What carries no beam does nothing to even out the imperfection.
        self.levels, self.uprights = int(present.any(0).sum()), len(np.union1d(self.bay, self.bay + 1))
        self.frames = uprights_served(rack)
        self.derated: Callable[[Found], Found] = Derating(self) if rack.contents.damage else iter

    @cached_property
    def fully_braced(self) -> bool:
        """Whether spine bracing holds every storey stiffly, in both directions."""
        return braced_drift(self.rack) <= BRACED_DRIFT

    @property
    def has_floor_data(self) -> bool:
        """Whether any base has a resistance that only the checks of the floor and the anchors use."""
        return any(
            each.shear or each.bearing or each.bearing_stress for each in self.base_data.entries.values()
        )

    @cached_property
    def end_points(self) -> tuple[Ints, Floats]:
        """(ends,): the upright and the height of each connector."""
        heights = self.rack.beams.height[self.bay, self.level]
        return np.append(self.bay, self.bay + 1), np.append(heights, heights)

    @cached_property
    def end_pieces(self) -> Ints:
        """(ends,): the piece of upright just below each connector."""
        return self.piece_at(*self.end_points)

    def piece_at(self, upright: Ints, height: Floats) -> Ints:
        """The piece that reaches up to a height, or past it."""
        segments, reach = self.frame.segments, 2 * self.rack.uprights.height.max()
        return np.searchsorted(segments.upright * reach + segments.top, upright * reach + height)

    @cached_property
    def _held(self) -> Flags:
        """(pieces,): whether a beam holds its top."""
        return np.isin(np.arange(len(self.pieces.members)), self.end_pieces)

    @cached_property
    def length_of_piece(self) -> Ints:
        """(pieces,): the number of the length of upright, between two beams, that it is part of."""
        return np.cumsum(np.append(True, self._held[:-1]) | (self.frame.segments.bottom == 0)) - 1

    @cached_property
    def system_length(self) -> Floats:
        """(pieces,): between the beams that hold its upright; twice the overhang above the last."""
        segments, own = self.frame.segments, self.length_of_piece
        first, last = np.searchsorted(own, own), np.searchsorted(own, own, "right") - 1
        return (segments.top[last] - segments.bottom[first]) * np.where(self._held[last], 1, 2)

    @cached_property
    def shapes(self) -> LoadShape:
        """The shape of the load, as arrays of (beams,)."""
        beams = self.rack.beams
        each = np.array([load_shape(tuple(positions)) for positions in beams.pallet_positions])
        return LoadShape(*each[beams.pallets[self.bay, self.level]].T)

    @cached_property
    def left_share(self) -> Floats:
        """(bays, levels): the share of a beam's load that its left end takes, if simply supported."""
        beams = self.rack.beams
        shares = [1 - sum(at) / len(at) if at else 0.5 for at in beams.pallet_positions]
        return np.array(shares)[beams.pallets]

    def weights(self, data: PartData) -> Floats:
        """Each place's own weight per length, if the rack counts it."""
        gravity = SYSTEMS[self.rack.units].gravity * self.rack.entry.self_weight
        return self.section_values("mass", data) * gravity

    def section_values(self, key: str, data: PartData) -> Floats:
        """One property of the section at each place."""
        return self.rack.parts.section_values(key)[data.parts]

    def computed(self, key: str) -> Flags:
        """(pieces,): where a key of the uprights' data comes from the section, and not from [design]."""
        data = self.upright_data
        return np.array([key in self.supplied.get(("uprights", name), ()) for name in data.names])[data.parts]

    def carried(self, on_pieces: Floats) -> Floats:
        """(..., pieces): the sum of what is put on each piece and on those above it."""
        total = np.cumsum(on_pieces, axis=-1)
        carried: Floats = total[..., self._topmost] - total + on_pieces
        return carried

    @cached_property
    def _topmost(self) -> Ints:
        upright = self.frame.segments.upright
        return np.searchsorted(upright, upright, side="right") - 1

    def _require_within_gross_area(self) -> None:
        data, sections = self.upright_data, self.rack.parts.sections
        for part, entry in data.entries.items():
            section = sections[data.names[part]]
            gross = max(section.A, section.geometry.gross.A) if section.geometry else section.A
            for key in ("effective_area", "net_area"):
                if (getattr(entry, key) or 0.0) > 1.001 * gross:
                    raise InputError(f"it exceeds the section's area, {gross:g}", f"{data.place(part)}.{key}")

    def _piece(self, at: int) -> str:
        segments = self.frame.segments
        storey, levels = segments.storey[at], self.rack.levels
        where = f"upright {segments.upright[at] + 1}, "
        if storey >= len(levels):
            return where + "above the top level"
        whole = segments.top[at] == levels[storey] and segments.bottom[at] == np.append(0, levels)[storey]
        return f"{where}storey {self.rack.level_numbers[storey]}" + (
            "" if whole else f", from {segments.bottom[at]:g}"
        )

    def _beam(self, at: int) -> str:
        return f"bay {self.bay[at] + 1}, level {self.rack.level_numbers[self.level[at]]}"

    def _end(self, at: int) -> str:
        end, beam = divmod(at, len(self.bay))
        return f"{self._beam(beam)}, {'right' if end else 'left'} end"
