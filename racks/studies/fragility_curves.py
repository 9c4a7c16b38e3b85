"""Fragility curves, from the rows of an incremental dynamic analysis."""

import math
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fem.arrays import Flags, Floats, read_only
from fem.errors import InputError, located
from fem.files import FilePath
from fem.model import not_negative, positive
from racks.display import Displayed
from racks.studies.incremental import IncrementalStudy
from racks.studies.record import recorded_rows
from racks.studies.rows import FAILED, WARNING

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FEW_RECORDS = 7


class FragilityCurve(NamedTuple):
    """The chance of passing a `drift` or collapsing; of collapse alone if that is None.

    Each record first does so above its intensity in `stood`, and by that in `passed`, which is infinite if it
    never does. The curve is log-normal, with a `median` in g and a `dispersion`; both are None if the runs
    cannot give them, and `note` says why.
    """

    drift: float | None
    stood: Floats
    passed: Floats
    median: float | None
    dispersion: float | None
    note: str

    @property
    def name(self) -> str:
        """The limit, in words."""
        return "collapse" if self.drift is None else f"drift over {100 * self.drift:g}%"

    def probability(self, intensities: ArrayLike) -> Floats:
        """At these intensities, in g."""
        from scipy.special import ndtr

        if self.median is None or self.dispersion is None:
            raise InputError(f"there is no curve for {self.name}: {self.note}")
        sizes = np.maximum(not_negative("an intensity", np.asarray(intensities)), 1e-300)
        chances: Floats = ndtr(np.log(sizes / self.median) / self.dispersion)
        return chances


@dataclass(frozen=True, eq=False, repr=False)
class Fragility(Displayed):
    """The `curves`, that of collapse first, and the runs behind them as arrays of (records, intensities).

    `drifts` is NaN for a run that has no result. `measure` and `period` are the study's.
    """

    curves: tuple[FragilityCurve, ...]
    measure: str
    period: float
    records: tuple[str, ...]
    intensities: Floats
    drifts: Floats
    collapsed: Flags
    notes: tuple[str, ...]

    def __repr__(self) -> str:
        return f"<Fragility from {len(self.records)} records: median at collapse {self.curves[0].median}>"

    def plot(self) -> "Figure":
        """Each record's drift against the intensity, beside the fragility curves."""
        return self._plot()

    def to_dict(self) -> dict[str, Any]:
        """As plain data, with null for what is not finite."""

        def plain(values: Floats) -> list[Any]:
            return [value if math.isfinite(value) else None for value in values.tolist()]

        runs = zip(self.records, self.intensities, self.drifts, self.collapsed, strict=True)
        return {
            "measure": self.measure,
            "period": self.period,
            "curves": [
                {"name": each.name}
                | each._asdict()
                | {"stood": plain(each.stood), "passed": plain(each.passed)}
                for each in self.curves
            ],
            "records": {
                name: {"intensities": plain(sizes), "max_drifts": plain(drifts), "collapsed": fell.tolist()}
                for name, sizes, drifts, fell in runs
            },
            "notes": list(self.notes),
        }


def checked_drifts(drifts: Sequence[float] | float) -> list[float]:
    """Limits of drift, in order."""
    limits: list[float] = np.unique(positive("a drift", np.asarray(drifts, float))).tolist()
    if limits and limits[-1] >= 1:
        raise InputError(f"a drift is a share of the storey height, such as 0.04, not {limits[-1]:g}")
    return limits


