"""The fast path against the general one: the reader and the public analyses, one rack at a time."""

from dataclasses import replace
from importlib.resources import files

import numpy as np
import pytest

from fem.files.document import read_document
from racks.studies import Study, sweep_rows
from racks.studies.accuracy.population import draw_rack
from racks.studies.batch import frames
from racks.studies.outputs import NAMED_OUTPUTS

NAMES = ("frame", "sway", "moments", "single_column", "corrected_column", "davies")
OUTPUTS = [NAMED_OUTPUTS[name] for name in NAMES]


@pytest.fixture(autouse=True)
def batches_raise(monkeypatch):
    """A study falls back on the general path if a batch raises, which would hide its faults."""
    solve = Study._solve_batches

    def strictly(*arguments):
        try:
            solve(*arguments)
        except Exception as error:
            pytest.fail(repr(error))

    monkeypatch.setattr(Study, "_solve_batches", strictly)


def span(low, high):
    return {"from": low, "to": high, "scale": "log"}


def batched_share(document, **keys):
    """Require the same rows from both paths, and return the share of solved frames that took the fast one."""
    slow = []

    def watched(output):
        return replace(output, compute=lambda rack: [output.compute(rack), slow.append(rack)][0])

    fast = Study(document, outputs=[*map(watched, OUTPUTS[:3]), *OUTPUTS[3:]], **keys)
    general = Study(document, outputs=[replace(output, batch=None) for output in OUTPUTS], **keys)
    found, expected = (study.solve(range(len(study))) for study in (fast, general))
    assert (found.failed, found.reasons) == (expected.failed, expected.reasons)
    for column, reference in zip(found.columns, expected.columns, strict=True):
        assert [
            pytest.approx(cell, abs=1e-6, rel=1e-6, nan_ok=True) if type(cell) is float else cell
            for cell in reference
        ] == column
    solved = [found.columns[fast.columns.index(name)] for name in ("frame", "sway", "base_moment")]
    return 1 - len(slow) / max(1, sum(cell is not None for column in solved for cell in column))


def test_seeded_racks_of_the_accuracy_study_match():
    grid = {"rack.sway": [0.002, 0.004, 0], "imperfection.lean": ["1/300"]}
    assert np.mean([batched_share(draw_rack(7, case)[1], grid=grid) for case in range(3)]) > 0.9


SPLICES = [{"height": 2200, "joint": "sleeve", "upright_above": "light"}, {"height": 500, "joint": "plate"}]
CROSS_AISLE = {"width": 1000, "upright": "upright", "bracing": "Z", "brace": "rod", "gate": 600}
# What each feature sets in the rack, and what it varies.
FEATURES = {
    "lean": ({}, {"imperfection.lean": {"from": -0.01, "to": 0.01}}),
    "sway": ({}, {"rack.sway": {"from": -0.02, "to": 0.02}}),
    "bow": ({}, {"rack.bow": {"from": -0.003, "to": 0.003}}),
    "offsets": ({}, {"rack.connector_offset": span("2 cm", "9 cm")}),
    "pallets": ({"rack.pallets": [0.2, 0.5, 0.7]}, {}),
    "ties": (
        {"rack.braces": [{"bay": 1, "section": "rod"}, {"bay": 2, "section": "rod", "levels": [1]}]},
        {"rack.braces.1.bracket_stiffness": span(1e3, 1e5), "sections.rod.A": span(20, 200)},
    ),
    "splices": ({"rack.splices": SPLICES}, {"rack.splices.1.height": span(2100, 2400)}),
    "looseness": ({}, {"joints.hook.looseness": span(1e-4, 5e-3)}),
    "capacity": ({"joints.plate.limit": 0.05}, {"joints.plate.capacity": span(2e4, 2e6)}),
    "one-way connector": (
        {"joints.stop": {"stiffness": 1e7, "only": "positive"}, "rack.end_connector": "stop"},
        {"joints.stop.stiffness": span(1e7, 1e8)},
    ),
    "uplift": ({"rack.uplift": True}, {}),
    "anchors": (
        {"rack.uplift": "bolt", "loads": [{"node": "U1L3", "fy": 1.5e4}]},
        {"joints.bolt.stiffness": span("2 kN/mm", "50 kN/mm"), "joints.bolt.looseness": span(0.1, 1)},
    ),
    "self-weight": ({"rack.self_weight": True}, {"sections.upright.mass": span("3 kg/m", "30 kg/m")}),
    "irregular": (
        {
            "rack.upright_height": 6000,
            "rack.overrides": [
                {"bays": [1], "levels": [1], "height": 900, "pallets": 2},
                {"bays": [2], "levels": [2], "remove": True},
                {"levels": [3], "beam_load": 3000},
            ],
        },
        {"rack.overrides.3.beam_load": span(1000, 5000)},
    ),
    "cross-aisle": ({"cross_aisle": CROSS_AISLE}, {}),
}
COMMON = {
    "sections.upright.I": span(1e6, 3e6),
    "sections.upright.A": span(400, 900),
    "joints.hook.stiffness": span(4e7, 2e8),
    "rack.bays.width": span(2000, 3000),
    "rack.levels.first": span(1200, 1800),
    "rack.levels.spacing": span(1300, 1700),
    "rack.beam_load": span(4000, 9000),
}


