"""The parts from which every file's schema is made, and validation with readable errors."""

import re
from functools import cache
from typing import Annotated, Any, ClassVar, TypeVar

import numpy as np
from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    ValidationError,
    ValidationInfo,
    WithJsonSchema,
    model_validator,
)

from fem.errors import InputError, located, unknown
from fem.files import units
from fem.files.document import Document, find_key
from fem.model import values
from fem.model.tables import folded, match_name
from fem.model.unit_systems import SYSTEMS


class Entry(BaseModel):
    """A table of a file. Its keys match in any letter case, and an unknown key is an error."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)
    unsupported: ClassVar[dict[str, str]] = {}
    """Keys that a user may expect, with what to do instead. A similar key would be a bad suggestion."""

    @model_validator(mode="before")
    @classmethod
    def _match_keys(cls, table: Any) -> Any:
        if not isinstance(table, dict):
            return table
        keys = _keys_of(cls)
        matched = {}
        for key, value in table.items():
            known = keys.get(key) or keys.get(folded(str(key)))
            if known is None and key == "$schema":
                continue
            if known is None and (advice := cls.unsupported.get(folded(str(key)))):
                raise InputError(f"unknown key {key!r}: {advice}")
            if known is None:
                raise InputError(unknown("key", key, keys.values()))
            if known in matched:
                raise InputError(f"the key {known!r} is given twice, in different letter case")
            matched[known] = value
        return matched


@cache
def _keys_of(entry: type[Entry]) -> dict[str, str]:
    keys = [field.alias or name for name, field in entry.model_fields.items()]
    return {folded(key): key for key in keys} | {key: key for key in keys}


def read_number(value: Any, info: ValidationInfo, *dimensions: units.Dimension) -> tuple[float, Any]:
    """A finite number in the file's units, and the dimension of the unit it carried, if any."""
    found = None
    if isinstance(value, str):
        value, found = units.convert(value, (info.context or {}).get("units", "N-mm"), *dimensions)
    if isinstance(value, bool) or not isinstance(value, int | float | np.integer | np.floating):
        raise InputError(f"expected a number, not {value!r:.40}")
    number = float(values.finite("the value", value))
    # Dividing by anything smaller could overflow.
    return (number if abs(number) >= values.SMALLEST else 0.0), found


def measured_in(*dimensions: units.Dimension) -> BeforeValidator:
    """Marks a float that may carry a unit of one of these dimensions."""
    return BeforeValidator(lambda value, info: read_number(value, info, *dimensions)[0])


def one_of(what: str, *choices: str) -> BeforeValidator:
    """Marks a word from a fixed list, in any letter case."""
    return BeforeValidator(lambda word: match_name(what, word, choices))


def _as_name(name: Any) -> Any:
    return str(name) if type(name) is int else name


def _without_degrees(value: Any) -> Any:
    """Keep "20 deg" from being read as an angle."""
    if isinstance(value, str) and re.search(r"(?i)deg|°|rad|[CFK]\b", value):
        raise InputError("give a bare number, on the same temperature scale as the section's expansion")
    return value


def _pair(value: Any) -> Any:
    if isinstance(value, list | tuple) and len(value) != 2:
        hint = "; the frame is plane, and decimals need a point" if len(value) > 2 else ""
        raise InputError(f"expected [x, y], not {len(value)} values{hint}")
    return value


THERMAL = BeforeValidator(_without_degrees)
NUMBER_OR_TEXT = WithJsonSchema({"type": ["number", "string"]})
POSITIVE = AfterValidator(lambda value: values.positive("the value", value))
NOT_NEGATIVE = AfterValidator(lambda value: values.not_negative("the value", value))

