"""Every check against a hand calculation on one rack of round numbers.

`python -m validation.mutations` alters each formula in turn and calls these tests, so they take no fixtures.
The limit-state checks are fed their forces. Sources: Crosbie (1998, sections 6.5, 6.6 and 7.3), Beale &
Godley (2002, eqs. 17 to 19), and the classical theory of thin-walled struts.
"""

from functools import cache
from itertools import chain
from math import hypot, pi, sin, sqrt

import numpy as np
from pytest import approx

import fem
import racks
from racks.design import check, formulae
from racks.design.cross_aisle import file_weights, not_modelled, weakest_frame
from racks.design.layout import Layout
from racks.design.limit_state.actions import CrossAisleActions, DownAisleActions, Reactions
from racks.design.limit_state.braces import twisting_radius
from racks.design.limit_state.combinations import Combination
from racks.design.limit_state.designer import LimitStateDesigner
from racks.design.permissible_stress.designer import SemaDesigner
from racks.design.ratios import Evaluation
from racks.design.upright_buckling import UprightBuckling
from racks.methods.pin_jointed import estimate

E = 200000
POST = {
    **{"yield_stress": 330, "effective_area": 500, "effective_modulus": 20000, "cross_modulus": 8000},
    **{"buckling_curve": "b", "torsional_buckling_load": 2e5, "valid_length": 2000, "valid_gate": 1200},
    **{"width": 100, "net_area": 540, "net_inertia": 1.08e6, "net_modulus": 18000},
    "permissible_stress": [[20, 180], [120, 80]],
}
BOX = {
    **{"yield_stress": 440, "effective_modulus": 22000, "minor_modulus": 7000, "webs": 2, "web_depth": 120},
    **{"thickness": 1.8, "bend_radius": 3, "bearing_length": 20, "crippling_coefficient": 0.057},
    "web_angle": pi / 3,
}
ROD = {
    **{"yield_stress": 275, "effective_area": 80, "effective_modulus": 600, "least_radius": 10},
    **{"buckling_curve": "c", "eccentricity": 8, "net_area": 90, "weld_leg": 4, "weld_length": 30},
    "permissible_stress": [[10, 150], [210, 20]],
}
HOOK = {
    "moment": 2e6,
    "shear": 3e4,
    "lock": 8000,
    "safe_moment": 1.2e6,
    "safe_shear": 15000,
    "looseness": 0.002,
}
CROSS = {"width": 900, "upright": "across", "bracing": "Z", "brace": "rod", "gate": 1200, "first_brace": 400}
SPLICE = {"rack.splices": [{"height": 3000, "joint": "sleeve"}], "design.splices.sleeve.moment": 9e5}
SPINE = {"rack.braces": [{"bay": 1, "section": "rod"}]}
ROW = {"cross_aisle.back_to_back": {"gap": 300, "spacer": "rod", "heights": [1600, 4000]}}
CONSTANTS = {"torsion_constant": 1300, "warping_constant": 9e8, "shear_centre": 60}
TESTED = {"curve": {"coefficients": [1.1, -0.4], "valid": [0.3, 1.5]}, "torsional_buckling_load": None}
DOWN, ACROSS = pi**2 * E * 1.2e6 / 2000**2, pi**2 * E * 4e5 / 1200**2


@cache
def plain_rack():
    design = {
        **{"occupancy": "rules", "uprights": {"post": POST}, "beams": {"box": BOX}, "braces": {"rod": ROD}},
        **{"connectors": {"hook": HOOK}, "bases": {"plate": {"moment": 1.5e6, "uplift": 6000}}},
    }
    sections = {"post": (600, 1.2e6), "across": (600, 4e5), "box": (700, 1e6), "light": (450, 9e5)}
    return racks.Rack(
        sections={name: {"E": E, "A": A, "I": I, "mass": "5 kg/m"} for name, (A, I) in sections.items()}
        | {"rod": {"E": E, "A": 100, "I": 1e4}},
        joints={"hook": {"stiffness": 5e7}, "plate": {"stiffness": 1e8}, "sleeve": {"stiffness": 6e7}},
        bays=[2500, 2500], levels=[2000, 4000], upright="post", beam="box", connector="hook", base="plate",
        beam_load=10000, cross_aisle=CROSS, design=design,
    )  # fmt: skip


def post(**keys):
    return {f"design.uprights.post.{key}": value for key, value in keys.items()}


class Worst(dict):
    """The worst of each check by name, with `ratio` for short."""

    def __init__(self, assessment):
        super().__init__({each.name: each for each in assessment.listed("check")})
        self.unmade = {each.name: each for each in assessment.not_checked}
        self.at = {(each.name, each.location): each for each in assessment.checks}
        working = (each for each in assessment.checks if each.combination == "working load")
        self.working = {(each.name, each.location): each.ratio for each in working}

    def ratio(self, name):
        return self[name].ratio


def fed(changes=None, way=1, **forces):
    """The limit-state checks with these forces at every place, and no others."""
    rack = plain_rack().vary(changes or {})
    designer = LimitStateDesigner(rack, "frame", "rules")
    layout, kinds = designer.layout, {kind.name: kind for kind in designer.rules.load_combinations}
    widths = {
        "compression tension moment": len(layout.pieces.members),
        "span_moment sag": 4,
        "end_shear end_moment end_rotation": 8,
        "base_moment base_rotation base_turn uplift": 3,
        "splice_moment splice_rotation": sum(each.uprights.sum() for each in rack.splices),
        "sway": 1,
        "brace_force": len(rack.braces),
    }
    arrays = {
        key: np.full((2, n), forces.get(key, 0), float) for keys, n in widths.items() for key in keys.split()
    }
    ultimate = Combination(kinds["D3" if way else "D1"], way)
    arrays["reactions"] = Reactions(*np.array(forces.get("feet", [0, 0, 0]))[:, None, None] * np.ones((2, 3)))
    down = DownAisleActions([ultimate, Combination(kinds["D7"], 1)], [], **arrays)
    keys = ["overturning", "moment", "upright_force", "uplift", "brace_force", "sway"]
    keys += ["spacer_force", "spacer_moment"]
    arrays = {
        key: np.full((2, 3 if at < 2 else 1), forces.get(f"cross_{key}", 0), float)
        for at, key in enumerate(keys)
    }
    arrays["reactions"] = Reactions(
        *np.array(forces.get("cross_feet", np.zeros((3, 2))))[:, None] * np.ones((2, 1))
    )
    arrays["tension"] = np.full((2, 3), forces.get("cross_tension", 0.0))
    cross = CrossAisleActions([Combination(kinds["X1"]), Combination(kinds["X5"], 1)], [], **arrays)
    turned = designer.down.bases.ratios(down, designer.rules.base_rotation_limit)
    unmade = designer.stability.uprights.left_out(designer.tested)
    found = Evaluation(chain(designer.checks.ratios(down, cross), turned, unmade))
    return Worst(designer.assessment(rack.beams.load, found))


