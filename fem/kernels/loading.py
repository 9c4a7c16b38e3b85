"""A model's loads, summed with factors and shared out over the elements of a mesh."""

from fem.kernels.compiling import inline, kernel, subroutine
from fem.kernels.records import COMPRESSION, Elements, Floats, Lines, Loading, LoadTables

SpanLoad = tuple[float, float, float, float]
"""A force in x and y, spread evenly between two shares of a line: start, end, fx, fy."""


@inline
def _clipped(load: SpanLoad, low: float, high: float) -> SpanLoad:
    """The part of a load between two stations of its line, measured in shares of that stretch."""
    start, end = min(max(load[0], low), high), min(max(load[1], low), high)
    if load[1] > load[0]:
        share = (end - start) / (load[1] - load[0])
    else:
        share = 1.0 if low <= load[0] and (load[0] < high or high == 1) else 0.0
    return (start - low) / (high - low), (end - low) / (high - low), share * load[2], share * load[3]


@subroutine
def _add_span_load(
    elements: Elements, first: int, last: int, load: SpanLoad, loading: Loading, count: int
) -> int:
    """Put a load on the elements of one line, and on its arms. Returns the new `count` of partial loads."""
    nodal, loads = loading.nodal, loading.elements
    head, tail = elements[first], elements[last]
    if head.kind == COMPRESSION:
        # A strut may open at either end, so the axial part of its load goes to its nodes.
        along, far = load[2] * head.cos + load[3] * head.sin, 0.5 * (load[0] + load[1])
        load = load[0], load[1], load[2] - along * head.cos, load[3] - along * head.sin
        loads[first].span0_x += (1 - far) * along * head.cos
        loads[first].span0_y += (1 - far) * along * head.sin
        loads[last].span1_x += far * along * head.cos
        loads[last].span1_y += far * along * head.sin
    if head.station0 > 0:
        start, end, fx, fy = _clipped(load, 0.0, head.station0)
        far = 0.5 * (start + end)
        nodal[3 * head.first] += (1 - far) * fx
        nodal[3 * head.first + 1] += (1 - far) * fy
        loads[first].arm0_x += far * fx
        loads[first].arm0_y += far * fy
    if tail.station1 < 1:
        start, end, fx, fy = _clipped(load, tail.station1, 1.0)
        far = 0.5 * (start + end)
        nodal[3 * tail.second] += far * fx
        nodal[3 * tail.second + 1] += far * fy
        loads[last].arm1_x += (1 - far) * fx
        loads[last].arm1_y += (1 - far) * fy
    for e in range(first, last + 1):
        element, on = elements[e], loads[e]
        start, end, fx, fy = _clipped(load, element.station0, element.station1)
        if fx == 0 and fy == 0:
            continue
        far, along = 0.5 * (start + end), fx * element.cos + fy * element.sin
        on.span0_x, on.span0_y = on.span0_x + (1 - far) * fx, on.span0_y + (1 - far) * fy
        on.span1_x, on.span1_y = on.span1_x + far * fx, on.span1_y + far * fy
        if element.bends and start == 0 and end == 1:
            on.uniform_x, on.uniform_y, on.rise = on.uniform_x + fx, on.uniform_y + fy, on.rise - along
        elif element.bends and end > 0 and start < 1:
            part = loading.partial[count]
            part.element, part.following, on.partial, count = e, on.partial, count, count + 1
            part.start, part.end, part.fx, part.fy = start, end, fx, fy
            on.rise -= along * (3 * (start + end) - 2 * (start * start + start * end + end * end))
    return count


@kernel
def share_loads(
    tables: LoadTables, factors: Floats, gravity: float, lines: Lines, elements: Elements, loading: Loading
) -> tuple[int, bool]:
    """Fill a `loading` of zeros, for a factor on each load case and an acceleration of the frame's own mass.

    It needs room for two partial loads for each line load, and one for each point load.
    Returns their number, and whether any node is given a moment.
    """
    nodal, loads, count, moments = loading.nodal, loading.elements, 0, False
    for on in loads:
        on.partial = -1
    for force in tables.nodal:
        factor = factors[force.case]
        nodal[3 * force.node] += factor * force.fx
        nodal[3 * force.node + 1] += factor * force.fy
        nodal[3 * force.node + 2] += factor * force.moment
        moments = moments or factor * force.moment != 0
    for settlement in tables.settlements:
        factor = factors[settlement.case]
        loading.ground[3 * settlement.node] += factor * settlement.ux
        loading.ground[3 * settlement.node + 1] += factor * settlement.uy
        loading.ground[3 * settlement.node + 2] += factor * settlement.rotation
    for spread in tables.line:
        if factors[spread.case]:
            line = lines[spread.member]
            start, end = spread.start / line.length, min(spread.end / line.length, 1.0)
            size = factors[spread.case] * (end - start) * line.length
            load = start, end, size * spread.wx, size * spread.wy
            count = _add_span_load(elements, line.first_element, line.last_element, load, loading, count)
    for point in tables.point:
        if factors[point.case]:
            line, factor = lines[point.member], factors[point.case]
            at = min(point.at / line.length, 1.0)
            load = at, at, factor * point.fx, factor * point.fy
            count = _add_span_load(elements, line.first_element, line.last_element, load, loading, count)
    if gravity:
        for mass in tables.masses:
            nodal[3 * mass.node + 1] -= gravity * mass.mass
        for line in lines:
            load = 0.0, 1.0, 0.0, -gravity * elements[line.first_element].mass * line.length
            count = _add_span_load(elements, line.first_element, line.last_element, load, loading, count)
    for strain in tables.strains:
        line, factor = lines[strain.member], factors[strain.case]
        for e in range(line.first_element, line.last_element + 1):
            element = elements[e]
            too_long = element.expansion * strain.temperature * line.length + strain.lack_of_fit
            loads[e].elongation += factor * too_long * element.length / line.flexible
            loads[e].curvature -= factor * element.expansion * strain.gradient * element.bends
    for e in range(len(elements)):
        element, on = elements[e], loads[e]
        at_start = on.span0_x * element.cos + on.span0_y * element.sin
        at_end = on.span1_x * element.cos + on.span1_y * element.sin
        on.excess0, on.excess1 = at_start * element.bends, -at_end * element.bends
        if element.arm0_x or element.arm0_y:
            on.arm_excess0 = at_start + on.arm0_x * element.cos + on.arm0_y * element.sin
        if element.arm1_x or element.arm1_y:
            on.arm_excess1 = -at_end - on.arm1_x * element.cos - on.arm1_y * element.sin
    return count, moments
