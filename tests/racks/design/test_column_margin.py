"""The rule of thumb, in `compare` and in a design by the single column. The full frame is the reference."""

import numpy as np
import pytest
from pytest import approx

import racks
from racks.design import capacity, check
from racks.design.limit_state.designer import LimitStateDesigner
from racks.design.search.capacity import find_capacity
from racks.methods.rule_of_thumb import rule_of_thumb
from racks.studies.accuracy.designed import draw_designed

CROSSED = {"cross_aisle.bracing": "X", "cross_aisle.shear_stiffness": None, "cross_aisle.tested_width": None}


@pytest.mark.parametrize(
    ("changes", "margin", "reason"),
    [
        ({}, 0.06, ""),
        ({"joints.hook.looseness": 0.004}, 0.06, ""),
        (CROSSED | {"cross_aisle.kind": "tension"}, 0.06, ""),
        ({"rack.bays.count": 4}, 0.12, ""),
        ({"rack.splices": [{"height": 4000, "joint": "plate"}]}, 0.12, ""),
        ({"rack.bays.count": 2}, None, "fewer than 3 bays"),
        ({"rack.levels.count": 9}, None, "more than 8 levels"),
        ({"rack.connector": "rigid"}, None, "kh/EI"),
        ({"joints.hook.capacity": 1e6, "joints.hook.looseness": 0.004}, None, "linear joints"),
        (CROSSED, None, "X bracing"),
    ],
)
def test_the_rule_gives_a_margin_or_a_reason(crosbie, changes, margin, reason):
    rule = rule_of_thumb(crosbie(changes))
    assert rule.margin == margin and reason in str(rule)


def test_compare_gives_the_rule(small):
    rule = racks.compare(small({"rack.bays.count": 3})).to_dict()["rule_of_thumb"]
    assert rule == {"applies": True, "margin": 0.12, "reasons": []}


def test_the_margin_comes_off_the_capacity_and_turns_a_narrow_pass(crosbie):
    rack, shape = crosbie(), np.ones((6, 4))
    bare = find_capacity(LimitStateDesigner(rack, "column", "rules"), 0 * shape, shape)[0]
    found = capacity(rack, method="column")
    assert found.beam_load == approx(0.94 * bare, rel=5e-4) and "margin of 6%" in found.limit.combination
    assert check(rack.with_loads(found.beam_load), method="column").passed
    narrow = check(rack.with_loads(0.97 * bare), method="column")
    assert narrow.failed and "margin of 6%" in narrow.governing.combination


def test_outside_the_rule_the_full_frame_must_pass_too():
    """The shortening of its uprights loads this rack's X bracing, which the pin-jointed frame cannot see."""
    rack = racks.from_dict(draw_designed(0, 77)[1])
    frame, column = (capacity(rack, method=method, occupancy="rules") for method in ("frame", "column"))
    assert column.beam_load == approx(frame.beam_load, rel=5e-4)
    assert column.limit.name == "bracing" and "full frame" in column.limit.combination
    assert check(rack.with_loads(1.2 * frame.beam_load), method="column").failed


@pytest.mark.parametrize("case", [1946, 2627, 3336, 3384, 3701])
def test_within_the_rule_the_full_frame_must_pass_too(case):
    """These racks of the study fail a splice or their bracing even with the margin taken off."""
    rack = racks.from_dict(draw_designed(3, case)[1])
    frame, column = (
        capacity(rack, method=each, occupancy="rules", proportional=True) for each in ("frame", "column")
    )
    assert rule_of_thumb(rack).margin and column.beam_load == approx(frame.beam_load, rel=5e-4)


def test_a_result_says_that_the_default_check_has_the_looseness_in_the_joints(crosbie):
    rack = crosbie({"joints.hook.looseness": 0.004})
    assert any("as a lean only" in note for note in check(rack, method="column").notes)
    assert "looseness in the joints" in str(rule_of_thumb(rack))


@pytest.mark.parametrize("case", range(8))
def test_seeded_racks_pass_on_the_frame_at_the_columns_capacity(case):
    found = capacity(racks.from_dict(draw_designed(12, case)[1]), method="column", proportional=True)
    assert not found.beam_load or not check(found.assessment.rack, occupancy="rules").failed
