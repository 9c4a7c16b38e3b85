"""The earthquake combinations, against statics by hand and against the modal combination itself."""

import pickle

import numpy as np
import pytest
from pytest import approx

import fem
import racks
from racks.design import capacity, check, floor_loads
from racks.design.checking import combination_models

pytestmark = pytest.mark.filterwarnings("ignore::fem.InputWarning")

SA, LOAD, HEIGHT, WIDTH, CENTRE = 0.4, 8000.0, 2000.0, 1000.0, 600.0
STEEL = {"yield_stress": 355, "effective_area": 500, "effective_modulus": 4e4}
TIES = {"rack.braces": [{"bay": 1, "section": "tie"}], "rack.connector": "pinned"}


def one_level(changes=None):
    """Two stiff bays on pinned feet, plumb and weightless, under a flat spectrum."""
    strut = STEEL | {"least_radius": 15, "buckling_curve": "c"}
    document = {
        "units": "N-mm",
        "sections": {
            "post": {"E": 2e5, "A": 5e4, "I": 1e9},
            "beam": {"E": 2e5, "A": 5e4, "I": 1e10},
            "tie": {"E": 2e5, "A": 500},
        },
        "joints": {"hook": {"stiffness": 5e7}},
        "rack": {"bays": [2700, 2700], "levels": [HEIGHT], "upright": "post", "beam": "beam"}
        | {"connector": "hook", "base": "pinned", "beam_load": LOAD},
        "cross_aisle": {"width": WIDTH, "upright": "post", "bracing": "Z", "brace": "tie", "gate": HEIGHT},
        "spectrum": {"points": [[0, SA], [50, SA]]},
        "seismic": {"behaviour_factor": 1, "mass_factor": 1, "centre_of_gravity": CENTRE, "other_plane": 0}
        | {"friction": 0.5, "drift_limit": 0.1},
        "design": {
            "occupancy": "rules",
            "fem": {"imperfection": 0, "cross_imperfection": 0, "protected": True},
            "uprights": {"post": STEEL | {"buckling_curve": "b", "cross_modulus": 2e4}},
            "beams": {"beam": {"yield_stress": 355, "effective_modulus": 3e4, "minor_modulus": 1e4}},
            "braces": {"tie": strut},
            "connectors": {"hook": {"moment": 1e7}},
            "bases": {"pinned": {"uplift": 1e5}},
        },
    }
    return racks.from_dict(document).vary(changes or {})


def inputs(found, name, plane=""):
    every = (each for each in found.listed("all") if each.combination.startswith(plane))
    return next(each for each in every if each.name == name).inputs


@pytest.fixture
def example(examples):
    small = {"rack.bays.count": 2, "design.occupancy": "rules"}
    return lambda changes=None: racks.load(examples / "seismic_rack.toml", small | (changes or {}))


@pytest.mark.parametrize("q", [1, 3])
def test_connectors_take_the_reduced_inertia_and_the_whole_p_delta(q):
    """Four springs hold one sway: k = 4c/h² - W/h, and the design displacement is the elastic one."""
    found, weight = check(one_level({"seismic.behaviour_factor": q})), 2 * LOAD
    sway = SA * weight / (4 * 5e7 / HEIGHT**2 - weight / HEIGHT)
    moment = (SA * weight * HEIGHT / q + weight * sway) / 4
    assert inputs(found, "seismic connector moment")["M"] == approx(moment, rel=2e-3)
    assert inputs(found, "seismic drift")["drift"] == approx(sway / HEIGHT, rel=2e-3)


@pytest.mark.parametrize(("factor", "holding"), [(1, None), (0.7, None), (0.7, 1), (1, 0.9)])
def test_a_foot_lifts_by_the_moment_about_the_other(factor, holding):
    found = check(one_level({"seismic.mass_factor": factor, "seismic.holding_factor": holding}))
    pull = factor * SA * 2 * LOAD * (HEIGHT + CENTRE) / WIDTH - (holding or factor) * LOAD
    assert inputs(found, "seismic base uplift")["T"] == approx(pull, rel=3e-3)
    shear = factor * SA * 2 * LOAD
    assert inputs(found, "seismic bracing")["N"] == approx(shear * np.hypot(HEIGHT, WIDTH) / WIDTH, rel=5e-3)


