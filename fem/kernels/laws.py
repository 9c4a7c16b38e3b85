"""Joint laws. The built-in one is looseness, a spring and a slider in series, in each direction.

With pinching, the slider gives way along a reloading path that aims at the furthest point so far.
"""

from collections.abc import Callable
from weakref import WeakValueDictionary

from fem.kernels.compiling import callback, inline, kernel, subroutine
from fem.kernels.records import ACTUAL, CLOSED, Floats, Joints, JointStates, Law, Laws, Points, Side

PYTHON_LAWS: WeakValueDictionary[int, Callable[[int, int, int, int], int]] = WeakValueDictionary()
"""By `Laws.key`: what evaluates the laws written in Python, given the addresses of `respond`'s arrays."""

# What each side of a pinched joint remembers, none of which falls: its slip; that slip when the other side
# last gave way; the furthest point that it has aimed at; and the one that it will aim at next.
_SLIP, _OLD_SLIP, _PEAK, _TARGET = range(4)
PINCHED_SLOTS = 4


class LawFailed(Exception):
    """A law written in Python raised an exception, which its evaluator has kept."""


@callback
def python_laws(key: int, response: int, states: int, before: int, after: int) -> int:
    return PYTHON_LAWS[key](response, states, before, after)


@subroutine
def _interpolate(side: Side, points: Points, x: float) -> tuple[float, float, float]:
    """A side's table at x, flat beyond its ends: the value, its slope to the right, and the capacity."""
    low = points[side.first_point]
    if x >= low.x:
        for at in range(side.first_point + 1, side.first_point + side.points):
            high = points[at]
            if x < high.x:
                slope, share = (high.y - low.y) / (high.x - low.x), (x - low.x) / (high.x - low.x)
                return (
                    low.y + slope * (x - low.x),
                    slope,
                    low.capacity + share * (high.capacity - low.capacity),
                )
            low = high
    return low.y, 0.0, low.capacity


@inline
def _strength(side: Side, points: Points, compression: float) -> tuple[float, float]:
    """The first slope and the capacity, under this axial force."""
    if side.points and not side.curved:
        stiffness, _, capacity = _interpolate(side, points, compression)
        return stiffness, capacity
    return side.stiffness, side.capacity


@inline
def _resist(
    side: Side, points: Points, movement: float, slip: float, compression: float
) -> tuple[float, float, float]:
    """Force, tangent and further slip of one side alone, which resists positive movement."""
    if movement < side.looseness:
        return 0.0, 0.0, 0.0
    strain, bound_slope = movement - side.looseness, 0.0
    slope, bound = _strength(side, points, compression)
    if side.curved:
        bound, bound_slope, _ = _interpolate(side, points, strain + slip)
        if not side.yields:
            return bound, bound_slope, 0.0
    force = slope * strain
    # The margin keeps rounding from reading the first slope of a curve as yield.
    if side.yields and strain > 0 and force >= bound * (1 + 1e-12):
        return bound, bound_slope, (force - bound) / slope if slope > 0 else 0.0
    return force, slope, 0.0


@subroutine
def _backbone(side: Side, points: Points, deformation: float) -> tuple[float, float, float]:
    """At or past first yield: the force, its slope, and the stiffness of unloading from there."""
    force, slope = side.capacity, 0.0
    if side.curved:
        force, slope, _ = _interpolate(side, points, deformation)
    unloading = side.stiffness
    if side.softening:
        # Any softer than the secant, a cycle would give out energy.
        ductility = deformation / _first_yield(side, points)
        unloading = max(unloading * ductility**-side.softening, force / deformation)
    return force, slope, unloading


@inline
def _first_yield(side: Side, points: Points) -> float:
    deformation: float = points[side.first_point + 1].x if side.curved else side.capacity / side.stiffness
    return deformation


