"""The model that is given for a combination is the one that was checked: `fem.analyse` finds its forces."""

import pytest
from pytest import approx

import fem
from racks.design import check
from racks.design.checking import combination_models
from validation.fillings import random_rack


def solved(found, name, plane="down_aisle"):
    model, load = combination_models(found, name)[plane]
    return fem.analyse(model, cases=[load])[load]


@pytest.mark.parametrize("kind", ["regular", "loose"])
def test_a_combination_gives_the_forces_of_its_checks(kind):
    rack = random_rack(kind, 1, 4)
    found, members = check(rack), rack.unloaded().segments.member
    lowest = [
        each for each in found.checks if each.name == "upright buckling" and "storey 1" in each.location
    ]
    for each in lowest:
        member = members[rack.unloaded().segments.bottom == 0][int(each.location.split()[1][:-1]) - 1]
        if each.combination.startswith("D"):
            assert solved(found, each.combination).max_moment[member] == approx(each.inputs["M_y"], rel=1e-5)
    worst = next(each for each in found.checks if each.name == "cross-aisle sway")
    nodes = rack.cross_aisle.unloaded().nodes
    assert abs(solved(found, "x5", "cross_aisle").displacements[nodes, 0]).max() == approx(worst.inputs["u"])


def test_sema_names_its_leaning_frames_and_a_formula_has_no_frame(small, worst):
    found = check(small(), rules="sema")
    sway = worst(found, "sway")
    assert abs(solved(found, sway.combination).displacements[:, 0]).max() == approx(sway.inputs["u"])
    for name, cause in (
        ("one beam empty", "checked by a formula"),
        ("D3", "unknown load or design combination"),
    ):
        with pytest.raises(fem.InputError, match=cause):
            combination_models(found, name)


def test_a_small_factor_on_a_case_draws_a_warning(small):
    wind = {"loads": [{"node": "U1L2", "fx": 500, "case": "wind"}], "design.cases.wind": 0.015}
    with pytest.warns(Warning, match="design.cases.wind: 0.015 is below 1"):
        small(wind)
