"""The manual's commands and code run and print what it shows, and its links lead somewhere."""

import re
import tomllib
from pathlib import Path

import pytest

import racks
from docs.runner import TUTORIALS, follow, pictures_of
from rackframe import __version__

ROOT = Path(__file__).parent.parent
PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").rglob("*.md"))]


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_the_readme_works_in_an_empty_folder():
    assert {command.split()[0] for command in follow(ROOT / "README.md")} == {"pip", "make"}


def test_the_joint_law_for_contributors_gives_its_closed_form():
    assert follow(ROOT / "CONTRIBUTING.md") == []


@pytest.mark.parametrize("page", TUTORIALS, ids=lambda page: page.stem)
def test_a_tutorial_prints_and_draws_what_it_shows(page):
    passed_over = follow(page)
    assert all(command.startswith("pvpython ") for command in passed_over)
    drawn = {path.name for path in Path().glob("*.png")} | {command.split()[-1] for command in passed_over}
    assert drawn == set(pictures_of(page))
    if page.stem == "irregular-rack":
        assert racks.load("warehouse.toml") == racks.load(ROOT / "examples/irregular_rack.toml")


@pytest.mark.parametrize(
    "block", ["```sh\nrackframe buckle none.toml\n```", "```python\nprint(4.1)\n```\n```text\n4.0\n```"]
)
def test_a_page_that_misleads_is_caught(block):
    Path("page.md").write_text(block)
    with pytest.raises(ValueError, match=r"status 2|but the output is"):
        follow(Path("page.md"))


@pytest.mark.parametrize(
    "name",
    [
        "python",
        "envelopes",
        "influence",
        "history",
        "pinching",
        "sections",
        "yielding",
        "racks",
        "cross-check",
        "sweeps",
        "design",
        "notice",
        "spectrum",
        "test-data",
        "timber-pallets",
    ],
)
def test_the_python_of_a_reference_page_runs(cli, capsys, name):
    cli("examples")
    blocks = re.findall(r"(?s)```python\n(.*?)```", (ROOT / f"docs/{name}.md").read_text("utf-8"))
    exec("\n".join(blocks), {})
    assert capsys.readouterr().out


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_readme_lists_every_page():
    readme = (ROOT / "README.md").read_text("utf-8")
    pages = [page.relative_to(ROOT).as_posix() for page in PAGES if page.stem not in ("README", "index")]
    assert [page for page in pages if f"({page})" not in readme] == []


def test_the_citation_file_has_this_version_and_licence():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    lines = (ROOT / "CITATION.cff").read_text("utf-8").splitlines()
    assert {f"version: {__version__}", f"license: {project['license']}"} <= set(lines)
