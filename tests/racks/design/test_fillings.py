"""A rack that passes, passes however it is filled.

The references are brute force, statics, and frames that are loaded here and solved by `fem` directly.
"""

import pickle

import numpy as np
import pytest
from pytest import approx

import fem
import racks
from racks.design import capacity, check
from racks.design.filling import Filling
from racks.design.limit_state.pallet_places import PalletPlaces
from validation.fillings import KINDS, brute_force, random_rack, shortfalls

TESTED_BASE = [[0, 0.2e6], [20e3, 0.9e6], [60e3, 1.9e6], [120e3, 2.6e6]]


def by_name(found):
    return {each.name: each for each in found.listed("check")}


def leaning(rack, loads, lean, placement=0.0):
    """The response to beam loads, with a side load shared among all the beams."""
    frame = rack.unloaded()
    frame.add_beam_loads(loads)
    frame.add_side_loads(placement / rack.beams.present.size)
    frame.model.imperfection = fem.Imperfection(lean=lean)
    return frame, fem.analyse(frame.model)["default"]


def plain_rack(**changes):
    """Six bays and five levels, with no design data but the bases'."""
    document = {
        "units": "N-mm",
        "sections": {
            "U": {"E": 210000, "A": 640, "I": 950000},
            "B": {"E": 210000, "A": 620, "I": 1600000},
            "rod": {"E": 210000, "A": 200},
        },
        "joints": {"hook": {"stiffness": 90e6}, "plate": {"stiffness": 150e6}},
        "rack": {
            "bays": {"count": 6, "width": 2700},
            "levels": {"count": 5, "spacing": 1500},
            **{"upright": "U", "beam": "B", "connector": "hook", "base": "plate", "beam_load": 13000},
        },
        "design": {"bases": {"plate": {"axial": TESTED_BASE, "uplift": 8e3}}},
    }
    return racks.from_dict(document).vary(changes)


@pytest.mark.parametrize("kind", KINDS)
def test_the_search_is_within_one_percent_of_brute_force(kind):
    assert max(shortfalls(random_rack(kind, 0, 6)).values()) < 0.01


@pytest.mark.parametrize("kind", KINDS)
def test_a_capacity_passes_under_every_filling_and_is_stable_in_both_planes(kind):
    found = capacity(random_rack(kind, 1, 4))
    rack = found.assessment.rack
    assert found.beam_load and check(rack).passed
    assert 0.99 < max(brute_force(rack).values()) <= 1.001
    for plane in (rack, rack.cross_aisle):
        assert fem.buckle(plane.frame()).factors[0] > 1.4


def test_an_empty_beam_takes_its_load_off_the_uprights(small):
    found = check(small({"rack.bays.count": 3}))
    partly = [each for each in found.checks if each.name == "upright section" and each.filling]
    for each in partly:
        upright, storey = (int(word[-1]) for word in each.location.split(", "))
        beams = each.filling.down_aisle[max(upright - 2, 0) : upright, storey - 1 :].sum()
        factor = {"D2": 1.4, "D4": 1.4, "D6": 1.26, "D8": 1.0}[each.combination[:2]]
        assert each.inputs["N"] == approx(beams * factor * 10790 / 2, abs=0.06 * 10790)
    assert any(each.filling.down_aisle[:, 0].sum() < 3 for each in partly)


def test_pallets_on_one_side_of_every_beam_sway_a_low_rack_most(small):
    rack = small({"rack.pallets": 2, "design.connectors.hook.looseness": 0})
    found = check(rack)
    sway = by_name(found)["sway"]
    assert sway.combination.endswith("only pallet 1 of each beam")
    _, response = leaning(rack.vary({"rack.pallets": [0.25]}), 10790 / 2, found.basis.derived["imperfection"])
    assert sway.inputs["u"] == approx(np.abs(response.displacements[:, 0]).max(), rel=1e-6)


