"""Uprights, beams and braces by the direct strength method, in place of those of the limit-state checks."""

from collections.abc import Callable, Iterator
from typing import Any, cast

import numpy as np

from fem.arrays import Flags, Floats
from racks.description.rules_schema import AisiRules, FemRules
from racks.design import formulae
from racks.design.aisi import curves
from racks.design.aisi.strength import Member, Working
from racks.design.layout import Layout
from racks.design.limit_state.actions import CrossAisleActions, DownAisleActions, upright_actions
from racks.design.limit_state.beams import BeamChecks
from racks.design.limit_state.braces import BraceChecks, Braces, twisting_radius
from racks.design.limit_state.checks import Checks
from racks.design.limit_state.uprights import LATERAL, UprightChecks
from racks.design.part_data import PartData
from racks.design.ratios import Found, NotChecked, Ratios, Row
from racks.design.upright_buckling import BUCKLING, UprightBuckling

UNKNOWN_MONOSYMMETRY = 1.5
"""Stands for j, as a share of the polar radius about the shear centre. A channel's is about 1 to 1.5."""
DOUBTFUL_STUB = 1.15
"""A tested Q that is this many times the computed one draws a note."""


class Strengths:
    """The section at each of some places, as a `Member`. `left_out` gathers what their strengths lacked."""

    def __init__(self, layout: Layout, data: PartData[Any], kind: str) -> None:
        sections, self.data, self.kind = layout.rack.parts.sections, data, kind
        self.members = {
            part: Member(sections[data.names[part]], entry) for part, entry in data.entries.items()
        }
        self.left_out: list[NotChecked] = []

    def values(self, value: Callable[[Member, Flags], Any]) -> Floats:
        """(places,), from each member and the places that it is at."""
        found = np.full(len(self.data.parts), np.nan)
        for part, member in self.members.items():
            found[self.data.parts == part] = value(member, self.data.parts == part)
        return found

    def of(
        self,
        check: str,
        critical: Floats,
        action: str,
        *,
        where: Flags | bool = True,
        essential: bool = False,
    ) -> Working:
        """The working of "compression", "bending" or bending "across", `where` a `check` needs it."""
        found: Working = {symbol: np.full(len(critical), np.nan) for symbol in ("P_n", "P_y", "M_n")}
        across = action == "across"
        for part, member in self.members.items():
            if not (here := (self.data.parts == part) & where).any():
                continue
            at = critical[here]
            working = member.compression(at) if action == "compression" else member.bending(at, across=across)
            for symbol, values in working.items():
                found.setdefault(symbol, np.full(len(critical), np.nan))[here] = values
            for wholly, cause in member.lacks(working, across=across):
                name = check if wholly else f"{self.kind} distortional buckling"
                self.left_out.append(
                    NotChecked(name, f"{self.data.place(part)} {cause}", essential and wholly)
                )
        return found

    def notes(self) -> Iterator[str]:
        """Which buckling loads are only estimates, and which stub tests are hard to believe."""
        for part, member in self.members.items():
            if DOUBTFUL_STUB * (expected := member.expected_stub_factor()) < member.Q:
                cause = f"local buckling of its shape would give {expected:.2f}"
                yield f"{self.data.place(part)}.stub_factor, {member.Q:g}, is used, but {cause}."
            if member.estimated:
                keys = ", ".join(sorted(member.estimated))
                cause = "its finite-strip curve has no clear minimum"
                yield f"sections.{self.data.names[part]} has only an estimate of {keys}: {cause}."


def _steps(working: Working, suffix: str = "") -> Working:
    return {symbol + suffix: values for symbol, values in working.items() if np.isfinite(values).any()}


