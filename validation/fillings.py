"""The search for the worst filling against brute force: `python -m validation.fillings [RACKS] [PLACES]`."""

import sys
from collections.abc import Iterator
from typing import Any

import numpy as np

import racks
from fem.arrays import Floats
from racks.design import check
from racks.design.checking import _designer, under_rules
from racks.design.limit_state.combinations import Combination
from racks.design.limit_state.cross_aisle_frame import CrossAisleFrame
from racks.design.limit_state.designer import LimitStateDesigner
from racks.design.limit_state.down_aisle_frame import DownAisleFrame
from racks.design.ratios import STABILITY, Evaluation

KINDS = ("regular", "irregular", "braced", "loose", "spliced", "pallets", "back to back")
_UPRIGHT = {
    "yield_stress": 355,
    "effective_area": 560,
    "effective_modulus": 17500,
    "cross_modulus": 9500,
    "buckling_curve": "b",
    "torsional_buckling_load": 350e3,
}
_BEAM = {
    "yield_stress": 355,
    "effective_modulus": 25000,
    "shear_resistance": 6e4,
    "crippling_resistance": 4e4,
}
_BRACE = {"yield_stress": 280, "effective_area": 110, "least_radius": 9, "buckling_curve": "c"}
_TESTED_BASE = [[0, 0.2e6], [20e3, 0.9e6], [60e3, 1.9e6], [200e3, 2.6e6]]


