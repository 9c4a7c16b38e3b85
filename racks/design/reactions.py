"""The envelope of the reactions at each foot, for whoever designs the slab."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any, cast

import numpy as np

from fem.arrays import Floats
from fem.errors import located
from fem.files import FilePath, write_table
from fem.model import SYSTEMS
from racks.description.rack import Rack
from racks.design import checking
from racks.design.damage import frame_words
from racks.design.designer import LEAST_LEAN
from racks.design.filling import Filling, filling_of
from racks.design.layout import Layout
from racks.design.limit_state.actions import Actions, CrossAisleActions, DownAisleActions
from racks.design.limit_state.combinations import SERVICE, ULTIMATE, Combination, mirror_image
from racks.design.limit_state.designer import LimitStateDesigner
from racks.design.limit_state.filling_search import FillingSearch
from racks.design.limit_state.floor import in_both_planes, paired_feet
from racks.design.limit_state.seismic.stocks import Shaking
from racks.design.limit_state.solving import DesignFrame
from racks.design.limit_state.trials import Trials
from racks.design.limit_state.unfactored import UnfactoredFloor
from racks.design.ratios import CROSS_AISLE, DOWN_AISLE, Found, Ratios, Row, one_place, row_name
from racks.design.results import Assessment
from racks.display import Displayed

FACTORED, SEISMIC, BOTH = "factored", "seismic", "both"
EXTREMES = {
    "greatest vertical": (0, [1]),
    "least vertical": (0, [-1]),
    "greatest shear": (1, [1, -1]),
    "greatest moment": (2, [1, -1]),
}
"""The item of `Reactions` that each is about, and the signs that are sought."""
_WHERE = {DOWN_AISLE: "down the aisle", CROSS_AISLE: "across the aisle"}
_FOOT = one_place("foot")


@dataclass(frozen=True)
class FootLoad:
    """Reactions that act together on one foot, when one of them is at its `extreme`. In the rack's units.

    `vertical` is positive when the foot presses on the floor. Shears act on the foot towards +x of their
    plane, and moments anticlockwise; those of a plane that is not in the combination are None.
    `state` is "factored", "service" or "seismic", and `plane` "down_aisle", "cross_aisle" or "both".
    """

    foot: str
    state: str
    plane: str
    extreme: str
    vertical: float
    down_aisle_shear: float | None
    down_aisle_moment: float | None
    cross_aisle_shear: float | None
    cross_aisle_moment: float | None
    combination: str
    filling: Filling | None = field(repr=False)

    def to_dict(self) -> dict[str, Any]:
        """As plain data. The filling of a full rack is None."""
        return vars(self) | {"filling": self.filling and self.filling.to_dict()}


@dataclass(frozen=True, eq=False, repr=False)
class FloorLoads(Displayed):
    """The envelope's `rows`, and the `assessment` of the rack. If not `complete`, `notes` say what lacks."""

    rows: tuple[FootLoad, ...]
    complete: bool
    notes: tuple[str, ...]
    assessment: Assessment
    each_foot: bool = True

    def __repr__(self) -> str:
        return f"<FloorLoads to {self.assessment.basis}: {len(self.rows)} rows>"

    def to_dict(self) -> dict[str, Any]:
        """As plain data, with the verdict on the rack."""
        found = self.assessment.to_dict("check")
        return {
            **{key: found[key] for key in ("units", "verdict", "passed", "not_checked", "basis")},
            **{"envelope_complete": self.complete, "notes": list(self.notes)},
            "reactions": [row.to_dict() for row in self.rows],
        }

    def write_table(self, path: FilePath) -> None:
        """Write the rows to .csv, .tsv or .xlsx. Fillings are as in JSON, from the lowest level."""
        system, keys = SYSTEMS[self.assessment.rack.units], [each.name for each in fields(FootLoad)][:-1]
        units = dict.fromkeys(("vertical", "shear"), f" ({system.force})")
        units["moment"] = f" ({system.force}*{system.length})"
        headings = [key + units.get(key.split("_")[-1], "") for key in keys]
        verdict = self.assessment.verdict + "; the envelope is INCOMPLETE" * (not self.complete)
        rows = [[*(getattr(row, key) for key in keys), _places(row.filling), verdict] for row in self.rows]
        write_table(path, [*headings, "filling", "verdict"], rows, sheet="Floor loads")


