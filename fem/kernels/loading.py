"""A model's loads, summed with factors and shared out over the elements of a mesh."""

from fem.kernels.compiling import inline, kernel, subroutine
from fem.kernels.records import COMPRESSION, Elements, Floats, Lines, Loading, LoadTables, PartialLoads
from fem.kernels.span import parabolic_weights

SpanLoad = tuple[float, float, float, float, float, float, float]
"""A PARTIAL_LOAD between two shares of a line: start, end, fx, fy, tilt_x, tilt_y, moment."""


@inline
def _clipped(load: SpanLoad, low: float, high: float) -> SpanLoad:
    """The part of a load between two stations of its line, measured in shares of that stretch."""
    first, last, fx, fy, tilt_x, tilt_y, moment = load
    start, end = min(max(first, low), high), min(max(last, low), high)
    if last > first:
        share, aside = (end - start) / (last - first), (start + end - first - last) / (last - first)
    else:
        share, aside = 1.0 if low <= first and (first < high or high == 1) else 0.0, 0.0
    return (
        (start - low) / (high - low), (end - low) / (high - low),
        share * (fx + aside * tilt_x), share * (fy + aside * tilt_y),
        share * share * tilt_x, share * share * tilt_y, share * moment,
    )  # fmt: skip


@inline
def _lever_rule(load: SpanLoad) -> tuple[float, float, float, float]:
    """The forces in x and y that a load puts on the start of its stretch, and on the end."""
    start, end, fx, fy, tilt_x, tilt_y, _ = load
    far, shift = 0.5 * (start + end), (end - start) * (1 / 6)
    x, y = shift * tilt_x, shift * tilt_y
    return (1 - far) * fx - x, (1 - far) * fy - y, far * fx + x, far * fy + y


@subroutine
def _add_span_load(
    elements: Elements, first: int, last: int, load: SpanLoad, loading: Loading, count: int
) -> int:
    """Put a load on the elements of one line, and on its arms. Returns the new `count` of partial loads."""
    nodal, loads = loading.nodal, loading.elements
    head, tail = elements[first], elements[last]
    if head.kind == COMPRESSION:
        # A strut may open at either end, so the axial part of its load goes to its nodes.
        start, end, fx, fy, tilt_x, tilt_y, moment = load
        cos, sin = head.cos, head.sin
        along, tilt = fx * cos + fy * sin, tilt_x * cos + tilt_y * sin
        x0, y0, x1, y1 = _lever_rule((start, end, along * cos, along * sin, tilt * cos, tilt * sin, 0.0))
        load = (
            start,
            end,
            fx - along * cos,
            fy - along * sin,
            tilt_x - tilt * cos,
            tilt_y - tilt * sin,
            moment,
        )
        loads[first].span0_x += x0
        loads[first].span0_y += y0
        loads[last].span1_x += x1
        loads[last].span1_y += y1
    if head.station0 > 0:
        part = _clipped(load, 0.0, head.station0)
        x0, y0, x1, y1 = _lever_rule(part)
        nodal[3 * head.first] += x0
        nodal[3 * head.first + 1] += y0
        nodal[3 * head.first + 2] += part[6]
        loads[first].arm0_x += x1
        loads[first].arm0_y += y1
    if tail.station1 < 1:
        part = _clipped(load, tail.station1, 1.0)
        x0, y0, x1, y1 = _lever_rule(part)
        nodal[3 * tail.second] += x1
        nodal[3 * tail.second + 1] += y1
        nodal[3 * tail.second + 2] += part[6]
        loads[last].arm1_x += x0
        loads[last].arm1_y += y0
    for e in range(first, last + 1):
        element, on = elements[e], loads[e]
        part = _clipped(load, element.station0, element.station1)
        start, end, fx, fy, tilt_x, tilt_y, moment = part
        if not (fx or fy or tilt_x or tilt_y or moment):
            continue
        x0, y0, x1, y1 = _lever_rule(part)
        on.span0_x, on.span0_y = on.span0_x + x0, on.span0_y + y0
        on.span1_x, on.span1_y = on.span1_x + x1, on.span1_y + y1
        on.couple0, on.couple1 = on.couple0 + (1 - start) * moment, on.couple1 + start * moment
        if not element.bends:
            continue
        even, tilted = parabolic_weights(start, end)
        on.rise -= (even * fx + tilted * tilt_x) * element.cos + (even * fy + tilted * tilt_y) * element.sin
        if start == 0 and end == 1:
            on.uniform_x, on.uniform_y = on.uniform_x + fx, on.uniform_y + fy
        if (start == 0 and end == 1) or end == 0 or start == 1:
            fx, fy = 0.0, 0.0
        if fx or fy or tilt_x or tilt_y or moment:
            if count < len(loading.partial):
                kept = loading.partial[count]
                kept.element, kept.following, on.partial = e, on.partial, count
                kept.start, kept.end, kept.fx, kept.fy = start, end, fx, fy
                kept.tilt_x, kept.tilt_y, kept.moment = tilt_x, tilt_y, moment
            count += 1
    return count


