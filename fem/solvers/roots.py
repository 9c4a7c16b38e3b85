"""The lowest roots of a symmetric matrix K(λ) that is positive definite at λ = 0.

The number of negative pivots of K(λ) is the number of roots below λ (Wittrick and Williams 1971).
Every root returned is enclosed by such counts, so none can have been skipped.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fem.arrays import Floats, Ints
from fem.discrete.stiffness import Factorisation
from fem.errors import SolutionError
from fem.solvers.mechanism import InitialStiffness
from fem.solvers.pencil import BucklingPencil


class Root(NamedTuple):
    value: float
    vector: Floats


class Spectrum(NamedTuple):
    pencil: BucklingPencil
    roots: list[Root]
    notes: tuple[str, ...] = ()

    @property
    def lowest(self) -> float:
        return self.roots[0].value if self.roots else np.inf


def lowest_modes(
    initial: InitialStiffness, pencil_on: Callable[[InitialStiffness], BucklingPencil], wanted: int
) -> tuple[Spectrum, InitialStiffness]:
    """The lowest roots, on a mesh that is refined until it can hold them; and that mesh's initial
    stiffness."""
    while True:
        pencil = pencil_on(initial)
        finer = initial.refined(pencil.pieces_to_be_exact(0.0)) if pencil.holds else initial
        if finer is initial:
            roots, pieces = _search(pencil, initial, wanted)
            finer = initial.refined(pieces)
        if finer is initial:
            return Spectrum(pencil, roots), initial
        initial = finer


def _search(pencil: BucklingPencil, initial: InitialStiffness, wanted: int) -> tuple[list[Root], Ints | int]:
    """The roots, and how to cut the elements before they can be trusted."""
    if not (pencil.at_zero and pencil.ceiling > 0):
        return [], pencil.pieces_to_go_higher() if pencil.ceiling else 1
    if wanted == 1 and (root := _first_root(pencil)):
        roots = [root]
    elif wanted == 1 and pencil.factorise(pencil.ceiling):
        return [], pencil.pieces_to_go_higher()
    else:
        counter = RootCounter(pencil)
        if (
            counter.available < wanted
            and initial.refined(pieces := pencil.pieces_to_go_higher()) is not initial
        ):
            return [], pieces
        roots = counter.lowest(wanted)
    return roots, pencil.pieces_to_be_exact(roots[-1].value) if roots else 1


def _first_root(pencil: BucklingPencil) -> Root | None:
    """The quick way. None if it cannot prove its answer the lowest."""
    value, x, proved = pencil.first_estimate()
    if proved or value == np.inf:
        return Root(value, x) if proved else None
    # Shifting to just below the root pulls it away from its neighbours.
    for share in (0.99, 0.9, 0.5):
        if factors := pencil.factorise(shift := share * value, room=pencil.room):
            break
    else:
        return None
    for _ in range(6):
        x = pencil.improved(x, factors, shift, value)
        previous, value = value, pencil.root_along(x, value)
        if value == np.inf:
            return None
        # The mode errs by a fraction of the change in the root, and the root by the square of that.
        if abs(previous - value) <= 1e-3 * value:
            return Root(value, x) if pencil.factorise(value * (1 - pencil.margin), room=pencil.room) else None
    return None


class RootCounter:
    """Finds roots in order, by counts that bracket them and inverse iteration that aims the counts."""

    def __init__(self, pencil: BucklingPencil) -> None:
        self._pencil = pencil
        self._counts = {0.0: 0}
        self.available = self._count(pencil.ceiling).negative

    def lowest(self, wanted: int) -> list[Root]:
        roots: list[Root] = []
        wanted = min(wanted, self.available)
        while len(roots) < wanted:
            high, factors = self._enclose(len(roots))
            roots += self._cluster(factors, high, min(self._counts[high], wanted) - len(roots))
        return sorted(roots, key=lambda root: root.value)

    def _count(self, value: float) -> Factorisation:
        for nudge in (0.0, 1e-11, -1e-9, 1e-8):
            if factors := self._pencil.factorise(value * (1 + nudge), definite=False):
                self._counts[value] = factors.negative
                return factors
        raise SolutionError(f"the stiffness could not be factored near the factor {value:.6g}")

    def _bracket(self, found: int) -> tuple[float, float]:
        high = min(value for value, count in self._counts.items() if count > found)
        return max(value for value in self._counts if value < high), high

    def _enclose(self, found: int) -> tuple[float, Factorisation]:
        """Narrow the bracket of the next root to the margin; return its top, and factors beside it."""
        pencil, margin = self._pencil, self._pencil.margin
        factors, x, aims = None, None, 0
        trial = np.inf
        while True:
            low, high = self._bracket(found)
            if high - low <= 3 * margin * high:
                return high, factors or self._count(high * (1 + 1e-12))
            guess = np.inf
            if factors and aims < 5 and (self._counts[high] == found + 1 or high < 1.02 * low):
                x = self._inverse_iteration(
                    factors, trial, pencil.structure.random_forces(found)[None] if x is None else x, 3
                )
                guess = pencil.root_along(x[0], trial)
            sides = [side for side in (guess * (1 - margin), guess * (1 + margin)) if low < side < high]
            sides = [side for side in sides if min(side - low, high - side) > 0.2 * margin * high]
            if sides:
                trial, aims = sides[0], aims + 1
            else:
                trial, x, aims = np.sqrt(low * high) if low else high / 8, None, 0
            factors = self._count(trial)

    def _inverse_iteration(self, factors: Factorisation, near: float, block: Floats, steps: int) -> Floats:
        softening = self._pencil.softening(0.99 * near, near)
        for _ in range(steps):
            block = np.array([factors.solve(softening(x)) for x in block])
            block = np.linalg.qr(block.T)[0].T if len(block) > 1 else block / np.linalg.norm(block)
        return block

    def _cluster(self, factors: Factorisation, near: float, count: int) -> list[Root]:
        """Independent modes for roots that the counts cannot tell apart."""
        pencil = self._pencil
        start = np.array([factors.solve(pencil.structure.random_forces(seed)) for seed in range(count)])
        block = self._inverse_iteration(factors, near, start, 3)
        if count > 1:
            from scipy.linalg import eigh

            softening = pencil.softening(0.99 * near, near)
            forces = np.array([softening(x) for x in block])
            flexibility = forces @ np.array([factors.solve(force) for force in forces]).T
            block = eigh(flexibility, forces @ block.T)[1].T @ block
        values = np.clip([pencil.root_along(x, near) for x in block], near * (1 - 4 * pencil.margin), near)
        return list(map(Root, values.tolist(), np.ascontiguousarray(block)))
