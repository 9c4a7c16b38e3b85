"""Load tables, selection and sweeps."""

import csv

import openpyxl
import pytest
from pytest import approx

from fem import InputError
from fem.files.table_writer import write_sheets
from racks.design import capacity, check, load_table, select
from racks.design.batches.variants import changed
from racks.studies import Study, map_cases, sweep_rows

UPRIGHT = {
    "name": "u",
    "E": 210000,
    "A": 500,
    "I (cm4)": 54.0962,
    "yield_stress": 250,
    "effective_area": 436.5,
}
UPRIGHT |= {
    "effective_modulus": 11280,
    "curve": "1.2 -0.5",
    "valid": "0.2; 1.5",
    "mass (kg/m)": 4,
    "cost": 10,
}
BEAM = {
    "name": "b",
    "E": 210000,
    "A": 705.5,
    "I (cm4)": 96.9059,
    "yield_stress": 417,
    "effective_modulus": 19817,
}
BEAM |= {"mass (kg/m)": 5, "cost": 8}
HOOK = {
    "name": "=h",
    "stiffness (kN*m/rad)": 70,
    "moment (kN*m)": 2,
    "mass_each (kg)": 0.5,
    "cost": 3,
    "beams": "b",
}
IN_METRES = """units = "kN-m"
[uprights.u]
E = 210e6
A = 500e-6
I = 54.0962e-8
yield_stress = "250 MPa"
effective_area = 436.5e-6
effective_modulus = 11280e-9
curve = { coefficients = [1.2, -0.5], valid = [0.2, 1.5] }
mass = 0.004
cost = 5
cost_length = 0.5
[beams.b]
E = 210e6
A = 705.5e-6
I = 96.9059e-8
yield_stress = 417e3
effective_modulus = 19817e-9
mass = "5 kg/m"
cost = 8
[connectors."=h"]
stiffness = 70
moment = 2
mass_each = "0.5 kg"
cost = 3
"""
QUICK = {"method": "column", "workers": 1}


def write_csv(path, rows):
    with open(path, "w", newline="") as file:
        writer = csv.DictWriter(file, list(dict.fromkeys(key for row in rows for key in row)))
        writer.writeheader()
        writer.writerows(rows)
    return path


def test_each_cell_is_the_capacity_of_its_rack(small):
    axes = {"spans": [2000, "2.7 m"], "heights": [1200], "first": [600, 1500], "levels": [2], "bays": [1]}
    table = load_table(small(), **axes, workers=2)
    assert len(table.cells) == 4 and not table.estimate
    for cell in table.cells:
        levels = {"count": 2, "first": cell.first, "spacing": 1200}
        found = capacity(small({"rack.bays": [cell.span] * cell.bays, "rack.levels": levels}))
        assert (cell.beam_load, cell.limited_by, cell.method) == (found.beam_load, found.limit.name, "frame")


def test_the_column_is_used_only_when_asked_for_and_is_then_marked_as_an_estimate(crosbie, tmp_path):
    """The uprights shorten and so load crossed diagonals, which the pin-jointed estimate leaves out."""
    changes = {"rack.bays": [1500], "cross_aisle.bracing": "X", "cross_aisle.shear_stiffness": None}
    rack = crosbie(changes | {"cross_aisle.tested_width": None, "design.occupancy": "rules"})
    frame = capacity(rack).beam_load
    assert [load_table(rack, workers=1, **keys).cells[0].beam_load for keys in ({}, {"method": "auto"})] == [
        frame
    ] * 2
    table = load_table(rack, **QUICK)
    assert table.cells[0].beam_load == approx(frame, rel=3e-4) and "frame" in table.cells[0].combination
    assert table.to_dict()["estimate"] and table.to_dict()["cells"][0]["estimate"]
    table.write(tmp_path / "loads.csv")
    assert "ESTIMATE" in (tmp_path / "loads.csv").read_text().splitlines()[1]
    table.write(tmp_path / "loads.xlsx")
    assert "ESTIMATE" in openpyxl.load_workbook(tmp_path / "loads.xlsx")["Grid"]["E1"].value


