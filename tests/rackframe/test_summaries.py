"""One summary of each result, as the terminal, a notebook, the report and pandas show it."""

import html
import math
import re
import subprocess
import sys

import pytest

import fem
import racks
from racks import timber
from racks.design import capacity, check, load_table, select

SMALL = {"rack.bays.count": 2, "rack.levels.count": 2}
# A bar held at both ends under w = 7 along its 6: N runs from wL/2 to −wL/2.
BAR = """
units = "kN-m"
sections.s = { E = 2e8, A = 4e-3, I = 2e-5 }
nodes = { A = [0, 0], B = [6, 0] }
members = [{ name = "b", nodes = ["A", "B"], section = "s" }]
supports = { A = "pinned", B = "pinned" }
loads = [{ member = "b", wx = 7 }]
"""


def settings(changes):
    return [word for key, value in (SMALL | changes).items() for word in ("--set", f"{key}={value}")]


def words(source):
    text = html.unescape(re.sub(r"<[^>]*>", " ", source.replace("<wbr>", "")))
    return " ".join(text.replace("−", "-").split())


@pytest.fixture
def bar(tmp_path):
    (tmp_path / "bar.toml").write_text(BAR)
    return tmp_path / "bar.toml"


def test_an_axial_force_that_changes_sign_shows_both_ends(cli, bar):
    assert "N (kN) -21 member b 21 member b" in words(cli("analyse", bar).out)
    assert " b -21 21 0 0 " in words(cli("analyse", bar, "--all").out)


def test_many_loads_take_a_row_each(cli, bar):
    sets = [word for n in (2, 3, 4) for word in ("--set", f"combinations.c{n}={{default={n}}}")]
    text = words(cli("analyse", bar, *sets).out)
    assert "Extremes" not in text and re.search(r"c4 stable \S+ 0 84 0", text)


@pytest.mark.parametrize(
    ("command", "name", "answer"),
    [
        ("compare", "davies_rack", "critical factor 4.000"),
        ("buckle", "davies_rack", "Critical factors"),
        ("analyse", "davies_rack", "second order"),
        ("check", "crosbie_sema", "SEMA, full frame"),
        ("capacity", "crosbie_sema", "beam_load = "),
    ],
)
def test_the_answer_comes_first_and_the_rest_with_all(cli, examples, command, name, answer):
    brief, full = (
        cli(command, examples / f"{name}.toml", *flag).out.splitlines() for flag in ([], ["--all"])
    )
    assert answer in brief[0] and brief[0] == full[0]
    assert len(brief) <= 25 and len(brief) < len(full) and "--all" in brief[-1]


def test_a_slight_error_has_no_side_and_a_slight_quantity_no_percentage(cli, examples):
    text = words(cli("compare", examples / "davies_rack.toml", "--all").out)
    assert re.search(r"3 9.827 9.82\d? -0.06% close", text) and re.search(r"3 0.969 0.640\d - small", text)
    assert "2 1.134 0.9685 -14.61% UNSAFE" in text and "-2.63% unsafe" in text
    assert "-14.61%" in cli("compare", examples / "davies_rack.toml").out
    # A diagonal's force is slight beside an upright's, but it sizes the diagonal.
    assert re.search(r"diagonal force.*% +UNSAFE", cli("compare", examples / "crosbie_cross_aisle.toml").out)


def test_the_terminal_notebook_and_report_round_a_ratio_alike(cli, examples, tmp_path):
    path, options = examples / "crosbie_fem.toml", SMALL | {"design.occupancy": "rules"}
    options["rack.beam_load"] = 1.0004 * capacity(racks.load(path, options)).beam_load
    found = check(racks.load(path, options))
    assert 1 < found.governing.ratio < 1.0015
    cli("report", path, *settings(options), "--out", tmp_path / "r.html")
    pages = (
        cli("check", path, *settings(options), "--all").out,
        found._repr_html_(),
        (tmp_path / "r.html").read_text("utf-8").partition("</header>")[2],
    )
    rows = [re.findall(r"([\d.]+) (passes|FAILS) (\w+ \w+)", words(page))[:10] for page in pages]
    assert rows[0] == rows[1] == rows[2] and rows[0][0][1] == "FAILS" and float(rows[0][0][0]) > 1


@pytest.mark.parametrize("command", ["check", "capacity"])
def test_strict_fails_on_a_check_that_is_not_made(cli, examples, command):
    changes = {"rack.beam_load": 5000, "design.skip": '["beam shear"]', "design.occupancy": "rules"}
    arguments = command, examples / "crosbie_fem.toml", *settings(changes)
    lenient, strict = cli(*arguments), cli(*arguments, "--strict")
    assert (lenient.status, strict.status) == (0, 1)
    assert "in part" in lenient.out.lower().partition("\n")[0] and "beam shear" in lenient.out
    assert "strict allows none" in strict.out


def test_a_strict_report_is_not_passed(cli, examples, tmp_path):
    changes = settings({"rack.beam_load": 5000, "design.skip": '["beam deflection"]'})
    run = cli("report", examples / "crosbie_sema.toml", *changes, "--strict", "--out", tmp_path / "r.html")
    assert run.status == 1 and run.out.startswith("Not passed") and "strict allows none" in run.out


