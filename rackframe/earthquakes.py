"""What the commands that shake a frame share: a rack's masses, and the choice of its plane and filling."""

import argparse
from typing import TYPE_CHECKING

from rackframe import inputs
from rackframe.file_kinds import kind_of
from rackframe.inputs import Subject

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    import fem


def add_rack_options(parser: argparse.ArgumentParser) -> None:
    """Declare --plane and --filling."""
    for flag, choices, text in (
        ("--plane", ["down_aisle", "cross_aisle"], "which of a rack's frames (default: the file's)"),
        ("--filling", ["full", "top_only"], "the pallets of a rack with a [seismic] table (default: full)"),
    ):
        parser.add_argument(flag, choices=choices, type=lambda word: word.replace("-", "_"), help=text)


def read_subject(args: argparse.Namespace) -> Subject:
    """The named file's frame, in the plane that --plane asks for."""
    from fem import InputError
    from fem.files import set_value

    document = inputs.read_input(args)
    if kind_of(document) != "rack" and (args.plane or args.filling):
        raise InputError("--plane and --filling are for a rack, and this is a frame file")
    if args.plane:
        set_value(document, "plane", args.plane)
    return inputs.read_subject(document, args.file)


def with_masses(subject: Subject, filling: str | None = None, mass_from: str | None = None) -> "fem.Model":
    """A rack's pallets become masses by its [seismic] table, unless a load is named to give them."""
    from fem import InputError

    if (rack := subject.rack) is None:
        return subject.model
    if mass_from is None:
        return rack.seismic_frame(filling or "full")
    if filling:
        raise InputError("--mass-from takes the place of the [seismic] masses; leave out it or --filling")
    from racks.frames.seismic import add_earthquake

    add_earthquake(subject.model, rack)
    return subject.model


def load_model(args: argparse.Namespace) -> "fem.Model":
    """The frame that the named file describes, with its masses."""
    return with_masses(read_subject(args), args.filling, args.mass_from)


def vibrating(subject: Subject, filling: str | None = None, mass_from: str | None = None) -> "fem.Model":
    """The frame whose natural modes are wanted. A rack with no [seismic] table has its sections' mass."""
    seismic = subject.rack and subject.rack.contents.seismic
    return with_masses(subject, filling, mass_from) if seismic or filling else subject.model


def figure(subject: Subject, args: argparse.Namespace) -> "Figure":
    """The "spectrum" or the modal "pushover" that `plot --show` names."""
    import fem

    model, loads = (
        with_masses(subject, None, args.mass_from),
        {"case": args.case, "mass_from": args.mass_from},
    )
    if args.show == "spectrum":
        return fem.spectrum(model, order="first" if args.order == "first" else "second", **loads).plot()
    return fem.pushover(model, node=args.node, until=args.until, inelastic=args.inelastic, **loads).plot()
