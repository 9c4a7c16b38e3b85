"""The eigenproblem of buckling and of vibration: the values λ at which K(held + λ scaled) − λM is singular.

K is the exact stiffness under those axial forces, so it is transcendental in λ, and concave.
"""

from math import inf, sqrt
from typing import NamedTuple

from fem.kernels.assembly import assemble, deform, eliminate, multiply, solve
from fem.kernels.compiling import kernel, subroutine
from fem.kernels.elements import bending_of, set_stiffness
from fem.kernels.ldl import add_product, add_to_row
from fem.kernels.records import (
    EXACT,
    AxialForces,
    Blocks,
    Factors,
    Floats,
    Frame,
    Matrix,
    Stiffness,
    Tangents,
)
from fem.kernels.survey import safe_compression
from fem.kernels.transformation import as_built
from fem.kernels.vectors import add, assign, dot, fill, largest, random_forces

# No root is sought past this axial strain, where a frame has long stopped meaning anything.
_GREATEST_STRAIN = 1e6


class Pencil(NamedTuple):
    """`mass` is empty in buckling. No λ above `ceiling` is tried; counts closer to a root than the share
    `margin` are unsure."""

    held: AxialForces
    scaled: AxialForces
    springs: Floats
    mass: Blocks
    ceiling: float
    margin: float


class Search(NamedTuple):
    """softening: K(low) − K(high), whose springs are zero. tangents, stretch, vectors (3, unknowns): scratch.
    basis (steps, unknowns), tridiagonal (4, steps): for Lanczos iteration.
    """

    softening: Stiffness
    tangents: Tangents
    stretch: Floats
    vectors: Matrix
    basis: Matrix
    tridiagonal: Matrix


@kernel
def safe_factors(frame: Frame, held: AxialForces, scaled: AxialForces, safe: Floats) -> tuple[float, float]:
    """Set the λ up to which each element is safe. Returns their least, and the highest λ worth seeking on any
    mesh, which is zero if nothing is compressed."""
    least, highest, toppling = inf, inf, 0.0
    for e in range(len(frame.elements)):
        element, force = frame.elements[e], scaled[e]
        compression, safe[e] = 0.5 * abs(force.rise) - force.average, inf
        if compression > 0 and frame.formulation == EXACT:
            safe[e] = (safe_compression(element) - 0.5 * abs(held[e].rise) + held[e].average) / compression
        compression = max(compression, -min(force.arm0, force.arm1))
        if compression > 0:
            rigidity = (
                frame.stiffness[2 * len(safe) + e] * element.length / (element.station1 - element.station0)
            )
            least, highest = min(least, safe[e]), min(highest, _GREATEST_STRAIN * rigidity / compression)
        toppling = max(toppling, -min(force.turning0, force.turning1))
    if toppling > 0:
        highest = min(highest, _GREATEST_STRAIN * largest(frame.stiffness) * frame.length**2 / toppling)
    return least, highest if highest < inf else 0.0


@kernel
def tangents_at(frame: Frame, pencil: Pencil, value: float, tangents: Tangents) -> None:
    for e in range(len(frame.elements)):
        element, held, scaled = frame.elements[e], pencil.held[e], pencil.scaled[e]
        mean, rise = held.average + value * scaled.average, held.rise + value * scaled.rise
        axial = mean, rise, held.arm0 + value * scaled.arm0, held.arm1 + value * scaled.arm1
        as_built(element, tangents[e])
        set_stiffness(element, tangents[e], bending_of(element, frame.formulation, mean), axial)
        tangents[e].k_arm0 += held.turning0 + value * scaled.turning0
        tangents[e].k_arm1 += held.turning1 + value * scaled.turning1


@kernel
def count_roots(frame: Frame, pencil: Pencil, value: float, definite: bool, factors: Factors) -> int:
    """Factorise the pencil at λ, and return the number of roots below it (Wittrick and Williams 1971)."""
    tangents_at(frame, pencil, value, factors.stiffness.elements)
    assign(factors.stiffness.springs, 1.0, pencil.springs)
    own_roots = assemble(frame, factors)
    for at in range(len(pencil.mass)):
        block, mass = factors.blocks[at], pencil.mass[at]
        for row, inertia in ((block.x, mass.x), (block.y, mass.y), (block.r, mass.r)):
            add_to_row(row, -value * inertia.x, -value * inertia.y, -value * inertia.r)
    return eliminate(frame, factors, own_roots, definite)


@kernel
def set_softening(frame: Frame, pencil: Pencil, low: float, high: float, search: Search) -> None:
    """The secant geometric stiffness: what the frame loses per unit of λ between two values."""
    tangents_at(frame, pencil, low, search.softening.elements)
    tangents_at(frame, pencil, high, search.tangents)
    rate = 1 / (high - low)
    for e in range(len(frame.elements)):
        t, softer = search.softening.elements[e], search.tangents[e]
        t.k00, t.k01, t.k11 = (
            rate * (t.k00 - softer.k00),
            rate * (t.k01 - softer.k01),
            rate * (t.k11 - softer.k11),
        )
        t.k0c, t.k1c, t.kcc = (
            rate * (t.k0c - softer.k0c),
            rate * (t.k1c - softer.k1c),
            rate * (t.kcc - softer.kcc),
        )
        t.k_arm0, t.k_arm1 = rate * (t.k_arm0 - softer.k_arm0), rate * (t.k_arm1 - softer.k_arm1)


@kernel
def soften(frame: Frame, pencil: Pencil, search: Search, x: Floats, forces: Floats) -> None:
    """forces = (softening + M) x."""
    multiply(frame, search.softening, x, forces)
    if len(pencil.mass):
        add_product(frame.pattern, pencil.mass, 1.0, x, forces)


