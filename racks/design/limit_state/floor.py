"""The floor under each plate, and the anchors, against the design resistances that the file gives.

No source that was read covers these. The plate is a statically admissible stress block, with its anchors on
its centre line.
"""

import numpy as np

from fem.arrays import Floats
from racks.design.layout import Layout
from racks.design.limit_state.actions import CrossAisleActions, DownAisleActions, Reactions, upright_actions
from racks.design.ratios import CROSS_AISLE, Found, NotChecked, Places, Ratios, Row, one_place

BEARING, TENSION, SHEAR = "floor bearing", "anchor tension", "anchor shear"
TOGETHER = "anchor tension and shear"
_FRAME = one_place("cross-aisle frame", CROSS_AISLE)


def under_plate(vertical: Floats, moment: Floats, length: Floats) -> tuple[Floats, Floats]:
    """The force on the floor, and the length of plate that bears it evenly. The rest is the anchors' pull.

    That length is at least a third of the plate's: a moment that would need less pulls on the anchors.
    """
    force = np.maximum(vertical, 3 * moment / length)
    return force, length - 2 * moment / np.maximum(force, 1e-300)


def in_both_planes(
    down: DownAisleActions, cross: CrossAisleActions | None, layout: Layout
) -> tuple[list[Row], Reactions, Floats]:
    """The rows of the uprights' checks, with the reactions on the more loaded foot of each frame.

    The last array (rows, 1) is the greatest shear across the aisle.
    """
    assert down.reactions
    both = upright_actions(down, cross, layout)
    mine, others, share = both.pairs
    across = np.zeros((len(mine), 1))
    if cross and cross.reactions:
        across = np.append(np.abs(cross.reactions.shear).max(1), 0.0)[others, None]
    along = share * down.reactions.shear[mine], share * down.reactions.moment[mine]
    return both.rows, Reactions(both.compression[:, layout.lowest], *along), across


class FloorChecks:
    """The resistances as arrays of (feet,). Rules that work with unfactored loads take a `share` of them."""

    def __init__(self, layout: Layout, share: float = 1.0) -> None:
        self.layout, data = layout, layout.base_data
        self.tension, self.shear, self.bearing, self.stress = (
            share * data[key] for key in ("uplift", "shear", "bearing", "bearing_stress")
        )
        self.length, self.width = data["plate_length"], data["plate_width"]
        self.exponent = data["anchor_exponent"]
        self.left_out = [*data.lacking(BEARING, "bearing or bearing_stress"), *data.lacking(SHEAR, "shear")]

    def ratios(self, down: DownAisleActions, cross: CrossAisleActions | None) -> Found:
        """Bearing and shear under both planes together, and a pull under each plane in turn."""
        yield from self.left_out
        index, rows = down.rows(service=False)
        if not rows:
            return
        if down.reactions is None:
            reason = "the single column gives no reactions; use the frame"
            yield from (NotChecked(name, reason) for name in (BEARING, TENSION, SHEAR))
            return
        yield from self._pressed(*in_both_planes(down, cross, self.layout))
        vertical, shear, moment = (each[index] for each in down.reactions)
        pull = np.fmax(3 * np.abs(moment) / self.length, 0.0) - vertical
        pulled = (pull > 1e-9 * np.abs(vertical).max()).any(0)
        yield from self.layout.base_data.lacking(TENSION, "uplift", where=pulled)
        yield from _pulled(rows, self.layout.feet, pull, shear, self.tension, self.shear, self.exponent)
        if cross and cross.reactions:
            index, rows = cross.rows(service=False)
            pull, shear = -cross.reactions.vertical[index], cross.reactions.shear[index]
            if pull.max(initial=0.0) > 1e-9 * np.abs(pull).max(initial=0.0):
                yield from self.layout.base_data.lacking(TENSION, "uplift")
            least = (each.min() for each in (self.tension, self.shear, self.exponent))
            yield from map(_worst_foot, _pulled(rows, _FRAME, pull, shear, *least))

    def _pressed(self, rows: list[Row], reactions: Reactions, across: Floats) -> Found:
        feet, vertical, moment = self.layout.feet, reactions.vertical, np.abs(reactions.moment)
        force, length = under_plate(vertical, moment, self.length)
        pressure = force / (self.width * length)
        inputs = {"N": vertical, "N_Rd": self.bearing, "M": moment, "C": force, "a": length}
        inputs |= {"b": self.width, "f_Rd": self.stress}
        ratio = np.fmax(vertical / self.bearing, pressure / self.stress)
        yield Ratios(BEARING, "max(N/N_Rd, C/(a b f_Rd))", rows, feet, ratio, inputs)
        inputs = {"V_x": np.abs(reactions.shear), "V_z": across, "V_Rd": self.shear}
        ratio = np.hypot(reactions.shear, across) / self.shear
        yield Ratios(SHEAR, "sqrt(V_x^2 + V_z^2)/V_Rd", rows, feet, ratio, inputs)


def _pulled(
    rows: list[Row], places: Places, pull: Floats, shear: Floats, T_Rd: Floats, V_Rd: Floats, power: Floats
) -> tuple[Ratios, Ratios]:
    """A foot that presses has a negative ratio in tension. It is not shown, but leads the search."""
    inputs, shear = {"T": pull, "T_Rd": T_Rd}, np.abs(shear)
    alone = Ratios(TENSION, "T/T_Rd", rows, places, pull / T_Rd, inputs)
    pull = pull.clip(0)
    inputs = {"T": pull, "T_Rd": T_Rd, "V": shear, "V_Rd": V_Rd, "n": power}
    ratio = ((pull / T_Rd) ** power + (shear / V_Rd) ** power) ** (1 / power)
    return alone, Ratios(TOGETHER, "((T/T_Rd)^n + (V/V_Rd)^n)^(1/n)", rows, places, ratio, inputs)


def _worst_foot(block: Ratios) -> Ratios:
    """The feet of the cross-aisle frame count as one place."""
    foot = block.ratio.argmax(1, keepdims=True)

    def at_foot(values: Floats) -> Floats:
        return np.take_along_axis(np.broadcast_to(values, block.ratio.shape), foot, 1)

    inputs = {symbol: at_foot(values) for symbol, values in block.inputs.items()}
    return block._replace(ratio=at_foot(block.ratio), inputs=inputs)
