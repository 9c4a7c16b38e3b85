"""The worst filling for each check, foreseen by influence lines and confirmed by full analysis.

The checks are a black box, so the search serves any rule set. A forecast only chooses what to analyse.
"""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from fem.arrays import Flags, Floats
from racks.design.filling import Filling
from racks.design.limit_state.combinations import SERVICE, ULTIMATE, Combination
from racks.design.limit_state.solving import Solved
from racks.design.limit_state.trials import Trials

ROUNDS = 8
PROPOSALS = 2
"""The forecasts that a round analyses for each check."""
NEIGHBOURS = 6
"""The places that a round changes one at a time, in the worst filling of a check."""
DOUBT = 0.03
"""A forecast this far short of the worst ratio is still analysed."""
LIGHT_DOUBT = 0.1
"""A light load in the empty places is varied if its ratio is within this share of the worst."""
SETTLED = 2e-3
"""A check that gains no more than this share is left alone."""
_STEP, _NOTHING = 1e-6, 1e-5
_MOST_VALUES = 2_000_000


class FillingSearch:
    """Adds to the `trials` until no check gets worse.

    A *line* is the influence line of one ratio: what it gains as each place is emptied.
    """

    def __init__(self, trials: Trials[Any]) -> None:
        self.trials, self.frame, self.places = trials, trials.frame, trials.frame.places
        self._influences: dict[tuple[int, bool], Floats] = {}
        self._lines: dict[tuple[str, Combination], Floats] = {}
        self._linearised: set[Combination] = set()
        self._transferred: set[Filling | None] = {None}
        self._polished: dict[str, float] = {}
        self._changed: dict[str, tuple[Combination, Flags]] = {}

    def run(self) -> None:
        """Climb from the starting fillings."""
        trials, bases = self.trials, self._start()
        for _ in range(ROUNDS):
            leaders = self._leaders()
            bases += [each for name, each in leaders.items() if (name, each) not in self._lines]
            wanted = [*self._forecasts(bases, leaders), *self._transfers(leaders), *self._unfactored(leaders)]
            for name, each in leaders.items():
                wanted += [*self._neighbours(name, each), *self._light_loads(name)]
            if not trials.analyse(wanted):
                break

    def _start(self) -> list[Combination]:
        """Analyse the fillings that influence lines cannot foresee. Returns those to take forecasts from."""
        trials, places = self.trials, self.places
        chosen = [each for each in trials.full if each.struck is None]
        struck = np.array([each.struck is not None for each in trials.full])
        if struck.any():
            worst = {int(np.where(struck, peaks, -np.inf).argmax()) for peaks in trials.peaks.values()}
            chosen += [trials.full[at] for at in np.flatnonzero(struck) if at in worst or struck.sum() <= 2]
        plain = list(filter(_leans_only, chosen))
        references = dict.fromkeys(map(self._reference, plain))
        trials.analyse(
            self._starts(chosen) + [one for each in references for one in self._each_emptied(each)]
        )
        factored = [each for each in plain if each.state == ULTIMATE]
        chequers = [one for each in factored for one in self._filled(each, places.chequers())]
        return chosen + [each for each in chequers if each in trials.rows]

    def _starts(self, chosen: Sequence[Combination]) -> list[Combination]:
        starts = np.vstack([self.places.chequers(), self.places.starts()])
        wanted = [one for each in chosen for one in self._filled(each, starts)]
        for lighter in (one for each in filter(_leans_only, chosen) for one in self._lighter(each)):
            wanted += self._filled(lighter, self.places.upper_levels())
        return wanted

    def _to_beat(self, name: str) -> float:
        """The ratio that a forecast for a check must come near, to be analysed."""
        return float(self.trials.peaks[name].max())

    def _leaders(self) -> dict[str, Combination]:
        """The worst so far for each check that is pursued."""
        trials = self.trials
        worst = {name: peaks.max() for name, peaks in trials.peaks.items()}
        combinations = trials.found.combinations
        return {name: combinations[trials.peaks[name].argmax()] for name in worst if np.isfinite(worst[name])}

    def _forecasts(
        self, bases: Sequence[Combination], leaders: dict[str, Combination]
    ) -> Iterator[Combination]:
        """From each of these that is new, the fillings that the lines expect to be worst for each check."""
        trials, bases = self.trials, [each for each in dict.fromkeys(bases) if each not in self._linearised]
        self._linearised.update(bases)
        batch = max(1, _MOST_VALUES // (self.places.count * trials.found.effects.shape[1]))
        for some in (bases[start : start + batch] for start in range(0, len(bases), batch)):
            rows, loaded = [trials.rows[each] for each in some], self._loaded(some)
            signs = np.where(loaded, 1.0, -1.0)[..., None]
            for name, lines in self._lines_of(some, leaders):
                ratios, worst = trials.scores[name][rows], self._to_beat(name)
                for each, line in zip(some, lines[np.arange(len(some)), :, ratios.argmax(1)], strict=True):
                    self._lines[name, each] = line
                gains = lines * signs
                gain = gains.clip(0).sum(1)
                forecast = np.where(gain > _NOTHING * abs(worst), ratios + gain, -np.inf)
                for base, place in _promising(forecast, worst):
                    changed = gains[base, :, place] > 0.1 * _NOTHING * abs(worst)
                    yield from self._heirs(
                        name, some[base], (loaded[base] ^ changed)[None], lines[base, :, place]
                    )

    def _lines_of(self, bases: Sequence[Combination], names: dict[str, Any]) -> Iterator[tuple[str, Floats]]:
        """For each check (bases, places, ratios), from a small step along each line of the effects."""
        trials, count = self.trials, self.places.count
        # A ratio has a corner where a moment is zero. This moves each base off any such, to one side.
        offset = 1e3 * _STEP * np.cos(np.arange(count))
        steps, effects = [], []
        for each in bases:
            influence = self._influence(each)
            start = trials.found.effects[trials.rows[each]] + offset @ influence
            effects += [start[None], start + _STEP * influence]
            steps += [Combination._make(each) for _ in range(count + 1)]
        for name, ratios in trials.score(Solved(steps, np.vstack(effects), [])).items():
            if name in names:
                ratios = ratios.reshape(len(bases), count + 1, -1)
                with np.errstate(invalid="ignore"):
                    lines = (ratios[:, 1:] - ratios[:, :1]) / _STEP
                lines[~np.isfinite(lines)] = 0.0
                yield name, lines

    def _transfers(self, leaders: dict[str, Combination]) -> Iterator[Combination]:
        """The leading fillings, under the other combinations for which they may be worse."""
        trials, new = (
            self.trials,
            [each for each in leaders.values() if each.filling not in self._transferred],
        )
        self._transferred.update(each.filling for each in new)
        if not new:
            return
        loaded = self._loaded(list({each.filling: each for each in new}.values()))
        effects = [
            trials.found.effects[at] + ~loaded @ self._influence(each) for at, each in enumerate(trials.full)
        ]
        foreseen = [one for each in trials.full for one in self._filled(each, loaded)]
        untried = np.array([[each not in trials.rows] for each in foreseen])
        for name, ratios in trials.score(Solved(foreseen, np.vstack(effects), [])).items():
            if name in leaders:
                forecast = np.where(untried, ratios.max(1, keepdims=True), -np.inf)
                yield from (foreseen[row] for row, _ in _promising(forecast, trials.peaks[name].max()))

    def _neighbours(self, name: str, leader: Combination) -> Iterator[Combination]:
        """Lines miss what loose, slack and turning parts do, so the likeliest single changes are analysed.

        In the next round all those that gained are tried together.
        """
        rows, peaks = self.trials.rows, self.trials.peaks[name]
        if name in self._changed:
            each, changes = self._changed.pop(name)
            loaded, row = self._loaded([each]), rows[each]
            gained = peaks[[rows.get(one, row) for one in self._filled(each, loaded ^ changes)]] > peaks[row]
            yield from self._heirs(name, each, loaded ^ changes[gained].any(0), self._lines[name, each])
        worst = peaks[rows[leader]]
        if (name, leader) in self._lines and worst - SETTLED * abs(worst) > self._polished.get(name, -np.inf):
            self._polished[name], line, loaded = worst, self._lines[name, leader], self._loaded([leader])
            likeliest = np.argsort(np.where(loaded[0], -line, line), kind="stable")[:NEIGHBOURS]
            self._changed[name] = leader, np.arange(len(line)) == likeliest[:, None]
            yield from self._heirs(name, leader, loaded ^ self._changed[name][1], line)
            for each in self._lighter(leader):
                yield from self._heirs(name, each, loaded, line)

    def _light_loads(self, name: str) -> Iterator[Combination]:
        """A light load's effect has a sharp peak, so the worst one is varied even while it does not lead."""
        trials, peaks, worst = self.trials, self.trials.peaks[name], self._to_beat(name)
        near = np.flatnonzero(peaks > worst - LIGHT_DOUBT * abs(worst))
        for row in near[np.argsort(-peaks[near], kind="stable")].tolist():
            each = trials.found.combinations[row]
            if each.filling and each.filling.percent:
                bare = each._replace(filling=each.filling._replace(percent=0))
                if peaks[row] > peaks[trials.rows.get(bare, row)] + SETTLED * abs(worst):
                    for other in self._lighter(each):
                        yield from self._filled(other, self._loaded([each]))
                    return

    def _unfactored(self, leaders: dict[str, Combination]) -> Iterator[Combination]:
        """For each check, the worst row that factors its permanent loads up, with them as they are."""
        combinations = self.trials.found.combinations
        factored = np.array([each.kind.permanent > 1 for each in combinations])
        for name in leaders if self.frame.has_weight and factored.any() else ():
            each = combinations[np.where(factored, self.trials.peaks[name], -np.inf).argmax()]
            yield (other := each._replace(light=not each.light))
            if (name, each) in self._lines:
                self._lines.setdefault((name, other), self._lines[name, each])

    def _heirs(self, name: str, like: Combination, loaded: Flags, line: Floats) -> list[Combination]:
        """Fillings that come of following a line, and so need no other."""
        heirs = self._filled(like, loaded)
        for each in heirs:
            self._lines.setdefault((name, each), line)
        return heirs

    def _lighter(self, each: Combination) -> list[Combination]:
        """With other loads left in the empty places. One that nearly closes a connector gives most play."""
        now, closing = each.filling.percent if each.filling else 0, 100 * self.frame.closing_share(each)
        steps = (-0.2, -0.08, -0.03, 0.03, 0.08, 0.2) if now else (0.1, 0.3, 0.7)
        wanted = {min(max(round(now + step * closing), 0), 99) for step in steps} - {now}
        return [each._replace(filling=Filling((), percent=percent)) for percent in sorted(wanted)]

    def _influence(self, each: Combination) -> Floats:
        """(places, effects): what emptying each place of the full rack does."""
        if (key := (each.way or 1, each.loose)) not in self._influences:
            trials, reference = self.trials, self._reference(each)
            trials.analyse(emptied := self._each_emptied(reference))
            full, effects = trials.rows[reference], trials.found.effects
            change = effects[[trials.rows.get(one, full) for one in emptied]] - effects[full]
            self._influences[key] = change / reference.kind.variable
        return each.kind.variable * self._influences[key]

    def _reference(self, each: Combination) -> Combination:
        """The full rack, leaning the same way, whose lines serve for this combination too.

        With loose connectors it is in service: they matter most there, and are far quicker to solve.
        """
        wanted = each.way or 1, each.loose, SERVICE if each.loose else ULTIMATE, "none"
        return next(
            one for one in self.trials.full if (one.way, one.loose, one.state, one.kind.side_load) == wanted
        )

    def _each_emptied(self, full: Combination) -> list[Combination]:
        return self._filled(full, ~np.eye(self.places.count, dtype=bool))

    def _filled(self, like: Combination, loaded: Flags) -> list[Combination]:
        others, percent = like[:-1], like.filling.percent if like.filling else 0
        return [Combination._make((*others, filling)) for filling in self.places.fillings(loaded, percent)]

    def _loaded(self, combinations: Sequence[Combination]) -> Flags:
        return self.places.loaded([each.filling for each in combinations])


class QuickSearch(FillingSearch):
    """Seeks only the greatest ratio of all, to show where a capacity lies. No result may rest on it."""

    STARTED, FORECAST = 0.6, 0.85
    """The shares of the greatest ratio at which a check has starting fillings, and forecasts."""

    def _start(self) -> list[Combination]:
        chosen = [each for each in self._above(self.STARTED).values() if each.struck is None]
        # The sway of loose connectors in a lightly loaded rack is nothing like that of a full one.
        chosen += [each for each in self.trials.full if each.loose and each.state == SERVICE]
        self.trials.analyse(self._starts(list(dict.fromkeys(chosen))))
        return []

    def _to_beat(self, name: str = "") -> float:
        # A check that only a forecast has made, as of a foot that may lift, has a place but no peak.
        peaks = (peak for check, peak in self.trials.peaks.items() if check in self.trials.places)
        return max((float(peak.max()) for peak in peaks), default=0.0)

    def _above(self, share: float) -> dict[str, Combination]:
        trials, least = self.trials, share * self._to_beat()
        leaders = super()._leaders()
        return {
            name: each
            for name, each in leaders.items()
            if name in trials.places and trials.peaks[name].max() >= least
        }

    def _leaders(self) -> dict[str, Combination]:
        return self._above(self.FORECAST)

    def _influence(self, each: Combination) -> Floats:
        """The lines with tight connectors or with loose, whichever govern, serve for both."""
        governing = next(iter(self._above(1.0).values()), each)
        return super()._influence(each._replace(loose=governing.loose))

    def _transfers(self, leaders: dict[str, Combination]) -> Iterator[Combination]:
        return iter(())

    def _neighbours(self, name: str, leader: Combination) -> Iterator[Combination]:
        if self.trials.peaks[name].max() >= (1 - DOUBT) * self._to_beat():
            yield from super()._neighbours(name, leader)


def _leans_only(each: Combination) -> bool:
    return bool(each.way) and each.kind.side_load == "none"


def _promising(forecast: Floats, worst: float) -> Iterator[tuple[int, int]]:
    """The row and column of the highest few, of those that come near the worst ratio so far."""
    near = np.flatnonzero(forecast > worst - DOUBT * abs(worst))
    for at in near[np.argsort(-forecast.ravel()[near], kind="stable")[:PROPOSALS]].tolist():
        yield divmod(at, forecast.shape[1])
