"""The simplified methods as functions of their own."""

import numpy as np
import pytest
from pytest import approx

import fem
import racks
from racks.studies import Study, sweep_rows

METHODS = {"single_column": racks.single_column, "davies": racks.davies_frame, "horne": racks.horne_index}


def test_a_cantilever_has_eulers_loads_and_modes(make_rack):
    """With pinned beams, P = (2n − 1)²π²EI/4L², and the mode is 1 − cos((2n − 1)πx/2L)."""
    rack = make_rack(bays=[2700], levels=[3000], connector="pinned", base="rigid")
    found, scale = racks.single_column(rack, modes=3), 210000 * 1e6 / 3000**2 / 5000
    odd = np.array([1, 3, 5])
    assert found.factors == approx((odd * np.pi / 2) ** 2 * scale)
    shapes = 1 - np.cos(np.outer(odd, np.pi * found.heights / 6000))
    assert found.modes == approx(shapes / shapes.max(1, keepdims=True), abs=1e-6)
    # The tip of a cantilever moves PL³/3EI.
    assert racks.davies_frame(rack).factor == approx(3 * scale) == racks.horne_index(rack).factor


def test_the_modes_of_a_spliced_bay_are_the_engines(make_rack):
    """With one bay, members that do not stretch and loads on the uprights, the column is exact."""
    stiff = {name: {"E": 210000, "A": 1e6, "I": 1e6} for name in ("upright", "beam")}
    splices = [{"height": 2000, "joint": "soft"}, {"height": 3000, "joint": "plate", "side": "above"}]
    rack = make_rack(stiff, bays=[2700], splices=splices)
    frame = rack.unloaded()
    frame.model.add_node_load(frame.nodes[:, 1:], fy=-5000)
    exact, found = fem.buckle(frame.model, modes=2), racks.single_column(rack, modes=2)
    assert found.factors == approx(exact.factors, rel=1e-4)
    for mode, shape in zip(found.modes, exact.shapes, strict=True):
        ours, theirs = np.interp(rack.levels, found.heights, mode), shape[frame.nodes[0, 1:], 0]
        assert ours / ours[-1] == approx(theirs / theirs[-1], rel=1e-3)


@pytest.mark.parametrize("name", METHODS)
def test_each_agrees_with_the_cross_check_and_refuses_what_it_does(make_rack, name):
    rack = make_rack(uplift=True)
    found = METHODS[name](rack)
    assert found.factor == racks.compare(rack).buckling[name]
    assert found.modes[0, 0] == 0 and found.modes.max() == 1
    assert np.interp(rack.levels, found.heights, found.modes[0]) == approx(
        np.interp(rack.levels, (exact := racks.single_column(rack)).heights, exact.modes[0]), abs=0.15
    )
    with pytest.raises(fem.InputError, match="assumes an unbraced rack"):
        METHODS[name](make_rack(braces=[{"bay": 1, "section": "rod"}]))
    with pytest.raises(fem.SolutionError, match="nothing is in compression"):
        METHODS[name](rack.with_loads(0))


def test_a_sweep_solves_each_case_once_for_all_its_outputs(make_rack, monkeypatch):
    calls, analyse = [], fem.analyse
    monkeypatch.setattr(fem, "analyse", lambda *given, **keys: calls.append(1) or analyse(*given, **keys))
    outputs = ["single_column", "corrected_column", "davies", "single_column_sway", "sway", "moments"]
    rack = make_rack(joints={"hook": {"stiffness": 7e7, "capacity": 9e6}}, uplift=True)
    rows = list(sweep_rows(Study(rack, grid={"rack.sway": [0.004, 0.005]}, outputs=outputs), workers=1))
    assert [row["status"] for row in rows] == ["ok", "ok"] and len(calls) == 2
    assert rows[1]["corrected_column"] == racks.compare(rack).buckling["corrected_column"]
