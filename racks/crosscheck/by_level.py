"""Sway and moments by level under one loading, from the full frame and from the single column."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fem.arrays import Floats
from racks.crosscheck import full_frame
from racks.crosscheck.result import Row
from racks.description.rack import Rack, once_per_rack
from racks.methods.assumptions import Departure, departures
from racks.methods.column import respond
from racks.methods.nonlinear.equilibrium import NonlinearColumn
from racks.methods.nonlinear.loading import own_load_state
from racks.methods.single_column import column_of
from racks.methods.superposition import Moments, superposed_moments

SWAY = "sway"


@dataclass(frozen=True)
class Actions:
    """The size of the sway at each level, and of the moments."""

    sway: Floats
    moments: Moments

    def by_level(self) -> dict[str, Floats]:
        """The largest of each quantity. End uprights are apart, as only they are bent by a full load."""
        upright, base = self.moments.upright, self.moments.base[:, None]
        groups = {"inner": slice(1, -1), "end": slice(None, None, len(upright) - 1)}
        values = {SWAY: self.sway}
        for name, moments in (("upright", upright), ("base", base)):
            values |= {
                f"{g} {name} moment": moments[own].max(0) for g, own in groups.items() if moments[own].size
            }
        return values | {"connector moment": self.moments.connector.max(0)}


class OwnLoad(NamedTuple):
    """The full frame under the rack's own load: its `actions`, or else the `failure`.

    `departures` leaves out joints that could yield and feet that could lift, if at this load none does.
    """

    actions: Actions | None
    failure: str | None
    departures: list[Departure]


@once_per_rack
def under_own_load(rack: Rack) -> OwnLoad:
    """One second-order analysis serves every method and output that asks."""
    frame, broken = rack.loaded(), departures(rack)
    response, failure = full_frame.solve(frame.model)
    if response is None:
        return OwnLoad(None, failure, broken)
    actions = Actions(full_frame.level_sways(frame, response), full_frame.frame_moments(frame, response))
    return OwnLoad(actions, None, full_frame.still_broken(broken, frame, response))


def top_level(rack: Rack) -> int:
    """The highest level that any upright reaches, from 0."""
    return int(np.flatnonzero(rack.levels <= rack.uprights.height.max()).max(initial=0))


def of_column(rack: Rack) -> Actions | None:
    """None if the column is not stable under this load."""
    column = column_of(rack)
    swayed = respond(column)
    if not swayed.stable[0]:
        return None
    return Actions(np.abs(swayed.sway[column.level]), superposed_moments(rack, column, swayed))


@once_per_rack
def of_nonlinear_column(rack: Rack) -> Actions | None:
    """None if the column falls before it carries this load."""
    column = NonlinearColumn(rack)
    state = own_load_state(column)
    return state and Actions(np.abs(column.sway(state)), column.moments(state))


def rows(
    rack: Rack, frame: Actions | None, column: Actions | None, method: str = "single_column"
) -> Iterator[Row]:
    exact, estimated = (actions.by_level() if actions else {} for actions in (frame, column))
    least_sway = full_frame.NEGLIGIBLE_SWAY * float(rack.levels[-1])
    if column and column.sway.max() < 1e-6 * least_sway:
        # With no side load, the spreading of the end uprights is not a sway that the column has missed.
        least_sway *= 10
    least_moment = full_frame.NEGLIGIBLE_MOMENT * float(rack.beams.load.max() * rack.bays.max())
    for quantity, values in (exact or estimated).items():
        for index in range(len(values)):
            yield Row(
                quantity,
                method,
                float(exact[quantity][index]) if exact else None,
                float(estimated[quantity][index]) if estimated else None,
                level=0 if "base" in quantity else int(rack.level_numbers[index]),
                negligible=least_sway if quantity == SWAY else least_moment,
            )
