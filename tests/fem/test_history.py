"""Time histories, against closed forms, modal superposition and SciPy's integrator."""

import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import solve_ivp
from scipy.linalg import eigh
from scipy.signal import lsim

import fem
from fem.files.frame_reader import model_from
from tests.fem.test_any_frame import alike, frame

G, EI = 9.80665, 210.0
POST = fem.Section(E=210e6, A=1e-2, I=1e-6)
HELD = fem.Record([0, 1], [1, 1], "factor")


def quake(seed=0, peak=0.3, count=150):
    values = np.random.default_rng(seed).normal(size=count) * np.hanning(count)
    return fem.Record(0.02 * np.arange(count), peak * values / np.abs(values).max(), "g")


def oscillator(law, mass=1.0):
    model = fem.Model("kN-m")
    model.add_node("A", 0, 0)
    model.add_joint("spring", law)
    model.add_support("A", x="spring", y="fixed")
    model.add_mass("A", x=mass)
    return model


def post(joint=None, weight=0.0, section=POST, mass=1.0, height=2.0):
    model = fem.Model("kN-m")
    model.add_section("post", section)
    model.add_node(["A", "B"], 0, [0, height])
    if joint:
        model.add_joint("base", joint)
    model.add_member("post", "A", "B", "post", start="base" if joint else "rigid")
    model.add_support("A", "fixed")
    model.add_mass("B", x=mass)
    if weight:
        model.add_node_load("B", fy=-weight)
    return model


def linear_response(record, frequency, damping, times):
    """SciPy's, which is exact for a record of straight lines."""
    ground = -G * np.interp(times, record.times, record.values)
    return lsim(([1.0], [1.0, 2 * damping * frequency, frequency**2]), ground, times)[1]


def integrated_peak(record, restoring, viscosity):
    """Of a unit mass, by Runge-Kutta."""

    def rates(time, y):
        return y[1], -G * np.interp(time, record.times, record.values) - viscosity * y[1] - restoring(y[0])

    return np.abs(solve_ivp(rates, record.times[[0, -1]], [0, 0], max_step=2e-3, rtol=1e-6).y[0]).max()


class PythonSpring(fem.JointLaw):
    def closed_stiffness(self, compression):
        return 40.0

    def respond(self, deformation, history, compression):
        return fem.LawResponse(40 * deformation + 1e5 * deformation**3, 40 + 3e5 * deformation**2, history)


@pytest.mark.parametrize("order", ["first", "second", "large"])
@pytest.mark.parametrize("joint", [None, fem.Joint(stiffness=50), fem.Joint(stiffness=50, capacity=1e3)])
def test_a_post_is_an_oscillator_with_exactly_its_damping(order, joint):
    stiffness, record = 1 / (8 / (3 * EI) + (4 / 50 if joint else 0)), quake(peak=0.05)
    found = fem.history(post(joint), record, order, damping=0.04)
    peak = np.abs(linear_response(record, np.sqrt(stiffness), 0.04, np.linspace(0, 2.98, 1491))).max()
    assert found.settled and found.energy.error < (1e-2 if order == "large" else 1e-6)
    assert found.peak_displacement("B")[0] == approx(peak, rel=3e-3)
    forces = found.base_shear, found.peak_reactions[0, 2] / 2, found.peak_moments[0] / 2
    assert forces == approx([stiffness * peak] * 3, rel=3e-3)
    assert found.max_drift == approx(peak / 2, rel=3e-3) and found.residual_drift < 1e-6


def test_gravity_lengthens_the_period_and_keeps_the_damping():
    u, record = 2 * np.sqrt(60 / EI), quake()
    frequency = np.sqrt(60 / 2 / (np.tan(u) / u - 1))
    found = fem.history(post(weight=60), record)
    peak = np.abs(linear_response(record, frequency, 0.05, np.linspace(0, 2.98, 1491))).max()
    assert (found.period, found.peak_displacement("B")[0]) == approx((2 * np.pi / frequency, peak), rel=3e-3)


@pytest.mark.parametrize("seed", range(3))
def test_every_mode_of_a_linear_frame_has_the_damping(seed):
    rng, model, record = np.random.default_rng(seed), fem.Model("kN-m"), quake(seed)
    masses, springs = rng.uniform(0.5, 2, 5), rng.uniform(100, 900, 5)
    nodes = model.add_node(list("GABCDE"), np.arange(6), 0)
    model.add_support("G", "fixed")
    model.add_support(nodes[1:], y="fixed")
    model.add_mass(nodes[1:], x=masses)
    for at, spring in enumerate(springs):
        model.add_link(f"k{at}", nodes[at], nodes[at + 1], model.linear_joint(spring, False), direction="x")
    stretch = np.eye(5) - np.eye(5, k=-1)
    squares, shapes = eigh(stretch.T @ np.diag(springs) @ stretch, np.diag(masses))
    modal = [linear_response(record, np.sqrt(square), 0.07, np.linspace(0, 2.98, 2981)) for square in squares]
    moved = shapes * (masses @ shapes) @ modal
    found = fem.history(model, record, damping=0.07)
    assert found.peak_displacements[1:, 0] == approx(np.abs(moved).max(1), rel=4e-3)
    assert found.peak_links[:, 1] == approx(springs * np.abs(stretch @ moved).max(1), rel=4e-3)


