"""A column curve from compression tests at several lengths (Crosbie 1998, §4.5)."""

import math
import warnings
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import Polynomial

from fem.arrays import Floats
from fem.errors import InputError, InputWarning, located
from fem.limits import require_count
from fem.model import not_negative, positive
from racks.testing.characteristic import close_groups, fractile_factor
from racks.testing.column_curve import ColumnCurve
from racks.testing.strength import STOCKY, Nominal, Specimen

TAIL = (1.5, 1.6, 1.7)
HIGHEST_DEGREE = 6
LEAST_LENGTHS, LEAST_COLUMN_TESTS = 3, 6
HARMLESS_RISE = 0.005


@dataclass(frozen=True)
class ColumnTests:
    """The characteristic curve, and each corrected test as (λ̄, χ), all on the effective area.

    `deviation` is that of the tests about the mean curve, as a share of it.
    """

    curve: ColumnCurve
    effective_area: float
    points: tuple[tuple[float, float], ...]
    deviation: float
    factor: float


def reduce_columns(
    specimens: Sequence[Specimen],
    nominal: Nominal,
    *,
    area: float,
    radius: float,
    imperfection: float = 0.34,
    degree: int | None = None,
) -> ColumnTests:
    """Fit stub and frame tests together. The curve is valid from the shortest test to the longest.

    area, radius: of the gross section; the radius of gyration is about the down-aisle bending axis.
    imperfection: α of the standard curve, which steadies the fit beyond the longest test.
    degree: by default the highest, up to 6, whose curve does not rise with length.
    """
    slenderness, reduction = _gross_points(specimens, nominal, area, radius)
    mean_curve = _fit(slenderness, reduction, not_negative("imperfection", imperfection), degree)
    deviation = float(np.std(reduction / mean_curve(slenderness), ddof=1))
    factor = fractile_factor(len(specimens))
    if factor * deviation >= 1:
        raise InputError("the results scatter too widely for a characteristic curve; check them")
    stub = slenderness.min()
    share = float(mean_curve(stub)) * (1 - factor * deviation)
    if stub > STOCKY:
        _warn(f"the shortest test (slenderness {stub:.2f}) is no stub column, so the effective area is low")
    if share > 1:
        _warn("the effective area exceeds the gross area; check the area and the yield stress")
    # Eqs. 4.20 to 4.22 divide χ by its value at the stub, and multiply λ̄ by the root of that.
    stretch = math.sqrt(share)
    coefficients = mean_curve.coef / mean_curve(stub) / stretch ** np.arange(len(mean_curve.coef))
    curve = ColumnCurve(coefficients.tolist(), (stub * stretch, slenderness.max() * stretch))
    points = zip((slenderness * stretch).tolist(), (reduction / share).tolist(), strict=True)
    if any(curve.reduction(x) * x**2 > 1 for x in np.linspace(*curve.valid)):
        _warn("the curve passes above the Euler load; check the lengths, the radius and the end conditions")
    return ColumnTests(curve, area * share, tuple(points), deviation, factor)


def _gross_points(
    specimens: Sequence[Specimen], nominal: Nominal, area: float, radius: float
) -> tuple[Floats, Floats]:
    """λ̄ and χ of each test (eqs. 4.10, 4.11)."""
    if not (nominal.E and nominal.yield_stress):
        raise InputError("a column curve needs E and the nominal yield stress")
    squash = positive("area", area) * nominal.yield_stress
    unit_length = positive("radius", radius) * math.pi * math.sqrt(nominal.E / nominal.yield_stress)
    points = np.empty((len(specimens), 2))
    for index, specimen in enumerate(specimens):
        with located(f"test {index + 1}"):
            slenderness = positive("length", specimen.length) / unit_length
            if not 0.01 <= slenderness <= 10:
                raise InputError(
                    f"its slenderness is {slenderness:.3g}; check the units of length and radius"
                )
            points[index] = slenderness, nominal.corrected(specimen, slenderness=slenderness) / squash
    if len(points) and not 0.1 <= points[:, 1].max() <= 2:
        raise InputError(
            f"the best test carried {points[:, 1].max():.3g} of the squash load; check the units"
        )
    return points[:, 0], points[:, 1]


def _fit(slenderness: Floats, reduction: Floats, imperfection: float, degree: int | None) -> Polynomial:
    lengths = len(close_groups(slenderness))
    if lengths < LEAST_LENGTHS or len(slenderness) < LEAST_COLUMN_TESTS:
        raise InputError(
            f"a column curve needs at least {LEAST_COLUMN_TESTS} tests, at {LEAST_LENGTHS} lengths"
        )
    tail = np.array([point for point in TAIL if point > 1.05 * slenderness.max()])
    phi = 0.5 * (1 + imperfection * (tail - 0.2) + tail**2)
    x, y = np.append(slenderness, tail), np.append(reduction, 1 / (phi + np.sqrt(phi**2 - tail**2)))
    # Two tests to a coefficient, or the curve would follow the scatter that it is meant to measure.
    highest = min(HIGHEST_DEGREE, lengths + len(tail) - 1, len(slenderness) // 2 - 1)
    if degree is not None:
        require_count("the degree, for these tests,", degree, highest)
    for trial in [degree] if degree else range(highest, 0, -1):
        curve: Polynomial = Polynomial.fit(x, y, trial).convert()
        values = curve(np.linspace(slenderness.min(), slenderness.max(), 400))
        if values.min() > 0 and (values <= np.minimum.accumulate(values) * (1 + HARMLESS_RISE)).all():
            return curve
    fix = "choose another degree" if degree else "check the tests"
    raise InputError(f"the fitted curve rises with length, or falls to zero; {fix}")


def _warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=3)
