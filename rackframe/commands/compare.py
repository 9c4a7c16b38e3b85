"""Set the simplified methods beside the full frame.

The single column and its correction, Davies's substitute frame, Horne's sway index and the Southwell plot for
a rack, and the pin-jointed estimate for a cross-aisle frame, each with its signed error. Where a method does
not apply, the assumption that fails is named.
"""

import argparse

from rackframe import inputs
from rackframe.output import Outcome
from rackframe.showing import add_all, shown, with_failures


def configure(parser: argparse.ArgumentParser) -> None:
    inputs.add_file(parser, "RACK", "a rack")
    parser.add_argument(
        "--unload",
        action="append",
        type=_position,
        metavar="BAY,LEVEL",
        help="a beam to leave empty, in place of the usual patterns; repeat it for several",
    )
    add_all(parser, "each level under each loading")


def run(args: argparse.Namespace) -> Outcome:
    from racks import compare
    from racks.pictures.summaries.comparison import comparison_summary
    from racks.reader import rack_from

    found = compare(rack_from(inputs.read_input(args), args.file), patterns=args.unload and [args.unload])
    outcome = Outcome(found.to_dict, lambda: shown(args, comparison_summary(found, brief=not args.all)))
    return with_failures(args, outcome, filter(None, [found.failure]))


def _position(text: str) -> tuple[int, int]:
    try:
        bay, level = map(int, text.split(","))
    except ValueError:
        raise argparse.ArgumentTypeError(f"expected BAY,LEVEL, such as 2,1, not {text!r}") from None
    return bay, level
