"""Follow the load-displacement path to collapse and beyond."""

import argparse

from rackframe import inputs
from rackframe.output import Outcome
from rackframe.showing import add_all, path_progress, shown


def configure(parser: argparse.ArgumentParser) -> None:
    inputs.add_file(parser)
    inputs.add_case(parser, "the default case; of a sequence the last stage is scaled")
    inputs.add_inelastic(parser)
    parser.add_argument("--control", choices=["arc-length", "displacement"], default="arc-length")
    parser.add_argument("--node", help="the node to plot, or to drive under displacement control")
    parser.add_argument("--direction", choices=["x", "y", "rotation"], default="x", help="its direction")
    parser.add_argument("--until", type=float, metavar="SIZE", help="stop at this size of displacement")
    parser.add_argument(
        "--steps", type=int, default=1000, metavar="N", help="stop after this many (default: 1000)"
    )
    parser.add_argument("--csv", metavar="OUT.csv", help="write the curve and the joints' events")
    parser.add_argument("--vtk", metavar="OUT.pvd", help="write a time series for ParaView")
    add_all(parser, "every step, and every change in a joint")


def run(args: argparse.Namespace) -> Outcome:
    import fem
    from fem.files import require_table_path
    from fem.pictures import path_summary

    if args.csv:
        require_table_path(args.csv)
    options = {key: getattr(args, key) for key in ("case", "control", "node", "direction", "until", "steps")}
    with path_progress() as progress:
        result = fem.trace_path(
            inputs.load_model(args), progress=progress, inelastic=args.inelastic, **options
        )
    if args.csv:
        result.write_csv(args.csv)
    if args.vtk:
        result.write_series(args.vtk)
    return Outcome(result.to_dict, lambda: shown(args, path_summary(result, brief=not args.all)))
