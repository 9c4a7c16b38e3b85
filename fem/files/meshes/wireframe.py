"""From a mesh's elements to a frame's members: flat, welded, and joined where they run straight on."""

from collections import defaultdict
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from fem.arrays import Floats
from fem.errors import InputError
from fem.limits import MAX_ELEMENTS

# Shares of the frame's size: points nearer than this are one, and depth less than this is flat.
_SAME, _FLAT = 1e-9, 1e-6
# The sine of the angle below which two elements run straight on.
_STRAIGHT = 1e-7


class Line(NamedTuple):
    """Lines are joined only if they have the same `curve`: in Gmsh, the one that they were drawn as."""

    first: int
    second: int
    groups: frozenset[str]
    curve: int


class LineMesh(NamedTuple):
    """Points, of which only those that the lines reach become nodes, and notes on what was changed."""

    points: Floats
    lines: list[Line]
    point_groups: dict[str, list[int]]
    notes: list[str]


def lines_through(points: list[int], groups: frozenset[str], curve: int) -> list[Line]:
    """The straight pieces of an element, from its points in their order along it."""
    return [Line(first, second, groups, curve) for first, second in pairwise(points)]


def require_cells(count: int) -> None:
    """Refuse a mesh that is too large to go through."""
    if count > MAX_ELEMENTS:
        raise InputError(f"it has more than {MAX_ELEMENTS:,} cells; export the lines alone, meshed coarsely")


def left_out(count: int) -> list[str]:
    """The note on a mesh's surfaces and volumes, if it has any."""
    return [f"{count:,} cells that are not lines were left out"] if count else []


def wireframe_of(mesh: LineMesh, *, join: bool) -> LineMesh:
    """The mesh in two dimensions, with one point at each place and, if `join`, one line to a member."""
    if not mesh.lines:
        raise InputError("it has no line elements; mesh its curves, and in Gmsh put them in physical groups")
    used, notes = np.unique([line[:2] for line in mesh.lines]), list(mesh.notes)
    named = np.concatenate([used, *mesh.point_groups.values()])
    if named.min() < 0 or named.max() >= len(mesh.points) or not (np.abs(mesh.points[named]) < 1e30).all():
        raise InputError("an element names a point that is missing, or whose coordinates are not finite")
    points = _flattened(mesh.points, used, notes)
    weld = _welds(points, used, mesh.point_groups)
    if welded := sum(weld[point] != point for point in used.tolist()):
        notes.append(f"points that coincide were made one ({welded:,} of them)")
    lines = _distinct(mesh.lines, weld)
    if not lines:
        raise InputError("all of its lines have zero length")
    groups = {name: sorted({weld[point] for point in ids}) for name, ids in mesh.point_groups.items()}
    if join:
        lines = _joined(lines, points, {point for ids in groups.values() for point in ids})
    return LineMesh(points, lines, groups, notes)


def _flattened(points: Floats, used: np.ndarray, notes: list[str]) -> Floats:
    points = np.pad(points, ((0, 0), (0, max(0, 3 - points.shape[1]))))
    spread = np.ptp(points[used], axis=0)
    for across, up, depth in ((0, 1, 2), (0, 2, 1), (1, 2, 0)):
        if spread[depth] <= _FLAT * spread.max():
            if up == 2:
                notes.append(f"it lies in the {'xy'[across]}-z plane, so z is taken as up")
            # Turning an instance leaves rounding errors where there should be zeros.
            return np.where(np.abs(points) < 1e-13 * spread.max(), 0.0, points)[:, [across, up]]
    raise InputError("its lines do not lie in the x-y, x-z or y-z plane; export one plane frame")


def _welds(points: Floats, used: np.ndarray, groups: dict[str, list[int]]) -> dict[int, int]:
    """For each point of a line or a group, the first point of a line at the same place."""
    from scipy.spatial import KDTree

    reach, tree = _SAME * np.ptp(points[used], axis=0).max(), KDTree(points[used])
    asked = sorted({*used.tolist(), *(point for ids in groups.values() for point in ids)})
    near = tree.query_ball_point(points[asked], reach)
    return {
        point: int(used[min(found)]) if found else point for point, found in zip(asked, near, strict=True)
    }


def _distinct(lines: list[Line], weld: dict[int, int]) -> list[Line]:
    """Gmsh 2.2 repeats a line for each group that it is in."""
    found: dict[frozenset[int], Line] = {}
    for line in lines:
        line = line._replace(first=weld[line.first], second=weld[line.second])
        if line.first != line.second:
            earlier = found.setdefault(frozenset(line[:2]), line)
            found[frozenset(line[:2])] = earlier._replace(groups=earlier.groups | line.groups)
    return list(found.values())


def lines_at(lines: list[Line]) -> dict[int, list[Line]]:
    """The lines that meet at each point."""
    meeting = defaultdict(list)
    for line in lines:
        meeting[line.first].append(line)
        meeting[line.second].append(line)
    return dict(meeting)


def _joined(lines: list[Line], points: Floats, named: set[int]) -> list[Line]:
    """One member for each straight run. Members are exact undivided, and a divided truss bar would fold."""
    meeting, places = lines_at(lines), (points[:, 0] + 1j * points[:, 1]).tolist()

    def beyond(line: Line, point: int) -> int:
        return line.first + line.second - point

    def runs_on(point: int) -> bool:
        if point in named or len(meeting[point]) != 2 or len({line[2:] for line in meeting[point]}) > 1:
            return False
        back, on = (places[beyond(line, point)] - places[point] for line in meeting[point])
        turn = on / back
        return bool(turn.real < 0 and abs(turn.imag) < _STRAIGHT * abs(turn))

    done, members = set(), []
    for line in lines:
        if line in done:
            continue
        ends = []
        for point in line[:2]:
            piece = line
            while runs_on(point):
                piece = next(other for other in meeting[point] if other != piece)
                point = beyond(piece, point)
                done.add(piece)
            ends.append(point)
        members.append(line._replace(first=ends[0], second=ends[1]))
    return members
