"""Vary the keys of a rack file, by grid or seeded sample, into a CSV.

A case that fails is a row with its reason. Run the same command again to resume after an interruption.
"""

import argparse
from dataclasses import asdict
from pathlib import Path

from rackframe import inputs, progress
from rackframe.output import Outcome, paragraphs
from rackframe.showing import shown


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
        lambda: paragraphs(
            progress.tally_text(out, tally), shown(args, spread_summary(spreads, study.confidence))
        ),
    )
