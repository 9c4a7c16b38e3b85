"""Implicit time stepping of M a + C v + R(x) = p(t), with the envelope of what is watched on the way.

The rule is Newmark's, with Bossak's weighting of the inertia; `alpha` = 0 is the average acceleration. Each
step is solved by Newton iteration. The damping matrix C = rate M + Σ rates[j] (M φ_j)(M φ_j)ᵀ is dense, so
only its first term is factorised; the rest scales the forces mode by mode, which is exact for a linear frame.
"""

from math import inf, isfinite, pi
from typing import Annotated, NamedTuple

from fem.kernels.assembly import assemble, copy_stiffness, deform, eliminate, nearly_singular, solve
from fem.kernels.compiling import kernel, subroutine
from fem.kernels.constraints import gather
from fem.kernels.elements import axial_stretch
from fem.kernels.inelastic import start_from
from fem.kernels.laws import first_broken
from fem.kernels.ldl import SINGULAR, add_to_row
from fem.kernels.members import MOMENT, cut_into_segments, find_extremes, member_ends, support_reactions
from fem.kernels.newton import (
    CONVERGED,
    NO_FACTORS,
    REGULARISATION,
    STALLED,
    UNSTABLE,
    Workspace,
    line_search,
    regularise,
)
from fem.kernels.path import inspect
from fem.kernels.records import (
    FIRST_ORDER,
    LARGE_DISPLACEMENT,
    RIGID,
    Array,
    Blocks,
    Factors,
    Floats,
    Frame,
    Ints,
    Lines,
    Loading,
    Matrix,
    Nodes,
    Segments,
    Supports,
    Trial,
    record,
)
from fem.kernels.state import evaluate
from fem.kernels.transformation import deformations, movement_of
from fem.kernels.vectors import add, assign, dot, fill, largest, size_of

# How stepping ends, besides the endings of Newton iteration.
FALLEN, BROKEN, PAST_LIMIT = range(STALLED + 1, STALLED + 4)
# No frame counts as fallen before a member has turned this far, or a node dropped this share of a member.
FALLEN_ROTATION = 0.2
# Of the work of a correction, against the most that any step has started with.
_TOLERANCE = 1e-12
_MOST_ITERATIONS, _MOST_BACKTRACKS, _SHORTEST_CUT = 40, 12, 2.0**-10

# weight, level: the multiple of the mass in the factors, and their regularisation. reference: the most work
# that a step has started with. rotation: the largest of any chord, which is on the member `turned`.
# The last five are energies.
CLOCK = record(
    "steps level turned", "time factor weight reference rotation input most_input damping joints absorbed"
)


Triplets = tuple[Ints, Ints, Floats]


class System(NamedTuple):
    """What is added to a frame to make it move. Vectors have a value for each unknown.

    triplets: the mass again, without its zeros, of which most frames have little else.
    shapes, momenta (modes, unknowns): φ and M φ. squares: of their angular frequencies.
    ground: the ground's acceleration, and `force` the load, per unit of the record's factor.
    words: the numbers of the loading, of which those `varied` are ramps[0] + factor × ramps[1].
    """

    mass: Blocks
    triplets: Triplets
    shapes: Matrix
    momenta: Matrix
    squares: Floats
    rates: Floats
    rate: float
    ground: Floats
    force: Floats
    words: Floats
    varied: Ints
    ramps: Matrix
    initial: Factors
    noise: float


class Motion(NamedTuple):
    """The last accepted instant; then the trial one; then scratch.

    start: x under the held load. resisting: R(x) less the load. drag: M⁻¹ C v.
    inertia: what the mass multiplies, in all. springs: the stiffness that the factors were made with.
    """

    clock: Annotated[Array, CLOCK, 1]
    start: Floats
    x: Floats
    velocity: Floats
    acceleration: Floats
    drag: Floats
    resisting: Floats
    assumed: Floats
    history: Floats
    joints: Matrix
    next_velocity: Floats
    next_acceleration: Floats
    next_drag: Floats
    next_resisting: Floats
    inertia: Floats
    forces: Floats
    springs: Floats
    factors: Factors
    work: Workspace


