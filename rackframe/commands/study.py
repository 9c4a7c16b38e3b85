"""Rerun the study of the single column, and draw its error maps.

Seeded samples of realistic racks are solved and designed as full frames and as single columns. The folder
gets a CSV for each sample, and the pictures. Run the same command again to resume after an interruption.
"""

import argparse
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rackframe import progress
from rackframe.output import Outcome, paragraphs, table

if TYPE_CHECKING:
    from racks.studies.accuracy.errors import Line

LEGEND = (
    "Errors are method / full frame - 1, in per cent, and size is the median of their sizes. The three\n"
    "columns after it are per cent of the racks. A step's part is given at its 1st, 50th and 99th\n"
    "percentiles. Scatter is a ratio to the uniform rack at the mean, with 95% confidence intervals."
)


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--racks",
        type=int,
        default=10_000,
        metavar="N",
        help="the size of the elastic sample, which the others follow in proportion (default: 10000)",
    )
    parser.add_argument("--seed", type=int, default=3, help="default: 3, the sample of the documentation")
    parser.add_argument("-o", "--out", default="study", metavar="FOLDER", help="default: study")
    progress.add_running(parser)


def run(args: argparse.Namespace) -> Outcome:
    from racks.studies.accuracy.errors import Errors
    from racks.studies.accuracy.sample import samples
    from racks.studies.accuracy.tables import summary
    from racks.studies.record import record

    parts, folder, tallies = samples(args.racks, args.seed), Path(args.out), {}
    paths = {name: folder / f"{name}.csv" for name in parts}
    for number, (name, sample) in enumerate(parts.items(), 1):
        with progress.running(args) as options:
            if "progress" in options:
                print(f"{paths[name]} ({number} of {len(parts)})", file=sys.stderr)
            tallies[name] = record(sample, paths[name], **options)

    from racks.studies.accuracy.maps import draw_maps

    found = {name: Errors(path) for name, path in paths.items()}
    tables, files = summary(found), list(map(str, [*paths.values(), *draw_maps(found, folder)]))

    def data() -> dict[str, Any]:
        return {
            "racks": tallies["racks"].done,
            "seed": args.seed,
            "failed": tallies["racks"].failed,
            "samples": {name: {"racks": each.done, "failed": each.failed} for name, each in tallies.items()},
            "files": files,
            "tables": {title: [line._asdict() for line in lines] for title, lines in tables.items()},
        }

    def text() -> str:
        sizes = ", ".join(f"{each.done:,} in {paths[name].name}" for name, each in tallies.items())
        return paragraphs(
            f"Racks of seed {args.seed}: {sizes}.",
            LEGEND,
            *(_table(title, lines) for title, lines in tables.items() if lines),
            "Written: " + ", ".join(files),
        )

    return Outcome(data, text)


def _table(title: str, lines: list["Line"]) -> str:
    return table((title, *lines[0].printed()), ([line.name, *line.printed().values()] for line in lines))
