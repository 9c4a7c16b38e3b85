"""The worst filling for each check, foreseen by influence lines and confirmed by full analysis.

The checks are a black box, so the search serves any rule set. It keeps only what it has analysed.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, Generic

import numpy as np

from fem.arrays import Flags, Floats, Ints
from racks.design.filling import Filling
from racks.design.limit_state.combinations import ULTIMATE, Combination
from racks.design.limit_state.solving import ActionsT, DesignFrame, Solved, joined
from racks.design.ratios import STABILITY, NotChecked, Places, Ratios, Row

Scores = dict[str, Floats]
"""For each check, its ratios as (rows, places); NaN where it is not made."""
Proposal = tuple[Combination, Flags]
"""A combination to analyse under some fillings, as (fillings, places)."""

ROUNDS = 8
LEADERS = 2
"""The worst rows of each check, from which a round looks for worse."""
PROPOSALS = 3
NEIGHBOURS = 6
"""The places that a round tries one at a time, in the worst row of each check."""
DOUBT = 0.03
"""How far short of the worst ratio a forecast may fall, and still be analysed."""
_STEP, _GAIN = 1e-6, 1e-4
_MOST_VALUES = 2_000_000


class FillingSearch(Generic[ActionsT]):
    """One plane of a rack under one load. `found` holds every row analysed, the full rack's first."""

    def __init__(
        self,
        frame: DesignFrame[ActionsT],
        loads: Floats,
        full: Solved,
        check: Callable[[ActionsT], Iterable[Ratios | NotChecked]],
    ) -> None:
        self.frame, self.places, self.loads, self.check = frame, frame.places, loads, check
        self.found, self.full = full, full.combinations
        self.loaded: Flags = np.ones((len(self.full), self.places.count), bool)
        self._checked: dict[str, Places] = {}
        self.scores = self._score(full)
        self._rows: dict[Combination, int] = {each: at for at, each in enumerate(self.full)}
        self._collapsed: set[Combination] = set()
        self._transferred: set[Filling | None] = {None}
        self._influences: dict[tuple[int, bool], Floats] = {}
        self._slopes: dict[int, Scores] = {}
        self._tried: dict[str, tuple[int, Flags]] = {}

    def run(self) -> None:
        """Climb from the starting fillings until no check is made worse."""
        places, unstruck = self.places, [each for each in self.full if each.struck is None]
        struck = [self.full[at] for at in self._leaders(1, lambda each: each.struck is not None)]
        references = {
            (each.way, each.loose): each for each in reversed(unstruck) if each.way and each.state == ULTIMATE
        }
        starts, singles = np.vstack([places.chequers(), places.starts()]), ~np.eye(places.count, dtype=bool)
        self._analyse(
            [(each, starts) for each in unstruck + struck] + [(each, singles) for each in references.values()]
        )
        self._analyse(
            [
                (light, places.upper_levels())
                for each in unstruck
                if each.way and each.kind.side_load == "none"
                for light in self._lighter(each)
            ]
        )
        for key, reference in references.items():
            self._influences[key] = self._influence(reference, singles)

        bases = {self._rows[each] for each in unstruck + struck}
        for each in references.values():
            bases.update(self._rows.get(one, 0) for one in self._filled(each, places.chequers()))
        for _ in range(ROUNDS):
            bases.update(self._leaders(LEADERS))
            proposals = list(self._forecast(sorted(row for row in bases if row not in self._slopes)))
            if not self._analyse(
                proposals
                + list(self._transfers())
                + [each for name in self.scores for each in self._neighbours(name)]
            ):
                break

    def worst(self, names: Iterable[str] | None = None, *, at_each_place: bool = False) -> Solved:
        """The full rack, and the rows that are worst for some check: overall, or also at some place."""
        keep = set(range(len(self.full)))
        for name in self.scores if names is None else names:
            ratios = np.fmax(self.scores[name], -np.inf)
            made = np.isfinite(ratios.max(0))
            keep.update(ratios.argmax(0)[made].tolist() if at_each_place else [int(ratios.max(1).argmax())])
        collapses = sorted(self.found.collapses, key=lambda block: -block.peak)[:1]
        return self.found.only(sorted(keep))._replace(collapses=collapses)

    def checks_at(self, places: Places) -> list[str]:
        """The names of the checks that are made there."""
        return [name for name in self.scores if self._checked.get(name) is places]

    def _filled(self, like: Combination, loaded: Flags) -> list[Combination]:
        others: Any = like[:-1]
        return [Combination(*others, filling) for filling in self.places.fillings(loaded, like.filling.percent if like.filling else 0)]  # type: ignore[call-arg]

    def _lighter(self, each: Combination) -> list[Combination]:
        """With other loads left in the empty places. Until a connector closes, more load gives it more play."""
        now, closing = each.filling.percent if each.filling else 0, 100 * self.frame.closing_share(each)
        steps = [now + step * closing for step in (-0.2, -0.07, 0.07, 0.2)] if now else [0.3 * closing, 0.7 * closing]
        wanted = {min(max(round(percent), 0), 99) for percent in steps} - {now}
        return [each._replace(filling=Filling((), percent=percent)) for percent in sorted(wanted)]

    def _analyse(self, proposals: Sequence[Proposal]) -> bool:
        """Whether any of these combinations, each with some fillings, was new."""
        wanted = (each for like, loaded in proposals for each in self._filled(like, loaded))
        new = [
            each for each in dict.fromkeys(wanted) if each not in self._rows and each not in self._collapsed
        ]
        if new:
            solved, before = self.frame.solve(self.loads, new), len(self.found.combinations)
            self._collapsed |= set(new) - set(solved.combinations)
            self._rows |= {each: at for at, each in enumerate(solved.combinations, before)}
            self.found = joined([self.found, solved])
            if solved.combinations:
                loaded = self.places.loaded([each.filling for each in solved.combinations])
                self.loaded, scores = np.vstack([self.loaded, loaded]), self._score(solved)
                for name in list(dict.fromkeys([*self.scores, *scores])):
                    width = (scores if name in scores else self.scores)[name].shape[1]
                    parts = (self.scores, before), (scores, len(loaded))
                    self.scores[name] = np.vstack(
                        [
                            part[name] if name in part else np.full((count, width), np.nan)
                            for part, count in parts
                        ]
                    )
        return bool(new)

    def _influence(self, reference: Combination, singles: Flags) -> Floats:
        """(places, effects): what emptying each place of the full rack does, per unit of load factor."""
        full = self._rows[reference]
        rows = [self._rows.get(each, full) for each in self._filled(reference, singles)]
        change: Floats = (self.found.effects[rows] - self.found.effects[full]) / reference.kind.variable
        return change

    def _score(self, solved: Solved) -> Scores:
        number = {id(each): at for at, each in enumerate(solved.combinations)}
        actions = self.frame.actions_of(solved._replace(collapses=[]))
        scores: Scores = self.frame.guides(solved)
        owners: dict[int, tuple[Sequence[Row], Ints, Ints, Ints]] = {}
        with np.errstate(divide="ignore", invalid="ignore"):
            for block in self.check(actions):
                if isinstance(block, NotChecked) or block.name == STABILITY:
                    continue
                if id(block.rows) not in owners:
                    owners[id(block.rows)] = block.rows, *_owners(block.rows, number)
                _, order, starts, rows = owners[id(block.rows)]
                if len(rows):
                    self._checked[block.name], ratios = block.places, block.ratio[order]
                    if len(starts) < len(order):
                        ratios = np.fmax.reduceat(ratios, starts)
                    table = scores.setdefault(block.name, np.full((len(number), ratios.shape[1]), np.nan))
                    table[rows] = np.fmax(table[rows], np.minimum(ratios, 1e9))
        return scores

    def _peaks(self, name: str) -> Floats:
        peaks: Floats = np.fmax.reduce(self.scores[name], axis=1, initial=-np.inf)
        return peaks

    def _leaders(self, count: int, among: Callable[[Combination], bool] | None = None) -> list[int]:
        """The rows with the greatest ratios of each check."""
        rows = np.arange(len(self.loaded))
        if among:
            rows = rows[[among(each) for each in self.found.combinations]]
        leaders: list[int] = []
        for name in self.scores:
            peaks = self._peaks(name)[rows]
            leaders += [
                int(rows[at]) for at in np.argsort(-peaks, kind="stable")[:count] if peaks[at] > -np.inf
            ]
        return list(dict.fromkeys(leaders))

    def _forecast(self, rows: Sequence[int]) -> Iterator[Proposal]:
        """From these rows, the fillings that the influence lines expect to be worst for each check."""
        forecasts: dict[str, list[tuple[float, int, Flags]]] = {}
        worst = {name: self._peaks(name).max() for name in self.scores}
        batch = max(1, _MOST_VALUES // (self.places.count * self.found.effects.shape[1]))
        for some in (rows[start : start + batch] for start in range(0, len(rows), batch)):
            self._slopes |= {row: {} for row in some}
            for name, gains in self._gains(some):
                if not np.isfinite(worst.get(name, np.nan)):
                    continue
                size = abs(worst[name])
                ratios = np.fmax(self.scores[name][some], -np.inf)
                for row, slopes in zip(some, gains[np.arange(len(some)), :, ratios.argmax(1)], strict=True):
                    self._slopes[row][name] = slopes
                gain = gains.clip(0).sum(1)
                forecast = np.where(gain > _GAIN * size, ratios + gain, -np.inf)
                for at in np.argsort(-forecast, axis=None, kind="stable")[:PROPOSALS].tolist():
                    index, place = divmod(at, forecast.shape[1])
                    if forecast[index, place] > worst[name] - DOUBT * size:
                        changed = gains[index, :, place] > 1e-2 * _GAIN * size
                        forecasts.setdefault(name, []).append((forecast[index, place], some[index], changed))
        for each in forecasts.values():
            for _, row, changed in sorted(each, key=lambda item: -item[0])[:PROPOSALS]:
                yield self.found.combinations[row], (self.loaded[row] ^ changed)[None]

    def _gains(self, rows: Sequence[int]) -> Iterator[tuple[str, Floats]]:
        """For each check (rows, places, ratios): what each ratio would gain, were one place changed."""
        count, combinations, effects = self.places.count, [], []
        # A ratio has a corner where a moment is zero. This moves each row off any such, to one side.
        offset = 1e3 * _STEP * np.cos(np.arange(count))
        for row in rows:
            each = self.found.combinations[row]
            influence = self._influence_under(each)
            start = self.found.effects[row] + offset @ influence
            effects += [start[None], start + _STEP * influence]
            combinations += [Combination._make(each) for _ in range(count + 1)]
        signs = np.where(self.loaded[rows], 1 / _STEP, -1 / _STEP)[..., None]
        for name, ratios in self._score(Solved(combinations, np.vstack(effects), [])).items():
            ratios = ratios.reshape(len(rows), count + 1, -1)
            gains = (ratios[:, 1:] - ratios[:, :1]) * signs
            gains[np.isnan(gains)] = 0.0
            yield name, gains

    def _transfers(self) -> Iterator[Proposal]:
        """The fillings that lead each check, under the other combinations that they may be worse for."""
        rows = [
            row
            for row in self._leaders(LEADERS)
            if self.found.combinations[row].filling not in self._transferred
        ]
        self._transferred.update(self.found.combinations[row].filling for row in rows)
        if not rows:
            return
        loaded = np.unique(self.loaded[rows], axis=0)
        effects = [
            self.found.effects[at] + ~loaded @ self._influence_under(each)
            for at, each in enumerate(self.full)
        ]
        combinations = [one for each in self.full for one in self._filled(each, loaded)]
        new = np.array([each not in self._rows for each in combinations])
        for name, ratios in self._score(Solved(combinations, np.vstack(effects), [])).items():
            forecast = np.where(new, np.fmax.reduce(ratios, axis=1, initial=-np.inf), -np.inf)
            worst = self._peaks(name).max() if name in self.scores else 0.0
            for at in np.argsort(-forecast, kind="stable")[:PROPOSALS].tolist():
                if forecast[at] > worst - DOUBT * abs(worst):
                    yield combinations[at], loaded[at % len(loaded)][None]

    def _influence_under(self, each: Combination) -> Floats:
        return each.kind.variable * self._influences[each.way or 1, each.loose]

    def _neighbours(self, name: str) -> Iterator[Proposal]:
        """Influence lines miss what loose, slack and turning parts do, so the likeliest changes are analysed.

        Each is tried alone on the worst row of a check, and in the next round all that gained, together.
        """
        peaks, combinations = self._peaks(name), self.found.combinations
        if name in self._tried:
            row, changes = self._tried.pop(name)
            rows = [
                self._rows.get(each, row)
                for each in self._filled(combinations[row], self.loaded[row] ^ changes)
            ]
            gained = [peaks[at] - peaks[row] > _GAIN * abs(peaks[row]) for at in rows]
            yield combinations[row], (self.loaded[row] ^ changes[gained].any(0))[None]
        row = int(peaks.argmax())
        if (slopes := self._slopes.get(row, {}).pop(name, None)) is not None:
            likeliest = np.argsort(-slopes, kind="stable")[:NEIGHBOURS]
            self._tried[name] = row, np.eye(len(slopes), dtype=bool)[likeliest]
            yield combinations[row], self.loaded[row] ^ self._tried[name][1]
            yield from ((each, self.loaded[row][None]) for each in self._lighter(combinations[row]))
            if self.frame.has_weight and combinations[row].kind.permanent > 1:
                yield combinations[row]._replace(light=not combinations[row].light), self.loaded[row][None]


def _owners(rows: Sequence[Row], number: dict[int, int]) -> tuple[Ints, Ints, Ints]:
    """A check's rows in the order of the combinations searched, where each run starts, and whose it is.

    `number` goes by identity, since the steps along an influence line are equal combinations.
    """
    owner = np.array([number.get(id(row[0]), number.get(id(row[-1]), -1)) for row in rows], np.intp)
    order = np.argsort(owner, kind="stable")[(owner < 0).sum() :]
    starts = np.flatnonzero(np.diff(owner[order], prepend=-1))
    return order, starts, owner[order[starts]]
