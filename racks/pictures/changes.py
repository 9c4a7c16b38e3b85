"""Pictures of a rack's damage with the bays to unload, and of the room that each beam level has."""

import numpy as np
from matplotlib.figure import Figure

from fem.pictures import number
from fem.pictures.drawing import GREY, INK, ORANGE, RED, Band, banded_sheet, member_ends, styled
from racks.description.damage import in_words
from racks.description.damage_schema import DamageEntry
from racks.description.rack import Rack
from racks.design import Moves, Rerating
from racks.pictures.layout import view_of

_GREEN = "#2f9e77"


@styled
def rerating_figure(found: Rerating) -> Figure:
    """The sound elevation, with each damage by its number in the file."""
    rack, entries = found.sound.rack, found.damaged.rack.contents.damage
    model, x = rack.unloaded().model, rack.uprights.x
    sheet = banded_sheet(model, [Band(np.ones(len(model.members), bool), INK, "", 1.2)], view_of(rack))
    bays = np.arange(len(rack.bays)) if found.unload is None else np.array(found.unload, int) - 1
    if len(bays):
        tops = (rack.beams.height * rack.beams.present).max(1)
        corners = np.stack([x[bays[:, None] + np.array([0, 1, 1, 0])], tops[bays, None] * [0, 0, 1, 1]], -1)
        sheet.areas(corners.reshape(-1, 2), np.repeat(np.arange(len(bays)), 4), ORANGE, "unload")
    marks = np.array([_extent(rack, entry) for entry in entries])
    sheet.lines(
        np.concatenate([marks, np.full((len(marks), 1, 2), np.nan)], 1).reshape(-1, 2), RED, 4.5, "damage"
    )
    sheet.dots(marks.mean(1), RED, 7)
    # Labels that overlap are dropped, so all the damage at one place along the rack shares one.
    middles = marks.mean(1)
    _, first, place = np.unique(middles[:, 0], return_index=True, return_inverse=True)
    numbers = [", ".join(map(str, np.flatnonzero(place == at) + 1)) for at in range(len(first))]
    beside = middles[first] + np.array([8 * sheet.point, 0])
    sheet.labels(beside, np.tile([1.0, 0.3], (len(first), 1)), numbers, RED, weight="bold")
    words = " ".join(f"{at}: {text}." for at, text in enumerate(in_words(found.damaged.rack.contents), 1))
    return sheet.finish(
        found.advice, f"{words} To {found.damaged.basis}.", INK if found.damaged.passed else RED
    )


def _extent(rack: Rack, entry: DamageEntry) -> np.ndarray:
    """(2, 2): its two ends in the elevation. A frame's brace is marked at its height, on its upright."""
    x, tops = rack.uprights.x, rack.uprights.height
    if entry.brace is not None:
        model = (rack if entry.on_spine or rack.cross_aisle is None else rack.cross_aisle).unloaded().model
        ends = member_ends(model)[model.member_names.index(entry.brace_name)]
        return ends if entry.upright is None else np.column_stack([[x[entry.upright - 1]] * 2, ends[:, 1]])
    if entry.upright is None:
        return np.array([[x[0], tops[0]], [x[-1], tops[-1]]])
    bottom, top = entry.start or 0.0, entry.end or (0.0 if entry.anchor else tops[entry.upright - 1])
    return np.array([[x[entry.upright - 1], bottom], [x[entry.upright - 1], top]])


@styled
def moves_figure(found: Moves) -> Figure:
    """Each level's range as a bar. They stand side by side, since the ranges may overlap."""
    rack = found.assessment.rack
    model, shown = rack.unloaded().model, min(len(rack.bays), 3)
    view = view_of(rack, bays=(1, shown) if shown < len(rack.bays) else None)
    sheet = banded_sheet(model, [Band(np.ones(len(model.members), bool), GREY, "", 1.2)], view)
    places = rack.uprights.x[shown] * (np.arange(len(found.levels)) + 0.6) / (len(found.levels) + 0.7)
    for at, (x, each) in enumerate(zip(places, found.levels, strict=True)):
        ends = np.array([[x, each.lowest], [x, each.highest]])
        sheet.lines(ends, _GREEN, 5, "" if at else "passes", solid_capstyle="butt")
        sheet.dots(np.array([[x, each.height]]), INK, 5, "" if at else "as it stands")
        texts = [number(each.lowest, 6), number(each.highest, 6)]
        sheet.labels(ends + np.array([4 * sheet.point, 0]), np.array([[1.0, -0.6], [1.0, 0.6]]), texts)
    if not found.levels:
        return sheet.finish(f"No range: {found.assessment.verdict}", str(found.assessment.basis), RED)
    words = f"One level at a time, in steps of {number(found.step)}. To {found.assessment.basis}."
    return sheet.finish(f"How far each level can move: {found.assessment.verdict}", words)