def test_a_low_centre_of_gravity_overturns_by_its_own_height():
    found = check(one_level({"seismic.centre_of_gravity": 50}))
    assert inputs(found, "seismic base uplift")["T"] == approx(SA * 2 * LOAD * 2.05 - LOAD, rel=5e-3)


def test_both_planes_add_up_at_a_braced_foot():
    alone, both = (check(one_level(TIES | {"seismic.other_plane": share})) for share in (0, 0.3))
    more = 0.3 * SA * 2 * LOAD * HEIGHT / 2700
    for name, symbol in (("seismic base uplift", "T"), ("seismic upright buckling", "N")):
        assert inputs(both, name, "SX")[symbol] - inputs(alone, name, "SX")[symbol] == approx(more, rel=0.02)


def test_each_tie_takes_the_whole_shear_and_one_alone_fails():
    found = check(one_level(TIES))
    forces = [each.inputs["N"] for each in found.checks if each.name == "seismic spine bracing"]
    assert forces == approx([SA * 2 * LOAD * np.hypot(HEIGHT, 2700) / 2700] * 2, rel=5e-3)
    for pattern in ("rising", "falling"):
        one = {
            "rack.braces": [{"bay": 1, "section": "tie", "pattern": pattern}],
            "joints.hook.stiffness": 2e7,
        }
        assert inputs(check(one_level(one)), "seismic drift")["drift"] > 0.2


def test_looseness_adds_its_play_to_the_drift_under_either_occupancy():
    tight = inputs(check(one_level()), "seismic drift")["drift"]
    loose = one_level({"joints.hook.looseness": 0.01, "design.fem.imperfection": None})
    for occupancy in ("any", "rules"):
        assert inputs(check(loose, occupancy=occupancy), "seismic drift")["drift"] > tight + 0.01


def test_a_joint_that_can_break_must_reach_the_design_displacement():
    changes = {"joints.hook.capacity": 5e6, "joints.hook.limit": 0.05, "seismic.behaviour_factor": 4}
    found = check(one_level(changes))
    turn = inputs(found, "seismic connector rotation")["theta"]
    assert turn == approx(inputs(found, "seismic drift")["drift"], rel=5e-3) and found.failed


@pytest.mark.parametrize(
    ("changes", "options", "name"),
    [
        ({"design.bases": {}}, {}, "seismic base uplift"),
        ({"design.braces": {}}, {}, "seismic bracing"),
        ({"spectrum": None}, {}, "earthquake"),
        ({"seismic": None}, {}, "earthquake"),
        ({}, {"rules": "sema"}, "earthquake"),
    ],
)
def test_a_rack_cannot_pass_while_the_earthquake_or_its_load_path_is_unchecked(changes, options, name):
    found = check(one_level(changes), **options)
    assert not found.passed
    assert name in [each.name for each in found.not_checked if each.essential]


def test_a_rack_that_rests_on_the_floor_overturns():
    assert check(one_level()).passed
    found = check(one_level({"rack.uplift": True}))
    fallen = [each for each in found.listed("all") if each.name == "stability" and not each.passed]
    assert any(each.combination.startswith("SX1") for each in fallen)


def test_pallets_that_would_slide_or_tip_are_flagged():
    def flags(changes):
        return " ".join(
            each.reason for each in check(one_level(changes)).not_checked if "pallet" in each.name
        )

    assert not flags({})
    assert "0.40 g across the aisle, and a friction of 0.3" in flags({"seismic.friction": 0.3})
    assert "0.40 g down the aisle" in flags({"seismic.friction": 0.3, "seismic.behaviour_factor": 4})
    assert "would tip" in flags({"seismic.centre_of_gravity": 1300})


def test_a_load_of_the_file_has_mass_in_both_planes():
    rack = one_level({"loads": [{"node": "U2L1", "fy": -5000}]})
    assert fem.spectrum(rack.seismic_frame()).base_shear == approx(SA * (2 * LOAD + 5000), rel=1e-4)
    assert fem.spectrum(rack.cross_aisle.seismic_frame()).base_shear == approx(2 * SA * 13000, rel=0.01)
    assert inputs(check(rack), "seismic bracing")["N"] == approx(2 * SA * 13000 * 5**0.5, rel=0.01)


