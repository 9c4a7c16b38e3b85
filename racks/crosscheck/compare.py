"""The whole cross-check of a rack file."""

from collections.abc import Sequence
from dataclasses import replace

from fem.errors import InputError, located
from racks.crosscheck.cross_aisle import compare_cross_aisle
from racks.crosscheck.down_aisle import compare_down_aisle
from racks.crosscheck.result import Comparison
from racks.description.cross_aisle import CrossAisle
from racks.description.rack import Rack


def compare(
    rack: Rack | CrossAisle, *, patterns: Sequence[Sequence[tuple[int, int]]] | None = None
) -> Comparison:
    """Set each simplified method beside the full frame, under the rack's own load.

    patterns: lists of (bay, level), counted from 1, whose beams are unloaded. By default a regular rack gets
    two near the floor. A mechanism raises; a load with no stable solution is told in `failure`.
    """
    if not isinstance(rack, Rack | CrossAisle):
        raise InputError(f"expected a rack from racks.load, not {rack!r}")
    with located(file=rack.file):
        if isinstance(rack, CrossAisle):
            if patterns:
                raise InputError("only a down-aisle rack has beams to unload", "patterns")
            return compare_cross_aisle(rack)
        comparison = compare_down_aisle(rack, patterns)
        if rack.cross_aisle is None:
            return comparison
        return replace(comparison, cross_aisle=compare_cross_aisle(rack.cross_aisle))
