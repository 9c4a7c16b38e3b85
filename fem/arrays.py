"""Array types, and the index arithmetic that replaces loops over members."""

from collections.abc import Iterable
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]
Flags = NDArray[np.bool_]
Index = int | np.integer[Any]


def expand(counts: Ints) -> tuple[Ints, Ints]:
    """Give item i counts[i] rows; return each row's item and its place within that item."""
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) - (np.cumsum(counts) - counts)[owner]


def sum_by(index: Ints, values: NDArray[Any], size: int) -> Floats:
    """Sum values that share an index, into an array of the given size."""
    return np.bincount(index.ravel(), values.ravel(), size).astype(float, copy=False)


def largest(values: NDArray[Any]) -> float:
    """The greatest size among the values; zero if there are none."""
    return float(np.maximum.reduce(np.abs(values), None, initial=0.0))


def read_only(values: NDArray[Any]) -> NDArray[Any]:
    """The same array, locked against writing."""
    values.setflags(False)  # type: ignore[call-arg]  # the keyword doubles its cost
    return values


def empty_records(count: int, dtype: np.dtype[Any]) -> NDArray[Any]:
    """np.empty, without the time that it takes over each field of a record."""
    return np.frombuffer(np.empty(count * dtype.itemsize // 8), dtype) if count else np.empty(0, dtype)


def zero_records(count: int, dtype: np.dtype[Any]) -> NDArray[Any]:
    """The same for np.zeros."""
    return np.frombuffer(np.zeros(count * dtype.itemsize // 8), dtype) if count else np.empty(0, dtype)


def few_records(rows: Iterable[tuple[Any, ...]], dtype: np.dtype[Any]) -> NDArray[Any]:
    """np.array, for rows that recur from one analysis to the next, such as a model's sections and laws."""
    return np.frombuffer(bytearray(_packed(tuple(rows), dtype)), dtype)


@lru_cache(maxsize=16)
def _packed(rows: tuple[tuple[Any, ...], ...], dtype: np.dtype[Any]) -> bytes:
    return np.array(list(rows), dtype).tobytes()


def copy_records(records: NDArray[Any]) -> NDArray[Any]:
    """A copy made byte by byte, which is ten times quicker than NumPy's, made field by field."""
    return np.frombuffer(bytearray(records.tobytes()), records.dtype) if len(records) else records
