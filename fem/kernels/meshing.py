"""Elements laid along the members, and the springs and supports that connect them."""

from math import cos, hypot, inf, pi, sin

from fem.kernels.compiling import inline, kernel, subroutine
from fem.kernels.records import (
    AT_END,
    AT_START,
    AXIAL,
    BEAM,
    COMPRESSION,
    FREE,
    HELD,
    IDLE,
    MEAN,
    PINNED,
    RIGID,
    ROTATION,
    TENSION,
    TRUSS,
    Elements,
    Floats,
    Frame,
    FrameTables,
    Ints,
    Joints,
    Laws,
    LineLoads,
    Lines,
    Matrix,
    NodalSprings,
    Nodes,
    Pairs,
    PointLoads,
)
from fem.kernels.vectors import overall_size

# No node is put closer than this share of a member to the next, since a stub costs digits.
CLOSEST_STATIONS = 1e-3
# An element takes its axial force as linear, so a member with a varying axial load is cut into this many.
VARYING_PIECES = 8


@subroutine
def _point_on(
    tables: FrameTables, lines: Lines, points: Nodes, line: int, station: float
) -> tuple[float, float]:
    """The point at a share of a line, which may have a half-sine bow and offsets across it."""
    first, second = lines[line].first, lines[line].second
    x = points[first].x * (1 - station) + points[second].x * station
    y = points[first].y * (1 - station) + points[second].y * station
    if line < len(tables.members):
        drawn, member = tables.nodes, tables.members[line]
        if member.bow:
            bow = member.bow * sin(pi * station)
            x, y = x - bow * (drawn[second].y - drawn[first].y), y + bow * (drawn[second].x - drawn[first].x)
        if member.start_offset_across or member.end_offset_across:
            length = lines[line].length
            far = (station * length - member.start_offset) / (
                length - member.start_offset - member.end_offset
            )
            dx, dy = points[second].x - points[first].x, points[second].y - points[first].y
            aside = (member.start_offset_across * (1 - far) + member.end_offset_across * far) / hypot(dx, dy)
            x, y = x - aside * dy, y + aside * dx
    return x, y


@kernel
def lay_out(
    tables: FrameTables,
    shift: Matrix,
    crooks: Matrix,
    divided: bool,
    lines: Lines,
    points: Nodes,
    elements: Elements,
) -> tuple[float, float, bool]:
    """Place the elements on the frame as built: one on each line, unless they come `divided`, with their
    lines and stations. Nodes inside members follow the model's.

    shift (nodes, 2), crooks (elements, 6): an imperfection's movement of the nodes, and of each element's
    start, middle and end from the chord of its line. Both may be empty.
    Returns a typical member's length, the frame's extent, and whether any line is curved.
    """
    nodes, members, floor = tables.nodes, tables.members, inf
    for node in nodes:
        floor = min(floor, node.y)
    for n in range(len(nodes)):
        points[n].x, points[n].y = nodes[n].x + tables.lean * (nodes[n].y - floor), nodes[n].y
        if len(shift):
            points[n].x, points[n].y = points[n].x + shift[n, 0], points[n].y + shift[n, 1]

    inner, link, total, curved = len(nodes), -1, 0.0, False
    for e in range(len(elements)):
        element = elements[e]
        index = element.line = element.line if divided else e
        line, starts = lines[index], e == 0 or elements[e - 1].line != index
        ends = not divided or e == len(elements) - 1 or elements[e + 1].line != index
        E, A, I, shear_rigidity, offset0, offset1, bow = 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0
        element.kind, element.axial_joint, element.mass, element.expansion = TRUSS, RIGID, 0.0, 0.0
        element.joint0, element.joint1 = PINNED if starts else RIGID, PINNED if ends else RIGID
        across0, across1 = 0.0, 0.0
        if index < len(members):
            member = members[index]
            section, offset0, offset1 = (
                tables.sections[member.section],
                member.start_offset,
                member.end_offset,
            )
            E, A, I, shear_rigidity, bow = section.E, section.A, section.I, section.shear_rigidity, member.bow
            line.first, line.second, element.kind = member.first, member.second, member.kind
            element.mass, element.expansion = section.mass, section.expansion
            across0, across1 = member.start_offset_across, member.end_offset_across
            if member.kind == TENSION:
                element.joint0 = element.joint1 = PINNED
            elif member.kind == BEAM:
                element.joint0, element.joint1 = (
                    member.start if starts else RIGID,
                    member.end if ends else RIGID,
                )
        else:
            link += 1
            while tables.links[link].direction != AXIAL:
                link += 1
            line.first, line.second = tables.links[link].first, tables.links[link].second
            element.axial_joint = tables.links[link].joint
        element.taper00 = element.taper01 = element.taper11 = element.fixing = element.stretching = 0.0
        element.bends = I > 0 and element.kind != TENSION
        if starts:
            first, second = nodes[line.first], nodes[line.second]
            line.length, line.flexible = hypot(second.x - first.x, second.y - first.y), 0.0
            line.first_element, line.curved = e, bow != 0 or (len(shift) > 0 and element.bends == 1)
            total, curved = total + line.length, curved or line.curved == 1
        if not divided:
            element.station0, element.station1 = offset0 / line.length, 1 - offset1 / line.length

        x0, y0 = _point_on(tables, lines, points, index, element.station0)
        x1, y1 = _point_on(tables, lines, points, index, element.station1)
        if len(crooks):
            x0, y0, x1, y1 = x0 + crooks[e, 0], y0 + crooks[e, 1], x1 + crooks[e, 4], y1 + crooks[e, 5]
        element.first, element.second = line.first if starts else inner - 1, line.second if ends else inner
        if not ends:
            points[inner].x, points[inner].y, inner = x1, y1, inner + 1
        first, second = points[element.first], points[element.second]
        if not (starts and (offset0 or across0)):
            x0, y0 = first.x, first.y
        if not (ends and (offset1 or across1)):
            x1, y1 = second.x, second.y
        element.x0, element.y0, element.arm0_x, element.arm0_y = x0, y0, x0 - first.x, y0 - first.y
        element.x1, element.y1, element.arm1_x, element.arm1_y = x1, y1, x1 - second.x, y1 - second.y
        length = element.length = ((x1 - x0) ** 2 + (y1 - y0) ** 2) ** 0.5
        element.cos, element.sin, element.camber = (x1 - x0) / length, (y1 - y0) / length, 0.0
        line.last_element, line.flexible = e, line.flexible + length
        if line.curved:
            x, y = _point_on(tables, lines, points, index, 0.5 * (element.station0 + element.station1))
            if len(crooks):
                x, y = x + crooks[e, 2], y + crooks[e, 3]
            bulge = (y - 0.5 * (y0 + y1)) * element.cos - (x - 0.5 * (x0 + x1)) * element.sin
            element.camber = -8 * bulge / length**2

        # A bar with no I is pinned at both ends, so any EI gives the same answer; this one keeps digits.
        element.EI = E * I if element.bends else 1e-6 * (E * A if A else 1e-6) * length**2
        element.axial_stiffness, element.slenderness = E * A / length, element.bends * length**2 / element.EI
        element.shear = element.bends * element.EI / (shear_rigidity * length**2) if shear_rigidity else 0.0

    width, height = overall_size(points)
    extent = hypot(width, height)
    return total / len(lines) if len(lines) else 1.0, extent if extent else 1.0, curved


