"""Beams and their connectors (Crosbie 1998, section 6.6)."""

from collections.abc import Iterator

import numpy as np

from fem.arrays import Floats
from racks.description.design_schema import BUCKLING_CURVES
from racks.description.rules_schema import FemRules
from racks.design import formulae
from racks.design.layout import Layout
from racks.design.limit_state.actions import DownAisleActions
from racks.design.limit_state.combinations import ULTIMATE, Combination
from racks.design.limit_state.joints import JointChecks
from racks.design.ratios import Found, NotChecked, Ratios, Row

BENDING = ("yield_stress", "effective_modulus")
WEB = ("yield_stress", "web_depth", "thickness")
CRIPPLING = (
    "crippling_coefficient",
    "thickness",
    "bend_radius",
    "bearing_length",
    "web_angle",
    "yield_stress",
)
VERTICAL_PLACEMENT = "vertical placement"


class BeamChecks:
    """The resistances of the beams and their connectors, as arrays of (beams,) and (ends,)."""

    def __init__(self, layout: Layout, rules: FemRules) -> None:
        self.layout, self.rules = layout, rules
        connectors = layout.connector_data
        self.connectors = JointChecks(
            "connector", layout.ends, connectors, layout.rack.parts, rules.redistribution
        )
        self.connector_shear = connectors["shear"]
        widths = layout.upright_data["width"][layout.end_pieces].reshape(2, -1).mean(0)
        self.allowed_sag = rules.deflection_limit * np.maximum(layout.span - widths, 0.0)
        beams = layout.rack.beams
        alone = np.array([len(at) == 1 or layout.design.single_pallet for at in beams.pallet_positions])
        self.placed = rules.vertical_placement * alone[beams.pallets[beams.present]]
        self.working: dict[str, Floats] = {}
        self.fixed = [*self._set_resistances(), *self._left_out(), *self._whatever_the_load()]

    def _set_resistances(self) -> list[NotChecked]:
        """Those in `bending`, `shear`, `crippling` and `axial` force. Returns what they lack."""
        layout, rules, data, factor = (
            self.layout,
            self.rules,
            self.layout.beam_data,
            self.rules.beam_material_factor,
        )
        E, stress = layout.section_values("E", data), data["yield_stress"]
        self.bending = data["effective_modulus"] * stress / rules.beam_bending_factor
        shear, crippling = data["shear_resistance"], data["crippling_resistance"]
        webs = data["webs"] * formulae.web_shear(data["web_depth"], data["thickness"], stress, E) / factor
        self.shear = np.where(np.isnan(shear), webs, shear)
        coefficient, thickness, radius, bearing, angle, _ = (data[key] for key in CRIPPLING)
        crushing = formulae.web_crippling(coefficient, thickness, radius, bearing, angle, stress, E) / factor
        self.crippling = np.where(np.isnan(crippling), crushing, crippling)
        self.axial = self._axial_resistance()
        lacking = list(data.lacking("beam shear", *WEB, where=np.isnan(shear)))
        if not lacking and np.isnan(self.shear).any():
            reason = f"a web's slenderness is above {formulae.WEB_SLENDERNESS[1]}; give its shear_resistance"
            lacking.append(NotChecked("beam shear", reason))
        return [
            *data.lacking("beam bending", *BENDING, essential=True),
            *lacking,
            *data.lacking("beam crippling", *CRIPPLING, where=np.isnan(crippling)),
        ]

    def _strut_load(self) -> Floats:
        """The Euler load, about the weaker axis if that is known."""
        layout, data = self.layout, self.layout.beam_data
        E, area, inertia, across = (layout.section_values(key, data) for key in ("E", "A", "I", "I_cross"))
        # No edge is nearer than the radius of gyration, so I is at least Z²/A.
        across = np.where(across > 0, across, data["minor_modulus"] ** 2 / area)
        critical: Floats = formulae.euler_load(E * np.fmin(inertia, across), layout.span)
        return critical

    def _axial_resistance(self) -> Floats:
        """Of a pinned strut on curve c."""
        data = self.layout.beam_data
        squash = self.layout.section_values("A", data) * data["yield_stress"]
        chi: Floats = formulae.standard_reduction(np.sqrt(squash / self._strut_load()), BUCKLING_CURVES["c"])
        return chi * squash / self.rules.beam_bending_factor

    def _as_struts(self, rows: list[Row], moment: Floats, brace_force: Floats) -> Ratios:
        """A braced bay's beam is squeezed by the greatest sideways pull of any diagonal that meets it."""
        layout, braces = self.layout, self.layout.rack.braces
        slope = layout.frame.model.lengths[layout.frame.braces] / layout.rack.bays[braces.bay]
        force = np.full((*layout.rack.beams.present.shape, len(rows)), np.nan)
        for level in (braces.storey, np.maximum(braces.storey - 1, 0)):
            np.fmax.at(force, (braces.bay, level), (brace_force.clip(0) / slope).T)
        force = force[layout.bay, layout.level].T
        inputs = {"N": force, "N_b,Rd": self.axial, "M": moment, "M_Rd": self.bending}
        ratio = force / self.axial + moment / self.bending
        known = layout.section_values("I_cross", layout.beam_data).all()
        reason = (
            "" if known else "bracing squeezes a beam, whose strength is a lower bound without its I_cross"
        )
        name, formula = "beam bending and axial force", "N/N_b,Rd + M/M_Rd"
        return Ratios(name, formula, rows, layout.beams, ratio, inputs, reason)

    def _left_out(self) -> Iterator[NotChecked]:
        for name, resistance in (("shear", self.shear), ("crippling", self.crippling)):
            if np.isnan(resistance + self.bending).any():
                yield NotChecked(f"beam bending and {name}", "it needs both of those checks")
        yield from self.layout.connector_data.lacking("connector shear", "shear")

    def _whatever_the_load(self) -> Found:
        layout, rules, data = self.layout, self.rules, self.layout.beam_data
        if rules.placement_load:
            yield from data.lacking("beam placement", "yield_stress", "minor_modulus")
            moment = 0.5 * rules.placement_load * rules.load_factor * layout.span / 4
            resistance = data["minor_modulus"] * data["yield_stress"] / rules.beam_material_factor
            rows: list[Row] = [("horizontal placement on one beam",)]
            inputs = {"M": moment, "M_Rd": resistance}
            ratio = (moment / resistance)[None]
            yield Ratios("beam placement", "M/M_Rd", rows, layout.beams, ratio, inputs, steady=True)
        if rules.accidental_upward:
            yield from layout.connector_data.lacking("connector lock", "lock")
            force, lock = rules.accidental_factor * rules.accidental_upward, layout.connector_data["lock"]
            rows = [("accidental upward force",)]
            ratio, given = (force / lock)[None], {"F": force, "F_Rd": lock}
            yield Ratios("connector lock", "F/F_Rd", rows, layout.ends, ratio, given, steady=True)

    def ratios(self, down: DownAisleActions) -> Found:
        """Deflection in service, and strength under the other combinations."""
        yield from self.fixed
        index, rows = down.rows(service=True)
        if rows:
            sag = down.sag[index]
            inputs = {"delta": sag, "delta_limit": self.allowed_sag}
            yield Ratios(
                "beam deflection",
                "delta/delta_limit",
                rows,
                self.layout.beams,
                sag / self.allowed_sag,
                inputs,
            )
        index, rows = down.rows(service=False)
        if not rows:
            yield from self.connectors.left_out
            return
        actions = [
            each[index] for each in (down.span_moment, down.end_shear, down.end_moment, down.end_rotation)
        ]
        if self.placed.any():
            rows, actions = self._with_placement([down.combinations[at] for at in index], actions)
        span, shear, end, rotation = actions
        yield from self.connectors.ratios(rows, end, rotation)
        inputs = {"V": shear, "V_Rd": self.connector_shear}
        yield Ratios(
            "connector shear", "V/V_Rd", rows, self.layout.ends, shear / self.connector_shear, inputs
        )
        moved = _greater_end(self.connectors.excess(end))
        moment = np.maximum(span + moved, _greater_end(np.abs(end)))
        yield from self._strength(rows, moment, _greater_end(shear), moved)
        if len(self.layout.rack.braces):
            yield self._as_struts(rows[: len(index)], moment[: len(index)], down.brace_force[index])

    def _with_placement(
        self, solved: list[Combination], actions: list[Floats]
    ) -> tuple[list[Row], list[Floats]]:
        """Add rows in which a lone pallet lands heavily (section 6.4.3). Yielding ends take no more."""
        plumb = [at for at, each in enumerate(solved) if each.state == ULTIMATE and not each.way]
        span, shear, end, rotation = (each[plumb] for each in actions)
        more = np.append(self.placed, self.placed)
        passed_on = _greater_end(np.abs(end) * more * self.connectors.yields)
        landed = [
            span * (1 + self.placed) + passed_on,
            shear * (1 + more),
            end * (1 + more * ~self.connectors.yields),
            rotation * (1 + more),
        ]
        rows: list[Row] = [*((each,) for each in solved), *((solved[at], VERTICAL_PLACEMENT) for at in plumb)]
        return rows, [np.vstack(both) for both in zip(actions, landed, strict=True)]

    def _strength(self, rows: list[Row], moment: Floats, shear: Floats, moved: Floats) -> Iterator[Ratios]:
        places = self.layout.beams
        bending, shearing, crippling = moment / self.bending, shear / self.shear, shear / self.crippling
        of_bending = {"M": moment, "M_Rd": self.bending}
        of_shear, of_crippling = {"V": shear, "V_Rd": self.shear}, {"R": shear, "R_Rd": self.crippling}
        inputs = {**of_bending, "redistributed": moved, **self.working}
        yield Ratios("beam bending", "M/M_Rd", rows, places, bending, inputs)
        yield Ratios("beam shear", "V/V_Rd", rows, places, shearing, of_shear)
        yield Ratios("beam crippling", "R/R_Rd", rows, places, crippling, of_crippling)
        formula, ratio = "(M/M_Rd)^2 + (V/V_Rd)^2", bending**2 + shearing**2
        yield Ratios("beam bending and shear", formula, rows, places, ratio, of_bending | of_shear)
        yield self._with_crippling(rows, moment, shear)

    def _with_crippling(self, rows: list[Row], moment: Floats, reaction: Floats) -> Ratios:
        allowance, formula = self.rules.crippling_allowance, "M/M_Rd + max(R/R_Rd - allowance, 0)"
        ratio = moment / self.bending + np.maximum(reaction / self.crippling - allowance, 0)
        inputs = {
            "M": moment,
            "M_Rd": self.bending,
            "R": reaction,
            "R_Rd": self.crippling,
            "allowance": allowance,
        }
        return Ratios("beam bending and crippling", formula, rows, self.layout.beams, ratio, inputs)


def _greater_end(at_ends: Floats) -> Floats:
    beams = at_ends.shape[1] // 2
    return np.maximum(at_ends[:, :beams], at_ends[:, beams:])
