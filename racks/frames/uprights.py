"""Uprights on a grid of stations: the heights at which any of them has a node."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from fem import Model
from fem.arrays import Flags, Floats, Ints
from fem.model import PINNED, RIGID, finite
from racks.description.damage import SOUND, Damage
from racks.description.fields import merged
from racks.description.parts import RESTING, Parts
from racks.frames.building import Labels, add_members, counted, filled, floor_stiffness, on_floor
from racks.frames.damage import out_of_line, weakened

ABSENT = -1


@dataclass(frozen=True)
class Segments:
    """One item for each piece of upright, drawn upwards. Storey 0 lies below the first level.

    `section` is the file's, which a damaged piece's own is derived from.
    """

    member: Ints
    upright: Ints
    storey: Ints
    bottom: Floats
    top: Floats
    section: Ints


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
        damage: Damage = SOUND,
    ) -> None:
        self.x, self.marks = x, np.array([0.0, *levels.tolist()])
        self.numbers = np.arange(1, len(self.marks)) if numbers is None else numbers
        self.heights = np.array(sorted({*self.marks.tolist(), *tops.tolist(), *others.tolist()}))
        self.damage = damage
        if damage.stretches:
            ends = merged(np.array([each[1:3] for each in damage.stretches]), self.heights, levels)
            self.heights = np.union1d(self.heights, ends)
        self.level_stations = self.station(self.marks)
        # The storey that rises from each station.
        self._storeys = self.marks[1:].searchsorted(self.heights, "right")
        shape, top = (len(x), len(self.heights)), tops[:, None]
        self.used: Flags = self.heights <= top
        if len(self.heights) > len(self.marks):
            self.used &= (self.heights == top) | (self.heights == self.marks[self._storeys])
        for at, each in enumerate(damage.stretches):
            self.used[each.upright, self.station(ends[at])] = True
        self.section: Ints = sections.repeat(shape[1]).reshape(shape)
        self.joint_above, self.joint_below = filled(shape, RIGID), filled(shape, RIGID)
        self.nodes = filled(shape, ABSENT)

    def station(self, heights: Floats) -> Ints:
        """The number of the station at each of these heights."""
        return self.heights.searchsorted(heights)

    def add_to(self, model: Model, bow: float = 0.0, leans: Floats | None = None) -> Segments:
        """Add the first nodes and members of a model.

        `bow` is a half sine towards +x in each storey, as a share of it. `leans` are the uprights' own.
        """
        used = self.used
        upright, station = used.nonzero()
        x, y, level = self.x[upright], self.heights[station], self._storeys[station]
        # Every node but a foot has a piece beneath it.
        (upper,) = station.nonzero()
        lower = upper - 1
        bottom, top = y[lower], y[upper]
        bows: Floats | float = 0.0
        if bow:
            shift, bows = bowed(self.marks, level[lower], bottom, top, bow)
            x[upper] += shift
        sections = own = self.section[used][lower]
        if self.damage or leans is not None:
            leans = np.zeros(len(self.x)) if leans is None else leans.copy()
            for which, lean in self.damage.leans:
                leans[which] += lean
            middle, stretches = (bottom + top) / 2, self.damage.stretches
            foot, half, head = (
                out_of_line(upright[lower], at, leans, stretches) for at in (bottom, middle, top)
            )
            x[upper] += head
            bows = bows + (((foot + head) / 2 - half) / (top - bottom)).round(12)
            own = weakened(model, sections, upright[lower], middle, stretches)
        place = self.numbers, self.marks, upright, level, y
        self.nodes[used] = model.node_names.add_later(len(y), partial(_node_names, *place))
        model.nodes.append(finite("x", x), y, shape=y.shape)
        members = add_members(
            model, partial(_member_names, *place, lower), lower, upper, own,
            self.joint_above[used][lower], self.joint_below[used][upper], bow=bows,
        )  # fmt: skip
        return Segments(members, upright[lower], level[lower], bottom, top, sections)

    def pieces(self, uprights: Flags, station: int, below: bool) -> Ints:
        """The members of these uprights that rise from a station or, if `below`, reach it."""
        members: Ints = self.nodes[uprights, station] - np.flatnonzero(uprights) - below
        return members

    def add_bases(self, model: Model, parts: Parts, bases: Ints, anchors: Ints) -> None:
        """Support each foot on its base, and on the floor and its anchor if it can lift."""
        feet = self.nodes[:, 0]
        if freed := list(self.damage.unanchored):
            # A base's tested stiffness and strength are those of an anchored one.
            bases, anchors = bases.copy(), anchors.copy()
            bases[freed], anchors[freed] = PINNED, RESTING
        if np.count_nonzero(anchors):
            axial = parts.axial_rigidities()[self.section[:, 0]].max()
            anchors = on_floor(model, parts, feet, anchors, floor_stiffness(axial, self.marks[1]))
        model.supports.append(feet, RIGID, anchors, bases, shape=feet.shape)


def bowed(
    marks: Floats, storey: Ints, bottom: Floats, top: Floats, bow: Floats | float
) -> tuple[Floats, Floats]:
    """How far a bow moves the top of each piece, and the piece's own bow. Leading axes are other racks.

    `marks` are the heights of the floor and the levels. Above the last an upright is straight.
    """
    storey = np.minimum(storey, marks.shape[-1] - 2)
    height = np.diff(marks)[..., storey]
    along = (np.array([bottom, (bottom + top) / 2, top]) - marks[..., storey]) / height
    foot, middle, head = np.where(along < 1, bow * height * np.sin(np.pi * along), 0.0)
    return head, ((foot + head) / 2 - middle) / (top - bottom)


def _node_names(numbers: Ints, marks: Floats, upright: Ints, level: Ints, y: Floats) -> Labels:
    """U2L1; those above a level are U2L1.1, U2L1.2, ..."""
    levels = counted("L", int(numbers[-1]) + 1, 0)[np.append(0, numbers)]
    return _on_upright(upright, levels[level], _ranks(y > marks[level]))


def _member_names(numbers: Ints, marks: Floats, upright: Ints, level: Ints, y: Floats, lower: Ints) -> Labels:
    """U2S1; the pieces of a divided storey are U2S1.1, U2S1.2, ..."""
    storeys = counted("S", int(numbers[-1]) + 1)[np.append(numbers - 1, numbers[-1])]
    between = y > marks[level]
    ranks = (_ranks(between)[lower] + 1) * (between[lower] | between[lower + 1])
    return _on_upright(upright[lower], storeys[level[lower]], ranks)


def _ranks(between: Flags) -> Ints:
    """How many nodes up from a level each one is."""
    order = np.arange(len(between))
    ranks: Ints = order - np.maximum.accumulate(np.where(between, 0, order))
    return ranks


def _on_upright(upright: Ints, places: Labels, ranks: Ints) -> Labels:
    names = np.strings.add(counted("U", int(upright[-1]) + 1)[upright], places)
    return np.strings.add(names, np.append("", counted(".", ranks.max()))[ranks]) if ranks.any() else names
