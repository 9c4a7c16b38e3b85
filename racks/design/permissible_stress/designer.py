"""SEMA's checks of beams, uprights and overturning, made at every place of any rack."""

import math
from collections.abc import Hashable, Iterator, Sequence
from typing import cast

import numpy as np

import fem
from fem.arrays import Floats
from fem.model.loads import DEFAULT_CASE
from racks.description.rack import Rack
from racks.description.rules_schema import SemaRules
from racks.design import formulae
from racks.design.designer import Designer, rules_of
from racks.design.layout import Layout
from racks.design.limit_state.looseness import of_law
from racks.design.permissible_stress.axial import FrameBracing, permissible_stress
from racks.design.ratios import STABILITY, NotChecked, Ratios, Row, collapse, one_place
from racks.design.regularity import choose_method
from racks.methods.column import critical_factors
from racks.methods.single_column import column_of

Found = Iterator[Ratios | NotChecked]
FULL: list[Row] = [("fully loaded",)]
PATTERN: list[Row] = [("one beam empty",)]
NET = ("yield_stress", "net_area", "net_inertia", "net_modulus", "permissible_stress")


class SemaDesigner(Designer):
    key = "sema"

    def __init__(self, rack: Rack, method: str, occupancy: str = "any") -> None:
        self.rules = cast(SemaRules, rules_of(rack, self.key))
        super().__init__(rack, Layout(rack), choose_method(rack, method, sways=False)[0], occupancy)
        self.left_out = [
            NotChecked(f"load case {case}", "SEMA's formulae take beam loads only")
            for case in self.unused_cases([])
        ]
        self.imperfection = self._imperfection()
        self._set_uprights()
        self._set_beams()
        self.bracing = FrameBracing(self.layout, self.rules)
        if len(rack.braces):
            self.left_out.append(NotChecked("spine bracing", "the source gives no SEMA check"))
        if rack.splices:
            self.left_out.append(NotChecked("splice moment", "the source gives no SEMA check"))

    def _imperfection(self) -> float:
        data, rules = self.layout.connector_data, self.rules
        sway = rules.imperfection
        if sway is None:
            each = (
                max(entry.looseness or 0.0, of_law(self.rack.parts.law(part)))
                if entry.sema_looseness is None
                else entry.sema_looseness
                for part, entry in data.entries.items()
            )
            self.derived["looseness"] = max(each)
            sway = rules.out_of_plumb + self.derived["looseness"]
        lean = abs(self.rack.parts.imperfection.lean)
        self.derived["imperfection"] = self.at_least(sway, self.rack.sway, "rack.sway") + lean
        return self.derived["imperfection"]

    def _set_uprights(self) -> None:
        layout, rules, data = self.layout, self.rules, self.layout.upright_data
        segments, E = layout.frame.segments, layout.section_values("E", data)
        inertia = data["net_inertia"]
        self.upright_rigidity = E * np.where(np.isnan(inertia), layout.section_values("I", data), inertia)
        factor = np.where(
            layout.base_data["fixings"] > 1, rules.fixed_length_factor, rules.upright_length_factor
        )
        if len(self.rack.bays) == 1:
            factor[:] = rules.single_bay_length_factor
        self.area = data["net_area"]
        self.slenderness = factor[segments.upright] * layout.system_length / np.sqrt(inertia / self.area)
        self.stress, beyond = permissible_stress(data, self.slenderness, E, rules)
        self.modulus, self.bending_stress = data["net_modulus"], rules.bending_stress * data["yield_stress"]
        self.own_weight = layout.weights(data) * (segments.top - segments.bottom)
        for name in ("upright buckling", "upright pattern"):
            self.left_out += data.lacking(name, *NET, essential=True)
            self.left_out += [NotChecked(name, reason, essential=True) for reason in beyond]

    def _set_beams(self) -> None:
        layout, data, connectors = self.layout, self.layout.beam_data, self.layout.connector_data
        own = connectors["sema_stiffness"]
        self.stiffness = np.where(np.isnan(own), self.rack.parts.stiffnesses()[connectors.parts], own)
        self.rigidity = self.rack.parts.rigidities()[data.parts]
        tallest = layout.system_length[layout.end_pieces].max()
        at_ends = formulae.effective_stiffness(
            self.stiffness, tallest, self.upright_rigidity[layout.end_pieces]
        )
        self.effective = at_ends.reshape(2, -1).min(0)
        self.weights = layout.weights(data) * layout.span
        self.permitted = self.rules.bending_stress * data["yield_stress"] * data["effective_modulus"]
        self.safe_moment = np.where(self.stiffness > 0, connectors["safe_moment"], 0.0)
        self.left_out += [
            *data.lacking("beam bending", "yield_stress", "effective_modulus", essential=True),
            *connectors.lacking("connector moment", "safe_moment", essential=True, where=self.stiffness > 0),
            *connectors.lacking("connector shear", "safe_shear"),
        ]

    def ratios(self, loads: Floats, only: Sequence[Hashable] | None) -> Found:
        layout, present = self.layout, self.rack.beams.present
        yield from self.left_out
        total = loads[present] + self.weights
        left = (loads * layout.left_share)[present] + self.weights / 2
        at_ends = np.append(left, total - left)
        force = layout.carried(self._on_pieces(at_ends) + self.own_weight)
        yield from self._beams(total, at_ends)
        yield from self._uprights(total, force)
        yield from self._overturning(at_ends)
        yield from self.bracing.ratios(FULL, float(force.max()))
        yield from self._stability(loads)

    def _on_pieces(self, at_ends: Floats) -> Floats:
        return np.bincount(self.layout.end_pieces, at_ends, len(self.own_weight)).astype(float)

    def _beams(self, load: Floats, shear: Floats) -> Found:
        layout, shapes = self.layout, self.layout.shapes
        span = layout.span + self.rules.span_allowance
        fixity = formulae.fixity(self.rigidity, self.effective, span)
        common = {"W": load, "L": span, "k_e": self.effective}
        most = self.permitted / formulae.span_moment(1.0, span, shapes, fixity)
        yield Ratios(
            "beam bending", "W/W_max", FULL, layout.beams, (load / most)[None], common | {"W_max": most}
        )
        sag = formulae.span_deflection(load, span, self.rigidity, shapes, fixity)
        limit = self.rules.deflection_limit * layout.span
        inputs = {"delta": sag, "delta_limit": limit, **common}
        yield Ratios("beam deflection", "delta/delta_limit", FULL, layout.beams, (sag / limit)[None], inputs)
        load, span = np.tile(load, 2), np.tile(span, 2)
        fixity = formulae.fixity(np.tile(self.rigidity, 2), self.stiffness, span)
        most = self.safe_moment / (span * np.tile(shapes.greater_end, 2) * fixity)
        ratio = np.where(self.stiffness > 0, load / most, np.nan)[None]
        inputs = {"W": load, "W_max": most, "L": span, "k": self.stiffness, "M_safe": self.safe_moment}
        yield Ratios("connector moment", "W/W_max", FULL, layout.ends, ratio, inputs)
        safe = layout.connector_data["safe_shear"]
        yield Ratios(
            "connector shear",
            "V/V_safe",
            FULL,
            layout.ends,
            (shear / safe)[None],
            {"V": shear, "V_safe": safe},
        )

    def _uprights(self, load: Floats, force: Floats) -> Found:
        layout, below = self.layout, self.layout.end_pieces
        sway_moment = force * layout.system_length * self.imperfection
        yield self._interaction("upright buckling", FULL, force, sway_moment, {"phi": self.imperfection})

        fixity = formulae.fixity(self.rigidity, self.effective, layout.span)
        unbalanced, lightest = np.zeros(len(force)), np.full(len(force), np.inf)
        np.maximum.at(unbalanced, below, np.tile(load * layout.span * layout.shapes.greater_end * fixity, 2))
        np.minimum.at(lightest, below, np.tile(load - self.weights, 2))
        beams = self._on_pieces(np.ones(len(below)))
        restraint = self._on_pieces(
            np.tile(formulae.beam_restraint(self.rigidity, self.effective, layout.span), 2)
        )
        upright = self.upright_rigidity / layout.system_length
        moment = unbalanced * 3 * upright / (7 * upright + restraint)
        # An end upright is out of balance with its beam loaded, so it sheds nothing.
        relieved = np.maximum(force - np.where(beams > 1, self.rules.pattern_relief * lightest, 0.0), 0.0)
        inputs = {"M_w": unbalanced, "S_u": upright, "S_b": restraint / beams}
        yield self._interaction(
            "upright pattern", PATTERN, np.where(beams > 0, relieved, np.nan), moment, inputs
        )

    def _interaction(self, name: str, rows: list[Row], force: Floats, moment: Floats, more: dict) -> Ratios:
        ratio = force / (self.area * self.stress) + moment / (self.modulus * self.bending_stress)
        inputs = {"N": force, "A": self.area, "p_a": self.stress, "M": moment, "Z": self.modulus}
        inputs |= {"p_b": self.bending_stress, "slenderness": self.slenderness, **more}
        return Ratios(name, "N/(A p_a) + M/(Z p_b)", rows, self.layout.pieces, ratio[None], inputs)

    def _overturning(self, at_ends: Floats) -> Found:
        """Section 7.3.5, for one upright. Spine bracing in every storey takes the connectors' place."""
        layout, segments = self.layout, self.layout.frame.segments
        if layout.fully_braced:
            return
        yield from layout.connector_data.lacking("overturning", "safe_moment", where=self.stiffness > 0)
        upright, count = segments.upright[layout.end_pieces], len(layout.lowest)
        moment = np.bincount(upright, at_ends * segments.top[layout.end_pieces], count) * math.sin(
            self.imperfection
        )
        resistance = self.rules.resisting_joints * np.bincount(upright, self.safe_moment, count)
        inputs = {"M": moment, "M_resisting": resistance}
        yield Ratios("overturning", "M/M_resisting", FULL, layout.feet, (moment / resistance)[None], inputs)

    def _stability(self, loads: Floats) -> Found:
        """Not SEMA's: its formulae would not notice a rack that buckles under the working load."""
        rack = self.rack.with_loads(loads)
        if self.method == "column":
            factor = float(critical_factors(column_of(rack))[0])
        else:
            try:
                factor = float(min(fem.buckle(rack.frame(), case=DEFAULT_CASE).factors, default=math.inf))
            except fem.SolutionError as error:
                yield collapse(FULL[0][0], 0.0, str(error))
                return
        if factor <= 1:
            yield collapse(
                FULL[0][0], factor, f"the load is above the critical load: its factor is {factor:.6g}"
            )
        else:
            inputs = {"critical_factor": factor}
            yield Ratios(
                STABILITY,
                "1/critical_factor",
                FULL,
                one_place("whole rack"),
                np.array([[1 / factor]]),
                inputs,
            )
