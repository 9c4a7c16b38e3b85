"""Members that yield. Limit loads beside closed forms and OpenSeesPy are in validation/suites/yielding.py."""

import json
import pickle
from math import pi

import numpy as np
import pytest

import fem
from fem.pictures.scenes import limit_scene
from racks.reader import rack_from
from validation.paths import random_rack, yielding_frame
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
    assert fem.trace_path(model, case="both", until="peak", inelastic=True).limit_factor == pytest.approx(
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


def test_a_stocky_perfect_column_first_yields_at_its_limit():
    model = beam(FIBRES, "free", "free")
    model.add_node_load("B", fx=-SQUASH)
    path = fem.trace_path(model, inelastic=True)
    assert (path.first_yield.factor, path.limit_factor) == pytest.approx((1, 1), rel=1e-4)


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


def bar(kind, section=FIBRES, far="roller"):
    model = fem.Model("N-mm")
    model.add_section("s", fem.Section(**section))
    model.add_node(["A", "B"], x=[0, SPAN], y=0)
    model.add_member("bar", "A", "B", "s", kind=kind)
    model.add_support("A", "pinned")
    model.add_support("B", far)
    return model


@pytest.mark.parametrize("at", [None, 0.2 * SPAN, 0.9 * SPAN])
@pytest.mark.parametrize(("kind", "bends"), [("tension", True), ("truss", True), ("truss", False)])
def test_a_bar_loaded_along_its_axis_yields_where_its_force_is_greatest(kind, bends, at):
    """By statics the support at A takes the whole load, and so does the bar beside it."""
    model = bar(kind, HINGES | {"I": I if bends else None})
    model.add_node_load("B", fx=0.25 * SQUASH)
    if at:
        model.add_point_load("bar", at=at, fx=SQUASH)
    else:
        model.add_line_load("bar", wx=SQUASH / SPAN)
    path = fem.trace_path(model, inelastic=True)
    assert (path.first_yield.factor, path.limit_factor) == pytest.approx((0.8, 0.8), rel=3e-3)


def test_a_tie_between_supports_cannot_carry_more_than_its_squash_load():
    """The half beyond the load is slack."""
    model = bar("tension", far="pinned")
    model.add_point_load("bar", at=SPAN / 2, fx=1.1 * SQUASH)
    with pytest.raises(fem.SolutionError):
        solved(model)


@pytest.mark.parametrize(("kind", "back"), [("tension", -1), ("compression", 1)])
def test_a_force_that_peaks_unseen_along_a_bar_is_refused(kind, back):
    model = bar(kind)
    model.add_point_load("bar", at=SPAN / 3, fx=SQUASH)
    model.add_point_load("bar", at=SPAN / 2, fx=back * SQUASH)
    with pytest.raises(fem.InputError, match="'bar' has span loads along its axis"):
        solved(model)


def test_so_is_a_load_along_a_tie_that_turns_round():
    model = bar("tension")
    model.add_line_load("bar", wx=-100, wx_end=100)
    with pytest.raises(fem.InputError, match="'bar' has span loads along its axis"):
        solved(model)


@pytest.mark.parametrize("typed", [{"I": 3 * I}, {"A": 12000.0}, {"A": 9000.0, "I": 2 * I}])
def test_a_greater_typed_stiffness_adds_no_strength(typed):
    """The cantilever is as stiff as is typed, and keeps the rectangle's 1 - (N/Np)² of its plastic moment."""
    model = beam(FIBRES | typed | {"E": 1e4 * E})
    model.add_node_load("B", fx=-0.5 * SQUASH, case="push")
    model.add_node_load("B", fy=0.1 * MP / SPAN, case="bend")
    model.add_sequence("both", ["push", "bend"])
    section, moved = model.sections["s"], solved(model, "both").displacement("B")[:2]
    flexibilities = SPAN / (section.E * section.A), SPAN**3 / (3 * section.E * section.I)
    assert moved == pytest.approx(np.multiply(flexibilities, [-0.5 * SQUASH, 0.1 * MP / SPAN]), rel=1e-3)
    path = fem.trace_path(model, case="both", until="peak", inelastic=True)
    assert (path.first_yield.factor, path.limit_factor) == pytest.approx((10 / 3, 7.5), rel=4e-3)


@pytest.mark.parametrize("section", [FIBRES, {"E": E, "A": 4000, "yield_stress": YIELD}])
def test_a_brace_in_soft_brackets_keeps_its_squash_load(section):
    model = bar("tension", fem.Section(**section).softened(0.1).typed)
    model.add_node_load("B", fx=0.9 * SQUASH)
    assert solved(model).displacement("B")[0] == pytest.approx(9 * YIELD / E * SPAN)
    assert fem.trace_path(model, inelastic=True).limit_factor == pytest.approx(1 / 0.9, rel=2e-3)


def test_residual_stress_counts_beside_a_typed_resistance():
    sizes = {"shape": "I", "depth": 300, "width": 300, "web_thickness": 11, "flange_thickness": 19}
    model = beam(sizes | {"E": E, "yield_stress": YIELD, "residual_stress": 0.3, "squash_load": 3e6})
    model.add_node_load("B", fx=3e6)
    path = fem.trace_path(model, inelastic=True)
    assert (path.first_yield.factor, path.limit_factor) == pytest.approx((0.7, 1), rel=2e-3)


@pytest.mark.parametrize("section", [FIBRES, HINGES], ids=["fibres", "hinges"])
def test_reversed_cycles_follow_masings_rule(section):
    """With kinematic hardening each reversal is the first loading at twice the scale, so the loop closes."""
    model = beam(section | {"E": 100 * E, "hardening": 0.05})
    for name, share in (("on", 1.1), ("back", -2.2), ("again", 2.2)):
        model.add_node_load("B", fy=share * MP / SPAN, case=name)
    model.add_sequence("half", ["on", "back"])
    model.add_sequence("whole", ["on", "back", "again"])
    on, half, whole = (solved(model, case).displacement("B")[1] for case in ("on", "half", "whole"))
    assert on > 1.1 * 1.1 * MP * SPAN**2 / (300 * E * I)
    assert (-half, whole) == pytest.approx((on, on), rel=1e-4)


def test_residual_stress_through_a_wall_rounds_the_stub_columns_curve():
    """Spread evenly over ± r fy, it takes (Eε - (1 - r) fy)² / (4 r fy) from the mean stress."""
    box = {"shape": "box", "depth": 100, "width": 100, "thickness": 5, "residual_stress": 0.4}
    model = beam(box | {"E": E, "yield_stress": YIELD})
    model.add_node_load("B", fx=0.9 * model.sections["s"].squash_load)
    assert solved(model).displacement("B")[0] == pytest.approx(YIELD / E * SPAN, rel=1e-3)
    assert fem.trace_path(model, inelastic=True).first_yield.factor == pytest.approx(0.6 / 0.9, rel=1e-3)


def test_a_limit_says_what_was_kept_from_yielding():
    model = fem.Model("N-mm")
    model.add_section("s", fem.Section(**FIBRES))
    model.add_joint("plate", fem.Joint(stiffness=1e9))
    model.add_joint("hook", fem.Joint(stiffness=1e9, capacity=MP))
    model.add_node(["A", "B"], x=[0, SPAN], y=0)
    model.add_member("beam", "A", "B", "s", start="hook")
    model.add_support("A", x="fixed", y="fixed", rotation="plate")
    model.add_node_load("B", fy=0.5 * MP / SPAN)
    assert solved(model).notes == (
        "With no capacity, joint 'plate' cannot yield. The real frame may carry less.",
    )
    assert "members are kept elastic" in fem.trace_path(model, until=1.0).notes[0]


@pytest.mark.parametrize(("lean", "status"), [(0.0025, 0), (0.01, 3)])
def test_the_report_gives_the_limit_with_yield_and_judges_by_it(cli, examples, tmp_path, lean, status):
    out, leaning = tmp_path / "report.html", f"imperfection.lean={lean}"
    run = cli("report", examples / "vogel_portal.toml", "--inelastic", "--set", leaning, "--out", out)
    assert run.status == status
    assert "Plastic hinges, in order" in out.read_text(encoding="utf-8")
    assert cli("report", examples / "portal.toml", "--inelastic", "--out", out).status == 2


def test_the_viewer_colours_the_limit_by_yield():
    scene = limit_scene(fem.trace_path(fixed_beam(HINGES), inelastic=True))
    assert scene.caption.title.endswith("the limit")
    yielded = scene.shape.points[scene.shape.yielded > 0.99, 0]
    assert set(np.round(3 * yielded / SPAN, 1)) == {0, 1, 3}


@pytest.mark.parametrize("number", [29, 61, 77, 81])
def test_frames_with_sharp_corners_past_the_peak_are_followed_to_their_end(number):
    """Each state must be an equilibrium."""
    model = yielding_frame(number)
    path = fem.trace_path(model, case=model.loads.names[-1], inelastic=True)
    assert "converge" not in path.ending
    assert path.response(-1).residual < 1e-3


def test_a_rack_that_snaps_under_a_stiff_jack_says_so():
    path = fem.trace_path(rack_from(random_rack(146)).frame())
    assert "snaps even if a stiff jack" in path.notes[0]
    assert path.factors[-1] < 0.5 * path.limit_factor
    assert path.response(-1).residual < 1e-6


def span(section, length=SPAN):
    """From A to B, with no supports yet."""
    model = fem.Model("N-mm")
    model.add_section("s", fem.Section(**section))
    model.add_node(["A", "B"], x=[0, length], y=0)
    model.add_member("beam", "A", "B", "s")
    return model


@BOTH
@pytest.mark.parametrize("length", [SPAN, 3 * SPAN])
def test_a_limit_that_rests_on_catenary_action_says_so(section, length):
    for far_end, hangs in (("fixed", True), ("free", False)):
        model = span(section, length)
        model.add_support("A", "pinned")
        model.add_support("B", x=far_end, y="fixed")
        model.add_line_load("beam", wy=-8 * MP / length**2)
        path = fem.trace_path(model, inelastic=True)
        assert any("catenary" in note for note in path.notes) == hangs
        assert hangs or path.limit_factor == pytest.approx(1, rel=0.03)
        assert path.limit_factor == pytest.approx(path.hinges[0].factor, rel=0.03)


@BOTH
def test_a_load_that_changes_sign_along_a_span_collapses_it(section):
    model = beam(section, "free", "free")
    load = 36 * 3**0.5 * MP / SPAN**2
    model.add_line_load("beam", wy=load, wy_end=-load)
    assert fem.trace_path(model, inelastic=True).limit_factor == pytest.approx(1, rel=0.005)


@pytest.mark.parametrize("looseness", [0.008, 0.01, 0.02])
def test_a_hinge_that_loose_joints_catch_is_no_mechanism(looseness):
    model, strong = span(HINGES | {"I": 24 * I, "plastic_moment": 6 * MP}), 6 * MP
    model.add_joint("seat", fem.Joint(stiffness=6e9, capacity=0.3 * strong, looseness=looseness))
    model.add_support("A", y="fixed", x="fixed", rotation="seat")
    model.add_support("B", y="fixed", rotation="seat")
    model.add_line_load("beam", wy=-8 * 1.3 * strong / SPAN**2)
    assert fem.trace_path(model, inelastic=True).limit_factor == pytest.approx(1, rel=0.005)


def test_a_taper_has_one_hinge():
    model = fem.Model("N-mm")
    for name, depth in (("root", 200), ("tip", 50)):
        model.add_section(name, fem.Section(**FIBRES | {"depth": depth}))
    model.add_node(["A", "B"], x=[0, SPAN], y=0)
    model.add_member("beam", "A", "B", "root", section_end="tip")
    model.add_support("A", "fixed")
    model.add_node_load("B", fy=-3 * MP / SPAN)
    path = fem.trace_path(model, inelastic=True)
    assert path.limit_factor == pytest.approx(1, rel=0.01)
    assert [hinge.distance / SPAN for hinge in path.hinges] == pytest.approx([2 / 3], abs=0.06)
    assert len(path.response().yielded.hinges) == 1


@pytest.mark.parametrize(("thickness", "warned"), [(2, True), (20, False)])
def test_a_slender_tube_is_warned_of_in_bending(thickness, warned):
    tube = {"shape": "tube", "diameter": 600, "thickness": thickness, "E": E, "yield_stress": 355}
    model = beam(tube)
    model.add_node_load("B", fy=-1e5)
    assert any("buckle locally" in note for note in fem.trace_path(model, inelastic=True).notes) == warned


def test_hardening_hides_no_collapse(cli, tmp_path):
    def overloaded(hardening, factor):
        model = beam(FIBRES | {"hardening": hardening})
        model.add_node_load("B", fy=-factor * MP / SPAN)
        return model

    assert any("may have collapsed" in note for note in solved(overloaded(1e-4, 1.1)).notes)
    overloaded(0.01, 3).save(tmp_path / "beam.toml")
    assert cli("report", tmp_path / "beam.toml", "--inelastic", "--out", tmp_path / "r.html").status == 3


@BOTH
@pytest.mark.parametrize(("share", "warned"), [(0.58, False), (0.61, True), (-0.9, False)])
def test_a_straight_strut_above_the_column_curve_is_warned_of(section, share, warned):
    """At a slenderness of 1, curve b gives 0.597."""
    model = span(section, pi * (E * I / SQUASH) ** 0.5)
    model.add_support("A", "pinned")
    model.add_support("B", y="fixed")
    model.add_node_load("B", fx=-share * SQUASH)
    assert any("no bow" in note for note in solved(model).notes) == warned
