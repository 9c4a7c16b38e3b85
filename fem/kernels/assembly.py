"""The frame's tangent stiffness: its product with a movement, its assembly, and its equations solved.

The rotations of joints are removed by static condensation, element by element, so a node has three unknowns.
"""

from fem.kernels.compiling import inline, kernel, subroutine
from fem.kernels.constraints import gather, reduce_matrix, spread
from fem.kernels.elements import axial_stretch, tangent_forces
from fem.kernels.foundation import add_bed_blocks, add_bed_product, stretch_bed
from fem.kernels.ldl import SINGULAR, add_to_row, constrain, decompose, substitute
from fem.kernels.records import RIGID, Block, Factors, Flexibility, Floats, Frame, Matrix, Stiffness, Tangent
from fem.kernels.transformation import (
    Four,
    add_spring_force,
    add_to_nodes,
    along_spring,
    deformations,
    end_forces,
    movement_of,
)
from fem.kernels.vectors import assign, fill


@kernel
def multiply(frame: Frame, stiffness: Stiffness, x: Floats, forces: Floats) -> None:
    """forces = K x."""
    m, joints, springs = len(frame.elements), len(frame.pattern.status), stiffness.springs
    fill(forces, 0.0)
    for e in range(m):
        element, t, joint0, joint1 = (
            frame.elements[e],
            stiffness.elements[e],
            x[joints + e],
            x[joints + m + e],
        )
        movement = movement_of(element, x)
        q = tangent_forces(t, springs[2 * m + e], deformations(t, movement, joint0, joint1))
        forces[joints + e], forces[joints + m + e] = (
            q[1] + springs[e] * joint0,
            q[2] + springs[m + e] * joint1,
        )
        fx, fy, moment0, moment1 = end_forces(t, q)
        add_to_nodes(
            element, (fx, fy, moment0 + t.k_arm0 * movement[2], moment1 + t.k_arm1 * movement[3]), forces
        )
    for k in range(len(frame.nodal)):
        spring = frame.nodal[k]
        add_spring_force(spring, springs[3 * m + k] * (along_spring(spring, x) - x[spring.first]), forces)
    if len(frame.bed):
        add_bed_product(frame, springs, x, forces)


@kernel
def deform(frame: Frame, stiffness: Stiffness, x: Floats, stretch: Floats) -> float:
    """Set the stretch of every spring under a small movement, and return xᵀKx.

    Taken from the deformations, that work loses none of the digits that the assembled matrix would.
    """
    m, joints, work = len(frame.elements), len(frame.pattern.status), 0.0
    for e in range(m):
        t, movement = stiffness.elements[e], movement_of(frame.elements[e], x)
        joint0, joint1 = stretch[e], stretch[m + e] = x[joints + e], x[joints + m + e]
        v = deformations(t, movement, joint0, joint1)
        stretch[2 * m + e], q = axial_stretch(t, v), tangent_forces(t, 0.0, v)
        work += q[0] * v[0] + q[1] * v[1] + q[2] * v[2] + q[3] * v[3]
        work += t.k_arm0 * movement[2] ** 2 + t.k_arm1 * movement[3] ** 2
    for k in range(len(frame.nodal)):
        stretch[3 * m + k] = along_spring(frame.nodal[k], x) - x[frame.nodal[k].first]
    if len(frame.bed):
        stretch_bed(frame, x, stretch)
    for i in range(len(stretch)):
        work += stiffness.springs[i] * stretch[i] ** 2
    return work


@inline
def _joint_rotations(f: Flexibility, moment0: float, moment1: float) -> tuple[float, float]:
    return f.f00 * moment0 + f.f01 * moment1, f.f01 * moment0 + f.f11 * moment1


@inline
def _condensed_forces(t: Tangent, f: Flexibility, axial_stiffness: float, movement: Four) -> Four:
    """The forces on an element's nodes when they move and its joints turn to balance."""
    v = deformations(t, movement, 0.0, 0.0)
    q = tangent_forces(t, axial_stiffness, v)
    if f.f00 or f.f11:
        joint0, joint1 = _joint_rotations(f, -q[1], -q[2])
        q = tangent_forces(t, axial_stiffness, (v[0], v[1] + joint0, v[2] + joint1, v[3]))
    fx, fy, moment0, moment1 = end_forces(t, q)
    return fx, fy, moment0 + t.k_arm0 * movement[2], moment1 + t.k_arm1 * movement[3]


