"""The one cross-aisle frame that stands for all of a rack's: their weakest upright, under their most load."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fem.arrays import Floats
from fem.model import PINNED, RIGID
from racks.design.layout import Layout
from racks.design.ratios import NotChecked
from racks.design.upright_buckling import UprightBuckling
from racks.frames.building import add_file_loads, add_section
from racks.frames.cross_aisle import CrossAisleFrame


def weakest_frame(layout: Layout) -> CrossAisleFrame:
    """Unloaded. No piece of it is stiffer than any upright of the rack is at that height."""
    assert layout.rack.cross_aisle
    frame, real = layout.rack.cross_aisle.unloaded(), layout.frame.segments
    model, pieces = frame.model, frame.segments
    inertia = UprightBuckling(layout).cross_inertia
    own = model.sections[model.section_names[pieces.section[0]]].I or 0.0
    if inertia.min() >= own:
        return frame
    members, sections = model.members.records.copy(), model.members["section"][pieces.member]
    for value in np.unique(inertia[inertia < own])[::-1].tolist():
        bottom, top = np.unique([real.bottom[inertia == value], real.top[inertia == value]], axis=1)
        beside = ((bottom < pieces.top[:, None]) & (top > pieces.bottom[:, None])).any(1)
        for section in set(sections[beside].tolist()):  # a damaged piece has one of its own
            weaker = add_section(
                model, "weaker", replace(model.sections[model.section_names[section]], I=value)
            )
            members["section"][pieces.member[beside & (sections == section)]] = weaker
    model.members = type(model.members)(members.dtype)
    model.members.append(*(members[key] for key in model.members.keys))
    return frame


def file_weights(layout: Layout, case: str) -> Floats:
    """(uprights, levels): the downward loads of one of the file's cases, by statics.

    A load between two levels goes to the upper, and one above the top level to that.
    """
    rack = layout.rack
    found = np.zeros((len(rack.bays) + 1, len(rack.levels)))
    x, y, down = _downward_loads(layout, case)
    if len(down):
        uprights = np.append(0.0, np.cumsum(rack.bays))
        bay = (np.searchsorted(uprights, x, "right") - 1).clip(0, len(rack.bays) - 1)
        right = (x - uprights[bay]) / rack.bays[bay]
        level = np.searchsorted((rack.cross_aisle or rack).levels[:-1], y * (1 - 1e-9))
        np.add.at(
            found, (np.append(bay, bay + 1), np.tile(level, 2)), np.append(down * (1 - right), down * right)
        )
    return found


def not_modelled(layout: Layout) -> Iterator[NotChecked]:
    """What could sway the rack's frames across the aisle, and is not in the model or its checks."""
    rack, cross = layout.rack, layout.rack.cross_aisle
    assert cross
    if cross.part("base") != PINNED:
        yield NotChecked("cross-aisle base moment", "the sources pin the feet of that frame")
    first, top = cross.entry.first_brace, cross.levels[-1]
    last = first + cross.gates * cross.entry.gate
    for splice in rack.splices:
        if splice.joint != RIGID and (splice.height < first or last < splice.height < top):
            reason = (
                f"the one at {splice.height:g} is outside the frame's bracing, and is rigid in that model"
            )
            yield NotChecked("cross-aisle splice", reason)
    for case in dict.fromkeys(entry.case for entry in rack.contents.loads):
        _, y, down = _downward_loads(layout, case)
        if ((down > 0) & (y > max(top, last) * (1 + 1e-9))).any():
            reason = f"case {case} loads the uprights above their top beam and their bracing"
            yield NotChecked("cross-aisle stability of the top", reason)


def _downward_loads(layout: Layout, case: str) -> Floats:
    """(3, loads): the x, the y and the size of each that acts above the floor."""
    if not layout.rack.contents.loads:
        return np.zeros((3, 0))
    model = layout.frame.model.copy()
    add_file_loads(model, layout.rack.contents, self_weight=False)
    loads = model.loads
    if case not in loads.cases:
        return np.zeros((3, 0))
    nodal, point, line = (
        each.records[each["case"] == loads.cases.index(case)]
        for each in (loads.nodal, loads.point, loads.line)
    )
    end = np.minimum(line["end"], model.lengths[line["member"]])
    # A load that varies is two triangles, each acting a sixth of its width from the middle.
    middle, width = (line["start"] + end) / 2, end - line["start"]
    aside, halves = (
        (line["wy_change"] != 0) * width / 6,
        np.array([line["wy"], line["wy"] + line["wy_change"]]),
    )
    member = np.concatenate([point["member"], line["member"], line["member"]])
    along = np.concatenate([point["at"], middle - aside, middle + aside]) / model.lengths[member]
    nodes = np.array([model.nodes["x"], model.nodes["y"]])
    first, second = (nodes[:, model.members[key][member]] for key in ("first", "second"))
    places = np.hstack([nodes[:, nodal["node"]], first + along * (second - first)])
    down = -np.concatenate([nodal["fy"], point["fy"], *(halves * width / 2)])
    found: Floats = np.vstack([places, down])[:, places[1] > 0]
    return found