def test_a_number_that_rests_on_unmade_checks_says_so_and_strict_withholds_it(small, tmp_path):
    rack = small({"rack.beam_load": 3000, "design.occupancy": "rules"})
    table = load_table(rack, workers=1)
    cell = table.to_dict()["cells"][0]
    assert cell["beam_load"] and not (cell["complete"] or table.complete) and "NOT MADE" in cell["verdict"]
    table.write(tmp_path / "loads.xlsx")
    load, left_out, verdict = openpyxl.load_workbook(tmp_path / "loads.xlsx")["Grid"][2][4:]
    assert (load.value, left_out.value, verdict.value) == (
        cell["beam_load"],
        cell["not_checked"],
        cell["verdict"],
    )
    assert "*" in load.number_format
    strict = load_table(rack, strict=True, workers=1).cells[0]
    assert strict.beam_load is None and "cross_aisle" in strict.reason

    path = write_csv(tmp_path / "beams.csv", [BEAM])
    lenient, strict = (select(rack, path, strict=each, workers=1) for each in (False, True))
    assert "NOT MADE" in lenient.passing[0].verdict and not lenient.to_dict()["complete"]
    assert not strict.passing and strict.unchecked[0].beam_load is None and strict.basis.occupancy == "rules"


def test_a_table_of_heights_refuses_a_level_that_an_override_moves(small):
    with pytest.raises(InputError, match="whole level"):
        load_table(small({"rack.overrides": [{"levels": 2, "height": 4000}]}), heights=[1200])


def test_checks_cross_workers(small):
    cases = [small().with_loads(load) for load in (2000, 30000)]
    found = [done.value for done in map_cases(check, cases, workers=2)]
    assert [each.checks for each in found] == [check(rack).checks for rack in cases]
    assert [each.rack for each in found] == cases


def test_a_table_can_brace_each_frame_to_its_top_level(crosbie):
    short, braced = (
        load_table(crosbie(), heights=[900], braced_to_top=each, **QUICK) for each in (False, True)
    )
    by_hand = capacity(crosbie({"rack.levels.spacing": 900, "cross_aisle.gates": 3}), method="column")
    assert short.cells[0].beam_load < braced.cells[0].beam_load == by_hand.beam_load
    assert "bracing ends" in short.notes[0] and "bracing ends" not in braced.notes[0]


def test_a_cell_without_a_capacity_keeps_its_row_and_reason(crosbie, tmp_path):
    table = load_table(crosbie(), heights=[400, 1500, 3100], levels=[2], **QUICK)
    assert [cell.beam_load is None for cell in table.cells] == [True, False, True]
    assert "no gate fits" in table.cells[0].reason and "tested up to" in table.cells[2].reason
    table.write(tmp_path / "loads.xlsx")
    book = openpyxl.load_workbook(tmp_path / "loads.xlsx")
    assert [row[4].value for row in book["Grid"]][1:] == [None, table.cells[1].beam_load, None]
    assert "historical" in book["Rules"]["B3"].value


@pytest.mark.parametrize(
    "axes", [{"bays": [0]}, {"levels": [2.5]}, {"spans": [-1]}, {"spans": []}, {"heights": ["2 kN"]}]
)
def test_bad_axes_are_refused(crosbie, axes):
    with pytest.raises(InputError, match=next(iter(axes))):
        load_table(crosbie(), **axes)


def test_selection_orders_the_passes_and_names_the_near_misses(crosbie, examples):
    found = select(crosbie({"rack.beam_load": 8930}), examples / "catalogue.toml", by="cost", **QUICK)
    assert [each.cost for each in found.passing] == sorted(each.cost for each in found.passing)
    assert {each.upright for each in found.passing} == {"U90"}
    assert all(0.9 <= each.load_factor < 1 < each.ratio for each in found.near_misses)
    everything = [*found.passing, *found.near_misses, *found.failing]
    assert len(everything) == 6 and not any(
        (each.beam, each.connector) == ("box80", "hook5") for each in everything
    )
    own = next(
        each
        for each in found.near_misses
        if (each.upright, each.beam, each.connector) == ("SD25", "box95", "hook3")
    )
    assert own.ratio == approx(check(crosbie({"rack.beam_load": 8930}), method="column").governing.ratio)


