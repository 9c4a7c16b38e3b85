"""A rack as a value: built, changed in any order, saved and pickled."""

import pickle
from dataclasses import FrozenInstanceError
from itertools import permutations

import numpy as np
import pytest
from pytest import approx

import fem
import racks
from racks.studies import Study, map_cases, sweep, sweep_rows

ACROSS = {"width": 900, "upright": "light", "bracing": "D", "brace": "rod", "gate": 1200}


class Spring(fem.JointLaw):
    def __init__(self, stiffness):
        self._stiffness = stiffness

    def respond(self, deformation, history, compression):
        return fem.LawResponse(
            self._stiffness * deformation, np.full_like(deformation, self._stiffness), history
        )

    def closed_stiffness(self, compression):
        return self._stiffness


def critical(rack):
    return fem.buckle(rack.frame()).factors[0]


def test_keywords_a_dictionary_and_a_file_give_one_rack(make_rack, tmp_path):
    written = make_rack(top={"cross_aisle": ACROSS})
    built = racks.Rack(
        sections=dict(written.parts.sections),
        joints=dict(written.parts.joints),
        bays=np.full(3, 2700),
        levels={"count": 3, "spacing": "1.5 m"},
        upright="upright",
        beam="beam",
        connector="hook",
        base="plate",
        beam_load="10 kN",
        sway="1/200",
        cross_aisle=ACROSS,
    )
    assert built == written == racks.from_dict(built.to_dict()) != written.with_loads(9000)
    assert len({built, written}) == 1
    for name in ("rack.toml", "rack.json"):
        for plane in (built, built.cross_aisle):
            plane.save(tmp_path / name)
            assert racks.load(tmp_path / name) == plane
    alone = racks.CrossAisle(
        sections=dict(built.parts.sections), levels=built.levels, level_load=10000, **ACROSS
    )
    assert critical(alone.vary({"cross_aisle.sway": 0.005})) == approx(critical(built.cross_aisle))
    with pytest.raises(fem.InputError, match="did you mean 'bays'"):
        racks.Rack(bay=[2700])


def test_every_example_is_saved_whole(examples, tmp_path):
    for name in ("davies_rack", "irregular_rack", "loose_rack", "crosbie_cross_aisle", "crosbie_fem"):
        rack = racks.load(examples / f"{name}.toml", {"imperfection": None})
        rack.save(tmp_path / "saved.toml")
        assert racks.load(tmp_path / "saved.toml") == rack == pickle.loads(pickle.dumps(rack))


def test_nothing_can_change_it(make_rack):
    document = make_rack().to_dict()
    rack = pickle.loads(pickle.dumps(racks.from_dict(document), protocol=4))
    before = critical(rack)
    document["rack"]["bays"][0] = rack.to_dict()["rack"]["bays"][0] = 900
    rack.frame().add_node_load("U1L3", fy=-1e5)
    rack.unloaded().add_beam_loads(5e4)
    rack.vary({"rack.bays.1": 900})
    with pytest.raises(FrozenInstanceError):
        rack.levels = None
    with pytest.raises(ValueError, match="read-only"):
        rack.beams.load[0] = 0
    with pytest.raises(TypeError):
        rack.parts.joints["hook"] = None
    assert rack == make_rack() == racks.from_dict(rack.to_dict()) and critical(rack) == before


@pytest.mark.parametrize("law", [fem.Joint(stiffness=4e7), Spring(4e7)])
def test_changes_may_come_in_any_order(make_rack, law):
    start = make_rack(overrides=[{"bays": 1, "beam_load": 500}, {"uprights": 1, "base": "soft"}])
    changes = [
        lambda rack: rack.with_loads([9000, 8000, 0]),
        lambda rack: rack.with_parts(
            joints={"HOOK": law}, sections={"beam": fem.Section(E=2e5, A=700, I=2e6)}
        ),
        lambda rack: rack.vary({"rack.bays.count": 4, "joints.plate.stiffness": 9e7}),
        lambda rack: pickle.loads(pickle.dumps(rack)),
    ]
    by_hand = make_rack(
        sections={"beam": {"E": 2e5, "A": 700, "I": 2e6}},
        joints={"hook": {"stiffness": 4e7}, "plate": {"stiffness": 9e7}},
        bays=[2700] * 4,
        beam_load=9000,
        overrides=[
            {"levels": 2, "beam_load": 8000},
            {"levels": 3, "beam_load": 0},
            {"uprights": 1, "base": "soft"},
        ],
    )
    results = []
    for order in permutations(changes):
        rack = start
        for change in order:
            rack = change(rack)
        results.append(rack)
    assert all(rack == results[0] for rack in results)
    assert critical(results[-1]) == approx(critical(by_hand), rel=1e-6)


