"""One predictor-corrector step along an equilibrium path, with the load factor as an unknown.

A joint whose law reads the axial force makes the tangent unsymmetric: K - B G A, where A gives the axial
forces of a movement, G the rate of each joint's force with compression, and B puts that force on the nodes.
K is factorised, and the rest is restored by Woodbury's identity, with one equation for each such joint.
"""

from math import inf, sqrt
from typing import Annotated, Any, NamedTuple

from fem.kernels.assembly import assemble, deform, eliminate, solve
from fem.kernels.compiling import inline, kernel, subroutine
from fem.kernels.laws import respond
from fem.kernels.ldl import SINGULAR
from fem.kernels.newton import converged, regularise, relative_error
from fem.kernels.records import (
    FIRST_SLOPE,
    HELD,
    LARGE_DISPLACEMENT,
    Array,
    Factors,
    Floats,
    Frame,
    Ints,
    JointStates,
    Loading,
    Matrix,
    Trial,
    record,
)
from fem.kernels.state import evaluate, force_scale
from fem.kernels.transformation import add_spring_force, deformations, movement_of
from fem.kernels.vectors import add, assign, dot, fill, size_of

# The part of its law that a joint is on.
OPEN, CLOSED, SOFTENED, YIELDED = range(4)
# Keeps a flat stretch of the path solvable. It enters only the tangent, never the forces.
REGULARISATION = 1e-8
# How the forces that a growing load leaves unbalanced depend on the frame's state: not at all, a little as
# its spans turn and yield, or wholly, as those of a settlement do.
ON_NODES, ON_SPANS, STRAINING = range(3)
_MOST_TRIALS = 6
# A step that aims at a change in a joint goes this many times as far.
_PAST = 1.002
# A load that moves nothing, such as restrained heating, is taken to move the frame by this angle.
STILL = 1e-6

# status: of a joint with play, it has the sign of the force. ratio: the tangent over the first slope.
# share: of the step to here, at which the joint changed; infinite if it did not.
BRANCH = record("status play", "ratio share")
Branch = Annotated[Any, BRANCH, 0]
Branches = Annotated[Array, BRANCH, 1]


class Point(NamedTuple):
    """An equilibrium, with the rates of the unknowns, axial forces and springs along its unit tangent.

    load, load_axial: how the applied forces, and the axial forces, grow with the factor if no node moves.
    """

    trial: Trial
    branches: Branches
    tangent: Floats
    axial: Floats
    stretch: Floats
    load: Floats
    load_axial: Floats


class Ramp(NamedTuple):
    """`loading` lies in `values`, of which the `moving` ones are base + factor × rate.

    kind: ON_NODES, ON_SPANS or STRAINING.
    """

    loading: Loading
    values: Floats
    moving: Ints
    base: Floats
    rate: Floats
    kind: int


class Effort(NamedTuple):
    """Of the corrector: its most iterations, the first that has a line search, and an error that will do."""

    iterations: int
    search_from: int
    tolerance: float


class Scratch(NamedTuple):
    """coupled: the joints whose force follows the axial force, with G in `gains`, and `woodbury` for the
    factors of I - G A K⁻¹ B. vectors (3, unknowns). axial (2, m). small (2, joints)."""

    trial: Trial
    factors: Factors
    joints: JointStates
    branches: Branches
    coupled: Ints
    swaps: Ints
    gains: Floats
    woodbury: Floats
    normal: Floats
    vectors: Matrix
    axial: Matrix
    small: Matrix


@subroutine
def _size(frame: Frame, trial: Trial, x: Floats) -> float:
    """A movement as an angle that does not depend on the mesh: the largest rotation of a node, joint or
    chord, the largest strain, or the largest translation over the size of the frame."""
    size = size_of(x, len(frame.pattern.order), frame.extent)
    for e in range(len(frame.elements)):
        element, t = frame.elements[e], trial.stiffness.elements[e]
        v = deformations(t, movement_of(element, x), 0.0, 0.0)
        size = max(size, max(abs(v[3]), element.bends * abs(v[0]) / t.length))
    return size


