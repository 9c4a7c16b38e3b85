"""The centrelines of the shapes that are folded from a sheet, from their outside dimensions.

Each lies with its web's outer face on x = 0. Those with an axis of symmetry have it on y = 0.
"""

from collections.abc import Sequence
from math import cos, pi, sin, tan

from fem.errors import InputError
from fem.shapes.branched import Point, branched
from fem.shapes.centreline import Centreline, Wall

SQUARE = pi / 2


def _exceeds(key: str, value: float, least: float, what: str = "the thickness") -> None:
    if value <= least:
        raise InputError(f"{key} must be more than {what}, {least:g}, and is {value:g}")


def _below(key: str, value: float, most: float, what: str) -> None:
    if value >= most:
        raise InputError(f"{key} must be less than {what}, {most:g}, and is {value:g}")


def _mirrored(web: float, t: float, radius: float, half: Sequence[tuple[str, float, Point]]) -> Centreline:
    """From the web, and the walls that follow it above the axis: each with how far its outside dimension
    starts before it, and the point that it runs to."""
    _exceeds("web", web, 2 * t, "twice the thickness")
    upper = [(t / 2, (web - t) / 2), *(point for *_, point in half)]
    walls = [Wall(name, name, face) for name, face, _ in half]
    lower = [wall._replace(backwards=True) for wall in reversed(walls)]
    points = [*((x, -y) for x, y in reversed(upper)), *upper]
    return Centreline(points, [*lower, Wall("web", "web", t / 2), *walls], t, radius)


def channel(web: float, flange: float, thickness: float, radius: float = 0.0) -> Centreline:
    _exceeds("flange", flange, thickness)
    return _mirrored(web, thickness, radius, [("flange", thickness / 2, (flange, (web - thickness) / 2))])


def lipped_channel(
    web: float, flange: float, lip: float, thickness: float, radius: float = 0.0, lip_angle: float = SQUARE
) -> Centreline:
    return _mirrored(web, thickness, radius, _lipped(web, flange, lip, lip_angle, thickness, folds=1))


def upright(
    web: float,
    flange: float,
    lip: float,
    rear_flange: float,
    thickness: float,
    rear_lip: float = 0.0,
    radius: float = 0.0,
    lip_angle: float = SQUARE,
) -> Centreline:
    """A lipped channel whose lips turn back into rear flanges, which may end in lips that point outwards."""
    t, half = thickness, _lipped(web, flange, lip, lip_angle, thickness, folds=2)
    _exceeds("rear_flange", rear_flange, t)
    _, face, (x, y) = half[-1]
    back = x - face + rear_flange - t / 2 * bool(rear_lip)
    half.append(("rear_flange", face, (back, y)))
    if rear_lip:
        _exceeds("rear_lip", rear_lip, t)
        half.append(("rear_lip", t / 2, (back, y - t / 2 + rear_lip)))
    return _mirrored(web, t, radius, half)


def _lipped(
    web: float, flange: float, lip: float, angle: float, t: float, *, folds: int
) -> list[tuple[str, float, Point]]:
    """The flange, and the lip that turns from it by that angle, with a fold at one end or both."""
    if not pi / 36 <= angle <= 1.001 * SQUARE:
        raise InputError(f'lip_angle must be from "5 deg" to "90 deg", and is {angle:g} rad')
    _exceeds("web", web, 2 * t, "twice the thickness")
    _exceeds("flange", flange, 2 * t, "twice the thickness")
    _exceeds("lip", lip, t)
    _below("lip", lip, web / 2 / sin(angle), "half the web" if angle == SQUARE else "what reaches the axis")
    face = t / 2 * tan(angle / 2)
    x, y, length = flange - face, (web - t) / 2, lip - folds * face
    return [("flange", t / 2, (x, y)), ("lip", face, (x + length * cos(angle), y - length * sin(angle)))]


def angle(depth: float, width: float, thickness: float, radius: float = 0.0) -> Centreline:
    _exceeds("depth", depth, thickness)
    _exceeds("width", width, thickness)
    face = thickness / 2
    walls = [Wall("web", "depth", face, backwards=True), Wall("flange", "width", face)]
    return Centreline([(face, depth), (face, face), (width, face)], walls, thickness, radius)


def box(depth: float, width: float, thickness: float, radius: float = 0.0) -> Centreline:
    _below("thickness", thickness, min(depth, width) / 2, f"half the {'depth' if depth < width else 'width'}")
    face, y = thickness / 2, (depth - thickness) / 2
    walls = [
        Wall(*names, face, back)
        for back in (False, True)
        for names in (("flange", "width"), ("web", "depth"))
    ]
    points = [(face, -y), (width - face, -y), (width - face, y), (face, y)]
    return Centreline(points, walls, thickness, radius, closed=True)


def step_beam(
    depth: float, width: float, step_depth: float, step_width: float, thickness: float, radius: float = 0.0
) -> Centreline:
    """A box with a ledge cut from its top corner away from the web."""
    face = thickness / 2
    _below("thickness", thickness, min(depth, width) / 2, f"half the {'depth' if depth < width else 'width'}")
    _below("step_depth", step_depth, depth - 2 * thickness, "the depth less two thicknesses")
    _below("step_width", step_width, width - 2 * thickness, "the width less two thicknesses")
    right, top = width - face, depth - face
    riser, ledge = right - step_width, top - step_depth
    points = [(face, face), (right, face), (right, ledge), (riser, ledge), (riser, top), (face, top)]
    step = ["depth less step_depth", "step_width", "step_depth", "width less step_width"]
    walls = [
        Wall("flange", "width", face),
        *(Wall("", each) for each in step),
        Wall("web", "depth", face, True),
    ]
    return Centreline(points, walls, thickness, radius, closed=True)


def centreline(points: Sequence[Point], thickness: float, radius: float = 0.0) -> Centreline:
    """Any line of points. Going back along a wall makes a branch, and ending at the start a loop."""
    closed = len(points) > 3 and points[0] == points[-1]
    walls = [Wall(str(at), f"the wall from points[{at}] to points[{at + 1}]") for at in range(1, len(points))]
    tree = branched(points, walls, thickness, radius)
    return tree or Centreline(points[:-1] if closed else points, walls, thickness, radius, closed)
