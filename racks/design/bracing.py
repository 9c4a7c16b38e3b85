"""Whether spine bracing is stiff enough for the rack to count as braced."""

from dataclasses import replace

import numpy as np

import fem
from fem.arrays import Floats
from racks.description.braces import UNBRACED
from racks.description.rack import Rack
from racks.frames.uprights import ABSENT

BRACED_DRIFT = 0.2
"""Bracing must cut the drift of every storey to this share of the unbraced rack's."""


def braced_drift(rack: Rack) -> float:
    """The greatest drift of a storey over that without the bracing, under a push at the top either way.

    It is 1 for a storey with no brace, and infinite if the braced rack cannot take the push.
    """
    if len(set(rack.braces.storey.tolist())) < len(rack.levels):
        return 1.0
    braced, bare = _drifts(rack), _drifts(replace(rack, braces=UNBRACED))
    return float((braced / bare).max()) if np.isfinite(braced).all() else np.inf


def _drifts(rack: Rack) -> Floats:
    """(ways, levels), to first order."""
    frame = rack.unloaded()
    standing = frame.nodes != ABSENT
    push = 1e-3 * rack.parts.rigidities()[rack.uprights.section].min() / rack.levels[-1] ** 2
    for way in (1, -1):
        frame.model.add_node_load(frame.nodes[standing[:, -1], -1], fx=way * push, case=f"way {way}")
    # Bases, splices and feet act as they do in a loaded rack: closed, and on the floor.
    weight = np.array([rack.beams.load.sum() / len(rack.bays)])
    for name, law in frame.model.joints.items():
        if not law.linear:
            frame.model.joints[name] = fem.Joint(stiffness=float(np.max(law.closed_stiffness(weight))))
    try:
        found = fem.analyse(frame.model, "first").values()
    except fem.SolutionError:
        return np.full((2, len(rack.levels)), np.inf)
    moved = np.array([each.displacements[frame.nodes, 0] for each in found])
    drifts: Floats = np.abs(np.diff(moved) * standing[:, 1:]).sum(1) / standing[:, 1:].sum(0)
    return drifts
