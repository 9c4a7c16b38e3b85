"""Loose, yielding and one-sided joints, against closed forms worked out from statics."""

import numpy as np
import pytest
from pytest import approx

import fem
from tests.fem.frames import EI, beam, column, new_model, portal, solve

STIFF = {"E": 1e12}


def turned(law, *moments, axial=0.0):
    """The base rotation after a cantilever's tip moment has gone through these values."""
    model = column("law", law=law)
    model.add_node_load("B", fy=-axial, case="0")
    for stage, change in enumerate(np.diff(moments, prepend=0), 1):
        model.add_node_load("B", moment=change, case=str(stage))
    model.add_sequence("all", list(model.loads.cases))
    return solve(model, "first", "all").displacement("A")[2]


def moment_after(law, *rotations):
    """The moment in a joint that is driven through these rotations."""
    model = new_model(law=law)
    model.add_node(["A", "B"], 0, 0)
    model.add_link("joint", "A", "B", "law", direction="rotation")
    model.add_support(["A", "B"], "fixed")
    for stage, change in enumerate(np.diff(rotations, prepend=0)):
        model.add_settlement("B", rotation=change, case=str(stage))
    model.add_sequence("all", list(model.loads.cases))
    return solve(model, "first", "all").links[0, 1]


CURVE = [[0.01, 5], [0.03, 9], [0.05, 6]]


@pytest.mark.parametrize(
    ("law", "rotations", "moment"),
    [
        ({"stiffness": 500, "looseness": 0.01}, [0.009], 0),
        ({"stiffness": 500, "looseness": 0.01}, [0.1, -0.03], -10),
        ({"curve": CURVE}, [0.02], 7),
        ({"curve": CURVE, "looseness": 0.01}, [-0.05], -7.5),
        ({"curve": CURVE}, [0.2], 6),
        ({"curve": CURVE}, [0.03, 0.02], 7),
        ({"curve": CURVE, "unloading": "elastic"}, [0.03, 0.02], 4),
        ({"curve": CURVE, "unloading": "elastic"}, [0.03, 0.02, 0.04], 7.5),
        ({"stiffness": 500, "capacity": 5}, [0.03], 5),
        ({"stiffness": 500, "capacity": 5}, [0.03, 0.024], 2),
        ({"stiffness": 500, "capacity": 5}, [0.03, -0.01, 0.004], 2),
        ({"stiffness": 500, "capacity": 5, "looseness": 0.01}, [0.04, 0.015], 0),
        ({"stiffness": 500, "capacity": 5, "looseness": 0.01}, [0.04, 0.006], -2),
        ({"stiffness": 500, "negative": fem.Joint(stiffness=100, looseness=0.01)}, [-0.03], -2),
        ({"stiffness": 500, "only": "negative"}, [0.03], 0),
        ({"stiffness": 500, "only": "negative"}, [-0.03], -15),
    ],
)
def test_each_law_follows_its_definition(law, rotations, moment):
    assert moment_after(law, *rotations) == approx(moment, abs=1e-9)


@pytest.mark.parametrize("seed", range(8))
def test_the_tangent_is_the_slope_and_mirroring_flips_the_law(seed):
    rng = np.random.default_rng(seed)
    sides = [{"stiffness": 500, "capacity": 5}, {"curve": CURVE}, {"curve": CURVE, "unloading": "elastic"}]
    ahead, behind = (sides[i] | {"looseness": rng.uniform(0, 0.01)} for i in rng.integers(3, size=2))
    law, none = fem.Joint(**ahead, negative=fem.Joint(**behind)), np.zeros(200)
    history = law.respond(rng.normal(0, 0.03, 200), np.zeros((200, law.history_size)), none).history
    x = rng.normal(0, 0.03, 200)
    here, beyond = law.respond(x, history, none), law.respond(x + 1e-9, history, none)
    assert here.tangent == approx((beyond.force - here.force) / 1e-9, abs=1e-3)
    assert law.mirrored().respond(-x, history[:, ::-1], none).force == approx(-here.force)