def plate(**keys):
    return {f"design.bases.plate.{key}": value for key, value in keys.items()}


PLATE = plate(shear=8000, bearing_stress=15, plate_length=150, plate_width=100)


def test_the_floor_bears_the_force_over_the_length_that_the_moment_leaves():
    # e = 20, so 110 of the 150 bear.
    found = fed(PLATE, compression=6e4, feet=[6e4, 0, -1.2e6])
    assert found.ratio("floor bearing") == approx(6e4 / (110 * 100 * 15))
    assert found.ratio("anchor tension") == 0
    assert "anchor tension" not in found.unmade
    assert fed(PLATE | plate(bearing=1e5), compression=6e4).ratio("floor bearing") == approx(0.6)
    # A third of the plate bears at 50 from the anchors, so 1e6 needs 20000: 4000 more than the load.
    found = fed(PLATE, compression=16000, feet=[16000, 0, -1e6])
    assert found.ratio("floor bearing") == approx(20000 / (50 * 100 * 15))
    assert found.ratio("anchor tension") == approx(4000 / 6000)


def test_anchors_in_tension_in_shear_and_in_both():
    forces = {"feet": [-3000, -2400, 0], "cross_feet": [[0, 0], [-700, 100], [0, 0]]}
    found = fed(PLATE, **forces)
    assert found.ratio("anchor tension") == approx(0.5) and found.ratio("anchor shear") == approx(2500 / 8000)
    assert found.ratio("anchor tension and shear") == approx(0.5 + 2500 / 8000)
    assert fed(PLATE | plate(anchor_exponent=2), **forces).ratio("anchor tension and shear") == approx(
        hypot(0.5, 2500 / 8000)
    )
    stronger = {
        "rack.overrides": [{"uprights": [1], "base": "sleeve"}],
        "design.bases.sleeve": {"uplift": 9e3, "shear": 9e3},
    }
    across = fed(PLATE | stronger, feet=[9000, 0, 0], cross_feet=[[-1200, 5000], [800, -1600], [0, 0]])
    assert fed(PLATE, feet=[-600, 0, 0], cross_feet=[[-1200, 9], [0, 0], [0, 0]]).ratio(
        "anchor tension"
    ) == approx(0.3)
    assert across.ratio("anchor tension") == approx(0.2) and across.ratio(
        "anchor tension and shear"
    ) == approx(0.4)
    assert "floor bearing" in across.unmade
    for pulled in ({"feet": [-1, 0, 0]}, {"cross_feet": [[-1, 9], [0, 0], [0, 0]]}):
        assert "anchor tension" in fed(PLATE | plate(uplift=None), **pulled).unmade


def test_a_splice_in_tension_and_the_bolts_of_a_brace():
    given = SPLICE | {"design.splices.sleeve.tension": 2e4}
    assert fed(given, tension=5000, splice_moment=-3e5).ratio("splice tension") == approx(0.25 + 1 / 3)
    assert fed(given, compression=5000, cross_tension=8000).ratio("splice tension") == approx(0.4)
    one = {
        "rack.splices": [
            {"height": 3000, "joint": "sleeve", "uprights": [1]},
            {"height": 3100, "joint": "plate", "uprights": [2]},
        ]
    }
    assert "splice tension" in fed(given | one, cross_tension=9000).unmade
    found = fed({"design.braces.rod.bolts": 1e4}, cross_brace_force=-3000, cross_upright_force=6e4)
    assert found.ratio("brace bolts") == approx((3000 + 6e4 / 200 * 1500 / 900) / 1e4)
    bolted = sema({"design.braces.rod.bolts": 1e4, "design.braces.rod.weld_leg": None})
    assert bolted.ratio("brace bolts") == approx(0.02 * 2 * 2e4 * 1500 / 900 / 6500)
    assert "brace weld" not in bolted.unmade


def test_a_bow_in_a_brace_grows_under_thrust():
    designer = LimitStateDesigner(plain_rack(), "frame", "rules")
    checks = designer.checks._of_braces("bracing", designer.cross.braces._replace(bow=5.0))
    euler = pi**2 * E * 100 * 10**2 / (0.9 * 1500) ** 2
    for force, lever in ((-euler / 2, 8 + 10), (euler / 2, 8 + 5)):
        (found,) = checks.ratios([("any",)], np.full((1, len(checks.length)), force), np.zeros((1, 1)))
        assert found.inputs["e"][0, 0] == approx(lever)
    some = designer.cross.braces._replace(bow=5.0, tie=np.arange(len(checks.length)) == 0)
    assert designer.checks._of_braces("bracing", some)._lever(np.zeros(1))[:2] == approx([8, 8 + 5])


def sema(changes=None, **keywords):
    return Worst(check(plain_rack().vary(changes or {}), rules="sema", **keywords))


def chi(squash, critical, alpha=0.34):
    """The lower root of the Perry equation, (1 − χ)(1 − χλ²) = α(λ − 0.2)χ."""
    square = squash / critical
    return min(np.roots([square, -(1 + square + alpha * (sqrt(square) - 0.2)), 1]))


def flexural_torsional(down, twisted, G=E / 2.6):
    """The lowest eigenvalue of the coupled equations of bending and twist, and the uncoupled twist's load."""
    polar = (1.2e6 + 4e5) / 600 + 60**2
    twist = G * 1300 + pi**2 * E * 9e8 / twisted**2
    return min(np.linalg.eigvals(np.linalg.solve([[1, 60], [60, polar]], np.diag([down, twist])))), twist


def test_the_sway_imperfection_and_its_bounds():
    assert formulae.sway_imperfection(7, 4, 1 / 750, 0.00528, 0.002) == approx(0.004274, abs=5e-7)
    assert formulae.sway_imperfection(2, 1, 0.002, 0.004, 0.002) == approx(0.008)
    assert formulae.sway_imperfection(50, 20, 0.002, 0.004, 0.002) == approx(0.004)
    assert formulae.sway_imperfection(50, 20, 0.001, 0.0, 0.002) == approx(0.002)


def test_the_standard_curve_matches_its_usual_table():
    found = formulae.standard_reduction(np.array([0.1, 0.5, 1.0, 2.0]), 0.34)
    assert found == approx([1, 0.8842, 0.5970, 0.2095], abs=1e-4)


def test_the_shapes_of_a_load():
    assert formulae.load_shape(()) == approx((1 / 8, 5 / 384, 1 / 12, 1 / 12))
    assert formulae.load_shape((0.5,)) == approx((1 / 4, 1 / 48, 1 / 8, 1 / 8))
    a, b = 0.25, 0.75
    sag = a * (1 - a**2) ** 1.5 / (9 * sqrt(3))
    assert formulae.load_shape((a,)) == approx((a * b, sag, a * b / 2, a * b**2), rel=1e-4)


