from pathlib import Path

import pytest


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def contents(folder):
    files = [path for path in Path(folder).rglob("*") if path.is_file() and "__pycache__" not in path.parts]
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def test_every_example_is_written_whole(cli, examples):
    run = cli("examples", "--out", "a/new folder", "--json")
    assert contents("a/new folder") == contents(examples)
    assert sorted(run.json["written"]) == sorted(contents(examples))


def test_a_changed_file_is_kept_unless_forced(cli, examples):
    cli("examples")
    Path("examples/portal.toml").write_text("mine")
    Path("examples/studies/grid.toml").unlink()
    found = cli("examples", "--json").json
    assert (found["written"], found["kept"]) == (["studies/grid.toml"], ["portal.toml"])
    assert "Kept your own portal.toml" in cli("examples").out
    assert Path("examples/portal.toml").read_text() == "mine"
    assert cli("examples", "--force", "--json").json["written"] == ["portal.toml"]
    assert contents("examples") == contents(examples)


@pytest.mark.parametrize("obstacle", ["examples", "examples/mesh"])
def test_a_file_in_place_of_a_folder_is_refused_and_kept(cli, obstacle):
    Path(obstacle).parent.mkdir(exist_ok=True)
    Path(obstacle).write_text("mine")
    run = cli("examples", "--force")
    assert (run.status, obstacle in run.err, Path(obstacle).read_text()) == (2, True, "mine")
