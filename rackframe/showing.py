"""How a command shows its progress and its result: in brief or with --all, beside any load that failed."""

import argparse
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import TYPE_CHECKING

from rackframe.output import NO_SOLUTION, Outcome

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from fem.pictures import Block

# A path shows its progress after this long; and this often in a log, where no line can be redrawn.
QUIET_SECONDS = 3.0


def add_all(parser: argparse.ArgumentParser, what: str) -> None:
    """Declare the flag that turns a brief summary into the full one."""
    parser.add_argument("--all", action="store_true", help=f"also show {what}")


def add_picture(parser: argparse.ArgumentParser, what: str) -> None:
    """Declare --plot."""
    parser.add_argument("--plot", metavar="OUT.svg", help=f"draw {what}, to .svg, .png or .pdf")


def require_picture(path: str | None) -> None:
    """Refuse a bad name after --plot, before the long part."""
    if path:
        from fem.pictures.drawing import require_format

        require_format(path)


def written_picture(path: str | None, draw: Callable[[], "Figure"]) -> str:
    """Save the picture if --plot asks for it, and give the line that says so."""
    if not path:
        return ""
    from fem.pictures.drawing import save

    save(draw(), path)
    return f"Wrote {path}"


def shown(args: argparse.Namespace, summary: Iterable["Block"], *closing: str) -> str:
    """The summary as text. A brief one says how to get the rest."""
    from rackframe.terminal import as_text

    return as_text([*summary, *closing, "" if getattr(args, "all", True) else "--all shows more."])


def with_failures(args: argparse.Namespace, outcome: Outcome, failures: Iterable[object]) -> Outcome:
    """The results that stand, with an error for each load that has no stable solution."""
    failures = list(failures)
    for failure in failures:
        print(f"error: {args.file}: {failure}", file=sys.stderr)
    if not failures:
        return outcome
    details = {key: getattr(failures[0], key) for key in ("factor", "moves") if hasattr(failures[0], key)}
    error = {"error": f"{args.file}: {failures[0]}", **details}
    return Outcome(lambda: outcome.data() | error, outcome.text, NO_SOLUTION)


def path_progress() -> AbstractContextManager[Callable[..., None]]:
    """The `progress` of a load path."""
    return progress_line("step {:,}: factor {:.5g}, displacement {:.4g}")


@contextmanager
def progress_line(form: str) -> Iterator[Callable[..., None]]:
    """A function that shows its arguments in this `form` on the error stream, if the work takes long."""
    redrawn, due, drawn = bool(sys.stderr and sys.stderr.isatty()), time.monotonic() + QUIET_SECONDS, False

    def show(*values: float) -> None:
        nonlocal due, drawn
        if time.monotonic() >= due:
            due, drawn = time.monotonic() + (0.1 if redrawn else QUIET_SECONDS), redrawn
            line = form.format(*values)
            print(f"\r{line}\x1b[K" if redrawn else f"{line}\n", end="", file=sys.stderr, flush=True)

    try:
        yield show
    finally:
        print("\r\x1b[K" * drawn, end="", file=sys.stderr)
