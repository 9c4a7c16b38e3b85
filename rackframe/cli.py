"""The `rackframe` command: parse, run one command, print, and set the exit status."""

import argparse
import errno
import gc
import importlib
import json
import os
import pkgutil
import shutil
import sys
import textwrap
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from typing import Any

from rackframe import __version__, commands
from rackframe.file_kinds import misdirection
from rackframe.output import BAD_INPUT, INTERNAL_ERROR, INTERRUPTED, NO_SOLUTION
from rackframe.streams import guarded_stderr, show

# A command that is not named here is listed last.
GROUPS = {
    "Start": ("new", "examples", "import", "schema"),
    "Analyse a frame or rack": ("analyse", "buckle", "vibrate", "path", "influence"),
    "Earthquakes": ("spectrum", "history", "cycle", "fragility"),
    "Work out a section": ("section",),
    "Design a rack": ("check", "capacity", "notice", "floor", "table", "select", "rerate", "moves", "reduce"),
    "Compare and study": ("compare", "sweep", "study", "pallet"),
    "Show results": ("plot", "view", "report"),
}
VERBOSE = "show the solvers' log on standard error"


def build_parser() -> argparse.ArgumentParser:
    """The parser of every module in `rackframe.commands`."""
    parser = argparse.ArgumentParser(
        prog="rackframe",
        epilog="`rackframe COMMAND --help` lists a command's options.\n"
        "Exit status: 0 done, 1 a design check fails, 2 bad input, 3 no stable solution.",
        formatter_class=argparse.RawDescriptionHelpFormatter,
        usage="%(prog)s COMMAND [options]",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"rackframe {__version__}")
    parser.add_argument("-v", "--verbose", action="store_true", help=VERBOSE)
    subparsers = parser.add_subparsers(
        prog="rackframe", metavar="COMMAND", required=True, help=argparse.SUPPRESS
    )
    summaries = {}
    for found in pkgutil.iter_modules(commands.__path__):
        module = importlib.import_module(f"{commands.__name__}.{found.name}")
        # A trailing underscore lets a command be named like a Python keyword.
        name, text = found.name.rstrip("_").replace("_", "-"), module.__doc__ or ""
        summaries[name] = text.partition("\n")[0]
        command = subparsers.add_parser(name, description=text, allow_abbrev=False)
        module.configure(command)
        command.add_argument("--json", action="store_true", help="print only JSON")
        command.add_argument("-v", "--verbose", action="store_true", default=argparse.SUPPRESS, help=VERBOSE)
        command.set_defaults(run=module.run, command_name=name)
    parser.description = f"Plane frames with semi-rigid joints, and pallet racks.\n\n{_grouped(summaries)}"
    return parser


def _grouped(summaries: dict[str, str]) -> str:
    others = [name for name in summaries if not any(name in names for names in GROUPS.values())]
    width, blocks = max(shutil.get_terminal_size().columns - 2, 40), []
    for title, names in (*GROUPS.items(), ("Other", others)):
        lines = [
            textwrap.fill(summaries[name], width, initial_indent=f"  {name:<10}", subsequent_indent=" " * 12)
            for name in names
            if name in summaries
        ]
        blocks += ["\n".join([f"{title}:", *lines])] if lines else []
    return "\n\n".join(blocks)


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command, and return its exit status."""
    with guarded_stderr():
        args = build_parser().parse_args(argv)
        try:
            with _logged() if args.verbose else nullcontext():
                return _run(args)
        except KeyboardInterrupt:
            return _refuse(args, "interrupted", INTERRUPTED)
        except MemoryError:
            return _refuse(
                args, "there is not enough memory; model a smaller part, or ask for less", BAD_INPUT
            )
        except Exception as error:
            if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
                message = f"{error.filename or 'a file'}: cannot be written: {str(error.strerror).lower()}"
                return _refuse(args, message, BAD_INPUT)
            if os.environ.get("RACKFRAME_DEBUG"):
                raise
            cause = " ".join(f"{type(error).__name__}: {error}".split())[:300]
            advice = "this is a fault in Rackframe; set RACKFRAME_DEBUG=1 to see where"
            return _refuse(args, f"internal error ({cause}); {advice}", INTERNAL_ERROR)


@contextmanager
def _logged() -> Iterator[None]:
    """Show all that the two libraries log, and nothing of the libraries under them."""
    import logging

    handler = logging.StreamHandler()
    handler.setFormatter(logging.Formatter("%(name)s: %(message)s"))
    levels = {logger: logger.level for logger in map(logging.getLogger, ("fem", "racks"))}
    for logger in levels:
        logger.addHandler(handler)
        logger.setLevel(logging.DEBUG)
    try:
        yield
    finally:
        for logger, level in levels.items():
            logger.removeHandler(handler)
            logger.setLevel(level)


def _run(args: argparse.Namespace) -> int:
    with _uncollected():
        from fem.errors import InputError, InputWarning, SolutionError, located
        from fem.files import protecting_inputs

    file = getattr(args, "file", "")
    with warnings.catch_warnings():
        warnings.simplefilter("default", InputWarning)
        warnings.showwarning = lambda message, *_, **__: print(f"warning: {message}", file=sys.stderr)
        try:
            with protecting_inputs(), located(file=file):
                outcome = args.run(args)
                text = json.dumps(outcome.data(), allow_nan=False) if args.json else outcome.text()
        except InputError as error:
            warnings.simplefilter("ignore")
            return _refuse(args, misdirection(args.command_name, file) or str(error), BAD_INPUT)
        except SolutionError as error:
            details = {key: getattr(error, key) for key in ("factor", "moves") if hasattr(error, key)}
            return _refuse(args, f"{file}: {error}" if file else str(error), NO_SOLUTION, **details)
    return int(outcome.status) if show(text) else BAD_INPUT


@contextmanager
def _uncollected() -> Iterator[None]:
    """Imports make many objects and no garbage, so looking for it only slows the start."""
    first = "fem" not in sys.modules and gc.isenabled()
    if first:
        gc.disable()
    try:
        yield
    finally:
        if first:
            gc.freeze()
            gc.enable()


def _refuse(args: argparse.Namespace, message: str, status: int, **details: Any) -> int:
    print(f"error: {message}", file=sys.stderr)
    if args.json:
        show(json.dumps({"error": message, **details}))
    return status
