"""What all rule sets have in common, and what none of them can leave out."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import chain
from typing import ClassVar, final

import numpy as np

from fem import Model
from fem.arrays import Flags, Floats
from fem.errors import InputError
from fem.model import PINNED, SYSTEMS, TENSION, folded, match_name
from racks.description.rack import Rack
from racks.description.rules_schema import Rules, rule_set
from racks.design import damage
from racks.design.layout import Layout
from racks.design.ratios import CROSS_AISLE, DOWN_AISLE, Evaluation, Found, NotChecked, Ratios
from racks.design.results import Assessment, Basis
from racks.design.section_data import supplied_notes
from racks.design.stability import FULLY_LOADED, WORKING, Stability

NEGLIGIBLE_WEIGHT = 0.05
LEAST_LEAN = 1 / 500
OF_FLOOR = ("floor bearing", "anchor shear")
ESSENTIAL = ("upright buckling", "beam bending")


class Designer(ABC):
    """A rack made ready to be checked to one rule set under many loads, each of shape (bays, levels).

    A subclass is built from (rack, method, occupancy), and yields its checks from `ratios`. It may set:

    `core`: the few combinations that usually govern, or None if all are cheap to evaluate.
    `eased`: the checks that may fail under a light load and pass under a heavier.
    `mirror`: adds to a check the combinations that symmetry made it needless to solve.
    `tested`: the pieces of upright whose strength it takes from tests on frames, which cover every mode.
    `derived` and `notes`: what the result says of the rack; "imperfection" is its lean.

    A damaged rack has `others`, one for each further cross-aisle frame. Only one frame is `pictured`.
    It passes only if the `sound` rack does too.

    `occupancy` is "any" if the rack must pass however it is filled, or "rules" for the rules' own patterns.
    """

    tested_braces: ClassVar[bool] = False
    """Whether the braces' resistance comes from tests, which take in twisting."""
    sees_damage: ClassVar[bool] = False
    """Whether its forces come from the frames of its layout, which hold any damage."""
    clauses: ClassVar[Mapping[str, str]] = {}
    """What each check cites, by its name. That under "" serves for any other."""
    key: ClassVar[str]
    others: Sequence["Designer"] = ()
    sound: "Designer | None" = None
    pictured = True
    core: Sequence[Hashable] | None = None
    eased: Sequence[str] = ()
    mirror: Callable[[Ratios], Ratios] | None = None
    margin: Callable[[Floats, Sequence[Hashable] | None], Found] | None = None
    """The further check of a design by the single column."""

    def __init__(self, rack: Rack, layout: Layout, method: str, occupancy: str) -> None:
        self.rack, self.layout, self.method, self.occupancy = rack, layout, method, occupancy
        self.derived: dict[str, float] = {}
        self.notes: list[str] = []
        self.tested: Flags = np.zeros(len(layout.pieces.members), bool)
        cross = rack.cross_aisle
        if cross and not cross.follows_rack:
            raise InputError(
                "design loads this frame at the rack's levels; remove the key", "cross_aisle.levels"
            )
        if cross and cross.entry.level_load:
            self.notes.append("cross_aisle.level_load is not used: that frame carries the rack's own loads.")

    @abstractmethod
    def ratios(self, loads: Floats, only: Sequence[Hashable] | None) -> Found:
        """Every check under all combinations, or under some `only`."""

    def scout(self) -> "Designer | None":
        """A quicker designer with the same combinations, which shows where to look for the capacity."""
        return None

    def cautions(self, loads: Floats) -> Iterator[str]:
        """What must be said beside a capacity, at which the beams have these loads."""
        return iter(())

    def remarks(self, loads: Floats) -> Iterator[str]:
        """What must be said beside a pass under these loads."""
        return iter(())

    def earthquake_ratios(self, loads: Floats, only: Sequence[Hashable] | None) -> Found:
        """The checks of a rack that has a [seismic] or a [spectrum] table."""
        reason = "these rules have no resistances to set against one; use limit-state rules, as fem or aisi"
        yield NotChecked("earthquake", reason, essential=True)

    def earthquake_notes(self, loads: Floats) -> Iterator[str]:
        """What must be said beside those checks."""
        return iter(())

    def analysed(self, loads: Floats, each: Hashable) -> dict[str, Model]:
        """By plane, the models behind a combination, with it as their load `ANALYSED`. A formula has none."""
        if each not in (WORKING, FULLY_LOADED):
            return {}
        planes = [DOWN_AISLE, CROSS_AISLE] if self.rack.cross_aisle else [DOWN_AISLE]
        return {plane: self.stability.analysed(loads, 0.0, plane) for plane in planes}

    @cached_property
    def stability(self) -> Stability:
        """The rack under its working load."""
        return Stability(self.layout)

    @final
    def evaluate(
        self, loads: Floats, only: Sequence[Hashable] | None = None, *, with_margin: bool = True
    ) -> Evaluation:
        """The rules' checks, and those of stability that hold under any rules."""
        checks = chain(*(self._checks_by(at, loads, only) for at in range(1 + len(self.others))))
        if self.margin and with_margin:
            checks = chain(checks, self.margin(loads, only))
        found = Evaluation(chain(checks, damage.left_out(self.rack)), self.layout.design.skip)
        if self.sound and found.passes:
            found = damage.no_better(
                found, Evaluation(self._checks_by(-1, loads, only), self.layout.design.skip)
            )
        if only is None and found.passes:
            known = {*found.peaks, *(item.name for item in found.left_out)}
            reason = "the rule set does not make it"
            found.left_out += [NotChecked(name, reason, True) for name in ESSENTIAL if name not in known]
            if self.layout.has_floor_data:
                found.left_out += [NotChecked(name, reason) for name in OF_FLOOR if name not in known]
        return found

    @property
    def designers(self) -> list["Designer"]:
        """Itself, the `others`, and last the `sound` one."""
        return [self, *self.others, *([self.sound] if self.sound else [])]

    def _checks_by(self, at: int, loads: Floats, only: Sequence[Hashable] | None) -> Found:
        for item in self.designers[at]._own_checks(loads, only):
            yield item._replace(made_by=at) if at and isinstance(item, Ratios) else item

    def _own_checks(self, loads: Floats, only: Sequence[Hashable] | None) -> Found:
        checks = self.ratios(loads, only)
        if only is None or WORKING in only:
            lean = self.derived.get("imperfection", LEAST_LEAN)
            checks = chain(checks, self.stability.ratios(loads, lean, self.tested))
        if self.rack.contents.seismic or self.rack.contents.spectrum or self.rack.contents.history:
            checks = chain(checks, self.earthquake_ratios(loads, only))
        checks = self.layout.derated(map(self._cited, checks) if self.clauses else checks)
        return checks if self.pictured else map(damage.off_the_picture, checks)

    def _cited(self, item: Ratios | NotChecked) -> Ratios | NotChecked:
        if isinstance(item, NotChecked) or item.clause:
            return item
        name = item.name.removeprefix("seismic ")
        return item._replace(clause=self.clauses.get(name) or self.clauses.get("", ""))

    @final
    def assessment(self, loads: Floats, found: Evaluation) -> Assessment:
        """The result that a user sees."""
        rack = self.rack if loads is self.rack.beams.load else self.rack.with_loads(loads)
        notes = (
            *damage.notes(rack),
            *self.earthquake_notes(loads),
            *self.notes,
            *supplied_notes(self.rack, self.layout.supplied),
            *self._weight_left_out(loads),
        )
        if found.passes:
            notes += (*self.remarks(loads), _uncovered(self.layout, self.tested_braces, found))
        basis = basis_of(rack, self.key, self.method, self.derived, self.occupancy)
        return Assessment(rack, basis, notes, _found=found, _mirror=self.mirror)

    def _weight_left_out(self, loads: Floats) -> Iterator[str]:
        model, gravity = self.layout.frame.model, SYSTEMS[self.rack.units].gravity
        if self.rack.entry.self_weight or not any(section.mass for section in model.sections.values()):
            return
        if gravity * model.section_values("mass") @ model.lengths > NEGLIGIBLE_WEIGHT * loads.sum():
            yield f"The rack weighs over {NEGLIGIBLE_WEIGHT:.0%} of its load; set rack.self_weight."

    def at_least(self, imperfection: float, sway: float, key: str) -> float:
        """The rules' imperfection, unless the file's own side load is greater."""
        if abs(sway) > imperfection:
            self.notes.append(f"{key}, {abs(sway):g}, exceeds the rules' imperfection and takes its place.")
        return max(imperfection, abs(sway))

    def unused_cases(self, used: Sequence[str]) -> list[str]:
        """The load cases of the file that are not among these."""
        cases = {folded(entry.case): entry.case for entry in self.rack.contents.loads}
        return [name for key, name in cases.items() if key not in map(folded, used)]