def test_the_factors_of_the_combinations():
    keys = {"load_factor": 1.5, "dead_load_factor": 1.3, "combination_factor": 0.8, "accidental_factor": 1.1}
    rules = plain_rack().vary({"design.fem": keys}).contents.design.fem
    factors = {each.name: (each.variable, each.permanent) for each in rules.load_combinations}
    for names, both in (
        ("D1 D3 D9 X1 X2", (1.5, 1.3)), ("D5 X3 X4", (1.2, 1.3)), ("D7 X5", (1, 1)), ("D8 X6", (1.1, 1.1)),
    ):  # fmt: skip
        assert all(factors[name] == approx(both) for name in names.split())


def test_the_dead_load_factor_acts_on_permanent_loads_alone():
    """With pinned connectors the inner upright carries two beams' load, and what hangs on it."""
    keys = {"rack.connector": "pinned", "cross_aisle": None, "rack.base": "rigid", "rack.beam_load": 5000}
    keys |= {"loads": [{"node": "U2L2", "fy": -5000}]}
    for given, factor in (({}, 1.4), ({"design.fem.dead_load_factor": 1.2}, 1.2)):
        every = check(plain_rack().vary(keys | given)).listed("all")
        forces = [
            e.inputs["N"] for e in every if (e.name, e.combination) == ("upright section", "D1 pallets")
        ]
        assert max(forces) == approx(1.4 * 10000 + factor * 5000, rel=1e-4)


def test_an_upright_in_compression_and_bending():
    found = fed(compression=40000, moment=9e5, cross_moment=3e5)
    bending = 9e5 / (20000 * 300) + 3e5 / (8000 * 300)
    assert found.ratio("upright section") == approx(40000 / (500 * 300) + bending)
    assert found.ratio("upright buckling") == approx(40000 / (chi(165000, 2e5) * 500 * 300) + bending)
    assert not found.unmade
    assert fed(tension=30000).ratio("upright section") == approx(30000 / (500 * 300))


def reduction(changes):
    return fed(changes, compression=1000)["upright buckling"].inputs["chi"]


def test_the_weakest_of_the_three_modes_governs():
    stiff = post(torsional_buckling_load=1e6, valid_length=3000)
    assert reduction(stiff) == approx(chi(165000, ACROSS))
    assert reduction(stiff | {"design.fem.upright_length_factor": 1.5}) == approx(chi(165000, DOWN / 1.5**2))
    assert reduction(stiff | post(cross_inertia=2e5)) == approx(chi(165000, ACROSS / 2))


def test_the_length_across_the_aisle_is_the_longest_beside_each_piece():
    def lengths(changes):
        found = sema(changes).at
        return [found["upright elastic buckling", f"upright 1, storey {n}"].inputs["gate"] for n in (1, 2)]

    assert lengths({"cross_aisle.first_brace": 1600}) == [1600, 1200]
    assert lengths({"cross_aisle.first_brace": 100, "cross_aisle.gates": 2}) == [1200, 1500]
    assert lengths({"cross_aisle.first_brace": 100, "cross_aisle.gates": 1}) == [2700, 2700]
    assert lengths({"cross_aisle.first_brace": 2000, "cross_aisle.gate": 1000}) == [2000, 1000]


def test_section_constants_give_the_flexural_torsional_load():
    assert reduction(post(**CONSTANTS)) == approx(chi(165000, flexural_torsional(DOWN, 1200)[0]))
    other = post(**CONSTANTS, twist_length_factor=0.7) | {"sections.post.G": 81000}
    assert reduction(other) == approx(chi(165000, flexural_torsional(DOWN, 840, 81000)[0]))


def test_a_typed_torsional_load_falls_with_the_square_of_a_longer_length():
    assert reduction(post(valid_length=1600)) == approx(chi(165000, 2e5 * 0.8**2))
    assert reduction(post(valid_gate=900)) == approx(chi(165000, 2e5 * 0.75**2))
    assert reduction(post(valid_length=1995)) == approx(chi(165000, 2e5 * (1995 / 2000) ** 2))
    assert reduction(post(valid_length=3000, valid_gate=2000)) == approx(chi(165000, 2e5))


def test_a_tested_curve_holds_only_within_its_gate():
    by_test = 1.1 - 0.4 * sqrt(165000 / DOWN)
    assert reduction(post(**TESTED)) == approx(by_test)
    assert reduction(post(**TESTED, valid_gate=1195, buckling_curve="d")) == approx(chi(165000, ACROSS, 0.76))
    unsaid = post(**TESTED, valid_gate=None, buckling_curve=None)
    assert reduction(unsaid) == approx(by_test)
    assert reduction(unsaid | post(cross_inertia=2e5)) == approx(ACROSS / 2 / 165000 / 2)
    assert reduction(unsaid | post(cross_inertia=1e5)) == approx(chi(165000, ACROSS / 4))


def test_a_tested_curve_holds_only_within_its_slenderness():
    def between(*valid):
        return post(**TESTED) | post(curve={"coefficients": [1.1, -0.4], "valid": valid})

    assert reduction(between(0.8, 1.5)) == approx(1.1 - 0.4 * 0.8)
    assert reduction(between(0.3, 0.5)) == approx(chi(165000, ACROSS))
    uneven = between(0.3, 0.5) | post(buckling_curve=None) | {"rack.levels": [1500, 4000]}
    assert fed(uneven).unmade["upright buckling"].essential


def test_a_lighter_upright_is_weaker_across_the_aisle_too():
    lighter = {"rack.overrides": [{"uprights": [1], "upright": "light"}]}
    data = POST | {"effective_area": 400, "net_area": 400, "torsional_buckling_load": 1e6}
    found = fed(lighter | {"design.uprights.light": data}, compression=1000)
    assert found.at["upright buckling", "upright 1, storey 1"].inputs["chi"] == approx(
        chi(132000, 0.75 * ACROSS)
    )
    assert "cross_inertia" in found.unmade["upright cross-aisle buckling"].reason


def test_lateral_torsional_buckling_divides_the_moment_of_resistance():
    def ratio(keys):
        return fed({"design.fem.lateral_torsional_length": 1990} | keys, moment=9e5).ratio("upright buckling")

    plain = 9e5 / (20000 * 300)
    assert ratio(post(lateral_torsional_factor=0.8)) == approx(plain / 0.8)
    assert ratio(post(lateral_torsional_factor=0.8, valid_length=1000)) == approx(plain / 0.2)
    assert ratio(
        post(lateral_torsional_factor=0.8) | {"design.fem.lateral_torsional_length": 2000}
    ) == approx(plain)
    unknown = fed({"design.fem.lateral_torsional_length": 1990}, moment=9e5)
    assert unknown.ratio("upright buckling") == approx(plain)
    assert "upright lateral-torsional buckling" in unknown.unmade
    critical = sqrt(ACROSS * flexural_torsional(DOWN, 1200)[1])
    assert ratio(post(**CONSTANTS)) == approx(plain / chi(20000 * 330, critical))


