"""SEMA's permissible axial stress, and its checks of the frames' bracing (Crosbie 1998, 7.2.5 and 7.3.4)."""

import math
from typing import Any

import numpy as np

from fem.arrays import Floats
from fem.model import PINNED
from racks.description.cross_aisle import spacer_parts
from racks.description.design_schema import BraceData
from racks.description.rules_schema import SemaRules
from racks.design.formulae import between_fixings, frame_diagonal
from racks.design.layout import Layout
from racks.design.limit_state.braces import BOLTS
from racks.design.part_data import PartData
from racks.design.ratios import CROSS_AISLE, NO_CROSS_AISLE, Found, NotChecked, Ratios, Row, one_place

# A slenderness is printed to four digits, so one that rounds to the end of a curve is on it.
ROUNDING = 1e-4
THROAT = 0.7

Shape = tuple[Any, Any, int]
"""A member's length, its horizontal projection, and how many share the shear."""


def permissible_stress(
    data: PartData[Any], slenderness: Floats, E: Floats, rules: SemaRules
) -> tuple[Floats, list[str]]:
    """The tested stress, at most the permissible Euler stress, and the reasons where there is none.

    A member stockier than any tested is given the stress of the stockiest.
    """
    stress, reasons = np.full(len(slenderness), np.nan), []
    for part, entry in data.entries.items():
        if entry.permissible_stress:
            here, (tested, values) = data.parts == part, np.array(entry.permissible_stress).T
            beyond = slenderness > tested[-1] * (1 + ROUNDING)
            stress[here & ~beyond] = np.interp(slenderness[here & ~beyond], tested, values)
            if (here & beyond).any():
                cause = f"{data.place(part)}.permissible_stress ends at a slenderness of {tested[-1]:g}"
                reasons.append(f"{cause}, but the rack reaches {slenderness[here].max():.4g}")
    return np.minimum(stress, rules.euler_stress * math.pi**2 * E / slenderness**2), reasons


class _Member:
    """A brace or a row spacer, whose force is `per_shear` times the transverse shear."""

    def __init__(
        self, name: str, section: int, shape: Shape, tie: bool, layout: Layout, rules: SemaRules
    ) -> None:
        self.name, names = name, layout.rack.parts.section_names
        self.data = data = PartData("braces", layout.design.braces, BraceData, names, np.array([section]))
        length, width, sharing = shape
        if length > width:
            length, width = between_fixings(length, width, data["length"], data["width"])
        self.per_shear, self.area = length / width / sharing, data["net_area"]
        self.bolts = rules.uplift_share * data["bolts"]
        self.slenderness = rules.brace_length_factor * length / data["least_radius"]
        E, needs = layout.section_values("E", data), ["least_radius", "permissible_stress"]
        self.stress, beyond = permissible_stress(data, self.slenderness, E, rules)
        if tie:
            self.stress, beyond, needs = rules.euler_stress * data["yield_stress"], [], ["yield_stress"]
        self.left_out = [
            *data.lacking(name, "net_area", *needs),
            *(NotChecked(name, each) for each in beyond),
        ]

    def ratios(self, rows: list[Row], place: str, shear: float) -> Found:
        yield from self.left_out
        force = np.atleast_1d(shear * self.per_shear)
        inputs = {"F": force, "A": self.area, "p_a": self.stress, "slenderness": self.slenderness}
        ratio, places = (force / (self.area * self.stress))[None], one_place(place, CROSS_AISLE)
        yield Ratios(self.name, "F/(A p_a)", rows, places, ratio, inputs)
        inputs = {"F": force, "F_safe": self.bolts}
        yield Ratios(BOLTS[self.name], "F/F_safe", rows, places, (force / self.bolts)[None], inputs)


class FrameBracing:
    """One diagonal, its welds and one row spacer, each under a shear that is a share of the frame's load."""

    def __init__(self, layout: Layout, rules: SemaRules) -> None:
        self.rules, self.cross, self.spacer = rules, layout.rack.cross_aisle, None
        if self.cross is None:
            self.left_out = [NotChecked(name, NO_CROSS_AISLE) for name in ("bracing", "brace weld")]
            return
        entry, uprights = self.cross.entry, layout.upright_data
        tie = entry.kind == "tension"
        self.diagonal = _Member(
            "bracing", self.cross.part("brace"), frame_diagonal(entry), tie, layout, rules
        )
        data = self.diagonal.data
        self.weld_area = THROAT * data["weld_leg"] * data["weld_length"]
        self.weld_stress = rules.weld_stress * np.minimum(
            data["yield_stress"], uprights["yield_stress"].min()
        )
        self.left_out = []
        if np.isnan(data["bolts"]).all() or not np.isnan(data["weld_leg"]).all():
            self.left_out += data.lacking("brace weld", "yield_stress", "weld_leg", "weld_length")
            self.left_out += uprights.lacking("brace weld", "yield_stress")
        if row := entry.back_to_back:
            section, joint = spacer_parts(entry, self.cross.parts)
            self.spacer = _Member("row spacers", section, (row.gap, row.gap, 1), False, layout, rules)
            if joint != PINNED:
                self.left_out.append(NotChecked("row spacer bending", "SEMA's formulae give no moment there"))

    def ratios(self, rows: list[Row], upright_force: float) -> Found:
        """Under the greatest force in any upright."""
        yield from self.left_out
        if self.cross is None:
            return
        shear = max(self.rules.bracing_shear, abs(self.cross.sway)) * 2 * upright_force
        yield from self.diagonal.ratios(rows, "lowest diagonal", shear)
        force = shear * self.diagonal.per_shear
        ratio = (force / (self.weld_area * self.weld_stress))[None]
        inputs = {"F": force, "A_w": self.weld_area, "p_w": self.weld_stress}
        yield Ratios(
            "brace weld", "F/(A_w p_w)", rows, one_place("lowest diagonal", CROSS_AISLE), ratio, inputs
        )
        if self.spacer:
            yield from self.spacer.ratios(rows, "any one row spacer", shear)
