"""Inclined supports, constraints and offsets across members, against statics and closed forms."""

from math import asin, cos, pi, radians, sin, sqrt, tan

import numpy as np
import pytest
from pytest import approx
from scipy.linalg import eigh
from scipy.optimize import brentq

import fem
from fem.series import Combinations, Variants
from tests.fem.frames import EA, EI, column, new_model, solve

ORDERS = ["first", "second", "large"]


def on_a_slope(angle, y="fixed", **joints):
    model = new_model(**joints)
    model.add_node(["A", "B"], [0, 4], 0)
    model.add_member("m", "A", "B", "s")
    model.add_support("A", "pinned")
    model.add_support("B", y=y, angle=angle)
    return model


@pytest.mark.parametrize("y", ["fixed", 5e4])
@pytest.mark.parametrize("degrees", [30, -60, 180, 210])
def test_an_inclined_roller_pushes_square_to_its_slope(degrees, y):
    model = on_a_slope(angle := radians(degrees), y)
    model.add_line_load("m", wy=-3)
    response, push = solve(model, "first"), -6 * tan(angle)
    assert response.reactions == approx(np.array([[-push, 6, 0], [push, 6, 0]]), abs=1e-9)
    ux, uy, _ = response.displacement("B")
    assert ux == approx(push * 4 / EA, abs=1e-14)
    assert uy * cos(angle) - ux * sin(angle) == approx(0 if y == "fixed" else -6 / cos(angle) / y, abs=1e-14)


def test_a_roller_turned_along_its_beam_is_a_mechanism():
    with pytest.raises(fem.MechanismError, match="B moves in y"):
        fem.analyse(on_a_slope(pi / 2))


@pytest.mark.parametrize("order", ORDERS)
@pytest.mark.parametrize("y", ["fixed", 5e4])
def test_a_settlement_follows_the_turned_axes(y, order):
    model = on_a_slope(0.5, y)
    model.add_settlement("B", uy=-1e-4)
    response = solve(model, order)
    assert response.displacement("B")[1] == approx(-1e-4 / cos(0.5), rel=1e-4)
    assert response.reactions == approx(0, abs=1e-6)


@pytest.mark.parametrize("order", ORDERS)
def test_an_inclined_contact_bears_across_its_gap_and_lifts_freely(order):
    model = column(law={"stiffness": 1e5, "only": "negative", "looseness": 1e-3})
    model.add_support("B", y="law", angle=pi / 3)
    model.add_node_load("B", fx=2, case="on")
    model.add_node_load("B", fx=-2, case="off")
    normal, frame = np.array([-sin(pi / 3), cos(pi / 3)]), np.diag([3 * EI / 8, EA / 2])
    moved = np.linalg.solve(frame + 1e5 * np.outer(normal, normal), [2, 0] - 100 * normal)
    assert solve(model, order, "on").reaction("B")[:2] == approx(frame @ moved - [2, 0], rel=2e-3)
    assert solve(model, order, "off").reaction("B") == approx(0)


def posts(count):
    """Cantilevers of height 2, from A0 to B0 and so on."""
    model = new_model()
    feet = model.add_node([f"A{i}" for i in range(count)], 3.0 * np.arange(count), 0)
    tops = model.add_node([f"B{i}" for i in range(count)], 3.0 * np.arange(count), 2)
    model.add_member([f"m{i}" for i in range(count)], feet, tops, "s")
    model.add_support(feet, "fixed")
    return model


@pytest.mark.parametrize("groups", [["0123"], ["01", "12", "23"], ["23", "10", "21", "30", "013"]])
def test_posts_that_sway_alike_share_load_and_mass_however_they_are_listed(groups):
    model = posts(4)
    for group in groups:
        model.add_constraint([f"B{i}" for i in group], equal="x")
    model.add_node_load("B2", fx=8)
    model.add_node_load([f"B{i}" for i in range(4)], fy=-1, case="down")
    model.add_mass("B3", x=5.0)
    assert solve(model, "first").reactions[:4] == approx(np.tile([-2, 0, 4], (4, 1)), abs=1e-9)
    assert fem.buckle(model, case="down").factors == approx([pi**2 * EI / 16])
    assert fem.vibrate(model).angular_frequencies == approx([sqrt(4 * 3 * EI / 8 / 5)])
    found = fem.matrices(model)
    assert sum(way == "x" for _, way in found.unknowns) == 1
    assert 1 / eigh(found.M.toarray(), found.K.toarray())[0][-1] == approx(4 * 3 * EI / 8 / 5)


@pytest.mark.parametrize("held", ["B0", "B1"])
def test_a_support_takes_the_force_of_the_nodes_that_are_tied_to_it(held):
    model = posts(2)
    model.add_constraint(["B0", "B1"], equal=["x"])
    model.add_support(held, x="fixed")
    model.add_node_load(["B0", "B1"], fx=[3, 4])
    model.add_settlement(held, ux=0.01)
    assert solve(model, "first").reaction(held) == approx([2 * 3 * EI / 8 * 0.01 - 7, 0, 0])


