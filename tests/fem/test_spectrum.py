"""Response spectra against closed forms, the standards' formulae, and dense modal analysis."""

import json
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy.linalg import eigh

import fem
from tests.fem.frames import EI, column, new_model, random_model

G = 9.80665
FLAT = fem.DesignSpectrum(points=[[0, 0.4], [100, 0.4]])
EUROPEAN = fem.DesignSpectrum(shape="en1998", ag=0.2, ground="C", type=1)


def tip_mass(mass=3.0, **keys):
    model = column(**keys)
    model.add_mass("B", x=mass)
    return model


def braced(pattern="cross", pretension=0.0):
    """A pinned panel 4 wide and 3 high, with a mass of 2 on top."""
    model = new_model()
    model.add_section("tie", fem.Section(E=1e6, A=0.01))
    model.add_node(list("ABCD"), [0, 0, 4, 4], [0, 3, 3, 0])
    model.add_member(["AB", "BC", "DC"], ["A", "B", "D"], ["B", "C", "C"], "s", kind="truss")
    for name in ("AC", "DB")[: 1 + (pattern == "cross")]:
        model.add_member(name, *name, "tie", kind="tension")
        model.add_strain(name, lack_of_fit=-pretension * 5 / 1e4)
    model.add_support(["A", "D"], "pinned")
    model.add_mass(["B", "C"], x=1)
    return model


def test_the_shapes_follow_their_formulae():
    periods, ground = [0, 0.1, 0.4, 1.2, 4], 0.2 * 1.15
    assert EUROPEAN.elastic(periods) == approx(ground * np.array([1, 1.75, 2.5, 1.25, 2.5 * 1.2 / 16]))
    assert replace(EUROPEAN, damping=0.02).elastic(0.4) == approx(ground * 2.5 * np.sqrt(10 / 7))
    assert replace(EUROPEAN, damping=0.5).elastic(0.4) == approx(ground * 2.5 * 0.55)
    assert replace(EUROPEAN, TC=0.8).elastic(1.6) == approx(ground * 1.25)
    reduced = [ground * 2 / 3, ground * (2 / 3 + 1.25) / 2, ground * 1.25, ground * 0.625, 0.04]
    assert replace(EUROPEAN, behaviour_factor=2).design(periods) == approx(reduced)
    american = fem.DesignSpectrum(shape="asce7", SDS=1, SD1=0.6, TL=8, behaviour_factor=4)
    assert american.elastic([0, 0.06, 0.3, 2, 10]) == approx([0.4, 0.7, 1, 0.3, 0.048])
    assert american.design(2) == approx(0.075)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({}, "needs points"),
        ({"points": [[1, 1], [0.5, 1]]}, "must increase"),
        ({"points": [[0, 4905]]}, "in g"),
        ({"points": [[0, 1]], "damping": 5}, "share of critical"),
        ({"points": [[0, 1]], "ag": 0.2}, "does not go with"),
        ({"shape": "en1998", "ag": 0.2, "ground": "B"}, "ground and type"),
        ({"shape": "asce7", "SDS": 1, "SD1": 0.5}, "needs TL"),
        ({"shape": "asce7", "SDS": 1, "SD1": 0.5, "TL": 8, "direction": "y"}, "horizontal"),
    ],
)
def test_a_bad_spectrum_is_refused(keys, words):
    with pytest.raises(fem.InputError, match=words):
        fem.DesignSpectrum(**keys)


def test_a_uniform_cantilever_has_its_textbook_participation():
    """Chopra, section 17.6; each mode has a tip displacement of one."""
    modes = fem.vibrate(column(section={"mass": 2, "A": 100}), 3)
    assert modes.total_mass == approx([4, 4])
    assert modes.mass_shares[:, 0] == approx([0.6131, 0.1883, 0.0647], abs=1e-4)
    assert modes.participation_factors[:, 0] == approx([1.566, -0.868, 0.509], abs=1e-3)


def test_a_uniform_cantilever_takes_the_shear_and_moment_of_all_its_modes():
    """The closed-form series, to 400 modes: M* = (2σ/βL)² mL, and M* h* = 4σ mL²/(βL)³."""
    roots = np.append([1.87510407, 4.69409113, 7.85475744], (np.arange(4, 400) - 0.5) * np.pi)
    sigma = np.append([0.73409551, 1.01846732, 0.99922450], np.ones(396))
    found = fem.spectrum(column(section={"mass": 2, "A": 100}), FLAT, combine="srss")
    shear, moment = (
        0.4 * G * np.linalg.norm(each) for each in (16 * sigma**2 / roots**2, 32 * sigma / roots**3)
    )
    assert found.base_shear == approx(shear, rel=5e-3)
    assert found.reaction("A") == approx([found.base_shear, 0, moment], rel=1e-3, abs=1e-6)
    assert found.end_forces[0] == approx([0, found.base_shear, moment, 0, 0, 0], rel=1e-3, abs=1e-3)
    assert found.mass_captured > 0.9


