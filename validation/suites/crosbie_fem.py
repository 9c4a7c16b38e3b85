"""Design to FEM 10.2.02: Crosbie (1998, chapter 6) and Beale & Godley (2002).

The rack is `examples/crosbie_fem.toml`. First the checks are fed the forces that Crosbie prints. Then the
frame's own forces are shown beside his: he does not print his joints' stiffnesses, so 35.21e6 Nmm/rad (his
SEMA value) and 126e6 (the SD17's in Table 4.9) are assumed. With them the rack fails at his load.

What the sources leave unreproducible:

- Crosbie's moments and sway, and so his governing ratio of 0.98, for want of those stiffnesses.
- His base's resistance against axial load, of which one value is printed; and his column curve's range.
- His redistributed beam moment: the factor 0.088 is not derived, and his connector needs no redistribution.
- His crippling coefficient of 0.57, which gives his ratio; with 0.057 the ratio would be 1.69.
- His effective modulus of 11280 mm³, which does not follow from the moment beside it in Table 4.6.
- His Tables 7.3 to 7.6 and the sensitivities of section 7.5, whose sections are not printed.
- Beale & Godley's Fig. 9, whose rack is not fully given. Their placement load is 700 N, and Crosbie's 500 N.
"""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

import racks
from racks.description.rules_schema import FemRules
from racks.design import Check, capacity, check, formulae
from racks.design.limit_state.actions import CrossAisleActions, DownAisleActions
from racks.design.limit_state.combinations import SPREAD, Combination, placement_loads
from racks.design.limit_state.designer import LimitStateDesigner
from racks.design.ratios import Evaluation
from racks.design.search.capacity import find_capacity
from validation.figure import EXAMPLES, Figure, read_cases, to_printed_digits, within

ASSUMED = "joint stiffnesses assumed"


def figures() -> Iterator[Figure]:
    case, rack = read_cases("crosbie_design"), racks.load(EXAMPLES / "crosbie_fem.toml")
    assert isinstance(rack, racks.Rack)
    yield from _loads(rack)
    yield from _from_printed_forces(rack, case)
    yield from _from_the_frame(rack, case["forces"])


def _loads(rack: racks.Rack) -> Iterator[Figure]:
    derived = check(rack, method="column").basis.derived
    yield to_printed_digits("Imperfection φ, down-aisle", "0.004274", derived["imperfection"])
    yield to_printed_digits("Imperfection φ, cross-aisle", "0.002191", derived["cross_imperfection"])
    spread = 1.4 * placement_loads(FemRules(), rack.levels, SPREAD)
    yield to_printed_digits("Placement load at each level, N", "175", spread[0])
    pallet = FemRules(placement_load=700, placement_load_high=350)
    for height, share in ((2.0, 2.0), (4.5, 3 - 4.5 / 3), (8.0, 1.0)):
        total = placement_loads(pallet, np.array([1000 * height]), SPREAD).sum()
        yield within(f"Beale & Godley's eq. 16 at {height:g} m, unfactored, N", 700 * share, total, 1e-12)


def _from_printed_forces(rack: racks.Rack, case: dict[str, Any]) -> Iterator[Figure]:
    found = _checks_under(rack, case["forces"])
    upright, brace = found["upright buckling"].inputs, found["bracing"].inputs
    yield to_printed_digits("Upright slenderness", "0.4914", upright["slenderness"])
    yield to_printed_digits("Upright χ", "0.922", upright["chi"])
    yield to_printed_digits("Brace slenderness", "1.123", brace["slenderness"])
    yield within("Brace χ", 0.522, brace["chi"], 0.002, "he rounds the length and area")
    yield to_printed_digits("Brace force from imperfection, N", "441.48", brace["N_x"])
    yield to_printed_digits("Web slenderness", "0.840", formulae.web_slenderness(97, 1.78, 417, 210000))
    yield within(
        "Beam shear resistance, N", 82200, found["beam shear"].inputs["V_Rd"], 0.002, "twice 41.1 kN"
    )
    for name, printed in case["fem"].items():
        yield to_printed_digits(f"Ratio: {name}", printed, found[name].ratio)
    rounded = "he rounds the resistance to 7.5e6"
    yield within("Ratio: beam bending", 0.527, found["beam bending"].ratio, 0.003, rounded)
    yield within("Ratio: beam bending and shear", 0.286, found["beam bending and shear"].ratio, 0.01, rounded)
    yield Figure("Ratio: base moment", 0.35, found["base moment"].ratio, None, "his own figures give 0.358")


