"""The reactions on the floor."""

from collections.abc import Iterator, Sequence

from fem.pictures import Alarm, Block, Table, unit_names
from racks.design import FloorLoads, FootLoad
from racks.design.limit_state.floor import BEARING, SHEAR, TENSION, TOGETHER
from racks.design.ratios import CROSS_AISLE, DOWN_AISLE
from racks.pictures.summaries.design import checks_table, filling_text, headline

_SIGNS = (
    "The forces of a row act together. N is positive when the foot presses on the floor; V acts on the foot "
    "towards +x, and M anticlockwise."
)
_OF_OTHER = " Those of the other plane are sizes, and act either way."
_OF_FRAME = (
    "These feet stand for those of every frame, under the most that any upright carries at each level."
)


def floor_summary(found: FloorLoads, *, fillings: bool = True) -> Iterator[Block]:
    """The verdict on the rack, a table for each state and plane, and the floor's checks.

    With `fillings`, those that are too mixed to describe are drawn.
    """
    assessment, names = found.assessment, (BEARING, TENSION, SHEAR, TOGETHER)
    yield headline(assessment)
    yield Alarm("The envelope is INCOMPLETE." * (not found.complete))
    yield list(found.notes)
    for state in ("factored", "service", "seismic"):
        for across in (False, True):
            rows = [row for row in found.rows if (row.state, row.plane == CROSS_AISLE) == (state, across)]
            yield _reactions(rows, state, across, assessment.rack.units, found.each_foot)
    if fillings:
        yield _fillings(found.rows)
    checks = [each for each in assessment.listed("check") if each.name.removeprefix("seismic ") in names]
    yield checks_table("The floor and the anchors", checks)
    unmade = [
        f"NOT CHECKED: {each.name}: {each.reason}"
        for each in assessment.not_checked
        if each.name.removeprefix("seismic ") in names
    ]
    yield unmade
    if not (checks or unmade):
        yield "The floor and the anchors are not checked: the file gives no bearing or shear for its bases."


def _fillings(rows: Sequence[FootLoad]) -> Table:
    mixed = dict.fromkeys(row.filling for row in rows if row.filling and "#" in str(row.filling))
    drawn = [(str(each), filling_text(each, DOWN_AISLE), filling_text(each, CROSS_AISLE)) for each in mixed]
    headings, note = (
        ["Filling", "Bays, from the first", "Across the aisle"],
        "■ is a pallet, and □ an empty place.",
    )
    return Table("The fillings that have a number", headings, drawn, note, name="fillings")


def _reactions(rows: list[FootLoad], state: str, across: bool, units: str, each_foot: bool) -> Table:
    force, _, moment, _ = unit_names(units)
    columns = {
        "vertical": ("N", force),
        "down_aisle_shear": ("V down", force),
        "down_aisle_moment": ("M down", moment),
        "cross_aisle_shear": ("V across", force),
        "cross_aisle_moment": ("M across", moment),
    }
    used = {key: column for key, column in columns.items() if any(getattr(row, key) for row in rows)}
    where = "across the aisle" if across else "at each upright" if each_foot else "at the worst upright"
    return Table(
        f"{state.capitalize()} reactions {where}",
        ["Foot", "Extreme", *(f"{symbol} ({unit})" for symbol, unit in used.values()), "Combination"],
        [[row.foot, row.extreme, *(getattr(row, key) for key in used), row.combination] for row in rows],
        (_OF_FRAME if across else _SIGNS) + _OF_OTHER * (state == "seismic"),
        name="reactions",
        labels={"State": state},
    )
