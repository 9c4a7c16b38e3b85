"""The beam-column: its moments and tangent stiffness, from its deformations.

Its axial force comes from a spring in line with it, so that a tie or a gap is only another law.
"""

from fem.kernels.compiling import inline, subroutine
from fem.kernels.records import EXACT, Element, ElementLoad, ElementState, PartialLoads, Tangent
from fem.kernels.span import COUPLE, EVEN, TILTED, Pair, fixed_end_moments, parabolic_weights
from fem.kernels.stability import Bending, cubic_bending, exact_bending
from fem.kernels.transformation import Four


@inline
def bending_of(element: Element, formulation: int, axial: float) -> Bending:
    load = axial * element.slenderness
    if formulation == EXACT and load:
        return exact_bending(load, element.shear)
    return cubic_bending(load, element.shear)


@inline
def set_stiffness(element: Element, t: Tangent, bending: Bending, axial: Four) -> None:
    """Small rotations: bending with P-δ, the geometric stiffness (P-Δ) of the chord and the arms, and the
    first-order effect of an axial force that varies. `axial` is its mean, its rise, and that in each arm."""
    mean, rise, in_arm0, in_arm1 = axial
    flexural, couple = element.EI / element.length, rise * element.length * bending.uniform
    varying = couple * bending.uniform * (1 / 30)
    t.k00 = flexural * bending.near - varying + element.taper00
    t.k11 = flexural * bending.near + varying + element.taper11
    t.k01, t.k0c, t.k1c = flexural * bending.far + element.taper01, couple * (-1 / 12), couple * (1 / 12)
    t.kcc, t.kec = mean * element.length, 0.0
    t.k_arm0 = in_arm0 * (element.arm0_x * element.cos + element.arm0_y * element.sin)
    t.k_arm1 = -in_arm1 * (element.arm1_x * element.cos + element.arm1_y * element.sin)


@inline
def axial_stretch(t: Tangent, v: Four) -> float:
    stretch: float = v[0] + t.bowing0 * v[1] + t.bowing1 * v[2]
    return stretch


@inline
def tangent_forces(t: Tangent, axial_stiffness: float, v: Four) -> Four:
    """The tangent stiffness times small deformations."""
    elongation, rotation0, rotation1, chord = v
    axial = axial_stiffness * axial_stretch(t, v)
    return (
        axial + t.kec * chord,
        t.k00 * rotation0 + t.k01 * rotation1 + t.k0c * chord + t.bowing0 * axial,
        t.k01 * rotation0 + t.k11 * rotation1 + t.k1c * chord + t.bowing1 * axial,
        t.k0c * rotation0 + t.k1c * rotation1 + t.kcc * chord + t.kec * elongation,
    )


@subroutine
def _partial_moments(element: Element, first: int, partial: PartialLoads, bending: Bending) -> Four:
    at, x0, x1, y0, y1 = first, 0.0, 0.0, 0.0, 0.0
    while at >= 0:
        load = partial[at]
        for shape in range(EVEN, TILTED + 1):
            fx, fy = (load.tilt_x, load.tilt_y) if shape == TILTED else (load.fx, load.fy)
            if fx or fy:
                moment0, moment1 = fixed_end_moments(bending, element.shear, shape, load.start, load.end)
                fixing = element.fixing * parabolic_weights(load.start, load.end)[shape]
                x0, x1 = x0 + (moment0 + fixing) * fx, x1 + (moment1 + fixing) * fx
                y0, y1 = y0 + (moment0 + fixing) * fy, y1 + (moment1 + fixing) * fy
        at = load.following
    return x0, x1, y0, y1


@subroutine
def _couple_moments(element: Element, first: int, partial: PartialLoads, bending: Bending) -> Pair:
    """Those of the moments on a span, beyond the shares that `_apply_couples` puts on its ends."""
    at, total0, total1 = first, 0.0, 0.0
    while at >= 0:
        load = partial[at]
        if load.moment:
            moment0, moment1 = fixed_end_moments(bending, element.shear, COUPLE, load.start, load.end)
            total0 += load.moment * (moment0 + 1 - load.start)
            total1 += load.moment * (moment1 + load.start)
        at = load.following
    return total0, total1


@inline
def _apply_couples(load: ElementLoad, state: ElementState) -> None:
    state.moment0, state.moment1 = state.moment0 - load.couple0, state.moment1 - load.couple1
    state.chord_moment -= load.couple0 + load.couple1


@inline
def _undirected_moments(element: Element, load: ElementLoad, partial: PartialLoads, bending: Bending) -> Pair:
    """The fixed-end moments that stay the same as the element turns: of its free curvature and couples."""
    moment0, moment1 = 0.0, 0.0
    if load.partial >= 0:
        moment0, moment1 = _couple_moments(element, load.partial, partial, bending)
    if load.curvature or load.curvature_change:
        curling = element.EI * load.curvature
        skew = element.EI * load.curvature_change * (0.5 - element.shear * (bending.near + bending.far))
        free0 = element.length * (load.curvature_change / 12 - load.curvature / 2)
        free1 = element.length * (load.curvature_change / 12 + load.curvature / 2)
        moment0 += curling - skew - element.taper00 * free0 - element.taper01 * free1
        moment1 -= curling + skew + element.taper01 * free0 + element.taper11 * free1
    return moment0, moment1


