"""The peak response to a spectrum: each mode's, and their combination."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from fem.arrays import Floats, Ints, read_only
from fem.discrete.state import State
from fem.display import Displayed
from fem.errors import InputError
from fem.limits import require_count
from fem.model.frame import Model
from fem.model.spectra import DesignSpectrum
from fem.model.tables import match_name
from fem.model.unit_systems import SYSTEMS
from fem.results.modes import Vibration
from fem.results.response import Response, fields_of
from fem.results.storeys import storeys_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORCES = ("axial", "shear", "moment")
_STATIONS = 17


@dataclass(frozen=True, eq=False)
class ModalTerms:
    """The response to a unit spectral acceleration in each of the `modes`, and lastly in all the others.

    at_rest: the frame under gravity. Arrays have a first axis for the term.
    masses: effective. accelerations: of the nodes, absolute.
    end_forces: with the inertia of the members' own mass. joint_stretches: of the non-linear springs, which
    have the `joint_stiffness` in every term.
    """

    spectrum: DesignSpectrum
    modes: Vibration
    at_rest: State
    periods: Floats
    masses: Floats
    responses: Sequence[Response]
    accelerations: Floats
    end_forces: Floats
    joint_stretches: Floats
    joint_stiffness: Floats

    def stacked(self, name: str) -> Floats:
        """One array of every response."""
        return np.array([getattr(response, name) for response in self.responses])

    def ordinates(self, *, elastic: bool) -> Floats:
        """The spectral acceleration of each term, in the model's units."""
        curve = self.spectrum.elastic if elastic else self.spectrum.design
        return curve(self.periods) * SYSTEMS[self.modes.model.units].gravity

    @cached_property
    def correlation(self) -> Floats:
        """Between the terms. That of CQC is Der Kiureghian's (1981), for equal damping."""
        if self.spectrum.combine == "srss":
            return np.eye(len(self.periods))
        periods, damping = np.maximum(self.periods, 1e-9), max(self.spectrum.damping, 1e-5)
        r = periods / periods[:, None]
        rho: Floats = (
            8 * damping**2 * (1 + r) * r**1.5 / ((1 - r**2) ** 2 + 4 * damping**2 * r * (1 + r) ** 2)
        )
        return rho

    def combined(self, values: Floats, ordinates: Floats) -> Floats:
        """The peak of a quantity, from its value in each term and the spectral acceleration of each."""
        peaks = ordinates[:, None] * values.reshape(len(values), -1)
        found: Floats = np.sqrt((peaks * (self.correlation @ peaks)).sum(0).clip(0))
        return found.reshape(values.shape[1:])


