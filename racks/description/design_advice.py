"""Warnings of design data that would pass anything: in another unit, or with the margin of safety gone."""

import math
from collections.abc import Iterator

from fem import Section
from fem.files import Entry
from fem.files.plausibility import Remark
from fem.model import AXES, SYSTEMS, UnitSystem, folded, match_name
from racks.description.design_schema import DesignEntry
from racks.description.parts import Parts

Bound = tuple[str, float, str, str]
"""Keys, the most that they plausibly hold, their unit, and a value with its own."""

MOST_STRAIN, MOST_BUCKLING_STRAIN = 0.01, 0.1
# No modulus can pass √(IA), nor an area A. The wider margin is for the section's other axis.
MOST_OF_GROSS, MOST_OF_OWN = 5.0, 1.25
# Beyond any rack's part, in newtons and metres.
MOST_FORCE, MOST_MOMENT = 3e6, 2e5
MOST_BEARING, MOST_PLATE = 1e8, 0.6
LEAST_LEAN = 0.001

_FORCES = "shear lock safe_shear uplift shear_resistance crippling_resistance torsional_buckling_load"
_FORCES += " bearing tension bolts"
_SIZES = "web_depth thickness bend_radius bearing_length least_radius weld_leg weld_length monosymmetry"
_LEAST_OF_RULES = {
    "dead_load_factor": 0.9,
    "notional_load": 0.002,
    "load_factor upright_material_factor brace_material_factor beam_bending_factor beam_material_factor": 1.0,
    "upright_length_factor fixed_length_factor single_bay_length_factor brace_length_factor": 0.5,
    "combination_factor accidental_factor": 0.5,
    "imperfection cross_imperfection further_notional_load": LEAST_LEAN,
}
_NEVER_RAISED = {
    f"{kind}_factor"
    for kind in ("stiffness", "compression", "bending", "shear", "tension", "rupture", "connector")
}


def doubts(design: DesignEntry, parts: Parts, across: str = "") -> Iterator[Remark]:
    """`across` names the upright of the cross-aisle frame."""
    yield from _lax_rules(design)
    if not any(each.I_cross for name, each in parts.sections.items() if folded(name) == folded(across)):
        yield from _wrong_axis(design, across)
    units = SYSTEMS[parts.file.units]
    for table in ("uprights", "beams", "braces", "connectors", "bases", "splices"):
        for name, data in getattr(design, table).items():
            bounds = _bounds_of_any_part(units)
            if table in ("uprights", "beams", "braces"):
                section = parts.sections[match_name("section", name, parts.sections)]
                bounds += _bounds_of_section(section, units)
                yield from _typed_buckling(name, section)
                yield from _beyond_shape(f"design.{table}.{name}", data, section)
            for keys, most, unit, example in bounds:
                for key in keys.split():
                    if (value := _greatest(data, key)) > most:
                        cause = f'{value:g} {unit} is very large; give its unit, as in "{example}"'
                        yield f"design.{table}.{name}.{key}", cause


def _typed_buckling(name: str, section: Section) -> Iterator[Remark]:
    """A load in too small a unit would pass for a wall that cannot buckle."""
    load = MOST_BUCKLING_STRAIN * section.E * section.A
    moment = load * (max(section.I or 0.0, section.I_cross or 0.0) / section.A) ** 0.5 or math.inf
    for key, value in section.typed.items():
        if ("local_" in key or "distortional_" in key) and value > (load if "load" in key else moment):
            yield f"sections.{name}.{key}", f"{value:g} is very large for thin walls; give its unit"


def _beyond_shape(place: str, data: Entry, section: Section) -> Iterator[Remark]:
    """Resistances that the whole shape could not give, as when they were typed for a thicker one."""
    if (shape := section.geometry) is None:
        return
    own, other = (
        shape.plastic_modulus(axis, "gross") for axis in AXES[:: -1 if section.axis == "cross" else 1]
    )
    for keys, most in (
        ("effective_area net_area", shape.gross.A),
        ("effective_modulus net_modulus", own),
        ("cross_modulus minor_modulus", other),
    ):
        for key in keys.split():
            if (value := _greatest(data, key)) > 1.01 * most:
                yield f"{place}.{key}", f"{value:g} is more than its whole shape gives at yield, {most:g}"