@pytest.mark.parametrize(
    ("law", "restoring"),
    [
        (fem.Joint(stiffness=40, looseness=0.005), lambda u: 40 * (u - np.clip(u, -0.005, 0.005))),
        (fem.Joint(stiffness=40, negative=fem.Joint(stiffness=400)), lambda u: u * (40 if u > 0 else 400)),
        (PythonSpring(), lambda u: 40 * u + 1e5 * u**3),
    ],
)
def test_non_linear_springs_follow_an_independent_integration(law, restoring):
    found = fem.history(oscillator(law), quake(1))
    assert found.peak_displacements[0, 0] == approx(integrated_peak(quake(1), restoring, 0.1 * 40**0.5), 5e-3)


def test_slack_ties_act_one_at_a_time():
    model = fem.Model("kN-m")
    model.add_section("tie", fem.Section(E=40, A=1))
    model.add_node(["L", "A", "R"], [-1, 0, 1], 0)
    model.add_member(["left", "right"], ["L", "R"], "A", "tie", kind="tension")
    model.add_support(["L", "R"], "pinned")
    model.add_support("A", "roller")
    model.add_mass("A", 1.0)
    peak = np.abs(linear_response(quake(), 40**0.5, 0.05, np.linspace(0, 2.98, 1491))).max()
    assert fem.history(model, quake()).peak_displacement("A")[0] == approx(peak, rel=4e-3)


def test_no_damping_moment_passes_a_loose_or_yielded_joint():
    joint = fem.Joint(stiffness=500, capacity=0.4, looseness=0.002)
    for section in (POST, replace(POST, mass=0.02)):
        kept = fem.history(
            post(joint, section=section), quake(), damping=0.2, step=0.005, keep=True
        ).histories
        assert np.abs(kept.joint_forces).max() == approx(0.4) and (kept.joint_forces == 0).sum() > 10
        assert np.abs(kept.reactions[:, 0, 2]) == approx(np.abs(kept.joint_forces[:, 0]), abs=1e-6)


def test_a_sudden_load_yields_a_spring_as_far_as_energy_allows():
    # 7.5 u = 10 (u - 0.05) + ½ 10 × 0.05 at the turn. Unloaded, it keeps u less the yield displacement.
    model = oscillator(fem.Joint(stiffness=200, capacity=10))
    model.add_node_load("A", fx=7.5)
    found = fem.history(model, HELD, load="default", damping=0)
    assert (found.peak_displacements[0, 0], found.residual_displacements[0, 0]) == approx((0.1, 0.05), 3e-3)


def test_a_beam_with_mass_needs_no_mesh():
    """Under a sudden uniform load a simple beam deflects twice as far, and its moment is Navier's series."""
    model = fem.Model("kN-m")
    model.add_section("beam", replace(POST, mass=0.05))
    model.add_node(["A", "B", "C"], [0, 2, 4], 0)
    model.add_member(["left", "right"], ["A", "B"], ["B", "C"], "beam")
    model.add_support(["A", "C"], "pinned")
    model.add_line_load(["left", "right"], wy=-1.0)
    found = fem.history(model, HELD, load="default", damping=0, duration=0.1, direction="y")
    assert found.peak_displacement("B")[1] == approx(2 * 5 * 4**4 / (384 * EI), rel=2e-3)
    n, phase = np.arange(1, 99, 2), np.linspace(0, np.pi, 2000)[:, None]
    moment = ((1 - np.cos(n**2 * phase)) * 64 * np.sin(n * np.pi / 2) / (n * np.pi) ** 3).sum(1).max()
    assert found.peak_moments == approx([moment] * 2, rel=5e-3)
    assert (found.base_shear, found.peak_end_forces[0, 1]) == approx((8, 4), rel=0.04)


def test_slow_shaking_gives_the_static_forces_of_a_members_own_inertia():
    model = post(section=replace(POST, mass=0.1), mass=0.0)
    found = fem.history(model, fem.Record([0, 20, 40], [0, 1, 0], "m/s^2"))
    assert found.peak_end_forces[0, 1:3] == approx([0.2, 0.2], rel=3e-3)
    assert (found.base_shear, *found.peak_reactions[0, ::2]) == approx([0.2] * 3, rel=3e-3)


