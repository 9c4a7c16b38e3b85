"""The pinching law, against hand calculation and OpenSees's Hysteretic material."""

from dataclasses import replace

import numpy as np
import pytest

import fem

HOOK = fem.Joint(stiffness=100, capacity=2, pinching=fem.Pinching(deformation=0.8, force=0.25))
CURVE = [(0.02, 2.0), (0.06, 3.0), (0.2, 1.5)]


def cycled(law, path):
    history, forces = np.zeros((1, law.history_size)), []
    for deformation in path:
        force, _, history = law.respond(np.array([deformation]), history, np.zeros(1))
        forces.append(force[0])
    return np.array(forces)


def through(turns, steps):
    return np.interp(np.arange(1, steps * len(turns) + 1) / steps, range(len(turns) + 1), [0, *turns])


def test_a_cycle_by_hand():
    # From 0.1 it unloads to zero at 0.08. Backwards it aims at (-0.02, -2), whose line of unloading has
    # -0.5 at -0.005, so the pinch point is at 0.08 - 0.8 × 0.085 = 0.012. From -0.1 likewise: 0.052.
    path = [0.1, 0.08, 0.046, 0.012, -0.004, -0.1, -0.08, 0.052, 0.076, 0.1]
    assert cycled(HOOK, path) == pytest.approx([2, 0, -0.25, -0.5, -1.25, -2, 0, 0.5, 1.25, 2], abs=1e-12)


def test_looseness_is_in_series():
    path = [0.11, 0.09, 0.075, 0.07, 0.002, -0.11, 0.062]
    forces = cycled(replace(HOOK, looseness=0.01), path)
    assert forces == pytest.approx([2, 0, 0, 0, -0.5, -2, 0.5], abs=1e-12)


@pytest.mark.parametrize("seed", range(12))
def test_any_path_dissipates_energy_and_does_not_depend_on_its_steps(seed):
    rng = np.random.default_rng(seed)
    shares = rng.choice([0.0, 1.0, *rng.random(4)], 4) * [1, 1, 1, 0.1]
    pinching = fem.Pinching(**dict(zip(("deformation", "force", "softening", "damage"), shares, strict=True)))
    behind = fem.Joint(stiffness=60, capacity=1, looseness=0.002)
    law = fem.Joint(curve=CURVE, looseness=0.005 * (seed % 2), negative=behind, pinching=pinching)
    turns = rng.normal(0, 0.06, 10)
    path = through(turns, 40)
    forces = cycled(law, path)
    assert forces[39::40] == pytest.approx(cycled(law, turns), abs=1e-9)
    assert np.abs(np.diff(forces)).max() <= 100.001 * np.abs(np.diff(path)).max()
    assert np.cumsum((forces[1:] + forces[:-1]) / 2 * np.diff(path)).min() > -1e-3


@pytest.mark.parametrize(
    ("softening", "damage", "turns"),
    [
        (0.0, 0.0, np.random.default_rng(1).normal(0, 0.05, 30)),
        (0.4, 0.0, np.random.default_rng(2).normal(0, 0.05, 30)),
        (0.3, 0.01, np.repeat([0.03, 0.06, 0.1], 4) * np.tile([1, -1], 6)),
    ],
)
def test_it_is_the_hysteretic_material_of_opensees(softening, damage, turns):
    ops = pytest.importorskip("openseespy.opensees")
    path, backbone, expected = through([0.03, -0.03, *turns], 50), np.array(CURVE)[:, ::-1].ravel(), []
    ops.wipe()
    ops.uniaxialMaterial("Hysteretic", 1, *backbone, *-backbone, 0.7, 0.3, damage, 0.0, softening)
    ops.testUniaxialMaterial(1)
    for deformation in path:
        ops.setStrain(deformation)
        expected.append(ops.getStress())
    pinching = fem.Pinching(deformation=0.7, force=0.3, softening=softening, damage=damage)
    forces = cycled(fem.Joint(curve=CURVE, pinching=pinching), path)
    # OpenSees takes a step that crosses zero force with one stiffness, so those steps are left out.
    whole = forces * np.roll(forces, 1) > 0
    assert forces[whole] == pytest.approx(np.array(expected)[whole], abs=1e-6)


@pytest.mark.parametrize("order", ["first", "second", "large"])
def test_a_static_cycle_follows_the_law_and_is_saved(order, tmp_path):
    model = fem.Model("kN-m")
    model.add_section("post", fem.Section(E=210e6, A=5e-4, I=1e-6))
    model.add_joint("hook", fem.Joint(curve=CURVE[:2], looseness=0.01, pinching=HOOK.pinching))
    model.add_node(["foot", "top"], x=0, y=[0, 1])
    model.add_member("post", "foot", "top", "post")
    model.add_support("foot", x="fixed", y="fixed", rotation="hook")
    model.add_node_load("top", moment=2.5, case="on")
    model.add_node_load("top", moment=-2.75, case="back")
    model.add_sequence("cycle", ["on", "back"])
    model.save(tmp_path / "post.toml")
    loaded = fem.load(tmp_path / "post.toml")
    assert loaded.joints == model.joints
    # It slips 0.015. The pinch point is 0.8 × 0.02 back from there, and -0.25 is halfway to it.
    turned = fem.analyse(loaded, order, cases="cycle")["cycle"].displacement("foot")[2]
    assert turned == pytest.approx(0.015 - 0.008 - 0.01, abs=2e-5)


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"stiffness": 1}, "needs a curve, or a stiffness and a capacity"),
        ({"stiffness": 1, "capacity": 1, "only": "positive"}, "in both directions"),
        ({"stiffness": 1, "capacity": 1, "negative": fem.Joint(stiffness=1)}, "in both directions"),
        ({"curve": [(1, 1), (2, 5)]}, "steepest at its start"),
    ],
)
def test_a_law_that_cannot_pinch_is_refused(keys, cause):
    with pytest.raises(fem.InputError, match=cause):
        fem.Joint(**keys, pinching=HOOK.pinching)