def test_every_format_gives_the_same_option(small, tmp_path):
    parts = {"uprights": UPRIGHT, "beams": BEAM, "connectors": HOOK}
    (tmp_path / "parts.toml").write_text(IN_METRES)
    write_sheets(tmp_path / "parts.xlsx", {kind: (list(row), [row.values()]) for kind, row in parts.items()})
    one_table = write_csv(tmp_path / "parts.csv", [{"kind": kind} | row for kind, row in parts.items()])
    three = [write_csv(tmp_path / f"{kind}.csv", [row]) for kind, row in parts.items()]
    rack = small({"rack.beam_load": 5000})
    options = [
        select(rack, each, **QUICK).passing[0]
        for each in (tmp_path / "parts.toml", tmp_path / "parts.xlsx", one_table, three)
    ]
    for each in options:
        assert (each.connector, each.beam_load) == ("=h", approx(options[0].beam_load, rel=2e-4))
        assert each.weight == approx(2 * (3 * 3.15 * 4 + 4 * 2.7 * 5 + 8 * 0.5))
        assert each.cost == approx(2 * (3 * 3.15 * 10 + 4 * 2.7 * 8 + 8 * 3))


def test_a_part_that_overrides_leave_no_place_for_is_not_passed(small, tmp_path):
    rack = small({"rack.beam_load": 3000, "rack.overrides": [{"beam": "box95"}]})
    found = select(rack, write_csv(tmp_path / "beams.csv", [BEAM]), **QUICK)
    assert not found.passing and "name every beam" in found.unchecked[0].reason


def test_a_part_that_cannot_be_checked_is_not_passed(small, tmp_path):
    path = write_csv(tmp_path / "beams.csv", [BEAM | {"yield_stress": ""}])
    found = select(small({"rack.beam_load": 3000}), path, **QUICK)
    assert not found.passing and "lacks yield_stress" in found.unchecked[0].reason


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([BEAM | {"A": -1}], "row 2, A"),
        ([BEAM, BEAM], "row 3.*already"),
        ([BEAM | {"mass (kg/m)": 5000}], "mass is too great"),
        ([BEAM | {"lock": 5}], "unknown key for a beam"),
        ([BEAM | {"cost": ""}], "no cost"),
    ],
)
def test_a_bad_catalogue_is_refused_with_its_place(small, tmp_path, rows, message):
    with pytest.raises(InputError, match=f"beams.csv.*{message}"):
        select(small(), write_csv(tmp_path / "beams.csv", rows), by="cost", **QUICK)


def test_a_sweep_reports_capacity_and_the_governing_check(small):
    study = Study(
        small({"design.occupancy": "rules"}),
        grid={"design.connectors.hook.looseness": [0.0, 0.02]},
        outputs=["capacity", "column_capacity", "check"],
    )
    tight, loose = sweep_rows(study, workers=1)
    found = capacity(small({"design.connectors.hook.looseness": 0.02}), occupancy="rules")
    assert (loose["capacity"], loose["governing_check"]) == (found.beam_load, found.limit.name)
    assert tight["capacity"] > loose["capacity"] == approx(loose["column_capacity"], rel=0.05)
    assert loose["passed"] is False and "NOT MADE" in loose["capacity_verdict"]
    assert loose["status"] == "warning" and "NOT CHECKED" in loose["reason"]
    assert "ESTIMATE" in loose["column_capacity_verdict"]


def test_the_sensitivity_example_moves_the_right_way(examples):
    from racks.studies import load_study

    study = load_study(examples / "studies" / "sensitivity.toml")
    racks = [study.rack(case) for case in range(1, len(study) + 1)]
    loads = [capacity(rack, method="column").beam_load for rack in racks if rack.levels[0] == 2150]
    own, no_looseness, _, _, stiff, pinned, _, _, stronger, _ = loads
    assert pinned < own < min(no_looseness, stiff) and own <= stronger


def test_a_varied_rack_keeps_its_design_data_and_a_plain_document(crosbie):
    rack = crosbie({"design.uprights.SD25.yield_stress": "0.25 GPa"})
    shorter = changed(rack, {("rack", "bays"): [2000]})
    assert shorter.contents.design.uprights["SD25"].yield_stress == approx(250)
    assert shorter.document["design"] == shorter.cross_aisle.document["design"] == rack.document["design"]
