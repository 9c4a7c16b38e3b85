"""The [history] table, of frame files and rack files."""

from dataclasses import fields
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import model_validator

from fem.errors import InputError, located
from fem.files.schema import Entry, Name, Ratio, Time, one_of
from fem.files.text import FilePath
from fem.files.units import ACCELERATION, convert
from fem.model.excitation import FACTOR, Excitation, Record
from fem.model.unit_systems import STANDARD_GRAVITY


class HistoryEntry(Entry):
    """The [history] table."""

    record: str | None = None
    points: list[tuple[Time, float]] | None = None
    unit: str | None = None
    damping: Ratio = Excitation.damping
    scale: Ratio = 1.0
    direction: Annotated[Literal["x", "y"], one_of("direction", "x", "y")] = "x"
    load: Name | None = None
    case: Name | None = None
    mass_from: Name | None = None
    step: Time | None = None
    duration: Time | None = None
    drift_limit: Ratio | None = None

    def excitation(self, folder: FilePath) -> Excitation:
        """With its record, which is read from a file whose name is relative to `folder`."""
        from fem.files.record_reader import read_record

        record = self._typed_record() if self.record is None else read_record(Path(folder, self.record))
        with located("history"):
            return self._with(record)

    def _with(self, record: Record | None) -> Excitation:
        return Excitation(record, **{key.name: getattr(self, key.name) for key in fields(Excitation)[1:]})

    def _typed_record(self) -> Record | None:
        if self.points is None:
            return None
        times, values = ([point[column] for point in self.points] for column in (0, 1))
        if self.unit is None and self.load is None:
            raise InputError('points of ground acceleration need their unit, such as unit = "g"')
        if self.unit in (None, FACTOR):
            return Record(times, values, FACTOR)
        with located("unit"):
            in_g = convert(f"1e0 {self.unit}", "N-m", ACCELERATION)[0] / STANDARD_GRAVITY
        return Record(times, [in_g * value for value in values], "g")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.record is not None and self.points is not None:
            raise InputError("give a record or points, not both")
        if self.unit is not None and (self.points is None or not self.unit.strip()):
            raise InputError("unit names that of points; a record's file states its own")
        self._with(self._typed_record())
        return self


def history_table(excitation: Excitation) -> dict[str, Any]:
    """The table of a saved file, which holds the record's points so that it needs no other file."""
    table = {key.name: getattr(excitation, key.name) for key in fields(Excitation)[1:]}
    table = {
        key: value if isinstance(value, str) else float(value)
        for key, value in table.items()
        if value is not None
    }
    if record := excitation.record:
        table |= {
            "unit": record.unit,
            "points": list(zip(record.times.tolist(), record.values.tolist(), strict=True)),
        }
    return table
