"""Find the peak response to an earthquake's spectrum.

The file's [spectrum] table gives it, as points or as a standard shape. A rack needs a [seismic] table too.
"""

import argparse

from rackframe import earthquakes, inputs
from rackframe.output import Outcome
from rackframe.showing import add_all, add_picture, shown, written_picture


def configure(parser: argparse.ArgumentParser) -> None:
    inputs.add_file(parser)
    parser.add_argument("--case", help="the gravity load (default: the default case, or the only load)")
    parser.add_argument("--mass-from", metavar="CASE", help="a load whose downward forces count as mass")
    parser.add_argument(
        "--order", choices=["first", "second"], default="second", help="first leaves out gravity's P-delta"
    )
    parser.add_argument("--combine", choices=["cqc", "srss"], help="in place of the file's (default: cqc)")
    parser.add_argument(
        "--modes", type=int, metavar="N", help="how many (default: as many as the mass needs)"
    )
    earthquakes.add_rack_options(parser)
    add_picture(parser, "it")
    parser.add_argument(
        "--show", choices=["spectrum", "axial", "shear", "moment"], default="spectrum", help="what to draw"
    )
    add_all(parser, "every mode, node and member")


def run(args: argparse.Namespace) -> Outcome:
    import fem
    from fem.pictures import spectrum_summary

    options = {key: getattr(args, key) for key in ("order", "modes", "case", "mass_from", "combine")}
    result = fem.spectrum(earthquakes.load_model(args), **options)
    written = written_picture(args.plot, lambda: result.plot(args.show))
    return Outcome(result.to_dict, lambda: shown(args, spectrum_summary(result, brief=not args.all), written))
