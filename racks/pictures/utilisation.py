"""Each member's greatest design ratio, by colour."""

import numpy as np
from matplotlib.figure import Figure

from fem import InputError
from fem.pictures import factor_text
from fem.pictures.drawing import (
    INK,
    PALE,
    RED,
    Band,
    View,
    banded_sheet,
    directions,
    left,
    member_ends,
    styled,
)
from racks.design import Assessment
from racks.design.damage import which_frame
from racks.pictures.layout import view_of

# A failing member is also drawn heavier, so that it shows without colour.
_BANDS = (
    (0.5, "#5b9bd0", "up to 0.5", 2.0),
    (0.75, "#2f9e77", "0.5 to 0.75", 2.2),
    (0.9, "#d9c12b", "0.75 to 0.9", 2.4),
    (1.0, "#ee8a17", "0.9 to 1", 2.6),
    (np.inf, RED, "over 1: fails", 4.4),
)
_COVERS = {
    "down_aisle": "A beam includes its connectors, and an upright its base or splice.",
    "cross_aisle": "The uprights are shown with the down-aisle frame.",
}


@styled
def utilisation_figure(found: Assessment, plane: str = "down_aisle", *, view: View | None = None) -> Figure:
    """One plane's frame, under a title that gives the verdict."""
    described = found.rack if plane == "down_aisle" else found.rack.cross_aisle
    if described is None:
        raise InputError("this table is required", "cross_aisle")
    model = described.frame()
    ratios, steady = (
        found._by_member(plane, (block for block in found._blocks if block.steady == wanted))
        for wanted in (False, True)
    )
    band = np.searchsorted([top for top, *_ in _BANDS], ratios)
    bands = [Band(np.isnan(ratios), PALE, "no ratio", 1.2)]
    bands += [Band(band == index, *style[1:]) for index, style in enumerate(_BANDS)]
    sheet = banded_sheet(model, bands, view or view_of(described))
    unloaded = [check for check in found.listed("check") if check.steady]
    failing = ", ".join(check.name for check in unloaded if not check.passed)
    crosses = np.einsum("mej,ke->mkj", member_ends(model)[steady > 1], [[0.9, 0.1], [0.1, 0.9]])
    sheet.dots(crosses.reshape(-1, 2), RED, 5.0, f"fails {failing}", marker="X")

    middles, beside = member_ends(model).mean(1), left(directions(model))
    beside *= np.where(beside @ [0.3, 1.0] < 0, -1, 1)[:, None]
    shown = np.flatnonzero(sheet.shows(middles) & ~np.isnan(ratios))
    shown = shown[np.argsort(-ratios[shown], kind="stable")]
    if sheet.grain < 22:
        shown = shown[np.sort(np.unique(sheet.strip_of(middles[shown]), return_index=True)[1])]
    for own, colour, weight in (
        (shown[ratios[shown] > 1], RED, "bold"),
        (shown[ratios[shown] <= 1], INK, "normal"),
    ):
        places = middles[own] + beside[own] * sheet.weight(1.2) * sheet.point
        sheet.labels(
            places, beside[own], [_rounded_up(ratio) for ratio in ratios[own]], colour, weight=weight
        )

    notes = [f"The greatest ratio of each member ({found.basis}). {_COVERS[plane]}"]
    if plane != "down_aisle" and (frame := which_frame(found.rack)):
        notes.append(f"It shows only the {frame}; cross_aisle.frame picks another.")
    if not found.complete:
        notes.append("The colours leave out the checks that were not made.")
    if unloaded:
        values = ", ".join(f"{check.name} {factor_text(check.ratio)}" for check in unloaded)
        notes.append(f"Not coloured, since no pallet load changes them: {values}.")
    if worst := found.governing:
        notes.append(f"Governing the rack: {worst.name}, {factor_text(worst.ratio)}, at {worst.location}.")
    title = f"{'Utilisation' if plane == 'down_aisle' else 'Cross-aisle utilisation'} to {found.basis.title}"
    return sheet.finish(f"{title}: {found.verdict}", " ".join(notes), INK if found.passed else RED)


def _rounded_up(ratio: float) -> str:
    """So that a failure never reads as 1.00."""
    return f"{max(ratio, 1.01) if ratio > 1 else ratio:.2f}"
