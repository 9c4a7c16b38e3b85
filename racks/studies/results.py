"""The outputs of a chunk of cases, filled in by batches and then one case at a time."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from fem.arrays import Ints
from fem.errors import InputError
from racks.description.described import Described
from racks.description.rack import Rack
from racks.parallel.attempts import Attempt, attempt
from racks.studies.batch.racks import RackBatch
from racks.studies.output import Output


def result_headings(outputs: Sequence[Output]) -> list[str]:
    errors = [f"{estimate}_error" for estimate, _ in _compared(outputs)]
    return [*(heading for output in outputs for heading in output.headings), *errors]


def _compared(outputs: Sequence[Output]) -> list[tuple[str, str]]:
    headings = {heading for output in outputs for heading in output.headings}
    return [(o.headings[0], o.estimates) for o in outputs if o.estimates and o.estimates in headings]


class Results:
    def __init__(self, outputs: Sequence[Output], count: int) -> None:
        self._outputs, self._known = outputs, np.zeros((len(outputs), count), bool)
        self._cells = {heading: np.full(count, None) for output in outputs for heading in output.headings}
        self.failed = [False] * count
        self.reasons: list[str | None] = [None] * count

    def add_batch(self, cases: Ints, racks: RackBatch) -> None:
        for output, known in zip(self._outputs, self._known, strict=True):
            if output.batch:
                values = output.batch(racks).reshape(len(cases), -1)
                found = ~np.isnan(values).any(1)
                for heading, column in zip(output.headings, values[found].T, strict=True):
                    self._cells[heading][cases[found]] = column
                known[cases[found]] = True

    def unfinished(self) -> list[int]:
        return np.flatnonzero(~self._known.all(0)).tolist()

    def finish(self, case: int, read: Attempt) -> None:
        faults: dict[str, list[str]] = {}
        warned = list(read.warnings)
        for output, known in zip(self._outputs, self._known[:, case], strict=True):
            if known or read.reason:
                continue
            done = attempt(_cells, output, read.value)
            warned += done.warnings
            if done.reason:
                faults.setdefault(done.reason, []).append(output.name)
            for heading, cell in zip(output.headings, done.value or (), strict=False):
                self._cells[heading][case] = cell
        named = [f"{', '.join(names)}: {fault}" for fault, names in faults.items()]
        self.failed[case] = bool(read.reason or faults)
        self.reasons[case] = " | ".join(filter(None, [read.reason, *named, *dict.fromkeys(warned)])) or None

    def columns(self) -> list[list[Any]]:
        columns = {heading: cells.tolist() for heading, cells in self._cells.items()}
        errors = [
            [
                a / b - 1 if b and a is not None else None
                for a, b in zip(columns[one], columns[exact], strict=True)
            ]
            for one, exact in _compared(self._outputs)
        ]
        return [*columns.values(), *errors]


def _cells(output: Output, described: Described) -> tuple[Any, ...]:
    if output.plane and not isinstance(described, output.plane):
        other = getattr(described, "cross_aisle", None)
        if not isinstance(other, output.plane):
            raise InputError(
                f"it needs a {'down-aisle rack' if output.plane is Rack else '[cross_aisle] table'}"
            )
        described = other
    found = output.compute(described)
    cells = tuple(found) if output.columns else (found,)
    if len(cells) != len(output.headings):
        raise InputError(f"it gave {len(cells)} cells for {len(output.headings)} columns")
    return tuple(cell.item() if isinstance(cell, np.generic) else cell for cell in cells)
