"""The non-linear column, against closed forms and against the full frame."""

import math

import numpy as np
import pytest
from pytest import approx

import fem
import racks
from racks.crosscheck.simplified import nonlinear_actions
from racks.studies import Study, sweep_rows
from racks.studies.accuracy.designed import draw_designed
from racks.studies.accuracy.elastic import frame_actions
from racks.studies.accuracy.loose import KINDS, with_real_joints

HEIGHT, SPAN, LOAD, BEAM = 1500, 2700, 10000, 210000 * 9e5
FREE_TURN = LOAD * SPAN**2 / (24 * BEAM)
"""Of the end of a simply supported beam."""


def rack_of(joints, *, rigid=False, top=None, **keys):
    upright = {"E": 210000, "A": 1e9, "I": 1e14} if rigid else {"E": 210000, "A": 500, "I": 1e6}
    rack = {"bays": [SPAN] * 5, "levels": [1500, 3000, 4500], "upright": "upright", "beam": "beam"}
    rack |= {"connector": "hook", "base": "plate", "beam_load": LOAD, "sway": 0.005}
    return racks.from_dict(
        {
            "units": "N-mm",
            "sections": {"upright": upright, "beam": {"E": 210000, "A": 700, "I": 9e5, "mass": 5e-6}},
            "joints": {"hook": {"stiffness": 7e7}, "plate": {"stiffness": 1.5e8}} | joints,
            "rack": rack | keys,
            **(top or {}),
        }
    )


def on_rigid_posts(joints, **keys):
    """One level on pinned, rigid uprights, whose lean θ obeys restraint(θ) = P h (θ + sway)."""
    return racks.nonlinear_column(rack_of(joints, rigid=True, levels=[HEIGHT], base="pinned", **keys))


def restraint(left, right):
    """By the flexibility method: the end moments from the beam's load, and from a unit lean."""
    flexibility = SPAN / (6 * BEAM) * np.array([[2, 1], [1, 2]]) + np.diag([1 / left, 1 / right])
    return np.linalg.solve(flexibility, [[FREE_TURN, -1], [FREE_TURN, 1]]).T


def test_looseness_that_the_load_takes_up_eases_the_ends_and_adds_no_sway():
    found = on_rigid_posts({"hook": {"stiffness": 7e7, "looseness": 0.004}})
    held, leaning = restraint(7e7, 7e7)
    lean = 0.005 / (np.ptp(leaning) / (LOAD * HEIGHT) - 1)
    assert found.sway == approx([lean * HEIGHT], rel=1e-5)
    assert found.connector_moments == approx(held[1] * (1 - 0.004 / FREE_TURN) + lean * leaning[1], rel=1e-5)


def test_with_more_looseness_one_connector_closes_and_holds_the_rack_alone():
    found, gap = on_rigid_posts({"hook": {"stiffness": 7e7, "looseness": 0.02}}), 0.02 - FREE_TURN
    propped = 1 / (SPAN / (3 * BEAM) + 1 / 7e7)
    lean = (propped * gap + 0.005 * LOAD * HEIGHT) / (propped - LOAD * HEIGHT)
    assert found.sway == approx([lean * HEIGHT], rel=1e-5)
    assert found.connector_moments == approx(propped * (lean - gap), rel=1e-5)


def test_unequal_connectors_sway_the_rack_under_gravity_alone():
    found = on_rigid_posts({"soft": {"stiffness": 3e7}}, right_connector="soft", sway=0)
    held, leaning = restraint(7e7, 3e7)
    assert found.sway == approx([HEIGHT * np.ptp(held) / (np.ptp(leaning) - LOAD * HEIGHT)], rel=1e-5)


def test_the_limit_is_where_the_second_connector_yields():
    """Then both carry M: the beam is in double curvature, and λ P h (θ + sway) = 2M."""
    found = on_rigid_posts({"hook": {"stiffness": 7e7, "capacity": 1e6}}, sway=0.02)
    # The windward end has turned by M/k + Ml/6EI, against the λ-fold turn that the load gives it.
    fixed = 1e6 / 7e7 + 1e6 * SPAN / (6 * BEAM) + 0.02
    factor = (math.sqrt(fixed**2 + 4 * FREE_TURN * 2e6 / (LOAD * HEIGHT)) - fixed) / (2 * FREE_TURN)
    assert found.limit_factor == found.max_factor == approx(factor, rel=3e-4)


def test_a_perfect_linear_rack_has_its_critical_factor_as_its_limit():
    rack = rack_of({}, bays=[SPAN], sway=0)
    assert racks.nonlinear_column(rack).limit_factor == approx(racks.single_column(rack).factor, rel=3e-4)


def test_one_linear_bay_is_the_single_column_and_has_no_peak():
    found = racks.compare(rack := rack_of({}, bays=[SPAN], splices=[{"height": 2000, "joint": "hook"}]))
    assert found.sway["nonlinear_column"] == approx(found.sway["single_column"], rel=1e-8)
    assert racks.nonlinear_column(rack).limit_factor is None


