"""The cross-aisle comparison."""

import numpy as np

import fem
from fem.arrays import largest
from racks.crosscheck import full_frame
from racks.crosscheck.full_frame import number
from racks.crosscheck.result import CRITICAL_FACTOR, Comparison, Loading, Row
from racks.description.cross_aisle import CrossAisle
from racks.frames.cross_aisle import CrossAisleFrame
from racks.methods import pin_jointed
from racks.methods.assumptions import ALL, Departure

OTHER_PLANE = Departure("an unbraced down-aisle rack", "this is a cross-aisle frame", ALL)
_SHORTENING = (
    "This bracing leans as its uprights shorten, here by about {:.3g} at the top, which is not estimated."
)


def compare_cross_aisle(described: CrossAisle) -> Comparison:
    frame, truss = described.loaded(), pin_jointed.estimate(described)
    critical = full_frame.critical_factor(frame.model)
    response, failure = full_frame.solve(frame.model)
    departures = (OTHER_PLANE, *pin_jointed.departures(described, truss))
    ruled_out = {method for departure in departures for method in departure.rules_out}

    def row(
        quantity: str, exact: float | None, estimate: float, least: float, level: int | None = None
    ) -> Row:
        valid = None if "pallet_sway" in ruled_out else number(estimate)
        return Row(quantity, "pallet", number(exact), valid, level, least)

    ux = None if response is None else np.abs(response.displacements[frame.nodes[:, 1:], 0]).max(0)
    least = full_frame.NEGLIGIBLE_SWAY * described.height
    sways = [
        row("sway", None if ux is None else ux[i], sway, least, i + 1) for i, sway in enumerate(truss.sway)
    ]
    exact = {} if response is None else _forces(frame, response)
    least = full_frame.NEGLIGIBLE_MOMENT * float(described.loads.max())
    forces = [
        row(key.replace("_", " "), exact.get(key), getattr(truss, key), least * arm)
        for key, arm in (
            ("upright_force", 1),
            ("diagonal_force", 1),
            ("upright_moment", described.entry.gate),
        )
    ]
    factor = None if "pallet" in ruled_out else number(min(truss.sway_factor, truss.gate_factor))
    return Comparison(
        plane="cross_aisle",
        units=described.units,
        buckling_rows=(Row(CRITICAL_FACTOR, "pallet", critical, factor),),
        sway_rows=(sways[-1],),
        loadings=(Loading((), (*sways, *forces), failure),),
        departures=departures,
        notes=(_SHORTENING.format(truss.tilt),) if truss.tilt and "pallet_sway" not in ruled_out else (),
        details={
            "shear_stiffness": described.shear_stiffness,
            "brace_area_factor": described.area_factor,
            "sway_factor": None if factor is None else number(truss.sway_factor),
            "gate_factor": None if factor is None else number(truss.gate_factor),
        },
    )


def _forces(frame: CrossAisleFrame, response: fem.Response) -> dict[str, float]:
    uprights = frame.segments.member
    return {
        "upright_force": largest(response.axial[uprights]),
        "diagonal_force": largest(response.axial[frame.diagonals[frame.diagonals >= 0]]),
        "upright_moment": largest(response.max_moment[uprights]),
    }
