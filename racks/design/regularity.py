"""Whether a rack is regular, and whether the single column may stand for it."""

from fem.errors import InputError
from racks.description.rack import Rack
from racks.methods.assumptions import UNEQUAL_CONNECTORS, departures, has_unequal_connectors


def choose_method(rack: Rack, wanted: str, *, sways: bool = True) -> tuple[str, bool]:
    """The method, "frame" or "column", and whether the rack is regular.

    With `sways` the column must give sway and moments, and not the critical load alone.
    """
    found, beams = departures(rack), rack.beams
    regular = not any("single_column" in each.rules_out for each in found)
    reasons = [str(each) for each in found if ("sway" if sways else "single_column") in each.rules_out]
    if not all((each == each[0]).all() for each in (beams.section, beams.pallets, beams.left, beams.right)):
        regular = False
        reasons.append("assumes the same parts and pallets in every bay, but they differ")
    if (rack.uprights.section != rack.uprights.section[0]).any() or (
        rack.uprights.base != rack.uprights.base[0]
    ).any():
        regular = False
    if rack.misshapen:
        regular = False
    if rack.contents.loads:
        regular = False
        reasons.append("takes only the loads of the rules, but the file has [[loads]]")
    if sways and has_unequal_connectors(rack):
        reasons.append(UNEQUAL_CONNECTORS)
    if sways and rack.parts.imperfection.lean:
        reasons.append("takes only the imperfection of the rules, but the file has a lean")
    if sways and rack.cross_aisle and rack.cross_aisle.entry.uplift:
        reasons.append("assumes feet held to the floor, but those of the cross-aisle frame can lift")
    if wanted == "column" and reasons:
        raise InputError(f"the single column {reasons[0]}; use the full frame")
    return ("frame" if reasons or wanted == "frame" else "column"), regular
