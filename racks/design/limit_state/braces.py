"""The bracing check (Crosbie 1998, eq. 6.8), for the frames' bracing, the spine's and the row spacers."""

from typing import NamedTuple

import numpy as np

from fem import Model, Section
from fem.arrays import Flags, Floats, Ints
from fem.model import PINNED, TENSION
from racks.description.cross_aisle import CrossAisle, spacer_parts
from racks.description.damage import SOUND, Damage
from racks.description.design_schema import BraceData
from racks.description.rules_schema import FemRules
from racks.design import formulae
from racks.design.layout import Layout
from racks.design.part_data import PartData
from racks.design.ratios import CROSS_AISLE, Found, NotChecked, Places, Ratios, Row

BOLTS = {"bracing": "brace bolts", "spine bracing": "spine brace bolts", "row spacers": "row spacer bolts"}
"""The check of the fixings that goes with each check of members."""


class Braces(NamedTuple):
    """`length` and its horizontal projection `width` are between centre lines. A `tie` takes no thrust.

    A member that `bends` has ends that are not pinned, and `bow` is how far one is out of straight.
    """

    places: Places
    section: Ints
    length: Floats
    width: Floats
    tie: Flags
    bends: Flags | bool = False
    bow: Floats | float = 0.0


def braces_of(
    model: Model, members: Ints, sections: Ints, plane: str, word: str = "brace", damage: Damage = SOUND
) -> Braces:
    """Some members of a frame, each called by the `word` and its name."""
    x, table = model.nodes["x"], model.members
    places = Places(members, lambda at: f"{word} {model.member_names[int(members[at])]}", plane)
    width = np.abs(x[table["second"][members]] - x[table["first"][members]])
    bow = (
        np.array([damage.braces.get(model.member_names[at]) or 0.0 for at in members])
        if damage.braces
        else 0.0
    )
    return Braces(places, sections, model.lengths[members], width, table["kind"][members] == TENSION, bow=bow)


def spacers_of(cross: CrossAisle) -> Braces:
    """The row spacers of two frames that stand back to back."""
    frame, (section, joint) = cross.unloaded(), spacer_parts(cross.entry, cross.parts)
    sections = np.full(len(frame.spacers), section)
    return braces_of(frame.model, frame.spacers, sections, CROSS_AISLE, "row spacer")._replace(
        bends=joint != PINNED
    )


def twisting_radius(section: Section, length: Floats) -> Floats:
    """The radius of gyration whose Euler load is an open shape's flexural-torsional load; or infinity."""
    if (shape := section.geometry) is None or shape.closed:
        return np.full(len(length), np.inf)
    whole, (x, y) = shape.reduced, shape.shear_offset()
    # The modes move along x, along y and in twist. The stiffnesses are in units of π²E/L².
    stiffness = np.zeros((len(length), 3, 3))
    stiffness[:, :2, :2] = [[whole.I_cross, whole.I_product], [whole.I_product, whole.I]]
    GJ = (section.G or 0.0) * (section.J or 0.0)
    stiffness[:, 2, 2] = GJ / formulae.euler_load(section.E, length) + (section.Cw or 0.0)
    polar = (whole.I + whole.I_cross) / whole.A + x**2 + y**2
    geometric = np.array([[1, 0, y], [0, 1, -x], [y, -x, polar]])
    least: Floats = np.linalg.eigvals(np.linalg.inv(geometric) @ stiffness).real.min(1)
    return np.sqrt(least / section.A)


