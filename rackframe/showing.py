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
    messages = [f"{args.file}: {failure}" for failure in failures]
    for message in messages:
        print(f"error: {message}", file=sys.stderr)
    if not messages:
        return outcome
    return Outcome(lambda: outcome.data() | {"error": messages[0]}, outcome.text, NO_SOLUTION)
