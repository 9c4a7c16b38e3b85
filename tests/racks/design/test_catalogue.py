import math

import pytest
from pytest import approx

from fem import InputError, InputWarning
from racks.description.design_schema import BeamData, ConnectorData, UprightData
from racks.design.batches.catalogue import DIMENSIONS, pairs_in, read_catalogue, values_in
from racks.reader import rack_from


@pytest.mark.parametrize(
    "cell",
    ["70.5 95; 120 60", "[[70.5,95],[120,60]]", "70,5 95;120 60", "70.5, 95; 120, 60", "70.5: 95\n120: 60"],
)
def test_pairs_are_read_however_they_are_parted(cell):
    assert pairs_in(cell) == [[70.5, 95], [120, 60]]


def test_a_flat_list_takes_spaces_commas_and_semicolons():
    assert values_in("1,2 -0.5; 3e-1, 4") == values_in("[1.2,-0.5,3e-1,4]") == [1.2, -0.5, 0.3, 4]


@pytest.mark.parametrize("cell", ["70,95; 120,60", "0.01 700 000", "70 95 120", "about 70 95", "70 1,500"])
def test_a_doubtful_cell_is_refused(cell):
    with pytest.raises(InputError):
        pairs_in(cell)


def test_units_within_a_cell_are_converted(tmp_path, small):
    path = tmp_path / "parts.csv"
    path.write_text("kind,name,curve\nconnector,h,0.5 deg 700 N*m; 2deg 1.5 kN m\n")
    document = small().document
    document["joints"]["hook"] = read_catalogue([path], "N-mm")["connector"][0].model
    first, last = rack_from(document).parts.joints["hook"].curve
    assert (*first, *last) == approx((math.radians(0.5), 7e5, math.radians(2), 1.5e6))


def test_unrelated_columns_are_passed_over_with_a_note(tmp_path):
    path = tmp_path / "parts.csv"
    path.write_text("kind,name,Remarks,stiffness (kNm/rad),Comments,Article\nconnector,h,ok,70,new,4711\n")
    with pytest.warns(InputWarning, match="parts.csv: row 1: passed over.*'Remarks', 'Comments', 'Article'"):
        assert read_catalogue([path], "N-mm")["connector"][0].model == {"stiffness": approx(7e7)}


@pytest.mark.parametrize("heading", ["loosness", "Loosenes (mrad)"])
def test_a_misspelt_column_is_not_passed_over(tmp_path, heading):
    path = tmp_path / "parts.csv"
    path.write_text(f"kind,name,stiffness,{heading}\nconnector,h,7e7,0.003\n")
    with pytest.raises(InputError, match="did you mean 'looseness'"):
        read_catalogue([path], "N-mm")


def test_every_design_key_of_a_part_has_a_column_and_so_a_unit():
    keys = {key for schema in (UprightData, BeamData, ConnectorData) for key in schema.model_fields}
    assert keys - DIMENSIONS.keys() == {"buckling_curve", "curve", "distorts", "permissible_stress", "webs"}


def test_torsion_data_are_converted_from_the_catalogues_units(tmp_path):
    path = tmp_path / "parts.toml"
    torsion = "torsion_constant = 1e-9, warping_constant = 2e-10, shear_centre = 0.05, valid_gate = 1.2"
    path.write_text(f'units = "kN-m"\nuprights.u = {{ E = 2e8, A = 5e-4, I = 6e-7, {torsion} }}')
    expected = {"torsion_constant": 1000, "warping_constant": 2e8, "shear_centre": 50, "valid_gate": 1200}
    assert read_catalogue([path], "N-mm")["upright"][0].data == approx(expected)
