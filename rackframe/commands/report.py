"""Write a calculation report as one HTML page.

A rack's verdict, governing checks and their pictures come first; then the input, assumptions and results.
It needs no other file, and prints on A4. A frame with no stable solution still gets a report that says so.
"""

import argparse
from pathlib import Path

from rackframe import design_options, inputs, pictured
from rackframe.output import Outcome
from rackframe.showing import with_failures


def configure(parser: argparse.ArgumentParser) -> None:
    inputs.add_file(parser)
    parser.add_argument("--out", metavar="OUT.html", help="where to write it (default: FILE.html, here)")
    parser.add_argument("--title", default="", help="the heading (default: the file's name)")
    parser.add_argument("--author", default="", help="who prepared it")
    parser.add_argument(
        "--case",
        action="append",
        default=[],
        help="a load, or a rack's design combination, to set out in full; may be repeated. All are solved",
    )
    pictured.add_order(parser)
    design_options.add_rules(parser)
    design_options.add_strict(parser)
    parser.add_argument(
        "--modes", type=int, default=1, metavar="N", help="buckling modes to show (default: 1)"
    )
    parser.add_argument("--path", action="store_true", help="trace the load path to its limit, for any frame")
    parser.add_argument(
        "--inelastic", action="store_true", help="add each load's limit with members that yield"
    )
    parser.add_argument(
        "--all", action="store_true", help="list every load, node and member of a large frame"
    )


def run(args: argparse.Namespace) -> Outcome:
    from fem.files import write_text
    from rackframe.report.build import build
    from rackframe.report.frame import Options
    from rackframe.report.page import Verdict
    from racks.design.notices import require_page_name

    out = args.out or f"{Path(args.file).stem}.html"
    require_page_name(out)
    options = Options(
        order=args.order,
        cases=tuple(args.case),
        modes=args.modes,
        everything=args.all,
        path=args.path,
        inelastic=args.inelastic,
        design={key: value for key in ("rules", "occupancy", "strict") if (value := getattr(args, key))},
    )
    page = build(args.file, dict(args.set), options, title=args.title, author=args.author)
    write_text(out, page.html())
    verdict = page.verdict
    data = {"file": out, "verdict": verdict.name.lower(), "reasons": page.reasons, "warnings": page.warnings}
    lines = [f"{verdict.words}.", *page.reasons, *page.warnings, f"Wrote {out}"]
    outcome = Outcome(lambda: data, lambda: "\n".join(lines), verdict.status)
    return with_failures(args, outcome, page.reasons[:1] if verdict is Verdict.UNSTABLE else [])