class AisiUprights(UprightChecks):
    """K = 1 in every plane. `tau_b` is what the designer last gave the frames."""

    def __init__(self, layout: Layout, rules: FemRules, column_curve: formulae.ColumnCurve) -> None:
        self.layout, self.rules, self.buckling = layout, rules, UprightBuckling(layout)
        factors, count = cast(AisiRules, rules), len(layout.pieces.members)
        self.strengths = strengths = Strengths(layout, layout.upright_data, "upright")
        self.tested, self.tau_b = np.zeros(count, bool), np.ones(count)
        down, across = self._critical_moments()
        axial = strengths.of(BUCKLING, self.buckling.least, "compression", essential=True)
        along = strengths.of(BUCKLING, down, "bending", essential=True)
        crossed = strengths.of(
            "upright cross-aisle bending", across, "across", where=bool(layout.rack.cross_aisle)
        )
        self.squash, self.axial = axial["P_y"], factors.compression_factor * axial["P_n"]
        self.bending, self.cross_bending = (factors.bending_factor * each["M_n"] for each in (along, crossed))
        self.pull = strengths.values(
            lambda member, _: member.tension(factors.tension_factor, factors.rupture_factor)
        )
        self.working = _steps(axial) | _steps(along, ",x") | _steps(crossed, ",y")
        self.left_out = strengths.left_out

    def _critical_moments(self) -> tuple[Floats, Floats]:
        """(pieces,): M_cre in bending down the aisle and across it, with C_b = 1."""
        layout, data, buckling = self.layout, self.layout.upright_data, self.buckling
        E, area, inertia = (layout.section_values(key, data) for key in ("E", "A", "I"))
        lateral = formulae.euler_load(E * buckling.cross_inertia, buckling.twisted)
        polar = (inertia + buckling.cross_inertia) / area
        # No flexural-torsional load exceeds P_t, so a typed one gives a lower bound.
        twisting = np.where(
            buckling.calculated, buckling.critical_moment**2 / lateral, polar * buckling.torsional
        )
        of_shape = self.strengths.values(
            lambda member, _: member.monosymmetry(True) if member.shape else np.nan
        )
        lever = np.fmax(
            data["monosymmetry"], np.where(data["shear_centre"] == 0, np.fmax(of_shape, 0.0), of_shape)
        )
        for part in data.entries:
            here = data.parts == part
            if np.isnan(twisting[here]).any():
                self.strengths.left_out.append(
                    NotChecked(LATERAL, f"{data.place(part)} gives no critical load in twist")
                )
            elif layout.rack.cross_aisle and np.isnan(lever[here]).any():
                self.strengths.left_out.append(NotChecked(LATERAL, f"{data.place(part)} lacks monosymmetry"))
        radius = np.sqrt(polar + np.nan_to_num(data["shear_centre"]) ** 2)
        lever = np.where(np.isnan(lever), UNKNOWN_MONOSYMMETRY * radius, lever)
        return curves.critical_moment(lateral, twisting, 0.0), curves.critical_moment(
            buckling.down, twisting, lever
        )

    def ratios(self, down: DownAisleActions, cross: CrossAisleActions | None) -> Found:
        """H1.2 and H1.1, where x is bending down the aisle and y across it."""
        yield from self.left_out
        both, places = upright_actions(down, cross, self.layout), self.layout.pieces
        if not both.rows:
            return
        bent = both.moment / self.bending + np.fmax(both.cross_moment / self.cross_bending, 0.0)
        moments = {
            "M_x": both.moment,
            "M_ax": self.bending,
            "M_y": both.cross_moment,
            "M_ay": self.cross_bending,
        }
        inputs = {"P": both.compression, "P_a": self.axial, **moments, **self.working, "tau_b": self.tau_b}
        ratio = both.compression / self.axial + bent
        yield Ratios(BUCKLING, "P/P_a + M_x/M_ax + M_y/M_ay", both.rows, places, ratio, inputs)
        pull = both.tension
        if cross and cross.tension is not None:
            across = np.vstack([cross.tension, np.zeros(cross.tension.shape[1])])[both.pairs[1]]
            pull = np.maximum(pull, across[:, self.layout.frame.segments.storey])
        pull = np.where(pull > 0, pull, -both.compression)  # a thrust leads the search towards a pull
        inputs, ratio = {"T": pull, "T_a": self.pull, **moments}, pull / self.pull + bent
        yield Ratios("upright tension", "T/T_a + M_x/M_ax + M_y/M_ay", both.rows, places, ratio, inputs)


