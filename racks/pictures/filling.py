"""The filling that is worst for a check: the pallets in the rack, and the part that they strain."""

import numpy as np
from matplotlib.figure import Figure

from fem import InputError
from fem.arrays import Flags, Floats
from fem.model import match_name
from fem.pictures import factor_text
from fem.pictures.drawing import GREY, INK, ORANGE, RED, Band, View, banded_sheet, styled
from racks.description.cross_aisle import CrossAisle
from racks.description.rack import Rack
from racks.design import Assessment, Check
from racks.design.filling import EMPTY, Filling
from racks.design.ratios import CROSS_AISLE
from racks.design.results import place_of, rack_of
from racks.pictures.layout import view_of

_PALLET_HEIGHT, _GAP = 0.55, 0.06
"""As shares of the lowest storey, and of the room that a pallet has."""


@styled
def filling_figure(found: Assessment, check: Check, *, view: View | None = None) -> Figure:
    """The plane in which `check` has its filling or its place. A `view` is of the down-aisle frame."""
    rack, filling = rack_of(found, check), check.filling or Filling(())
    plane, member = place_of(found, check)
    across = not filling.in_bays and (plane == CROSS_AISLE or bool(filling.in_rows))
    described = rack.cross_aisle if across and rack.cross_aisle else rack
    model = described.unloaded().model
    if isinstance(described, CrossAisle):
        boxes, loaded = _across_the_aisle(described, filling)
    else:
        boxes, loaded = _down_the_aisle(described, filling)
    marked = (np.arange(len(model.members)) == member) & (across == (plane == CROSS_AISLE))

    # An outline runs round the four corners, and then lifts the pen.
    outlines = np.concatenate([boxes, boxes[:, :1], np.full((len(boxes), 1, 2), np.nan)], axis=1)
    bands = [Band(~marked, INK, "", 1.2), Band(marked, RED, check.location if marked.any() else "", 4.0)]
    sheet = banded_sheet(
        model, bands, view if view and not across else view_of(described), boxes.reshape(-1, 2)
    )
    sheet.areas(boxes[loaded].reshape(-1, 2), np.repeat(np.arange(loaded.sum()), 4), ORANGE, "loaded")
    sheet.lines(outlines[loaded].reshape(-1, 2), ORANGE, 0.8)
    sheet.lines(
        outlines[~loaded].reshape(-1, 2),
        GREY,
        0.6,
        f"{filling.percent}% loaded" if filling.percent else "empty",
        linestyle=":",
    )
    title = f"Worst filling for {check.name}: {factor_text(check.ratio)}"
    words = f"At {check.location}, under {check.combination}." + (
        "" if check.filling else " The rack is full."
    )
    return sheet.finish(
        title, f"{'Across' if across else 'Down'} the aisle. {words}", INK if check.passed else RED
    )


def worst_of(found: Assessment, name: str | None) -> Check:
    """The worst of the check with this name, or else the governing one."""
    worst = {check.name: check for check in found.listed("check")}
    if not worst:
        raise InputError("no check could be made, so there is no filling to show")
    return worst[match_name("check", name, worst)] if name else next(iter(worst.values()))


def _down_the_aisle(rack: Rack, filling: Filling) -> tuple[Floats, Flags]:
    """A uniform load is drawn as one pallet as long as its beam. A pattern has one place to a beam."""
    beams, places, boxes, loaded = rack.beams, filling.down_aisle, [], []
    for bay, level in np.argwhere(beams.present).tolist():
        centres = np.sort(beams.pallet_positions[beams.pallets[bay, level]] or [0.5])
        room = np.diff([-centres[0], *centres, 2 - centres[-1]]).clip(0.05).min() * rack.bays[bay]
        for pallet, centre in enumerate(rack.uprights.x[bay] + centres * rack.bays[bay]):
            boxes.append((centre, room * (1 - 2 * _GAP), beams.height[bay, level]))
            loaded.append(places is None or places[bay, level, pallet % places.shape[2]] != EMPTY)
    return _corners(np.array(boxes), rack.levels), np.array(loaded)


def _across_the_aisle(cross: CrossAisle, filling: Filling) -> tuple[Floats, Flags]:
    frame = cross.unloaded()
    centres = frame.model.nodes["x"][frame.nodes[:, 0]].reshape(-1, 2).mean(1)
    boxes = [(centre, cross.entry.width * (1 + _GAP), level) for centre in centres for level in cross.levels]
    loaded = np.ones(len(boxes), bool) if filling.cross_aisle is None else filling.cross_aisle.ravel()
    return _corners(np.array(boxes), cross.levels), loaded


def _corners(boxes: Floats, levels: Floats) -> Floats:
    """(boxes, 4, 2), from the centre, width and underside of each."""
    centre, width, underside = boxes.T[..., None]
    height = _PALLET_HEIGHT * (np.diff(levels).min() if len(levels) > 1 else levels[0])
    x, y = np.array([-0.5, 0.5, 0.5, -0.5]), np.array([_GAP, _GAP, 1, 1])
    return np.stack([centre + width * x, underside + height * y], axis=-1)
