"""A load notice. The reference is `check` itself, on the numbers as they are printed."""

import pickle
import re

import numpy as np
import pytest

import racks
from racks.design import NoticeRefused, capacity, check, notice

KG = 9.80665
COMPLETE = {
    "units": "N-mm",
    "sections": {
        "post": {"E": 210000, "A": 640, "I": 95e4},
        "across": {"E": 210000, "A": 640, "I": 42e4},
        "box": {"E": 210000, "A": 620, "I": 125e4},
        "channel": {"E": 210000, "A": 130},
    },
    "joints": {"hook": {"stiffness": 9e7}, "plate": {"stiffness": 1.5e8}},
    "rack": {
        "bays": {"count": 2, "clear": 2700}, "levels": [1500, 3000], "upright": "post", "beam": "box",
        "connector": "hook", "base": "plate", "pallet_load": "803 kg", "pallets": 2,
    },
    "cross_aisle": {"width": 1050, "upright": "across", "brace": "channel", "bracing": "D", "gate": 1000},
    "design": {
        "uprights": {"post": {
            "yield_stress": 355, "effective_area": 560, "effective_modulus": 17500, "cross_modulus": 9500,
            "buckling_curve": "b", "torsional_buckling_load": 350e3, "valid_length": 1500, "valid_gate": 1200,
            "width": 100,
        }},
        "beams": {"box": {
            "yield_stress": 355, "effective_modulus": 22000, "minor_modulus": 9000, "shear_resistance": 60e3,
            "crippling_resistance": 35e3,
        }},
        "connectors": {"hook": {"moment": 2.4e6, "shear": 25e3, "lock": 6e3}},
        "bases": {"plate": {"moment": 2e6, "uplift": 8e3}},
        "braces": {"channel": {
            "yield_stress": 280, "effective_area": 110, "least_radius": 9, "buckling_curve": "c",
        }},
    },
}  # fmt: skip


@pytest.fixture
def rack():
    return racks.from_dict(COMPLETE)


def test_the_command_prints_the_capacity_rounded_down(rack, cli, tmp_path):
    rack.save(tmp_path / "rack.toml")
    run = cli("notice", tmp_path / "rack.toml", "--out", tmp_path / "notice.html", "--json")
    weight = int(capacity(rack).pallet_load / KG // 10 * 10)
    assert run.status == 0 and run.json["pallet_load"] == pytest.approx(weight * KG)
    page = (tmp_path / "notice.html").read_text("utf-8")
    assert re.findall(r"<strong>(\d+) kg", page) == [str(weight * count) for count in (1, 2, 4)]
    assert "1500\u00a0mm, 3000\u00a0mm" in page and "2700\u00a0mm" in page and "No check covers" in page

    run = cli(
        "notice",
        tmp_path / "rack.toml",
        "--out",
        tmp_path / "notice.html",
        "--json",
        "--set=rack.pallet_load=3 t",
    )
    assert (run.status, run.json["pallet_load"]) == (1, None) and "earlier run" in run.json["reasons"][-1]
    assert (tmp_path / "notice.html").read_text("utf-8") == page


def test_the_files_own_load_can_be_given(rack):
    found = pickle.loads(pickle.dumps(notice(rack, as_given=True)))
    assert (found.pallet_load, found.bay_load) == pytest.approx((803 * KG, 4 * 803 * KG))
    assert "803 kg" in found._repr_html_()


@pytest.mark.parametrize("seed", range(3))
def test_every_row_of_an_irregular_notice_passes_as_printed(rack, seed):
    dice = np.random.default_rng(seed)
    overrides = [
        {"bays": 1, "levels": 1, "pallets": 3, "height": int(dice.integers(1200, 1500))},
        {"bays": 2, "levels": int(dice.integers(1, 3)), "pallet_load": float(dice.uniform(2000, 5000))},
    ]
    rack = rack.vary({"rack.pallet_load": dice.uniform(3000, 6000, 2), "rack.overrides": overrides})
    loads, bay = np.zeros((2, 2)), 0
    for row in re.findall(r"<tr>(<td>.*)</tr>", notice(rack).html()):
        bays, levels, _, count, pallet, level, _ = re.findall(r"<td>(.*?)(?: kg)?</td>", row)
        bay = int(bays or bay)
        assert int(level) == int(count) * int(pallet)
        loads[bay - 1, int(levels[0]) - 1 : int(levels[-1])] = int(level) * KG / 2
    found = check(rack.with_loads(loads), strict=True)
    assert loads.all() and found.passed and found.governing.ratio > 0.95


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"design.connectors.hook.lock": 4000}, "FAILS connector lock"),
        ({"design.skip": ["sway"]}, "NOT CHECKED: sway"),
        ({"cross_aisle": None}, "NOT CHECKED: cross-aisle"),
        ({"design.occupancy": "rules", "design.bases.plate.uplift": 100}, "FAILS base uplift.*empty"),
        ({"design.fem.load_factor": 0.5}, "DOUBTFUL INPUT: design.fem.load_factor"),
        ({"design.fem": {"out_of_plumb": 0, "least_imperfection": 0}}, "DOUBTFUL INPUT: .*out_of_plumb"),
        ({"design.aisi.notional_load": 1e-6}, "DOUBTFUL INPUT: design.aisi.notional_load"),
        (
            {"design.uprights.post.torsional_buckling_load": 350e6},
            "DOUBTFUL INPUT: .*torsional_buckling_load",
        ),
        ({"sections.post.distortional_load": 3e8}, "DOUBTFUL INPUT: sections.post.distortional_load"),
        ({"cross_aisle.shear_stiffness": 2e9}, "DOUBTFUL INPUT: cross_aisle.shear_stiffness"),
        ({"rack.beam_load": 8000, "rack.pallets": 0}, "needs rack.pallets"),
        (
            {"design.bases.plate": {"axial": [[0, 1e3], [5e3, 2e4], [9e3, 2e6], [2e5, 3e6]], "uplift": 8e3}},
            "lighter",
        ),
    ],
)
@pytest.mark.filterwarnings("ignore::fem.InputWarning")
def test_refusals(rack, changes, reason):
    with pytest.raises(NoticeRefused, match=reason):
        notice(rack.vary(changes), as_given=True)


def test_a_notice_that_counts_on_anchors_asks_for_them(examples):
    changes = {"rack.bays.count": 1, "rack.levels": [60], "rack.pallet_load": 1, "rack.uplift": True}
    found = notice(racks.load(examples / "north_american_rack.toml", changes), as_given=True)
    assert "the feet anchored to the floor" in found.html()