class AisiBeams(BeamChecks):
    """Each is taken to be held against twist only at its ends."""

    def _set_resistances(self) -> list[NotChecked]:
        layout, data, rules = self.layout, self.layout.beam_data, cast(AisiRules, self.rules)
        self.strengths = strengths = Strengths(layout, data, "beam")
        critical = strengths.values(
            lambda member, at: member.critical_moment(layout.span[at], loaded_on_top=True)
        )
        working = strengths.of("beam bending", critical, "bending", essential=True)
        self.bending, self.working = rules.bending_factor * working["M_n"], _steps(working)
        for part, member in strengths.members.items():
            if np.isnan(critical[data.parts == part]).any():
                cause = "is open and has no symmetry" if member.shape else "lacks I_cross or J"
                strengths.left_out.append(
                    NotChecked("beam lateral-torsional buckling", f"sections.{data.names[part]} {cause}")
                )

        thickness, typed = data["thickness"], data["shear_resistance"]
        flat = data["web_depth"] - np.nan_to_num(2 * data["bend_radius"] + thickness)
        webs = data["webs"] * curves.web_shear(
            flat.clip(thickness), thickness, data["yield_stress"], layout.section_values("E", data)
        )
        self.shear = np.where(np.isnan(typed), rules.shear_factor * webs, typed)
        self.crippling = data["crippling_resistance"]
        self.axial = self._axial_resistance()
        if rules.placement_load or layout.rack.contents.seismic:
            self._supply_minor_modulus()
        return [
            *strengths.left_out,
            *data.lacking("beam shear", "yield_stress", "web_depth", "thickness", where=np.isnan(typed)),
            *data.lacking("beam crippling", "crippling_resistance"),
        ]

    def _supply_minor_modulus(self) -> None:
        """A shape's M_n in sideways bending, as the effective modulus that those checks read."""
        entries, span = self.layout.beam_data.entries, self.layout.span.max()
        for part, member in self.strengths.members.items():
            if member.shape and entries[part].minor_modulus is None:
                working = member.bending(member.critical_moment(span, across=True), across=True)
                if not any(member.lacks(working, across=True)):
                    modulus = float(working["M_n"] / member.stress)
                    entries[part] = entries[part].model_copy(update={"minor_modulus": modulus})

    def _axial_resistance(self) -> Floats:
        """Only in a braced bay. With nothing known of local buckling in compression, it is P_ne."""
        layout, rules = self.layout, cast(AisiRules, self.rules)
        twisting = self.strengths.values(lambda member, at: twisting_radius(member.section, layout.span[at]))
        E, area = (layout.section_values(key, layout.beam_data) for key in ("E", "A"))
        critical = np.minimum(self._strut_load(), formulae.euler_load(E * area * twisting**2, layout.span))
        braced = np.isin(layout.bay, layout.rack.braces.bay)
        working = self.strengths.of("beam bending and axial force", critical, "compression", where=braced)
        strength: Floats = np.fmin(working["P_n"], curves.global_load(working["P_y"], critical))
        return rules.compression_factor * strength

    def _with_crippling(self, rows: list[Row], moment: Floats, reaction: Floats) -> Ratios:
        """H3. The given design resistance to crippling stands for the nominal, which is greater."""
        factor = cast(AisiRules, self.rules).bending_factor
        ratio = (0.91 * reaction / self.crippling + moment * factor / self.bending) / (1.33 * factor)
        inputs = {
            "R": reaction,
            "R_Rd": self.crippling,
            "M": moment,
            "M_n": self.bending / factor,
            "phi": factor,
        }
        formula = "(0.91 R/R_Rd + M/M_n)/(1.33 phi)"
        return Ratios("beam bending and crippling", formula, rows, self.layout.beams, ratio, inputs)


class AisiBraces(BraceChecks):
    """An eccentric force bends a brace about its weaker axis, and that moment grows under thrust."""

    def _set_resistances(self, layout: Layout, column_curve: formulae.ColumnCurve) -> None:
        rules, name, struts = cast(AisiRules, self.rules), self.name, ~self.braces.tie
        self.strengths = strengths = Strengths(layout, self.data, "brace")
        axial = strengths.of(name, self.critical, "compression", where=struts)
        self.squash, self.chi = rules.compression_factor * axial["P_y"], axial["P_n"] / axial["P_y"]
        self.slenderness, self.working = np.sqrt(axial["P_y"] / self.critical), _steps(axial)
        self.pull = strengths.values(
            lambda member, _: member.tension(rules.tension_factor, rules.rupture_factor)
        )
        shaped = strengths.values(lambda member, _: member.shape is not None) > 0
        bent = self.bent | self.bowed
        self.bending = rules.bending_factor * np.fmin(
            self._moment(False, bent), self._moment(True, bent & shaped)
        )
        self.left_out += [
            *strengths.left_out,
            *self.data.lacking(name, "yield_stress", where=self.braces.tie),
            *self.data.lacking(name, "least_radius", where=struts),
        ]

    def _moment(self, across: bool, where: Flags) -> Floats:
        """M_n about one axis. Without it a bowed brace cannot pass."""
        critical = self.strengths.values(
            lambda member, at: member.critical_moment(self.length[at], across=across)
        )
        action, bowed = "across" if across else "bending", bool(self.bowed.any())
        moment: Floats = self.strengths.of(self.name, critical, action, where=where, essential=bowed)["M_n"]
        return moment

    def _lever(self, force: Floats) -> Floats:
        lever: Floats = (self.eccentricity + self.braces.bow * self.bowed) * self._growth(force)
        return lever


class AisiChecks(Checks):
    """The joints, the sway and the floor are checked as under any limit-state rules."""

    upright_checks, beam_checks, brace_checks = AisiUprights, AisiBeams, AisiBraces
    needs_fixings = True

    def __init__(self, layout: Layout, rules: FemRules, frame_braces: Braces | None) -> None:
        connectors, factor = layout.connector_data.entries, cast(AisiRules, rules).connector_factor
        for part, entry in connectors.items():
            if entry.peak_moment:
                moment = min(factor * entry.peak_moment, entry.moment or np.inf)
                connectors[part] = entry.model_copy(update={"moment": moment})
        super().__init__(layout, rules, frame_braces)

    def notes(self) -> list[str]:
        """What must be said of the sections' buckling loads."""
        parts: list[Any] = [self.uprights, self.beams, self.bracing, self.spine, self.spacers]
        return list(dict.fromkeys(note for each in parts if each for note in each.strengths.notes()))
