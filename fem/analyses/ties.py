"""Which slack ties count in a mode.

Under gravity both ties of a cross are slack, yet a sway stretches one of them at once. So a taut tie counts
in full, and a slack one counts if the mode stretches it. A set of ties is consistent if its first mode, taken
one way or the other, stretches those that count and no others. The consistent set with the lowest root
governs.
"""

from collections.abc import Callable
from itertools import count
from typing import NamedTuple

import numpy as np

from fem.arrays import Flags, Floats, Ints
from fem.discrete.state import State
from fem.discrete.structure import Structure
from fem.errors import InstabilityError
from fem.solvers.mechanism import InitialStiffness
from fem.solvers.pencil import BucklingPencil
from fem.solvers.roots import Spectrum, lowest_modes

# The share of its stiffness that a slack tie keeps while the modes are asked which ties they stretch.
_TRACE = 1e-6
# Ties that hold less than this share of a mode's energy cannot change its root.
_NEGLIGIBLE = 1e-8
# The mirror image of a set is tried if that set's root is this close to the best.
_CLOSE = 0.02
# How many sets may be tried, and how many elements they may come to in all.
_FEWEST_SETS, _MOST_SETS, _MOST_ELEMENTS = 24, 400, 50_000
_UNFINISHED = (
    "The slack ties that have no crossing partner can be taut in too many ways to try them all, "
    "so a lower root may exist; the path to collapse shows what the frame carries."
)


class Loaded(NamedTuple):
    """One mesh under its load: each spring's stiffness, with slack ties at zero, and what makes its
    pencil."""

    springs: Floats
    pencil: Callable[[InitialStiffness], BucklingPencil]


def roots_with_ties(
    initial: InitialStiffness,
    load: Callable[[InitialStiffness], Loaded],
    wanted: int,
    chosen: Flags | None = None,
) -> Spectrum:
    if not initial.structure.nonlinear:
        return lowest_modes(initial, lambda on: load(on).pencil(on), wanted)[0]
    search = _TieSearch(initial, load)
    if chosen is not None or search.taut.all():
        return search.spectrum(search.taut if chosen is None else chosen, 0.0, wanted)
    counted, finished = search.lowest_consistent_set()
    spectrum = search.spectrum(search.completed(counted, wanted) if wanted > 1 else counted, 0.0, wanted)
    return spectrum if finished else spectrum._replace(notes=(_UNFINISHED,))


class _TieSearch:
    def __init__(self, initial: InitialStiffness, load: Callable[[InitialStiffness], Loaded]) -> None:
        self._initial, self._load, self._loaded = initial, load, {initial.structure.mesh: load(initial)}
        ties = initial.structure.ties[0]
        self._stiffness = initial.structure.frame.stiffness[ties]
        self.taut = self._loaded[initial.structure.mesh].springs[ties] > 0
        self._own = np.arange(len(ties))
        self._partner = self._own if self.taut.all() else _partners(initial.structure)

    def spectrum(self, counted: Flags, trace: float, wanted: int) -> Spectrum:
        def pencil_on(on: InitialStiffness) -> BucklingPencil:
            structure, mesh = on.structure, on.structure.mesh
            if mesh not in self._loaded:
                self._loaded[mesh] = self._load(on)
            springs, ties = self._loaded[mesh].springs.copy(), structure.ties[0]
            springs[ties] = structure.frame.stiffness[ties] * np.where(counted, 1.0, trace)
            same = np.array_equal(springs, on.springs)
            return self._loaded[mesh].pencil(
                on if same else InitialStiffness(structure, springs, tension=on.tension)
            )

        # The next set starts from the mesh that this one needed.
        found, self._initial = lowest_modes(self._initial, pencil_on, wanted)
        return found

    def lowest_consistent_set(self) -> tuple[Flags, bool]:
        """The set, and whether the search for it was finished.

        Adding a tie never lowers the root, and a mode that stretches no further tie bounds the answer from
        above.
        So sets are grown from the taut ties, lowest root first, until none can beat the best bound. The sets
        that each mode asks for are tried before the others, to find a good bound early.
        """
        lone, best, lowest = self._partner == self._own, None, np.inf
        queue, seen, number = [(False, 0.0, 0, self.taut)], {self.taut.tobytes()}, count(1)
        fallback = np.inf, self._asked(lone, np.zeros(len(lone)))
        for _ in range(
            max(_FEWEST_SETS, min(_MOST_SETS, _MOST_ELEMENTS // self._initial.structure.mesh.count))
        ):
            queue = [each for each in queue if each[1] < lowest * (1 + _CLOSE * (not each[0]))]
            if not queue:
                break
            counted = queue.pop(min(range(len(queue)), key=lambda at: queue[at][:3]))[3]
            try:
                spectrum = self.spectrum(counted, _TRACE, 1)
            except InstabilityError:
                # The load topples a frame whose crosses are slack, until one tie of each catches it.
                if np.array_equal(caught := self._asked(counted, np.zeros(len(lone))), counted):
                    raise
                queue.append((False, 0.0, next(number), caught))
                continue
            if not spectrum.roots:
                best = counted if best is None else best
                continue
            root, stretch = spectrum.lowest, self._stretches(spectrum)[0]
            asked = [self._asked(counted, way * stretch) for way in (1, -1)]
            wanting = [each & ~counted for each in asked]
            if root < lowest * (1 - 1e-9) and not all(each.any() for each in wanting):
                best, lowest = counted, root
            grown = []
            if all((each & lone).any() for each in wanting):
                asked += [each | (counted & lone) for each in asked]
                crossed = self._asked(counted, stretch * ~lone)
                grown = [
                    crossed | (self._own == tie) for tie in np.flatnonzero((wanting[0] | wanting[1]) & lone)
                ]
            elif root < fallback[0] and (counted | counted[self._partner] | lone).all():
                fallback = root, counted
            for later, sets in ((False, asked), (True, grown)):
                for each in sets:
                    if each.tobytes() not in seen:
                        seen.add(each.tobytes())
                        queue.append((later, root, next(number), each))
        finished = not any(later and root < lowest for later, root, *_ in queue)
        return fallback[1] if best is None else best, finished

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


def ties_in_sway(state: State, stretch: Floats) -> Flags:
    """The ties that are taut once the springs have stretched this much more; of a cross, at least one."""
    structure = state.structure
    (ties, ways), partner = structure.ties, _partners(structure)
    own, pull = np.arange(len(ties)), ways * state.trial.force[ties]
    force = pull + ways * structure.frame.stiffness[ties] * stretch[ties]
    tiny = 1e-9 * np.abs(force).max()
    leads = np.where(np.abs(force - force[partner]) > tiny, force > force[partner], own < partner)
    pretensioned = (force > tiny) & (np.minimum(pull, pull[partner]) > tiny)
    taut: Flags = np.where(partner == own, force > -tiny, leads | pretensioned)
    return taut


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