def _uncovered(layout: Layout, tested_braces: bool, found: Evaluation) -> str:
    """The parts of this rack that are neither checked nor listed as not checked."""
    rack = layout.rack
    beams = (rack.parts.sections[layout.beam_data.names[part]].geometry for part in layout.beam_data.entries)
    struts = rack.braces.section[layout.frame.model.members["kind"][layout.frame.braces] != TENSION].tolist()
    sections = [rack.parts.sections[rack.parts.section_names[at]] for at in set(struts)]
    if cross := rack.cross_aisle:
        pairs = cross.entry.back_to_back
        names = [cross.entry.brace, *([pairs.spacer] if pairs else [])]
        sections += [
            cross.parts.sections[match_name("section", name, cross.parts.sections)] for name in names
        ]
    known, bases = {*found.peaks, *(item.name for item in found.left_out)}, layout.base_data
    floor, unsized = "floor bearing" in known, np.isnan(bases["plate_length"]) & (bases.parts != PINNED)
    parts = {
        "anchor shear": "anchor shear" not in known,
        "the floor": not floor,
        "the slab beyond bearing": floor,
        "what a base's moment adds to bearing and to the anchors' pull": floor and unsized.any(),
        "brace bolts": cross and "brace bolts" not in known,
        "spine brace bolts": len(rack.braces) and "spine brace bolts" not in known,
        "row spacer bolts": cross and cross.entry.back_to_back and "row spacer bolts" not in known,
        "the pull of spine bracing on connectors": len(rack.braces),
        f"splice {'tension and ' * ('splice tension' not in known)}shear": rack.splices,
        "twisting of braces that have no shape": not (tested_braces or all(each.shape for each in sections)),
        "twisting of open beams": any(shape and not shape.closed for shape in beams),
    }
    return f"No check covers: {'; '.join(name for name, present in parts.items() if present)}."


def rules_of(rack: Rack, key: str) -> Rules:
    """A rule set's data with the file's changes. Its defaults are still in N and mm: see `in_units`."""
    given: Rules | None = getattr(rack.contents.design, key, None)
    return given or rule_set(key).data()


def basis_of(
    rack: Rack, key: str, method: str, derived: dict[str, float] | None = None, occupancy: str = "any"
) -> Basis:
    """What a result says of the rules behind it."""
    rules = rules_of(rack, key)
    title = f"{rules.name} (on the {rules.title} checks)" if rules.name else rules.title
    values = rules.in_units(rack.units).listed
    return Basis(key, title, rules.statement, method, values, rules.given, derived or {}, occupancy)
