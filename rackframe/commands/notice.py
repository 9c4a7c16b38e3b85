"""Write a rack's load notice as one printable page.

It shows the elevation, the beam heights for which it holds, and the permitted loads, rounded down. The rack
must pass every check under its own loads, however it is filled. If it does not, or if any check is not made,
nothing is written and the exit status is 1.
"""

import argparse
from pathlib import Path

from rackframe import design_options, inputs
from rackframe.output import CHECK_FAILS, Outcome
from rackframe.showing import shown


def configure(parser: argparse.ArgumentParser) -> None:
    inputs.add_file(parser, "RACK", "a rack")
    parser.add_argument(
        "--out", metavar="OUT.html", help="where to write it (default: RACK-notice.html, here)"
    )
    design_options.add_rules(parser, occupancy=False)
    parser.add_argument(
        "--as-given", action="store_true", help="permit the file's own loads, and not the capacity"
    )
    parser.add_argument("--title", default="", help="the rack's name or place (default: the file's name)")
    parser.add_argument("--author", default="", help="who issues it")


def run(args: argparse.Namespace) -> Outcome:
    from fem.pictures import Alarm
    from racks.design import NoticeRefused, notice
    from racks.design.notices import require_page_name
    from racks.pictures.summaries.notice import notice_summary

    out = args.out or f"{Path(args.file).stem}-notice.html"
    require_page_name(out)
    try:
        found = notice(design_options.read_rack(args), rules=args.rules, as_given=args.as_given)
    except NoticeRefused as refusal:
        stale = [f"{out} is from an earlier run. It is left as it is, and does not hold for this rack."]
        reasons = refusal.reasons + stale * Path(out).exists()
        data = {"issued": False, "file": None, "pallet_load": None, "reasons": reasons}
        return Outcome(lambda: data, lambda: shown(args, [Alarm("NO NOTICE"), reasons]), CHECK_FAILS)
    found.write(out, title=args.title, author=args.author)
    return Outcome(
        lambda: {"issued": True, "file": out, **found.to_dict()},
        lambda: shown(args, notice_summary(found), f"Wrote {out}"),
    )
