"""The CSV of a run. It is also the run's only state: rows are appended in order, one to a line."""

import csv
import os
import sys
from collections.abc import Callable, Generator, Iterator
from contextlib import closing, contextmanager
from copy import copy
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import BinaryIO

from fem.errors import InputError, located
from fem.files import FilePath
from fem.files.plausibility import warn
from racks.parallel.chunks import run_chunks
from racks.studies.rows import AFTER, BEFORE, FAILED, WARNING, Job, as_csv, lost, solved

_LONGEST_LINE = 50_000_000
_OPENING = (",".join(BEFORE) + ",").encode()
_CLOSING = ("," + ",".join(AFTER)).encode()


@dataclass(frozen=True)
class Tally:
    """Of `cases` in all, `done` are in the file, `resumed` of them from an earlier run."""

    cases: int
    done: int = 0
    resumed: int = 0
    failed: int = 0
    warned: int = 0
    first_failure: str | None = None


def record(
    job: Job,
    path: FilePath,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    restart: bool = False,
    progress: Callable[[Tally], object] | None = None,
) -> Tally:
    """Add the rows that the file lacks."""
    report = progress or (lambda _: None)
    with _opened(path) as file:
        with _file_errors(path):
            job = job if restart else _as_begun(file, job, path)
            tally = _resume(file, job, restart)
        report(tally)
        if tally.done == len(job):
            return tally
        chunks = run_chunks(
            partial(_solved_text, job),
            range(tally.done, len(job)),
            lost=lambda cases: as_csv(lost(job, cases)),
            largest=job.largest_chunk,
            workers=workers,
            scheduler=scheduler,
        )
        with closing(chunks):
            for text in chunks:
                with _file_errors(path):
                    _append(file, text if tally.done else _heading(job) + text)
                report(tally := _counted(tally, text.splitlines(keepends=True)))
    return tally


def recorded_rows(job: Job, path: FilePath) -> Generator[dict[str, str], None, None]:
    """The whole rows of a job's file, as text."""
    try:
        with open(path, encoding="utf-8", errors="replace", newline="") as file:
            next(file, None)
            for cells in csv.reader(line for line in file if line.endswith("\n")):
                if len(cells) != len(job.headings) or cells[-1] not in (job.stamp, *job.older_stamps):
                    raise InputError("it holds the results of a different study, or was edited")
                yield dict(zip(job.headings, cells, strict=True))
    except (OSError, csv.Error) as error:
        raise InputError(
            f"cannot be read: {(getattr(error, 'strerror', '') or str(error)).lower()}"
        ) from None


def _solved_text(job: Job, cases: range) -> bytes:
    return as_csv(solved(job, cases))


def _heading(job: Job) -> bytes:
    return as_csv([[heading] for heading in job.headings])


def _append(file: BinaryIO, text: bytes) -> None:
    """What lies past the kept rows goes only now, when there is something to put in its place."""
    file.truncate()
    file.write(text)
    file.flush()


@contextmanager
def _file_errors(path: FilePath) -> Iterator[None]:
    with located(file=path):
        try:
            yield
        except OSError as error:
            raise InputError(f"cannot be written: {(error.strerror or str(error)).lower()}") from None


@contextmanager
def _opened(path: FilePath) -> Iterator[BinaryIO]:
    target = Path(path)
    with _file_errors(path):
        if target.suffix.lower() != ".csv":
            raise InputError("the rows are written to a file ending in .csv")
        if (existed := target.exists()) and not target.is_file():
            raise InputError("cannot be written: it is not an ordinary file")
        target.parent.mkdir(parents=True, exist_ok=True)
        file = open(os.open(target, os.O_RDWR | os.O_CREAT | getattr(os, "O_BINARY", 0), 0o666), "r+b")  # noqa: SIM115
    try:
        with _file_errors(path):
            _lock(file)
    except InputError:
        file.close()
        raise
    try:
        yield file
    finally:
        with _file_errors(path):
            file.close()
            if not existed and target.is_file() and not target.stat().st_size:
                target.unlink()


def _lock(file: BinaryIO) -> None:
    """The lock ends with the process, however that ends, and workers do not inherit it."""
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.lockf(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        raise InputError("another run is writing it; wait for that one, or choose another file") from None


def _as_begun(file: BinaryIO, job: Job, path: FilePath) -> Job:
    """The job under the older stamp of the file's first row, if it has one, so that each resumption warns."""
    _, first = file.readline(_LONGEST_LINE), file.readline(_LONGEST_LINE)
    file.seek(0)
    for stamp in job.older_stamps:
        if first.endswith(f",{stamp}\n".encode()):
            cause = (
                "an earlier version began it, and its results may differ from this one's, on the unsafe side"
            )
            warn([("", f"{cause}; restart (--restart) to work them out again")], path)
            job = copy(job)
            job.stamp = stamp
    return job


def _resume(file: BinaryIO, job: Job, restart: bool) -> Tally:
    """Check the rows that are there, and leave the file's position after the last whole one."""
    heading, first, tally = _heading(job), file.readline(_LONGEST_LINE), Tally(len(job))
    cut_short = heading.startswith(first) and (not first or first.startswith(_OPENING))
    if not (cut_short or (first.startswith(_OPENING) and first.rstrip().endswith(_CLOSING))):
        raise InputError("it exists and is not the result of a sweep, so it is left alone; choose another")
    advice = "choose another file, or restart (--restart) to replace it"
    if not (restart or cut_short):
        raise InputError(f"it holds the results of a different study, or was edited; {advice}")
    kept, ending = file.tell(), f",{job.stamp}\n".encode()
    while not restart and (line := file.readline(_LONGEST_LINE)):
        opening = b"%d," % (tally.done + 1)
        if not line.endswith(b"\n") and tally.done < len(job) and opening.startswith(_start(line, opening)):
            break
        if not tally.done and line.startswith(opening) and not line.endswith(ending):
            raise InputError(f"the study or its rack has changed since this was written; {advice}")
        if not (line.startswith(opening) and line.endswith(ending) and tally.done < len(job)):
            raise InputError(f"it has been edited or sorted; {advice}", f"line {tally.done + 2}")
        tally, kept = _counted(tally, [line]), kept + len(line)
    file.seek(kept if tally.done else 0)
    return replace(tally, resumed=tally.done)


def _start(line: bytes, opening: bytes) -> bytes:
    """A power cut can leave zeros where the last bytes should be."""
    return line.rstrip(b"\0")[: len(opening)]


def _counted(tally: Tally, lines: list[bytes]) -> Tally:
    statuses = [line.split(b",", 2)[1].decode(errors="replace") for line in lines]
    failed, first = statuses.count(FAILED), tally.first_failure
    if failed and first is None:
        cells = next(csv.reader([lines[statuses.index(FAILED)][-100_000:].decode(errors="replace")]))
        first = f"case {tally.done + statuses.index(FAILED) + 1}: {cells[-2]}"
    warned = tally.warned + statuses.count(WARNING)
    return Tally(tally.cases, tally.done + len(lines), tally.resumed, tally.failed + failed, warned, first)
