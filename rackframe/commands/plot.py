"""Draw a diagram to SVG, PNG or PDF.

The model with its supports, joints and loads; the deformed shape; N, V or M; a buckling or natural mode;
the load path; the Southwell plot; the joints' curves with their working points; the spread of yield at the
limit; utilisation by colour; or the filling that is worst for a design check. Of a timber pallet, its
force-displacement curves.
"""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rackframe import design_options, earthquakes, inputs, pictured
from rackframe.output import Outcome
from rackframe.showing import path_progress, with_failures

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PICTURES = (
    "model", "deformed", "axial", "shear", "moment", "buckling", "vibration", "path", "southwell", "joints",
    "pressure", "yield", "utilisation", "filling", "spectrum", "pushover",
)  # fmt: skip
_INELASTIC = ("deformed", "axial", "shear", "moment", "pressure", "joints", "path", "yield", "pushover")
_ALIASES = {"n": "axial", "v": "shear", "m": "moment", "mode": "buckling", "utilization": "utilisation"}


def configure(parser: argparse.ArgumentParser) -> None:
    inputs.add_file(parser)
    parser.add_argument(
        "--show",
        choices=PICTURES,
        type=lambda text: _ALIASES.get(text.lower(), text.lower()),
        metavar="WHAT",
        help=f"one of {', '.join(PICTURES)} (default: model)",
    )
    parser.add_argument("--out", help="a name ending in .svg, .png or .pdf (default: FILE-WHAT.svg, here)")
    pictured.add_picture_options(parser)
    inputs.add_inelastic(parser)
    design_options.add_rules(parser)
    parser.add_argument(
        "--check", metavar="NAME", help="the check whose filling is shown (default: the governing one)"
    )
    parser.add_argument(
        "--node", help="the node whose displacement a path shows (default: the one moving most)"
    )
    parser.add_argument("--direction", choices=["x", "y", "rotation"], default="x", help="its direction")
    parser.add_argument("--until", type=float, metavar="SIZE", help="end a path at this displacement")


def run(args: argparse.Namespace) -> Outcome:
    from fem.pictures.drawing import require_format, save

    out = args.out or "-".join(filter(None, [Path(args.file).stem, args.show])) + ".svg"
    require_format(out)
    failures: list[Exception] = []
    figure = _figure(args, inputs.read_input(args), failures)
    save(figure, out)
    return with_failures(args, pictured.written(out, str(figure.get_label())), failures)


def _figure(args: argparse.Namespace, document: dict[str, Any], failures: list[Exception]) -> "Figure":
    """With no --case, a load that has no stable solution joins `failures`, and the next is drawn."""
    import fem
    from fem.files import find_key
    from fem.pictures import load_shown
    from fem.pictures.drawing import (
        envelope_figure,
        mode_figure,
        model_figure,
        path_yield_figure,
        response_figure,
    )

    if args.check is not None and args.show != "filling":
        raise fem.InputError("--check chooses a filling; add --show filling")
    if args.inelastic and args.show not in _INELASTIC:
        raise fem.InputError(f"--inelastic goes with --show {', '.join(_INELASTIC)}")
    if find_key(document, "pallet"):
        return _pallet_figure(args, document)
    subject, show = inputs.read_subject(document, args.file), args.show or "model"
    if show in ("southwell", "utilisation", "filling"):
        return _rack_figure(show, subject, args)
    subject = inputs.with_combination(subject, args)
    model, view = subject.model, pictured.view_of(subject, args.bays, args.between)
    if envelope := model.loads.envelope_named(args.case):
        found = fem.analyse(model, args.order, cases=envelope, inelastic=args.inelastic).envelope(envelope)
        return envelope_figure(found, args.show or "moment", view=view)
    if show == "model":
        return model_figure(model, args.case, view=view, names=subject.rack is None)
    if show in ("spectrum", "pushover"):
        return earthquakes.figure(subject, args)
    if show in ("buckling", "vibration"):
        model = earthquakes.vibrating(subject, None, args.mass_from) if show == "vibration" else model
        modes = pictured.modes_of(model, args, show, args.mode)
        return mode_figure(modes, args.mode, scale=args.scale, view=view)
    case = load_shown(model, args.case)
    if show in ("path", "yield"):
        followed = {key: getattr(args, key) for key in ("node", "direction", "until")}
        with path_progress() as progress:
            inelastic = args.inelastic or show == "yield"
            path = fem.trace_path(model, case=case, progress=progress, inelastic=inelastic, **followed)
        return path.plot() if show == "path" else path_yield_figure(path, view=view)
    others = [] if args.case else [*model.loads.combinations, *model.loads.names]
    for name in dict.fromkeys([case, *others]):
        try:
            response = fem.analyse(model, args.order, cases=name, inelastic=args.inelastic)[name]
        except fem.SolutionError as error:
            failures.append(error)
        else:
            return response_figure(response, show, name, scale=args.scale, view=view)
    raise failures[0]


def _pallet_figure(args: argparse.Namespace, document: dict[str, Any]) -> "Figure":
    from fem import InputError
    from racks import timber
    from racks.pictures.pallet import curve_figure

    if args.show not in (None, "path") or args.case or args.node or args.until is not None:
        raise InputError(
            "a timber pallet has one picture, its force-displacement curves; "
            "leave out --show, --case, --node and --until"
        )
    return curve_figure(timber.analyse(timber.pallet_from(document, args.file)))


def _rack_figure(show: str, subject: inputs.Subject, args: argparse.Namespace) -> "Figure":
    import racks
    from fem import InputError

    if subject.rack is None:
        raise InputError(f"this is a frame file, and the {show} picture needs a rack")
    if args.case is not None:
        raise InputError(f"the {show} picture has its own loads; leave out --case")
    if show == "southwell":
        return racks.compare(subject.rack, patterns=[]).plot()
    from racks.design import check
    from racks.pictures.filling import filling_figure, worst_of
    from racks.pictures.utilisation import utilisation_figure
    from racks.reader import plane_from

    found = check(
        plane_from(subject.rack.document, args.file, racks.Rack), rules=args.rules, occupancy=args.occupancy
    )
    plane = "down_aisle" if isinstance(subject.rack, racks.Rack) else "cross_aisle"
    view = pictured.view_of(subject, args.bays, args.between)
    if show == "filling":
        return filling_figure(
            found, worst_of(found, args.check), view=view if plane == "down_aisle" else None
        )
    return utilisation_figure(found, plane, view=view)
