"""Write the example files that the manual uses into a folder.

A file that is there already and differs from the example is kept, unless --force is given.
"""

import argparse
import os
from pathlib import Path

from rackframe.output import Outcome, paragraphs

_PACKAGE = Path(__file__).parent.parent
# A wheel holds the examples inside the package, and a clone beside it.
_SOURCE = _PACKAGE / "examples" if (_PACKAGE / "examples").is_dir() else _PACKAGE.parent / "examples"


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("-o", "--out", metavar="FOLDER", default="examples", help="default: examples")
    parser.add_argument("--force", action="store_true", help="also replace files that differ")


def run(args: argparse.Namespace) -> Outcome:
    from fem.errors import InputError
    from fem.files import replacing

    folder = Path(args.out)
    if os.path.lexists(folder) and not os.path.isdir(folder):
        raise InputError("it is not a folder; choose another name", file=args.out)
    found: dict[str, list[str]] = {"written": [], "unchanged": [], "kept": []}
    for source in sorted(_SOURCE.rglob("*")):
        name = source.relative_to(_SOURCE)
        if not source.is_file() or any(part.startswith((".", "__")) for part in name.parts):
            continue
        target, data = folder / name, source.read_bytes()
        if _holds(target, data):
            found["unchanged"].append(name.as_posix())
        elif os.path.lexists(target) and not args.force:
            found["kept"].append(name.as_posix())
        else:
            with replacing(target) as scratch:
                scratch.write_bytes(data)
            found["written"].append(name.as_posix())
    return Outcome(lambda: {"out": args.out, **found}, lambda: _summary(folder, **found))


def _holds(path: Path, data: bytes) -> bool:
    try:
        return path.is_file() and path.stat().st_size == len(data) and path.read_bytes() == data
    except OSError:
        return False


def _summary(folder: Path, written: list[str], unchanged: list[str], kept: list[str]) -> str:
    done = f"Wrote {len(written)} example file{'s' * (len(written) != 1)} to {folder}"
    return paragraphs(
        done + (f"; already there: {len(unchanged)}." if unchanged else "."),
        f"Kept your own {', '.join(kept)}. --force replaces what differs from the examples." if kept else "",
        f"Next: rackframe compare {folder / 'davies_rack.toml'}",
    )
