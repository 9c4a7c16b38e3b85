"""A rack's input as tables, after its overrides, with like positions gathered in one row."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from fem.model import KINDS, RIGID
from fem.pictures import DIGITS, Table, first_rows, input_table, number, unit_names
from racks.description.cross_aisle import CrossAisle
from racks.description.parts import RESTING
from racks.description.rack import Rack
from racks.description.rating import rating_of
from racks.description.uprights import UNCHANGED


def description_tables(rack: Rack | CrossAisle, most: int | None) -> list[Table]:
    """The geometry, parts and loads. `most` limits the rows of each table."""
    if isinstance(rack, CrossAisle):
        return [_cross_aisle(rack)]
    return [_general(rack), _uprights(rack, most), _beams(rack, most), _splices(rack), _braces(rack, most)]


def ranges(indices: Iterable[int]) -> str:
    """Indices that count from 0, as "1–3, 5"."""
    numbers = np.unique(list(indices)) + 1
    runs = np.split(numbers, np.flatnonzero(np.diff(numbers) > 1) + 1)
    return ", ".join(str(run[0]) if len(run) == 1 else f"{run[0]}–{run[-1]}" for run in runs)


def _series(values: Iterable[float]) -> str:
    """Such as "2 × 2700, 3600"."""
    given = np.array(list(values))
    runs = np.split(given, np.flatnonzero(np.diff(given)) + 1)
    return ", ".join((f"{len(run)} × " if len(run) > 1 else "") + number(run[0], DIGITS) for run in runs)


def _facts(caption: str, rows: Sequence[tuple[str, Any]]) -> Table:
    return input_table(caption, ["Item", "Value"], [row for row in rows if row[1] is not None])


def _general(rack: Rack) -> Table:
    (force, length, *_), clear = unit_names(rack.units), rack.clear_lengths
    return _facts(
        "Down-aisle frame",
        [
            (f"Bays ({length})", _series(rack.bays)),
            (f"Clear beam lengths ({length})", None if np.isnan(clear).any() else _series(clear.round(9))),
            (f"Levels above the floor ({length})", _series(rack.levels)),
            ("Load on the front and rear beams together", str(rating_of(rack))),
            (f"Total of the beam loads ({force})", float(rack.beams.load.sum())),
            ("Side load in +x, as a share of each beam's load", float(rack.sway)),
            ("Self-weight", "included" if rack.entry.self_weight else "not included"),
            (f"From an upright's centre to its connectors ({length})", rack.entry.connector_offset or None),
            ("Bow of the uprights, as a share of the storey", rack.entry.bow or None),
        ],
    )


def _gathered(positions: Iterable[tuple[int, int, tuple[Any, ...]]]) -> list[list[Any]]:
    """Rows of bays, levels and values, from the values at each (bay, level)."""
    levels: dict[tuple[Any, ...], list[int]] = {}
    for bay, level, values in positions:
        levels.setdefault((bay, values), []).append(level)
    bays: dict[tuple[Any, ...], list[int]] = {}
    for (bay, values), found in levels.items():
        bays.setdefault((tuple(found), values), []).append(bay)
    return [[ranges(own), ranges(found), *values] for (found, values), own in bays.items()]


def _limited(caption: str, headings: list[str], rows: list[list[Any]], most: int | None) -> Table:
    shown, note = first_rows(len(rows), most)
    return input_table(caption, headings, rows[: len(shown)], note)


def _uprights(rack: Rack, most: int | None) -> Table:
    uprights, joints = rack.uprights, rack.parts.joint_names
    feet = dict(enumerate(joints)) | {RIGID: "held down", RESTING: "free to lift"}
    columns = uprights.section, uprights.base, uprights.anchor, uprights.height
    alike: dict[tuple[Any, ...], list[int]] = {}
    for upright, (section, base, anchor, height) in enumerate(zip(*columns, strict=True)):
        values = rack.parts.section_names[section], joints[base], feet[anchor], height
        alike.setdefault(values, []).append(upright)
    headings = [
        "Uprights",
        "Section at the floor",
        "Base",
        "Foot",
        f"Height ({unit_names(rack.units).length})",
    ]
    return _limited("Uprights", headings, [[ranges(own), *values] for values, own in alike.items()], most)


def _beams(rack: Rack, most: int | None) -> Table:
    beams, sections, joints = rack.beams, rack.parts.section_names, rack.parts.joint_names
    force, length, *_ = unit_names(rack.units)
    spreads = [
        f"at {', '.join(number(share, 3) for share in shares)} of the bay" if shares else "uniform"
        for shares in beams.pallet_positions
    ]

    def values(at: tuple[int, int]) -> tuple[Any, ...]:
        if not beams.present[at]:
            return "no beam", *[None] * 5
        names = sections[beams.section[at]], joints[beams.left[at]], joints[beams.right[at]]
        moved = beams.height[at] if beams.height[at] != rack.levels[at[1]] else None
        return *names, spreads[beams.pallets[at]], beams.load[at], moved

    rows = _gathered((bay, level, values((bay, level))) for bay, level in np.ndindex(*beams.present.shape))
    headings = ["Bays", "Levels", "Section", "Left joint", "Right joint", "Spread", f"Load ({force})"]
    return _limited("Beams", [*headings, f"Moved to ({length})"], rows, most)


def _splices(rack: Rack) -> Table:
    rows = [
        [
            ranges(np.flatnonzero(splice.uprights)),
            rack.parts.joint_names[splice.joint],
            None if splice.section == UNCHANGED else rack.parts.section_names[splice.section],
            ("below" if splice.below else "above") if splice.height in rack.beams.height else None,
            splice.height,
        ]
        for splice in rack.splices
    ]
    headings = [
        "Uprights",
        "Joint",
        "Section above",
        "Side of the beam",
        f"Height ({unit_names(rack.units).length})",
    ]
    return input_table("Splices", headings, rows)


def _braces(rack: Rack, most: int | None) -> Table:
    braces, (force, length, *_) = rack.braces, unit_names(rack.units)
    panels: dict[tuple[int, int, tuple[Any, ...]], list[str]] = {}
    for bay, storey, rising, section, kind, bracket in zip(
        braces.bay, braces.storey, braces.rising, braces.section, braces.kind, braces.bracket, strict=True
    ):
        values = rack.parts.section_names[section], KINDS[kind], bracket if bracket < np.inf else None
        panels.setdefault((bay, storey, values), []).append("rising" if rising else "falling")
    rows = _gathered(
        (bay, storey, ("cross" if len(ways) == 2 else ways[0], *values))
        for (bay, storey, values), ways in panels.items()
    )
    headings = ["Bays", "Storeys", "Diagonals", "Section", "Kind", f"Each bracket ({force}/{length})"]
    return _limited("Spine bracing", headings, rows, most)


def _cross_aisle(frame: CrossAisle) -> Table:
    entry, row, (force, length, *_) = frame.entry, frame.entry.back_to_back, unit_names(frame.units)
    foot = (
        "free to lift" if entry.uplift is True else f"held by {entry.uplift}" if entry.uplift else "held down"
    )
    return _facts(
        "Cross-aisle frame",
        [
            (f"Width ({length})", entry.width),
            (f"Height ({length})", frame.height),
            (f"Levels above the floor ({length})", _series(frame.levels)),
            ("Upright", entry.upright),
            ("Base", f"{entry.base}, {foot}"),
            ("Bracing", f"{entry.bracing} pattern of {entry.brace} ({entry.kind})"),
            (f"Gates ({length})", f"{frame.gates} × {number(entry.gate, DIGITS)}"),
            (f"Height of the first brace ({length})", entry.first_brace),
            (f"Inset of the diagonals ({length})", entry.inset or None),
            (f"Tested shear stiffness ({force})", entry.shear_stiffness),
            (f"Width of the tested frame ({length})", entry.tested_width),
            ("Factor on the braces' area", number(frame.area_factor) if entry.shear_stiffness else None),
            (f"Load on each upright at each level ({force})", _series(frame.loads)),
            ("Side load in +x, as a share of that load", float(frame.sway)),
            ("Self-weight", "included" if entry.self_weight else "not included"),
            (f"Gap to the frame behind ({length})", row and row.gap),
            ("Row spacers", row and f"{row.spacer}, {row.joint}, at {_series(row.heights)} {length}"),
        ],
    )
