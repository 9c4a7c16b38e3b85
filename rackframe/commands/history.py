"""Follow a frame through an earthquake, or a load that varies in time.

The record and the damping are those of the file's [history] table, unless they are given here. The step is
halved until the peaks settle to 0.5%. The exit status is 3 if the frame collapses.
"""

import argparse

from rackframe import earthquakes, inputs
from rackframe.output import NO_SOLUTION, Outcome
from rackframe.showing import add_all, add_picture, progress_line, require_picture, shown, written_picture

_SETTINGS = ("scale", "damping", "case", "mass_from", "step", "duration")


def configure(parser: argparse.ArgumentParser) -> None:
    inputs.add_file(parser)
    parser.add_argument("--record", metavar="FILE", help="ground accelerations, in CSV, xlsx or PEER AT2")
    parser.add_argument("--scale", type=float, metavar="FACTOR", help="multiply the record")
    parser.add_argument("--damping", type=float, metavar="RATIO", help="to critical, such as 0.03")
    parser.add_argument("--case", help="the load that is held, or none (default: the default case)")
    parser.add_argument(
        "--order", choices=["first", "second", "large"], default="second", help="default: second"
    )
    inputs.add_inelastic(parser)
    parser.add_argument("--mass-from", metavar="CASE", help="a load whose downward forces count as mass")
    earthquakes.add_rack_options(parser)
    parser.add_argument("--step", type=float, metavar="SECONDS", help="fix the time step")
    parser.add_argument(
        "--duration", type=float, metavar="SECONDS", help="stop then (default: the record's end)"
    )
    add_picture(parser, "it")
    parser.add_argument(
        "--show", choices=["history", "loops", "drift"], default="history", help="what to draw"
    )
    parser.add_argument("--node", help="the node whose history is drawn (default: the one that moves most)")
    parser.add_argument("--csv", metavar="OUT.csv", help="write the histories")
    parser.add_argument("--vtk", metavar="OUT.pvd", help="write a time series for ParaView")
    parser.add_argument("--histories", action="store_true", help="add the histories to the JSON")
    add_all(parser, "every node, storey and member")


def run(args: argparse.Namespace) -> Outcome:
    import fem
    from fem.files import require_series_path, require_table_path
    from fem.pictures import history_summary

    model = earthquakes.load_model(args)
    # A bad name is refused before the long part.
    if args.csv:
        require_table_path(args.csv)
    if args.vtk:
        require_series_path(args.vtk)
    require_picture(args.plot)
    if args.node:
        model.node_names.index(args.node)
    keep = bool(args.csv or args.vtk or args.histories or (args.plot and args.show != "drift"))
    with progress_line("steps of {:.3g} s: at {:.4g} s") as progress:
        settings = {key: getattr(args, key) for key in _SETTINGS}
        result = fem.history(
            model, args.record, args.order, inelastic=args.inelastic, keep=keep, progress=progress, **settings
        )
    written_picture(args.plot, lambda: result.plot(args.show, node=args.node))
    if args.csv:
        result.write_csv(args.csv)
    if args.vtk:
        result.write_series(args.vtk)
    written = [f"Wrote {path}" for path in (args.plot, args.csv, args.vtk) if path]
    return Outcome(
        lambda: result.to_dict(histories=args.histories),
        lambda: shown(args, history_summary(result, brief=not args.all), *written),
        NO_SOLUTION if result.collapse else 0,
    )
