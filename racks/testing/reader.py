"""Test results from CSV and xlsx files."""

import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from fem.errors import InputError, InputWarning, located
from fem.files import FilePath
from fem.files import units as dimensions
from fem.files.spreadsheets import NUMBER, Column, Table, read_table, sheet_names
from fem.model import SYSTEMS, folded, match_name
from racks.testing.characteristic import HANDS
from racks.testing.moment_rotation import Record
from racks.testing.rigs import base_moment, cantilever_moment, gauge_rotation
from racks.testing.strength import Specimen

_TEST = Column("test", optional=True, aliases=("specimen", "sample", "name", "id", "test no", "no"))
_HAND = Column("hand", optional=True, aliases=("side",))
_NOTES = [Column(f"{name}s", optional=True, aliases=(name,)) for name in ("note", "comment", "remark")]
_TIME = Column("time", NUMBER, optional=True)
_LOAD = Column("load", dimensions.FORCE, aliases=("failure load", "force", "F", "lateral load", "F2"))
_MOMENT = Column("moment", dimensions.MOMENT, aliases=("failure moment", "M"))
_ROTATION = Column("rotation", dimensions.RATIO, aliases=("angle", "theta", "phi", "θ", "φ"))
_AXIAL = Column("axial", dimensions.FORCE, aliases=("axial load", "compression", "N", "F1"))
_DEFLECTION = Column("deflection", dimensions.LENGTH, aliases=("displacement",))
_LENGTH = Column("length", dimensions.LENGTH, aliases=("L",))
_YIELD = Column("yield_stress", dimensions.STRESS, optional=True, aliases=("yield", "fy", "ft"))
_THICKNESS = Column("thickness", dimensions.LENGTH, optional=True, aliases=("t",))
_TWIST = Column("twist", dimensions.RATIO, aliases=("rotation", *_ROTATION.aliases))
_GAUGES = [
    Column(
        f"d{n}", dimensions.LENGTH, optional=n > 2, aliases=(f"δ{n}", f"delta {n}", f"gauge {n}", f"LVDT {n}")
    )
    for n in range(1, 5)
]

# In N and N·m: no rack part fails below these, but kN read as N, or N·m read as N·mm, would.
_LEAST_LIKELY = {"load": 1000.0, "moment": 10.0}


class _Test(NamedTuple):
    name: str
    file: FilePath
    rows: list[dict[str, Any]]

    def column(self, key: str) -> list[Any]:
        return [row[key] for row in self.rows]


