"""Newton iteration under one load, with a line search on the energy.

Axial forces lag one iteration behind, which keeps the tangent symmetric. Where loose or yielded joints leave
it singular or indefinite, it is regularised: those joints get a little artificial stiffness, which steers the
search but never enters the forces.
"""

from math import inf, isfinite, pi, sqrt
from typing import NamedTuple

from fem.kernels.assembly import assemble, copy_stiffness, deform, eliminate, nearly_singular, solve
from fem.kernels.compiling import kernel, subroutine
from fem.kernels.laws import respond
from fem.kernels.ldl import SINGULAR
from fem.kernels.records import (
    EPSILON,
    FIRST_ORDER,
    LARGE_DISPLACEMENT,
    SECOND_ORDER,
    Factors,
    Floats,
    Frame,
    JointStates,
    Loading,
    Matrix,
    Trial,
)
from fem.kernels.state import evaluate, force_scale, imbalance
from fem.kernels.vectors import add, assign, dot, fill, largest, size_of

TOLERANCE = 1e-8
# Where rounding keeps the error above TOLERANCE, this much is accepted once it has stopped falling.
_ROUNDING_TOLERANCE = 1e-6
_BALANCED, _NO_MOVEMENT = 1e-13, 1e-12
MOST_ITERATIONS = 150
MIXED_ITERATIONS = 3
# At each level of regularisation, the share of its reference stiffness that a slack joint is given.
REGULARISATION = (0.0, 1e-7, 1e-4, 1e-2, 0.1, 1.0)
# The line search walks outwards from this angle, so that it cannot leap over the hill beyond a minimum.
_FIRST_STRIDE = 2e-3
_FLAT_ENOUGH = 0.05

# How the iteration ends. After RUNAWAY, the energy falls without end along `Workspace.step`.
CONVERGED, UNSTABLE, RUNAWAY, STALLED = range(4)
ENDINGS = ("converged", "unstable", "ran away", "stalled")
# Levels of regularisation that mean: no factors could be found; the initial ones serve.
NO_FACTORS, INITIAL = -1, -2


class Workspace(NamedTuple):
    """step: of the unknowns, with the `stretch` of the springs and the axial forces `predicted` after it.
    joints, history: for trials of the laws. mixing (2 + 2 MIXED_ITERATIONS, m). errors: of each iteration.
    """

    step: Floats
    stretch: Floats
    predicted: Floats
    joints: JointStates
    history: Floats
    mixing: Matrix
    errors: Floats


@kernel
def regularise(frame: Frame, tangent: Floats, share: float, springs: Floats) -> None:
    """A softening joint keeps its negative slope under a small share, so that its instability shows."""
    assign(springs, 1.0, tangent)
    for joint in frame.joints:
        greatest = joint.reference if share < 1 else frame.stiffness[joint.spring]
        springs[joint.spring] += share * max(greatest - tangent[joint.spring], 0.0)


@kernel
def factorise_downhill(
    frame: Frame, trial: Trial, initial: Factors, noise: float, lowest: int, factors: Factors
) -> int:
    """Positive definite factors of the trial's stiffness, and the least level of regularisation that they
    need; NO_FACTORS if the frame would buckle even with every joint at its stiffest."""
    for state in trial.elements:
        # An element that has buckled with both ends clamped would show in no pivot.
        if state.rho <= -4 * pi**2:
            return NO_FACTORS
    copy_stiffness(factors.stiffness, trial.stiffness)
    for level in range(lowest, len(REGULARISATION) if len(frame.joints) else 1):
        regularise(frame, trial.stiffness.springs, REGULARISATION[level], factors.stiffness.springs)
        if eliminate(frame, factors, assemble(frame, factors), True) == SINGULAR:
            continue
        if level or not len(frame.joints) or not nearly_singular(factors, initial, noise):
            return level
    return NO_FACTORS


