"""The reactions on the floor, against brute force over every filling and frames solved by `fem` directly."""

import csv
import pickle

import pytest
from pytest import approx

import fem
from racks.design import capacity, check, floor_loads
from racks.design.limit_state.designer import LimitStateDesigner
from validation.fillings import _all_fillings, random_rack, shortfalls

FLOOR = {"shear": 9e3, "bearing_stress": 12, "plate_length": 140, "plate_width": 100, "uplift": 2e4}
FLOOR = {f"design.bases.plate.{key}": value for key, value in FLOOR.items()}


@pytest.mark.parametrize("kind", ["irregular", "braced", "loose", "back to back"])
def test_the_envelope_is_that_of_every_filling(kind):
    rack = random_rack(kind, 2, 4)
    designer, rows = LimitStateDesigner(rack, "frame", "any"), floor_loads(rack).rows
    both_ways = {each._replace(way=way * each.way) for each in designer.combinations for way in (1, -1)}
    for plane, (frame, loads) in designer.frames(rack.beams.load).items():
        full = list(both_ways) if plane == "down_aisle" else designer.cross_combinations
        actions = frame.actions(loads, [each for some in _all_fillings(frame, full) for each in some])
        for row in (each for each in rows if each.plane == plane):
            index, foot = actions.rows(service=row.state == "service")[0], int(row.foot.split()[-1]) - 1
            vertical, shear, moment = (each[index, foot] for each in actions.reactions)
            found, worst, scale = {
                "greatest vertical": (row.vertical, vertical.max(), 0),
                "least vertical": (-row.vertical, -vertical.min(), 0.01 * vertical.max()),
                "greatest shear": (abs(getattr(row, f"{plane}_shear")), abs(shear).max(), 0),
                "greatest moment": (abs(getattr(row, f"{plane}_moment")), abs(moment).max(), 0),
            }[row.extreme]
            assert found >= worst - 0.01 * max(abs(worst), scale), row


def test_the_forces_of_a_row_act_together_under_its_filling(small):
    rack = small({"rack.bays.count": 3, "rack.beam_load": 6000, "design.connectors.hook.looseness": 0})
    found = floor_loads(rack)
    lean = found.assessment.basis.derived["imperfection"]
    service = [row for row in found.rows if row.state == "service"]
    assert len(service) == 4 * 4 and not found.complete
    for row in service:
        frame = rack.unloaded()
        frame.add_beam_loads(6000 * (row.filling.down_aisle[..., 0] if row.filling else 1))
        frame.model.imperfection = fem.Imperfection(lean=lean if "+x" in row.combination else -lean)
        reaction = fem.analyse(frame.model)["default"].reactions[frame.nodes[int(row.foot[-1]) - 1, 0]]
        assert (row.down_aisle_shear, row.vertical, row.down_aisle_moment) == approx(reaction, 1e-5, 1e-2)


@pytest.mark.parametrize("kind", ["braced", "spliced"])
def test_the_checks_are_those_of_every_filling(kind):
    rack = random_rack(kind, 3, 4).vary(
        FLOOR | {"design.braces.C.bolts": 9e3, "design.splices.sleeve.tension": 9e3}
    )
    short = shortfalls(rack)
    assert {"floor bearing", "anchor tension", "anchor shear", "brace bolts"} < set(short)
    assert max(short.values()) < 0.01


@pytest.mark.parametrize("rules", ["fem", "sema"])
def test_a_weak_floor_limits_the_capacity_and_one_with_no_data_is_named(crosbie, rules):
    rack = crosbie({"rack.bays.count": 2, "rack.beam_load": 5000, "design.bases.plate.uplift": 8e3})
    plain = check(rack, rules=rules)
    assert plain.complete and "anchor shear; the floor" in plain.notes[-1]
    weak = rack.vary({"design.bases.plate.bearing": 2e4})
    most = capacity(weak, rules=rules)
    assert most.limit.name == "floor bearing" and [each.name for each in most.assessment.not_checked] == [
        "anchor shear"
    ]
    # Four levels on the inner upright, with a little more from continuity and overturning.
    assert 0.9 < most.beam_load * 4 * {"fem": 1.4, "sema": 1 / 0.65}[rules] / 2e4 < 1
    assert check(weak.with_loads(most.beam_load), rules=rules).passed
    assert check(weak.with_loads(1.002 * most.beam_load), rules=rules).failed


