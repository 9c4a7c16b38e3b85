"""The arguments that commands share, and the files they name."""

import argparse
import tomllib
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

from rackframe.file_kinds import kind_of

if TYPE_CHECKING:
    import fem
    import racks


def add_file(parser: argparse.ArgumentParser, metavar: str = "FILE", what: str = "a frame or rack") -> None:
    """Declare the input file, and --set."""
    parser.add_argument("file", metavar=metavar, help=f"{what}, in TOML or JSON")
    add_set(parser)


def add_set(parser: argparse.ArgumentParser) -> None:
    """Declare --set."""
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        type=_assignment,
        metavar="KEY=VALUE",
        help="override a value of the file, such as rack.beam_load=9000; may be repeated",
    )


def add_case(parser: argparse.ArgumentParser, default: str) -> None:
    """Declare --case, with words for its `default`."""
    parser.add_argument(
        "--case",
        help=f"a load case, combination or sequence (default: {default}); or a rack's design "
        "combination, by its name, its first words, or the name of the check that it governs",
    )


def add_element(parser: argparse.ArgumentParser) -> None:
    """Declare --element and --divisions."""
    parser.add_argument(
        "--element",
        choices=["exact", "cubic"],
        default="exact",
        help="exact members need no mesh (default); cubic is the classical element",
    )
    parser.add_argument(
        "--divisions", type=int, metavar="N", help="elements to a member (default: 4 if cubic)"
    )


def add_inelastic(parser: argparse.ArgumentParser) -> None:
    """Declare --inelastic."""
    parser.add_argument(
        "--inelastic", action="store_true", help="let the members yield, with large displacements"
    )


def _assignment(text: str) -> tuple[str, Any]:
    key, equals, value = text.partition("=")
    if not (key.strip() and equals):
        raise argparse.ArgumentTypeError(f"expected KEY=VALUE, such as rack.beam_load=9000, not {text!r}")
    try:
        return key.strip(), tomllib.loads(f"value = {value}")["value"]
    except (ValueError, RecursionError):
        return key.strip(), value.strip()


def read_input(args: argparse.Namespace) -> dict[str, Any]:
    """The named file as a dictionary, with --set applied."""
    return read_file(args.file, dict(args.set))


def read_file(file: str, overrides: Mapping[str, Any]) -> dict[str, Any]:
    """A file as a dictionary, with these dotted keys set."""
    from fem.files import read_document

    if not any(key.lower().startswith("rack.") for key in overrides):
        return read_document(file, overrides)
    from racks.description.keys import set_keys

    return read_document(file, overrides, set_keys)


class Subject(NamedTuple):
    """A file's frame, and the rack that it belongs to if there is one."""

    model: "fem.Model"
    rack: "racks.Rack | racks.CrossAisle | None"


def read_subject(document: dict[str, Any], file: str) -> Subject:
    """The frame of a frame file or of a rack file."""
    from fem.files import model_from

    if kind_of(document) != "rack":
        return Subject(model_from(document, file), None)
    from racks.reader import rack_from

    rack = rack_from(document, file)
    return Subject(rack.frame(), rack)


def load_model(args: argparse.Namespace) -> "fem.Model":
    """The frame that the named file describes, whether it is a frame file or a rack file."""
    return with_combination(read_subject(read_input(args), args.file), args).model


def with_combination(subject: Subject, args: argparse.Namespace) -> Subject:
    """If --case names a design combination, the frame that was checked. --case becomes its full name."""
    case, rack = getattr(args, "case", None), subject.rack
    options = {key: value for key in ("rules", "occupancy") if (value := getattr(args, key, None))}
    if rack is None or case is None or has_load(subject.model, case) or not (rack.contents.design or options):
        return subject
    from racks import Rack
    from racks.design import check, combination_frame
    from racks.reader import plane_from

    whole = rack if isinstance(rack, Rack) else plane_from(rack.document, args.file, Rack)
    found = combination_frame(check(whole, **options), case, plane=None if rack is whole else rack.PLANE)
    args.case = found.case
    return Subject(found.model, found.rack)


def has_load(model: "fem.Model", name: str) -> bool:
    """Whether the file itself has a load or an envelope of this name."""
    from fem.model import folded

    return folded(name) in map(folded, [*model.loads.names, *model.loads.envelopes])
