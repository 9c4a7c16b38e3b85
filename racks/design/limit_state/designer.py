"""A rack checked to the limit-state rules: which combinations are solved, and by which method."""

from collections.abc import Hashable, Iterator, Sequence
from functools import partial
from typing import cast

import numpy as np

from fem.arrays import Floats
from fem.errors import InputError
from fem.model.frame import PINNED
from fem.model.loads import DEFAULT_CASE
from racks.description.rack import Rack
from racks.description.rules_schema import FemRules
from racks.design import formulae
from racks.design.designer import Designer, rules_of
from racks.design.layout import Layout
from racks.design.limit_state.actions import CrossAisleActions
from racks.design.limit_state.checks import Checks
from racks.design.limit_state.combinations import (
    ACCIDENTAL,
    SERVICE,
    Combination,
    DownAislePlan,
    cross_aisle_combinations,
)
from racks.design.limit_state.cross_aisle_frame import CrossAisleFrame
from racks.design.limit_state.cross_aisle_truss import CrossAisleTruss
from racks.design.limit_state.down_aisle_column import DownAisleColumn
from racks.design.limit_state.down_aisle_frame import DownAisleFrame
from racks.design.limit_state.looseness import place_looseness
from racks.design.limit_state.mirroring import with_mirror_image
from racks.design.limit_state.pattern_search import PatternSearch
from racks.design.ratios import CROSS_AISLE, DOWN_AISLE, NotChecked, Ratios
from racks.design.regularity import choose_method
from racks.methods.single_column import beam_weights