class SpectralResponse(Displayed):
    """The peaks that the earthquake adds to the `gravity` response. Each is a size, and acts either way.

    They do not come at one instant, and are not in equilibrium. A behaviour factor reduces the forces only.
    Where ties make the two ways of sway differ, each value is the greater, and `modes` those of the softer.
    periods, mass_shares, spectral_accelerations (elastic, in g): of each mode. mass_captured: by them all.
    """

    def __init__(self, ways: Sequence[ModalTerms], gravity: Response | None, notes: tuple[str, ...]) -> None:
        self._ways, self.gravity, self.notes = ways, gravity, notes
        terms = max(ways, key=lambda each: each.periods[0])
        self.spectrum, self.modes = terms.spectrum, terms.modes
        self.model: Model = self.modes.model
        self.periods = self.modes.periods
        self.mass_shares = self.modes.mass_shares[:, "xy".index(self.spectrum.direction)]
        self.mass_captured = min(float(self.mass_shares.sum()), 1.0)
        self.spectral_accelerations = read_only(self.spectrum.elastic(self.periods))
        self.modal_base_shears = read_only((terms.masses * terms.ordinates(elastic=False))[:-1])
        self.base_shear = float(self._peak(lambda each: each.masses))
        self._storeys = storeys_of(self.model)
        self.storeys = self._storeys.names

    def __repr__(self) -> str:
        return f"<SpectralResponse: {len(self.periods)} modes, base shear {self.base_shear:.6g}>"

    def _peak(self, values: Callable[[ModalTerms], Floats], *, elastic: bool = False) -> Floats:
        peaks = np.array(
            [each.combined(values(each), each.ordinates(elastic=elastic)) for each in self._ways]
        )
        return read_only(np.asarray(peaks.max(0)))

    @cached_property
    def displacements(self) -> Floats:
        """(nodes, 3): x, y and rotation, relative to the ground."""
        return self._peak(lambda each: each.stacked("displacements"), elastic=True)

    @cached_property
    def drifts(self) -> Floats:
        """(storeys,): the sway of each of `storeys` for its height, combined mode by mode."""
        drifts = self._storeys.drifts
        return self._peak(lambda each: drifts(each.stacked("displacements")[..., 0]), elastic=True)

    @cached_property
    def accelerations(self) -> Floats:
        """(nodes, 2): absolute, in g, of the frame if it stays elastic."""
        peaks = self._peak(lambda each: each.accelerations[..., :2], elastic=True)
        return read_only(peaks / SYSTEMS[self.model.units].gravity)

    @cached_property
    def reactions(self) -> Floats:
        """(nodes, 3): the forces and moment at each support."""
        return self._peak(lambda each: each.stacked("reactions"))

    @cached_property
    def end_forces(self) -> Floats:
        """(members, 6): along, across and moment, at each member's start and then its end."""
        return self._peak(lambda each: each.end_forces)

    @cached_property
    def joint_rotations(self) -> Floats:
        """(members, 2): of the joints at each member's ends, without their looseness."""
        return self._peak(lambda each: each.stacked("joint_rotations"), elastic=True)

    @cached_property
    def links(self) -> Floats:
        """(links, 2): each link's deformation and force."""
        moved, forces = (self._peak(lambda each: each.stacked("links"), elastic=it) for it in (True, False))
        return read_only(np.column_stack([moved[:, 0], forces[:, 1]]))

    def displacement(self, node: str) -> Floats:
        """One node's x, y and rotation."""
        moved: Floats = self.displacements[self.model.node_names.index(node)]
        return moved

    def reaction(self, node: str) -> Floats:
        """One node's reaction in x and y, and its moment."""
        reaction: Floats = self.reactions[self.model.node_names.index(node)]
        return reaction

    def drift(self, lower: str, upper: str) -> float:
        """The peak difference between the x displacements of any two nodes, as a length."""
        ends = self.model.node_names.find([lower, upper])
        return float(
            self._peak(lambda each: np.diff(each.stacked("displacements")[:, ends, 0]), elastic=True)[0]
        )

    def diagram(self, quantity: str, points: int = _STATIONS) -> Floats:
        """(members, points): the peak "axial", "shear" or "moment" at equal steps along each member."""
        quantity = match_name("quantity", quantity, FORCES)
        require_count("points", points, 10_000)
        if points < 2:
            raise InputError("points must be at least 2, for a member's ends")
        count = len(self.model.members)
        members: Ints = np.repeat(np.arange(count), points)
        stations = np.tile(np.linspace(0, 1, points), count)

        def along(terms: ModalTerms) -> Floats:
            fields = map(fields_of, terms.responses)
            return np.array([getattr(f.diagram(*f.locate(members, stations)), quantity) for f in fields])

        peaks = self._peak(along).reshape(count, points).copy()
        peaks[:, [0, -1]] = self.end_forces[:, FORCES.index(quantity) :: 3]
        return read_only(peaks)

    @cached_property
    def member_forces(self) -> Floats:
        """(members, 3): the greatest axial force, shear and moment along each."""
        return read_only(np.column_stack([self.diagram(quantity).max(1) for quantity in FORCES]))

    def plot(self, show: str = "spectrum", *, between: Sequence[float] | None = None) -> "Figure":
        """Show the "spectrum" with its modes, sway and drift; or the peak "axial", "shear" or "moment"."""
        return self._plot(show=show, between=between)

    def to_dict(self) -> dict[str, Any]:
        """The JSON output of `rackframe spectrum`."""
        model, spectrum, nodes = self.model, self.spectrum, self.model.node_names
        keys = "axial", "max_shear", "max_moment", "end_forces", "joint_rotations"
        columns = *self.member_forces.T.tolist(), self.end_forces.tolist(), self.joint_rotations.tolist()
        drifts = zip(self.storeys, self.drifts.tolist(), self._storeys.height.tolist(), strict=True)
        return {
            "units": model.units,
            "case": self.modes.case,
            **{
                key: getattr(spectrum, key) for key in ("direction", "combine", "damping", "behaviour_factor")
            },
            **{
                key: getattr(self, key).tolist()
                for key in ("periods", "spectral_accelerations", "mass_shares", "modal_base_shears")
            },
            "mass_captured": self.mass_captured,
            "base_shear": self.base_shear,
            "displacements": dict(zip(nodes, self.displacements.tolist(), strict=True)),
            "accelerations": dict(zip(nodes, self.accelerations.tolist(), strict=True)),
            "drifts": {name: {"ratio": ratio, "drift": ratio * height} for name, ratio, height in drifts},
            "reactions": {nodes[node]: self.reactions[node].tolist() for node in model.supports["node"]},
            "members": {
                name: dict(zip(keys, row, strict=True))
                for name, *row in zip(model.member_names, *columns, strict=True)
            },
            "links": {
                name: {"deformation": deformation, "force": force}
                for name, (deformation, force) in zip(model.link_names, self.links.tolist(), strict=True)
            },
            "notes": list(self.notes),
        }
