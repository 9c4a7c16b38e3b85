"""Which slack ties count in a mode.

Under gravity both ties of a cross are slack, yet a sway stretches one of them at once. So a taut tie counts
in full, and a slack one counts if the mode stretches it. A set of ties is consistent if its first mode, taken
one way or the other, stretches those that count and no others. The consistent set with the lowest root
governs.
"""

from collections.abc import Callable
from itertools import chain
from typing import NamedTuple

import numpy as np

from fem.arrays import Flags, Floats, Ints
from fem.discrete.structure import Structure
from fem.solvers.mechanism import InitialStiffness
from fem.solvers.pencil import BucklingPencil
from fem.solvers.roots import Spectrum, lowest_modes

# The share of its stiffness that a slack tie keeps while the modes are asked which ties they stretch.
_TRACE = 1e-6
# Ties that hold less than this share of a mode's energy cannot change its root.
_NEGLIGIBLE = 1e-8
_MOST_SETS, _MOST_SWITCHED = 40, 8


class Loaded(NamedTuple):
    """One mesh under its load: each spring's stiffness, with slack ties at zero, and what makes its
    pencil."""

    springs: Floats
    pencil: Callable[[InitialStiffness], BucklingPencil]


def roots_with_ties(
    initial: InitialStiffness, load: Callable[[InitialStiffness], Loaded], wanted: int
) -> Spectrum:
    if not initial.structure.nonlinear:
        return lowest_modes(initial, lambda on: load(on).pencil(on), wanted)[0]
    search = _TieSearch(initial, load)
    if search.taut.all():
        return search.spectrum(search.taut, 0.0, wanted)
    counted = search.lowest_consistent_set()
    return search.spectrum(search.completed(counted, wanted) if wanted > 1 else counted, 0.0, wanted)


class _Tried(NamedTuple):
    """A set's first root, and the set that its mode asks for if taken each way."""

    counted: Flags
    root: float
    asked: list[Flags]


