"""A section's properties and buckling loads, as tables."""

from collections.abc import Iterator

from fem.model.sections import Section
from fem.model.unit_systems import SYSTEMS
from fem.pictures.tables import Block, Heading, Table
from fem.pictures.wording import UnitNames, number, short, unit_names
from fem.results.sections import ACTIONS, MODES, section_values
from fem.shapes.shape import dimensions_of

_IN_USE = {
    "A": "{L}²", "I": "{L}⁴", "I_cross": "{L}⁴", "J": "{L}⁴", "Cw": "{L}⁶", "shear_centre": "{L}",
    "mass": "kg/m", "squash_load": "{F}", "plastic_moment": "{M}",
    "local_load": "{F}", "distortional_load": "{F}", "local_moment": "{M}", "distortional_moment": "{M}",
    "cross_local_moment": "{M}", "cross_distortional_moment": "{M}",
}  # fmt: skip
_OF_SHAPE = {
    "A": "²", "I": "⁴", "I_cross": "⁴", "I_product": "⁴", "I_least": "⁴", "modulus": "³",
    "cross_modulus": "³", "plastic_modulus": "³", "cross_plastic_modulus": "³", "J": "⁴", "Cw": "⁶",
}  # fmt: skip


def names_or_blank(units: str | None) -> UnitNames:
    """A section outside a model has no units."""
    return unit_names(units) if units else UnitNames("force", "length", "force·length", "mass")


def described(section: Section) -> str:
    """Its shape and dimensions in words."""
    if section.shape is None:
        return "given by its numbers"
    typed = section.typed
    sizes = [
        f"{key} {number(typed[key], 6)}"
        for key in dimensions_of(section.shape)
        if key in typed and key != "points"
    ]
    counts = [
        f"{what}: {len(typed[key])}"
        for key, what in (("points", "points"), ("holes", "rows of holes"))
        if key in typed
    ]
    bent = ["bent about its cross axis"] * (section.axis == "cross")
    return ", ".join([section.shape.replace("_", " "), *sizes, *counts, *bent])


def section_summary(
    name: str, section: Section, units: str | None, *, brief: bool = False
) -> Iterator[Block]:
    """The values in use and their sources. Unless it is `brief`, or if it has holes, the shape's own too."""
    found, names = section_values(section), names_or_blank(units)
    yield Heading(f"{short(name, 48)}: {described(section)}")
    rows = []
    for key, source in found["source"].items():
        value, unit = float(found[key]), _IN_USE[key].format(F=names.force, L=names.length, M=names.moment)
        if key == "mass":
            value, unit = (
                (value * SYSTEMS[units].newtons / SYSTEMS[units].metres ** 2, unit) if units else (value, "")
            )
        rows.append([key, value, unit, source, None])
    for action, quantity in ACTIONS.items():
        for row in rows:
            mode, _, of = str(row[0]).partition("_")
            if mode in MODES and of == quantity and row[3] == "computed":
                row[4] = found["signature"][action][mode]["half_wavelength"]
    headings, waves = (
        ["Property", "Value", "Unit", "Source", f"Half-wavelength ({names.length})"],
        any(row[4] for row in rows),
    )
    note = "Buckling loads and moments are elastic, and are not resistances" if waves else ""
    yield Table(
        "Values in use",
        headings[: 4 + waves],
        [row[: 4 + waves] for row in rows],
        note,
        digits=5,
        by_row=(1,),
    )
    yield found["notes"]
    if section.shape and (section.holes or not brief):
        kinds = ["gross", "net", "reduced"] if section.holes else ["gross"]
        rows = [
            [key, names.length + power, *(found[kind].get(key) for kind in kinds)]
            for key, power in _OF_SHAPE.items()
        ]
        for key, label in (("centroid", "centroid"), ("shear_centre", "shear centre from centroid")):
            for at, axis in enumerate("xy"):
                rows.append(
                    [f"{label}, {axis}", names.length, *(_rounded(found[kind], key, at) for kind in kinds)]
                )
        note = (
            "Net is a cut through every hole; reduced has their strips thinned, and is in use"
            if section.holes
            else ""
        )
        yield Table(
            "The shape about its own axes", ["Property", "Unit", *map(str.title, kinds)], rows, note, digits=5
        )


def _rounded(values: dict, key: str, at: int) -> float | None:
    """A coordinate, without the rounding error that would stand for zero."""
    if key not in values:
        return None
    return float(values[key][at]) if abs(values[key][at]) > 1e-9 * values["A"] ** 0.5 else 0.0
