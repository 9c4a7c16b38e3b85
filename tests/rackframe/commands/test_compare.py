import pytest


def test_daviess_rack_is_shown_beside_the_single_column(cli, examples):
    run = cli("compare", examples / "davies_rack.toml")
    lines = [line.split() for line in run.out.splitlines()]
    assert (run.status, run.err) == (0, "")
    assert run.out.startswith("Down-aisle frame: critical factor 4.000") and len(lines) < 25
    assert ["single", "column", "4.023", "+0.58%", "close"] in lines


@pytest.mark.parametrize("name", ["davies_rack", "irregular_rack", "loose_rack", "crosbie_cross_aisle"])
def test_every_kind_of_rack_has_the_fixed_keys(cli, examples, name):
    found = cli("compare", examples / f"{name}.toml", "--json").json
    assert found["buckling"].keys() >= {"frame", "single_column", "davies", "horne"}
    assert found["sway"].keys() >= {"frame", "single_column"}
    assert found["buckling"]["frame"] > 1
    assert (found["sway"]["single_column"] is None) == bool(found["failed_assumptions"])
    assert ("Does not apply" in cli("compare", examples / f"{name}.toml").out) == (name != "davies_rack")


def test_above_the_critical_load_buckling_is_compared_and_the_status_is_three(cli, examples):
    arguments = "compare", examples / "davies_rack.toml", "--set", "rack.beam_load=11.16478"
    run, text = cli(*arguments, "--json"), cli(*arguments)
    assert (run.status, text.status) == (3, 3)
    assert run.json["buckling"]["frame"] == pytest.approx(0.8, rel=1e-3)
    assert run.json["sway"] == {"frame": None, "single_column": None, "nonlinear_column": None}
    assert run.json["error"] in run.err
    assert "NO STABLE SOLUTION" in text.out


def test_a_pattern_can_be_chosen(cli, examples):
    rack = examples / "davies_rack.toml"
    found = cli("compare", rack, "--unload", "1,2", "--unload", "3,3", "--json").json
    assert [loading["unloaded"] for loading in found["loadings"]] == [[], [[1, 2], [3, 3]]]
    refused = cli("compare", rack, "--unload", "4,1")
    assert (refused.status, "no bay 4" in refused.err) == (2, True)
