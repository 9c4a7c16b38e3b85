"""Reading a study file, and running a study."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import closing
from itertools import chain, islice
from pathlib import Path
from typing import Any

from fem.errors import InputError, located
from fem.files import Entry, FilePath, read_document, validate
from racks.description.keys import dotted, parts_of, value_at
from racks.studies.incremental import IncrementalStudy
from racks.studies.plan.cases import within
from racks.studies.record import Tally, record, recorded_rows
from racks.studies.rows import rows_of
from racks.studies.statistics import CONFIDENCE, Spread, spreads
from racks.studies.study import Study


class StudyFile(Entry):
    rack: str
    outputs: Any = ["frame"]
    samples: Any = None
    seed: Any = 0
    set: dict[str, Any] = {}
    grid: dict[str, Any] = {}
    sample: dict[str, Any] = {}
    cases: Any = []
    percentiles: Any = None
    confidence: Any = CONFIDENCE


def load_study(path: FilePath, overrides: Mapping[str, Any] | None = None) -> Study:
    """Read a study from TOML or JSON. `overrides` sets keys of the study, or else of its rack file."""
    document = read_document(path)
    with located(file=path):
        if isinstance(value_at(document, ("rack",)), dict):
            raise InputError('a study names its rack file, as in rack = "rack.toml", and is not one itself')
        entries = validate(StudyFile, document).model_dump()
        for key, value in (overrides or {}).items():
            _override(entries, key, value)
        if not isinstance(entries["rack"], str):
            raise InputError("expected the name of a rack file", "rack")
        study = Study(Path(path).parent / entries.pop("rack"), changes=entries.pop("set"), **entries)
        for key in overrides or {}:
            if parts_of(key) in (parts_of(heading.partition(" (")[0]) for heading in study.columns):
                raise InputError(f"the study varies this key; set grid.{key} or sample.{key} instead", key)
        return study


def _override(entries: dict[str, Any], key: str, value: Any) -> None:
    head, _, rest = key.partition(".")
    if not rest and head.lower() in entries:
        entries[head.lower()] = value
        return
    table, key = (head.lower(), rest) if head.lower() in ("set", "grid", "sample") else ("set", key)
    with within(table):
        given = dotted(entries[table], ranges=table != "set")
    entries[table] = given | {next((old for old in given if parts_of(old) == parts_of(key)), key): value}


def sweep(
    study: Study | IncrementalStudy | FilePath,
    out: FilePath,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    restart: bool = False,
    progress: Callable[[Tally], object] | None = None,
) -> Tally:
    """Write a row for each case to a CSV, resuming it if it was begun.

    workers: local processes; all cores by default. scheduler: the address of a Dask cluster instead.
    restart: replace the results of any earlier study. progress: called as rows are written.
    """
    study = study if isinstance(study, Study | IncrementalStudy) else load_study(study)
    return record(study, out, workers=workers, scheduler=scheduler, restart=restart, progress=progress)


def summarise(study: Study | FilePath, out: FilePath) -> list[Spread]:
    """The mean and percentiles of each numeric output in a sweep's CSV, at each point of its grid."""
    study = study if isinstance(study, Study) else load_study(study)
    if not study.percentiles:
        return []
    with located(file=out), closing(recorded_rows(study, out)) as rows:
        found: list[Spread] = []
        while (first := next(rows, None)) is not None:
            point = {key: first[key] for key in study.groups}
            sample = chain([first], islice(rows, study.samples - 1))
            found += spreads(sample, point, study.results, study.percentiles, study.confidence)
        return found


def sweep_rows(
    study: Study | FilePath, *, workers: int | None = None, scheduler: str | None = None
) -> Iterator[dict[str, Any]]:
    """The rows in order, as dictionaries keyed by the CSV's headings. An empty cell is None."""
    return rows_of(study if isinstance(study, Study) else load_study(study), workers, scheduler)
