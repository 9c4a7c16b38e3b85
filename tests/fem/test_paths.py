"""Paths against closed forms for rigid bars, the two-bar truss and the elastica."""

import pickle

import numpy as np
import pytest
from pytest import approx
from scipy.special import ellipk

import fem
from fem.files.spreadsheets import NUMBER, Column, read_table
from tests.fem.frames import EA, EI, column, new_model, portal

STIFF = {"E": 1e12}


def two_bars(spring=None):
    """Loaded at the apex B or, to make it snap back, at D through a spring."""
    model = new_model({"I": None}, law={"stiffness": spring or 1})
    model.add_node(list("ABC"), [0, 10, 20], [0, 1, 0])
    model.add_member(["a", "b"], ["A", "C"], "B", "s", kind="truss")
    model.add_support(["A", "C"], "pinned")
    if spring:
        model.add_node("D", 10, 1)
        model.add_support("D", x="fixed")
        model.add_link("spring", "B", "D", "law", direction="y")
    model.add_node_load("D" if spring else "B", fy=-1)
    return model


def two_bar_load(drop):
    length = np.hypot(10, 1 - drop)
    return 2 * EA * (1 - length / np.hypot(10, 1)) * (1 - drop) / length


TWO_BAR_LIMIT = two_bar_load(np.linspace(0, 1, 100_001)).max()


@pytest.mark.parametrize("control", ["arc-length", "displacement"])
def test_a_two_bar_truss_snaps_through(control):
    path = fem.trace_path(two_bars(), control=control, node="B", direction="y", until=2.5)
    assert path.limit_factor == approx(TWO_BAR_LIMIT, rel=1e-6)
    assert path.factors == approx(two_bar_load(-path.curve), abs=1e-4)
    assert path.factors.min() == approx(-TWO_BAR_LIMIT, rel=2e-2)
    assert path.curve[-1] <= -2.5 + 1e-8


def test_arc_length_follows_a_snap_back_that_displacement_control_reports():
    path = fem.trace_path(two_bars(300), node="D", direction="y", until=4)
    assert (np.diff(path.curve) > 0).any()
    assert path.factors == approx(two_bar_load(-path.displacements[:, 1, 1]), abs=1e-4)
    assert path.curve[-1] <= -4
    driven = fem.trace_path(two_bars(300), control="displacement", node="D", direction="y", until=4)
    assert "use arc-length" in driven.ending


@pytest.mark.parametrize("times", [1.001, 1.5, 4, 100])
def test_a_static_analysis_does_not_jump_past_the_limit(times):
    model = two_bars()
    model.add_combination("more", {"default": times * TWO_BAR_LIMIT})
    with pytest.raises(fem.InstabilityError) as refusal:
        fem.analyse(model, "large", cases="more")
    assert refusal.value.factor == approx(1 / times, rel=1e-3)


def test_a_loose_yielding_portal_peaks_when_its_joints_yield():
    model = portal({"stiffness": 500, "capacity": 6, "looseness": 0.004}, section=STIFF)
    model.add_node_load(["B", "C"], fx=2, fy=-60)
    path = fem.trace_path(model)
    assert path.limit_factor == approx(12 / (12 * np.cos(0.016) + 360 * np.sin(0.016)), rel=1e-5)
    assert [event.change for event in path.events] == ["closes"] * 2 + ["yields"] * 2
    assert path.events[-1].factor == approx(path.limit_factor, rel=1e-5)
    lean = np.arcsin(path.curve[-1] / 3)
    assert path.factors[-1] == approx(12 / (12 * np.cos(lean) + 360 * np.sin(lean)), rel=1e-5)
    assert np.abs(path.response().joint_moments[2]) == approx(6, rel=1e-5)


def test_a_push_is_scaled_while_the_weight_is_held():
    model = column("law", law={"curve": [[0.01, 5], [0.03, 9], [0.05, 6]]}, section=STIFF)
    model.add_node_load("B", fy=-20, case="weight")
    model.add_node_load("B", fx=1, case="push")
    model.add_sequence("both", ["weight", "push"])
    path = fem.trace_path(model, case="both")
    assert path.limit_factor == approx((9 - 40 * np.sin(0.03)) / (2 * np.cos(0.03)), rel=1e-5)
    softens = (5 - 40 * np.sin(0.01)) / (2 * np.cos(0.01))
    assert next(event.factor for event in path.events if event.change == "softens") == approx(
        softens, rel=1e-3
    )


def test_a_plateau_is_a_limit_and_a_broken_joint_ends_the_path():
    model = column("law", law={"stiffness": 500, "capacity": 5, "limit": 0.2})
    model.add_node_load("B", moment=1)
    path = fem.trace_path(model, node="A", direction="rotation")
    assert path.limit_factor == approx(5, rel=1e-6)
    assert path.curve[-1] == approx(0.2, rel=1e-4)
    assert "deformation limit" in path.ending


def test_a_perfect_column_stops_at_its_bifurcation():
    model = column(section={"A": 1e3})
    model.add_node_load("B", fy=-1)
    path = fem.trace_path(model)
    assert path.limit_factor == approx(np.pi**2 * EI / 16, rel=1e-4)
    assert "bifurcation" in path.ending


