"""A thin wall of one thickness, folded along a line of points, with round corners and rows of holes."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np

from fem.arrays import Flags, Floats, Ints
from fem.errors import InputError, unknown

Thinning = Literal["gross", "net", "global", "distortional"]
"""How a row of holes is taken: as solid, as missing, or as solid and thinner for one kind of buckling."""

ROUNDING = 1e-9
# Facets to a right angle of a corner, for the properties.
FINE_FACETS = 16
# A gentler corner is a ripple, and no support to the walls beside it.
LEAST_FOLD = math.radians(20)
# A wall is a facet of a round corner if it is within this many thicknesses long; or, between turns as gentle
# as this, within that share of the section's size.
FACET_THICKNESSES, FACET_TURN, FACET_SHARE = 2.0, math.radians(31), 1 / 8
# A strip narrower than this share of the thickness is so stiff that rounding swamps the buckling loads.
SLIVER = 0.04


class Holes(NamedTuple):
    """A row of holes, from `start` to `end` across a `wall`, each `length` long and repeating at `pitch`."""

    wall: str | int
    start: float
    end: float
    length: float
    pitch: float

    def share(self, thinning: Thinning) -> float:
        """The share of its thickness that the row's strip keeps (ANSI MH16.1, as Moen 2026 reports it)."""
        steel = 1 - self.length / self.pitch
        shares = {"gross": 1.0, "net": 0.0, "global": 0.6 * steel, "distortional": 0.8 * steel ** (1 / 3)}
        return shares[thinning]


class Wall(NamedTuple):
    """A straight run between two points.

    `dimension` is blamed if it is too short. Holes are measured across it from `face` before its first
    point, or if it runs `backwards` from as far beyond its last.
    """

    name: str
    dimension: str
    face: float = 0.0
    backwards: bool = False


class Strips(NamedTuple):
    """Flat strips between `nodes` (n, 2): `ends` (strips, 2) and `thickness` (strips,).

    `folds` (n,) marks the nodes on fold lines, which stay straight in local buckling.
    """

    nodes: Floats
    ends: Ints
    thickness: Floats
    folds: Flags

    @property
    def widths(self) -> Floats:
        return np.hypot(*(self.nodes[self.ends[:, 1]] - self.nodes[self.ends[:, 0]]).T)

    @property
    def limb_starts(self) -> Ints:
        """The strips that do not follow the one before. Along a centreline, strip k ends at node k + 1."""
        return np.flatnonzero(self.ends[1:, 0] != self.ends[:-1, 1]) + 1

    def without_slivers(self) -> "Strips":
        """The same, with each strip that is far narrower than it is thick shrunk to a node."""
        strips, least = self, SLIVER * self.thickness.max()
        while len(strips.ends) > 1 and (widths := strips.widths).min() < least:
            at = widths.argmin()
            (kept, gone), nodes, folds = sorted(strips.ends[at]), strips.nodes.copy(), strips.folds.copy()
            nodes[kept], folds[kept] = nodes[[kept, gone]].mean(0), folds[[kept, gone]].any()
            ends = np.delete(np.where(strips.ends == gone, kept, strips.ends), at, 0)
            thickness = np.delete(strips.thickness, at)
            strips = Strips(
                np.delete(nodes, gone, 0), ends - (ends > gone), thickness, np.delete(folds, gone)
            )
        return strips

    def separations(self) -> Floats:
        """(strips, strips): the length of wall between those of a centreline."""
        widths = self.widths
        middles = np.cumsum(widths) - widths / 2
        between = np.abs(middles[:, None] - middles)
        if len(self.nodes) == len(self.ends):
            between = np.minimum(between, widths.sum() - between)
        for first, stop in pairwise([*self.limb_starts.tolist(), len(widths)]):
            # Every way into a limb leads through its junction.
            at = np.flatnonzero((self.ends[:first] == self.ends[first, 0]).any(1))
            inward = (between[at, :first] + widths[at, None] / 2).min(0)
            between[first:stop, :first] = (middles[first:stop, None] - widths[:first].sum()) + inward
            between[:first, first:stop] = between[first:stop, :first].T
        return between - (widths[:, None] + widths) / 2


