"""The reactions of each foot, for the slab's designer.

The greatest and least factored and service reactions under any filling, with the forces that act together.
Exit status 1 unless the rack passes.
"""

import argparse

from rackframe import design_options, inputs
from rackframe.output import CHECK_FAILS, Outcome
from rackframe.showing import add_all, shown


def configure(parser: argparse.ArgumentParser) -> None:
    inputs.add_file(parser, "RACK", "a rack")
    parser.add_argument("--rules", help="the rule set whose combinations are used, as for check")
    parser.add_argument("-o", "--out", metavar="OUT", help="write every row to this .csv, .tsv or .xlsx file")
    add_all(parser, "every foot, and a drawing of each filling")


def run(args: argparse.Namespace) -> Outcome:
    from racks.design import floor_loads
    from racks.pictures.summaries.floor import floor_summary

    rack = design_options.read_rack(args)
    design_options.require_output(args, args.file)
    found = floor_loads(rack, rules=args.rules, each_foot=bool(args.all or args.json or args.out))
    if args.out:
        found.write_table(args.out)
    return Outcome(
        found.to_dict,
        lambda: shown(args, floor_summary(found, fillings=args.all), f"Wrote {args.out}." * bool(args.out)),
        0 if found.assessment.passed else CHECK_FAILS,
    )
