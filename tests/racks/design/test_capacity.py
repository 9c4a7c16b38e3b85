import json
import math

import numpy as np
import pytest
from pytest import approx

from fem import InputError, InputWarning
from fem.files import units
from fem.files.document import read_document
from fem.model.unit_systems import SYSTEMS
from racks.description.rules_schema import scale
from racks.design import capacity, check
from racks.design.batches.catalogue import DIMENSIONS
from racks.design.search.largest_load import largest_load
from racks.reader import rack_from

AXIAL = {"design.bases.plate": {"axial": [[0, 0], [3e4, 9e5], [9e4, 1.3e6]]}}


def assert_is_the_limit(rack, found, **options):
    assert check(rack.vary({"rack.beam_load": found.beam_load}), **options).passed
    assert check(rack.vary({"rack.beam_load": 1.0005 * found.beam_load}), **options).failed


@pytest.mark.parametrize("seed", range(12))
def test_a_capacity_passes_and_a_little_more_fails(crosbie, seed):
    draw = np.random.default_rng(seed)
    rack = crosbie(
        {
            "rack.bays": {"count": int(draw.integers(3, 9)), "width": draw.uniform(1200, 3600)},
            "rack.levels": {"count": int(draw.integers(2, 7)), "spacing": draw.uniform(900, 2200)},
            "joints.hook.stiffness": draw.uniform(2e7, 1.5e8),
            "design.fem.protected": bool(seed % 2),
        }
    )
    assert_is_the_limit(rack, capacity(rack, method="column"), method="column")


@pytest.mark.parametrize(
    "keys",
    [
        {},
        {"rack.bays": [1800, 2700]},
        {"rack.overrides": [{"bays": [1], "levels": [2], "beam_load": 3000}], "rack.beam_load": 3000},
        {"joints.hook.capacity": 8e5, "rack.levels.count": 1},
    ],
)
def test_so_does_the_full_frames(small, keys):
    assert_is_the_limit(small(keys), capacity(small(keys)))


def test_deflection_limits_a_long_beam_as_in_eq_17(small):
    found = capacity(small({"rack.bays.width": 3900, "rack.bays.count": 5}), method="column")
    rigidity, spring = 210000 * 969059, 35.21e6 / (1 + 35.21e6 * 1575 / (3 * 210000 * 540962))
    per_load = 5 * 3900**3 / (384 * rigidity) * (1 - 0.8 / (1 + 2 * rigidity / (spring * 3900)))
    assert found.limit.name == "beam deflection"
    assert found.beam_load == approx(
        0.94 * 3850 / 200 / per_load, rel=3e-4
    )  # less the rule of thumb's margin


def test_a_base_that_fails_under_a_light_load_does_not_hide_the_capacity(small):
    rack = small(AXIAL | {"rack.bays.count": 8, "rack.levels.count": 4})
    assert check(rack.with_loads(500), method="column").failed
    found = capacity(rack, method="column")
    assert found.beam_load > 5000
    assert_is_the_limit(rack, found, method="column")


def test_the_files_load_does_not_matter(small):
    loads = {capacity(small({"rack.beam_load": load}), method="column").beam_load for load in (0, 1, 9e5)}
    assert len(loads) == 1


def test_all_loads_can_be_scaled_together(small):
    rack = small({"rack.overrides": [{"levels": [2], "beam_load": 5395}]})
    held, scaled = (capacity(rack, method="column", proportional=each) for each in (False, True))
    assert held.assessment.rack.beams.load[0] == approx([held.beam_load, 5395])
    assert scaled.assessment.rack.beams.load[0] == approx([scaled.beam_load, scaled.beam_load / 2])


def test_no_load_passes_a_weak_lock(small):
    found = capacity(small({"design.connectors.hook.lock": 4000}), method="column")
    assert (found.beam_load, found.limit.name) == (0, "connector lock")
    assert found.verdict.startswith("NO LOAD PASSES")


def test_a_lock_that_just_passes_is_not_the_limit(small):
    assert (
        capacity(small({"design.connectors.hook.lock": 5000}), method="column").limit.name != "connector lock"
    )


@pytest.mark.parametrize("rules", ["fem", "sema"])
def test_a_rack_without_data_never_passes(make_rack, rules):
    rack = make_rack(beam_load=1000)
    found, most = check(rack, rules=rules), capacity(rack, rules=rules, method="column")
    assert not found.passed and not found.failed and found.verdict.startswith("NOT PASSED")
    assert most.beam_load is None and most.bound > 1000
    json.dumps(most.to_dict(), allow_nan=False)


def test_what_is_left_out_is_said(small):
    found = check(
        small({"rack.beam_load": 3000, "design.connectors": {}, "design.skip": ["connector moment"]})
    )
    assert found.passed and not found.complete and found.verdict.startswith("PASSED IN PART")
    assert {"connector moment", "connector lock", "bracing"} <= {item.name for item in found.not_checked}
    assert not any(each.name.startswith("connector") for each in found.checks)


