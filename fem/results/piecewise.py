"""Curves that are polynomials between breaks, found exactly from a few values in each piece."""

import numpy as np
from numpy.polynomial import polynomial

from fem.arrays import Floats


def sample_points(breaks: Floats, degree: int) -> Floats:
    """(pieces, degree + 1): Chebyshev's points. They are inside the pieces, so a curve may jump between."""
    points: Floats = breaks[:-1, None] + np.diff(breaks)[:, None] * _shares(degree)
    return points


def _shares(degree: int) -> Floats:
    return 0.5 - 0.5 * np.cos(np.pi * (np.arange(degree + 1) + 0.5) / (degree + 1))


def distinct(breaks: Floats) -> Floats:
    """Sorted, and without those that differ from the one before only by rounding."""
    ordered = np.sort(breaks, axis=None)
    kept: Floats = ordered[np.diff(ordered, prepend=-np.inf) > 1e-10 * np.ptp(ordered)]
    return kept


class Piecewise:
    """The curve with these values at the `sample_points`. It is zero beyond its breaks."""

    def __init__(self, breaks: Floats, values: Floats) -> None:
        self.breaks, degree = breaks, values.shape[1] - 1
        self._powers = np.linalg.solve(polynomial.polyvander(_shares(degree), degree), values.T)

    def __call__(self, places: Floats, side: int = 1) -> Floats:
        """At a break, the value just after it, or just before it if `side` is -1."""
        breaks = self.breaks
        piece = np.searchsorted(breaks, places + side * 1e-12 * (breaks[-1] - breaks[0])) - 1
        own = piece.clip(0, len(breaks) - 2)
        share = ((places - breaks[own]) / np.diff(breaks)[own]).clip(0, 1)
        return np.where(piece == own, polynomial.polyval(share, self._powers[:, own], tensor=False), 0.0)

    def candidates(self) -> tuple[Floats, Floats]:
        """Places and values that include every extreme: each piece's ends and turning points."""
        places, values = [], []
        for start, length, powers in zip(self.breaks, np.diff(self.breaks), self._powers.T, strict=False):
            slope = polynomial.polytrim(polynomial.polyder(powers), 1e-10 * np.abs(powers).max())
            roots = polynomial.polyroots(slope).real
            shares = np.array([0.0, *np.sort(roots[(roots > 0) & (roots < 1)]), 1.0])
            places.append(start + length * shares)
            values.append(polynomial.polyval(shares, powers))
        return np.concatenate(places), np.concatenate(values)