@subroutine
def _resist_pinched(
    side: Side, points: Points, strain: float, own: int, other: int, memory: Floats
) -> tuple[float, float]:
    """Force and tangent of the side that bears, at this elastic `strain`. Its slots of the `memory` start at
    `own`, and are brought up to date."""
    first_yield = _first_yield(side, points)
    deformation = strain + memory[own + _SLIP] - memory[other + _SLIP]
    target = max(memory[own + _TARGET], first_yield)
    top, _, stiffness = _backbone(side, points, target)
    start = memory[own + _OLD_SLIP] - memory[other + _SLIP]
    pinch = start + side.pinch_deformation * (target - (1 - side.pinch_force) * top / stiffness - start)
    unloading = stiffness
    if deformation >= target:
        bound, slope, unloading = _backbone(side, points, deformation)
    elif deformation > pinch or pinch <= start:
        slope = (1 - side.pinch_force) * top / (target - pinch)
        bound = top - slope * (target - deformation)
    else:
        slope = side.pinch_force * top / (pinch - start)
        bound = slope * (deformation - start)
    if stiffness * strain <= bound + 1e-12 * top:
        return stiffness * strain, stiffness
    memory[own + _SLIP] += strain - bound / unloading
    memory[own + _PEAK] = memory[own + _TARGET] = max(target, deformation)
    memory[other + _OLD_SLIP] = memory[other + _SLIP]
    if deformation > pinch:
        growth = side.damage * (memory[own + _PEAK] / first_yield - 1)
        memory[other + _TARGET] = memory[other + _PEAK] * (1 + growth)
    return bound, slope


@subroutine
def _pinched(law: Law, points: Points, deformation: float, memory: Floats) -> tuple[float, float]:
    elastic = deformation - memory[_SLIP] + memory[PINCHED_SLOTS + _SLIP]
    if elastic >= law.ahead.looseness:
        return _resist_pinched(law.ahead, points, elastic - law.ahead.looseness, 0, PINCHED_SLOTS, memory)
    if -elastic >= law.behind.looseness:
        strain = -elastic - law.behind.looseness
        force, tangent = _resist_pinched(law.behind, points, strain, PINCHED_SLOTS, 0, memory)
        return -force, tangent
    return 0.0, 0.0


@inline
def _closed(
    law: Law, points: Points, deformation: float, compression: float, gap: bool
) -> tuple[float, float]:
    """The law at its first slope; of two resisting directions, the softer. A one-sided law may keep its
    `gap`."""
    ahead, behind = (
        _strength(law.ahead, points, compression)[0],
        _strength(law.behind, points, compression)[0],
    )
    stiffness = max(ahead, behind) if law.one_sided else min(ahead, behind)
    if not (law.one_sided and gap):
        return stiffness * deformation, stiffness
    sign, clearance = (-1.0, law.behind.looseness) if behind else (1.0, law.ahead.looseness)
    past = sign * deformation - clearance
    return (sign * stiffness * past, stiffness) if past >= 0 else (0.0, 0.0)


@kernel
def respond(
    laws: Laws, joints: Joints, response: int, states: JointStates, before: Floats, after: Floats
) -> None:
    """Set each joint's force and tangent from its deformation and compression, and its history `after`."""
    in_python = False
    for k in range(len(joints)):
        joint, state = joints[k], states[k]
        law, at, force, tangent = laws.table[joint.law], joint.memory, 0.0, 0.0
        points = laws.points[law.first_point :]
        if law.python:
            in_python = True
        elif response == ACTUAL and law.ahead.pinched:
            for slot in range(at, at + law.history_size):
                after[slot] = before[slot]
            force, tangent = _pinched(law, points, state.deformation, after[at:])
        elif response == ACTUAL:
            slip_ahead, slip_behind = (before[at], before[at + 1]) if law.history_size else (0.0, 0.0)
            elastic = state.deformation - slip_ahead + slip_behind
            push, push_slope, push_slip = _resist(law.ahead, points, elastic, slip_ahead, state.compression)
            pull, pull_slope, pull_slip = _resist(
                law.behind, points, -elastic, slip_behind, state.compression
            )
            force, tangent = push - pull, push_slope + pull_slope if elastic else max(push_slope, pull_slope)
            if law.history_size:
                after[at], after[at + 1] = slip_ahead + push_slip, slip_behind + pull_slip
        else:
            force, tangent = _closed(law, points, state.deformation, state.compression, response == CLOSED)
        state.force, state.tangent = joint.scale * force, joint.scale * tangent
    if in_python and python_laws(
        laws.key[0], response, states.ctypes.data, before.ctypes.data, after.ctypes.data
    ):
        raise LawFailed


@kernel
def first_broken(laws: Laws, joints: Joints, states: JointStates) -> int:
    """The first spring that is past a limit of its law, or -1."""
    for k in range(len(joints)):
        law = laws.table[joints[k].law]
        if not law.lower <= states[k].deformation <= law.upper:
            return int(joints[k].spring)
    return -1
