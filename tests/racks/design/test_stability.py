"""A rack that passes is stable in both planes, and each upright in all three modes, under every rule set."""

from itertools import product
from math import pi

import numpy as np
import pytest
from pytest import approx

import fem
import racks
from racks.description.rules_schema import RULE_SETS, RuleSet
from racks.design import capacity, check
from racks.design.plugin import Designer, Layout, Ratios, Rules

E = 210000
KINDS = ("regular", "irregular", "braced", "loose", "spliced")
TORSION = "upright flexural-torsional buckling"


class Anything(Rules):
    title, statement = "Anything", "Every rack passes."


class Lax(Designer):
    key = "lax"

    def __init__(self, rack, method, occupancy):
        super().__init__(rack, Layout(rack), method, occupancy)

    def ratios(self, loads, only):
        for name, places in (("upright buckling", self.layout.pieces), ("beam bending", self.layout.beams)):
            yield Ratios(name, "0", [("any load",)], places, np.zeros((1, len(places.members))), {})


def random_rack(kind, seed):
    """With a test curve that flatters the upright, and beams and joints far stronger than they need be."""
    rng = np.random.default_rng([KINDS.index(kind), seed])
    inertia, across = rng.uniform(5e5, 1.5e6), rng.uniform(1e5, 5e5)
    levels = np.cumsum(rng.uniform(1000, 2200, 3) if kind == "irregular" else [rng.uniform(1200, 2000)] * 2)
    keys = {
        "regular": {},
        "irregular": {"bays": [1800, 3000], "overrides": [{"bays": [1], "levels": [1], "remove": True}]},
        "braced": {"braces": [{"bay": 1, "section": "rod"}]},
        "loose": {"connector": "loose"},
        "spliced": {"splices": [{"height": levels[0] + 300, "joint": "hook"}]},
    }[kind]
    post = {
        **{"yield_stress": 350, "effective_area": 550, "effective_modulus": 2e4, "cross_modulus": 9000},
        **{"net_area": 550, "net_inertia": inertia, "net_modulus": 2e4, "permissible_stress": [[999, 200]]},
        **{"curve": {"coefficients": [0.95], "valid": [0.1, 5]}, "buckling_curve": "a", "valid_gate": 500},
        **{"torsion_constant": 900, "warping_constant": rng.uniform(1e8, 9e8), "shear_centre": 55},
    }
    joint = {"moment": 1e8, "safe_moment": 1e8}
    return racks.Rack(
        sections={
            "post": {"E": E, "A": 600, "I": inertia},
            "across": {"E": E, "A": 600, "I": across},
            "beam": {"E": E, "A": 900, "I": 2e7},
            "rod": {"E": E, "A": 150},
        },
        joints={
            "hook": {"stiffness": rng.uniform(3e7, 3e8)},
            "loose": {"stiffness": 1e8, "looseness": 0.006},
        },
        cross_aisle={
            **{"width": rng.uniform(700, 1200), "upright": "across", "brace": "rod"},
            **{"bracing": str(rng.choice(list("ZDKX"))), "gate": rng.uniform(700, 1400)},
            "first_brace": rng.choice([100, rng.uniform(300, 900)]),
        },
        design={
            "uprights": {"post": post},
            "beams": {"beam": {"yield_stress": 500, "effective_modulus": 3e5}},
            "connectors": {"hook": joint, "loose": joint},
            "bases": {"hook": {"uplift": 1e4}},
        },
        **{"bays": [2700, 2700], "levels": levels, "upright": "post", "beam": "beam", "connector": "hook"}
        | {"base": "hook", "beam_load": 1e4}
        | keys,
    )


def critical_loads(rack):
    """The beam load that buckles each frame, and the critical load of the inner upright's bottom storey.

    Its length across the aisle is read from the frame's bracing, and its modes are solved as matrices.
    """
    frames = [1e4 * fem.buckle(each.frame()).factors[0] for each in (rack, rack.cross_aisle)]
    frame = rack.cross_aisle.unloaded()
    members, nodes = frame.model.members, frame.model.nodes
    braces = np.append(frame.diagonals, frame.horizontals)
    held = np.append(members["first"][braces], members["second"][braces])
    points = np.unique([0, *nodes["y"][held[nodes["x"][held] == 0]], rack.levels[-1]])
    gate = np.diff(points)[points[:-1] < rack.levels[0]].max()
    inertia, across = (rack.parts.sections[name].I for name in ("post", "across"))
    warping = rack.contents.design.uprights["post"].warping_constant
    stiffness = pi**2 * E * np.array([inertia / rack.levels[0] ** 2, warping / gate**2, across / gate**2])
    geometric = [[1, 55, 0], [55, (inertia + across) / 600 + 55**2, 0], [0, 0, 1]]
    modes = np.linalg.eigvals(
        np.linalg.solve(geometric, np.diag(stiffness + np.array([0, E / 2.6 * 900, 0])))
    )
    return frames, modes.min()