def test_a_slender_upright_needs_a_bow():
    assert "member imperfection" in fed(compression=[[0, 0, 1.001 * DOWN / 4, 0, 0, 0], [0] * 6]).unmade
    assert "member imperfection" not in fed(compression=0.999 * DOWN / 4).unmade


def test_a_beam_in_bending_shear_and_crippling():
    found = fed({"design.fem.beam_material_factor": 1.25}, span_moment=4e6, end_shear=[0] * 7 + [2500])
    bending = 4e6 / (22000 * 440 / 1.1)
    shear = 2500 / (2 * 120 * 1.8 * 0.48 * 440 / (0.346 * 120 / 1.8 * sqrt(440 / E)) / 1.25)
    web = 0.057 * 1.8**2 * sqrt(440 * E) * (1 - 0.1 * sqrt(3 / 1.8)) * (0.5 + sqrt(0.02 * 20 / 1.8))
    crippling = 2500 / (web * (2.4 + (60 / 90) ** 2) / 1.25)
    assert found.ratio("beam bending") == approx(bending)
    assert found.ratio("beam shear") == approx(shear)
    assert found.ratio("beam crippling") == approx(crippling) and crippling > 0.25
    assert found.ratio("beam bending and shear") == approx(bending**2 + shear**2)
    assert found.ratio("beam bending and crippling") == approx(bending + crippling - 0.25)
    assert found.ratio("beam placement") == approx(1.4 * 250 * 2500 / 4 / (7000 * 440 / 1.25))
    assert fed(span_moment=4e6).ratio("beam bending and crippling") == approx(bending)
    assert fed(end_moment=-4e6).ratio("beam bending") == approx(bending)


def test_a_stocky_web_gains_nothing_and_a_slender_one_is_not_checked():
    stocky = fed({"design.beams.box.web_depth": 50}, end_shear=2500)
    assert stocky.ratio("beam shear") == approx(2500 / (2 * 50 * 1.8 * 0.48 * 440 / 0.84))
    assert "beam shear" in fed({"design.beams.box.web_depth": 160}).unmade


def test_a_connector():
    found = fed({"design.fem.accidental_factor": 1.2}, end_moment=-2.2e6, end_shear=9000, span_moment=4e6)
    assert found.ratio("connector moment") == approx(2.2e6 / (1.15 * 2e6))
    assert found.ratio("beam bending") == approx((4e6 + 0.2e6) / 8.8e6)
    assert found.ratio("connector shear") == approx(9000 / 30000)
    assert found.ratio("connector lock") == approx(1.2 * 5000 / 8000)
    assert fed(end_moment=3e6, span_moment=4e6).ratio("beam bending") == approx((4e6 + 0.3e6) / 8.8e6)


def test_a_joint_that_yields_is_checked_on_its_rotation():
    def ratio(law, **forces):
        return fed({"joints.hook": law}, **forces).ratio("connector rotation")

    law = {"stiffness": 5e7, "capacity": 1e6}
    assert ratio(law, end_rotation=0.01) == approx(0.01 / (1.15 * 0.02))
    assert ratio(law | {"limit": 0.05}, end_rotation=-0.01) == approx(0.01 / 0.05)
    assert ratio({"curve": [[0.01, 5e5], [0.04, 1e6]]}, end_rotation=0.01) == approx(0.01 / 0.04)
    assert ratio(law | {"negative": law | {"capacity": 5e5}}, end_rotation=-0.01) == approx(
        0.01 / (1.15 * 0.01)
    )
    sleeve = {"joints.sleeve": law | {"looseness": 0.004}} | SPLICE
    assert fed(sleeve, splice_rotation=0.01).ratio("splice rotation") == approx(0.006 / 0.02)
    plate = {"joints.plate": {"axial": [[0, 1e7, 2e5], [1e5, 1e8, 1e6]]}}
    found = fed(plate, base_rotation=0.005, compression=5e4)
    assert found.ratio("base rotation") == approx(0.005 / (6e5 / 5.5e7))
    assert found.ratio("base axial range") == approx(0.5)


def test_a_joint_that_yields_above_its_resistance_is_checked_on_its_moment_too():
    for law in (
        {"stiffness": 5e7, "capacity": 2.001e6},
        {"stiffness": 5e7, "capacity": 1e6, "negative": {"stiffness": 5e7, "capacity": 3e6}},
        {"curve": [[0.01, 5e5], [0.08, 3e6]]},
    ):
        assert fed({"joints.hook": law}, end_moment=1e6).ratio("connector moment") == approx(1e6 / 2e6)
    plate = {"joints.plate": {"axial": [[0, 1e7, 2e5], [1e5, 1e8, 2e6]]}}
    assert fed(plate, base_moment=3e5).ratio("base moment") == approx(0.2)
    assert "connector moment" not in fed({"joints.hook.capacity": 2e6}, end_moment=1e6)


def test_a_base_holds_only_where_its_law_and_its_resistance_were_both_tested():
    def found(law, table, compression):
        rows = {"joints.plate": {"axial": [[each, 1e8] for each in law]}}
        return fed(
            rows | {"design.bases.plate": {"axial": [[each, 1e6] for each in table]}}, compression=compression
        )

    wide, narrow = (0, 1e5), (2e4, 8e4)
    for both in ((wide, narrow), (narrow, wide)):
        assert found(*both, 4e4).ratio("base axial range") == approx(0.5)
        assert "base moment" in found(*both, 1e4).unmade
    sides = {"axial": [[2e4, 1e8], [8e4, 1e8]], "negative": {"axial": [[0, 1e8], [1e5, 1e8]]}}
    found = fed({"joints.plate": sides}, compression=1e4)
    assert found.ratio("base axial range") == approx(1 / 8) and "base moment" in found.unmade


def test_a_base_that_has_passed_its_moment_is_checked_on_its_turn():
    keys = {"design.bases.plate": {"axial": [[0, 0], [1e5, 2e6]]}, "joints.plate.looseness": 0.002}
    assert fed(keys, base_turn=-0.012).ratio("base rotation") == approx(0.01 / 0.02)
    assert fed(keys | {"joints.plate.limit": 0.04}, base_turn=0.012).ratio("base rotation") == approx(0.25)