def random_rack(kind: str, seed: int, places: int) -> racks.Rack:
    """A rack of one of the `KINDS`, with at most so many pallet places down the aisle."""
    draw = np.random.default_rng([KINDS.index(kind), seed])
    pallets = int(draw.integers(2, 4 if places >= 6 else 3)) if kind == "pallets" else 1
    beams = places // pallets
    levels = int(draw.integers(2, max(beams // 2, 2) + 1))
    bays, storey = beams // levels, draw.uniform(1000, 1800)
    rack: dict[str, Any] = {
        "bays": [draw.uniform(1800, 3300)] * bays,
        "levels": (storey * np.arange(1, levels + 1)).tolist(),
        **{"upright": "U", "beam": "B", "connector": "hook", "base": "plate"},
        "beam_load": draw.uniform(25e3, 50e3) / max(levels, 2.5),
        "self_weight": bool(draw.integers(2)),
    }
    cross: dict[str, Any] = {"width": 1050, "upright": "Ux", "brace": "C", "first_brace": 150}
    cross |= {"bracing": str(draw.choice(list("ZDKX"))), "gate": (levels * storey - 150) / (levels + 1)}
    hook = {"stiffness": draw.uniform(3e7, 1.5e8)}
    if kind == "loose" or (kind != "regular" and draw.random() < 0.2):
        hook["looseness"] = draw.uniform(0.002, 0.009)
    if kind == "irregular":
        rack["bays"] = draw.uniform(1500, 3300, bays).tolist()
        rack["levels"] = (
            levels * storey * np.cumsum(gaps := draw.uniform(0.6, 1.4, levels)) / gaps.sum()
        ).tolist()
        rack["beam_load"] = (rack["beam_load"] * draw.uniform(0.5, 1.2, (bays, levels))).tolist()
        rack["overrides"] = [{"bays": [1], "levels": [1], "remove": True}] * (
            bays > 1 and draw.random() < 0.5
        )
    elif kind == "braced":
        brace = {
            "bay": int(draw.integers(bays)) + 1,
            "section": "C",
            "bracket_stiffness": 10 ** draw.uniform(2.5, 4.5),
        }
        rack["braces"] = [brace | {"pattern": str(draw.choice(["cross", "cross", "rising", "zigzag"]))}]
    elif kind == "spliced":
        rack["splices"] = [
            {"height": storey * (draw.integers(1, levels) + draw.uniform(0.1, 0.5)), "joint": "sleeve"}
        ]
    elif kind == "pallets":
        rack["pallets"] = pallets
    elif kind == "back to back":
        joint = str(draw.choice(["pinned", "rigid"]))
        cross["back_to_back"] = {"gap": 250, "spacer": "S", "heights": rack["levels"][::2], "joint": joint}
    steel = {"E": 210000, "mass": "5 kg/m"}
    found = racks.from_dict(
        {
            "units": "N-mm",
            "sections": {
                "U": steel | {"A": 640, "I": draw.uniform(6e5, 1.5e6)},
                "Ux": steel | {"A": 640, "I": 4.2e5},
                "B": steel | {"A": 620, "I": draw.uniform(9e5, 2e6)},
                "S": {"E": 210000, "A": 130, "I": 3e4},
                "C": {"E": 210000, "A": 130},
            },
            "joints": {
                "hook": hook,
                "plate": {"stiffness": draw.uniform(4e7, 2e8)},
                "sleeve": {"stiffness": draw.uniform(2e7, 1.5e8)},
            },
            "rack": rack,
            "cross_aisle": cross,
            "design": {
                "occupancy": "any",
                "fem": {"protected": bool(draw.integers(2))},
                "uprights": {"U": _UPRIGHT},
                "beams": {"B": _BEAM},
                "braces": {"C": _BRACE, "S": _BRACE | {"effective_modulus": 1500}},
                "connectors": {"hook": {"moment": 2.4e6, "shear": 25e3}},
                "splices": {"sleeve": {"moment": 1.5e6}},
                "bases": {
                    "plate": {"uplift": 8e3}
                    | ({"axial": _TESTED_BASE} if draw.integers(2) else {"moment": 1.5e6})
                },
            },
        }
    )
    assert isinstance(found, racks.Rack)
    return found


def brute_force(rack: racks.Rack) -> dict[str, float]:
    """The greatest ratio of each check, over every combination under every filling of both planes."""
    designer, loads = _designer(*under_rules(rack, None), "frame", "any"), rack.beams.load
    assert isinstance(designer, LimitStateDesigner)
    designer.prepare(loads)
    down, cross = designer.down, designer.cross
    assert isinstance(down, DownAisleFrame) and isinstance(cross, CrossAisleFrame | None)
    across = None
    if cross:
        every = [each for some in _all_fillings(cross, designer.cross_combinations) for each in some]
        across = cross.actions(designer.on_cross_aisle_frame(loads), every)
    peaks: dict[str, float] = {}
    for some in _all_fillings(down, designer.combinations):
        for name, peak in Evaluation(designer.ratios_of(down.actions(loads, some), across)).peaks.items():
            peaks[name] = max(peak, peaks.get(name, 0.0))
    return peaks


def _all_fillings(
    frame: DownAisleFrame | CrossAisleFrame, full: list[Combination]
) -> Iterator[list[Combination]]:
    count = frame.places.count
    weights = [each._replace(light=True) for each in full if frame.has_weight and each.kind.permanent > 1]
    for numbers in np.array_split(np.arange(2**count), max(1, 2**count // 64)):
        fillings = frame.places.fillings((numbers[:, None] >> np.arange(count)) % 2 == 0)
        yield [each._replace(filling=filling) for filling in fillings for each in full + weights]


def shortfalls(rack: racks.Rack) -> dict[str, float]:
    """For each check, the share by which the search falls short of brute force.

    A ratio under 0.1 is measured against 0.1. Of a rack that collapses, only the collapse need be found.
    """
    found, worst = {each.name: each.ratio for each in check(rack).listed("check")}, brute_force(rack)
    if STABILITY in worst:
        return {STABILITY: float(STABILITY not in found)}
    return {name: (ratio - found.get(name, 0.0)) / max(ratio, 0.1) for name, ratio in worst.items()}


def main(each_kind: int = 6, places: int = 10) -> None:
    """Print, for each kind of rack, how many checks were exact, and the greatest shortfall."""
    for kind in KINDS:
        found = [shortfalls(random_rack(kind, seed, places)) for seed in range(each_kind)]
        short: Floats = np.array([value for rack in found for value in rack.values()])
        most, name, seed = max(
            (value, name, seed) for seed, rack in enumerate(found) for name, value in rack.items()
        )
        print(
            f"{kind}: {len(short)} checks, {(short < 1e-6).sum()} exact, {(short > 0.01).sum()} 1% short; "
            f"the most is {most:.2%} ({name}, seed {seed})"
        )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