LOOSE = {"stiffness": 7e7, "looseness": 0.004, "capacity": 1.2e6}
LOPSIDED = {"stiffness": 1e8, "capacity": 4e5, "negative": {"stiffness": 2e7, "looseness": 0.002}}
VARIANTS = {
    "loose ends": ({"end": LOOSE | {"looseness": 0.012}}, {"end_connector": "end"}),
    "unequal": ({"soft": LOOSE | {"stiffness": 3e7}}, {"right_connector": "soft"}),
    "offsets and weight": ({}, {"connector_offset": 45, "self_weight": True, "pallets": 2}),
    "pinned, open": ({"hook": LOOSE | {"looseness": 0.018}}, {"base": "pinned", "beam_load": 6000}),
    "rigid base, leaning": ({}, {"base": "rigid", "sway": 0, "top": {"imperfection": {"lean": -0.004}}}),
    "lopsided base": ({"plate": LOPSIDED}, {}),
    "base by axial force": ({"plate": {"axial": [[0, 1e7, 1e5], [6e4, 2e8, 1.5e6]]}}, {}),
    "splice above": (
        {"sleeve": LOPSIDED},
        {"splices": [{"height": 1500, "joint": "sleeve", "side": "above"}]},
    ),
    "splice below": (
        {"sleeve": LOPSIDED},
        {"splices": [{"height": 1500, "joint": "sleeve", "side": "below"}]},
    ),
    "pinned splice": ({}, {"splices": [{"height": 4500, "joint": "pinned", "side": "below"}]}),
    "softening": ({"hook": {"curve": [[0.01, 7e5], [0.03, 1.2e6], [0.06, 6e5]]}}, {}),
    "pinching": ({"hook": LOOSE | {"capacity": 4e5, "pinching": {"deformation": 0.8, "force": 0.2}}}, {}),
    "breaking": ({"hook": LOOSE | {"limit": 0.015}}, {}),
    "one-way": ({"hook": {"stiffness": 7e7, "only": "positive", "capacity": 1.2e6}}, {}),
    "plumb and loose": (
        {"hook": LOOSE | {"looseness": 0.02}},
        {"sway": 0, "base": "pinned", "beam_load": 5000},
    ),
}


@pytest.mark.parametrize("name", VARIANTS)
def test_sway_moments_and_limit_are_the_full_frames(name):
    joints, keys = VARIANTS[name]
    rack = rack_of({"hook": LOOSE} | joints, **keys)
    found = racks.compare(rack)
    assert found.sway["nonlinear_column"] == approx(found.sway["frame"], rel=0.02)
    moments = [row for row in found.nonlinear_column.rows if "moment" in row.quantity]
    largest = max(row.frame for row in moments)
    assert [row.estimate for row in moments] == approx([row.frame for row in moments], abs=0.05 * largest)
    limit = fem.trace_path(rack.frame(), until="peak").limit_factor
    assert found.nonlinear_column.limit_factor == approx(limit, rel=0.02)


def test_seeded_racks_meet_the_aim_of_two_per_cent():
    errors = []
    for case in range(12):
        document = draw_designed(11, case)[1]
        rack = with_real_joints(document, KINDS[case % 6], 0.004, 1.5, 1.5 if case % 6 > 3 else 1)
        rack = rack.with_loads(rack.beams.load / 2)
        errors.append(abs(nonlinear_actions(rack).sway[-1] / frame_actions(rack).sway[-1] - 1))
    assert np.median(errors) < 0.02


def test_an_empty_rack_that_is_pushed_has_a_sway_and_no_limit():
    found = racks.compare(rack_of({"hook": LOOSE}, beam_load=0, top={"loads": [{"node": "U1L3", "fx": 300}]}))
    assert found.sway["nonlinear_column"] == approx(found.sway["frame"], rel=0.02)
    assert found.nonlinear_column.max_factor is None


def test_a_rack_that_falls_says_how_much_it_carries():
    limit = racks.nonlinear_column(rack := rack_of({"hook": LOOSE})).max_factor
    with pytest.raises(fem.InstabilityError, match="falls at") as error:
        racks.nonlinear_column(heavy := rack.with_loads(2 * limit * LOAD))
    assert error.value.factor == approx(0.5, rel=2e-3)
    assert racks.compare(heavy).to_dict()["sway"]["nonlinear_column"] is None


@pytest.mark.parametrize(
    ("override", "message"),
    [
        ({"uprights": [3], "connector": "other"}, "same connectors on all inner uprights"),
        ({"uprights": [3], "base": "weak"}, "one law for all bases"),
        ({"uprights": [3], "lean": 0.002}, "lean alike"),
        ({"bays": [2], "beam_load": 0}, "same load"),
        ({"bays": [3, 4], "pallets": 1}, "same pallets"),
    ],
)
def test_an_irregular_rack_is_refused(override, message):
    rack = rack_of({"other": LOOSE, "weak": {"stiffness": 1.5e8, "capacity": 1e5}}, overrides=[override])
    with pytest.raises(fem.InputError, match=message):
        racks.nonlinear_column(rack)
    assert racks.compare(rack).sway["nonlinear_column"] is None


def test_a_sweep_gives_the_same_numbers_with_their_errors():
    rack = rack_of({"hook": LOOSE})
    outputs = ["sway", "limit_factor", *(f"nonlinear_column_{each}" for each in ("sway", "moments", "limit"))]
    (row,) = sweep_rows(Study(rack, grid={"rack.sway": [0.005]}, outputs=outputs), workers=1)
    found = racks.nonlinear_column(rack)
    assert row["nonlinear_column_sway_error"] == approx(found.sway[-1] / row["sway"] - 1)
    assert row["nonlinear_column_limit_error"] == approx(found.limit_factor / row["limit_factor"] - 1)
    assert row["nonlinear_column_base_moment"] == found.base_moments.max()
