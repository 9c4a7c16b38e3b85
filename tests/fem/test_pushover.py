"""Capacity curves and N2 targets of frames whose curves are known in closed form."""

import numpy as np
import pytest
from pytest import approx

import fem
from tests.fem.frames import column, new_model

G = 9.80665
SPECTRUM = fem.DesignSpectrum(shape="en1998", ag=0.2, ground="A", type=1)
STIFF = {"I": 1e5, "A": 1e3}


def oscillator(period, weight=0.0, **law):
    """A rigid post 20 high on a spring, with a mass of 1."""
    stiffness = 400 * (2 * np.pi / period) ** 2
    law = {"curve": law["curve"](stiffness)} if "curve" in law else {"stiffness": stiffness, **law}
    model = column("law", length=20, section=STIFF, law=law)
    model.add_mass("B", x=1)
    if weight:
        model.add_node_load("B", fy=-weight)
    model.spectrum = SPECTRUM
    return model


@pytest.mark.parametrize(("period", "reduction"), [(0.25, 3), (0.25, 0.5), (1.0, 3)])
@pytest.mark.parametrize("reverse", [False, True])
def test_an_elastic_plastic_oscillator_has_the_n2_target(period, reduction, reverse):
    demand = float(SPECTRUM.elastic(period)) * G
    found = fem.pushover(oscillator(period, capacity=20 * demand / reduction), reverse=reverse, until=0.1)
    elastic, short = demand * (period / 2 / np.pi) ** 2, period < 0.4 and reduction > 1
    expected = elastic / reduction * (1 + (reduction - 1) * 0.4 / period) if short else elastic
    assert found.target.displacement == approx(expected, rel=2e-3)
    assert found.target.period == approx(period, rel=1e-3)
    assert found.max_base_shear == approx(demand / reduction, rel=1e-3)
    assert found.drifts == approx({"A-B": expected / 20}, rel=2e-3)


def test_a_hardening_curve_is_idealised_up_to_its_target():
    model = oscillator(1.0, curve=lambda k: [[5e-4, 5e-4 * k], [0.1005, 0.0105 * k]])
    found, stiffness = fem.pushover(model, until=0.5), (2 * np.pi) ** 2
    target = found.target.displacement
    force = stiffness * (0.01 + 0.1 * (target - 0.01))
    energy = stiffness * 0.01**2 / 2 + (force + stiffness * 0.01) / 2 * (target - 0.01)
    period = 2 * np.pi * np.sqrt(2 * (target - energy / force) / force)
    assert target == approx(SPECTRUM.elastic(period) * G * (period / 2 / np.pi) ** 2, rel=5e-3)


def test_gravity_is_held_and_uses_up_the_strength():
    """V = (M - PΔ)/h, which is spent at Δ = M/P."""
    found = fem.pushover(oscillator(1.0, weight=100, capacity=4))
    assert found.displacements[-1] == approx(0.04, rel=1e-3)
    assert found.max_base_shear == approx((4 - 100 * 4 / (20 * (2 * np.pi) ** 2)) / 20, rel=1e-3)
    assert not found.target.reached and not found.drifts
    assert "DOES NOT REACH THE TARGET" in found.notes[0]


@pytest.mark.parametrize("reverse", [False, True])
def test_a_loose_frame_is_pushed_from_the_side_that_it_falls_to(reverse):
    found = fem.pushover(oscillator(1.0, weight=10, looseness=0.002), reverse=reverse, until=0.1)
    assert found.path.curve[0] == approx((-0.04 if reverse else 0.04) / (1 - 200 / 400 / 39.478), rel=1e-2)
    assert found.base_shears[-1] == approx(found.displacements[-1] * (39.478 - 0.5), rel=1e-3)


@pytest.mark.parametrize(("pattern", "shape"), [("modal", (5**0.5 - 1) / 2), ("uniform", 1.0)])
def test_the_patterns_of_a_two_storey_shear_building(pattern, shape):
    model = new_model({"A": 1e3})
    model.add_node(list("ABC"), 0, [0, 3, 6])
    model.add_member(["low", "high"], ["A", "B"], ["B", "C"], "s")
    model.add_support("A", "fixed")
    model.add_support(["B", "C"], rotation="fixed")
    model.add_mass(["B", "C"], x=1)
    found = fem.pushover(model, pattern, design=SPECTRUM, until=0.03)
    assert (found.node, found.target.mass) == ("C", approx(1 + shape))
    assert found.target.participation == approx((1 + shape) / (1 + shape**2))
    storey = 12 * 1000 / 27
    assert found.base_shears[-1] == approx(0.03 * storey / (1 + 1 / (1 + shape)), rel=1e-3)


def test_without_a_spectrum_there_is_a_curve_and_no_target():
    model = oscillator(1.0, capacity=10)
    model.spectrum = None
    found = fem.pushover(model, "uniform")
    assert found.to_dict()["target"] is None
    assert found.max_base_shear == approx(0.5, rel=1e-2)
