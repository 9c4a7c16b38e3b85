"""Both frames under the working load and any filling, for rule sets that have no combinations."""

from racks.description.rack import Rack
from racks.description.rules_schema import CombinationEntry, FemRules
from racks.design.limit_state.actions import CrossAisleActions, DownAisleActions
from racks.design.limit_state.designer import LimitStateDesigner
from racks.design.limit_state.floor import FloorChecks
from racks.design.ratios import CROSS_AISLE, DOWN_AISLE, Found


class UnfactoredFloor(LimitStateDesigner):
    """Checks only the floor and the anchors, against a `share` of their design resistances.

    Both frames lean by `out_of_plumb`, and the connectors' looseness is in their joints.
    """

    def __init__(self, rack: Rack, occupancy: str, out_of_plumb: float, share: float = 1.0) -> None:
        self.out_of_plumb = out_of_plumb
        super().__init__(rack, "frame", occupancy)
        self.floor, self.left_out = FloorChecks(self.layout, share), []

    def _rules(self, rack: Rack) -> FemRules:
        kinds: list[dict[str, object]] = [{"imperfection": False}, {}, {"state": "service"}]
        rows = [
            CombinationEntry.model_validate({"name": f"{letter}{number}", "plane": plane} | keys)
            for letter, plane in (("W", DOWN_AISLE), ("WX", CROSS_AISLE))
            for number, keys in enumerate(kinds, 1)
        ]
        leans = {"cross_imperfection": self.out_of_plumb, "looseness_in": "joint"}
        factors = {"load_factor": 1, "dead_load_factor": 1, "combinations": rows}
        return FemRules.model_validate(factors | leans).in_units(rack.units)

    def _lean(self, uprights: int, looseness: float) -> float:
        return self.out_of_plumb + looseness

    def ratios_of(self, down: DownAisleActions, cross: CrossAisleActions | None) -> Found:
        yield from down.stability
        yield from cross.stability if cross else ()
        yield from self.floor.ratios(down, cross)