@kernel
def share_loads(
    tables: LoadTables, factors: Floats, gravity: float, tapers: PartialLoads, lines: Lines,
    elements: Elements, loading: Loading,
) -> tuple[int, bool]:  # fmt: skip
    """Fill a `loading` of zeros, for a factor on each load case and an acceleration of the frame's own mass.

    tapers: the weight, per unit of gravity, that they add to a line with the mass of its first element.
    Returns the number of partial loads, which may exceed the room for them, and whether any node is given a
    moment.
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
            tilt_x, tilt_y = 0.5 * size * spread.wx_change, 0.5 * size * spread.wy_change
            load = start, end, size * spread.wx + tilt_x, size * spread.wy + tilt_y, tilt_x, tilt_y, 0.0
            count = _add_span_load(elements, line.first_element, line.last_element, load, loading, count)
    for point in tables.point:
        if factors[point.case]:
            line, factor = lines[point.member], factors[point.case]
            at = min(point.at / line.length, 1.0)
            load = at, at, factor * point.fx, factor * point.fy, 0.0, 0.0, factor * point.moment
            count = _add_span_load(elements, line.first_element, line.last_element, load, loading, count)
    if gravity:
        for mass in tables.masses:
            nodal[3 * mass.node + 1] -= gravity * mass.mass
        for line in lines:
            load = 0.0, 1.0, 0.0, -gravity * elements[line.first_element].mass * line.length, 0.0, 0.0, 0.0
            count = _add_span_load(elements, line.first_element, line.last_element, load, loading, count)
        for more in tapers:
            line = lines[elements[more.element].line]
            load = more.start, more.end, 0.0, gravity * more.fy, 0.0, gravity * more.tilt_y, 0.0
            count = _add_span_load(elements, line.first_element, line.last_element, load, loading, count)
    for strain in tables.strains:
        line, factor = lines[strain.member], factors[strain.case]
        for e in range(line.first_element, line.last_element + 1):
            element = elements[e]
            too_long = element.expansion * strain.temperature * line.length + strain.lack_of_fit
            loads[e].elongation += factor * too_long * element.length / line.flexible
            curling, middle = (
                factor * element.expansion * element.bends,
                (element.station0 + element.station1) / 2,
            )
            loads[e].curvature -= curling * (strain.gradient + middle * strain.gradient_change)
            loads[e].curvature_change -= (
                curling * strain.gradient_change * (element.station1 - element.station0)
            )
    for e in range(len(elements)):
        element, on = elements[e], loads[e]
        on.elongation += on.rise * element.stretching
        at_start = on.span0_x * element.cos + on.span0_y * element.sin
        at_end = on.span1_x * element.cos + on.span1_y * element.sin
        on.excess0, on.excess1 = at_start * element.bends, -at_end * element.bends
        if element.arm0_x or element.arm0_y:
            on.arm_excess0 = at_start + on.arm0_x * element.cos + on.arm0_y * element.sin
        if element.arm1_x or element.arm1_y:
            on.arm_excess1 = -at_end - on.arm1_x * element.cos - on.arm1_y * element.sin
    return count, moments
