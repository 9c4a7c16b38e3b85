"""All that is known of a section, as plain values, with where each comes from."""

from dataclasses import asdict
from typing import Any

from fem.model.sections import Section
from fem.shapes.centreline import Thinning
from fem.shapes.shape import Shape

PROPERTIES = ("A", "I", "I_cross", "J", "Cw", "shear_centre", "mass", "squash_load", "plastic_moment")
ACTIONS = {"compression": "load", "bending": "moment"}
MODES = ("local", "distortional")
CROSS_MOMENTS = ("cross_local_moment", "cross_distortional_moment")
_THINNINGS: dict[str, Thinning] = {"gross": "gross", "net": "net", "reduced": "global"}


def section_values(section: Section) -> dict[str, Any]:
    """The values in use, their `source` (see `Section.source`), and for a shape what lies behind them."""
    values = {key: getattr(section, key) for key in PROPERTIES}
    values["mass"] = values["mass"] or None
    for action, quantity in ACTIONS.items():
        values |= {
            f"{mode}_{quantity}": load
            for mode, load in zip(MODES, section.buckling_loads(action), strict=True)
        }
    if not section.shape:
        values |= {key: getattr(section, key) for key in CROSS_MOMENTS}
    else:
        values |= dict(zip(CROSS_MOMENTS, section.turned().buckling_loads("bending"), strict=True))
    shape = section.geometry
    source = {key: section.source(key) for key, value in values.items() if value is not None}
    found = {"shape": section.shape, **values, "source": source, "notes": section_notes(section)}
    if shape is None:
        return found
    curves = {action: _curve(section, action) for action in ACTIONS}
    return found | {"axis": section.axis or "main", **geometry_values(shape), "signature": curves}


def geometry_values(shape: Shape) -> dict[str, dict[str, Any]]:
    """The gross, net and reduced properties about the shape's own axes, whatever is typed."""
    found = {}
    for name, thinning in _THINNINGS.items():
        values = asdict(getattr(shape, name))
        values["plastic_modulus"] = shape.plastic_modulus("main", thinning)
        values["cross_plastic_modulus"] = shape.plastic_modulus("cross", thinning)
        if name != "net":
            values |= shape.torsion(thinning)._asdict() | {"shear_centre": shape.shear_offset(thinning)}
        found[name] = values
    return found


def section_notes(section: Section) -> list[str]:
    """What a reader of its numbers must know."""
    if (shape := section.geometry) is None:
        return []
    notes = []
    for action, quantity in ACTIONS.items():
        for mode in MODES[: 1 + shape.distorts]:
            found = section.buckle(action, mode)
            if (
                section.signature(action) is None
                or getattr(section, f"{mode}_{quantity}")
                or (found and found.clear)
            ):
                continue
            guess = (
                found
                and f" It is roughly {found.load:.2g}, at a half-wavelength of {found.half_wavelength:.3g}."
            )
            notes.append(
                f"In {action} the curve has no clear {mode} minimum, so no {quantity} is given.{guess or ''}"
            )
    if shape.reduced.I_product:
        notes.append(
            "Its axes are not principal, so I holds only while it is kept from bending sideways. "
            f"The least second moment is {shape.reduced.I_least:.6g}."
        )
    if not section.mass and "mass" not in section.typed:
        notes.append("It has no mass: give its density, which is assumed only for steel.")
    return notes


def _curve(section: Section, action: str) -> dict[str, Any] | None:
    if (curve := section.signature(action)) is None:
        return None
    keys = "load", "stress", "half_wavelength", "clear"
    buckles = {mode: section.buckle(action, mode) for mode in MODES}
    found = {key: getattr(curve, key).tolist() for key in ("half_wavelengths", "loads", "distortional_loads")}
    return found | {
        mode: each and {key: getattr(each, key) for key in keys} for mode, each in buckles.items()
    }
