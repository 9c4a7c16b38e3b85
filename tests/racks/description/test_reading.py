import json
import re
import warnings

import numpy as np
import pytest

import fem
import racks
from racks.reader import plane_from, rack_from


def test_counts_stand_for_lists(make_rack):
    rack = make_rack(bays={"count": 2, "width": "2.7 m"}, levels={"count": 3, "first": 1800, "spacing": 1200})
    assert rack.bays == pytest.approx([2700, 2700])
    assert rack.levels.tolist() == [1800, 3000, 4200]


def test_later_overrides_win_and_absent_lists_mean_all(make_rack):
    overrides = [{"levels": [1], "beam_load": 5000}, {"bays": [2], "beam_load": 0}]
    overrides += [{"bays": [3], "remove": True}, {"bays": [3], "levels": [2], "remove": False}]
    beams = make_rack(overrides=overrides).beams
    assert beams.load.tolist() == [[5000, 10000, 10000], [0, 0, 0], [0, 10000, 0]]
    assert beams.present[2].tolist() == [False, True, False]


def test_connectors_by_beam_end_and_by_upright(make_rack):
    overrides = [{"uprights": [2], "levels": [1], "connector": "pinned"}]
    rack = make_rack(right_connector="soft", end_connector="loose", overrides=overrides)
    names = np.array(rack.parts.joint_names)
    assert names[rack.beams.left[:, 0]].tolist() == ["loose", "pinned", "hook"]
    assert names[rack.beams.right[:, 0]].tolist() == ["pinned", "soft", "loose"]
    assert names[rack.beams.right[:, 1]].tolist() == ["soft", "soft", "loose"]


def splice(height, **keys):
    return {"height": height, "joint": "soft", **keys}


BAD = [
    ({"levels": [1500, 1500, 1500]}, "rack.levels", "add them up: [1500, 3000, 4500]"),
    ({"levels": [3000, 1500]}, "rack.levels", "must increase"),
    ({"levels": [1500, 1500.01, 3000]}, "rack.levels", "all but the same height"),
    ({"levels": []}, "rack.levels", "expected heights"),
    ({"bays": 3}, "rack.bays", "count = 2"),
    ({"bays": [2700, -1]}, "rack.bays[2]", "greater than zero"),
    ({"bays": {"count": 0, "width": 2700}}, "rack.bays.count", "1"),
    ({"bays": {"count": 10**9, "width": 2700}}, "rack.bays.count", "20000"),
    ({"bays": {"count": 2, "widht": 2700}}, "rack.bays", "did you mean 'width'"),
    ({"bays": {"count": 9000, "width": 2700}, "levels": {"count": 99, "spacing": 900}}, "rack", "limit"),
    ({"beam_laod": 1}, "rack", "did you mean 'beam_load'"),
    ({"beam_load": -5}, "rack.beam_load", "negative"),
    ({"beam_load": "5 mm"}, "rack.beam_load", "wrong dimension"),
    ({"beam_load": [9000, 8000]}, "rack.beam_load", "each of the 3 levels"),
    ({"beam_load": [[9000] * 3, 8000, 7000]}, "rack.beam_load", "for each bay"),
    ({"beam_load": [9000, -1, 7000]}, "rack.beam_load", "negative"),
    ({"beam_load": []}, "rack.beam_load", "expected one load"),
    ({"upright": "uprigt"}, "rack.upright", "did you mean 'upright'"),
    ({"beam": "rod"}, "rack.beam", "has no I"),
    ({"connector": None}, "rack.connector", "required"),
    ({"joints": {"hook": {"stiffness": "5 kN/mm"}}}, "rack.connector", "wrong dimension"),
    ({"connector_offset": 1400}, "rack.connector_offset", "no beam"),
    ({"pallets": [0.5, 1.5]}, "rack.pallets", "between 0 and 1"),
    ({"uplift": "rigid"}, "rack.uplift", "force-displacement"),
    ({"self_weight": True}, "sections", "mass"),
    ({"upright_height": 4000}, "rack.upright_height", "remove = true"),
    ({"overrides": [{"bays": [4], "beam_load": 0}]}, "rack.overrides[1].bays", "from 1 to 3"),
    ({"overrides": [{"levels": [0], "beam_load": 0}]}, "rack.overrides[1].levels", "from 1 to 3"),
    ({"overrides": [{"bays": [], "beam_load": 0}]}, "rack.overrides[1].bays", "empty"),
    ({"overrides": [{"bays": [1]}]}, "rack.overrides[1]", "changes nothing"),
    ({"overrides": [{"remove": True}]}, "rack.overrides", "every beam"),
    ({"overrides": [{"bays": [1], "base": "pinned"}]}, "rack.overrides[1].base", "by uprights"),
    ({"overrides": [{"uprights": [1], "beam_load": 0}]}, "rack.overrides[1].beam_load", "by bays"),
    ({"overrides": [{"bays": [1], "height": 900}]}, "rack.overrides[1].height", "one level"),
    ({"overrides": [{"levels": [1], "height": 3200}]}, "rack.overrides", "not above"),
    ({"splices": [splice(5000)]}, "rack.splices[1].height", "outside the upright"),
    ({"splices": [splice(4500, side="above")]}, "rack.splices[1].height", "outside the upright"),
    ({"splices": [splice(0)]}, "rack.splices[1].height", "greater than zero"),
    ({"splices": [splice(1500)]}, "rack.splices[1].height", 'side = "above" or side = "below"'),
    ({"splices": [splice(2000), splice(2000.01)]}, "rack.splices[2]", "same place"),
    ({"braces": [{"bay": 4, "section": "rod"}]}, "rack.braces[1].bay", "from 1 to 3"),
    ({"braces": [{"bay": 1, "section": "rod"}] * 2}, "rack.braces[2]", "already braced"),
    ({"top": {"loads": [{"node": "U9L1", "fx": 1}]}}, "loads[1]", "unknown node"),
]


