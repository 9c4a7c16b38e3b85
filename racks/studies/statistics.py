"""The mean and the percentiles of a sample, with confidence intervals."""

import math
from array import array
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fem.errors import InputError

PERCENTS, CONFIDENCE = (5.0, 50.0, 95.0), 0.95


class Percentile(NamedTuple):
    """`value` estimates it, and `low` and `high` bound it; None where the sample is too small to."""

    percent: float
    value: float | None
    low: float | None
    high: float | None


@dataclass(frozen=True)
class Spread:
    """One `output` over the draws at one `point` of a grid: `count` gave a number, and `missing` did not.

    `mean_interval` is Student's. It, `mean` and `sd` are of those that gave a number.
    """

    output: str
    point: dict[str, str]
    count: int
    missing: int
    mean: float
    sd: float | None
    mean_interval: tuple[float, float] | None
    percentiles: tuple[Percentile, ...]

    def to_dict(self) -> dict[str, Any]:
        """As plain data."""
        return vars(self) | {"percentiles": [each._asdict() for each in self.percentiles]}


def percentiles(
    values: ArrayLike, percents: Sequence[float] = PERCENTS, confidence: float = CONFIDENCE
) -> tuple[Percentile, ...]:
    """Each percentile of independent draws, with an interval from order statistics, for any distribution.

    None or NaN marks a draw that gave no number. The racks that fail are seldom typical, so the estimate
    leaves them out, but the interval holds wherever they would have fallen.
    """
    from scipy.stats import binom

    percents, confidence = checked_levels(percents, confidence)
    drawn = np.asarray(values, float).ravel()
    known, tail = np.sort(drawn[np.isfinite(drawn)]), (1 - confidence) / 2

    def ranked(rank: float) -> float | None:
        return float(known[int(rank) - 1]) if 1 <= rank <= len(known) else None

    return tuple(
        Percentile(
            percent,
            float(np.percentile(known, percent)) if len(known) else None,
            ranked(binom.ppf(tail, len(drawn), percent / 100) - (len(drawn) - len(known))),
            ranked(binom.ppf(1 - tail, len(drawn), percent / 100) + 1),
        )
        for percent in percents
    )


def checked_levels(percents: Any, confidence: Any) -> tuple[tuple[float, ...], float]:
    def between(value: Any, most: float) -> bool:
        return isinstance(value, Real) and not isinstance(value, bool) and 0 < float(value) < most

    if not (isinstance(percents, list | tuple | np.ndarray) and all(between(each, 100) for each in percents)):
        raise InputError("expected a list of numbers between 0 and 100, such as [5, 50, 95]", "percentiles")
    if not between(confidence, 1):
        raise InputError("expected a number between 0 and 1, such as 0.95", "confidence")
    return tuple(map(float, percents)), float(confidence)


def spreads(
    rows: Iterable[Mapping[str, str]],
    point: dict[str, str],
    outputs: Sequence[str],
    percents: Sequence[float],
    confidence: float,
) -> Iterator[Spread]:
    """Of the columns that hold numbers."""
    from scipy.special import stdtrit

    columns = {name: array("d") for name in outputs}
    for row in rows:
        for name in list(columns):
            try:
                columns[name].append(float(row[name] or "nan"))
            except ValueError:
                del columns[name]
    for name, column in columns.items():
        values = np.asarray(column)
        if not (count := len(known := values[np.isfinite(values)])):
            continue
        mean, sd, interval = float(known.mean()), None, None
        if count > 1:
            sd = float(known.std(ddof=1))
            reach = float(stdtrit(count - 1, (1 + confidence) / 2)) * sd / math.sqrt(count)
            interval = mean - reach, mean + reach
        found = percentiles(values, percents, confidence)
        yield Spread(name, point, count, len(values) - count, mean, sd, interval, found)
