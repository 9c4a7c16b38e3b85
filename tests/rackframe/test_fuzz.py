"""Seeded damage to good files, read and then solved: each is answered or refused, and nothing else.

Set RACKFRAME_FUZZ to a larger number of rounds for a longer search.
"""

import json
import os
import random
import re
import tomllib
from copy import deepcopy
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
ROUNDS = int(os.environ.get("RACKFRAME_FUZZ", "16"))
FRAME = ["analyse", "analyse --order first", "buckle --modes 2", "vibrate", "path --steps 4"]
SUBJECTS = {
    "tests/fem/files/every_key.toml": FRAME,
    "examples/portal.toml": [*FRAME, "analyse --order large"],
    "examples/tied_frame.toml": FRAME,
    "rackframe/starters/rack.toml": ["compare", "analyse", "buckle"],
    "examples/irregular_rack.toml": ["buckle", "analyse --order first"],
    "examples/crosbie_cross_aisle.toml": ["compare", "analyse"],
    "examples/shaped_rack.toml": ["section --section beam", "buckle"],
    "examples/crosbie_sema.toml": ["check"],
    "examples/timber_pallet.toml": ["pallet --hand-only"],
    "examples/stapled_skid.toml": ["pallet --hand-only"],
    "examples/studies/cases.toml": ["sweep --workers 1 --quiet --restart --set outputs=frame"],
    "examples/mesh/properties.toml": ["import portal.msh --force --with"],
}
ODD = [
    *(
        0,
        -1,
        1,
        2,
        0.5,
        -0.0,
        1e-300,
        1e-29,
        1e-9,
        1e9,
        1e29,
        -1e29,
        1e308,
        10**400,
        float("nan"),
        float("inf"),
    ),
    *("", " ", "x", "5 kg", "5 mm", "1,500", "1/0", "1e999 m", "5 m^9/s", "é<&", "a\0b", "pinned", "rigid"),
    *(True, False, None, [], {}, [[]], [0], [1, 2, 3], [[1, 2]], ["A", "A"], {"count": 2}, [{}], [None]),
]
TYPED = [*",;=\"'[]{}#.-\\ \n\t\0é“", "e9", " mm", "\n\n", "[[", "1"]


def places(holder):
    for key in list(holder) if isinstance(holder, dict) else range(len(holder)):
        yield holder, key
        if isinstance(holder[key], dict | list):
            yield from places(holder[key])


def damage(document, rng):
    found = list(places(document))
    numbers = [(holder, key) for holder, key in found if type(holder[key]) in (int, float)]
    holder, key = rng.choice(found)
    action = rng.randrange(8)
    if action < 3 and numbers:
        holder, key = rng.choice(numbers)
        holder[key] *= rng.choice([-1, 0, 10.0 ** rng.randint(-4, 4), 10.0 ** rng.randint(-25, 22)])
    elif action < 6:
        holder[key] = deepcopy(rng.choice(ODD))
    elif action == 6:
        del holder[key]
    else:
        other, its_key = rng.choice(found)
        holder[key] = deepcopy(other[its_key])


def mistyped(text, rng):
    at = rng.randrange(len(text))
    return text[:at] + rng.choice(["", *TYPED]) + text[at + rng.choice([0, 1, 5]) :]


def damaged(text, rng):
    if rng.random() < 0.2:
        return mistyped(text, rng)
    document = tomllib.loads(text)
    damage(document, rng)
    return json.dumps(document)


def assert_clean(run, what):
    assert run.status in (0, 1, 2, 3), (what, run.err)
    assert not re.search(r"(?<!not )\bnan\b", run.out, re.IGNORECASE) or run.status == 2, what
    assert run.status < 2 or run.err.splitlines()[-1].startswith("error: "), what


@pytest.fixture
def folder(tmp_path, monkeypatch, examples):
    monkeypatch.chdir(tmp_path)
    for name in ("studies/rack.toml", "mesh/portal.msh"):
        Path(Path(name).name).write_bytes((examples / name).read_bytes())
    return tmp_path


@pytest.mark.parametrize("name", SUBJECTS)
def test_damaged_files_are_solved_or_refused(name, cli, folder):
    text = (ROOT / name).read_text("utf-8")
    for seed in range(ROUNDS):
        rng = random.Random(f"{name} {seed}")
        (folder / "in.toml").write_text(damaged(text, rng), "utf-8")
        command = rng.choice(SUBJECTS[name]).split()
        assert_clean(cli(*command, "in.toml", *["--json"] * (seed % 2)), (seed, command))


def test_damaged_meshes_are_imported_or_refused(cli, folder, examples):
    text = (folder / "portal.msh").read_text()
    for seed in range(2 * ROUNDS):
        (folder / "in.msh").write_text(mistyped(text, random.Random(seed)), "utf-8")
        assert_clean(cli("import", "in.msh", "--force", "--with", examples / "mesh/properties.toml"), seed)
