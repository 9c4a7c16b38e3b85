"""The bays between upright centres, and the clear lengths of their beams."""

from typing import cast

import numpy as np

from fem.arrays import Floats, Ints
from fem.errors import InputError
from fem.model import folded
from racks.description.fields import BayLengths
from racks.description.parts import Parts
from racks.description.schema import RackFile


def centres(contents: RackFile, parts: Parts, sections: Ints) -> Floats:
    """(bays,): between the centres of uprights that have these `sections` at the floor."""
    assert contents.rack
    given = cast(BayLengths, contents.rack.bays)
    if not given.between_faces:
        return np.array(given)
    widths = upright_widths(contents, parts, sections)
    for section in sections[np.isnan(widths)][:1]:
        own = f"design.uprights.{parts.section_names[section]}.width"
        raise InputError(
            f"it needs the uprights' width; add upright_width beside it, or {own}", "rack.bays.clear"
        )
    if given.upright_width and not np.isclose(widths, given.upright_width).any():
        cause = f"the uprights are {widths[0]:g} wide by their design data or shape; leave it out"
        raise InputError(cause, "rack.bays.upright_width")
    return given + (widths[:-1] + widths[1:]) / 2


def upright_widths(contents: RackFile, parts: Parts, sections: Ints) -> Floats:
    """Along the aisle: from the design data, the shape, or `bays.upright_width`. NaN where none gives it."""
    data = {folded(name): each.width for name, each in getattr(contents.design, "uprights", {}).items()}
    typed = getattr(contents.rack and contents.rack.bays, "upright_width", None)
    widths = []
    for name, each in parts.sections.items():
        outside = (each.flange or each.width) if each.axis == "cross" else (each.web or each.depth)
        widths.append(data.get(folded(name)) or outside or each.diameter or typed or np.nan)
    return np.array(widths)[sections]