class Watch(NamedTuple):
    """`values` holds all that is watched, and the seven arrays after it are views of it.

    envelope (3, values): the least, the greatest, and the time of the larger. moments: the largest size along
    each member. pieces: what each cubic element should be cut into.
    end_mass (6 members, 6): the end forces of an element's own inertia, per acceleration of its nodes.
    applied: the total load along `axis`, as a constant and per unit of the factor.
    """

    values: Floats
    displacements: Floats
    reactions: Floats
    ends: Matrix
    links: Matrix
    drifts: Floats
    base_shear: Floats
    element_moments: Floats
    envelope: Matrix
    moments: Floats
    pieces: Floats
    end_mass: Matrix
    link_springs: Ints
    lower: Ints
    upper: Ints
    height: Floats
    drift_limit: float
    axis: int
    applied: tuple[float, float]
    supports: Supports
    lines: Lines
    points: Nodes
    segments: Segments
    extremes: Matrix


@kernel
def add_mass_times(mass: Triplets, x: Floats, forces: Floats) -> None:
    for k in range(len(mass[2])):
        forces[mass[0][k]] += mass[2][k] * x[mass[1][k]]


@subroutine
def _factorise(frame: Frame, system: System, motion: Motion, trial: Trial, weight: float) -> int:
    """Positive definite factors of K + weight M. Returns their level of regularisation, or NO_FACTORS."""
    factors, clock = motion.factors, motion.clock[0]
    clock.level, clock.weight = NO_FACTORS, weight
    for state in trial.elements:
        # An element that has buckled with both ends clamped would show in no pivot.
        if state.rho <= -4 * pi**2:
            return NO_FACTORS
    copy_stiffness(factors.stiffness, trial.stiffness)
    assign(motion.springs, 1.0, trial.stiffness.springs)
    for level in range(len(REGULARISATION) if len(frame.joints) else 1):
        regularise(frame, motion.springs, REGULARISATION[level], factors.stiffness.springs)
        own_roots = assemble(frame, factors)
        for at in range(len(system.mass)):
            block, mass = factors.blocks[at], system.mass[at]
            add_to_row(block.x, weight * mass.x.x, weight * mass.x.y, weight * mass.x.r)
            add_to_row(block.y, weight * mass.y.x, weight * mass.y.y, weight * mass.y.r)
            add_to_row(block.r, weight * mass.r.x, weight * mass.r.y, weight * mass.r.r)
        if eliminate(frame, factors, own_roots, True) == SINGULAR:
            continue
        if level or not len(frame.joints) or not nearly_singular(factors, system.initial, system.noise):
            clock.level = level
            return level
    return NO_FACTORS


@subroutine
def _newmark(h: float, alpha: float) -> tuple[float, float]:
    """The change of the acceleration, and of the velocity, per unit of displacement within a step."""
    beta, gamma = 0.25 * (1 - alpha) ** 2, 0.5 - alpha
    return 1 / (beta * h * h), gamma / (beta * h)


@subroutine
def _add_inertia(
    frame: Frame, system: System, motion: Motion, trial: Trial, h: float, alpha: float, factor: float
) -> None:
    """Set the trial's velocity and acceleration, and put the forces of mass and damping in its residual."""
    slots, (to_acceleration, to_velocity) = len(frame.pattern.status), _newmark(h, alpha)
    velocity, drag = motion.next_velocity[:slots], motion.next_drag[:slots]
    for i in range(slots):
        v, a = motion.velocity[i], motion.acceleration[i]
        departure = trial.x[i] - motion.x[i] - h * (v + 0.5 * h * a)
        velocity[i] = v + h * a + to_velocity * departure
        motion.next_acceleration[i] = a + to_acceleration * departure
        motion.inertia[i] = a + (1 - alpha) * to_acceleration * departure + factor * system.ground[i]
    assign(drag, system.rate, velocity)
    for j in range(len(system.rates)):
        add(drag, system.rates[j] * dot(velocity, system.momenta[j]), system.shapes[j])
    add(motion.inertia[:slots], 1.0, drag)
    assign(trial.residual, 1.0, motion.next_resisting)
    add_mass_times(system.triplets, motion.inertia, trial.residual)


