"""Find the lowest natural frequencies, with their modes and effective masses."""

import argparse

from rackframe import earthquakes, inputs
from rackframe.output import Outcome
from rackframe.showing import shown


def configure(parser: argparse.ArgumentParser) -> None:
    inputs.add_file(parser)
    parser.add_argument("--modes", type=int, default=3, metavar="N", help="how many to find (default: 3)")
    parser.add_argument("--case", help="a load whose axial forces act on the frame (default: none)")
    parser.add_argument("--mass-from", metavar="CASE", help="a load whose downward forces count as mass")
    parser.add_argument("--vtk", metavar="OUT.vtu", help="write the modes for ParaView")
    earthquakes.add_rack_options(parser)


def run(args: argparse.Namespace) -> Outcome:
    import fem
    from fem.pictures import modes_summary

    model = earthquakes.vibrating(earthquakes.read_subject(args), args.filling, args.mass_from)
    result = fem.vibrate(model, args.modes, case=args.case, mass_from=args.mass_from)
    if args.vtk:
        result.write_vtu(args.vtk)
    return Outcome(result.to_dict, lambda: shown(args, modes_summary(result)))
