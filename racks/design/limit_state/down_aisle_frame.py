"""Down-aisle actions from the full frame."""

from collections.abc import Sequence
from dataclasses import fields, replace
from functools import partial

import numpy as np

import fem
from fem.arrays import Floats, largest
from fem.model.loads import DEFAULT_CASE
from racks.description.rules_schema import FemRules
from racks.design.layout import Layout
from racks.design.limit_state import solving
from racks.design.limit_state.actions import DownAisleActions
from racks.design.limit_state.combinations import SERVICE, Combination, placement_loads
from racks.design.ratios import Ratios
from racks.frames.building import add_file_loads
from racks.frames.uprights import ABSENT

QUANTITIES = [field.name for field in fields(DownAisleActions)][2:]


class DownAisleFrame:
    """The file's own default case, with the rack's weight, is the permanent load."""

    def __init__(self, layout: Layout, rules: FemRules, imperfection: float) -> None:
        self.layout, self.rules, self.imperfection = layout, rules, imperfection
        rack, frame = layout.rack, layout.frame
        self.model = frame.model.copy()
        add_file_loads(self.model, rack.contents, self_weight=rack.entry.self_weight)
        self.permanent = DEFAULT_CASE in self.model.loads.cases
        members = self.model.members
        self.end_nodes = np.append(
            members["first"][layout.beams.members], members["second"][layout.beams.members]
        )
        self.top_nodes = frame.nodes[:, 1:][frame.nodes[:, 1:] != ABSENT]
        below = np.array([splice.below for splice in rack.splices], int)[:, None]
        spliced = frame.splices != ABSENT
        self.splices = frame.splices[spliced], np.broadcast_to(below, spliced.shape)[spliced]

    def actions(self, loads: Floats, combinations: Sequence[Combination]) -> DownAisleActions:
        carried, collapses, rows = [], [], []
        for each, found in solving.solve(
            self.model, combinations, self.imperfection, partial(self._load, loads)
        ):
            if isinstance(found, Ratios):
                collapses.append(found)
            else:
                carried.append(each)
                rows.append(self._read(found, each))
        return DownAisleActions(
            carried, collapses, *(np.array([row[key] for row in rows]) for key in QUANTITIES)
        )

    def _load(self, loads: Floats, model: fem.Model, each: Combination, name: str) -> None:
        rack, rules, frame = self.layout.rack, self.rules, replace(self.layout.frame, model=model)
        variable, permanent = each.factors(rules)
        others = {DEFAULT_CASE: permanent} if self.permanent else {}
        if each.case:
            others[each.case] = self.layout.design.cases[each.case]
        case = f"{name}, variable" if others else name
        on_beams = variable * loads
        if each.empty:
            # The uprights keep their full load, as Crosbie has it, so that the two planes agree.
            empty = np.zeros(loads.shape, bool)
            empty[tuple(zip(*each.empty, strict=True))] = True
            kept = (on_beams * empty)[rack.beams.present] / 2
            model.add_node_load(self.end_nodes, fy=-np.append(kept, kept), case=case)
            on_beams = on_beams * ~empty
        frame.add_beam_loads(on_beams, case=case)
        if each.placed is not None:
            beams = rack.beams.present.sum(0)
            at_levels = np.zeros(len(beams))
            used = np.flatnonzero(beams)
            placed = each.placed if each.placed < 0 else int(np.searchsorted(used, each.placed))
            at_levels[used] = placement_loads(rules, rack.levels[used], placed) / beams[used]
            frame.add_side_loads(each.way * variable * at_levels, case=case)
        if each.struck is not None:
            force = each.way * variable * rules.accidental_down_aisle
            solving.strike(model, frame.segments, each.struck, rules.accidental_height, force, case)
        if others:
            model.add_combination(name, {case: 1.0, **others})

    def _read(self, response: fem.Response, each: Combination) -> dict[str, Floats]:
        layout, frame = self.layout, self.layout.frame
        pieces, beams, feet = layout.pieces.members, layout.beams.members, frame.nodes[:, 0]
        compression = solving.end_compressions(response, pieces)
        unused = np.zeros(len(self.model.members))
        if each.state == SERVICE:
            size, sagging, sag = unused, unused, response.extremes("sag").size
        else:
            size, sagging, sag = response.max_moment, response.extremes("moment").high, unused
        hogging = np.array([-1.0, 1.0])
        return {
            "compression": compression.max(0).clip(0),
            "tension": (-compression.min(0)).clip(0),
            "moment": size[pieces],
            "span_moment": sagging[beams],
            "sag": sag[beams],
            "end_shear": np.abs(response.end_forces[beams][:, [1, 4]]).T.ravel(),
            "end_moment": (response.joint_moments[beams] * hogging).T.ravel(),
            "end_rotation": (response.joint_rotations[beams] * hogging).T.ravel(),
            "base_moment": response.reactions[feet, 2],
            "base_rotation": response.displacements[feet, 2],
            "uplift": solving.uplift(response, feet),
            "splice_moment": response.joint_moments[self.splices],
            "splice_rotation": response.joint_rotations[self.splices],
            "brace_force": -solving.end_compressions(response, frame.braces).mean(0),
            "sway": np.array([largest(response.displacements[np.append(self.top_nodes, self.end_nodes), 0])]),
        }
