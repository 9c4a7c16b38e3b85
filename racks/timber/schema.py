"""The keys of a pallet file."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from fem.errors import InputError
from fem.files import (
    NOT_NEGATIVE,
    POSITIVE,
    Entry,
    Force,
    Length,
    Moment,
    Name,
    PerLength,
    Ratio,
    RotationalStiffness,
    Stress,
    Units,
    one_of,
)
from fem.model import match_name

Size = Annotated[Length, POSITIVE]
Factor = Annotated[Ratio, POSITIVE]
Count = Annotated[int, Field(strict=True, ge=1, le=1000)]
_AS_LIST = BeforeValidator(lambda value: value if isinstance(value, list | tuple) else [value])


class WoodEntry(Entry):
    """Specific gravity, and the moisture content at assembly in per cent."""

    gravity: Annotated[Ratio, Field(ge=0.1, le=1.5)]
    moisture: Annotated[
        float,
        BeforeValidator(lambda value: value.rstrip(" %") if isinstance(value, str) else value),
        Field(ge=5, le=250),
    ]


class EstimateEntry(Entry):
    length: Size
    wire: Size
    head: Size | None = None
    thread: Size | None = None
    helices: Annotated[PerLength, POSITIVE] | None = None
    crown: Size | None = None
    crown_width: Size | None = None
    board: WoodEntry
    stringer: WoodEntry

    def check(self, fastener: str) -> None:
        keys = {"nail": ("head", "thread", "helices"), "staple": ("crown", "crown_width")}
        needed = keys.pop(fastener)[0]
        if getattr(self, needed) is None:
            raise InputError(f"this key is required for a {fastener}", f"estimate.{needed}")
        for key in keys.popitem()[1]:
            if getattr(self, key) is not None:
                raise InputError(f"a {fastener} has no {key}", f"estimate.{key}")
        if (self.thread is None) != (self.helices is None):
            raise InputError("give both thread and helices, or neither for a plain shank", "estimate")
        if self.head is not None and self.head <= self.wire:
            raise InputError("the head must be wider than the wire", "estimate.head")
        if self.thread is not None and self.thread < self.wire:
            raise InputError("the thread's crest cannot be narrower than the wire", "estimate.thread")


class PalletJointEntry(Entry):
    """One board's joint to one stringer."""

    stiffness: Annotated[RotationalStiffness, POSITIVE] | None = None
    capacity: Annotated[Moment, POSITIVE] | None = None
    curve: list[tuple[Ratio, Moment]] | None = None
    looseness: Annotated[Ratio, NOT_NEGATIVE] = 0.0
    coefficient: Annotated[Moment, POSITIVE] | None = None
    exponent: Factor | None = None
    fastener: Annotated[Literal["nail", "staple"], one_of("fastener", "nail", "staple")] | None = None
    count: Count | None = None
    estimate: EstimateEntry | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        keys = ("stiffness", "capacity", "curve", "coefficient", "exponent", "estimate")
        given = {key for key in keys if getattr(self, key) is not None}
        forms = [{"stiffness", "capacity"}, {"curve"}, {"coefficient", "exponent", "capacity"}]
        if given not in (*forms, {"estimate"}, {"estimate", "stiffness"}):
            raise InputError(
                "give stiffness and capacity; or curve; or coefficient, exponent and capacity; or estimate"
            )
        if self.looseness and self.exponent:
            raise InputError("a power law cannot have looseness; use a curve", "looseness")
        if (self.fastener is None) != (self.count is None) or (self.estimate and not self.fastener):
            raise InputError('give both fastener ("nail" or "staple") and count, the number in one joint')
        if self.estimate and self.fastener:
            self.estimate.check(self.fastener)
        return self


class StringersEntry(Entry):
    count: Annotated[int, Field(strict=True, ge=2, le=4)]
    width: Annotated[list[Size], _AS_LIST]
    height: Size
    inner_spacing: Size | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if len(self.width) not in (1, self.count):
            raise InputError(f"give one width, or one for each of the {self.count} stringers", "width")
        if self.inner_spacing and self.count != 4:
            raise InputError("only four stringers have an inner spacing", "inner_spacing")
        return self


class BottomBoardsEntry(Entry):
    count: Annotated[int, Field(strict=True, ge=0, le=1000)]
    joint: Name
    thickness: Size | None = None


class TopBoardsEntry(Entry):
    count: Count
    joint: Name
    width: Size
    thickness: Size
    E: Annotated[Stress, POSITIVE]


class RateEntry(Entry):
    capacity: Factor = 1.0
    stiffness: Factor = 1.0


def _rate(value: Any) -> Any:
    """None stands for Arritt's factors, which depend on the joint."""
    if isinstance(value, dict):
        return value
    if not isinstance(value, str):
        raise InputError('expected "slow", "fast" or a table such as { capacity = 1.2, stiffness = 1.3 }')
    return None if match_name("rate", value, ("slow", "fast")) == "fast" else {}


def _type(value: Any) -> str:
    return match_name("type", {"1": "I", "2": "II"}.get(str(value), str(value)), ("I", "II"))


class PalletEntry(Entry):
    load: Annotated[Force, POSITIVE]
    type: Annotated[Literal["I", "II"], BeforeValidator(_type)] = "II"
    deck_length: Size
    overhang: Annotated[Length, NOT_NEGATIVE] = 0.0
    rate: Annotated[RateEntry | None, BeforeValidator(_rate)] = Field(default_factory=RateEntry)
    increment: Annotated[Length, NOT_NEGATIVE] = 0.0
    stringers: StringersEntry
    top: Annotated[list[TopBoardsEntry], _AS_LIST, Field(min_length=1)]
    bottom: Annotated[list[BottomBoardsEntry], _AS_LIST] = []


class PalletFile(Entry):
    schema_address: str | None = Field(None, alias="$schema")
    units: Units
    pallet: PalletEntry
    joints: dict[str, PalletJointEntry]
