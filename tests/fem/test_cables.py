"""Frames that only tension makes stable, against closed forms; and the mechanisms that stay refused."""

from math import atan, hypot, pi, sqrt

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq, fsolve

import fem
from fem.model.junctions import accept_junctions
from tests.fem.frames import EI, column, new_model, solve

EA = 16_000.0


def chain(points, kind="tension", section=None, ends=("pinned", "pinned"), **keys):
    """Members m0, m1, ... through nodes N0, N1, ..."""
    model = new_model({"E": 1.6e8, "A": 1e-4, "I": 1e-9 * (kind == "beam") or None} | (section or {}))
    nodes = model.add_node([f"N{i}" for i in range(len(points))], *np.transpose(points))
    model.add_member([f"m{i}" for i in range(len(points) - 1)], nodes[:-1], nodes[1:], "s", kind=kind, **keys)
    for node, form in zip(("N0", f"N{nodes[-1]}"), ends, strict=True):
        if form:
            model.add_support(node, form)
    return model


def taut(too_long, kind="tension", load=2.0):
    model = chain([(0, 0), (5, 0), (10, 0)], kind)
    model.add_strain(["m0", "m1"], lack_of_fit=too_long, case="P")
    model.add_node_load("N1", fy=-load, case="Q")
    model.add_sequence("staged", ["P", "Q"])
    model.add_combination("together", {"P": 1, "Q": 1})
    return model


def sag_and_force(too_long, load=2.0):
    def force(sag):
        return EA * (hypot(5, sag) - 5 - too_long) / 5

    sag = brentq(lambda sag: 2 * force(sag) * sag / hypot(5, sag) - load, 0, 5)
    return sag, force(sag)


@pytest.mark.parametrize("case", ["staged", "together"])
@pytest.mark.parametrize("too_long", [-0.005, 0.0, 0.1])
def test_a_straight_cable_carries_a_load_by_its_sag(too_long, case):
    response, (sag, force) = solve(taut(too_long), "large", case), sag_and_force(too_long)
    assert (-response.displacement("N1")[1], *response.axial) == approx((sag, force, force))
    assert response.notes == ()


@pytest.mark.parametrize("drawn", [-0.05, -1e-4, 1e-4, 0.05])
def test_a_cable_that_is_nearly_straight_is_not_left_to_second_order(drawn):
    model, length = chain([(0, 0), (5, drawn), (10, 0)]), hypot(5, drawn)
    model.add_node_load("N1", fy=-2)
    sag = brentq(lambda sag: EA * (1 / length - 1 / hypot(5, sag)) * sag - 1, 0, 5)
    assert solve(model).displacement("N1")[1] == approx(-sag - drawn)


def test_each_order_gives_the_right_answer_or_names_the_one_that_can():
    found = fem.analyse(taut(-0.005))
    assert (found["staged"].order, "large displacements" in found["staged"].notes[0]) == ("large", True)
    assert (found["staged"].displacement("N1")[1], found["P"].axial[0]) == approx((-0.18537, 16), abs=1e-5)
    for refused in (
        lambda: fem.analyse(taut(-0.005), "first"),
        lambda: fem.analyse(taut(-0.005, "truss"), cases="staged"),
        lambda: fem.buckle(taut(-0.005, "truss"), case="Q", hold="P"),
        lambda: fem.vibrate(taut(-0.005)),
    ):
        with pytest.raises(fem.MechanismError, match=r"only tension.*N1 moves in y.*order 'large'"):
            refused()
    assert len(fem.buckle(taut(-0.005))) == 0
    slight = solve(taut(-0.005, "truss", 0.02), case="staged")
    assert (slight.order, slight.displacement("N1")[1]) == ("second", approx(-0.02 * 5 / 32))


@pytest.mark.parametrize("stiffer", [1.0, 1e6])
@pytest.mark.parametrize("loads", [(2, 2), (2, 0.1), (0, 5), (-2, -2)])
def test_a_hanging_rope_finds_its_shape(loads, stiffer):
    model = chain([(0, 0), (3, -1), (6, -1), (9, 0)], section={"A": 1e-4 * stiffer})
    model.add_node_load(["N1", "N2"], fy=-np.array(loads))

    def sides(left):
        """Each side lies along its force, which statics gives from that at the left support."""
        forces = left + np.array([[0, 0], [0, loads[0]], [0, sum(loads)]])
        sizes = np.hypot(*forces.T)
        return forces * (model.lengths * (1 / sizes + 1 / (EA * stiffer)))[:, None], sizes

    left = fsolve(lambda left: sides(left)[0].sum(0) - [9, 0], [5.0, -sum(loads) / 2], xtol=1e-12)
    response = solve(model, "large")
    assert response.axial == approx(sides(left)[1], rel=1e-5)
    assert (model.coordinates + response.displacements[:, :2])[1:] == approx(
        sides(left)[0].cumsum(0), abs=1e-6
    )


