"""Each rack of the sample, solved as a full frame and as a single column."""

import hashlib
from dataclasses import replace
from typing import Any

import numpy as np

import fem
from fem.limits import require_count
from racks.crosscheck import by_level, full_frame
from racks.description.rack import Rack
from racks.methods.column import Column, critical_factors, respond
from racks.methods.corrected_column import TERMS, bare_column, correction, members_of
from racks.methods.single_column import column_of
from racks.methods.superposition import superposed_moments
from racks.parallel.attempts import attempt
from racks.reader import plane_from
from racks.studies.accuracy.population import IRREGULAR, LOOSE, NOMINAL_LOAD, REGULAR, Traits, draw_rack
from racks.studies.outputs.response import MOMENTS, largest_moments
from racks.studies.rows import Job, Rows

MAX_RACKS = 1_000_000
HEAVIEST_BEAM_LOAD = 20_000.0
# Areas this many times greater stand for members that do not shorten.
_INEXTENSIBLE = 1e4

ACTIONS = ("sway", *MOMENTS)
COLUMNS = (
    *Traits._fields,
    *("beam_load", "stiffness_ratio", "frame", "column", "ideal_frame", "corrected_column", "bare_column"),
    *TERMS,
    *(f"{method}_{action}" for method in ("frame", "column", "leaning_column") for action in ACTIONS),
)


class Sample(Job):
    columns = COLUMNS

    def __init__(self, racks: int, seed: int) -> None:
        require_count("racks", racks, MAX_RACKS)
        if type(seed) is not int or seed < 0:
            raise fem.InputError(f"the seed must be a whole number, zero or more, not {seed!r}")
        self._racks, self._seed = racks, seed
        self.stamp = "s" + hashlib.sha256(repr((racks, seed, COLUMNS)).encode()).hexdigest()[:11]

    def __len__(self) -> int:
        return self._racks

    def solve(self, cases: range) -> Rows:
        rows: list[dict[str, Any]] = [{} for _ in cases]
        done = [attempt(_fill, row, self._seed, case) for row, case in zip(rows, cases, strict=True)]
        columns = [[row.get(column) for row in rows] for column in COLUMNS]
        return Rows(columns, [bool(one.reason) for one in done], [one.reason for one in done])


def _fill(row: dict[str, Any], seed: int, case: int) -> None:
    """Fill the row step by step, so that a rack that cannot stand keeps its critical factors."""
    traits, document = draw_rack(seed, case)
    row |= traits._asdict()
    rack = plane_from(document, "", Rack)
    nominal = float(fem.buckle(rack.frame()).factors[0])
    scale = min(traits.load_ratio * nominal, HEAVIEST_BEAM_LOAD / NOMINAL_LOAD)
    rack = rack.with_loads(scale * rack.beams.load)
    column = column_of(rack)
    storey = float(np.diff(rack.levels, prepend=0.0).max())
    row |= {
        "beam_load": scale * NOMINAL_LOAD,
        "load_ratio": scale / nominal,
        "stiffness_ratio": float(column.restraint.max() * storey / rack.parts.rigidities()[0]),
        "frame": nominal / scale,
        "column": float(critical_factors(column)[0]),
    }
    if traits.group == REGULAR:
        row |= _explained(rack, column)
    if traits.group in IRREGULAR:
        row["frame_sway"] = float(_frame_actions(rack).sway[-1])
        row["column_sway"] = abs(float(respond(column).sway[0, -1]))
        return
    row |= _named("column", _column_actions(rack, column, 0.0))
    if traits.group == LOOSE:
        row |= _named("leaning_column", _column_actions(rack, column, traits.looseness))
    row |= _named("frame", _frame_actions(rack))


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


def _frame_actions(rack: Rack) -> by_level.Actions:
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


def _named(method: str, actions: by_level.Actions) -> dict[str, float]:
    values = float(actions.sway[-1]), *largest_moments(actions)
    return {f"{method}_{action}": value for action, value in zip(ACTIONS, values, strict=True)}
