"""Members that yield. Limit loads beside closed forms and OpenSeesPy are in validation/suites/yielding.py."""

import json
import pickle
from math import pi

import numpy as np
import pytest

import fem
from validation.suites.yielding import FIBRES, HINGES, MP, SPAN, SQUASH, YIELD, E, I, beam

pytestmark = pytest.mark.filterwarnings("ignore::fem.InputWarning")
BOTH = pytest.mark.parametrize("section", [FIBRES, HINGES], ids=["fibres", "hinges"])


def solved(model, case="default"):
    return fem.analyse(model, cases=case, inelastic=True)[case]


def fixed_beam(section, factor=1.0):
    """Loaded at a third of its span, with that share of its collapse load."""
    model = beam(section, "fixed", "fixed")
    model.add_point_load("beam", at=SPAN / 3, fy=-9 * factor * MP / SPAN)
    return model


def portal(seed, factor=1.0):
    """A seeded portal with all that an element can be given."""
    dice, model = np.random.default_rng(seed), fem.Model("N-mm")
    section = (FIBRES, HINGES)[seed % 2] | {"G": 8e4, "shear_area": 300.0, "expansion": 1.2e-5}
    model.add_section("s", fem.Section(**section))
    model.add_joint("hook", fem.Joint(stiffness=2e9, looseness=0.002, capacity=dice.uniform(0.5, 1.5) * MP))
    width, heights = dice.uniform(2000, 4000), dice.uniform(1500, 2500, 2)
    model.add_node(list("ABCD"), x=[0, 0, width, width], y=[0, *heights, 0])
    model.add_member(["left", "right"], ["A", "D"], ["B", "C"], "s", bow=1e-3)
    model.add_member("beam", "B", "C", "s", start="hook", end="hook", start_offset=50, end_offset=50)
    model.add_support(["A", "D"], x="fixed", y="fixed", rotation="fixed")
    model.add_line_load("beam", wy=-factor * dice.uniform(1, 3))
    model.add_line_load("left", wx=factor * 0.5, start=300, end=1200)
    model.add_node_load(["B", "C"], fy=-factor * dice.uniform(1e4, 5e4), fx=factor * 500)
    model.add_strain("beam", temperature=10 * factor, gradient=0.02 * factor)
    return model


@pytest.mark.parametrize("seed", range(4))
def test_below_yield_it_is_the_elastic_frame(seed):
    elastic, inelastic = fem.analyse(portal(seed), "large")["default"], solved(portal(seed))
    assert not inelastic.yielded.extent.any()
    assert inelastic.displacements[:, :2] == pytest.approx(elastic.displacements[:, :2], rel=2e-3, abs=1e-3)
    assert inelastic.max_moment == pytest.approx(elastic.max_moment, rel=2e-3)


@pytest.mark.parametrize("seed", range(6))
def test_a_load_is_carried_up_to_the_limit_and_no_further(seed):
    limit = fem.trace_path(portal(seed), until="peak", inelastic=True).limit_factor
    below = solved(portal(seed, 0.99 * limit))
    assert below.residual < 1e-6
    assert below.max_moment.max() < 1.003 * MP
    with pytest.raises(fem.InstabilityError) as refused:
        solved(portal(seed, 1.05 * limit))
    assert 1.05 * refused.value.factor == pytest.approx(1, rel=5e-3)


@BOTH
def test_a_mechanism_is_refused_though_catenary_action_would_hold_it(section):
    model = beam(section, "fixed")
    model.add_support("B", x="fixed", y="fixed", rotation="fixed")
    model.add_line_load("beam", wy=-1.2 * 16 * MP / SPAN**2)
    with pytest.raises(fem.InstabilityError, match="yielded: member 'beam'"):
        solved(model)
    path = fem.trace_path(model, inelastic=True)
    assert path.mechanism
    assert path.limit_factor < 0.9 < 1 < path.max_factor


def test_hinges_form_in_the_order_of_the_hand_calculation():
    """The end moments are 4PL/27 and 2PL/27, which gives 27/4, 243/28 and 9 times Mp/L."""
    path = fem.trace_path(fixed_beam(HINGES), inelastic=True)
    assert [hinge.factor for hinge in path.hinges] == pytest.approx([3 / 4, 27 / 28, 1], rel=1e-3)
    assert [hinge.distance for hinge in path.hinges] == pytest.approx([0, SPAN / 3, SPAN])
    assert pickle.loads(pickle.dumps(path)).response().yielded.hinges.size == 3


