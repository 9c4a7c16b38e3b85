"""The full frame's side of the comparison."""

import math

import numpy as np

import fem
from fem.arrays import Floats, Ints, largest
from fem.model import DEFAULT_CASE, PINNED
from racks.frames.down_aisle import RackFrame
from racks.frames.uprights import ABSENT
from racks.methods.assumptions import HELD_FEET, LINEAR_JOINTS, Departure
from racks.methods.superposition import Moments

# Sways and moments below these shares of the height, and of load times span, are given no relative error.
NEGLIGIBLE_SWAY, NEGLIGIBLE_MOMENT = 1e-5, 1e-5


def critical_factor(model: fem.Model) -> float | None:
    factors = fem.buckle(model, case=DEFAULT_CASE).factors
    return float(factors[0]) if len(factors) else None


def solve(model: fem.Model) -> tuple[fem.Response | None, str | None]:
    """The second-order response to the rack's own load, or the reason why there is none."""
    try:
        return fem.analyse(model, cases=[DEFAULT_CASE])[DEFAULT_CASE], None
    except fem.SolutionError as error:
        return None, str(error)


def number(value: float | np.floating | None) -> float | None:
    """A plain float, or None for what is not finite."""
    return float(value) if value is not None and math.isfinite(value) else None


def picked(values: Floats, index: Ints) -> Floats:
    """Sizes of the values at an index map, and zero where nothing is."""
    return np.where(index == ABSENT, 0.0, np.abs(values[index]))


def level_sways(frame: RackFrame, response: fem.Response) -> Floats:
    """(levels,): the largest sway of each level's joints and beam ends."""
    ux, members = response.displacements[:, 0], frame.model.members
    beam_ends = np.maximum(np.abs(ux[members["first"]]), np.abs(ux[members["second"]]))
    return np.vstack([picked(ux, frame.nodes[:, 1:]), picked(beam_ends, frame.beams)]).max(0)


def frame_moments(frame: RackFrame, response: fem.Response) -> Moments:
    segments, storeys = frame.segments, frame.beams.shape[1]
    upright = np.zeros((len(frame.nodes), storeys))
    places = segments.upright, np.minimum(segments.storey, storeys - 1)
    np.maximum.at(upright, places, response.max_moment[segments.member])
    base = np.abs(response.reactions[frame.nodes[:, 0], 2])
    return Moments(upright, base, picked(np.abs(response.joint_moments).max(1), frame.beams))


def _joints_stay_linear(frame: RackFrame, response: fem.Response) -> bool:
    """Whether every joint lies on the slope that the single column gives it."""
    model, feet = frame.model, frame.nodes[:, 0]
    joints = np.concatenate([model.members["start"], model.members["end"], frame.rack.uprights.base])
    rotations = np.append(response.joint_rotations.T, response.displacements[feet, 2])
    moments = np.abs(np.append(response.joint_moments.T, response.reactions[feet, 2]))
    for joint in np.unique(joints[joints > PINNED]):
        law, own = model.joints[model.joint_names[joint]], joints == joint
        expected = np.abs(rotations[own]) * law.closed_stiffness(np.zeros(own.sum()))
        if not law.linear and largest(moments[own] - expected) > 1e-6 * largest(expected):
            return False
    return True


def _feet_stay_down(frame: RackFrame, response: fem.Response) -> bool:
    return bool((response.displacements[frame.nodes[:, 0], 1] <= 0).all())


# Joints that could yield, and feet that could lift, may not do so at this load.
MAY_HOLD = {LINEAR_JOINTS: _joints_stay_linear, HELD_FEET: _feet_stay_down}


def still_broken(broken: list[Departure], frame: RackFrame, response: fem.Response) -> list[Departure]:
    doubted = {each.assumption for each in broken} & MAY_HOLD.keys()
    held = {assumption for assumption in doubted if MAY_HOLD[assumption](frame, response)}
    return [each for each in broken if each.assumption not in held]
