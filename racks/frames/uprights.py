"""Uprights on a grid of stations: the heights at which any of them has a node."""

from dataclasses import dataclass

import numpy as np

from fem import Model
from fem.arrays import Flags, Floats, Ints
from fem.model.frame import RIGID
from racks.description.parts import Parts
from racks.frames.building import Labels, counted, on_floor

ABSENT = -1


@dataclass(frozen=True)
class Segments:
    """One item for each piece of upright, drawn upwards. Storey 0 lies below the first level."""

    member: Ints
    upright: Ints
    storey: Ints
    bottom: Floats
    top: Floats


class Grid:
    """Arrays of shape (uprights, stations), to be filled in before `add_to`.

    `used` marks the nodes. `section` and `joint_above` belong to the piece that rises from a node, and
    `joint_below` to the piece that reaches it. `numbers` are those of the levels in names, if not 1, 2, ...
    """

    def __init__(
        self,
        x: Floats,
        tops: Floats,
        levels: Floats,
        others: Floats,
        sections: Ints,
        numbers: Ints | None = None,
    ) -> None:
        self.x, self.marks = x, np.append(0.0, levels)
        self.numbers = np.arange(len(self.marks)) if numbers is None else np.append(0, numbers)
        self.heights = np.unique(np.concatenate([self.marks, tops, others]))
        self.level_stations = self.station(self.marks)
        shape = len(x), len(self.heights)
        self.used: Flags = self.heights == tops[:, None]
        self.used[:, self.level_stations] = self.marks <= tops[:, None]
        self.section: Ints = np.full(shape, sections[:, None])
        self.joint_above: Ints = np.full(shape, RIGID)
        self.joint_below: Ints = np.full(shape, RIGID)
        self.nodes: Ints = np.full(shape, ABSENT)
        self.member_above: Ints = np.full(shape, ABSENT)
        self.member_below: Ints = np.full(shape, ABSENT)

    def station(self, heights: Floats) -> Ints:
        return np.searchsorted(self.heights, heights)

    def add_to(self, model: Model, bow: float = 0.0) -> Segments:
        """Add the nodes and members. `bow` is a half sine towards +x in each storey, as a share of it."""
        upright, station = np.nonzero(self.used)
        y = self.heights[station]
        level = (np.searchsorted(self.marks, self.heights, side="right") - 1)[station]
        lower = np.flatnonzero(upright[1:] == upright[:-1])
        upper = lower + 1
        node_names, member_names = self._names(upright, level, y > self.marks[level], lower)
        x, bows = self.x[upright], np.zeros(len(lower))
        if bow:
            offset, middle = self._bowed(y, bow), self._bowed((y[lower] + y[upper]) / 2, bow)
            x, bows = x + offset, ((offset[lower] + offset[upper]) / 2 - middle) / (y[upper] - y[lower])
        nodes = self.nodes[self.used] = model.add_node(node_names, x, y)
        foot, head = (upright[lower], station[lower]), (upright[upper], station[upper])
        members = self.member_above[foot] = self.member_below[head] = model.add_member(
            member_names, nodes[lower], nodes[upper], self.section[foot],
            start=self.joint_above[foot], end=self.joint_below[head], bow=bows,
        )  # fmt: skip
        return Segments(members, upright[lower], level[lower], y[lower], y[upper])

    def add_bases(self, model: Model, parts: Parts, bases: Ints, anchors: Ints) -> None:
        if anchors.any():
            axial = parts.axial_rigidities()[self.section[:, 0]].max()
            anchors = on_floor(model, parts, self.nodes[:, 0], anchors, axial / self.marks[1])
        model.add_support(self.nodes[:, 0], x="fixed", y=anchors, rotation=bases)

    def _names(self, upright: Ints, level: Ints, between: Flags, lower: Ints) -> tuple[Labels, Labels]:
        """U2L1 and U2S1; nodes above a level are U2L1.1, ..., and the pieces of a storey U2S2.1, ..."""
        prefix, count = counted("U", len(self.x))[upright], int(self.numbers[-1]) + 1
        storeys = np.append(self.numbers[1:], count)
        nodes = np.strings.add(prefix, counted("L", count, 0)[self.numbers[level]])
        members = np.strings.add(prefix[lower], counted("S", count)[storeys[level[lower]] - 1])
        if between.any():
            order = np.arange(len(level))
            rank = order - np.maximum.accumulate(np.where(between, 0, order))
            suffix = np.append("", counted(".", rank.max() + 1))
            split = between[lower] | between[lower + 1]
            return np.strings.add(nodes, suffix[rank]), np.strings.add(
                members, suffix[(rank[lower] + 1) * split]
            )
        return nodes, members

    def _bowed(self, y: Floats, bow: float) -> Floats:
        storey = np.minimum(np.searchsorted(self.marks, y, side="right"), len(self.marks) - 1) - 1
        height = np.diff(self.marks)[storey]
        along = (y - self.marks[storey]) / height
        return np.where(along < 1, bow * height * np.sin(np.pi * along), 0.0)
