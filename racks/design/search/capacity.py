"""A capacity is sought on the few combinations that govern, and then proved on them all."""

import math
from collections.abc import Hashable, Sequence

import numpy as np

from fem.arrays import Floats
from racks.description.rack import Rack
from racks.design.designer import Designer
from racks.design.ratios import Evaluation
from racks.design.results import Assessment, Check
from racks.design.search.largest_load import TOLERANCE, largest_load, rounded

NEAR = 0.9
"""A check with this ratio at the scout's capacity may govern the frame's."""
NEAR_ENOUGH = 0.98
"""The scout needs no load that is closer to the limit than this ratio."""
STALE = 0.95
"""Below this share of the load that was last searched, other fillings may be the worst."""
MARGIN = 1e-4
"""Off a load that is to be proved, lest a filling worse by next to nothing call for another whole search."""
LIGHTER = (0.9, 0.8, 0.7, 0.6, 0.5, 0.4, 0.3, 0.2, 0.1, 0.03, 0.01)


def find_capacity(designer: Designer, fixed: Floats, shape: Floats) -> tuple[float, Check | None, Assessment]:
    """The largest x for which the beam loads fixed + x·shape pass, or zero; its limit; and every check."""
    first, active = _first_trial(designer.rack, shape), designer.core
    if scout := designer.scout():
        scouting = _Search(scout, fixed, shape, scout.core)
        if load := scouting.bracket(first, NEAR_ENOUGH)[0]:
            first, active = load, _hardest(scouting.proof(load), NEAR) or active
    search = _Search(designer, fixed, shape, active)
    low, high = search.run(first, scout if designer.occupancy == "any" else None)
    found = designer.assessment(fixed + (low or high) * shape, search.proof(low or high))
    limit = found.governing
    if low and high <= low * (1 + TOLERANCE + 2 * MARGIN) and not (limit and limit.ratio > 0.99):
        # No ratio is near 1, so the limit is sudden, as a collapse is.
        limit = designer.assessment(fixed + high * shape, search.trial(high)).governing
    return low, limit, found


def _steady(found: Evaluation) -> set[str]:
    """No beam load changes these checks, so while they pass they say nothing of the capacity."""
    return {block.name for block in found.blocks if block.steady}


def _hardest(found: Evaluation, above: float) -> list[Hashable]:
    """The combinations that are worst for the checks whose ratio is above some value."""
    blocks = (block for block in found.blocks if block.peak > above and not block.steady)
    return list(dict.fromkeys(each for block in blocks for each in block.worst_row))


class _Search:
    """Trials are made on the `active` combinations, or with None on all."""

    def __init__(
        self, designer: Designer, fixed: Floats, shape: Floats, active: Sequence[Hashable] | None
    ) -> None:
        self.designer, self.fixed, self.shape, self.active = designer, fixed, shape, active
        self._proofs: dict[float, Evaluation] = {}
        self._trials = self._proofs if active is None else {}

    def run(self, first: float, scout: Designer | None) -> tuple[float, float]:
        """The greatest load that passed, or zero, and the least above it that failed.

        A proof that fails is wasted, so the `scout` looks again wherever the load has fallen far.
        """
        while True:
            low, high = self.bracket(first)
            if low and self.active is not None and self.designer.occupancy == "any":
                low = rounded(low * (1 - MARGIN))
            if not low or self.active is None:
                return low, high
            stale, first = low < STALE * first, low
            if scout and stale and self._widened(low, scout.evaluate(self.fixed + low * self.shape)):
                continue
            if self.proof(low).passes:
                return low, high
            if not self._widened(low, self.proof(low)):
                self.active, self._trials = None, self._proofs

    def _widened(self, load: float, found: Evaluation) -> bool:
        """Make active the combinations that fail under a load. Whether any was not so already."""
        active = self.active or ()
        if more := [each for each in _hardest(found, 1.0) if each not in active]:
            self.active, self._trials = [*active, *more], {load: found}
        return bool(more)

    def proof(self, load: float) -> Evaluation:
        if load not in self._proofs:
            self._proofs[load] = self.designer.evaluate(self.fixed + load * self.shape)
        return self._proofs[load]

    def trial(self, load: float) -> Evaluation:
        if load not in self._trials:
            self._trials[load] = self.designer.evaluate(self.fixed + load * self.shape, self.active)
        return self._trials[load]

    def _peaks(self, load: float, without: Sequence[str] = ()) -> dict[str, float]:
        peaks, steady = self.trial(load).peaks.items(), _steady(self.trial(load))
        return {
            name: peak for name, peak in peaks if name not in without and (peak > 1 or name not in steady)
        }

    def bracket(self, first: float, enough: float = math.inf) -> tuple[float, float]:
        """Checks that a heavier load may ease are left to the end, and approached from above."""
        ceiling, high = largest_load(
            lambda load: self._peaks(load, self.designer.eased), first, enough=enough
        )
        if not ceiling or self.trial(ceiling).passes:
            return ceiling, high
        failed = ceiling
        for share in LIGHTER:
            if self.trial(load := rounded(share * ceiling)).passes:
                return largest_load(self._peaks, failed, above=load, enough=enough)
            failed = load
        return 0.0, ceiling


def _first_trial(rack: Rack, shape: Floats) -> float:
    """A load of the right order, whatever the file's: from the beams' sag and the uprights' buckling."""
    beams, rigidity = rack.beams, rack.parts.rigidities()
    sagging = 0.45 * rigidity[beams.section].min() / rack.bays.max() ** 2 / shape.max()
    storey = np.diff(rack.levels, prepend=0.0).max()
    flexibility = storey**2 / (math.pi**2 * rigidity[rack.uprights.section].min())
    if not len(rack.braces) and (connector := rack.parts.stiffnesses()[beams.left].max()):
        flexibility += storey / (2 * connector)
    return float(min(sagging, 0.7 / flexibility / shape.sum(1).max()))
