"""Pallet weights, clear lengths, and feet and inches. The expected values are worked by hand."""

import csv
import pickle

import numpy as np
import pytest

import racks
from fem import InputError
from fem.files import units
from fem.pictures import Table, force_text, length_text, moment_text
from racks.description.rating import rating_of
from racks.design import capacity, check, load_table
from racks.studies import Study, sweep

KG = 9.80665
WIDTHS = {"design": {"uprights": {"upright": {"width": 100}, "light": {"width": 80}}}}


@pytest.fixture
def palleted(make_rack):
    return lambda **keys: make_rack(**{"beam_load": None, "pallet_load": 8000, "pallets": 3} | keys)


@pytest.fixture
def designed(examples):
    small = {"rack.bays.count": 2, "rack.levels.count": 2, "cross_aisle": None, "rack.pallets": 2}
    return racks.load(examples / "crosbie_fem.toml", small | {"rack.pallet_load": "800 kg"})


def test_two_beams_share_the_pallets(palleted):
    assert (palleted().beams.load == 12000).all()
    assert palleted(pallet_load=[1000, 2000, 0], pallets=[0.2, 0.8]).beams.load[1].tolist() == [1000, 2000, 0]
    overrides = [
        {"bays": 1, "pallet_load": 1000},
        {"levels": 1, "pallets": 2},
        {"bays": 3, "levels": 3, "beam_load": 500},
    ]
    assert palleted(overrides=overrides).beams.load.tolist() == [
        [1000, 1500, 1500],
        [8000, 12000, 12000],
        [8000, 12000, 500],
    ]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"beam_load": 9000}, "rack.pallet_load: it replaces beam_load"),
        ({"pallets": 0}, "rack.pallets: pallet_load needs the number of pallets"),
        ({"overrides": [{"bays": 2, "pallets": 0}]}, "bay 2 has none at level 1"),
        ({"overrides": [{"beam_load": 1, "pallet_load": 1}]}, "give one of the two"),
        ({"pallet_load": [1000, 2000]}, "rack.pallet_load: give one load"),
        ({"bays": {"count": 3, "clear": 2700}}, "add upright_width beside it"),
        ({"bays": {"count": 3, "clear": 2700, "width": 2800}}, "not both"),
        ({"bays": {"count": 3, "clear": [2700, 2700]}}, "clear lists 2 bays"),
        ({"bays": {"count": 3, "clear": 2700, "upright_width": 90}, "top": WIDTHS}, "are 100 wide"),
    ],
)
def test_refusals(palleted, keys, message):
    with pytest.raises(InputError, match=message):
        palleted(**keys)


def test_half_of_each_upright_is_added_to_a_clear_length(palleted):
    narrow = [{"uprights": 1, "upright": "light"}]
    rack = palleted(bays={"clear": [2700, "3.6 m"]}, top=WIDTHS, overrides=narrow)
    assert (rack.bays.tolist(), rack.clear_lengths.tolist()) == ([2790, 3700], [2700, 3600])
    rack.frame()
    assert rack.vary({"design.uprights.upright.width": 120}).frame().nodes["x"].max() == 2800 + 3720
    feet = palleted(bays={"count": 2, "clear": "8' 6\"", "upright_width": "3 in"})
    assert feet.uprights.x == pytest.approx([0, 105 * 25.4, 210 * 25.4])
    channel = {"shape": "lipped_channel", "web": 90, "flange": 65, "lip": 18, "thickness": 2, "E": 210000}
    assert palleted(bays={"clear": 2700}, sections={"upright": channel}).bays.tolist() == [2790]


def test_either_form_takes_the_place_of_the_other(make_rack, tmp_path, cli):
    plain = make_rack(pallets=2, top=WIDTHS, overrides=[{"bays": 1, "beam_load": 5000}])
    changes = {"rack.pallet_load": 9000, "rack.overrides.1.pallet_load": 7000, "rack.bays.clear": 2700}
    rack = plain.vary(changes)
    assert (rack.beams.load[:, 0].tolist(), rack.bays.tolist()) == ([7000, 9000, 9000], [2800] * 3)
    assert (rack.vary({"rack.beam_load": 6000, "rack.bays.width": 2000}).bays == 2000).all()
    plain.save(path := tmp_path / "plain.toml")
    assert racks.load(path, changes) == rack == pickle.loads(pickle.dumps(rack))
    found = cli("analyse", path, "--json", *(f"--set={key}={value}" for key, value in changes.items())).json
    assert sum(each[1] for each in found["cases"]["default"]["reactions"].values()) == pytest.approx(75000)
    for each in (rack, rack.with_loads(4000)):
        each.save(path)
        assert racks.load(path) == each


