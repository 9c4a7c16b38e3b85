"""Results on members: the forces at their ends, their exact curves, and the extremes of those."""

import math
from math import inf, sqrt

from fem.kernels.compiling import inline, kernel, subroutine
from fem.kernels.constraints import gather
from fem.kernels.records import (
    FIRST_ORDER,
    HELD,
    LARGE_DISPLACEMENT,
    MODE,
    RIGID,
    SECOND_ORDER,
    Element,
    ElementLoad,
    Floats,
    Frame,
    Ints,
    Lines,
    Loading,
    Matrix,
    Nodes,
    PartialLoads,
    Segment,
    Segments,
    Supports,
    Trial,
)
from fem.kernels.span import (
    POINT_WIDTH,
    Pair,
    curve_at,
    fit_curve,
    load_response,
    moment_response,
    tilt_response,
)

AXIAL_FORCE, SHEAR, MOMENT, DEFLECTION, SAG = range(5)
_SAME_PLACE = 1e-9


@kernel
def support_reactions(frame: Frame, supports: Supports, trial: Trial, reactions: Floats) -> None:
    """In global axes, for each slot of the model's nodes."""
    for slot in range(len(reactions)):
        reactions[slot] = trial.residual[slot] + 0.0 if frame.pattern.status[slot] == HELD else 0.0
    for k in range(len(frame.nodal)):
        if frame.nodal[k].pair < 0:
            reactions[frame.nodal[k].second] = 0.0 - trial.force[3 * len(frame.elements) + k]
    if not frame.constraints.slots:
        return
    # A support's reaction is the work that its settlement would do, through all that follows it.
    terms, forces, passed = (
        frame.constraints.terms,
        frame.constraints.scratch[0],
        frame.constraints.scratch[1],
    )
    for slot in range(frame.constraints.slots):
        forces[slot] = trial.residual[slot]
    gather(terms, frame.elements, trial.stiffness.elements, forces, passed)
    for term in terms:
        if term.grounded:
            reactions[term.leader] += term.linear * passed[term.slot]
    for support in supports:
        at, c, s = 3 * support.node, math.cos(support.angle), math.sin(support.angle)
        along, across = reactions[at], reactions[at + 1]
        reactions[at], reactions[at + 1] = along * c - across * s + 0.0, along * s + across * c + 0.0


@subroutine
def _end_moments(frame: Frame, trial: Trial, e: int) -> Pair:
    """Anticlockwise on the element. A joint's own law gives its moment without rounding, so a pin's is
    zero."""
    element, state, t, m = (
        frame.elements[e],
        trial.elements[e],
        trial.stiffness.elements[e],
        len(frame.elements),
    )
    axial = trial.force[2 * m + e]
    return (
        state.moment0 + t.bowing0 * axial if element.joint0 == RIGID else -trial.force[e],
        state.moment1 + t.bowing1 * axial if element.joint1 == RIGID else -trial.force[m + e],
    )


@subroutine
def _axis(points: Nodes, first: int, second: int, x: Floats, moved: bool) -> Pair:
    """The unit vector from one node to another, as built or once they have `moved`."""
    dx = points[second].x - points[first].x + moved * (x[3 * second] - x[3 * first])
    dy = points[second].y - points[first].y + moved * (x[3 * second + 1] - x[3 * first + 1])
    length = max(sqrt(dx * dx + dy * dy), 1e-300)
    return dx / length, dy / length


@subroutine
def _between_faces(trial: Trial, first: int, last: int) -> Pair:
    """The unit vector along a member, which offsets across it may turn from the line between its nodes."""
    dx, dy = 0.0, 0.0
    for t in trial.stiffness.elements[first : last + 1]:
        dx, dy = dx + t.length * t.cos, dy + t.length * t.sin
    length = max(sqrt(dx * dx + dy * dy), 1e-300)
    return dx / length, dy / length


