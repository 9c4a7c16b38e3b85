"""The stiffness of the unloaded frame, and how accurately it can be solved."""

from math import inf

from fem.kernels.assembly import assemble, eliminate, solve
from fem.kernels.compiling import kernel
from fem.kernels.elements import set_stiffness
from fem.kernels.records import EPSILON, Factors, Frame, Matrix
from fem.kernels.stability import cubic_bending
from fem.kernels.transformation import as_built
from fem.kernels.vectors import dot, fill, random_forces


@kernel
def factorise_initial(frame: Frame, factors: Factors, tension: float, scratch: Matrix) -> float:
    """Factorise the elastic stiffness with the springs already in `factors`, and the geometric stiffness of
    this `tension` in every chord. scratch (2, unknowns).

    Returns the relative error of one solution: rounding in the matrix, against the stiffness of the soft
    movement that random forces excite. It is infinite unless the stiffness is positive definite.
    """
    for e in range(len(frame.elements)):
        element, t = frame.elements[e], factors.stiffness.elements[e]
        as_built(element, t)
        set_stiffness(element, t, cubic_bending(0.0, element.shear), (tension, 0.0, 0.0, 0.0))
    if eliminate(frame, factors, assemble(frame, factors), True):
        return inf
    forces, x, rounding = scratch[0], scratch[1], 0.0
    random_forces(frame, 0, forces)
    fill(forces[len(frame.pattern.status) :], 0.0)
    solve(frame, factors, forces, x)
    for slot in range(len(factors.diagonal)):
        rounding += factors.diagonal[slot] * x[slot] ** 2
    # Condensing a joint cancels bending terms, whose rounding stays behind.
    for element in frame.elements:
        for at in (3 * element.first, 3 * element.second):
            moved = (x[at] ** 2 + x[at + 1] ** 2) / element.length**2 + x[at + 2] ** 2
            rounding += element.EI / element.length * moved
    return EPSILON * rounding / dot(x, forces) if rounding else 0.0