@inline
def _cuts(lines: Lines, elements: Elements, member: int, distance: float, fx: float, fy: float) -> bool:
    element, station = elements[member], distance / lines[member].length
    inside = min(station - element.station0, element.station1 - station) > CLOSEST_STATIONS
    return bool(
        inside and element.bends and abs(fx * element.cos + fy * element.sin) > 1e-9 * (abs(fx) + abs(fy))
    )


@kernel
def axial_load_edges(
    lines: Lines, elements: Elements, spread: LineLoads, point: PointLoads, edges: Matrix
) -> int:
    """List the member and distance of each place where the axial force jumps or kinks, and of some where
    it curves; return their number."""
    count = 0
    for load in point:
        if _cuts(lines, elements, load.member, load.at, load.fx, load.fy):
            edges[count, 0], edges[count, 1], count = load.member, load.at, count + 1
    for part in spread:
        for place in range(VARYING_PIECES + 1 if part.wx_change or part.wy_change else 2):
            distance = part.end if place else part.start
            if place > 1:
                distance = (place - 1) / VARYING_PIECES * lines[part.member].length
            cuts = _cuts(lines, elements, part.member, distance, part.wx_change, part.wy_change)
            cuts = cuts or (place < 2 and _cuts(lines, elements, part.member, distance, part.wx, part.wy))
            if cuts and part.start <= distance <= part.end:
                edges[count, 0], edges[count, 1], count = part.member, distance, count + 1
    return count


