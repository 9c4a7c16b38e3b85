"""Elements that carry state: the force-based beam-column, and the bar that yields.

The beam-column has a station at each end and in the middle, with Simpson's weights. Equilibrium gives their
forces exactly, with the span load and P-δ, and their deformations are iterated until they add up to the
element's. Units are those of fem.kernels.plasticity; the basic forces are the axial force and the sagging
moment at each end.

An element's slots in the history hold its basic forces, then the KEPT values of each station, and then each
station's plastic strains. They arrive as they were in the last accepted state, and are overwritten.
"""

from math import nan

from fem.kernels.compiling import inline, subroutine
from fem.kernels.plasticity import section_forces
from fem.kernels.records import (
    BAR,
    COMPRESSION,
    TENSION,
    Element,
    ElementLoads,
    Floats,
    Inelastic,
    Trial,
    Yielding,
)

KEPT = ("strain", "curvature", "axial", "moment", "flowing", "extent")
BASIC, STATION_SIZE = 3, len(KEPT)
HEAD = BASIC + 3 * STATION_SIZE
_PLAIN_ITERATIONS, _MOST_ITERATIONS, _MOST_TRIALS = 5, 100, 50

Three = tuple[float, float, float]


@subroutine
def _recall(yielding: Yielding, slots: Floats) -> None:
    for i in range(3):
        s, at = yielding.stations[i], BASIC + STATION_SIZE * i
        s.strain, s.curvature, s.axial, s.moment = slots[at], slots[at + 1], slots[at + 2], slots[at + 3]
        s.extent, s.k00, s.k01, s.k11 = slots[at + 5], 1.0, 0.0, 1.0
        s.weight = 2 / 3 if i == 1 else 1 / 6


@subroutine
def _remember(yielding: Yielding, law: Inelastic, q: Three, slots: Floats) -> None:
    slots[0], slots[1], slots[2] = q
    for i in range(3):
        s, at = yielding.stations[i], BASIC + STATION_SIZE * i
        if s.flowing:
            section_forces(law, yielding.fibres, s, slots[HEAD + i * law.size :], True)
        slots[at], slots[at + 1], slots[at + 2], slots[at + 3] = s.strain, s.curvature, s.axial, s.moment
        slots[at + 4], slots[at + 5] = s.flowing, s.extent


