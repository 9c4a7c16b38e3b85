"""A load notice: the loads that a rack may carry, rounded down and then checked as they are printed."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from fem.arrays import Floats
from fem.errors import InputError, located
from fem.files import FilePath, write_text
from fem.pictures import factor_text, weight_unit
from racks.description import advice, design_advice
from racks.description.rack import Rack
from racks.description.rating import Rating, rating_of
from racks.description.schema import FACES
from racks.design.checking import capacity, check, under_rules
from racks.design.results import Assessment
from racks.display import Displayed

STEPS = ((200, 10), (50, 5))
"""From this weight of pallet, in kg or lb, a capacity is rounded down to a multiple of that."""
TRIED = (1.0, 0.98, 0.95, 0.9)
"""The shares of the capacity to try in turn, since a rounded load may meet a worse filling."""
LIGHTER = (0.5, 0.25, 0.1)
"""A notice permits lighter pallets too, and a base that owes its strength to its load can fail under them."""
_HARMLESS = ("rack.beam_load", "rack.pallet_load", "cross_aisle.level_load", "cross_aisle.upright_height")
"""The warnings at these places cannot flatter a permitted load."""


class NoticeRefused(Exception):
    """No notice can be given, for these `reasons`."""

    def __init__(self, reasons: list[str]) -> None:
        super().__init__(reasons)
        self.reasons = reasons

    def __str__(self) -> str:
        return " ".join(self.reasons)


@dataclass(frozen=True, eq=False, repr=False)
class Notice(Displayed):
    """The permitted loads, in the rack's force unit. Where beams differ, the three single ones are the least.

    `assessment` is the rack under them: it passes with every check made, however it is filled.
    """

    assessment: Assessment

    def __post_init__(self) -> None:
        partial = ["Not every filling was tried."] * (
            self.assessment.basis.occupancy != "any" or self.assessment.estimate
        )
        if reasons := [*_faults(self.assessment), *partial]:
            raise NoticeRefused(reasons)

    def __repr__(self) -> str:
        return f"<Notice to {self.assessment.basis}: {self.rating}>"

    @property
    def rating(self) -> Rating:
        """The loads with their ranges; as text, in kg or lb."""
        return rating_of(self.assessment.rack)

    @property
    def pallet_loads(self) -> Floats:
        """(bays, levels): the weight of one pallet; zero where none may stand."""
        return _per_pallet(self.assessment.rack)

    @property
    def pallet_load(self) -> float:
        """The weight of one pallet."""
        return self.rating.pallet_load or 0.0

    @property
    def level_load(self) -> float:
        """On the front and rear beams of one bay together."""
        return self.rating.level_load

    @property
    def bay_load(self) -> float:
        """On all the levels of one bay."""
        return self.rating.bay_load

    def html(self, *, title: str = "", author: str = "") -> str:
        """The page, which needs no other file. It prints on one sheet of A4 or Letter."""
        page: str = self._display().notice_page(self, title=title, author=author)
        return page

    def write(self, path: FilePath, *, title: str = "", author: str = "") -> None:
        """Write the page. `title` names the rack, and `author` who issues the notice."""
        require_page_name(path)
        write_text(path, self.html(title=title, author=author))

    def to_dict(self) -> dict[str, Any]:
        """As plain data. The lists are by bay and then by level, with None where there is no beam."""
        found, beams = self.assessment, self.assessment.rack.beams
        lists = {"pallet_loads": self.pallet_loads, "pallets": beams.pallet_counts, "heights": beams.height}
        return {
            **self.rating.to_dict(),
            "rating": str(self.rating),
            "units": found.rack.units,
            **{
                key: np.where(beams.present, each.astype(object), np.array(None)).tolist()
                for key, each in lists.items()
            },
            "governing": found.governing and found.governing.to_dict(),
            "basis": asdict(found.basis),
            "notes": list(found.notes),
        }


def notice(rack: Rack, *, rules: FilePath | None = None, as_given: bool = False) -> Notice:
    """The notice of a rack that passes every check under its own loads. Any other raises `NoticeRefused`.

    It permits the capacity rounded down or, if `as_given`, the rack's own loads. `rules` is as for `check`.
    The full frame is used, and any filling is allowed, whatever the file's `occupancy`.
    """
    with located(file=getattr(rack, "file", "")):
        rack, rules = under_rules(rack, rules)

    def checked(pallets: Floats) -> Assessment:
        loaded = rack.with_loads(pallets * weight_unit(rack.units).size * rack.beams.pallet_counts / FACES)
        return check(loaded, rules=rules, occupancy="any", strict=True)

    own = check(rack, rules=rules, occupancy="any", strict=True)
    if reasons := [*_faults(own), *_without_pallets(rack), *_doubts(rack)]:
        raise NoticeRefused(reasons)
    reasons = ["No load above zero is left to permit."]
    for pallets in _candidates(rack, rules, as_given):
        if not pallets.any():
            continue
        if reasons := list(_faults(found := checked(pallets))):
            continue
        for share in LIGHTER:
            if reasons := list(_faults(checked(share * pallets))):
                lead = f"A notice permits lighter pallets too, and at {share:.0%} of the load it cannot pass."
                raise NoticeRefused([lead, *reasons])
        return Notice(found)
    raise NoticeRefused(reasons)


def require_page_name(path: FilePath) -> None:
    """Refuse a name that would not open in a browser."""
    if not str(path).lower().endswith((".html", ".htm")):
        raise InputError("the name must end in .html; print it from a browser for a PDF", file=str(path))


def _per_pallet(rack: Rack) -> Floats:
    return FACES * rack.beams.load / rack.beams.pallet_counts.clip(1)


def _candidates(rack: Rack, rules: str, as_given: bool) -> Iterator[Floats]:
    """(bays, levels): whole pallet weights in kg or lb, the best first. Overrides keep their own."""
    size = weight_unit(rack.units).size * (1 - 1e-12)
    own = _per_pallet(rack) / size
    if not as_given and (most := capacity(rack, rules=rules, occupancy="any")).beam_load:
        kept = rack.beams.own_load & (not most.proportional)
        for share in TRIED:
            weights = share * _per_pallet(most.assessment.rack) / size
            step = np.select([weights >= least for least, _ in STEPS], [step for _, step in STEPS], 1)
            yield np.where(kept, np.floor(own), weights // step * step)
    yield np.floor(own)


def _faults(found: Assessment) -> Iterator[str]:
    for each in found.listed("check"):
        if not each.passed:
            where = f"at {each.location}, under {each.combination}"
            yield f"FAILS {each.name}: {each.reason or factor_text(each.ratio)}, {where}."
    for item in found.not_checked:
        yield f"NOT CHECKED: {item.name}: {item.reason}."
    if not found.governing:
        yield "No check could be made."


def _without_pallets(rack: Rack) -> Iterator[str]:
    """A uniform load is only checked whole, and has no pallet to weigh."""
    beams = rack.beams
    bare = beams.present & (beams.pallet_counts == 0) & ~(beams.own_load & (beams.load == 0))
    for bay, level in np.argwhere(bare)[:1]:
        where = f"bay {bay + 1} has none at level {rack.level_numbers[level]}"
        yield f"A notice needs rack.pallets, the number of pallets on a pair of beams: {where}."


def _doubts(rack: Rack) -> Iterator[str]:
    """A value in the wrong unit, or a factor under 1, passes anything."""
    remarks = [*advice.remarks(rack), *(advice.remarks(rack.cross_aisle) if rack.cross_aisle else ())]
    if design := rack.contents.design:
        across = rack.cross_aisle.entry.upright if rack.cross_aisle else ""
        remarks += design_advice.doubts(design, rack.parts, across)
    for place, cause in dict.fromkeys(remarks):
        if place not in _HARMLESS:
            yield f"DOUBTFUL INPUT: {place}: {cause}."