@pytest.mark.parametrize(("seed", "order"), [(0, "first"), (1, "second"), (3, "large")])
def test_any_frame_under_a_slow_load_is_static_and_has_its_own_period(seed, order):
    """With constraints, inclined supports, offsets, tapers, a foundation and every kind of span load."""
    document = frame(seed)[1].document
    model = model_from(document | {"loads": [load for load in document["loads"] if "uy" not in load]})
    static, period = fem.analyse(model, order)["default"], fem.vibrate(model).periods[0]
    times = np.linspace(0, 40 * period, 101)
    rising = fem.Record(times, np.sin(np.linspace(0, np.pi / 2, 101)) ** 2, "factor")
    found = fem.history(model, rising, order, load="default", damping=0.5, step=times[1], keep=True)
    kept = found.histories
    assert alike(kept.displacements[-1], static.displacements, 1e-3)
    assert alike(kept.reactions[-1], static.reactions, 1e-3)
    assert alike(kept.end_forces[-1], static.end_forces, 1e-3)
    assert alike(found.peak_moments, static.max_moment, 5e-3)
    assert 2 * np.pi / found._moving.modes.frequencies[0] == approx(period, rel=1e-3)
    assert found.energy.error < 1e-4


def test_a_strut_beyond_its_euler_load_is_named():
    model = post()
    model.add_section("rod", replace(POST, I=1e-9))
    model.add_node("C", 2, 2)
    model.add_member("brace", "B", "C", "rod", kind="truss")
    model.add_support("C", "pinned")
    assert "EULER LOAD: 'brace'" in fem.history(model, quake(count=20), "first").notes[0]
    assert "buckles" in fem.history(model, quake(count=20)).collapse.cause


def test_a_mass_that_lifts_off_flies_freely():
    """The floor throws it up at a speed v, and it rises v²/2g."""
    model = fem.Model("kN-m")
    model.add_node("A", 0, 0)
    model.add_joint("floor", fem.Joint(stiffness=1e6, only="negative"))
    model.add_support("A", x="fixed", y="floor")
    model.add_mass("A", 1.0)
    model.add_self_weight()
    drop = fem.Record([0, 0.001, 0.1, 0.101, 0.3], [0, -3, -3, 0, 0], "g")
    found = fem.history(model, drop, direction="y", damping=0)
    assert found.peak_displacements[0, 1] == approx(G * 0.1**2 + (0.2 * G) ** 2 / (2 * G), rel=0.02)
    assert found.lowest_reactions[0, 1] == 0


@pytest.mark.parametrize("order", ["second", "large"])
def test_a_post_falls_when_gravity_outweighs_its_base(order):
    """Once yielded, θ'' = (P θ - M/L)/(m L) + a/L. It is left to fall from beyond M/PL = 0.025."""
    model = post(fem.Joint(stiffness=2e3, capacity=0.5), 10, replace(POST, I=1e-3))
    push = fem.Record([0, 0.5, 0.501, 9], [-0.1, -0.1, 0, 0], "g")
    found = fem.history(model, push, order, damping=0)

    def rates(time, y):
        return y[1], (10 * y[0] - min(2e3 * y[0], 0.5) / 2 + 0.1 * G * (time < 0.5005)) / 2

    turn = solve_ivp(rates, (0, 2), [0, 0], max_step=1e-3)
    assert found.collapse.time == approx(np.interp(0.2, turn.y[0], turn.t), rel=0.01)
    assert found.to_dict()["residual_drift"] is None
    assert not fem.history(model, push, order, scale=0.1).collapse
    assert fem.history(model, push, order, drift_limit=0.05).max_drift == approx(0.05, rel=0.02)


def test_a_fall_after_the_record_and_a_broken_joint_are_collapses():
    model = post(fem.Joint(stiffness=2e3, capacity=0.5), 10)
    late = fem.history(model, fem.Record([0, 0.5], [0.1, 0.1], "g"), damping=0)
    assert late.collapse.time > 0.5 and "after the record" in late.notes[0]
    broken = fem.history(post(fem.Joint(stiffness=50, limit=0.002)), quake())
    assert "the start of member 'post' breaks" in broken.collapse.cause