def test_a_rectangle_first_yields_at_two_thirds_of_its_plastic_moment():
    first = fem.trace_path(fixed_beam(FIBRES), inelastic=True).first_yield
    assert (first.factor, first.member, first.distance) == (pytest.approx(0.5, rel=1e-3), "beam", 0)


def test_two_hinges_over_one_support_are_no_mechanism():
    """Two equal spans collapse as propped beams, at (6 + 4√2) Mp/L², and not at the 8 of the first hinge."""
    model = beam(HINGES, "free", "free")
    model.add_node("C", x=2 * SPAN, y=0)
    model.add_member("second", "B", "C", "s")
    model.add_support("C", y="fixed")
    model.add_line_load(["beam", "second"], wy=-MP / SPAN**2)
    assert fem.trace_path(model, inelastic=True).limit_factor == pytest.approx(6 + 4 * 2**0.5, rel=2e-3)


@pytest.mark.parametrize(("section", "left"), [(FIBRES, 1 - 0.5**2), (HINGES, 0.5 / 0.95)])
def test_axial_force_lowers_the_plastic_moment(section, left):
    """A rectangle keeps 1 - (N/Np)² of it. A mechanism is found at 0.998 of the resistance to both."""
    model = beam(section | {"E": 1e4 * E})
    model.add_node_load("B", fx=-0.5 * SQUASH, case="push")
    model.add_node_load("B", fy=MP / SPAN, case="bend")
    model.add_sequence("both", ["push", "bend"])
    assert fem.trace_path(model, case="both", inelastic=True).limit_factor == pytest.approx(
        left, abs=2e-3 * (1 + 0.5**2) + 1e-4
    )


@pytest.mark.parametrize("kind", ["beam", "truss", "tension"])
def test_a_bar_hardens_and_unloads_elastically(kind):
    model = fem.Model("N-mm")
    model.add_section("s", fem.Section(**FIBRES, hardening=0.02))
    model.add_node(["A", "B"], x=[0, SPAN], y=0)
    model.add_member("bar", "A", "B", "s", kind=kind)
    model.add_support("A", x="fixed", y="fixed")
    model.add_support("B", y="fixed")
    model.add_node_load("B", fx=1.1 * SQUASH, case="on")
    model.add_node_load("B", fx=-SQUASH, case="off")
    model.add_sequence("cycle", ["on", "off"])
    stretch = [solved(model, case).displacement("B")[0] / (SPAN * YIELD / E) for case in ("on", "cycle")]
    assert stretch == pytest.approx([1 + 0.1 / 0.02, 0.1 / 0.02], rel=1e-5)


def test_residual_stress_brings_yield_forward_but_leaves_the_squash_load():
    sizes = {"depth": 300, "width": 300, "web_thickness": 11, "flange_thickness": 19}
    model = beam({"shape": "I", **sizes, "E": E, "yield_stress": YIELD, "residual_stress": 0.3})
    model.add_node_load("B", fx=model.sections["s"].squash_load)
    path = fem.trace_path(model, inelastic=True)
    assert (path.first_yield.factor, path.limit_factor) == pytest.approx((0.7, 1), rel=2e-3)


def test_a_slender_perfect_column_still_buckles_at_eulers_load():
    model = beam(FIBRES | {"yield_stress": 10 * YIELD})
    model.add_node_load("B", fx=-(pi**2) * E * I / (2 * SPAN) ** 2)
    assert fem.trace_path(model, inelastic=True).limit_factor == pytest.approx(1, rel=2e-3)


def test_a_hinge_that_moves_along_the_beam_is_no_peak():
    """The span hinge forms early and travels. Plastic theory gives the propped beam (6 + 4√2) Mp/L²."""
    model = fem.Model("N-mm")
    model.add_section("s", fem.Section(**HINGES | {"E": 1000 * E}))
    model.add_joint("soft", fem.Joint(stiffness=200 * E * I / SPAN))
    model.add_node(["A", "B"], x=[0, SPAN], y=0)
    model.add_member("beam", "A", "B", "s", start="soft")
    model.add_support("A", x="fixed", y="fixed", rotation="fixed")
    model.add_support("B", y="fixed")
    model.add_line_load("beam", wy=-MP / SPAN**2)
    model.add_node_load("B", fx=-1e3)
    path = fem.trace_path(model, until="peak", inelastic=True)
    assert path.hinges[0].distance == pytest.approx(SPAN / 2)
    assert path.limit_factor == pytest.approx(6 + 4 * 2**0.5, rel=2e-3)


