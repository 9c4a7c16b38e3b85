"""What a state asks of the mesh and of the theory: its axial forces, its rotations, and where to cut."""

from math import inf, pi

from fem.kernels.compiling import inline, kernel
from fem.kernels.records import EPSILON, EXACT, AxialForces, Element, Elements, Frame, Ints, Loading, Trial
from fem.kernels.state import force_scale

# Short of its pin-ended Euler load, an exact element is well away from every pole of its functions.
_SAFE_LOAD = (0.9 * pi) ** 2
# The change of NL²/EI along one element that keeps its moments within 1e-4.
_STEADY_LOAD = 1e-3


@inline
def safe_compression(element: Element) -> float:
    """The compression at which an exact element reaches _SAFE_LOAD; infinite for a bar with no I."""
    compression: float = (
        1 / (element.slenderness * (1 / _SAFE_LOAD + element.shear)) if element.bends else inf
    )
    return compression


@inline
def _pieces(element: Element, mean: float, rise: float) -> int:
    """Exact elements are cut only when N varies along them, or when they are near their own buckling load,
    which is shown by a minus sign."""
    varying = abs(rise) * element.slenderness * (1 / _STEADY_LOAD)
    pieces = 1 + int(min(varying, 1e9) ** (1 / 3)) if varying > 1 else 1
    return -max(pieces, 2) if mean < 0 and -mean > safe_compression(element) else pieces


@kernel
def pieces_for_exact(
    elements: Elements, held: AxialForces, scaled: AxialForces, value: float, pieces: Ints
) -> bool:
    """Set the `_pieces` for the axial forces held + value × scaled; return whether any element is to be
    cut."""
    cut = False
    for e in range(len(elements)):
        mean, rise = held[e].average + value * scaled[e].average, held[e].rise + value * scaled[e].rise
        pieces[e] = _pieces(elements[e], mean, rise)
        cut = cut or pieces[e] != 1
    return cut


@kernel
def survey(frame: Frame, loading: Loading, trial: Trial) -> tuple[float, float, bool]:
    """The largest rotation of a chord; that of any chord, rigid arm, or element end from its chord; and
    whether an exact element is to be cut."""
    m, chord, other, cut = len(frame.elements), 0.0, 0.0, False
    for e in range(m):
        element, state = frame.elements[e], trial.elements[e]
        chord = max(chord, abs(state.chord))
        other = max(other, max(abs(state.rotation0), abs(state.rotation1)))
        if element.arm0_x or element.arm0_y:
            other = max(other, abs(trial.x[3 * element.first + 2]))
        if element.arm1_x or element.arm1_y:
            other = max(other, abs(trial.x[3 * element.second + 2]))
        cut = cut or _pieces(element, trial.force[2 * m + e], loading.elements[e].rise) != 1
    return chord, max(chord, other), cut and frame.formulation == EXACT


@kernel
def axial_forces(frame: Frame, loading: Loading, trial: Trial, rounded: bool, forces: AxialForces) -> None:
    """Those of a trial. Rounding in a member that carries nothing must not pass for compression, so if
    `rounded`, what is negligible is dropped."""
    m, moved, scale = len(frame.elements), 0.0, force_scale(frame, loading, trial)
    for node in range(len(frame.pattern.order)):
        moved = max(moved, max(abs(trial.x[3 * node]), abs(trial.x[3 * node + 1])))
    for e in range(m):
        on, force, mean = loading.elements[e], forces[e], trial.force[2 * m + e]
        rounding = rounded * (1e-10 * scale + 64 * EPSILON * moved * frame.stiffness[2 * m + e])
        force.average, force.rise = mean * (abs(mean) > rounding), on.rise * (abs(on.rise) > rounding)
        if 0 < 0.5 * abs(force.rise) - force.average <= rounding:
            force.average = 0.5 * abs(force.rise)
        arm0, arm1 = mean + on.arm_excess0, mean + on.arm_excess1
        force.arm0, force.arm1 = arm0 * (abs(arm0) > rounding), arm1 * (abs(arm1) > rounding)
        force.turning0 = force.turning1 = 0.0
        if frame.constraints.slots:
            state, least = trial.elements[e], 10 * rounding * frame.elements[e].length
            force.turning0 = state.turning0 if abs(state.turning0) > least else 0.0
            force.turning1 = state.turning1 if abs(state.turning1) > least else 0.0
