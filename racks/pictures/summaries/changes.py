"""A damaged rack beside the sound one, and the room that each beam level has."""

from collections.abc import Iterator

from fem.pictures import Alarm, Block, Heading, Table, factor_text, number, unit_names
from racks.design import Assessment, Capacity, Moves, Rerating
from racks.pictures.summaries.design import design_summary, headline


def rerating_summary(found: Rerating, *, brief: bool = False, checks: bool = True) -> Iterator[Block]:
    """What to do, the two racks side by side and, with `checks`, the damaged rack's own summary."""
    yield (Heading if found.damaged.passed and found.damaged.complete else Alarm)(found.advice)
    if found.sound.failed:
        yield Alarm("The rack fails under these loads even without its damage.")
    both = (found.sound, found.sound_capacity), (found.damaged, found.capacity)
    rows = list(zip(_ROWS, *(_column(*each) for each in both), strict=True))
    left = found.capacity.beam_load and found.sound_capacity.beam_load
    share = int(100 * found.capacity.bound / found.sound_capacity.bound) if left else 0
    note = (
        f"With every bay in use, the damaged rack may carry {min(share, 100)}% of the sound one's capacity."
    )
    yield Table(
        "The sound rack and the damaged", ["", "Sound", "Damaged"], rows, note * bool(left), name="rerating"
    )
    if checks:
        yield from design_summary([found.damaged], brief=brief)


_ROWS = ("Under the file's loads", "Greatest ratio", "Capacity", "Limited by", "At")


def _column(checked: Assessment, most: Capacity) -> list[str | None]:
    ratio = factor_text(checked.governing.ratio) if checked.governing else None
    limit = (most.limit.name, most.limit.location) if most.limit else (None, None)
    load = most.in_pallets if most.beam_load else most.verdict
    return [checked.verdict, ratio, load, *limit]


def moves_summary(found: Moves) -> Iterator[Block]:
    """The range of each level; or why there is none."""
    if not found.levels:
        yield Alarm("The rack does not pass as it stands, so no range is given.")
        yield from design_summary([found.assessment], brief=True)
        return
    yield headline(found.assessment)
    length = unit_names(found.assessment.rack.units).length
    rows = [
        (each.level, each.height, way, reach.move, end, reach.ratio, reach.limit)
        for each in found.levels
        for way, reach, end in (("down", each.down, each.lowest), ("up", each.up, each.highest))
    ]
    yield Table(
        "How far each level can move",
        [
            "Level",
            f"Height ({length})",
            "Way",
            f"By ({length})",
            f"To ({length})",
            "Ratio there",
            "Stopped by",
        ],
        rows,
        f"In steps of {number(found.step)} {length}, and ONE level at a time: check any two moves together. "
        "The pallets' clearance is not checked.",
        digits=6,
        formats={5: factor_text},
        name="moves",
    )
    yield [f"NOT CHECKED: {item.name}: {item.reason}" for item in found.assessment.not_checked]
    yield list(found.assessment.notes)
