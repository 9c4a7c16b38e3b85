"""The earthquake commands, on the examples."""

import pytest
from pytest import approx

SMALL = "--set", "rack.bays.count=1", "--set", "rack.levels=[1500]", "--set", "history.duration=2.5"


def test_spectrum_gives_the_benchmark_and_draws_it(cli, examples, tmp_path):
    found = cli("spectrum", examples / "earthquake_frame.toml", "--json", "--plot", tmp_path / "a.svg").json
    assert found["periods"] == approx([1.562, 0.5868], rel=1e-3)
    assert found["displacements"]["C"][0] == approx(18.84, abs=5e-3)
    assert found["base_shear"] == approx(2 * found["reactions"]["A"][0])
    assert "Response to the spectrum" in (tmp_path / "a.svg").read_text("utf-8")


def test_the_pushover_of_an_elastic_frame_finds_its_first_modes_sway(cli, examples, tmp_path):
    frame = examples / "earthquake_frame.toml"
    first = cli("spectrum", frame, "--json").json
    found = cli("path", frame, "--pushover", "--json", "--csv", tmp_path / "curve.csv").json["target"]
    assert found["period"] == approx(first["periods"][0], rel=2e-3)
    assert found["base_shear"] == approx(first["modal_base_shears"][0], rel=5e-3)
    assert cli("plot", frame, "--show", "pushover", "--out", tmp_path / "a.svg").status == 0


@pytest.mark.parametrize("plane", ["down_aisle", "cross_aisle"])
def test_every_analysis_of_a_rack_has_the_same_masses(cli, examples, plane):
    given = examples / "seismic_rack.toml", *SMALL, "--plane", plane, "--filling", "top_only", "--json"
    period = cli("vibrate", *given, "--case", "default").json["periods"][0]
    assert cli("spectrum", *given).json["periods"][0] == approx(period, rel=1e-3)
    assert cli("history", *given, "--step", 0.02).json["period"] == approx(period, rel=0.02)
    assert cli("path", *given, "--pushover", "--until", 30).json["target"]["period"] == approx(
        period, rel=0.2
    )


def test_a_rack_needs_its_factors(cli, examples):
    refused = cli("spectrum", examples / "shaped_rack.toml", "--set", "spectrum.points=[[0, 0.3]]")
    assert refused.status == 2 and "seismic: this table is required" in refused.err


def test_fragility_runs_resumes_and_draws(cli, examples, tmp_path):
    records = [examples / f"records/artificial_{number}.csv" for number in (1, 2)]
    given = examples / "seismic_rack.toml", *SMALL, "--records", *records, "--levels", 0.1, 4, "--workers", 1
    given += "--out", tmp_path / "ida.csv"
    found = cli("fragility", *given, "--json").json
    assert [curve["passed"] for curve in found["curves"]] == [[4, 4]] * 2
    assert "4 were kept" in cli("fragility", *given, "--plot", tmp_path / "a.svg").out


def test_the_report_has_a_section_for_each_plane(cli, examples, tmp_path):
    cli("report", examples / "seismic_rack.toml", *SMALL, "--out", tmp_path / "a.html")
    page = (tmp_path / "a.html").read_text("utf-8")
    assert "Earthquake, cross-aisle" in page and "seismic drift" in page
    assert page.count("N2 target displacement of") == page.count(">Time history<") == 2