class LimitStateDesigner(Designer):
    key = "fem"

    def __init__(self, rack: Rack, method: str, occupancy: str = "any") -> None:
        self.rules = rules = cast(FemRules, rules_of(rack, self.key)).in_units(rack.units)
        looseness = place_looseness(
            rack, rules.looseness_in or ("imperfection" if method == "column" else None)
        )
        method, regular = choose_method(looseness.rack, method)
        super().__init__(rack, Layout(looseness.rack), method, occupancy)
        self.notes += filter(None, [looseness.note])
        sway = self._imperfection(looseness.in_imperfection)
        self.down = (DownAisleFrame if method == "frame" else DownAisleColumn)(self.layout, rules, sway)
        self.cross = self._cross_aisle()
        self.checks = Checks(self.layout, rules, self.cross.braces if self.cross else None)
        self.left_out = list(self._left_out())
        self._plan(regular)
        self.eased = ["base uplift", *(["base moment", "base rotation"] * self.checks.bases.by_axial_load)]

    def scout(self) -> Designer | None:
        if self.method == "column" or self.search:
            return None
        try:
            return LimitStateDesigner(self.rack, "column", self.occupancy)
        except InputError:  # the column does not apply
            return None

    def _imperfection(self, looseness: float) -> float:
        rack, rules = self.rack, self.rules
        if looseness and self.layout.fully_braced:
            looseness = 0.0
            self.notes.append("Every storey is braced, so the imperfection holds no looseness.")
        sway = rules.imperfection
        if sway is None:
            counts = len(rack.bays) + 1, len(rack.levels)
            sway = formulae.sway_imperfection(
                *counts, rules.out_of_plumb, looseness, rules.least_imperfection
            )
            self.derived["looseness"] = looseness
        elif looseness:
            self.notes.append(
                f"The imperfection is taken as given: it must hold the looseness, {looseness:g}."
            )
        self.derived["imperfection"] = self.at_least(sway, rack.sway, "rack.sway")
        if rack.parts.imperfection.lean or rack.parts.imperfection.mode:
            self.notes.append("The file's [imperfection] acts as well as the rules'.")
        return self.derived["imperfection"]

    def _cross_aisle(self) -> CrossAisleFrame | CrossAisleTruss | None:
        cross, rules = self.rack.cross_aisle, self.rules
        if cross is None:
            return None
        sway = rules.cross_imperfection
        if sway is None:
            counts = 2 if cross.entry.back_to_back else 1, len(cross.levels)
            sway = formulae.sway_imperfection(*counts, rules.out_of_plumb, 0.0, rules.least_imperfection)
        self.derived["cross_imperfection"] = sway = self.at_least(sway, cross.sway, "cross_aisle.sway")
        if cross.levels[-1] > cross.entry.first_brace + (cross.gates + 0.25) * cross.entry.gate:
            self.notes.append(
                "The cross-aisle bracing ends well below the top level, which may cost capacity."
            )
        if self.rack.contents.loads:
            self.notes.append("The file's [[loads]] act on the down-aisle frame only.")
        if len(self.layout.upright_data.entries) > 1:
            self.notes.append(
                "The cross-aisle frame has one section throughout, and serves for every upright."
            )
        return (CrossAisleFrame if self.method == "frame" else CrossAisleTruss)(cross, rules, sway)

    def _left_out(self) -> Iterator[NotChecked]:
        for case in self.unused_cases([DEFAULT_CASE, *self.layout.design.cases]):
            yield NotChecked(f"load case {case}", "design.cases gives it no factor")
        cross = self.rack.cross_aisle
        if cross and cross.entry.back_to_back:
            yield NotChecked("row spacers", "the sources give no check")
        if cross and cross.part("base") != PINNED:
            yield NotChecked("cross-aisle base moment", "the sources pin the feet of that frame")

    def _plan(self, regular: bool) -> None:
        plan, bays = DownAislePlan(self.layout.rack, self.rules), len(self.rack.bays)
        cases = self.layout.design.cases
        if plan.symmetric:
            self.mirror = partial(with_mirror_image, bays)
        self.combinations = plan.under() + [
            Combination(way=way, case=case) for case in cases for way in plan.ways
        ]
        self.cross_combinations = cross_aisle_combinations(self.rack, self.rules)
        core = [Combination(state=state, way=way) for state in ("ultimate", SERVICE) for way in plan.ways]
        self.search = None if regular else PatternSearch(self.layout, plan)
        if regular:
            patterns = plan.usual_patterns()
            # The column's beam formulae assume the least restraint; but a lighter top may govern it too.
            if self.method == "frame" or self.rack.splices:
                patterns = list(dict.fromkeys([*patterns, *plan.end_patterns()]))
            self.combinations += [each for pattern in patterns for each in plan.under(pattern)]
            self.combinations += plan.impacts(sorted({0, (bays + 1) // 2, bays}))
            core += [Combination(way=way, empty=patterns[0]) for way in plan.ways_for(patterns[0])]
        elif self.search:
            self.notes.append(self.search.note)
        if self.method == "frame":
            self.core = core + self.cross_combinations[:1]

    def ratios(self, loads: Floats, only: Sequence[Hashable] | None) -> Iterator[Ratios | NotChecked]:
        yield from self.left_out
        down, cross = self.combinations, self.cross_combinations
        if only is not None:
            chosen = [each for each in only if isinstance(each, Combination)]
            down, cross = (
                [each for each in chosen if each.plane == plane] for plane in (DOWN_AISLE, CROSS_AISLE)
            )
            if any(each.state == ACCIDENTAL for each in cross) and Combination() not in down:
                down.append(Combination())
        across = self._across(loads, cross)
        actions = self.down.actions(loads, down)
        if self.search and only is None:
            actions = self.search.widen(
                actions,
                lambda more: self.down.actions(loads, more),
                lambda found: self.checks.ratios(found, across),
            )
        yield from self.checks.ratios(actions, across)

    def _across(self, loads: Floats, combinations: Sequence[Combination]) -> CrossAisleActions | None:
        """The frame carries, at each level, the most that any upright does."""
        if self.cross is None:
            return None
        on_uprights = np.zeros((len(loads) + 1, loads.shape[1]))
        left = loads * self.layout.left_share
        on_uprights[:-1] += left
        on_uprights[1:] += loads - left
        if self.rack.entry.self_weight:
            halves = beam_weights(self.rack) / 2
            on_uprights[:-1] += halves
            on_uprights[1:] += halves
        return self.cross.actions(on_uprights.max(0), combinations)