def test_gravity_softens_a_cantilever_as_the_stability_functions_say():
    model, k = tip_mass(), np.sqrt(300 / EI)
    model.add_node_load("B", fy=-300, case="dead")
    stiffness = 300 / (np.tan(2 * k) / k - 2)
    found = fem.spectrum(model, FLAT)
    assert found.periods == approx([2 * np.pi * np.sqrt(3 / stiffness)])
    sway = 3 * 0.4 * G / stiffness
    assert found.displacement("B")[0] == approx(sway)
    assert found.reaction("A") == approx([3 * 0.4 * G, 0, 6 * 0.4 * G + 300 * sway], abs=1e-6)
    assert found.gravity.reaction("A")[1] == approx(300)
    assert fem.spectrum(model, FLAT, "first").displacement("B")[0] == approx(3 * 0.4 * G * 8 / (3 * EI))


@pytest.mark.parametrize("seed", range(4))
def test_random_frames_match_a_dense_cqc_of_all_their_modes(seed):
    model, rng = random_model(seed), np.random.default_rng(seed)
    free = [name for name in model.node_names if not name.endswith("0")]
    model.add_mass(free, x=rng.uniform(1, 3, 6), y=rng.uniform(0.5, 1, 6))
    found = fem.spectrum(model, EUROPEAN, "first")
    K, _, M, unknowns = fem.matrices(model)
    inverse, shapes = eigh(M.toarray(), K.toarray())
    shapes, omega = shapes[:, -12:] / np.sqrt(inverse[-12:]), inverse[-12:] ** -0.5
    ground = np.array([way == "x" for _, way in unknowns]) @ M
    demand = G * EUROPEAN.elastic(2 * np.pi / omega)
    moves, r = shapes * (ground @ shapes) * demand / omega**2, omega / omega[:, None]
    rho = 8 * 0.05**2 * (1 + r) * r**1.5 / ((1 - r**2) ** 2 + 4 * 0.05**2 * r * (1 + r) ** 2)
    top, below = (moves[unknowns.index((node, "x"))] for node in ("N12", "N11"))
    for value, modal in (
        (found.displacement("N12")[0], top),
        (found.drift("N11", "N12"), top - below),
        (found.base_shear, (ground @ shapes) ** 2 * demand),
    ):
        assert value == approx(np.sqrt(modal @ rho @ modal), rel=1e-5)


def test_the_mass_that_few_modes_miss_is_added_statically():
    model = tip_mass()
    model.add_node("C", 1, 0)
    model.add_member("stub", "A", "C", "s")
    model.add_mass("C", x=4)
    found = fem.spectrum(model, FLAT, modes=1, combine="srss")
    assert found.mass_captured == approx(3 / 7)
    assert [found.base_shear, found.reaction("A")[0]] == approx([5 * 0.4 * G] * 2)
    assert any("added statically" in note for note in found.notes)


def test_a_mass_on_a_support_belongs_to_the_ground():
    model = tip_mass()
    model.add_mass("A", 50)
    found = fem.spectrum(model, EUROPEAN)
    assert found.mass_captured == approx(1)
    assert found.reaction("A")[0] == approx(3 * G * found.spectral_accelerations[0])
    assert found.accelerations[:, 0] == approx([0.23, found.spectral_accelerations[0]])


def test_each_tie_of_a_slack_cross_takes_the_whole_shear_in_its_turn():
    found = fem.spectrum(braced(), FLAT)
    assert found.member_forces[3:, 0] == approx([2 * 0.4 * G * 5 / 4] * 2, rel=5e-3)
    assert found.periods[0] == approx(2 * np.pi * np.sqrt(2 / (1e4 / 5 * 0.64)), rel=5e-3)


@pytest.mark.parametrize(("pretension", "ties"), [(20, 2), (1, 1)])
def test_both_ties_act_only_while_their_pretension_lasts(pretension, ties):
    found = fem.spectrum(braced(pretension=pretension), FLAT)
    assert found.member_forces[3:, 0] == approx([2 * 0.4 * G * 5 / 4 / ties] * 2, rel=0.02)


def test_a_single_tie_cannot_hold_an_earthquake():
    with pytest.raises(fem.SolutionError):
        fem.spectrum(braced("single"), FLAT)