def test_the_search_is_quick_on_an_amplified_ratio_and_sure_on_a_jump():
    trials = []

    def amplified(load):
        trials.append(load)
        return {"sway": 0.1 + 0.2 * load / (1 - load / 3)} if load < 3 else {"stability": load / 3 + 1e-3}

    assert largest_load(amplified, 1.0)[0] == approx(1.8, rel=3e-4) and len(trials) <= 6
    assert largest_load(lambda load: {"jump": 0.5 if load < math.pi else 2.0}, 1.0)[0] == approx(
        math.pi, rel=3e-4
    )


def in_units(table, system, dimension=None):
    lengths = "length spacing gate first_brace inset tested_width least_radius eccentricity span_allowance"
    lengths += " weld_leg weld_length"
    known = DIMENSIONS | dict.fromkeys(lengths.split(), units.LENGTH) | {"beam_load": units.FORCE}
    if isinstance(table, dict):
        return {key: in_units(value, system, known.get(key, key)) for key, value in table.items()}
    if dimension == "permissible_stress":
        return [[slender, stress * scale(units.STRESS, "N-mm", system)] for slender, stress in table]
    bare = isinstance(dimension, units.Dimension) and not isinstance(table, str)
    return table * scale(dimension, "N-mm", system) if bare else table


@pytest.mark.parametrize("system", list(SYSTEMS)[1:])
@pytest.mark.parametrize(("rules", "method"), [("fem", "frame"), ("fem", "column"), ("sema", "frame")])
def test_every_unit_system_gives_the_same_ratios(examples, system, rules, method):
    keys = {"rack.bays.count": 2, "rack.levels.count": 3, "design.bases.plate.uplift": "8 kN"}
    document = read_document(examples / "crosbie_fem.toml", keys)
    racks = rack_from(document), rack_from(in_units(document, system) | {"units": system})
    first, second = (check(rack, rules=rules, method=method) for rack in racks)
    assert second.complete
    # Of two fillings that are equally bad, rounding decides which is kept.
    shared = first.combinations.keys() & second.combinations.keys()
    assert len(shared) > 0.8 * len(first.combinations)
    assert [second.combinations[name] for name in shared] == approx(
        [first.combinations[name] for name in shared], rel=1e-6
    )
    assert {c.name: c.ratio for c in second.listed("check")} == approx(
        {c.name: c.ratio for c in first.listed("check")}, rel=1e-6
    )
    if method == "column":
        first, second = (capacity(rack, method=method).beam_load for rack in racks)
        assert second == approx(first * scale(units.FORCE, "N-mm", system), rel=4e-4)


def test_utilisation_follows_the_frames_members(small):
    found = check(small())
    names, ratios = list(found.rack.frame().member_names), found.utilisation()
    at = [
        each.ratio for each in found.checks if each.location in ("upright 2, storey 1", "base of upright 2")
    ]
    assert ratios[names.index("U2S1")] == max(at) and np.isfinite(ratios).all()


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"design.uprights.SD52.yield_stress": 250}, "design.uprights.SD52.*did you mean 'SD25'"),
        ({"design.fem.load_facter": 1.5}, "did you mean 'load_factor'"),
        ({"design.fem.sway_limit": 200}, "design.fem.sway_limit"),
        ({"design.uprights.SD25.effective_area": 4365}, "exceeds the section's area"),
        ({"design.uprights.SD25.curve.valid": [1, 0.5]}, "valid range"),
        ({"design.bases.plate.axial": [[0, 1], [1, 2]]}, "only one of"),
        ({"design.skip": ["stability"]}, "unknown check"),
        ({"design.cases.wind": 1.5}, "design.cases.wind"),
    ],
)
@pytest.mark.filterwarnings("ignore::fem.InputWarning")
def test_bad_data_is_refused_with_its_place(small, keys, message):
    with pytest.raises(InputError, match=f"crosbie_fem.toml.*{message}"):
        check(small(keys), method="auto")


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("uprights.SD25.permissible_stress", [[69.73, 14000]]),
        ("beams.box95.yield_stress", 60000),
        ("beams.box95.effective_modulus", "19817 cm^3"),
        ("braces.channel.effective_area", "42.5 cm^2"),
        ("connectors.hook.shear", "38100 kN"),
        ("bases.plate.moment", "897 kN*m"),
    ],
)
def test_a_strength_in_too_large_a_unit_is_warned_of(crosbie, key, value):
    with pytest.warns(InputWarning, match=f"design.{key}.*very large"):
        crosbie({f"design.{key}": value})


def test_the_single_column_does_not_design_with_unequal_connectors(small):
    with pytest.raises(InputError, match="unequal left and right"):
        capacity(small({"rack.left_connector": "plate"}), method="column")