@kernel
def classify(
    frame: Frame, history: Floats, moved: bool, states: JointStates, branches: Branches, after: Floats
) -> None:
    """Find the joints' branches, spoiling `states` and `after`. If they have `moved`, evaluate them first."""
    if moved:
        respond(frame.laws, frame.joints, frame.response, states, history, after)
    for k in range(len(states)):
        branch, force, tangent = branches[k], states[k].force, states[k].tangent
        status = CLOSED if tangent > 0 else OPEN if force == 0 else YIELDED
        branch.status, branch.ratio = -status if branch.play and force < 0 else status, tangent
    respond(frame.laws, frame.joints, FIRST_SLOPE, states, history, after)
    for k in range(len(states)):
        branch = branches[k]
        branch.ratio = branch.ratio / states[k].tangent if states[k].tangent else 1.0 * (branch.ratio > 0)
        if 0 < branch.ratio < 0.999:
            branch.status *= SOFTENED


@inline
def _differ(frame: Frame, k: int, one: Branch, other: Branch) -> bool:
    """A law written in Python may be smooth, so a change of slope marks a kink only in a built-in one."""
    bent = abs(one.ratio - other.ratio) > 1e-6 and not frame.laws.table[frame.joints[k].law].python
    differs: bool = one.status != other.status or bent
    return differs


@subroutine
def _move_joints(frame: Frame, point: Point, length: float, bisect: bool, work: Scratch) -> None:
    """Put the joints that far along a point's tangent, or each in the middle of its two `work.small` shares
    of that."""
    for k in range(len(frame.joints)):
        joint, state = frame.joints[k], point.trial.joints[k]
        along = length * (0.5 * (work.small[0, k] + min(work.small[1, k], 1.0)) if bisect else 1.0)
        work.joints[k].deformation = state.deformation + along * point.stretch[joint.spring]
        work.joints[k].compression = state.compression
        if joint.element >= 0:
            work.joints[k].compression -= along * point.axial[joint.element]


@subroutine
def _foresee(frame: Frame, here: Point, length: float, work: Scratch) -> float:
    """The share of a step along the tangent at which a joint first changes. Each one's is left in
    `work.small[1]`."""
    low, high, first = work.small[0], work.small[1], inf
    for halving in range(17):
        _move_joints(frame, here, length, halving > 0, work)
        classify(frame, here.trial.history, True, work.joints, work.branches, work.trial.history)
        first = inf
        for k in range(len(frame.joints)):
            changed = _differ(frame, k, here.branches[k], work.branches[k])
            if not halving:
                low[k], high[k] = 0.0, 1.0 if changed else inf
            elif high[k] < inf:
                middle = 0.5 * (low[k] + high[k])
                low[k], high[k] = (low[k], middle) if changed else (middle, high[k])
            first = min(first, high[k])
        if first == inf:
            break
    return first


@kernel
def predict(
    frame: Frame, here: Point, length: float, least_share: float, ahead: Point, work: Scratch
) -> float:
    """Go along the tangent, stopping just past the first change in a joint but after at least that share of
    the `length`. Returns the length gone, and leaves the plane normal to the tangent in `work`."""
    trial, m = ahead.trial, len(frame.elements)
    taken = min(max(_PAST * _foresee(frame, here, length, work), least_share), 1.0)
    for k in range(len(frame.joints)):
        # One that was not foreseen changed late in the step.
        ahead.branches[k].share = min(work.small[1, k] / taken, 1.0)
    length *= taken
    for i in range(len(trial.x)):
        trial.x[i], ahead.load[i] = here.trial.x[i] + length * here.tangent[i], here.load[i]
        turns = i % 3 == 2 or i >= len(frame.pattern.status)
        work.normal[i] = here.tangent[i] * (1.0 if turns else frame.extent**-2)
    for e in range(m):
        trial.assumed[e] = here.trial.force[2 * m + e] + length * here.axial[e]
        ahead.load_axial[e] = here.load_axial[e]
    return length