def featured(rack_file, names):
    """A 2×3 rack with these features, and the keys of a study of it."""
    parts = {"joints": {"sleeve": {"stiffness": 1e8}}, "sections": {"rod": {"E": 2e5, "A": 50}}}
    parts["joints"]["bolt"] = {"stiffness": 1e4}
    parts["sections"]["light"] = {"E": 210000, "A": 400, "I": 8e5}
    document = rack_file | {table: rack_file[table] | added for table, added in parts.items()}
    changes, sample = {"rack.bays.count": 2, "rack.levels.count": 3, "rack.sway": 0.005}, dict(COMMON)
    for name in names:
        changes, sample = changes | FEATURES[name][0], sample | FEATURES[name][1]
    return document, {"changes": changes, "sample": sample}


@pytest.mark.parametrize("name", FEATURES)
def test_each_feature_takes_the_fast_path_to_the_same_row(rack_file, name):
    document, keys = featured(rack_file, [name])
    assert batched_share(document, samples=4, **keys) == 1


@pytest.mark.parametrize("seed", range(8))
def test_seeded_mixtures_of_features_match(rack_file, monkeypatch, seed):
    monkeypatch.setattr(frames, "_MOST_MEMBERS", 60)
    document, keys = featured(rack_file, np.random.default_rng(seed).permutation(list(FEATURES))[:6])
    assert batched_share(document, samples=4, seed=seed, **keys) == 1


def test_a_rack_that_falls_among_others_gets_the_solvers_own_message(rack_file):
    grid = {"rack.beam_load": [5e3, 9e4, 6e3, 8e4, 7e3]}
    assert batched_share(rack_file, grid=grid) == 1
    rows = sweep_rows(Study(rack_file, grid=grid, outputs=["sway"]), workers=1)
    assert ["above the critical load" in (row["reason"] or "") for row in rows] == [0, 1, 0, 1, 0]