@kernel
def member_ends(
    frame: Frame, loading: Loading, theory: int, trial: Trial, lines: Lines, points: Nodes, ends: Matrix
) -> None:
    """ends (members, 10): the end forces (along, across, moment; twice), joint rotations and joint
    moments."""
    m = len(frame.elements)
    for member in range(len(ends)):
        line = lines[member]
        cos, sin = _axis(points, line.first, line.second, trial.x, theory == LARGE_DISPLACEMENT)
        if frame.constraints.slots:
            cos, sin = _between_faces(trial, line.first_element, line.last_element)
        for end in range(2):
            e = line.last_element if end else line.first_element
            t, on, moments = trial.stiffness.elements[e], loading.elements[e], _end_moments(frame, trial, e)
            axial, shear = (
                trial.force[2 * m + e],
                (trial.elements[e].chord_moment - moments[0] - moments[1]) / t.length,
            )
            fx, fy = axial * t.cos - shear * t.sin, axial * t.sin + shear * t.cos
            fx, fy = (fx - on.span1_x, fy - on.span1_y) if end else (-fx - on.span0_x, -fy - on.span0_y)
            ends[member, 3 * end], ends[member, 3 * end + 1] = (
                fx * cos + fy * sin + 0.0,
                fy * cos - fx * sin + 0.0,
            )
            ends[member, 3 * end + 2], ends[member, 8 + end] = moments[end] + 0.0, 0.0 - moments[end]
            ends[member, 6 + end] = trial.stretch[end * m + e]


@subroutine
def _partial_response(
    partial: PartialLoads, first: int, axis: Pair, rho: float, shear: float, x: float, seen_from: float
) -> Pair:
    """ω'' and ω at x under an element's partial loads; at a moment, on the side that it is `seen_from`.

    axis: the element's, times eta and its length.
    """
    at, moment, omega = first, 0.0, 0.0
    while at >= 0:
        load = partial[at]
        size, tilt = load.fy * axis[0] - load.fx * axis[1], load.tilt_y * axis[0] - load.tilt_x * axis[1]
        if size:
            moment += size * load_response(2, x, load.start, load.end, rho)
            omega += size * load_response(0, x, load.start, load.end, rho)
        if tilt:
            moment += tilt * tilt_response(2, x, load.start, load.end, rho)
            omega += tilt * tilt_response(0, x, load.start, load.end, rho)
        if load.moment:
            side = 1.0 if seen_from > load.start else -1.0
            moment += load.moment * moment_response(2, x - load.start, side, rho, shear)
            omega += load.moment * moment_response(0, x - load.start, side, rho, shear)
        at = load.following
    return moment, omega


@subroutine
def _next_stretch(
    partial: PartialLoads, first: int, axis: Pair, start: float, segment: Segment
) -> tuple[float, float, float, float]:
    """From `start` to the next edge of a partial load: where that is, the load's mean intensity and its tilt
    on the way, and the sum of the moments that lie behind.

    Gives the segment the departure from the element's mean axial force.
    """
    at, end = first, 1.0
    while at >= 0:
        for edge in (partial[at].start, partial[at].end):
            if start + _SAME_PLACE < edge < min(end, 1 - _SAME_PLACE):
                end = edge
        at = partial[at].following
    at, middle, intensity, tilt, couples = first, 0.5 * (start + end), 0.0, 0.0, 0.0
    segment.axial0 = segment.axial1 = segment.axial_bow = 0.0
    while at >= 0:
        load = partial[at]
        width, centre = load.end - load.start, 0.5 * (load.start + load.end)
        along, tilt_along = (
            load.fx * axis[0] + load.fy * axis[1],
            load.tilt_x * axis[0] + load.tilt_y * axis[1],
        )
        passed0 = passed1 = 1.0 * (middle > centre)
        couples += passed0 * load.moment
        if width >= POINT_WIDTH:
            passed0 = min(max((start - load.start) / width, 0.0), 1.0)
            passed1 = min(max((end - load.start) / width, 0.0), 1.0)
            if load.start < middle < load.end:
                across = load.tilt_y * axis[0] - load.tilt_x * axis[1]
                intensity += (
                    load.fy * axis[0] - load.fx * axis[1] + across * (passed0 + passed1 - 1)
                ) / width
                tilt += across * (passed1 - passed0) / width
                segment.axial_bow += tilt_along * (passed1 - passed0) ** 2
        segment.axial0 += along * (1 - centre - passed0) + tilt_along * (passed0 * (1 - passed0) - width / 6)
        segment.axial1 += along * (1 - centre - passed1) + tilt_along * (passed1 * (1 - passed1) - width / 6)
        at = load.following
    return end, intensity, tilt, couples


