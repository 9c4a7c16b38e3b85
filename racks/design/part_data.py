"""The design data of the part at each of many places."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Generic, TypeVar

import numpy as np

from fem.arrays import Flags, Floats, Ints
from fem.errors import listed
from fem.files import Entry
from fem.model import folded
from racks.design.ratios import NotChecked

DataT = TypeVar("DataT", bound=Entry)


class PartData(Generic[DataT]):
    """`parts` holds the number of the section or joint at each place, and `entries` the data by number."""

    def __init__(
        self, table: str, given: Mapping[str, DataT], kind: type[DataT], names: Sequence[str], parts: Ints
    ) -> None:
        by_name = {folded(name): entry for name, entry in given.items()}
        self.table, self.names, self.parts = table, names, parts
        self.entries = {
            part: by_name.get(folded(names[part])) or kind() for part in sorted(set(parts.tolist()))
        }

    def __getitem__(self, key: str) -> Floats:
        """(places,): NaN where the key is not given."""
        return self.each(lambda entry: getattr(entry, key))

    def each(self, value: Callable[[DataT], float | None]) -> Floats:
        values = np.empty(len(self.names))
        for part, entry in self.entries.items():
            values[part] = np.nan if (found := value(entry)) is None else found
        return values[self.parts]

    def lacking(
        self, check: str, *keys: str, essential: bool = False, where: Flags | None = None
    ) -> Iterator[NotChecked]:
        """The check, if a part lacks one of these keys. A key may offer a choice, as in "a or b"."""
        for part, entry in self.entries.items():
            absent = [key for key in keys if all(getattr(entry, one) is None for one in key.split(" or "))]
            if absent and (where is None or where[self.parts == part].any()):
                yield NotChecked(check, f"{self.place(part)} lacks {listed(absent, 8)}", essential)

    def place(self, part: int) -> str:
        return f"design.{self.table}.{self.names[part]}"
