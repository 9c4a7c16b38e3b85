"""The papers' few patterns, against every beam empty in turn and swayed both ways."""

from functools import partial

import numpy as np
import pytest
from pytest import approx

from racks import design
from racks.design.limit_state.designer import LimitStateDesigner

check = partial(design.check, occupancy="rules")
SPLICED = {"rack.splices": [{"height": 2200, "joint": "hook"}], "design.splices.hook.moment": 1e6}
STIFF = {"rack.bays.count": 4, "joints.hook.stiffness": 2e8}


def by_brute_force(rack, patterns, method="frame"):
    designer = LimitStateDesigner(rack, method, "rules")
    designer.patterns.symmetric, designer.regular, designer.mirror = False, True, None
    designer.combinations = designer.patterns.under((), range(len(rack.bays) + 1))
    designer.combinations += [each for empty in patterns for each in designer.patterns.under(empty)]
    return designer.assessment(rack.beams.load, designer.evaluate(rack.beams.load))


def every_beam(rack):
    return [(tuple(beam),) for beam in np.argwhere(rack.beams.present).tolist()]


@pytest.mark.parametrize(
    "keys", [STIFF, SPLICED | {"rack.bays.count": 4}, {"rack.bays": [2700, 1800, 2700]}], ids=str
)
def test_no_empty_beam_is_worse_than_those_tried(small, keys):
    """Sway is left out: the rules limit it for the full rack only."""
    rack = small(keys | {"rack.beam_load": 7000})
    found = {each.name: each.ratio for each in check(rack).listed("check")}
    for each in by_brute_force(rack, every_beam(rack)).listed("check"):
        assert each.name == "sway" or found[each.name] >= 0.995 * each.ratio, each


@pytest.mark.parametrize("keys", [SPLICED, {"rack.bays": [2700, 1800, 2700]}], ids=["spliced", "irregular"])
def test_a_mirror_image_is_what_solving_it_gives(small, keys):
    rack = small(keys | {"rack.beam_load": 7000})
    found, solved = check(rack), by_brute_force(rack, every_beam(rack))
    ratios = {(each.name, each.combination, each.location): each for each in solved.listed("all")}
    singles = [each for each in found.listed("all") if " and " not in each.combination]
    assert any(each.combination == "D3 pallets, sway -x" for each in singles)
    for each in singles:
        other = ratios[each.name, each.combination, each.location]
        assert each.ratio == approx(other.ratio, abs=1e-6)
        assert each.inputs == approx(other.inputs, rel=1e-5, abs=1e-3)
    assert found.checks[0] == found.governing


@pytest.mark.parametrize("method", ["frame", "column"])
def test_a_symmetric_rack_is_used_symmetrically(small, method):
    rack = small({"rack.bays.count": 4})
    frame, ratios = rack.unloaded(), check(rack, method=method).utilisation()
    for members in (frame.beams, frame.segments.member.reshape(5, -1)):
        assert ratios[members] == approx(ratios[members[::-1]])


def test_the_column_tries_the_top_of_a_spliced_rack(small):
    rack = small(SPLICED | {"rack.levels.count": 4, "rack.bays.count": 3, "rack.beam_load": 4000})

    def at_top(found):
        return max(
            each.ratio
            for each in found.checks
            if each.name == "upright section" and "storey 4" in each.location
        )

    assert at_top(check(rack, method="column")) == approx(
        at_top(by_brute_force(rack, every_beam(rack), "column")), rel=0.01
    )
