"""The papers' patterns, for `occupancy = "rules"`: a few beams are emptied, but not the uprights."""

from collections.abc import Callable, Iterable, Sequence

import numpy as np

from fem.arrays import Floats
from racks.description.rules_schema import FemRules
from racks.design.layout import Layout
from racks.design.limit_state.actions import DownAisleActions
from racks.design.limit_state.combinations import (
    ULTIMATE,
    Combination,
    Pattern,
    down_aisle_combinations,
    mirrored_pattern,
)
from racks.design.limit_state.down_aisle_frame import DownAisleFrame
from racks.design.limit_state.solving import Solved, joined
from racks.design.ratios import DOWN_AISLE, Evaluation, NotChecked, Ratios

Checker = Callable[[DownAisleActions], Iterable[Ratios | NotChecked]]


class Patterns:
    """A regular rack has a fixed list of them. Those of an irregular one are searched for."""

    def __init__(self, layout: Layout, rules: FemRules, symmetric: bool, loose: bool) -> None:
        self.layout, self.rules, self.symmetric, self.loose = layout, rules, symmetric, loose

    @property
    def note(self) -> str:
        """How an irregular rack was searched."""
        count, most = len(self.layout.bay), self.rules.searched_beams
        tried = f"each of its {count} beams" if count <= most else f"{most} of its {count} beams"
        note = f"The rack is irregular, so {tried} was left empty in turn."
        if count > most:
            note += " They adjoin the hardest-worked parts; design.fem.searched_beams sets their number."
        return note

    def under(self, empty: Pattern, struck: Sequence[int] = ()) -> list[Combination]:
        """Every combination that takes a pattern, or with none those of the full rack."""
        rack = self.layout.rack
        ways = (1,) if self.symmetric and mirrored_pattern(empty, len(rack.bays)) == empty else (1, -1)
        return [
            each._replace(empty=empty, loose=self.loose)
            for each in down_aisle_combinations(rack, self.rules, ways, struck)
            if not (empty and each.case)
        ]

    def of_regular_rack(self) -> list[Combination]:
        """The full rack, with an impact on its end and central uprights, and its patterns."""
        bays = len(self.layout.rack.bays)
        patterns = dict.fromkeys([*self._usual_patterns(), *self._end_patterns()])
        full = self.under((), sorted({0, (bays + 1) // 2, bays}))
        return full + [each for pattern in patterns for each in self.under(pattern)]

    def search(self, frame: DownAisleFrame, loads: Floats, full: Solved, check: Checker) -> Solved:
        """Each beam of the leaning rack is emptied in turn. The worst for each check meets every case."""
        layout, most, actions = self.layout, self.rules.searched_beams, frame.actions_of(full)
        ratios = self._by_member(Evaluation(check(actions)), actions)
        at_pieces = ratios[layout.pieces.members]
        beside = at_pieces[layout.end_pieces].reshape(2, -1).max(0)
        beams = np.argsort(-np.maximum(beside, ratios[layout.beams.members]) - 1e-3 * beside, kind="stable")
        singles = [((int(layout.bay[at]), int(layout.level[at])),) for at in np.sort(beams[:most])]
        uprights = np.sort(np.argsort(-at_pieces[layout.lowest], kind="stable")[:most])
        tried = [
            each
            for empty in singles
            for each in self.under(empty)
            if each.way and each.state == ULTIMATE and each.placed is None
        ]
        screened = frame.solve(loads, tried)

        found = Evaluation(check(frame.actions_of(screened)))
        rows = (block.worst_row[0] for block in found.blocks)
        worst = [each.empty for each in rows if isinstance(each, Combination) and each.empty]
        patterns = [
            *worst,
            *self._diagonal_pairs(found),
            *(self._chequered() if len(layout.rack.braces) else []),
        ]
        more = [each for pattern in patterns for each in self.under(pattern)] + self.under(
            (), uprights.tolist()
        )
        done = {*tried, *full.combinations}
        rest = [each for each in dict.fromkeys(more) if each not in done]
        return joined([full, screened, frame.solve(loads, rest)])

    def _usual_patterns(self) -> list[Pattern]:
        """A central beam of the first level, of the second, and of both in neighbouring bays.

        The sources stop there. Added are the levels on both sides of any change higher up.
        """
        rack, beams = self.layout.rack, self.layout.rack.beams
        bays, levels = beams.present.shape
        storeys = np.diff(rack.levels, prepend=0.0)
        features = np.stack([storeys, beams.load[0], beams.section[0], beams.left[0], beams.right[0]])
        differs = (np.abs(np.diff(features)) > 1e-9 * features[:, 1:]).any(0)
        changes = [
            *(np.flatnonzero(differs) + 1),
            *np.searchsorted(rack.levels, [s.height for s in rack.splices]),
        ]
        chosen = {0, 1, *(int(level) - below for level in changes for below in (0, 1))} & set(range(levels))
        centre = (bays - 1) // 2
        patterns: list[Pattern] = [((centre, level),) for level in sorted(chosen)]
        return [*patterns, ((centre, 0), (centre + 1, 1))] if bays > 1 and levels > 1 else patterns

    def _end_patterns(self) -> list[Pattern]:
        """The neighbour of the top end beam, which leaves that the least restraint; end beams by a splice."""
        bays, levels = self.layout.rack.beams.present.shape
        beams = [(1, levels - 1)] if bays > 1 else []
        for above in np.searchsorted(
            self.layout.rack.levels, [each.height for each in self.layout.rack.splices]
        ).tolist():
            beams += [(0, level) for level in (above - 1, above) if 0 <= level < levels]
        patterns: list[Pattern] = [(beam,) for beam in beams]
        return patterns if self.symmetric else patterns + [mirrored_pattern(each, bays) for each in patterns]

    def _chequered(self) -> list[Pattern]:
        """Every other beam empty, which bends the uprights of a braced rack in single curvature."""
        beams = [(bay, level) for bay, level in np.argwhere(self.layout.rack.beams.present).tolist()]
        both = (tuple(beam for beam in beams if sum(beam) % 2 == parity) for parity in (0, 1))
        return [pattern for pattern in both if pattern]

    def _by_member(self, found: Evaluation, full: DownAisleActions) -> Floats:
        """How hard each member works: its greatest ratio, or with no data its share of the greatest force."""
        layout = self.layout
        ratios = np.zeros(len(layout.frame.model.members))
        force = full.compression.max(0)
        ratios[layout.pieces.members] = 1e-3 * force / max(force.max(), 1e-300)
        for block in found.blocks:
            on_members = block.places.plane == DOWN_AISLE and block.places.members.min() >= 0
            if on_members and isinstance(block.rows[0][0], Combination):
                np.fmax.at(ratios, block.places.members, np.fmax.reduce(block.ratio, axis=0))
        return ratios

    def _diagonal_pairs(self, found: Evaluation) -> list[Pattern]:
        """The beam that is worst for the uprights, with each that touches it corner to corner."""
        present = self.layout.rack.beams.present
        blocks = [block for block in found.blocks if block.places is self.layout.pieces]
        worst = max(blocks, key=lambda block: block.peak).worst_row[0] if blocks else None
        if not (isinstance(worst, Combination) and worst.empty):
            return []
        ((bay, level),) = worst.empty
        corners = [(bay + across, level + up) for across in (-1, 1) for up in (-1, 1)]
        inside = [at for at in corners if 0 <= at[0] < len(present) and 0 <= at[1] < present.shape[1]]
        return [tuple(sorted([(bay, level), at])) for at in inside if present[at]]