@pytest.mark.parametrize(
    ("features", "key", "values"),
    [
        ([], "imperfection.lean", [0, 0.01, 0.1, -0.1000000001, 2, "1/200", "3 mm"]),
        ([], "rack.bow", [0, 0.001, 0.06, -0.002]),
        ([], "rack.sway", [0, 0.01, 0.02, 0, 0.3, 1e-40]),
        ([], "rack.connector_offset", [0, 50, -1, 1300, 1340, 60]),
        ([], "joints.hook.looseness", [0, 1e-3, 2e-3, 0, 3e-3, 0.2, "1 mm", -1, 1e-40]),
        ([], "joints.hook.capacity", [1e6, 2e6, 0, "5 kN", 3e6]),
        (["anchors"], "joints.bolt.stiffness", [1e4, 2e4, "5 kN*m/rad", 0, "5 kN/mm", 3e4]),
        (["ties"], "rack.braces.1.bracket_stiffness", [1e4, 0, 2e4, -1, 3e4]),
        (["self-weight"], "sections.upright.mass", [4e-6, 0, 4, 5e-6, 6e-6]),
        (["irregular"], "rack.levels.first", [1500, 1400, 900, 900.01, 800, 3000, 3100, 1600]),
        (["cross-aisle"], "rack.beam_load", [5e3, 6e3, 7e3, 110, 9e5]),
    ],
)
def test_doubtful_values_of_the_features_get_the_readers_own_message(rack_file, features, key, values):
    document, keys = featured(rack_file, features)
    assert batched_share(document, changes=keys["changes"], grid={key: values}) > 0


@pytest.mark.parametrize(
    "grid",
    [
        {"rack.beam_load": [8000, 9000, 7000, 500]},
        {"sections.upright.A": [500, 600, 700, 40]},
        {"rack.levels": [[1500, 3000]], "rack.levels.2": [3000, 3100, 3200, 30000]},
    ],
)
def test_doubts_about_a_design_reach_their_rows(grid):
    batched_share(read_document(files("rackframe") / "starters" / "rack.toml"), grid=grid)


def test_every_key_of_a_batch_matches_the_general_path(rack_file):
    changes = {
        "rack.bays": {"count": 3, "width": 2700},
        "joints.sleeve": {"stiffness": 1e8},
        "sections.light": {"E": 210000, "A": 400, "I": 6e5},
        "rack.splices": [
            {"height": 3500, "joint": "sleeve", "upright_above": "light"},
            {"height": 500, "joint": "hook"},
        ],
        "rack.overrides": [{"levels": [4], "beam_load": 3000, "pallets": 2}],
    }
    sample = {
        "sections.upright.I": span("40 cm^4", "400 cm^4"),
        "sections.upright.A": span(200, 2000),
        "sections.box95.E": ["70 GPa", 210000],
        "joints.hook.stiffness": span(1e7, 1e9),
        "joints.hook.looseness": span(1e-4, 1e-2),
        "joints.sleeve.stiffness": span(1e7, 1e9),
        "rack.bays.width": span(1500, 4000),
        "rack.levels.first": span(1000, 2000),
        "rack.levels.spacing": span(1200, 2000),
        "rack.splices.1.height": span(2500, 4000),
        "rack.beam_load": span("200 kg", "2000 kg"),
        "rack.overrides[1].beam_load": span(1000, 20000),
        "rack.sway": {"from": -0.05, "to": 0.05},
    }
    assert batched_share(rack_file, changes=changes, sample=sample, samples=12) > 0.7


def test_irregular_racks_match_and_get_no_single_column(rack_file):
    changes = {
        "rack.bays": [2700, 2700, 2700],
        "rack.levels": [1500, 3000],
        "joints.end": {"stiffness": 7e7},
        "rack.end_connector": "end",
    }
    grid = {
        "rack.pallets": [0, [0.1, 0.4]],
        "rack.bays.2": [2700, 1800],
        "joints.end.stiffness": [7e7, 2e7],
        "rack.levels.1": [900, 1500],
    }
    assert batched_share(rack_file, changes=changes, grid=grid) == 1
    rows = list(
        sweep_rows(Study(rack_file, changes=changes, grid=grid, outputs=["single_column", "averaged_column"]))
    )
    assert [row["status"] for row in rows] == ["ok"] * 2 + ["failed"] * 14
    assert "assumes equal bays" in rows[4]["reason"]
    assert rows[4]["averaged_column"] > rows[0]["averaged_column"] == pytest.approx(rows[0]["single_column"])


