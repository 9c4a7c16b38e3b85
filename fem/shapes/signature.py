"""The signature curve: buckling load against half-wavelength, with its local and distortional minima."""

import math
from dataclasses import dataclass, replace

import numpy as np

from fem.arrays import Floats
from fem.shapes.centreline import Strips
from fem.shapes.finite_strips import StripModel

POINTS_A_DECADE = 12
# As multiples of the section's size.
LONGEST, LONGEST_PLATE = 60.0, 10.0
# A mode is local while its fold lines move by less than this share of its greatest movement,
# and global once what is left beside a rigid movement of the section is less than the second.
LOCAL_FOLDS, GLOBAL_REST = 0.3, 0.1


@dataclass(frozen=True, eq=False)
class Buckle:
    """One point of a curve: the `load`, a force or a moment, and the greatest compressive `stress` under it.

    `mode` (nodes, 2) is the movement of the `strips`' nodes, at most 1. If it is not `clear`, the curve has
    no minimum of its kind, and it is only an estimate.
    """

    load: float
    stress: float
    half_wavelength: float
    clear: bool
    strips: Strips
    mode: Floats

    def scaled(self, factor: float) -> "Buckle":
        return replace(self, load=factor * self.load, stress=factor * self.stress)


@dataclass(frozen=True, eq=False)
class Signature:
    """The lowest buckling load at each half-wavelength. A mode that the curve does not show is None.

    With holes, `loads` is for the walls as thinned for local buckling, and `distortional_loads` for the walls
    as thinned for distortional buckling. Without holes they are the same.
    """

    half_wavelengths: Floats
    loads: Floats
    distortional_loads: Floats
    local: Buckle | None
    distortional: Buckle | None

    def scaled(self, factor: float) -> "Signature":
        """The same for a modulus `factor` times as great."""
        local, distortional = (each and each.scaled(factor) for each in (self.local, self.distortional))
        curves = factor * self.loads, factor * self.distortional_loads
        return Signature(self.half_wavelengths, *curves, local, distortional)


def half_wavelengths(strips: Strips) -> Floats:
    """From below the shortest local buckle to well into global buckling."""
    size, thickness = _size(strips), strips.thickness.min()
    shortest = max(min(size / 10, 15 * thickness), thickness)
    return np.geomspace(
        shortest, LONGEST * size, round(POINTS_A_DECADE * math.log10(LONGEST * size / shortest))
    )


def signature_of(
    strips: Strips, poisson: float, stress: Floats, lengths: Floats, *, distorts: bool
) -> Signature:
    """For a unit modulus, where a unit load gives the nodes that `stress`.

    Every minimum is local unless the section `distorts`: unless it is open, with a fold that can move.
    """
    model = StripModel(strips, poisson, stress)

    def point(length: float, clear: bool, folds_held: bool = False) -> Buckle:
        load, mode = model.buckle(length, folds_held=folds_held)
        moves = mode[:, :2] / np.hypot(*mode[:, :2].T).max()
        return Buckle(load, load * float(stress.max()), float(length), clear, strips, moves)

    curve = [point(length, False) for length in lengths]
    loads = np.array([each.load for each in curve])
    minima = []
    for at in np.flatnonzero((loads[1:-1] < loads[:-2]) & (loads[1:-1] <= loads[2:])):
        three = curve[at : at + 3]
        for _ in range(4):
            five = sorted([*three, point(_vertex(three), False)], key=lambda each: each.half_wavelength)
            lowest = min((1, 2), key=lambda each: five[each].load)
            three = five[lowest - 1 : lowest + 2]
        minima.append(replace(three[1], clear=True))

    def lowest_of(kind: str) -> Buckle | None:
        of_kind = [each for each in minima if (_kind(each) if distorts else "local") == kind]
        return min(of_kind, key=lambda each: each.load, default=None)

    local, distortional = lowest_of("local"), lowest_of("distortional")
    if local is None and strips.folds.any():
        # Read the curve where the walls would buckle between straight folds.
        short = lengths[lengths <= LONGEST_PLATE * _size(strips)][::2]
        held = min((point(length, False, True) for length in short), key=lambda each: each.load)
        local = point(held.half_wavelength, False) if held.half_wavelength < short[-1] else held
    if distortional is None and distorts:
        # The shoulder: where the curve bends upwards the most while its mode is distortional.
        curvature = np.diff(np.log(np.minimum(loads, 1e300)), 2)
        places = [at for at, each in enumerate(curve[1:-1]) if _kind(each) == "distortional"]
        distortional = curve[1 + max(places, key=curvature.__getitem__)] if places else None
    return Signature(lengths, loads, loads, local, distortional)


def _size(strips: Strips) -> float:
    return float(np.ptp(strips.nodes, axis=0).max())


def _vertex(three: list[Buckle]) -> float:
    """The half-wavelength at the foot of the parabola through three points, on logarithmic axes."""
    (a, b, c), (fa, fb, fc) = np.log([[each.half_wavelength, each.load] for each in three]).T
    left, right = (b - a) * (fb - fc), (b - c) * (fb - fa)
    step = ((b - c) * right - (b - a) * left) / (2 * (left - right)) if left < right else 0.0
    if not abs(step) > 0.01 * (c - a):
        step = 0.1 * (c - b if c - b > b - a else a - b)
    return math.exp(b + step)


def _kind(buckle: Buckle) -> str:
    """Whether a mode is "local", "distortional" or "global"."""
    nodes, moves = buckle.strips.nodes @ [1, 1j], buckle.mode @ [1, 1j]
    if np.abs(moves[buckle.strips.folds]).max(initial=0.0) < LOCAL_FOLDS:
        return "local"
    arms, rest = nodes - nodes.mean(), moves - moves.mean()
    rest -= 1j * arms * np.vdot(arms, rest).imag / np.vdot(arms, arms).real
    return "distortional" if np.abs(rest).max() > GLOBAL_REST else "global"
