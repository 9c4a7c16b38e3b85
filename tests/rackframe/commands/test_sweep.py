import pytest


@pytest.mark.parametrize(
    ("name", "cases", "failed"), [("grid", 100, 0), ("sample", 2000, 0), ("cases", 6, 1)]
)
def test_the_example_studies_run(cli, examples, tmp_path, monkeypatch, name, cases, failed):
    monkeypatch.chdir(tmp_path)
    run = cli("sweep", examples / "studies" / f"{name}.toml")
    assert run.status == 0
    assert f"{name}.csv: {cases:,} cases; {cases - failed:,} ok" in run.out
    assert f"{cases}/{cases}" in run.err
    assert len((tmp_path / f"{name}.csv").read_text().splitlines()) == cases + 1


def test_bad_input_is_refused_and_nothing_is_written(cli, examples, tmp_path):
    grid, out = examples / "studies" / "grid.toml", tmp_path / "out.csv"
    for arguments, message in (
        ((examples / "davies_rack.toml", "-o", out), "this is a rack file"),
        ((grid, "-o", out, "--workers", 0), "workers must be"),
        ((grid, "-o", out, "--set", "rack=none.toml"), "none.toml: cannot be read"),
        ((grid, "-o", tmp_path / "out.xlsx"), "ending in .csv"),
    ):
        run = cli("sweep", *arguments)
        assert (run.status, message in run.err) == (2, True)
    assert not list(tmp_path.iterdir())