@kernel
def relative_error(
    frame: Frame, trial: Trial, step: Floats, predicted: Floats, scale: float, least_size: float
) -> float:
    """The larger of the step and the axial forces' mismatch, each against what it corrects."""
    m, nodes, length = len(frame.elements), len(frame.pattern.order), frame.length
    moved = size_of(step, nodes, length)
    size = max(size_of(trial.x, nodes, length), max(moved, least_size))
    if size > _NO_MOVEMENT and moved > _ROUNDING_TOLERANCE * size:
        return moved / size
    mismatch, axial_stiffness = 0.0, frame.stiffness[2 * m : 3 * m]
    for e in range(m):
        missed = max(abs(predicted[e] - trial.assumed[e]), abs(predicted[e] - trial.force[2 * m + e]))
        mismatch = max(mismatch, missed - 16 * EPSILON * size * length * axial_stiffness[e])
    if largest(axial_stiffness):
        size += scale / (largest(axial_stiffness) * length)
    scale = max(scale, largest(predicted))
    return max(moved / size if size else moved, mismatch / scale if scale else mismatch)


@kernel
def converged(error: float, previous: float) -> bool:
    return error <= TOLERANCE or 0.7 * previous <= error <= _ROUNDING_TOLERANCE


@subroutine
def line_search(frame: Frame, before: Floats, trial: Trial, work: Workspace, curvature: float) -> float:
    """The share of the step at which the energy stops falling; infinity if it never does.

    `curvature` is the step's work on the tangent. All else counts as linear along the step, so a trial costs
    only the joint laws.
    """
    start = dot(trial.residual, work.step)
    if start >= 0:
        return 1.0
    size = size_of(work.step, len(frame.pattern.order), frame.length)
    farthest = max(1e3 * frame.extent / frame.length / size, 2.0)
    low, low_slope, high, high_slope = 0.0, -1.0, inf, 0.0
    share, attempt = min(1.0, _FIRST_STRIDE / size), 0
    while attempt <= 60:
        for k in range(len(frame.joints)):
            state, moved = trial.joints[k], share * work.stretch[frame.joints[k].spring]
            work.joints[k].deformation, work.joints[k].compression = (
                state.deformation + moved,
                state.compression,
            )
        respond(frame.laws, frame.joints, frame.response, work.joints, before, work.history)
        slope = start + share * curvature
        for k in range(len(frame.joints)):
            state, stretch = trial.joints[k], work.stretch[frame.joints[k].spring]
            slope += (work.joints[k].force - state.force - share * state.tangent * stretch) * stretch
        slope /= -start
        if high == inf and (slope < -_FLAT_ENOUGH or (slope < 0 and share < 1)):
            if share > farthest:
                return inf
            low, low_slope, share = share, slope, min(2 * share, 1.0) if share < 1 else 2 * share
            continue
        if abs(slope) <= _FLAT_ENOUGH:
            break
        if slope < 0:
            low, low_slope = share, slope
        else:
            high, high_slope = share, slope
        # False position stalls on a kink, so every other trial bisects.
        share = low + (high - low) * (0.5 if attempt % 2 else low_slope / (low_slope - high_slope))
        attempt += 1
    return share


@subroutine
def _anderson(mixing: Matrix, count: int, predicted: Floats, assumed: Floats) -> None:
    """Anderson acceleration of the axial forces, which settle slowly near a limit load.

    After `count` calls in a row, `mixing` holds the last error and prediction, and then pairs of their
    changes, combined so that the errors' are orthonormal.
    """
    error, output, newest = mixing[0], mixing[1], (count - 1) % MIXED_ITERATIONS
    error_change, output_change = mixing[2 + 2 * newest], mixing[3 + 2 * newest]
    for e in range(len(assumed)):
        error_change[e], output_change[e] = predicted[e] - assumed[e] - error[e], predicted[e] - output[e]
        error[e], output[e], assumed[e] = predicted[e] - assumed[e], predicted[e], predicted[e]
    whole, kept = dot(error_change, error_change), min(count, MIXED_ITERATIONS)
    for k in range(kept):
        if k != newest:
            overlap = dot(mixing[2 + 2 * k], error_change)
            add(error_change, -overlap, mixing[2 + 2 * k])
            add(output_change, -overlap, mixing[3 + 2 * k])
    left = dot(error_change, error_change)
    scale = 1 / sqrt(left) if left > 1e-16 * whole else 0.0
    assign(error_change, scale, error_change)
    assign(output_change, scale, output_change)
    for k in range(kept):
        add(assumed, -dot(mixing[2 + 2 * k], error), mixing[3 + 2 * k])


