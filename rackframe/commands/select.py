"""List the uprights, beams and connectors of a catalogue that carry a rack's load.

Every passing combination by weight or cost, and then the near misses. FEM and SEMA rules are historical, and
taken from papers. Exit status 1 if none passes.
"""

import argparse

from rackframe import design_options
from rackframe.output import CHECK_FAILS, Outcome
from rackframe.showing import shown


def configure(parser: argparse.ArgumentParser) -> None:
    design_options.add_design(parser)
    parser.add_argument("catalogue", nargs="+", metavar="CATALOGUE", help="parts, in TOML, JSON, CSV or xlsx")
    parser.add_argument(
        "--by", choices=["weight", "cost"], default="weight", help="the order (default: weight)"
    )
    parser.add_argument(
        "--margin",
        type=float,
        default=0.1,
        metavar="SHARE",
        help="a near miss falls short by at most this share of the load (default: 0.1)",
    )
    design_options.add_batch(parser)


def run(args: argparse.Namespace) -> Outcome:
    from racks.design import select
    from racks.pictures.summaries.batches import selection_summary

    rack = design_options.read_rack(args)
    with design_options.batch(args, *args.catalogue) as options:
        found = select(rack, args.catalogue, by=args.by, margin=args.margin, **options)
    if args.out:
        found.write(args.out)
    status = 0 if found.passing else CHECK_FAILS
    wrote, most = (f"Wrote {args.out}", design_options.MOST_ROWS) if args.out else ("", None)
    return Outcome(found.to_dict, lambda: shown(args, selection_summary(found, most=most), wrote), status)
