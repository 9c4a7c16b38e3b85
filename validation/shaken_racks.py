"""Racks with the mass of their pallets at the uprights, for the time histories that OpenSeesPy checks."""

from typing import Any, NamedTuple

import numpy as np

import fem
import racks
from validation.figure import EXAMPLES
from validation.peers.regular_rack import RegularRack

EL_CENTRO = EXAMPLES / "records" / "el_centro.csv"
DAMPING, GRAVITY = 0.03, 9806.65
CONNECTORS: dict[str, dict[str, Any]] = {
    "linear": {"stiffness": 9e7},
    "yielding": {"stiffness": 9e7, "capacity": 1.3e6},
    "pinched": {
        "curve": [[0.012, 1.08e6], [0.04, 1.9e6], [0.12, 2.1e6]],
        "pinching": {"deformation": 0.7, "force": 0.3, "softening": 0.2},
    },
}


class Peaks(NamedTuple):
    """Of the first upright, and of the connector at its first level; and the sum of the base shears."""

    sway: float
    drift: float
    base_moment: float
    connector_rotation: float
    base_shear: float


def document(connector: str, bays: int = 6, levels: int = 4) -> dict[str, Any]:
    plate = {"stiffness": 1.5e8} | ({} if connector == "linear" else {"capacity": 2.5e6})
    return {
        "units": "N-mm",
        "sections": {
            "upright": {"E": 210e3, "A": 850.0, "I": 1.7e6},
            "beam": {"E": 210e3, "A": 700.0, "I": 1.4e6},
        },
        "joints": {"hook": CONNECTORS[connector], "plate": plate},
        "rack": {
            "bays": {"count": bays, "width": 2700.0},
            "levels": {"count": levels, "spacing": 1500.0},
            "upright": "upright",
            "beam": "beam",
            "connector": "hook",
            "base": "plate",
            "beam_load": 7000.0,
        },
    }


def frame(rack_file: dict[str, Any]) -> fem.Model:
    model, rack = racks.from_dict(rack_file).frame(), RegularRack(rack_file)
    for upright in range(rack.bays + 1):
        nodes = [f"U{upright + 1}L{level}" for level in range(1, rack.levels + 1)]
        model.add_mass(nodes, x=rack.share(upright) * rack.load / GRAVITY)
    return model


def peaks(rack_file: dict[str, Any], record: fem.Record, **settings: Any) -> Peaks:
    found = fem.history(frame(rack_file), record, damping=DAMPING, **settings)
    model, top = found.model, f"U1L{rack_file['rack']['levels']['count']}"
    foot, first = (model.node_names.index(name) for name in ("U1L0", "U1L1"))
    beam = np.flatnonzero((model.members["first"] == first) & (model.members["start"] > 0))[0]
    return Peaks(
        found.peak_displacement(top)[0],
        found.peak_drifts[found.storeys.index("U1L0-U1L1")],
        found.peak_reactions[foot, 2],
        found.peak_joint_rotations[beam, 0],
        found.base_shear,
    )
