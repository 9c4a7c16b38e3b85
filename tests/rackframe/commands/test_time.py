"""The commands `history` and `cycle`."""

from xml.etree import ElementTree

import meshio
import numpy as np
import pytest
from pytest import approx


@pytest.fixture
def frame(examples, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return examples / "shaken_frame.toml"


def test_every_output_holds_the_same_history(cli, frame):
    options = "--duration", 0.2, "--scale", 20, "--csv", "h.csv", "--vtk", "h.pvd", "--plot", "h.svg"
    found = cli("history", frame, *options, "--show", "loops", "--histories", "--json").json
    sway = np.array(found["histories"]["displacements"]["C"])[:, 0]
    assert found["settled"] and np.abs(sway).max() == approx(found["peak_displacements"]["C"][0], rel=0.01)
    assert np.loadtxt("h.csv", delimiter=",", skiprows=1, encoding="utf-8-sig")[:, 9] == approx(sway)
    last = ElementTree.parse("h.pvd").findall(".//DataSet")[-1]
    grid = meshio.read(last.get("file"))
    top = np.abs(grid.points - [0, 3000, 0]).sum(1).argmin()
    assert (float(last.get("timestep")), grid.point_data["displacement"][top, 0]) == approx((0.2, sway[-1]))
    assert "Hysteresis loops" in ElementTree.tostring(ElementTree.parse("h.svg").getroot(), "unicode")


@pytest.mark.parametrize("show", ["history", "drift"])
def test_a_collapse_is_the_headline_and_the_status(cli, frame, show):
    run = cli("history", frame, "--scale", 4, "--plot", "c.svg", "--show", show)
    assert run.status == 3 and run.out.startswith("Collapse at 5.")


def test_a_law_follows_its_own_loops_and_not_anothers(cli, frame):
    own = cli(
        "cycle", frame, "--joint", "hook", "--amplitudes", "20 mrad", 0.06, "--csv", "t.csv", "--json"
    ).json
    assert [half["deformation"] for half in own["half_cycles"]] == approx(
        [0.02, -0.02] * 2 + [0.06, -0.06] * 2 + [0]
    )
    same = cli("cycle", frame, "--joint", "hook", "--test", "t.csv", "--json").json
    assert same["misfit"] < 1e-9 and same["measured_work"] == approx(own["work"])
    other = cli("cycle", frame, "--joint", "plate", "--test", "t.csv", "--plot", "t.svg", "--json").json
    # An elastic-plastic loop dissipates 4 M (θ - M/k).
    assert sum(half["work"] for half in other["half_cycles"][6:8]) == approx(1e7 * (0.06 - 1 / 60), rel=1e-3)
    assert other["misfit"] > 0.3


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("history", "--record", "none.csv"), "none.csv: cannot be read"),
        (("history", "--damping", 5), "such as 0.03"),
        (("history", "--vtk", "h.vtu"), "must end in .pvd"),
        (("history", "--set", "history.unit=g"), "a record's file states its own"),
        (("cycle",), "there are several joints"),
        (("cycle", "--joint", "hook", "--amplitudes", "5 mm"), "wrong dimension"),
        (("cycle", "--joint", "hook", "--amplitudes", 20), "deg or mrad"),
    ],
)
def test_refusals(cli, frame, arguments, words):
    run = cli(arguments[0], frame, *arguments[1:])
    assert run.status == 2 and words in run.err
