"""Elements that carry state: the force-based beam-column, and the bar that yields.

The beam-column has a station at each end and in the middle, with Simpson's weights. Equilibrium gives their
forces exactly, with the span load and P-δ, and their deformations are iterated until they add up to the
element's. Units are those of fem.kernels.plasticity; the basic forces are the axial force and the sagging
moment at each end.

An element's slots in the history hold the KEPT values of each station, and then each station's plastic
strains. They arrive as they were in the last accepted state, and are overwritten. Its three records in
`Yielding.stations` hold its latest trial, which serves only as a first guess for the next.
"""

from math import nan
from typing import Annotated, NamedTuple

from fem.kernels.compiling import inline, kernel, subroutine
from fem.kernels.plasticity import accept, is_elastic, section_forces
from fem.kernels.records import (
    BAR,
    COMPRESSION,
    STATION,
    TENSION,
    Array,
    Element,
    ElementLoad,
    ElementLoads,
    Floats,
    Inelastic,
    Matrix,
    Tangent,
    Trial,
    Yielding,
)

KEPT = ("strain", "curvature", "axial", "moment", "flowing", "extent")
STATION_SIZE = len(KEPT)
HEAD = 3 * STATION_SIZE
_STRAIN, _CURVATURE, _AXIAL, _MOMENT, _FLOWING, _EXTENT = range(STATION_SIZE)
_PLAIN_ITERATIONS, _MOST_ITERATIONS, _MOST_TRIALS = 5, 100, 50

Three = tuple[float, float, float]
Stations = Annotated[Array, STATION, 1]


class Span(NamedTuple):
    """What is asked of a beam-column: its mean strain, its end rotations as curvatures, and its loads.

    excess: of the axial force at its start over the mean. sagging: the load's moment in the middle.
    lever: the deflection there per curvature. shear, slack: flexibilities in series with the sections'.
    """

    stretch: float
    turn0: float
    turn1: float
    excess: float
    sagging: float
    heated: float
    camber: float
    lever: float
    shear: float
    slack: float


class Basic(NamedTuple):
    """The basic forces, NaN if there are none; and their tangent, as an axial spring k on the stretch
    (1, b1, b2) and a bending stiffness."""

    n: float
    m0: float
    m1: float
    k: float
    b1: float
    b2: float
    k11: float
    k12: float
    k22: float


@inline
def _lost() -> Basic:
    return Basic(nan, nan, nan, nan, nan, nan, nan, nan, nan)


@inline
def _while_elastic(span: Span, law: Inelastic, slots: Floats) -> Basic:
    """The closed form of an element that has never yielded, put in its slots; lost if it may yield."""
    if slots[_EXTENT] or slots[STATION_SIZE + _EXTENT] or slots[2 * STATION_SIZE + _EXTENT]:
        return _lost()
    lever, camber, bending = span.lever, span.camber, 3 * (span.turn0 + span.turn1)
    free = bending + span.sagging + 3 * span.heated
    n, k, bent, softness = (
        (span.stretch + lever * free * (free + 6 * camber) / 27) / (1 + span.slack),
        1.0,
        0.0,
        0.0,
    )
    for iteration in range(8):
        softness = 1 / (3 + lever * n)
        bent = (free - lever * n * camber) * softness
        k = 1 / (1 + span.slack + 2 / 3 * (lever * (bent + camber)) ** 2 * softness)
        step = k * (span.stretch + lever * bent * (bent + 2 * camber) / 3 - (1 + span.slack) * n)
        n += step
        if abs(step * lever) < 1e-8:
            bent -= (bent + camber) * lever * softness * step
            break
        if iteration == 7 or not 0 < softness < 1:
            return _lost()
    middle, double = bent - span.heated, 0.5 / (1 / 6 + 2 * span.shear)
    mean, half = bending - 2 * middle, double * (span.turn0 - span.turn1)
    m0, m1 = mean + half, mean - half
    if not is_elastic(law, abs(n) + abs(span.excess), max(max(abs(m0), abs(m1)), abs(middle))):
        return _lost()
    for i in range(3):
        at, moment = STATION_SIZE * i, m0 if i == 0 else middle if i == 1 else m1
        slots[at + _STRAIN] = slots[at + _AXIAL] = n + (1 - i) * span.excess
        slots[at + _CURVATURE] = slots[at + _MOMENT] = moment
    single, b = 3 - 6 * softness, 2 * lever * (bent + camber) * softness
    return Basic(n, m0, m1, k, b, b, single + double, single - double, single + double)