@pytest.mark.parametrize("too_long", [-0.01, 0.0, 0.5])
def test_one_member_that_sags_is_an_elastic_catenary(too_long):
    """Its equations are integrated, with the weight and the strain measured on the span."""
    model = chain([(0, 0), (20, 0)], sags=True)
    model.add_strain("m0", lack_of_fit=too_long)
    model.add_line_load("m0", wy=-0.1)
    share = (np.arange(4000) + 0.5) / 4000

    def half(pull):
        angles = np.arctan(share / pull)
        lengths = (10 + too_long / 2 + 10 * pull / np.cos(angles) / EA) / len(share)
        return lengths @ np.cos(angles), lengths @ np.sin(angles)

    pull, response = brentq(lambda pull: half(pull)[0] - 10, 0.1, 100), solve(model, "large")
    assert response.reaction("N1") == approx([pull, 1, 0], rel=1e-4)
    assert response.member("m0").max_deflection == approx(half(pull)[1], rel=1e-4)


def test_a_point_load_kinks_a_member_that_sags(tmp_path):
    model = chain([(0, 0), (10, 0)], sags=True)
    model.add_point_load("m0", at=5, fy=-2)
    model.save(tmp_path / "cable.toml")
    found = solve(fem.load(tmp_path / "cable.toml")).member("m0")
    assert (found.max_deflection, found.axial) == approx(sag_and_force(0.0))


def test_the_path_of_a_cable_stiffens():
    path = fem.trace_path(taut(-0.005), case="staged", node="N1", direction="y", until=0.5)
    assert path.limit_factor is None
    assert sag_and_force(-0.005, 2 * path.factors[-1])[0] == approx(0.5)


def test_a_cable_yields():
    model = chain([(0, 0), (5, 0), (10, 0)], section={"yield_stress": 4e5})
    model.add_node_load("N1", fy=-8)
    assert solve(model, inelastic=True).displacement("N1")[1] == approx(-5 * 0.1 / sqrt(1 - 0.01), rel=1e-4)


def test_a_mass_on_a_cable_vibrates_about_the_sagged_shape():
    model, (sag, force) = taut(-0.005), sag_and_force(-0.005)
    model.add_mass("N1", 0.2)
    assert fem.vibrate(model, case="P").angular_frequencies == approx([sqrt(2 * 16 / 5 / 0.2)])
    sine, length = (sag / hypot(5, sag)) ** 2, hypot(5, sag)
    stiffness = 2 * np.array([[sine, 1 - sine], [1 - sine, sine]]) @ [EA / 5, force / length]
    assert fem.vibrate(model, 2, case="staged").angular_frequencies == approx(np.sqrt(stiffness / 0.2))


def test_a_taut_string_has_its_harmonics():
    model = chain([(0, 0), (10, 0)], section={"mass": 1e-3}, sags=True)
    model.add_strain("m0", lack_of_fit=-0.01)
    found = fem.vibrate(model, 3, case="default")
    assert found.frequencies == approx(np.arange(1, 4) / 20 * sqrt(16 / 1e-3), rel=1e-4)


def test_a_sagging_cable_has_the_modes_of_irvine_and_caughey():
    model = chain([(0, 0), (100, 0)], section={"mass": 1e-3, "A": 1e-3}, sags=True)
    model.add_self_weight()
    pull, weight = solve(model).reaction("N1")[:2] * [1, 2]
    parameter = (weight / pull) ** 2 * 10 * EA / pull
    half = brentq(lambda u: np.tan(u) - u + 4 / parameter * u**3, pi / 2 + 1e-6, 1.5 * pi - 1e-6)
    expected = np.sort([2 * half, 2 * pi]) / 100 * sqrt(pull / 1e-3)
    assert fem.vibrate(model, 2, case="default").angular_frequencies == approx(expected, rel=1e-3)


@pytest.mark.parametrize("kind", ["beam", "truss", "body"])
def test_a_pendulum(kind):
    section = {"A": 1.0, "I": 1e-4}
    model = chain([(0, 0), (0, -2)], "truss" if kind == "body" else kind, section, ("pinned", None))
    if kind == "body":
        model.add_constraint(["N1", "N0"], rigid=True)
    model.add_mass("N1", 1.0)
    for case, fx in (("plumb", 0), ("nudged", 0.1), ("pulled", 10)):
        model.add_node_load("N1", fx=fx, fy=-10, case=case)
    assert solve(model, "second", "nudged").displacement("N1")[0] == approx(0.02)
    assert "unloaded it is a mechanism" in solve(model, "large", "plumb").notes[0]
    assert solve(model, "large", "pulled").displacement("N1")[0] == approx(2 * np.sin(atan(1)))
    assert fem.vibrate(model, case="pulled").angular_frequencies == approx(
        [sqrt(hypot(10, 10) / 2)], rel=1e-5
    )
    with pytest.raises(fem.MechanismError, match="order 'large'"):
        solve(model, "second", "pulled")


