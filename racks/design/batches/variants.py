"""What load tables and selection share: many variants of one rack, each designed in the same way."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any, Self, TypeVar

from fem.model import match_name
from fem.pictures import weight_unit
from racks.description.design_schema import OCCUPANCIES
from racks.description.keys import replaced
from racks.description.rack import Rack
from racks.description.rating import TERMS, whole_weight
from racks.design import checking
from racks.design.designer import basis_of
from racks.design.ratios import Particular
from racks.design.results import Assessment, Basis
from racks.display import Displayed
from racks.parallel.attempts import map_cases
from racks.reader import plane_from

Case = TypeVar("Case")
Row = TypeVar("Row")
Progress = Callable[[int, int], None] | None


@dataclass(frozen=True)
class Settings:
    """The keywords of `check` and `capacity`, checked once for all variants."""

    rules: str
    method: str
    occupancy: str
    strict: bool

    @classmethod
    def read(cls, rack: Rack, rules: str, method: str, occupancy: str | None, strict: bool) -> Self:
        """The column can promise more than the frame carries, so "auto" is the frame."""
        method = match_name("method", method, checking.METHODS)
        occupancy = occupancy or getattr(rack.contents.design, "occupancy", "any")
        occupancy = match_name("occupancy", occupancy, OCCUPANCIES)
        # The single column takes only the rules' own patterns.
        return (
            cls(rules, "column", "rules", strict)
            if method == "column"
            else cls(rules, "frame", occupancy, strict)
        )

    def basis(self, rack: Rack) -> Basis:
        return basis_of(rack, self.rules, self.method, occupancy=self.occupancy)


class Batch(Displayed):
    """What qualifies all the numbers of a table or a selection."""

    basis: Basis
    strict: bool

    @property
    def estimate(self) -> bool:
        """Whether it rests on the single column alone, which can promise more than the full frame carries."""
        return self.basis.method == "column"

    @property
    def _source(self) -> str:
        patterns = ", own patterns only" if self.basis.occupancy == "rules" else ""
        origin = ", historical rules from papers" if "historical" in self.basis.statement else ""
        return f"{self.basis.title}{origin}{patterns}"


_LATER_FIELDS = ("clear_span", *(f"{term}_load" for term in TERMS))


def spreadsheet(
    kind: type, rows: Iterable[Any], units: str, source: str
) -> tuple[list[str], Iterator[list[Any]]]:
    """Headings and rows for cells or options: their fields, then their weights in whole kg or lb."""
    names = [each.name for each in fields(kind)]
    first, later = ([name for name in names if (name in _LATER_FIELDS) == late] for late in (False, True))
    headings = [
        *first,
        "units",
        "rules",
        *later,
        *(f"per {term} ({weight_unit(units).name})" for term in TERMS),
    ]
    return headings, (
        [*map(vars(row).get, first), units, source, *map(vars(row).get, later), *weights(row, units)]
        for row in rows
    )


def weights(row: Any, units: str) -> list[int | None]:
    """A cell's or an option's capacity per pallet, level and bay, in kg or lb."""
    loads = (getattr(row, f"{term}_load") for term in TERMS)
    return [None if load is None else whole_weight(load, units) for load in loads]


def changed(rack: Rack, changes: Mapping[tuple[str, ...], Any]) -> Rack:
    """The rack with the value at each path of keys replaced, or with None taken out."""
    document = rack.document
    for path, value in changes.items():
        document = replaced(document, path, value)
    return plane_from(document, rack.file, Rack, like=rack)


def design_each(
    work: Callable[[Case], tuple[Row, tuple[str, ...]]],
    cases: Sequence[Case],
    failed: Callable[[Case, str], Row],
    workers: int | None,
    scheduler: str | None,
    progress: Progress,
) -> tuple[list[Row], tuple[str, ...]]:
    """A row for each case, from `work` or else from the reason why that `failed`, and all their notes."""
    rows: list[Row] = []
    notes: dict[str, None] = {}
    for case, done in zip(cases, map_cases(work, cases, workers=workers, scheduler=scheduler), strict=True):
        row, said = done.value or (failed(case, done.reason or ""), ())
        rows.append(row)
        notes |= dict.fromkeys(note for note in (*said, *done.warnings) if not isinstance(note, Particular))
        if progress:
            progress(len(rows), len(cases))
    return rows, tuple(notes)


def qualifiers(found: Assessment) -> dict[str, Any]:
    """The fields of a row that say which checks were not made, and why where that withholds a pass."""
    reasons = (item.reason for item in found.not_checked if item.essential or found.strict)
    return {
        "not_checked": "; ".join(dict.fromkeys(item.name for item in found.not_checked)),
        "reason": "; ".join(dict.fromkeys(reasons)),
        "complete": found.complete,
        "estimate": found.estimate,
    }
