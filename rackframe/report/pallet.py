"""The report on a timber pallet."""

from fem import Joint
from fem.files import Document
from fem.pictures import Table, factor_text, number, unit_names
from rackframe.report.page import Page, Verdict
from racks import timber
from racks.pictures.pallet import curve_figure
from racks.pictures.summaries.pallet import cautions, collapse_summary
from racks.timber.laws import Joints, PowerLaw

_ASSUMPTIONS = [
    "The push is static and acts at the underside of the top deck. The unit load is uniform and stays put.",
    "The stringers are rigid and tip about their edges. They neither slide nor crush, and any bottom deck "
    "stays flat on the floor.",
    "The hand method is that of Arritt (1985). Type I takes the top deck as rigid; Type II lowers the "
    "joints' moments by K-factors.",
    "The full model is a plane frame with a flexible deck, yielding joints and large displacements.",
    "The risk is high below H_max/V = 0.6, medium below 1.0, and else low. The classes rank designs by the "
    "hand method; they hold no load or material factor, and do not say that a pallet is safe.",
]


def write(page: Page, document: Document, file: str) -> None:
    """Analyse the pallet, and fill in the page."""
    result = timber.analyse(timber.pallet_from(document, file))
    units = unit_names(result.pallet.units)
    page.subject, page.units = "Timber pallet", result.pallet.units
    page.headline("H_max", f"{number(result.h_max)} {units.force}")
    page.headline("H_max/V", factor_text(result.ratio))
    page.headline("Risk of lateral collapse", result.risk)
    page.headline(
        "H_max, full model", f"{number(result.full.h_max)} {units.force}" if result.full else "none"
    )
    page.conclude(Verdict.ANALYSED, f"By Arritt's method the risk of lateral collapse is {result.risk}.")
    for caution in cautions(result):
        page.conclude(Verdict.ANALYSED, caution)
    page.section("Pallet", *_description(result.pallet))
    page.section("Assumptions", _ASSUMPTIONS)
    page.section("Lateral collapse", curve_figure(result), *collapse_summary(result))


def _description(pallet: timber.Pallet) -> list[str | Table]:
    units = unit_names(pallet.units)
    faces = {"top": pallet.top, "bottom": pallet.bottom}
    joints = [
        [str(index + 1), side, group.count, group.stiffness, group.capacity, _law(group)]
        for index in range(len(pallet.widths))
        for side, face in faces.items()
        for group in face[index]
    ]
    places = enumerate(zip(pallet.centres.tolist(), pallet.widths.tolist(), strict=True), 1)
    return [
        f"{'Double' if pallet.double_faced else 'Single'}-faced, under V = {number(pallet.load)} "
        f"{units.force}. The top deck is {number(pallet.deck_length)} {units.length} long, and its boards "
        f"together have EI = {number(pallet.EI)} {units.moment}².",
        Table(
            "Stringers",
            ["Stringer", *(f"{name} ({units.length})" for name in ("Centre", "Width", "Height"))],
            [[str(index), *place, pallet.height] for index, place in places],
        ),
        Table(
            "Joints",
            [
                "Stringer",
                "Face",
                "Joints",
                f"Stiffness ({units.moment}/rad)",
                f"Capacity ({units.moment})",
                "Law",
            ],
            joints,
            note="Of one joint, with any rate factors. A power law's stiffness is its secant at yield.",
        ),
    ]


def _law(joints: Joints) -> str:
    law = joints.law
    if isinstance(law, PowerLaw):
        return f"{number(law.coefficient)} × rotation^{number(law.exponent)}"
    assert isinstance(law, Joint) and law.curve
    points = ", ".join(f"{number(moment)} at {number(rotation)} rad" for rotation, moment in law.curve)
    return f"loose for {number(law.looseness)} rad, then {points}" if law.looseness else points
