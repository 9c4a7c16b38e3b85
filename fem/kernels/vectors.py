"""Vector arithmetic as plain loops, since array expressions would allocate."""

from math import inf

from fem.kernels.compiling import kernel, reduction, subroutine
from fem.kernels.records import Floats, Frame, Nodes


@subroutine
def fill(target: Floats, value: float) -> None:
    for i in range(len(target)):
        target[i] = value


@subroutine
def assign(target: Floats, scale: float, source: Floats) -> None:
    """target = scale × source."""
    for i in range(len(target)):
        target[i] = scale * source[i]


@subroutine
def add(target: Floats, scale: float, source: Floats) -> None:
    """target += scale × source."""
    for i in range(len(target)):
        target[i] += scale * source[i]


@reduction
def dot(one: Floats, other: Floats) -> float:
    total = 0.0
    for i in range(len(one)):
        total += one[i] * other[i]
    return total


@subroutine
def largest(values: Floats) -> float:
    size = 0.0
    for i in range(len(values)):
        size = max(size, abs(values[i]))
    return size


@kernel
def size_of(x: Floats, nodes: int, length: float) -> float:
    """The largest rotation among the unknowns, or translation over `length`."""
    translation, rotation = 0.0, largest(x[3 * nodes :])
    for node in range(nodes):
        translation = max(translation, max(abs(x[3 * node]), abs(x[3 * node + 1])))
        rotation = max(rotation, abs(x[3 * node + 2]))
    return max(rotation, translation / length)


@subroutine
def overall_size(nodes: Nodes) -> tuple[float, float]:
    """The width and height of the box round the nodes."""
    left, right, bottom, top = inf, -inf, inf, -inf
    for node in nodes:
        left, right = min(left, node.x), max(right, node.x)
        bottom, top = min(bottom, node.y), max(top, node.y)
    return right - left, top - bottom


@kernel
def random_forces(frame: Frame, seed: int, forces: Floats) -> None:
    """Repeatable forces that excite every mode, leaning to a push in +x."""
    # A linear congruential generator.
    number = 104_729 * (seed + 1)
    for i in range(len(forces)):
        number = (number * 1_664_525 + 1_013_904_223) & 0xFFFF_FFFF
        forces[i] = number * 2.0**-32 - 0.5
    for node in range(len(frame.pattern.order)):
        forces[3 * node] = (forces[3 * node] + 0.5) / frame.length
        forces[3 * node + 1] /= frame.length
