"""The springs of foundations, which are the last of a frame's springs."""

from fem.kernels.compiling import subroutine
from fem.kernels.ldl import add_to_row
from fem.kernels.records import Block, Blocks, Floats, Frame

Three = tuple[float, float, float]


@subroutine
def _stretch(frame: Frame, k: int, x: Floats) -> float:
    spring = frame.bed[k]
    first, second = 3 * frame.elements[spring.element].first, 3 * frame.elements[spring.element].second
    stretch: float = spring.x0 * x[first] + spring.y0 * x[first + 1] + spring.r0 * x[first + 2]
    stretch += spring.x1 * x[second] + spring.y1 * x[second + 1] + spring.r1 * x[second + 2]
    return stretch


@subroutine
def _add_force(frame: Frame, k: int, force: float, forces: Floats) -> None:
    spring = frame.bed[k]
    first, second = 3 * frame.elements[spring.element].first, 3 * frame.elements[spring.element].second
    forces[first] += force * spring.x0
    forces[first + 1] += force * spring.y0
    forces[first + 2] += force * spring.r0
    forces[second] += force * spring.x1
    forces[second + 1] += force * spring.y1
    forces[second + 2] += force * spring.r1


@subroutine
def stretch_bed(frame: Frame, x: Floats, stretch: Floats) -> None:
    for k in range(len(frame.bed)):
        stretch[len(stretch) - len(frame.bed) + k] = _stretch(frame, k, x)


@subroutine
def add_bed_forces(frame: Frame, force: Floats, forces: Floats) -> None:
    """Put each spring's `force` on the nodes."""
    for k in range(len(frame.bed)):
        _add_force(frame, k, force[len(force) - len(frame.bed) + k], forces)


@subroutine
def add_bed_product(frame: Frame, springs: Floats, x: Floats, forces: Floats) -> None:
    """Add their stiffness times a movement."""
    for k in range(len(frame.bed)):
        _add_force(frame, k, springs[len(springs) - len(frame.bed) + k] * _stretch(frame, k, x), forces)


@subroutine
def _add_outer(block: Block, stiffness: float, down: Three, across: Three) -> None:
    x, y, r = stiffness * across[0], stiffness * across[1], stiffness * across[2]
    add_to_row(block.x, down[0] * x, down[0] * y, down[0] * r)
    add_to_row(block.y, down[1] * x, down[1] * y, down[1] * r)
    add_to_row(block.r, down[2] * x, down[2] * y, down[2] * r)


@subroutine
def add_bed_blocks(frame: Frame, springs: Floats, blocks: Blocks) -> None:
    """Assemble their stiffness."""
    pattern = frame.pattern
    for k in range(len(frame.bed)):
        spring, stiffness = frame.bed[k], springs[len(springs) - len(frame.bed) + k]
        element, at = frame.elements[spring.element], pattern.pairs[spring.element].block
        first, second = (spring.x0, spring.y0, spring.r0), (spring.x1, spring.y1, spring.r1)
        _add_outer(blocks[pattern.columns[element.first].start], stiffness, first, first)
        _add_outer(blocks[pattern.columns[element.second].start], stiffness, second, second)
        down, across = (second, first) if pattern.rows[at] == element.second else (first, second)
        _add_outer(blocks[at], stiffness, down, across)
