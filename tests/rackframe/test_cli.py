"""A cantilever's closed forms (Timoshenko & Gere) through the commands."""

import csv
import logging
import math
import os
import re
import subprocess
import sys
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path

import pytest

import fem
import rackframe
import racks
from rackframe.cli import build_parser
from rackframe.file_kinds import TAKERS

EI, L, H, P = 210000 * 540962, 1500, 10, 20000
EULER = math.pi**2 * EI / (2 * L) ** 2
POST = f"""
units = "N-mm"
sections.post = {{ E = 210000, A = 500, I = 540962, mass = 4e-6 }}
joints.base = {{ stiffness = 7e7, capacity = 1.5e5 }}
nodes = {{ A = [0, 0], "=Bé" = [0, {L}] }}
members = [{{ name = "post", nodes = ["A", "=Bé"], section = "post" }}]
supports.A = {{ x = "fixed", y = "fixed", rotation = "fixed" }}
loads = [{{ node = "=Bé", fx = {H}, fy = {-P} }}]
"""


@pytest.fixture(autouse=True)
def post(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("RACKFRAME_DEBUG", raising=False)
    Path("post.toml").write_text(POST, "utf-8")


def test_analyse_is_second_order_unless_told(cli):
    k = math.sqrt(P / EI)
    sway = H * (math.tan(k * L) - k * L) / (P * k)
    case = cli("analyse", "post.toml", "--json").json["cases"]["default"]
    assert case["displacements"]["=Bé"][0] == pytest.approx(sway)
    assert case["reactions"] == {"A": pytest.approx([-H, P, H * L + P * sway])}
    assert case["members"]["post"]["axial"] == pytest.approx(-P)
    assert case["members"]["post"]["max_moment"] == pytest.approx(H * L + P * sway)
    first = cli("analyse", "post.toml", "--order", "first", "--json").json["cases"]["default"]
    assert first["displacements"]["=Bé"][0] == pytest.approx(H * L**3 / (3 * EI))


def test_buckle_and_set(cli):
    found = cli("buckle", "post.toml", "--modes", 2, "--json", "--vtk", "modes.vtu")
    assert found.json["factors"] == pytest.approx([EULER / P, 9 * EULER / P])
    assert Path("modes.vtu").exists()
    changes = ["--set", "loads.1.fy=-10 kN", "--set", "sections.post.i=1081924"]
    assert cli("buckle", "post.toml", *changes, "--json").json["factors"] == pytest.approx([4 * EULER / P])
    changes = ["--set", "joints.new.stiffness=7e7", "--set", "supports.A.rotation=New"]
    assert cli("buckle", "post.toml", *changes, "--json").json["factors"][0] < EULER / P / 2
    assert cli("buckle", "post.toml", "--set", "loads[1].fy=5", "--json").json["factors"] == []


def test_vibrate(cli):
    expected = 1.8751041**2 * math.sqrt(EI / 4e-6) / L**2 / (2 * math.pi)
    assert cli("vibrate", "post.toml", "--json").json["frequencies"][0] == pytest.approx(expected, rel=1e-4)


def test_path_peaks_when_the_base_yields(cli):
    found = cli(
        "path",
        "post.toml",
        "--set",
        "supports.A.rotation=base",
        "--until",
        100,
        "--csv",
        "path.csv",
        "--json",
    ).json
    limit = found["limit_factor"]
    sway = found["displacements"][found["factors"].index(limit)]
    assert limit * (H * L + P * sway) == pytest.approx(1.5e5, rel=1e-3)
    assert len(Path("path.csv").read_text("utf-8-sig").splitlines()) == len(found["factors"]) + 1


@pytest.mark.parametrize(
    ("command", "words"), [("analyse", "Reactions"), ("buckle", "Critical"), ("vibrate", "Frequency")]
)
def test_summaries_are_text(cli, command, words):
    run = cli(command, "post.toml")
    assert (run.status, run.err, words in run.out) == (0, "", True)


def test_tables_hold_the_results_with_units_and_names_stay_text(cli):
    case = cli("analyse", "post.toml", "--csv", "out/r.csv", "--json").json["cases"]["default"]
    nodes, members = (
        list(csv.DictReader(Path(f"out/r-{name}.csv").read_text("utf-8-sig").splitlines()))
        for name in ("nodes", "members")
    )
    assert [(row["node"], row["reaction_fy (N)"][:1] != "") for row in nodes] == [
        ("A", True),
        ("'=Bé", False),
    ]
    assert float(nodes[1]["ux (mm)"]) == case["displacements"]["=Bé"][0]
    assert float(members[0]["start_moment (N*mm)"]) == pytest.approx(case["reactions"]["A"][2])


def test_a_workbook_holds_every_table_and_case(examples):
    from openpyxl import load_workbook

    result = fem.analyse(fem.load(examples.parent / "tests/fem/files/every_key.toml"), cases=["live", "dead"])
    assert result.write_csv("r.xlsx") == [Path("r.xlsx")]
    assert {sheet.title: sheet.max_row for sheet in load_workbook("r.xlsx")} == {
        "nodes": 13,
        "members": 9,
        "links": 5,
        "foundations": 3,
        "envelopes": 56,
    }


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        ("analyse absent.toml", 2, "absent.toml: cannot be read"),
        ("analyse post.toml --set sections.post.EE=1", 2, "did you mean 'E'"),
        ("analyse post.toml --set joints.bsae.stiffness=1e7", 2, "did you mean 'base'"),
        ("analyse post.toml --case wind", 2, "unknown load"),
        ("analyse post.toml --csv out.txt", 2, ".csv, .tsv or .xlsx"),
        ("analyse post.toml --divisions 1001", 2, "1 to 1,000"),
        ("buckle post.toml --modes 201", 2, "1 to 200"),
        ("vibrate post.toml --modes 0", 2, "1 to 200"),
        ("path post.toml --steps 100001", 2, "1 to 100,000"),
        ("analyse post.toml --set supports.A=pinned", 3, "=Bé"),
        ("analyse post.toml --set loads.1.fy=-1e6", 3, "critical"),
    ],
)
def test_refusals_have_a_status_and_one_line(cli, arguments, status, words):
    run = cli(*arguments.split(), "--json")
    assert (run.status, run.err) == (status, f"error: {run.json['error']}\n")
    assert words in run.err


