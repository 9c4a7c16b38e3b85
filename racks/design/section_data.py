"""The design data that a section supplies itself, where the [design] table leaves them out.

Geometry is always supplied. A resistance is supplied only if the whole section is effective; otherwise it
stays unknown, and its check is not made.
"""

import math
from collections.abc import Callable, Iterator
from typing import Any

from fem import Section
from fem.model import folded
from racks.description.cross_aisle import spacer_parts
from racks.description.design_schema import BeamData, BraceData, DesignEntry, UprightData
from racks.description.rack import Rack

Values = dict[str, Any]
Supplied = dict[tuple[str, str], Values]
"""By table and section."""

# The greatest slenderness, √(yield stress / buckling stress), at which a wall reaches yield: Winter's for
# flat plates, and the direct strength method's for distortion. A tube's is that of D/t = 90 at 235 MPa.
PLATE, DISTORTION, SHELL = 0.673, 0.561, 0.28
# The same for a beam's lateral-torsional buckling, from the moments.
LATERAL = 0.4


def with_section_data(rack: Rack) -> tuple[DesignEntry, Supplied]:
    """The rack's [design] table, filled in from its sections; and what they supplied."""
    design, supplied = rack.contents.design or DesignEntry(), {}
    if not any(each.shape or each.I_cross or each.yield_stress for each in rack.parts.sections.values()):
        return design, {}
    tables = {}
    for table, numbers in _sections_used(rack).items():
        kind, offer = _TABLES[table]
        tables[table] = entries = dict(getattr(design, table))
        for name in (rack.parts.section_names[number] for number in sorted(numbers)):
            listed = next((each for each in entries if folded(each) == folded(name)), name)
            entry, section = entries.get(listed) or kind(), rack.parts.sections[name]
            typed = entry.model_dump(exclude_unset=True, exclude_none=True)
            offered = offer(
                section, typed, entry.yield_stress or section.yield_stress, float(rack.bays.max())
            )
            offered["yield_stress"] = section.yield_stress
            if values := {
                key: each for key, each in offered.items() if each is not None and key not in typed
            }:
                entries[listed], supplied[table, name] = entry.model_copy(update=values), values
    return design.model_copy(update=tables), supplied


def supplied_notes(rack: Rack, supplied: Supplied) -> Iterator[str]:
    """What came from each shape, and which typed values would not follow a change in its dimensions."""
    for (table, name), values in supplied.items():
        if rack.parts.sections[name].shape and (keys := [key for key in values if key != "yield_stress"]):
            yield f"design.{table}.{name} takes {', '.join(keys)} from its section; the rest is as typed."


def _sections_used(rack: Rack) -> dict[str, set[int]]:
    braces = set(rack.braces.section.tolist())
    if cross := rack.cross_aisle:
        braces.add(cross.part("brace"))
        if cross.entry.back_to_back:
            braces.add(spacer_parts(cross.entry, cross.parts)[0])
    beams = set(rack.beams.section[rack.beams.present].tolist())
    return {"uprights": rack.upright_sections, "beams": beams, "braces": braces}


def _upright(section: Section, typed: Values, stress: float | None, span: float) -> Values:
    shape, values = section.geometry, {"cross_inertia": section.I_cross}
    twist = {
        "torsion_constant": section.J,
        "warping_constant": section.Cw,
        "shear_centre": section.shear_centre,
    }
    # The flexural-torsional formula couples twist with down-aisle bending, and with nothing else.
    coupled = shape is None or not (shape.reduced.I_product or shape.shear_offset()[section.axis != "cross"])
    if coupled and None not in twist.values() and "torsional_buckling_load" not in typed:
        values |= twist
    if shape is None:
        return values
    net, crossed = shape.net, section.axis == "cross"
    values["net_area"] = min(net.A, section.A)
    if shape.reduced.I_product:
        values["cross_inertia"] = min(shape.reduced.I_least, section.I_cross or 0.0)
    else:
        values["net_inertia"] = min(net.I_cross if crossed else net.I, section.I or 0.0)
        # SEMA stresses this modulus to a share of yield, which slender walls would not reach.
        modulus = net.cross_modulus if crossed else net.modulus
        if "effective_modulus" in typed:
            values["net_modulus"] = min(modulus, typed["effective_modulus"])
        elif "net_modulus" not in typed and stress and _reaches(section, "bending", stress * modulus):
            values["net_modulus"] = modulus
    moduli = {"effective_modulus": section, "cross_modulus": section.turned()}
    return values | _resistances(section, typed, stress, moduli, area=True)


def _beam(section: Section, typed: Values, stress: float | None, span: float) -> Values:
    if (shape := section.geometry) is None:
        return {}
    values = {"thickness": section.thickness, "bend_radius": section.radius}
    depth = section.depth if section.shape in ("box", "step_beam") else section.web
    if depth and section.thickness and not (section.holes or section.axis == "cross" or "web_depth" in typed):
        values |= {"web_depth": depth - section.thickness, "webs": 2 if section.shape == "box" else None}
    # No check covers a beam's lateral-torsional buckling, so only a stocky closed section will do.
    moduli = {"effective_modulus": section, "minor_modulus": section.turned()} if shape.closed else {}
    values |= _resistances(section, typed, stress, moduli, area=False)
    rigidities = section.E * (section.I_cross or 0.0) * (section.G or 0.0) * (section.J or 0.0)
    critical = math.pi / span * math.sqrt(rigidities)
    if (values.get("effective_modulus") or 0.0) * (stress or 0.0) > LATERAL**2 * critical:
        del values["effective_modulus"]
    return values


def _brace(section: Section, typed: Values, stress: float | None, span: float) -> Values:
    if (shape := section.geometry) is None:
        return {}
    least = min(shape.reduced.I_least, section.I or 0.0, section.I_cross or 0.0)
    radius = (least / max(section.A, shape.reduced.A)) ** 0.5
    values = {"least_radius": radius, "net_area": min(shape.net.A, section.A)}
    return values | _resistances(section, typed, stress, {}, area=True)


def _resistances(
    section: Section, typed: Values, stress: float | None, moduli: dict[str, Section], *, area: bool
) -> Values:
    """The gross area, and the elastic modulus of each of `moduli`, if they are wanted and fully effective."""
    shape, values = section.geometry, {}
    if shape is None or shape.holes or not stress or section.typed.keys() & {"A", "I", "I_cross"}:
        return {}
    if area and "effective_area" not in typed and _reaches(section, "compression", stress * section.A):
        values["effective_area"] = section.A
    for key, bent in moduli.items():
        modulus = shape.gross.cross_modulus if bent.axis == "cross" else shape.gross.modulus
        if key not in typed and not shape.gross.I_product and _reaches(bent, "bending", stress * modulus):
            values[key] = modulus
    return values


def _reaches(section: Section, action: str, first_yield: float) -> bool:
    """Whether every mode that the shape has shows a clear minimum, and one far enough above first yield."""
    shape = section.geometry
    assert shape
    if section.shape == "rectangle":
        return True
    local, distortional = section.buckling_loads(action)
    limits = [
        (local, SHELL if section.shape == "tube" else PLATE),
        *[(distortional, DISTORTION)] * shape.distorts,
    ]
    return all(load and first_yield <= slenderness**2 * load for load, slenderness in limits)


_TABLES: dict[str, tuple[Any, Callable[[Section, Values, float | None, float], Values]]] = {
    "uprights": (UprightData, _upright),
    "beams": (BeamData, _beam),
    "braces": (BraceData, _brace),
}