def test_the_column_amplifies_side_loads_only_up_to_three_tenths_of_the_critical_load():
    found = Worst(check(plain_rack(), method="column"))["cross-aisle amplification"]
    assert found.ratio == approx(1.4 / estimate(plain_rack().cross_aisle).sway_factor / 0.3)


def test_a_lone_pallet_lands_with_a_quarter_more():
    lone = {"rack.pallets": 1}
    found = fed(lone, way=0, span_moment=4e6, end_shear=8000, end_moment=1e6)
    assert found.ratio("beam bending") == approx(5e6 / 8.8e6)
    assert found.ratio("connector shear") == approx(10000 / 30000)
    assert found.ratio("connector moment") == approx(1.25e6 / 2.3e6)
    mixed = fed({"rack.overrides": [{"bays": [1], "pallets": 1}]}, way=0, span_moment=4e6, end_moment=1e6)
    assert mixed.at["connector moment", "bay 2, level 1, left end"].ratio == approx(1e6 / 2.3e6)
    yielding = lone | {"joints.hook.capacity": 1e6}
    found = fed(yielding, way=0, span_moment=4e6, end_moment=-1e6, end_rotation=0.01)
    assert found.ratio("beam bending") == approx(5.25e6 / 8.8e6)
    assert found.ratio("connector rotation") == approx(0.0125 / 0.023)


def test_bases_and_splices():
    found = fed(SPLICE, base_moment=-6e5, uplift=[-5000, 1500, 0], splice_moment=3e5)
    assert found.ratio("base moment") == approx(6e5 / 1.5e6)
    assert found.ratio("base uplift") == approx(1500 / 6000)
    assert found.ratio("splice moment") == approx(3e5 / 9e5)
    assert "base uplift" not in fed(uplift=-1500)
    weaker = {"rack.overrides": [{"uprights": [1], "base": "sleeve"}], "design.bases.sleeve.uplift": 3000}
    assert fed(weaker, cross_uplift=2400).ratio("base uplift") == approx(2400 / 3000)


def test_a_base_resists_in_step_with_its_load():
    table, curve = (
        {"axial": [[1e4, 2e5], [9e4, 1.8e6]]},
        {"curve": {"coefficients": [0, 20], "valid": [1e4, 9e4]}},
    )
    for base in (table, curve):
        found = fed({"design.bases.plate": base}, base_moment=6e5, compression=45000)
        assert found.ratio("base moment") == approx(6e5 / 9e5)
        assert found.ratio("base axial range") == approx(0.5)
        assert "base moment" in fed({"design.bases.plate": base}, base_moment=6e5, compression=9000).unmade


def test_deflection_and_sway():
    found = fed(sag=9, sway=15, cross_sway=5)
    assert found.ratio("beam deflection") == approx(9 / (2400 / 200))
    assert found.ratio("sway") == approx(15 / (4000 / 200))
    assert found.ratio("cross-aisle sway") == approx(5 / (4000 / 200))


def strut(force, length, slope, upright=40000):
    critical = pi**2 * E * 100 * (10 / (0.9 * length)) ** 2
    kink = 2 * upright / 400 * slope
    return (force + kink) / (chi(80 * 275, critical, 0.49) * 80 * 250) + force * 8 / (600 * 250)


def test_the_frames_bracing():
    def ratio(force, keys=None):
        return fed(keys, cross_brace_force=force, cross_upright_force=40000).ratio("bracing")

    assert ratio(-2000) == approx(strut(2000, 1500, 1500 / 900))
    assert ratio(2000) == approx((2000 + 200 * 1500 / 900) / (80 * 250) + 2000 * 8 / (600 * 250))
    typed = {"design.braces.rod.length": 1400, "design.braces.rod.width": 800}
    assert ratio(-2000, typed) == approx(strut(2000, 1400, 1400 / 800))
    assert fed(typed).at["bracing", "brace F1H1"].inputs["L"] == 900
    longer = hypot(900, 1800)
    assert ratio(-2000, typed | {"cross_aisle.gate": 1800}) == approx(strut(2000, longer, longer / 900))


def test_a_tie_of_the_spine():
    found = fed(SPINE, brace_force=3000, compression=[40000, 0, 0, 0, 0, 0])
    kink = 200 * hypot(2500, 2000) / 2500
    ratio = (3000 + kink) / (80 * 250) + 3000 * 8 / (600 * 250)
    assert [found.at["spine bracing", f"brace X1S1{way}"].ratio for way in "RF"] == approx([ratio] * 2)


def test_a_braced_bays_beam_is_a_strut_too():
    def ratios(keys, **forces):
        found = fed(SPINE | keys, **forces).at
        return {place: each.ratio for (name, place), each in found.items() if name.endswith("axial force")}

    def ratio(inertia):
        resistance = chi(700 * 440, pi**2 * E * inertia / 2500**2, 0.49) * 700 * 400
        return approx(3000 * 2500 / hypot(2500, 2000) / resistance + 4e6 / (22000 * 400))

    forces, top = {"brace_force": 3000, "span_moment": 4e6}, [{"bay": 2, "section": "rod", "levels": [2]}]
    assert ratios({}, **forces) == {f"bay 1, level {at}": ratio(7000**2 / 700) for at in (1, 2)}
    known = {"sections.box.I_cross": 3e5, "rack.braces": top}
    assert ratios(known, **forces) == {f"bay 2, level {at}": ratio(3e5) for at in (1, 2)}
    lowest = {"rack.braces": [{"bay": 1, "section": "rod", "levels": [1]}]}
    assert ratios({}, brace_force=[3000, -9000, 0, 0], span_moment=4e6)["bay 1, level 1"] == ratio(7e4)
    assert list(ratios(lowest, **forces)) == ["bay 1, level 1"]


def test_an_open_brace_twists():
    """A channel by the quadratic, and an unequal angle by the finite strips' longest half-wave."""
    channel = {"shape": "lipped_channel", "web": 40, "flange": 40, "lip": 8, "thickness": 1, "E": E}
    s, euler = fem.Section(**channel), pi**2 * E / (0.9 * 1500) ** 2
    polar = (s.I + s.I_cross) / s.A + s.shear_centre**2
    flexural, twist = euler * s.I, (s.G * s.J + euler * s.Cw) / polar
    critical = np.roots([1 - s.shear_centre**2 / polar, -flexural - twist, flexural * twist]).min()
    found = fed({"sections.rod": channel}, cross_brace_force=-2000)["bracing"]
    assert found.inputs["chi"] == approx(chi(80 * 275, critical, 0.49))
    angle = fem.Section(shape="angle", depth=60, width=35, thickness=1, E=E)
    curve = angle.signature()
    lengths = curve.half_wavelengths[-4:]
    by_radius = pi**2 * E * angle.A * (twisting_radius(angle, lengths) / lengths) ** 2
    assert by_radius == approx(curve.loads[-4:], rel=0.01)