@pytest.mark.parametrize(
    ("key", "bad"),
    [
        ("sections.upright.I", [-1, 0, 1, 2e9, "5 kg", "x", True, 1e31, float("nan"), 10**400]),
        ("joints.hook.stiffness", [-1, 0, 70, 1e14, "5 kN/mm", [1]]),
        ("sections.upright.A", [0, 5, 1e-3, 1e9]),
        ("sections.box95.E", [0, 210, 2.1e11]),
        ("rack.beam_load", [0, -1, 5, 1e9]),
        ("rack.levels.spacing", [0, 1.5, 500, 700, 2000, 2000.01, 1000, 1e6]),
        ("rack.splices.1.height", [0, 1500, 1500.1, 3000, 5999.99, 6000, 9000]),
    ],
)
def test_a_bad_or_doubtful_value_gets_the_readers_own_message(rack_file, key, bad):
    changes = {"rack.bays.count": 1, "rack.splices": [{"height": 2000, "joint": "plate"}]}
    good = {"sections.upright.I": 1e6, "joints.hook.stiffness": 5e7, "sections.box95.E": 2e5}.get(key, 1600)
    assert batched_share(rack_file, changes=changes, grid={key: [bad[0], good, *bad, good + 1, good + 2]}) > 0


@pytest.mark.parametrize(
    "changes",
    [
        {"rack.base": "pinned", "rack.connector": "pinned"},
        {"rack.base": "rigid", "rack.connector": "rigid", "sections.box95.I": 1e9},
        {"rack.splices": [{"height": 1500, "joint": "pinned", "side": "above"}]},
        {"rack.upright_height": 6500, "rack.overrides": [{"bays": [1], "levels": [1], "height": 1300}]},
        {"sections.box95.I": 2e3, "rack.levels.first": 400},
        {"sections.upright.A": 1e12, "sections.box95.A": 1e12},
    ],
)
@pytest.mark.parametrize("key", ["rack.levels.spacing", "rack.bays.width"])
def test_extreme_racks_match_the_general_path(rack_file, changes, key):
    assert (
        batched_share(rack_file, changes={"rack.bays.count": 2} | changes, grid={key: [1500, 1400, 1450]})
        >= 0
    )


def test_two_racks_side_by_side_with_all_but_equal_factors_give_the_lower(rack_file):
    overrides = [{"bays": [2], "remove": True}, {"bays": [3], "beam_load": 1e4}]
    loads = [1e4 * (1 + step) for step in (-1e-2, -1e-4, -1e-5, 0, 1e-5, 1e-4, 1e-2)]
    changes = {"rack.bays.count": 3, "rack.overrides": overrides}
    assert batched_share(rack_file, changes=changes, grid={"rack.beam_load": loads}) > 0


@pytest.mark.parametrize(
    ("changes", "batched"),
    [
        ({"imperfection": {"mode": 1, "amplitude": 5}}, False),
        ({"joints.hook.negative": {"looseness": 0.001}}, True),
        ({"joints.plate": {"axial": [[0, 1e7], [1e5, 1e8]]}}, True),
        ({"sections.box95.G": 8e4, "sections.box95.shear_area": 50}, True),
        ({"loads": [{"member": "B1L1", "at": 2600, "fy": -100}]}, True),
        ({"rack.overrides": [{"levels": [1], "remove": True}, {"levels": [3], "beam_load": 2e3}]}, True),
    ],
)
def test_what_a_batch_cannot_vary_is_kept_apart(rack_file, changes, batched):
    grid = {
        "joints.hook.stiffness": [7e7, 9e7],
        "rack.bays.width": [2700, 2500],
        "rack.levels.first": [1500, 1200],
        "rack.beam_load": [4e3, 5e3, 6e3],
    }
    assert (
        batched_share(rack_file, changes={"rack.bays.count": 1, "rack.levels.count": 3} | changes, grid=grid)
        == batched
    )
