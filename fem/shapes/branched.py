"""An open wall that branches, such as a tee, drawn by going back along walls that are already there."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from math import inf

import numpy as np

from fem.arrays import Floats
from fem.errors import InputError
from fem.shapes.centreline import FINE_FACETS, ROUNDING, Centreline, Strips, Thinning, Wall

Point = tuple[float, float]


@dataclass(frozen=True)
class Branched(Centreline):
    """`limbs` meet at square junctions. Each but the first starts where an earlier one ends."""

    limbs: Sequence[Centreline] = ()

    def check(self) -> None:
        if self.holes:
            raise InputError("holes need a centreline that does not branch")
        for limb in (*self.limbs, *self._trimmed()):
            limb.check()
        self._check_clearance()

    def strips(self, thinning: Thinning, facets: int, widest: float = inf, least: int = 1) -> Strips:
        nodes, folds, count = [np.array(self.limbs[0].points[:1])], [np.zeros(1, bool)], 1
        starts, reached = [], {self.limbs[0].points[0]: 0}
        for limb in self.limbs:
            own = limb.strips(thinning, facets, widest, least)
            nodes, folds = [*nodes, own.nodes[1:]], [*folds, own.folds[1:]]
            starts += [reached[limb.points[0]], *range(count, count + len(own.ends) - 1)]
            count += len(own.ends)
            reached[limb.points[-1]] = count - 1
        ends = np.column_stack([starts, np.arange(1, count)])
        held = np.concatenate(folds) | (np.bincount(starts, minlength=count) > 1)
        return Strips(np.concatenate(nodes), ends, np.full(len(ends), float(self.thickness)), held)

    def cells(self, strips: Strips) -> Floats:
        """Those of the limbs, since the strips overlap at the junctions."""
        return np.concatenate([limb.cells(limb.strips("gross", FINE_FACETS)) for limb in self._trimmed()])

    def _trimmed(self) -> list[Centreline]:
        """At each junction the two limbs most in line run through, and the others start at their face."""
        lines = [np.array(limb.points) @ [1, 1j] for limb in self.limbs]
        for junction in dict.fromkeys(limb.points[0] for limb in self.limbs[1:]):
            meeting = [
                lines[at][::way] for at, limb in enumerate(self.limbs) for way in (1, -1)
                if limb.points[::way][0] == junction
            ]  # fmt: skip
            runs = np.array([line[1] - line[0] for line in meeting])
            ways = runs / abs(runs)
            through = np.unravel_index((ways[:, None] / ways).real.argmin(), (len(ways),) * 2)
            along = ways[through[0]] - ways[through[1]]
            for at in set(range(len(ways))) - set(through):
                gap = self.thickness / 2 / max(abs((ways[at] / along).imag * abs(along)), 0.5)
                meeting[at][0] += ways[at] * min(gap, (1 - 1e-6) * abs(runs[at]))
        return [
            replace(limb, points=list(zip(line.real, line.imag, strict=True)))
            for limb, line in zip(self.limbs, lines, strict=True)
        ]


def branched(
    points: Sequence[Point], walls: Sequence[Wall], thickness: float, radius: float
) -> Centreline | None:
    """The tree of these walls; None unless one goes back along another."""
    places = np.array(points) @ [1, 1j]
    neighbours: dict[Point, dict[Point, Wall]] = {point: {} for point in points}
    retraced = False
    for wall, (start, end) in zip(walls, pairwise(places), strict=True):
        if start == end:
            return None
        # A wall is cut at every point that lies on it.
        shares = (places - start) / (end - start)
        on = np.flatnonzero((abs(shares.imag) < ROUNDING) & (abs(shares.real - 0.5) < 0.5 + ROUNDING))
        for one, other in pairwise(dict.fromkeys(points[at] for at in on[np.argsort(shares.real[on])])):
            retraced |= other in neighbours[one]
            neighbours[one][other] = neighbours[other][one] = neighbours[one].get(other, wall)
    if not retraced:
        return None
    if sum(map(len, neighbours.values())) > 2 * (len(neighbours) - 1):
        raise InputError("points that go back along a wall make a branch, so they cannot also close a loop")
    root = next(point for point, near in neighbours.items() if len(near) == 1)
    limbs, waiting = [], [[root, *neighbours[root]]]
    while waiting:
        line = waiting.pop()
        while len(onward := [each for each in neighbours[line[-1]] if each != line[-2]]) == 1:
            line += onward
        limbs.append(Centreline(line, [neighbours[a][b] for a, b in pairwise(line)], thickness, radius))
        waiting += [[line[-1], each] for each in onward]
    return Branched(points, walls, thickness, radius, limbs=limbs) if len(limbs) > 1 else None
