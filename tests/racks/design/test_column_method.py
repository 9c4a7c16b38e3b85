"""The single column against the full frame, and against the cross-check's own superposition."""

from functools import partial

import numpy as np
import pytest
from pytest import approx

from fem import InputError
from racks import design
from racks.methods.column import respond
from racks.methods.single_column import column_of
from racks.methods.superposition import superposed_moments

check = partial(design.check, occupancy="rules")
SPLICE = {"rack.splices": [{"height": 2000, "joint": "plate"}], "design.splices.plate.moment": 1e6}
WEIGHT = {"rack.self_weight": True, "sections.SD25.mass": "40 kg/m", "sections.box95.mass": "50 kg/m"}


@pytest.mark.parametrize("keys", [{}, SPLICE, {"rack.connector_offset": 40}, {"rack.pallets": 2}])
def test_moments_are_those_of_the_cross_check(small, worst, keys):
    rack = small({"rack.bays.count": 3, "design.fem.imperfection": 0.005} | keys)
    found, loaded = (
        check(rack, method="column"),
        rack.vary({"rack.beam_load": 1.4 * 10790, "rack.sway": 0.005}),
    )
    column = column_of(loaded)
    expected = superposed_moments(loaded, column, respond(column))
    assert worst(found, "base moment", "D3").inputs["M"] == approx(expected.base.max(), rel=1e-6)
    assert worst(found, "connector moment", "D3").inputs["M"] == approx(expected.connector.max(), rel=1e-6)


@pytest.mark.parametrize("keys", [{}, SPLICE, WEIGHT, {"rack.base": "pinned", "rack.beam_load": 5000}])
def test_every_ratio_is_near_the_frames(small, keys):
    rack = small({"rack.bays.count": 4, "rack.levels.count": 3, "rack.beam_load": 8000} | keys)
    frame, column = (
        {each.name: each.ratio for each in check(rack, method=m).listed("check")} for m in ("frame", "column")
    )
    # The splice is near a point of no moment, so its error is measured against the base's moment.
    assert column.pop("splice moment", 0) == approx(
        frame.pop("splice moment", 0), abs=0.05 * frame.get("base moment", 0)
    )
    assert column == approx(frame, rel=0.06, abs=0.02)


def test_an_impact_is_near_the_frames(small, worst):
    frame, column = (check(small({"rack.bays.count": 4}), method=method) for method in ("frame", "column"))
    for name in ("base moment", "upright buckling"):
        assert worst(column, name, "D8").ratio == approx(worst(frame, name, "D8").ratio, rel=0.08)


@pytest.mark.parametrize("bracing", "ZDKX")
def test_the_cross_aisle_estimate_is_close_or_safe(crosbie, worst, bracing):
    rack = crosbie({"rack.bays.count": 2, "cross_aisle.bracing": bracing, "rack.beam_load": 8000})
    frame, column = (check(rack, method=method) for method in ("frame", "column"))
    for case in ("D1", "X6"):
        ratios = [worst(each, "upright buckling", case).ratio for each in (column, frame)]
        assert 0.93 < np.divide(*ratios) < 1.2


@pytest.mark.parametrize(
    ("keys", "cause"),
    [({"rack.bays": [2000, 2700]}, "equal bays"), ({"joints.hook.capacity": 1e6}, "linear joints")],
)
def test_the_column_is_refused_where_it_does_not_apply(small, keys, cause):
    with pytest.raises(InputError, match=cause):
        check(small(keys), method="column")
    assert check(small(keys), method="auto").basis.method == "frame"
