"""A design combination by its name, as a frame to analyse, draw or export."""

from typing import NamedTuple

from fem import Model
from fem.errors import InputError, located
from fem.model import folded, match_name
from racks.description.cross_aisle import CrossAisle
from racks.description.rack import Rack
from racks.design.checking import analysed_for, full_name
from racks.design.damage import analysed_words
from racks.design.ratios import ANALYSED, CROSS_AISLE, DOWN_AISLE
from racks.design.results import Assessment, place_of


class CombinationFrame(NamedTuple):
    """A `model` whose load `case` is one design combination. `rack` describes that plane."""

    model: Model
    case: str
    rack: Rack | CrossAisle


def combination_frame(found: Assessment, name: str, *, plane: str | None = None) -> CombinationFrame:
    """The frame that was checked under one of `found.combinations`, with its factors, lean and filling.

    name: the combination's; or its first words, such as "D4", for the worst that starts so; or a check's,
        for the combination that is worst for it.
    plane: "down_aisle" or "cross_aisle", where it acts in both; by default the first.

    In a damaged rack, `case` also says which cross-aisle frame it is.
    """
    plane = plane and match_name("plane", plane, (DOWN_AISLE, CROSS_AISLE))
    check = next((each for each in found.listed("check") if folded(each.name) == folded(name)), None)
    with located(file=found.rack.file):
        name = full_name(found, check.combination if check else name)
        rack, models = analysed_for(found, name, check, plane)
        if plane and plane not in models:
            raise InputError(f"{name!r} does not act on the {plane.replace('_', '-')} frame", "plane")
    if not plane:
        own = check and place_of(found, check)[0]
        plane = own if own in models else next(iter(models))
    assert plane
    model = models[plane]
    if found.rack.contents.damage:
        name += analysed_words(rack, plane)
    factors = zip(model.loads.cases, model.loads.stages(ANALYSED)[-1].tolist(), strict=True)
    model.add_combination(name, dict(factors))
    return CombinationFrame(model, name, (plane == CROSS_AISLE and rack.cross_aisle) or rack)
