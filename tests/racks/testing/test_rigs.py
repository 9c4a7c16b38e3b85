import math

import numpy as np
import pytest

import fem
from racks.testing import base_moment, gauge_rotation, reduce_twist


def test_raw_connector_readings_give_what_their_moments_and_rotations_do(cli, examples, tmp_path):
    lines = (examples / "test_data" / "connector.csv").read_text().splitlines()
    (tmp_path / "left.csv").write_text("\n".join(line for line in lines if ",right," not in line))
    raw = examples / "test_data" / "connector_rig.csv"
    found = cli("reduce", "connector", raw, "--lever", "0.4 m", "--spacing", 100, "--json").json
    expected = cli("reduce", "connector", tmp_path / "left.csv", "--json").json
    for key in ("design_moment", "stiffness"):
        assert found[key] == pytest.approx(expected[key], rel=1e-6)
    assert "--lever" in cli("reduce", "connector", raw).err


def test_a_base_rig_recovers_the_law_that_its_readings_were_made_from(cli, tmp_path):
    """By statics, each of the two 600 mm uprights takes half the side load, and its axial load off centre."""
    rows = ["test,axial (kN),load (N),displacement,d1,d2,d3,d4"]
    for test in "abc":
        for turn in np.linspace(0, 0.04, 21):
            moment, moved = min(1e8 * turn, 2e6), 700 * turn
            side = 2 * (moment - 50e3 * moved) / 600
            rows.append(f"{test},50,{side},{moved},{88 * turn},0,{36 * turn},{-72 * turn}")
    (tmp_path / "rig.csv").write_text("\n".join(rows))
    options = "--length", 1200, "--spacing", 80, "--spacing", 120, "--json"
    (series,) = cli("reduce", "base", tmp_path / "rig.csv", *options).json["series"]
    assert (series["stiffness"], series["design_moment"]) == pytest.approx((1e8, 2e6 / 1.1))


def test_signs_that_would_cancel_are_refused():
    with pytest.raises(fem.InputError, match="opposite signs"):
        base_moment([0, 1, 2], 50, [0, -1, -2], 1200)
    with pytest.raises(fem.InputError, match="opposite ways"):
        gauge_rotation([[0, 1], [0, 0], [0, 0], [0, 1]], 100)


@pytest.mark.parametrize(("section", "thick"), [("open", 1.331), ("box", 1.1)])
def test_twist_follows_eq_5_7_and_gains_nothing_from_a_thin_specimen(section, thick):
    found = reduce_twist([0.02, -0.03, 0.04], [2.2, 2.0, 1.9], thickness=2.0, section=section)
    assert found.corrected == pytest.approx([0.02 * thick, 0.03, 0.04])
    assert found.design == pytest.approx((0.02 * thick + 0.07) / 3)


def test_a_twist_over_six_degrees_fails(cli, examples):
    run = cli(
        "reduce", "twist", examples / "test_data" / "twist.csv", "--thickness", 1.15, "--section", "open"
    )
    expected = np.mean(np.array([2.41, 2.58, 2.73]) * (np.array([1.66, 1.62, 1.57]) / 1.15) ** 3)
    assert run.status == 1 and f"{math.radians(expected):.6g} rad" in run.out and "OVER" in run.out
