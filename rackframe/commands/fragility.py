"""Run records at rising intensities, and fit fragility curves.

This incremental dynamic analysis is a sweep: each time history is a row of a CSV, and the same command
resumes after an interruption. The damping is that of the file's [history] table.
"""

import argparse
from dataclasses import asdict
from pathlib import Path

from rackframe import earthquakes, inputs, pictured, progress
from rackframe.output import NO_SOLUTION, Outcome, paragraphs
from rackframe.showing import add_picture, require_picture, shown, written_picture


def configure(parser: argparse.ArgumentParser) -> None:
    inputs.add_file(parser)
    parser.add_argument(
        "--records",
        nargs="+",
        default=[],
        metavar="FILE",
        help="ground accelerations (default: the file's own)",
    )
    steps = parser.add_mutually_exclusive_group(required=True)
    steps.add_argument("--scales", nargs="+", type=float, metavar="FACTOR", help="multiply every record")
    steps.add_argument("--levels", nargs="+", type=float, metavar="G", help="scale each to these intensities")
    parser.add_argument(
        "--measure",
        choices=["pga", "sa"],
        default="pga",
        help="of intensity: the ground's peak (default), or the spectral acceleration at the main period",
    )
    parser.add_argument(
        "--drifts",
        nargs="+",
        type=float,
        metavar="RATIO",
        help="limits that get curves beside that of collapse (default: a rack's seismic.drift_limit)",
    )
    parser.add_argument("-o", "--out", metavar="OUT.csv", help="the runs (default: FILE-ida.csv, here)")
    add_picture(parser, "the curves")
    parser.add_argument("--damping", type=float, metavar="RATIO", help="to critical, such as 0.03")
    parser.add_argument("--mass-from", metavar="CASE", help="a load whose downward forces count as mass")
    pictured.add_order(parser)
    inputs.add_inelastic(parser)
    earthquakes.add_rack_options(parser)
    progress.add_running(parser)


def run(args: argparse.Namespace) -> Outcome:
    from racks.pictures.summaries.fragility import fragility_summary
    from racks.studies import IncrementalStudy, fragility, sweep
    from racks.studies.fragility_curves import checked_drifts

    require_picture(args.plot)
    subject = earthquakes.read_subject(args)
    seismic = subject.rack and subject.rack.contents.seismic
    drifts = checked_drifts(args.drifts or (seismic and seismic.drift_limit) or ())
    keys = "scales", "levels", "measure", "order", "inelastic", "damping", "mass_from"
    model = earthquakes.with_masses(subject, args.filling, args.mass_from)
    study = IncrementalStudy(model, args.records, **{key: getattr(args, key) for key in keys})
    out = args.out or f"{Path(args.file).stem}-ida.csv"
    with progress.running(args) as options:
        tally = sweep(study, out, **options)
    found = fragility(study, out, drifts)
    written = written_picture(args.plot, found.plot)
    return Outcome(
        lambda: {"out": out, **asdict(tally), **found.to_dict()},
        lambda: paragraphs(progress.tally_text(out, tally), shown(args, fragility_summary(found), written)),
        NO_SOLUTION if tally.failed == tally.done else 0,
    )