@inline
def _gaps(span: Span, stations: Stations, n: float, shear_force: float) -> Three:
    """What the stations leave of the element's deformations."""
    start, middle, end = stations[0], stations[1], stations[2]
    bent, slip = middle.curvature + span.heated, span.shear * shear_force
    stretch = span.stretch + span.lever * bent * (bent + 2 * span.camber) * (1 / 3) - span.slack * n
    return (
        stretch - (start.strain + 4 * middle.strain + end.strain) * (1 / 6),
        span.turn0 - slip - (start.curvature + 2 * middle.curvature) * (1 / 6),
        span.turn1 + slip - (end.curvature + 2 * middle.curvature) * (1 / 6),
    )


@inline
def _is_near(span: Span, stations: Stations, slots: Floats) -> bool:
    """Whether the latest trial is much nearer to the element's deformations than the accepted state is."""
    gaps = _gaps(span, stations, stations[1].axial, stations[0].moment - stations[2].moment)
    moved = 0.0
    for i in range(3):
        s, at = stations[i], STATION_SIZE * i
        moved += abs(s.strain - slots[at + _STRAIN]) + abs(s.curvature - slots[at + _CURVATURE])
    return abs(gaps[0]) + abs(gaps[1]) + abs(gaps[2]) < 0.05 * moved


@subroutine
def _recall(stations: Stations, slots: Floats) -> None:
    for i in range(3):
        s, at = stations[i], STATION_SIZE * i
        s.strain, s.curvature = slots[at + _STRAIN], slots[at + _CURVATURE]
        s.axial, s.moment, s.k00, s.k01, s.k11 = slots[at + _AXIAL], slots[at + _MOMENT], 1.0, 0.0, 1.0


@kernel
def start_from(yielding: Yielding, history: Floats) -> None:
    """Make this history the first guess of the next trial. Under compression a yielded element may have more
    than one state, so this is how a known one is found again."""
    for e in range(len(yielding.laws)):
        if yielding.laws[e].kind:
            _recall(yielding.stations[3 * e :], history[yielding.laws[e].memory :])


@kernel
def activity(yielding: Yielding, before: Floats, after: Floats) -> tuple[int, int, float]:
    """How many stations have another number of yielding fibres after a step; how many have any; and the
    greatest extent of yield among those."""
    changed, flowing, extent = 0, 0, 0.0
    for law in yielding.laws:
        for at in range(law.memory, law.memory + HEAD * (law.kind > 0), STATION_SIZE):
            changed += after[at + _FLOWING] != before[at + _FLOWING]
            if after[at + _FLOWING]:
                flowing, extent = flowing + 1, max(extent, after[at + _EXTENT])
    return changed, flowing, extent


@inline
def _line_search(
    stations: Stations, law: Inelastic, fibres: Matrix, slots: Floats, linear: float, whole: bool
) -> float:
    """Move the stations along their steps until the energy stops falling, and return that share of them.

    linear: the work of the step on the stiffness of shear and of P-δ. whole: take all of it.
    """
    start, fall, rounding = 0.0, linear, 0.0
    for i in range(0 if whole else 3):
        s = stations[i]
        de, dc = s.strain_step, s.curvature_step
        start += s.weight * (s.axial * de + s.moment * dc)
        rounding += 1e-14 * (abs(de) + abs(dc)) * (abs(s.strain) + abs(s.curvature))
        fall += s.weight * (s.k00 * de * de + 2 * s.k01 * de * dc + s.k11 * dc * dc)
    low, high, share, taken, flat = 0.0, 1.0, 1.0, 0.0, 0.1 * fall + rounding
    for trial in range(_MOST_TRIALS):
        slope, rate = share * linear - start - fall, linear
        for i in range(3):
            s = stations[i]
            de, dc = s.strain_step, s.curvature_step
            s.strain, s.curvature = s.strain + (share - taken) * de, s.curvature + (share - taken) * dc
            section_forces(law, fibres, s, slots[HEAD + i * law.size :])
            slope += s.weight * (s.axial * de + s.moment * dc)
            rate += s.weight * (s.k00 * de * de + 2 * s.k01 * de * dc + s.k11 * dc * dc)
        taken = share
        if whole or fall <= 0 or (slope <= flat and (not trial or slope >= -flat)):
            break
        low, high = (share, high) if slope < 0 else (low, share)
        share -= slope / rate
        if not low < share < high:
            share = 0.75 * low + 0.25 * high
    return taken