def test_a_capacity_in_a_notebook_says_what_it_rests_on(examples):
    rack = racks.load(examples / "crosbie_fem.toml", SMALL | {"design.skip": ["beam shear"]})
    found = capacity(rack, method="column")
    assert re.search(
        rf"{found.beam_load:g} N \(PASSED IN PART: .* NOT MADE, an ESTIMATE", words(found._repr_html_())
    )


def test_the_rules_are_judged_by_name(cli, examples):
    run = cli("check", examples / "crosbie_fem.toml", "--rules", "semaa")
    assert run.status == 2 and "'sema'" in run.err


def test_the_occupancies_are_set_against_each_other(cli, examples):
    arguments = examples / "crosbie_fem.toml", *settings({"design.occupancy": "any"})
    found = {
        each: cli("capacity", *arguments, "--occupancy", each, "--json").json for each in ("any", "rules")
    }
    low, high = sorted(found, key=lambda each: found[each]["beam_load"])
    assert f"{found[low]['beam_load']:g} N" in found[high]["other_occupancy"]
    between = "--set", f"rack.beam_load={(found[low]['beam_load'] + found[high]['beam_load']) / 2}"
    failing, passing = (cli("check", *arguments, *between, "--occupancy", each) for each in (low, high))
    assert (failing.status, passing.status) == (1, 0)
    assert f"(--occupancy {low}): FAILED" in passing.out and f"(--occupancy {high}): PASSED" in failing.out


@pytest.mark.parametrize("occupancy", ["any", "rules"])
def test_each_worst_filling_is_drawn_as_the_json_gives_it(cli, examples, occupancy):
    arguments = "check", examples / "crosbie_fem.toml", *settings({"design.occupancy": occupancy})
    levels = cli(*arguments, "--json").json["fillings"]["beam deflection"]["down_aisle"]
    assert sorted(" ".join(levels).split()) != ["1"] * 4
    drawn = [f"L{at} {text.replace('1', '#').replace('0', '.')}" for at, text in enumerate(levels, 1)]
    assert re.search(
        rf"(?s){re.escape(drawn[1])}.{{,250}}{re.escape(drawn[0])}", cli(*arguments, "--all").out
    )


def test_a_filling_is_drawn_for_the_check_that_is_named(cli, examples, tmp_path):
    path, options = examples / "crosbie_fem.toml", SMALL | {"design.occupancy": "rules"}
    arguments = "plot", path, *settings(options), "--out", tmp_path / "filling.svg"
    found = check(racks.load(path, options))
    title = found.plot_filling("Beam deflection").get_label()
    assert "for beam deflection" in title and found.governing.name in found.plot_filling().get_label()
    assert title in cli(*arguments, "--show", "filling", "--check", "beam deflection").out
    assert "'beam deflection'" in cli(*arguments, "--show", "filling", "--check", "beam deflexion").err
    assert cli(*arguments, "--check", "sway").status == 2


def test_dataframes_hold_whole_unrounded_numbers(examples):
    pytest.importorskip("pandas")
    model = racks.load(examples / "loose_rack.toml", {"rack.bays.count": 6}).frame()
    analysis, modes = fem.analyse(model), fem.buckle(model, 2)
    members = analysis.to_pandas()["members"]
    assert list(members["Load"].unique()) == list(analysis) and len(members) == len(analysis) * len(
        model.members
    )
    own = members[members["Load"] == "default"]
    assert own["Largest M (N·mm)"].tolist() == pytest.approx(
        analysis["default"].max_moment, rel=1e-14, abs=1e-3
    )
    assert modes.to_pandas()["modes"]["Factor"].tolist() == modes.factors.tolist()
    path = fem.trace_path(model, until=2)
    assert path.to_pandas()["curve"]["Load factor"].tolist() == path.factors.tolist()


def test_a_racks_results_have_dataframes_and_show_in_a_notebook(examples):
    pytest.importorskip("pandas")
    rack, quick = racks.load(examples / "crosbie_fem.toml", SMALL), {"method": "column", "workers": 1}
    found, compared = check(rack, method="column"), racks.compare(rack)
    table, chosen = (
        load_table(rack, spans=[2400, 2700], **quick),
        select(rack, examples / "catalogue.toml", **quick),
    )
    pallet = timber.analyse(timber.load(examples / "timber_pallet.toml"), full=False)
    assert found.to_pandas()["checks"]["Ratio"].tolist() == [each.ratio for each in found.checks]
    factors = compared.to_pandas()["critical_factor"]
    assert factors["Factor"][0] == compared.buckling["frame"] and math.isnan(factors["Error"][0])
    assert set(factors["Plane"]) == {"down_aisle", "cross_aisle"}
    assert table.to_pandas()["cells"]["beam_load"].tolist() == [cell.beam_load for cell in table.cells]
    assert len(chosen.to_pandas()["options"]) == 6
    assert pallet.to_pandas()["peaks"]["H_max (lbf)"][0] == pallet.h_max
    assert all("ESTIMATE" in each._repr_html_() for each in (found, table, chosen))
    assert "<img" in pallet._repr_html_()


def test_without_pandas_the_error_says_what_to_install(bar, monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(ImportError, match="pip install pandas"):
        fem.analyse(fem.load(bar)).to_pandas()


def test_a_command_that_draws_nothing_loads_nothing_that_draws(examples):
    arguments = ["compare", str(examples / "davies_rack.toml")]
    code = f"import sys, rackframe.cli as c; c.main({arguments}); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert {"matplotlib", "pandas", "pyvista"}.isdisjoint(loaded.split())