def _places(filling: Filling | None) -> str:
    if filling is None:
        return "full"
    texts = filling.to_dict()
    return "; ".join(
        ", ".join(f"{mark}L{level} {text}" for level, text in zip(filling.levels, texts[plane], strict=True))
        for plane, mark in ((DOWN_AISLE, ""), (CROSS_AISLE, "across "))
        if texts[plane]
    )


def floor_loads(rack: Rack, *, rules: FilePath | None = None, each_foot: bool = True) -> FloorLoads:
    """The extreme factored and service reactions of each foot, under any filling and on the full frames.

    rules: as for `check`. They give the combinations; those that have none, as SEMA, give only service loads.
    each_foot: if false, only the worst foot for each extreme, which is far quicker to find in a long rack.
    """
    with located(file=getattr(rack, "file", "")):
        rack, name = checking.under_rules(rack, rules)
        designer, loads = checking._designer(rack, name, "frame", "any"), rack.beams.load
        assessment = designer.assessment(loads, designer.evaluate(loads))
        notes, states = [], [FACTORED, SERVICE]
        if not isinstance(designer, LimitStateDesigner):
            notes.append("These rules have no load factors, so only service reactions are given.")
            lean = getattr(getattr(designer, "rules", None), "out_of_plumb", LEAST_LEAN)
            designer, states = UnfactoredFloor(rack, "any", lean), [SERVICE]
        rows: list[FootLoad] = []
        gaps: list[str] = []
        for each in (designer, *designer.others):
            found, missed = _envelope(
                cast(LimitStateDesigner, each), loads, states, each_foot or bool(designer.others)
            )
            rows, gaps = rows + _own(found, each.layout), list(dict.fromkeys(gaps + missed))
    if not rack.cross_aisle:
        gaps.append("The file has no [cross_aisle] table, so nothing across the aisle is included.")
    cases = {item.name: item.reason for item in assessment.not_checked if item.name.startswith("load case")}
    cases |= {item.name: item.reason for item in assessment.not_checked if item.name == "earthquake"}
    gaps += [f"The {case} is not included: {reason}." for case, reason in cases.items()]
    if each_foot and 0 < len({each.struck for each in designer.combinations} - {None}) <= len(rack.bays):
        notes.append(
            "The impact strikes only some uprights: take the greatest shear and moment for every foot."
        )
    if not rack.entry.self_weight:
        notes.append("The rack's own weight is not included; set rack.self_weight.")
    return FloorLoads(
        tuple(rows if each_foot else _worst(rows)), not gaps, (*gaps, *notes), assessment, each_foot
    )


def _worst(rows: list[FootLoad]) -> list[FootLoad]:
    """For each state and extreme, the worst upright and the cross-aisle frame's worst foot."""

    def size(row: FootLoad) -> float:
        down = row.plane != CROSS_AISLE
        return {
            "greatest vertical": row.vertical,
            "least vertical": -row.vertical,
            "greatest shear": abs((row.down_aisle_shear if down else row.cross_aisle_shear) or 0.0),
            "greatest moment": abs((row.down_aisle_moment if down else row.cross_aisle_moment) or 0.0),
        }[row.extreme]

    groups: dict[tuple[str, bool, str], list[FootLoad]] = {}
    for row in rows:
        groups.setdefault((row.state, row.plane == CROSS_AISLE, row.extreme), []).append(row)
    return [max(group, key=size) for group in groups.values()]


def _own(rows: list[FootLoad], layout: Layout) -> list[FootLoad]:
    """In a damaged rack each cross-aisle frame answers only for its own uprights."""
    others = {f"upright {at + 1}" for at in np.flatnonzero(~layout.frames)}
    where = frame_words(layout.rack)
    return [
        replace(row, foot=row.foot + where * (row.plane == CROSS_AISLE))
        for row in rows
        if row.foot not in others
    ]


