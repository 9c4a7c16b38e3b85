"""The rules' factors and the parts' resistances as tables."""

from collections.abc import Iterator
from typing import Any

from fem.pictures import DIGITS, Table, moment_unit, number, unit_names
from racks.design import Assessment
from racks.design.section_data import with_section_data

_PARTS = ("uprights", "beams", "braces", "connectors", "bases", "splices")
# The keys of [design] that have a unit: {F} is the force, and {L} the length.
_KEYS_BY_UNIT = {
    "{F}": "torsional_buckling_load shear_resistance crippling_resistance shear lock safe_shear uplift "
    "bearing tension bolts "
    "placement_load placement_load_high accidental_down_aisle accidental_cross_aisle accidental_upward",
    "{L}": "width web_depth thickness bend_radius bearing_length least_radius eccentricity length weld_leg "
    "weld_length placement_height placement_height_high accidental_height lateral_torsional_length "
    "span_allowance valid_gate valid_length shear_centre plate_length plate_width monosymmetry",
    "{L}²": "effective_area net_area",
    "{L}³": "effective_modulus cross_modulus minor_modulus net_modulus section_modulus cross_section_modulus",
    "{L}⁴": "net_inertia cross_inertia torsion_constant",
    "{L}⁶": "warping_constant",
    "{F}/{L}²": "yield_stress tensile_strength bearing_stress",
    "{F}·{L}": "moment safe_moment peak_moment",
    "{F}·{L}/rad": "sema_stiffness",
    "rad": "looseness sema_looseness web_angle out_of_plumb least_imperfection imperfection "
    "cross_imperfection bracing_imperfection base_rotation_limit notional_load further_notional_load",
    "as (slenderness, {F}/{L}²)": "permissible_stress",
    "as ({F}, {F}·{L})": "axial",
}
UNITS = {key: unit for unit, keys in _KEYS_BY_UNIT.items() for key in keys.split()}


def basis_tables(found: Assessment) -> Iterator[Table]:
    """Every factor and limit, by where it comes from, and the rules' load combinations."""
    basis, listed = found.basis, "combinations "
    values = {key: value for key, value in basis.values.items() if not key.startswith(listed)}
    groups = {
        "Set by the file": {key: value for key, value in values.items() if key in basis.changed},
        "The rule set's own": {key: value for key, value in values.items() if key not in basis.changed},
    }
    rows = [(source, text) for source, own in groups.items() if (text := _listed(own, found.rack.units, 4))]
    yield Table(f"Factors and limits of {basis.title}", ["Source", "Values"], rows)
    rows = [(key.removeprefix(listed), words) for key, words in basis.values.items() if key not in values]
    yield Table("Its load combinations", ["Name", "Plane, state, factors and side loads"], rows)


def resistances_table(found: Assessment) -> Table:
    """What the file says that each part can resist, and what its section supplies."""
    design = found.rack.contents.design
    rows = [
        (part[:-1], name, _listed(data.model_dump(exclude_unset=True), found.rack.units, DIGITS))
        for part in _PARTS
        for name, data in getattr(design, part, {}).items()
    ]
    rows += [
        (part[:-1], f"{name}, from its section", _listed(values, found.rack.units, 5))
        for (part, name), values in with_section_data(found.rack)[1].items()
    ]
    return Table("Design data, as given", ["Part", "Name", "Values"], rows)


def _listed(values: dict[str, Any], units: str, digits: int) -> str:
    names, (moment, size) = unit_names(units), moment_unit(units)

    def items() -> Iterator[str]:
        for key, value in values.items():
            if value is not None:
                unit = UNITS.get(key, "")
                if "{F}·{L}" in unit:
                    value = (
                        [(n, m / size) for n, m in value] if isinstance(value, list | tuple) else value / size
                    )
                unit = unit.replace("{F}·{L}", moment).format(F=names.force, L=names.length)
                yield f"{key}\u00a0=\u00a0{_written(value, digits)}\u00a0{unit}".rstrip()

    return ";  ".join(items())


def _written(value: Any, digits: int) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{key} {_written(item, digits)}" for key, item in value.items())
    if isinstance(value, list | tuple):
        return f"({', '.join(_written(item, digits) for item in value)})"
    return number(value, digits) if isinstance(value, float) else str(value).lower()
