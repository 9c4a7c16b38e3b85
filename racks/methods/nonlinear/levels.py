"""What restrains the column at each level: beams between their two real connectors, under their load.

A level has the column's clockwise slope, and unknowns of its own that no other level shares: how much further
the end uprights turn, and the rotation of each connector. One inner bay stands for them all.
"""

import numpy as np

from fem.arrays import Floats, Ints
from racks.description.rack import Rack
from racks.methods.column import STIFFEST, Column
from racks.methods.single_column import links_of
from racks.methods.superposition import BeamEnds, HeldUpright, at_uprights


class Levels:
    """Per bay, the energy of all but the connectors is ½ qᵀ`stiffness` q + λ `preload`·q at each level.

    q is the slope; how far the end uprights turn inwards, and together against the inner ones; and from its
    item `first` on, the hogging rotations of the connectors. Their `joints` (levels, ends) each count for a
    `share` of one bay's. `kind` says which beam stands for each bay.
    """

    def __init__(self, rack: Rack, column: Column) -> None:
        self.rack, self.column, count = rack, column, len(rack.bays)
        self.beams, self.upright = BeamEnds(rack), HeldUpright(rack, column, count / (count + 1))
        self.kind: Ints = np.minimum(np.arange(count), 1)
        self.kind[-1] = min(count - 1, 2)
        _, bays, alike = np.unique(self.kind, return_index=True, return_counts=True)
        self.share = np.repeat(alike / count, 2)
        self.joints: Ints = _by_end(np.stack([rack.beams.left, rack.beams.right])[:, bays])

        # The anticlockwise rotation of each upright, and then the hogging of each beam, from q.
        turns = np.zeros((count + 1, min(count + 1, 3)))
        turns[:, 0], turns[[0, -1], 1] = -1, (-1, 1)
        turns[:, 2:], turns[[0, -1], 2:] = -2 / max(count - 1, 1), 1
        self.first = turns.shape[1]
        tilt = rack.entry.connector_offset / self.beams.clear[bays] * (turns[bays] + turns[bays + 1])
        hogging = np.stack([turns[bays] + tilt, -turns[bays + 1] - tilt], 1).reshape(2 * len(bays), -1)
        bent = np.hstack([hogging, -np.eye(len(hogging))])
        unit = np.kron(np.diag(alike / count), np.array([[2, -1], [-1, 2]]) / 3)
        rigidity = 1 / self.beams.far[0]
        self.stiffness = rigidity[:, None, None] * (bent.T @ unit @ bent)
        own = np.arange(1, self.first)
        self.stiffness[:, own, own] += (turns[:, own] ** 2).sum(0) / count / self._flexibility()[:, None]
        slopes = self.beams.slopes + self._settlement()
        self.preload = rigidity[:, None] * (_by_end(slopes[:, bays]) @ unit @ bent)
        self.preload[:, 1] -= self.beams.total[0] * rack.entry.connector_offset / count

    def _flexibility(self) -> Floats:
        """(levels,): how far an upright that is held in line turns, under a unit moment at every level."""
        count, levels = self.rack.beams.load.shape
        restraint, moments = np.zeros((2, 1, levels + 1))
        restraint[0, 0], moments[0, 1:] = min(self.column.base[0] * count / (count + 1), STIFFEST), 1.0
        turn = self.upright.rotations(restraint, moments)[0, 1:]
        # Beside a pinned splice it is unbounded, and beside a very short storey it can be negative.
        plain = float((np.diff(self.rack.levels, prepend=0.0).max() / self.column.rigidity).max())
        return turn.clip(1e-3 * min(turn.max(), plain), 1e6 * plain)

    def _settlement(self) -> Floats:
        """(2, bays, levels): the hogging that comes of the end uprights' shortening half as much."""
        column, links = self.column, links_of(self.rack)
        strain = column.compression[0] / self.rack.parts.axial_rigidities()[links.section]
        height = np.zeros((len(self.rack.bays) + 1, len(self.rack.levels)))
        height[[0, -1]] = np.cumsum(strain * column.length[0])[links.level] / 2
        chord = np.diff(height, axis=0) / self.beams.clear
        return np.stack([-chord, chord])

    def unbalanced(self, hogging: Floats, factor: float) -> tuple[Floats, Floats]:
        """From the connectors' moments (levels, ends): those of every beam (2, bays, levels), and what each
        upright takes (uprights, levels + 1) beyond its share of the column's."""
        ends = hogging.reshape(len(hogging), -1, 2).T[:, self.kind]
        shear = (ends[0] - ends[1]) / self.beams.clear
        offset, half = self.rack.entry.connector_offset, factor * self.beams.total / 2
        moments = at_uprights(-ends[0] - offset * (half + shear), ends[1] + offset * (half - shear), 0.0)
        return ends, moments - moments.mean(0)


def _by_end(values: np.ndarray) -> np.ndarray:
    """(levels, ends) from (2, beams, levels): the left and right ends of each beam in turn."""
    return values.T.reshape(values.shape[2], -1)
