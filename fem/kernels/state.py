"""State determination: the forces, the residual and the tangent of a displaced frame."""

from fem.kernels.compiling import inline, kernel
from fem.kernels.constraints import add_turning, gather, place
from fem.kernels.elements import (
    arch_forces,
    arch_stretch,
    bending_of,
    set_stiffness,
    small_rotation_forces,
    turning_stiffness,
)
from fem.kernels.foundation import add_bed_forces, stretch_bed
from fem.kernels.inelastic import inelastic_forces
from fem.kernels.laws import respond
from fem.kernels.records import (
    ACTUAL,
    AT_END,
    AT_START,
    BAR,
    FIRST_ORDER,
    FREE,
    LARGE_DISPLACEMENT,
    MODE,
    RIGID,
    TENSION,
    Floats,
    Frame,
    Loading,
    Trial,
)
from fem.kernels.transformation import (
    add_spring_force,
    add_to_nodes,
    along_spring,
    as_built,
    corotate,
    deformations,
    end_forces,
    movement_of,
)
from fem.kernels.vectors import assign, fill, largest, size_of

# The tangent of a tie has this much strain more than its forces, so that a slack cable keeps its equations.
_TRACE_OF_STRAIN = 1e-12


@inline
def _heaviest(loading: Loading) -> float:
    """The largest applied force."""
    size, nodal = 0.0, loading.nodal
    for node in range(len(nodal) // 3):
        size = max(size, max(abs(nodal[3 * node]), abs(nodal[3 * node + 1])))
    for on in loading.elements:
        size = max(size, max(max(abs(on.span0_x), abs(on.span0_y)), max(abs(on.span1_x), abs(on.span1_y))))
    return size


@kernel
def evaluate(frame: Frame, loading: Loading, theory: int, before: Floats, trial: Trial) -> None:
    """Complete a trial from its `x` and its `assumed` axial forces, and the history `before` it."""
    elements, loads, tangents, m = (
        frame.elements,
        loading.elements,
        trial.stiffness.elements,
        len(frame.elements),
    )
    x, assumed, stretch, force, residual = trial.x, trial.assumed, trial.stretch, trial.force, trial.residual
    joints, large = len(frame.pattern.status), theory == LARGE_DISPLACEMENT
    if len(frame.constraints.terms):
        place(frame.constraints.terms, loading.ground, large, x)

    for e in range(m):
        element, t, state = elements[e], tangents[e], trial.elements[e]
        joint0, joint1 = stretch[e], stretch[m + e] = x[joints + e], x[joints + m + e]
        if large:
            v = corotate(element, t, movement_of(element, x), joint0, joint1)
            stretch[2 * m + e] = arch_stretch(element, t, v) - loads[e].elongation
        else:
            as_built(element, t)
            v = deformations(t, movement_of(element, x), joint0, joint1)
            stretch[2 * m + e] = v[0] - loads[e].elongation
        state.elongation, state.rotation0, state.rotation1, state.chord = v
    for k in range(len(frame.nodal)):
        spring = frame.nodal[k]
        held = loading.ground[spring.second] if spring.pair < 0 else x[spring.first]
        stretch[3 * m + k] = along_spring(spring, x) - held
    if len(frame.bed):
        stretch_bed(frame, x, stretch)

    assign(trial.stiffness.springs, 1.0, frame.stiffness)
    for i in range(len(force)):
        force[i] = frame.stiffness[i] * stretch[i]
    assign(trial.history, 1.0, before)
    inelastic = large and frame.response == ACTUAL and len(frame.yielding.laws) > 0
    for e in range(m if inelastic else 0):
        if frame.yielding.laws[e].kind:
            inelastic_forces(frame.yielding, elements[e], e, loads, trial)
    for k in range(len(frame.joints)):
        joint, axial = frame.joints[k], 0.0
        if joint.element >= 0:
            on = loads[joint.element]
            excess = on.excess0 if joint.place == AT_START else on.excess1 if joint.place == AT_END else 0.0
            axial = assumed[joint.element] + excess
        trial.joints[k].deformation, trial.joints[k].compression = stretch[joint.spring], -axial
    respond(frame.laws, frame.joints, frame.response, trial.joints, before, trial.history)
    for k in range(len(frame.joints)):
        index, tangent = frame.joints[k].spring, trial.joints[k].tangent
        if inelastic and 2 * m <= index < 3 * m and frame.yielding.laws[index - 2 * m].kind:
            # A tie's law has been given only the elastic part of its stretch.
            tangent = min(tangent, trial.stiffness.springs[index])
        force[index], trial.stiffness.springs[index] = trial.joints[k].force, tangent

    settled = True
    if large:
        mismatch = 0.0
        for e in range(m):
            mismatch = max(mismatch, abs(force[2 * m + e] - assumed[e]))
        settled = mismatch <= 10 * max(largest(assumed), _heaviest(loading))
    fill(residual, 0.0)
    assign(residual[:joints], -1.0, loading.nodal)
    for e in range(m):
        element, t, state, on = elements[e], tangents[e], trial.elements[e], loads[e]
        arm0, arm1 = 0.0, 0.0
        if large:
            if not inelastic or frame.yielding.laws[e].kind <= BAR:
                arch_forces(element, on, loading.partial, assumed[e], t, state)
            turning_stiffness(on, assumed[e], settled, t, state)
            if element.kind == TENSION:
                t.kcc += _TRACE_OF_STRAIN * element.axial_stiffness * element.length**2
        else:
            mean, axial_forces = assumed[e], (0.0, 0.0, 0.0, 0.0)
            if theory != FIRST_ORDER:
                axial_forces = mean, on.rise, mean + on.arm_excess0, mean + on.arm_excess1
            bending = bending_of(element, frame.formulation, axial_forces[0])
            set_stiffness(element, t, bending, axial_forces)
            small_rotation_forces(
                element, on, loading.partial, bending, 0.0 if theory == MODE else mean, t, state
            )
            arm0, arm1 = t.k_arm0 * x[3 * element.first + 2], t.k_arm1 * x[3 * element.second + 2]
        axial = force[2 * m + e]
        moment0, moment1 = state.moment0 + t.bowing0 * axial, state.moment1 + t.bowing1 * axial
        residual[joints + e], residual[joints + m + e] = moment0 + force[e], moment1 + force[m + e]
        fx, fy, moment0, moment1 = end_forces(t, (axial, moment0, moment1, state.chord_moment))
        x0, y0, x1, y1 = (
            on.span0_x + on.arm0_x,
            on.span0_y + on.arm0_y,
            on.span1_x + on.arm1_x,
            on.span1_y + on.arm1_y,
        )
        moment0 += arm0 - t.arm0_x * y0 + t.arm0_y * x0
        moment1 += arm1 - t.arm1_x * y1 + t.arm1_y * x1
        add_to_nodes(element, (fx + x0, fy + y0, moment0, moment1), residual)
        residual[3 * element.second] -= x0 + x1
        residual[3 * element.second + 1] -= y0 + y1
    for k in range(len(frame.nodal)):
        add_spring_force(frame.nodal[k], force[3 * m + k], residual)
    if len(frame.bed):
        add_bed_forces(frame, force, residual)
    if frame.constraints.slots:
        add_turning(frame.constraints, elements, loads, theory, trial)


@kernel
def force_scale(frame: Frame, loading: Loading, trial: Trial) -> float:
    """The size of the forces at work, against which errors are judged."""
    m, moment = len(frame.elements), 0.0
    for state in trial.elements:
        moment = max(moment, max(abs(state.moment0), abs(state.moment1)))
    for on in loading.elements if len(loading.partial) else loading.elements[:0]:
        moment = max(moment, max(abs(on.couple0), abs(on.couple1)))
    for node in range(len(frame.pattern.order)):
        moment = max(moment, abs(loading.nodal[3 * node + 2]))
    return max(max(largest(trial.force[2 * m : 3 * m]), moment / frame.length), _heaviest(loading))


@kernel
def imbalance(frame: Frame, loading: Loading, trial: Trial, scale: float) -> float:
    """The largest unbalanced force at any node or joint, as a share of the forces at work."""
    status, residual, m, length = frame.pattern.status, trial.residual, len(frame.elements), frame.length
    worst, elongation, curvature = 0.0, 0.0, 0.0
    constraints, at_nodes = frame.constraints, residual
    if len(constraints.terms):
        at_nodes = constraints.scratch[0]
        assign(at_nodes[: len(status)], 1.0, residual)
        gather(constraints.terms, frame.elements, trial.stiffness.elements, at_nodes, constraints.scratch[1])
    for slot in range(len(status)):
        if status[slot] == FREE:
            worst = max(worst, abs(at_nodes[slot]) / (length if slot % 3 == 2 else 1.0))
    for e in range(m):
        element, on = frame.elements[e], loading.elements[e]
        worst = max(worst, (element.joint0 != RIGID) * abs(residual[len(status) + e]) / length)
        worst = max(worst, (element.joint1 != RIGID) * abs(residual[len(status) + m + e]) / length)
        elongation = max(elongation, abs(on.elongation))
        curvature = max(curvature, abs(on.curvature) + abs(on.curvature_change))
    # Heat and settlement may leave no force, so a small share of what would hold them back counts too.
    moved = (
        length * size_of(loading.ground, len(frame.pattern.order), length)
        + elongation
        + curvature * length**2
    )
    scale = max(scale, 1e-6 * moved * largest(frame.stiffness[2 * m : 3 * m]))
    return worst / scale if scale else worst
