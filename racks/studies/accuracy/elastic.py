"""Critical factor, sway and moments under a full load, from the full frame and from the single column."""

from dataclasses import replace
from typing import Any

import numpy as np

import fem
from racks.crosscheck import by_level, full_frame
from racks.description.rack import Rack
from racks.methods.column import Column, critical_factors, respond
from racks.methods.corrected_column import TERMS, bare_column, correction, members_of
from racks.methods.rule_of_thumb import stiffness_ratio
from racks.methods.single_column import column_of
from racks.methods.superposition import superposed_moments
from racks.reader import plane_from
from racks.studies.accuracy.population import IRREGULAR, LOOSE, NOMINAL_LOAD, REGULAR, Traits, draw_rack
from racks.studies.outputs.response import MOMENTS, largest_moments

HEAVIEST_BEAM_LOAD = 20_000.0
# Areas this many times greater stand for members that do not shorten.
_INEXTENSIBLE = 1e4

ACTIONS = ("sway", *MOMENTS)
ELASTIC_COLUMNS = (
    *Traits._fields,
    *("beam_load", "stiffness_ratio", "frame", "column", "ideal_frame", "corrected_column", "bare_column"),
    *TERMS,
    *(f"{method}_{action}" for method in ("frame", "column", "leaning_column") for action in ACTIONS),
)


def elastic_row(row: dict[str, Any], seed: int, case: int) -> None:
    """Fill the row step by step, so that a rack that cannot stand keeps its critical factors."""
    traits, document = draw_rack(seed, case)
    row |= traits._asdict()
    rack = plane_from(document, "", Rack)
    nominal = float(fem.buckle(rack.frame()).factors[0])
    scale = min(traits.load_ratio * nominal, HEAVIEST_BEAM_LOAD / NOMINAL_LOAD)
    rack = rack.with_loads(scale * rack.beams.load)
    column = column_of(rack)
    row |= {
        "beam_load": scale * NOMINAL_LOAD,
        "load_ratio": scale / nominal,
        "stiffness_ratio": stiffness_ratio(rack),
        "frame": nominal / scale,
        "column": float(critical_factors(column)[0]),
    }
    if traits.group == REGULAR:
        row |= _explained(rack, column)
    if traits.group in IRREGULAR:
        row["frame_sway"] = float(frame_actions(rack).sway[-1])
        row["column_sway"] = abs(float(respond(column).sway[0, -1]))
        return
    row |= named("column", _column_actions(rack, column, 0.0))
    if traits.group == LOOSE:
        row |= named("leaning_column", _column_actions(rack, column, traits.looseness))
    row |= named("frame", frame_actions(rack))


def _explained(rack: Rack, column: Column) -> dict[str, float]:
    found = correction(column, members_of(rack))
    return {term: float(getattr(found, term)[0]) for term in TERMS} | {
        "ideal_frame": ideal_factor(rack),
        "corrected_column": float(found.factor[0]),
        "bare_column": float(critical_factors(bare_column(column, len(rack.bays)))[0]),
    }


def ideal_factor(rack: Rack) -> float:
    """The full frame with members that do not shorten, and its loads at the joints."""
    sections = {name: replace(part, A=_INEXTENSIBLE * part.A) for name, part in rack.parts.sections.items()}
    frame = rack.with_parts(sections=sections).unloaded()
    frame.model.add_node_load(frame.nodes[:, 1:], fy=-rack.upright_loads)
    return float(fem.buckle(frame.model).factors[0])


def frame_actions(rack: Rack) -> by_level.Actions:
    """Sway is a level's mean, which leaves out the spreading of the end uprights under gravity."""
    frame = rack.loaded()
    (response,) = fem.analyse(frame.model).values()
    sway = np.abs(response.displacements[frame.nodes[:, 1:], 0].mean(0))
    return by_level.Actions(sway, full_frame.frame_moments(frame, response))


def _column_actions(rack: Rack, column: Column, lean: float) -> by_level.Actions:
    """The lean is a movement too, so it counts in the sway."""
    swayed = respond(replace(column, shear=column.shear + lean * column.compression))
    sway = np.abs(swayed.sway[column.level]) + lean * rack.levels
    return by_level.Actions(sway, superposed_moments(rack, column, swayed))


def named(method: str, actions: by_level.Actions) -> dict[str, float]:
    values = float(actions.sway[-1]), *largest_moments(actions)
    return {f"{method}_{action}": value for action, value in zip(ACTIONS, values, strict=True)}