@subroutine
def _correction(frame: Frame, system: System, motion: Motion, trial: Trial, to_velocity: float) -> float:
    """Solve for the step that removes the residual, and return its work."""
    slots, weight = len(frame.pattern.status), motion.clock[0].weight
    assign(motion.forces, -1.0, trial.residual)
    # Until it is gathered, the residual holds the forces of constraints.
    unbalanced = motion.work.step[:slots]
    assign(unbalanced, 1.0, trial.residual)
    terms = frame.constraints.terms
    if len(terms):
        gather(terms, frame.elements, trial.stiffness.elements, unbalanced, frame.constraints.scratch[1])
    for j in range(len(system.rates)):
        damper = to_velocity * system.rates[j]
        share = damper / (system.squares[j] + weight + damper)
        add(motion.forces[:slots], share * dot(unbalanced, system.shapes[j]), system.momenta[j])
    solve(frame, motion.factors, motion.forces, motion.work.step)
    return -dot(trial.residual, motion.work.step)


@subroutine
def _move(frame: Frame, motion: Motion, trial: Trial, work_done: float, search: bool) -> float:
    """Go along the correction; with a `search`, until the energy stops falling. Returns that share of it."""
    work, m, springs, share = motion.work, len(frame.elements), trial.stiffness.springs, 1.0
    if search and len(frame.joints):
        deform(frame, trial.stiffness, work.step, work.stretch)
        curvature = work_done
        for joint in frame.joints:
            added = motion.factors.stiffness.springs[joint.spring] - springs[joint.spring]
            curvature -= added * work.stretch[joint.spring] ** 2
        share = line_search(frame, motion.history, trial, work, curvature)
    if share < inf:
        add(trial.x, share, work.step)
        joints = work.step[len(frame.pattern.status) :]
        for e in range(m):
            t = trial.stiffness.elements[e]
            v = deformations(t, movement_of(frame.elements[e], work.step), joints[e], joints[m + e])
            trial.assumed[e] = trial.force[2 * m + e] + share * springs[2 * m + e] * axial_stretch(t, v)
    return share


@subroutine
def _evaluate(
    frame: Frame, loading: Loading, theory: int, system: System, motion: Motion, trial: Trial, factor: float
) -> None:
    for k in range(len(system.varied)):
        system.words[system.varied[k]] = system.ramps[0, k] + factor * system.ramps[1, k]
    evaluate(frame, loading, theory, motion.history, trial)
    assign(motion.next_resisting, 1.0, trial.residual)


@subroutine
def _step(
    frame: Frame,
    loading: Loading,
    theory: int,
    system: System,
    motion: Motion,
    trial: Trial,
    h: float,
    alpha: float,
    factor: float,
) -> int:
    """Iterate to the instant `h` later. The last correction, which is negligible, is left in `work.step`."""
    clock, step, (to_acceleration, to_velocity) = motion.clock[0], motion.work.step, _newmark(h, alpha)
    weight, nodes = (1 - alpha) * to_acceleration + system.rate * to_velocity, len(frame.pattern.order)
    work_done, share = 0.0, 0.0
    for iteration in range(_MOST_ITERATIONS):
        for _ in range(_MOST_BACKTRACKS):
            if iteration or len(system.varied):
                _evaluate(frame, loading, theory, system, motion, trial, factor)
            _add_inertia(frame, system, motion, trial, h, alpha, factor)
            # The line search knows only the joints, so a step on which a member unloads goes too far.
            slope = dot(trial.residual, step) if iteration and len(frame.yielding.laws) else -inf
            if slope <= 0.5 * work_done:
                break
            kept = max(work_done / (work_done + slope), 0.02) if isfinite(slope) else 0.25
            add(trial.x, (kept - 1) * share, step)
            share *= kept
        stale = clock.level == NO_FACTORS or abs(weight - clock.weight) > 1e-6 * weight
        stale = stale or iteration > (0 if theory == LARGE_DISPLACEMENT else 2)
        for joint in frame.joints:
            factorised = motion.springs[joint.spring]
            stale = stale or abs(trial.stiffness.springs[joint.spring] - factorised) > 1e-3 * abs(factorised)
        if stale and _factorise(frame, system, motion, trial, weight) == NO_FACTORS:
            return UNSTABLE if isfinite(dot(trial.residual, trial.residual)) else STALLED
        work_done = _correction(frame, system, motion, trial, to_velocity)
        if not isfinite(work_done):
            return STALLED
        if not iteration:
            reference = max(clock.reference, work_done)
        elif abs(work_done) <= _TOLERANCE * reference or (
            size_of(step, nodes, frame.length) <= 1e-11 * size_of(trial.x, nodes, frame.length)
        ):
            clock.reference = reference
            return CONVERGED
        share = _move(frame, motion, trial, work_done, iteration > 0 or clock.level > 0)
        if share == inf:
            return UNSTABLE
    return STALLED


