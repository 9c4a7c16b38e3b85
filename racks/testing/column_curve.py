"""A tested column curve, and the range of slenderness in which it holds."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import Polynomial

from fem.arrays import Floats
from fem.errors import InputError
from fem.model import finite, not_negative


@dataclass(frozen=True)
class ColumnCurve:
    """The reduction factor χ = c0 + c1·λ̄ + c2·λ̄² + …, for λ̄ within `valid` = (least, greatest)."""

    coefficients: Sequence[float]
    valid: tuple[float, float]

    def __post_init__(self) -> None:
        coefficients, valid = finite("coefficients", self.coefficients), not_negative("valid", self.valid)
        if np.ndim(coefficients) != 1 or not len(coefficients):
            raise InputError("a column curve needs a list of coefficients, the constant first")
        if np.shape(valid) != (2,) or valid[0] >= valid[1]:
            raise InputError("a column curve needs its valid range as [least, greatest] slenderness")
        object.__setattr__(self, "coefficients", tuple(coefficients.tolist()))
        object.__setattr__(self, "valid", tuple(valid.tolist()))
        lowest = float(Polynomial(coefficients)(self.turning_points()).min())
        if not lowest > 0:
            raise InputError(f"the column curve falls to {lowest:.3g} in its range; put the constant first")

    def covers(self, slenderness: float) -> bool:
        """Whether the tests reach this slenderness."""
        return self.valid[0] <= slenderness <= self.valid[1]

    def reduction(self, slenderness: float) -> float:
        """χ, at most 1. A slenderness outside the valid range is refused."""
        if not self.covers(slenderness):
            least, greatest = self.valid
            raise InputError(
                f"the slenderness {slenderness:.4g} is outside the tested range, {least:g} to {greatest:g}"
            )
        return min(float(Polynomial(self.coefficients)(slenderness)), 1.0)

    def turning_points(self) -> Floats:
        """The ends of the range and every peak and trough between them, in order."""
        roots = Polynomial(self.coefficients).deriv().trim(1e-30).roots().real
        return np.unique(np.clip([*self.valid, *roots], *self.valid))
