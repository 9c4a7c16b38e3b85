"""Find the largest beam load that a rack can carry, and what limits it.

The built-in FEM 10.2.02 and SEMA rules are historical, and taken from papers. Exit status 1 if no load
passes, or if too little could be checked.
"""

import argparse
from typing import TYPE_CHECKING, Any

from rackframe import design_options
from rackframe.output import CHECK_FAILS, Outcome
from rackframe.showing import add_all, shown

if TYPE_CHECKING:
    from racks.design import Capacity


def configure(parser: argparse.ArgumentParser) -> None:
    design_options.add_design(parser, both=True)
    parser.add_argument(
        "--proportional",
        action="store_true",
        help="also scale the beams that an override gives a load of their own",
    )
    add_all(parser, "every check at that load, with its worst filling, formula and inputs")


def run(args: argparse.Namespace) -> Outcome:
    from racks.design import capacity
    from racks.pictures.summaries.design import design_summary

    rack = design_options.read_rack(args)
    found = [
        design_options.judged(capacity, rack, proportional=args.proportional, **options)
        for options in design_options.variants(args)
    ]
    status = 0 if all(each.beam_load for each in found) else CHECK_FAILS
    return Outcome(
        lambda: _data(found),
        lambda: shown(args, design_summary(found, brief=not args.all, most=design_options.MOST_COMBINATIONS)),
        status,
    )


def _data(found: list["Capacity"]) -> dict[str, Any]:
    """Of several, the least stands at the top."""
    least = min(found, key=lambda each: -1.0 if each.beam_load is None else each.beam_load).to_dict()
    return least if len(found) == 1 else least | {"results": [each.to_dict() for each in found]}
