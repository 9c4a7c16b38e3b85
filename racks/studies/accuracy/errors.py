"""The sample's CSV as signed errors, and their statistics."""

import csv
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from fem.arrays import Flags, Floats
from fem.files import FilePath
from racks.crosscheck.result import ROUNDING
from racks.studies.accuracy.population import IRREGULAR, LOOSE, REGULAR
from racks.studies.accuracy.sample import ACTIONS, COLUMNS

CLAIM = 0.02
BAY_EDGES = (1, 2, 3, 5, 10, 20, 51)
STIFFNESS_EDGES = (0, 0.25, 0.5, 1, 2, 4, np.inf)
LOAD_EDGES = (0, 0.2, 0.4, 0.6, 0.81)


class Errors:
    """Every array has one item for each rack, NaN where it has no such result."""

    def __init__(self, path: FilePath) -> None:
        numbers = [column for column in COLUMNS if column != "group"]
        groups, values = [], []
        with open(path, encoding="utf-8", newline="") as file:
            for row in csv.DictReader(file):
                groups.append(row["group"])
                values.append(np.array([float(row[column] or "nan") for column in numbers]))
        self.group = np.array(groups)
        self._values = dict(zip(numbers, np.array(values).T, strict=True))
        self.regular: Flags = self.group == REGULAR

    def __getitem__(self, column: str) -> Floats:
        values: Floats = self._values[column]
        return values

    def of_factor(self, method: str = "column", frame: str = "frame") -> Floats:
        """Positive is unsafe."""
        return self[method] / self[frame] - 1

    def of_action(self, action: str, method: str = "column") -> Floats:
        """Negative is unsafe. A pinned base has no moment, and so no error."""
        exact = self[f"frame_{action}"]
        counted = self["base"] > 0 if action == "base_moment" else exact > 0
        return self[f"{method}_{action}"] / np.where(counted, exact, np.nan) - 1


class Statistics(NamedTuple):
    """Errors as ratios. `unsafe` is the share of racks on that side, and `past_claim` that by over 2%."""

    name: str
    racks: int
    least: float
    percentile_1: float
    median: float
    percentile_99: float
    greatest: float
    unsafe: float
    past_claim: float


def _statistics(name: str, errors: Floats, unsafe_sign: int) -> Iterator[Statistics]:
    if len(errors := errors[~np.isnan(errors)]):
        spread = np.percentile(errors, [0, 1, 50, 99, 100]).tolist()
        shares = [float(np.mean(unsafe_sign * errors > limit)) for limit in (ROUNDING, CLAIM)]
        yield Statistics(name, len(errors), *spread, *shares)


def _bands(values: Floats, edges: tuple[float, ...], whole: bool = False) -> Iterator[tuple[str, Flags]]:
    for low, high in pairwise(edges):
        yield band_name(low, high, whole), (values >= low) & (values < high)


def band_name(low: float, high: float, whole: bool) -> str:
    if whole:
        return f"{low}" if high == low + 1 else f"{low}-{high - 1}"
    return f"over {low:g}" if high == np.inf else f"{low:g}-{high:.2g}" if high < 1 else f"{low:g}-{high:g}"


Tables = dict[str, list[tuple[str, Floats]]]


def summary(errors: Errors) -> dict[str, list[Statistics]]:
    """The tables of docs/study.md, by title."""
    return {
        title: [row for name, values in rows for row in _statistics(name, values, unsafe_sign)]
        for unsafe_sign, tables in ((1, _factor_tables(errors)), (-1, _response_tables(errors)))
        for title, rows in tables.items()
    }


def _factor_tables(errors: Errors) -> Tables:
    column, corrected = errors.of_factor(), errors.of_factor("corrected_column")
    bays, stiffness = errors["bays"], errors["stiffness_ratio"]
    tall = errors.regular & (errors["levels"] > 1)
    return {
        "Critical factor, regular racks": [
            ("single column", column[errors.regular]),
            ("corrected column", corrected),
            ("bare column", errors.of_factor("bare_column")),
            ("single column / ideal frame", errors.of_factor("column", "ideal_frame")),
            ("bare column / ideal frame", errors.of_factor("bare_column", "ideal_frame")),
        ],
        "Single column": [
            ("1 level", column[errors.regular & ~tall]),
            ("2 or more levels", column[tall]),
            *((f"  with bays {name}", column[tall & own]) for name, own in _bands(bays, BAY_EDGES, True)),
            ("  with bays 3-50, kh/EI < 1", column[tall & (bays > 2) & (stiffness < 1)]),
            ("  with bays 2-4, kh/EI > 4", column[tall & (bays > 1) & (bays < 5) & (stiffness > 4)]),
            ("  with a splice", column[tall & (errors["splice"] > 0)]),
        ],
        "Averaged column, critical factor": [(name, column[errors.group == name]) for name in IRREGULAR],
    }


def _response_tables(errors: Errors) -> Tables:
    def actions(own: Flags, method: str = "column") -> list[tuple[str, Floats]]:
        return [(action.replace("_", " "), errors.of_action(action, method)[own]) for action in ACTIONS]

    regular, loose, sway = errors.regular, errors.group == LOOSE, errors.of_action("sway")
    loads = _bands(errors["load_ratio"], LOAD_EDGES)
    return {
        "Response, regular racks": actions(regular),
        "Sway, by load ratio": [(name, sway[regular & own]) for name, own in loads],
        "Averaged column, sway": [(name, sway[errors.group == name]) for name in IRREGULAR],
        "Loose racks, looseness ignored": actions(loose),
        "Loose racks, looseness as a lean": actions(loose, "leaning_column"),
    }
