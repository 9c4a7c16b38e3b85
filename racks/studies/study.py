"""A rack file, the keys to vary in it, and what to report of each case."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any, cast

import numpy as np

from fem import JointLaw
from fem.errors import InputError
from fem.files import NO_LIST, Document, FilePath, part_names, read_document, refuse_idle_parts
from fem.model import SYSTEMS, match_name
from racks.description.described import Described
from racks.description.keys import changed, dotted, parts_of, plain, require_named_part, value_at
from racks.description.rack import Rack
from racks.parallel.attempts import attempt
from racks.reader import rack_from
from racks.studies.batch.grouping import batches
from racks.studies.output import Output
from racks.studies.outputs import NAMED_OUTPUTS
from racks.studies.plan.cases import Cases, changes_of, outer_first, within
from racks.studies.plan.scatter import count_of, scattered
from racks.studies.plan.variables import Drawn
from racks.studies.results import Results, result_headings
from racks.studies.rows import Job, Rows
from racks.studies.statistics import CONFIDENCE, PERCENTS, checked_levels

LARGEST_BATCH = 8192
MOST_SUMMARISED = 1_000_000
"""A larger study gives percentiles only if it asks, since they hold a column in memory."""
Means = dict[tuple[str, int], float]


class Study(Job):
    """The arguments are the keys of a study file, with `changes` for its [set] table; see docs/sweeps.md.

    rack: a rack file's path, its tables as a dictionary, or a rack read from one.
    outputs: names, or `Output` objects of your own.
    percentiles, confidence: what `summarise` gives of a sample.
    """

    def __init__(
        self,
        rack: FilePath | Mapping[str, Any] | Described,
        *,
        grid: Mapping[str, Any] | None = None,
        sample: Mapping[str, Any] | None = None,
        samples: int | None = None,
        seed: int = 0,
        cases: Sequence[Mapping[str, Any]] = (),
        changes: Mapping[str, Any] | None = None,
        outputs: Sequence[str | Output] = ("frame",),
        percentiles: Sequence[float] | None = None,
        confidence: float = CONFIDENCE,
    ) -> None:
        self._cases = Cases.read(cases, grid, sample, samples, seed)
        usual = PERCENTS if self._cases.sample and len(self) <= MOST_SUMMARISED else ()
        self.percentiles, self.confidence = checked_levels(
            usual if percentiles is None else percentiles, confidence
        )
        if self.percentiles and not self._cases.sample:
            raise InputError("they describe random draws; add a [sample] table", "percentiles")
        with within("outputs"):
            self._outputs = _outputs(outputs)
        document, file = _document(rack)
        with within("set"):
            changes = dotted({} if changes is None else changes)
            self._document = changed(document, outer_first(changes))
            refuse_idle_parts(self._document, part_names(document), plain([cases, grid, sample]))
            _check_changes(changes, self._cases)
        _check_keys(self._document, file, self._cases)
        self._last: Described | None = None  # its unchanged tables need no second check
        keys = [f"{v.key} ({v.unit})" if v.unit else v.key for v in self._cases.variables]
        self._check_scatter()
        self.groups = tuple(keys[: len(keys) - len(self._cases.sample)])
        self.samples, self.results = self._cases.samples, tuple(result_headings(self._outputs))
        self.columns = (*keys, *self.results)
        for heading in self.headings:
            if self.headings.count(heading) > 1:
                raise InputError(f"two columns would be headed {heading!r}", "outputs")
        meaning = json.dumps(
            [self._document, repr(self._cases), self.columns], sort_keys=True, default=lasting_state
        )
        # The letter keeps a spreadsheet from reading the stamp as a number.
        stem = "s" + hashlib.sha256(meaning.encode()).hexdigest()[:11]
        newest = sum(output.revision for output in self._outputs)
        *self.older_stamps, self.stamp = [stem, *(f"{stem}r{revision + 1}" for revision in range(newest))]
        if all(output.batch for output in self._outputs) and not self._cases.scattered:
            self.largest_chunk = LARGEST_BATCH

    def __len__(self) -> int:
        return int(np.prod(self._cases.shape, dtype=object))

    def __repr__(self) -> str:
        return f"<Study: {len(self):,} cases of {', '.join(output.name for output in self._outputs)}>"

    def rack(self, case: int) -> Described:
        """The rack of one row. Cases count from 1, as in the CSV."""
        if not 1 <= case <= len(self):
            raise InputError(f"there is no case {case}; they count from 1 to {len(self)}")
        return self._scatter(self._read(self._cases.draw(range(case - 1, case)), 0), case - 1, {})

    def solve(self, cases: range) -> Rows:
        """The rows of these cases, which count from 0."""
        drawn, results = self._cases.draw(cases), Results(self._outputs, len(cases))
        if any(output.batch for output in self._outputs) and not self._cases.scattered:
            # Whatever goes wrong in a batch leaves its cases to be solved, or refused, one by one.
            attempt(self._solve_batches, drawn, results)
        means: Means = {}
        for case in results.unfinished():
            results.finish(
                case, attempt(lambda at: self._scatter(self._read(drawn, at), cases[at], means), case)
            )
        return Rows([*self._cells(drawn, cases, means), *results.columns()], results.failed, results.reasons)

    def unsolved(self, cases: range) -> list[list[Any]]:
        """Their varied keys, with empty outputs."""
        keys = self._cells(self._cases.draw(cases), cases, {})
        return keys + super().unsolved(cases)[len(keys) :]

    def _cells(self, drawn: Sequence[Drawn], cases: range, means: Means) -> list[list[Any]]:
        """A scattered key's column holds the mean of each case's values."""
        cells = {values.key: values.cells() for values in drawn}
        keys = (variable.key for variable in self._cases.variables)
        return [cells.get(key) or [means.get((key, case)) for case in cases] for key in keys]

    def _scatter(self, uniform: Described, case: int, means: Means) -> Described:
        drawn = []
        for variable in self._cases.scattered:
            with within(f"sample.{variable.key}"):
                drawn.append(values := self._cases.draw_each(variable, case, count_of(uniform, variable.key)))
            means[variable.key, case] = float(np.mean(np.array(values.distinct)[values.codes]))
        return scattered(cast(Rack, uniform), drawn) if drawn else uniform

    def _check_scatter(self) -> None:
        """A key that cannot be scattered, or a unit that it cannot have, would spoil every row."""
        first: Any = self._cases.scattered and attempt(self._read, self._cases.draw(range(1)), 0).value
        for variable in self._cases.scattered if first else ():
            with within(f"sample.{variable.key}"):
                count_of(first, variable.key)
            typical = variable.values.sampled(np.array([0.5])).given(0)
            if fault := _fault(changed(first.document, {variable.key: typical})):
                raise InputError(fault.cause, f"sample.{variable.key}")

    def _read(self, drawn: Sequence[Drawn], case: int) -> Described:
        self._last = rack_from(changed(self._document, changes_of(drawn, case)), like=self._last)
        return self._last

    def _solve_batches(self, drawn: Sequence[Drawn], results: Results) -> None:
        system = match_name("unit system", value_at(self._document, ("units",)), SYSTEMS)
        for cases, racks in batches(drawn, system, partial(attempt, self._read, drawn)):
            results.add_batch(cases, racks)


def lasting_state(value: Any) -> Any:
    """What stands in the stamp for a law written in Python, and for what it holds: never an address."""
    if hasattr(value, "tolist"):
        return value.tolist()
    if isinstance(value, JointLaw):
        return [type(value).__qualname__, value.__getstate__()]
    return getattr(value, "__qualname__", None) or str(value)


def _document(rack: FilePath | Mapping[str, Any] | Described) -> tuple[Document, str]:
    if isinstance(rack, Mapping):
        return plain(rack), ""
    if isinstance(rack, str | Path) or hasattr(rack, "__fspath__"):
        return read_document(rack), str(rack)
    if not isinstance(rack, Described):
        raise InputError("expected the name of a rack file", "rack")
    return rack.own_document, rack.file


def _outputs(given: Sequence[str | Output]) -> tuple[Output, ...]:
    given = [given] if isinstance(given, str | Output) else given
    if not (isinstance(given, list | tuple) and given and all(isinstance(o, str | Output) for o in given)):
        raise InputError('expected a list of names, such as ["frame", "single_column"]')
    known = NAMED_OUTPUTS
    return tuple(o if isinstance(o, Output) else known[match_name("output", o, known)] for o in given)


def _check_keys(document: Document, file: str, cases: Cases) -> None:
    """Refuse a fault that would spoil every row, before the first is solved."""
    first = changes_of(cases.draw(range(1)), 0)
    keys = [variable.key for variable in cases.variables]
    own = _fault(document)
    if own and not any(_inside(own.place, key) or _inside(key, own.place) for key in keys):
        again = attempt(lambda: _fault(changed(document, first))).value
        if str(again) == str(own):
            raise InputError(own.cause, own.place, file)
    for key in keys:
        outer = [other for other in keys if other != key and _inside(key, other)]
        if outer or value_at(document, parts_of(key)) is not None:
            continue
        require_named_part(document, key)
        fault = _fault(changed(document, {key: None}))
        if fault and fault.cause.startswith(("unknown key", NO_LIST)):
            raise InputError(fault.cause, key)


def _check_changes(changes: Document, cases: Cases) -> None:
    """A change within a table or list that the study replaces would be lost."""
    for key in changes:
        for varied in (variable.key for variable in cases.variables):
            if _inside(key, varied) and not _inside(varied, key):
                raise InputError(f"the study replaces all of {varied}; give this in its values", key)


def _inside(key: str, outer: str) -> bool:
    return parts_of(key)[: len(parts_of(outer))] == parts_of(outer)


def _fault(document: Document) -> InputError | None:
    def read() -> InputError | None:
        try:
            rack_from(document)
        except InputError as error:
            return error
        return None

    fault: InputError | None = attempt(read).value
    return fault
