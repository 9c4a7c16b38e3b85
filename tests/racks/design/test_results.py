"""What a design result says of itself, and that it survives pickling."""

import pickle

import pytest

import racks
from racks.design import capacity, check
from racks.studies import map_cases

SMALL = {"rack.bays.count": 2, "rack.levels.count": 2, "rack.beam_load": 5000}


@pytest.fixture
def partial(examples):
    return racks.load(examples / "crosbie_fem.toml", SMALL | {"design.skip": ["beam shear"]})


@pytest.mark.parametrize(
    ("name", "options"),
    [("crosbie_fem", {}), ("crosbie_fem", {"method": "column"}), ("crosbie_sema", {"rules": "sema"})],
)
def test_results_come_back_whole_from_a_pickle(examples, name, options):
    rack = racks.load(examples / f"{name}.toml", SMALL)
    found, most = check(rack, **options), capacity(rack, **options)
    again = pickle.loads(pickle.dumps(pickle.loads(pickle.dumps(found))))
    assert again.to_dict("all") == found.to_dict("all") and again.governing == found.governing
    assert pickle.loads(pickle.dumps(most)).to_dict() == most.to_dict()


def test_workers_hand_back_their_assessments(examples):
    rack = racks.load(examples / "crosbie_fem.toml", SMALL | {"design.occupancy": "any"})
    variants = [rack, rack.vary({"rack.beam_load": 6000})]
    found = [done.value for done in map_cases(check, variants, workers=2)]
    assert found[1].checks == check(variants[1]).checks and any(each.filling for each in found[0].checks)


def test_a_capacity_on_unmade_checks_is_never_a_bare_number(partial):
    found = capacity(partial)
    assert found.beam_load and not found.complete and not found.to_dict()["complete"]
    for text in (repr(found), str(found), found.headline, found.to_dict()["verdict"]):
        assert "NOT MADE" in text


def test_strict_passes_nothing_with_a_check_unmade(examples, partial):
    assert check(partial).passed
    found, most = check(partial, strict=True), capacity(partial, strict=True)
    assert (found.passed, found.failed) == (False, False) and found.verdict.startswith("NOT PASSED")
    assert most.beam_load is None and most.bound == capacity(partial).beam_load and "strict" in repr(most)
    anchored = SMALL | {"design.bases.plate.uplift": 8000}
    assert check(racks.load(examples / "crosbie_fem.toml", anchored), strict=True).passed


@pytest.mark.parametrize("find", [check, capacity])
@pytest.mark.parametrize("method", ["frame", "column"])
def test_only_the_single_column_is_labelled_an_estimate(examples, find, method):
    found = find(racks.load(examples / "crosbie_fem.toml", SMALL), method=method)
    said = found.estimate, found.to_dict()["estimate"], "ESTIMATE" in found.verdict, "ESTIMATE" in repr(found)
    assert set(said) == {method == "column"}
