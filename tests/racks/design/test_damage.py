import pickle

import numpy as np
import pytest

import fem
import racks
from racks.design import beam_moves, capacity, check, combination_frame, floor_loads, rerate

SMALL = {"rack.bays.count": 3, "rack.levels": [1500, 3000], "rack.upright_height": 3600}
SMALL |= {"cross_aisle.upright_height": 3600, "rack.beam_load": "1400 kg"}
QUICK = {"occupancy": "rules"}


@pytest.fixture
def damaged(examples):
    return lambda *damage, **changes: racks.load(
        examples / "damaged_rack.toml", SMALL | {"damage": list(damage)} | changes
    )


def greatest(found, name, place=""):
    return max((each for each in found.checks if each.name == name and place in each.location), key=ratio_of)


def ratio_of(each):
    return each.ratio


def test_a_weakened_length_divides_the_resistances_of_its_own_storey(damaged):
    weak = {"upright": 2, "from": 200, "to": 220, "strength": 0.8}
    sound, found = check(damaged()), check(damaged(weak))
    for place, share in (
        ("upright 2, storey 1", 0.8),
        ("upright 2, storey 2", 1),
        ("upright 3, storey 1", 1),
    ):
        expected = greatest(sound, "upright buckling", place).ratio / share
        assert greatest(found, "upright buckling", place).ratio == pytest.approx(expected, rel=0.02)


@pytest.mark.parametrize(("plane", "moment"), [("down_aisle", "M_y"), ("cross_aisle", "M_z")])
@pytest.mark.parametrize("bow", [25, -25])
def test_a_bow_bends_its_upright_by_at_least_a_third_of_its_force_times_its_size(damaged, plane, moment, bow):
    """With both ends clamped, a half-sine bow e takes N·e (1 - 2/π) midway, and 2 N·e/π at its ends."""
    entry = {"upright": 2, "plane": plane, "from": 200, "to": 1200, "bow": bow}
    found = check(damaged(entry), **QUICK)
    worst = greatest(found, "upright buckling", "upright 2, storey 1")
    assert worst.inputs[moment] > worst.inputs["N"] * abs(bow) / 3
    assert worst.ratio > greatest(found, "upright buckling", "upright 3, storey 1").ratio


def test_a_damaged_end_frame_carries_its_own_load_and_not_that_of_the_others(damaged):
    bow = {"plane": "cross_aisle", "from": 200, "to": 1200, "bow": 40}
    end, inner = (
        greatest(check(damaged(bow | {"upright": at}), **QUICK), "upright section", f"upright {at}").inputs
        for at in (1, 2)
    )
    assert 0.4 < end["M_z"] / inner["M_z"] < 0.65


def test_a_missing_diagonal_doubles_the_unbraced_length_of_its_frame_alone(damaged):
    found = check(damaged({"upright": 2, "brace": "D2", "missing": True}), **QUICK)
    gates = [
        greatest(found, "upright elastic buckling", f"upright {at}, storey 1").inputs["gate"] for at in (2, 3)
    ]
    assert gates == pytest.approx([2400, 1200])


def test_a_bent_brace_is_checked_with_its_bow(damaged):
    straight, bent = (
        greatest(
            check(damaged({"upright": 2, "brace": "D1", "bow": bow}), **QUICK), "bracing", "F1D1 at upright 2"
        )
        for bow in (0, 30)
    )
    assert bent.ratio > bent.inputs["N"] * 30 / bent.inputs["M_Rd"] and bent.ratio > straight.ratio


def test_a_bent_brace_whose_modulus_is_not_given_cannot_pass(damaged):
    rack = damaged(
        {"upright": 2, "brace": "D1", "bow": 10}, **{"design.braces.brace.effective_modulus": None}
    )
    assert not check(rack, **QUICK).passed


@pytest.mark.parametrize(("bow", "gate"), [(17, 1200), (19, 2400), (300, 2400)])
def test_a_brace_that_is_bent_by_over_twice_its_radius_does_not_hold_its_upright(damaged, bow, gate):
    found = check(damaged({"upright": 2, "brace": "D2", "bow": bow}), **QUICK)
    assert greatest(found, "upright elastic buckling", "upright 2, storey 1").inputs["gate"] == gate