@inline
def _free_moments(element: Element, on: ElementLoad, moments: Pair) -> Pair:
    """EI times the curvature that a prismatic element's moment does not give: its mean and its change. That
    is the thermal one, and what a taper adds as its flexibilities rise along it."""
    mean, change = element.EI * on.curvature, element.EI * on.curvature_change
    if element.stretching or element.taper00:
        bending = (
            (element.taper00 - element.taper11) * element.length / element.EI * (0.25 + 3 * element.shear)
        )
        shear = 6 * element.stretching * element.axial_stiffness * element.shear
        start, end = -moments[0] - on.couple0, moments[1] + on.couple1
        mean, change = mean + (end - start) * (bending / 6 - 2 * shear), change + (start + end) * bending
    return mean, change


@inline
def _between(start: float, end: float, share: float) -> float:
    return start * (1 - share) + end * share


@kernel
def cut_into_segments(
    frame: Frame, loading: Loading, theory: int, trial: Trial, members: int, segments: Segments
) -> int:
    """Cut the members wherever their load changes. `segments` needs room for each element, for two more at
    each partial load, and for one as scratch. Returns their number."""
    m, x, count, rest = len(frame.elements), trial.x, 0, segments[len(segments) - 1].curve
    partial = loading.partial
    for e in range(m):
        element, state, t, on = (
            frame.elements[e],
            trial.elements[e],
            trial.stiffness.elements[e],
            loading.elements[e],
        )
        if element.line >= members:
            break
        axis, axial, rho, scale = (
            (t.cos, t.sin),
            trial.force[2 * m + e],
            state.rho,
            state.eta * element.length,
        )
        uniform = on.uniform_y * t.cos - on.uniform_x * t.sin
        if theory != MODE:
            uniform += trial.assumed[e] * element.camber * element.length
        first, second = 3 * element.first, 3 * element.second
        ux0, uy0 = x[first] - x[first + 2] * t.arm0_y, x[first + 1] + x[first + 2] * t.arm0_x
        ux1, uy1 = x[second] - x[second + 2] * t.arm1_y, x[second + 1] + x[second + 2] * t.arm1_x
        if theory == LARGE_DISPLACEMENT:
            # The cubic element is short enough for this to stay far from the pole at -π².
            rho = max(axial * element.slenderness, -4.0)
            ux0, uy0 = x[first] + t.arm0_x - element.arm0_x, x[first + 1] + t.arm0_y - element.arm0_y
            ux1, uy1 = x[second] + t.arm1_x - element.arm1_x, x[second + 1] + t.arm1_y - element.arm1_y
        elif theory != FIRST_ORDER:
            uniform += on.rise * state.chord
        moments = _end_moments(frame, trial, e)
        free_moment, free_change = _free_moments(element, on, moments)
        moments = free_moment - 0.5 * free_change - moments[0], free_moment + 0.5 * free_change + moments[1]
        scaled = scale * t.cos, scale * t.sin
        if on.partial >= 0:
            # What the partial loads leave of the values at the ends is a curve under the uniform load alone.
            moment0, omega0 = _partial_response(partial, on.partial, scaled, rho, element.shear, 0.0, -1.0)
            moment1, omega1 = _partial_response(partial, on.partial, scaled, rho, element.shear, 1.0, 2.0)
            omegas = element.shear * moments[0] - omega0, element.shear * moments[1] - omega1
            fit_curve(rest, rho, scale * uniform, 0.0, (moments[0] - moment0, moments[1] - moment1), omegas)

        start, start_moment, ux, uy, gained, passed = 0.0, moments[0], ux0, uy0, 0.0, 0.0
        start_bulge = 0.0
        while start < 1:
            segment, count, bulge = segments[count], count + 1, 0.0
            end, intensity, tilt, couples = _next_stretch(partial, on.partial, axis, start, segment)
            width, start_moment, passed = end - start, start_moment + passed - couples, couples
            end_moment = moments[1] + (on.couple0 + on.couple1 - couples)
            if end < 1:
                moment, omega = _partial_response(
                    partial, on.partial, scaled, rho, element.shear, end, start + 0.5 * width
                )
                end_moment = curve_at(rest, 2, end) + moment
                bulge = element.slenderness * (curve_at(rest, 0, end) + omega - element.shear * end_moment)
            along = on.uniform_x * t.cos + on.uniform_y * t.sin
            segment.axial0 += axial + along * (0.5 - start)
            segment.axial1 += axial + along * (0.5 - end)
            if on.partial >= 0 and theory == SECOND_ORDER:
                # The axial force times the slope is a shear, whose rate is a load.
                rate = (segment.axial1 - segment.axial0) / width
                bent = 0.5 * (start_moment + end_moment) * element.slenderness / element.length
                slope = state.chord + (bulge - start_bulge) / (width * element.length)
                intensity += rate * slope - on.rise * state.chord
                intensity += (0.5 * (segment.axial0 + segment.axial1) - axial) * bent
                tilt += rate * bent * width - segment.axial_bow / width * slope
            segment.stretchiness = width / element.axial_stiffness
            # A taper stretches more towards its thin end.
            uneven = -6 * axial * element.stretching
            segment.lag = 0.5 * segment.stretchiness * (segment.axial0 - segment.axial1) + uneven * width**2
            mean = 0.5 * (segment.axial0 + segment.axial1) + segment.axial_bow / 6
            gained += segment.stretchiness * (mean - axial) + uneven * width * (1 - start - end)
            segment.ux0, segment.uy0 = ux, uy
            ux = segment.ux1 = _between(ux0, ux1, end) + gained * t.cos - bulge * t.sin
            uy = segment.uy1 = _between(uy0, uy1, end) + gained * t.sin + bulge * t.cos
            segment.x0, segment.x1 = (
                _between(element.x0, element.x1, start),
                _between(element.x0, element.x1, end),
            )
            segment.y0, segment.y1 = (
                _between(element.y0, element.y1, start),
                _between(element.y0, element.y1, end),
            )
            segment.station0 = _between(element.station0, element.station1, start)
            segment.station1 = _between(element.station0, element.station1, end)
            segment.member, segment.cos, segment.sin, segment.length = (
                element.line,
                t.cos,
                t.sin,
                width * element.length,
            )
            segment.free_moment = free_moment + free_change * (start + 0.5 * width - 0.5)
            segment.free_change, segment.compliance = free_change * width, element.slenderness * width**2
            shear = segment.shear = element.shear / width**2
            load, ends = scale * (uniform + intensity) * width**2, (start_moment, end_moment)
            omegas = shear * start_moment, shear * end_moment
            fit_curve(segment.curve, rho * width**2, load, scale * tilt * width**2, ends, omegas)
            start, start_moment, start_bulge = end, end_moment, bulge
    return count


