"""How far each beam level can be moved on the uprights as they stand, before the rack fails."""

from collections.abc import Callable
from dataclasses import asdict, dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from fem.errors import InputError, SolutionError, located
from fem.files import FilePath, units
from fem.model import SYSTEMS, folded, positive
from racks.description.keys import replaced, value_at
from racks.description.rack import Rack
from racks.design.checking import check, under_rules
from racks.design.layout import Layout
from racks.design.results import Assessment
from racks.design.upright_buckling import UprightBuckling
from racks.display import Displayed
from racks.parallel.attempts import map_cases
from racks.reader import plane_from

if TYPE_CHECKING:
    from matplotlib.figure import Figure

LEAST_GAP = 0.25
"""In metres, from a beam to the floor or to the next beam."""
STRIDE, SLACK = 4, 0.9
"""Up to this many steps are taken at once, between two heights at which no ratio is above the slack."""
MOST_STEPS = 2000


@dataclass(frozen=True)
class Reach:
    """How far a level can `move` one way, the greatest `ratio` there, and what is the `limit`."""

    move: float
    ratio: float
    limit: str


@dataclass(frozen=True)
class LevelRange:
    """One level, at its `height`, while all the others stay where they are."""

    level: int
    height: float
    down: Reach
    up: Reach

    @property
    def lowest(self) -> float:
        """The least height at which the rack passes."""
        return self.height - self.down.move

    @property
    def highest(self) -> float:
        """The greatest height at which the rack passes."""
        return self.height + self.up.move


@dataclass(frozen=True, eq=False, repr=False)
class Moves(Displayed):
    """The range of each level, in whole `step`s. There are no `levels` unless the `assessment` passes."""

    assessment: Assessment
    step: float
    levels: tuple[LevelRange, ...]

    def __repr__(self) -> str:
        return f"<Moves to {self.assessment.basis}: {len(self.levels)} levels, {self.assessment.verdict}>"

    def plot(self) -> "Figure":
        """Each level's range, beside the uprights."""
        return self._plot()

    def to_dict(self) -> dict[str, Any]:
        """As plain data."""
        ranges = [asdict(each) | {"lowest": each.lowest, "highest": each.highest} for each in self.levels]
        return {"step": self.step, "levels": ranges, **self.assessment.to_dict("check")}


def beam_moves(
    rack: Rack,
    *,
    step: float | str | None = None,
    rules: FilePath | None = None,
    occupancy: str | None = None,
    strict: bool = False,
    workers: int | None = None,
    scheduler: str | None = None,
) -> Moves:
    """Move one level at a time, under the rack's own loads, until a check fails or can no longer be made.

    step: the pitch of the uprights' holes; by default 50 mm, or 2 in.
    rules, occupancy, strict: as for `check`. workers, scheduler: as for a sweep.
    """
    rack, rules = under_rules(rack, rules)
    with located("step", rack.file):
        pitch = _pitch(rack, step)
    judge = partial(check, rules=rules, occupancy=occupancy, strict=strict)
    if not (found := judge(rack)).passed:
        return Moves(found, pitch, ())
    rows = np.flatnonzero(rack.beams.present.any(0)).tolist()
    search = partial(
        _reach, _as_built(_as_tested(found)), judge, _ratio(found), {each.name for each in found.not_checked}
    )
    tried = list(
        map_cases(
            search,
            [(row, way * pitch) for row in rows for way in (-1, 1)],
            workers=workers,
            scheduler=scheduler,
        )
    )
    for failure in (each.reason for each in tried if each.reason):
        raise SolutionError(failure)
    pairs = zip(rows, tried[::2], tried[1::2], strict=True)
    ranges = (
        LevelRange(int(rack.level_numbers[row]), float(rack.levels[row]), down.value, up.value)
        for row, down, up in pairs
    )
    return Moves(found, pitch, tuple(ranges))


def _pitch(rack: Rack, step: float | str | None) -> float:
    if step is None:
        step = "2 in" if SYSTEMS[rack.units].length in ("in", "ft") else "50 mm"
    pitch = float(
        positive("it", units.convert(step, rack.units, units.LENGTH)[0] if isinstance(step, str) else step)
    )
    if not rack.levels[-1] / MOST_STEPS <= pitch <= rack.levels[-1]:
        raise InputError(
            f'{pitch:g} does not suit a rack {rack.levels[-1]:g} high; give a pitch, such as "50 mm"'
        )
    return pitch


