"""Racks that differ from one another in a few tables of their file, and what a row says of each."""

from collections.abc import Mapping
from typing import Any

from racks.description.keys import replaced
from racks.description.rack import Rack
from racks.design.results import Assessment
from racks.reader import plane_from

Changes = Mapping[tuple[str, ...], Any]


def changed(rack: Rack, changes: Changes) -> Rack:
    """The rack with the value at each path of keys replaced, or with None taken out."""
    document = rack.document
    for path, value in changes.items():
        document = replaced(document, path, value)
    return plane_from(document, rack.file, Rack, like=rack)


def omissions(found: Assessment) -> tuple[str, str]:
    """The checks that were not made, and the reasons for the essential ones."""
    names = dict.fromkeys(item.name for item in found.not_checked)
    reasons = dict.fromkeys(item.reason for item in found.not_checked if item.essential)
    return "; ".join(names), "; ".join(reasons)