@kernel
def root_along(frame: Frame, pencil: Pencil, search: Search, x: Floats, guess: float) -> float:
    """The λ at which the pencil does no work on x, never below the first root; infinite if past the ceiling.

    The work is concave in λ, so secants from below land beyond the root and then close in on it.
    """
    inertia, stiffness = 0.0, Stiffness(search.tangents, pencil.springs)
    if len(pencil.mass):
        fill(search.vectors[2], 0.0)
        add_product(frame.pattern, pencil.mass, 1.0, x, search.vectors[2])
        inertia = dot(x, search.vectors[2])
    value, earlier, earlier_work = 0.0, 0.0, 0.0
    for attempt in range(50):
        tangents_at(frame, pencil, value, search.tangents)
        work = deform(frame, stiffness, x, search.stretch) - value * inertia
        if (attempt == 0 and not work > 0) or (value == pencil.ceiling and not work < 0):
            return inf
        following = guess
        if attempt and work == earlier_work and work <= 0:
            break
        if attempt:
            slope = (work - earlier_work) / (value - earlier)
            following = value - work / slope if slope < 0 else inf
        earlier, earlier_work, value = value, work, min(following, pencil.ceiling)
        if attempt > 1 and abs(value - earlier) <= 1e-8 * value:
            break
    return value


@subroutine
def _top_ritz_pair(tridiagonal: Matrix, size: int, above: float) -> float:
    """The largest eigenvalue of the Lanczos matrix, by Newton's method from a value `above` it, with its unit
    eigenvector in row 3. Rows 0 and 1 are the diagonal and the entries left of it."""
    diagonal, beside, pivots, vector = tridiagonal[0], tridiagonal[1], tridiagonal[2], tridiagonal[3]
    value, spread = above, abs(above)
    for i in range(size):
        spread, vector[i] = max(spread, abs(diagonal[i])), 1.0 * (i == 0)
    for _ in range(200):
        pivot, rate, total = 1.0, 0.0, 0.0
        for i in range(size):
            ratio = beside[i] / pivot if i else 0.0
            pivot, rate = value + 1e-11 * spread - diagonal[i] - ratio * beside[i], 1 + ratio * ratio * rate
            pivots[i], total = pivot, total + rate / pivot
        if not 1 / total > 1e-9 * spread:
            break
        value -= 1 / total
    for _ in range(2):
        for i in range(1, size):
            vector[i] += beside[i] / pivots[i - 1] * vector[i - 1]
        vector[size - 1] /= pivots[size - 1]
        for i in range(size - 2, -1, -1):
            vector[i] = (vector[i] + beside[i + 1] * vector[i + 1]) / pivots[i]
        assign(vector[:size], 1 / sqrt(dot(vector[:size], vector)), vector)
    return value


@kernel
def lanczos(
    frame: Frame, pencil: Pencil, factors: Factors, search: Search, tolerance: float, x: Floats
) -> float:
    """The largest θ of (softening + M) x = θ K x, for positive definite factors of K.

    x comes in as forces to start from, and leaves as the eigenvector. It stops when the residual is that
    share of θ, or the basis is full. Keeping K times the last two vectors spares every product with K.
    """
    basis, tridiagonal, value, size, reach = search.basis, search.tridiagonal, 0.0, 0, 0.0
    for step in range(len(basis)):
        vector, load, earlier_load = basis[step], search.vectors[step % 2], search.vectors[1 - step % 2]
        solve(frame, factors, x, vector)
        norm = sqrt(max(dot(vector, x), 0.0))
        if step:
            newest = tridiagonal[0, step - 1]
            above = max(value, newest) + tridiagonal[1, step - 1] if step > 1 else newest
            value, size, reach = _top_ritz_pair(tridiagonal, step, above), step, max(reach, abs(newest))
            if norm * abs(tridiagonal[3, step - 1]) <= tolerance * abs(value):
                break
        if not norm > 1e-10 * reach:
            break
        assign(vector, 1 / norm, vector)
        assign(load, 1 / norm, x)
        soften(frame, pencil, search, vector, x)
        if step:
            add(x, -norm, earlier_load)
        tridiagonal[0, step], tridiagonal[1, step] = dot(vector, x), norm
        add(x, -tridiagonal[0, step], load)
        if not (tridiagonal[0, step] or step):
            break
    fill(x, 0.0)
    for step in range(size):
        add(x, tridiagonal[3, step], basis[step])
    return value


@kernel
def first_root(
    frame: Frame, pencil: Pencil, at_zero: Factors, factors: Factors, search: Search, x: Floats
) -> tuple[float, bool]:
    """An upper bound on the first root, with its shape in x, and whether a count has proved it to be that
    root.

    The linearised pencil gives a shape, and inverse iteration on the exact one improves it.
    """
    set_softening(frame, pencil, 0.0, 1e-2 * pencil.ceiling, search)
    random_forces(frame, 0, x)
    theta = lanczos(frame, pencil, at_zero, search, 1e-3, x)
    value = root_along(frame, pencil, search, x, 1 / theta) if theta > 0 else inf
    for _ in range(3 if value < inf else 0):
        below = count_roots(frame, pencil, value * (1 - pencil.margin), False, factors)
        if not 0 <= below <= 1:
            break
        if below:
            set_softening(frame, pencil, 0.99 * value, value, search)
        soften(frame, pencil, search, x, search.vectors[0])
        solve(frame, factors, search.vectors[0], search.vectors[1])
        better = root_along(frame, pencil, search, search.vectors[1], value)
        if not better <= value * (1 + pencil.margin):
            break
        assign(x, 1 / sqrt(dot(search.vectors[1], search.vectors[1])), search.vectors[1])
        if not below:
            return better, True
        value = better
    return value, False
