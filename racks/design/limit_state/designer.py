"""A rack checked to the limit-state rules: which combinations are solved, and by which method."""

from collections.abc import Hashable, Iterator, Sequence
from copy import copy
from functools import cached_property, partial
from typing import Any, cast

import numpy as np

import fem
from fem.arrays import Floats
from fem.errors import InputError
from fem.model import DEFAULT_CASE
from racks.description.rack import Rack
from racks.description.rules_schema import FemRules
from racks.design import formulae
from racks.design.bracing import BRACED_DRIFT
from racks.design.cross_aisle import file_weights
from racks.design.designer import Designer, rules_of
from racks.design.layout import Layout
from racks.design.limit_state.actions import CrossAisleActions, DownAisleActions
from racks.design.limit_state.checks import Checks
from racks.design.limit_state.combinations import (
    SERVICE,
    ULTIMATE,
    Combination,
    cross_aisle_combinations,
    down_aisle_combinations,
    is_symmetric,
    with_mirror_image,
)
from racks.design.limit_state.cross_aisle_frame import CrossAisleFrame
from racks.design.limit_state.cross_aisle_truss import CrossAisleTruss
from racks.design.limit_state.down_aisle_column import DownAisleColumn
from racks.design.limit_state.down_aisle_frame import DownAisleFrame
from racks.design.limit_state.filling_search import FillingSearch, QuickSearch
from racks.design.limit_state.floor import TENSION, TOGETHER
from racks.design.limit_state.looseness import Looseness, looseness_of
from racks.design.limit_state.patterns import Patterns
from racks.design.limit_state.seismic.earthquake import Earthquake
from racks.design.limit_state.seismic.stocks import MAIN, Shaking
from racks.design.limit_state.solving import DesignFrame
from racks.design.limit_state.trials import Trials
from racks.design.ratios import CROSS_AISLE, DOWN_AISLE, Evaluation, NotChecked, Ratios
from racks.design.regularity import choose_method
from racks.methods.single_column import beam_weights

MOST_STRUCK = 16
"""In a longer rack the impact strikes the end uprights, one of each kind, and the most heavily loaded."""
LIGHT_LOADS = (0.5, 0.25, 0.1)
"""The shares of a capacity at which a full rack's bases are checked again."""


