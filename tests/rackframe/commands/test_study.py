"""The study's tables are worked out again from its own rows, and its rows from the public interface."""

import csv
import math

import pytest
from pytest import approx

import racks
from racks.design import capacity, check
from racks.studies.accuracy.claim import CHECKS, claim_row, filling_row, heading
from racks.studies.accuracy.designed import draw_designed
from racks.studies.accuracy.scatter import LEAN, STIFFNESS


def test_the_study_tabulates_its_own_rows_draws_its_maps_and_resumes(cli, tmp_path):
    def rows(name):
        with open(tmp_path / f"{name}.csv", newline="") as file:
            return list(csv.DictReader(file))

    arguments = "study", "--racks", 12, "--seed", 5, "--out", tmp_path, "--workers", 1
    found = cli(*arguments, "--json").json
    errors = [
        float(row["column"]) / float(row["frame"]) - 1 for row in rows("racks") if row["group"] == "regular"
    ]
    single = found["tables"]["Critical factor, regular racks"][0]
    assert (single["racks"], single["greatest"], single["unsafe"]) == (len(errors), max(errors), 1)
    errors = [float(row["column_capacity"]) / float(row["frame_capacity"]) - 1 for row in rows("design")]
    assert found["tables"]["Capacity"][0]["greatest"] == max(errors)
    assert not any(each["failed"] for each in found["samples"].values())
    assert [path.read_bytes()[1:4] for path in tmp_path.glob("*.png")] == [b"PNG"] * 6

    whole = (tmp_path / "design.csv").read_bytes()
    (tmp_path / "design.csv").write_bytes(whole[:-50])
    assert "Rule of thumb" in cli(*arguments).out and (tmp_path / "design.csv").read_bytes() == whole


@pytest.mark.parametrize("case", [0, 1])
def test_a_row_holds_what_check_and_capacity_give(case):
    claim_row(row := {}, 0, case)
    rack = racks.from_dict(draw_designed(0, case)[1])
    by_frame = capacity(rack, occupancy="rules", proportional=True)
    assert row["frame_capacity"] == approx(by_frame.beam_load, rel=3e-4)
    loaded = rack.with_loads(rack.beams.load * row["column_capacity"] / rack.beams.load.max())
    ratios = {each.name: each.ratio for each in check(loaded, occupancy="rules").listed("check")}
    assert {name: row.get(heading("frame", name)) for name in CHECKS} == approx(
        {name: ratios.get(name) for name in CHECKS}
    )
    # The beam formulae come in with the no-sway step, and no later step touches a deflection.
    assert row["no_sway_beam_deflection"] == row["column_beam_deflection"]
    assert row["column_greatest"] == approx(1, abs=1e-3)


def test_characteristic_values_are_scipys_fractiles():
    from scipy import stats

    shape = (1 + (STIFFNESS.sd / STIFFNESS.mean) ** 2) ** 0.5
    drawn = stats.lognorm((2 * math.log(shape)) ** 0.5, scale=STIFFNESS.mean / shape)
    assert (drawn.mean(), drawn.std(), drawn.ppf(0.05)) == approx((8e7, 1.2e7, STIFFNESS.characteristic))
    assert LEAN.characteristic == approx(stats.norm(LEAN.mean, LEAN.sd).ppf(0.95))


def test_a_rack_whose_foot_lifts_only_in_a_forecast_has_a_capacity():
    """The filling search must pass over a check that no analysed filling has made."""
    filling_row(row := {}, 3, 77)
    by_rules = capacity(racks.from_dict(draw_designed(3, 77)[1]), occupancy="rules", proportional=True)
    assert 0 < row["loose_capacity"] <= 1.001 * row["filled_capacity"] <= 1.05 * by_rules.beam_load
