"""Several loads in one file: one that fails, and one that is held."""

import pytest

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
