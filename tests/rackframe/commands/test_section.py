"""`rackframe section`."""

from pathlib import Path

import pytest
from pytest import approx

import fem

FILE = """units = "kN-m"
[sections]
"../bar" = { shape = "rectangle", depth = "100 mm", width = 0.04, E = "200 GPa", I = "300 cm^4" }
plain = { E = 2e8, A = 5e-4 }
leg = { shape = "angle", depth = 0.05, width = 0.05, thickness = 0.002, E = 2e8 }
"""


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("parts.toml").write_text(FILE)


def test_it_gives_each_value_with_its_source(cli):
    found = cli("section", "parts.toml", "--json").json["sections"]
    bar = found["../bar"]
    assert (bar["A"], bar["I"], bar["gross"]["I"], bar["mass"]) == approx((0.004, 3e-6, 1e-5 / 3, 0.0314))
    assert (bar["source"]["A"], bar["source"]["I"], bar["local_load"]) == ("computed", "typed", None)
    assert found["plain"]["source"] == {"A": "typed"}
    text = " ".join(cli("section", "parts.toml", "--all").out.split())
    assert "mass 31.4 kg/m computed" in text and "no clear local minimum" in text and "not principal" in text


def test_it_draws_each_shape_in_a_file_of_its_own(cli):
    written = cli("section", "parts.toml", "--out", "s.svg", "--json").json["pictures"]
    assert written == {"../bar": "s-1-___bar.svg", "leg": "s-leg.svg"}
    assert "no clear minimum" in Path("s-leg.svg").read_text("utf-8")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--set", "sections.leg.radius=0.06"], "parts.toml: sections.leg: depth is too short for a radius"),
        (["--section", "lag"], "did you mean 'leg'"),
        (["--section", "plain", "--out", "s.svg"], "no section has a shape"),
    ],
)
def test_bad_input_is_named(cli, arguments, message):
    run = cli("section", "parts.toml", *arguments)
    assert run.status == 2 and message in run.err


def test_dimensions_in_the_wrong_unit_draw_a_warning(cli):
    run = cli(
        "section",
        "parts.toml",
        "--set",
        'sections.plain={ shape = "rectangle", depth = 100, width = 40, E = 2e8 }',
    )
    assert "warning: parts.toml: sections.plain: its shape has an area of 4000 m^2" in run.err
    assert "sections.leg: its I of" in run.err and "cannot bend sideways" in run.err


def test_a_section_shows_itself_in_a_notebook():
    html = fem.Section(shape="rectangle", depth=3, width=2, E=1)._repr_html_()
    assert "<img" in html and "4.5" in html
