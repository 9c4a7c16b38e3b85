"""From a frame's modes to a few static patterns of force, which between them give every peak.

A modal combination gives each force its peak, but no state of the frame, and so no way to let a tie slacken,
a foot lift or a joint cross its play. Yet each peak is the static effect of one sum of the modes' inertia
forces, and under that sum no other force passes its own peak (Menun and Der Kiureghian 2000).
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

import fem
from fem.arrays import Floats, Ints
from fem.model import BEAM, DEFAULT_CASE, PERFECT, SYSTEMS
from fem.series import ModalTerms, member_masses, modal_terms, node_weights
from racks.frames.uprights import Segments

TOLERANCE = 0.01
"""Patterns are added until every peak is reached to this share."""
SLIGHT = 0.2
"""A peak below this share of the greatest of its kind is given the tolerance of that share."""


class Storeys(NamedTuple):
    """The `lower` and `upper` node of each storey of each upright, and the `piece` below the upper."""

    lower: Ints
    upper: Ints
    height: Floats
    piece: Ints

    @classmethod
    def between(cls, model: fem.Model, segments: Segments, nodes: Ints) -> "Storeys":
        """From the floor up to each of these nodes in turn."""
        feet, heads = (model.members[end][segments.member] for end in ("first", "second"))
        piece = np.flatnonzero(np.isin(heads, nodes))
        upright, upper = segments.upright[piece], heads[piece]
        floor = feet[np.searchsorted(segments.upright, upright)]
        lower = np.where(np.diff(upright, prepend=-1), floor, np.roll(upper, 1))
        return cls(lower, upper, model.nodes["y"][upper] - model.nodes["y"][lower], piece)

    def drifts(self, ux: Floats) -> Floats:
        """(..., storeys), from (..., nodes)."""
        return (ux[..., self.upper] - ux[..., self.lower]) / self.height


def with_lumped_steel(model: fem.Model) -> fem.Model:
    """A plumb copy whose members' mass is at their nodes and moves in x, which leaves only modes of sway."""
    model, masses = model.copy(), member_masses(model)
    nodes, loads = np.arange(len(masses)), model.loads
    model.imperfection = PERFECT
    model.sections = {
        name: fem.Section(E=s.E, A=s.A, I=s.I, G=s.shear_area and s.G, shear_area=s.shear_area)
        for name, s in model.sections.items()
    }
    model.add_mass(nodes, x=masses)
    for case, factor in loads.self_weight.rows():
        model.add_node_load(nodes, fy=-factor * SYSTEMS[model.units].gravity * masses, case=loads.cases[case])
    loads.self_weight = type(loads.self_weight)(loads.self_weight.records.dtype)
    return model


class Inertia:
    """The earthquake on a model with lumped masses, as it sways one way.

    heights (nodes,): those of the levels that carry them. members: how many are the rack's own.
    `stability` is θ, the greatest share of a storey's moment that is P-Δ. The behaviour factor must not
    reduce that share, since the frame sways as far as if it stayed elastic. The `ordinates` allow for that.
    """

    def __init__(self, terms: ModalTerms, storeys: Storeys, heights: Floats, members: int) -> None:
        self.terms, self.storeys, self._members = terms, storeys, members
        self.model = model = terms.modes.model
        self.masses = np.bincount(model.masses["node"], model.masses["x"], len(heights))
        self.displacements = terms.stacked("displacements")
        self.drifts = storeys.drifts(self.displacements[..., 0])
        shares = terms.masses[:-1] / terms.masses.sum()
        main = int(shares.argmax())
        self.period, swaying = (
            float(terms.periods[main]),
            [main, int((shares >= 0.1 * shares[main]).argmax())],
        )
        above = heights >= heights[storeys.upper, None]
        moments = (above @ node_weights(model, DEFAULT_CASE).clip(0)) * np.abs(self.drifts[swaying])
        shears = np.abs((self.masses * terms.accelerations[swaying, :, 0]) @ above.T)
        self.stability = float(np.max(moments / (moments + shears + 1e-300)))
        self.elastic, design = terms.ordinates(elastic=True), terms.ordinates(elastic=False)
        self.ordinates = design + self.stability * (self.elastic - design).clip(0)
        self.base_shear = float(self.peaks(terms.masses))

    @classmethod
    def each_way(
        cls, model: fem.Model, design: fem.DesignSpectrum, storeys: Storeys, heights: Floats, members: int
    ) -> dict[int, "Inertia"]:
        """The two differ only if ties do. It may raise SolutionError."""
        ways = [
            cls(terms, storeys, heights, members)
            for terms in modal_terms(model, design, case=DEFAULT_CASE)[1]
        ]
        return {1: ways[0], -1: ways[-1]}

    def peaks(self, values: Floats) -> Floats:
        """Of a quantity under the design forces, from its value in each term."""
        return self.terms.combined(values, self.ordinates)

    def beyond(self, values: Floats) -> Floats:
        """What a movement gains from those forces to the design displacement."""
        return (self.terms.combined(values, self.elastic) - self.peaks(values)).clip(0)

    def patterns(self, *, feet: bool) -> Floats:
        """(patterns, nodes): forces in x that give every peak, or only those of the loads on the `feet`."""
        vertical = self.terms.stacked("reactions")[:, self.model.supports["node"], 1]
        kinds = [self.terms.masses[:, None], vertical, *(() if feet else self._forces())]
        modal, peaks = np.hstack(kinds) * self.ordinates[:, None], [self.peaks(kind) for kind in kinds]
        scale = np.concatenate([each.clip(max(SLIGHT * each.max(initial=0.0), 1e-300)) for each in peaks])
        peak, reached = np.concatenate(peaks), np.zeros(len(scale))
        weights: list[Floats] = []
        while (missing := (peak - reached) / scale).max() > TOLERANCE:
            at = int(missing.argmax()) if weights else 0
            weight = self.terms.correlation @ modal[:, at] / peak[at]
            weights.append(
                weight * self.ordinates * (np.sign(weight @ (self.ordinates * self.terms.masses)) or 1)
            )
            reached = np.maximum(reached, np.abs(weight @ modal))
        return np.reshape(weights, (-1, len(modal))) @ (self.masses * self.terms.accelerations[..., 0])

    def _forces(self) -> Iterator[Floats]:
        """The drifts and the shears on the floor; each section's moments, and any axial force that counts."""
        yield self.drifts
        yield self.terms.stacked("reactions")[:, self.model.supports["node"], 0]
        members, y = self.model.members.records[: self._members], self.model.nodes["y"]
        bends, level = members["kind"] == BEAM, y[members["first"]] == y[members["second"]]
        forces = self.terms.end_forces[:, : self._members]
        for section in np.unique(members["section"]):
            own = members["section"] == section
            yield forces[:, own & ~(bends & level), 0]
            yield forces[:, own & bends][..., [2, 5]].reshape(len(forces), -1)