@pytest.mark.parametrize("held", [0.0, 100.0])
def test_a_column_buckles_under_a_load_that_hangs_from_it(held):
    model = column()
    model.add_node("weight", 0, 1)
    model.add_member("rope", "B", "weight", "s", kind="tension")
    model.add_node_load("weight", fy=-2)
    model.add_node_load("weight", fy=-held, case="dead")
    accept_junctions(model)
    found = fem.buckle(model, 2, case="default", hold="dead" if held else None)
    assert held + 2 * found.factors == approx(pi**2 * EI / 16 * np.array([1, 9]), rel=1e-6)


@pytest.mark.parametrize("kind", ["tension", "truss"])
def test_a_cable_has_a_report(kind, cli, tmp_path):
    taut(-0.005, kind).save(tmp_path / "cable.toml")
    order = ["--order", "large"] * (kind == "truss")
    assert cli("report", tmp_path / "cable.toml", "--out", tmp_path / "cable.html", *order).status == 0
    text = (tmp_path / "cable.html").read_text("utf-8")
    assert "26.99" in text and "is of second order" not in text


@pytest.mark.parametrize("kind", ["tension", "truss"])
def test_a_rope_that_is_shortened_before_it_is_loaded(kind):
    model = chain([(0, 0), (3, -1), (6, -1), (9, 0)], kind, ends=("pinned", None))
    model.add_section("post", fem.Section(E=2e8, A=1e-2, I=1e-4))
    model.add_node("foot", 9, -3)
    model.add_member("post", "foot", "N3", "post")
    model.add_support("foot", "fixed")
    model.add_strain(["m0", "m1", "m2"], lack_of_fit=-0.01, case="P")
    model.add_node_load(["N1", "N2"], fy=[-2, -1], case="Q")
    model.add_sequence("s", ["P", "Q"])
    response = solve(model, "large", "s")
    sides = np.diff(model.coordinates[:4] + response.displacements[:4, :2], axis=0)
    lengths = np.hypot(*sides.T)
    forces = sides * (EA * (lengths - model.lengths[:3] + 0.01) / model.lengths[:3] / lengths)[:, None]
    assert np.diff(forces, axis=0) == approx(np.array([[0, 2], [0, 1]]), abs=1e-5)


def test_one_guy_of_a_mast_goes_slack():
    model = chain([(-4, 0), (-2, 1.5), (0, 3), (2, 1.5), (4, 0)])
    model.add_section("mast", fem.Section(E=2e8, A=1e-2, I=1e-5))
    model.add_node("foot", 0, 0)
    model.add_member("mast", "foot", "N2", "mast")
    model.add_support("foot", "pinned")
    model.add_strain([f"m{i}" for i in range(4)], lack_of_fit=-2e-4, case="P")
    model.add_node_load("N2", fx=8, case="W")
    model.add_sequence("s", ["P", "W"])
    response = solve(model, "large", "s")
    assert response.axial[:4] == approx([10, 10, 0, 0], rel=2e-3, abs=1e-9)
    assert any("slack" in note for note in response.notes)


@pytest.mark.parametrize("order", ["first", "second", "large"])
@pytest.mark.parametrize(
    ("points", "kind", "ends", "load"),
    [
        ([(0, 0), (0, 2)], "beam", ("pinned", None), (0, -1)),
        ([(0, 0), (0, 2)], "truss", ("pinned", None), (0.1, -1)),
        ([(0, 0), (2, 0)], "beam", ("pinned", None), (0, -1)),
        ([(0, 0), (2, 0), (4, 0)], "beam", ("roller", "roller"), (0, -1)),
        ([(0, 0), (2, 0), (4, 0)], "truss", ("pinned", "roller"), (0, -1)),
        ([(0, 0), (0, 3), (4, 3), (4, 0)], "truss", ("pinned", "pinned"), (1, -1)),
        ([(0, 0), (0, -2), (2, -2)], "tension", ("pinned", None), (0, -1)),
        ([(0, 0), (2, 0), (4, 0)], "tension", ("pinned", "pinned"), (0, 0)),
    ],
)
def test_a_true_mechanism_is_refused(points, kind, ends, load, order):
    model = chain(points, kind, ends=ends)
    model.add_node_load("N1", fx=load[0], fy=load[1])
    with pytest.raises(fem.MechanismError, match="the frame is a mechanism"):
        fem.analyse(model, order)


@pytest.mark.parametrize(("sag", "order"), [(3.0, "second"), (0.3, "large")])
def test_kinked_ties_are_a_cable_only_if_the_load_changes_their_shape(sag, order):
    model = chain([(0, 0), (10, -sag), (20, 0)], "tension")
    model.add_node_load("N1", fy=-10)
    found, truss = solve(model, "second"), chain([(0, 0), (10, -sag), (20, 0)], "truss")
    truss.add_node_load("N1", fy=-10)
    assert found.order == order
    assert found.displacements == approx(solve(truss, order).displacements, abs=1e-7)


@pytest.mark.parametrize("order", ["first", "second", "large"])
def test_a_straight_tie_says_that_it_leaves_out_the_pull_of_a_line_load(order):
    model = chain([(0, 0), (20, 0)], "tension")
    model.add_line_load(next(iter(model.member_names)), wy=-1)
    assert "sags = true" in solve(model, order).notes[0]
