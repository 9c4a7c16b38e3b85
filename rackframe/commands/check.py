"""Check a rack under its beam loads.

The verdict and the greatest ratios of demand to resistance, each with its place and combination.
The built-in FEM 10.2.02 and SEMA rules are historical, and taken from papers. Exit status 1 unless it passes.
"""

import argparse
from typing import TYPE_CHECKING, Any

from rackframe import design_options
from rackframe.output import CHECK_FAILS, Outcome
from rackframe.showing import add_all, shown

if TYPE_CHECKING:
    from racks.design import Assessment


def configure(parser: argparse.ArgumentParser) -> None:
    design_options.add_design(parser, both=True)
    parser.add_argument(
        "--detail",
        choices=["check", "place", "all"],
        help="as --all, with the worst of each check, the worst at each place (as in JSON), or all ratios",
    )
    add_all(parser, "every check, with its worst filling, formula and inputs")


def run(args: argparse.Namespace) -> Outcome:
    from racks.design import check
    from racks.pictures.summaries.design import design_summary

    rack = design_options.read_rack(args)
    args.all = args.all or bool(args.detail)
    found = [design_options.judged(check, rack, **options) for options in design_options.variants(args)]
    return Outcome(
        lambda: _data(found, args.detail or "place"),
        lambda: shown(
            args,
            design_summary(
                found,
                brief=not args.all,
                detail=args.detail or "check",
                most=design_options.MOST_COMBINATIONS,
            ),
        ),
        0 if all(each.passed for each in found) else CHECK_FAILS,
    )


def _data(found: list["Assessment"], detail: str) -> dict[str, Any]:
    results = [each.to_dict(detail) for each in found]
    if len(results) == 1:
        return results[0]

    def merged(key: str) -> list[dict[str, Any]]:
        return [
            item | {"rules": each["basis"]["rules"], "method": each["basis"]["method"]}
            for each in results
            for item in each[key]
        ]

    return {
        "passed": all(each.passed for each in found),
        "complete": all(each.complete for each in found),
        "estimate": any(each.estimate for each in found),
        "not_checked": merged("not_checked"),
        "checks": sorted(
            merged("checks"), key=lambda item: (item["steady"] and item["passed"], -item["ratio"])
        ),
        "results": results,
    }
