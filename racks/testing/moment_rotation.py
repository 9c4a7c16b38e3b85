"""What one moment-rotation record shows: its peak, its looseness and its rising curve."""

import warnings
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import NamedTuple

import numpy as np
from numpy.polynomial import Polynomial

from fem.arrays import Floats
from fem.errors import InputError, InputWarning
from fem.model import finite, not_negative

GREATEST_ROTATION = 0.7
ROTATION_MARGIN = 1.15
# Shares of the peak moment: the top of the curve's foot, and the least reversal that is not noise.
FOOT, REVERSAL = 0.12, 0.03
# Slack below this share of the rotation at half the peak is left in the curve, as noise.
LEAST_SLACK = 0.02


@dataclass(frozen=True, eq=False)
class Record:
    """One test's readings in the order taken, in radians. `axial` is the compression on a base."""

    rotations: Sequence[float] | Floats
    moments: Sequence[float] | Floats
    _: KW_ONLY
    name: str = ""
    hand: str | None = None
    axial: float | None = None

    def __post_init__(self) -> None:
        rotations, moments = finite("rotations", self.rotations), finite("moments", self.moments)
        if np.ndim(rotations) != 1 or np.shape(rotations) != np.shape(moments) or len(moments) < 3:
            raise InputError("a test needs at least 3 readings, each a rotation and a moment")
        if min(np.ptp(rotations), np.ptp(moments)) < 1e-20:
            raise InputError("the rotation or the moment never changes")
        if (span := np.ptp(rotations)) > GREATEST_ROTATION:
            raise InputError(
                f"the rotation spans {span:g} rad; if it is in deg or mrad, say so in the heading"
            )
        if self.axial is not None:
            not_negative("the axial compression", self.axial)


class Rise(NamedTuple):
    """The loading curve from (0, 0), where the looseness has closed, to the peak."""

    rotations: Floats
    moments: Floats
    looseness: float
    peak: float


def rise(record: Record, degree: int | None = None) -> Rise:
    """The curve in the direction of the greater moment, through the readings or a polynomial fit to them."""
    all_rotations, all_moments = _upright(record)
    top = int(all_moments.argmax())
    peak, reversal = float(all_moments[top]), float(-all_moments[: top + 1].min())
    start = int(np.flatnonzero(all_moments[: top + 1] <= 0)[-1]) if reversal > REVERSAL * peak else 0
    if -all_moments.min() > peak / 2:
        message = f"{record.name or 'a test'} is loaded both ways; only its stronger direction is reduced"
        warnings.warn(message, InputWarning, stacklevel=2)
    rotations, moments = _envelope(all_rotations[start : top + 1], all_moments[start : top + 1], peak)
    rotations, moments, origin = _zeroed(rotations, moments)
    if reversal > REVERSAL * peak:
        behind = _closing(-all_rotations[: top + 1], -all_moments[: top + 1], min(reversal, FOOT * peak))
        looseness = (origin + behind) / 2
    else:
        looseness = origin - all_rotations[0]
    if degree is not None:
        rotations, moments = _smoothed(rotations, moments, degree)
    return Rise(rotations, moments, max(float(looseness), 0.0), peak)


def reversed_looseness(record: Record) -> float:
    """Half the free rotation between the two loading lines, each run back to zero moment (§5.5.1)."""
    rotations, moments = _upright(record)
    if -moments.min() < moments.max() / 4:
        raise InputError("a looseness test needs moments of similar size in both directions")
    ends = [_closing(sign * rotations, sign * moments, (sign * moments).max()) for sign in (1, -1)]
    return max(sum(ends) / 2, 0.0)


def rotation_at(rotations: Floats, moments: Floats, levels: Floats | float) -> Floats:
    """The rotation at which the moment first reaches each level above the first reading."""
    after = np.searchsorted(np.maximum.accumulate(moments), levels)
    share = (levels - moments[after - 1]) / (moments[after] - moments[after - 1])
    return rotations[after - 1] + share * (rotations[after] - rotations[after - 1])