@subroutine
def _bulge(segment: Segment, derivative: int, share: float) -> float:
    """The deflection from the segment's own chord, to its left."""
    omega = curve_at(segment.curve, derivative, share)
    if segment.shear:
        omega -= segment.shear * curve_at(segment.curve, derivative + 2, share)
    bulge: float = segment.compliance * omega
    return bulge


@subroutine
def _straight_part(
    segment: Segment, quantity: int, lines: Lines, points: Nodes, x: Floats, large: bool
) -> tuple[float, float, float]:
    """A quantity at the ends of a segment, and how much of its bulge counts. After `large` displacements, the
    sag is measured from where the member now lies."""
    if quantity < DEFLECTION:
        return segment.axial0, segment.axial1, 0.0
    first, second = lines[segment.member].first, lines[segment.member].second
    cos, sin = _axis(points, first, second, x, large and quantity == SAG)
    start, end = segment.uy0 * cos - segment.ux0 * sin, segment.uy1 * cos - segment.ux1 * sin
    if quantity == SAG:
        at_first, at_second = (
            x[3 * first + 1] * cos - x[3 * first] * sin,
            x[3 * second + 1] * cos - x[3 * second] * sin,
        )
        start -= _between(at_first, at_second, segment.station0)
        end -= _between(at_first, at_second, segment.station1)
    return start, end, segment.cos * cos + segment.sin * sin


