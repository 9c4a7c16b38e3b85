"""Frames that lie on their foundations with no support."""

from math import cos, cosh, pi, sin, sinh, sqrt

import pytest
from pytest import approx

import fem

EI, K, L, MASS = 3e5, 2e4, 10.0, 1.25
BETA = (K / (4 * EI)) ** 0.25


def free_beam(angle=0.0):
    model = fem.Model("kN-m")
    model.add_section("strip", fem.Section(E=3e7, A=0.5, I=0.01, mass=MASS))
    model.add_node(["A", "B"], [0, L * cos(angle)], [0, L * sin(angle)])
    model.add_member("beam", "A", "B", "strip", foundation=K)
    model.add_point_load("beam", at=L / 2, fy=-100, axes="local")
    return model


@pytest.mark.parametrize("order", ["first", "second", "large"])
@pytest.mark.parametrize("angle", [0, 0.4, -pi / 2])
def test_hetenyis_free_beam_needs_no_support(angle, order):
    model, x = free_beam(angle), BETA * L
    response = fem.analyse(model, order)["default"]
    assert response.max_moment[0] == approx(25 / BETA * (cosh(x) - cos(x)) / (sinh(x) + sin(x)), rel=1e-4)
    assert response.reactions == approx(0, abs=1e-6)
    assert "held at 'A'" in response.notes[0] and not len(model.supports)


def test_it_bounces_and_has_an_influence_line():
    model = free_beam()
    assert fem.vibrate(model, 2).angular_frequencies == approx([sqrt(K / MASS)] * 2, rel=1e-4)
    model.add_influence("middle", ["beam"], "moment", member="beam", at=L / 2, loads=[100])
    expected = fem.analyse(model, "first")["default"].max_moment[0]
    assert fem.influence_line(model, "middle").greatest.value == approx(expected, rel=1e-4)


def test_a_load_along_the_foundation_is_refused():
    model = free_beam(0.4)
    model.add_self_weight(case="dead")
    with pytest.raises(fem.MechanismError, match="'dead' slides it in x"):
        fem.analyse(model)


def test_each_separate_footing_is_held_and_only_if_it_could_slide():
    model = free_beam()
    model.add_node(["C", "D", "E", "F"], [12, 14, 16, 18], 0)
    model.add_member(["CD", "EF"], ["C", "E"], ["D", "F"], "strip", foundation=K)
    model.add_support("C", "roller")
    model.add_support("F", x="fixed")
    model.add_node_load("E", fx=5)
    response = fem.analyse(model)["default"]
    assert response.notes[0].count("'") == 4 and response.reaction("F")[0] == approx(-5)


def test_a_path_follows_a_rigid_footing_onto_its_toe():
    """The pressure is a triangle, three times as long as the load is far from the edge."""
    model = fem.Model("kN-m")
    model.add_section("block", fem.Section(E=3e7, A=5, I=10))
    model.add_node(["A", "B"], [0, 4], 0)
    model.add_member("block", "A", "B", "block", foundation=K, lift_off=True)
    model.add_point_load("block", at=3.95, fy=-1)
    path = fem.trace_path(model, until=0.02)
    turn = path.response(len(path.factors) - 1).displacement("B")[2]
    assert -turn == approx(2 * path.factors[-1] / (K * 0.15**2), rel=4e-3)
