"""Critical factors, from the full frame and from each simplified method."""

from fem.arrays import Floats
from racks.crosscheck import full_frame
from racks.crosscheck.estimates import horne_analysis, ideal_frame
from racks.crosscheck.simplified import checked_factor, corrected_factor, require_assumptions
from racks.description.described import Described
from racks.description.rack import Rack
from racks.methods.column import Column, critical_factors, sway_index_factors
from racks.methods.corrected_column import correction
from racks.methods.single_column import column_of
from racks.studies.batch.columns import columns_of, members_of, where_regular
from racks.studies.batch.frames import frame_factors
from racks.studies.batch.racks import RackBatch
from racks.studies.output import Output

# The assumptions that `column_of` gets round by averaging over the bays.
AVERAGED = (
    "equal bays",
    "the same beam along each level",
    "the same connectors along each level",
    "the same load on every beam of a level",
    "a beam at every position",
    "every beam at its level",
)


def _frame(described: Described) -> float:
    return checked_factor(full_frame.critical_factor(described.frame()))


def _column(rack: Rack, waived: tuple[str, ...] = ()) -> Column:
    require_assumptions(rack, "single_column", waived)
    return column_of(rack)


def _single_column(rack: Rack) -> float:
    return checked_factor(critical_factors(_column(rack))[0])


def _averaged_column(rack: Rack) -> float:
    return checked_factor(critical_factors(_column(rack, AVERAGED))[0])


def _corrected_column(rack: Rack) -> float:
    require_assumptions(rack, "single_column")
    return corrected_factor(rack)


def _davies(rack: Rack) -> float:
    return checked_factor(sway_index_factors(_column(rack)).min())


def _horne(rack: Rack) -> float:
    require_assumptions(rack, "horne")
    return checked_factor(horne_analysis(ideal_frame(rack))[0].min())


def _single_columns(racks: RackBatch) -> Floats:
    return where_regular(racks, critical_factors(columns_of(racks)))


def _corrected_columns(racks: RackBatch) -> Floats:
    return where_regular(racks, correction(columns_of(racks), members_of(racks)).factor)


def _davies_columns(racks: RackBatch) -> Floats:
    return where_regular(racks, sway_index_factors(columns_of(racks)).min(1))


OUTPUTS = [
    Output("frame", _frame, plane=None, batch=frame_factors),
    Output("single_column", _single_column, estimates="frame", batch=_single_columns),
    Output("corrected_column", _corrected_column, estimates="frame", batch=_corrected_columns),
    Output("averaged_column", _averaged_column, estimates="frame", batch=_single_columns),
    Output("davies", _davies, estimates="frame", batch=_davies_columns),
    Output("horne", _horne, estimates="frame"),
]