def test_the_cross_aisle_frame_takes_the_pallets(palleted):
    frame = {"width": 1000, "upright": "upright", "bracing": "Z", "brace": "rod", "gate": 1500}
    assert palleted(top={"cross_aisle": frame}).cross_aisle.loads.tolist() == [12000] * 3


def test_a_batch_of_pallet_weights_equals_its_racks_one_by_one(make_rack, tmp_path):
    overrides = [{"bays": 1, "beam_load": 5000}, {"levels": 1, "pallet_load": 3000, "pallets": 2}]
    grid = {"rack.pallet_load": [6000.0, 7000.0, 8000.0], "rack.overrides.2.pallet_load": [2000.0, 4000.0]}
    study = Study(make_rack(pallets=3, overrides=overrides), grid=grid)
    expected = [racks.compare(study.rack(case + 1), patterns=[]).buckling["frame"] for case in range(6)]
    sweep(study, tmp_path / "out.csv", workers=1)
    rows = csv.DictReader((tmp_path / "out.csv").read_text("utf-8-sig").splitlines())
    assert [float(row["frame"]) for row in rows] == pytest.approx(expected, rel=1e-6)


def test_a_study_varies_a_clear_length_in_feet(palleted):
    lengths = {"from": "7' 6\"", "to": "8' 6\"", "step": "6 in"}
    study = Study(palleted(bays={"count": 2, "width": 2800}, top=WIDTHS), grid={"rack.bays.clear": lengths})
    assert [study.rack(case).bays[0] for case in (1, 3)] == pytest.approx([90 * 25.4 + 100, 102 * 25.4 + 100])


def test_a_rating_is_rounded_down_and_gives_the_least(palleted):
    assert (
        str(rating_of(palleted(pallet_load="800 kg")))
        == "800 kg per pallet, 2400 kg per level, 7200 kg per bay"
    )
    uneven = rating_of(palleted(pallet_load=["800.9 kg", "500 kg", 0]))
    assert str(uneven) == "500 to 800 kg per pallet, 1500 to 2402 kg per level, 3902 kg per bay"
    assert uneven.pallet_load == pytest.approx(500 * KG)


def test_a_capacity_per_pallet_passes_where_the_counts_differ(designed):
    rack = designed.vary({"rack.overrides": [{"bays": 1, "pallets": 3}]})
    found = capacity(rack)
    assert found.pallet_load == pytest.approx(found.beam_load * 2 / 3)
    assert found.to_dict()["bay_load"] == pytest.approx(4 * found.pallet_load)
    assert "PASSED IN PART" in found.in_pallets
    verdicts = [check(rack.vary({"rack.pallet_load": k * found.pallet_load})).passed for k in (1, 1.002)]
    assert verdicts == [True, False]


def test_a_table_takes_clear_spans(designed, tmp_path):
    rack = designed.vary({"design.uprights.SD25.width": 90})
    table = load_table(rack, clear_spans=["2.7 m"], workers=1)
    (cell,), own = table.cells, capacity(rack.vary({"rack.bays.clear": 2700}))
    assert (cell.span, cell.clear_span, cell.pallet_load) == (2790, 2700, own.pallet_load)
    table.write(tmp_path / "loads.csv")
    headings, row = (tmp_path / "loads.csv").read_text("utf-8-sig").splitlines()
    assert headings.endswith("per bay (kg)") and row.endswith(f",{int(4 * own.pallet_load / KG)}")


def test_a_written_length_reads_back_to_a_sixteenth():
    assert [length_text(each, "kip-in") for each in (99, 95.99, 6.5)] == ["8' 3\"", "8' 0\"", '6 1/2"']
    for length in np.random.default_rng(1).uniform(-50, 600, 200):
        assert abs(units.convert(length_text(length, "kip-in"), "kip-in", units.LENGTH)[0] - length) <= 1 / 32


def test_moments_are_shown_in_engineers_units():
    assert (moment_text(6.198e6, "N-mm"), moment_text(5400, "lbf-in")) == ("6.198 kNm", "5.4 kip-in")
    assert force_text(80240, "N-m") == "80.24 kN"
    shown = Table("", ["Name", "N (N)", "M (N·mm)"], [["a", 5.0, 2e6]]).for_engineers()
    assert (shown.headings[2], shown.rows) == ("M (kNm)", [["a", 5.0, 2.0]])
    rows = [["M (N·mm)", 2e6, 0.5], ["N (N)", 2e6, 0.5]]
    shown = Table("", ["Quantity", "Peak", "Time"], rows, by_row=(1,)).for_engineers()
    assert shown.rows == [["M (kNm)", 2.0, 0.5], rows[1]]
