"""Vary the keys of a rack file, by grid or seeded sample, into a CSV.

A case that fails is a row with its reason. Run the same command again to resume after an interruption.
"""

import argparse
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING

from rackframe import inputs, progress
from rackframe.output import Outcome, paragraphs
from rackframe.showing import shown

if TYPE_CHECKING:
    from racks.studies import Tally


def configure(parser: argparse.ArgumentParser) -> None:
    inputs.add_file(parser, "STUDY", "a study")
    parser.add_argument(
        "-o", "--out", metavar="OUT.csv", help="the results (default: the study's name, in this folder)"
    )
    progress.add_running(parser)


def run(args: argparse.Namespace) -> Outcome:
    from racks.pictures.summaries.samples import spread_summary
    from racks.studies import load_study, summarise, sweep

    study, out = load_study(args.file, dict(args.set)), args.out or f"{Path(args.file).stem}.csv"
    with progress.running(args) as options:
        tally = sweep(study, out, **options)
    spreads = summarise(study, out)
    return Outcome(
        lambda: {
            "out": out,
            "columns": study.headings,
            **asdict(tally),
            "statistics": [each.to_dict() for each in spreads],
        },
        lambda: paragraphs(_text(out, tally), shown(args, spread_summary(spreads, study.confidence))),
    )


def _text(out: str, tally: "Tally") -> str:
    good = tally.done - tally.failed - tally.warned
    lines = [
        f"{out}: {tally.done:,} cases; {good:,} ok, {tally.warned:,} with a warning, {tally.failed:,} failed."
    ]
    if tally.resumed:
        lines.append(f"{tally.resumed:,} were kept from an earlier run.")
    if tally.first_failure:
        lines.append(f"The first to fail is {tally.first_failure}")
    return "\n".join(lines)
