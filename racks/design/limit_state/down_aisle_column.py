"""Down-aisle actions from the single column, as in the Pallet program (Beale & Godley 2002).

A second-order sway analysis of one column, plus a linear no-sway analysis of each upright (eqs. 11 to 13),
for all combinations at once. The beams' span moments and deflections are eqs. 17 to 19.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fem.arrays import Floats
from racks.description.rules_schema import FemRules
from racks.design import formulae
from racks.design.layout import Layout
from racks.design.limit_state.actions import DownAisleActions
from racks.design.limit_state.combinations import Combination, placement_loads
from racks.design.limit_state.no_sway import NoSway
from racks.design.ratios import collapse
from racks.methods.column import Column, critical_factors, respond
from racks.methods.single_column import beam_weights, column_of


class _Loads(NamedTuple):
    """What does not change with the beam load. Each array has one row a combination."""

    column: Column
    variable: Floats
    permanent: Floats
    lean: Floats
    loaded: Floats
    impact: Floats


class DownAisleColumn:
    def __init__(self, layout: Layout, rules: FemRules, imperfection: float) -> None:
        self.layout, self.rules, self.imperfection = layout, rules, imperfection
        rack, segments = layout.rack, layout.frame.segments
        self.column = column = column_of(replace(rack, cross_aisle=None).with_loads(0.0))
        self.share = len(rack.bays) / (len(rack.bays) + 1)
        self.no_sway = NoSway(layout, column, self.share, rules.accidental_height)
        self.weights = beam_weights(rack)
        self.own_weight = layout.weights(layout.upright_data) * (segments.top - segments.bottom)
        tops = np.cumsum(column.length[0])
        link = np.searchsorted(tops, (segments.bottom + segments.top) / 2)
        self.link, self.framed = np.minimum(link, len(tops) - 1), link < len(tops)

        parts = rack.parts
        self.rigidity = parts.rigidities()[layout.beam_data.parts]
        connector = parts.stiffnesses()[layout.connector_data.parts].reshape(2, -1).min(0)
        upright = parts.rigidities()[layout.upright_data.parts[layout.end_pieces[: len(connector)]]]
        stiffness = formulae.effective_stiffness(connector, self.no_sway.storeys.max(), upright)
        self.fixity = formulae.fixity(self.rigidity, stiffness, layout.span)
        self._prepared: dict[tuple[Combination, ...], _Loads] = {}

    def _prepare(self, combinations: tuple[Combination, ...]) -> _Loads:
        rack, rules, count = self.layout.rack, self.rules, len(combinations)
        variable, permanent = np.array(
            [(each.kind.variable, each.kind.permanent) for each in combinations]
        ).T[..., None]
        way = np.array([[each.way] for each in combinations])
        loaded, impact = np.ones((count, *rack.beams.load.shape)), np.zeros((count, len(rack.bays) + 1))
        placed = {
            at: placement_loads(rules, rack.levels, at) for at in {each.placed for each in combinations}
        }
        for row, each in enumerate(combinations):
            for position in each.empty:
                loaded[row][position] = 0.0
            if each.struck is not None:
                impact[row, each.struck] = each.way * variable[row, 0] * rules.accidental_down_aisle
        side = way * variable * np.array([placed[each.placed] for each in combinations])
        shear = (
            _from_top(side)[:, self.no_sway.storey] + impact.sum(1, keepdims=True) * self.no_sway.impact_shear
        )
        repeated = {key: np.repeat(values, count, axis=0) for key, values in vars(self.column).items()}
        column = Column(**repeated | {"shear": shear / len(rack.bays)})
        return _Loads(column, variable, permanent, way * self.imperfection, loaded, impact)

    def actions(self, loads: Floats, combinations: Sequence[Combination]) -> DownAisleActions:
        key = tuple(combinations)
        given = self._prepared.get(key) or self._prepared.setdefault(key, self._prepare(key))
        pallets = _from_top(loads.max(0))[self.no_sway.storey]
        compression = given.variable * pallets + given.permanent * self.column.compression
        column = replace(
            given.column, compression=compression, shear=given.column.shear + given.lean * compression
        )
        swayed = respond(column)
        collapses, carried = [], swayed.stable
        if not carried.all():
            for each, factor, stable in zip(key, critical_factors(column).tolist(), carried, strict=True):
                if not stable:
                    reason = f"the load is above the critical load: its critical factor is {factor:.6g}"
                    collapses.append(collapse(each, factor, reason))
        level = self.column.level[0]
        arrays = self._superposed(
            loads,
            given,
            swayed.foot_moment,
            swayed.head_moment,
            (column.restraint * swayed.rotation)[:, level],
        )
        arrays["sway"] = np.abs(swayed.sway[:, -1:])
        if collapses:
            key = tuple(each for each, stable in zip(key, carried, strict=True) if stable)
            arrays = {name: values[carried] for name, values in arrays.items()}
        return DownAisleActions(key, collapses, reactions=None, **arrays)

    def _superposed(
        self, loads: Floats, given: _Loads, foot: Floats, head: Floats, restraint: Floats
    ) -> dict[str, Floats]:
        layout, count, no_sway = self.layout, len(foot), self.no_sway
        full = given.variable[..., None] * loads + given.permanent[..., None] * self.weights
        total = full - (1 - given.loaded) * given.variable[..., None] * loads
        left, right, at_foot, at_head, struck = no_sway.moments(total, given.impact)
        from_sway = (restraint / 2)[:, None] * no_sway.clear_share
        left, right = left + from_sway, right - from_sway
        at_foot, at_head = at_foot + self.share * foot[:, None], at_head - self.share * head[:, None]
        link, along = no_sway.struck_link
        struck = struck + self.share * (foot[:, link] * (1 - along) - head[:, link] * along)[:, None]
        size = np.maximum(np.abs(at_foot), np.abs(at_head))
        size[..., link] = np.maximum(size[..., link], np.abs(struck))

        couple = ((left - right) / no_sway.clear).reshape(count, -1)
        total, full = total.reshape(count, -1), full.reshape(count, -1)
        on_pieces = given.permanent * self.own_weight
        beams = len(layout.span)
        on_pieces[:, layout.end_pieces[:beams]] += full / 2 + couple
        on_pieces[:, layout.end_pieces[beams:]] += full / 2 - couple
        axial = layout.carried(on_pieces)
        splices = at_foot[..., no_sway.spliced].transpose(0, 2, 1).reshape(count, -1)
        ends = np.hstack([left.reshape(count, -1), right.reshape(count, -1)])
        # Linear joints are checked on their moments, so their rotations are not needed.
        return {
            "compression": np.maximum(axial, 0.0),
            "tension": np.maximum(-axial, 0.0),
            "moment": size[:, layout.frame.segments.upright, self.link] * self.framed,
            "span_moment": formulae.span_moment(total, layout.span, layout.shapes, self.fixity),
            "sag": formulae.span_deflection(total, layout.span, self.rigidity, layout.shapes, self.fixity),
            "end_shear": np.abs(np.hstack([total / 2 + couple, total / 2 - couple])),
            "end_moment": ends,
            "end_rotation": ends,
            "base_moment": at_foot[..., 0],
            "base_rotation": at_foot[..., 0],
            "uplift": -axial[:, layout.lowest],
            "splice_moment": splices,
            "splice_rotation": splices,
            "brace_force": np.empty((count, 0)),
        }


def _from_top(at_levels: Floats) -> Floats:
    return np.cumsum(at_levels[..., ::-1], axis=-1)[..., ::-1]
