"""The FEM checks against hand calculation, and against frames that are loaded here as Crosbie loads his."""

from functools import partial

import numpy as np
import pytest
from pytest import approx

import fem
from racks import design
from racks.design import formulae
from racks.design.limit_state.combinations import is_symmetric

check = partial(design.check, occupancy="rules")


def left_out(assessment):
    return {item.name: item for item in assessment.not_checked}


def test_a_lean_gives_the_forces_of_equivalent_side_loads(small, worst):
    rack = small()
    found = check(rack)
    frame = rack.unloaded()
    frame.add_beam_loads(1.26 * 10790)
    placement = 2 * (500 - 250 * 150 / 3000) / 2 / 2  # twice Q at 3150, over two levels and two bays
    frame.add_side_loads(1.26 * (10790 * found.basis.derived["imperfection"] + placement))
    response = fem.analyse(frame.model)["default"]
    assert worst(found, "base moment", "D5").inputs["M"] == approx(
        np.abs(response.reactions[:, 2]).max(), rel=1e-3
    )
    assert worst(found, "connector moment", "D5").inputs["M"] == approx(
        np.abs(response.joint_moments[frame.beams]).max(), rel=1e-3
    )


def test_a_pattern_keeps_the_axial_load(small, worst):
    found = check(small())
    full, pattern = (worst(found, "upright buckling", case).inputs for case in ("D1", "D2"))
    assert pattern["N"] == approx(full["N"], rel=0.01) == approx(2 * 1.4 * 10790, rel=0.03)
    assert pattern["M_y"] > 1e5 > 1e3 > full["M_y"]


def test_the_planes_interact_as_in_section_6_4_9(crosbie):
    found = check(crosbie({"rack.bays.count": 2, "rack.levels.count": 2}))
    pairs = {(name[:2], name.partition(" with ")[2][:2]) for name in found.combinations if " with " in name}
    expected = {(down, f"X{cross}") for down in ("D1", "D2") for cross in "1234"}
    assert pairs == expected | {(f"D{down}", "X1") for down in "3456"}
    assert {name[:2] for name in found.combinations} >= {"D7", "D8", "X5", "X6"}


def test_cross_aisle_side_loads_add_their_couple_to_the_upright(crosbie):
    found = check(crosbie({"rack.bays.count": 2}))
    at_foot = {
        each.combination: each.inputs["N"]
        for each in found.listed("all")
        if (each.name, each.location) == ("upright buckling", "upright 2, storey 1")
    }
    couple = 2 * 0.0021909 * 1.4 * 10790 * 1575 * 10 / 900
    added = at_foot["D1 pallets with X2 pallets, sway +x"] - at_foot["D1 pallets with X1 pallets"]
    assert couple < added < 1.5 * couple  # Z bracing also tilts under load


def test_redistribution_goes_to_the_span(small, worst):
    plain = worst(check(small({"design.fem.redistribution": 0})), "connector moment").inputs["M"]
    found = check(small({"design.connectors.hook.moment": plain / 1.1}))
    assert worst(found, "connector moment").ratio == approx(1.1 / 1.15)
    moved = max(each.inputs["redistributed"] for each in found.listed("all") if each.name == "beam bending")
    assert moved == approx(plain - plain / 1.1)


def test_a_yielding_connector_is_checked_on_its_rotation(small, worst):
    law = {"stiffness": 35.21e6, "capacity": 6e5}
    brittle, ductile = (
        check(small({"joints.hook": law | more, "rack.beam_load": 9000})) for more in ({}, {"limit": 0.08})
    )
    assert worst(brittle, "connector rotation").inputs["theta_Rd"] == approx(1.15 * 6e5 / 35.21e6)
    assert worst(brittle, "connector rotation").ratio > 1 > worst(ductile, "connector rotation").ratio
    assert "connector moment" not in {each.name for each in ductile.checks} | left_out(ductile).keys()


def test_a_lone_pallet_adds_a_quarter_to_its_beam_only(small, worst):
    landed, plain = (
        check(small({"rack.pallets": 1, "design.fem.vertical_placement": share})) for share in (0.25, 0)
    )
    assert worst(landed, "beam bending", "D2").ratio == approx(
        1.25 * worst(plain, "beam bending", "D2").ratio
    )
    assert worst(landed, "upright buckling").ratio == worst(plain, "upright buckling").ratio


def test_a_base_is_not_checked_outside_its_tests(small, worst):
    found = check(small({"design.bases.plate": {"axial": [[2e4, 1e6], [2.8e4, 2e6]]}}))
    assert worst(found, "base axial range").ratio > 1
    assert "least tested load" in left_out(found)["base moment"].reason
    assert all(2e4 <= each.inputs["N"] <= 2.8e4 for each in found.listed("all") if each.name == "base moment")


def test_a_column_curve_is_not_used_outside_its_range(small, worst):
    long = {"rack.levels.spacing": 3100, "rack.beam_load": 2000}
    found = check(small(long))
    assert not found.passed and left_out(found)["upright buckling"].essential
    assert "upright buckling" not in {each.name for each in found.checks}
    standard = worst(
        check(small(long | {"design.uprights.SD25.buckling_curve": "b"})), "upright buckling"
    ).inputs
    assert standard["chi"] == approx(formulae.standard_reduction(0.49136 * 3100 / 1575, 0.34), rel=1e-4)
    short = worst(check(small({"rack.levels.spacing": 400})), "upright buckling").inputs
    assert short["chi"] == approx(np.polyval([-3.3243, 20.403, -46.927, 50.578, -26.488, 6.1355, 0.5], 0.28))