def _envelope(
    designer: LimitStateDesigner, loads: Floats, states: Sequence[str], apart: bool
) -> tuple[list[FootLoad], list[str]]:
    """The rows, foot by foot; and a sentence for each combination that a frame cannot carry."""
    designer.prepare(loads)
    bays, rows, gaps = len(designer.rack.bays), [], []
    worst: dict[str, Any] = {}
    carried = list(states)
    for plane, (frame, on_frame) in designer.frames(loads).items():
        full, mirrored = designer.cross_combinations, plane == DOWN_AISLE and designer.mirror is not None
        if plane == DOWN_AISLE:
            full = designer.combinations
            # No check needs the file's load cases in service, but the slab carries them.
            cases = dict.fromkeys(each.case for each in full if each.case)
            full = full + [
                each._replace(case=case) for each in full if each.state == SERVICE for case in cases
            ]
            full = list(dict.fromkeys([*full, *(mirror_image(each, bays) for each in full if mirrored)]))
        search = _Search(frame, on_frame, full, states, bays // 2 + 1 if mirrored else None, apart)
        gaps += [f"No {state} reactions are given {why}." for state, why in search.collapsed.items()]
        found = list(search.rows(plane))
        rows += found + [_mirrored(row, bays) for row in found if mirrored and 2 * row[0] != bays]
        if carried := [state for state in carried if state not in search.collapsed]:
            worst[plane] = search.leaders()
    listed = [_foot_load(*row) for row in sorted(rows, key=lambda row: (row[2] == CROSS_AISLE, row[0]))]
    for state in carried if len(worst) == 2 else ():
        listed = _with_both_planes(listed, state, worst[DOWN_AISLE], worst[CROSS_AISLE], designer)
    if designer.earthquake and FACTORED in states:
        for plane, shaken, forces, fallen in designer.earthquake.on_floor(loads):
            gaps += [
                f"No seismic reactions are given {_WHERE[plane]}: the frame cannot carry {each}."
                for each in fallen[:1]
            ]
            for foot, extreme, together, at in () if fallen else _extremes_of(forces[..., :3]):
                beside = [size or None for size in _cleaned(forces[at, foot])[3:].tolist()]
                listed.append(_foot_load(foot, SEISMIC, plane, extreme, together, shaken[at], beside))
    return listed, gaps


_Found = tuple[int, str, str, str, list[float], Combination]
"""A foot's number, the state, the plane, the extreme, the three reactions and their combination."""


class _Search:
    """To the search for a filling, each extreme of the first `feet` is a check, or one `apart` each."""

    def __init__(
        self,
        frame: DesignFrame[Any],
        loads: Floats,
        full: list[Combination],
        states: Sequence[str],
        feet: int | None,
        apart: bool,
    ) -> None:
        self.states, self.feet, self.apart = states, feet, apart
        self.trials = trials = Trials(frame, loads, frame.solve(loads, full), self._extremes)
        stood = not trials.found.collapses
        if stood:
            FillingSearch(trials).run()
        fallen = [cast(Combination, block.rows[0][0]) for block in reversed(trials.found.collapses)]
        self.collapsed = {
            state: f"{_WHERE[each.plane]}: the frame cannot carry {each}"
            for each in fallen
            for state in states
            # The search cannot start unless the full rack stands.
            if not stood or state == _state(each)
        }

    def _extremes(self, actions: Actions) -> Found:
        if not actions.reactions:
            return
        for state in self.states:
            index, rows = actions.rows(service=state == SERVICE)
            sought = {
                f"{extreme} {sign}": sign * actions.reactions[item][index]
                for extreme, (item, signs) in EXTREMES.items()
                for sign in signs
                if actions.reactions[item].any()
            }
            if state == FACTORED:  # only the plumb rack meets the side loads across the aisle
                plumb = [[each.state == ULTIMATE and not each.way] for (each,) in cast(list[Any], rows)]
                sought["plumb"] = np.where(np.reshape(plumb, (-1, 1)), actions.reactions[0][index], np.nan)
            for name, values in sought.items():
                feet = values[:, : self.feet]
                for at, columns in enumerate(feet.T[..., None] if self.apart else [feet]):
                    yield Ratios(f"{state} {name} {at}", "", rows, _FOOT, columns, {})

    def leaders(self) -> Any:
        """The actions of the full rack, and of the worst filling for each extreme."""
        return self.trials.frame.actions_of(self.trials.worst())

    def rows(self, plane: str) -> Iterator[_Found]:
        """No row is given for a shear or a moment that a foot never takes."""
        for state in (each for each in self.states if each not in self.collapsed):
            actions = self.leaders()
            index = actions.rows(service=state == SERVICE)[0]
            for foot, extreme, together, at in _extremes_of(
                np.stack(actions.reactions, -1)[index, : self.feet]
            ):
                yield foot, state, plane, extreme, together, actions.combinations[index[at]]


def _extremes_of(forces: Floats) -> Iterator[tuple[int, str, list[float], int]]:
    """Of (rows, feet, 3) reactions: the foot, the extreme, the three that act together, and their row."""
    forces = _cleaned(forces)
    for foot in range(forces.shape[1]):
        for extreme, (item, signs) in EXTREMES.items():
            sizes = np.max([sign * forces[:, foot, item] for sign in signs], axis=0)
            if not item or sizes.any():
                yield foot, extreme, forces[sizes.argmax(), foot].tolist(), int(sizes.argmax())


def _cleaned(forces: Floats) -> Floats:
    """Without what is only rounding error."""
    return np.where(np.abs(forces) > 1e-9 * np.abs(forces).max(), forces, 0.0)


def _state(each: Combination) -> str:
    return SERVICE if each.state == SERVICE else FACTORED


def _mirrored(row: _Found, bays: int) -> _Found:
    foot, state, plane, extreme, (vertical, shear, moment), each = row
    return bays - foot, state, plane, extreme, [vertical, 0.0 - shear, 0.0 - moment], mirror_image(each, bays)


def _foot_load(
    foot: int,
    state: str,
    plane: str,
    extreme: str,
    forces: list[float],
    each: Combination | Shaking,
    beside: Sequence[float | None] = (None, None),
) -> FootLoad:
    """`beside` are the shear and the moment in the other plane."""
    vertical, *own = forces
    down, across = (own, beside) if plane == DOWN_AISLE else (beside, own)
    name = f"upright {foot + 1}" if plane == DOWN_AISLE else f"frame foot {foot + 1}"
    return FootLoad(
        name, state, plane, extreme, vertical, down[0], down[1], across[0], across[1], str(each), each.filling
    )


def _with_both_planes(
    rows: list[FootLoad],
    state: str,
    down: DownAisleActions,
    cross: CrossAisleActions,
    designer: LimitStateDesigner,
) -> list[FootLoad]:
    """Add the greatest vertical reaction that a side load across the aisle gives each upright."""
    if state == FACTORED:
        both = in_both_planes(down, cross, designer.layout)
    else:  # no service combination is plumb, so the rack leans in both planes at once
        mine, others = (
            each.ravel() for each in np.meshgrid(*(one.rows(service=True)[0] for one in (down, cross)))
        )
        pairs: list[Row] = [
            (down.combinations[a], cross.combinations[b])
            for a, b in zip(mine.tolist(), others.tolist(), strict=True)
        ]
        both = paired_feet(down, cross, pairs, mine, others)
    paired, reactions, across = both.rows, (both.pressed, both.shear, both.moment), both.across
    leaning = [each.plane == CROSS_AISLE and bool(each.way) for *_, each in cast(list[Any], paired)]
    vertical, bays = both.pressed * np.reshape(leaning, (-1, 1)), len(designer.rack.bays)
    found = []
    for foot in range(bays + 1):
        image = designer.mirror is not None and 2 * foot > bays
        solved, sign = (bays - foot, -1) if image else (foot, 1)
        at = int(vertical[:, solved].argmax())
        row: Row = tuple(mirror_image(each, bays) if image else each for each in paired[at])
        together = _cleaned(np.array([each[at, solved] for each in reactions]) * [1, sign, sign])
        force, shear, moment = together.tolist()
        sideways = float(across[at, 0]), None
        names = f"upright {foot + 1}", state, BOTH, "greatest vertical"
        found.append(FootLoad(*names, force, shear, moment, *sideways, row_name(row), filling_of(row)))
    feet = list(dict.fromkeys(row.foot for row in rows))
    order = {foot: at for at, foot in enumerate(feet)}
    return sorted([*rows, *found], key=lambda row: (order[row.foot], row.state))
