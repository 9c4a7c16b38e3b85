"""Critical load factors: the first-order axial forces, scaled, with the joints' looseness closed."""

from collections.abc import Callable

import numpy as np

from fem.analyses.contact import fitted
from fem.analyses.ties import Loaded, roots_with_ties
from fem.arrays import Floats
from fem.discrete.state import State
from fem.errors import InstabilityError, SolutionError
from fem.model.loads import Factors
from fem.solvers.mechanism import InitialStiffness
from fem.solvers.newton import NoEquilibrium, equilibrate
from fem.solvers.pencil import BucklingPencil, combined
from fem.solvers.roots import Spectrum, lowest_modes

_CHORD = 1e-2

Solver = Callable[[InitialStiffness, Factors], tuple[State, Floats]]
"""The state under a load, and the stiffness of each spring in it."""


def critical_roots(
    initial: InitialStiffness,
    scaled: Factors,
    name: str,
    wanted: int,
    hold: Factors | None = None,
    solver: Solver | None = None,
) -> Spectrum:
    """The lowest multiples of a load's axial forces at which the frame buckles, on top of those of `hold`.

    name: what a message calls the load. solver: by default first order, with the joints closed.
    """
    if not (initial.structure.nonlinear or solver) and hold is None:
        return lowest_modes(
            initial,
            lambda on: BucklingPencil(on, closed_first_order(on, scaled, name).axial_forces()),
            wanted,
        )[0]

    def first_order(on: InitialStiffness, factors: Factors) -> tuple[State, Floats]:
        state = closed_first_order(on, factors, name)
        return state, bearing_stiffness(state)

    solve = solver or first_order
    switches = hold is not None and not solver and initial.structure.one_sided.any()

    def spectrum_about(factor: float) -> Spectrum:
        """With the ties and contacts as they are under the held load and that much of the other."""
        total = scaled if hold is None else hold + factor * scaled

        def loaded(on: InitialStiffness) -> Loaded:
            state, springs = solve(on, total)
            axial = state.axial_forces()
            if hold is None:
                return Loaded(springs, lambda stiffness: BucklingPencil(stiffness, axial))
            if factor != 1 and on.structure.follows_axial:
                two_sided = on.structure.joint_springs[~on.structure.one_sided]
                springs[two_sided] = solve(on, hold + scaled)[1][two_sided]
            # Between changes of ties and contacts the forces are linear in the factor.
            below = (1 - _CHORD) * factor if switches else 0.0
            added = combined(
                axial, -1.0, solve(on, hold + below * scaled if below else hold)[0].axial_forces()
            )
            slope = added.view(float)
            slope[np.abs(slope) <= 1e-11 * state.force_scale] = 0.0
            slope /= factor - below
            return Loaded(
                springs, lambda stiffness: BucklingPencil(stiffness, added, combined(axial, -factor, added))
            )

        return roots_with_ties(fitted(initial, lambda on: solve(on, total)[0]), loaded, wanted)

    spectrum = spectrum_about(1.0)
    return _consistent(spectrum, spectrum_about) if switches else spectrum


def _consistent(spectrum: Spectrum, spectrum_about: Callable[[float], Spectrum]) -> Spectrum:
    """Under a held load, ties slacken and contacts open as the factor grows, so they are taken as they are at
    the critical factor itself. Where one such change is what brings the frame down, that is the first
    root."""
    factor, low, high, fallen = 1.0, 0.0, np.inf, spectrum
    for _ in range(60):
        if spectrum.lowest == np.inf or abs(spectrum.lowest - factor) <= 1e-6 * factor:
            return spectrum
        if spectrum.lowest > factor:
            low = factor
        else:
            high, fallen = factor, spectrum
        if high - low <= 1e-6 * low:
            break
        factor = spectrum.lowest if low < spectrum.lowest < high else (low + high) / 2
        try:
            spectrum = spectrum_about(factor)
        except SolutionError:
            spectrum = spectrum._replace(roots=[spectrum.roots[0]._replace(value=0.0)])
    return fallen._replace(roots=[root._replace(value=max(root.value, low)) for root in fallen.roots])


def closed_first_order(initial: InitialStiffness, factors: Factors, name: str) -> State:
    try:
        return equilibrate(initial, initial.structure.loading(factors), "first", closed=True).state
    except NoEquilibrium:
        message = f"{name} cannot be carried at all: it opens a gap or slackens a tie that holds the frame"
        raise InstabilityError(message) from None


def bearing_stiffness(state: State) -> Floats:
    """Each spring's tangent, with nothing for a one-sided spring that merely touches."""
    structure, joints = state.structure, state.trial.joints
    if not structure.nonlinear:
        return structure.frame.stiffness
    touching = structure.one_sided & (np.abs(joints["force"]) <= 1e-9 * state.force_scale)
    return state.stiffness.with_joints(joints["tangent"] * ~touching).springs
