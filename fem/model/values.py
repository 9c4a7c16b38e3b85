"""Checks on the numbers that go into a model."""

from typing import Any

import numpy as np

from fem.errors import InputError

# Products of a few such numbers still fit a float, so no kernel can overflow.
LARGEST = 1e30
SMALLEST = 1e-30
_NUMBERS = float, int


def greatest(values: Any) -> Any:
    """An array's greatest value: NaN if it holds one, and 0 if empty. On a small one `max` is far slower."""
    return values.item(values.argmax()) if values.size else 0


def finite(key: str, value: Any) -> Any:
    """The value as a float, or as an array of them."""
    if isinstance(value, _NUMBERS) and not isinstance(value, bool):
        if not abs(value) <= LARGEST:
            shown = value if isinstance(value, float) else "a longer one"
            raise InputError(f"{key} must be a finite number below {LARGEST:g} in size, not {shown}")
        return float(value)
    try:
        values = np.asarray(value)
    except ValueError:
        raise InputError(f"{key} must have rows of equal length") from None
    if values.dtype.kind not in "fiu":
        raise InputError(f"{key} must be a number, not {value!r:.60}")
    values = values.astype(float)
    if not greatest(np.abs(values)) <= LARGEST:
        raise InputError(f"{key} must hold only finite numbers below {LARGEST:g} in size")
    return values


def single(key: str, value: Any) -> float:
    """One finite number, where an array would have no meaning."""
    number = finite(key, value)
    if not isinstance(number, float) and np.ndim(number):
        raise InputError(f"{key} must be one number, not several")
    return float(number)


def positive(key: str, value: Any) -> Any:
    """The value as a number or an array, or an InputError that names `key` if any is not above zero."""
    number = finite(key, value)
    if _any(number < SMALLEST):
        bound = f"at least {SMALLEST:g}" if np.min(number) > 0 else "greater than zero"
        raise InputError(f"{key} must be {bound}, not {np.min(number):g}")
    return number


def not_negative(key: str, value: Any) -> Any:
    """The value as a number or an array, or an InputError that names `key` if any is below zero."""
    number = finite(key, value)
    if _any(number < 0):
        raise InputError(f"{key} must not be negative, and is {np.min(number):g}")
    return number


def _any(flags: Any) -> bool:
    """np.any, without its cost on a plain bool."""
    return flags if isinstance(flags, bool) else bool(np.count_nonzero(flags))
