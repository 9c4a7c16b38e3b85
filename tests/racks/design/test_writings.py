"""One rack gives one answer, however it is written."""

import numpy as np
import pytest
from pytest import approx

import fem
import racks
from racks.design import check

PLAIN = {"cross_aisle.gates": None, "cross_aisle.upright_height": None, "design.occupancy": "rules"}


def two_writings(crosbie, seed):
    """A random rack by its lists; and by other lists, with overrides that correct them."""
    random = np.random.default_rng(seed)
    levels = np.cumsum(random.integers(12, 17, random.integers(2, 4)) * 100)
    bays, loads = [2700] * int(random.integers(1, 4)), random.integers(30, 60, len(levels)) * 100
    keys = {"pallets": int(random.choice([0, 2])), "uplift": bool(random.random() < 0.3), "connector": "hook"}
    common = PLAIN | {"rack.bays": bays}
    if random.random() < 0.4:
        common["rack.braces"] = [{"bay": 1, "section": "channel", "kind": "truss", "pattern": "zigzag"}]
    if random.random() < 0.4:
        common["rack.splices"] = [{"height": 1000, "joint": "plate"}]
    listed = {f"rack.{key}": value for key, value in (keys | {"levels": levels, "beam_load": loads}).items()}

    false = levels + random.choice([-200, 0, 300], len(levels))
    extra = random.choice([500, *(levels + 600)], random.integers(1, 3), replace=False)
    written = sorted([*false, *extra])
    overrides = [{key: value} for key, value in keys.items()]
    overrides += [{"levels": written.index(height) + 1, "remove": True} for height in extra]
    for height, true, load in zip(false, levels, loads, strict=True):
        overrides += [{"levels": written.index(height) + 1, "height": true, "beam_load": load}]
    random.shuffle(overrides)
    wrong = {
        "rack.levels": written,
        "rack.pallets": 3,
        "rack.connector": "rigid",
        "rack.overrides": overrides,
    }
    return crosbie().vary(common | listed), crosbie().vary(common | wrong)


def ratios(rack, **keys):
    return {each.name: each.ratio for each in check(rack, **keys).listed("check")}


@pytest.mark.parametrize("seed", range(10))
def test_overrides_and_lists_give_the_same_analyses_and_checks(crosbie, seed):
    listed, overridden = two_writings(crosbie, seed)
    for one, other in ((listed, overridden), (listed.cross_aisle, overridden.cross_aisle)):
        first, second = (fem.analyse(each.frame())["default"] for each in (one, other))
        assert first.displacements == approx(second.displacements, rel=1e-9, abs=1e-12)
    keys = [{"rules": "sema"}, {"occupancy": "any"}, {}, {}, {}][seed % 5]
    assert ratios(overridden, **keys) == approx(ratios(listed, **keys), rel=1e-9)


@pytest.mark.parametrize("seed", range(5))
def test_the_cross_aisle_frame_is_the_same_inherited_chosen_or_alone(crosbie, seed):
    listed, overridden = two_writings(crosbie, seed)
    document = listed.to_dict()
    share = 0.5 if len(listed.bays) == 1 else 1.0
    table = {
        "levels": listed.levels,
        "level_load": share * listed.beams.load[0],
        "uplift": listed.entry.uplift,
    }
    alone = racks.CrossAisle(sections=document["sections"], **document["cross_aisle"] | table)
    chosen = racks.from_dict(overridden.to_dict() | {"plane": "cross_aisle"})
    factors = [fem.buckle(each.frame()).factors[0] for each in (alone, chosen, overridden.cross_aisle)]
    assert factors == approx([factors[0]] * 3, rel=1e-9)


def test_the_cross_aisle_frame_takes_each_levels_highest_beam_and_the_loosest_foot(crosbie):
    overrides = [{"bays": 2, "levels": 4, "height": 7500}, {"uprights": 3, "uplift": True}]
    cross = (rack := crosbie(PLAIN | {"rack.overrides": overrides})).cross_aisle
    assert (rack.levels[-1], cross.levels[-1], cross.entry.uplift) == (6300, 7500, True)


def test_cross_aisle_uprights_follow_a_beam_that_is_lifted_above_them(crosbie):
    changes = {"cross_aisle.upright_height": 6300, "rack.overrides": [{"levels": 4, "height": 7000}]}
    with pytest.warns(fem.InputWarning, match="7000 is used"):
        assert crosbie(PLAIN | changes).cross_aisle.frame().coordinates[:, 1].max() == 7000


def test_a_beam_moved_past_the_next_level_is_checked_across_the_aisle(crosbie):
    overrides = [{"bays": 1, "levels": 2, "remove": True}, {"bays": 1, "levels": 1, "height": 3300}]
    rack = crosbie(PLAIN | {"rack.bays.count": 2, "rack.levels.count": 2, "rack.overrides": overrides})
    assert rack.cross_aisle.levels.tolist() == [3300, 3300]
    response = fem.analyse(rack.cross_aisle.frame())["default"]
    assert response.reactions[:, 1].sum() == approx(2 * rack.upright_loads.max(0).sum())
    assert ratios(rack)["cross-aisle sway"] > 0


def test_names_keep_the_files_numbers_and_what_is_named_stays(crosbie):
    gone = {"rack.overrides": [{"levels": 2, "remove": True}], "rack.sway": 0.005}
    rack = crosbie(gone | {"loads": [{"node": "U1L3", "fx": 100}]})
    model = rack.frame()
    assert rack.level_numbers.tolist() == [1, 3, 4] and {"B1L3", "U1S3"} <= set(model.member_names)
    assert model.coordinates[model.node_names.index("U1L3"), 1] == 4725
    found = racks.compare(rack, patterns=[[(1, 4)]])
    assert {row.level for row in found.loadings[1].rows} == {0, 1, 3, 4}
    assert found.sway["single_column"] == approx(found.sway["frame"], rel=0.05)
    for needs in (
        {"loads": [{"node": "U1L2", "fx": 100}]},
        {"loads": [{"member": "U1S3", "wx": 0.1}]},
        {"rack.braces": [{"bay": 1, "levels": 3, "section": "channel"}]},
    ):
        assert len(crosbie(gone | needs).levels) == 4
    topless = {"rack.overrides": [{"levels": 4, "remove": True}]}
    assert crosbie(topless).uprights.height.max() == 4725
    assert (
        crosbie(topless | {"rack.splices": [{"height": 5000, "joint": "rigid"}]}).uprights.height.max()
        == 6300
    )
