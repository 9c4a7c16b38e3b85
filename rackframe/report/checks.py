"""The design checks, with their numbers and pictures."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress

from matplotlib.figure import Figure

import fem
from fem.errors import listed
from fem.pictures import Alarm, Heading, factor_text, response_tables
from fem.pictures.drawing import mode_figure, model_figure, response_figure
from rackframe.report.design_data import basis_tables, resistances_table
from rackframe.report.page import Page, Part, Place, Verdict
from racks.description.rating import rating_of
from racks.design import Assessment, Capacity, Check, combination_frame
from racks.pictures.filling import filling_figure
from racks.pictures.layout import view_of
from racks.pictures.summaries.design import (
    checks_table,
    greatest_ratios,
    headline,
    leading,
    ratio_tables,
    reservations,
    working_of,
)
from racks.pictures.utilisation import utilisation_figure

_MOST_FAILURES, _MOST_COMBINATIONS, _MOST_DRAWN, _MOST_ROWS = 30, 12, 3, 60
# The diagram for a check with these words in its name. Any other gets the moments.
_DIAGRAMS = {
    "stability|elastic buckling|sway buckling": "buckling",
    "bending": "moment",
    "deflection|sway|drift|rotation": "deformed",
    "brac|uplift|tension|axial|bearing|spacer": "axial",
    "shear|crippling": "shear",
}


def conclude(page: Page, found: Assessment, most: Capacity) -> None:
    """The verdict, and what the first page shows of it."""
    page.headline("Design rules", str(found.basis))
    page.headline("Load checked", str(rating_of(found.rack)))
    limit = f"; limited by {most.limit.name}" if most.limit and most.beam_load is not None else ""
    page.headline("Capacity", (most.in_pallets or most.verdict) + limit)
    page.warnings += filter(None, [found.other_occupancy])
    if worst := found.governing:
        page.headline("Governing check", f"{worst.name}: {factor_text(worst.ratio)}, at {worst.location}")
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


def write(page: Page, found: Assessment, named: Sequence[str], *, everything: bool) -> None:
    """Add the sections, and the first page's table and picture. `named` are combinations to set out."""
    picture = utilisation_figure(found)
    if page.verdict is not Verdict.UNSTABLE:
        page.show_on_cover(greatest_ratios(found), picture)
    page.section("Governing checks", *_governing(found, everything), place=Place.DESIGN)
    page.section("Design checks", *_all_checks(found, picture, everything), place=Place.DESIGN)
    for name in named:
        page.section("Design combination", *_combination(found, name, everything), place=Place.DESIGN)


def write_data(page: Page, found: Assessment) -> None:
    """Add the rules' factors and the parts' resistances."""
    page.section("Design data", *basis_tables(found), resistances_table(found), place=Place.DESIGN)


def _governing(found: Assessment, everything: bool) -> Iterator[Part]:
    """The worst check of each kind of part, which is the first word of its name; or `everything`."""
    ranked = leading(found)
    kinds = {check.name.removeprefix("seismic ").split()[0]: check for check in reversed(ranked)}
    shown = ranked if everything else sorted(kinds.values(), key=ranked.index)[:_MOST_DRAWN]
    for check in shown:
        outcome = factor_text(check.ratio) + ", FAILS" * (not check.passed)
        yield Heading(f"{check.name.capitalize()}: {outcome}")
        yield f"At {check.location}, under {check.combination}."
        yield working_of(check, found.rack.units)
        if check.steady:
            yield "No pallet load changes this check, so a lighter load does not mend it."
        else:
            yield filling_figure(found, check)
            yield from _diagram(found, check)
    if not shown:
        yield "No check that depends on the load could be made."


def _diagram(found: Assessment, check: Check) -> Iterator[Figure]:
    """What the check is about, in the very frame that was analysed for it."""
    show = next((show for words, show in _DIAGRAMS.items() if re.search(words, check.name)), "moment")
    # A formula has no frame, and a combination that collapses no response.
    with suppress(fem.InputError, fem.SolutionError):
        model, case, rack = combination_frame(found, check.name)
        if show == "buckling":
            yield mode_figure(fem.buckle(model, case=case), view=view_of(rack))
        else:
            yield response_figure(fem.analyse(model, cases=case)[case], show, case, view=view_of(rack))


def _combination(found: Assessment, name: str, everything: bool) -> Iterator[Part]:
    model, case, rack = combination_frame(found, name)
    yield Heading(case)
    yield model_figure(model, case, view=view_of(rack), names=False)
    try:
        response = fem.analyse(model, cases=case)[case]
    except fem.SolutionError as error:
        yield Alarm(f"NO STABLE SOLUTION: {error}.")
        return
    for show in ("deformed", "axial", "shear", "moment"):
        yield response_figure(response, show, case, view=view_of(rack))
    yield from response_tables(response, None if everything else _MOST_ROWS)


def _all_checks(found: Assessment, picture: Figure, everything: bool) -> Iterator[Part]:
    yield headline(found)
    yield Alarm(found.other_occupancy or "")
    yield (
        f"{found.basis.statement} The checks make their own analyses, with the rules' factors, "
        "imperfections and combinations; the results further on are for the loads as the file gives them."
    )
    yield from reservations(found)
    yield picture
    yield from ratio_tables(found, "check", None if everything else _MOST_COMBINATIONS)
    if found.rack.cross_aisle:
        yield utilisation_figure(found, "cross_aisle")
    failing = [check for check in found.checks if not (check.passed or check.steady)]
    if everything:
        yield checks_table("Each check at each place", found.checks)
    elif failing:
        note = f"The worst {_MOST_FAILURES} of {len(failing):,}." if len(failing) > _MOST_FAILURES else ""
        yield checks_table("The places that fail under the load", failing[:_MOST_FAILURES], note)