@subroutine
def _iterate(
    span: Span, stations: Stations, law: Inelastic, fibres: Matrix, slots: Floats, most: int
) -> Basic:
    """Newton iteration from the `stations` as they are."""
    n, m0, m1, lever, shear = (
        stations[1].axial,
        stations[0].moment,
        stations[2].moment,
        span.lever,
        span.shear,
    )
    error, force = 0.0, 0.0
    for iteration in range(most + 1):
        # Compression can make Newton iteration cycle. Without its P-δ stiffness, every step goes downhill.
        exact = iteration < _PLAIN_ITERATIONS or error < 1e-9 * force
        bow = lever * (stations[1].curvature + span.heated + span.camber)
        geometric = lever * (n if exact else max(n, 0.0))
        # What the stations leave of the deformations; what they would leave once in balance; the flexibility.
        u0, u1, u2 = _gaps(span, stations, n, m0 - m1)
        error, force = abs(u0) + abs(u1) + abs(u2), 0.0
        size = abs(span.stretch) + min(law.yield_strain, law.yield_curvature)
        f00, f01, f02, f11, f12, f22 = span.slack, 0.0, 0.0, shear, -shear, shear
        for i in range(3):
            s, far, middle = stations[i], 0.5 * i, 1.0 * (i == 1)
            w, near, arm = s.weight, 1 - far, -middle * bow
            axial = n + (1 - i) * span.excess - s.axial
            moment = near * m0 + far * m1 + arm * n + middle * span.sagging - s.moment
            bending = s.k11 + middle * geometric
            inverse = 1 / (s.k00 * bending - s.k01 * s.k01)
            s.f00, s.f01, s.f11 = bending * inverse, -s.k01 * inverse, s.k00 * inverse
            s.strain_step, s.curvature_step = s.f00 * axial + s.f01 * moment, s.f01 * axial + s.f11 * moment
            turn, coupled = w * s.curvature_step, w * (s.f01 + arm * s.f11)
            u0, u1, u2 = u0 - w * s.strain_step - arm * turn, u1 - near * turn, u2 - far * turn
            f00, f01 = f00 + w * (s.f00 + arm * s.f01) + arm * coupled, f01 + near * coupled
            f02, f11 = f02 + far * coupled, f11 + w * near * near * s.f11
            f12, f22 = f12 + w * near * far * s.f11, f22 + w * far * far * s.f11
            error, force = error + abs(axial) + abs(moment), force + abs(s.axial) + abs(s.moment)
            size += abs(s.strain) + abs(s.curvature)
        inverse = 1 / (f11 * f22 - f12 * f12)
        k11, k12, k22 = f22 * inverse, -f12 * inverse, f11 * inverse
        b1, b2 = -k11 * f01 - k12 * f02, -k12 * f01 - k22 * f02
        k = 1 / (f00 + b1 * f01 + b2 * f02)
        dn = k * (u0 + b1 * u1 + b2 * u2)
        dm0, dm1 = k11 * u1 + k12 * u2 + b1 * dn, k12 * u1 + k22 * u2 + b2 * dn
        if iteration and exact and error <= 1e-10 * force + 1e-14 * size:
            return Basic(n + dn, m0 + dm0, m1 + dm1, k, b1, b2, k11, k12, k22)
        if iteration == most or not error < 1e6:
            break
        for i in range(3):
            s, dm = stations[i], (1 - 0.5 * i) * dm0 + 0.5 * i * dm1 - (i == 1) * bow * dn
            s.strain_step += s.f00 * dn + s.f01 * dm
            s.curvature_step += s.f01 * dn + s.f11 * dm
        linear = shear * (dm0 - dm1) ** 2 + span.slack * dn * dn
        linear += 2 / 3 * geometric * stations[1].curvature_step ** 2
        share = _line_search(stations, law, fibres, slots, linear, not iteration or error < 1e-9 * force)
        n, m0, m1 = n + share * dn, m0 + share * dm0, m1 + share * dm1
    return _lost()


@subroutine
def _once_yielded(span: Span, stations: Stations, law: Inelastic, fibres: Matrix, slots: Floats) -> Basic:
    """From the latest trial if that soon converges, or else from the accepted state. Updates the slots."""
    for i in range(3):
        stations[i].extent, stations[i].weight = slots[STATION_SIZE * i + _EXTENT], 2 / 3 if i == 1 else 1 / 6
    found = _lost()
    if _is_near(span, stations, slots):
        found = _iterate(span, stations, law, fibres, slots, _PLAIN_ITERATIONS - 1)
    if found.n != found.n:
        _recall(stations, slots)
        found = _iterate(span, stations, law, fibres, slots, _MOST_ITERATIONS)
    for i in range(3):
        s, at = stations[i], STATION_SIZE * i
        if s.flowing:
            accept(law, fibres, s, slots[HEAD + i * law.size :])
        slots[at + _STRAIN], slots[at + _CURVATURE] = s.strain, s.curvature
        slots[at + _AXIAL], slots[at + _MOMENT] = s.axial, s.moment
        slots[at + _FLOWING], slots[at + _EXTENT] = s.flowing, s.extent
    return found


