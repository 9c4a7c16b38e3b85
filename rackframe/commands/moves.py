"""Find how far each beam level can move before the rack fails.

One level moves at a time, under the file's loads. Exit status 1 if the rack does not pass as it stands.
"""

import argparse

from rackframe import design_options, inputs
from rackframe.output import CHECK_FAILS, Outcome
from rackframe.showing import add_picture, require_picture, shown, written_picture


def configure(parser: argparse.ArgumentParser) -> None:
    inputs.add_file(parser, "RACK", "a rack")
    parser.add_argument("--step", help='the pitch of the holes (default: "50 mm", or "2 in")')
    design_options.add_rules(parser)
    design_options.add_strict(parser)
    design_options.add_workers(parser)
    add_picture(parser, "each level's range")


def run(args: argparse.Namespace) -> Outcome:
    from racks.design import beam_moves
    from racks.pictures.summaries.changes import moves_summary

    require_picture(args.plot)
    keys = ("step", "rules", "occupancy", "strict", "workers", "scheduler")
    found = beam_moves(design_options.read_rack(args), **{key: getattr(args, key) for key in keys})
    written = written_picture(args.plot, found.plot)
    return Outcome(
        found.to_dict, lambda: shown(args, moves_summary(found), written), 0 if found.levels else CHECK_FAILS
    )
