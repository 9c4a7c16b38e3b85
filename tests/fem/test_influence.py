"""Influence lines, against statics, the three-moment equation, and loads placed one position at a time."""

import numpy as np
import pytest

import fem

L = 10.0


def beam(spans=1, supports=None, **options):
    model, names = fem.Model("kN-m"), list("ABC"[: spans + 1])
    model.add_section("s", fem.Section(E=2e8, A=4e-3, I=2e-4))
    model.add_node(names, L * np.arange(spans + 1), 0)
    model.add_member(["AB", "BC"][:spans], names[:-1], names[1:], "s", **options)
    for node, form in zip(names, supports or ["pinned", "roller", "roller"], strict=False):
        model.add_support(node, form)
    return model


def line_of(model, quantity, path=None, **options):
    model = model.copy()
    model.add_influence("line", list(model.member_names) if path is None else path, quantity, **options)
    return fem.influence_line(model, "line")


def test_a_simple_span():
    x = np.linspace(0.1, 9.9, 15)
    moment, shear = (line_of(beam(), key, member="AB", at=3) for key in ("moment", "shear"))
    assert moment.values(x) == pytest.approx(np.minimum(0.7 * x, 0.3 * (L - x)))
    assert shear.values(x) == pytest.approx((x > 3) - x / L)
    assert (shear.least.value, shear.greatest.value) == pytest.approx((-0.3, 0.7))
    assert line_of(beam(), "reaction_fy", node="A").values([-1, 0, 4, 11]) == pytest.approx([0, 1, 0.6, 0])
    assert line_of(beam(), "deflection", member="AB", at=5).least.value == pytest.approx(-(L**3) / 48 / 4e4)
    assert line_of(beam(), "moment", member="AB", at=0).greatest.value == 0


def test_two_spans():
    x, support = np.linspace(0, L, 12), line_of(beam(2), "moment", member="AB", at=L)
    assert support.values(x) == pytest.approx(-x * (L**2 - x**2) / 4 / L**2)
    assert support.values(2 * L - x) == pytest.approx(support.values(x))
    assert support.least.value == pytest.approx(-L / 6 / 3**0.5)
    assert support.least.positions == pytest.approx([L / 3**0.5])
    assert line_of(beam(2), "reaction_fy", node="B").values(x) == pytest.approx(
        x * (3 * L**2 - x**2) / 2 / L**3
    )
    # Under the load, M/L = s - 5s²/4 + s⁴/4.
    s = np.sort(np.roots([1, 0, -2.5, 1]))[1]
    span = line_of(beam(2), "moment", ["BC", "AB"], member="AB", at="sagging")
    assert (span.at, span.greatest.value) == pytest.approx((s * L, L * (s - 1.25 * s**2 + s**4 / 4)))


def test_midspan_bisects_the_heavier_load_and_the_resultant():
    line = line_of(beam(), "moment", member="AB", at="sagging", loads=[60, 40], spacings=[2])
    assert (line.at, line.greatest.value) == pytest.approx((4.6, 100 * 4.6**2 / L))
    assert line.greatest.positions == pytest.approx([4.6, 6.6])


@pytest.mark.parametrize(("both_ways", "reaction"), [(True, 60 + 40 * 0.8), (False, 40 + 60 * 0.8)])
def test_a_group_may_turn_round(both_ways, reaction):
    line = line_of(beam(), "reaction_fy", node="B", loads=[60, 40], spacings=[2], both_ways=both_ways)
    assert line.greatest.value == pytest.approx(reaction)


def test_the_greatest_sagging_may_come_from_a_load_on_another_member():
    # An arm from B runs back over the span, and a load on its tip has a lever of 3L.
    model = beam()
    model.add_node(["C", "D"], [L, -2 * L], 2)
    model.add_member(["BC", "CD"], ["B", "C"], ["C", "D"], "s")
    line = line_of(model, "moment", member="AB", at="sagging")
    assert (line.at, line.greatest.value) == pytest.approx((L, 3 * L))


def test_loads_on_the_very_ends_of_a_cantilever_count():
    model = beam(supports=["fixed"])
    assert line_of(
        model, "reaction_fy", node="A", loads=[3, 4], spacings=[L]
    ).greatest.value == pytest.approx(7)
    assert line_of(model, "shear", member="AB", at=L).greatest.value == pytest.approx(1)


