"""Find the lowest critical load factors and their modes."""

import argparse

from rackframe import inputs
from rackframe.output import Outcome
from rackframe.showing import add_all, shown


def configure(parser: argparse.ArgumentParser) -> None:
    inputs.add_file(parser)
    parser.add_argument("--modes", type=int, default=1, metavar="N", help="how many to find (default: 1)")
    inputs.add_case(parser, "the default case, or else the one with the lowest factor")
    parser.add_argument(
        "--hold", metavar="CASE", help="a load that stays as it is; the factors multiply --case alone"
    )
    parser.add_argument(
        "--loaded",
        action="store_true",
        help="use the joints' tangent stiffnesses and the forces under the load",
    )
    inputs.add_element(parser)
    parser.add_argument("--vtk", metavar="OUT.vtu", help="write the modes for ParaView")
    add_all(parser, "the members' effective lengths")


def run(args: argparse.Namespace) -> Outcome:
    import fem
    from fem.pictures import modes_summary

    options = {key: getattr(args, key) for key in ("case", "hold", "loaded", "element", "divisions")}
    result = fem.buckle(inputs.load_model(args), args.modes, **options)
    if args.vtk:
        result.write_vtu(args.vtk)
    return Outcome(result.to_dict, lambda: shown(args, modes_summary(result, brief=not args.all)))