def test_a_base_follows_the_axial_force():
    law = {"axial": [[0, 0, 0], [100, 400, 4], [200, 500, 6]]}
    assert turned(law, 1.5, axial=50) == approx(1.5 / 200)
    assert turned(law, 4.5, axial=150) == approx(4.5 / 450)
    with pytest.raises(fem.InstabilityError) as refusal:
        turned(law, 10, axial=150)
    assert refusal.value.factor == approx(0.5, rel=1e-4)


def test_a_law_written_by_the_user():
    class Tanh(fem.JointLaw):
        def closed_stiffness(self, compression):
            return 500.0

        def respond(self, deformation, history, compression):
            share = np.tanh(50 * deformation)
            return fem.LawResponse(10 * share, 500 * (1 - share**2), history)

    assert turned(Tanh(), 9) == approx(np.arctanh(0.9) / 50)


def test_a_rotation_limit_is_refused_at_its_factor():
    with pytest.raises(
        fem.InstabilityError, match="support 'A' in rotation reaches its deformation limit"
    ) as refusal:
        turned({"stiffness": 500, "looseness": 0.01, "limit": 0.02}, -25)
    assert refusal.value.factor == approx(0.4, rel=1e-4)


def test_a_softening_joint_is_lost_at_its_peak():
    with pytest.raises(fem.InstabilityError, match=r"lost at 0\.75 times") as refusal:
        turned({"curve": CURVE}, 12)
    assert refusal.value.factor == approx(0.75, rel=1e-4)


@pytest.mark.parametrize("side_load", [1e-6, 0.5, -2])
@pytest.mark.parametrize("gap", [1e-7, 0.002, 0.03])
def test_a_loose_portal_on_pinned_feet_starts_from_no_stiffness_at_all(gap, side_load):
    model = portal({"stiffness": 500, "looseness": gap}, section=STIFF)
    model.add_node_load(["B", "C"], fx=side_load / 2, fy=-60)
    lean = np.sign(side_load) * (1000 * gap + 3 * abs(side_load)) / (1000 - 360)
    assert solve(model).displacement("B")[0] == approx(3 * lean, rel=1e-5)


def test_a_loose_portal_with_no_side_load_falls_to_one_side_and_says_so():
    model = portal({"stiffness": 500, "looseness": 0.01}, section=STIFF)
    model.add_node_load(["B", "C"], fy=-60)
    response = solve(model)
    assert response.displacement("B")[0] == approx(3 * 10 / 640, rel=1e-5)
    assert "let fall" in response.notes[0]
    assert "free play" in solve(model, "first").notes[0]


def test_a_yielding_portal_is_lost_at_its_plastic_load_with_the_reason():
    model = portal({"stiffness": 500, "capacity": 6, "looseness": 0.004}, section=STIFF)
    model.add_node_load(["B", "C"], fx=2, fy=-60)
    with pytest.raises(fem.InstabilityError, match=r"member 'beam'.*B, C move in x") as refusal:
        fem.analyse(model)
    assert refusal.value.factor == approx(12 / (12 + 360 * 0.016), rel=1e-4)


def test_the_order_of_loading_matters_once_a_joint_has_yielded():
    model = beam("fixed", "fixed", law={"stiffness": 500, "capacity": 3}, start="law", end="law")
    model.add_line_load("m", wy=-6, case="on")
    model.add_line_load("m", wy=6, case="off")
    model.add_sequence("cycle", ["on", "off"])
    result = fem.analyse(model, cases=["on", "cycle"])
    assert result["on"].along("m", [0, 2]).moment == approx([-3, 9])
    assert result["cycle"].along("m", [0, 2]).moment == approx([1, 1])


