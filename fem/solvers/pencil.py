"""The matrix whose roots are critical factors or squared frequencies. The arithmetic is fem.kernels.eigen."""

from collections.abc import Callable

import numpy as np

from fem.arrays import Floats, Ints, empty_records
from fem.discrete.inertia import mass_matrix
from fem.discrete.pattern import diagonal_of
from fem.discrete.state import pieces_for
from fem.discrete.stiffness import Factorisation, room_for_factors
from fem.errors import InstabilityError
from fem.kernels import eigen
from fem.kernels.ldl import SINGULAR
from fem.kernels.records import (
    AXIAL_FORCE,
    BLOCK,
    TANGENT,
    AxialForces,
    Factors,
    Loading,
    Stiffness,
    Tangents,
)
from fem.solvers.mechanism import InitialStiffness

# Wavenumber times element length, in bending and along the axis, that keeps frequencies within 1e-4.
_BENDING_WAVE, _AXIAL_WAVE = 0.5, 0.4
_NO_MASS = empty_records(0, BLOCK)
_FIRST_STEPS, _MOST_STEPS = 13, 41


def combined(one: AxialForces, factor: float, other: AxialForces) -> AxialForces:
    """one + factor × other."""
    return (one.view(float) + factor * other.view(float)).view(AXIAL_FORCE)


class BucklingPencil:
    """K(held + λ scaled) for 0 <= λ <= ceiling, with the springs that `initial` was factorised with.

    Counts closer to a root than the share `margin` are unsure.
    """

    unstable = "the held load alone is above the critical load"

    def __init__(
        self, initial: InitialStiffness, scaled: AxialForces, held: AxialForces | None = None
    ) -> None:
        self.structure, self._initial, self.holds = initial.structure, initial, held is not None
        self.margin, self._safe = max(1e-6, 4 * initial.noise), np.empty(len(scaled))
        self._at_zero = None if self.holds else initial.factors
        held = np.zeros(len(scaled), AXIAL_FORCE) if held is None else held
        least, self._highest = eigen.safe_factors(self.structure.frame, held, scaled, self._safe)
        self.ceiling = min(least, self._highest)
        self.arrays = eigen.Pencil(held, scaled, initial.springs, _NO_MASS, self.ceiling, self.margin)

    @property
    def at_zero(self) -> Factorisation:
        if self._at_zero is None:
            self._at_zero = self.factorise(0.0)
        if self._at_zero is None:
            raise InstabilityError(self.unstable)
        return self._at_zero

    @property
    def room(self) -> Factors:
        """For factors that need not be kept."""
        if "factors" not in (scratch := self._initial.scratch):
            scratch["factors"] = room_for_factors(self.structure)
        room: Factors = scratch["factors"]
        return room

    @property
    def _search(self) -> eigen.Search:
        if "search" not in (scratch := self._initial.scratch):
            structure, m = self.structure, self.structure.mesh.count
            softening = Stiffness(empty_records(m, TANGENT), np.zeros(structure.springs))
            vectors = np.empty((3 + _FIRST_STEPS, structure.unknowns))
            spare = empty_records(m, TANGENT), np.empty(structure.springs), vectors[:3]
            scratch["search"] = eigen.Search(softening, *spare, vectors[3:], np.zeros((4, _MOST_STEPS)))
        search: eigen.Search = scratch["search"]
        return search

    def factorise(
        self, value: float, *, definite: bool = True, room: Factors | None = None
    ) -> Factorisation | None:
        """None if it is singular at this λ or, where it must be `definite`, past a root."""
        arrays = room or room_for_factors(self.structure)
        count = eigen.count_roots(self.structure.frame, self.arrays, value, definite, arrays)
        return None if count == SINGULAR else Factorisation(self.structure, arrays, count)

    def softening_tangents(self, low: float, high: float) -> Tangents:
        """What each element loses per unit of λ between two values."""
        eigen.set_softening(self.structure.frame, self.arrays, low, high, self._search)
        return self._search.softening.elements

    def softening(self, low: float, high: float) -> Callable[[Floats], Floats]:
        """The product with what the matrix loses per unit of λ between two values. Only the latest is
        valid."""
        frame = self.structure.frame
        self.softening_tangents(low, high)

        def times(x: Floats) -> Floats:
            forces = np.empty(len(x))
            eigen.soften(frame, self.arrays, self._search, np.ascontiguousarray(x), forces)
            return forces

        return times

    def root_along(self, x: Floats, guess: float) -> float:
        """The λ at which xᵀK(λ)x = 0, never below the first root; infinite if past the ceiling."""
        return eigen.root_along(
            self.structure.frame, self.arrays, self._search, np.ascontiguousarray(x), guess
        )

    def first_estimate(self) -> tuple[float, Floats, bool]:
        """An upper bound on the first root, its shape, and whether it is proved to be that root."""
        x = np.empty(self.structure.unknowns)
        value, proved = eigen.first_root(
            self.structure.frame, self.arrays, self.at_zero.arrays, self.room, self._search, x
        )
        return value, x, proved

    def improved(self, x: Floats, factors: Factorisation, shift: float, value: float) -> Floats:
        """A better shape for the root near `value`, by Lanczos iteration with the factors at a `shift` below
        it."""
        x, search = (
            self.softening(shift, value)(x),
            self._search._replace(basis=np.empty((_MOST_STEPS, len(x)))),
        )
        eigen.lanczos(self.structure.frame, self.arrays, factors.arrays, search, 1e-5, x)
        return x

    def pieces_to_go_higher(self) -> Ints | int:
        """How to cut the elements so as to raise the ceiling; one if nothing would."""
        # With shear deformation the roots crowd towards GA, which no mesh can pass.
        if self.ceiling >= self._highest or self.structure.mesh.elements["shear"][self._safe.argmin()] > 1e3:
            return 1
        return np.where(self._safe <= max(3 * self.ceiling, 0.0), 2, 1)

    def pieces_to_be_exact(self, value: float) -> Ints | int:
        """How to cut them so that roots up to this value are accurate."""
        return pieces_for(self.structure, self.arrays.held, self.arrays.scaled, value)


