"""The keys of the [design] table: the rules, and what each section and joint can resist."""

from collections.abc import Iterable
from functools import cache, lru_cache
from itertools import pairwise
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    ConfigDict,
    Field,
    TypeAdapter,
    ValidationInfo,
    model_validator,
)

from fem.errors import InputError, located, unknown
from fem.files import (
    NOT_NEGATIVE,
    NUMBER_OR_TEXT,
    POSITIVE,
    Area,
    Entry,
    Force,
    Length,
    Moment,
    Ratio,
    RotationalStiffness,
    SectionModulus,
    Stress,
    measured_in,
    one_of,
    units,
)
from fem.files import Inertia as AnyInertia
from fem.model import DEFAULT_CASE, folded, match_name
from racks.description.fields import Load, Size, Switch, Whole
from racks.description.rules_schema import (
    RULE_SETS,
    Angle,
    Factor,
    Fraction,
    Rules,
    is_rule_set,
    rule_set_name,
)

if TYPE_CHECKING:
    from racks.testing.column_curve import ColumnCurve

BUCKLING_CURVES = {"a0": 0.13, "a": 0.21, "b": 0.34, "c": 0.49, "d": 0.76}
OCCUPANCIES = ("any", "rules")
CHECKS = (
    *("upright buckling", "upright section", "upright pattern", "bracing", "brace weld", "spine bracing"),
    *("base moment", "base rotation", "base axial range", "base uplift", "splice moment", "splice rotation"),
    *("connector moment", "connector rotation", "connector shear", "connector lock"),
    *("beam bending", "beam shear", "beam crippling", "beam bending and shear", "beam bending and crippling"),
    *("beam placement", "beam deflection", "sway", "cross-aisle sway", "overturning"),
    *("row spacers", "upright yield", "upright cross-aisle buckling", "sway buckling"),
    *(
        "beam bending and axial force",
        "splice tension",
        "brace bolts",
        "spine brace bolts",
        "row spacer bolts",
    ),
    *("floor bearing", "anchor tension", "anchor shear", "anchor tension and shear", "upright tension"),
)


def _rising(rows: list[tuple[float, float]]) -> list[tuple[float, float]]:
    if not rows or any(below[0] >= above[0] for below, above in pairwise(rows)):
        raise InputError("expected rows whose first column increases")
    return rows


def _imperfection_factor(curve: Any) -> Any:
    if isinstance(curve, str) and curve[:1].isalpha():
        return BUCKLING_CURVES[match_name("buckling curve", curve, BUCKLING_CURVES)]
    return curve


Strength = Annotated[Stress, POSITIVE]
Surface = Annotated[Area, POSITIVE]
Modulus = Annotated[SectionModulus, POSITIVE]
Inertia = Annotated[AnyInertia, POSITIVE]
Resistance = Annotated[Force, POSITIVE]
Bending = Annotated[Moment, POSITIVE]
Distance = Annotated[Length, NOT_NEGATIVE]
WarpingConstant = Annotated[float, measured_in(units.WARPING), NUMBER_OR_TEXT, NOT_NEGATIVE]
BucklingCurve = Annotated[Ratio, Field(ge=0, le=2), BeforeValidator(_imperfection_factor)]
StressCurve = Annotated[list[tuple[Factor, Strength]], AfterValidator(_rising)]
MomentTable = Annotated[list[tuple[Load, Annotated[Moment, NOT_NEGATIVE]]], AfterValidator(_rising)]


@lru_cache(maxsize=256)
def _column_curve(coefficients: tuple[float, ...], valid: tuple[float, float]) -> "ColumnCurve":
    from racks.testing.column_curve import ColumnCurve

    return ColumnCurve(coefficients, valid)


class ColumnCurveEntry(Entry):
    coefficients: tuple[Ratio, ...]
    valid: tuple[Ratio, Ratio]

    @property
    def tested(self) -> "ColumnCurve":
        return _column_curve(self.coefficients, self.valid)

    @model_validator(mode="after")
    def _check(self) -> Self:
        _column_curve(self.coefficients, self.valid)
        return self


class BaseCurveEntry(Entry):
    coefficients: Annotated[tuple[Ratio, ...], Field(min_length=1)]
    valid: tuple[Load, Load]

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.valid[0] >= self.valid[1]:
            raise InputError("expected the [least, greatest] axial load of the tests", "valid")
        return self


class MemberData(Entry):
    yield_stress: Strength | None = None
    section_modulus: Modulus | None = None
    distorts: Switch = True


class UprightData(MemberData):
    tensile_strength: Strength | None = None
    stub_factor: Fraction | None = None
    cross_section_modulus: Modulus | None = None
    monosymmetry: Distance | None = None
    effective_area: Surface | None = None
    effective_modulus: Modulus | None = None
    cross_modulus: Modulus | None = None
    curve: ColumnCurveEntry | None = None
    buckling_curve: BucklingCurve | None = None
    torsional_buckling_load: Resistance | None = None
    lateral_torsional_factor: Fraction | None = None
    valid_gate: Size | None = None
    valid_length: Size | None = None
    cross_inertia: Inertia | None = None
    torsion_constant: Inertia | None = None
    warping_constant: WarpingConstant | None = None
    shear_centre: Distance | None = None
    twist_length_factor: Annotated[Ratio, Field(ge=0.5)] = 1.0
    width: Distance = 0.0
    net_area: Surface | None = None
    net_inertia: Inertia | None = None
    net_modulus: Modulus | None = None
    permissible_stress: StressCurve | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        given = [
            each is not None for each in (self.torsion_constant, self.warping_constant, self.shear_centre)
        ]
        if any(given) and not all(given):
            raise InputError("give torsion_constant, warping_constant and shear_centre together")
        return self