@dataclass(frozen=True)
class ResultFiles:
    """Files of test results, and how to read them. The options are those of the table reader.

    The last three turn a rig's raw readings into moment and rotation: see `racks.testing.rigs`.
    """

    paths: Sequence[FilePath]
    units: str = "N-mm"
    sheets: Sequence[str] = ()
    decimal: str | None = None
    ignore_others: bool = False
    lever: float | None = None
    length: float | None = None
    spacing: Sequence[float] = ()

    def specimens(self, result: str = "load", *, with_length: bool = False) -> list[Specimen]:
        """One row for each test, whose `result` is its failure "load" or "moment"."""
        measured = [_YIELD, _THICKNESS, *([_LENGTH] if with_length else [_HAND])]
        found = []
        for path, _, table in self._tables([_TEST, {"load": _LOAD, "moment": _MOMENT}[result], *measured]):
            given = [column.name for column in measured if any(table.column(column.name))]
            for row, place in zip(table.rows, table.places, strict=True):
                with located(place, path):
                    if empty := [key for key in given if row[key] is None]:
                        raise InputError(f"its {empty[0]} is empty; give it for every test, or for none")
                    values = {column.name: row[column.name] for column in measured}
                    values["hand"] = _hand([row.get("hand")])
                    found.append(Specimen(result=row[result], **values))
        return found

    def records(self, *, with_axial: bool = False, to_failure: bool = True) -> list[Record]:
        """Moment-rotation readings: one test to a file or sheet, or several told apart by a `test` column."""
        found = []
        bending = (
            [_LOAD] if self.lever is not None else [_MOMENT] if self.length is None else [_LOAD, _DEFLECTION]
        )
        columns = [*(_GAUGES if self.spacing else [_ROTATION]), *bending, _AXIAL if with_axial else _HAND]
        for test in self._tests(columns, to_failure):
            with located(test.name, test.file):
                axial = abs(float(np.median(test.column("axial")))) if with_axial else None
                hand = None if with_axial else _hand(test.column("hand"))
                readings = self._turned(test, "rotation"), self._moments(test)
                found.append(Record(*readings, name=test.name, hand=hand, axial=axial))
        return found

    def twists(self) -> tuple[list[float], list[float]]:
        """One row for each test: its twist, and its thickness."""
        columns = [_TEST, *(_GAUGES if self.spacing else [_TWIST]), replace(_THICKNESS, optional=False)]
        twists, thicknesses = [], []
        for path, source, table in self._tables(columns):
            with located(file=path):
                twists += list(self._turned(_Test(source, path, table.rows), "twist"))
            thicknesses += table.column("thickness")
        return twists, thicknesses

    def _turned(self, test: _Test, column: str) -> Any:
        if not self.spacing:
            return test.column(column)
        gauges = [test.column(gauge.name) for gauge in _GAUGES]
        given = [readings for readings in gauges if readings.count(None) < len(readings)]
        if any(None in readings for readings in given):
            raise InputError("a gauge lacks a reading; give d3 and d4 in every row, or in none")
        return gauge_rotation(given, self.spacing)

    def _moments(self, test: _Test) -> Any:
        if self.lever is not None:
            return cantilever_moment(test.column("load"), self.lever)
        if self.length is None:
            return test.column("moment")
        return base_moment(test.column("load"), test.column("axial"), test.column("deflection"), self.length)

    def load_deflections(self) -> dict[str, tuple[list[float], list[float]]]:
        """(deflections, loads) by test."""
        tests = self._tests([_DEFLECTION, _LOAD], True)
        return {test.name: (test.column("deflection"), test.column("load")) for test in tests}

    def _tests(self, columns: list[Column], check_size: bool) -> Iterator[_Test]:
        for path, source, table in self._tables([_TEST, *columns, _TIME], check_size):
            tests: dict[str, _Test] = {}
            label = ""
            for row, place in zip(table.rows, table.places, strict=True):
                if row["test"] and folded(row["test"]) != folded(label) and folded(row["test"]) in tests:
                    cause = f"test {row['test']!r} appears again; keep its rows together, or rename it"
                    raise InputError(cause, place, str(path))
                # A test's name may stand on its first row only.
                label = row["test"] or label
                name = " ".join(part for part in (source, label and f"test {label}") if part) or "test 1"
                tests.setdefault(folded(label), _Test(name, path, [])).rows.append(row)
            yield from tests.values()

    def _tables(
        self, columns: list[Column], check_size: bool = True
    ) -> Iterator[tuple[FilePath, str, Table]]:
        """Each table with its file, and with a name if there are several."""
        short = len({Path(path).name for path in self.paths}) == len(self.paths)
        seen: list[Table] = []
        for path in self.paths:
            sheets = self.sheets if self.sheets and sheet_names(path) else [""]
            for sheet in sheets:
                table = self._read(path, sheet, columns)
                if any(table.rows == other.rows for other in seen):
                    raise InputError(
                        "repeats results already given, which would count twice", sheet, str(path)
                    )
                seen.append(table)
                if check_size:
                    self._warn_if_tiny(path, table)
                file = (Path(path).name if short else str(path)) if len(self.paths) > 1 else ""
                yield path, f"{file} {sheet if len(sheets) > 1 else ''}".strip(), table

    def _read(self, path: FilePath, sheet: str, columns: list[Column]) -> Table:
        try:
            return read_table(
                path,
                [*columns, *_NOTES],
                units=self.units,
                sheet=sheet or None,
                decimal=self.decimal,
                ignore_others=self.ignore_others,
            )
        except InputError as error:
            if error.cause.startswith(("unknown column", "remove the column")):
                raw = "; raw readings need --lever, --length or --spacing" * (
                    _MOMENT in columns and _YIELD not in columns
                )
                error.cause += f" (--ignore-others passes over it{raw})"
            elif "is ambiguous" in error.cause:
                error.cause += " (or state the mark with --decimal)"
            raise

    def _warn_if_tiny(self, path: FilePath, table: Table) -> None:
        system = SYSTEMS[match_name("unit system", self.units, SYSTEMS)]
        scales = {"load": system.newtons, "moment": system.newtons * system.metres}
        for key, unit in (("load", system.force), ("moment", system.moment)):
            if table.units.get(key) == "":
                greatest = max(map(abs, table.column(key)))
                if greatest * scales[key] < _LEAST_LIKELY[key]:
                    message = (
                        f"{path}: the greatest {key} is only {greatest:g} {unit}; put its unit in the heading"
                    )
                    warnings.warn(message, InputWarning, stacklevel=2)


def _hand(cells: Sequence[str | None]) -> str | None:
    short = {"l": "left", "lh": "left", "r": "right", "rh": "right"}
    hands = {match_name("hand", short.get(folded(cell), cell), HANDS) for cell in set(cells) if cell}
    if len(hands) > 1:
        raise InputError("one test is marked both left and right; give the two different names")
    return hands.pop() if hands else None