@pytest.mark.parametrize("shape", [(), (2,), (3,), (3, 1), (3, 2), (3, 3)])
def test_with_loads_gives_what_the_reader_does(make_rack, shape):
    overrides = [{"bays": 1, "beam_load": 500}, {"levels": 2, "remove": True}]
    overrides += [{"bays": 2, "levels": 1, "beam_load": 700, "pallets": [0.2]}]
    start = make_rack(overrides=overrides, top={"cross_aisle": ACROSS})
    start.frame()
    rack = start.with_loads(np.random.default_rng(1).uniform(5e3, 9e3, shape))
    read = racks.from_dict(rack.to_dict())
    assert rack == read and critical(rack) == critical(read) != critical(start)


def test_the_last_change_wins(make_rack):
    rack = make_rack().with_loads([5000, 6000, 7000]).with_parts(joints={"hook": fem.Joint(stiffness=1e7)})
    assert rack.vary({"rack.beam_load": 10000, "joints.hook.stiffness": 7e7}) == make_rack()


def test_bad_changes_are_refused_as_in_a_file(make_rack, tmp_path):
    rack = make_rack()
    own = rack.with_parts(joints={"hook": Spring(4e7)})
    for change, words in [
        (lambda: rack.vary({"sections.uprigt.I": 2e6}), "did you mean 'upright'"),
        (lambda: rack.vary({"joints.hok": {"stiffness": 2e7}}), "did you mean 'hook'"),
        (lambda: rack.vary({"combinations.uls.default": 1.5}), "unknown combination"),
        (lambda: rack.vary(["rack.sway"]), "dotted keys"),
        (lambda: rack.with_parts(sections={"beam": fem.Section(E=2e5, A=700)}), "has no I"),
        (lambda: rack.with_loads([1e3, 2e3, 3e3]).vary({"rack.levels.count": 4}), "each of the 4 levels"),
        (lambda: own.vary({"joints.hook.stiffness": 5e7}), "no 'stiffness' in it"),
        (lambda: own.save(tmp_path / "own.toml"), "joints.hook: Spring is a law written in Python"),
        (lambda: racks.from_dict("rack.toml"), "expected a dictionary"),
    ]:
        with pytest.raises(fem.InputError, match=words):
            change()
    assert not list(tmp_path.iterdir())


def test_a_law_of_ones_own_crosses_workers_and_resumes(make_rack, tmp_path):
    def study(stiffness):
        rack = make_rack().with_parts(joints={"hook": Spring(stiffness)}).with_loads([9000, 8000, 7000])
        return Study(rack, grid={"joints.plate.stiffness": [5e7, 9e7, 2e8, 4e8]})

    plain = make_rack(joints={"hook": {"stiffness": 4e7}}, beam_load=[9000, 8000, 7000])
    expected = [critical(plain.vary({"joints.plate.stiffness": k})) for k in (5e7, 9e7, 2e8, 4e8)]
    assert [row["frame"] for row in sweep_rows(study(4e7), workers=2)] == approx(expected)
    cases = [study(4e7).rack(case) for case in (1, 2, 3, 4)]
    assert [done.value for done in map_cases(critical, cases, workers=2)] == approx(expected)
    sweep(study(4e7), tmp_path / "rows.csv", workers=1)
    assert sweep(study(4e7), tmp_path / "rows.csv", workers=1).resumed == 4
    with pytest.raises(fem.InputError, match="has changed"):
        sweep(study(5e7), tmp_path / "rows.csv", workers=1)


@pytest.mark.parametrize(
    "changes",
    [
        {"joints.hook.stiffness": 2e7, "sections.upright.I": 2e6},
        {"joints.hook.negative": {"stiffness": 1e7}},
        {"imperfection.lean": 0.01, "rack.sway": 0, "rack.beam_load": 7000},
        {"sections.rod.A": 20},
        {"rack.bays.2": 2000},
    ],
)
@pytest.mark.parametrize(
    "keys", [{}, {"uplift": True, "braces": [{"bay": 1, "section": "rod", "bracket_stiffness": 900}]}]
)
def test_a_varied_rack_never_keeps_a_stale_frame(make_rack, tmp_path, keys, changes):
    def saved(rack):
        rack.frame().save(tmp_path / "frame.json")
        return (tmp_path / "frame.json").read_text(), round(critical(rack), 6)

    rack = make_rack(**keys)
    varied = rack.vary(changes)
    assert (
        saved(varied) == saved(racks.from_dict(varied.to_dict())) != saved(rack) == saved(make_rack(**keys))
    )
    assert saved(rack.vary(changes)) == saved(varied)