@pytest.mark.parametrize(("kind", "seed"), list(product(KINDS, range(3))))
def test_no_rule_set_passes_a_rack_that_buckles(kind, seed, monkeypatch):
    monkeypatch.setitem(RULE_SETS, "lax", RuleSet(Anything, Lax))
    rack = random_rack(kind, seed)
    frames, upright = critical_loads(rack)
    least = min(*frames, 1e4 * upright / rack.upright_loads[1].sum())
    most = capacity(rack, rules="lax").beam_load
    assert most <= least * (1 + 1e-6)
    if kind != "irregular":  # its end upright, two storeys long, may buckle sooner
        assert most == approx(least, rel=1e-3)
    for rules, occupancy in product(("fem", "sema"), ("any", "rules")):
        assert check(rack.with_loads(1.001 * least), rules=rules, method="auto", occupancy=occupancy).failed

    light = rack.with_loads(least / 5)
    inner = {
        rules: next(
            each.inputs
            for each in check(light, rules=rules, method="auto", occupancy="rules").checks
            if (each.name, each.location) == ("upright buckling", "upright 2, storey 1")
        )
        for rules in ("fem", "sema")
    }
    assert inner["fem"]["chi"] * 550 * 350 < upright and inner["sema"]["p_a"] * 550 < 0.59 * upright


@pytest.mark.parametrize("kind", KINDS)
def test_a_rack_that_passes_sema_passes_however_it_is_filled(kind):
    rack, rng = random_rack(kind, 0), np.random.default_rng(1)
    load = capacity(rack, rules="sema").beam_load
    assert load > 0
    for filled in rng.random((4, *rack.beams.load.shape)) < 0.6:
        assert check(rack.with_loads(load * filled), rules="sema", occupancy="rules").passed


def test_semas_uplift_is_that_of_the_worst_filling(worst):
    rack, pulls = random_rack("braced", 0).vary({"rack.bays": [2700] * 3}), []
    for filled, lean in product(product((0, 1), repeat=6), (0.005, -0.005)):
        model = rack.with_loads(1e4 * np.reshape(filled, (3, 2))).frame()
        model.imperfection = fem.Imperfection(lean=lean)
        pulls.append(-fem.analyse(model)["default"].reactions[rack.unloaded().nodes[:2, 0], 1])
    assert worst(check(rack, rules="sema"), "base uplift").inputs["T"] == approx(np.max(pulls), rel=0.01)


def test_sema_fails_a_cross_aisle_frame_that_buckles(crosbie):
    found = check(crosbie({"cross_aisle.first_brace": 1350}), rules="sema")
    assert (found.governing.name, found.governing.location) == ("stability", "cross-aisle frame")
    assert found.failed and found.governing.ratio == approx(1 / 0.645, rel=1e-3)


@pytest.mark.parametrize(("tested_gate", "name"), [(1200, "upright buckling"), (None, TORSION)])
def test_a_tested_curve_does_not_cover_a_longer_gate(crosbie, worst, tested_gate, name):
    """Over 2400 the Euler load is 61 kN, so λ̄ = 1.334, and curve b gives 0.411."""
    keys = {"cross_aisle.gate": 2400, "cross_aisle.gates": 3, "design.uprights.SD25.valid_gate": tested_gate}
    found = check(crosbie(keys | {"rack.beam_load": 6000}), method="column", occupancy="rules")
    assert worst(found, "upright buckling").inputs["chi"] == approx(0.411, abs=5e-4)
    assert [(each.name, each.essential) for each in found.not_checked] == [(name, bool(tested_gate))]


@pytest.mark.parametrize(
    ("keys", "lacks"),
    [
        ({}, "torsion_constant, warping_constant and shear_centre"),
        ({"torsional_buckling_load": 4e5}, "valid_length,"),
        ({"torsional_buckling_load": 4e5, "valid_length": 1500, "valid_gate": None}, "valid_gate,"),
    ],
)
def test_torsion_is_not_checked_until_the_file_says_what_its_load_holds_for(crosbie, keys, lacks):
    keys = {"curve": None, "buckling_curve": "b"} | keys
    found = check(
        crosbie({f"design.uprights.SD25.{key}": value for key, value in keys.items()}), method="column"
    )
    assert [each.name for each in found.not_checked] == [TORSION] and lacks in found.not_checked[0].reason


def test_section_constants_come_together_and_take_units(crosbie):
    keys = {"torsion_constant": "0.09 cm^4", "warping_constant": "800 cm^6", "shear_centre": "5.5 cm"}
    data = crosbie({f"design.uprights.SD25.{k}": v for k, v in keys.items()}).contents.design.uprights["SD25"]
    assert (data.torsion_constant, data.warping_constant, data.shear_centre) == approx((900, 8e8, 55))
    with pytest.raises(fem.InputError, match=r"design\.uprights\.SD25: give torsion_constant, warping"):
        crosbie({"design.uprights.SD25.torsion_constant": 900})
