"""Rack design: checks, capacity, load tables and selection.

The built-in rule sets claim no compliance. FEM 10.2.02 and SEMA are historical and taken from papers, and
AISI S100-16 is partly at second hand: see docs/design.md.
`racks.design.plugin` adds others.
"""

from racks.design.batches.selection import Selection, select
from racks.design.batches.tables import LoadTable, load_table
from racks.design.checking import capacity, check
from racks.design.moves import Moves, beam_moves
from racks.design.named import CombinationFrame, combination_frame
from racks.design.notices import Notice, NoticeRefused, notice
from racks.design.ratios import NotChecked
from racks.design.reactions import FloorLoads, FootLoad, floor_loads
from racks.design.rerating import Rerating, rerate
from racks.design.results import Assessment, Basis, Capacity, Check

__all__ = [
    "Assessment",
    "Basis",
    "Capacity",
    "Check",
    "CombinationFrame",
    "FloorLoads",
    "FootLoad",
    "LoadTable",
    "Moves",
    "NotChecked",
    "Notice",
    "NoticeRefused",
    "Rerating",
    "Selection",
    "beam_moves",
    "capacity",
    "check",
    "combination_frame",
    "floor_loads",
    "load_table",
    "notice",
    "rerate",
    "select",
]
