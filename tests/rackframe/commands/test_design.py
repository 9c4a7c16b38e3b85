import csv

import pytest

SMALL = ("--set", "rack.bays.count=2", "--set", "rack.levels.count=2")


def test_check_passes_crosbies_sema_rack(cli, examples):
    run = cli("check", examples / "crosbie_sema.toml", "--json")
    ratios = [each["ratio"] for each in run.json["checks"]]
    assert (run.status, run.json["passed"], round(ratios[0], 3)) == (0, True, 0.994)
    assert ratios == sorted(ratios, reverse=True)
    assert {"name", "combination", "location", "formula", "inputs"} <= run.json["checks"][0].keys()


def test_the_printed_capacity_passes(cli, examples):
    path = examples / "crosbie_fem.toml"
    run = cli("capacity", path, *SMALL)
    load = run.out.partition("beam_load = ")[2].split()[0]
    assert run.status == 0 and "Limited by" in run.out and "historical" in run.out
    assert cli("check", path, *SMALL, "--set", f"rack.beam_load={load}").status == 0
    failed = cli("check", path, *SMALL, "--set", f"rack.beam_load={1.001 * float(load)}")
    assert failed.status == 1 and "FAILS" in failed.out


def test_a_collapse_exits_1_with_its_reason(cli, examples):
    run = cli("check", examples / "crosbie_fem.toml", *SMALL, "--set", "rack.beam_load=5e5", "--json")
    assert (run.status, run.json["checks"][0]["name"]) == (1, "stability")
    assert run.json["checks"][0]["reason"] and any(
        "critical" in each["reason"] for each in run.json["checks"]
    )


@pytest.mark.parametrize("command", ["check", "capacity"])
def test_missing_data_is_said_first(cli, examples, command):
    run = cli(command, examples / "davies_rack.toml", "--method", "column", "--set", "rack.beam_load=0.5")
    assert run.status == 1 and "too little could be checked" in run.out.partition("\n")[0]
    assert "NOT CHECKED" in run.out


@pytest.mark.parametrize("command", ["check", "capacity"])
def test_the_rule_sets_stand_side_by_side(cli, examples, command):
    arguments = command, examples / "crosbie_fem.toml", "--rules", "both", "--method", "column"
    assert "FEM 10.2.02, single column  SEMA, single column" in cli(*arguments).out
    found = cli(*arguments, "--json").json
    assert [each["basis"]["rules"] for each in found["results"]] == ["fem", "sema"]
    assert found["checks"][0]["ratio"] == found["results"][0]["checks"][0]["ratio"]


def test_table_takes_lists_and_ranges(cli, examples, tmp_path):
    out = tmp_path / "loads.csv"
    options = "--spans", "2.1m:2.7m:300", "--levels", "2:3", "--bays", "3,4", "--workers", 1
    run = cli("table", examples / "crosbie_fem.toml", *options, "--out", out)
    rows = list(csv.DictReader(out.read_text().splitlines()))
    assert run.status == 0 and [float(row["span"]) for row in rows] == [2100, 2400, 2700] * 4
    assert all(f"{float(row['beam_load']):g}" in run.out for row in rows)


@pytest.mark.parametrize("options", [("--spans", "3000:2000:100"), ("--levels", "x"), ("--out", "loads.pdf")])
def test_table_refuses_bad_options(cli, examples, options):
    assert cli("table", examples / "crosbie_fem.toml", *options).status == 2


def test_select_lists_passes_and_near_misses(cli, examples, tmp_path):
    files = examples / "crosbie_fem.toml", examples / "catalogue.toml"
    quick = "--method", "column", "--workers", 1
    run = cli("select", *files, *quick, "--margin", 0.2, "--out", tmp_path / "options.csv")
    assert run.status == 0 and "1 of 6 combinations pass" in run.out and "Near misses" in run.out
    assert len((tmp_path / "options.csv").read_text().splitlines()) == 7
    heavy = cli("select", *files, *quick, "--set", "rack.beam_load=30000", "--json")
    assert (heavy.status, heavy.json["passing"], len(heavy.json["failing"])) == (1, [], 6)