def test_the_patterns_reach_the_peaks_of_the_modal_combination(example):
    """On a tall linear rack, whose higher modes matter. The spectrum's steel is not lumped."""
    changes = {"rack.levels": {"count": 6, "spacing": 1400}, "joints.hook": {"stiffness": 1e8}}
    changes |= {"joints.plate": {"stiffness": 1.5e8}, "seismic.behaviour_factor": 1, "rack.pallet_load": 5000}
    rack = example(changes | {"design.fem.imperfection": 0, "design.connectors.hook.moment": 3e6})
    found = check(rack)
    peaks = fem.spectrum(rack.seismic_frame())
    every = [each for each in found.listed("all") if each.combination[:3] == "SD1"]
    moments = peaks.member_forces[:, 2]
    for storey in range(1, 7):
        place = f"upright 2, storey {storey}"
        rows = [each for each in every if each.location == place]
        most = max(each.inputs["M_y"] for each in rows if each.name == "seismic upright section")
        assert most == approx(moments[peaks.model.member_names.index(f"U2S{storey}")], rel=0.025)


def test_the_single_column_leaves_the_earthquake_to_the_full_frames(example):
    linear = example({"joints": {"hook": {"stiffness": 1e8}, "plate": {"stiffness": 1.5e8}}})
    frame, column = (check(linear, method=method) for method in ("frame", "column"))
    seismic = [
        {each.name: each.ratio for each in found.checks if "seismic" in each.name}
        for found in (frame, column)
    ]
    assert seismic[1] == approx(seismic[0])


@pytest.mark.parametrize("rules", ["fem", "aisi"])
def test_a_capacity_is_the_load_at_which_a_seismic_check_is_reached(example, rules):
    rack = example({"rack.levels": [1500, 3000], "spectrum.ag": 0.2})
    found = capacity(rack, rules=rules)
    assert found.limit.name.startswith("seismic")
    assert not check(rack.with_loads(found.bound), rules=rules).failed
    assert check(rack.with_loads(1.01 * found.bound), rules=rules).failed


def test_a_combination_has_its_frame_its_reactions_and_its_filling():
    rack = one_level({"rack.levels": [1000, HEIGHT], "cross_aisle.gate": 1000})
    found = pickle.loads(pickle.dumps(check(rack)))
    ((model, load),) = combination_models(found, "SX2 earthquake, top level only, sway +x").values()
    assert fem.analyse(model, cases=load)[load].reactions[:, 0].sum() == approx(-SA * 2 * LOAD, rel=1e-3)
    top = next(each for each in found.listed("all") if each.combination.startswith("SD2"))
    assert top.filling.to_dict()["down_aisle"] == ["0 0", "1 1"]
    least = min(row.vertical for row in floor_loads(rack).rows if row.state == "seismic")
    assert least == approx(-inputs(found, "seismic base uplift")["T"])


@pytest.mark.parametrize(
    ("changes", "place"),
    [
        ({"seismic.behaviour_factor": None}, "seismic.behaviour_factor"),
        ({"seismic.behaviour_factor": {"down_aisle": 2}}, "seismic.behaviour_factor.cross_aisle"),
        ({"seismic.mass_factor": None}, "seismic.mass_factor"),
        ({"seismic.centre_of_gravity": None}, "seismic.centre_of_gravity"),
        ({"seismic.drift_limit": 5}, "seismic.drift_limit"),
        ({"spectrum.behaviour_factor": 2}, "spectrum.behaviour_factor"),
    ],
)
def test_the_factors_have_no_default(changes, place):
    with pytest.raises(fem.InputError, match=place):
        one_level(changes)


def test_a_braced_foot_pulls_most_with_no_pallets_beside_it():
    rack = one_level(TIES | {"rack.bays": [2700] * 4})
    pulls = [
        inputs(check(rack, occupancy=each), "seismic base uplift", "SD")["T"] for each in ("rules", "any")
    ]
    overturning = SA * LOAD * HEIGHT / 2700
    assert pulls == approx([4 * overturning - LOAD / 2, 3 * overturning], rel=0.01)


@pytest.mark.parametrize(
    ("changes", "name"),
    [
        ({"spectrum.points": [[0, SA], [0.5, SA]]}, "seismic spectrum"),
        ({"seismic.drift_limit": None}, "seismic drift"),
        ({"cross_aisle": None}, "cross-aisle earthquake"),
        (
            {"loads": [{"node": "U2L1", "fy": -10, "case": "live"}], "design.cases": {"live": 1.5}}
            | {"combinations": {"both": {"default": 1, "live": 1}}},
            "load case live in an earthquake",
        ),
    ],
)
def test_what_the_earthquake_leaves_out_is_a_check_not_made(changes, name):
    assert name in [each.name for each in check(one_level(changes), occupancy="rules").not_checked]


