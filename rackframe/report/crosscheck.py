"""The simplified methods beside the full frame."""

import fem
import racks
from fem.pictures import Alarm
from rackframe.report.page import Page, Part, Place, Verdict
from racks.pictures.summaries.comparison import CLOSE, SMALL, loading_title, plane_summary

_INTRODUCTION = (
    "Simplified methods are set beside the full frame, in second order under the rack's own load. A method "
    "is on the unsafe side if it overstates a critical factor, or understates a sway, force or moment; "
    f"within {CLOSE:.0%} it is close. A quantity next to zero, such as a moment under {SMALL:.0%} of the "
    "largest, is marked small and has no percentage. The results of this report are those of the full frame."
)


def write(page: Page, rack: racks.Rack | racks.CrossAisle) -> None:
    """Add the section. A loading with no stable solution decides the verdict."""
    try:
        comparison = racks.compare(rack)
    except fem.SolutionError as error:
        _conclude(page, str(error))
        page.section("Cross-check", Alarm(f"There is nothing to compare: {error}."), place=Place.APPENDIX)
        return
    parts: list[Part] = [_INTRODUCTION]
    for plane in filter(None, [comparison, comparison.cross_aisle]):
        parts += plane_summary(plane)
        parts += [plane.plot()] if plane.southwell else []
        for loading in plane.loadings:
            if loading.failure:
                _conclude(page, f"{loading_title(loading).lower()}: {loading.failure}")
    page.section("Cross-check", *parts, place=Place.APPENDIX)


def _conclude(page: Page, failure: str) -> None:
    if page.verdict is not Verdict.UNSTABLE:
        page.conclude(Verdict.UNSTABLE, f"In the cross-check, {failure}.")
