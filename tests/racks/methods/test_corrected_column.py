"""The reference is the full frame, with each effect switched on in turn."""

import pytest

import fem
import racks
from racks.methods.column import critical_factors
from racks.methods.corrected_column import bare_column, correction, members_of
from racks.methods.single_column import column_of
from racks.reader import rack_from
from racks.studies.accuracy.elastic import ideal_factor
from racks.studies.accuracy.population import REGULAR, draw_rack


def frame_factor(rack):
    return fem.buckle(rack.frame()).factors[0]


def test_the_two_columns_enclose_the_ideal_frame_and_the_correction_closes_the_gap():
    for traits, document in (draw_rack(11, case) for case in range(40)):
        if traits.group == REGULAR:
            rack = rack_from(document)
            column, ideal = column_of(rack), ideal_factor(rack)
            assert critical_factors(bare_column(column, traits.bays))[0] < ideal
            assert ideal < critical_factors(column)[0] * (1 + 1e-6)
            assert racks.corrected_factor(rack) == pytest.approx(frame_factor(rack), rel=3e-3)


@pytest.mark.parametrize(
    ("term", "keys"),
    [
        ("end_uprights", {"bays": [2700] * 2, "upright": "light", "connector": "plate", "base": "pinned"}),
        ("shortening", {"bays": [1800], "levels": {"count": 15, "spacing": 1500}}),
        ("thrust", {"bays": [3600], "levels": [1100], "connector": "plate"}),
    ],
)
def test_each_term_explains_the_rack_that_it_governs(make_rack, term, keys):
    rack = make_rack(**keys)
    found = correction(column_of(rack), members_of(rack))
    error = found.single_column[0] / frame_factor(rack) - 1
    assert error > 0.005
    assert getattr(found, term)[0] == pytest.approx(error, rel=0.12)


def test_compare_shows_it_and_it_gives_daviess_exact_factor(cli, examples):
    run = cli("compare", examples / "davies_rack.toml", "--json")
    assert run.json["buckling"]["corrected_column"] == pytest.approx(4.000, abs=5e-4)
    assert "corrected column" in cli("compare", examples / "davies_rack.toml").out


@pytest.mark.parametrize(
    ("keys", "error", "message"),
    [
        ({"bays": [2700, 1800]}, fem.InputError, "assumes equal bays"),
        ({"base": "pinned", "connector": "pinned"}, fem.MechanismError, "mechanism"),
        ({"beam_load": 0}, fem.SolutionError, "nothing is in compression"),
        ({"bays": [5000], "levels": [250], "connector": "rigid"}, fem.SolutionError, "use the full frame"),
        # The frame buckles in its beams, at under half the single column's factor.
        ({"bays": [3600] * 4, "levels": [300], "connector": "rigid"}, fem.SolutionError, "a beam may buckle"),
    ],
)
def test_it_gives_no_number_where_it_has_none(make_rack, keys, error, message):
    with pytest.raises(error, match=message):
        racks.corrected_factor(make_rack(**keys))
