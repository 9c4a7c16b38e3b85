import json
import re
import tomllib
from pathlib import Path

import pytest
from jsonschema import Draft7Validator

import fem
import racks
from fem.files.document import read_document
from rackframe.commands.schema import KINDS
from rackframe.file_kinds import kind_of
from rackframe.schemas.build import descriptions, json_schema
from racks import timber

ROOT = Path(__file__).parents[3]
FILES = [*ROOT.glob("examples/**/*.toml"), *ROOT.glob("rackframe/starters/*"), *ROOT.glob("tests/**/*.toml")]


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="module")
def schemas():
    return {kind: json_schema(kind) for kind in KINDS}


def faults(schema, document):
    return [error.message for error in Draft7Validator(schema).iter_errors(document)]


@pytest.mark.parametrize(("kind", "commands"), [("frame", ["analyse", "vibrate"]), ("rack", ["compare"])])
def test_a_new_file_runs_with_and_without_its_commented_keys(cli, kind, commands):
    assert cli("new", kind).status == 0
    text = Path(f"{kind}.toml").read_text()
    Path("full.toml").write_text(re.sub(r"(?m)^# (?=\[|\w+ = )", "", text))
    for command in commands:
        for name in (f"{kind}.toml", "full.toml"):
            assert cli(command, name)[::2] == (0, "")


def test_a_new_rack_passes_every_check_however_it_is_filled(cli):
    cli("new", "rack")
    run = cli("check", "rack.toml", "--strict", "--json")
    assert (run.status, run.err, run.json["verdict"], run.json["not_checked"]) == (0, "", "PASSED", [])
    assert run.json["basis"]["occupancy"] == "any"
    assert cli("check", "rack.toml", "--set", "rack.beam_load=2000 kg").status == 1


def test_new_replaces_a_file_only_when_asked(cli):
    Path("mine.toml").write_text("mine")
    run = cli("new", "rack", "mine.toml")
    assert (run.status, "--force" in run.err, Path("mine.toml").read_text()) == (2, True, "mine")
    assert cli("new", "rack", "--out", "mine.toml", "--force").status == 0
    assert len(racks.load("mine.toml").bays) == 3


@pytest.mark.parametrize("out", ["frame.toml", "frame.json"])
def test_an_imported_mesh_is_ready_to_buckle(cli, examples, out):
    arguments = "import", examples / "mesh/portal.msh", "--with", examples / "mesh/properties.toml", "-o", out
    assert cli(*arguments, "--json").json["member_groups"]["columns"] == ["columns1", "columns2"]
    typed = cli("buckle", examples / "portal.toml", "--json").json["factors"]
    assert cli("buckle", out, "--json").json["factors"] == pytest.approx(typed)
    assert cli(*arguments).status == 2


def test_a_mesh_alone_is_given_no_invented_section(cli, examples):
    run = cli("import", examples / "mesh/portal.msh", "--mesh-unit", "m")
    assert "6000 by 4000 mm" in run.out
    assert "E, A and I of the sections columns, rafter; supports; loads" in run.out
    assert "sections.columns.E: this key is required" in cli("analyse", "portal.toml").err


def test_the_published_schemas_are_current(cli):
    for name in cli("schema", "--out", "made", "--json").json["out"]:
        published = json.loads((ROOT / "docs/schema" / Path(name).name).read_text())
        assert published == json.loads(Path(name).read_text()), "run: rackframe schema --out docs/schema"
    assert cli("schema", "rack").json["title"] == "Rackframe rack file"


def test_the_schemas_are_valid_and_no_description_is_left_over(schemas):
    tables = {}
    for kind, schema in schemas.items():
        Draft7Validator.check_schema(schema)
        tables |= schema["definitions"] | {f"{kind.title()}File": schema}
    texts = descriptions()
    del texts["any"]
    assert [(t, key) for t, keys in texts.items() for key in keys if key not in tables[t]["properties"]] == []


@pytest.mark.parametrize("path", sorted(FILES), ids=lambda path: path.name)
def test_every_example_fits_its_schema(schemas, path):
    document = tomllib.loads(path.read_text("utf-8"))
    if kind := kind_of(document):
        assert faults(schemas[kind.split()[-1]], document) == []
    else:
        assert path.name in ("catalogue.toml", "house_rules.toml", "properties.toml")


SHORT_FORMS = {
    ("frame", "tests/fem/files/every_key.toml", fem.load): {
        "joints.plate.axial": [[0, 5e7], ["40 kN", 1e8]],
        "loads.6.self_weight": True,
        "members.1.name": 1,
        "sections.rod.I": None,
    },
    ("rack", "examples/crosbie_fem.toml", racks.load): {
        "rack.bays": {"count": 3, "width": "2.7 m"},
        "rack.pallets": 2,
        "rack.uplift": True,
        "rack.overrides": [{"bays": 1, "levels": 1, "pallets": [0.5]}, {"uprights": 1, "base": "pinned"}],
        "rack.splices": [{"height": 100, "joint": "rigid", "uprights": 2}],
        "rack.braces": [{"bay": 1, "levels": 1, "section": "SD25", "pattern": "rising"}],
        "cross_aisle.level_load": "1 t",
        "design.uprights.SD25.buckling_curve": "b",
        "design.fem.sway_limit": "1/300",
    },
    ("pallet", "examples/stapled_skid.toml", timber.load): {
        "pallet.type": 1,
        "pallet.rate": {"capacity": 1.2},
    },
    ("pallet", "examples/timber_pallet.toml", timber.load): {"pallet.stringers.width": [1.5, 2, 1.5]},
}


@pytest.mark.parametrize(("subject", "changes"), SHORT_FORMS.items(), ids=lambda v: next(iter(v)))
def test_short_forms_that_a_reader_takes_fit_its_schema(schemas, subject, changes):
    kind, name, load = subject
    load(ROOT / name, changes)
    assert faults(schemas[kind], read_document(ROOT / name, changes)) == []


@pytest.mark.parametrize(
    "changes", [{"rack.beam_laod": 1}, {"units": "SI"}, {"rack.bays": 3}, {"rack.sway": []}]
)
def test_the_schema_catches_slips(schemas, changes):
    assert faults(schemas["rack"], read_document(ROOT / "examples/davies_rack.toml", changes))
