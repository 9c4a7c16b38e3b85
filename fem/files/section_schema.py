"""The keys of a section: its numbers, or its shape and dimensions."""

from typing import Annotated, Literal, Self

from pydantic import WithJsonSchema, model_validator

from fem.errors import InputError
from fem.files import plausibility, units
from fem.files.document import Document
from fem.files.schema import (
    NOT_NEGATIVE,
    NUMBER_OR_TEXT,
    POSITIVE,
    THERMAL,
    Area,
    Entry,
    Force,
    Inertia,
    Length,
    MassPerLength,
    Moment,
    Name,
    Point,
    Ratio,
    Stress,
    Units,
    measured_in,
    one_of,
    validate,
)
from fem.model.sections import AXES, Section
from fem.model.tables import folded
from fem.model.unit_systems import SYSTEMS
from fem.shapes.shape import SHAPES

Size = Annotated[Length, POSITIVE]
Distance = Annotated[Length, NOT_NEGATIVE]
WarpingConstant = Annotated[float, measured_in(units.WARPING), NUMBER_OR_TEXT, NOT_NEGATIVE]
Density = Annotated[float, measured_in(units.DENSITY), NUMBER_OR_TEXT, NOT_NEGATIVE]
ShapeName = Annotated[str, one_of("shape", *SHAPES), WithJsonSchema({"enum": list(SHAPES)})]


class HolesEntry(Entry):
    """One row of holes along a member."""

    wall: Name
    start: Distance
    end: Size
    length: Size
    pitch: Size


class SectionEntry(Entry):
    """One of [sections]."""

    E: Annotated[Stress, POSITIVE]
    A: Annotated[Area, POSITIVE] | None = None
    I: Annotated[Inertia, POSITIVE] | None = None
    G: Annotated[Stress, POSITIVE] | None = None
    shear_area: Annotated[Area, POSITIVE] | None = None
    mass: Annotated[MassPerLength, NOT_NEGATIVE] | None = None
    expansion: Annotated[Ratio, THERMAL] | None = None

    shape: ShapeName | None = None
    web: Size | None = None
    flange: Size | None = None
    lip: Size | None = None
    lip_angle: Annotated[Ratio, POSITIVE] | None = None
    rear_flange: Size | None = None
    rear_lip: Distance | None = None
    depth: Size | None = None
    width: Size | None = None
    step_depth: Size | None = None
    step_width: Size | None = None
    diameter: Size | None = None
    points: list[Point] | None = None
    thickness: Size | None = None
    web_thickness: Size | None = None
    flange_thickness: Size | None = None
    radius: Distance | None = None
    holes: list[HolesEntry] | None = None
    axis: Annotated[Literal["main", "cross"], one_of("axis", *AXES)] | None = None
    poisson: Ratio | None = None
    density: Density | None = None

    I_cross: Annotated[Inertia, POSITIVE] | None = None
    J: Annotated[Inertia, POSITIVE] | None = None
    Cw: WarpingConstant | None = None
    shear_centre: Distance | None = None
    local_load: Annotated[Force, POSITIVE] | None = None
    distortional_load: Annotated[Force, POSITIVE] | None = None
    local_moment: Annotated[Moment, POSITIVE] | None = None
    distortional_moment: Annotated[Moment, POSITIVE] | None = None
    cross_local_moment: Annotated[Moment, POSITIVE] | None = None
    cross_distortional_moment: Annotated[Moment, POSITIVE] | None = None

    yield_stress: Annotated[Stress, POSITIVE] | None = None
    hardening: Annotated[Ratio, NOT_NEGATIVE] | None = None
    residual_stress: Annotated[Ratio, NOT_NEGATIVE] | None = None
    plastic_moment: Annotated[Moment, POSITIVE] | None = None
    squash_load: Annotated[Force, POSITIVE] | None = None
    tested: list[str] | None = None

    def section(self) -> Section:
        """The section that it describes."""
        given = {key: value for key, value in vars(self).items() if value is not None}
        if self.holes:
            given["holes"] = [vars(row) for row in self.holes]
        return Section(**given)

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.section()
        return self


class SectionsFile(Entry):
    """The part of any file that describes its sections."""

    units: Units
    sections: dict[str, SectionEntry]


def sections_from(document: Document, file: object = "") -> tuple[str, dict[str, Section]]:
    """The units and the sections of a file's contents, whatever else it holds."""
    own = {key: value for key, value in document.items() if folded(key) in SectionsFile.model_fields}
    found = validate(SectionsFile, own, file)
    if not found.sections:
        raise InputError("there is no section in this table", "sections", str(file))
    sections = {name: entry.section().in_units(found.units) for name, entry in found.sections.items()}
    for name, section in sections.items():
        plausibility.warn(plausibility.section_remarks(name, section, SYSTEMS[found.units]), file)
    return found.units, sections
