"""Make a load table: the capacity over spans, heights, levels and bays.

Each option takes values and ranges, such as 2700,3600 or 2000:4000:200 (from:to:step) or 3:8. What is not
given stays as in the file. FEM and SEMA rules are historical, and taken from papers. Exit status 1 if no cell
has a capacity, or with --strict if any check is not made.
"""

import argparse

from rackframe import design_options
from rackframe.output import CHECK_FAILS, Outcome
from rackframe.showing import shown

AXES = {
    "spans": "bay widths, between the uprights' centres",
    "clear_spans": "in their place, beam lengths between the uprights' faces",
    "heights": "heights between levels",
    "first": "heights of the first level (default with --heights: the same)",
    "levels": "numbers of levels",
    "bays": "numbers of bays",
}
MOST_VALUES = 10_000


def configure(parser: argparse.ArgumentParser) -> None:
    design_options.add_design(parser)
    for name, text in AXES.items():
        parser.add_argument(_flag(name), nargs="+", metavar="VALUES", help=text)
    parser.add_argument(
        "--braced-to-top",
        action="store_true",
        help="add a gate where the cross-aisle bracing would end below the top level",
    )
    design_options.add_batch(parser)


def run(args: argparse.Namespace) -> Outcome:
    from fem.errors import located
    from racks.design import load_table
    from racks.pictures.summaries.batches import load_table_summary

    rack, axes = design_options.read_rack(args), {}
    for name in AXES:
        with located(_flag(name)):
            if (given := getattr(args, name)) is not None:
                values = [value for text in given for value in _values(text, rack.units)]
                axes[name] = [
                    int(each) if name in ("levels", "bays") and each % 1 == 0 else each for each in values
                ]
    with design_options.batch(args) as options:
        found = load_table(rack, **axes, braced_to_top=args.braced_to_top, **options)  # type: ignore[arg-type]
    if args.out:
        found.write(args.out)
    passed = any(cell.beam_load for cell in found.cells) and (found.complete or not found.strict)
    status = 0 if passed else CHECK_FAILS
    wrote, most = (f"Wrote {args.out}", design_options.MOST_ROWS) if args.out else ("", None)
    return Outcome(found.to_dict, lambda: shown(args, load_table_summary(found, most=most), wrote), status)


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _values(text: str, system: str) -> list[float]:
    from fem.errors import InputError
    from fem.files import units
    from fem.model import positive

    values = []
    for item in text.split(","):
        numbers = [
            positive("a value", units.convert(part, system, units.LENGTH)[0]) for part in item.split(":")
        ]
        start, stop, step = (*numbers, 1.0)[:3] if len(numbers) > 1 else (numbers[0], numbers[0], 1.0)
        if len(numbers) > 3 or not 0 <= (stop - start) / step < MOST_VALUES:
            raise InputError(
                f"expected a rising range such as 2000:4000:200, of under {MOST_VALUES} values, not {item!r}"
            )
        values += [start + at * step for at in range(int((stop - start) / step + 1e-9) + 1)]
    return values