@inline
def _add_to_diagonal(block: Block, direction: int, value: float) -> None:
    block.x.x += value * (direction == 0)
    block.y.y += value * (direction == 1)
    block.r.r += value * (direction == 2)


@kernel
def assemble(frame: Frame, factors: Factors) -> int:
    """Condense the joints of `factors.stiffness`, and sum its blocks.

    Returns the number of buckling loads that elements have passed between nodes that do not move.
    """
    pattern, blocks, springs, m = (
        frame.pattern,
        factors.blocks,
        factors.stiffness.springs,
        len(frame.elements),
    )
    for block in blocks:
        for row in (block.x, block.y, block.r):
            row.x = row.y = row.r = 0.0
    own_roots = 0
    for e in range(m):
        element, t, f, axial = (
            frame.elements[e],
            factors.stiffness.elements[e],
            factors.flexibility[e],
            springs[2 * m + e],
        )
        turns0, turns1 = element.joint0 != RIGID, element.joint1 != RIGID
        a = t.k00 + axial * t.bowing0**2 + springs[e] if turns0 else 1.0
        d = t.k11 + axial * t.bowing1**2 + springs[m + e] if turns1 else 1.0
        b = t.k01 + axial * t.bowing0 * t.bowing1 if turns0 and turns1 else 0.0
        determinant = a * d - b * b if a * d != b * b else -1e-16
        own_roots += 1 if determinant < 0 else 2 if a < 0 else 0
        f.f00, f.f01, f.f11 = turns0 * d / determinant, -b / determinant, turns1 * a / determinant

        x = _condensed_forces(t, f, axial, (1.0, 0.0, 0.0, 0.0))
        y = _condensed_forces(t, f, axial, (0.0, 1.0, 0.0, 0.0))
        r0 = _condensed_forces(t, f, axial, (0.0, 0.0, 1.0, 0.0))
        r1 = _condensed_forces(t, f, axial, (0.0, 0.0, 0.0, 1.0))
        # For each node: the forces on it when it turns, with the moments when either node does.
        first, second = (-r0[0], -r0[1], r0[2]), (r1[0], r1[1], r1[3])
        for node, own in ((element.first, first), (element.second, second)):
            block = blocks[pattern.columns[node].start]
            add_to_row(block.x, x[0], x[1], own[0])
            add_to_row(block.y, x[1], y[1], own[1])
            add_to_row(block.r, own[0], own[1], own[2])
        at = pattern.pairs[e].block
        down, across = (second, first) if pattern.rows[at] == element.second else (first, second)
        add_to_row(blocks[at].x, -x[0], -x[1], -across[0])
        add_to_row(blocks[at].y, -x[1], -y[1], -across[1])
        add_to_row(blocks[at].r, -down[0], -down[1], r0[3])
    for k in range(len(frame.nodal)):
        spring, stiffness = frame.nodal[k], springs[3 * m + k]
        direction, block = spring.second % 3, blocks[pattern.columns[spring.second // 3].start]
        _add_to_diagonal(block, direction, stiffness * spring.cos**2)
        _add_to_diagonal(block, spring.other % 3, stiffness * spring.sin**2)
        block.x.y = block.y.x = block.y.x + stiffness * spring.cos * spring.sin
        if spring.pair >= 0:
            _add_to_diagonal(blocks[pattern.columns[spring.first // 3].start], direction, stiffness)
            _add_to_diagonal(blocks[pattern.pairs[spring.pair].block], direction, -stiffness)
    if len(frame.bed):
        add_bed_blocks(frame, springs, blocks)
    return own_roots


@kernel
def eliminate(frame: Frame, factors: Factors, own_roots: int, definite: bool) -> int:
    """Decompose the assembled blocks. Returns the Wittrick-Williams count of roots passed, or SINGULAR."""
    if definite and own_roots:
        return SINGULAR
    pattern, constraints = frame.pattern, frame.constraints
    whole, tied = constraints.scratch[1], len(pattern.order) if len(constraints.terms) else 0
    for node in range(tied):
        block = factors.blocks[pattern.columns[node].start]
        whole[3 * node], whole[3 * node + 1], whole[3 * node + 2] = block.x.x, block.y.y, block.r.r
    if tied:
        reduce_matrix(constraints, frame.elements, factors.stiffness.elements, factors.blocks)
    constrain(pattern, factors.blocks, factors.diagonal)
    # What the constraints cancel leaves its rounding behind, and the diagonal is the measure of that.
    for slot in range(3 * tied):
        factors.diagonal[slot] = max(factors.diagonal[slot], whole[slot])
    negative = decompose(frame.pattern, factors.blocks, factors.pivots, definite)
    return SINGULAR if negative == SINGULAR else negative + own_roots


@kernel
def solve(frame: Frame, factors: Factors, forces: Floats, x: Floats) -> None:
    """x = K⁻¹ forces, in another array. Held directions do not move, and their forces are ignored."""
    m, joints, tangents = len(frame.elements), len(frame.pattern.status), factors.stiffness.elements
    axial = factors.stiffness.springs[2 * m : 3 * m]
    assign(x[:joints], 1.0, forces)
    for e in range(m):
        f = factors.flexibility[e]
        if f.f00 or f.f11 or f.f01:
            joint0, joint1 = _joint_rotations(f, -forces[joints + e], -forces[joints + m + e])
            q = tangent_forces(tangents[e], axial[e], (0.0, joint0, joint1, 0.0))
            add_to_nodes(frame.elements[e], end_forces(tangents[e], q), x)
    terms = frame.constraints.terms
    if len(terms):
        gather(terms, frame.elements, tangents, x, frame.constraints.scratch[1])
    substitute(frame.pattern, factors.blocks, x)
    if len(terms):
        spread(terms, frame.elements, tangents, x)
    for e in range(m):
        f, turned = factors.flexibility[e], (0.0, 0.0)
        if f.f00 or f.f11 or f.f01:
            v = deformations(tangents[e], movement_of(frame.elements[e], x), 0.0, 0.0)
            q = tangent_forces(tangents[e], axial[e], v)
            turned = _joint_rotations(f, forces[joints + e] - q[1], forces[joints + m + e] - q[2])
        x[joints + e], x[joints + m + e] = turned


@kernel
def nearly_singular(factors: Factors, initial: Factors, noise: float) -> bool:
    """Whether a pivot is mere rounding: tiny against its diagonal, and against the closed frame's."""
    for slot in range(len(factors.pivots)):
        # The diagonal is itself rounding where a node hangs on open joints alone.
        pivot, diagonal = (
            abs(factors.pivots[slot]),
            max(abs(factors.diagonal[slot]), 1e-3 * initial.diagonal[slot]),
        )
        if pivot < 1e-8 * diagonal and pivot < max(1e-8, noise) * initial.pivots[slot]:
            return True
    return False


@subroutine
def copy_stiffness(target: Stiffness, source: Stiffness) -> None:
    for e in range(len(source.elements)):
        target.elements[e] = source.elements[e]
    assign(target.springs, 1.0, source.springs)


@kernel
def end_movements(frame: Frame, factors: Factors, movements: Matrix) -> None:
    """Row 6e + j: how the ends of element e move along it, across it and in rotation, under a unit movement j
    of its nodes, with its joints turning to balance."""
    for row in range(len(movements)):
        e, j = row // 6, row % 6
        t, ends = factors.stiffness.elements[e], movements[row]
        unit = 1.0 * (j == 0), 1.0 * (j == 1), 1.0 * (j == 2), 1.0 * (j == 3), 1.0 * (j == 4), 1.0 * (j == 5)
        v = deformations(t, (unit[3] - unit[0], unit[4] - unit[1], unit[2], unit[5]), 0.0, 0.0)
        q = tangent_forces(t, 0.0, v)
        joint0, joint1 = _joint_rotations(factors.flexibility[e], -q[1], -q[2])
        x, y = unit[0] - unit[2] * t.arm0_y, unit[1] + unit[2] * t.arm0_x
        ends[0], ends[1], ends[2] = x * t.cos + y * t.sin, y * t.cos - x * t.sin, unit[2] + joint0
        ends[3], ends[4], ends[5] = ends[0] + v[0], ends[1] + v[3] * t.length, unit[5] + joint1
