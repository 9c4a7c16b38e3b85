"""Cycle one joint, and draw its loops over those of a test.

The file needs only `units` and [joints]. A test is a table with the headings "rotation (mrad)" and
"moment (kN*m)", or "displacement (mm)" and "force (kN)", in any units.
"""

import argparse

from rackframe import inputs
from rackframe.output import Outcome
from rackframe.showing import add_all, add_picture, shown, written_picture


def configure(parser: argparse.ArgumentParser) -> None:
    inputs.add_file(parser, what="any file with [joints]")
    parser.add_argument("--joint", metavar="NAME", help="the joint (default: the only one)")
    parser.add_argument("--test", metavar="DATA.csv", help="follow this test's path, and compare with it")
    parser.add_argument("--amplitudes", nargs="+", metavar="SIZE", help='such as 0.01 "20 mrad" 0.04')
    parser.add_argument("--cycles", type=int, default=2, metavar="N", help="at each amplitude (default: 2)")
    parser.add_argument("--compression", default="0", metavar="FORCE", help="for a law that follows it")
    add_picture(parser, "the loops")
    parser.add_argument("--csv", metavar="OUT.csv", help="write the loops")
    add_all(parser, "every half cycle")


def run(args: argparse.Namespace) -> Outcome:
    import fem
    from fem.errors import located
    from fem.files import joints_from, units
    from fem.pictures import cycles_summary

    parts = joints_from(inputs.read_input(args), args.file)
    model = parts.new_model()
    joint = args.joint or (next(iter(model.joints)) if len(model.joints) == 1 else None)
    with located("--amplitudes"):
        sizes = [
            units.convert(size, model.units, units.RATIO, units.LENGTH) for size in args.amplitudes or ()
        ]
    with located("--compression"):
        compression = units.convert(args.compression, model.units, units.FORCE)[0]
    kinds = {kind for _, kind in sizes}
    if {units.RATIO, units.LENGTH} <= kinds:
        raise fem.InputError("they mix angles with lengths", "--amplitudes")
    turns = units.RATIO in kinds or not (units.LENGTH in kinds or parts.slides(joint or ""))
    amplitudes, options = [size for size, _ in sizes] or None, {"test": args.test, "turns": turns}
    result = fem.cycle(model, joint, amplitudes, cycles=args.cycles, compression=compression, **options)
    parts.require_motion(result.joint, "rotation" if result.turns else "translation")
    written = [written_picture(args.plot, result.plot), f"Wrote {args.csv}" if args.csv else ""]
    if args.csv:
        result.write_csv(args.csv)
    return Outcome(result.to_dict, lambda: shown(args, cycles_summary(result, brief=not args.all), *written))
