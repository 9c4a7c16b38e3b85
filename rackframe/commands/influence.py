"""Find influence lines, and the worst positions of moving loads.

The lines are those of the file's [influence] tables. The frame must be linear.
"""

import argparse

from rackframe import inputs
from rackframe.output import Outcome
from rackframe.showing import add_all, add_picture, shown, written_picture


def configure(parser: argparse.ArgumentParser) -> None:
    inputs.add_file(parser, what="a frame")
    parser.add_argument("--line", metavar="NAME", help="the line to find (default: all)")
    add_picture(parser, "one line")
    add_all(parser, "the ordinates")


def run(args: argparse.Namespace) -> Outcome:
    import fem
    from fem.pictures import influence_summary

    model = inputs.load_model(args)
    if not model.influences:
        raise fem.InputError("there is no influence line; add an [influence.NAME] table to a frame file")
    names = list(model.influences) if args.line is None else [args.line]
    if args.plot and len(names) > 1:
        raise fem.InputError("--plot draws one line; choose it with --line")
    lines = [fem.influence_line(model, name) for name in names]
    written = written_picture(args.plot, lines[0].plot)
    blocks = (block for line in lines for block in influence_summary(line, brief=not args.all))
    return Outcome(
        lambda: {"units": model.units, "influence": {line.name: line.to_dict() for line in lines}},
        lambda: shown(args, blocks, written),
    )
