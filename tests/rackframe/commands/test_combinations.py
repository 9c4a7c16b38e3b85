"""A design combination, analysed by name, gives the forces that its checks were made with."""

import meshio
import pytest


@pytest.fixture
def rack(examples):
    changes = ("rack.bays.count=3", "rack.levels.count=2", "rack.pallets=2")
    return examples / "crosbie_fem.toml", *(f"--set={each}" for each in changes)


@pytest.fixture
def checks(cli, rack):
    return {each["name"]: each for each in cli("check", *rack, "--json", "--detail", "check").json["checks"]}


def test_json_and_vtk(cli, rack, checks, tmp_path):
    sag = checks["beam deflection"]
    for name in (sag["combination"], "Beam Deflection"):
        found = cli("analyse", *rack, "--case", name, "--json", "--vtk", tmp_path / "a.vtu").json["cases"]
        assert list(found) == [sag["combination"]]
        beam = "B{}L{}".format(*(part[-1] for part in sag["location"].split(",")))
        assert found[sag["combination"]]["members"][beam]["max_sag"] == pytest.approx(sag["inputs"]["delta"])
    assert "moment" in meshio.read(tmp_path / "a.vtu").point_data


def test_pictures_of_either_plane(cli, rack, checks, tmp_path):
    for name in ("bracing", "connector moment"):
        run = cli("plot", *rack, "--case", name, "--show", "axial", "--out", tmp_path / "a.svg", "--json")
        assert checks[name]["combination"] in run.json["title"]


@pytest.mark.parametrize(
    ("name", "cause"), [("defalt", "did you mean 'default'"), ("connector lock", "formula")]
)
def test_refusals(cli, rack, name, cause):
    run = cli("analyse", *rack, "--case", name)
    assert run.status == 2 and cause in run.err
