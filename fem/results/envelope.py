"""The least and greatest results over several loads, and the load that governs each."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fem.arrays import Floats, Ints, expand, largest
from fem.display import Displayed
from fem.errors import InputError, SolutionError, listed
from fem.limits import require_count
from fem.model.tables import match_name
from fem.results.fields import QUANTITIES, Extremes
from fem.results.response import Response, fields_of, values_on

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Bounds(NamedTuple):
    """The least and greatest values, and the name of the load that gives each. All have one shape."""

    low: Floats
    high: Floats
    low_load: NDArray[Any]
    high_load: NDArray[Any]


class Envelope(Displayed):
    """The extremes over the responses to several loads. Of loads that tie, the first governs.

    A load whose response is None has no stable solution. The envelope is then refused with a
    SolutionError, since the worst load may be the very one that is missing.
    """

    def __init__(self, name: str, responses: Mapping[str, Response | None]) -> None:
        if not responses:
            raise InputError("an envelope needs at least one load")
        if failed := [repr(load) for load, response in responses.items() if response is None]:
            raise SolutionError(
                f"envelope {name!r} is not given, since there is no stable solution under {listed(failed)}"
            )
        self.name, self.loads = name, tuple(responses)
        self._responses = [response for response in responses.values() if response is not None]
        self.model, self.order = self._responses[0].model, self._responses[0].order
        self.notes = tuple(
            f"Under load {load!r}: {note}"
            for load, response in zip(self.loads, self._responses, strict=True)
            for note in response.notes
        )

    def __repr__(self) -> str:
        return f"<Envelope {self.name!r} of {list(self.loads)}>"

    @property
    def displacements(self) -> Bounds:
        """(nodes, 3): x, y and rotation."""
        return self._bounds([response.displacements for response in self._responses])

    @property
    def reactions(self) -> Bounds:
        """(nodes, 3): the forces and moment that each support puts on its node."""
        return self._bounds([response.reactions for response in self._responses])

    @property
    def links(self) -> Bounds:
        """(links, 2): deformation and force."""
        return self._bounds([response.links for response in self._responses])

    def members(self, quantity: str) -> Bounds:
        """(members,): the true extremes of "axial", "shear", "moment", "deflection", "sag" or "pressure"."""
        found = [response.extremes(quantity) for response in self._responses]
        return self._bounds([each.low for each in found], [each.high for each in found])

    def extremes(self, quantity: str) -> Extremes:
        """The values of `members`, with their distances from each member's first node."""
        bounds, found = self.members(quantity), [each.extremes(quantity) for each in self._responses]
        low_at, high_at = np.zeros((2, len(bounds.low)))
        for load, each in zip(self.loads, found, strict=True):
            np.copyto(low_at, each.low_at, where=bounds.low_load == load)
            np.copyto(high_at, each.high_at, where=bounds.high_load == load)
        return Extremes(bounds.low, bounds.high, low_at, high_at)

    def diagram(self, quantity: str, points: int = 17) -> tuple[Ints, Floats, Bounds]:
        """The member, distance and bounds at about that many points on each, and beside each load's edges."""
        quantity = match_name("quantity", quantity, (*QUANTITIES, "pressure"))
        require_count("points", points, 10_000)
        fields = [fields_of(response) for response in self._responses]
        edges = [np.column_stack([each.member, side]) for each in fields for side in each.stations]
        owner, edge = np.unique(np.vstack(edges).round(12), axis=0).T
        stretch = np.flatnonzero(np.diff(owner) == 0)
        start, end = edge[stretch], edge[stretch + 1]
        counts = np.ceil((points - 1) * (end - start) - 1e-9).clip(1).astype(int) + 1
        of, place = expand(counts)
        member = owner[stretch][of].astype(np.int64)
        station = start[of] + (end - start)[of] * place / (counts[of] - 1)
        values = []
        for response, each in zip(self._responses, fields, strict=True):
            # The middle of a stretch says on which side of a jump its ends lie.
            segment, _ = each.locate(member, 0.5 * (start + end)[of])
            low, high = each.stations[:, segment]
            share = np.clip((station - low) / (high - low), 0, 1)
            values.append(values_on(response, each.diagram(segment, share), quantity))
        return member, station * self.model.lengths[member], self._bounds(values)

    def plot(self, show: str = "moment", *, between: Sequence[float] | None = None) -> "Figure":
        """Show the envelope of "axial", "shear" or "moment"."""
        return self._plot(show=show, between=between)

    def to_dict(self) -> dict[str, Any]:
        """This envelope's part of the JSON output of `rackframe analyse`."""
        model = self.model
        members: dict[str, Any] = {name: {"governing": {}, "at": {}} for name in model.member_names}
        for key in (*QUANTITIES, "pressure") if len(model.foundations) else QUANTITIES:
            places = np.column_stack(self.extremes(key)[2:]).tolist()
            for member, (values, loads), at in zip(
                members.values(), _pairs(self.members(key)), places, strict=True
            ):
                member[key], member["governing"][key], member["at"][key] = values, loads, at
        reactions = _by_key(self.reactions, ("fx", "fy", "moment"))
        moves = _by_key(self.displacements, ("ux", "uy", "rotation"))
        return {
            "loads": list(self.loads),
            "members": members,
            "displacements": dict(zip(model.node_names, moves, strict=True)),
            "reactions": {model.node_names[node]: reactions[node] for node in model.supports["node"]},
            "links": dict(zip(model.link_names, _by_key(self.links, ("deformation", "force")), strict=True)),
            "notes": list(self.notes),
        }

    def _bounds(self, lows: Sequence[Floats], highs: Sequence[Floats] | None = None) -> Bounds:
        below, above = np.array(lows), np.array(lows if highs is None else highs)
        low, high, names = below.min(0), above.max(0), np.array(self.loads, object)
        # Rounding must not choose between equal loads. Each column has a unit of its own.
        sizes = np.maximum(np.abs(low), np.abs(high))
        tie = 1e-12 * (sizes.max(0, initial=0.0) if sizes.ndim > 1 else largest(sizes))
        return Bounds(
            low, high, names[(below <= low + tie).argmax(0)], names[(above >= high - tie).argmax(0)]
        )


def _pairs(bounds: Bounds) -> list[tuple[Any, Any]]:
    """For each row, [lowest, highest] and the loads that give them."""
    return list(zip(np.stack(bounds[:2], -1).tolist(), np.stack(bounds[2:], -1).tolist(), strict=True))


def _by_key(bounds: Bounds, keys: Sequence[str]) -> list[dict[str, Any]]:
    return [
        dict(zip(keys, values, strict=True), governing=dict(zip(keys, loads, strict=True)))
        for values, loads in _pairs(bounds)
    ]
