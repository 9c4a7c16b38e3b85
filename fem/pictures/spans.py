"""Tapers and foundations, drawn along their members."""

import numpy as np

from fem.arrays import expand
from fem.model.foundations import ground_sides
from fem.pictures.figures import GREY
from fem.pictures.geometry import directions, joined, left, member_ends, on_members
from fem.pictures.sheet import Sheet

# In points, from the member: a coil that is fixed to it, and a prop with a head that can part from it.
_COIL = np.array([(0, 0), (0, 1.5), (1.6, 2.3), (-1.6, 3.8), (1.6, 5.3), (0, 6), (0, 8)])
_PROP = np.array([(-1.6, 4.2), (0, 1.6), (1.6, 4.2), (0, 1.6), (0, 8)])
_PITCH = 9.0


def draw_tapers(sheet: Sheet) -> None:
    """A wedge, whose depth ranks the two ends by their I."""
    model, member = sheet.model, sheet.model.tapers["member"]
    inertia = np.array([section.I or 0.0 for section in model.sections.values()])
    ends = inertia[np.column_stack([model.members["section"][member], model.tapers["section"]])] ** (1 / 3)
    half = sheet.weight(5.0) * sheet.point * ends / (ends.max(initial=0.0) or 1.0)
    sides = half[..., None] * left(directions(model)[member])[:, None]
    corners = np.hstack([member_ends(model)[member] + sides, (member_ends(model)[member] - sides)[:, ::-1]])
    sheet.lines(joined(corners[:, [0, 1, 2, 3, 0]]), GREY, 0.6, "taper", zorder=1.6)


def draw_foundations(sheet: Sheet, colour: str) -> None:
    """A row of springs on a line of ground."""
    model, point = sheet.model, sheet.weight(1.0) * sheet.point
    members, along = model.foundations["member"], directions(model)
    down = ground_sides(model.coordinates, model.members, model.foundations)[:, None] * left(along[members])
    counts = np.clip(model.lengths[members] / (_PITCH * point), 2, 200).astype(int)
    row, place = expand(counts)
    tops = on_members(model, members[row], model.lengths[members[row]] * (place + 0.5) / counts[row])
    curves = [joined(member_ends(model)[members] + 8 * point * down[:, None])]
    for lifts, symbol in enumerate((_COIL, _PROP)):
        own = model.foundations["lift_off"][row] == lifts
        axes = np.stack([along[members[row[own]]], down[row[own]]], axis=1)
        curves.append(joined(tops[own, None] + point * symbol @ axes))
    sheet.lines(np.vstack(curves), colour, 0.5, zorder=1.4)