@inline
def _span_moments(element: Element, load: ElementLoad, partial: PartialLoads, bending: Bending) -> Four:
    """Fixed-end moments at the start and the end if the loads in x lay to the element's left; then for y."""
    x0, x1, y0, y1 = 0.0, 0.0, 0.0, 0.0
    if load.partial >= 0:
        x0, x1, y0, y1 = _partial_moments(element, load.partial, partial, bending)
    length, share, x, y = element.length, bending.uniform * (1 / 12), load.uniform_x, load.uniform_y
    start, end = element.fixing - share, element.fixing + share
    return (
        length * (x0 + start * x),
        length * (x1 + end * x),
        length * (y0 + start * y),
        length * (y1 + end * y),
    )


@inline
def small_rotation_forces(
    element: Element,
    load: ElementLoad,
    partial: PartialLoads,
    bending: Bending,
    arching: float,
    t: Tangent,
    state: ElementState,
) -> None:
    """`t` holds the stiffness. `arching` is the axial force that acts on the element's camber."""
    v = state.elongation, state.rotation0, state.rotation1, state.chord
    _, moment0, moment1, state.chord_moment = tangent_forces(t, 0.0, v)
    x0, x1, y0, y1 = _span_moments(element, load, partial, bending)
    held0, held1 = _undirected_moments(element, load, partial, bending)
    arched = arching * element.camber * element.length**2 * bending.uniform * (1 / 12)
    state.moment0 = moment0 + t.cos * y0 - t.sin * x0 + held0 - arched
    state.moment1 = moment1 + t.cos * y1 - t.sin * x1 + held1 + arched
    _apply_couples(load, state)
    state.rho, state.eta = bending.rho, bending.eta


@inline
def _geometric(element: Element) -> tuple[float, float]:
    """The cubic element's geometric stiffness per unit of axial force: its near and its far term."""
    elastic, pulled = cubic_bending(0.0, element.shear), cubic_bending(1.0, element.shear)
    length = element.length * element.bends
    return (pulled.near - elastic.near) * length, (pulled.far - elastic.far) * length


@inline
def arch_stretch(element: Element, t: Tangent, v: Four) -> float:
    """The stretch along the axis of a shallow cubic arch. Sets its rate with the end rotations in `t`."""
    near, far = _geometric(element)
    initial = (near - far) * element.camber * element.length * 0.5
    t.bowing0, t.bowing1 = near * v[1] + far * v[2] - initial, far * v[1] + near * v[2] + initial
    stretch: float = v[0] + 0.5 * ((t.bowing0 - initial) * v[1] + (t.bowing1 + initial) * v[2])
    return stretch


@inline
def arch_forces(
    element: Element,
    load: ElementLoad,
    partial: PartialLoads,
    assumed: float,
    t: Tangent,
    state: ElementState,
) -> None:
    """Large displacements, in axes that turn with the chord. Loads keep their direction."""
    bending, rotation0, rotation1 = cubic_bending(0.0, element.shear), state.rotation0, state.rotation1
    flexural = element.EI / element.length
    near0, near1 = flexural * bending.near + element.taper00, flexural * bending.near + element.taper11
    far = flexural * bending.far + element.taper01
    held0, held1 = _undirected_moments(element, load, partial, bending)
    x0, x1, y0, y1 = _span_moments(element, load, partial, bending)
    fixed0, fixed1 = t.cos * y0 - t.sin * x0, t.cos * y1 - t.sin * x1
    t.k0c, t.k1c = -t.cos * x0 - t.sin * y0, -t.cos * x1 - t.sin * y1
    state.moment0 = near0 * rotation0 + far * rotation1 + fixed0 + held0
    state.moment1 = far * rotation0 + near1 * rotation1 + fixed1 + held1
    state.chord_moment = t.k0c * rotation0 + t.k1c * rotation1
    geometric_near, geometric_far = _geometric(element)
    t.k00, t.k11 = near0 + assumed * geometric_near, near1 + assumed * geometric_near
    t.k01, t.kcc = far + assumed * geometric_far, -fixed0 * rotation0 - fixed1 * rotation1


@inline
def turning_stiffness(
    load: ElementLoad, assumed: float, settled: bool, t: Tangent, state: ElementState
) -> None:
    """Add the couples, and the geometric stiffness of the turning chord and arms, whatever the element.

    A trial step stretches a turning chord, so the stiffness takes the `assumed` axial force and not the
    strained one. Until the iteration has `settled`, the same goes for the shear, which is left out.
    """
    _apply_couples(load, state)
    moments = state.moment0 + state.moment1 + assumed * (t.bowing0 + t.bowing1)
    shear = (state.chord_moment - moments) / t.length if settled else 0.0
    t.kcc, t.kec, state.rho, state.eta = t.kcc + assumed * t.length, -shear, 0.0, 1.0
    fx, fy = assumed * t.cos - shear * t.sin, assumed * t.sin + shear * t.cos
    t.k_arm0 = (load.span0_x + load.arm0_x + fx) * t.arm0_x + (load.span0_y + load.arm0_y + fy) * t.arm0_y
    t.k_arm1 = (load.span1_x + load.arm1_x - fx) * t.arm1_x + (load.span1_y + load.arm1_y - fy) * t.arm1_y