def test_a_typed_torsional_load_falls_with_a_missing_brace_though_no_gate_is_given_for_it(damaged):
    changes = {"design.uprights.post.valid_gate": None}
    found = check(damaged({"upright": 2, "brace": "D2", "missing": True}, **changes), **QUICK)
    critical = greatest(found, "upright elastic buckling", "upright 2, storey 1").inputs["N_cr"]
    assert critical == pytest.approx(300e3 / 2**2)


def test_a_rack_whose_bases_are_too_weak_gains_nothing_by_losing_its_anchors(damaged):
    changes = {"rack.bays.count": 1, "design.fem.protected": True, "design.bases.plate.moment": "0.7 kN*m"}
    rack = damaged(*({"upright": at, "anchor": "missing"} for at in (1, 2)), **changes)
    found, sound = check(rack, **QUICK), check(rack.repaired(), **QUICK)
    assert found.failed and found.governing.ratio == sound.governing.ratio
    assert found.governing.location.endswith("without the damage")
    assert combination_frame(found, "base moment").rack.contents.damage == []
    most = capacity(rack.repaired(), **QUICK).beam_load
    assert capacity(rack, **QUICK).beam_load == pytest.approx(most, rel=5e-4) and most > 0


def test_a_check_is_drawn_on_the_frame_that_it_was_made_on(damaged):
    slight, bad = ({"upright": at, "brace": "D1", "bow": bow} for at, bow in ((1, 1), (3, 15)))
    found = check(damaged(slight, bad), **QUICK)
    worst, (model, case, _) = greatest(found, "bracing"), combination_frame(found, "bracing")
    assert worst.location == "brace F1D1 at upright 3" and case.endswith("frame at upright 3")
    force = fem.analyse(model, cases=case)[case].end_forces[list(model.member_names).index("F1D1"), 0]
    assert abs(force) == pytest.approx(worst.inputs["N"], rel=0.01)


def test_a_weakened_shape_keeps_its_weight(examples):
    weak = {"upright": 2, "from": 0, "to": 20, "strength": 0.5}
    sections = racks.load(examples / "north_american_rack.toml", {"damage": [weak]}).frame().sections
    assert sections["column damaged"].mass == sections["column"].mass > 0


def test_a_missing_anchor_never_passes_in_full(damaged):
    found = check(damaged({"upright": 2, "anchor": "missing"}, **{"design.fem.protected": True}), **QUICK)
    assert "sliding" in [each.name for each in found.not_checked]


@pytest.mark.parametrize(("upright", "essential"), [(1, True), (2, True), (3, False)])
def test_friction_is_not_trusted_beside_spine_bracing(damaged, upright, essential):
    rack = damaged(
        {"upright": upright, "anchor": "missing"}, **{"rack.braces": [{"bay": 1, "section": "brace"}]}
    )
    assert [each.essential for each in check(rack, **QUICK).not_checked if each.name == "sliding"] == [
        essential
    ]


@pytest.mark.parametrize(("plane", "name"), [("down_aisle", "sway"), ("cross_aisle", "cross-aisle sway")])
def test_a_measured_lean_acts_as_the_lean_of_an_imperfection_does(damaged, plane, name):
    found = check(damaged({"plane": plane, "lean": "-1/120"}))
    expected = check(damaged(**{"imperfection.lean": "-1/120"}))
    assert greatest(found, name).ratio == pytest.approx(greatest(expected, name).ratio, rel=2e-3)


@pytest.mark.parametrize("options", [{"rules": "sema"}, {"method": "column"}])
def test_methods_that_cannot_see_damage_refuse_it(damaged, options):
    with pytest.raises(fem.InputError, match="damage"):
        check(damaged({"upright": 2, "from": 0, "to": 500, "strength": 0.5}), **options)


