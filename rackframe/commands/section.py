"""Give each section's properties and buckling loads from its shape, and draw it.

The file needs only `units` and [sections]; a frame or rack file serves too.
"""

import argparse
import re
from pathlib import Path
from typing import TYPE_CHECKING

from rackframe import inputs
from rackframe.output import Outcome
from rackframe.showing import add_all, shown

if TYPE_CHECKING:
    import fem


def configure(parser: argparse.ArgumentParser) -> None:
    inputs.add_file(parser, what="a file with [sections]")
    parser.add_argument("--section", metavar="NAME", help="only this one (default: all)")
    parser.add_argument(
        "-o",
        "--out",
        metavar="OUT.svg",
        help="draw it, its curves and buckled shapes as .svg, .png or .pdf; of several, as OUT-NAME.svg",
    )
    add_all(parser, "each shape's moduli, centroid and shear centre")


def run(args: argparse.Namespace) -> Outcome:
    from fem.errors import located
    from fem.files import sections_from
    from fem.model import match_name
    from fem.pictures import section_summary, section_values

    units, sections = sections_from(inputs.read_input(args), args.file)
    if args.section is not None:
        name = match_name("section", args.section, sections)
        sections = {name: sections[name]}
    values = {}
    for name, section in sections.items():
        with located(f"sections.{name}"):
            values[name] = section_values(section)
    pictures = _draw(sections, units, Path(args.out)) if args.out else {}

    def text() -> str:
        summaries = (
            section_summary(name, each, units, brief=not args.all) for name, each in sections.items()
        )
        written = f"Wrote {', '.join(pictures.values())}." if pictures else ""
        return shown(args, [block for summary in summaries for block in summary], written)

    return Outcome(lambda: {"units": units, "sections": values, "pictures": pictures}, text)


def _draw(sections: dict[str, "fem.Section"], units: str, out: Path) -> dict[str, str]:
    """Write a picture of each section that has a shape, and give the files by section."""
    from fem.errors import InputError
    from fem.pictures.drawing import require_format, save, section_figure

    require_format(out)
    shaped = {name: section for name, section in sections.items() if section.shape}
    if not shaped:
        raise InputError("there is nothing to draw, since no section has a shape", "sections")
    files: dict[str, str] = {}
    for number, (name, section) in enumerate(shaped.items(), 1):
        # Two names must not share a file once they are made safe for one.
        safe = re.sub(r"[^\w-]", "_", name[:60])
        label = name if safe == name and name[:1].isalpha() else f"{number}-{safe}"
        path = out if len(shaped) == 1 else out.with_stem(f"{out.stem}-{label}")
        save(section_figure(name, section, units), path)
        files[name] = str(path)
    return files
