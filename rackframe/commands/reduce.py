"""Turn test results into design values.

Results come from CSV or xlsx files with units in their headings, such as "moment (kNm)". Options may carry
units too: --yield-stress "250 MPa". The methods are those of FEM 10.2.02 as Crosbie (1998) gives them.
"""

import argparse

from rackframe.output import Outcome
from rackframe.showing import add_all

Parser = argparse.ArgumentParser

_MEASURED = "and optionally yield_stress and thickness"
_KINDS = {
    "connector": (
        "a joint's moment, stiffness, looseness and curve",
        "test, rotation, moment, optionally hand",
    ),
    "base": ("a base's stiffness and moment at each axial load", "test, axial, rotation, moment"),
    "looseness": ("a connector's looseness under reversed moment", "test, rotation, moment"),
    "stub": ("an upright's effective area", f"load, {_MEASURED}"),
    "column": ("a column curve and its valid range", f"length, load, {_MEASURED}"),
    "bending": ("a characteristic moment and effective modulus", f"moment, {_MEASURED}"),
    "strength": ("a characteristic load, as of a connector or lock in shear", "load, optionally hand"),
    "twist": ("a beam's design twist under its service load", "twist, thickness"),
    "frame-shear": ("an upright frame's shear stiffness and bracing area", "test, deflection, load"),
}


def configure(parser: Parser) -> None:
    choices = parser.add_subparsers(title="kinds of test", dest="kind", metavar="KIND", required=True)
    kinds = {}
    for name, (gives, columns) in _KINDS.items():
        text = f"Find {gives}. Columns: {columns}."
        kinds[name] = choices.add_parser(name, help=gives, description=text, allow_abbrev=False)
        _add_files(kinds[name])
    for name in ("connector", "base"):
        _add_joint(kinds[name], name)
    for name in ("stub", "column", "bending", "strength"):
        _add_nominal(kinds[name], required=name in ("stub", "column"))
    _add_rigs(kinds)
    _add_connector(kinds["connector"])
    kinds["twist"].add_argument("--thickness", required=True, help="the design thickness")
    kinds["twist"].add_argument("--section", required=True, type=str.lower, choices=["open", "box"])
    _add_column(kinds["column"])
    _add_frame(kinds["frame-shear"])
    kinds["bending"].add_argument(
        "--sections", type=int, default=1, help="sections bent together (default: 1)"
    )


def _add_files(parser: Parser) -> None:
    add = parser.add_argument
    add("files", nargs="+", metavar="FILE", help="results, in CSV, TSV or xlsx")
    add("--units", default="N-mm", help="the system of results and bare numbers (default: N-mm)")
    add("--sheet", action="append", default=[], help="a workbook's sheet; may be repeated")
    add("--decimal", choices=[".", ","], metavar="MARK", help="'.' or ',', where a file leaves it in doubt")
    add("--ignore-others", action="store_true", help="pass over columns with unknown headings")
    add_all(parser, "the result of each test")
    add("--json", action="store_true", default=argparse.SUPPRESS, help="print only JSON")


def _add_joint(parser: Parser, name: str) -> None:
    add = parser.add_argument
    add("--name", default=name, help=f"the joint's name in the entry (default: {name})")
    add("--material-factor", default="1.1", help="divides the characteristic moment (default: 1.1)")
    add("--degree", type=int, help="fit a polynomial to each test first; Crosbie uses 4")


def _add_rigs(kinds: dict[str, Parser]) -> None:
    for name in ("connector", "looseness"):
        kinds[name].add_argument("--lever", help="read a load column in place of moment, at this lever arm")
    kinds["base"].add_argument(
        "--length", help="of both uprights together: read load and displacement columns in place of moment"
    )
    for name in ("connector", "looseness", "base", "twist"):
        kinds[name].add_argument(
            "--spacing",
            action="append",
            help="between gauges d1 and d2, which are read in place of the angle; repeat it for d3 and d4",
        )


def _add_connector(parser: Parser) -> None:
    add = parser.add_argument
    add("--design-moment", help="one lower than the tests allow, which raises the stiffness")
    add("--points", type=int, default=6, help="points of the multilinear law (default: 6)")
    either = parser.add_mutually_exclusive_group()
    either.add_argument("--looseness", help="a known looseness, each way")
    either.add_argument("--looseness-tests", action="append", metavar="FILE", help="may be repeated")


def _add_nominal(parser: Parser, required: bool) -> None:
    add = parser.add_argument
    add("--yield-stress", required=required, help="the nominal yield stress")
    add("--thickness", help="the design thickness")
    add("--beta", help="the exponent on thickness (default: 2 or 1 for thick specimens, 0 for thin)")
    add("--stiffened-width", help="the widest flat held along both edges")
    add("--unstiffened-width", help="the widest flat held along one edge")
    _add_modulus(parser)


def _add_column(parser: Parser) -> None:
    add = parser.add_argument
    add("--area", required=True, help="the gross area")
    add("--radius", required=True, help="the gross radius of gyration for down-aisle buckling")
    add("--imperfection", default="0.34", help="alpha of the standard curve for the tail (default: 0.34)")
    add("--degree", type=int, help="of the polynomial (default: the highest up to 6 that does not rise)")


def _add_frame(parser: Parser) -> None:
    add = parser.add_argument
    add("--depth", required=True, help="the distance between the uprights' centroids")
    add("--length", required=True, help="the frame's length over whole bracing panels")
    add("--up-to", help="the load at which the linear part ends (default: the peak)")
    add("--angle", help='of the diagonals to the horizontals, such as "36 deg"; gives the area of Z bracing')
    _add_modulus(parser)


def _add_modulus(parser: Parser) -> None:
    parser.add_argument("--E", default="210000 MPa", help="Young's modulus (default: 210000 MPa)")


def run(args: argparse.Namespace) -> Outcome:
    from rackframe.reductions import reduce

    return reduce(args)
