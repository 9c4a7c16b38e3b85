"""The arguments that the design commands share."""

import argparse
import math
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar, cast

from rackframe import inputs

if TYPE_CHECKING:
    from racks import Rack
    from racks.design import Assessment, Capacity

MOST_COMBINATIONS, MOST_ROWS = 12, 40
_OTHER_OCCUPANCY = {
    "any": ("rules", "with the rules' own patterns only"),
    "rules": ("any", "when the rack may be filled in any way"),
}

Result = TypeVar("Result", bound="Assessment | Capacity")


def add_design(parser: argparse.ArgumentParser, *, both: bool = False) -> None:
    """Declare the rack, the rules and the method. With `both`, either may be set side by side."""
    inputs.add_file(parser, "RACK", "a rack")
    add_rules(parser, both=both)
    parser.add_argument(
        "--method",
        type=str.lower,
        choices=["frame", "column", "auto", *["both"] * both],
        default="frame",
        help="the full frame (default), or the single column for an estimate",
    )
    add_strict(parser)


def add_rules(parser: argparse.ArgumentParser, *, both: bool = False, occupancy: bool = True) -> None:
    """Declare the rule set and the occupancy. The registry is slow to import, so it judges the name later."""
    parser.add_argument(
        "--rules",
        help=f"aisi, fem (FEM 10.2.02), sema{', both' * both}, a plug-in's name, or a file of your own "
        "factors; fem and sema are historical (default: the file's design.rules, or fem)",
    )
    if not occupancy:
        return
    parser.add_argument(
        "--occupancy",
        type=str.lower,
        choices=["any", "rules"],
        help="the rack must pass with any filling, or with the rules' own patterns only "
        "(default: the file's design.occupancy, or any)",
    )


def add_strict(parser: argparse.ArgumentParser) -> None:
    """Declare --strict."""
    parser.add_argument("--strict", action="store_true", help="pass only if every check is made")


def add_batch(parser: argparse.ArgumentParser) -> None:
    """Declare where many racks are worked out, and where the results go."""
    parser.add_argument(
        "-o", "--out", metavar="OUT", help="write every result to this .csv, .tsv or .xlsx file"
    )
    add_workers(parser)


def add_workers(parser: argparse.ArgumentParser) -> None:
    """Declare --workers and --scheduler."""
    where = parser.add_mutually_exclusive_group()
    where.add_argument("--workers", type=int, metavar="N", help="local processes (default: one a core)")
    where.add_argument("--scheduler", metavar="ADDRESS", help="run on the Dask cluster with this scheduler")


def require_output(args: argparse.Namespace, *sources: str) -> None:
    """Refuse a table that could not be written, before the work is done."""
    from fem.errors import InputError
    from fem.files import require_table_path

    if args.out:
        require_table_path(args.out)
        out = Path(args.out).resolve()
        if not out.parent.is_dir():
            raise InputError("its folder does not exist", file=args.out)
        if any(out == Path(source).resolve() for source in (*sources, args.rules or "")):
            raise InputError("this is one of the inputs; write the results to another file", file=args.out)


@contextmanager
def batch(args: argparse.Namespace, *sources: str) -> Iterator[dict[str, Any]]:
    """The keywords for such a run, once its output is known to be writable. A terminal is shown a count."""
    require_output(args, *sources)

    def show(done: int, count: int) -> None:
        print(f"\r{done:,}/{count:,}", end="", file=sys.stderr, flush=True)

    shown = sys.stderr.isatty() and not args.json
    options = {
        key: getattr(args, key) for key in ("rules", "method", "occupancy", "strict", "workers", "scheduler")
    }
    try:
        yield options | {"progress": show if shown else None}
    finally:
        print("\r\x1b[K" * shown, end="", file=sys.stderr)


def read_rack(args: argparse.Namespace) -> "Rack":
    """The down-aisle rack of the named file."""
    from racks import Rack
    from racks.reader import plane_from

    return plane_from(inputs.read_input(args), args.file, Rack)


def variants(args: argparse.Namespace) -> list[dict[str, Any]]:
    """The keywords for each pair of rule set and method that was asked for."""
    rules = ["fem", "sema"] if str(args.rules).lower() == "both" else [args.rules]
    methods = ["frame", "column"] if args.method == "both" else [args.method]
    shared = {"occupancy": args.occupancy, "strict": args.strict}
    return [{"rules": each, "method": method, **shared} for each in rules for method in methods]


def judged(design: Callable[..., Result], rack: "Rack", **options: Any) -> Result:
    """Run `check` or `capacity`, and again with the other occupancy, to say if the two verdicts differ."""
    from fem import InputError
    from racks.design import Assessment, Capacity

    found: Assessment | Capacity = design(rack, **options)
    assessment = found.assessment if isinstance(found, Capacity) else found
    if assessment.estimate:
        return cast(Result, found)
    other, lead = _OTHER_OCCUPANCY[assessment.basis.occupancy]
    try:
        remark = _difference(found, design(rack, **options | {"occupancy": other}))
    except InputError as error:
        remark = f"no verdict could be found: {error}"
    what = "capacity" if isinstance(found, Capacity) else "verdict"
    remark = remark and f"The {what} differs {lead} (--occupancy {other}): {remark}"
    assessment = replace(assessment, other_occupancy=remark)
    return cast(Result, replace(found, assessment=assessment) if isinstance(found, Capacity) else assessment)


def _difference(found: "Assessment | Capacity", other: Any) -> str | None:
    from racks.design import Capacity

    if isinstance(found, Capacity):
        # Each search is good to 0.03%. Any load that some filling cannot carry matters, however near.
        unsafe = found.assessment.basis.occupancy == "rules" and other.bound < found.bound
        same = math.isclose(found.bound, other.bound, rel_tol=1e-3 if unsafe else 1e-2)
        same = same and found.complete == other.complete
        return None if same else other.headline
    if found.passed == other.passed and (found.complete == other.complete or not found.passed):
        return None
    return other.verdict + (f", on {other.governing.name}" if other.failed and other.governing else "")
