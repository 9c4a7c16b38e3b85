"""The AISI rules on whole racks: the manual's working, direct analysis by hand, and the guarantees."""

import re
from dataclasses import replace
from pathlib import Path

import pytest
from pytest import approx

import fem
import racks
from racks.design import capacity, check, floor_loads, load_table, select
from racks.design.checking import combination_models
from validation.fillings import brute_force, random_rack, shortfalls

MANUAL = Path(__file__).parents[3] / "docs/aisi.md"
SMALL = {"rack.bays.count": 2, "rack.pallets": 1, "rack.pallet_load": "3500 lb"}


@pytest.fixture
def example(examples):
    return lambda changes=None: racks.load(examples / "north_american_rack.toml", changes)


def test_the_example_passes_in_full_as_the_manual_works_it(example, worst):
    found = check(example(), strict=True)
    assert found.verdict == "PASSED" and all("AISI S100-16" in each.clause for each in found.checks)
    steps = re.findall(
        r"^\| `(\S+)` \|.*\| ([\d.]+) \|$|^### The (upright|beam)$", MANUAL.read_text("utf-8"), re.M
    )
    assert len(steps) > 25
    for symbol, printed, part in steps:
        if part:
            made = worst(found, {"upright": "upright buckling", "beam": "beam bending"}[part])
        else:
            value = made.ratio if symbol == "ratio" else made.inputs[symbol]
            assert value == approx(float(printed), rel=2e-3), symbol
    # From the published constants of RackSections, which the shape's match to 0.2%.
    inputs = worst(found, "upright buckling").inputs
    assert [inputs[key] for key in ("P_cre", "P_ne", "P_nl", "P_nd")] == approx(
        [24.363, 20.252, 20.248, 19.831], 2e-3
    )


@pytest.mark.parametrize("yield_stress", [50, 17])
def test_direct_analysis_is_that_of_a_frame_built_by_hand_with_notional_loads(example, yield_stress):
    rack = example(SMALL | {"rack.self_weight": False, "design.uprights.column.yield_stress": yield_stress})
    found = check(rack)
    made = next(
        each
        for each in found.listed("all")
        if (each.name, each.location) == ("upright buckling", "upright 2, storey 1")
        and each.combination == "D3 pallets, sway +x with X1 pallets"
    )
    column, beam, load = *(rack.parts.sections[name] for name in ("column", "beam")), 1.4 * 1.75
    share = made.inputs["P"] / (yield_stress * column.A)
    tau_b = made.inputs["tau_b"]
    assert (
        tau_b == 1
        if yield_stress == 50
        else 4 * share * (1 - share) - 0.03 < tau_b <= 4 * share * (1 - share) < 1
    )
    model = fem.Model("kip-in")
    plain = fem.Section(E=0.9 * 29500, A=column.A, I=column.I)
    for name, section in (("column", plain), ("yielded", replace(plain, I=tau_b * column.I))):
        model.add_section(name, section)
    model.add_section("beam", replace(plain, A=beam.A, I=beam.I))
    model.add_joint("hook", fem.Joint(stiffness=0.9 * 750))
    model.add_joint("foot", fem.Joint(stiffness=0.9 * 1500))
    for level in range(4):
        for at in range(3):
            model.add_node(here := f"{at}{level}", 99 * at, 60 * level)
            if not level:
                model.add_support(here, x="fixed", y="fixed", rotation="foot")
                continue
            model.add_member(f"U{here}", f"{at}{level - 1}", here, "yielded" if here == "11" else "column")
            model.add_node_load(here, fx=load / 240 * (1 if at == 1 else 0.5))
            if at:
                model.add_member(f"B{here}", f"{at - 1}{level}", here, "beam", start="hook", end="hook")
                model.add_point_load(f"B{here}", at=49.5, fy=-load)
    by_hand = fem.analyse(model)["default"]
    assert made.inputs["M_x"] == approx(by_hand.max_moment[model.member_names.index("U11")], rel=2e-3)


def test_deflection_is_found_with_the_whole_stiffness_and_weight_with_the_whole_mass(example):
    found = check(example(SMALL | {"sections.beam.E": 27000}))
    (service, _), (factored, _) = (combination_models(found, name)["down_aisle"] for name in ("D7", "D3"))
    assert [each.sections["beam"].E for each in (service, factored)] == approx([27000, 0.9 * 27000])
    assert factored.sections["beam"].mass == service.sections["beam"].mass > 0


@pytest.mark.parametrize("kind", ["irregular", "braced", "loose", "spliced", "back to back"])
def test_a_capacity_passes_under_every_filling_and_is_stable_in_both_planes(kind):
    found = capacity(random_rack(kind, 1, 4).vary({"design.rules": "aisi"}))
    rack = found.assessment.rack
    assert found.beam_load and "NOT MADE" in found.headline and check(rack).passed
    assert 0.99 < max(brute_force(rack).values()) <= 1.001 and max(shortfalls(rack).values()) < 0.01
    for plane in (rack, rack.cross_aisle):
        assert fem.buckle(plane.frame()).factors[0] > 1.4 / 0.9


def test_tables_and_selection_agree_with_the_capacity(example, tmp_path):
    rack = example(SMALL)
    most = capacity(rack)
    (cell,) = load_table(rack, spans=[99], workers=1).cells
    assert most.complete and cell.beam_load == approx(most.beam_load, rel=1e-3)
    (tmp_path / "parts.csv").write_text(
        "kind,name,E,A,I,I_cross,J,local_moment (kip*ft),section_modulus,distorts,yield_stress\n"
        "beam,slender,29500,0.75,2,0.55,1.3,0.5,0.9,false,50\nbeam,stocky,29500,0.9,3.4,0.55,1.3,19,1.7,false,50\n"
    )
    found = select(rack, tmp_path / "parts.csv", workers=1)
    assert [each.beam for each in found.passing] == ["stocky"]


def test_the_factors_are_data_and_what_does_not_apply_is_refused(example):
    rack = example(SMALL | {"design.aisi.load_factor": 1.6, "design.aisi.placement_load": "350 lb"})
    found = floor_loads(rack)
    basis = found.assessment.basis
    assert basis.values["combinations D3"] == "down_aisle ultimate: 1.6 variable, 1.2 permanent, imperfection"
    assert basis.values["placement_load_high"] == approx(0.35) and "no claim of compliance" in basis.statement
    assert "upright_material_factor" not in basis.values and min(row.vertical for row in found.rows) < -1
    with pytest.raises(fem.InputError, match="unknown key 'imperfection'"):
        example({"design.aisi.imperfection": 0.001})
    with pytest.raises(fem.InputError, match="needs the full frame"):
        check(rack, method="column")
    slips = {
        "design.aisi.notional_load": 1e-4,
        "design.aisi.bending_factor": 1,
        "sections.column.local_load": 47349,
    }
    for key, value in slips.items():
        with pytest.warns(Warning, match=key):
            example({key: value})
    thin = example(SMALL | {"sections.column.thickness": 0.05, "design.uprights.column.stub_factor": 1})
    assert any(
        "local buckling of its shape would give" in note for note in check(thin, occupancy="rules").notes
    )
