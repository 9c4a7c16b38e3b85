"""How a command shows its result: in brief unless --all is given, and beside any load that failed."""

import argparse
import sys
from collections.abc import Iterable
from typing import TYPE_CHECKING

from rackframe.output import NO_SOLUTION, Outcome

if TYPE_CHECKING:
    from fem.pictures import Block


def add_all(parser: argparse.ArgumentParser, what: str) -> None:
    """Declare the flag that turns a brief summary into the full one."""
    parser.add_argument("--all", action="store_true", help=f"also show {what}")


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
