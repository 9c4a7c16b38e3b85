"""Several loads in one file: one that fails, and one that is held."""

import math
import re

import pytest

from rackframe import showing

# A portal that rests on its feet. The wind alone overturns it. With the weight, statics gives the feet
# 20 ∓ 1.5 × 3 × 3 / 2 = 13.25 and 26.75.
RESTING = """
units = "kN-m"
sections.s = { E = 2e8, A = 4e-3, I = 2e-5 }
joints.foot = { stiffness = 1e5, only = "negative" }
nodes = { A = [0, 0], B = [0, 3], C = [2, 3], D = [2, 0] }
supports = { A = { x = "fixed", y = "foot" }, D = { y = "foot" } }
members = [
  { nodes = ["A", "B"], section = "s" },
  { nodes = ["B", "C"], section = "s" },
  { nodes = ["C", "D"], section = "s" },
]
loads = [{ member = "B-C", wy = -20, case = "G" }, { node = "B", fx = 3, case = "W" }]
combinations.uls = { G = 1.0, W = 1.5 }
"""
# A cantilever, whose Euler load is π²EI/4L².
POST = """
units = "kN-m"
sections.s = { E = 2e8, A = 0.01, I = 1e-4 }
nodes = { A = [0, 0], B = [0, 4] }
members = [{ nodes = ["A", "B"], section = "s" }]
supports.A = "fixed"
loads = [{ node = "B", fy = -1000, case = "dead" }, { node = "B", fx = 1, fy = -100, case = "live" }]
"""


@pytest.fixture
def post(tmp_path):
    (tmp_path / "post.toml").write_text(POST)
    return tmp_path / "post.toml"


@pytest.fixture
def resting(tmp_path):
    (tmp_path / "resting.toml").write_text(RESTING)
    return tmp_path / "resting.toml"


def test_plot_goes_on_to_a_load_that_stands(cli, resting, tmp_path):
    arguments = "plot", resting, "--show", "moment", "--set", "combinations.uls.W=50"
    run = cli(*arguments, "--out", tmp_path / "next.svg")
    assert run.status == 3 and "'uls'" in run.err and "“G”" in (tmp_path / "next.svg").read_text("utf-8")
    assert cli(*arguments, "--case", "uls", "--out", tmp_path / "none.svg").status == 3
    assert not (tmp_path / "none.svg").exists()


def test_the_report_gives_the_loads_that_stand(cli, resting, tmp_path):
    run = cli("report", resting, "--order", "first", "--case", "uls", "--out", tmp_path / "r.html")
    page = (tmp_path / "r.html").read_text("utf-8")
    assert run.status == 3 and "'W'" in run.err and "“G”, “uls”" in run.out
    assert "<td>13.25</td>" in page and "<td>26.75</td>" in page


def test_analyse_gives_the_loads_that_stand(cli, resting, tmp_path):
    run = cli("analyse", resting, "--order", "first", "--json", "--csv", tmp_path / "r.csv")
    assert (run.status, list(run.json["cases"]), run.err) == (
        3,
        ["G", "uls"],
        f"error: {run.json['error']}\n",
    )
    assert [run.json["cases"]["uls"]["reactions"][node][1] for node in "AD"] == pytest.approx([13.25, 26.75])
    assert "uls" in (tmp_path / "r-nodes.csv").read_text("utf-8")
    text = cli("analyse", resting, "--order", "first")
    assert text.status == 3 and text.out.startswith("NO STABLE SOLUTION for load 'W'") and "26.75" in text.out
    alone = cli("analyse", resting, "--case", "W", "--json")
    assert alone.status == 3 and "cases" not in alone.json


def test_buckle_scales_only_the_load_that_is_not_held(cli, post):
    arguments, euler = ("buckle", post, "--case", "live", "--hold", "dead"), math.pi**2 * 2e4 / 64
    assert cli(*arguments, "--json").json["factors"] == pytest.approx([(euler - 1000) / 100])
    assert "'dead'" in cli(*arguments).out


def test_only_a_long_path_shows_its_progress(cli, post, monkeypatch):
    arguments = "path", post, "--case", "live", "--until", 0.05, "--json"
    monkeypatch.setattr(showing, "QUIET_SECONDS", math.inf)
    assert cli(*arguments).err == ""
    monkeypatch.setattr(showing, "QUIET_SECONDS", 0.0)
    run = cli(*arguments)
    factors = [float(found) for found in re.findall(r"(?m)^step \d+: factor (\S+),", run.err)]
    assert factors[-1] == pytest.approx(run.json["factors"][-1], rel=1e-4)
