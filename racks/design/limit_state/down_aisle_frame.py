"""Down-aisle actions from the full frame."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

import fem
from fem.arrays import Flags, Floats
from fem.series import Responses
from racks.description.rules_schema import FemRules
from racks.design.layout import Layout
from racks.design.limit_state import solving
from racks.design.limit_state.actions import DownAisleActions
from racks.design.limit_state.combinations import SERVICE, Combination, placement_loads
from racks.design.limit_state.looseness import Looseness
from racks.design.limit_state.pallet_places import PalletPlaces
from racks.design.limit_state.solving import DesignFrame, Solved
from racks.design.limit_state.turning_bases import TurningBases
from racks.frames.building import add_file_loads
from racks.frames.uprights import ABSENT

_HOGGING = np.array([-1.0, 1.0])


class DownAisleFrame(DesignFrame[DownAisleActions]):
    """The file's own default case, with the rack's weight, is the permanent load.

    `leans` holds the sway imperfection with tight connectors and with loose.
    """

    sags = True

    def __init__(
        self, layout: Layout, rules: FemRules, looseness: Looseness, leans: dict[bool, float]
    ) -> None:
        rack, frame = layout.rack, layout.frame
        super().__init__(frame.model.copy(), PalletPlaces.down_aisle(rack, rules.searched_beams))
        add_file_loads(self.unloaded, rack.contents, self_weight=rack.entry.self_weight)
        self.layout, self.rules, self.looseness, self.leans = layout, rules, looseness, leans
        self.loose_joints = (
            looseness.loose.unloaded().model.joints if looseness.loose and True in leans else {}
        )
        self.bases = TurningBases(layout)
        members, beams = frame.model.members, layout.beams.members
        self.end_nodes = np.append(members["first"][beams], members["second"][beams])
        self.swaying = np.union1d(frame.nodes[:, 1:][frame.nodes[:, 1:] != ABSENT], self.end_nodes)
        below = np.array([splice.below for splice in rack.splices], int)[:, None]
        spliced = frame.splices != ABSENT
        self.splices = frame.splices[spliced], np.broadcast_to(below, spliced.shape)[spliced]

    def solve(self, loads: Floats, combinations: Sequence[Combination], *, turning: bool = False) -> Solved:
        """If a base of a partly filled rack passes its moment, the analysis is made again to let it turn."""
        elastic = super().solve(loads, combinations)
        if not (turns := self._turns(elastic)).any():
            return elastic
        turned = super().solve(loads, elastic.only(np.flatnonzero(turns)).combinations, turning=True)
        return solving.joined([elastic.only(np.flatnonzero(~turns)), turned])

    def analysed(self, loads: Floats, each: Combination, *, turning: bool = False) -> fem.Model:
        return super().analysed(loads, each, turning=bool(self._turns(super().solve(loads, [each])).any()))

    def _turns(self, elastic: Solved) -> Flags:
        if not (self.bases.may_turn.any() and elastic.combinations):
            return np.zeros(len(elastic.combinations), bool)
        effects = self.unpacked(elastic.effects)
        strength = self.bases.strength(effects["foot_force"][:, self.layout.lowest])
        filled = np.array([each.filling is not None for each in elastic.combinations])
        turns: Flags = filled & (np.abs(effects["base_moment"]) > strength * (1 + 1e-9)).any(1)
        return turns

    def actions_of(self, solved: Solved) -> DownAisleActions:
        if not solved.combinations:
            return DownAisleActions(
                [], solved.collapses, *[np.empty((0, len(self.layout.pieces.members)))] * 15
            )
        effects = self.unpacked(solved.effects)
        foot, head, rotation = effects["foot_force"], effects["head_force"], effects["end_rotation"]
        if self.loose_joints:
            loose = np.array([[each.loose] for each in solved.combinations])
            rotation = rotation - loose * rotation.clip(*self.looseness.play)
        may_turn = np.outer([each.filling is not None for each in solved.combinations], self.bases.may_turn)
        return DownAisleActions(
            solved.combinations,
            solved.collapses,
            compression=np.maximum(foot, head).clip(0),
            tension=-np.minimum(foot, head).clip(None, 0),
            moment=solving.greatest_moment(effects),
            span_moment=effects["span_moment"],
            sag=effects["sag"],
            end_shear=np.abs(effects["end_shear"]),
            end_moment=effects["end_moment"],
            end_rotation=rotation,
            base_moment=np.where(may_turn, np.nan, effects["base_moment"]),
            base_rotation=np.where(may_turn, np.nan, effects["base_rotation"]),
            base_turn=np.where(may_turn, effects["base_rotation"], np.nan),
            uplift=effects["uplift"],
            reactions=solving.reactions(effects),
            splice_moment=effects["splice_moment"],
            splice_rotation=effects["splice_rotation"],
            brace_force=effects["brace_force"],
            sway=np.abs(effects["sway"]).max(1, keepdims=True),
        )

    def _effects(self, found: Responses, combinations: Sequence[Combination]) -> dict[str, Floats]:
        frame, beams, feet = self.layout.frame, self.layout.beams.members, self.layout.frame.nodes[:, 0]
        return solving.upright_effects(found, frame.segments, self.rules.accidental_height) | {
            "span_moment": found.high[:, beams],
            "sag": found.sag[:, beams],
            "end_shear": found.end_forces[:, beams][..., [1, 4]].swapaxes(1, 2),
            "end_moment": (found.joint_moments[:, beams] * _HOGGING).swapaxes(1, 2),
            "end_rotation": (found.joint_rotations[:, beams] * _HOGGING).swapaxes(1, 2),
            "base_shear": found.reactions[:, feet, 0],
            "base_moment": found.reactions[:, feet, 2],
            "base_rotation": found.displacements[:, feet, 2],
            "uplift": solving.uplift(found, frame.model, feet),
            "splice_moment": found.joint_moments[:, *self.splices],
            "splice_rotation": found.joint_rotations[:, *self.splices],
            "brace_force": solving.tension(found, frame.braces),
            "sway": found.displacements[:, self.swaying, 0],
        }

    def closing_share(self, each: Combination) -> float:
        layout, play = self.layout, self.looseness.play[1].reshape(2, -1).max(0)
        load = each.kind.variable * self._scale * self._loads[layout.bay, layout.level]
        turn = load * layout.span**2 / (24 * layout.rack.parts.rigidities()[layout.beam_data.parts])
        loose = (play > 0) & (turn > 0) & each.loose
        return min(float(np.mean(play[loose] / turn[loose])), 1.0) if loose.any() else 0.0

    def _lean(self, each: Combination) -> float:
        return each.way * self.leans[each.loose]

    def _variant(self, loose: bool, turning: bool) -> fem.Model:
        model = self._model.copy()
        if loose:
            model.joints.update(self.loose_joints)
        if turning:
            self.bases.let_turn(model)
        return model

    def _side_loads(self, each: Combination) -> dict[int, float]:
        variable, found = each.kind.variable, {}
        if each.placed is not None:
            found[self._column(("placement", each.placed))] = each.way * variable
        if each.struck is not None:
            found[self._column(("impact", each.struck))] = each.way * variable
        if each.empty:
            found[self._column(("pattern", each.empty))] = self._scale * variable
            found[self._column(solving.ALL_PALLETS)] = 0.0
        if each.case:
            factor = 1.0 if each.state == SERVICE else self.layout.design.cases[each.case]
            found[self._model.loads.cases.index(each.case)] = factor
        return found

    def _add_case(self, key: tuple[str, Hashable], case: str) -> None:
        rack, rules, model = self.layout.rack, self.rules, self._model
        frame, present = replace(self.layout.frame, model=model), rack.beams.present
        kind: str = key[0]
        which: Any = key[1]
        if kind == "placement":
            beams = present.sum(0)
            at_levels, used = np.zeros(len(beams)), np.flatnonzero(beams)
            placed = which if which < 0 else int(np.searchsorted(used, which))
            at_levels[used] = placement_loads(rules, rack.levels[used], placed) / beams[used]
            frame.add_side_loads(at_levels, case=case)
        elif kind == "impact":
            solving.strike(
                model, frame.segments, which, rules.accidental_height, rules.accidental_down_aisle, case
            )
        elif kind == "pattern":
            # The uprights keep their full load, as Crosbie has it, so that the two planes agree.
            empty = np.zeros(present.shape, bool)
            empty[tuple(zip(*which, strict=True))] = True
            kept = (self._loads * empty)[present] / 2
            model.add_node_load(self.end_nodes, fy=-np.append(kept, kept), case=case)
            frame.add_beam_loads(self._loads * ~empty, case=case)
        elif which is None:
            frame.add_beam_loads(self._loads, case=case)
        else:
            self._add_pallets(which, case)

    def _add_pallets(self, place: int, case: str) -> None:
        rack, beams = self.layout.rack, self.layout.frame.beams
        bay, level, pallet = np.nonzero(self.places.number == place)
        layouts = rack.beams.pallets[bay, level]
        for layout in set(layouts.tolist()):
            here, positions = layouts == layout, np.sort(rack.beams.pallet_positions[layout])
            on = bay[here], level[here]
            load, span = self._loads[on], self.layout.frame.spans(*on)
            if len(positions):
                at = span * positions[pallet[here]]
                self._model.add_point_load(beams[on], at=at, fy=-load / len(positions), case=case)
            else:
                self._model.add_line_load(beams[on], wy=-load / span, case=case)
