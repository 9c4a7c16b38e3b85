"""Write a commented starting file for a rack or a frame."""

import argparse

from rackframe.output import Outcome, add_new_file, require_new

_NEXT = {"rack": "check", "frame": "analyse"}


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("kind", type=str.lower, choices=list(_NEXT), help="what to describe")
    parser.add_argument("name", nargs="?", metavar="OUT.toml", help="default: rack.toml or frame.toml")
    parser.add_argument("-o", "--out", metavar="OUT.toml", help="the same, as a flag")
    add_new_file(parser)


def run(args: argparse.Namespace) -> Outcome:
    from importlib.resources import files

    from fem.errors import InputError
    from fem.files import write_text

    out = args.out or args.name or f"{args.kind}.toml"
    if args.out and args.name:
        raise InputError("give the file's name once")
    if out.lower().endswith(".json"):
        raise InputError("JSON cannot hold comments; choose a name that ends in .toml", file=out)
    require_new(out, args.force)
    write_text(out, (files("rackframe") / "starters" / f"{args.kind}.toml").read_text("utf-8"))
    return Outcome(lambda: {"out": out}, lambda: f"Wrote {out}. Next: rackframe {_NEXT[args.kind]} {out}")
