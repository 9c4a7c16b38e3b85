"""The model, its displaced shapes, and values by colour."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure

from fem.arrays import Floats
from fem.errors import listed
from fem.model.frame import Model
from fem.model.values import positive
from fem.pictures import symbols
from fem.pictures.captions import deformed_caption, load_shown, mode_caption, model_size
from fem.pictures.figures import BLUE, GREY, INK, PALE, RED, styled
from fem.pictures.geometry import directions, fitting_scale, joined, left, member_ends, mode_scale, shape_of
from fem.pictures.loads import TIER, load_marks, self_weight_factor, stacked_tiers
from fem.pictures.sheet import Sheet, View
from fem.pictures.wording import LONG_NAME, number, quoted, unit_names
from fem.results.modes import Modes
from fem.results.response import Response

_ROOM_FOR_NAMES, _ROOM_FOR_VALUES = 42.0, 30.0


class Band(NamedTuple):
    """The members (a mask) that share a colour and a line of the key."""

    members: np.ndarray
    colour: str
    key: str
    width: float = 2.4


@styled
def model_figure(
    model: Model, case: str | None = None, *, view: View | None = None, names: bool = True
) -> Figure:
    """Members, supports and joints, with one load."""
    case = load_shown(model, case)
    sheet = Sheet(model, view, pad=31.0, stacked=TIER * min(stacked_tiers(model, case), 4))
    symbols.draw_members(sheet)
    symbols.draw_supports(sheet, INK)
    symbols.draw_joints(sheet)
    notes = [model_size(model)]
    crowded = sheet.grain < _ROOM_FOR_VALUES
    marks = load_marks(model, case, float(np.clip(sheet.grain / 45, 0.35, 1.0)) * sheet.point)
    sheet.keep_clear(np.vstack([joined(member_ends(model)), *(mark.curves for mark in marks)]))
    unwritten: set[str] = set()
    for curves, places, away, texts in marks:
        sheet.lines(curves, RED, 0.7, zorder=3)
        unwritten |= sheet.labels(places, away, texts, RED, once=crowded)
    if any(len(mark.curves) for mark in marks):
        notes.append("Arrows are not to scale" + (", and each value is written once." if crowded else "."))
    if unwritten:
        notes.append(f"There is no room to write {listed(sorted(unwritten), 4)}.")
    if weight := self_weight_factor(model, case):
        notes.append(f"Self-weight × {number(weight)} acts too.")
    if names and sheet.grain > _ROOM_FOR_NAMES:
        _write_names(sheet)
    loaded = weight or any(mark.texts for mark in marks)
    return sheet.finish(f"Model with load {quoted(case, LONG_NAME)}" if loaded else "Model", " ".join(notes))


def _write_names(sheet: Sheet) -> None:
    model, step = sheet.model, 3 * sheet.point
    sheet.labels(
        model.coordinates + np.array([step, -step]),
        np.array([1.0, -1.0]),
        list(model.node_names),
        weight="bold",
    )
    right = -left(directions(model))
    right *= np.where(right @ [0.3, -1.0] < 0, -1, 1)[:, None]
    places = np.einsum("mej,e->mj", member_ends(model), [0.55, 0.45]) + 0.4 * step * right
    sheet.labels(places, right, list(model.member_names), GREY, style="italic")


@styled
def deformed_figure(
    response: Response, case: str = "", *, scale: float | None = None, view: View | None = None
) -> Figure:
    """The displaced frame over its outline, magnified by `scale` or to suit."""
    model, shape = response.model, shape_of(response)
    scale = fitting_scale(model, shape) if scale is None else float(positive("scale", scale))
    sheet = _displaced(model, shape.curves(scale), view)
    moved, seen = shape.points + scale * shape.moves, sheet.shows(shape.points)
    for axis, name in enumerate(("ux", "uy")):
        sizes = np.abs(shape.moves[:, axis]) * seen
        if sizes[at := sizes.argmax()] > 1e-6 * shape.peak:
            text = f"{name} = {number(shape.moves[at, axis])} {unit_names(model.units).length}"
            inward = 0.5 * np.sign(moved[seen, 0].mean() - moved[at, 0])
            sheet.dots(moved[[at]], RED, 4.0)
            sheet.labels(moved[[at]], np.array([inward, -1.0 if axis else 1.0]), [text], RED)
    title, subtitle = deformed_caption(response, case, shape.peak)
    return sheet.finish(title, f"{subtitle} Displacements are drawn × {number(scale)}.")


@styled
def mode_figure(
    modes: Modes, mode: int = 1, *, scale: float | None = None, view: View | None = None
) -> Figure:
    """A mode, counted from 1, whose largest translation is drawn `scale` long."""
    shape = shape_of(modes.mode(mode))
    scale = mode_scale(modes.model, shape) if scale is None else float(positive("scale", scale))
    caption, alarming = mode_caption(modes, mode)
    return _displaced(modes.model, shape.curves(scale), view).finish(*caption, RED if alarming else INK)


def _displaced(model: Model, curves: Floats, view: View | None) -> Sheet:
    sheet = Sheet(model, view, beyond=curves, pad=16.0)
    symbols.draw_outline(sheet, PALE, 0.9)
    sheet.lines(curves, BLUE, 1.6)
    return sheet


def banded_sheet(
    model: Model, bands: Sequence[Band], view: View | None = None, beyond: Floats | None = None
) -> Sheet:
    """The members in the colours of their bands, ready for labels and a title."""
    sheet = Sheet(model, view, beyond=beyond)
    symbols.draw_supports(sheet)
    for members, colour, key, width in bands:
        sheet.lines(joined(member_ends(model)[members]), colour, width, solid_capstyle="butt")
        if key:
            sheet.key(key, color=colour, linewidth=width + 1, solid_capstyle="butt")
    return sheet
