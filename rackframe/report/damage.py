"""A damaged rack beside the sound one."""

from rackframe.inputs import Subject
from rackframe.report.frame import Options
from rackframe.report.page import Page, Place
from racks.design import Assessment, rerate
from racks.pictures.summaries.changes import rerating_summary


def write(page: Page, subject: Subject, found: Assessment | None, options: Options) -> None:
    if found is None or not found.rack.contents.damage:
        return
    rated = rerate(found.rack, rules=found.basis.rules, occupancy=found.basis.occupancy, strict=found.strict)
    page.headline("Damage", rated.advice)
    page.section("Damage", *rerating_summary(rated, checks=False), rated.plot(), place=Place.DESIGN)