@subroutine
def _value(
    segment: Segment, quantity: int, straight: tuple[float, float, float], derivative: int, share: float
) -> float:
    """A quantity, or its first or second derivative, at a share of a segment."""
    value: float
    if quantity == MOMENT:
        free = segment.free_moment + segment.free_change * (share - 0.5)
        value = curve_at(segment.curve, 2 + derivative, share)
        value -= segment.free_change * (derivative == 1) if derivative else free
    elif quantity == SHEAR:
        value = curve_at(segment.curve, 3 + derivative, share) - segment.free_change * (derivative == 0)
        value /= segment.length
    else:
        start, end, bulging = straight
        value = (end - start) * (derivative == 1) if derivative else _between(start, end, share)
        if quantity == AXIAL_FORCE:
            value += segment.axial_bow * (share * (1 - share), 1 - 2 * share, -2.0)[derivative]
        value += bulging * _bulge(segment, derivative, share) if bulging else 0.0
    return value


@kernel
def sample(
    segments: Segments,
    lines: Lines,
    points: Nodes,
    x: Floats,
    large: bool,
    chosen: Ints,
    shares: Floats,
    values: Matrix,
) -> None:
    """values (10, n), at shares of the chosen segments: the five quantities, the distance along the member,
    the position in x and y, and the displacement."""
    for i in range(len(chosen)):
        segment, share = segments[chosen[i]], shares[i]
        for quantity in range(5):
            straight = _straight_part(segment, quantity, lines, points, x, large)
            values[quantity, i] = _value(segment, quantity, straight, 0, share)
        values[5, i] = _between(segment.station0, segment.station1, share) * lines[segment.member].length
        values[6, i], values[7, i] = (
            _between(segment.x0, segment.x1, share),
            _between(segment.y0, segment.y1, share),
        )
        bulge = _bulge(segment, 0, share)
        lag = (
            (segment.lag + segment.stretchiness * segment.axial_bow * (2 * share - 1) / 6)
            * share
            * (1 - share)
        )
        values[8, i] = _between(segment.ux0, segment.ux1, share) + lag * segment.cos - bulge * segment.sin
        values[9, i] = _between(segment.uy0, segment.uy1, share) + lag * segment.sin + bulge * segment.cos


@subroutine
def _turning_point(
    segment: Segment,
    quantity: int,
    straight: tuple[float, float, float],
    low: float,
    high: float,
    slopes: Pair,
) -> float:
    """Where the slope is zero, between two shares at which its signs differ."""
    share = low + (high - low) * slopes[0] / (slopes[0] - slopes[1])
    for _ in range(40):
        slope, previous = _value(segment, quantity, straight, 1, share), share
        low, high = (share, high) if slope * slopes[0] > 0 else (low, share)
        share -= slope / _value(segment, quantity, straight, 2, share) if slope else 0.0
        if not low <= share <= high:
            share = 0.5 * (low + high)
        if abs(share - previous) < 1e-5:
            break
    return share


@kernel
def find_extremes(
    segments: Segments, lines: Lines, points: Nodes, x: Floats, large: bool, quantity: int, extremes: Matrix
) -> None:
    """extremes (4, members): the least and the greatest value, and the distance of each from the first node.

    They lie at the end of a segment, or between two samples where the slope is zero.
    """
    for member in range(extremes.shape[1]):
        extremes[0, member], extremes[1, member] = inf, -inf
    for segment in segments:
        member, straight = segment.member, _straight_part(segment, quantity, lines, points, x, large)
        # A moment or a shear turns at most once under an even load, on a stretch short of its Euler load.
        gaps = 8 if quantity >= DEFLECTION else 2 if quantity != AXIAL_FORCE and segment.curve.rho < -4 else 1
        if segment.curve.tilt or segment.free_change:
            gaps = 16
        slope = _value(segment, quantity, straight, 1, 0.0)
        for step in range(gaps + 2):
            share = 1.0 * (step > gaps)
            if 0 < step <= gaps:
                slopes = slope, _value(segment, quantity, straight, 1, step / gaps)
                slope, share = slopes[1], step / gaps
                if slopes[0] * slopes[1] < 0:
                    share = _turning_point(segment, quantity, straight, (step - 1) / gaps, share, slopes)
                elif slope:
                    continue
            value = _value(segment, quantity, straight, 0, share)
            distance = _between(segment.station0, segment.station1, share) * lines[member].length
            if value < extremes[0, member]:
                extremes[0, member], extremes[2, member] = value, distance
            if value >= extremes[1, member]:
                extremes[1, member], extremes[3, member] = value, distance
