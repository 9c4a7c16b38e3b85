"""Sway, moments and the limit load, under the rack's own load."""

import numpy as np

import fem
from fem.arrays import Floats
from fem.files.plausibility import warn
from fem.model import DEFAULT_CASE
from racks.crosscheck import by_level
from racks.crosscheck.simplified import nonlinear_actions, nonlinear_limit, require_assumptions
from racks.description.cross_aisle import CrossAisle
from racks.description.rack import Rack
from racks.methods.assumptions import UNEQUAL_CONNECTORS, has_unequal_connectors
from racks.studies.batch.frames import frame_actions
from racks.studies.batch.racks import RackBatch
from racks.studies.output import Output

MOMENTS = ("upright_moment", "base_moment", "connector_moment")


def _frame_actions(rack: Rack) -> by_level.Actions:
    actions, failure, _ = by_level.under_own_load(rack)
    if actions is None:
        raise fem.SolutionError(failure)
    return actions


def largest_moments(actions: by_level.Actions) -> tuple[float, ...]:
    moments = actions.moments
    return tuple(float(values.max()) for values in (moments.upright, moments.base, moments.connector))


def _sway(described: Rack | CrossAisle) -> float:
    """The largest at the highest level that any upright reaches."""
    if isinstance(described, Rack):
        return float(_frame_actions(described).sway[by_level.top_level(described)])
    frame = described.loaded()
    response = fem.analyse(frame.model, cases=[DEFAULT_CASE])[DEFAULT_CASE]
    return float(np.abs(response.displacements[frame.nodes[:, -1], 0]).max())


def _column_sway(rack: Rack) -> float:
    require_assumptions(rack, "sway")
    if has_unequal_connectors(rack):
        warn([("", f"the single column {UNEQUAL_CONNECTORS}")])
    if (actions := by_level.of_column(rack)) is None:
        raise fem.InstabilityError("the single column buckles below this load")
    return float(actions.sway[-1])


def _moments(rack: Rack) -> tuple[float, ...]:
    return largest_moments(_frame_actions(rack))


def _limit_factor(described: Rack | CrossAisle) -> float:
    path = fem.trace_path(described.frame(), case=DEFAULT_CASE, until="peak")
    if path.limit_factor is None:
        raise fem.SolutionError(f"the load was still rising when the path ended: {path.ending}")
    if path.above_critical:
        warn([("", "limit_factor is above the critical factor, so the rack buckles before it is reached")])
    return path.limit_factor


def _nonlinear_sway(rack: Rack) -> float:
    return float(nonlinear_actions(rack).sway[-1])


def _nonlinear_moments(rack: Rack) -> tuple[float, ...]:
    return largest_moments(nonlinear_actions(rack))


def _nonlinear_limit(rack: Rack) -> float:
    if (first := nonlinear_limit(rack).first) is None:
        raise fem.SolutionError("the load was still rising when the non-linear column had swayed too far")
    return first


def _sways(racks: RackBatch) -> Floats:
    return racks.once(frame_actions)[:, 0]


def _all_moments(racks: RackBatch) -> Floats:
    return racks.once(frame_actions)[:, 1:]


OUTPUTS = [
    Output("sway", _sway, plane=None, batch=_sways),
    Output("single_column_sway", _column_sway, estimates="sway"),
    Output("moments", _moments, columns=MOMENTS, batch=_all_moments),
    Output("limit_factor", _limit_factor, plane=None),
    Output("nonlinear_column_sway", _nonlinear_sway, estimates="sway"),
    Output(
        "nonlinear_column_moments",
        _nonlinear_moments,
        columns=tuple(f"nonlinear_column_{each}" for each in MOMENTS),
    ),
    Output("nonlinear_column_limit", _nonlinear_limit, estimates="limit_factor"),
]
