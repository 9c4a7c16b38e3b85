"""Find the horizontal force that collapses a timber pallet, by Arritt's method and a full model."""

import argparse

from rackframe import inputs
from rackframe.output import Outcome
from rackframe.showing import add_all, shown


def configure(parser: argparse.ArgumentParser) -> None:
    inputs.add_file(parser, what="a timber pallet")
    parser.add_argument("--hand-only", action="store_true", help="leave out the full model")
    parser.add_argument("--csv", metavar="OUT.csv", help="write both force-displacement curves")
    add_all(parser, "each stringer's share, and the curves")


def run(args: argparse.Namespace) -> Outcome:
    from racks import timber
    from racks.pictures.summaries.pallet import collapse_summary

    result = timber.analyse(timber.pallet_from(inputs.read_input(args), args.file), full=not args.hand_only)
    if args.csv:
        result.write_table(args.csv)
    return Outcome(result.to_dict, lambda: shown(args, collapse_summary(result, brief=not args.all)))