class LimitStateDesigner(Designer):
    """`combinations` and `cross_combinations` are solved under every load; a search adds more."""

    key = "fem"
    sees_damage = True
    formulae: type[Checks] = Checks
    scouting = False

    def __init__(self, rack: Rack, method: str, occupancy: str = "any") -> None:
        self.rules = rules = self._rules(rack)
        looseness = looseness_of(rack)
        in_joints = looseness.loose if rules.looseness_in == "joint" else None
        if method == "auto" and occupancy == "any":
            method = "frame"
        method, self.regular = choose_method(in_joints or looseness.tight, method)
        super().__init__(rack, Layout(looseness.tight), method, occupancy if method == "frame" else "rules")
        if self.occupancy != occupancy:
            self.notes.append("The single column tries only the rules' patterns, and not every filling.")
            if looseness.loose and not rules.looseness_in:
                self.notes.append(
                    "The single column takes looseness as a lean only. The default check has it in the "
                    "joints too, and may allow far less."
                )
        leans = self._imperfections(looseness)
        self.down: DownAisleFrame | DownAisleColumn = (
            DownAisleFrame(self.layout, rules, looseness, leans)
            if method == "frame"
            else DownAisleColumn(self.layout, rules, leans[False])
        )
        self.cross = self._cross_aisle()
        self.checks = self.formulae(self.layout, rules, self.cross.braces if self.cross else None)
        self.tested = self.checks.uprights.tested
        self.left_out = list(self._left_out())
        self.notes += self._loads_omitted()
        self._plan(list(leans))
        self._shaken_occupancy = occupancy
        if self.core is not None and rack.contents.seismic:
            self.core = [*self.core, *MAIN]
        self.eased = [
            "base uplift",
            TENSION,
            TOGETHER,
            *(["base moment", "base rotation"] * self.checks.bases.by_axial_load),
        ]

    def _rules(self, rack: Rack) -> FemRules:
        return cast(FemRules, rules_of(rack, self.key)).in_units(rack.units)

    def _lean(self, uprights: int, looseness: float) -> float:
        """The sway imperfection of so many uprights or frames, which holds this looseness."""
        rules, levels = self.rules, self.layout.levels
        return formulae.sway_imperfection(
            uprights, levels, rules.out_of_plumb, looseness, rules.least_imperfection
        )

    def scout(self) -> Designer | None:
        if self.occupancy == "any":
            scout = copy(self)
            scout.scouting, scout.stability = True, self.stability
            scout.others = [cast(Designer, other.scout()) for other in self.others]
            scout.sound = self.sound and self.sound.scout()
            return scout
        if self.method == "column" or not self.regular:
            return None
        try:
            return type(self)(self.rack, "column", self.occupancy)
        except InputError:  # the column does not apply
            return None

    def cautions(self, loads: Floats) -> Iterator[str]:
        if not self.checks.bases.by_axial_load:
            return
        full = [each for each in self.combinations if each.full and each.way]
        for share in LIGHT_LOADS:
            if (
                Evaluation(self.ratios(share * loads, full), self.layout.design.skip).peaks.get(
                    "base moment", 0
                )
                > 1
            ):
                yield (
                    f"Lighter is not always safer: full of pallets at {share:.0%} of the capacity, the rack "
                    "fails base moment, since its bases owe their resistance to their load."
                )
                return

    def _imperfections(self, looseness: Looseness) -> dict[bool, float]:
        """The lean of the frame with tight connectors, of that with loose ones, or of both."""
        rack, rules = self.layout.rack, self.rules
        where = rules.looseness_in or ("both" if self.occupancy == "any" else "imperfection")
        held = {False: looseness.greatest} if where != "joint" or not looseness.loose else {}
        if where != "imperfection" and looseness.loose:
            held[True] = looseness.left_over
            self.notes.append(
                f"Connector looseness (up to {looseness.greatest:g}) is modelled in the joints"
                + (", and apart from that in the imperfection. The worse counts." if False in held else ".")
            )
        elif not looseness.given:
            self.notes.append("No connector looseness is given, so the imperfection holds none.")
        if any(held.values()) and len(rack.braces):
            if self.layout.fully_braced:
                held = dict.fromkeys(held, 0.0)
                self.notes.append(
                    "Every storey is stiffly braced both ways, so the imperfection holds no looseness."
                )
            else:
                self.notes.append(
                    f"The bracing does not cut the drift of every storey to {BRACED_DRIFT:.0%} both ways, "
                    "so the imperfection is that of an unbraced rack."
                )
        leans = {
            loose: rules.imperfection
            if rules.imperfection is not None
            else self._lean(self.layout.uprights, each)
            for loose, each in held.items()
        }
        greatest = max(held.values())
        if rules.imperfection is None:
            self.derived["looseness"] = greatest
        elif greatest:
            self.notes.append(
                f"The imperfection is taken as given: it must hold the looseness, {greatest:g}."
            )
        self.derived["imperfection"] = self.at_least(max(leans.values()), rack.sway, "rack.sway")
        leans = {loose: max(lean, abs(rack.sway)) for loose, lean in leans.items()}
        if len(leans) > 1:
            self.derived["loose_imperfection"] = leans[True]
        if rack.parts.imperfection.lean or rack.parts.imperfection.mode:
            self.notes.append("The file's [imperfection] acts as well as the rules'.")
        return leans

    def _cross_aisle(self) -> CrossAisleFrame | CrossAisleTruss | None:
        cross, rules = self.rack.cross_aisle, self.rules
        if cross is None:
            return None
        sway = rules.cross_imperfection
        if sway is None:
            sway = self._lean(2 if cross.entry.back_to_back else 1, 0.0)
        self.derived["cross_imperfection"] = sway = self.at_least(sway, cross.sway, "cross_aisle.sway")
        if cross.levels[-1] > cross.entry.first_brace + (cross.gates + 0.25) * cross.entry.gate:
            self.notes.append(
                "The cross-aisle bracing ends well below the top level, which may cost capacity."
            )
        if self.rack.contents.loads:
            self.notes.append("Of the file's [[loads]], the cross-aisle frame takes only the weights.")
        if len(self.layout.upright_data.entries) > 1 and self.method == "frame":
            self.notes.append(
                "The cross-aisle frame has the weakest upright at each height, under the most load."
            )
        weights = _on_uprights(beam_weights(self.rack), 0.5) + file_weights(self.layout, DEFAULT_CASE)
        weights = weights[self.layout.frames]
        if cases := self.layout.design.cases.items():
            # They act one at a time, and only where they add to the load: none may hold a foot down.
            most = np.max([factor * file_weights(self.layout, case) for case, factor in cases], axis=0)
            weights = np.vstack(
                [weights, weights + most[self.layout.frames].clip(0) / rules.dead_load_factor]
            )
        if self.method == "frame":
            return CrossAisleFrame(self.layout, rules, sway, weights)
        return CrossAisleTruss(cross, rules, sway, weights)

    def _left_out(self) -> Iterator[NotChecked]:
        taken = any(kind.side_load == "cases" for kind in self.rules.load_combinations)
        for case in self.unused_cases([DEFAULT_CASE, *(self.layout.design.cases if taken else ())]):
            reason = "design.cases gives it no factor" if taken else "no combination takes design.cases"
            yield NotChecked(f"load case {case}", reason)

    def _loads_omitted(self) -> Iterator[str]:
        """A table of combinations may leave out a load for which the rules still list a size."""
        rules, rows = self.rules, {(row.plane, row.side_load) for row in self.rules.load_combinations}
        placed = rules.placement_load or rules.placement_load_high
        impacts = {DOWN_AISLE: rules.accidental_down_aisle, CROSS_AISLE: rules.accidental_cross_aisle}
        omitted = [
            f"{plane.replace('_', '-')} {load}"
            for plane, impact in impacts.items()
            for load, size in (("placement", placed), ("impact", not rules.protected and impact))
            if size and (plane, load) not in rows and (self.cross or plane == DOWN_AISLE)
        ]
        if omitted:
            yield f"The rules' combinations leave out these loads: {'; '.join(omitted)}."

    def _plan(self, models: list[bool]) -> None:
        rack, rules = self.layout.rack, self.rules
        if symmetric := is_symmetric(rack):
            self.mirror = partial(with_mirror_image, len(rack.bays))
        self.patterns = Patterns(self.layout, rules, symmetric, models[0])
        self.cross_combinations = list(cross_aisle_combinations(rack, rules))
        if self.occupancy == "any":
            full = list(down_aisle_combinations(rack, rules, (1,) if symmetric else (1, -1), self._struck()))
            self.combinations = [each._replace(loose=loose) for loose in models for each in full]
            if (period := cast(DownAisleFrame, self.down).places.period) < len(rack.bays):
                self.notes.append(
                    f"The fillings that were tried repeat every {period} bays; "
                    "design.fem.searched_beams widens that."
                )
        elif self.regular:
            self.combinations = self.patterns.of_regular_rack()
        else:
            self.combinations = self.patterns.under(())
            self.notes.append(self.patterns.note)
        self.plumb = next(each for each in self.combinations if each.state == ULTIMATE and not each.way)
        if self.occupancy == "any":
            # Loose connectors under a factored load are slow to solve, and seldom govern a full rack.
            leaning = (each for each in self.combinations if each.way and each.struck is None)
            self.core = [each for each in leaning if each.loose == models[0] or each.state == SERVICE]
            self.core += [each for each in self.cross_combinations if each.struck is not None]
        elif self.method == "frame":
            first = next((each.empty for each in self.combinations if each.empty), ())
            plain = (each for each in self.combinations if each.way and each.kind.side_load == "none")
            self.core = [each for each in plain if each.empty in ((), first)]

    def _struck(self) -> list[int]:
        weight = self.rack.beams.on_uprights.sum(1)
        braced, uprights = self.rack.braces.bay, self.rack.uprights
        weight[np.append(braced, braced + 1)] *= 2
        spliced = (each.uprights for each in self.rack.splices)
        kinds = np.column_stack([uprights.section, uprights.base, uprights.anchor, *spliced])
        heaviest = np.argsort(-weight, kind="stable")
        weight[heaviest[np.unique(kinds[heaviest], axis=0, return_index=True)[1]]] = np.inf
        weight[[0, 1, -2, -1]] = np.inf
        weight[[entry.upright - 1 for entry in self.rack.contents.damage if entry.upright]] = np.inf
        return sorted(np.argsort(-weight, kind="stable")[: max(MOST_STRUCK, np.isinf(weight).sum())].tolist())

    def ratios(self, loads: Floats, only: Sequence[Hashable] | None) -> Iterator[Ratios | NotChecked]:
        yield from self.left_out
        self.prepare(loads)
        down, cross = self.combinations, self.cross_combinations
        if only is not None:
            chosen = [each for each in only if isinstance(each, Combination)]
            down, cross = (
                [each for each in chosen if each.plane == plane] for plane in (DOWN_AISLE, CROSS_AISLE)
            )
            # The uprights take a cross-aisle side load with the plumb rack, and the other way about.
            down = list(dict.fromkeys([*down, *([self.plumb] if any(each.way for each in cross) else [])]))
            cross = list(dict.fromkeys([*cross, *(each for each in self.cross_combinations if not each.way)]))
        on_frame = self.on_cross_aisle_frame(loads)
        if only is None and self.occupancy == "any":
            yield from self.ratios_of(*self._worst_fillings(loads, on_frame))
            return
        across = self.cross.actions(on_frame, cross) if self.cross else None
        if only is None and not self.regular and isinstance(self.down, DownAisleFrame):
            solved = self.down.solve(loads, down)
            if not solved.collapses:
                solved = self.patterns.search(self.down, loads, solved, partial(self._pursued, cross=across))
            yield from self.ratios_of(self.down.actions_of(solved), across)
        else:
            yield from self.ratios_of(self.down.actions(loads, down), across)

    @cached_property
    def earthquake(self) -> Earthquake | None:
        """It is worked out on the full frames under every method."""
        if not (self.rack.contents.seismic and self.rack.contents.spectrum):
            return None
        if not isinstance(self.down, DownAisleFrame):
            return type(self)(self.rack, "frame", self._shaken_occupancy).earthquake
        frames = self.down, cast(CrossAisleFrame | None, self.cross)
        return Earthquake(self.checks, frames, self.on_cross_aisle_frame, self.ratios_of, self.occupancy)

    def earthquake_ratios(
        self, loads: Floats, only: Sequence[Hashable] | None
    ) -> Iterator[Ratios | NotChecked]:
        if self.earthquake:
            yield from self.earthquake.ratios(loads, only)
        else:
            lacking = "seismic" if self.rack.contents.spectrum else "spectrum"
            yield NotChecked("earthquake", f"the file has no [{lacking}] table", essential=True)

    def earthquake_notes(self, loads: Floats) -> Iterator[str]:
        if self.earthquake:
            self.prepare(loads)
            yield from self.earthquake.notes(loads)

    def analysed(self, loads: Floats, each: Hashable) -> dict[str, fem.Model]:
        self.prepare(loads)
        if isinstance(each, Shaking) and self.earthquake:
            return self.earthquake.analysed(loads, each)
        if not isinstance(each, Combination):
            return super().analysed(loads, each)
        frame, loads = self.frames(loads)[each.plane]
        return {each.plane: frame.analysed(loads, each)}

    def prepare(self, loads: Floats) -> None:
        """Set whatever in the frames follows from the load, before any is analysed."""

    def frames(self, loads: Floats) -> dict[str, tuple[DesignFrame[Any], Floats]]:
        """The full frame of each plane, with the loads that it takes."""
        both = {DOWN_AISLE: (self.down, loads), CROSS_AISLE: (self.cross, self.on_cross_aisle_frame(loads))}
        return {plane: (frame, on) for plane, (frame, on) in both.items() if isinstance(frame, DesignFrame)}

    def ratios_of(
        self, down: DownAisleActions, cross: CrossAisleActions | None
    ) -> Iterator[Ratios | NotChecked]:
        """Every check, on these actions."""
        yield from self.checks.ratios(down, cross)
        if isinstance(self.down, DownAisleFrame):
            yield from self.down.bases.ratios(down, self.rules.base_rotation_limit)

    def _pursued(
        self, down: DownAisleActions, cross: CrossAisleActions | None
    ) -> Iterator[Ratios | NotChecked]:
        """The ratios as they will count, for a search to make worse."""
        return self.layout.derated(self.ratios_of(down, cross))

    def on_cross_aisle_frame(self, loads: Floats) -> Floats:
        """(levels,): that frame carries, at each level, the most that any upright does."""
        most: Floats = _on_uprights(loads, self.layout.left_share)[self.layout.frames].max(0)
        return most

    def _worst_fillings(
        self, loads: Floats, on_frame: Floats
    ) -> tuple[DownAisleActions, CrossAisleActions | None]:
        """Each plane is searched in turn. There is no need if the full rack collapses."""
        down, cross = cast(DownAisleFrame, self.down), cast(CrossAisleFrame | None, self.cross)
        along, across, for_uprights = down.solve(loads, self.combinations), None, None
        if cross:
            full = cross.solve(on_frame, self.cross_combinations)
            if along.collapses or full.collapses:
                return down.actions_of(along), cross.actions_of(full)
            frames = Trials(cross, on_frame, full, partial(self._pursued, down.actions_of(along)))
            if not self.scouting:
                FillingSearch(frames).run()
            in_both = self.layout.pieces, self.layout.feet
            across, for_uprights = (cross.actions_of(frames.worst(at)) for at in ((), in_both))
        if not along.collapses:
            trials = Trials(down, loads, along, partial(self._pursued, cross=for_uprights))
            (QuickSearch if self.scouting else FillingSearch)(trials).run()
            along = trials.worst(at_each_place=True)
        return down.actions_of(along), across


def _on_uprights(on_beams: Floats, left_share: Floats | float) -> Floats:
    """(uprights, levels), from beams that are simply supported."""
    found = np.zeros((len(on_beams) + 1, on_beams.shape[1]))
    found[:-1] += on_beams * left_share
    found[1:] += on_beams * (1 - left_share)
    return found