@subroutine
def _accept(
    frame: Frame, system: System, motion: Motion, trial: Trial, h: float, alpha: float, factor: float
) -> None:
    """Make the trial the last accepted instant, and add up the work done on the way by the trapezium rule."""
    clock, step, (to_acceleration, to_velocity) = motion.clock[0], motion.work.step, _newmark(h, alpha)
    slots, moved, mean = len(frame.pattern.status), motion.work.step, 0.5 * (factor + clock.factor)
    for i in range(slots):
        motion.velocity[i] = motion.next_velocity[i] + to_velocity * step[i]
        motion.acceleration[i] = motion.next_acceleration[i] + to_acceleration * step[i]
    for i in range(len(moved)):
        moved[i] += trial.x[i] - motion.x[i]
    add(motion.x, 1.0, moved)
    fill(motion.forces, 0.0)
    add_mass_times(system.triplets, moved, motion.forces)
    loaded = mean * dot(moved, system.force)
    clock.input += loaded - mean * dot(motion.forces, system.ground)
    clock.most_input = max(clock.most_input, clock.input)
    clock.damping += 0.5 * (dot(motion.forces, motion.drag) + dot(motion.forces, motion.next_drag))
    clock.absorbed += loaded + 0.5 * (dot(moved, motion.resisting) + dot(moved, motion.next_resisting))
    for k in range(len(frame.joints)):
        state, last = trial.joints[k], motion.joints[k]
        clock.joints += 0.5 * (state.force + last[1]) * (state.deformation - last[0])
        last[0], last[1] = state.deformation, state.force
    assign(motion.drag, 1.0, motion.next_drag)
    assign(motion.resisting, 1.0, motion.next_resisting)
    assign(motion.assumed, 1.0, trial.assumed)
    assign(motion.history, 1.0, trial.history)
    clock.factor, clock.steps = factor, clock.steps + 1


@subroutine
def _add_foundation(frame: Frame, watch: Watch, k: int, force: float) -> None:
    """Put the force of one of its springs into the end forces of the member, if it lies beside an end."""
    spring = frame.bed[k]
    element = frame.elements[spring.element]
    line, ends = watch.lines[element.line], watch.ends[element.line]
    for at, beside, joint, x, y, r in (
        (0, line.first_element, element.joint0, spring.x0, spring.y0, spring.r0),
        (3, line.last_element, element.joint1, spring.x1, spring.y1, spring.r1),
    ):
        if beside == spring.element:
            ends[at] += force * (x * element.cos + y * element.sin)
            ends[at + 1] += force * (y * element.cos - x * element.sin)
            ends[at + 2] += force * r * (joint == RIGID)


