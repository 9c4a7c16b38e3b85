"""The keys of a frame file."""

from numbers import Real
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    StrictBool,
    ValidationInfo,
    WithJsonSchema,
    WrapValidator,
    model_validator,
)

from fem.errors import InputError
from fem.files import units
from fem.files.history_schema import HistoryEntry
from fem.files.parts_schema import PartsFile
from fem.files.schema import (
    NOT_NEGATIVE,
    NUMBER_OR_TEXT,
    THERMAL,
    Entry,
    Force,
    ForcePerLength,
    Length,
    Mass,
    Moment,
    Name,
    PerLength,
    Point,
    Ratio,
    RotaryInertia,
    Stress,
    one_of,
    read_number,
)
from fem.files.spectrum_schema import SpectrumEntry
from fem.model.foundations import SIDES
from fem.model.frame import DIRECTIONS, KINDS, SUPPORT_FORMS
from fem.model.influence import AT_NODES, AT_SECTIONS, SAGGING
from fem.model.load_axes import AXES
from fem.model.loads import DEFAULT_CASE
from fem.model.tables import folded, match_name
from fem.model.values import not_negative


def _as_text(joint: Any) -> Any:
    if isinstance(joint, bool):
        raise InputError(f'expected a joint, a stiffness or a word such as "fixed", not {str(joint).lower()}')
    return str(joint) if isinstance(joint, Real) else joint


Spring = Annotated[str, BeforeValidator(_as_text), NUMBER_OR_TEXT]
"""A joint's name, or the stiffness of a linear one."""
End = Annotated[Spring, AfterValidator(lambda name: "rigid" if folded(name) == "fixed" else name)]


class MemberProperties(Entry):
    start: End = "rigid"
    end: End = "rigid"
    kind: Annotated[Literal["beam", "truss", "tension", "compression"], one_of("kind", *KINDS)] = "beam"
    start_offset: Length = 0.0
    end_offset: Length = 0.0
    start_offset_across: Length = 0.0
    end_offset_across: Length = 0.0
    bow: Ratio = 0.0
    sags: StrictBool = False
    section_end: Name | None = None
    taper_exponent: Ratio | None = None
    foundation: Stress | None = None
    lift_off: StrictBool = False
    foundation_side: Annotated[Literal["below", "above", "left", "right"], one_of("side", *SIDES)] = "below"


class MemberEntry(MemberProperties):
    name: Name | None = None
    nodes: tuple[Name, Name]
    section: Name


class LinkEntry(Entry):
    name: Name | None = None
    nodes: tuple[Name, Name]
    joint: Spring
    direction: Annotated[Literal["x", "y", "rotation", "axial"], one_of("direction", *DIRECTIONS)] = "axial"


class SupportEntry(Entry):
    x: Spring = "free"
    y: Spring = "free"
    rotation: Spring = "free"
    angle: Ratio = 0.0


class ConstraintEntry(Entry):
    nodes: list[Name]
    equal: Annotated[
        list[Annotated[Literal["x", "y", "rotation"], one_of("direction", "x", "y", "rotation")]],
        BeforeValidator(lambda ways: [ways] if isinstance(ways, str) else ways),
    ] = []
    rigid: StrictBool = False


def _spelled_out(support: Any) -> Any:
    if not isinstance(support, str):
        return support
    restraints = SUPPORT_FORMS[match_name("support", support, SUPPORT_FORMS)]
    return dict(zip(("x", "y", "rotation"), restraints, strict=True))


class MassEntry(Entry):
    x: Annotated[Mass, NOT_NEGATIVE] = 0.0
    y: Annotated[Mass, NOT_NEGATIVE] = 0.0
    rotation: Annotated[RotaryInertia, NOT_NEGATIVE] = 0.0


def _by_direction(mass: Any, info: ValidationInfo) -> Any:
    if isinstance(mass, dict):
        return mass
    return dict.fromkeys("xy", not_negative("mass", read_number(mass, info, units.MASS)[0]))


