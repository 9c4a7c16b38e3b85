"""A sample's CSV as signed errors, and their statistics."""

import csv
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from fem.arrays import Flags, Floats
from fem.files import FilePath
from racks.crosscheck.result import ROUNDING

CLAIM = 0.02
TOO_HIGH, TOO_LOW = 1, -1
"""The side on which an error is unsafe."""


class Errors:
    """Every array has one item for each rack: NaN, or no text, where it has no such result."""

    def __init__(self, path: FilePath) -> None:
        with open(path, encoding="utf-8", newline="") as file:
            headings, *rows = csv.reader(file)
        self._cells = dict(zip(headings, zip(*rows, strict=True), strict=True))
        self._numbers: dict[str, Floats] = {}

    def __getitem__(self, column: str) -> Floats:
        if column not in self._numbers:
            self._numbers[column] = np.array([float(cell or "nan") for cell in self._cells[column]])
        return self._numbers[column]

    def words(self, column: str) -> NDArray[np.str_]:
        return np.array(self._cells[column])

    def having(self, text: str, column: str = "group") -> Flags:
        found: Flags = self.words(column) == text
        return found

    def of_factor(self, method: str = "column", frame: str = "frame") -> Floats:
        """One column over another, less 1, where neither is zero."""
        counted = (self[method] > 0) & (self[frame] > 0)
        return self[method] / np.where(counted, self[frame], np.nan) - 1

    def of_action(self, action: str, method: str = "column") -> Floats:
        """Negative is unsafe. A pinned base has no moment, and so no error."""
        exact = self[f"frame_{action}"]
        counted = self["base"] > 0 if action == "base_moment" else exact > 0
        return self[f"{method}_{action}"] / np.where(counted, exact, np.nan) - 1

    def bands(self, column: str, edges: tuple[float, ...], whole: bool = True) -> Iterator[tuple[str, Flags]]:
        for low, high in pairwise(edges):
            yield band_name(low, high, whole), (self[column] >= low) & (self[column] < high)


def band_name(low: float, high: float, whole: bool) -> str:
    if whole:
        return f"{low}" if high == low + 1 else f"{low}-{high - 1}"
    return f"over {low:g}" if high == np.inf else f"{low:g}-{high:.2g}" if high < 1 else f"{low:g}-{high:g}"


def signed(error: float, digits: int = 2) -> str:
    """In per cent."""
    return f"{round(100 * error, digits) + 0.0:+.{digits}f}"


class Line(Protocol):
    """A row of one of the study's tables: a named tuple that starts with its name."""

    def printed(self) -> dict[str, object]:
        """The other cells, by their headings."""

    def _asdict(self) -> dict[str, object]: ...

    @property
    def name(self) -> str: ...


Tables = dict[str, list[Line]]


class Statistics(NamedTuple):
    """Errors as ratios, and the median of their sizes. The rest are shares of the racks: those on the
    `unsafe` side, those on that side by over 2%, and those `within` 2% either way."""

    name: str
    racks: int
    least: float
    percentile_1: float
    median: float
    percentile_99: float
    greatest: float
    unsafe: float
    past_claim: float
    within: float
    median_size: float

    def printed(self) -> dict[str, object]:
        spread = zip(
            ("least", "1st pct", "median", "99th pct", "greatest"), map(signed, self[2:7]), strict=True
        )
        shares = {"within 2%": self.within, "unsafe": self.unsafe, "by over 2%": self.past_claim}
        return {
            "racks": self.racks,
            **dict(spread),
            "size": f"{100 * self.median_size:.2f}",
            **{heading: f"{100 * share:.1f}" for heading, share in shares.items()},
        }


def statistics(unsafe: int, rows: Iterable[tuple[str, Floats]]) -> list[Line]:
    """A line for each named array that holds any error. `unsafe` is TOO_HIGH or TOO_LOW."""
    lines: list[Line] = []
    for name, values in rows:
        if len(errors := values[~np.isnan(values)]):
            spread = np.percentile(errors, [0, 1, 50, 99, 100]).tolist()
            sides = unsafe * errors > ROUNDING, unsafe * errors > CLAIM, np.abs(errors) <= CLAIM
            numbers = [*spread, *(float(side.mean()) for side in sides), float(np.median(np.abs(errors)))]
            lines.append(Statistics(name, len(errors), *numbers))
    return lines


class Count(NamedTuple):
    name: str
    racks: int

    def printed(self) -> dict[str, object]:
        return {"racks": self.racks}


def counts(rows: Iterable[tuple[str, Flags]]) -> list[Line]:
    return [Count(name, int(own.sum())) for name, own in rows]
