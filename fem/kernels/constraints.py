"""Constraints by elimination: x = T q, where q are the slots that keep an equation.

Vectors stay whole. Only the assembled matrix becomes TᵀKT, and the forces Tᵀf, on their way to a solution. T
changes as rigid bodies turn, and each body's angle is read from its bar: an element of no stiffness.

One sweep over the terms is exact, unless a body's rotation depends on the arcs of bodies, as in a linkage.
"""

from math import cos, sin

import numpy as np

from fem.errors import SolutionError
from fem.kernels.compiling import inline, kernel, subroutine
from fem.kernels.records import (
    FIRST_ORDER,
    LARGE_DISPLACEMENT,
    Blocks,
    Constraints,
    ElementLoads,
    Elements,
    Floats,
    Tangents,
    Term,
    Terms,
    Trial,
)

_MOST_SWEEPS, _SETTLED = 1000, 1e-14


@inline
def _body_angle(elements: Elements, tangents: Tangents, bar: int) -> tuple[float, float]:
    """Its cosine and sine."""
    built, t = elements[bar], tangents[bar]
    return built.cos * t.cos + built.sin * t.sin, built.cos * t.sin - built.sin * t.cos


@inline
def _slope(term: Term, elements: Elements, tangents: Tangents) -> float:
    """The term's entry in T."""
    slope: float = 0.0 if term.grounded else term.linear
    if term.bar >= 0:
        cosine, sine = _body_angle(elements, tangents, term.bar)
        slope += term.sine * (cosine - 1) + term.versine * sine
    return slope


@subroutine
def place(terms: Terms, ground: Floats, large: bool, x: Floats) -> None:
    """Put the dependent slots where the others and the ground take them."""
    for _ in range(_MOST_SWEEPS):
        total, change, size = 0.0, 0.0, 0.0
        for term in terms:
            moved = ground[term.leader] if term.grounded else x[term.leader]
            total += term.linear * moved
            if large and term.bar >= 0:
                total += term.sine * (sin(moved) - moved) + term.versine * (1 - cos(moved))
            if term.last:
                change, size = max(change, abs(total - x[term.slot])), max(size, abs(total))
                x[term.slot], total = total, 0.0
        if not change > _SETTLED * size + 1e-30:
            return
    raise SolutionError("rigid bodies that steer one another have turned too far; make one a stiff member")


@kernel
def spread(terms: Terms, elements: Elements, tangents: Tangents, x: Floats) -> None:
    """x = T q, in place, for a small movement."""
    for _ in range(_MOST_SWEEPS):
        total, change, size = 0.0, 0.0, 0.0
        for term in terms:
            total += _slope(term, elements, tangents) * x[term.leader]
            if term.last:
                change, size = max(change, abs(total - x[term.slot])), max(size, abs(total))
                x[term.slot], total = total, 0.0
        if not change > _SETTLED * size:
            break


@kernel
def gather(terms: Terms, elements: Elements, tangents: Tangents, forces: Floats, passed: Floats) -> None:
    """forces = Tᵀ forces, in place. `passed` is what each dependent slot has handed on."""
    for term in terms:
        passed[term.slot] = 0.0
    size, force = 0.0, 0.0
    for _ in range(_MOST_SWEEPS):
        change = 0.0
        for k in range(len(terms) - 1, -1, -1):
            term = terms[k]
            if term.last:
                force, forces[term.slot] = forces[term.slot], 0.0
                passed[term.slot] += force
                change = max(change, abs(force))
            forces[term.leader] += _slope(term, elements, tangents) * force
        size = max(size, change)
        if not change > _SETTLED * size:
            break


@kernel
def reduce_matrix(constraints: Constraints, elements: Elements, tangents: Tangents, blocks: Blocks) -> None:
    """Add the rows and columns of dependent slots to those of their leaders, and leave them to be masked."""
    weights, entries = constraints.scratch[0], blocks.view(np.float64)
    for k in range(len(weights)):
        weights[k] = 1.0 * (k == 0)
    spread(constraints.weights, elements, tangents, weights)
    for move in constraints.transfers:
        entries[move.target] += weights[move.row] * weights[move.column] * entries[move.source]


@subroutine
def add_turning(
    constraints: Constraints, elements: Elements, loads: ElementLoads, theory: int, trial: Trial
) -> None:
    """The geometric stiffness of offsets across members and of rigid bodies, given the whole residual.

    A force F on a rigid lever r resists its turning with the stiffness F·r. As elsewhere, the axial forces
    are the assumed ones.
    """
    tangents, forces, passed = trial.stiffness.elements, constraints.scratch[0], constraints.scratch[1]
    m, large = len(elements), theory == LARGE_DISPLACEMENT
    for slot in range(constraints.slots):
        forces[slot] = trial.residual[slot]
    for e in range(m):
        element, t, state, on = elements[e], tangents[e], trial.elements[e], loads[e]
        lag = trial.assumed[e] - trial.force[2 * m + e]
        for at, pull in ((3 * element.first, -lag), (3 * element.second, lag)):
            forces[at] += pull * t.cos
            forces[at + 1] += pull * t.sin
        # The corotational tangent has these terms already.
        shear, small = (state.chord_moment - state.moment0 - state.moment1) / t.length, 1.0 - large
        across0 = (on.span0_y + on.arm0_y) * t.cos - (on.span0_x + on.arm0_x) * t.sin + shear
        across1 = (on.span1_y + on.arm1_y) * t.cos - (on.span1_x + on.arm1_x) * t.sin - shear
        state.turning0 = small * across0 * (t.arm0_y * t.cos - t.arm0_x * t.sin)
        state.turning1 = small * across1 * (t.arm1_y * t.cos - t.arm1_x * t.sin)
    gather(constraints.terms, elements, tangents, forces, passed)
    for term in constraints.terms:
        if term.bar >= 0:
            cosine, sine = _body_angle(elements, tangents, term.bar)
            trial.elements[term.bar].turning0 += passed[term.slot] * (
                term.versine * cosine - term.sine * sine
            )
    for e in range(0 if theory == FIRST_ORDER else m):
        state, first, second = trial.elements[e], 3 * elements[e].first + 2, 3 * elements[e].second + 2
        tangents[e].k_arm0 += state.turning0
        tangents[e].k_arm1 += state.turning1
        if not large:
            trial.residual[first] += state.turning0 * trial.x[first]
            trial.residual[second] += state.turning1 * trial.x[second]