@inline
def _beam_column(
    yielding: Yielding, element: Element, e: int, on: ElementLoad, trial: Trial, slots: Floats
) -> tuple[float, float]:
    """Set the element's moments and bending stiffness, and return its axial force and axial stiffness.

    The sections' EA is EI/r², and the `slack` makes up any difference from the element's.
    """
    law, t, state = yielding.laws[e], trial.stiffness.elements[e], trial.elements[e]
    length, r, per_length = element.length, law.gyration, 1 / element.length
    per_EA, heated, slender = r * r / element.EI, on.curvature * r, length / r
    EA, flexural, skew = 1 / per_EA, element.EI * per_length, on.curvature_change * r * (1 / 12)
    along, across = on.uniform_x * t.cos + on.uniform_y * t.sin, on.uniform_y * t.cos - on.uniform_x * t.sin
    span = Span(
        (state.elongation - on.elongation) * per_length,
        -state.rotation0 * r * per_length - 0.5 * heated + skew,
        state.rotation1 * r * per_length - 0.5 * heated - skew,
        0.5 * along * per_EA,
        -across * slender * per_EA / 8,
        heated,
        element.camber * r,
        slender * slender / 8,
        element.shear,
        EA * per_length / element.axial_stiffness - 1,
    )
    q = _while_elastic(span, law, slots)
    if q.n != q.n:
        q = _once_yielded(span, yielding.stations[3 * e :], law, yielding.fibres, slots)
    t.bowing0, t.bowing1, t.k0c, t.k1c, t.kcc = -q.b1 * r, q.b2 * r, 0.0, 0.0, 0.0
    t.k00, t.k01, t.k11 = flexural * q.k11, -flexural * q.k12, flexural * q.k22
    state.moment0, state.moment1 = -EA * r * (q.m0 - q.b1 * q.n), EA * r * (q.m1 - q.b2 * q.n)
    state.chord_moment = -along * length * slender * (slots[STATION_SIZE + _CURVATURE] + heated) * (1 / 12)
    return EA * q.n, q.k * EA * per_length


@inline
def _bar(
    law: Inelastic, element: Element, on: ElementLoad, t: Tangent, strain: float, slots: Floats
) -> tuple[float, float]:
    """The elastic part of the mean strain, and its rate. A slack tie or an open strut does not yield.

    Under a load along it, it yields when the force at either end is the squash load.
    """
    per_EA = (1 - element.bends) / (element.axial_stiffness * element.length)
    first, last = on.span0_x * t.cos + on.span0_y * t.sin, -on.span1_x * t.cos - on.span1_y * t.sin
    first, last, trial, limit = first * per_EA, last * per_EA, strain - slots[HEAD], law.yield_strain
    if abs(first - last) > 1.02 * limit * (1 if element.kind >= TENSION else 2):
        # The bar cannot carry its own load to its ends.
        return nan, nan
    acts = not (element.kind == TENSION and trial < 0) and not (element.kind == COMPRESSION and trial > 0)
    stress = min(max(trial, -limit - min(first, last)), limit - max(first, last)) if acts else trial
    flows = abs(trial - stress) > 1e-12 * limit
    slots[HEAD] += trial - stress
    elastic = stress + law.hardening * slots[HEAD]
    for i in range(3):
        at, excess = STATION_SIZE * i, first + 0.5 * i * (last - first)
        slots[at + _STRAIN], slots[at + _AXIAL] = strain, elastic * acts + excess
        slots[at + _FLOWING], slots[at + _EXTENT] = flows, slots[HEAD] != 0 or slots[at + _EXTENT] != 0
    return elastic, law.hardening if flows else 1.0


@subroutine
def inelastic_forces(yielding: Yielding, element: Element, e: int, loads: ElementLoads, trial: Trial) -> None:
    """Replace the element's axial spring and, unless it is a BAR, set its moments and their tangent."""
    law, spring = yielding.laws[e], 2 * len(yielding.laws) + e
    slots, t = trial.history[law.memory :], trial.stiffness.elements[e]
    if law.kind == BAR:
        strain, rate = _bar(law, element, loads[e], t, trial.stretch[spring] / element.length, slots)
        trial.stretch[spring] = strain * element.length
        force, stiffness = element.axial_stiffness * trial.stretch[spring], element.axial_stiffness * rate
    else:
        force, stiffness = _beam_column(yielding, element, e, loads[e], trial, slots)
    trial.force[spring], trial.stiffness.springs[spring] = force, stiffness
