"""The uprights under the actions of both planes (Crosbie 1998, sections 6.5.2 to 6.5.4)."""

import math
from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from fem.arrays import Floats
from racks.description.design_schema import ColumnCurveEntry
from racks.description.rules_schema import FemRules
from racks.design import formulae
from racks.design.layout import Layout
from racks.design.limit_state.actions import CrossAisleActions, DownAisleActions, upright_actions
from racks.design.ratios import NotChecked, Ratios

BUCKLING, SECTION = "upright buckling", "upright section"
STRENGTH = ("yield_stress", "effective_area", "effective_modulus")


class UprightChecks:
    def __init__(self, layout: Layout, rules: FemRules) -> None:
        self.layout, self.rules = layout, rules
        data, length = layout.upright_data, layout.system_length
        stress = data["yield_stress"] / rules.upright_material_factor
        self.squash, self.bending = data["effective_area"] * stress, data["effective_modulus"] * stress
        self.cross_bending = data["cross_modulus"] * stress
        self.rigidity = layout.rack.parts.rigidities()[data.parts]
        self.left_out = [
            *data.lacking(BUCKLING, *STRENGTH, "curve or buckling_curve", essential=True),
            *data.lacking(SECTION, *STRENGTH),
        ]
        if layout.rack.cross_aisle:
            self.left_out += data.lacking("upright cross-aisle bending", "cross_modulus")
        long = length > rules.lateral_torsional_length * (1 + 1e-9)
        self.left_out += data.lacking(
            "upright lateral-torsional buckling", "lateral_torsional_factor", where=long
        )
        self.lateral = np.where(long, np.fmin(data["lateral_torsional_factor"], 1.0), 1.0)
        kinds = list(zip(data.parts.tolist(), (rules.upright_length_factor * length).tolist(), strict=True))
        found = {kind: self._reduction(*kind) for kind in dict.fromkeys(kinds)}
        self.slenderness, self.chi = np.array([found[kind] for kind in kinds]).T

    def _reduction(self, part: int, length: float) -> tuple[float, float]:
        """λ̄ and χ. A piece stockier than any tested is given the χ of the stockiest."""
        data = self.layout.upright_data
        entry, section = data.entries[part], self.layout.rack.parts.sections[data.names[part]]
        if not (entry.yield_stress and entry.effective_area and section.I):
            return math.nan, math.nan
        squash = entry.yield_stress * entry.effective_area
        radius, share = math.sqrt(section.I / section.A), entry.effective_area / section.A
        slender = float(formulae.slenderness(length, radius, section.E, entry.yield_stress, share))
        if entry.curve and slender <= entry.curve.valid[1]:
            return slender, _tested(entry.curve, max(slender, entry.curve.valid[0]))
        if entry.buckling_curve is None:
            if entry.curve:
                cause = f"{data.place(part)}.curve is tested up to a slenderness of {entry.curve.valid[1]:g}"
                reason = f"{cause}, but a length of {length:g} has {slender:.3f}; add a buckling_curve"
                self.left_out.append(NotChecked(BUCKLING, reason, essential=True))
            return slender, math.nan
        if entry.torsional_buckling_load is None:
            reason = f"{data.place(part)} lacks torsional_buckling_load, which a standard curve needs"
            self.left_out.append(NotChecked("upright flexural-torsional buckling", reason))
        critical = min(entry.torsional_buckling_load or math.inf, self._cross_aisle_euler_load())
        slender = max(slender, math.sqrt(squash / critical))
        return slender, float(formulae.standard_reduction(slender, entry.buckling_curve))

    def _cross_aisle_euler_load(self) -> float:
        cross = self.layout.rack.cross_aisle
        if cross is None:
            return math.inf
        # D bracing meets one upright half a gate above its first point.
        first = cross.entry.first_brace + cross.entry.gate / 2 * (cross.entry.bracing == "D")
        length = max(cross.entry.gate, first)
        return float(math.pi**2 * cross.parts.rigidities()[cross.part("upright")] / length**2)

    def ratios(
        self, down: DownAisleActions, cross: CrossAisleActions | None
    ) -> Iterator[Ratios | NotChecked]:
        yield from self.left_out
        rows, force, tension, moment, across = upright_actions(down, cross, self.layout)
        if not rows:
            return
        cross_term = np.fmax(across / self.cross_bending, 0.0)
        inputs = {"N": force, "N_Rd": self.squash, "M_y": moment, "M_y,Rd": self.bending}
        inputs |= {"M_z": across, "M_z,Rd": self.cross_bending}
        bending, places = moment / self.bending, self.layout.pieces

        either = np.maximum(force, tension)
        formula = "N/N_Rd + M_y/M_y,Rd + M_z/M_z,Rd"
        ratio = either / self.squash + bending + cross_term
        yield Ratios(SECTION, formula, rows, places, ratio, inputs | {"N": either})
        formula = "N/(chi N_Rd) + M_y/(chi_LT M_y,Rd) + M_z/M_z,Rd"
        ratio = force / (self.chi * self.squash) + bending / self.lateral + cross_term
        inputs |= {"chi": self.chi, "chi_LT": self.lateral, "slenderness": self.slenderness}
        yield Ratios(BUCKLING, formula, rows, places, ratio, inputs)
        yield from self._member_imperfection(down.compression.max(0))

    def _member_imperfection(self, force: Floats) -> Iterator[NotChecked]:
        """Eq. 6.3: a bow may be left out of the analysis only while the upright is stocky."""
        measure = math.sqrt((force * self.layout.system_length**2 / self.rigidity).max())
        if measure >= math.pi / 2 and not self.layout.rack.entry.bow:
            reason = (
                f"L sqrt(N/EI) reaches {measure:.2f}, above pi/2, so the rules ask for a bow; set rack.bow"
            )
            yield NotChecked("member imperfection", reason)


@lru_cache(maxsize=1024)
def _tested(curve: ColumnCurveEntry, slenderness: float) -> float:
    return curve.tested.reduction(slenderness)