@pytest.mark.parametrize(("capacity", "linear"), [(30, True), (20, False)])
def test_the_notes_say_what_became_of_a_loose_joint_that_may_yield(capacity, linear):
    model = tip_mass(base="law", law={"stiffness": 5000, "looseness": 0.01, "capacity": capacity})
    notes = " ".join(fem.spectrum(model, FLAT).notes)
    assert "taken as closed" in notes and "first stiffness" in notes
    assert ("DOES NOT STAY LINEAR" not in notes) == linear


@pytest.mark.parametrize(("weight", "lifts"), [(7, False), (5, True)])
def test_a_foot_that_would_lift_is_named(weight, lifts):
    """The overturning gives each foot 2 × 0.4 g × 3/4 = 5.9."""
    model = new_model(floor={"stiffness": 1e6, "only": "negative"})
    model.add_node(list("ABC"), [0, 2, 4], [0, 3, 0])
    model.add_member(["AB", "BC", "AC"], ["A", "B", "A"], ["B", "C", "C"], "s", kind="truss")
    model.add_support(["A", "C"], x="fixed", y="floor")
    model.add_mass("B", x=2)
    model.add_node_load("B", fy=-2 * weight)
    assert any("support 'A' in y" in note for note in fem.spectrum(model, FLAT).notes) == lifts


def test_a_behaviour_factor_reduces_forces_and_not_displacements():
    whole, reduced = (fem.spectrum(tip_mass(), FLAT, behaviour_factor=q) for q in (1, 4))
    assert reduced.base_shear == approx(whole.base_shear / 4)
    assert reduced.drifts == approx(whole.drifts)


def test_a_period_beyond_the_points_is_flagged():
    found = fem.spectrum(tip_mass(), points=[[0, 1], [0.1, 0.5]])
    assert found.base_shear == approx(1.5 * G)
    assert "DOES NOT REACH" in " ".join(found.notes)


def test_a_spectrum_is_saved_and_takes_units(tmp_path):
    model = tip_mass()
    model.spectrum = replace(EUROPEAN, damping=0.03, combine="srss")
    model.save(tmp_path / "frame.toml")
    assert fem.load(tmp_path / "frame.toml").spectrum == model.spectrum
    points = {"points": [["0 s", "0.5 g"], ["500 ms", "9.80665 m/s^2"], [4, 0.2]], "damping": "2%"}
    model = fem.load(tmp_path / "frame.toml", {"spectrum": points})
    assert np.array(model.spectrum.points) == approx(np.array([[0, 0.5], [0.5, 1], [4, 0.2]]))
    model.save(tmp_path / "frame.toml")
    found = fem.spectrum(fem.load(tmp_path / "frame.toml"))
    assert json.loads(json.dumps(found.to_dict()))["base_shear"] == approx(found.base_shear)


def test_a_mass_that_is_tied_to_another_node_still_loads_the_supports():
    """Two posts share one sway, and only one has the mass."""
    model = tip_mass()
    model.add_node(["C", "D"], 3, [0, 2])
    model.add_member("other", "C", "D", "s")
    model.add_support("C", "fixed")
    model.add_constraint(["D", "B"], equal=["x"])
    found = fem.spectrum(model, FLAT)
    assert found.reactions[[0, 2], 0] == approx([1.5 * 0.4 * G] * 2)
    assert fem.pushover(model, design=FLAT).target.displacement == approx(
        found.displacement("D")[0], rel=1e-3
    )


def test_a_footing_that_would_lift_off_its_foundation_is_named():
    model = new_model({"mass": 0.1})
    model.add_node(list("ABCD"), [0, 1, 2, 1], [0, 0, 0, 3])
    model.add_member(["left", "right"], ["A", "B"], ["B", "C"], "s", foundation=1e4, lift_off=True)
    model.add_member("post", "B", "D", "s")
    model.add_support("B", x="fixed")
    model.add_mass("D", 2)
    model.add_self_weight()
    assert "DOES NOT STAY LINEAR" in " ".join(fem.spectrum(model, FLAT).notes)


@pytest.mark.parametrize(("stiffer", "flagged"), [(1, False), (1e6, True)])
def test_stiff_modes_that_peak_together_are_flagged(stiffer, flagged):
    """Two equal masses on posts of unlike periods: a rigid pair takes 2 m a, and SRSS gives √2 m a."""
    model = new_model()
    model.add_section("post", fem.Section(E=stiffer * 1e6, A=1, I=1e-3))
    model.add_node(list("ABCD"), [0, 0, 4, 4], [0, 1, 0, 3])
    model.add_member(["AB", "CD"], ["A", "C"], ["B", "D"], "post")
    model.add_support(["A", "C"], "fixed")
    model.add_mass(["B", "D"], x=1)
    found = fem.spectrum(model, FLAT, combine="srss")
    assert found.base_shear == approx(2**0.5 * 0.4 * G)
    assert any("add 41% to the base shear" in note for note in found.notes) == flagged
