"""The reactions for the slab's designer."""

from rackframe.inputs import Subject
from rackframe.report.frame import Options
from rackframe.report.page import Page, Place
from racks.design import Assessment, floor_loads
from racks.pictures.summaries.floor import floor_summary

_MORE = "For the reactions of every foot, run rackframe floor with --all or --out."


def write(page: Page, subject: Subject, found: Assessment | None, options: Options) -> None:
    """The worst foot for each extreme, or with everything each foot. An estimate has no full frame."""
    if found is not None and not found.estimate:
        loads = floor_loads(found.rack, rules=found.basis.rules, each_foot=options.everything)
        _, *blocks = floor_summary(loads)
        page.section("The floor", *blocks, "" if loads.each_foot else _MORE, place=Place.DESIGN)
