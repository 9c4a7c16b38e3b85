"""The uprights under the actions of both planes (Crosbie 1998, sections 6.5.2 to 6.5.4)."""

import math
from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from fem.arrays import Flags, Floats
from racks.description.design_schema import BUCKLING_CURVES, ColumnCurveEntry
from racks.description.rules_schema import FemRules
from racks.design.formulae import ColumnCurve
from racks.design.layout import Layout
from racks.design.limit_state.actions import CrossAisleActions, DownAisleActions, upright_actions
from racks.design.ratios import Found, NotChecked, Ratios
from racks.design.upright_buckling import BUCKLING, UprightBuckling

SECTION, LATERAL = "upright section", "upright lateral-torsional buckling"
LEAST_BOW = 1 / 1000
STRENGTH = ("yield_stress", "effective_area", "effective_modulus")


class UprightChecks:
    """The uprights' resistances, as arrays of (pieces,). Those that are `tested` follow a tested curve."""

    def __init__(self, layout: Layout, rules: FemRules, column_curve: ColumnCurve) -> None:
        self.layout, self.rules, self.column_curve = layout, rules, column_curve
        data = layout.upright_data
        self.buckling = UprightBuckling(layout, rules.upright_length_factor)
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
        self.slenderness, self.chi, self.tested = self.axial_reduction()
        self.lateral = self.lateral_reduction()

    def axial_reduction(self) -> tuple[Floats, Floats, Flags]:
        """(pieces,): λ̄, χ, and whether that comes from a tested curve."""
        data, buckling = self.layout.upright_data, self.buckling
        squash, curve = data["effective_area"] * data["yield_stress"], data["buckling_curve"]
        down, other, weakest = np.sqrt(squash / [buckling.down, buckling.out_of_plane, buckling.least])
        by_test = self._tested_reduction(down)
        tested = ~np.isnan(by_test)
        limit = buckling.limit_on_test(squash, self.column_curve(other, curve))
        chi = np.where(tested, np.fmin(by_test, limit), self.column_curve(weakest, curve))
        return np.where(chi == by_test, down, weakest), chi, tested

    def _tested_reduction(self, slenderness: Floats) -> Floats:
        """NaN beyond the tests. A piece stockier than any tested is given the χ of the stockiest."""
        data, chi = self.layout.upright_data, np.full(len(slenderness), np.nan)
        for part, entry in data.entries.items():
            if entry.curve:
                here, (least, greatest) = data.parts == part, entry.curve.valid
                for each in np.unique(slenderness[here & (slenderness <= greatest)]).tolist():
                    chi[here & (slenderness == each)] = _tested(entry.curve, max(each, least))
                if entry.buckling_curve is None and (most := slenderness[here].max()) > greatest:
                    cause = f"{data.place(part)}.curve is tested up to a slenderness of {greatest:g}"
                    reason = f"{cause}, but the rack reaches {most:.3f}; add a buckling_curve"
                    self.left_out.append(NotChecked(BUCKLING, reason, essential=True))
        return chi

    def lateral_reduction(self) -> Floats:
        """(pieces,): χ_LT. It is 1 up to the length of any bending tests (section 6.5.4)."""
        data, buckling = self.layout.upright_data, self.buckling
        long = buckling.length > self.rules.lateral_torsional_length * (1 + 1e-9)
        long |= self.layout.computed("effective_modulus") & buckling.calculated
        overrides = self.layout.computed("torsion_constant") & ~np.isnan(data["lateral_torsional_factor"])
        typed = long & (~buckling.calculated | overrides)
        self.left_out += data.lacking(LATERAL, "lateral_torsional_factor", where=typed)
        for part, entry in data.entries.items():
            keys = entry.lateral_torsional_factor and buckling.lacking_geometry(entry)
            if keys and typed[data.parts == part].any():
                reason = (
                    f"{data.place(part)} lacks {keys}, to say what its lateral_torsional_factor holds for"
                )
                self.left_out.append(NotChecked(LATERAL, reason))
        slenderness = np.sqrt(data["effective_modulus"] * data["yield_stress"] / buckling.critical_moment)
        curve = np.nan_to_num(data["buckling_curve"], nan=BUCKLING_CURVES["b"])
        by_file = np.fmin(data["lateral_torsional_factor"] * buckling.shortfall, 1.0)
        return np.where(typed, by_file, np.where(long, self.column_curve(slenderness, curve), 1.0))

    def ratios(self, down: DownAisleActions, cross: CrossAisleActions | None) -> Found:
        """The section's strength and the member's, under the actions of both planes together."""
        yield from self.left_out
        rows, force, tension, moment, across, _ = upright_actions(down, cross, self.layout)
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
        if measure >= math.pi / 2 and abs(self.layout.rack.entry.bow) < LEAST_BOW:
            reason = (
                f"L sqrt(N/EI) reaches {measure:.2f}, above pi/2, so the rules ask for a bow; "
                f"set rack.bow, to {LEAST_BOW:g} or more"
            )
            yield NotChecked("member imperfection", reason)


@lru_cache(maxsize=1024)
def _tested(curve: ColumnCurveEntry, slenderness: float) -> float:
    return curve.tested.reduction(slenderness)