@kernel
def connect(
    tables: FrameTables,
    elements: Elements,
    laws: Laws,
    nodal: NodalSprings,
    joints: Joints,
    stiffness: Floats,
    pairs: Pairs,
    status: Ints,
) -> tuple[int, int, int, int, int]:
    """List the springs, the connected nodes and each slot's status, in arrays that may be too long.

    The last two laws are those of a tie and of a strut, for a unit stiffness.
    Returns the numbers of support springs, nodal springs, non-linear springs, pairs and history values.
    """
    m, table, ground = len(elements), laws.table, len(status) - 1
    for slot in range(len(status)):
        status[slot] = IDLE if slot % 3 == ROTATION or slot == ground else FREE
    count = 0
    for direction in range(3):
        for support in tables.supports:
            joint = (support.x, support.y, support.rotation)[direction]
            if joint > PINNED:
                spring, count = nodal[count], count + 1
                spring.first, spring.second, spring.joint, spring.pair = (
                    ground,
                    3 * support.node + direction,
                    joint,
                    -1,
                )
                angle = support.angle * (1, -1, 0)[direction]
                spring.other = 3 * support.node + (1, 0, 2)[direction]
                spring.cos, spring.sin = cos(angle), sin(angle)
            elif joint == RIGID:
                status[3 * support.node + direction] = HELD
    supports, pair = count, m
    for link in tables.links:
        if link.direction != AXIAL:
            spring, count = nodal[count], count + 1
            spring.first, spring.second = 3 * link.first + link.direction, 3 * link.second + link.direction
            spring.joint, spring.pair = link.joint, pair
            spring.other, spring.cos, spring.sin = spring.second, 1.0, 0.0
            pairs[pair].first, pairs[pair].second, pair = link.first, link.second, pair + 1

    nonlinear, memory = 0, 0
    for index in range(3 * m + count):
        scale, slots, resists = 1.0, (ground, ground), False
        if index >= 3 * m:
            law, slots = nodal[index - 3 * m].joint, (nodal[index - 3 * m].first, nodal[index - 3 * m].second)
        elif index >= 2 * m:
            e = index - 2 * m
            element = elements[e]
            pairs[e].first, pairs[e].second, law = element.first, element.second, element.axial_joint
            scale = element.axial_stiffness if law == RIGID else 1.0
            # In a divided strut, one gap in series is enough.
            if element.kind >= TENSION and (
                e == 0 or elements[e - 1].line != element.line or not element.bends
            ):
                law = len(table) - 1 - COMPRESSION + element.kind
        else:
            element, at_end = elements[index - m if index >= m else index], index >= m
            law, node = (element.joint1, element.second) if at_end else (element.joint0, element.first)
            arm = (element.arm1_x, element.arm1_y) if at_end else (element.arm0_x, element.arm0_y)
            slots, resists = (ground, 3 * node + ROTATION), law == RIGID or arm[0] != 0 or arm[1] != 0
        stiffness[index] = scale * (1.0 if law == RIGID and 2 * m <= index else table[law].greatest)
        for slot in slots:
            if status[slot] == IDLE and slot != ground and (resists or stiffness[index] > 0):
                status[slot] = FREE
        if not table[law].linear:
            joint, nonlinear = joints[nonlinear], nonlinear + 1
            joint.spring, joint.law, joint.scale, joint.memory = index, law, scale, memory
            memory += table[law].history_size
    return supports, count, nonlinear, pair, memory


@kernel
def place_joints(frame: Frame, scratch: Matrix) -> None:
    """Give each non-linear spring its reference stiffness, and the axial force that its law reads: its own
    element's or, at a node, that of the most upright beam.

    scratch (4, slots + elements), of zeros.
    """
    elements, m = frame.elements, len(frame.elements)
    beside, rank, served, one_sided = scratch[0], scratch[1], scratch[2], scratch[3]
    for joint in frame.joints:
        if 2 * m <= joint.spring < 3 * m:
            one_sided[joint.spring - 2 * m] = 1.0
    for e in range(m):
        element = elements[e]
        turning = 4 * element.bends * element.EI / element.length
        along, across = (1 - one_sided[e]) * frame.stiffness[2 * m + e], 3 * turning / element.length**2
        upright = 1 + abs(element.sin) + 2 * (element.kind == BEAM)
        for node, place in ((element.first, AT_START + 0), (element.second, AT_END + 0)):
            beside[3 * node] += along * element.cos**2 + across * element.sin**2
            beside[3 * node + 1] += along * element.sin**2 + across * element.cos**2
            beside[3 * node + 2] += turning
            if upright >= rank[node]:
                rank[node], served[node] = upright, 1 + 2 * e + place
    for joint in frame.joints:
        if joint.spring >= 3 * m:
            spring = frame.nodal[joint.spring - 3 * m]
            stiffest, end = (
                max(beside[spring.first], beside[spring.second]),
                int(served[spring.second // 3]) - 1,
            )
            joint.element, joint.place = end // 2, end % 2
        else:
            joint.place, joint.element = joint.spring // m, joint.spring % m
            element = elements[joint.element]
            stiffest = 4 * element.bends * element.EI / element.length
            if joint.place == MEAN:
                first, second = 3 * element.first, 3 * element.second
                stiffest = max(max(beside[first], beside[first + 1]), max(beside[second], beside[second + 1]))
        own = frame.stiffness[joint.spring]
        joint.reference = min(own, stiffest) if stiffest > 0 else own