def fragility(study: IncrementalStudy, out: FilePath, drifts: Sequence[float] | float = ()) -> Fragility:
    """Fit a curve for collapse, and one for each of these limits of drift, to the CSV of a study's sweep."""
    limits, shape = checked_drifts(drifts), study.scales.shape
    peaks, collapsed, doubtful = np.full(len(study), np.nan), np.zeros(len(study), bool), 0
    with located(file=out), closing(recorded_rows(study, out)) as rows:
        for case, row in zip(range(len(study)), rows, strict=False):
            if row["status"] != FAILED:
                try:
                    peaks[case] = float(row["max_drift"])
                except ValueError:
                    raise InputError("it has been edited; restart the sweep", f"line {case + 2}") from None
                collapsed[case] = row["collapse"].lower() == "true"
                doubtful += row["status"] == WARNING
    sizes, peaks, collapsed = (
        read_only(each.reshape(shape)) for each in (study.intensities, peaks, collapsed)
    )
    curves = [
        _curve(limit, sizes, ~np.isnan(peaks), collapsed | (peaks > (limit or np.inf)))
        for limit in (None, *limits)
    ]
    notes = tuple(_notes(study, peaks, collapsed, doubtful))
    return Fragility(
        tuple(curves), study.measure, study.period, tuple(study.names), sizes, peaks, collapsed, notes
    )


def _curve(drift: float | None, sizes: Floats, known: Flags, beyond: Flags) -> FragilityCurve:
    """A record that stands again under a stronger run has passed the limit all the same."""
    passed = np.where(beyond, sizes, np.inf).min(1)
    stood = np.where(known & (sizes < passed[:, None]), sizes, 0.0).max(1)
    return FragilityCurve(drift, read_only(stood), read_only(passed), *fit_lognormal(stood, passed))


def fit_lognormal(low: Floats, high: Floats) -> tuple[float | None, float | None, str]:
    """The likeliest median and dispersion of values that are known only to lie between bounds; and a note."""
    from scipy.optimize import minimize
    from scipy.special import log_ndtr

    between = (low > 0) & (high < np.inf)
    if not (high < np.inf).any():
        return None, None, "no record reaches it; add stronger runs"
    if not between.any():
        return None, None, "every record that reaches it does so in its weakest run; add weaker ones"
    if len(low) < 2:
        return None, None, f"one record reaches it between {low[0]:.4g} and {high[0]:.4g} g; add records"
    with np.errstate(divide="ignore"):
        low, high = np.log(low), np.log(high)
    middle, width = (low[between] + high[between]) / 2, high[between] - low[between]
    start = float(middle.mean()), math.sqrt(middle.var() + (width**2).mean() / 12)
    if low.max() <= high.min() + 1e-9:
        # The likeliest dispersion would be zero.
        if not between.all():
            return None, None, "the runs do not tell the records apart; add runs over a wider range"
        note = "the runs do not tell the records apart, so the dispersion is that of their steps; add runs"
        return math.exp(start[0]), start[1], note

    def unlikeliness(values: Floats) -> float:
        a, b = ((bound - values[0]) / math.exp(values[1]) for bound in (low, high))
        # By symmetry each interval is taken in the lower tail, where nothing cancels.
        below, above = log_ndtr(np.minimum(a, -b)), log_ndtr(np.minimum(b, -a))
        return -float((above + np.log1p(-np.exp(below - above))).sum())

    options = {"xatol": 1e-7, "fatol": 1e-10, "maxiter": 2000}
    best = minimize(
        unlikeliness, [start[0], math.log(max(start[1], 0.2))], method="Nelder-Mead", options=options
    ).x
    beyond = best[0] > np.append(low, high[high < np.inf]).max()
    return (
        math.exp(best[0]),
        math.exp(best[1]),
        "the median lies beyond the strongest run; add stronger ones" * bool(beyond),
    )


def _notes(study: IncrementalStudy, peaks: Floats, collapsed: Flags, doubtful: int) -> Iterator[str]:
    if missing := int(np.isnan(peaks).sum()):
        yield f"{missing} of {peaks.size} runs have no result, and are left out. They may hide a collapse."
    if doubtful:
        yield f"{doubtful} of {peaks.size} runs have a warning; see the column reason."
    if len(peaks) < FEW_RECORDS:
        yield f"With fewer than {FEW_RECORDS} records, the median and the dispersion are rough."
    if (np.maximum.accumulate(collapsed, axis=1) & ~collapsed & ~np.isnan(peaks)).any():
        yield "The frame stands a record that is stronger than one which brings it down. The weaker counts."
    if not study.inelastic:
        yield "The members stay elastic: only joints yield or break. Collapse takes in no check of strength."
    yield "The dispersion is from record to record alone, with none for the frame's own uncertainty."
