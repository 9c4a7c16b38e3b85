"""The design checks, with their numbers."""

from collections.abc import Iterator

from matplotlib.figure import Figure

from fem.errors import listed
from fem.pictures import Alarm, factor_text
from rackframe.report.design_data import basis_tables, resistances_table
from rackframe.report.page import Page, Part, Place, Verdict
from racks.design import Assessment
from racks.pictures.filling import filling_figure
from racks.pictures.summaries.design import checks_table, details, headline
from racks.pictures.utilisation import utilisation_figure

_MOST_FAILURES, _MOST_COMBINATIONS, _MOST_FILLINGS = 30, 12, 3


def conclude(page: Page, found: Assessment) -> None:
    """The verdict, and what the first page shows of it."""
    page.headline("Design rules", str(found.basis))
    page.warnings += filter(None, [found.other_occupancy])
    if worst := found.governing:
        page.headline("Greatest ratio", f"{factor_text(worst.ratio)}: {worst.name}, {worst.location}")
    for check in found.listed("check"):
        if not check.passed:
            detail = check.reason or f"the ratio is {factor_text(check.ratio)} at {check.location}"
            page.conclude(
                Verdict.FAILED, f"{check.name.capitalize()} fails under {check.combination}: {detail}."
            )
    if names := list(dict.fromkeys(item.name for item in found.not_checked)):
        verdict = Verdict.INCOMPLETE if found.sufficient else Verdict.NOT_PASSED
        page.conclude(
            verdict, f"Not checked{', and --strict allows none' * found.strict}: {listed(names, 10)}."
        )
    if found.passed:
        page.conclude(Verdict.PASSED, f"No ratio to {found.basis} exceeds 1. {found.basis.statement}")
    elif not found.failed and not names:
        page.conclude(Verdict.NOT_PASSED, "No check could be made.")


def write(page: Page, found: Assessment, *, everything: bool) -> None:
    """Add the section, and put the utilisation on the first page."""
    picture = utilisation_figure(found)
    if page.verdict is not Verdict.UNSTABLE:
        page.show_on_cover(picture)
    page.section("Design checks", *_blocks(found, picture, everything), place=Place.DESIGN)


def _blocks(found: Assessment, picture: Figure, everything: bool) -> Iterator[Part]:
    yield (
        f"{found.basis.statement} The checks make their own analyses, with the rules' factors, "
        "imperfections and combinations; the results further on are for the loads as the file gives them."
    )
    yield headline(found)
    yield Alarm(found.other_occupancy or "")
    yield from details(found, "check", None if everything else _MOST_COMBINATIONS)
    yield picture
    if found.rack.cross_aisle:
        yield utilisation_figure(found, "cross_aisle")
    # Of the checks that share a filling, the worst stands for all.
    worst = [check for check in found.listed("check") if check.filling]
    drawn = sorted({check.filling: check for check in reversed(worst)}.values(), key=worst.index)
    yield from (filling_figure(found, check) for check in drawn[: None if everything else _MOST_FILLINGS])
    if len(drawn) > _MOST_FILLINGS and not everything:
        yield f"The {_MOST_FILLINGS} worst of {len(drawn)} fillings are drawn."
    failing = [check for check in found.checks if not check.passed]
    if everything:
        yield checks_table("Each check at each place", found.checks)
    elif failing:
        note = f"The worst {_MOST_FAILURES} of {len(failing):,}." if len(failing) > _MOST_FAILURES else ""
        yield checks_table("The places that fail", failing[:_MOST_FAILURES], note)
    yield from basis_tables(found)
    yield resistances_table(found)
