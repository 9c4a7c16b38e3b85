"""The single column's moments: the sway analysis, plus a linear no-sway analysis of each upright.

After Beale & Godley (2002), eqs. 11 to 13. The second part takes the beams' out-of-balance end moments,
so it carries a pattern load, and the gravity moments of the end uprights.
"""

from dataclasses import dataclass

import numpy as np

from fem.arrays import Flags, Floats, Ints
from racks.description.rack import Rack
from racks.methods.column import SOFTEST, STIFFEST, Column, ColumnResponse
from racks.methods.single_column import beam_weights


@dataclass(frozen=True)
class Moments:
    """Sizes: the largest in each `upright` (uprights, storeys), at each `base` (uprights,), and in the
    `connector` that carries more (bays, levels)."""

    upright: Floats
    base: Floats
    connector: Floats

    @classmethod
    def largest(cls, level: Flags, foot: Floats, head: Floats, left: Floats, right: Floats) -> "Moments":
        """From the moments at the ends of the links, some of which end at a `level`, and of the beams."""
        starts = np.flatnonzero(np.append(True, level[:-1]))
        upright = np.maximum.reduceat(np.maximum(np.abs(foot), np.abs(head)), starts, axis=1)
        return cls(upright, np.abs(foot[:, 0]), np.maximum(np.abs(left), np.abs(right)))


def superposed_moments(rack: Rack, column: Column, swayed: ColumnResponse) -> Moments:
    """`column` is the rack's, and `swayed` its second-order response."""
    share = len(rack.bays) / (len(rack.bays) + 1)
    beams, storeys = BeamEnds(rack), HeldUpright(rack, column, share)
    left, right = beams.hogging(0.0, 0.0) + beams.total * rack.entry.connector_offset / 2
    unbalanced = at_uprights(-left, right, floor=0.0)
    left, right = beams.hogging(1.0, -1.0, loaded=False)
    restraint = at_uprights(left, right, floor=share * column.base[0])
    rotation = storeys.rotations(restraint, unbalanced)
    foot, head = storeys.link_moments(rotation)
    foot, head = foot + share * swayed.foot_moment, head + share * swayed.head_moment

    level = column.level[0]
    clear = beams.clear / rack.bays[:, None]
    from_sway = (column.restraint * swayed.rotation)[0, level] / 2 * clear
    left, right = beams.hogging(rotation[:-1, 1:], rotation[1:, 1:])
    return Moments.largest(level, foot, head, left + from_sway, right - from_sway)


def at_uprights(from_left_ends: Floats, from_right_ends: Floats, floor: float) -> Floats:
    """(uprights, levels + 1): the sum over the beams that meet at each joint."""
    total = np.zeros(np.add(from_left_ends.shape, 1))
    total[:, 0] = min(floor, STIFFEST)
    total[:-1, 1:] += from_left_ends
    total[1:, 1:] += from_right_ends
    return total


class BeamEnds:
    """Each beam between its connectors, by the flexibility method."""

    def __init__(self, rack: Rack) -> None:
        beams, span, offset = rack.beams, rack.bays[:, None], rack.entry.connector_offset
        rigidity = rack.parts.rigidities()[beams.section]
        joints = 1 / np.maximum(rack.parts.stiffnesses(), SOFTEST)
        self.clear = span - 2 * offset
        self.far = self.clear / (6 * rigidity)
        self.near = 2 * self.far + joints[np.stack([beams.left, beams.right])]
        weight = beam_weights(rack)
        self.total = beams.load + weight
        # The end slopes of the simply supported beam, in units of l²/6EI.
        spread = np.broadcast_to(self.clear / span / 4, (2, *weight.shape))
        slopes = weight * spread
        for index, positions in enumerate(beams.pallet_positions):
            at = np.clip((span * positions - offset) / self.clear, 0, 1)
            points = (at * (1 - at) * np.stack([2 - at, 1 + at])).sum(-1, keepdims=True)
            slopes += (
                beams.load * (beams.pallets == index) * (points / len(positions) if positions else spread)
            )
        self.slopes = slopes * self.clear * self.far

    def hogging(self, left: Floats | float, right: Floats | float, *, loaded: bool = True) -> Floats:
        """(2, bays, levels): the moments in the connectors when the uprights turn anticlockwise so far."""
        first, second = self.slopes[0] * loaded + left, self.slopes[1] * loaded - right
        moments = [self.near[1] * first - self.far * second, self.near[0] * second - self.far * first]
        return np.stack(moments) / (self.near[0] * self.near[1] - self.far**2)


class HeldUpright:
    """One upright with its ends held in line and no axial force, splices and section changes included."""

    def __init__(self, rack: Rack, column: Column, share: float) -> None:
        length, level = column.length[0], column.level[0]
        self.storey: Ints = np.cumsum(level) - level
        marks = np.append(0.0, rack.levels)
        height = np.diff(marks)[self.storey]
        self.head = np.where(level, 1.0, (np.cumsum(length) - marks[self.storey]) / height)
        self.foot = np.where(np.append(True, level[:-1]), 0.0, np.roll(self.head, 1))
        # Flexibility gathered at points: each link's splice and its two Gauss points.
        at = self.foot + (self.head - self.foot) * np.array([[0.0], [0.5 - 12**-0.5], [0.5 + 12**-0.5]])
        bending = length / column.rigidity[0] / 2
        weight = np.stack([1 / np.maximum(column.splice[0], SOFTEST), bending, bending]) / share
        in_storeys = (self.storey == storey for storey in range(len(rack.levels)))
        self.stiffness = np.array(
            [_inverse(at[:, own].ravel(), weight[:, own].ravel()) for own in in_storeys]
        ).T

    def rotations(self, restraint: Floats, moments: Floats) -> Floats:
        """(uprights, levels + 1): the joints' rotations, by elimination from the floor up."""
        lower, across, upper = self.stiffness
        diagonal, rotation = restraint + np.append(lower, 0.0) + np.append(0.0, upper), moments.copy()
        for i, coupling in enumerate(across):
            diagonal[:, i + 1] -= coupling**2 / diagonal[:, i]
            rotation[:, i + 1] -= coupling / diagonal[:, i] * rotation[:, i]
        rotation[:, -1] /= diagonal[:, -1]
        for i in reversed(range(len(across))):
            rotation[:, i] = (rotation[:, i] - across[i] * rotation[:, i + 1]) / diagonal[:, i]
        return rotation

    def link_moments(self, rotation: Floats) -> tuple[Floats, Floats]:
        """(uprights, links): the moments on each link's foot and head."""
        lower, across, upper = self.stiffness
        below, above = rotation[:, :-1], rotation[:, 1:]
        foot = (lower * below + across * above)[:, self.storey]
        head = (across * below + upper * above)[:, self.storey]
        return foot * (1 - self.foot) - head * self.foot, head * self.head - foot * (1 - self.head)


def _inverse(at: Floats, weight: Floats) -> Floats:
    """A storey's stiffness terms; 4EI/L, 2EI/L, 4EI/L if it is plain.

    The determinant is summed by pairs, so that a pinned splice cancels nothing.
    """
    determinant = (np.outer(weight, weight) * np.subtract.outer(at, at) ** 2).sum() / 2
    terms: Floats = np.array([at**2, at * (1 - at), (1 - at) ** 2]) @ weight / determinant
    return terms
