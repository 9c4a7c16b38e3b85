"""Names and columns: a model is stored as arrays, whether built row by row or in bulk."""

import math
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fem.arrays import Index, Ints, read_only
from fem.errors import InputError, unknown

Key = str | Sequence[str] | NDArray[Any]
"""One name, several names, or an array of the indices that the `add_` methods return."""


_BULK = 100


def folded(name: str) -> str:
    """A name without the differences of case, accent encoding and padding that people do not see."""
    return unicodedata.normalize("NFC", name).strip().casefold()


def match_name(what: str, name: str, known: Iterable[str]) -> str:
    """The one known name that `name` means."""
    choices = list(known)
    if name in choices:
        return name
    matches = [choice for choice in choices if folded(choice) == folded(str(name))]
    if len(matches) != 1:
        raise InputError(unknown(what, name, choices))
    return matches[0]


class Names:
    """The names of one kind of thing, in the order they were added.

    Names added as an array stay one until somebody looks at them, since a large analysis never does.
    """

    def __init__(self, what: str, names: Sequence[str] = ()) -> None:
        self.what = what
        self._listed = list(names)
        self._positions = dict(zip(names, range(len(names)), strict=True))
        self._unread: list[NDArray[np.str_]] = []
        self._folded: dict[str, int] = {}

    def _read(self) -> None:
        while self._unread:
            self._enter(self._unread[0].tolist())
            del self._unread[0]

    @property
    def _names(self) -> list[str]:
        self._read()
        return self._listed

    @property
    def _index(self) -> dict[str, int]:
        self._read()
        return self._positions

    def __len__(self) -> int:
        return len(self._listed) + sum(map(len, self._unread)) if self._unread else len(self._listed)

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __contains__(self, name: object) -> bool:
        return name in self._index

    def __getitem__(self, index: Index) -> str:
        return self._names[index]

    def copy(self) -> "Names":
        twin = object.__new__(Names)
        twin.what, twin._folded, twin._unread = self.what, {}, self._unread.copy()
        twin._listed, twin._positions = self._listed.copy(), self._positions.copy()
        return twin

    def add(self, names: Key) -> Ints:
        """Add one name or many, and return their indices in the shape given."""
        first, shape = len(self), () if isinstance(names, str) else np.shape(names)
        if isinstance(names, np.ndarray) and names.dtype.kind == "U" and names.size >= _BULK:
            self._unread.append(names.flatten())
        else:
            new = [names] if isinstance(names, str) else np.ravel(names).tolist()
            if new and not (isinstance(new[0], str) and isinstance(new[-1], str)):
                raise InputError(f"a {self.what}'s name must be text, not {names!r:.60}")
            if self._unread and isinstance(names, np.ndarray):
                self._unread.append(np.array(new, str))
            else:
                self._read()
                self._enter(new)
        self._folded = {}
        return np.arange(first, len(self)).reshape(shape)

    def _enter(self, new: list[str]) -> None:
        first = len(self._listed)
        index = dict(zip(new, range(first, first + len(new)), strict=True))
        if "" in index:
            raise InputError(f"a {self.what}'s name must not be empty")
        if len(index) < len(new) or not self._positions.keys().isdisjoint(index):
            twice = next(n for i, n in enumerate(new, first) if n in self._positions or index[n] != i)
            raise InputError(f"there are two {self.what}s named {twice!r}; rename one")
        self._listed += new
        self._positions.update(index)

    def index(self, name: str) -> int:
        if name in self._index:
            return self._positions[name]
        if not self._folded:
            for position, known in enumerate(self._names):
                self._folded[folded(known)] = -1 if folded(known) in self._folded else position
        position = self._folded.get(folded(str(name)), -1)
        if position < 0:
            raise InputError(unknown(self.what, name, self._names))
        return position

    def find(self, key: Key) -> Any:
        """The index of a name, or an array of indices for several."""
        if isinstance(key, str):
            return self.index(key)
        keys = np.asarray(key)
        if keys.dtype.kind in "iu" and isinstance(key, np.ndarray | np.integer):
            # A negative index wraps round to a huge one.
            if keys.size and np.maximum.reduce(keys.astype(np.uintp), None) >= len(self):
                raise InputError(f"a {self.what} index is outside 0 to {len(self) - 1}")
            return keys
        return np.array(list(map(self.index, keys.ravel().tolist())), np.intp).reshape(keys.shape)


class Table:
    """Rows of numbers, appended singly or as broadcast arrays, and read as read-only columns."""

    def __init__(self, dtype: np.dtype[Any]) -> None:
        self._dtype, self._count = dtype, 0
        self._blocks: tuple[NDArray[Any], ...] = ()
        self._rows: list[tuple[Any, ...]] = []
        self._columns: dict[str, NDArray[Any]] = {}

    @property
    def keys(self) -> tuple[str, ...]:
        return self._dtype.names or ()

    def append(self, *values: Any, shape: tuple[int, ...] | None = None) -> None:
        """Add values in the order of the columns. `shape` is theirs once broadcast, if already known."""
        if shape is None:
            shape = broadcast_shape(*values) if np.ndarray in map(type, values) else ()
        if shape:
            self._close_rows()
            block = np.empty(shape, self._dtype)
            for key, value in zip(self.keys, values, strict=True):
                block[key] = value
            self._blocks += (block.ravel(),)
        else:
            self._rows.append(values)
        self._count, self._columns = self._count + math.prod(shape), {}

    def copy(self) -> "Table":
        twin = object.__new__(Table)
        twin.__dict__ = self.__dict__ | {"_rows": self._rows.copy()}
        return twin

    def _close_rows(self) -> None:
        if self._rows:
            self._blocks += (np.array(self._rows, self._dtype),)
            self._rows = []

    @property
    def records(self) -> NDArray[Any]:
        """All rows, for kernels. Copies of the table share this array, so nothing may write to it."""
        if self._rows or len(self._blocks) != 1:
            self._close_rows()
            # Joining the bytes is many times quicker than concatenating records.
            joined = bytearray().join([block.view(np.uint8).data for block in self._blocks])
            self._blocks = (np.frombuffer(joined, self._dtype) if joined else np.empty(0, self._dtype),)
        return self._blocks[0]

    def __getitem__(self, column: str) -> NDArray[Any]:
        if column not in self._columns:
            self._columns[column] = read_only(self.records[column])
        return self._columns[column]

    def __len__(self) -> int:
        return self._count

    def rows(self) -> Iterator[tuple[Any, ...]]:
        return iter(self.records.tolist())


def broadcast_shape(*values: Any) -> tuple[int, ...]:
    try:
        return np.broadcast(*values).shape
    except ValueError:
        shapes = ", ".join(str(np.shape(value)) for value in values if np.ndim(value))
        raise InputError(f"arrays given together must have matching shapes, not {shapes}") from None
