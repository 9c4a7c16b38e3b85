"""The keys of a rack file's [[damage]]: what an inspection found."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from fem.errors import InputError
from fem.files import NOT_NEGATIVE, POSITIVE, Entry, Length, Name, Ratio, one_of
from racks.description.fields import Plane, Size, Switch, Whole

MOST_LEAN, MOST_BOW, LEAST_STRENGTH = 0.05, 0.1, 0.05
_STRETCH = {"start", "end"}
# The keys that each kind of damage needs, and those that it may have besides `upright`.
_KEYS = {
    "brace": (set(), {"brace", "missing", "bow"}),
    "anchor": (set(), {"anchor", "post"}),
    "lean": ({"plane"}, {"lean"}),
    "bow": ({"plane", *_STRETCH}, {"bow", "strength", "post"}),
    "strength": (_STRETCH, {"strength", "plane", "post"}),
}
_WRITTEN = {"start": "from", "end": "to"}


class DamageEntry(Entry):
    upright: Whole | None = None
    post: Whole = 1
    plane: Plane | None = None
    start: Annotated[Length, NOT_NEGATIVE] | None = Field(None, alias="from")
    end: Size | None = Field(None, alias="to")
    bow: Length | None = None
    strength: Annotated[Ratio, POSITIVE] | None = None
    lean: Ratio | None = None
    brace: Name | None = None
    missing: Switch | None = None
    anchor: Annotated[Literal["missing"], one_of("state", "missing")] | None = None

    @property
    def kind(self) -> str:
        """The key that says what is wrong, or "" if there is none."""
        return next((key for key in _KEYS if getattr(self, key) is not None), "")

    @property
    def brace_name(self) -> str:
        """As in the frame's model, where D2 is F1D2."""
        name = (self.brace or "").strip().upper()
        return name if name.startswith(("X", "F")) else f"F1{name}"

    @property
    def on_spine(self) -> bool:
        """Whether it names a brace of the down-aisle frame."""
        return self.brace_name.startswith("X")

    def acts_in(self, plane: str) -> bool:
        """Whether it changes that plane's frame."""
        if self.brace is not None:
            return self.on_spine == (plane == "down_aisle")
        return self.plane in (None, plane)

    def worded(self, unit: str) -> str:
        """In words. `unit` is the file's for lengths."""
        way = {"down_aisle": " down the aisle", "cross_aisle": " across the aisle", None: ""}[self.plane]
        upright = f"upright {self.upright}" if self.upright else ""
        if self.brace is not None:
            state = "is missing" if self.missing else f"is bent by {abs(self.bow or 0.0):.4g} {unit}"
            return f"brace {self.brace_name}{upright and ' at '}{upright} {state}"
        if self.lean is not None:
            return f"{upright or 'the rack'} leans by {self.lean:.4g}{way}"
        post = f"post {self.post}" * ("post" in self.model_fields_set or not upright)
        part = " of ".join(filter(None, [post, upright]))
        if self.anchor:
            return f"{part} has no anchor"
        states = [f"is bowed by {self.bow or 0:.4g} {unit}{way}"] * (self.bow is not None)
        states += [f"has {self.strength or 1:.0%} of its strength"] * (self.strength is not None)
        return f"{part} {' and '.join(states)} from {self.start:g} to {self.end:g} {unit}"

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not self.kind:
            raise InputError("it names no damage; add one of bow, strength, brace, anchor and lean")
        given = {key for key in self.model_fields_set if getattr(self, key) is not None} - {"upright"}
        needed, allowed = _KEYS[self.kind]
        for key in sorted(given - needed - allowed):
            cause = f"it does not go with {self.kind}; give each damage a [[damage]] of its own"
            raise InputError(cause, _WRITTEN.get(key, key))
        for key in sorted(needed - given):
            raise InputError(f"this key is required with {self.kind}", _WRITTEN.get(key, key))
        if self.kind == "brace" and bool(self.missing) == (self.bow is not None):
            raise InputError("give either missing = true, or the size of its bow", "brace")
        if self.start is not None and self.end is not None:
            if self.end <= self.start:
                raise InputError("it must be above `from`; both are heights above the floor", "to")
            if abs(self.bow or 0.0) > MOST_BOW * (self.end - self.start):
                cause = "it is over a tenth of its length, which is beyond any rating; unload and repair"
                raise InputError(cause, "bow")
        if self.strength is not None and not LEAST_STRENGTH <= self.strength <= 1:
            cause = f"it is the share that is left, such as 0.7, from {LEAST_STRENGTH:g} to 1"
            raise InputError(cause, "strength")
        check_lean(self.lean)
        return self


def check_lean(lean: float | None) -> None:
    if abs(lean or 0.0) > MOST_LEAN:
        raise InputError(f'it is a slope, such as "1/200", and at most {MOST_LEAN:g}', "lean")
