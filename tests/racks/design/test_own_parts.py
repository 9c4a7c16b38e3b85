"""A joint law written in Python, a catalogue or a table of combinations must not ease a check unseen."""

import numpy as np
import pytest
from pytest import approx

import fem
import racks
from racks import design


class Hook(fem.JointLaw):
    """Free play, then linear, then plastic."""

    def __init__(self, play=0.0, capacity=np.inf):
        self.play, self.capacity = play, capacity

    def closed_stiffness(self, compression):
        return 35e6

    def respond(self, deformation, history, compression):
        force = 35e6 * (np.abs(deformation) - self.play)
        tangent = 35e6 * ((force >= 0) & (force < self.capacity))
        return fem.LawResponse(np.sign(deformation) * force.clip(0, self.capacity), tangent, history)


def small(examples, rules):
    changes = {"rack.bays.count": 2, "rack.levels.count": 2, "rack.beam_load": 6000}
    return racks.load(examples / f"crosbie_{rules}.toml", changes)


def with_connector(rack, law):
    return rack.with_parts(joints={rack.entry.connector: law})


@pytest.mark.parametrize("rules", ["fem", "sema"])
def test_the_play_of_a_python_law_goes_into_the_imperfection(examples, rules):
    rack = small(examples, rules)
    rack = rack.vary({f"design.connectors.{rack.entry.connector}.sema_looseness": None})
    found = design.check(with_connector(rack, Hook(play=0.02)), occupancy="rules")
    assert found.basis.derived["looseness"] == approx(0.02)
    assert "connector rotation" not in {item.name for item in found.not_checked}


def test_sema_checks_the_beams_on_a_python_law_that_yields(examples):
    rack = small(examples, "sema")
    rack = rack.vary({f"design.connectors.{rack.entry.connector}.looseness": None})
    own, built_in = (
        design.check(with_connector(rack, law), occupancy="rules")
        for law in (Hook(capacity=3e5), fem.Joint(stiffness=35e6, capacity=3e5))
    )
    sags = [max(c.ratio for c in each.checks if c.name == "beam deflection") for each in (own, built_in)]
    assert sags[0] == approx(sags[1], rel=1e-4)
    assert "connector rotation" in {item.name for item in own.not_checked}


def test_a_catalogue_upright_cannot_borrow_the_racks_cross_inertia(examples, tmp_path):
    (tmp_path / "parts.toml").write_text('units = "N-mm"\nuprights.thin = { E = 210000, A = 500, I = 1e6 }')
    with pytest.raises(fem.InputError, match="cross_inertia is required"):
        design.select(small(examples, "sema"), tmp_path / "parts.toml", workers=1)


def test_loads_that_the_combinations_leave_out_are_named(examples):
    found = design.check(small(examples, "fem"), rules=examples / "house_rules.toml", occupancy="rules")
    assert (
        "The rules' combinations leave out these loads: down-aisle impact; cross-aisle impact." in found.notes
    )


def test_a_pass_says_that_a_brace_with_no_shape_may_twist(examples):
    assert "twisting of braces that have no shape" in design.check(small(examples, "fem")).notes[-1]
