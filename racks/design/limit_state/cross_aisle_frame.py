"""Cross-aisle actions from the full frame."""

from collections.abc import Sequence
from functools import partial

import numpy as np

import fem
from fem.arrays import Floats, largest
from fem.model.loads import DEFAULT_CASE
from racks.description.cross_aisle import CrossAisle
from racks.description.rules_schema import FemRules
from racks.design.limit_state import solving
from racks.design.limit_state.actions import CrossAisleActions
from racks.design.limit_state.braces import Braces, braces_of
from racks.design.limit_state.combinations import MID_GATE, SERVICE, Combination, placement_load
from racks.design.ratios import CROSS_AISLE, Ratios
from racks.frames.building import add_file_loads


def mid_gate_moment(described: CrossAisle, rules: FemRules) -> float:
    """Unfactored: the placement load half-way between two bracing points, as Q·l/8 (section 6.4.3)."""
    return rules.placement_load * described.entry.gate / 8


def _analysed_as(each: Combination) -> Combination:
    """Case 4 is case 2 scaled down, with a moment added (section 6.4.9)."""
    return each._replace(placed=None) if each.placed == MID_GATE else each


class CrossAisleFrame:
    def __init__(self, described: CrossAisle, rules: FemRules, imperfection: float) -> None:
        self.described, self.rules, self.imperfection = described, rules, imperfection
        self.frame = frame = described.unloaded()
        add_file_loads(frame.model, None, self_weight=described.entry.self_weight)
        members = np.append(frame.diagonals, frame.horizontals)
        sections = np.full(len(members), described.part("brace"))
        self.braces: Braces = braces_of(frame.model, members, sections, CROSS_AISLE)

    def actions(self, loads: Floats, combinations: Sequence[Combination]) -> CrossAisleActions:
        """`loads` (levels,) act on each upright."""
        carried, collapses, rows = [], [], []
        distinct = list(dict.fromkeys(map(_analysed_as, combinations)))
        solved = dict(
            solving.solve(self.frame.model, distinct, self.imperfection, partial(self._load, loads))
        )
        for each in combinations:
            if isinstance(found := solved[_analysed_as(each)], Ratios):
                collapses.append(found._replace(rows=[(each,)]))
            else:
                carried.append(each)
                rows.append(self._read(found, _analysed_as(each), loads))
                if each.placed == MID_GATE:
                    rows[-1] = [self.rules.combination_factor * values for values in rows[-1]]
                    rows[-1][1][:-1] += each.factors(self.rules)[0] * mid_gate_moment(
                        self.described, self.rules
                    )
        return CrossAisleActions(
            carried, collapses, *(np.array([row[at] for row in rows]) for at in range(6))
        )

    def _load(self, loads: Floats, model: fem.Model, each: Combination, name: str) -> None:
        rules, frame, weighs = self.rules, self.frame, self.described.entry.self_weight
        variable, permanent = each.factors(rules)
        case = f"{name}, variable" if weighs else name
        model.add_node_load(frame.nodes[:, 1:], fy=-variable * loads, case=case)
        if each.placed is not None:
            force = each.way * variable * placement_load(rules, self.described.levels[each.placed])
            model.add_node_load(frame.nodes[0 if each.way > 0 else -1, each.placed + 1], fx=force, case=case)
        if each.struck is not None:
            force = each.way * variable * rules.accidental_cross_aisle
            solving.strike(model, frame.segments, each.struck, rules.accidental_height, force, case)
        if weighs:
            model.add_combination(name, {case: 1.0, DEFAULT_CASE: permanent})

    def _read(self, response: fem.Response, each: Combination, loads: Floats) -> list[Floats]:
        """The arrays of `CrossAisleActions`, in their order."""
        frame, segments = self.frame, self.frame.segments
        variable, _ = each.factors(self.rules)
        compression = solving.end_compressions(response, segments.member).max(0)
        overturning, moment = np.zeros((2, len(loads) + 1))
        if each.state != SERVICE:
            plumb = variable * np.append(np.cumsum(loads[::-1])[::-1], 0.0)
            np.maximum.at(
                overturning, segments.storey, (compression - plumb[segments.storey]) * abs(each.way)
            )
            np.maximum.at(moment, segments.storey, response.max_moment[segments.member])
        return [
            overturning,
            moment,
            compression.max(keepdims=True),
            solving.uplift(response, frame.nodes[:, 0]).max(keepdims=True),
            -solving.end_compressions(response, self.braces.places.members).mean(0),
            np.array([largest(response.displacements[frame.nodes[:, 1:], 0])]),
        ]