def test_supports_that_hold_one_movement_twice_are_refused_unless_nothing_hangs_on_them():
    model = posts(2)
    model.add_node_load("B0", fx=1)
    model.add_constraint(["A0", "A1"], rigid=True)
    assert solve(model, "first").reactions[:2, 0] == approx([-1, 0])
    model.add_settlement("A1", uy=-0.01)
    with pytest.raises(fem.InputError, match=r"supports.A1.*already held in x by the support at 'A0'"):
        fem.analyse(model)


@pytest.mark.parametrize(
    ("nodes", "keys", "cause"),
    [
        (["B0"], {"rigid": True}, "two or more"),
        (["B0", "B0"], {"equal": "x"}, "listed once"),
        (["B0", "B1"], {}, "either equal"),
        (["B0", "B1"], {"equal": "x", "rigid": True}, "either equal"),
        (["B0", "B1"], {"equal": "axial"}, "unknown direction"),
    ],
)
def test_a_constraint_that_means_nothing_is_refused(nodes, keys, cause):
    with pytest.raises(fem.InputError, match=cause):
        posts(2).add_constraint(nodes, **keys)


def rigid_post(order=("A", "B"), lean=0.0):
    """A body of height 2 on a spring of 100, with no member."""
    model = new_model()
    model.add_node(["A", "B"], [0, 2 * sin(lean)], [0, 2 * cos(lean)])
    model.add_constraint(order, rigid=True)
    model.add_support("A", x="fixed", y="fixed", rotation=100.0)
    return model


@pytest.mark.parametrize("order", [("A", "B"), ("B", "A")])
def test_a_rigid_post_on_a_spring_overturns(order):
    model = rigid_post(order)
    model.add_node_load("B", fx=1, fy=-30)
    model.add_mass("B", 3.0)
    assert fem.buckle(model).factors == approx([50 / 30])
    assert solve(model).displacement("B")[0] == approx(1 / (25 - 15))
    assert solve(model).reaction("A") == approx([-1, 30, 2 + 30 * 0.1])
    assert fem.vibrate(model, case="default").angular_frequencies == approx([sqrt(10 / 3)])
    with pytest.raises(fem.InstabilityError):
        model.add_node_load("B", fy=-21)
        solve(model)


@pytest.mark.parametrize("order", [("A", "B"), ("B", "A")])
def test_a_rigid_body_turns_on_its_arc(order):
    model = rigid_post(order, 0.05)
    model.add_node_load("B", fy=-100 * 1.5 / (2 * sin(1.55)))
    response = solve(model, "large")
    assert response.displacement("B") == approx(
        [2 * (sin(1.55) - sin(0.05)), 2 * (cos(1.55) - cos(0.05)), -1.5]
    )
    assert response.residual < 1e-7
    path = fem.trace_path(model, control="displacement", node="B", direction="x", until=1.0)
    turn = asin(0.5 + sin(0.05))
    assert path.response().reaction("A")[1] == approx(100 * (turn - 0.05) / (2 * sin(turn)))


def test_linked_rigid_bodies_keep_their_lengths():
    model = rigid_post()
    model.add_node(["C", "D"], 3, [-1, 2])
    model.add_constraint(["D", "C"], rigid=True)
    model.add_constraint(["B", "D"], equal="x")
    model.add_support("C", "pinned")
    model.add_node_load("D", fy=-1, case="down")
    assert fem.buckle(model, case="down").factors == approx([100 / 4 * 3])
    turn, other = 0.9, asin(2 * sin(0.9) / 3)
    model.add_node_load("D", fx=100 * turn / (2 * cos(turn)) - 5 * tan(other), fy=-5)
    response = solve(model, "large")
    assert response.displacements[:, 2] == approx([-turn, -turn, -other, -other])
    assert response.reaction("C") == approx([5 * tan(other), 5, 0])


def test_a_rigid_top_lengthens_a_column_as_an_offset_does():
    model = column(length=1.5)
    model.add_node("top", 0, 2)
    model.add_constraint(["top", "B"], rigid=True)
    model.add_constraint(["top", "B"], equal="y")
    model.add_node_load("top", fy=-1)
    u = brentq(lambda u: u * tan(u) - 3, 0.1, 1.5)
    assert fem.buckle(model).factors == approx([u * u * EI / 1.5**2])
    found = fem.matrices(model, divisions=8)
    assert 1 / eigh(-found.Kg.toarray(), found.K.toarray())[0][-1] == approx(u * u * EI / 1.5**2, rel=1e-5)