class MassPencil(BucklingPencil):
    """K - λM under the axial forces `held`, where λ is the square of the angular frequency."""

    unstable = "the loaded frame is unstable in one direction of sway, so it cannot vibrate"

    def __init__(self, initial: InitialStiffness, held: AxialForces, carried: Loading | None) -> None:
        super().__init__(initial, np.zeros(len(held), AXIAL_FORCE), held)
        structure, factors, elements = self.structure, self.at_zero.arrays, self.structure.mesh.elements
        mass, per_length = mass_matrix(structure, factors, carried)
        masses, stiffnesses = (
            diagonal_of(structure.frame.pattern, structure.reduced(mass))[structure.free],
            factors.diagonal[structure.free],
        )
        heavy, flexural = (
            (elements["bends"] == 1) & (per_length > 0),
            elements["EI"] / elements["length"] ** 4,
        )
        waves = np.minimum(
            _BENDING_WAVE**4 * flexural, _AXIAL_WAVE**2 * elements["axial_stiffness"] / elements["length"]
        )
        # With shear deformation the error falls only with the square of the length.
        waves = np.minimum(waves, 2e-3 * flexural / np.maximum(elements["shear"], 1e-30))
        self._safe[heavy] = waves[heavy] / per_length[heavy]
        highest = 1e3 * (stiffnesses[masses > 0] / masses[masses > 0]).max(initial=0.0)
        self.ceiling = float(self._safe.min() if heavy.any() else highest)
        self.arrays = self.arrays._replace(mass=mass, ceiling=self.ceiling)

    def pieces_to_go_higher(self) -> Ints | int:
        return np.where(self._safe < 8 * self.ceiling, 2, 1)