def test_a_splice_that_is_pulled_hard_is_listed():
    for share, listed in ((0.049, False), (0.0501, True)):
        assert ("splice tension" in fed(SPLICE, tension=share * 500 * 300).unmade) == listed


def test_a_row_spacer():
    found = fed(ROW, cross_spacer_force=-2000, cross_spacer_moment=3e4, cross_upright_force=40000)
    assert found.ratio("row spacers") == approx(strut(2000, 300, 1) + 3e4 / (600 * 250))


# SEMA. The connector acts in series with the upright, and so fixes a share of the beam's end moment.
STIFFNESS = 1 / (1 / 5e7 + 2000 / (3 * E * 1.08e6))
FIXITY = 1 / (1 + 2 * E * 1e6 / (STIFFNESS * 2500))
STRESS = 200 - 1.5 * 2000 / sqrt(1.08e6 / 540)


def test_semas_beams_and_connectors():
    found = sema({"design.sema.span_allowance": 40})
    fixity = 1 / (1 + 2 * E * 1e6 / (STIFFNESS * 2540))
    assert found.ratio("beam bending") == approx(1e4 * 2540 / 8 * (1 - 2 * fixity / 3) / (0.65 * 440 * 22000))
    sag = 5 * 1e4 * 2540**3 / (384 * E * 1e6) * (1 - 0.8 * fixity)
    assert found.ratio("beam deflection") == approx(sag / (2500 / 200))
    assert found.ratio("connector moment") == approx(
        1e4 * 2540 / 12 / (1 + 2 * E * 1e6 / (5e7 * 2540)) / 1.2e6
    )
    assert found.ratio("connector shear") == approx(5000 / 15000)
    assert sema({"rack.pallets": [0.25]}).ratio("connector shear") == approx(7500 / 15000)


def test_semas_loose_beam_turns_before_it_is_held():
    """Its free end would turn by WL²/24EI. Looseness takes that share of the end moment away."""
    free, permitted = 1e4 * 2500**2 / (24 * E * 1e6), 0.65 * 440 * 22000
    for key in ("joints.hook.looseness", "design.connectors.hook.sema_looseness"):
        for play, left in ((free / 4, 0.75), (2 * free, 0.0)):
            found = sema({key: play, "rack.left_connector": "sleeve"}, occupancy="any")
            moment = 1e4 * 2500 * (1 / 8 - left * FIXITY / 12)
            assert found.ratio("beam bending") == approx(moment / permitted)

    def remarks(limit):
        keys = {"joints.hook.looseness": 2 * free, "design.sema.deflection_limit": limit}
        keys |= {"rack.beam_load": [1e4 - 5e-3 * 9.80665 * 2500, 100], "rack.self_weight": True}
        rack = plain_rack().vary(keys | {"design.sema.span_allowance": 40})
        return list(SemaDesigner(rack, "frame").remarks(rack.beams.load))

    sag = 5 * 1e4 * 2540**3 / (384 * E * 1e6)
    assert not remarks(sag / 2500 / 0.99) and remarks(sag / 2500 / 1.205)[0].endswith("up to 1.3.")


def test_semas_beam_takes_its_weaker_end_and_the_tallest_storey():
    found = sema({"rack.levels": [1000, 3000], "rack.left_connector": "sleeve"})
    assert found["beam bending"].inputs["k_e"] == approx(STIFFNESS)


def test_semas_upright_when_full():
    def ratio(lean):
        return 2e4 / (540 * STRESS) + 2e4 * 2000 * lean / (18000 * 0.65 * 330)

    assert sema().ratio("upright buckling") == approx(ratio(0.007))
    assert sema({"imperfection.lean": -0.001}).ratio("upright buckling") == approx(ratio(0.008))
    assert sema({"joints.hook.looseness": 0.004}).ratio("upright buckling") == approx(ratio(0.009))
    assert sema({"rack.left_connector": "sleeve"}).ratio("upright buckling") == approx(ratio(0.007))
    tight = {"rack.overrides": [{"bays": [1], "connector": "sleeve"}]}
    assert sema(tight).ratio("upright buckling") == approx(ratio(0.007))


def test_semas_upright_beside_an_empty_beam():
    """Crosbie takes a whole beam's load off the upright. Under any filling it sheds only its own half."""
    r = E * 1e6 / (STIFFNESS * 2500)
    beam, upright = 4 * E * 1e6 / 2500 * 3 * (1 + 3 * r) / (4 * (1 + 3 * r) ** 2 - 1), E * 1.08e6 / 2000

    def ratio(force, beams, load=1e4):
        moment = load * 2500 / 12 * FIXITY * 3 * upright / (7 * upright + beams * beam)
        return force / (540 * STRESS) + moment / (18000 * 0.65 * 330)

    def at(found, upright):
        return found.at["upright pattern", f"upright {upright}, storey 1"].ratio

    assert (at(sema(), 1), at(sema(), 2)) == approx((ratio(1e4, 1), ratio(1e4, 2)))
    assert at(sema({"design.sema.pattern_relief": 0.25}), 2) == approx(ratio(17500, 2))
    assert at(sema(occupancy="any"), 2) == approx(ratio(15000, 2))
    assert sema().at["upright pattern", "upright 2, storey 1"].inputs["S_b"] == approx(beam)
    uneven = {"rack.beam_load": [[1e4, 1e4], [6000, 1e4]]}
    assert at(sema(uneven), 2) == approx(ratio(12000, 2))
    of_beam, of_upright = 5e-3 * 9.80665 * 2500, 5e-3 * 9.80665 * 4000
    for occupancy, left in (("rules", 10000), ("any", 15000)):
        found = sema({"rack.self_weight": True}, occupancy=occupancy)
        assert at(found, 2) == approx(ratio(left + 2 * of_beam + of_upright, 2, 1e4 + of_beam))


def test_semas_permissible_stress_is_bounded_by_every_mode():
    def stress(keys):
        return sema(keys)["upright buckling"].inputs["p_a"]

    generous = post(permissible_stress=[[10, 500], [300, 500]])
    assert stress(generous) == approx(0.59 * pi**2 * E * 1.08e6 / 540 / 3000**2)
    assert stress(post(cross_inertia=5e4)) == approx(0.59 * ACROSS / 8 / 540)
    constants = post(valid_gate=1000, **CONSTANTS)
    assert stress(constants) == approx(
        0.59 * 330 * chi(540 * 330, flexural_torsional(DOWN / 1.5**2, 1200)[0])
    )
    assert not sema(post(permissible_stress=[[20, 180], [67.08, 133]])).unmade  # 67.082 to four digits
    assert sema(post(permissible_stress=[[20, 180], [67, 133]])).unmade["upright buckling"].essential