def test_a_member_inside_a_body_does_not_hide_a_mechanism():
    model = new_model()
    model.add_node(["A", "B"], [0, 1.7], [0, 2.9])
    model.add_member("m", "A", "B", "s")
    model.add_constraint(["A", "B"], rigid=True)
    model.add_support("A", "pinned")
    with pytest.raises(fem.MechanismError):
        fem.analyse(model, "first")


def test_an_offset_column_follows_the_secant_formula():
    model = column(section={"A": 1e4}, start_offset_across=0.01, end_offset_across=0.01)
    model.add_node_load("B", fy=-400)
    assert solve(model).member("m").max_moment == approx(400 * 0.01 / cos(2 * sqrt(400 / EI)), rel=1e-7)
    assert solve(model, "large").member("m").max_moment == approx(solve(model).max_moment[0], rel=2e-3)


@pytest.mark.parametrize("order", ORDERS)
def test_an_offset_is_a_rigid_body_between_node_and_joint(order):
    offset, body = column(end_offset=0.3, start_offset_across=0.2, end_offset_across=-0.4), new_model()
    body.add_node(["A", "B", "a", "b"], [0, 0, -0.2, 0.4], [0, 2, 0, 1.7])
    body.add_member("m", "a", "b", "s")
    body.add_support("A", "fixed")
    for nodes in ("Aa", "Bb"):
        body.add_constraint(list(nodes), rigid=True)
    for model in (offset, body):
        model.add_node_load("B", fx=20, fy=-100)
    found, expected = solve(offset, order), solve(body, order)
    assert found.displacements == approx(expected.displacements[:2], rel=1e-5)
    assert found.end_forces == approx(expected.end_forces, rel=1e-5)
    assert fem.buckle(offset).factors == approx(fem.buckle(body).factors)


def test_series_and_influence_lines_take_them(examples):
    model = fem.load(examples / "crane_bracket.toml")
    expected = solve(model)
    assert Combinations(model).solve(np.ones((1, 1))).reactions[0] == approx(expected.reactions)
    variants = Variants(model, "default", 2)
    variants.nodes["x"][0, model.node_names.index("rail")] = 1.0
    moved = variants.solve().displacements
    assert moved[1] == approx(expected.displacements) and moved[0] != approx(moved[1])
    beam = on_a_slope(0.5)
    beam.add_influence("push", ["m"], "reaction_fx", node="B")
    assert fem.influence_line(beam, "push").values([1, 3]) == approx(-tan(0.5) * np.array([0.25, 0.75]))


def test_a_hinge_forms_under_a_load_on_a_rigid_bracket():
    model = column(section={"A": 1e3, "I": 10.0, "plastic_moment": 12.0, "squash_load": 1e6})
    model.add_node("tip", 0.5, 3)
    model.add_constraint(["B", "tip"], rigid=True)
    model.add_node_load("tip", fx=1)
    assert fem.trace_path(model, inelastic=True, until="peak").limit_factor == approx(4, rel=2e-3)


def shaken(form):
    """A post on a spring at 0.6 rad, with an eccentric mass: as such, or on very stiff members."""
    model = column()
    model.add_node("K", 0.5, 2.4)
    model.add_mass("K", 2.0)
    model.add_node_load("K", fy=-60)
    if form == "rigid":
        model.add_constraint(["K", "B"], rigid=True)
        model.add_support("B", x=300.0, angle=0.6)
        return model
    model.add_section("stiff", fem.Section(E=1e10, A=1.0, I=1e-2))
    model.add_member("bracket", "B", "K", "stiff")
    model.add_node("G", 1e4 * cos(0.6), 2 + 1e4 * sin(0.6))
    model.add_link("spring", "B", "G", model.linear_joint(300.0, False))
    model.add_support("G", "pinned")
    return model


@pytest.mark.parametrize("order", ORDERS)
def test_an_earthquake_moves_a_rigid_body_as_it_does_a_stiff_member(order):
    record = fem.Record([0, 0.1, 0.3, 0.4, 1], [0, 0.5, -0.5, 0, 0], "g")
    found, expected = (fem.history(shaken(form), record, order, damping=0.02) for form in ("rigid", "stiff"))
    assert found.peak_displacements == approx(expected.peak_displacements[:3], rel=5e-3)
    assert found.peak_reactions[0] == approx(expected.peak_reactions[0], rel=5e-3)


def test_a_spectrum_moves_a_rigid_body_as_it_does_a_stiff_member():
    design = fem.DesignSpectrum(points=[[0, 0.5], [0.2, 1.2], [4, 0.2]])
    found, expected = (fem.spectrum(shaken(form), design) for form in ("rigid", "stiff"))
    assert found.base_shear == approx(expected.base_shear, rel=1e-3)
    assert found.displacements == approx(expected.displacements[:3], rel=1e-3)
    assert found.reactions[0] == approx(expected.reactions[0], rel=1e-3)
