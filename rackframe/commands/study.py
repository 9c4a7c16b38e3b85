"""Rerun the study of the single column, and draw its error maps.

A seeded sample of realistic racks is solved as full frames and as single columns. The folder gets a row for
each rack in racks.csv, and four pictures. Run the same command again to resume after an interruption.
"""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rackframe import progress
from rackframe.output import Outcome, paragraphs, table

if TYPE_CHECKING:
    from racks.studies.accuracy.errors import Statistics

HEADINGS = ("racks", "least", "1st pct", "median", "99th pct", "greatest", "unsafe", "by over 2%")
LEGEND = "Errors are method / full frame - 1, in per cent. The last two columns are per cent of the racks."


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--racks", type=int, default=10_000, metavar="N", help="how many (default: 10000)")
    parser.add_argument("--seed", type=int, default=3, help="default: 3, the sample of the documentation")
    parser.add_argument("-o", "--out", default="study", metavar="FOLDER", help="default: study")
    progress.add_running(parser)


def run(args: argparse.Namespace) -> Outcome:
    from racks.studies.accuracy.errors import Errors, summary
    from racks.studies.accuracy.sample import Sample
    from racks.studies.record import record

    rows = Path(args.out) / "racks.csv"
    with progress.running(args) as options:
        tally = record(Sample(args.racks, args.seed), rows, **options)

    from racks.studies.accuracy.maps import draw_maps

    errors = Errors(rows)
    tables, files = summary(errors), list(map(str, [rows, *draw_maps(errors, rows.parent)]))

    def data() -> dict[str, Any]:
        found = {title: [row._asdict() for row in rows] for title, rows in tables.items()}
        return {
            "racks": tally.done,
            "seed": args.seed,
            "failed": tally.failed,
            "files": files,
            "tables": found,
        }

    def text() -> str:
        return paragraphs(
            f"{tally.done:,} racks of seed {args.seed}; {tally.failed:,} lack a result, and say why.",
            LEGEND,
            *(table((title, *HEADINGS), map(_line, rows)) for title, rows in tables.items() if rows),
            "Written: " + ", ".join(files),
        )

    return Outcome(data, text)


def _line(row: "Statistics") -> list[object]:
    spread = (f"{round(100 * error, 2) + 0.0:+.2f}" for error in row[2:7])
    return [row.name, row.racks, *spread, f"{100 * row.unsafe:.1f}", f"{100 * row.past_claim:.1f}"]
