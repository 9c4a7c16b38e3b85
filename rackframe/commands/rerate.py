"""Rate a damaged rack beside the sound one, and find the bays to unload.

The damage is in the file's [[damage]] tables. Exit status 1 unless the damaged rack passes under its loads.
"""

import argparse

from rackframe import design_options, inputs
from rackframe.output import CHECK_FAILS, Outcome
from rackframe.showing import add_all, add_picture, require_picture, shown, written_picture


def configure(parser: argparse.ArgumentParser) -> None:
    inputs.add_file(parser, "RACK", "a rack")
    design_options.add_rules(parser)
    design_options.add_strict(parser)
    add_picture(parser, "the damage, and the bays to unload")
    add_all(parser, "every check of the damaged rack, with its formula and inputs")


def run(args: argparse.Namespace) -> Outcome:
    from racks.design import rerate
    from racks.pictures.summaries.changes import rerating_summary

    require_picture(args.plot)
    rack = design_options.read_rack(args)
    found = rerate(rack, rules=args.rules, occupancy=args.occupancy, strict=args.strict)
    written = written_picture(args.plot, found.plot)
    return Outcome(
        found.to_dict,
        lambda: shown(args, rerating_summary(found, brief=not args.all), written),
        0 if found.damaged.passed else CHECK_FAILS,
    )