Name = Annotated[str, BeforeValidator(_as_name), WithJsonSchema({"type": ["string", "integer"]})]
Ratio = Annotated[float, measured_in(units.RATIO), NUMBER_OR_TEXT]
Length = Annotated[float, measured_in(units.LENGTH), NUMBER_OR_TEXT]
Point = Annotated[tuple[Length, Length], BeforeValidator(_pair)]
Area = Annotated[float, measured_in(units.AREA), NUMBER_OR_TEXT]
SectionModulus = Annotated[float, measured_in(units.SECTION_MODULUS), NUMBER_OR_TEXT]
Inertia = Annotated[float, measured_in(units.INERTIA), NUMBER_OR_TEXT]
PerLength = Annotated[float, measured_in(units.PER_LENGTH), NUMBER_OR_TEXT]
Force = Annotated[float, measured_in(units.FORCE), NUMBER_OR_TEXT]
Moment = Annotated[float, measured_in(units.MOMENT), NUMBER_OR_TEXT]
RotationalStiffness = Annotated[float, measured_in(units.ROTATIONAL_STIFFNESS), NUMBER_OR_TEXT]
ForcePerLength = Annotated[float, measured_in(units.FORCE_PER_LENGTH), NUMBER_OR_TEXT]
Stress = Annotated[float, measured_in(units.STRESS), NUMBER_OR_TEXT]
Mass = Annotated[float, measured_in(units.MASS), NUMBER_OR_TEXT]
RotaryInertia = Annotated[float, measured_in(units.ROTARY_INERTIA), NUMBER_OR_TEXT]
Time = Annotated[float, measured_in(units.TIME), NUMBER_OR_TEXT]
MassPerLength = Annotated[float, measured_in(units.MASS_PER_LENGTH), NUMBER_OR_TEXT]
Units = Annotated[str, one_of("unit system", *SYSTEMS), WithJsonSchema({"enum": list(SYSTEMS)})]

EntryT = TypeVar("EntryT", bound=Entry)

_CAUSES = {
    "missing": "this key is required",
    "model_type": "expected a table of keys and values",
    "dict_type": "expected a table of keys and values",
    "list_type": "expected a list in square brackets",
    "tuple_type": "expected a list in square brackets",
    "string_type": "expected a name in quotes",
    "int_type": "expected a whole number, without a point or quotes",
    "float_type": "expected a number",
    "float_parsing": "expected a number",
    "bool_type": "expected true or false, without quotes",
    "too_long": "expected {max_length} values, not {actual_length}; decimals need a point",
    "too_short": "the list is too short",
    "greater_than": "it must be greater than {gt}",
    "greater_than_equal": "it must be at least {ge}",
    "less_than_equal": "it must be at most {le}",
}


NO_LIST = "there is no such list to change an item of; set the whole list"


def _is_numbered(table: Any) -> bool:
    return isinstance(table, dict) and bool(table) and all(str(key).isdecimal() for key in table)


def validate(schema: type[EntryT], document: Document, file: object = "") -> EntryT:
    """Check a document against a schema, and convert its values to the document's `units`."""
    with located("units", file):
        system = match_name("unit system", document.get(find_key(document, "units") or "", "N-mm"), SYSTEMS)
    try:
        return schema.model_validate(document, context={"units": system})
    except ValidationError as invalid:
        fault = invalid.errors()[0]
    place = "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in fault["loc"])
    reason = fault.get("ctx", {}).get("error")
    if isinstance(reason, InputError):
        cause, place = reason.cause, f"{place}.{reason.place}" if reason.place else place
    elif fault["type"] == "missing" and isinstance(fault["loc"][-1], int):
        cause = "the list is too short"
    elif fault["type"] == "missing" and fault["loc"] == ("units",):
        cause = (
            f'this key is required, above the first table: units = "N-mm", or {", ".join(list(SYSTEMS)[1:])}'
        )
    elif fault["type"] == "list_type" and _is_numbered(fault["input"]):
        cause = NO_LIST
    elif fault["type"] == "list_type" and isinstance(fault["input"], dict):
        heading = ".".join(part for part in fault["loc"] if isinstance(part, str))
        cause = f"expected a list; in TOML, head each item with double brackets, as [[{heading}]]"
    else:
        known = _CAUSES.get(fault["type"], "").format(**fault.get("ctx", {}))
        cause = str(reason or known or fault["msg"][0].lower() + fault["msg"][1:])
    raise InputError(cause, place.lstrip("."), str(file))
