import warnings

import pytest

import fem
import racks


def test_a_load_meant_in_kilograms_is_warned_of(examples):
    with pytest.warns(
        fem.InputWarning, match=r'rack.beam_load: 1100 N \(112 kg\) is far too light.*"1100 kg"'
    ):
        racks.load(examples / "crosbie_fem.toml", {"rack.beam_load": 1100})


@pytest.mark.parametrize("load", ["1100 kg", "250 kg"])
def test_a_rack_loaded_to_a_quarter_of_its_strength_or_more_is_not(examples, load):
    with warnings.catch_warnings(record=True, action="always") as said:
        racks.load(examples / "crosbie_fem.toml", {"rack.beam_load": load})
    assert said == []
