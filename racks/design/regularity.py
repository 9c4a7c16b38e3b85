"""Whether a rack is regular, and whether the single column may stand for it."""

from fem.errors import InputError
from racks.description.rack import Rack
from racks.methods.assumptions import departures, design_objections, has_identical_bays


def choose_method(rack: Rack, wanted: str, *, sways: bool = True) -> tuple[str, bool]:
    """The method, "frame" or "column", and whether the rack is regular.

    With `sways` the column must give sway and moments, and not the critical load alone.
    """
    regular = (
        not any("single_column" in each.rules_out for each in departures(rack))
        and has_identical_bays(rack)
        and all((each == each[0]).all() for each in (rack.uprights.section, rack.uprights.base))
        and not (rack.contents.loads or rack.misshapen)
    )
    reasons = design_objections(rack, sways=sways)
    if wanted == "column" and reasons:
        raise InputError(f"the single column {reasons[0]}; use the full frame")
    return ("frame" if reasons or wanted == "frame" else "column"), regular