@subroutine
def _apply(status: Ints, ramp: Ramp, factor: float, x: Floats) -> None:
    for i in range(len(ramp.moving)):
        ramp.values[ramp.moving[i]] = ramp.base[i] + factor * ramp.rate[i]
    if ramp.kind == STRAINING:
        for slot in range(len(status)):
            if status[slot] == HELD:
                x[slot] = ramp.loading.ground[slot]


@inline
def _add_joint_force(frame: Frame, k: int, force: float, forces: Floats) -> None:
    spring, m = frame.joints[k].spring, len(frame.elements)
    if spring < 2 * m:
        forces[len(frame.pattern.status) + spring] += force
    else:
        add_spring_force(frame.nodal[spring - 3 * m], force, forces)


@subroutine
def _decompose_dense(a: Floats, n: int, swaps: Ints) -> bool:
    """LU with partial pivoting, in place. Returns whether the determinant is negative."""
    negative = False
    for i in range(n):
        best = i
        for row in range(i + 1, n):
            best = row if abs(a[row * n + i]) > abs(a[best * n + i]) else best
        swaps[i], negative = best, negative ^ (best != i) ^ (a[best * n + i] < 0)
        for j in range(i, n):
            a[i * n + j], a[best * n + j] = a[best * n + j], a[i * n + j]
        for row in range(i + 1, n):
            a[row * n + i] /= a[i * n + i]
            for j in range(i + 1, n):
                a[row * n + j] -= a[row * n + i] * a[i * n + j]
    return negative


@subroutine
def _solve(frame: Frame, trial: Trial, work: Scratch, rank: int, x: Floats, axial: Floats) -> None:
    """The movement under the forces in `work.vectors[0]`, with `rank` coupled joints. `axial` holds a change
    in the axial forces that comes with no movement, and gains that of x."""
    m, forces, stretch, w, a = (
        len(frame.elements), work.vectors[0], work.trial.stretch, work.small[0], work.woodbury
    )  # fmt: skip
    springs = trial.stiffness.springs
    for last in range(0 if rank else 1, 2):
        solve(frame, work.factors, forces, x)
        deform(frame, trial.stiffness, x, stretch)
        if last:
            break
        for i in range(rank):
            e = frame.joints[work.coupled[i]].element
            w[i] = work.gains[i] * (axial[e] + springs[2 * m + e] * stretch[2 * m + e])
        for i in range(rank):
            w[i], w[work.swaps[i]] = w[work.swaps[i]], w[i]
            for row in range(i + 1, rank):
                w[row] -= a[row * rank + i] * w[i]
        for i in range(rank - 1, -1, -1):
            for j in range(i + 1, rank):
                w[i] -= a[i * rank + j] * w[j]
            w[i] /= a[i * rank + i]
            _add_joint_force(frame, work.coupled[i], w[i], forces)
    for e in range(m):
        axial[e] += springs[2 * m + e] * stretch[2 * m + e]


@kernel
def factorise(frame: Frame, trial: Trial, work: Scratch, rank: int) -> int:
    """With the springs in `work.factors`. Returns the number of unstable modes, or SINGULAR."""
    for e in range(len(frame.elements)):
        work.factors.stiffness.elements[e] = trial.stiffness.elements[e]
    negative = eliminate(frame, work.factors, assemble(frame, work.factors), False)
    if negative == SINGULAR:
        return SINGULAR
    for j in range(rank):
        fill(work.vectors[0], 0.0)
        fill(work.axial[0], 0.0)
        _add_joint_force(frame, work.coupled[j], 1.0, work.vectors[0])
        _solve(frame, trial, work, 0, work.vectors[1], work.axial[0])
        for i in range(rank):
            axial = work.axial[0, frame.joints[work.coupled[i]].element]
            work.woodbury[i * rank + j] = (i == j) - work.gains[i] * axial
    if _decompose_dense(work.woodbury, rank, work.swaps):
        # The coupling has taken one eigenvalue through zero.
        return negative - 1 if negative else 1
    return negative


