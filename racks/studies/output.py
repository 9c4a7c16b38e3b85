"""What a sweep can report of each rack."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from typing import TYPE_CHECKING, Any

from fem.arrays import Floats
from racks.description.described import Described
from racks.description.rack import Rack

if TYPE_CHECKING:
    from racks.studies.batch.racks import RackBatch


@dataclass(frozen=True)
class Output:
    """A named result. `compute(rack)` returns one cell, or a tuple of them if `columns` are named.

    An exception makes the row a failed one, with its message as the reason.
    plane: the kind of description that `compute` takes; None for either kind.
    estimates: the output that this one approximates. With both in a study, the signed error is added.
    batch: the same numbers for many racks at once, a row for each; NaN where `compute` must decide.
    revision: raise it when the results change, so that a resumed sweep says that its first rows are older.
    """

    name: str
    compute: Callable[[Any], Any]
    _: KW_ONLY
    columns: tuple[str, ...] = ()
    plane: type[Described] | None = Rack
    estimates: str | None = None
    batch: "Callable[[RackBatch], Floats] | None" = None
    revision: int = 0

    @property
    def headings(self) -> tuple[str, ...]:
        """The headings of its columns."""
        return tuple(self.columns) or (self.name,)
