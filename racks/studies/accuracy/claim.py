"""Beale & Godley's claim: each designed rack's unity factors and capacity, by both methods."""

from dataclasses import replace
from typing import Any

import numpy as np

from fem import SolutionError
from fem.arrays import Floats
from racks.description.rack import Rack
from racks.design.limit_state.actions import CrossAisleActions, DownAisleActions
from racks.design.limit_state.combinations import ULTIMATE
from racks.design.limit_state.designer import LimitStateDesigner
from racks.design.ratios import CROSS_AISLE, DOWN_AISLE, Evaluation
from racks.design.search.capacity import find_capacity
from racks.methods.rule_of_thumb import rule_of_thumb
from racks.reader import plane_from
from racks.studies.accuracy.designed import Designed, draw_designed

CHECKS = (
    *("upright buckling", "upright section", "sway", "connector moment", "connector shear"),
    *("base moment", "splice moment", "beam deflection", "beam bending", "beam bending and shear"),
    *("beam bending and crippling", "beam shear", "beam crippling"),
    *("bracing", "cross-aisle sway", "base uplift"),
)
"""Those whose ratio depends on the method."""
STAGES = ("frame", "truss", "no_sway", "column")
"""From the full frames to the Pallet program, with one more of its three steps put in at each."""
MOST_FILLED = 48
"""The search for the worst filling is too slow for a study of racks with more beams than this."""


def heading(stage: str, check: str) -> str:
    return f"{stage}_{check.replace(' ', '_').replace('-', '_')}"


CLAIM_COLUMNS = (
    *Designed._fields,
    *(f"{method}_{key}" for method in ("column", "frame") for key in ("capacity", "limit", "combination")),
    *("margin", "load_ratio", "cross_load_ratio", "frame_governs", "frame_place", "frame_worst"),
    *(heading(stage, check) for stage in STAGES for check in ("greatest", *CHECKS)),
)
FILLING_COLUMNS = (
    *Designed._fields,
    *(f"{method}_{key}" for method in ("filled", "loose") for key in ("capacity", "limit", "combination")),
)


def claim_row(row: dict[str, Any], seed: int, case: int) -> None:
    """The unity factors are those at the column's capacity, where a designer would rely on them."""
    rack = _drawn(row, seed, case)
    column, frame = (LimitStateDesigner(rack, method, "rules") for method in ("column", "frame"))
    column.stability, row["margin"] = frame.stability, rule_of_thumb(rack).margin
    loads = _capacity(row, "column", column)
    _capacity(row, "frame", frame)
    if not loads.any():
        return
    for key, plane in (("load_ratio", DOWN_AISLE), ("cross_load_ratio", CROSS_AISLE)):
        row[key] = 1 / frame.stability.critical_factor(loads, plane)
    exact, estimated = _actions(frame, loads), _actions(column, loads)
    found = frame.assessment(loads, Evaluation(frame.ratios_of(*exact)))
    if worst := found.governing:
        row |= {"frame_governs": worst.name, "frame_place": worst.location, "frame_worst": worst.combination}
    if exact[0].stability or exact[1].stability:
        raise SolutionError("the full frame collapses under the column's capacity")
    truss = replace(estimated[1], stability=[])
    stages = (
        exact,
        (exact[0], truss),
        (_with_no_sway_step(exact[0], estimated[0]), truss),
        (estimated[0], truss),
    )
    for stage, actions in zip(STAGES, stages, strict=True):
        # Each cross-aisle model has its own braces to check.
        peaks = Evaluation((frame if actions is exact else column).ratios_of(*actions)).peaks
        ratios = {check: peaks[check] for check in CHECKS if check in peaks}
        ratios["greatest"] = max(ratios.values())
        row |= {heading(stage, check): ratio for check, ratio in ratios.items()}


def filling_row(row: dict[str, Any], seed: int, case: int) -> None:
    """Any filling; and then, as by default, with the connectors' looseness in their joints as well."""
    rack = _drawn(row, seed, case)
    if rack.beams.load.size > MOST_FILLED:
        return
    tight = rack.vary({"design.fem.looseness_in": "imperfection"})
    _capacity(row, "filled", LimitStateDesigner(tight, "frame", "any"))
    _capacity(row, "loose", LimitStateDesigner(rack, "frame", "any"))


def _drawn(row: dict[str, Any], seed: int, case: int) -> Rack:
    traits, document = draw_designed(seed, case)
    row |= traits.cells()
    return plane_from(document, "", Rack)


def _capacity(row: dict[str, Any], method: str, designer: LimitStateDesigner) -> Floats:
    """The beam loads at the capacity, all scaled together."""
    loads = designer.rack.beams.load
    shape: Floats = loads / loads.max()
    load, limit, _ = find_capacity(designer, np.zeros(shape.shape), shape)
    row[f"{method}_capacity"] = load
    if limit:
        row |= {f"{method}_limit": limit.name, f"{method}_combination": limit.combination}
    return load * shape


def _actions(designer: LimitStateDesigner, loads: Floats) -> tuple[DownAisleActions, CrossAisleActions]:
    assert designer.cross
    across = designer.cross.actions(designer.on_cross_aisle_frame(loads), designer.cross_combinations)
    return designer.down.actions(loads, designer.combinations), across


def _with_no_sway_step(frame: DownAisleActions, column: DownAisleActions) -> DownAisleActions:
    """The frame's actions, plus the column's error in the plumb rack with the same pattern.

    The sway analysis gives nothing in a plumb rack, so that error is the no-sway step's and the beam
    formulae's. It is scaled to each combination's load factor.
    """
    rows = list(frame.combinations)
    order = [list(column.combinations).index(each) for each in rows]
    plumb = {each.empty: at for at, each in enumerate(rows) if each.state == ULTIMATE and not each.way}
    twins = [plumb[each.empty] for each in rows]
    scale = np.array(
        [[each.kind.variable / rows[at].kind.variable] for each, at in zip(rows, twins, strict=True)]
    )
    changed: dict[str, Any] = {}
    for name in ("compression", "moment", "end_shear", "end_moment", "base_moment", "splice_moment", "sway"):
        exact, estimated = np.abs(getattr(frame, name)), np.abs(getattr(column, name)[order])
        changed[name] = (exact + scale * (estimated - exact)[twins]).clip(0)
    return replace(frame, span_moment=column.span_moment[order], sag=column.sag[order], **changed)
