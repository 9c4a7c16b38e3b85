"""What the two plane frames could miss: a weak upright, the file's own loads, and data from another frame."""

import tomllib
from importlib.resources import files
from math import hypot

import numpy as np
import pytest
from pytest import approx

import fem
import racks
from racks.design import capacity, check

pytestmark = pytest.mark.filterwarnings("ignore:.*far too light")

STARTER = tomllib.loads((files("rackframe") / "starters/rack.toml").read_text(encoding="utf-8"))
NET = {
    "net_area": 380,
    "net_inertia": 8e5,
    "net_modulus": 17000,
    "permissible_stress": [[50, 170], [200, 30]],
}
UPRIGHT = STARTER["design"]["uprights"]["upright"] | NET | {"valid_gate": 1200}
FOR_SEMA = {
    "rack.sway": 0,
    "design.uprights.upright": UPRIGHT,
    "design.connectors.hook.safe_moment": 1.3e6,
    "design.connectors.hook.safe_shear": 15000,
    "design.braces.brace.net_area": 120,
    "design.braces.brace.permissible_stress": [[50, 140], [250, 18]],
}
LIGHT = {
    "sections.light": {"E": 210000, "A": 450, "I": 8e5},
    "design.uprights.light": UPRIGHT | {"cross_inertia": 9e4},
}


def rack(changes):
    return racks.from_dict(STARTER).vary(FOR_SEMA).vary(changes)


def ratio(found, name, place=""):
    return next(each.ratio for each in found.checks if each.name == name and place in each.location)


def unmade(found):
    return {each.name for each in found.not_checked}


def two_braced_uprights(loads, inertia):
    """The critical factor of the starter's frame with one gate of Z bracing, built member by member."""
    model, heights = fem.Model(), [0, 100, 1500, 3000, 4500]
    model.add_section("brace", fem.Section(E=210000, A=130))
    for at, each in enumerate(inertia):
        model.add_section(f"s{at}", fem.Section(E=210000, A=500, I=each))
    for side, x in zip("ab", (0, 1050), strict=True):
        names = [f"{side}{at}" for at in range(5)]
        model.add_node(names, x, heights)
        model.add_member(names[1:], names[:-1], names[1:], ["s0", "s1", "s2", "s3"])
        model.add_support(names[0], "pinned")
        model.add_node_load(names[2:], fy=-np.array(loads))
    model.add_member(["h1", "h2", "d"], ["a1", "a2", "a1"], ["b1", "b2", "b2"], "brace", kind="truss")
    return fem.buckle(model).factors[0]


ONE_GATE = {
    "cross_aisle.bracing": "Z",
    "cross_aisle.gate": 1400,
    "cross_aisle.gates": 1,
    "rack.beam_load": 1000,
}


@pytest.mark.parametrize("rules", ["fem", "sema"])
def test_the_cross_aisle_frame_is_as_weak_as_the_upright_above_a_splice(rules):
    splice = {"height": 1500, "side": "above", "joint": "rigid", "upright_above": "light"}
    found = check(rack(ONE_GATE | LIGHT | {"rack.splices": [splice], "rack.beam_load": 3000}), rules=rules)
    factor = two_braced_uprights([3000] * 3, [4e5, 4e5, 9e4, 9e4])
    assert found.failed and factor < 1.4
    stability = (each for each in found.listed("all") if each.location == "cross-aisle frame")
    working = next(
        each for each in stability if (each.name, each.combination) == ("stability", "working load")
    )
    assert working.ratio == approx(1 / factor, rel=1e-3)


def test_one_weak_frame_limits_the_rack_as_if_all_were_weak():
    one = LIGHT | {"rack.overrides": [{"uprights": [2], "upright": "light"}], "cross_aisle.first_brace": 1000}
    every = one | {"sections.upright_across.I": 9e4}
    assert capacity(rack(one)).beam_load == approx(capacity(rack(every)).beam_load, rel=1e-3)


@pytest.mark.parametrize(
    "load",
    [
        {"node": "U2L3", "fy": -3000},
        {"member": "B1L3", "at": 2025, "fy": -4000},
        {"member": "B1L3", "wy": -4000 / 1350, "start": 1350},
    ],
)
def test_the_files_own_weights_load_the_cross_aisle_frame(load):
    found = check(rack(ONE_GATE | {"loads": [load]}))
    factor = two_braced_uprights([1000, 1000, 4000], [4e5] * 4)
    assert ratio(found, "stability", "cross-aisle") == approx(1 / factor, rel=1e-3)
    as_pallets = check(rack(ONE_GATE | {"rack.beam_load": [1000, 1000, 4000]}))
    assert ratio(found, "cross-aisle sway") == approx(ratio(as_pallets, "cross-aisle sway"), rel=1e-3)


