"""A rack whose connectors, bases and uprights each have a value of their own.

It is an ordinary rack, with a joint and an override for each part, so it can be saved and designed.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from fem.errors import InputError
from fem.files import Document, find_key, units
from fem.model import folded
from racks.description.described import Described
from racks.description.keys import parts_of, replaced, value_at
from racks.description.rack import Rack
from racks.reader import plane_from
from racks.studies.plan.variables import Drawn

LEAN, JOINT_KEYS = ("imperfection", "lean"), ("stiffness", "looseness", "capacity")
MOST_PARTS = 4000


def count_of(rack: Described, key: str) -> int:
    """How many values a key takes in this rack."""
    parts = parts_of(key)
    if not (parts == LEAN or (len(parts) == 3 and parts[0] == "joints" and parts[2] in JOINT_KEYS)):
        raise InputError(
            "each = true is for imperfection.lean, and a joint's stiffness, looseness or capacity"
        )
    if not isinstance(rack, Rack):
        raise InputError("each = true needs a down-aisle rack")
    if parts == LEAN:
        return len(rack.uprights.x)
    if not isinstance(value_at(rack.document, parts[:2]), dict):
        raise InputError("each = true needs a joint that is given by a table of [joints]")
    if not 0 < (count := len(_uses(rack, parts[1]))) <= MOST_PARTS:
        raise InputError(
            f"each = true needs 1 to {MOST_PARTS:,} connectors or bases of that joint, not {count:,}"
        )
    return count


def scattered(rack: Rack, drawn: Sequence[Drawn]) -> Rack:
    """Each key has one value for each of its parts, bay by bay."""
    document, overrides = rack.document, list(value_at(rack.document, ("rack", "overrides")) or ())
    by_joint: dict[str, list[Drawn]] = {}
    for values in drawn:
        if (parts := parts_of(values.key)) != LEAN:
            by_joint.setdefault(parts[1], []).append(values)
            continue
        # The file's lean stays for the cross-aisle frame, so each upright is given what it differs by.
        size = units.convert(f"1 {values.unit}", rack.units, units.RATIO)[0] if values.unit else 1.0
        leans = size * np.array(values.distinct)[values.codes] - rack.parts.imperfection.lean
        overrides += [{"uprights": [at], "lean": lean} for at, lean in enumerate(leans.tolist(), 1)]
    for joint, keys in by_joint.items():
        name, uses = find_key(value_at(document, ("joints",)), joint), _uses(rack, joint)
        tables = {f"{name} {label}": value_at(document, ("joints", joint)) for label, _, _ in uses}
        for values in keys:
            path = parts_of(values.key)[2:]
            tables = {
                new: replaced(table, path, values.given(at)) for at, (new, table) in enumerate(tables.items())
            }
        overrides += [{**where, key: new} for (_, where, key), new in zip(uses, tables, strict=True)]
        document = _added(document, ("joints",), tables)
        for path in (("design", "connectors"), ("design", "bases")):
            if data := value_at(document, (*path, joint)):
                document = _added(document, path, dict.fromkeys(tables, data))
    # The uniform rack has drawn any warning already, and would draw it again for every part.
    return plane_from(replaced(document, ("rack", "overrides"), overrides), rack.file, Rack, advise=False)


def _added(document: Document, path: tuple[str, ...], tables: Document) -> Document:
    known = value_at(document, path)
    for name in set(map(folded, known)) & set(map(folded, tables)):
        raise InputError(f"the rack has a joint {name!r} already; rename it", ".".join(path))
    return replaced(document, path, known | tables)


def _uses(rack: Rack, joint: str) -> list[tuple[str, dict[str, Any], str]]:
    """Each connector and base of a joint: a label, what chooses it in an override, and its key there."""
    number, beams = [folded(name) for name in rack.parts.joint_names].index(joint), rack.beams
    ends = np.stack([beams.left, beams.right], -1)
    uses: list[tuple[str, dict[str, Any], str]] = []
    for bay, row, end in np.argwhere((ends == number) & beams.present[..., None]).tolist():
        level, side = int(rack.level_numbers[row]), ("left", "right")[end]
        uses.append(
            (f"B{bay + 1}L{level} {side}", {"bays": [bay + 1], "levels": [level]}, f"{side}_connector")
        )
    feet = (np.flatnonzero(rack.uprights.base == number) + 1).tolist()
    return uses + [(f"U{upright}", {"uprights": [upright]}, "base") for upright in feet]