def _checks_under(rack: racks.Rack, forces: dict[str, float]) -> dict[str, Check]:
    """The checks with the same printed force at every place."""
    designer = LimitStateDesigner(rack, "column")
    layout = designer.layout
    places = {
        len(layout.pieces.members): ("compression", "tension", "moment"),
        len(layout.beams.members): ("span_moment", "sag"),
        len(layout.ends.members): ("end_shear", "end_moment", "end_rotation"),
        len(layout.feet.members): ("base_moment", "base_rotation", "uplift"),
        0: ("splice_moment", "splice_rotation"),
        1: ("sway", "brace_force"),
    }
    arrays = {
        key: np.full((2, count), float(forces.get(key, 0))) for count, keys in places.items() for key in keys
    }
    kinds = {kind.name: kind for kind in designer.rules.load_combinations}
    down = DownAisleActions(
        [Combination(kinds["D5"], 1, SPREAD), Combination(kinds["D7"], 1)], [], reactions=None, **arrays
    )
    storeys, one = np.ones((1, len(rack.levels) + 1)), np.ones((1, 1))
    cross = CrossAisleActions(
        [Combination(kinds["X1"])],
        [],
        overturning=0 * storeys,
        moment=forces["cross_moment"] * storeys,
        upright_force=forces["compression"] * one,
        uplift=0 * one,
        brace_force=-forces["brace_force"] * one,
        sway=0 * one,
    )
    found = designer.assessment(rack.beams.load, Evaluation(designer.checks.ratios(down, cross)))
    return {each.name: each for each in found.listed("check")}


def _from_the_frame(rack: racks.Rack, printed: dict[str, float]) -> Iterator[Figure]:
    every = check(rack, occupancy="rules").listed("all")

    def greatest(name: str, symbol: str | None, case: str, location: str = "") -> float:
        found = (each for each in every if each.name == name and each.combination.startswith(case))
        return max(
            each.inputs[symbol] if symbol else each.ratio
            for each in found
            if "empty" not in each.combination and each.location.startswith(location)
        )

    force = greatest("upright buckling", "N", "D5", "upright 4")
    yield within("Frame: force in the central upright, N", printed["compression"], force, 0.001, ASSUMED)
    measure = math.sqrt(greatest("upright buckling", "N", "D3", "upright 4") * 1575**2 / (210000 * 540962))
    yield to_printed_digits("Frame: L√(N/EI), for member imperfections", "1.149", measure)
    for title, key, *where in (
        ("sway in service, mm", "sway", "sway", "u", "D7"),
        ("beam deflection, mm", "sag", "beam deflection", "delta", "D7"),
        ("connector moment, Nmm", "end_moment", "connector moment", "M", "D5"),
        ("connector shear, N", "end_shear", "connector shear", "V", "D5"),
        ("beam moment, Nmm", "span_moment", "beam bending", "M", "D5"),
        ("upright moment, Nmm", "moment", "upright buckling", "M_y", "D5"),
        ("base moment, Nmm", "base_moment", "base moment", "M", "D5"),
    ):
        yield Figure(f"Frame: {title}", printed[key], greatest(*where), None, ASSUMED)
    across = greatest("upright buckling", "M_z", "D5")
    yield Figure(
        "Frame: cross-aisle moment, Nmm", printed["cross_moment"], across, None, "the greatest anywhere"
    )
    for case, ratio in ((5, 0.870), (3, 0.98)):
        found = greatest("upright buckling", None, f"D{case}")
        yield Figure(f"Frame: upright ratio in case {case}", ratio, found, None, ASSUMED)

    protected = rack.vary({"design.fem.protected": True})
    frame, each = capacity(protected, occupancy="rules").bound, protected.beams.present.astype(float)
    column = find_capacity(LimitStateDesigner(protected, "column", "rules"), 0 * each, each)[0]
    note = "the reference is the full frame, and Beale & Godley claim 2%; above it is unsafe"
    yield within("Single column's capacity without impact or margin, N", frame, column, 0.02, note)