@subroutine
def _couple(frame: Frame, trial: Trial, history: Floats, scale: float, work: Scratch) -> int:
    """List the joints whose force changes with their compression, and return their number."""
    rank, m, nudge = 0, len(frame.elements), 1e-8 * scale
    for k in range(len(frame.joints)):
        work.joints[k].deformation = trial.joints[k].deformation
        work.joints[k].compression = trial.joints[k].compression + nudge
    respond(frame.laws, frame.joints, frame.response, work.joints, history, work.trial.history)
    for k in range(len(frame.joints)):
        joint, change = frame.joints[k], work.joints[k].force - trial.joints[k].force
        if change and joint.element >= 0 and not 2 * m <= joint.spring < 3 * m and rank < len(work.coupled):
            work.coupled[rank], work.gains[rank], rank = k, change / nudge, rank + 1
    return rank


@subroutine
def _work(status: Ints, step: Floats, forces: Floats) -> float:
    """That of all but the reactions."""
    work = dot(step, forces)
    for slot in range(len(status)):
        if status[slot] == HELD:
            work -= step[slot] * forces[slot]
    return work


@kernel
def correct(
    frame: Frame, ramp: Ramp, history: Floats, factor: float, least: float, by_load: bool, effort: Effort,
    ahead: Point, work: Scratch,
) -> tuple[float, int, int]:  # fmt: skip
    """Newton iteration in the plane `work.normal`, or at this factor. `least` is a floor for its size.

    Leaves the rates per unit of factor in `ahead`. Returns the factor, the number of unstable modes (SINGULAR
    if it does not converge) and the number of coupled joints.
    """
    trial, m, previous, rank, negative, fresh_at = ahead.trial, len(frame.elements), inf, 0, 0, 0
    step, predicted, axial_step, nudged = work.vectors[1], work.axial[0], work.axial[1], work.trial
    status, downhill = frame.pattern.status, 0.0
    for iteration in range(effort.iterations):
        # What unloads is stiffer than its tangent, so a correction may overshoot the least energy along it.
        low, high, share = 0.0, 1.0, 1.0
        for attempt in range(_MOST_TRIALS + 1):
            _apply(status, ramp, factor, trial.x)
            evaluate(frame, ramp.loading, LARGE_DISPLACEMENT, history, trial)
            slope = _work(status, step, trial.residual) / downhill if downhill > 0 else 0.0
            if attempt == _MOST_TRIALS or (slope < 0.5 and (not attempt or slope > -0.5)):
                break
            low, high = (share, high) if slope < 0 else (low, share)
            part = 0.5 if slope < 0 else 1 / (1 + slope) if slope < 4 else 0.2
            back = low + part * (high - low) - share
            add(trial.x, back, step)
            add(trial.assumed, back, axial_step)
            share += back
        scale = force_scale(frame, ramp.loading, trial)
        stale = ramp.kind == STRAINING or (ramp.kind == ON_SPANS and iteration % 4 == 1)
        if stale or not dot(ahead.load, ahead.load):
            nudge = 1e-6 * max(abs(factor), least)
            assign(nudged.x, 1.0, trial.x)
            assign(nudged.assumed, 1.0, trial.assumed)
            _apply(status, ramp, factor + nudge, nudged.x)
            evaluate(frame, ramp.loading, LARGE_DISPLACEMENT, history, nudged)
            for i in range(len(step)):
                ahead.load[i] = (trial.residual[i] - nudged.residual[i]) / nudge
                work.vectors[2, i] = (nudged.x[i] - trial.x[i]) / nudge
            for e in range(m):
                ahead.load_axial[e] = (nudged.force[2 * m + e] - trial.force[2 * m + e]) / nudge
        # After so small a correction the factors still serve, unless a joint has changed.
        fresh = previous > 1e-5 or iteration > fresh_at + 1
        for k in range(len(frame.joints)):
            fresh = fresh or abs(trial.joints[k].tangent - work.small[1, k]) > 1e-5 * abs(work.small[1, k])
            work.small[1, k] = trial.joints[k].tangent
        if fresh:
            rank, fresh_at = (
                _couple(frame, trial, history, scale, work) if len(work.coupled) else 0,
                iteration,
            )
            regularise(frame, trial.stiffness.springs, REGULARISATION, work.factors.stiffness.springs)
            negative = factorise(frame, trial, work, rank)
            if negative == SINGULAR:
                break
            assign(work.vectors[0], 1.0, ahead.load)
            assign(ahead.axial, 1.0, ahead.load_axial)
            _solve(frame, trial, work, rank, ahead.tangent, ahead.axial)
            if ramp.kind == STRAINING:
                add(ahead.tangent, 1.0, work.vectors[2])
        assign(work.vectors[0], -1.0, trial.residual)
        for e in range(m):
            predicted[e] = trial.force[2 * m + e] - trial.assumed[e]
        _solve(frame, trial, work, rank, step, predicted)
        change = 0.0 if by_load else -dot(work.normal, step) / dot(work.normal, ahead.tangent)
        add(step, change, ahead.tangent)
        add(predicted, change, ahead.axial)
        add(predicted, 1.0, trial.assumed)
        if not (
            size_of(step, len(frame.pattern.order), frame.extent) < 10 and dot(predicted, predicted) < inf
        ):
            break
        error = relative_error(frame, trial, step, predicted, scale, 0.0)
        error = max(error, abs(change) / max(abs(factor), least))
        if error <= effort.tolerance or converged(error, previous):
            return factor, negative, rank
        if iteration >= effort.search_from and error > 1e-7:
            downhill = change * _work(status, step, ahead.load) - _work(status, step, trial.residual)
        else:
            downhill = 0.0
        for e in range(m):
            axial_step[e] = predicted[e] - trial.assumed[e]
        add(trial.x, 1.0, step)
        assign(trial.assumed, 1.0, predicted)
        factor, previous = factor + change, error
    return factor, SINGULAR, rank


