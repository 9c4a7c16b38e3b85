"""The fillings that a search has analysed, with the ratio of every check under each."""

from collections.abc import Callable, Iterable, Sequence
from typing import Generic

import numpy as np

from fem.arrays import Floats, Ints
from racks.design.limit_state.combinations import Combination
from racks.design.limit_state.solving import ActionsT, DesignFrame, Solved, joined
from racks.design.ratios import STABILITY, Found, NotChecked, Places, Row

Scores = dict[str, Floats]
"""For each check, its ratios as (rows, places); -inf where it is not made."""


class Trials(Generic[ActionsT]):
    """One plane of a rack under one load. Each combination that is carried has a row, the full ones first.

    `rows` finds the row of a combination, and `peaks` holds each check's greatest ratio in each row.
    """

    def __init__(
        self, frame: DesignFrame[ActionsT], loads: Floats, full: Solved, check: Callable[[ActionsT], Found]
    ) -> None:
        self.frame, self.loads, self.check, self.full = frame, loads, check, full.combinations
        self.found = Solved([], np.empty((0, 0)), [])
        self.rows: dict[Combination, int] = {}
        self.scores: Scores = {}
        self.peaks: dict[str, Floats] = {}
        self.places: dict[str, Places] = {}
        self._asked = set(self.full)
        self._add(full)

    def analyse(self, combinations: Iterable[Combination]) -> bool:
        """Whether any of them was new."""
        new = [each for each in dict.fromkeys(combinations) if each not in self._asked]
        if new:
            self._asked.update(new)
            self._add(self.frame.solve(self.loads, new))
        return bool(new)

    def worst(self, at: Sequence[Places] = (), *, at_each_place: bool = False) -> Solved:
        """The full rack, the worst collapse, and the worst row of each check, or of those `at` places."""
        keep = set(range(len(self.full)))
        plumb = np.array([not each.way for each in self.found.combinations])
        for name in self.scores:
            if not at or any(self.places.get(name) is each for each in at):
                ratios = self.scores[name] if at_each_place else self.peaks[name][:, None]
                keep.update(ratios.argmax(0).tolist())
                # Only a plumb frame is paired with the other plane's side loads, so its worst counts too.
                keep.add(int(np.where(plumb, self.peaks[name], -np.inf).argmax()))
        collapses = sorted(self.found.collapses, key=lambda block: -block.peak)[:1]
        return self.found.only(sorted(keep))._replace(collapses=collapses)

    def score(self, solved: Solved) -> Scores:
        """Make the checks on some effects, real or foreseen."""
        number = {id(each): at for at, each in enumerate(solved.combinations)}
        scores = {name: np.fmax(values, -np.inf) for name, values in self.frame.guides(solved).items()}
        owners: dict[int, tuple[Sequence[Row], Ints, Ints, Ints]] = {}
        with np.errstate(divide="ignore", invalid="ignore"):
            for block in self.check(self.frame.actions_of(solved._replace(collapses=[]))):
                if isinstance(block, NotChecked) or block.name == STABILITY:
                    continue
                if id(block.rows) not in owners:
                    owners[id(block.rows)] = block.rows, *_owners(block.rows, number)
                _, order, starts, rows = owners[id(block.rows)]
                if len(rows):
                    self.places[block.name], ratios = block.places, block.ratio[order]
                    if len(starts) < len(order):
                        ratios = np.fmax.reduceat(ratios, starts)
                    if (known := scores.get(block.name)) is None:
                        scores[block.name] = np.full((len(number), ratios.shape[1]), -np.inf)
                    scores[block.name][rows] = np.fmax(-np.inf if known is None else known[rows], ratios)
        return scores

    def _add(self, solved: Solved) -> None:
        before, self.found = len(self.rows), joined([self.found, solved])
        if not solved.combinations:
            return
        self.rows |= {each: at for at, each in enumerate(solved.combinations, before)}
        old, new = self.scores, self.score(solved)
        for name, some in (old | new).items():
            table = np.full((len(self.rows), some.shape[1]), -np.inf)
            table[:before], table[before:] = old.get(name, -np.inf), new.get(name, -np.inf)
            self.scores[name], self.peaks[name] = table, table.max(1, initial=-np.inf)


def _owners(rows: Sequence[Row], number: dict[int, int]) -> tuple[Ints, Ints, Ints]:
    """A check's rows in the order of the combinations scored, where each run starts, and whose it is.

    `number` goes by identity, since the steps along an influence line are equal combinations.
    """
    owner = np.array([number.get(id(row[0]), number.get(id(row[-1]), -1)) for row in rows], np.intp)
    order = np.argsort(owner, kind="stable")[np.count_nonzero(owner < 0) :]
    owner, first = owner[order], np.ones(len(order), bool)
    first[1:] = owner[1:] != owner[:-1]
    return order, np.flatnonzero(first), owner[first]