@subroutine
def _line_search(yielding: Yielding, law: Inelastic, slots: Floats, linear: float, whole: bool) -> float:
    """Move the stations along their steps until the energy stops falling, and return that share of them.

    linear: the work of the step on the stiffness of shear and of P-δ. whole: take all of it.
    """
    start, fall, rounding = 0.0, linear, 0.0
    for s in yielding.stations:
        de, dc = s.strain_step, s.curvature_step
        start += s.weight * (s.axial * de + s.moment * dc)
        rounding += 1e-14 * (abs(de) + abs(dc)) * (abs(s.strain) + abs(s.curvature))
        fall += s.weight * (s.k00 * de * de + 2 * s.k01 * de * dc + s.k11 * dc * dc)
    low, high, share, taken, flat = 0.0, 1.0, 1.0, 0.0, 0.1 * fall + rounding
    for trial in range(_MOST_TRIALS):
        slope, rate = share * linear - start - fall, linear
        for i in range(3):
            s = yielding.stations[i]
            de, dc = s.strain_step, s.curvature_step
            s.strain, s.curvature = s.strain + (share - taken) * de, s.curvature + (share - taken) * dc
            section_forces(law, yielding.fibres, s, slots[HEAD + i * law.size :], False)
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
def _beam_column(
    yielding: Yielding, element: Element, e: int, loads: ElementLoads, trial: Trial, slots: Floats
) -> tuple[float, float]:
    """Set the element's moments and bending stiffness, and return its axial force and axial stiffness."""
    law, on, t, state = yielding.laws[e], loads[e], trial.stiffness.elements[e], trial.elements[e]
    stations, length, r, shear = yielding.stations, element.length, law.gyration, element.shear
    EA, lever, heated = element.axial_stiffness * length, (length / r) ** 2 / 8, on.curvature * r
    along, across = on.uniform_x * t.cos + on.uniform_y * t.sin, on.uniform_y * t.cos - on.uniform_x * t.sin
    excess, sagging, camber = 0.5 * along / EA, -across * length / (8 * EA * r), element.camber * r
    v0 = (state.elongation - on.elongation) / length
    v1, v2 = -state.rotation0 * r / length - 0.5 * heated, state.rotation1 * r / length - 0.5 * heated
    n, m0, m1 = slots[0], slots[1], slots[2]
    _recall(yielding, slots)
    k, b1, b2, k11, k12, k22, bent, error, force = 1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0
    for iteration in range(_MOST_ITERATIONS + 1):
        # Compression can make Newton iteration cycle. Without its P-δ stiffness, every step goes downhill.
        exact = iteration < _PLAIN_ITERATIONS or error < 1e-9 * force
        bent, geometric = stations[1].curvature + heated, lever * (n if exact else max(n, 0.0))
        # What the stations leave of the deformations; what they would leave once in balance; the flexibility.
        gap0, gap1, gap2 = v0 + lever * bent * (bent + 2 * camber) / 3, v1 - shear * (m0 - m1), v2
        gap2 += shear * (m0 - m1)
        size = abs(gap0) + abs(v0) + min(law.yield_strain, law.yield_curvature)
        u0, u1, u2, error, force = 0.0, 0.0, 0.0, 0.0, 0.0
        f00, f01, f02, f11, f12, f22 = 0.0, 0.0, 0.0, shear, -shear, shear
        for i in range(3):
            s, far, middle = stations[i], 0.5 * i, 1.0 * (i == 1)
            w, near, arm = s.weight, 1 - far, -middle * lever * (bent + camber)
            gap0, gap1, gap2 = (
                gap0 - w * s.strain,
                gap1 - w * near * s.curvature,
                gap2 - w * far * s.curvature,
            )
            axial = n + (1 - i) * excess - s.axial
            moment = near * m0 + far * m1 + arm * n + middle * sagging - s.moment
            bending = s.k11 + middle * geometric
            inverse = 1 / (s.k00 * bending - s.k01 * s.k01)
            s.f00, s.f01, s.f11 = bending * inverse, -s.k01 * inverse, s.k00 * inverse
            s.strain_step, s.curvature_step = s.f00 * axial + s.f01 * moment, s.f01 * axial + s.f11 * moment
            turn, coupled = w * s.curvature_step, w * (s.f01 + arm * s.f11)
            u0, u1, u2 = u0 + w * s.strain_step + arm * turn, u1 + near * turn, u2 + far * turn
            f00, f01 = f00 + w * (s.f00 + arm * s.f01) + arm * coupled, f01 + near * coupled
            f02, f11 = f02 + far * coupled, f11 + w * near * near * s.f11
            f12, f22 = f12 + w * near * far * s.f11, f22 + w * far * far * s.f11
            error, force = error + abs(axial) + abs(moment), force + abs(s.axial) + abs(s.moment)
            size += abs(s.strain) + abs(s.curvature)
        # The inverse, as an axial spring k on the stretch (1, b1, b2), and a bending stiffness.
        inverse = 1 / (f11 * f22 - f12 * f12)
        k11, k12, k22 = f22 * inverse, -f12 * inverse, f11 * inverse
        b1, b2 = -k11 * f01 - k12 * f02, -k12 * f01 - k22 * f02
        k = 1 / (f00 + b1 * f01 + b2 * f02)
        error += abs(gap0) + abs(gap1) + abs(gap2)
        if iteration and exact and error <= 1e-12 * force + 1e-14 * size:
            break
        if iteration == _MOST_ITERATIONS or not error < 1e6:
            # The step that asked for this is cut.
            return nan, nan
        u0, u1, u2 = gap0 - u0, gap1 - u1, gap2 - u2
        dn = k * (u0 + b1 * u1 + b2 * u2)
        dm0, dm1 = k11 * u1 + k12 * u2 + b1 * dn, k12 * u1 + k22 * u2 + b2 * dn
        for i in range(3):
            s, dm = stations[i], (1 - 0.5 * i) * dm0 + 0.5 * i * dm1 - (i == 1) * lever * (bent + camber) * dn
            s.strain_step += s.f00 * dn + s.f01 * dm
            s.curvature_step += s.f01 * dn + s.f11 * dm
        linear = shear * (dm0 - dm1) ** 2 + 2 / 3 * geometric * stations[1].curvature_step ** 2
        share = _line_search(yielding, law, slots, linear, not iteration or error < 1e-9 * force)
        n, m0, m1 = n + share * dn, m0 + share * dm0, m1 + share * dm1
    _remember(yielding, law, (n, m0, m1), slots)
    flexural = element.EI / length
    t.bowing0, t.bowing1, t.k00, t.k01, t.k11 = (
        -b1 * r,
        b2 * r,
        flexural * k11,
        -flexural * k12,
        flexural * k22,
    )
    state.moment0, state.moment1 = -EA * r * (m0 - b1 * n), EA * r * (m1 - b2 * n)
    t.k0c, t.k1c, t.kcc, state.chord_moment = 0.0, 0.0, 0.0, -along * length**2 * bent / (12 * r)
    return EA * n, k * element.axial_stiffness


@inline
def _bar(law: Inelastic, kind: int, strain: float, slots: Floats) -> tuple[float, float]:
    """The elastic part of the strain, and its rate. A slack tie or an open strut does not yield."""
    trial, limit = strain - slots[HEAD], law.yield_strain
    acts = not (kind == TENSION and trial < 0) and not (kind == COMPRESSION and trial > 0)
    stress = min(max(trial, -limit), limit) if acts else trial
    flows = abs(trial - stress) > 1e-12 * limit
    slots[HEAD] += trial - stress
    elastic = stress + law.hardening * slots[HEAD]
    for at in range(BASIC, HEAD, STATION_SIZE):
        slots[at], slots[at + 2] = strain, elastic * acts
        slots[at + 4], slots[at + 5] = flows, slots[HEAD] != 0
    return elastic, law.hardening if flows else 1.0


@subroutine
def inelastic_forces(yielding: Yielding, element: Element, e: int, loads: ElementLoads, trial: Trial) -> None:
    """Replace the element's axial spring and, unless it is a BAR, set its moments and their tangent."""
    law, spring = yielding.laws[e], 2 * len(yielding.laws) + e
    slots = trial.history[law.memory :]
    if law.kind == BAR:
        strain, rate = _bar(law, element.kind, trial.stretch[spring] / element.length, slots)
        trial.stretch[spring] = strain * element.length
        force, stiffness = element.axial_stiffness * trial.stretch[spring], element.axial_stiffness * rate
    else:
        force, stiffness = _beam_column(yielding, element, e, loads, trial, slots)
    trial.force[spring], trial.stiffness.springs[spring] = force, stiffness
