"""A model's sections and joints as tables, with units."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from fem.model.frame import Model
from fem.model.joints import Joint
from fem.model.laws import JointLaw
from fem.model.sections import Section
from fem.pictures.joint_points import joint_uses
from fem.pictures.section_tables import described
from fem.pictures.tables import Table
from fem.pictures.wording import moment_unit, number, short, unit_names

DIGITS = 7


def input_table(
    caption: str, headings: Sequence[str], rows: Sequence[Sequence[Any]], note: str = ""
) -> Table:
    """Input keeps its digits, and columns that hold nothing are left out."""
    kept = [column for column in range(len(headings)) if any(row[column] is not None for row in rows)]
    cells = [[row[column] for column in kept] for row in rows]
    return Table(caption, [headings[column] for column in kept], cells, note, digits=DIGITS)


def sections_table(sections: Mapping[str, Section], units: str) -> Table:
    """The properties that some section has."""
    force, length, _, mass = unit_names(units)
    columns = {
        "E": f"E ({force}/{length}²)", "A": f"A ({length}²)", "I": f"I ({length}⁴)",
        "G": f"G ({force}/{length}²)", "shear_area": f"Shear area ({length}²)",
        "mass": f"Mass ({mass}/{length})", "expansion": "Expansion (1/deg)",
        "yield_stress": f"Yield stress ({force}/{length}²)",
    }  # fmt: skip
    rows = [
        [name, *(float(getattr(section, key) or 0) or None for key in columns)]
        for name, section in sections.items()
    ]
    shapes = []
    for name, section in sections.items():
        if section.shape:
            computed = [
                key for key in ("A", "I", "G", "mass") if getattr(section, key) and key not in section.typed
            ]
            shapes.append(f"{short(name)}: {described(section)}; computed: {', '.join(computed) or 'none'}.")
        if section.tested:
            shapes.append(f"{short(name)}, from tests: {', '.join(section.tested)}.")
    return input_table("Sections", ["Section", *columns.values()], rows, " ".join(shapes))


def joints_table(model: Model) -> Table:
    """The laws in use, in the units of the motion that each resists."""
    force, length, *_ = unit_names(model.units)
    joints, turns = joint_uses(model)
    rows = []
    for index, (name, law) in enumerate(model.joints.items(), 2):
        for turning in np.unique(turns[joints == index]):
            units = (*moment_unit(model.units), "rad", force) if turning else (force, 1.0, length, force)
            count = int(((joints == index) & (turns == turning)).sum())
            rows.append([name, count, "; ".join(_law(law, *units))])
    return input_table("Joints", ["Joint", "Uses", "Law"], rows)


def _law(law: JointLaw, action: str, size: float, motion: str, force: str) -> Iterator[str]:
    if not isinstance(law, Joint):
        yield f"{type(law).__name__}, a law written in Python"
        return
    for key, unit, scale in (
        ("stiffness", f"{action}/{motion}", size),
        ("looseness", motion, 1.0),
        ("capacity", action, size),
        ("limit", motion, 1.0),
    ):
        if (value := getattr(law, key)) or (key == "stiffness" and value is not None):
            yield f"{key} {number(value / scale, DIGITS)} {unit}"
    if law.curve:
        yield f"curve ({motion}, {action}) {_points(law.curve, size)}, flat after the last"
        yield "unloads along the curve" if law.unloading == "curve" else "unloads elastically"
    if law.axial:
        capacity = f", capacity {action}" if len(law.axial[0]) == 3 else ""
        yield f"by (compression {force}, stiffness {action}/{motion}{capacity}) {_points(law.axial, size)}"
    if law.pinching:
        yield "pinching " + ", ".join(f"{key} {number(v, DIGITS)}" for key, v in vars(law.pinching).items())
    if law.only:
        yield f"resists {law.only} movement only"
    if law.negative:
        yield f"on the negative side: {', '.join(_law(law.negative, action, size, motion, force))}"


def _points(rows: Sequence[Sequence[float]], size: float) -> str:
    rows = [(first, *(value / size for value in rest)) for first, *rest in rows]
    return " ".join(f"({', '.join(number(value, DIGITS) for value in row)})" for row in rows)