def test_the_table_holds_the_force_that_bearing_is_checked_for(crosbie, tmp_path, worst):
    found = floor_loads(crosbie({"rack.bays.count": 2, "design.bases.plate.bearing": 2e5}))
    greatest = max(row.vertical for row in found.rows)
    assert greatest == approx(worst(found.assessment, "floor bearing").inputs["N"], rel=1e-3)
    brief = floor_loads(found.assessment.rack, each_foot=False).rows
    assert len(brief) == 14 and max(row.vertical for row in brief) == approx(greatest, rel=1e-3)
    assert min(row.vertical for row in brief) == approx(min(row.vertical for row in found.rows), rel=1e-3)
    found.write_table(tmp_path / "floor.csv")
    with open(tmp_path / "floor.csv") as file:
        rows = list(csv.DictReader(file))
    assert max(float(row["vertical (N)"]) for row in rows) == greatest
    assert {row["verdict"] for row in rows} == {found.assessment.verdict}
    assert pickle.loads(pickle.dumps(found)).to_dict() == found.to_dict()


@pytest.mark.parametrize(
    "changes",
    [
        {"cross_aisle.bracing": "X", "cross_aisle.first_brace": 0, "cross_aisle.inset": 0},
        {"rack.braces": [{"bay": 2, "section": "channel", "kind": "truss"}]},
        {"loads": [{"node": "U2L0", "fy": -9000}]},
    ],
)
def test_bearing_takes_the_braces_and_loads_that_meet_a_foot(crosbie, worst, changes):
    """The reference is each plane's own reaction, which the upright's force falls short of."""
    rack = crosbie({"rack.bays.count": 2, "rack.levels.count": 2, "design.bases.plate.bearing": 2e5})
    found = floor_loads(rack.vary(changes))
    plane = "cross_aisle" if "cross_aisle.bracing" in changes else "down_aisle"
    greatest = max(row.vertical for row in found.rows if row.plane == plane)
    assert 0.999 < worst(found.assessment, "floor bearing").inputs["N"] / greatest < 1.15


@pytest.mark.parametrize("rules", ["fem", "sema"])
def test_a_service_load_holds_both_continuity_and_overturning(crosbie, rules):
    """By statics a lean φ adds 2φ Σ(W h)/width to the lee foot, where W is each level's load on it."""
    rack = crosbie({"rack.bays.count": 2, "rack.beam_load": 4000, "cross_aisle.sway": 0.01})
    rows = [row for row in floor_loads(rack, rules=rules).rows if row.foot == "upright 2"]
    greatest = {
        row.plane: row.vertical
        for row in rows
        if (row.state, row.extreme) == ("service", "greatest vertical")
    }
    added = 2 * 0.01 * 4000 * rack.levels.sum() / rack.cross_aisle.entry.width
    assert greatest["both"] - greatest["down_aisle"] == approx(added, rel=0.1)


def test_a_load_case_reaches_the_floor_in_service(small):
    plain = small({"rack.beam_load": 4000})
    decked = plain.vary({"loads": [{"node": "U2L2", "fy": -9000, "case": "deck"}], "design.cases.deck": 1.5})
    without, with_deck = (
        max(row.vertical for row in floor_loads(rack).rows if row.state == "service")
        for rack in (plain, decked)
    )
    assert with_deck - without == approx(9000, rel=0.01)


def test_a_weak_base_is_struck_wherever_it_stands_in_a_long_rack(small, worst):
    """Far from the ends, its place along the rack hardly matters."""
    weak = {"joints.weak.stiffness": 1.5e8, "design.bases.weak.moment": 2e5, "rack.beam_load": 4000}
    weak |= {"rack.bays.count": 22, "rack.levels.count": 1}
    near, far = (
        worst(
            check(small(weak | {"rack.overrides": [{"uprights": [at], "base": "weak"}]})), "base moment", "D8"
        ).ratio
        for at in (6, 18)
    )
    assert far == approx(near, rel=0.02)


def test_a_rack_that_falls_has_no_envelope_and_the_column_checks_no_floor(small):
    found = floor_loads(small({"rack.beam_load": 1e5}))
    assert not found.rows and not found.complete and "cannot carry" in found.notes[0]
    unmade = {each.name for each in check(small(FLOOR), method="column").not_checked}
    assert {"floor bearing", "anchor shear"} < unmade


def test_a_plate_needs_its_size(small):
    with pytest.raises(fem.InputError, match="plate_length and plate_width together"):
        small({"design.bases.plate.bearing_stress": 15})
