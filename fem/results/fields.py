"""Forces and displacements at the ends of members, and at any point along them."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from fem.arrays import Floats, Ints, empty_records
from fem.discrete.state import State
from fem.kernels import members as kernels
from fem.kernels.records import SEGMENT, Loading, Trial

QUANTITIES = ("axial", "shear", "moment", "deflection", "sag")


class Diagram(NamedTuple):
    """Values at points along members. `position` and `displacement` are (points, 2), in global axes.

    moment: positive when it stretches the member's right side, as in a sagging beam drawn left to right.
    shear: the slope of the moment. deflection: the movement to the member's left.
    sag: the same, measured from the line between its displaced nodes.
    """

    member: Ints
    distance: Floats
    position: Floats
    displacement: Floats
    axial: Floats
    shear: Floats
    moment: Floats
    deflection: Floats
    sag: Floats


class Extremes(NamedTuple):
    """For each member, the least and greatest value and their distances from its first node."""

    low: Floats
    high: Floats
    low_at: Floats
    high_at: Floats

    @property
    def size(self) -> Floats:
        """The larger of the two in size."""
        return np.maximum(np.abs(self.low), np.abs(self.high))


def reactions_of(state: State) -> Floats:
    """(nodes, 3), in global axes."""
    tables = state.structure.mesh.tables.frame
    reactions = np.empty(3 * len(tables.nodes))
    kernels.support_reactions(state.structure.frame, tables.supports, state.trial, reactions)
    return reactions.reshape(-1, 3)


def _on_spans(state: State) -> tuple[Loading, int, Trial]:
    """A state's load, theory and trial, with the pressure of any foundation as a load on the members."""
    if not (bed := state.structure.bed):
        return state.loading, state.theory, state.trial
    loading, trial = bed.as_span_loads(state.loading, state.trial)
    return loading, state.theory, trial


def member_ends(state: State) -> Floats:
    """(members, 10): six end forces, two joint rotations and two joint moments."""
    mesh = state.structure.mesh
    ends = np.empty((len(mesh.tables.frame.members), 10))
    kernels.member_ends(state.structure.frame, *_on_spans(state), mesh.lines, mesh.points, ends)
    return ends


class Fields:
    """The members cut into segments, within each of which the load is linear and the curve is known."""

    def __init__(self, state: State) -> None:
        self.mesh = mesh = state.structure.mesh
        self._members = len(mesh.tables.frame.members)
        loading, theory, trial = _on_spans(state)
        segments = empty_records(mesh.count + 2 * len(loading.partial) + 1, SEGMENT)
        count = kernels.cut_into_segments(
            state.structure.frame, loading, theory, trial, self._members, segments
        )
        self._segments = segments[:count]
        self._curves = self._segments, mesh.lines, mesh.points, state.x, state.order == "large"
        self._bent = (
            state.trial.elements[["rotation0", "rotation1"]].copy() if state.order == "large" else None
        )

    @property
    def lengths(self) -> Floats:
        """Of the members, as drawn."""
        return self.mesh.lines["length"][: self._members]

    @property
    def member(self) -> Ints:
        """That of each segment."""
        return self._segments["member"]

    @cached_property
    def stations(self) -> Floats:
        """(2, segments): their ends, as shares of the member's length."""
        return np.array([self._segments["station0"], self._segments["station1"]])

    def locate(self, member: Ints, station: Floats) -> tuple[Ints, Floats]:
        """The segment and the share of it. A point in a rigid offset goes to the offset's face."""
        segment = np.searchsorted(2 * self.member + self.stations[0], 2 * member + station, side="right") - 1
        segment = np.maximum(segment, np.searchsorted(self.member, member))
        start, end = self.stations[:, segment]
        return segment, np.clip((station - start) / (end - start), 0, 1)

    def diagram(self, segment: Ints, share: Floats) -> Diagram:
        values = np.empty((10, len(segment)))
        kernels.sample(*self._curves, segment, share, values)
        if self._bent is not None:
            values[8:] += self._uneven_shortening(segment, values[5])
        return Diagram(self.member[segment], values[5], values[6:8].T, values[8:].T, *values[:5])

    def _uneven_shortening(self, segment: Ints, distance: Floats) -> Floats:
        """(2, n): bending shortens a cubic element most where it slopes most, and the kernels spread that
        evenly."""
        assert self._bent is not None
        elements, member = self.mesh.elements, self.member[segment]
        middle = 2 * member + self.stations[:, segment].mean(0)
        at = np.searchsorted(2 * elements["line"] + elements["station0"], middle, side="right") - 1
        own, bent = elements[at], self._bent[at]
        s = (distance / self.lengths[member] - own["station0"]) / (own["station1"] - own["station0"])
        # The slope from the chord is a line and a parabola, and the second is reduced by shear.
        arch, wave = (bent["rotation0"] - bent["rotation1"]) / 2, (bent["rotation0"] + bent["rotation1"]) / 2
        wave, u = wave / (1 + 12 * own["shear"]), 1 - 2 * s
        arch, built = arch - own["camber"] * own["length"] / 2, own["camber"] * own["length"] / 2
        lag = (
            (arch**2 - built**2) * u / 3
            + arch * wave * (3 * u**2 + 1) / 4
            + wave**2 * u * (9 * u**2 - 1) / 20
        )
        lag *= -own["bends"] * own["length"] * s * (1 - s)
        return lag * np.array([self._segments[key][segment] for key in ("cos", "sin")])

    def displacement_along(self, members: Ints, stations: Floats) -> Floats:
        """(2, n): at shares of the members' lengths."""
        return self.diagram(*self.locate(members, stations)).displacement.T

    def extreme_values(self, quantity: str) -> Floats:
        """(4, members): the fields of `Extremes`."""
        extremes = np.empty((4, self._members))
        kernels.find_extremes(*self._curves, QUANTITIES.index(quantity), extremes)
        return extremes
