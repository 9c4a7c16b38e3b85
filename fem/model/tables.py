"""Names and columns: a model is stored as arrays, whether built row by row or in bulk."""

import math
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fem.arrays import Index, Ints, read_only
from fem.errors import InputError, unknown
from fem.model.values import greatest

Key = str | Sequence[str] | NDArray[Any]
"""One name, several names, or an array of the indices that the `add_` methods return."""


_BULK = 100
_NUMBERS = frozenset((int, float))
_NUMPY = np.ndarray, np.integer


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

    Names added in bulk are not spelt out until somebody looks at them, since an analysis seldom does.
    """

    __slots__ = ("_count", "_folded", "_listed", "_positions", "_unread", "what")

    def __init__(self, what: str, names: Sequence[str] = ()) -> None:
        self.what, self._count = what, len(names)
        self._listed = list(names)
        self._positions = {name: position for position, name in enumerate(names)} if names else {}
        self._unread: tuple[Callable[[], Any], ...] = ()
        self._folded: dict[str, int] = {}

    def _read(self) -> None:
        while self._unread:
            self._enter(self._unread[0]().tolist())
            self._unread = self._unread[1:]

    @property
    def _names(self) -> list[str]:
        self._read()
        return self._listed

    def __len__(self) -> int:
        return self._count

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __contains__(self, name: object) -> bool:
        self._read()
        return name in self._positions

    def __getitem__(self, index: Index) -> str:
        return self._names[index]

    def copy(self) -> "Names":
        twin = object.__new__(Names)
        twin.what, twin._count = self.what, self._count
        twin._listed, twin._positions = self._listed.copy(), self._positions.copy()
        twin._unread, twin._folded = self._unread, {}
        return twin

    def add(self, names: Key) -> Ints:
        """Add one name or many, and return their indices in the shape given."""
        if isinstance(names, str):
            return np.array(self.add_one(names))
        least = _BULK - (self._count if self._unread else 0)
        if isinstance(names, np.ndarray) and names.dtype.kind == "U" and names.size >= least:
            return self.add_later(names.size, names.copy().ravel).reshape(names.shape)
        new = np.ravel(names).tolist()
        if new and not (isinstance(new[0], str) and isinstance(new[-1], str)):
            raise InputError(f"a {self.what}'s name must be text, not {names!r:.60}")
        self._read()
        self._enter(new)
        return self._counted(len(new)).reshape(np.shape(names))

    def add_one(self, name: str) -> int:
        """Add a name, and return its index."""
        if not isinstance(name, str):
            raise InputError(f"expected one name, as text, not {name!r:.60}")
        if not name or name in (self if self._unread else self._positions):
            self._enter([name])  # refuses it
        index = self._positions[name] = self._count
        self._listed.append(name)
        self._count, self._folded = index + 1, {}
        return index

    def add_later(self, count: int, spell: Callable[[], NDArray[np.str_]]) -> Ints:
        """Add the `count` names that `spell` will give if they are looked at. It must pickle."""
        self._unread += (spell,)
        return self._counted(count)

    def _counted(self, count: int) -> Ints:
        self._count, self._folded = self._count + count, {}
        return np.arange(self._count - count, self._count)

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
        if name in self._positions or name in self:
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
        if keys.dtype.kind in "iu" and isinstance(key, _NUMPY):
            # A negative index wraps round to a huge one.
            if greatest(keys.astype(np.uintp)) >= self._count and keys.size:
                raise InputError(f"a {self.what} index is outside 0 to {len(self) - 1}")
            return keys
        return np.array(list(map(self.index, keys.ravel().tolist())), np.intp).reshape(keys.shape)


class Table:
    """Rows of numbers, appended singly or as broadcast arrays, and read as read-only columns."""

    __slots__ = ("_blocks", "_columns", "_count", "_dtype", "_rows")

    def __init__(self, dtype: np.dtype[Any]) -> None:
        self._dtype, self._count = dtype, 0
        self._blocks: tuple[NDArray[Any], ...] = ()
        self._rows: list[tuple[Any, ...]] = []
        self._columns: dict[str, NDArray[Any]] = {}

    @property
    def keys(self) -> tuple[str, ...]:
        return self._dtype.names or ()

    def append(self, *values: Any, shape: tuple[int, ...] | None = None) -> None:
        """Add values in the order of the columns, with zero for any left over. `shape` is theirs once
        broadcast, if already known."""
        if shape is None:
            shape = broadcast_shape(*values) if np.ndarray in map(type, values) else ()
        if shape:
            self._close_rows()
            block = np.zeros(shape, self._dtype)
            for key, value in zip(self._dtype.names or (), values, strict=False):
                if type(value) not in _NUMBERS or value:
                    block[key] = value
            self._blocks += (block.ravel(),)
        else:
            self._rows.append(values + (0,) * (len(self.keys) - len(values)))
        self._count, self._columns = self._count + math.prod(shape), {}

    def copy(self) -> "Table":
        twin = object.__new__(Table)
        twin._dtype, twin._count, twin._blocks = self._dtype, self._count, self._blocks
        twin._rows, twin._columns = self._rows.copy(), self._columns
        return twin

    def _close_rows(self) -> None:
        if self._rows:
            self._blocks += (np.array(self._rows, self._dtype),)
            self._rows = []

    @property
    def records(self) -> NDArray[Any]:
        """All rows, for kernels. Copies of the table share this array, so nothing may write to it."""
        if not self._count:
            return _no_rows(self._dtype)
        if self._rows or len(self._blocks) != 1:
            self._close_rows()
            # Joining the bytes is many times quicker than concatenating records.
            joined = bytearray().join(map(_bytes_of, self._blocks))
            self._blocks = (np.frombuffer(joined, self._dtype),)
        return self._blocks[0]

    def __getitem__(self, column: str) -> NDArray[Any]:
        if column not in self._columns:
            self._columns[column] = read_only(self.records[column])
        return self._columns[column]

    def __len__(self) -> int:
        return self._count

    def rows(self) -> Iterator[tuple[Any, ...]]:
        return iter(self.records.tolist())


def _bytes_of(block: NDArray[Any]) -> bytes | memoryview:
    """A small block is copied sooner than it is viewed."""
    return block.tobytes() if len(block) < _BULK else block.view(np.uint8).data


@cache
def _no_rows(dtype: np.dtype[Any]) -> NDArray[Any]:
    return np.empty(0, dtype)


def broadcast_shape(*values: Any) -> tuple[int, ...]:
    try:
        return np.broadcast(*values).shape
    except ValueError:
        shapes = ", ".join(str(np.shape(value)) for value in values if np.ndim(value))
        raise InputError(f"arrays given together must have matching shapes, not {shapes}") from None
