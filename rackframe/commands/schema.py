"""Print or write the JSON Schema of a kind of file, for editors."""

import argparse
import json
from pathlib import Path

from rackframe.output import Outcome

KINDS = ("frame", "rack", "pallet", "study")


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "kind", nargs="?", type=str.lower, choices=KINDS, help="default: frame, or all four into a folder"
    )
    parser.add_argument(
        "-o", "--out", metavar="OUT", help="a name ending in .json, or a folder for KIND.json"
    )


def run(args: argparse.Namespace) -> Outcome:
    from fem.files import write_text
    from rackframe.schemas.build import json_schema

    def text(kind: str) -> str:
        return json.dumps(json_schema(kind), indent=1)

    kind = args.kind or "frame"
    if not args.out:
        return Outcome(lambda: json_schema(kind), lambda: text(kind))
    if args.out.lower().endswith(".json"):
        paths = {kind: args.out}
    else:
        paths = {each: str(Path(args.out, f"{each}.json")) for each in KINDS if args.kind in (None, each)}
    for each, path in paths.items():
        write_text(path, text(each) + "\n")
    return Outcome(lambda: {"out": list(paths.values())}, lambda: f"Wrote {', '.join(paths.values())}")