def test_a_beam_lands_on_a_prop_after_its_clearance():
    for load, reaction in ((0.4, 0), (3, (3 * 64 / 3000 - 0.01) / (64 / 3000 + 1e-9)), (-3, 0)):
        model = beam("fixed", {"y": "law"}, law={"stiffness": 1e9, "looseness": 0.01, "only": "negative"})
        model.add_node_load("B", fy=-load)
        assert solve(model).reaction("B")[1] == approx(reaction, abs=1e-7)


def test_a_frame_that_can_lift_tips_over_at_the_load_statics_gives():
    model = new_model(STIFF, floor={"stiffness": 1e9, "only": "negative"})
    model.add_node(list("ABC"), [0, 1, 2], [0, 4, 0])
    model.add_member(list("abc"), list("ABC"), list("BCA"), "s")
    model.add_support("A", y="floor")
    model.add_support("C", x="fixed", y="floor")
    model.add_node_load("B", fy=-10, case="weight")
    model.add_node_load("B", fx=4, case="push")
    model.add_sequence("both", ["weight", "push"])
    with pytest.raises(fem.InstabilityError, match="stage 'push'") as refusal:
        fem.analyse(model, cases="both")
    assert refusal.value.factor == approx(2.5 / 4, rel=1e-4)


@pytest.mark.parametrize("direction", ["x", "axial"])
def test_a_hook_between_two_columns_pulls_but_does_not_push(direction):
    stiffness = 3 * EI / 8
    for load, force in ((6, (6 / stiffness - 0.004) / (2 / stiffness + 1 / 900)), (-6, 0)):
        model = column(law={"stiffness": 900, "looseness": 0.004, "only": "positive"})
        model.add_node(["C", "D"], 1, [0, 2])
        model.add_member("other", "C", "D", "s")
        model.add_support("C", "fixed")
        model.add_link("hook", "B", "D", "law", direction=direction)
        model.add_node_load("D", fx=load)
        assert solve(model, "first").links[0, 1] == approx(force, abs=1e-9)


@pytest.mark.parametrize("order", ["first", "second", "large"])
@pytest.mark.parametrize(("kind", "sign"), [("tension", 1), ("compression", -1)])
def test_one_sided_members_go_slack_and_come_back(kind, sign, order):
    model = column(section={"A": 1e3})
    model.add_section("bar", fem.Section(E=375, A=1, I=1))
    model.add_node("C", -1, 2)
    model.add_support("C", "pinned")
    model.add_member("bar", "C", "B", "bar", kind=kind)
    model.add_node_load("B", fx=-0.01 * sign, case="away")
    model.add_node_load("B", fx=0.03 * sign, case="back")
    model.add_sequence("both", ["away", "back"])
    result = fem.analyse(model, order)
    assert [result[case].axial[1] for case in ("away", "both")] == approx([0, 0.01 * sign], abs=1e-7)


def test_a_tie_pushed_the_wrong_way_is_lost_at_once():
    model = portal({"stiffness": 0})
    model.add_member("tie", "A", "C", "s", kind="tension")
    model.add_node_load("B", fx=-1)
    with pytest.raises(fem.InstabilityError, match=r"lost at 0 times.*B, C move in x"):
        fem.analyse(model)


@pytest.mark.parametrize("order", ["first", "second", "large"])
def test_a_base_with_no_strength_until_it_is_pressed_sees_the_force_at_the_foot(order):
    model = column("law", law={"axial": [[0, 0, 0], [0.1, 1000, 50]]}, section=STIFF)
    model.add_line_load("m", wy=-0.02)
    model.add_node_load("B", fx=1e-5)
    overturning = 0 if order == "first" else 0.04
    assert solve(model, order).displacement("A")[2] == approx(-2e-5 / (400 - overturning), rel=1e-6)


@pytest.mark.parametrize(
    "law",
    [
        {"stiffness": 1e4, "only": "positive"},
        {"stiffness": 1e4, "only": "negative"},
        {"stiffness": 1e12, "only": "positive", "looseness": 0.05},
    ],
)
def test_a_stop_that_only_touches_or_is_open_does_not_brace(law):
    model = column(top={"x": "law"}, law=law, section={"A": 1e3})
    model.add_node_load("B", fy=-2000)
    critical = np.pi**2 * EI / 16 / 2000
    with pytest.raises(fem.InstabilityError) as refusal:
        fem.analyse(model)
    assert refusal.value.factor == approx(critical, rel=1e-3)
    assert fem.trace_path(model, until=0.3).limit_factor == approx(critical, rel=1e-3)


