import math

import pytest
from pytest import approx

from fem import InputError, InputWarning
from racks.design.batches.catalogue import pairs_in, read_catalogue, values_in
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