@kernel
def observe(frame: Frame, loading: Loading, theory: int, motion: Motion, trial: Trial, watch: Watch) -> bool:
    """Read the watched values, and widen their envelope. Returns whether any has gone further than before."""
    clock, x, members = motion.clock[0], trial.x, len(watch.ends)
    assign(watch.displacements, 1.0, x)
    support_reactions(frame, watch.supports, trial, watch.reactions)
    member_ends(frame, loading, theory, trial, watch.lines, watch.points, watch.ends)
    for row in range(len(watch.end_mass)):
        line, mass = watch.lines[row // 6], watch.end_mass[row]
        element = frame.elements[line.first_element if row % 6 < 3 else line.last_element]
        for i in range(3):
            carried = mass[i] * motion.inertia[3 * element.first + i]
            watch.ends[row // 6, row % 6] += carried + mass[3 + i] * motion.inertia[3 * element.second + i]
    for k in range(len(frame.bed)):
        _add_foundation(frame, watch, k, trial.force[len(trial.force) - len(frame.bed) + k])
    for k in range(len(watch.links)):
        spring = watch.link_springs[k]
        watch.links[k, 0], watch.links[k, 1] = trial.stretch[spring], trial.force[spring]
    for k in range(len(watch.drifts)):
        watch.drifts[k] = (x[3 * watch.upper[k]] - x[3 * watch.lower[k]]) / watch.height[k]
    # Taken from the inertia, it includes what a foundation carries.
    shear = -watch.applied[0] - clock.factor * watch.applied[1]
    for slot in range(watch.axis, 3 * len(frame.pattern.order), 3):
        shear += trial.residual[slot] - motion.next_resisting[slot]
    watch.base_shear[0] = shear
    for e in range(len(frame.elements)):
        state = trial.elements[e]
        watch.element_moments[e] = state.moment1 - state.moment0

    values, low, high, further = watch.values, watch.envelope[0], watch.envelope[1], 0
    for i in range(len(values)):
        further += (values[i] < low[i]) | (values[i] > high[i])
    if further:
        for i in range(len(values)):
            if abs(values[i]) > max(-low[i], high[i]):
                watch.envelope[2, i] = clock.time
            low[i], high[i] = min(low[i], values[i]), max(high[i], values[i])
        # The moment inside a member costs more, and peaks only with one of these.
        segments = watch.segments[: cut_into_segments(frame, loading, theory, trial, members, watch.segments)]
        large = theory == LARGE_DISPLACEMENT
        find_extremes(segments, watch.lines, watch.points, x, large, MOMENT, watch.extremes)
        for k in range(members):
            watch.moments[k] = max(watch.moments[k], max(-watch.extremes[0, k], watch.extremes[1, k]))
        for e in range(len(frame.elements)):
            if frame.elements[e].line < members and abs(trial.elements[e].chord) > clock.rotation:
                clock.rotation, clock.turned = abs(trial.elements[e].chord), frame.elements[e].line
        if large:
            inspect(frame, trial, 1.0, watch.pieces)
    return further > 0


@subroutine
def _falling(frame: Frame, theory: int, system: System, motion: Motion, trial: Trial) -> bool:
    """Whether the frame has gone far, and the loads are pulling it further than it can resist.

    Either they lean on it and no stiffness is left, or the held load has done more work than the frame took.
    """
    clock, softening = motion.clock[0], 0.0
    far, overcome = clock.rotation > FALLEN_ROTATION, clock.absorbed < 0
    for node in range(len(frame.pattern.order) * overcome):
        far = far or abs(motion.x[3 * node + 1] - motion.start[3 * node + 1]) > FALLEN_ROTATION * frame.length
    if not far:
        return False
    for e in range(len(frame.elements)):
        softening += trial.assumed[e] * frame.elements[e].length * trial.elements[e].chord ** 2
    pulled = dot(motion.resisting, motion.x) < dot(motion.resisting, motion.start)
    downhill = dot(motion.resisting, motion.work.step) < 0
    if overcome or not (pulled and downhill):
        return pulled and downhill
    return theory != FIRST_ORDER and softening < 0 and _factorise(frame, system, motion, trial, 0.0) != 0


@kernel
def advance(
    frame: Frame,
    loading: Loading,
    theory: int,
    system: System,
    motion: Motion,
    trial: Trial,
    watch: Watch,
    times: Floats,
    factors: Floats,
    pieces: int,
    alpha: float,
    instant: float,
) -> int:
    """Step from the first of these times to the last, with `pieces`, a power of two, between each two.

    The record's `factors` vary linearly. Where they jump, one step lasts an `instant`. A step that fails is
    cut. Returns CONVERGED, or why the frame could go no further.
    """
    clock = motion.clock[0]
    for i in range(len(times) - 1):
        span, rise = times[i + 1] - times[i], factors[i + 1] - factors[i]
        whole = 1 / pieces if span else 1.0
        done, share, weighting = 0.0, whole, alpha if span else 0.0
        while done < 1:
            h, factor = share * (span if span else instant), factors[i] + (done + share) * rise
            ending = _step(frame, loading, theory, system, motion, trial, h, weighting, factor)
            if ending != CONVERGED:
                assign(trial.x, 1.0, motion.x)
                assign(trial.assumed, 1.0, motion.assumed)
                start_from(frame.yielding, motion.history)
                _evaluate(frame, loading, theory, system, motion, trial, clock.factor)
                share, clock.level = 0.5 * share, NO_FACTORS
                if share < _SHORTEST_CUT * whole:
                    return ending
                continue
            _accept(frame, system, motion, trial, h, weighting, factor)
            done += share
            clock.time = times[i] + done * span
            if share < whole and done % (2 * share) == 0:
                share *= 2
            if observe(frame, loading, theory, motion, trial, watch):
                if first_broken(frame.laws, frame.joints, trial.joints) >= 0:
                    return BROKEN
                if largest(watch.drifts) >= watch.drift_limit:
                    return PAST_LIMIT
                if _falling(frame, theory, system, motion, trial):
                    return FALLEN
    return CONVERGED