def _as_built(rack: Rack) -> Rack:
    """With the uprights and their bracing no longer following the top level."""
    tops = rack.uprights.height
    fixed = [{"uprights": np.flatnonzero(tops == top) + 1, "upright_height": top} for top in np.unique(tops)]
    changes = _with_overrides(rack, fixed)
    if cross := rack.cross_aisle:
        changes |= {
            "cross_aisle.upright_height": max(cross.height, tops.max()),
            "cross_aisle.gates": cross.gates,
        }
    return rack.vary(changes)


def _as_tested(found: Assessment) -> Rack:
    """A typed critical load that does not say what it holds for holds at best for the present lengths."""
    rack, document = found.rack, found.rack.document
    buckling = UprightBuckling(Layout(rack))
    factor, data = max(found.basis.values.get("upright_length_factor", 1.0), 1.0), buckling.data
    for part, entry in data.entries.items():
        if entry.torsional_buckling_load or entry.lateral_torsional_factor:
            here, table = data.parts == part, ("design", "uprights", folded(data.names[part]))
            if entry.valid_length is None:
                document = replaced(
                    document, (*table, "valid_length"), float(factor * buckling.length[here].max())
                )
            if entry.valid_gate is None and entry.curve is None and rack.cross_aisle:
                document = replaced(document, (*table, "valid_gate"), float(buckling.as_built[here].max()))
    return plane_from(document, rack.file, Rack, advise=False)


def _with_overrides(rack: Rack, more: list[dict[str, Any]]) -> dict[str, Any]:
    return {"rack.overrides": [*(value_at(rack.document, ("rack", "overrides")) or ()), *more]}


def _ratio(found: Assessment) -> float:
    return found.governing.ratio if found.governing else 0.0


def _room(rack: Rack, row: int, way: float) -> tuple[float, str]:
    """How far a level's beams can go one way before they meet something, and what that is."""
    beams, gap = rack.beams, LEAST_GAP / SYSTEMS[rack.units].metres
    here, heights = beams.present[:, row], np.where(beams.present, beams.height, np.nan)
    own, tops = heights[here, row], rack.uprights.height
    if way < 0:
        below = np.fmax.reduce(heights[here, :row], axis=1, initial=0.0)
        return float((own - below).min()) - gap, "the level below" if below.any() else "the floor"
    above = np.fmin.reduce(heights[here, row + 1 :], axis=1, initial=np.inf)
    top = np.minimum(tops[:-1], tops[1:])[here]
    return min(
        (float((above - own).min()) - gap, "the level above"),
        (float((top - own).min()), "the top of the uprights"),
    )


def _reach(
    rack: Rack, judge: Callable[[Rack], Assessment], ratio: float, unmade: set[str], case: tuple[int, float]
) -> Reach:
    row, step = case
    room, obstacle = _room(rack, row, step)
    here, last = rack.beams.present[:, row], int(max(room, 0.0) / abs(step) + 1e-9)
    heights, level = rack.beams.height[:, row], int(rack.level_numbers[row])
    starts = np.unique(heights[here])
    splices = np.array([(splice.height - starts) / step for splice in rack.splices]).ravel()

    def trial(steps: int) -> tuple[float, str]:
        moved = [
            {
                "bays": np.flatnonzero(here & (heights == start)) + 1,
                "levels": [level],
                "height": start + steps * step,
            }
            for start in starts
        ]
        try:
            found = judge(rack.vary(_with_overrides(rack, moved)))
        except InputError as error:
            return np.inf, "a splice" if "splices" in error.place else error.cause
        if found.failed and found.governing:
            return np.inf, f"{found.governing.name} ({found.governing.location})"
        for item in found.not_checked:
            if item.name not in unmade or not found.passed:
                return np.inf, f"{item.name} could not be checked: {item.reason}"
        return _ratio(found), ""

    done, careful_until = 0, 0
    while done < last:
        ahead = min(done + STRIDE, last)
        # A ratio can jump where a beam passes a splice.
        if ratio > SLACK or done < careful_until or ((done <= splices) & (splices <= ahead)).any():
            ahead = done + 1
        reached, limit = trial(ahead)
        if ahead > done + 1 and reached > SLACK:
            careful_until = ahead
        elif limit:
            return Reach(done * abs(step), ratio, limit)
        else:
            done, ratio = ahead, reached
    return Reach(done * abs(step), ratio, obstacle)
