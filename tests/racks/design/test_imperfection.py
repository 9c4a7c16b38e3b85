"""The sway imperfection: looseness, bracing, and the uprights and levels that count."""

import math

import pytest
from pytest import approx

from racks.design import capacity, check
from racks.design.bracing import braced_drift
from validation.fillings import random_rack

UNBRACED = math.sqrt((1 / 2 + 1 / 7) * (1 / 5 + 1 / 4)) * (2 / 750 + 0.00528)
PLAIN = {"design.fem.protected": True, "cross_aisle": None}
ROD = PLAIN | {"sections.rod": {"E": 210000, "A": 78}}


def ratios(found):
    return {each.name: each.ratio for each in found.listed("check")}


@pytest.mark.parametrize("occupancy", ["any", "rules"])
@pytest.mark.parametrize("where", [None, "joint", "imperfection"])
def test_looseness_gives_one_answer_wherever_it_is_typed(small, occupancy, where):
    tight = {"design.connectors.hook.looseness": None, "design.fem.looseness_in": where}
    in_joint, in_design = (
        check(small(tight | {key: 0.005}), occupancy=occupancy)
        for key in ("joints.hook.looseness", "design.connectors.hook.looseness")
    )
    assert ratios(in_joint) == approx(ratios(in_design)) and in_joint.basis.derived == in_design.basis.derived


def test_looseness_is_counted_once_in_each_analysis_and_the_worse_counts(small):
    both, joint, lean = (
        check(small({"design.fem.looseness_in": where})) for where in (None, "joint", "imperfection")
    )
    assert (joint.basis.derived["looseness"], lean.basis.derived["looseness"]) == (0, 0.00528)
    assert ratios(joint)["beam deflection"] > 1.05 * ratios(lean)["beam deflection"]
    assert ratios(both) == approx(
        {name: max(ratios(joint)[name], ratio) for name, ratio in ratios(lean).items()}, rel=0.005
    )


@pytest.mark.parametrize("seed", range(3))
def test_looseness_never_raises_a_capacity(seed):
    rack = random_rack("regular", seed, 4).vary({"design.connectors.hook.moment": 6e5})
    assert (
        capacity(rack.vary({"joints.hook.looseness": 0.005})).beam_load <= capacity(rack).beam_load * 1.0003
    )


@pytest.mark.parametrize(
    ("brace", "expected"),
    [
        ({}, 0.002),
        ({"pattern": "rising", "kind": "truss"}, 0.002),
        ({"pattern": "rising"}, UNBRACED),
        ({"pattern": "falling"}, UNBRACED),
        ({"pattern": "zigzag"}, UNBRACED),
        ({"bracket_stiffness": 1}, UNBRACED),
        ({"levels": [1, 2, 3]}, UNBRACED),
    ],
    ids=str,
)
def test_bracing_earns_its_imperfection_by_its_stiffness_both_ways(crosbie, brace, expected):
    rack = crosbie(
        ROD | {"rack.braces": [{"bay": 1, "section": "rod"} | brace], "design.fem.searched_beams": 1}
    )
    assert check(rack, occupancy="rules").basis.derived["imperfection"] == approx(expected)


def test_ties_that_are_slack_one_way_leave_the_rack_as_weak_as_without_them(crosbie):
    """The reference is the same rack with no ties, swayed the way in which they are slack."""
    tied = check(crosbie(ROD | {"rack.braces": [{"bay": 1, "section": "rod", "pattern": "rising"}]}))
    bare = ratios(check(crosbie(PLAIN)))
    for name in ("base moment", "upright buckling"):
        assert 1 < ratios(tied)[name] == approx(bare[name], rel=0.01)


def test_the_drift_of_one_storey_is_that_of_two_springs_side_by_side(small):
    """Pinned beams on two fixed cantilevers, and a tie."""
    keys = {"rack.bays.count": 1, "rack.levels.count": 1, "rack.connector": "pinned", "rack.base": "rigid"}
    rack = small(ROD | keys | {"sections.rod.A": 5, "rack.braces": [{"bay": 1, "section": "rod"}]})
    frame, tie = 2 * 3 * 210000 * 540962 / 1575**3, 210000 * 5 * 2700**2 / math.hypot(2700, 1575) ** 3
    assert braced_drift(rack) == approx(frame / (frame + tie), rel=0.01)


def test_only_what_carries_a_beam_counts_in_the_imperfection(small):
    def lean(keys):
        return check(small(keys), occupancy="rules").basis.derived["imperfection"]

    assert lean({"rack.levels.count": 3, "rack.overrides": [{"levels": [3], "remove": True}]}) == lean({})
    assert lean({"rack.bays.count": 3, "rack.overrides": [{"bays": [3], "remove": True}]}) == lean({})