@subroutine
def _soften(frame: Frame, here: Point, ahead: Point, middle: Floats, springs: Floats) -> bool:
    """Give each joint the least stiffness that it had during the step. Returns whether any had less."""
    softer = False
    for k in range(len(frame.joints)):
        joint, was, now = frame.joints[k], here.branches[k], ahead.branches[k]
        least = min(middle[k], 0.0) if was.status * now.status < 0 else middle[k]
        if _differ(frame, k, was, now):
            least = min(least, here.trial.joints[k].tangent)
        if least < ahead.trial.joints[k].tangent:
            springs[joint.spring], softer = least + REGULARISATION * joint.reference, True
    return softer


@subroutine
def _compare(frame: Frame, here: Point, ahead: Point, length: float, work: Scratch) -> tuple[int, int, float]:
    """Find the joints' branches. Returns how many have changed, how many have yielded, and the most slip that
    one which turned to unloading within the step may have lost, as a share of its elastic deformation.

    Leaves in `work.small[0]` the least stiffness that each may have had in the middle of the step.
    """
    changed, yielded, lost, history = 0, 0, 0.0, ahead.trial.history
    for k in range(len(frame.joints)):
        work.joints[k], ahead.branches[k].play = ahead.trial.joints[k], here.branches[k].play
    classify(frame, history, False, work.joints, ahead.branches, work.trial.history)
    for k in range(len(frame.joints)):
        yielded += abs(ahead.branches[k].status) == YIELDED
        work.small[0, k] = inf
        if _differ(frame, k, here.branches[k], ahead.branches[k]):
            changed += 1
        elif ahead.branches[k].share < 1 and ahead.branches[k].play:
            # It was about to change, so it may have opened and closed again.
            work.small[0, k] = 0.0
        else:
            ahead.branches[k].share = inf
    # Slip only grows, so neither end's tangent may show more in the middle of the step than at its end.
    for side in range(2):
        _move_joints(frame, ahead if side else here, (0.5 - side) * length, False, work)
        respond(frame.laws, frame.joints, frame.response, work.joints, here.trial.history, work.trial.history)
        for k in range(len(frame.joints)):
            joint = frame.joints[k]
            if changed and work.joints[k].tangent < 0.9 * ahead.trial.joints[k].tangent:
                work.small[0, k] = min(work.small[0, k], work.joints[k].tangent)
            for at in range(joint.memory, joint.memory + frame.laws.table[joint.law].history_size):
                more = abs(work.trial.history[at]) - abs(history[at])
                if more > 0:
                    lost = max(lost, more * frame.stiffness[joint.spring] / abs(work.joints[k].force))
    return changed, yielded, lost