def test_semas_overturning():
    moment = 1e4 * (2000 + 4000) * sin(0.007)
    assert sema().ratio("overturning") == approx(moment / (0.25 * 4 * 1.2e6))


def test_semas_bracing_welds_and_row_spacers():
    def stress(length):
        return min(150 - 0.65 * (0.085 * length - 10), 0.59 * pi**2 * E / (0.085 * length) ** 2)

    found, shear = sema(ROW), 0.02 * 2 * 2e4
    assert found.ratio("bracing") == approx(shear * 1500 / 900 / (90 * stress(1500)))
    assert found.ratio("brace weld") == approx(shear * 1500 / 900 / (0.7 * 4 * 30 * 0.46 * 275))
    assert found.ratio("row spacers") == approx(shear / (90 * stress(300)))
    mild = {"rack.overrides": [{"uprights": [1], "upright": "across"}]}
    mild["design.uprights.across"] = POST | {"yield_stress": 250, "net_inertia": 4e5}
    assert sema(mild)["brace weld"].inputs["p_w"] == approx(0.46 * 250)
    diagonal = hypot(450, 1200)
    halves = sema({"cross_aisle.bracing": "K"})
    assert halves.ratio("bracing") == approx(shear / 2 * diagonal / 450 / (90 * stress(diagonal)))
    ties = sema({"cross_aisle.bracing": "X", "cross_aisle.kind": "tension"})
    assert ties.ratio("bracing") == approx(shear * 1500 / 900 / (90 * 0.59 * 275))


def test_sema_takes_a_connector_as_it_hogs_and_yields():
    """Between rigid uprights M = WL/12 / (1 + 2EI/kL); and at yield, WL/8 - M is left in the span."""
    stiff, rigidity = {"sections.post.I": 1e10, "sections.post.A": 1e6}, E * 1e6
    stiff["design.connectors.hook.looseness"] = 0
    found = sema(stiff | {"joints.hook.negative": {"stiffness": 5e6}})
    hogging = 1e4 * 2500 / 12 / (1 + 2 * rigidity / (5e7 * 2500))
    for end in ("left", "right"):
        assert found.working["connector moment", f"bay 1, level 1, {end} end"] == approx(
            hogging / 1.2e6, rel=1e-3
        )
    # One loaded beam turns its uprights, which sags some ends of the empty ones.
    uneven = {"joints.hook.negative": {"stiffness": 4e7}, "rack.beam_load": [[1e4, 0], [0, 0]]}
    found = sema(uneven | {"design.connectors.hook.looseness": 0})
    assert sum(name == "connector moment" for name, _ in found.working) == 8
    law = {"stiffness": 5e7, "capacity": 2e5, "limit": 0.05, "negative": {"stiffness": 5e7}}
    found = sema(stiff | {"joints.hook": law})
    assert found.ratio("beam bending") == approx((1e4 * 2500 / 8 - 2e5) / (0.65 * 440 * 22000), rel=1e-3)
    sag = 2500**2 * (5 * 1e4 * 2500 / 384 - 2e5 / 8) / rigidity
    assert found.ratio("beam deflection") == approx(sag / 12.5, rel=1e-3)
    turn = 2500 * (1e4 * 2500 / 24 - 2e5 / 2) / rigidity
    assert found.ratio("connector rotation") == approx(turn / 0.05, rel=1e-3)


def test_a_typed_diagonal_may_span_the_frame_but_no_more():
    assert formulae.between_fixings(1500, 900, 1400, 900) == (1400, 900)
    assert formulae.between_fixings(1500, 900, 1400, 950) == (1500, 900)


def test_sema_takes_a_greater_cross_aisle_sway():
    """Loaded at the top alone, a resting frame topples at a sway of 450/4000."""
    found = sema({"cross_aisle.sway": -0.05})
    assert found["bracing"].inputs["F"] == approx(0.05 * 4e4 * 1500 / 900)
    assert "cross-aisle side load" in found.unmade
    for sway, topples in ((0.105, False), (0.115, True)):
        found = sema({"cross_aisle.sway": sway, "cross_aisle.uplift": True, "rack.beam_load": 5000})
        assert found["stability"].passed != topples


# One level on pinned connectors and fixed feet is a row of cantilevers, each with half a beam's load.
CANTILEVERS = {"rack.connector": "pinned", "rack.base": "rigid", "rack.bays": [2500], "rack.levels": [2000]}


def test_stability_down_the_aisle_and_of_each_piece():
    for method in ("frame", "column"):
        found = sema(CANTILEVERS | {"cross_aisle": None}, method=method)
        assert found.ratio("stability") == approx(5000 / (DOWN / 4), rel=1e-5)
    assert found.ratio("sway buckling") == approx(1.5 * 5000 / (DOWN / 4), rel=1e-5)
    assert found.ratio("upright elastic buckling") == approx(5000 / 2e5)
    fallen = sema(CANTILEVERS | {"cross_aisle": None, "rack.beam_load": DOWN})
    assert fallen.ratio("stability") == approx(2, rel=1e-5) and not fallen["stability"].passed


def test_stability_across_the_aisle_is_that_of_the_most_loaded_and_weakest_frame():
    unbraced = {"cross_aisle.first_brace": 1600}
    uneven = unbraced | {"rack.pallets": [0.25], "rack.beam_load": [[1e4, 1e4], [2e4, 2e4]]}
    factor = fem.buckle(plain_rack().vary(uneven).cross_aisle.frame()).factors[0]
    assert sema(uneven).at["stability", "cross-aisle frame"].ratio == approx(1 / factor)
    factor = fem.buckle(plain_rack().vary(unbraced).cross_aisle.frame()).factors[0]
    found = sema(unbraced)
    assert found.at["stability", "cross-aisle frame"].ratio == approx(1 / factor)
    safe = 0.59 * 540 * 330 * chi(540 * 330, factor * 2e4)
    assert found.ratio("upright cross-aisle buckling") == approx(2e4 / safe)
    factor = fem.buckle(plain_rack().vary(unbraced | {"sections.across.I": 3e5}).cross_aisle.frame()).factors[
        0
    ]
    light = {"rack.overrides": [{"uprights": [1], "upright": "light"}]}
    weaker = sema(unbraced | light | {"design.uprights.light.cross_inertia": 3e5})
    assert weaker.at["stability", "cross-aisle frame"].ratio == approx(1 / factor)


def test_the_cross_aisle_frame_has_the_weakest_upright_at_each_height():
    keys = {
        "rack.overrides": [{"uprights": [1], "upright": "light"}],
        "rack.splices": [{"height": 2800, "joint": "rigid", "upright_above": "box"}],
        "design.uprights.light.cross_inertia": 3e5,
        "design.uprights.box.cross_inertia": 2e5,
    }
    frame = weakest_frame(Layout(plain_rack().vary(keys)))
    inertia = frame.model.section_values("I")[frame.segments.member]
    assert inertia.tolist() == np.where(frame.segments.top > 2800, 2e5, 3e5).tolist()