@subroutine
def _alike(one: Floats, other: Floats, tolerance: float) -> bool:
    differing = 0
    for i in range(len(one)):
        differing += abs(one[i] - other[i]) > tolerance * abs(other[i])
    return differing == 0


@kernel
def iterate(
    frame: Frame,
    loading: Loading,
    theory: int,
    before: Floats,
    least: tuple[float, float],
    initial: Factors,
    noise: float,
    trial: Trial,
    factors: Factors,
    work: Workspace,
) -> tuple[int, int, int, bool]:
    """Go from the trial's `x` and `assumed` axial forces to the nearest equilibrium.

    least: floors for the size of the displacements and of the forces. initial, noise: of the unloaded frame.
    Returns how it ended, the level of regularisation of the final `factors`, the number of iterations, and
    whether a non-linear spring is stiff but carries nothing, so that it may only be touching.
    """
    m, step, springs = len(frame.elements), work.step, trial.stiffness.springs
    level, too_slow, previous, mixed = NO_FACTORS, False, inf, 0
    for iteration in range(MOST_ITERATIONS):
        evaluate(frame, loading, theory, before, trial)
        # Factors are kept for as long as the joints stay as they are and the error shrinks quickly.
        fresh = level == NO_FACTORS or level > 0 or too_slow or theory == LARGE_DISPLACEMENT
        unstressed = theory == FIRST_ORDER or (
            theory == SECOND_ORDER and not iteration and not largest(trial.assumed)
        )
        if unstressed and _alike(springs, initial.stiffness.springs, 0.0):
            level, fresh = INITIAL, theory == FIRST_ORDER
        elif fresh or level == INITIAL or not _alike(springs, factors.stiffness.springs, 1e-3):
            level, fresh = factorise_downhill(frame, trial, initial, noise, max(level - 2, 0), factors), True
            if level == NO_FACTORS:
                return UNSTABLE, level, iteration, False
        if level == INITIAL:
            solve(frame, initial, trial.residual, step)
        else:
            solve(frame, factors, trial.residual, step)
        assign(step, -1.0, step)
        scale = max(force_scale(frame, loading, trial), least[1])
        if level > 0 and imbalance(frame, loading, trial, scale) < _BALANCED:
            # Nothing but rounding would drive the frame through its free play.
            fill(step, 0.0)
        curvature = deform(frame, trial.stiffness, step, work.stretch)
        for e in range(m):
            work.predicted[e] = trial.force[2 * m + e] + springs[2 * m + e] * work.stretch[2 * m + e]
        error = work.errors[iteration] = relative_error(frame, trial, step, work.predicted, scale, least[0])
        far = theory == LARGE_DISPLACEMENT and size_of(step, len(frame.pattern.order), frame.length) > 1e6
        if far or not isfinite(error + curvature):
            return UNSTABLE, level, iteration, False

        if converged(error, previous if fresh else inf):
            if level > 0 or not fresh:
                level = factorise_downhill(frame, trial, initial, noise, 0, factors)
            touching = False
            for state in trial.joints:
                touching = touching or (state.tangent > 0 and abs(state.force) <= 1e-9 * scale)
            return UNSTABLE if level == NO_FACTORS else CONVERGED, level, iteration + 1, touching

        share = line_search(frame, before, trial, work, curvature) if len(frame.joints) else 1.0
        if share == inf:
            return RUNAWAY, level, iteration + 1, False
        add(trial.x, share, step)
        if theory == SECOND_ORDER and share == 1 and fresh and iteration > 2 and level == 0:
            _anderson(work.mixing, mixed, work.predicted, trial.assumed)
            mixed += 1
        else:
            assign(trial.assumed, 1 - min(share, 1.0), trial.assumed)
            add(trial.assumed, min(share, 1.0), work.predicted)
            mixed = 0
        # The first two errors are both of order one, and say nothing of the rate.
        too_slow, previous = iteration > 1 and error > 0.2 * previous, error
    return STALLED, level, MOST_ITERATIONS, False
