"""How far each section has yielded."""

from itertools import pairwise

import numpy as np
from matplotlib.figure import Figure

from fem.errors import InputError
from fem.pictures.captions import under, yield_title
from fem.pictures.figures import GREY, INK, ORANGE, PALE, RED, styled
from fem.pictures.geometry import joined, member_ends, on_members
from fem.pictures.sheet import Sheet, View
from fem.pictures.symbols import draw_supports
from fem.results.path import LoadPath
from fem.results.response import Response

_SHARES, _COLOURS = (0.0, 0.25, 0.5, 0.75, 1.0), ("#f2c744", ORANGE, RED, "#6b1030")


@styled
def yield_figure(response: Response, case: str = "", *, view: View | None = None, title: str = "") -> Figure:
    """The members coloured by the share of their section that has yielded."""
    if (yielded := response.yielded) is None:
        raise InputError("the picture of yield needs an inelastic analysis")
    model, (member, distance, extent, _) = response.model, yielded
    sheet, ends = Sheet(model, view, pad=16.0), member_ends(model)
    draw_supports(sheet)
    can = np.isin(np.arange(len(ends)), member)
    sheet.lines(joined(ends[can]), GREY, 1.0, "elastic")
    sheet.lines(joined(ends[~can]), PALE, 1.0, "cannot yield", linestyle="--")
    # Each section colours the member half way to its neighbours.
    halves = np.where(np.diff(member) == 0, np.diff(distance) / 2, 0.0)
    reach = distance - np.append(0, halves), distance + np.append(halves, 0)
    stretches = np.stack([on_members(model, member, each) for each in reach], axis=1)
    for order, ((low, high), colour) in enumerate(zip(pairwise(_SHARES), _COLOURS, strict=True)):
        if (own := (extent > low + 1e-9) & (extent <= high + 1e-9)).any():
            key = f"{100 * low:.0f} to {high:.0%}"
            sheet.lines(joined(stretches[own]), colour, 3.0 + order, key, solid_capstyle="butt")
    hinges = yielded.hinges
    # A hinge at an end is drawn just inside its member, to show whose it is.
    lengths = model.lengths[member[hinges]]
    inset = np.minimum(6 * sheet.point, lengths / 4)
    places = on_members(model, member[hinges], np.clip(distance[hinges], inset, lengths - inset))
    sheet.dots(places, INK, 5.0, "plastic hinge", markerfacecolor="white", zorder=5)
    words = "Colours give the share of each section's area that has yielded."
    subtitle = " ".join([words if extent.any() else "Nothing has yielded.", *response.notes])
    return sheet.finish(title or f"Yield{under(case)}", subtitle)


def path_yield_figure(path: LoadPath, *, view: View | None = None) -> Figure:
    """The same at the limit of a path, or else at its end."""
    return yield_figure(path.response(), view=view, title=yield_title(path))