def test_a_typed_plastic_moment_overrides_the_shape():
    path = fem.trace_path(fixed_beam(FIBRES | {"plastic_moment": MP / 2}), inelastic=True)
    assert path.limit_factor == pytest.approx(0.5, rel=1e-3)


def test_what_cannot_yield_is_named():
    model = fixed_beam({"E": E, "A": 4000, "I": I}, 0.5)
    with pytest.raises(fem.InputError, match="no member can yield"):
        solved(model)
    model.add_section("post", fem.Section(E=E, A=4000, I=I, yield_stress=YIELD))
    model.add_node("C", x=SPAN, y=500)
    model.add_member("stub", "B", "C", "post")
    for notes in (solved(model).notes, fem.trace_path(model, until=1.0, inelastic=True).notes):
        assert "member 'beam' cannot yield at all" in notes[0]
        assert "member 'stub' cannot yield in bending" in notes[1]


@pytest.mark.parametrize(("thickness", "warned"), [(1.0, True), (5.0, False)])
def test_walls_that_would_buckle_first_draw_a_warning(thickness, warned):
    """A square box's walls buckle at 3.6 E (t/b)²: 74 when 1 thick, and 2,000 when 5."""
    model = beam(
        {"shape": "box", "depth": 100, "width": 100, "thickness": thickness, "E": E, "yield_stress": YIELD}
    )
    model.add_node_load("B", fy=0.8 * model.sections["s"].plastic_moment / SPAN)
    assert ["would buckle locally" in note for note in solved(model).notes] == [True] * warned


def test_the_extent_of_yield_reaches_the_grid_and_the_json():
    """Under 0.9 Mp a rectangle has an elastic core of √0.3 of its depth; it is elastic below 2/3 Mp."""
    model = beam(FIBRES)
    model.add_node_load("B", fy=0.9 * MP / SPAN)
    response = solved(model)
    grid = response.to_pyvista()
    assert grid["yielded"][0] == pytest.approx(1 - 0.3**0.5, abs=1 / 16)
    assert not grid["yielded"][grid.points[:, 0] > 0.27 * SPAN].any()
    assert grid["plastic_utilisation"] == pytest.approx(0.9 * (1 - grid.points[:, 0] / SPAN), abs=2e-3)
    assert json.loads(json.dumps(response.to_dict()))["members"]["beam"]["yielded"] == grid["yielded"][0]


def test_the_commands_let_members_yield(cli, examples, tmp_path):
    """OpenSeesPy gives Vogel's portal a limit of 1.023."""
    file = examples / "vogel_portal.toml"
    found = cli("path", file, "--inelastic", "--json").json
    assert found["limit_factor"] == pytest.approx(1.023, rel=1e-3)
    assert found["hinges"][0]["member"] == found["first_yield"]["member"] == "right"
    assert "Plastic hinges, in order" in cli("path", file, "--inelastic").out
    shown = cli("analyse", file, "--inelastic", "--order", "first").out
    assert "Yielded members" in shown
    assert "not to first order" in shown
    assert cli("analyse", file, "--inelastic", "--set", "imperfection.lean=0.01").status == 3
    assert "the limit" in cli("plot", file, "--show", "yield", "--out", tmp_path / "yield.svg").out
    assert cli("plot", file, "--show", "buckling", "--inelastic").status == 2


@pytest.mark.parametrize(
    ("typed", "kind", "note"),
    [
        ({}, "truss", None),
        ({}, "tension", "only the mean axial force"),
        ({"I": 1e-4}, "truss", "1.73 times as strong"),  # the plastic moment goes with √I
    ],
)
def test_a_limit_that_may_be_too_high_says_why(typed, kind, note):
    model = fem.Model("kN-m")
    model.add_section(
        "s", fem.Section(shape="rectangle", width=0.05, depth=0.2, E=2e8, yield_stress=2e5, **typed)
    )
    model.add_node(["A", "B"], x=[0, 6], y=0)
    model.add_member("bar", "A", "B", "s", kind=kind)
    model.add_support("A", "pinned")
    model.add_support("B", "roller")
    model.add_line_load("bar", wx=100)
    doubts = [each for each in fem.trace_path(model, inelastic=True).notes if "may carry less" in each]
    assert [note in each for each in doubts] == ([True] if note else [])
