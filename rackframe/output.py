"""What a command hands back, and the plain-text tables it is shown in."""

import argparse
import os
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

CHECK_FAILS, BAD_INPUT, NO_SOLUTION, INTERNAL_ERROR, INTERRUPTED = 1, 2, 3, 70, 130


class Outcome(NamedTuple):
    """The result as JSON data and as text, each made only if asked for, and the exit status."""

    data: Callable[[], dict[str, Any]]
    text: Callable[[], str]
    status: int = 0


def add_new_file(parser: argparse.ArgumentParser) -> None:
    """Declare --force."""
    parser.add_argument("--force", action="store_true", help="replace the file if it exists")


def require_new(path: str, force: bool) -> None:
    """For a file that people go on to edit, which no command replaces unasked."""
    from fem.errors import InputError

    if os.path.lexists(path) and not force:
        raise InputError("it exists already; choose another name, or replace it with --force", file=path)


def cell(value: object) -> str:
    """A value as text, a number to six digits."""
    if value is None:
        return "-"
    return f"{value + 0.0:.6g}" if isinstance(value, float) else str(value)


def table(headings: Sequence[str], rows: Iterable[Sequence[object]], left: int = 1) -> str:
    """Align the first `left` columns left, and the rest right."""
    lines = [list(headings), *([cell(value) for value in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    return "\n".join(
        "  ".join(
            text.ljust(width) if column < left else text.rjust(width)
            for column, (text, width) in enumerate(zip(line, widths, strict=True))
        ).rstrip()
        for line in lines
    )


def paragraphs(*parts: str) -> str:
    """Join the parts that are not empty with blank lines."""
    return "\n\n".join(part for part in parts if part)