@pytest.mark.parametrize("order", ["first", "second", "large"])
def test_what_is_left_too_weak_for_its_weight_falls_without_any_compression(order):
    arm, seat = fem.Model("kN-m"), fem.Model("kN-m")
    for model in (arm, seat):
        model.add_node("A", 0, 0)
        model.add_joint("tearing", fem.Joint(curve=[[0.01, 12], [0.02, 12.5], [0.06, 3]]))
        model.add_self_weight()
    arm.add_section("arm", replace(POST, I=1e-4))
    arm.add_node("B", 1, 0)
    arm.add_member("arm", "A", "B", "arm", start="tearing")
    arm.add_support("A", "fixed")
    arm.add_mass("B", 1.0)
    seat.add_support("A", x="fixed", y="tearing")
    seat.add_mass("A", 1.0)
    for model in (arm, seat):
        jolt = fem.Record([0, 0.2, 0.21, 2], [0.6, 0.6, 0, 0], "g")
        assert fem.history(model, jolt, order, direction="y").collapse.time < 1
        assert not fem.history(model, jolt, order, direction="y", scale=0.2).collapse


def test_dampers_that_hold_up_a_rocking_frame_are_named():
    """As Housner's rigid block it overturns: 0.3 g for 0.8 s is far more than a slenderness of 1/8 bears."""
    model = fem.Model("kN-m")
    model.add_section("stiff", replace(POST, I=1e-4))
    model.add_node(["L", "R", "T"], [-0.5, 0.5, 0], [0, 0, 4])
    model.add_member(["a", "b", "c"], ["L", "R", "L"], ["T", "T", "R"], "stiff")
    model.add_joint("floor", fem.Joint(stiffness=1e6, only="negative"))
    model.add_support("L", x="fixed", y="floor")
    model.add_support("R", y="floor")
    model.add_mass("T", 1.0)
    model.add_self_weight()
    push = fem.Record([0, 0.01, 0.8, 0.81, 1.5], [0, 0.3, 0.3, 0, 0], "g")
    (note,) = (note for note in fem.history(model, push, step=0.002).notes if "DAMPING HOLDS" in note)
    assert fem.history(model, push, damping=float(note.split()[-2])).collapse
    assert not fem.history(model, push, scale=0.1).notes


def test_a_sag_does_not_hide_a_sway_that_peaks_after_the_record():
    model = post(weight=1)
    model.add_node("tip", 0.1, 2)
    model.add_joint("soft", fem.Joint(stiffness=1))
    model.add_support("tip", x="fixed", y="soft")
    model.add_node_load("tip", fy=-1)
    (note,) = fem.history(model, fem.Record([0, 0.01, 0.02], [0, 1, 0], "g"), damping=0).notes
    # An impulse I swings it to I / mω.
    assert float(note.split(" to ")[1].split()[0]) == approx(0.01 * G / np.sqrt(3 * EI / 8), rel=0.01)


def test_a_member_that_yields_is_an_elastic_plastic_spring():
    section, record = replace(POST, plastic_moment=0.5, squash_load=1e4), quake(count=60)
    found = fem.history(post(section=section), record, inelastic=True)
    spring = fem.history(oscillator(fem.Joint(stiffness=3 * EI / 8, capacity=0.25)), record)
    assert found.peak_displacement("B")[0] == approx(spring.peak_displacements[0, 0], rel=0.01)
    assert found.residual_displacements[1, 0] == approx(spring.residual_displacements[0, 0], rel=0.02)
    # A hinge keeps a trace of hardening.
    assert 0.5 <= found.peak_moments[0] < 0.503


def test_peaks_that_do_not_settle_say_so(monkeypatch):
    monkeypatch.setattr("fem.analyses.history._MOST_HALVINGS", 1)
    found = fem.history(oscillator(fem.Joint(stiffness=4e3, looseness=0.001)), quake(), damping=0)
    assert found.settled is False and "DID NOT SETTLE" in found.notes[0]


def test_memory_does_not_grow_with_the_record():
    peaks, model = [], post(fem.Joint(stiffness=50, capacity=1))
    for record in (quake(count=600), quake(count=600), quake(count=30_000)):
        tracemalloc.start()
        fem.history(model, record)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    # One number for each value of the record would take 240 kB.
    assert peaks[2] < peaks[1] + 120_000


@pytest.mark.parametrize(
    ("model", "settings", "cause"),
    [
        (post(mass=0), {}, "nothing that can move has mass"),
        (post(), {"direction": "y"}, "no mass can move in y"),
        (post(), {"damping": 3}, "such as 0.03 for 3%"),
        (post(), {"dampng": 0.1}, "did you mean 'damping'"),
        (post(), {"step": 1e-12}, "too short"),
        (post(weight=1), {"load": "default"}, "needs one of factors"),
        (post(), {"record": HELD}, "name the load"),
        (post(), {"record": None}, "there is no record"),
    ],
)
def test_what_cannot_be_shaken_is_refused(model, settings, cause):
    with pytest.raises(fem.InputError, match=cause):
        fem.history(model, **{"record": quake()} | settings)
