"""The fast path against the general one: the reader and `fem.buckle`, one rack at a time."""

from dataclasses import replace

import numpy as np
import pytest
from racks.studies.batch.frames import frame_factors

import fem
from racks.reader import rack_from
from racks.studies import Study, sweep_rows
from racks.studies.accuracy.population import draw_rack
from racks.studies.batch.racks import RackBatch, fits_a_batch
from racks.studies.outputs import NAMED_OUTPUTS

OUTPUTS = [NAMED_OUTPUTS[name] for name in ("frame", "single_column", "corrected_column", "davies")]


def span(low, high):
    return {"from": low, "to": high, "scale": "log"}


def batched_share(document, **keys):
    """Require the same rows from both paths, and return the share of frames that the fast one solved."""
    slow = []
    watched = replace(OUTPUTS[0], compute=lambda rack: slow.append(rack) or OUTPUTS[0].compute(rack))
    fast = Study(document, outputs=[watched, *OUTPUTS[1:]], **keys)
    general = Study(document, outputs=[replace(output, batch=None) for output in OUTPUTS], **keys)
    found, expected = (study.solve(range(len(study))) for study in (fast, general))
    assert (found.failed, found.reasons) == (expected.failed, expected.reasons)
    for column, reference in zip(found.columns, expected.columns, strict=True):
        assert [
            pytest.approx(cell, abs=1e-6, rel=1e-6, nan_ok=True) if type(cell) is float else cell
            for cell in reference
        ] == column
    return 1 - len(slow) / len(fast)


def test_seeded_random_racks_of_every_kind_match_buckle():
    solved = 0
    for case in range(60):
        rack = rack_from(draw_rack(7, case)[1])
        (found,) = frame_factors(RackBatch.repeating(rack, 1))
        if not np.isnan(found):
            assert found == pytest.approx(fem.buckle(rack.frame()).factors[0], rel=1e-6)
            solved += 1
    assert solved > 50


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
    assert batched_share(rack_file, changes=changes, sample=sample, samples=40) > 0.85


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
    "keys",
    [
        {"connector_offset": 40},
        {"bow": 0.001},
        {"uplift": True},
        {"braces": [{"bay": 1, "section": "rod"}]},
        {"top": {"imperfection": {"lean": 0.01}}},
        {"top": {"loads": [{"node": "U1L1", "fy": -100}]}},
        {"joints": {"plate": {"axial": [[0, 1e7], [1e5, 1e8]]}}},
        {"sections": {"beam": {"E": 210000, "A": 700, "I": 9e5, "G": 8e4, "shear_area": 50}}},
    ],
)
def test_what_a_batch_cannot_hold_is_left_to_the_general_path(make_rack, keys):
    assert fits_a_batch(make_rack())
    assert not fits_a_batch(make_rack(**keys))