def test_a_nearly_perfect_column_follows_the_elastica():
    model = column(section={"A": 1e3})
    model.add_node_load("B", fx=1e-6, fy=-1)
    path = fem.trace_path(model, node="B", direction="rotation", until=1.0)
    assert path.limit_factor is None
    assert path.factors[-1] == approx(ellipk(np.sin(path.curve[-1] / 2) ** 2) ** 2 * EI / 4, rel=1e-4)


def test_the_curve_and_the_time_series_are_written(tmp_path):
    import pyvista

    path = fem.trace_path(two_bars(), until=1)
    path.write_csv(tmp_path / "path.csv")
    table = read_table(tmp_path / "path.csv", [Column("factor", NUMBER)], ignore_others=True)
    assert table.column("factor") == approx(path.factors)
    path.write_series(tmp_path / "a & b.pvd")
    reader = pyvista.get_reader(tmp_path / "a & b.pvd")
    reader.set_active_time_value(len(path) - 1)
    last = reader.read()[0]
    assert last["displacement"][:, 1].min() == approx(path.curve[-1])
    assert last.field_data["factor"] == approx([path.factors[-1]])


def test_a_symmetric_frame_rises_past_first_yield_as_shanleys_column_does():
    """With both joints yielded the tangent is unstable, but sway unloads one of them."""
    model = portal({"stiffness": 500, "capacity": 2})
    model.add_line_load("beam", wy=-1)
    model.add_node_load(["B", "C"], fy=-8)
    path = fem.trace_path(model)
    first_yield = next(event.factor for event in path.events if event.change == "yields")
    model.add_combination("overload", {"default": 10})
    with pytest.raises(fem.InstabilityError) as refusal:
        fem.analyse(model, "large", cases="overload")
    assert path.limit_factor == approx(10 * refusal.value.factor, rel=2e-3)
    assert path.limit_factor > 1.005 * first_yield
    assert path.factors.min() >= 0
    assert not {"closes", "opens"} & {event.change for event in path.events}


def test_the_limit_does_not_depend_on_the_steps_when_a_yielded_joint_unloads():
    """The reference is the load at which load control, with its own step checks, loses the frame."""
    hook = fem.Joint(stiffness=70, capacity=1.5, negative=fem.Joint(stiffness=40, capacity=0.7))
    model = new_model({"E": 2e8, "A": 5e-4, "I": 6e-7}, hook=hook, plate={"stiffness": 90, "capacity": 1})
    model.add_node(list("ABCD"), [0, 0, 2.7, 2.7], [0, 1.5, 1.5, 0])
    model.add_member(["left", "right"], ["A", "D"], ["B", "C"], "s")
    model.add_member("beam", "B", "C", "s", start="hook", end="hook")
    model.add_support(["A", "D"], x="fixed", y="fixed", rotation="plate")
    model.add_line_load("beam", wy=-2.7)
    model.add_node_load("B", fx=0.015)
    model.add_combination("overload", {"default": 10})
    with pytest.raises(fem.InstabilityError) as refusal:
        fem.analyse(model, "large", cases="overload")
    assert fem.trace_path(model, until=0.4).limit_factor == approx(10 * refusal.value.factor, rel=5e-4)


def test_dadeppos_arch_peaks_in_as_few_steps_however_finely_it_is_drawn():
    """The hinged and clamped arch of 215°: DaDeppo's limit, as commonly quoted, is PR²/EI = 8.97."""
    steps = []
    for chords in (80, 320):
        model, names = new_model({"E": 1e6, "A": 100, "I": 1}), [f"N{at}" for at in range(chords + 1)]
        angles = np.radians(np.linspace(-107.5, 107.5, chords + 1))
        model.add_node(names, 100 * np.sin(angles), 100 * np.cos(angles))
        model.add_member([f"M{at}" for at in range(chords)], names[:-1], names[1:], "s")
        model.add_support(names[0], "pinned")
        model.add_support(names[-1], "fixed")
        model.add_node_load(names[chords // 2], fy=-100)
        path = fem.trace_path(model, until="peak")
        assert path.limit_factor == approx(8.97, rel=2e-3)
        steps.append(len(path))
    assert steps[1] <= 1.2 * steps[0] < 150


def test_partial_loads_that_are_held_and_scaled_add_up():
    model = portal({"stiffness": 500, "capacity": 60})
    model.add_point_load("beam", fy=-3, at=1, case="held")
    model.add_line_load("beam", wy=-2, start=0.2, end=1.1, case="scaled")
    model.add_sequence("both", ["held", "scaled"])
    path = fem.trace_path(model, case="both", steps=4)
    assert path.response(-1).reactions[:, 1].sum() == approx(3 + 1.8 * path.factors[-1])
    assert path.response(-1).residual < 1e-7


def test_progress_is_told_of_each_step_and_the_log_of_each_try(caplog):
    told = []
    with caplog.at_level("DEBUG", "fem"):
        path = fem.trace_path(two_bars(), node="B", direction="y", progress=lambda *step: told.append(step))
    assert told == list(zip(range(1, len(path)), path.factors[1:], path.curve[1:], strict=True))
    assert sum(message.startswith("path") for message in caplog.messages) >= len(told)


def test_a_path_survives_pickling():
    path = fem.trace_path(two_bars(300), until=1)
    assert pickle.loads(pickle.dumps(path)).response().displacements == approx(path.response().displacements)