def test_the_bays_to_unload_give_a_pass_and_none_can_be_spared(damaged):
    rack = damaged({"upright": 3, "from": 0, "to": 500, "strength": 0.3}, **{"rack.bays.count": 4})
    found = rerate(rack, **QUICK)
    assert found.sound.passed and found.damaged.failed and set(found.unload) <= {2, 3}
    assert found.capacity.beam_load < rack.entry.beam_load < found.sound_capacity.beam_load

    def passes(bays):
        return check(
            rack.vary({"rack.overrides": [{"bays": bays, "beam_load": 0}] if bays else []}), **QUICK
        ).passed

    assert passes(list(found.unload))
    assert not any(passes([bay for bay in found.unload if bay != spared]) for spared in found.unload)
    assert pickle.loads(pickle.dumps(found)).advice == found.advice
    assert np.isfinite(found.damaged.utilisation("cross_aisle")).any()


@pytest.mark.filterwarnings("ignore:.*storey heights")
def test_each_level_passes_at_every_step_of_its_range_and_fails_at_the_next(damaged):
    """Against the rack with its levels typed."""
    rack = damaged(**{"rack.bays.count": 2, "design.uprights.post.effective_area": 200})
    found = beam_moves(rack, step="250 mm", workers=1, **QUICK)

    def passes(row, height):
        levels = np.where(np.arange(2) == row, height, rack.levels)
        typed = check(rack.vary({"rack.levels": levels}), **QUICK)
        return typed.passed and len(typed.not_checked) <= len(found.assessment.not_checked)

    checks_stop = 0
    for row, each in enumerate(found.levels):
        assert all(passes(row, height) for height in np.arange(each.lowest, each.highest + 1, 250))
        for reach, beyond in ((each.down, each.lowest - 250), (each.up, each.highest + 250)):
            if not reach.limit.startswith("the "):
                checks_stop += 1
                assert not passes(row, beyond)
    assert checks_stop and found.levels[1].highest <= 3600


def test_a_torsional_load_that_names_no_length_holds_for_no_longer_storey_than_the_present(damaged):
    def highest(length):
        post = {"torsional_buckling_load": 70e3, "valid_length": length}
        changes = {f"design.uprights.post.{key}": value for key, value in post.items()}
        found = beam_moves(damaged(**changes | {"rack.bays.count": 2}), step=300, workers=1, **QUICK)
        return found.levels[0].highest

    assert highest(None) == highest(1500) < highest(2400)


def test_a_rack_that_fails_is_given_no_range(cli, examples):
    run = cli("moves", examples / "damaged_rack.toml", "--occupancy", "rules", "--json")
    assert run.status == 1 and run.json["levels"] == []


def test_the_floor_under_a_leaning_frame_takes_its_overturning(damaged):
    """Each post's load P at height h adds 2 P h lean / width to the foot that it leans towards."""
    rack = damaged({"upright": 2, "plane": "cross_aisle", "lean": 0.02}, **{"rack.bays.count": 2})
    most, sound = (
        {
            each.foot: each.vertical
            for each in floor_loads(one, each_foot=True).rows
            if (each.state, each.extreme) == ("service", "greatest vertical")
        }
        for one in (rack, rack.repaired())
    )
    added = 2 * rack.entry.beam_load * 4500 * 0.02 / 1000
    assert most["frame foot 2 at upright 2"] - sound["frame foot 2"] == pytest.approx(added, rel=0.05)
    assert most["frame foot 2"] < 0.7 * most["upright 2"]


def test_a_connector_in_a_weakened_length_is_weakened_too(damaged):
    weak = {"upright": 2, "plane": "cross_aisle", "from": 1400, "to": 1600, "strength": 0.5}
    sound, found = (check(rack, **QUICK) for rack in (damaged(), damaged(weak)))
    for place, share in (("bay 1, level 1, right", 0.5), ("bay 1, level 2, right", 1)):
        expected = greatest(sound, "connector shear", place).ratio / share
        assert greatest(found, "connector shear", place).ratio == pytest.approx(expected, rel=0.02)