# Each kind of load: what it is applied to, and the keys that give its size.
LOAD_KINDS = {
    "node_load": ("node", {"fx", "fy", "moment"}),
    "settlement": ("node", {"ux", "uy", "rotation"}),
    "line_load": ("member", {"wx", "wy", "wx_end", "wy_end", "start", "end"}),
    "point_load": ("member", {"fx", "fy", "moment", "at"}),
    "strain": ("member", {"temperature", "gradient", "gradient_end", "lack_of_fit"}),
    "self_weight": (None, {"self_weight"}),
}


class LoadEntry(Entry):
    """One of [[loads]]."""

    case: Name = DEFAULT_CASE
    node: Name | None = None
    member: Name | None = None
    fx: Force | None = None
    fy: Force | None = None
    moment: Moment | None = None
    ux: Length | None = None
    uy: Length | None = None
    rotation: Ratio | None = None
    wx: ForcePerLength | None = None
    wy: ForcePerLength | None = None
    wx_end: ForcePerLength | None = None
    wy_end: ForcePerLength | None = None
    start: Length | None = None
    end: Length | None = None
    at: Length | None = None
    axes: Annotated[Literal["global", "local", "projected"], one_of("axes", *AXES)] = "global"
    temperature: Annotated[Ratio, THERMAL] | None = None
    gradient: Annotated[PerLength, THERMAL] | None = None
    gradient_end: Annotated[PerLength, THERMAL] | None = None
    lack_of_fit: Length | None = None
    self_weight: Annotated[Ratio, BeforeValidator(lambda v: float(v) if type(v) is bool else v)] | None = None

    @property
    def sizes(self) -> dict[str, float]:
        """The values that it gives, by key, without its case and what it acts on."""
        given = self.model_fields_set - {"case", "node", "member", "axes"}
        return {key: value for key in given if (value := getattr(self, key)) is not None}

    @property
    def kind(self) -> str:
        """Which of LOAD_KINDS its keys describe; an InputError if they fit none."""
        if self.node is not None and self.member is not None:
            raise InputError("a load goes on a node or on a member, not both")
        target = "node" if self.node is not None else "member" if self.member is not None else None
        options = {kind: keys for kind, (on, keys) in LOAD_KINDS.items() if on == target}
        sizes = self.sizes.keys()
        if self.self_weight is not None and len(sizes) == 1 and target:
            raise InputError(f"self_weight acts on the whole frame; remove {target}")
        for kind, keys in options.items():
            if sizes - {"start", "end", "at"} and sizes <= keys:
                return kind
        if target is None:
            raise InputError("a load needs a node or a member to act on, or self_weight alone")
        groups = "; ".join(", ".join(sorted(keys)) for keys in options.values())
        raise InputError(f"a load on a {target} takes its keys from one of these groups: {groups}")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.kind == "point_load" and self.at is None:
            raise InputError("a point load or moment on a member needs at, its distance from the first node")
        if self.axes != "global" and self.kind not in ("line_load", "point_load"):
            raise InputError("axes belongs only to a line load or a point load on a member")
        return self


def _or_sagging(at: Any, as_length: Any) -> Any:
    return SAGGING if isinstance(at, str) and folded(at) == SAGGING else as_length(at)


class InfluenceEntry(Entry):
    path: list[Name]
    quantity: Annotated[str, WithJsonSchema({"enum": [*AT_SECTIONS, *AT_NODES]})]
    member: Name | None = None
    at: Annotated[Length, WrapValidator(_or_sagging), NUMBER_OR_TEXT] | None = None
    node: Name | None = None
    loads: list[Force] = []
    spacings: list[Length] = []
    both_ways: StrictBool = True


class FrameFile(PartsFile):
    """A whole frame file."""

    nodes: dict[str, Point]
    members: list[MemberEntry] = []
    links: list[LinkEntry] = []
    constraints: list[ConstraintEntry] = []
    supports: dict[str, Annotated[SupportEntry, BeforeValidator(_spelled_out)]] = {}
    masses: dict[str, Annotated[MassEntry, BeforeValidator(_by_direction)]] = {}
    loads: list[LoadEntry] = []
    combinations: dict[str, dict[str, Ratio]] = {}
    sequences: dict[str, list[Name]] = {}
    envelopes: dict[str, list[Name]] = {}
    influence: dict[str, InfluenceEntry] = {}
    spectrum: SpectrumEntry | None = None
    history: HistoryEntry | None = None
    join_nodes: StrictBool = False