def test_any_filling_covers_a_tall_rack_whose_top_is_empty(example):
    """Past the spectrum's plateau the stiffer rack is shaken so much harder that it lifts and shears more."""
    tall = {"rack.levels": {"count": 4, "spacing": 2200}, "rack.bays.count": 2, "spectrum.type": 2}
    rack = example(tall | {"seismic.mass_factor": 1, "spectrum.ag": 0.15, "rack.pallet_load": 5000})

    def ratios(rack, occupancy):
        return {each.name: each.ratio for each in check(rack, occupancy=occupancy).listed("check")}

    every, full = ratios(rack, "any"), ratios(rack, "rules")
    low = ratios(rack.with_loads(rack.beams.load * [1, 1, 0, 0]), "rules")
    for name in ("seismic bracing", "seismic base uplift", "seismic base rotation"):
        assert full[name] < 0.97 * low[name] < every[name]


def test_a_frame_that_ends_lower_has_its_own_top_level():
    attic = [{"levels": [2], "bays": [1], "beam_load": 10}, {"levels": [2], "bays": [2, 3], "remove": True}]
    changes = {"rack.bays": [2700] * 3, "rack.levels": [HEIGHT, 2 * HEIGHT], "rack.overrides": attic}
    found = check(one_level(changes | {"seismic.mass_factor": {"full": 0.5, "top_only": 1}}))
    pull = SA * 2 * LOAD * (HEIGHT + CENTRE) / WIDTH - LOAD
    assert inputs(found, "seismic base uplift")["T"] == approx(pull, rel=5e-3)


def test_a_pallet_that_leans_on_a_beam_adds_to_its_shear():
    found = check(one_level({"rack.bays": [2700], "design.connectors.hook.shear": 1e4}))
    shear = LOAD / 2 + SA * LOAD * CENTRE / WIDTH
    assert inputs(found, "seismic connector shear", "SX")["V"] == approx(shear, rel=2e-3)


def test_the_floor_takes_the_other_plane_both_ways_at_every_foot():
    """The middle upright's force does not change as the rack sways down the aisle."""
    rows = floor_loads(one_level({"seismic.other_plane": 0.3})).rows
    middle = {row.extreme: row for row in rows if (row.state, row.foot) == ("seismic", "upright 2")}
    swing = 0.3 * SA * 2 * LOAD * (HEIGHT + CENTRE) / WIDTH
    assert middle["greatest vertical"].vertical == approx(LOAD + swing, rel=0.01)
    assert middle["least vertical"].vertical == approx(LOAD - swing, rel=0.03)
    assert middle["least vertical"].cross_aisle_shear == approx(0.3 * SA * 2 * LOAD, rel=0.02)


def test_an_end_frame_takes_the_other_plane_of_the_whole_run():
    """Half the load, with the pull of the braced bay that holds them all."""
    found = check(one_level(TIES | {"seismic.other_plane": 0.3, "seismic.centre_of_gravity": 0}))
    pull = SA * LOAD * HEIGHT / WIDTH - LOAD / 2 + 0.3 * SA * 2 * LOAD * HEIGHT / 2700
    assert inputs(found, "seismic base uplift", "SX3")["T"] == approx(pull, rel=0.01)


def test_a_cross_that_gravity_leaves_slack_still_holds_its_frame_up(example):
    """With both ties of every cross slack the loaded frame would topple, yet one of each catches it."""
    tied = {"cross_aisle.bracing": "X", "cross_aisle.kind": "tension", "rack.pallet_load": [7000, 7000, 0]}
    model = example(tied).cross_aisle.seismic_frame()
    unloaded = fem.vibrate(model).periods[0]
    assert fem.vibrate(model, case="default").periods[0] == approx(unloaded, rel=0.01)
    assert fem.spectrum(model).periods[0] == approx(unloaded, rel=0.01)


def test_the_drift_of_a_rack_that_can_rock_is_qualified():
    anchored = {"joints.anchor": {"stiffness": 1e4}, "rack.uplift": "anchor"}
    said = [any("rocking" in note for note in check(one_level(each)).notes) for each in ({}, anchored)]
    assert said == [False, True]
