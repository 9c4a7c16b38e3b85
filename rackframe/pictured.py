"""The arguments and the analyses that `plot`, `view` and `report` share."""

import argparse
import math
from typing import TYPE_CHECKING, Any

from rackframe import inputs
from rackframe.inputs import Subject
from rackframe.output import Outcome

if TYPE_CHECKING:
    import fem
    from fem.pictures.drawing import View


def add_order(parser: argparse.ArgumentParser) -> None:
    """Declare --order."""
    parser.add_argument(
        "--order", choices=["first", "second", "large"], default="second", help="as for analyse"
    )


def add_picture_options(parser: argparse.ArgumentParser) -> None:
    """Declare what chooses the load, the mode, the scale and the part that is shown."""
    inputs.add_case(parser, "the default case, or else the first combination or case")
    add_order(parser)
    parser.add_argument("--mode", type=int, default=1, metavar="N", help="the mode to show (default: 1)")
    parser.add_argument("--mass-from", metavar="CASE", help="a load whose downward forces count as mass")
    parser.add_argument("--scale", type=_positive, help="the factor on displacements (default: to suit)")
    part = parser.add_mutually_exclusive_group()
    part.add_argument(
        "--bays", type=int, nargs=2, metavar=("FIRST", "LAST"), help="show these bays of a rack"
    )
    part.add_argument("--between", type=float, nargs=2, metavar=("X0", "X1"), help="show this range of x")


def _positive(text: str) -> float:
    try:
        if 0 < float(text) < math.inf:
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"expected a positive number, not {text!r}")


def view_of(subject: Subject, bays: Any = None, between: Any = None) -> "View":
    """The part of the frame to show, with a rack's grid lines."""
    from fem import InputError
    from fem.pictures.drawing import View
    from racks.pictures import layout

    if subject.rack is not None:
        return layout.view_of(subject.rack, bays=bays, between=between)
    if bays is not None:
        raise InputError("only a rack has bays; use --between", "bays")
    return View(between=between)


def modes_of(
    model: "fem.Model", args: argparse.Namespace, show: str, count: int
) -> "fem.Buckling | fem.Vibration":
    """The buckling or natural modes that `show` names. There must be one."""
    import fem

    if show == "vibration":
        return fem.vibrate(model, count, case=args.case, mass_from=args.mass_from)
    modes = fem.buckle(model, count, case=args.case)
    if not len(modes):
        raise fem.InputError(
            f"there is no mode to show: no multiple of load {modes.case!r} buckles the frame"
        )
    return modes


def written(path: str, title: str) -> Outcome:
    """The outcome of a command that wrote a picture."""
    return Outcome(lambda: {"file": path, "title": title}, lambda: f"Wrote {path}: {title}")
