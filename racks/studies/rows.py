"""Numbered cases that each give one row, and the text of those rows."""

import json
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from contextlib import closing
from functools import lru_cache, partial
from typing import Any, NamedTuple

from fem.files import csv_line
from racks.parallel.chunks import DIED, run_chunks

OK, WARNING, FAILED = "ok", "warning", "failed"
BEFORE, AFTER = ("case", "status"), ("reason", "study")


class Rows(NamedTuple):
    """One list for each of the job's columns. A row with a reason is `failed`, or else a warning."""

    columns: list[list[Any]]
    failed: list[bool]
    reasons: list[str | None]


class Job(ABC):
    """`stamp` changes whenever a row would, and `largest_chunk` is how many cases are best run together.

    A file with one of the `older_stamps` holds the same cases, worked out by an earlier version.
    """

    columns: tuple[str, ...]
    stamp: str
    older_stamps: Sequence[str] = ()
    largest_chunk: int = 64

    @abstractmethod
    def __len__(self) -> int: ...

    @abstractmethod
    def solve(self, cases: range) -> Rows:
        """The rows of these cases, which count from 0."""

    def unsolved(self, cases: range) -> list[list[Any]]:
        """The columns as far as they are known without solving."""
        return [[None] * len(cases) for _ in self.columns]

    @property
    def headings(self) -> tuple[str, ...]:
        """Those of every column of the CSV."""
        return (*BEFORE, *self.columns, *AFTER)


def rows_of(job: Job, workers: int | None = None, scheduler: str | None = None) -> Iterator[dict[str, Any]]:
    chunks = run_chunks(
        partial(solved, job),
        range(len(job)),
        lost=partial(lost, job),
        largest=job.largest_chunk,
        workers=workers,
        scheduler=scheduler,
    )
    with closing(chunks):
        for columns in chunks:
            yield from (dict(zip(job.headings, row, strict=True)) for row in zip(*columns, strict=True))


def solved(job: Job, cases: range) -> list[Sequence[Any]]:
    """A column for each heading."""
    return _headed(job, cases, job.solve(cases))


def lost(job: Job, cases: range) -> list[Sequence[Any]]:
    return _headed(job, cases, Rows(job.unsolved(cases), [True] * len(cases), [DIED] * len(cases)))


def _headed(job: Job, cases: range, rows: Rows) -> list[Sequence[Any]]:
    pairs = zip(rows.failed, rows.reasons, strict=True)
    status = [FAILED if failed else WARNING if reason else OK for failed, reason in pairs]
    numbers = range(cases.start + 1, cases.stop + 1)
    return [numbers, status, *rows.columns, rows.reasons, [job.stamp] * len(cases)]


def as_csv(columns: list[Sequence[Any]]) -> bytes:
    """One line for each row, whatever its cells hold."""
    return "".join([",".join(row) + "\n" for row in zip(*map(_cells, columns), strict=True)]).encode()


def _cells(column: Sequence[Any]) -> list[str]:
    """Most columns hold only numbers, or only a few words, and need no look at each cell."""
    kinds = set(map(type, column))
    if kinds <= {str, type(None)}:
        return list(map({value: _cell(value) for value in set(column)}.__getitem__, column))
    if kinds <= {int, float} and "nan" not in (texts := list(map(repr, column))):
        return texts
    return list(map(_cell, column))


def _cell(value: Any) -> str:
    kind = type(value)
    if kind is int or (kind is float and value == value):
        return repr(value)
    if value is None:
        return ""
    if isinstance(value, list | tuple | dict):
        value = json.dumps(value, ensure_ascii=False, default=str)
    return _text(value) if isinstance(value, str) else " ".join(csv_line([value]).splitlines())


@lru_cache(maxsize=1024)
def _text(value: str) -> str:
    return csv_line([" ".join(value.splitlines())])[:-1]
