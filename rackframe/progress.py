"""What the commands that run many cases share: their options and their progress bar."""

import argparse
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from racks.studies import Tally

# In a log, where no bar can be redrawn, a line is written this often.
LOG_SECONDS = 10.0


def add_running(parser: argparse.ArgumentParser) -> None:
    where = parser.add_mutually_exclusive_group()
    where.add_argument("--workers", type=int, metavar="N", help="local processes (default: one a core)")
    where.add_argument("--scheduler", metavar="ADDRESS", help="run on the Dask cluster with this scheduler")
    parser.add_argument("--restart", action="store_true", help="replace earlier results instead of resuming")
    parser.add_argument("--quiet", action="store_true", help="show no progress")


@contextmanager
def running(args: argparse.Namespace) -> Iterator[dict[str, Any]]:
    """The keywords for a run, with progress shown on the error stream."""
    options = {"workers": args.workers, "scheduler": args.scheduler, "restart": args.restart}
    if args.quiet or args.json:
        yield options
    else:
        with _bar() as show:
            yield options | {"progress": show}


@contextmanager
def _bar() -> Iterator[Callable[["Tally"], None]]:
    from rich import progress
    from rich.console import Console

    console, logged = Console(stderr=True), time.monotonic()
    columns = progress.BarColumn(), progress.MofNCompleteColumn(), progress.TimeRemainingColumn()
    # No refreshing thread: workers are forked while the bar is up.
    bar = progress.Progress(*columns, "{task.description}", console=console, auto_refresh=False)

    def show(tally: "Tally") -> None:
        nonlocal logged
        if not bar.tasks:
            bar.add_task("", total=tally.cases, completed=tally.done)
            bar.start()
        failed = f"{tally.failed:,} failed"
        bar.update(bar.task_ids[0], completed=tally.done, description=failed, refresh=True)
        if not console.is_terminal and time.monotonic() > logged + LOG_SECONDS:
            logged = time.monotonic()
            print(f"{tally.done:,}/{tally.cases:,} cases, {failed}", file=sys.stderr, flush=True)

    try:
        yield show
    finally:
        bar.stop()


def tally_text(out: str, tally: "Tally") -> str:
    """How the rows of a finished run came out."""
    good = tally.done - tally.failed - tally.warned
    lines = [
        f"{out}: {tally.done:,} cases; {good:,} ok, {tally.warned:,} with a warning, {tally.failed:,} failed."
    ]
    if tally.resumed:
        lines.append(f"{tally.resumed:,} were kept from an earlier run.")
    if tally.first_failure:
        lines.append(f"The first to fail is {tally.first_failure}")
    return "\n".join(lines)