class BraceChecks:
    """One check, under its `name`, of some braces."""

    def __init__(
        self, name: str, braces: Braces, layout: Layout, rules: FemRules, column_curve: formulae.ColumnCurve
    ) -> None:
        self.name, self.braces, self.rules = name, braces, rules
        self.data = data = PartData(
            "braces", layout.design.braces, BraceData, layout.rack.parts.section_names, braces.section
        )
        length, width = braces.length, braces.width
        if braces.places.plane == CROSS_AISLE:
            of_diagonals = np.where(length > 1.0001 * width, data["length"], np.nan)
            length, width = formulae.between_fixings(length, width, of_diagonals, data["width"])
        self.length, self.slope = length, length / width
        E, gross = layout.section_values("E", data), layout.section_values("A", data)
        radius, buckles_over = data["least_radius"], rules.brace_length_factor * length
        for part in data.entries:
            here, section = data.parts == part, layout.rack.parts.sections[data.names[part]]
            radius[here] = np.minimum(radius[here], twisting_radius(section, buckles_over[here]))
        self.critical = formulae.euler_load(E * gross * radius**2, buckles_over)
        self.euler = formulae.euler_load(E * gross * data["least_radius"] ** 2, buckles_over)
        self.eccentricity, self.bolts = data["eccentricity"], data["bolts"]
        self.bent = (self.eccentricity > 0) | braces.bends
        self.bowed = (braces.bow * ~braces.tie) > 0  # a tie pulls itself straight
        self.left_out: list[NotChecked] = []
        self.working: dict[str, Floats] = {}
        self._set_resistances(layout, column_curve)

    def _set_resistances(self, layout: Layout, column_curve: formulae.ColumnCurve) -> None:
        """`squash` is what χ reduces, and `pull` the resistance in tension."""
        name, data = self.name, self.data
        stress, area = data["yield_stress"] / self.rules.brace_material_factor, data["effective_area"]
        self.slenderness = np.sqrt(area * data["yield_stress"] / self.critical)
        self.chi = column_curve(self.slenderness, data["buckling_curve"])
        self.squash = self.pull = area * stress
        self.bending = data["effective_modulus"] * stress
        self.left_out += [
            *data.lacking(name, "yield_stress", "effective_area"),
            *data.lacking(name, "least_radius", "buckling_curve", where=~self.braces.tie),
            *data.lacking(name, "effective_modulus", where=self.bent),
            *data.lacking(name, "effective_modulus", where=self.bowed, essential=True),
        ]

    def _lever(self, force: Floats) -> Floats:
        """The eccentricity of the force. A bow adds to it, and grows under thrust."""
        if not self.bowed.any():
            return self.eccentricity
        lever: Floats = self.eccentricity + self.braces.bow * self.bowed * self._growth(force)
        return lever

    def _growth(self, force: Floats) -> Floats:
        return 1 / np.maximum(1 - np.fmax(-force / self.euler, 0.0), 1e-9)

    def ratios(
        self, rows: list[Row], force: Floats, upright_force: Floats, moment: Floats | None = None
    ) -> Found:
        """`force` is (rows, braces), positive in tension; `upright_force` (rows, 1) is kinked at a brace."""
        yield from self.left_out
        extra = 2 * self.rules.bracing_imperfection * upright_force * self.slope
        taut = self.braces.tie | (force > extra)
        chi, resistance = np.where(taut, 1.0, self.chi), np.where(taut, self.pull, self.squash)
        size, lever, places = np.abs(force), self._lever(force), self.braces.places
        inputs = {"N": size, "N_x": extra, "chi": chi, "N_Rd": resistance, "e": lever}
        inputs |= {"M_Rd": self.bending, "L": self.length, "slenderness": self.slenderness, **self.working}
        formula, bent = "(N + N_x)/(chi N_Rd) + N e/M_Rd", size * lever
        if moment is not None:
            formula, bent, inputs["M"] = "(N + N_x)/(chi N_Rd) + (N e + M)/M_Rd", bent + moment, moment
        ratio = (size + extra) / (chi * resistance) + np.fmax(bent / self.bending, 0.0)
        yield Ratios(self.name, formula, rows, places, ratio, inputs)
        if not np.isnan(self.bolts).all():
            inputs = {"N": size, "N_x": extra, "F_Rd": self.bolts}
            yield Ratios(
                BOLTS[self.name], "(N + N_x)/F_Rd", rows, places, (size + extra) / self.bolts, inputs
            )