@pytest.mark.parametrize("seed", range(4))
def test_a_pitched_frame_against_loads_placed_directly(seed):
    random, model = np.random.default_rng(seed), fem.Model("kN-m")
    model.add_section("s", fem.Section(E=2e8, A=4e-3, I=2e-5, G=8e7, shear_area=1e-4))
    model.add_joint("j", fem.Joint(stiffness=2000))
    model.imperfection = fem.Imperfection(lean=0.01)
    model.add_node(list("ABCDE"), [0, 0, 4, 8, 8], [0, 3, 6, 3, 0])
    model.add_member(["AB", "ED"], ["A", "E"], ["B", "D"], "s")
    model.add_member(["BC", "DC"], ["B", "D"], "C", "s", start="j", start_offset=0.4, end_offset=0.2)
    model.add_support(["A", "E"], "fixed")
    loads, spacings = random.uniform(1, 9, 3), random.uniform(0.3, 3, 2)
    quantity, at = [("moment", "sagging"), ("shear", 2.0), ("axial", 3.0), ("deflection", 1.0)][seed]
    line = line_of(model, quantity, ["BC", "DC"], member="DC", at=at, loads=loads, spacings=spacings)

    def placed(positions):
        loaded = model.copy()
        for load, x in zip(loads, positions, strict=True):
            if 0 <= x <= 10:
                loaded.add_point_load("BC" if x < 5 else "DC", at=min(x, 10 - x), fy=-load)
        return fem.analyse(loaded, "first")["default"]

    offsets = np.cumsum([0, *spacings])
    for positions in (x + way * offsets for x in random.uniform(-2, 12, 25) for way in (1, -1)):
        value = getattr((response := placed(positions)).along("DC", line.at), quantity)[0]
        assert line.values(positions) @ loads == pytest.approx(value, abs=1e-9)
        assert line.least.value - 1e-9 <= value <= line.greatest.value + 1e-9
        if at == "sagging":  # which is negative, since the member is drawn leftwards
            assert response.extremes("moment").low[3] >= line.least.value - 1e-9
    for worst in (line.least, line.greatest):
        sides = (placed(np.add(worst.positions, nudge)).along("DC", line.at) for nudge in (-1e-7, 1e-7))
        assert min(abs(getattr(side, quantity)[0] - worst.value) for side in sides) < 1e-5


def test_it_follows_a_joined_member_through_a_file_to_the_report(cli, tmp_path):
    model = beam()
    model.add_node("M", 5, 0)
    model.add_support("M", "roller")
    model.add_influence("prop", "AB", "moment", member="AB", at=5, loads=[12])
    fem.join_nodes(model).save(file := tmp_path / "beam.toml")
    found = cli("influence", file, "--json").json["influence"]["prop"]
    assert found["least"]["value"] == pytest.approx(-12 * 5 / 6 / 3**0.5)
    assert "-5.774" in cli("influence", file, "--all", "--plot", tmp_path / "line.svg").out
    assert "−5.774 kNm" in (tmp_path / "line.svg").read_text("utf-8")
    cli("report", file, "--out", tmp_path / "report.html")
    assert "Worst positions" in (tmp_path / "report.html").read_text("utf-8")


def test_sagging_is_saved(tmp_path):
    model = beam()
    model.add_influence(
        "m", "AB", "moment", member="AB", at="sagging", loads=[1, 2], spacings=3, both_ways=False
    )
    model.save(tmp_path / "beam.toml")
    assert fem.load(tmp_path / "beam.toml").influences == model.influences


def test_frames_that_are_not_linear_are_refused():
    loose, tied = beam(supports=["pinned"]), beam(2)
    loose.add_joint("gap", fem.Joint(stiffness=1e4, looseness=0.001))
    loose.add_support("B", y="gap")
    tied.add_node("T", 5, 5)
    tied.add_member("tie", "T", "B", "s", kind="tension")
    tied.add_support("T", "pinned")
    for model, cause in ((loose, "linear frame"), (tied, "linear frame"), (beam(bow=0.001), "straight")):
        with pytest.raises(fem.InputError, match=cause):
            line_of(model, "uy", ["AB"], node="B")


@pytest.mark.parametrize(
    ("quantity", "options", "cause"),
    [
        ("moment", {"member": "AB"}, "needs one member and at"),
        ("moment", {"member": "AB", "at": 11}, "beyond member"),
        ("shear", {"member": "AB", "at": "sagging"}, "only for the moment"),
        ("moment", {"member": "AB", "at": "sagging", "path": ["BC"]}, "on the path"),
        ("uy", {"member": "AB", "at": 1}, "needs one node"),
        ("reaction_fx", {"node": "B"}, "no support holds"),
        ("uy", {"node": "B", "loads": [1, 2]}, "one spacing fewer"),
        ("uy", {"node": "B", "loads": [1, 2], "spacings": [1e12]}, "check the spacings"),
        ("uy", {"node": "B", "loads": [-1]}, "downward load"),
        ("uy", {"node": "B", "path": []}, "needs a list"),
        ("uy", {"node": "B", "path": ["AB", "AB"]}, "each of them once"),
    ],
)
def test_bad_lines_are_refused(quantity, options, cause):
    with pytest.raises(fem.InputError, match=cause):
        line_of(beam(2), quantity, **options)