class BeamData(MemberData):
    effective_modulus: Modulus | None = None
    minor_modulus: Modulus | None = None
    webs: Annotated[Whole, Field(ge=1, le=8)] = 1
    web_depth: Size | None = None
    thickness: Size | None = None
    bend_radius: Distance | None = None
    bearing_length: Size | None = None
    web_angle: Annotated[Ratio, Field(ge=0.78, le=1.5708)] = 1.5707963267948966
    crippling_coefficient: Factor | None = None
    shear_resistance: Resistance | None = None
    crippling_resistance: Resistance | None = None


class BraceData(MemberData):
    tensile_strength: Strength | None = None
    effective_area: Surface | None = None
    effective_modulus: Modulus | None = None
    least_radius: Size | None = None
    buckling_curve: BucklingCurve | None = None
    eccentricity: Distance = 0.0
    length: Size | None = None
    width: Size | None = None
    net_area: Surface | None = None
    permissible_stress: StressCurve | None = None
    weld_leg: Size | None = None
    weld_length: Size | None = None
    bolts: Resistance | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.length is None) != (self.width is None) or (self.length or 0) < (self.width or 0):
            raise InputError("give a diagonal's length between its fixings with its lesser, horizontal width")
        return self


class JointData(Entry):
    moment: Bending | None = None


class SpliceData(JointData):
    tension: Resistance | None = None


class ConnectorData(JointData):
    peak_moment: Bending | None = None
    shear: Resistance | None = None
    lock: Resistance | None = None
    looseness: Angle | None = None
    safe_moment: Bending | None = None
    safe_shear: Resistance | None = None
    sema_stiffness: Annotated[RotationalStiffness, POSITIVE] | None = None
    sema_looseness: Angle | None = None


class BaseData(JointData):
    axial: MomentTable | None = None
    curve: BaseCurveEntry | None = None
    uplift: Resistance | None = None
    fixings: Annotated[Whole, Field(ge=0)] = 1
    shear: Resistance | None = None
    anchor_exponent: Annotated[Ratio, Field(ge=1, le=2)] = 1.0
    bearing: Resistance | None = None
    bearing_stress: Strength | None = None
    plate_length: Size | None = None
    plate_width: Size | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if sum(given is not None for given in (self.moment, self.axial, self.curve)) > 1:
            raise InputError("give only one of moment, axial and curve")
        if self.axial and (len(self.axial) < 2 or not self.axial[-1][1]):
            raise InputError("expected two or more [compression, moment] rows, the last above zero", "axial")
        if len({each is None for each in (self.bearing_stress, self.plate_length, self.plate_width)}) > 1:
            raise InputError("give bearing_stress, plate_length and plate_width together")
        return self


@cache
def _named_table(data: type[Rules]) -> TypeAdapter[Any]:
    """Reads {name: table}, so that an error's place holds the name."""
    return TypeAdapter(dict[str, data])  # type: ignore[valid-type]


class DesignEntry(Entry):
    """Beside these keys, it may hold a table for each rule set, under that set's name."""

    model_config = ConfigDict(extra="allow")

    rules: Annotated[str, BeforeValidator(rule_set_name)] = "fem"
    occupancy: Annotated[Literal["any", "rules"], one_of("occupancy", *OCCUPANCIES)] = "any"
    single_pallet: Switch = False
    cases: dict[str, Factor] = {}
    skip: list[Annotated[str, one_of("check", *CHECKS)]] = []
    uprights: dict[str, UprightData] = {}
    beams: dict[str, BeamData] = {}
    braces: dict[str, BraceData] = {}
    connectors: dict[str, ConnectorData] = {}
    bases: dict[str, BaseData] = {}
    splices: dict[str, SpliceData] = {}

    @model_validator(mode="before")
    @classmethod
    def _match_keys(cls, table: Any, info: ValidationInfo) -> Any:
        if not isinstance(table, dict):
            return table
        matched: dict[str, Any] = {}
        for given, value in table.items():
            key = folded(str(given))
            if key in matched:
                raise InputError(f"the key {key!r} is given twice, in different letter case")
            if key in cls.model_fields:
                matched[key] = value
            elif not is_rule_set(key):
                raise InputError(unknown("key", given, [*cls.model_fields, *RULE_SETS]))
            elif value is not None:
                matched |= _named_table(RULE_SETS[key].data).validate_python(
                    {key: value}, context=info.context
                )
        return matched

    def require_names(self, sections: Iterable[str], joints: Iterable[str], cases: set[str]) -> None:
        """Refuse data for a section, joint or load case that the file does not define."""
        for case in self.cases:
            with located(f"design.cases.{case}"):
                if folded(case) == DEFAULT_CASE:
                    raise InputError("the default case is permanent, and acts in every combination")
                match_name("load case", case, sorted({folded(name) for name in cases}))
        known = {"section": list(sections), "joint": ["rigid", "pinned", *joints]}
        for table in ("uprights", "beams", "braces", "connectors", "bases", "splices"):
            what = "section" if table in ("uprights", "beams", "braces") else "joint"
            names = getattr(self, table)
            for name in names:
                with located(f"design.{table}.{name}"):
                    match_name(what, name, known[what])
            if len({folded(name) for name in names}) < len(names):
                raise InputError("a name is given twice, in different letter case", f"design.{table}")
