"""SEMA's checks of beams, uprights and overturning, made at every place of any rack."""

import math
from collections.abc import Hashable, Iterator, Sequence
from typing import cast

import numpy as np

from fem import Model
from fem.arrays import Floats
from racks.description.rack import Rack
from racks.description.rules_schema import SemaRules
from racks.design import formulae
from racks.design.designer import Designer, rules_of
from racks.design.layout import Layout
from racks.design.limit_state.combinations import Combination
from racks.design.limit_state.looseness import looseness_of, of_law
from racks.design.limit_state.unfactored import UnfactoredFloor
from racks.design.permissible_stress.axial import FrameBracing, permissible_stress
from racks.design.permissible_stress.working_load import WorkingLoad
from racks.design.ratios import DOWN_AISLE, Found, NotChecked, Ratios, Row
from racks.design.regularity import choose_method
from racks.design.stability import FULLY_LOADED
from racks.design.upright_buckling import UprightBuckling

FULL: list[Row] = [(FULLY_LOADED,)]
PATTERN: list[Row] = [("one beam empty",)]
NET = ("yield_stress", "net_area", "net_inertia", "net_modulus", "permissible_stress")


class SemaDesigner(Designer):
    """Permissible-stress rules. They gain nothing by the single column, so "auto" is the frame."""

    key = "sema"
    tested_braces = True
    core: Sequence[Hashable] = (*FULL[0], *PATTERN[0])

    def __init__(self, rack: Rack, method: str, occupancy: str = "any") -> None:
        self.rules = cast(SemaRules, rules_of(rack, self.key)).in_units(rack.units)
        method = choose_method(rack, method, sways=False)[0] if method == "column" else "frame"
        super().__init__(rack, Layout(looseness_of(rack).loose or rack), method, occupancy)
        self.left_out = [
            NotChecked(f"load case {case}", "SEMA's formulae take beam loads only")
            for case in self.unused_cases([])
        ]
        self.looseness = self._looseness()
        own_lean = float(np.abs(rack.parts.imperfection.lean + rack.uprights.lean).max())
        self.imperfection = self._imperfection(own_lean)
        self._set_uprights()
        self._set_beams()
        self.bracing = FrameBracing(self.layout, self.rules)
        # The frame holds its joints' looseness and its own lean, so they are not added again.
        laws = map(self.layout.rack.parts.law, self.layout.connector_data.entries)
        in_joints = min(map(of_law, laws))
        lean = self.imperfection - own_lean
        lean = max(lean - in_joints, min(lean, self.rules.out_of_plumb))
        self.working = WorkingLoad(self.stability, self.rules, lean, occupancy == "any")
        self.floor = None
        if self.layout.has_floor_data:
            self.floor = UnfactoredFloor(rack, occupancy, self.rules.out_of_plumb, self.rules.uplift_share)
            self.eased, self.mirror = self.floor.eased, self.floor.mirror
        if len(rack.braces):
            self.left_out.append(NotChecked("spine bracing", "the source gives no SEMA check"))
        if rack.splices:
            self.left_out.append(NotChecked("splice moment", "the source gives no SEMA check"))

    def _looseness(self) -> Floats:
        """(beams,): that of the looser end."""
        data, parts = self.layout.connector_data, self.rack.parts
        of_joint = np.array([of_law(parts.law(part)) for part in range(len(data.names))])[data.parts]
        own = data["sema_looseness"]
        at_ends: Floats = np.where(np.isnan(own), np.fmax(data["looseness"], of_joint), own)
        return at_ends.reshape(2, -1).max(0)

    def _imperfection(self, lean: float) -> float:
        sway = self.rules.imperfection
        if sway is None:
            self.derived["looseness"] = float(self.looseness.max())
            sway = self.rules.out_of_plumb + self.derived["looseness"]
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
        by_test, beyond = permissible_stress(data, self.slenderness, E, rules)
        self.tested = ~np.isnan(by_test)
        buckling, squash = UprightBuckling(layout, factor[segments.upright]), self.area * data["yield_stress"]
        standard = formulae.standard_reduction(
            np.sqrt(squash / buckling.out_of_plane), data["buckling_curve"]
        )
        limit = np.fmin(buckling.limit_on_test(squash, standard), buckling.across / squash)
        self.stress = np.where(
            self.tested, np.fmin(by_test, rules.euler_stress * data["yield_stress"] * limit), np.nan
        )
        self.modulus, self.bending_stress = data["net_modulus"], rules.bending_stress * data["yield_stress"]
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
        """The formulae cost little, so they are made whatever the `only`."""
        yield from self.left_out
        at_ends, force = self.stability.end_reactions(loads), self.stability.upright_forces(loads)
        total = loads[self.rack.beams.present] + self.weights
        yield from self._beams(total, at_ends)
        yield from self._uprights(total, at_ends, force)
        yield from self._overturning(at_ends)
        yield from self.bracing.ratios(FULL, float(force.max()))
        if only is None or set(only) - set(self.core):
            yield from self.working.ratios(loads)
        if self.floor and (only is None or any(isinstance(each, Combination) for each in only)):
            yield from self.floor.ratios(loads, only)

    def analysed(self, loads: Floats, each: Hashable) -> dict[str, Model]:
        if self.floor and isinstance(each, Combination):
            return self.floor.analysed(loads, each)
        if each not in self.working.combinations:
            return super().analysed(loads, each)
        filled, lean = self.working.combinations[str(each)]
        return {DOWN_AISLE: self.stability.analysed(loads * filled, lean, DOWN_AISLE)}

    def remarks(self, loads: Floats) -> Iterator[str]:
        """The deflection that SEMA limits is that of its formula, so what looseness adds is only told."""
        layout, load = self.layout, loads[self.rack.beams.present] + self.weights
        span = layout.span + self.rules.span_allowance
        sag = formulae.span_deflection(load, span, self.rigidity, layout.shapes, self._fixity(load, span))
        ratio = (sag / (self.rules.deflection_limit * layout.span)).max()
        if ratio > 1 and self.looseness.any() and self.occupancy == "any":
            most = math.ceil(10 * ratio) / 10  # coarse, since a load table lists each different note
            yield f"SEMA's beam deflection leaves out looseness. With it the ratio is over 1, up to {most:g}."

    def _fixity(self, load: Floats, span: Floats) -> Floats:
        """(beams,): less what looseness takes, unless only SEMA's own rules are wanted."""
        play, end = self.looseness * (self.occupancy == "any"), self.layout.shapes.mean_end
        left: Floats = formulae.after_looseness(play, load, span, self.rigidity, end)
        return left * formulae.fixity(self.rigidity, self.effective, span)

    def _on_pieces(self, at_ends: Floats) -> Floats:
        return np.bincount(self.layout.end_pieces, at_ends, len(self.area)).astype(float)

    def _beams(self, load: Floats, shear: Floats) -> Found:
        layout, shapes = self.layout, self.layout.shapes
        span = layout.span + self.rules.span_allowance
        fixity = formulae.fixity(self.rigidity, self.effective, span)
        common = {"W": load, "L": span, "k_e": self.effective}
        most = self.permitted / formulae.span_moment(1.0, span, shapes, self._fixity(load, span))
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

    def _uprights(self, load: Floats, at_ends: Floats, force: Floats) -> Found:
        layout, below = self.layout, self.layout.end_pieces
        sway_moment = force * layout.system_length * self.imperfection
        yield self._interaction("upright buckling", FULL, force, sway_moment, {"phi": self.imperfection})

        fixity = formulae.fixity(self.rigidity, self.effective, layout.span)
        unbalanced, relief = np.zeros(len(force)), np.full(len(force), np.inf)
        np.maximum.at(unbalanced, below, np.tile(load * layout.span * layout.shapes.greater_end * fixity, 2))
        shed = self.rules.pattern_relief * np.tile(load - self.weights, 2)
        if self.occupancy == "any":  # an emptied beam takes off no more than it put on
            shed = np.minimum(shed, at_ends - np.tile(self.weights, 2) / 2)
        np.minimum.at(relief, below, shed)
        beams = self._on_pieces(np.ones(len(below)))
        restraint = self._on_pieces(
            np.tile(formulae.beam_restraint(self.rigidity, self.effective, layout.span), 2)
        )
        upright = self.upright_rigidity / layout.system_length
        moment = unbalanced * 3 * upright / (7 * upright + restraint)
        # An end upright is out of balance with its beam loaded, so it sheds nothing.
        relieved = np.maximum(force - np.where(beams > 1, relief, 0.0), 0.0)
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