def test_an_upright_beside_a_tunnel_buckles_over_two_storeys(small):
    tunnel = {"rack.overrides": [{"bays": [1], "levels": [1], "remove": True}], "rack.levels.spacing": 1200}
    found = check(small(tunnel))
    slender = {
        each.location: each.inputs["slenderness"] for each in found.checks if each.name == "upright buckling"
    }
    assert slender["upright 1, storey 1"] == approx(2 * slender["upright 2, storey 1"])


def test_a_mirrored_rack_gives_the_same_ratios(small):
    one, other = (small({"rack.bays": bays}) for bays in ([1800, 3000], [3000, 1800]))
    assert not is_symmetric(one) and is_symmetric(small())
    first, second = ({each.name: each.ratio for each in check(rack).listed("check")} for rack in (one, other))
    assert first == approx(second, rel=1e-4)


def test_the_search_finds_the_worst_beam_to_leave_empty(small, worst):
    """A weak top storey makes the worst beam one that the usual patterns would miss."""
    rack = small(
        {"rack.bays": [2000, 3200], "rack.levels": [500, 1000, 3700], "design.fem.imperfection": 0.002}
    )
    greatest = 0.0
    for empty in np.ndindex(2, 3):
        for way in (1, -1):
            frame, loads = rack.unloaded(), np.full((2, 3), 1.4 * 10790)
            frame.add_side_loads(way * 0.002 * loads)
            frame.model.add_node_load(
                frame.nodes[empty[0] : empty[0] + 2, empty[1] + 1], fy=-loads[empty] / 2
            )
            loads[empty] = 0
            frame.add_beam_loads(loads)
            greatest = max(
                greatest, fem.analyse(frame.model)["default"].max_moment[frame.segments.member].max()
            )
    every = check(rack).listed("all")
    singles = [each for each in every if each.combination[:2] == "D4" and " and " not in each.combination]
    assert max(each.inputs["M_y"] for each in singles if each.name == "upright section") == approx(
        greatest, rel=2e-3
    )


def test_a_braced_rack_has_chequered_patterns_and_no_looseness(small, worst):
    found = check(small({"rack.braces": [{"bay": 1, "section": "channel"}], "rack.bays.count": 3}))
    assert any("chequered" in name for name in found.combinations)
    assert found.basis.derived["looseness"] == 0
    assert worst(found, "spine bracing").inputs["chi"] == 1


@pytest.mark.parametrize("method", ["frame", "column"])
def test_a_collapse_is_a_failure_with_its_reason(small, method):
    rack = small({"rack.beam_load": 40000})
    factor = fem.buckle(rack.frame()).factors[0] / 1.4
    found = check(rack, method=method)
    collapse = next(
        each for each in found.checks if each.name == "stability" and each.combination == "D1 pallets"
    )
    assert found.failed and "critical" in collapse.reason
    assert collapse.ratio == approx(1 / factor, rel=0.03)


def test_a_mechanism_is_a_failure(small):
    found = check(small({"rack.base": "pinned", "rack.connector": "pinned"}))
    assert (found.governing.name, found.governing.ratio) == ("stability", 999) and found.governing.reason


def test_the_files_own_loads_are_used_or_reported(small, worst):
    loads = [{"node": "U2L2", "fy": -5000}, {"node": "U1L2", "fx": 900, "case": "wind"}]
    plain, found = check(small()), check(small({"loads": loads}))
    added = (
        worst(found, "upright buckling", "D1").inputs["N"]
        - worst(plain, "upright buckling", "D1").inputs["N"]
    )
    assert added == approx(1.4 * 5000, rel=0.01)
    assert "load case wind" in left_out(found)
    assert worst(
        check(small({"loads": loads, "design.cases.wind": 1.5})), "base moment"
    ).combination.endswith("wind")


def test_rules_are_data(small, worst):
    own = {"name": "House rules", "load_factor": 1.5, "imperfection": "1/200", "deflection_limit": "1/400"}
    found, plain = check(small({"design.fem": own})), check(small())
    assert found.basis.title.startswith("House rules") and "historical" in found.basis.statement
    assert found.basis.changed == {"load_factor": 1.5, "imperfection": 0.005, "deflection_limit": 0.0025}
    assert worst(found, "beam shear", "D1").ratio == approx(
        worst(plain, "beam shear", "D1").ratio * 1.5 / 1.4, rel=1e-3
    )
    assert worst(found, "beam deflection").inputs["delta_limit"] == approx(2650 / 400)


def test_a_cross_aisle_base_that_bends_is_said_to_be_unchecked(crosbie):
    rack = crosbie({"rack.bays.count": 1, "rack.levels.count": 1})
    assert "cross-aisle base moment" not in left_out(check(rack))
    assert "cross-aisle base moment" in left_out(check(rack.vary({"cross_aisle.base": "plate"})))


def test_placement_as_a_point_load(small):
    found = check(small({"design.fem.placement": "point", "rack.levels.count": 3}))
    assert {name for name in found.combinations if name[:2] == "D5"} == {
        f"D5 pallets, sway {way}x, placement at level {level}" for level in (1, 3) for way in "+-"
    }