@kernel
def assess(
    frame: Frame, here: Point, ahead: Point, length: float, scale: float, by_load: bool, work: Scratch
) -> tuple[float, float, float, float, bool, int, int, float, bool]:
    """Make the corrected point's tangent a unit one that points forward, and compare it with the start.

    Returns the fields of fem.solvers.continuation.Step from `slope` on, but for the last: whether
    `work.factors` has been given softer springs, with which to look for a dip.
    """
    trial, moved = ahead.trial, work.vectors[1]
    # The plane of the corrector says which way is forward.
    along = 1.0 if by_load else dot(work.normal, ahead.tangent) / dot(work.normal, here.tangent)
    for i in range(len(moved)):
        moved[i] = trial.x[i] - here.trial.x[i] - length * here.tangent[i]
    slope = (1 if along > 0 else -1) / max(_size(frame, trial, ahead.tangent), STILL / scale)
    assign(ahead.tangent, slope, ahead.tangent)
    assign(ahead.axial, slope, ahead.axial)
    energy, added = deform(frame, trial.stiffness, ahead.tangent, ahead.stretch), 0.0
    for joint in frame.joints:
        extra = work.factors.stiffness.springs[joint.spring] - trial.stiffness.springs[joint.spring]
        added += extra * ahead.stretch[joint.spring] ** 2
    flat, drift, size = (
        abs(energy) < 0.5 * abs(energy + added),
        _size(frame, trial, moved),
        _size(frame, trial, trial.x),
    )
    changed, yielded, lost = _compare(frame, here, ahead, length, work)
    softer = _soften(frame, here, ahead, work.small[0], work.factors.stiffness.springs)
    return slope, 1 / along, drift, size, flat, changed, yielded, lost, softer


@kernel
def inspect(frame: Frame, trial: Trial, slack: float, pieces: Floats) -> tuple[float, bool]:
    """Raise `pieces` to what each cubic element should be cut into: it must be short against the wavelength
    of buckling, and bend only a little.

    Returns the largest strain of a beam, and whether a stiff joint carries nothing, and so may only touch.
    """
    strain, scale, touching, m = 0.0, 0.0, False, len(frame.elements)
    for e in range(m):
        element, state = frame.elements[e], trial.elements[e]
        wave = sqrt(abs(trial.force[2 * m + e]) * element.slenderness) / 0.5
        bend = max(abs(state.rotation0), abs(state.rotation1)) / 0.06
        pieces[e] = max(pieces[e], element.bends * max(wave, bend) / slack)
        strain = max(strain, element.bends * abs(state.elongation) / element.length)
        scale = max(scale, abs(trial.force[2 * m + e]))
    for joint in trial.joints:
        touching = touching or (joint.tangent > 0 and abs(joint.force) <= 1e-9 * scale)
    return strain, touching