def _lax_rules(design: DesignEntry) -> Iterator[Remark]:
    for case, factor in design.cases.items():
        if factor < 1:
            yield f"design.cases.{case}", f"{factor:g} is below 1, so less than the whole load is checked"
    for name, rules in (design.model_extra or {}).items():
        for keys, least in _LEAST_OF_RULES.items():
            for key in keys.split():
                if (
                    key in rules.model_fields_set
                    and (value := getattr(rules, key)) is not None
                    and value < least
                ):
                    yield (
                        f"design.{name}.{key}",
                        f"{value:g} is below {least:g}, so a rack may pass that does not stand",
                    )
        leans = (
            getattr(rules, key, None) or 0.0 for key in ("out_of_plumb", "least_imperfection", "imperfection")
        )
        if "out_of_plumb" in rules.model_fields_set and max(leans) < LEAST_LEAN:
            cause = f"{rules.out_of_plumb:g} leaves next to no lean, so a rack may pass that does not stand"
            yield f"design.{name}.out_of_plumb", cause
        for key in sorted(rules.model_fields_set & _NEVER_RAISED):
            if (value := getattr(rules, key)) > (usual := type(rules).model_fields[key].default):
                yield (
                    f"design.{name}.{key}",
                    f"{value:g} is above {usual:g}, which takes from the margin of safety",
                )
        for row in getattr(rules, "combinations", ()):
            if (row.load_factor or 1) < (1 if row.side_load == "none" else 0.5):
                yield f"design.{name}.combinations", f"{row.name} takes less than the whole load"


def _wrong_axis(design: DesignEntry, across: str) -> Iterator[Remark]:
    """An upright with only one I cannot serve across the aisle, unless both its axes are alike."""
    for name, data in design.uprights.items():
        weaker = (data.cross_modulus or math.inf) * MOST_OF_OWN < (data.effective_modulus or 0.0)
        if weaker and data.cross_inertia is None and folded(name) == folded(across):
            cause = f"{name!r} has the I for bending down the aisle; name a section with the I across it"
            yield "cross_aisle.upright", cause


def _bounds_of_any_part(units: UnitSystem) -> list[Bound]:
    stress = f"{units.force}/{units.length}^2"
    return [
        (_FORCES, MOST_FORCE / units.newtons, units.force, "38 kN"),
        (
            "moment safe_moment peak_moment axial",
            MOST_MOMENT / units.newtons / units.metres,
            units.moment,
            "1.5 kN*m",
        ),
        ("bearing_stress", MOST_BEARING * units.metres**2 / units.newtons, stress, "15 MPa"),
        ("plate_length plate_width", MOST_PLATE / units.metres, units.length, "150 mm"),
    ]


def _bounds_of_section(section: Section, units: UnitSystem) -> list[Bound]:
    length, inertia = units.length, section.I or section.A**2
    own = MOST_OF_OWN if section.I else MOST_OF_GROSS
    return [
        (
            "yield_stress tensile_strength permissible_stress",
            MOST_STRAIN * section.E,
            f"{units.force}/{length}^2",
            "350 MPa",
        ),
        ("effective_area net_area", MOST_OF_OWN * section.A, f"{length}^2", "4.4 cm^2"),
        (
            "effective_modulus net_modulus section_modulus",
            own * (inertia * section.A) ** 0.5,
            f"{length}^3",
            "11 cm^3",
        ),
        (
            "cross_modulus minor_modulus cross_section_modulus",
            MOST_OF_GROSS * (inertia * section.A) ** 0.5,
            f"{length}^3",
            "11 cm^3",
        ),
        ("torsion_constant", MOST_OF_GROSS * inertia, f"{length}^4", "0.1 cm^4"),
        ("warping_constant", 10 * MOST_OF_GROSS * inertia**2 / section.A, f"{length}^6", "800 cm^6"),
        ("valid_gate valid_length", 30 / units.metres, length, "1200 mm"),
        ("net_inertia", own * inertia, f"{length}^4", "50 cm^4"),
        ("cross_inertia", MOST_OF_GROSS * inertia, f"{length}^4", "50 cm^4"),
        (_SIZES, 1 / units.metres, length, "2 mm"),
    ]


def _greatest(data: Entry, key: str) -> float:
    """A value, or the greatest in the second column of a table."""
    value = vars(data).get(key) or 0.0
    return float(max(row[1] for row in value) if isinstance(value, list) else value)
