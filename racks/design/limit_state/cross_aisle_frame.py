"""Cross-aisle actions from the full frame."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

import fem
from fem.arrays import Floats
from fem.errors import InputError
from fem.series import Responses
from racks.description.cross_aisle import CrossAisle
from racks.description.rules_schema import FemRules
from racks.design.cross_aisle import weakest_frame
from racks.design.layout import Layout
from racks.design.limit_state import solving
from racks.design.limit_state.actions import CrossAisleActions
from racks.design.limit_state.braces import Braces, braces_of
from racks.design.limit_state.combinations import MID_GATE, ULTIMATE, Combination, placement_load
from racks.design.limit_state.pallet_places import PalletPlaces
from racks.design.limit_state.solving import DesignFrame, Solved
from racks.design.ratios import CROSS_AISLE
from racks.frames.building import add_file_loads


def mid_gate_moment(described: CrossAisle, rules: FemRules) -> float:
    """Unfactored: the placement load half-way between two bracing points, as Q·l/8 (section 6.4.3)."""
    return rules.placement_load * described.entry.gate / 8


class CrossAisleFrame(DesignFrame[CrossAisleActions]):
    """Its loads are (levels,), and act on each upright of a row that is loaded there.

    `beam_weights` (uprights, levels), with any loads of the file, stay: the most that any upright has in a
    full rack, and the least in any other.
    """

    def __init__(self, layout: Layout, rules: FemRules, imperfection: float, beam_weights: Floats) -> None:
        rack = layout.rack
        assert rack.cross_aisle
        self.described, self.rules, self.imperfection = rack.cross_aisle, rules, imperfection
        self.frame = frame = weakest_frame(layout)
        super().__init__(frame.model, PalletPlaces.cross_aisle(rack, len(frame.nodes) // 2))
        add_file_loads(frame.model, None, self_weight=self.described.entry.self_weight)
        members = frame.braces
        sections = np.full(len(members), self.described.part("brace"))
        self.braces: Braces = braces_of(
            frame.model, members, sections, CROSS_AISLE, damage=self.described.damage
        )
        self.beam_weights = np.stack([beam_weights.max(0), beam_weights.min(0)])
        plain = CROSS_AISLE, ULTIMATE, True, "none"
        self.leaning = next(
            kind
            for kind in rules.load_combinations
            if (kind.plane, kind.state, kind.imperfection, kind.side_load) == plain
        )
        by_storey = np.argsort(frame.segments.storey, kind="stable")
        self._storeys, starts = np.unique(frame.segments.storey[by_storey], return_index=True)
        self._by_storey = by_storey, starts

    @property
    def has_weight(self) -> bool:
        return super().has_weight or bool(self.beam_weights.any())

    def solve(self, loads: Floats, combinations: Sequence[Combination], *, turning: bool = False) -> Solved:
        """A placement within a gate is the leaning frame scaled down, with a moment added (section 6.4.9)."""
        stands_for: dict[Hashable, list[Combination]] = {}
        for each in combinations:
            analysed = each._replace(kind=self.leaning, placed=None) if each.placed == MID_GATE else each
            stands_for.setdefault(analysed, []).append(each)
        found = super().solve(loads, list(stands_for))  # type: ignore[arg-type]
        rows = [(at, each) for at, one in enumerate(found.combinations) for each in stands_for[one]]
        shares = [each.kind.variable / found.combinations[at].kind.variable for at, each in rows]
        return Solved(
            [each for _, each in rows],
            found.effects[[at for at, _ in rows]] * np.reshape(shares, (-1, 1)),
            [
                block._replace(rows=[(each,)])
                for block in found.collapses
                for each in stands_for[block.rows[0][0]]
            ],
        )

    def analysed(self, loads: Floats, each: Combination, *, turning: bool = False) -> fem.Model:
        if each.placed == MID_GATE:
            raise InputError(f"{each} adds a moment by formula to {self.leaning.name}; ask for that")
        return super().analysed(loads, each)

    def actions_of(self, solved: Solved) -> CrossAisleActions:
        combinations = solved.combinations
        if not combinations:
            return CrossAisleActions([], solved.collapses, *[np.empty((0, 0))] * 6)
        effects = self.unpacked(solved.effects)
        compression = np.maximum(effects["foot_force"], effects["head_force"])
        variable, uneven, mid_gate = np.array(
            [
                (
                    each.kind.variable,
                    bool(each.way or each.filling or self.described.damage),
                    each.placed == MID_GATE,
                )
                for each in combinations
            ]
        ).T[..., None]
        full = variable * _from_top(self._scale * self._loads + self.beam_weights[0])
        plumb = effects["plumb"].reshape(len(full), -1, full.shape[1]).max(1)
        moment = self._in_storeys(solving.greatest_moment(effects))
        moment[:, :-1] += mid_gate * variable * mid_gate_moment(self.described, self.rules)
        return CrossAisleActions(
            combinations,
            solved.collapses,
            overturning=(self._in_storeys(compression) - plumb).clip(0) * uneven,
            foot_overturning=(-effects["uplift"].min(1, keepdims=True) - plumb[:, :1]).clip(0) * uneven,
            moment=moment,
            upright_force=compression.max(1, keepdims=True),
            uplift=effects["uplift"].max(1, keepdims=True),
            reactions=solving.reactions(effects),
            brace_force=effects["brace_force"],
            sway=np.abs(effects["sway"]).max(1, keepdims=True),
            loaded=np.divide(plumb, full, out=np.ones(full.shape), where=full > 0),
            base_moment=np.abs(effects["base_moment"]).max(1, keepdims=True),
            tension=self._in_storeys(-np.minimum(effects["foot_force"], effects["head_force"])),
            spacer_force=effects["spacer_force"],
            spacer_moment=np.maximum(*np.abs(np.hsplit(effects["spacer_moment"], 2))),
        )

    def _in_storeys(self, on_pieces: Floats) -> Floats:
        """(rows, levels + 1): the greatest in each storey, and above the top level."""
        (order, starts), found = self._by_storey, np.zeros((len(on_pieces), len(self._loads) + 1))
        found[:, self._storeys] = np.maximum.reduceat(on_pieces[:, order], starts, axis=1)
        return found

    def _effects(self, found: Responses, combinations: Sequence[Combination]) -> dict[str, Floats]:
        frame, number = self.frame, self.places.number[..., 0]
        loaded = self.places.loaded([each.filling for each in combinations])[:, number]
        variable = np.reshape([each.kind.variable for each in combinations], (-1, 1, 1))
        return solving.upright_effects(found, frame.segments, self.rules.accidental_height) | {
            "plumb": variable * _from_top(loaded * self._scale * self._loads + self.beam_weights[0]),
            "uplift": solving.uplift(found, frame.model, frame.nodes[:, 0]),
            "base_shear": found.reactions[:, frame.nodes[:, 0], 0],
            "base_moment": found.reactions[:, frame.nodes[:, 0], 2],
            "brace_force": solving.tension(found, self.braces.places.members),
            "spacer_force": solving.tension(found, frame.spacers),
            "spacer_moment": found.end_forces[:, frame.spacers][..., [2, 5]].swapaxes(1, 2),
            "sway": found.displacements[:, frame.nodes[:, 1:], 0],
        }

    def _lean(self, each: Combination) -> float:
        return each.way * self.imperfection

    def _side_loads(self, each: Combination) -> dict[int, float]:
        found = {}
        if self.beam_weights.any():
            found[self._column(("beams", int(not each.full)))] = each.permanent
        if each.placed is not None:
            found[self._column(("placement", (each.placed, each.way)))] = each.kind.variable
        if each.struck is not None:
            found[self._column(("impact", each.struck))] = each.way * each.kind.variable
        return found

    def _add_case(self, key: tuple[str, Hashable], case: str) -> None:
        rules, model, nodes = self.rules, self._model, self.frame.nodes[:, 1:]
        kind: str = key[0]
        which: Any = key[1]
        if kind == "placement":
            level, way = which
            force = way * placement_load(rules, self.described.levels[level])
            model.add_node_load(nodes[0 if way > 0 else -1, level], fx=force, case=case)
        elif kind == "impact":
            force = rules.accidental_cross_aisle
            solving.strike(model, self.frame.segments, which, rules.accidental_height, force, case)
        elif kind == "beams" or which is None:
            model.add_node_load(
                nodes, fy=-(self.beam_weights[which] if kind == "beams" else self._loads), case=case
            )
        else:
            row, level = self.places.bay[which], self.places.level[which]
            model.add_node_load(nodes[2 * row : 2 * row + 2, level], fy=-self._loads[level], case=case)


def _from_top(at_levels: Floats) -> Floats:
    """(..., levels + 1): what each storey carries, and nothing above the top level."""
    carried = np.zeros((*at_levels.shape[:-1], at_levels.shape[-1] + 1))
    carried[..., :-1] = np.cumsum(at_levels[..., ::-1], axis=-1)[..., ::-1]
    return carried
