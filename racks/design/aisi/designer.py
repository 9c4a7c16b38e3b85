"""Direct analysis: the limit-state analyses with a notional lean and a reduced stiffness."""

from functools import partial
from typing import cast

import numpy as np

from fem.arrays import Floats
from fem.errors import InputError
from racks.description.rack import Rack
from racks.description.rules_schema import AisiRules
from racks.design.aisi import curves
from racks.design.aisi.checks import AisiChecks, AisiUprights
from racks.design.aisi.softening import soften
from racks.design.damage import strength_left
from racks.design.limit_state import floor
from racks.design.limit_state.actions import upright_actions
from racks.design.limit_state.braces import BOLTS
from racks.design.limit_state.combinations import SERVICE
from racks.design.limit_state.cross_aisle_frame import CrossAisleFrame
from racks.design.limit_state.designer import LimitStateDesigner
from racks.design.limit_state.down_aisle_frame import DownAisleFrame

LEAST_TAU_B = 0.05
"""An upright so near its squash load fails anyway."""

_S100, _MH = "AISI S100-16", "MH16.1-2021 as reported"
_GIVEN = f"{_S100} B3.2.2, on a given resistance"
_CLAUSES = {
    f"{_S100} H1.2, with E2 to E4 and F2 to F4; for perforations, {_MH}": ["upright buckling"],
    f"{_S100} H1.1, with D2, D3 and F2 to F4": ["upright tension"],
    f"{_S100} F2.1, F3 and F4.1": ["beam bending"],
    f"{_S100} F3": ["beam placement"],
    f"{_S100} G2.1": ["beam shear"],
    f"{_S100} G5, on a given resistance": ["beam crippling"],
    f"{_S100} H2": ["beam bending and shear"],
    f"{_S100} H3": ["beam bending and crippling"],
    f"{_S100} H1.2, with E2 to E4": ["beam bending and axial force"],
    f"{_S100} H1, with D2, D3 and E2 to E4": ["bracing", "spine bracing", "row spacers"],
    f"{_S100} C1.1; at the working load, Rackframe's own": ["stability"],
    f"{_S100} E2, on the elastic load alone": ["upright elastic buckling"],
    f"{_S100} B3.7; the limit is from trade sources": ["beam deflection"],
    f"{_S100} B3.7; the limit is Rackframe's own": ["sway", "cross-aisle sway"],
    f"{_GIVEN}; for a tested peak, {_MH}": ["connector moment"],
    _GIVEN: [
        *("connector shear", "connector lock", "base moment", "base uplift", "base axial range"),
        *("splice moment", *BOLTS.values()),
    ],
    f"{_GIVEN}; the formula is Rackframe's own": [
        *(floor.BEARING, floor.TENSION, floor.SHEAR, floor.TOGETHER, "splice tension")
    ],
    f"Rackframe's own, in no clause of {_S100}": [""],
}


class AisiDesigner(LimitStateDesigner):
    """Every combination that checks strength is analysed with the reduced stiffness, and no other."""

    key = "aisi"
    formulae = AisiChecks
    clauses = {name: clause for clause, names in _CLAUSES.items() for name in names}
    rules: AisiRules

    def __init__(self, rack: Rack, method: str, occupancy: str = "any") -> None:
        if method == "column":
            raise InputError("direct analysis needs the full frame, so the AISI rules take no single column")
        super().__init__(rack, "frame", occupancy)
        self.uprights = cast(AisiUprights, self.checks.uprights)
        self._soften(self.uprights.tau_b)
        self.notes += cast(AisiChecks, self.checks).notes()
        rules = self.rules
        impact = rules.protected or rules.accidental_down_aisle or rules.accidental_cross_aisle
        loads = {
            "placement load": rules.placement_load,
            "impact": impact,
            "upward force on a connector": rules.accidental_upward,
        }
        if absent := [name for name, given in loads.items() if not given]:
            self.notes.append(
                f"No check covers: {'; '.join(absent)}. The sources give none, and [design.aisi] sets none."
            )

    def _lean(self, uprights: int, looseness: float) -> float:
        return (
            self.rules.notional_load + self.rules.further_notional_load * (not self.rules.tau_b) + looseness
        )

    def prepare(self, loads: Floats) -> None:
        """τ_b follows from the greatest force in each piece of upright of the full rack, found without it."""
        super().prepare(loads)
        if not self.rules.tau_b:
            return
        if (self.uprights.tau_b < 1).any():
            self._soften(np.ones(len(self.uprights.tau_b)))
        along, across = (
            [each for each in some if each.full and each.state != SERVICE and each.struck is None]
            for some in (self.combinations, self.cross_combinations)
        )
        cross = self.cross.actions(self.on_cross_aisle_frame(loads), across) if self.cross else None
        force = upright_actions(self.down.actions(loads, along), cross, self.layout).compression.max(
            0, initial=0.0
        )
        if self.mirror:
            force = np.maximum(force, force[self.layout.pieces.opposite])
        squash = self.uprights.squash * strength_left(self.layout)
        tau_b = np.maximum(curves.stiffness_reduction(force / squash), LEAST_TAU_B)
        if (tau_b < 1).any():
            self._soften(tau_b)

    def _soften(self, tau_b: Floats) -> None:
        """The one cross-aisle frame takes the least τ_b of each storey."""
        self.uprights.tau_b, factor, pieces = tau_b, self.rules.stiffness_factor, self.layout.frame.segments
        cast(DownAisleFrame, self.down).soften(partial(soften, factor, pieces.member, tau_b))
        if isinstance(self.cross, CrossAisleFrame):
            least, across = np.ones(len(self.rack.levels) + 1), self.cross.frame.segments
            np.minimum.at(least, pieces.storey, tau_b)
            self.cross.soften(partial(soften, factor, across.member, least[across.storey]))