def test_a_section_does_not_raise_the_inertia_typed_for_the_cross_aisle_frame():
    for own, used in ((6e5, 4e5), (3e5, 3e5)):
        found = UprightBuckling(Layout(plain_rack().vary({"sections.post.I_cross": own})))
        assert set(found.cross_inertia) == {used}


def test_the_files_weights_reach_the_uprights_by_the_lever_rule():
    loads = [
        {"node": "U3L1", "fy": -700},
        {"member": "B2L2", "at": 750, "fy": -4000},
        {"member": "B1L1", "wy": -2, "start": 500, "end": 1500},
        {"member": "B1L2", "wy": -1, "start": 1500},
        {"node": "U1L0", "fy": -9000},
        {"node": "U1L2", "fy": -50, "case": "snow"},
    ]
    layout = Layout(plain_rack().vary({"rack.bays": [2500, 3000], "loads": loads}))
    expected = [[1200, 200], [800, 800 + 3000], [700, 1000]]
    assert file_weights(layout, fem.model.DEFAULT_CASE) == approx(np.array(expected))
    assert file_weights(layout, "snow").tolist() == [[0, 50], [0, 0], [0, 0]]


def test_what_lies_outside_the_frames_bracing_is_listed():
    """Two gates brace it from 400 to 2800, three to the top beam at 4000, and four to 5200."""

    def listed(keys):
        return [each.name for each in not_modelled(Layout(plain_rack().vary(keys)))]

    for height, outside in ((300, True), (500, False), (2700, False), (2900, True)):
        keys = {"cross_aisle.gates": 2, "rack.splices": [{"height": height, "joint": "sleeve"}]}
        assert listed(keys) == ["cross-aisle splice"] * outside
    for gates, node, above in ((2, "U1L2", False), (3, "U1L2.1", True), (4, "U1L2.1", False)):
        keys = {"cross_aisle.gates": gates, "rack.upright_height": 5200, "loads": [{"node": node, "fy": -1}]}
        assert listed(keys) == ["cross-aisle stability of the top"] * above


def test_first_yield_of_a_leaning_cantilever():
    """M = P φ L tan(u)/u, with u = L √(P/EI)."""
    u = 2000 * sqrt(5e4 / (E * 1.2e6))
    for keys, lean in (({}, 0.005), ({"imperfection.lean": -0.001}, 0.006)):
        found = sema(CANTILEVERS | {"rack.beam_load": 1e5} | keys)
        moment = 5e4 * lean * 2000 * np.tan(u) / u
        assert found.ratio("upright yield") == approx((5e4 / 540 + moment / 18000) / 330, rel=1e-4)
        assert found.ratio("sway") == approx(lean * (np.tan(u) / u - 1) * 50, rel=1e-3)
    lower = sema({"rack.levels": [1000, 4000]})["sway"]
    assert lower.inputs["u_limit"] == 80


def test_the_base_of_a_leaning_cantilever():
    """On a spring k, M = P φ L t/(1 − P L t/k), with t = tan(u)/u."""
    u = 2000 * sqrt(2e4 / (E * 1.2e6))
    lever = 2e4 * 2000 * np.tan(u) / u
    keys = CANTILEVERS | {"rack.base": "plate", "rack.beam_load": 4e4}
    assert sema(keys).ratio("base moment") == approx(0.005 * lever / (1 - lever / 1e8) / 1.5e6, rel=1e-3)
    assert "base moment" in sema(keys | {"design.bases.plate.moment": None}).unmade


def test_an_empty_braced_bay_lifts_under_the_lean_of_the_rest():
    """All is pinned, so the tie takes the whole side load, W φ, and pulls its foot up by h/b of that."""
    pinned = {
        "rack.connector": "pinned",
        "rack.base": "pinned",
        "rack.levels": [2000],
        "rack.bays": [2500] * 2,
    }
    keys = pinned | SPINE | {"design.bases.pinned.uplift": 600}
    found = sema(keys, occupancy="any")["base uplift"]
    lean = 0.005 + 5000 * 2000 / (E * 600) / 2500  # the loaded upright shortens, and tilts the braced bay
    assert found.ratio == approx(1e4 * lean * 2000 / 2500 / (0.65 * 600), rel=2e-3)
    assert (found.location, found.combination) == ("base of upright 1", "empty beside upright 1, sway +x")
    assert "base uplift" not in sema(keys)
    tall = check(plain_rack().vary(keys | {"rack.levels": [2000, 4000]}), rules="sema", occupancy="any")
    assert min(each.inputs["N"] for each in tall.listed("all") if each.name == "upright yield") >= 0
    anchored = sema(keys | {"joints.bolt": {"stiffness": 1e7}, "rack.uplift": "bolt"}, occupancy="any")
    assert anchored.ratio("base uplift") == approx(found.ratio, rel=1e-3)
    mirrored = sema(keys | {"rack.braces": [{"bay": 2, "section": "rod"}]}, occupancy="any")["base uplift"]
    assert (mirrored.location, mirrored.ratio) == ("base of upright 3", approx(found.ratio))


def test_a_base_that_yields_lets_a_cantilever_fall():
    """It holds M = P φ L tan(u)/u up to its capacity; elastic buckling would not notice."""

    def found(capacity):
        base = {"joints.plate": {"stiffness": 1e14, "capacity": capacity}, "rack.base": "plate"}
        rack = plain_rack().vary(CANTILEVERS | base | {"design.fem.imperfection": 0.005})
        designer = LimitStateDesigner(rack, "frame", "rules")
        return Evaluation(designer.stability.ratios(rack.beams.load, 0.005, designer.tested))

    u = 2000 * sqrt(5000 / (E * 1.2e6))
    moment = 5000 * 0.005 * 2000 * np.tan(u) / u
    assert found(1.02 * moment).passes and not found(0.98 * moment).passes


def test_sema_analyses_a_loose_rack_with_its_looseness_in_the_joints_alone():
    def working(keys):
        return SemaDesigner(plain_rack().vary({"joints.hook.looseness": 0.004} | keys), "frame").working

    assert working({}).lean == approx(0.005)
    assert working({"rack.left_connector": "sleeve"}).lean == approx(0.009)
    assert working({"design.sema.imperfection": 0.006}).lean == approx(0.005)
    assert working({"design.sema.imperfection": 0.003}).lean == approx(0.003)
    tall = working({"rack.levels": [1000, 2000, 4000]})
    filled = [each[0].tolist() for each, _ in tall.combinations.values()]
    assert filled[::2] == [[1, 1, 1], [0, 1, 1], [0, 0, 1]]
