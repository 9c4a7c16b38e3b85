"""The floor under each plate, and the anchors, against the design resistances that the file gives.

No source that was read covers these. The plate is a statically admissible stress block, with its anchors on
its centre line.
"""

from typing import NamedTuple

import numpy as np

from fem.arrays import Floats, Ints
from racks.design.layout import Layout
from racks.design.limit_state.actions import CrossAisleActions, DownAisleActions, upright_actions
from racks.design.ratios import Found, NotChecked, Ratios, Row

BEARING, TENSION, SHEAR = "floor bearing", "anchor tension", "anchor shear"
TOGETHER = "anchor tension and shear"


def under_plate(vertical: Floats, moment: Floats, length: Floats) -> tuple[Floats, Floats]:
    """The force on the floor, and the length of plate that bears it evenly. The rest is the anchors' pull.

    That length is at least a third of the plate's: a moment that would need less pulls on the anchors.
    """
    force = np.maximum(vertical, 3 * moment / length)
    return force, length - 2 * moment / np.maximum(force, 1e-300)


class Feet(NamedTuple):
    """The reactions in the `rows` of the uprights' checks, as (rows, feet).

    `vertical`, `shear` and `moment` are those down the aisle. `pressed` is the vertical one with what
    overturning across the aisle adds. `lifted` and `across` (rows, 1) are the greatest pull and shear on a
    foot of the cross-aisle frame.
    """

    rows: list[Row]
    vertical: Floats
    shear: Floats
    moment: Floats
    pressed: Floats
    lifted: Floats
    across: Floats


def in_both_planes(down: DownAisleActions, cross: CrossAisleActions | None, layout: Layout) -> Feet:
    """Side loads act in one plane at a time, and the other stands plumb."""
    both = upright_actions(down, cross, layout)
    feet = paired_feet(down, cross, both.rows, *both.pairs)
    # An earthquake's share from the other plane is known only in the uprights.
    return feet._replace(pressed=np.maximum(feet.pressed, both.compression[:, layout.lowest]))


def paired_feet(
    down: DownAisleActions,
    cross: CrossAisleActions | None,
    rows: list[Row],
    mine: Ints,
    others: Ints,
    share: Floats | float = 1.0,
) -> Feet:
    """A `share` of the rows `mine` down the aisle, each with one of the `others` across it, or -1."""
    assert down.reactions
    lifted, across = np.array([-np.inf]), np.zeros(1)
    if cross and cross.reactions:
        lifted = np.append(-cross.reactions.vertical.min(1), lifted)
        across = np.append(np.abs(cross.reactions.shear).max(1), across)
    vertical, shear, moment = (share * each[mine] for each in down.reactions)
    pressed = vertical
    if cross and cross.foot_overturning is not None:
        loaded = 1.0 if cross.loaded is None else np.append(cross.loaded[:, 0], 1.0)[others, None]
        pressed = vertical * loaded + np.append(cross.foot_overturning, 0.0)[others, None]
    return Feet(rows, vertical, shear, moment, pressed, lifted[others, None], across[others, None])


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
        """Under both planes together, as the uprights are checked."""
        yield from self.left_out
        if not down.rows(service=False)[1]:
            return
        if down.reactions is None:
            reason = "the single column gives no reactions; use the frame"
            yield from (NotChecked(name, reason) for name in (BEARING, TENSION, SHEAR))
            return
        feet = in_both_planes(down, cross, self.layout)
        yield self._bearing(feet)
        yield from self._anchors(feet)

    def _bearing(self, feet: Feet) -> Ratios:
        moment = np.abs(feet.moment)
        force, length = under_plate(feet.pressed, moment, self.length)
        inputs = {"N": feet.pressed, "N_Rd": self.bearing, "M": moment, "C": force, "a": length}
        inputs |= {"b": self.width, "f_Rd": self.stress}
        ratio = np.fmax(feet.pressed / self.bearing, force / (self.width * length * self.stress))
        return Ratios(BEARING, "max(N/N_Rd, C/(a b f_Rd))", feet.rows, self.layout.feet, ratio, inputs)

    def _anchors(self, feet: Feet) -> Found:
        """A foot that presses has a negative ratio in tension. It is not shown, but leads the search."""
        rows, places, power = feet.rows, self.layout.feet, self.exponent
        along = np.fmax(3 * np.abs(feet.moment) / self.length, 0.0) - feet.vertical
        pull, shear = np.maximum(along + feet.lifted.clip(0), feet.lifted), np.hypot(feet.shear, feet.across)
        pulled = (pull > 1e-9 * np.abs(feet.vertical).max()).any(0)
        yield from self.layout.base_data.lacking(TENSION, "uplift", where=pulled)
        yield Ratios(TENSION, "T/T_Rd", rows, places, pull / self.tension, {"T": pull, "T_Rd": self.tension})
        inputs = {"V_x": np.abs(feet.shear), "V_z": feet.across, "V_Rd": self.shear}
        yield Ratios(SHEAR, "sqrt(V_x^2 + V_z^2)/V_Rd", rows, places, shear / self.shear, inputs)
        inputs = {"T": pull.clip(0), "T_Rd": self.tension, "V": shear, "V_Rd": self.shear, "n": power}
        ratio = ((pull.clip(0) / self.tension) ** power + (shear / self.shear) ** power) ** (1 / power)
        yield Ratios(TOGETHER, "((T/T_Rd)^n + (V/V_Rd)^n)^(1/n)", rows, places, ratio, inputs)
