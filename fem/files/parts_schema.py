"""The keys that frame files and rack files share: units, sections, joints and the imperfection."""

from dataclasses import replace
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, ValidationInfo, model_validator

from fem.errors import InputError, located
from fem.files import units
from fem.files.document import Document
from fem.files.schema import (
    NUMBER_OR_TEXT,
    Entry,
    Force,
    Length,
    Name,
    Ratio,
    Units,
    one_of,
    read_number,
    validate,
)
from fem.files.section_schema import SectionEntry
from fem.model.frame import Model
from fem.model.imperfection import Imperfection
from fem.model.joints import Joint, Pinching
from fem.model.tables import folded

Motion = Literal["rotation", "translation"]


class _Rotational(float):
    """A number whose unit shows that its joint turns."""


class _Translational(float):
    """A number whose unit shows that its joint slides."""


def _either(rotational: units.Dimension, translational: units.Dimension) -> Any:
    def read(value: Any, info: ValidationInfo) -> float:
        number, found = read_number(value, info, rotational, translational)
        return {rotational: _Rotational, translational: _Translational, None: float}[found](number)

    return BeforeValidator(read)


# Typed Any because pydantic would turn the marked numbers back into plain floats.
Stiffness = Annotated[Any, _either(units.ROTATIONAL_STIFFNESS, units.FORCE_PER_LENGTH), NUMBER_OR_TEXT]
Deformation = Annotated[Any, _either(units.RATIO, units.LENGTH), NUMBER_OR_TEXT]
Resistance = Annotated[Any, _either(units.MOMENT, units.FORCE), NUMBER_OR_TEXT]


def _with_capacity(row: Any) -> Any:
    return [*row, None] if isinstance(row, list | tuple) and len(row) == 2 else row


AxialRow = Annotated[tuple[Force, Stiffness, Resistance | None], BeforeValidator(_with_capacity)]


class PinchingEntry(Entry):
    deformation: Ratio
    force: Ratio
    softening: Ratio = 0.0
    damage: Ratio = 0.0


class JointSide(Entry):
    stiffness: Stiffness | None = None
    looseness: Deformation | None = None
    capacity: Resistance | None = None
    curve: list[tuple[Deformation, Resistance]] | None = None
    unloading: Annotated[Literal["curve", "elastic"], one_of("unloading", "curve", "elastic")] | None = None
    axial: list[AxialRow] | None = None
    limit: Deformation | None = None
    pinching: PinchingEntry | None = None

    def _given(self) -> dict[str, Any]:
        given = {key: value for key in JointSide.model_fields if (value := getattr(self, key)) is not None}
        if self.axial:
            given["axial"] = [[value for value in row if value is not None] for row in self.axial]
        if self.pinching:
            if self.unloading == "curve":
                raise InputError(
                    'a joint with pinching does not retrace its curve; remove unloading = "curve"'
                )
            given["pinching"] = Pinching(**dict(self.pinching))
        return given

    def _number_types(self) -> set[type]:
        rows = [*(self.curve or ()), *(self.axial or ()), self._given().values()]
        return {type(value) for row in rows for value in row}


class JointEntry(JointSide):
    """One of [joints]."""

    negative: JointSide | None = None
    only: Annotated[Literal["positive", "negative"], one_of("side", "positive", "negative")] | None = None

    def joint(self) -> Joint:
        """The law. A negative side with no stiffness, curve or table of its own amends the positive."""
        joint = Joint(**self._given(), only=self.only)
        if self.negative is None:
            return joint
        behind = self.negative._given()
        if not behind.keys() & {"stiffness", "curve", "axial"}:
            behind = self._given() | behind
        with located("negative"):
            return replace(joint, negative=Joint(**behind))

    def _number_types(self) -> set[type]:
        return super()._number_types() | (self.negative._number_types() if self.negative else set())

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.joint()
        if {_Rotational, _Translational} <= self._number_types():
            raise InputError("its units mix a moment-rotation law with a force-displacement law")
        return self


class ImperfectionEntry(Entry):
    lean: Ratio = 0.0
    mode: Annotated[int, Field(strict=True)] | None = None
    amplitude: Length = 0.0
    case: Name | None = None

    def imperfection(self) -> Imperfection:
        return Imperfection(lean=self.lean, mode=self.mode, amplitude=self.amplitude, case=self.case)

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.imperfection()
        return self


class PartsFile(Entry):
    """What any file that describes a structure starts with."""

    schema_address: str | None = Field(None, alias="$schema")
    units: Units
    sections: dict[str, SectionEntry] = {}
    joints: dict[str, JointEntry] = {}
    imperfection: ImperfectionEntry | None = None

    def new_model(self) -> Model:
        """A model with these units, sections, joints and imperfection, and nothing else yet."""
        model = Model(self.units)
        for name, section in self.sections.items():
            with located(f"sections.{name}"):
                model.add_section(name, section.section())
        for name, joint in self.joints.items():
            with located(f"joints.{name}"):
                model.add_joint(name, joint.joint())
        if self.imperfection:
            model.imperfection = self.imperfection.imperfection()
        return model

    def require_motion(self, joint: str, motion: Motion) -> None:
        """Refuse a joint whose units belong to the other kind of motion."""
        if name := self._marked(joint, _Translational if motion == "rotation" else _Rotational):
            wanted = "kN*m/rad" if motion == "rotation" else "kN/mm"
            raise InputError(
                f"joint {name!r} has the wrong dimension for a {motion}; use units like {wanted}"
            )

    def slides(self, joint: str) -> bool:
        """Whether a joint's units show it to be a force-displacement law."""
        return bool(self._marked(joint, _Translational))

    def _marked(self, joint: str, mark: type) -> str | None:
        """The joint's own name, if any of its numbers has that mark."""
        named = ((name, entry) for name, entry in self.joints.items() if folded(name) == folded(joint))
        return next((name for name, entry in named if mark in entry._number_types()), None)


def joints_from(document: Document, file: object = "") -> PartsFile:
    """The units and the joints of a file's contents, whatever else it holds."""
    own = {key: value for key, value in document.items() if folded(key) in ("units", "joints")}
    return validate(PartsFile, own, file)