@pytest.mark.parametrize(("keys", "place", "words"), BAD)
def test_bad_input_names_file_place_and_fix(make_rack, keys, place, words):
    with pytest.raises(fem.InputError, match=re.escape(words)) as refusal:
        make_rack(**keys)
    assert (refusal.value.file, refusal.value.place) == ("rack.toml", place)


@pytest.mark.parametrize(
    ("keys", "place"),
    [
        ({"gate": 9000}, "cross_aisle.gate"),
        ({"inset": 600}, "cross_aisle.inset"),
        ({"kind": "tension"}, "cross_aisle.kind"),
        ({"upright_height": 4000}, "cross_aisle.upright_height"),
        ({"level_load": [1000, 2000, 3000]}, "cross_aisle.level_load"),
        ({"levels": None}, "cross_aisle.levels"),
        ({"tested_width": 1500}, "cross_aisle.tested_width"),
        ({"bracing": "W"}, "cross_aisle.bracing"),
    ],
)
def test_bad_cross_aisle_input(make_cross_aisle, keys, place):
    with pytest.raises(fem.InputError) as refusal:
        make_cross_aisle(**keys)
    assert refusal.value.place == place


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"levels": [1500, 1600, 1700]}, "storey heights"),
        ({"joints": {"hook": {"stiffness": 70}}}, "joints.hook.*all but a pin"),
        ({"joints": {"hook": {"stiffness": 7e7, "looseness": 5}}}, "looseness"),
        ({"bays": [2.7]}, "rack.bays"),
        ({"beam_load": 10.79}, "rack.beam_load"),
        ({"sway": 5}, "rack.sway"),
        ({"sections": {"beam": {"E": 210, "A": 700, "I": 9e5}}}, "sections.beam.E"),
        ({"sections": {"beam": {"E": 210000, "A": 700, "I": 90}}}, "sections.beam.I"),
    ],
)
def test_likely_slips_are_warned_of(make_rack, keys, words):
    with pytest.warns(fem.InputWarning, match=words):
        make_rack(**keys)


@pytest.mark.parametrize("name", ["davies_rack", "irregular_rack", "loose_rack", "crosbie_cross_aisle"])
def test_examples_read_without_warning_and_alike_from_json(examples, tmp_path, name):
    with warnings.catch_warnings(action="error"):
        rack = racks.load(examples / f"{name}.toml")
    (tmp_path / "rack.json").write_text(json.dumps(rack.document))
    assert np.array_equal(racks.load(tmp_path / "rack.json").frame().coordinates, rack.frame().coordinates)


def test_variants_leave_the_original_alone(make_rack):
    rack = make_rack()
    law = fem.Joint(stiffness=1e7)
    varied = rack.with_parts(joints={"hook": law}).vary({"rack.bays": np.full(5, 2000.0)})
    assert (len(varied.bays), varied.parts.joints["hook"]) == (5, law)
    assert rack.with_loads([1, 2, 3]).beams.load[2].tolist() == [1, 2, 3]
    assert (len(rack.bays), rack.beams.load.min(), rack.document["rack"]["bays"]) == (3, 10000, [2700] * 3)


def test_a_file_with_both_planes_shares_levels_and_load(make_rack):
    table = {"width": 900, "upright": "light", "bracing": "D", "brace": "rod", "gate": 1200}
    rack = make_rack(overrides=[{"bays": [1], "levels": [1], "beam_load": 14000}], top={"cross_aisle": table})
    assert rack.cross_aisle.loads.tolist() == [12000, 10000, 10000]
    assert rack.with_loads(3000).cross_aisle.loads.tolist() == [3000] * 3
    assert isinstance(rack_from(rack.document | {"plane": "cross_aisle"}), racks.CrossAisle)


def test_the_wrong_kind_of_file_is_named(make_cross_aisle):
    with pytest.raises(fem.InputError, match="frame file"):
        rack_from({"units": "N-mm", "nodes": {}})
    with pytest.raises(fem.InputError, match="rack: this table is required"):
        plane_from(make_cross_aisle().document, "", racks.Rack)
