"""Every combination of a catalogue's parts that carries a rack's load, and those that nearly do."""

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from functools import partial
from itertools import chain, product
from os import PathLike
from typing import Any

from fem.errors import InputError, located, unknown
from fem.files import FilePath, write_table
from fem.model import folded, match_name
from racks.description.fields import require_size
from racks.description.rack import Rack
from racks.design.batches.catalogue import KINDS, Part, read_catalogue
from racks.design.batches.options import Choice, Option, names_of, try_option
from racks.design.batches.variants import Batch, Progress, Settings, design_each, spreadsheet
from racks.design.checking import under_rules
from racks.design.results import Basis

MAX_OPTIONS = 100_000


@dataclass(frozen=True)
class Selection(Batch):
    """The options by outcome. `unchecked` ones could be neither passed nor failed, for their `reason`."""

    passing: tuple[Option, ...]
    near_misses: tuple[Option, ...]
    failing: tuple[Option, ...]
    unchecked: tuple[Option, ...]
    by: str
    margin: float
    units: str
    basis: Basis
    notes: tuple[str, ...]
    strict: bool = False

    @property
    def complete(self) -> bool:
        """Whether no check was left out of any option that passes."""
        return all(each.complete for each in self.passing)

    def to_dict(self) -> dict[str, Any]:
        """As plain data."""
        plain = {
            key: list(value) if isinstance(value, tuple) else value for key, value in asdict(self).items()
        }
        return {"complete": self.complete, "estimate": self.estimate, **plain}

    def write(self, path: FilePath) -> None:
        """One row an option, as .csv, .tsv or .xlsx."""
        groups = {
            "passes": self.passing,
            "near miss": self.near_misses,
            "fails": self.failing,
            "unchecked": self.unchecked,
        }
        outcomes = (outcome for outcome, group in groups.items() for _ in group)
        headings, rows = spreadsheet(Option, chain(*groups.values()), self.units, self._source)
        lines = ([outcome, *row] for outcome, row in zip(outcomes, rows, strict=True))
        write_table(path, ["outcome", *headings], lines, sheet="Options")


def select(
    rack: Rack,
    catalogue: FilePath | Sequence[FilePath],
    *,
    by: str = "weight",
    margin: float = 0.1,
    rules: str | None = None,
    method: str = "frame",
    occupancy: str | None = None,
    strict: bool = False,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress = None,
) -> Selection:
    """Try each upright, beam and connector of the catalogue's files in place of the rack's main ones.

    by: order by "weight" or "cost". margin: a near miss carries at least 1 − margin of the load.
    rules, method, occupancy, strict, workers, scheduler, progress: as for `load_table`.
    """
    by = match_name("order", by, ("weight", "cost"))
    if not 0 <= margin < 1:
        raise InputError("it is a share of the load, such as 0.1", "margin")
    with located(file=getattr(rack, "file", "")):
        rack, rules = under_rules(rack, rules)
        settings = Settings.read(rack, rules, method, occupancy, strict)
        basis = settings.basis(rack)
        if not rack.beams.load.any():
            raise InputError("give the load that the parts must carry", f"rack.{rack.entry.load_key}")
    parts = read_catalogue(
        [catalogue] if isinstance(catalogue, str | PathLike) else list(catalogue), rack.units
    )
    _require_usable(parts, rack, by)
    options, notes = design_each(
        partial(try_option, rack, settings),
        _choices(parts, rack),
        lambda choice, why: Option(*names_of(rack, choice), reason=why),
        workers,
        scheduler,
        progress,
    )
    groups: list[list[Option]] = [[], [], [], []]
    for each in sorted(options, key=lambda each: (getattr(each, by) or 0.0, each.ratio or 0.0)):
        near = each.load_factor is not None and each.load_factor >= 1 - margin
        groups[0 if each.passed else 3 if (each.ratio or 0.0) <= 1 else 1 if near else 2].append(each)
    passing, near_misses, failing, unchecked = map(tuple, groups)
    return Selection(passing, near_misses, failing, unchecked, by, margin, rack.units, basis, notes, strict)


def _require_usable(parts: dict[str, list[Part]], rack: Rack, by: str) -> None:
    for part in (part for kind in KINDS for part in parts[kind]):
        with located(part.place, part.file):
            if by == "cost" and part.trade.cost is None:
                raise InputError("it has no cost to be ordered by")
            if (
                part.kind == "upright"
                and rack.cross_aisle
                and not (part.trade.cross_inertia or "shape" in part.model)
            ):
                raise InputError("the rack has a cross-aisle frame, so cross_inertia is required, or a shape")
            for kind, names in (("upright", part.trade.uprights), ("beam", part.trade.beams)):
                known = [other.name for other in parts[kind]]
                for name in names:
                    if known and folded(name) not in map(folded, known):
                        raise InputError(unknown(kind, name, known))


def _choices(parts: dict[str, list[Part]], rack: Rack) -> list[Choice]:
    """A connector that lists uprights or beams goes with those alone."""
    kinds: list[Sequence[Part | None]] = [parts[kind] or [None] for kind in KINDS]
    require_size(math.prod(map(len, kinds)), 100 * MAX_OPTIONS, "combinations of parts", "")
    choices = []
    for choice in product(*kinds):
        lists = (choice[2].trade.uprights, choice[2].trade.beams) if choice[2] else ()
        names = names_of(rack, choice)
        if all(
            not fits or folded(name) in map(folded, fits) for fits, name in zip(lists, names, strict=False)
        ):
            choices.append(choice)
    require_size(len(choices), MAX_OPTIONS, "combinations of parts", "")
    if not choices:
        raise InputError(
            "no connector of the catalogue lists this upright and beam", file=parts["connector"][0].file
        )
    return choices