def test_a_factored_case_can_buckle_the_cross_aisle_frame():
    snow = {"loads": [{"case": "snow", "node": "U2L3", "fy": -11000}], "design.cases.snow": 1.5}
    assert two_braced_uprights([1400, 1400, 1400 + 1.5 * 11000], [4e5] * 4) < 1
    assert ratio(check(rack(ONE_GATE | snow)), "stability", "cross-aisle") > 1


@pytest.mark.parametrize(
    ("changes", "name"),
    [
        ({"rack.splices": [{"height": 3700, "joint": "hook"}], "cross_aisle.gates": 3}, "cross-aisle splice"),
        (
            {"rack.upright_height": 6000, "loads": [{"node": "U2L3.1", "fy": -500}]},
            "cross-aisle stability of the top",
        ),
        ({"rack.beam_load": 30000, "rack.bow": 1e-9, "sections.upright.I": 4.5e5}, "member imperfection"),
    ],
)
def test_what_no_model_holds_is_listed(changes, name):
    braced = {"rack.braces": [{"bay": 1, "section": "brace"}]}
    assert name in unmade(check(rack(changes | braced), occupancy="rules"))


def test_sema_keeps_its_margin_against_sway_buckling():
    soft = rack({"rack.base": "pinned", "joints.hook.stiffness": 12e6})
    found = capacity(soft, rules="sema")
    assert fem.buckle(found.assessment.rack.frame()).factors[0] == approx(1.5, rel=1e-3)


def test_sema_passes_no_loose_rack_that_leans_by_over_a_fiftieth():
    soft = rack({"rack.base": "pinned", "joints.hook.stiffness": 3e7, "sections.beam.I": 4e6})
    loose = soft.vary({"joints.hook.looseness": 0.01})
    most = capacity(loose, rules="sema").beam_load
    assert capacity(soft.vary({"design.connectors.hook.looseness": 0.01}), rules="sema").beam_load == most
    leaning = loose.vary({"rack.beam_load": most, "imperfection.lean": 0.005})
    (found,) = fem.analyse(leaning.frame()).values()
    assert np.abs(found.displacements[:, 0]).max() == approx(4500 / 50, rel=2e-3)


def test_a_diagonal_typed_for_a_wider_frame_is_not_used(worst):
    typed = {"design.braces.brace.length": 1210, "design.braces.brace.width": 1100, "rack.beam_load": 1e4}
    found = check(rack(typed | {"cross_aisle.width": 500, "cross_aisle.bracing": "Z"}), rules="sema")
    assert worst(found, "bracing").inputs["F"] == approx(0.02 * 6e4 * hypot(500, 1100) / 500)


def test_a_capacity_says_if_a_lighter_load_fails():
    rocking = rack({"design.bases.plate.axial": [[0, 0], [40e3, 1.6e6], [120e3, 3e6]]})
    found = capacity(rocking)
    assert "at 25% of the capacity, the rack fails base moment" in found.assessment.notes[0]
    assert check(rocking.with_loads(found.beam_load / 4)).governing.name == "base moment"
    assert not any("Lighter" in note for note in capacity(rack({})).assessment.notes)


@pytest.mark.parametrize(
    "key",
    ["fem.load_factor", "fem.upright_material_factor", "fem.imperfection", "sema.upright_length_factor"],
)
def test_a_factor_that_removes_the_margin_draws_a_warning(key):
    with pytest.warns(UserWarning, match=f"design.{key}: 0.0001 is below"):
        rack({f"design.{key}": 1e-4})


@pytest.mark.parametrize("rules", ["fem", "sema"])
def test_a_cross_aisle_base_that_holds_a_moment_is_listed(rules):
    assert "cross-aisle base moment" in unmade(check(rack({"cross_aisle.base": "rigid"}), rules=rules))


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("cross_aisle.upright", "upright"),
        ("design.braces.brace.effective_area", 2 * 130),
        ("design.beams.beam.effective_modulus", 2 * 19800),
    ],
)
def test_data_that_the_section_cannot_have_draws_a_warning(key, value):
    with pytest.warns(UserWarning, match=f"{key}: "):
        rack({key: value})


def test_strict_passes_no_estimate():
    """The single column does not see the empty frame pull 2 kN on its anchor."""
    weak = rack({"design.bases.plate.uplift": 1500})
    assert check(weak).failed and check(weak, method="column").passed
    assert check(weak, method="column", strict=True).verdict.startswith("NOT PASSED: strict needs the full")
    assert capacity(weak, method="column", strict=True).beam_load is None
    assert not check(weak, method="auto", occupancy="rules", strict=True).estimate


def test_a_long_rack_fills_its_braced_bays_on_their_own(worst):
    """The foot lifts most with its two bays empty and every other full, to push the bracing sideways."""
    braced = {"rack.bays": [2700] * 14, "rack.braces": [{"bay": 6, "section": "brace"}], "cross_aisle": None}
    found = [
        worst(check(rack(braced | {"design.fem.searched_beams": most})), "base uplift").ratio
        for most in (12, 42)
    ]
    assert found[0] == approx(found[1], rel=0.01)