def test_two_opposed_stops_that_touch_do_brace():
    model = column(top={"x": "law"}, law={"stiffness": 1e5, "only": "positive"})
    model.add_node("C", -1, 2)
    model.add_support("C", "pinned")
    model.add_member("strut", "C", "B", "s", kind="compression")
    model.add_node_load("B", fy=-2000)
    assert solve(model).displacement("B")[0] == approx(0, abs=1e-9)


@pytest.mark.parametrize("stiffness", [1e6, 1e12])
def test_a_hard_loose_base_still_falls_through_its_play(stiffness):
    model = column("law", law={"stiffness": stiffness, "looseness": 0.01})
    model.add_node_load("B", fy=-10)
    assert solve(model).displacement("A")[2] == approx(-0.01, rel=1e-4)


def test_a_joint_that_yields_before_a_gap_relieves_it_keeps_its_set():
    """The reference is the same load in forty stages."""

    def rotation(stages):
        prop = {"stiffness": 1e6, "looseness": 0.006, "only": "negative"}
        model = new_model(root={"stiffness": 2000, "capacity": 3}, prop=prop)
        model.add_node(list("ABC"), [0, 1, 4], 0)
        model.add_member("a", "A", "B", "s", start="root")
        model.add_member("b", "B", "C", "s")
        model.add_support(
            list("ABC"),
            x=["fixed", "free", "free"],
            y=["fixed", "prop", "fixed"],
            rotation=["fixed", "free", "free"],
        )
        model.add_line_load("b", wy=-60 / stages)
        model.add_sequence("all", ["default"] * stages)
        return solve(model, "first", "all").joint_rotations[0, 0]

    assert rotation(1) == approx(rotation(40), rel=1e-3)


@pytest.mark.parametrize("ends", ["AB", "BA"])
def test_a_strut_with_load_along_it_is_the_same_drawn_either_way(ends):
    model = new_model()
    model.add_node(["A", "B"], 0, [0, 2])
    model.add_member("m", *ends, "s", kind="compression")
    model.add_support(["A", "B"], "pinned")
    model.add_line_load("m", wy=-10)
    assert solve(model, divisions=3).reactions[:, 1] == approx([10, 10])


@pytest.mark.parametrize("order", ["second", "large"])
def test_a_frame_that_is_unloaded_again_returns_to_rest(order):
    model = portal({"curve": [[0.004, 2], [0.1, 20]]})
    model.add_node_load("B", fx=2, case="on")
    model.add_node_load("B", fx=-2, case="off")
    model.add_sequence("cycle", ["on", "off"])
    response = solve(model, order, "cycle")
    assert response.displacements == approx(0, abs=1e-9)
    assert response.residual < 1e-6


def test_loaded_buckling_of_a_column_whose_top_node_hangs_on_a_joint_in_its_play():
    model = column(law={"stiffness": 500, "looseness": 0.01}, end="law")
    model.add_node_load("B", fy=-1)
    assert fem.buckle(model, loaded=True).factors == approx([np.pi**2 * EI / 16])


@pytest.mark.parametrize("seed", range(8))
def test_a_node_that_hangs_on_a_loose_joint_has_free_play(seed):
    """Any rotation of the pinned node within the play is an equilibrium, wherever the iteration leaves it."""
    rng = np.random.default_rng(seed)
    law = {"stiffness": 600, "looseness": rng.uniform(1e-3, 0.02)}
    model = beam(length=rng.uniform(2, 6), law=law, start="law")
    model.add_line_load("m", wy=-rng.uniform(1, 10))
    assert any("free play" in note for note in solve(model, "first").notes)