def test_a_foot_of_an_empty_braced_bay_pulls_on_the_floor():
    rack = plain_rack(
        **{
            "sections.U": {"E": 210000, "A": 950, "I": 2000000},
            "sections.Ux": {"E": 210000, "A": 950, "I": 900000},
            "sections.C": {"E": 210000, "A": 130},
            "joints.hook.stiffness": 60e6,
            "rack.bays.count": 10,
            "rack.levels": {"count": 7, "spacing": 1700},
            "rack.base": "pinned",
            "rack.beam_load": 12000,
            "rack.braces": [{"bay": 1, "section": "rod", "bracket_stiffness": 1e4}],
            "cross_aisle": {"width": 1050, "upright": "Ux", "brace": "C", "bracing": "D", "gate": 1175},
            "cross_aisle.first_brace": 150,
            "design.bases": {"pinned": {"uplift": 5000}},
        }
    )
    pulls = [each for each in check(rack).checks if each.name == "base uplift"]
    across = next(each for each in pulls if each.location == "cross-aisle frame")
    assert across.inputs["T"] == approx(1.26 * 250 * 11900 / 1050, rel=0.005)
    assert across.combination.endswith("empty rack")

    def pull(loaded):
        frame, response = leaning(rack, 1.26 * 12000 * loaded, 0.002, 1.26 * 500)
        return -response.reactions[frame.nodes[0, 0], 1]

    bay_1_empty = np.ones((10, 7))
    bay_1_empty[0] = 0
    assert pull(bay_1_empty) == approx(6434, rel=0.01)
    assert pulls[0].inputs["T"] == approx(pull(bay_1_empty), rel=1e-3) and not pulls[0].passed


def test_a_foot_that_pulls_needs_an_anchor(crosbie):
    rack = crosbie({"rack.bays.count": 1, "rack.levels.count": 2, "design.bases.plate.uplift": None})
    assert "base uplift" in {each.name for each in check(rack).not_checked}


def test_an_empty_frame_with_no_anchors_topples_under_the_placement_load(crosbie):
    rack = crosbie({"rack.bays.count": 1, "rack.levels.count": 1, "cross_aisle.uplift": True})
    found = check(rack.vary({"design.fem.protected": True, "rack.beam_load": 8000}))
    assert (found.governing.name, str(found.governing.filling)) == ("stability", "empty rack")
    assert any("mid-gate" in name for name in found.combinations)


def test_weight_that_holds_a_foot_down_is_not_factored_up():
    rack = random_rack("regular", 0, 4).vary({"cross_aisle.self_weight": True})
    assert "weight unfactored" in by_name(check(rack))["base uplift"].combination


def test_one_row_of_a_pair_is_loaded_alone():
    rack = random_rack("back to back", 0, 4).vary({"cross_aisle.back_to_back.joint": "rigid"})
    rows = by_name(check(rack))["row spacers"].filling.cross_aisle
    assert (rows[0] != rows[1]).any()


def test_loose_connectors_sway_most_with_the_lower_levels_all_but_empty(crosbie):
    keys = {"joints.hook.looseness": 0.008, "rack.beam_load": 10000, "design.fem.looseness_in": "joint"}
    rack = crosbie(keys | {"design.fem.protected": True, "cross_aisle": None})

    def sway(lower):
        return np.abs(leaning(rack, [lower, lower, 10000, 10000], 0.002)[1].displacements[:, 0]).max() / 31.5

    found = by_name(check(rack))["sway"]
    assert 2 * sway(10000) < sway(0) < found.ratio
    assert found.ratio == approx(max(map(sway, range(500, 1600, 100))), rel=0.005) and not found.passed
    assert found.ratio == approx(sway(100 * found.filling.percent), rel=1e-5)


@pytest.mark.parametrize(
    ("bays", "span", "levels", "storey", "load"),
    [(2, 1800, 3, 1500, 9000), (4, 2200, 6, 1300, 5000), (8, 2000, 5, 1500, 6200)],
)
def test_the_worst_light_load_is_found_though_empty_levels_lead_at_first(
    crosbie, bays, span, levels, storey, load
):
    keys = {"rack.bays": [span] * bays, "rack.levels": {"count": levels, "spacing": storey}}
    rack = crosbie(keys | {"joints.hook.looseness": 0.00528, "rack.beam_load": load, "cross_aisle": None})
    found = check(rack)
    lean = found.basis.derived["loose_imperfection"]

    def sway(light, lower):
        loads = np.where(np.arange(levels) < light, lower, load)
        return np.abs(leaning(rack, loads, lean)[1].displacements[:, 0]).max() / (levels * storey / 200)

    scanned = max(sway(light, load * percent / 100) for light in (1, 2, 3) for percent in range(60))
    assert by_name(found)["sway"].ratio == approx(scanned, rel=0.003)