def equal_area_stiffness(rotations: Floats, moments: Floats, moment: float) -> float:
    """The line from the first reading that, capped at `moment`, encloses the curve's area (App. C).

    It is at most 1.15 times the secant.
    """
    end = float(rotation_at(rotations, moments, moment))
    below = rotations < end
    shortfall = np.trapezoid(np.append(moment - moments[below], 0.0), np.append(rotations[below], end))
    height = moment - moments[0]
    return float(height / max(2 * shortfall / height, (end - rotations[0]) / ROTATION_MARGIN))


def _upright(record: Record) -> tuple[Floats, Floats]:
    """The readings, signed so that the greatest moment is positive and rises with rotation."""
    rotations, moments = np.asarray(record.rotations, float), np.asarray(record.moments, float)
    moments = moments if moments.max() >= -moments.min() else -moments
    top = int(moments.argmax())
    low = int(moments[:top].argmin()) if top else int(moments.argmin())
    return rotations if rotations[top] >= rotations[low] else -rotations, moments


def _envelope(rotations: Floats, moments: Floats, peak: float) -> tuple[Floats, Floats]:
    """Only readings that pass every earlier rotation, which drops unloading and reloading."""
    if moments[0] > peak / 4:
        raise InputError("the readings must start near zero moment, and be in the order taken")
    onward = np.append(True, rotations[1:] > np.maximum.accumulate(rotations)[:-1])
    if onward.sum() < 2 or moments[onward].max() < 0.9 * peak:
        raise InputError(
            "the rotation must be at its greatest so far at the peak moment; is this a single test?"
        )
    return rotations[onward], moments[onward]


def _zeroed(rotations: Floats, moments: Floats) -> tuple[Floats, Floats, float]:
    """The curve without its slack or preload, and the rotation that became its origin."""
    base, peak = max(moments[0], 0.0), moments.max()
    top = base + FOOT * peak
    origin, flexibility = _foot_line(rotations, moments, base + 0.4 * FOOT * peak, top)
    start = rotations[0] - base * flexibility
    if origin - start > LEAST_SLACK * (rotation_at(rotations, moments, peak / 2) - start):
        kept = (np.maximum.accumulate(moments) >= 0.4 * top) & (rotations > origin)
    else:
        origin, kept = start, rotations > start
    if not kept.any() or moments[kept].max() < 0.9 * peak:
        raise InputError("the readings are too irregular to show where the curve starts")
    return np.append(0.0, rotations[kept] - origin), np.append(0.0, moments[kept]), float(origin)


def _foot_line(rotations: Floats, moments: Floats, low: float, high: float) -> tuple[float, float]:
    """The zero-moment rotation and the flexibility of a line through the curve between two moments."""
    levels = np.linspace(low, high, 25)
    line = Polynomial.fit(levels, rotation_at(rotations, moments, levels), 1)
    return float(line(0.0)), float(line.deriv()(0.0))


def _closing(rotations: Floats, moments: Floats, top: float) -> float:
    """Where the gap closes in the positive direction, judged from the branch that leads to the peak."""
    peak, low = int(moments.argmax()), 0.4 * top
    if not (moments[:peak] < low).any():
        rotations, moments, peak = rotations[::-1], moments[::-1], len(moments) - 1 - peak
    start = int(np.flatnonzero(moments[:peak] < low)[-1])
    return _foot_line(rotations[start : peak + 1], moments[start : peak + 1], low, top)[0]


def _smoothed(rotations: Floats, moments: Floats, degree: int) -> tuple[Floats, Floats]:
    if len(rotations) <= degree:
        raise InputError(f"a polynomial of degree {degree} needs more than {len(rotations)} readings")
    powers = np.arange(1, degree + 1)
    coefficients = np.linalg.lstsq((rotations[:, None] / rotations[-1]) ** powers, moments)[0]
    shares = np.linspace(0, 1, 1001)
    return shares * rotations[-1], shares[:, None] ** powers @ coefficients