def test_a_warning_leaves_the_json_alone(cli):
    run = cli("buckle", "post.toml", "--set", "sections.post.E=210", "--json")
    assert run.err.startswith("warning: post.toml: sections.post.E")
    assert run.json["factors"] == pytest.approx([EULER / P / 1000])


@pytest.mark.parametrize("arguments", ["buckle post.toml --vtk link.vtu", "analyse post.toml --csv link.csv"])
def test_no_output_replaces_the_input(cli, arguments):
    for name in ("link.vtu", "link-nodes.csv"):
        os.symlink("post.toml", name)
    run = cli(*arguments.split())
    assert (run.status, "is an input" in run.err, Path("post.toml").read_text("utf-8")) == (2, True, POST)


@pytest.mark.parametrize(
    ("command", "name", "taker"),
    [
        ("analyse", "timber_pallet.toml", "pallet"),
        ("check", "timber_pallet.toml", "pallet"),
        ("sweep", "timber_pallet.toml", "pallet"),
        ("buckle", "studies/grid.toml", "sweep"),
        ("pallet", "studies/grid.toml", "sweep"),
        ("pallet", "davies_rack.toml", "compare"),
        ("compare", "portal.toml", "analyse"),
        ("analyse", "mesh/portal.msh", "import"),
    ],
)
def test_a_file_for_another_command_is_sent_there(cli, examples, command, name, taker):
    run = cli(command, examples / name)
    assert (run.status, f"`rackframe {taker}`" in run.err) == (2, True)


def test_our_own_fault_is_one_line_with_its_own_status(cli, monkeypatch):
    monkeypatch.setattr(fem, "analyse", lambda *_, **__: 1 / 0)
    run = cli("analyse", "post.toml")
    assert (run.status, run.err.count("\n"), "internal error (ZeroDivisionError" in run.err) == (70, 1, True)
    monkeypatch.setenv("RACKFRAME_DEBUG", "1")
    with pytest.raises(ZeroDivisionError):
        cli("analyse", "post.toml")


def test_help_loads_no_heavy_library():
    code = "import sys, rackframe.cli as c; c.build_parser().format_help(); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert {"numpy", "pydantic", "rich", "fem"}.isdisjoint(loaded.split())


def test_the_manual_lists_every_command(examples):
    (commands,) = (action.choices for action in build_parser()._actions if action.choices)
    manual = (examples.parent / "docs/commands.md").read_text("utf-8")
    assert [name for name in commands if not re.search(rf"(?m)^\| [^|]*`{name}\b", manual)] == []
    assert {name for takers in TAKERS.values() for name in takers} <= commands.keys()


def test_help_lists_every_command_once_under_a_heading():
    parser = build_parser()
    (commands,) = (action.choices for action in parser._actions if action.choices)
    text = parser.format_help()
    assert sorted(re.findall(r"(?m)^  ([a-z]+) +[A-Z]", text)) == sorted(commands)
    assert re.search(r"(?m)^Design a rack:\n  check ", text)


def test_the_three_packages_have_one_version(cli, capsys):
    with pytest.raises(SystemExit):
        cli("--version")
    assert capsys.readouterr().out == f"rackframe {fem.__version__}\n"
    assert racks.__version__ == rackframe.__version__ == fem.__version__


@pytest.mark.parametrize(
    ("arguments", "shown"),
    [("analyse post.toml", 0), ("-v analyse post.toml", 1), ("analyse post.toml -v", 1)],
)
def test_verbose_shows_the_log_of_our_packages_alone(cli, monkeypatch, arguments, shown):
    def analyse(*given, solve=fem.analyse, **options):
        for name in ("fem.solvers", "racks", "numba"):
            logging.getLogger(name).debug("marker")
        return solve(*given, **options)

    monkeypatch.setattr(fem, "analyse", analyse)
    run = cli(*arguments.split(), "--json")
    lines = [line for line in run.err.splitlines() if "marker" in line]
    assert (lines, run.json["order"]) == (["fem.solvers: marker", "racks: marker"] * shown, "second")
    assert not logging.getLogger("fem").isEnabledFor(logging.DEBUG)


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
@pytest.mark.parametrize("stderr", ["closed", "full"])
@pytest.mark.parametrize(("change", "status"), [("sections.post.E=999", 0), ("sections.post.E=-1", 2)])
def test_messages_that_cannot_be_shown_leave_the_status_and_the_json(cli, stderr, change, status):
    with open("/dev/full", "w") as full, redirect_stderr(full if stderr == "full" else None):
        run = cli("buckle", "post.toml", "--set", change, "--json")
    assert (run.status, "error" in run.json) == (status, status != 0)


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
def test_a_result_that_meets_a_full_disk_is_status_2(cli, monkeypatch):
    with open("/dev/full", "w") as full, redirect_stdout(full):
        run = cli("buckle", "post.toml")
    assert (run.status, run.err) == (2, "error: standard output cannot be written: no space left on device\n")
    monkeypatch.setattr(fem, "buckle", lambda *_, **__: Path("/dev/full").write_text("modes"))
    run = cli("buckle", "post.toml")
    assert (run.status, "no space left" in run.err) == (2, True)