def test_a_braced_rack_with_rigid_connectors_has_a_capacity_without_a_warning(recwarn):
    rack = random_rack("braced", 0, 4).vary({"rack.connector": "rigid", "design.connectors": {}})
    assert capacity(rack).bound > 0
    assert not [each for each in recwarn if each.category is RuntimeWarning]


def test_a_lightly_loaded_base_turns_and_the_rack_stands():
    rack, end_bay_empty = plain_rack(), np.ones((6, 5))
    end_bay_empty[0] = 0
    found = check(rack)
    lean, turn = found.basis.derived["imperfection"], by_name(found)["base rotation"]
    frame, held = leaning(rack, 1.26 * 13000 * end_bay_empty, lean, 1.26 * 500)
    assert abs(held.reactions[frame.nodes[0, 0], 2]) > 1.5 * TESTED_BASE[0][1]
    assert not found.failed and by_name(found)["base moment"].filling is None

    turning = rack.with_parts(joints={"plate": fem.Joint(axial=[[N, 150e6, M] for N, M in TESTED_BASE])})
    assert turn.combination.startswith("D6 pallets, sway +x")
    frame, turned = leaning(turning, 1.26 * 13000 * turn.filling.down_aisle[..., 0], lean, 1.26 * 500)
    assert turn.inputs["theta"] == approx(np.abs(turned.displacements[frame.nodes[:, 0], 2]).max(), rel=1e-4)
    assert check(rack.vary({"design.fem.base_rotation_limit": 0.9 * turn.inputs["theta"]})).failed


def test_a_rack_falls_if_it_cannot_stand_once_its_bases_turn():
    """With pinned connectors and no load, only the bases resist the placement load."""
    keys = {
        "rack.connector": "pinned",
        "rack.bays.count": 1,
        "rack.levels.count": 1,
        "design.fem.protected": True,
    }
    rack = plain_rack(**keys, **{"design.bases.plate.axial": [[0, 1e5], [5e3, 2e6], [1e5, 3e6]]})
    assert not check(rack, occupancy="rules").failed
    found = check(rack).governing
    assert found.name in ("stability", "base rotation") and str(found.filling) == "empty rack"
    assert found.ratio > 0.95 * 1.26 * 1000 * 1500 / (2 * 1e5)


def test_the_column_claims_only_the_rules_patterns(small):
    assert check(small(), method="column").basis.occupancy == "rules"
    assert check(small(), method="auto").basis.method == "frame"
    assert check(small(), method="auto", occupancy="rules").basis.method == "column"


def test_a_long_rack_repeats_its_fillings_and_loses_little(small):
    """Repeating one empty beam takes off at most one searched beam's share of the load."""
    rack = small({"rack.bays.count": 16, "rack.beam_load": 9000, "design.connectors.hook.looseness": 0})
    repeated = rack.vary({"design.fem.searched_beams": 16})
    assert PalletPlaces.down_aisle(repeated, 16).count == 16
    ratios = [{name: each.ratio for name, each in by_name(check(one)).items()} for one in (repeated, rack)]
    assert ratios[0] == approx(ratios[1], rel=1 / 16)


@pytest.mark.parametrize(
    ("levels", "words"),
    [
        (["000", "000"], "empty rack"),
        (["000", "111"], "level 1 empty"),
        (["011", "011"], "bay 1 empty"),
        (["110", "211"], "B3L1 empty"),
        (["000", "010"], "only B2L3 loaded"),
    ],
)
def test_a_filling_in_words(levels, words):
    places = np.array([list(map(int, level)) for level in levels], np.int8).T
    filling = Filling((1, 3), 3, places.tobytes())
    assert str(pickle.loads(pickle.dumps(filling))) == words
    assert filling.to_dict()["down_aisle"] == [" ".join(level).replace("2", "-") for level in levels]
    assert (filling.mirrored().down_aisle[..., 0] == places[::-1]).all()