@dataclass(frozen=True)
class Centreline:
    """`points` are the corners before rounding. If it is `closed`, the last wall returns to the first point.

    `radius` is the inside radius of every corner; zero makes them square.
    """

    points: Sequence[tuple[float, float]]
    walls: Sequence[Wall]
    thickness: float
    radius: float = 0.0
    closed: bool = False
    holes: Sequence[Holes] = ()

    def check(self) -> None:
        """Refuse walls too short for their corners, walls that touch, and holes that do not fit."""
        lengths, _, turns, setbacks = self._runs
        mitres = self.thickness / 2 * np.tan(np.abs(turns) / 2)
        for at, wall in enumerate(self.walls):
            for taken, cause in ((mitres, "thickness"), (setbacks, "radius")):
                if (lack := taken[at] + taken[at + 1] - lengths[at]) > ROUNDING * self.thickness:
                    given = f"a {cause} of {getattr(self, cause):g}"
                    raise InputError(f"{wall.dimension} is too short for {given}, by {lack:.4g}")
        self._check_clearance()
        names = list(dict.fromkeys(wall.name for wall in self.walls if wall.name))
        for number, row in enumerate(self.holes, 1):
            if str(row.wall) not in names:
                raise InputError(f"holes[{number}]: {unknown('wall', str(row.wall), names)}")
        for at in range(len(self.walls)):
            self._rows(at, lengths[at], *np.maximum(setbacks, mitres)[at : at + 2])

    def strips(self, thinning: Thinning, facets: int, widest: float = math.inf, least: int = 1) -> Strips:
        """Strips in order along the line, with `facets` to a right angle of a corner.

        No strip is wider than `widest`, and each flat has `least` or more.
        """
        lengths, directions, turns, setbacks = self._runs
        nodes: list[Floats] = []
        shares, folds, folded = [], [], self._folded()
        for at, (point, along) in enumerate(zip(np.array(self.points), directions, strict=False)):
            first, last = setbacks[at], lengths[at] - setbacks[at + 1]
            rows = self._rows(at, lengths[at], first, setbacks[at + 1])
            marks = [first, *(mark for start, end, _ in rows for mark in (start, end)), last]
            width, flat = min(widest, (last - first) / least), len(nodes)
            for piece, (start, end) in enumerate(pairwise(marks)):
                if end - start > 1e-3 * self.thickness:
                    count = math.ceil((end - start) / width - ROUNDING)
                    nodes += list(point + np.outer(start + (end - start) * np.arange(count) / count, along))
                    shares += [rows[piece // 2][2].share(thinning) if piece % 2 else 1.0] * count
            folds += [False] * (len(nodes) - flat)
            if len(nodes) > flat and not self.radius:
                folds[flat] = folded[at]
            if self.radius and abs(turn := turns[at + 1]) > 1e-4:
                count = 2 * math.ceil(facets * abs(turn) / math.pi - ROUNDING)
                angles = (turn * np.arange(count) / count)[:, None]
                left = np.array([-along[1], along[0]])
                arc = np.sin(angles) * along + (1 - np.cos(angles)) * left
                nodes += list(point + last * along + math.copysign(self._bend, turn) * arc)
                shares += [1.0] * count
                folds += [each == count // 2 and folded[at + 1] for each in range(count)]
        if not self.closed:
            nodes, folds = [*nodes, np.array(self.points[-1])], [*folds, False]
        starts = np.arange(len(shares))
        ends = np.column_stack([starts, (starts + 1) % len(nodes)])
        return Strips(np.array(nodes, float), ends, self.thickness * np.array(shares), np.array(folds))

    def cells(self, strips: Strips) -> Floats:
        """(cells, 4, 2): the anticlockwise corners of each of its strips, mitred to their neighbours."""
        first, second = (strips.nodes[strips.ends[:, side]] @ [1, 1j] for side in (0, 1))
        normal = 1j * (second - first) / np.abs(second - first)
        before, after = np.roll(normal, 1), np.roll(normal, -1)
        if not self.closed:
            before[0], after[-1] = normal[0], normal[-1]
        start, end = (
            (normal + other) / (1 + (normal / other).real) * strips.thickness / 2 for other in (before, after)
        )
        corners = np.column_stack([first - start, second - end, second + end, first + start])
        return np.stack([corners.real, corners.imag], axis=-1)[strips.thickness > 0]

    @property
    def _bend(self) -> float:
        """The radius of the centreline at a corner."""
        return self.radius + self.thickness / 2 if self.radius else 0.0

    def _corners(self) -> Floats:
        return np.array([*self.points, self.points[0]] if self.closed else self.points, float)

    @cached_property
    def _runs(self) -> tuple[Floats, Floats, Floats, Floats]:
        """Each wall's length and direction; at each of their ends, the turn and the length that it takes."""
        runs = np.diff(self._corners(), axis=0)
        lengths = np.hypot(*runs.T)
        if lengths.min() <= ROUNDING * self.thickness:
            raise InputError(f"{self.walls[int(lengths.argmin())].dimension} leaves a wall with no length")
        heading = runs[:, 0] + 1j * runs[:, 1]
        turns = np.angle(heading / np.roll(heading, 1))
        turns[0] *= self.closed
        turns = np.append(turns, turns[0])
        if np.abs(turns).max() > math.pi - 1e-6:
            raise InputError(
                f"{self.walls[int(np.abs(turns).argmax())].dimension} doubles back on the one before"
            )
        return lengths, runs / lengths[:, None], turns, self._bend * np.tan(np.abs(turns) / 2)

    def _folded(self) -> Flags:
        """Whether the walls' ends are fold lines. A corner typed as facets has one to each right angle."""
        lengths, _, turns, _ = self._runs
        sizes, folded = np.abs(turns), np.zeros(len(turns), bool)
        longest = FACET_SHARE * np.ptp(self.points, axis=0).max() * (sizes < FACET_TURN)
        longest = np.minimum(longest[:-1], longest[1:]).clip(FACET_THICKNESSES * self.thickness)
        facets = (lengths <= longest) & (turns[:-1] * turns[1:] > 0)
        for corner in np.split(np.arange(len(turns)), np.flatnonzero(~facets) + 1):
            turned = np.cumsum(sizes[corner])
            if turned[-1] >= LEAST_FOLD:
                count = max(round(turned[-1] / (math.pi / 2)), 1)
                folded[corner[np.searchsorted(turned, (np.arange(count) + 0.5) / count * turned[-1])]] = True
        return folded

    def _rows(self, at: int, length: float, before: float, after: float) -> list[tuple[float, float, Holes]]:
        """The rows of holes in one wall, in order, as distances from its first point."""
        wall, rows = self.walls[at], []
        near, far = (after, before) if wall.backwards else (before, after)
        slack, least, most = 1e-3 * self.thickness, wall.face + near, wall.face + length - far
        taken = -math.inf
        for number, row in sorted(enumerate(self.holes, 1), key=lambda each: each[1].start):
            if str(row.wall) != wall.name:
                continue
            if row.start < least - slack or row.end > most + slack:
                flat = f"the flat of that wall, which runs from {least:g} to {most:g}"
                raise InputError(f"holes[{number}]: start and end must lie on {flat}")
            if row.start < taken - slack:
                raise InputError(
                    f"holes[{number}]: its start lies within another row, which ends at {taken:g}"
                )
            taken, start, end = row.end, row.start - wall.face, row.end - wall.face
            rows.append((length - end, length - start, row) if wall.backwards else (start, end, row))
        return rows[::-1] if wall.backwards else rows

    def _check_clearance(self) -> None:
        """Walls far apart along the line must not cross, nor lie within each other's thickness."""
        strips = self.strips("gross", 4)
        start, end = (strips.nodes[strips.ends[:, side]] @ [1, 1j] for side in (0, 1))
        run, apart = end - start, strips.separations()
        # Each end of every strip (columns) in the axes of every other (rows), as a share of that one's width.
        one, other = ((point[None, :] - start[:, None]) / run[:, None] for point in (start, end))
        straddles = one.imag * other.imag < -(ROUNDING**2)
        beside = np.minimum(
            *(np.where(abs(z.real - 0.5) <= 0.5 + ROUNDING, abs(z.imag), np.inf) for z in (one, other))
        )
        touching = (beside * np.abs(run)[:, None] < 0.999 * self.thickness) & (apart > 2 * self.thickness)
        faults = np.argwhere(touching | (straddles & straddles.T & (apart > ROUNDING * self.thickness)))
        if len(faults):
            corners = self._corners() @ [1, 1j]
            ends = np.array([start, end])[:, faults[0], None]
            detours = (abs(ends - corners[:-1]) + abs(ends - corners[1:]) - abs(np.diff(corners))).sum(0)
            names = dict.fromkeys(self.walls[at].dimension for at in sorted(detours.argmin(1).tolist()))
            raise InputError(f"two walls cross or overlap; check {' and '.join(names)}")
