"""Envelopes, against the three-moment equation for two equal spans."""

import numpy as np
import pytest

import fem

W, L = 10.0, 6.0


@pytest.fixture
def beam():
    model = fem.Model("kN-m")
    model.add_section("s", fem.Section(E=2e8, A=4e-3, I=2e-5))
    model.add_node(["A", "B", "C"], x=[0, L, 2 * L], y=0)
    model.add_member(["AB", "BC"], ["A", "B"], ["B", "C"], "s")
    model.add_support("A", "pinned")
    model.add_support(["B", "C"], "roller")
    model.add_line_load("AB", wy=-W, case="left")
    model.add_line_load("BC", wy=-W, case="right")
    model.add_combination("both", {"left": 1, "right": 1})
    model.add_envelope("all", ["left", "right", "both"])
    return model


@pytest.mark.parametrize("order", ["first", "second"])
def test_pattern_loading_of_two_spans(beam, cli, tmp_path, order):
    beam.save(file := tmp_path / "beam.toml")
    found = cli("analyse", file, "--order", order, "--json").json["envelopes"]["all"]
    span = found["members"]["AB"]
    assert span["moment"] == pytest.approx([-W * L**2 / 8, 49 * W * L**2 / 512])
    assert span["at"]["moment"] == pytest.approx([L, 7 * L / 16])
    assert span["shear"] == pytest.approx([-5 * W * L / 8, 7 * W * L / 16])
    assert span["governing"]["moment"] == span["governing"]["shear"] == ["both", "left"]
    assert found["reactions"]["A"]["fy"] == pytest.approx([-W * L / 16, 7 * W * L / 16])
    assert found["reactions"]["A"]["governing"]["fy"] == ["right", "left"]


def test_the_diagram_has_both_sides_of_a_jump_that_only_one_load_has(beam):
    beam.add_point_load("AB", at=L / 2, fy=-320, case="point")
    beam.add_envelope("mixed", ["right", "point"])
    member, distance, shear = fem.analyse(beam, cases="mixed").envelope("mixed").diagram("shear")
    at = (member == 0) & np.isclose(distance, L / 2)
    assert shear.high[at] == pytest.approx([13 * 320 / 32, -W * L / 16])
    assert shear.low[at] == pytest.approx([-W * L / 16, -19 * 320 / 32])
    assert list(shear.high_load[at]) == ["point", "right"]


def test_it_is_in_the_terminal_tables_picture_and_report(beam, cli, tmp_path):
    beam.save(file := tmp_path / "beam.toml")
    out = cli("analyse", file, "--case", "ALL", "--all", "--csv", tmp_path / "out.csv").out
    assert "AB M (kNm) -45 both 34.45 left" in " ".join(out.split())
    assert "all,members,AB,moment" in (tmp_path / "out-envelopes.csv").read_text("utf-8-sig")
    assert cli("plot", file, "--case", "all", "--out", tmp_path / "m.svg").status == 0
    assert "34.45 (left)" in (tmp_path / "m.svg").read_text("utf-8")
    assert "axial, shear, moment and pressure" in cli("plot", file, "--case", "all", "--show", "deformed").err


def test_a_load_that_fails_refuses_its_envelopes_alone(beam, cli, tmp_path):
    beam.add_node_load("C", fx=-5000, case="crush")
    beam.add_envelope("worst", ["left", "crush"])
    with pytest.raises(fem.SolutionError, match="no stable solution under 'crush'"):
        fem.analyse(beam, keep_going=True).envelope("worst")
    beam.save(file := tmp_path / "beam.json")
    run = cli("analyse", file, "--json")
    assert run.status == 3
    assert set(run.json["envelopes"]["worst"]) == {"loads", "error"}
    assert "members" in run.json["envelopes"]["all"]
    assert "NO ENVELOPE" in cli("analyse", file).out
    cli("report", file, "--case", "crush", "--out", tmp_path / "report.html")
    report = (tmp_path / "report.html").read_text("utf-8")
    assert "NO ENVELOPE" in report
    assert "Envelope members" in report


def test_no_envelope_is_made_of_only_some_of_its_loads(beam):
    analysis = fem.analyse(beam, cases="left")
    assert "envelopes" not in analysis.to_dict()
    with pytest.raises(fem.InputError, match="not all the loads"):
        analysis.envelope("all")


@pytest.mark.parametrize(
    ("name", "loads", "cause"),
    [
        ("e", [], "needs a list"),
        ("e", "left", "needs a list"),
        ("e", ["lefft"], "did you mean 'left'"),
        ("Both", ["left"], "already names a load"),
        ("ALL", ["left"], "already names an envelope"),
    ],
)
def test_bad_envelopes_are_refused(beam, name, loads, cause):
    with pytest.raises(fem.InputError, match=cause):
        beam.add_envelope(name, loads)
