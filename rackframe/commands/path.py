"""Follow the load-displacement path to collapse, or make a pushover."""

import argparse

from rackframe import earthquakes, inputs
from rackframe.output import Outcome
from rackframe.showing import add_all, add_picture, path_progress, require_picture, shown, written_picture


def configure(parser: argparse.ArgumentParser) -> None:
    inputs.add_file(parser)
    inputs.add_case(parser, "the default case; of a sequence the last stage is scaled; a pushover holds it")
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
    add_picture(parser, "the curve")
    parser.add_argument(
        "--pushover",
        nargs="?",
        const="modal",
        choices=["modal", "uniform"],
        help="push the masses sideways with gravity held, and find the N2 target (default: modal)",
    )
    parser.add_argument("--reverse", action="store_true", help="make the pushover in -x")
    parser.add_argument("--mass-from", metavar="CASE", help="a load that counts as mass in a pushover")
    earthquakes.add_rack_options(parser)
    add_all(parser, "every step, and every change in a joint")


def run(args: argparse.Namespace) -> Outcome:
    import fem
    from fem.files import require_table_path
    from fem.pictures import path_summary

    if args.csv:
        require_table_path(args.csv)
    require_picture(args.plot)
    if args.pushover:
        return _pushover(args)
    if args.reverse or args.mass_from or args.filling:
        raise fem.InputError("--reverse, --mass-from and --filling go with --pushover")
    options = {key: getattr(args, key) for key in ("case", "control", "node", "direction", "until", "steps")}
    with path_progress() as progress:
        result = fem.trace_path(
            earthquakes.read_subject(args).model, progress=progress, inelastic=args.inelastic, **options
        )
    if args.csv:
        result.write_csv(args.csv)
    if args.vtk:
        result.write_series(args.vtk)
    written = written_picture(args.plot, result.plot)
    return Outcome(result.to_dict, lambda: shown(args, path_summary(result, brief=not args.all), written))


def _pushover(args: argparse.Namespace) -> Outcome:
    import fem
    from fem.pictures import pushover_summary

    if args.control != "arc-length" or args.direction != "x":
        raise fem.InputError(
            "a pushover is in x, under arc-length control; leave out --control and --direction"
        )
    keys = "case", "mass_from", "node", "reverse", "until", "steps", "inelastic"
    with path_progress() as progress:
        options = {key: getattr(args, key) for key in keys}
        result = fem.pushover(earthquakes.load_model(args), args.pushover, progress=progress, **options)
    if args.csv:
        result.write_csv(args.csv)
    if args.vtk:
        result.path.write_series(args.vtk)
    written = written_picture(args.plot, result.plot)
    return Outcome(result.to_dict, lambda: shown(args, pushover_summary(result, brief=not args.all), written))