class _TieSearch:
    def __init__(self, initial: InitialStiffness, load: Callable[[InitialStiffness], Loaded]) -> None:
        self._initial, self._load, self._loaded = initial, load, {initial.structure.mesh: load(initial)}
        ties = initial.structure.ties[0]
        self._stiffness = initial.structure.frame.stiffness[ties]
        self.taut = self._loaded[initial.structure.mesh].springs[ties] > 0
        self._own = np.arange(len(ties))
        self._partner = self._own if self.taut.all() else _partners(initial.structure)
        self._tried: dict[bytes, _Tried] = {}

    def spectrum(self, counted: Flags, trace: float, wanted: int) -> Spectrum:
        def pencil_on(on: InitialStiffness) -> BucklingPencil:
            structure, mesh = on.structure, on.structure.mesh
            if mesh not in self._loaded:
                self._loaded[mesh] = self._load(on)
            springs, ties = self._loaded[mesh].springs.copy(), structure.ties[0]
            springs[ties] = structure.frame.stiffness[ties] * np.where(counted, 1.0, trace)
            same = np.array_equal(springs, on.springs)
            return self._loaded[mesh].pencil(on if same else InitialStiffness(structure, springs))

        # The next set starts from the mesh that this one needed.
        found, self._initial = lowest_modes(self._initial, pencil_on, wanted)
        return found

    def lowest_consistent_set(self) -> Flags:
        """Follow each mode's demands from the taut ties alone, and then from the best set with one switch."""
        best = self._descend(self.taut)
        slack = np.flatnonzero(~self.taut & ~self.taut[self._partner] & (self._partner >= self._own))
        while len(slack) <= _MOST_SWITCHED:
            switched = [self._switched(best.counted, tie) for tie in slack]
            better = min(map(self._descend, switched), key=lambda tried: tried.root, default=best)
            if better.root >= best.root * (1 - 1e-6):
                break
            best = better
        return best.counted

    def _descend(self, start: Flags) -> _Tried:
        """The lower of the consistent sets that the demands lead to, each way."""
        return min((self._follow(asked) for asked in self._try(start).asked), key=lambda tried: tried.root)

    def _follow(self, counted: Flags) -> _Tried:
        """Where the demands go round in a circle, they are met one tie or cross at a time. If no consistent
        set turns up even so, the lowest on the way is the safe one."""
        route: dict[bytes, _Tried] = {}
        while len(route) < _MOST_SETS:
            tried = route[counted.tobytes()] = self._try(counted)
            asked = min(tried.asked, key=lambda each: np.count_nonzero(each != counted))
            if not len(wrong := np.flatnonzero(asked != counted)):
                return tried
            steps = chain([asked], (self._switched(counted, tie) for tie in wrong))
            if (step := next((each for each in steps if each.tobytes() not in route), None)) is None:
                break
            counted = step
        return min(route.values(), key=lambda tried: tried.root)

    def _switched(self, counted: Flags, tie: int) -> Flags:
        switched = counted.copy()
        switched[[tie, self._partner[tie]]] ^= True
        return switched

    def _try(self, counted: Flags) -> _Tried:
        if (key := counted.tobytes()) not in self._tried:
            spectrum = self.spectrum(counted, _TRACE, 1)
            stretch = self._stretches(spectrum)[0] if spectrum.roots else np.zeros(len(counted))
            self._tried[key] = _Tried(
                counted, spectrum.lowest, [self._asked(counted, way * stretch) for way in (1, -1)]
            )
        return self._tried[key]

    def _stretches(self, spectrum: Spectrum) -> list[Floats]:
        """For each mode: each tie's stretch, scaled so that its square is the tie's share of the energy."""
        stiffness, (ties, ways) = spectrum.pencil.at_zero.stiffness, spectrum.pencil.structure.ties
        return [
            ways * stiffness.stretch(x)[ties] * np.sqrt(self._stiffness / stiffness.work(x))
            for _, x in spectrum.roots
        ]

    def _asked(self, counted: Flags, stretch: Floats) -> Flags:
        """The ties that this stretches; of a slack cross, always one. Those that it hardly moves stay as they
        are."""
        partner, lone = self._partner, self._partner == self._own
        lead = np.where(lone | self.taut[partner], stretch, stretch - stretch[partner])
        kept = counted | (~counted[partner] & (self._own < partner))
        asked: Flags = self.taut | (~self.taut[partner] & np.where(lead**2 > _NEGLIGIBLE, lead > 0, kept))
        return asked

    def completed(self, counted: Flags, wanted: int) -> Flags:
        """With the ties that the first mode leaves still chosen by the higher modes."""
        still = ~self.taut
        for stretch in self._stretches(self.spectrum(counted, _TRACE, wanted)):
            asked = min(
                (self._asked(counted, way * stretch * still) for way in (1, -1)),
                key=lambda each: np.count_nonzero(each != counted),
            )
            counted, still = np.where(still, asked, counted), still & (stretch**2 <= _NEGLIGIBLE)
            still &= still[self._partner]
        return counted


def _partners(structure: Structure) -> Ints:
    """For each tie, the tie that crosses it; its own index if none does."""
    mesh, (ties, ways) = structure.mesh, structure.ties
    lines = mesh.lines[mesh.elements["line"][ties - structure.axial.start]]
    start, end, own = (
        mesh.coordinates[lines["first"]],
        mesh.coordinates[lines["second"]],
        np.arange(len(ties)),
    )
    if len(own) < 2:
        return own
    nearest, along = _nearest((start + end) / 2), end - start
    one_side, other_side = (
        along[:, 0] * (tip[nearest] - start)[:, 1] - along[:, 1] * (tip[nearest] - start)[:, 0]
        for tip in (start, end)
    )
    straddled = (one_side * other_side < 0) & (ways == ways[nearest])
    return np.where(straddled & straddled[nearest] & (nearest[nearest] == own), nearest, own)


def _nearest(points: Floats) -> Ints:
    """For each point, the nearest other one."""
    own = np.arange(len(points))
    # Importing SciPy takes longer than comparing a few hundred points.
    if len(points) <= 300:
        distances = ((points[:, None] - points) ** 2).sum(2)
        distances[own, own] = np.inf
        nearest: Ints = distances.argmin(1)
        return nearest
    from scipy.spatial import KDTree

    two = KDTree(points).query(points, 2)[1]
    return np.where(two[:, 0] == own, two[:, 1], two[:, 0])
