"""From the movements of an element's nodes to its deformations, and back for forces.

A movement is the second node's translation less the first's, and the rotation of each node. The deformations
are the elongation, the two end rotations from the chord, and the rotation of the chord.
"""

from math import atan2, floor, pi, sin, sqrt

from fem.kernels.compiling import inline
from fem.kernels.records import Element, Floats, NodalSpring, Tangent

Four = tuple[float, float, float, float]


@inline
def movement_of(element: Element, x: Floats) -> Four:
    first, second = 3 * element.first, 3 * element.second
    return x[second] - x[first], x[second + 1] - x[first + 1], x[first + 2], x[second + 2]


@inline
def add_to_nodes(element: Element, forces: Four, total: Floats) -> None:
    """The transpose of `movement_of`."""
    first, second = 3 * element.first, 3 * element.second
    total[first] -= forces[0]
    total[first + 1] -= forces[1]
    total[first + 2] += forces[2]
    total[second] += forces[0]
    total[second + 1] += forces[1]
    total[second + 2] += forces[3]


@inline
def along_spring(spring: NodalSpring, x: Floats) -> float:
    """The movement of a nodal spring's second end."""
    moved: float = spring.cos * x[spring.second] + spring.sin * x[spring.other]
    return moved


@inline
def add_spring_force(spring: NodalSpring, force: float, total: Floats) -> None:
    total[spring.first] -= force
    total[spring.second] += spring.cos * force
    total[spring.other] += spring.sin * force


@inline
def deformations(t: Tangent, movement: Four, joint0: float, joint1: float) -> Four:
    """The linear transformation, about the geometry in `t`."""
    dx, dy, turn0, turn1 = movement
    dx += t.arm0_y * turn0 - t.arm1_y * turn1
    dy += t.arm1_x * turn1 - t.arm0_x * turn0
    chord = (t.cos * dy - t.sin * dx) * (1 / t.length)
    return t.cos * dx + t.sin * dy, turn0 + joint0 - chord, turn1 + joint1 - chord, chord


@inline
def end_forces(t: Tangent, q: Four) -> Four:
    """The transpose of `deformations`: the force on the second node, and the moment on each."""
    axial, moment0, moment1, chord_moment = q
    shear = (chord_moment - moment0 - moment1) * (1 / t.length)
    fx, fy = axial * t.cos - shear * t.sin, axial * t.sin + shear * t.cos
    return fx, fy, moment0 - t.arm0_x * fy + t.arm0_y * fx, moment1 + t.arm1_x * fy - t.arm1_y * fx


@inline
def as_built(element: Element, t: Tangent) -> None:
    """The geometry of small rotations, which is that of the unloaded frame."""
    t.cos, t.sin, t.length, t.bowing0, t.bowing1 = element.cos, element.sin, element.length, 0.0, 0.0
    t.arm0_x, t.arm0_y, t.arm1_x, t.arm1_y = element.arm0_x, element.arm0_y, element.arm1_x, element.arm1_y


@inline
def _swing(arm_x: float, arm_y: float, turn: float) -> tuple[float, float]:
    """How far the tip of a rigid arm moves as its node turns."""
    if arm_x == 0 and arm_y == 0:
        return 0.0, 0.0
    across, back = sin(turn), 2 * sin(0.5 * turn) ** 2
    return -across * arm_y - back * arm_x, across * arm_x - back * arm_y


@inline
def corotate(element: Element, t: Tangent, movement: Four, joint0: float, joint1: float) -> Four:
    """The corotational transformation: the exact deformations, with the displaced geometry put in `t`."""
    dx, dy, turn0, turn1 = movement
    x0, y0 = _swing(element.arm0_x, element.arm0_y, turn0)
    x1, y1 = _swing(element.arm1_x, element.arm1_y, turn1)
    t.arm0_x, t.arm0_y = element.arm0_x + x0, element.arm0_y + y0
    t.arm1_x, t.arm1_y = element.arm1_x + x1, element.arm1_y + y1
    dx, dy, built = dx + x1 - x0, dy + y1 - y0, element.length
    along, across = element.cos * dx + element.sin * dy, element.cos * dy - element.sin * dx
    length = sqrt((built + along) ** 2 + across**2)
    t.cos, t.sin, t.length = (built * element.cos + dx) / length, (built * element.sin + dy) / length, length
    end0, end1, chord = turn0 + joint0, turn1 + joint1, atan2(across, built + along)
    # The chord has made as many whole turns as its ends.
    behind = 0.5 * (end0 + end1) - chord
    if pi < abs(behind) < 1e15:
        chord += 2 * pi * floor(behind / (2 * pi) + 0.5)
    return (along * (2 * built + along) + across**2) / (length + built), end0 - chord, end1 - chord, chord
