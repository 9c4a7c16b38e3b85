"""Horne's index and the Southwell plot: critical factors from analyses of the frame, with no eigenvalue."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

import fem
from fem.arrays import Flags, Floats, Ints, sum_by
from fem.model import DEFAULT_CASE, SYSTEMS
from racks.crosscheck.result import Southwell
from racks.description.rack import Rack
from racks.frames.building import unused
from racks.frames.down_aisle import RackFrame
from racks.frames.uprights import ABSENT


def ideal_frame(rack: Rack) -> RackFrame:
    """The unloaded frame. A base or splice that depends on axial force is taken at the load it carries."""
    springs = _Springs(rack)
    loads = rack.upright_loads
    bases = springs.at(rack.uprights.base, loads.sum(1))
    splices = []
    for splice in rack.splices:
        above: Flags = rack.levels >= splice.height if splice.below else rack.levels > splice.height
        joints = springs.at(np.full(len(loads), splice.joint), loads[:, above].sum(1))
        for joint in np.unique(joints[splice.uprights]):
            splices.append(replace(splice, joint=int(joint), uprights=splice.uprights & (joints == joint)))
    frame = replace(
        rack,
        parts=replace(rack.parts, joints=springs.laws),
        uprights=replace(rack.uprights, base=bases, anchor=np.zeros_like(bases)),
        splices=tuple(splices),
        entry=rack.entry.model_copy(update={"bow": 0.0}),
    ).unloaded()
    frame.model.imperfection = fem.Imperfection()
    return frame


class _Springs:
    """The rack's joints at their closed stiffness, numbered alike, and more as they are needed."""

    def __init__(self, rack: Rack) -> None:
        self.parts, self.unloaded = rack.parts, rack.parts.stiffnesses()
        closed = zip(rack.parts.joints, self.unloaded[2:].tolist(), strict=True)
        self.laws: dict[str, fem.JointLaw] = {name: fem.Joint(stiffness=k) for name, k in closed}

    def at(self, joints: Ints, compression: Floats) -> Ints:
        result = joints.copy()
        for joint in np.unique(joints):
            if (law := self.parts.law(joint)) is None:
                continue
            stiffness = np.broadcast_to(law.closed_stiffness(compression), joints.shape)
            changed = (joints == joint) & (stiffness != self.unloaded[joint])
            for value in np.unique(stiffness[changed]):
                self.laws[unused(f"spring {len(self.laws)}", self.laws)] = fem.Joint(stiffness=float(value))
                result[changed & (stiffness == value)] = len(self.laws) + 1
        return result


DISTURBANCE = 1e-5
AGREEMENT = 1e-4
MOST_ANALYSES = 40
# A plot that keeps leading past the critical load will not settle, and each such analysis is slow.
MOST_OVERSHOOTS = 4


def node_weights(frame: RackFrame) -> Floats:
    """(nodes,): the vertical load, gathered at the ends of the members that carry it."""
    rack, model = frame.rack, frame.model
    ends = np.zeros((2, len(model.members)))
    if rack.entry.self_weight:
        ends += model.section_values("mass") * model.lengths * SYSTEMS[rack.units].gravity / 2
    ends[:, frame.beams[rack.beams.present]] += rack.beams.reactions[:, rack.beams.present]
    return sum_by(np.stack([model.members["first"], model.members["second"]]), ends, len(model.nodes))


def horne_analysis(frame: RackFrame) -> tuple[Floats, Floats]:
    """Each storey's height over its drift, and each level's mean sway, with the loads acting sideways."""
    model, weights = frame.model.copy(), node_weights(frame)
    model.add_node_load(np.arange(len(weights)), fx=weights)
    ux = fem.analyse(model, order="first")[DEFAULT_CASE].displacements[:, 0]
    drift = np.where(frame.nodes[:, 1:] == ABSENT, 0.0, np.diff(ux[frame.nodes], axis=1)).max(0)
    storeys = np.diff(frame.rack.levels, prepend=0.0)
    factors = np.divide(storeys, drift, out=np.full_like(storeys, np.inf), where=drift > 0)
    return factors, ux[frame.nodes[:, 1:]].mean(0)


def southwell(frame: RackFrame) -> Southwell | None:
    """Davies's (1980) search: extrapolate the last two analyses, and go three quarters of the way there.

    None if the predictions do not settle.
    """
    if not node_weights(frame).any():
        return None
    sway_at = _disturbed(frame)
    factors: list[float] = []
    sways: list[float] = []
    trial, predicted, overshoots = 1.0, np.inf, 0
    for _ in range(MOST_ANALYSES):
        try:
            sways.append(sway_at(trial))
        except fem.SolutionError:
            if (overshoots := overshoots + bool(factors)) > MOST_OVERSHOOTS:
                break
            trial = (trial + factors[-1]) / 2 if factors else trial / 4
            continue
        factors.append(trial)
        before, now = factors[-2] / sways[-2] if len(factors) > 1 else 0.0, trial / sways[-1]
        if not 0 < now / (before or np.inf) < 1:
            # No falling line yet: this is the first point, or higher modes still rule the sway.
            trial *= 1.5
            continue
        previous, predicted = predicted, trial + (trial - factors[-2]) * now / (before - now)
        if abs(predicted - previous) < AGREEMENT * predicted and trial > 0.9 * predicted:
            return Southwell(tuple(factors), tuple(sways), predicted)
        trial = 0.75 * predicted + 0.25 * trial
    return None


def _disturbed(frame: RackFrame) -> Callable[[float], float]:
    """The mean sway at a load factor, under the first-order axial forces alone and a slight side load."""
    weights, loads = node_weights(frame), _axial_loads(frame)

    def sway(factor: float, disturbance: float, order: str) -> float:
        model = frame.model.copy()
        fx, fy = factor * (loads[0] + disturbance * weights), factor * loads[1]
        model.add_node_load(np.arange(len(weights)), fx=fx, fy=fy)
        ux = fem.analyse(model, order=order)[DEFAULT_CASE].displacements[:, 0]
        return float(weights @ ux / weights.sum())

    # An irregular rack leans a little as its uprights shorten; pushing the same way cannot cancel that.
    way = math.copysign(1.0, sway(1.0, 0.0, "first"))
    return lambda factor: way * sway(factor, way * DISTURBANCE, "second")


def _axial_loads(frame: RackFrame) -> Floats:
    """(2, nodes): the loads that give each member its first-order axial force, and no bending."""
    model = frame.model.copy()
    replace(frame, model=model).add_beam_loads(frame.rack.beams.load)
    if frame.rack.entry.self_weight:
        model.add_self_weight()
    axial = fem.analyse(model, order="first")[DEFAULT_CASE].axial
    first, second, count = model.members["first"], model.members["second"], len(model.nodes)
    pulls = (model.coordinates[second] - model.coordinates[first]).T * axial / model.lengths
    return np.array([sum_by(second, pull, count) - sum_by(first, pull, count) for pull in pulls])
