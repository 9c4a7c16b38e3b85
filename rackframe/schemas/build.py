"""Each reader's own schema, with descriptions and the short forms that its validators accept."""

import tomllib
from collections.abc import Callable
from importlib.resources import files
from typing import Any

from pydantic.json_schema import GenerateJsonSchema

from fem.files import Entry, FrameFile
from fem.model import SUPPORT_FORMS
from racks.description.design_schema import BUCKLING_CURVES, CHECKS
from racks.description.fields import ClearBays, EqualBays, EqualLevels
from racks.description.rules_schema import RULE_SETS
from racks.description.schema import RackFile
from racks.studies.plan.variables import SpanEntry
from racks.studies.sweeping import StudyFile
from racks.timber.schema import PalletFile

Schema = dict[str, Any]

FILES: dict[str, type[Entry]] = {
    "frame": FrameFile,
    "rack": RackFile,
    "pallet": PalletFile,
    "study": StudyFile,
}
_HEIRS = {"AisiRules": "FemRules"}
"""The table whose descriptions serve for the keys that another inherits."""
_NUMBER: Schema = {"type": ["number", "string"]}


class _Untitled(GenerateJsonSchema):
    def field_title_should_be_set(self, schema: Any) -> bool:
        return False


def descriptions() -> dict[str, dict[str, str]]:
    """By table, then key."""
    return tomllib.loads((files(__package__) / "descriptions.toml").read_text("utf-8"))


def json_schema(kind: str) -> Schema:
    top = FILES[kind].model_json_schema(schema_generator=_Untitled)
    tables = top.pop("$defs", {})
    if "DesignEntry" in tables:
        _add_rule_sets(tables)
    for entry in {"rack": (EqualBays, ClearBays, EqualLevels), "study": (SpanEntry,)}.get(kind, ()):
        tables[entry.__name__] = entry.model_json_schema(schema_generator=_Untitled)
    top["properties"].setdefault("$schema", {"type": "string"})
    texts = descriptions()
    for name, table in {FILES[kind].__name__: top, **tables}.items():
        for key in ("title", "description"):
            table.pop(key, None)
        for key, given in table["properties"].items():
            shape = _SHORT_FORMS.get(f"{name}.{key}", lambda same: same)(_bare(given))
            text = texts.get(name, {}).get(key) or texts.get(_HEIRS.get(name, ""), {}).get(key)
            text = text or given.get("description") or texts["any"].get(key)
            text = text or key.replace("_", " ").capitalize()
            table["properties"][key] = {"description": text} | _optional(shape, given)
    head = {"$schema": "http://json-schema.org/draft-07/schema#", "title": f"Rackframe {kind} file"}
    result: Schema = _as_draft_7(head | top | {"$defs": tables})
    return result


def _add_rule_sets(tables: Schema) -> None:
    design = tables["DesignEntry"]
    design["additionalProperties"], design["properties"]["rules"]["enum"] = False, list(RULE_SETS)
    for name, (data, _) in RULE_SETS.items():
        tables[data.__name__] = data.model_json_schema(schema_generator=_Untitled)
        tables |= tables[data.__name__].pop("$defs", {})
        text = f"Factors and limits that replace the defaults of the {data.title} rules."
        forms = [{"$ref": f"#/$defs/{data.__name__}"}, {"type": "null"}]
        design["properties"][name] = {"description": text, "anyOf": forms}


def _bare(given: Schema) -> Schema:
    """A key's schema without its default, and without null among its alternatives."""
    options = [option for option in given.get("anyOf", ()) if option != {"type": "null"}]
    rest = {key: value for key, value in given.items() if key not in ("default", "anyOf")}
    return rest | (options[0] if len(options) == 1 else {"anyOf": options} if options else {})


def _optional(shape: Schema, given: Schema) -> Schema:
    if {"type": "null"} in given.get("anyOf", ()):
        shape = {"anyOf": [*shape.get("anyOf", [shape]), {"type": "null"}]}
    elif "$ref" in shape:  # draft 7 ignores whatever stands beside a reference
        shape = {"allOf": [shape]}
    default = given.get("default")
    return shape if default in (None, [], {}) else shape | {"default": default}


def _as_draft_7(part: Any) -> Any:
    """The draft that TOML editors know. Bounds that pydantic could not place get their proper names."""
    if isinstance(part, list):
        return [_as_draft_7(item) for item in part]
    if not isinstance(part, dict):
        return part.replace("#/$defs/", "#/definitions/") if isinstance(part, str) else part
    names = {"$defs": "definitions", "prefixItems": "items", "ge": "minimum", "le": "maximum"}
    names |= {"gt": "exclusiveMinimum", "lt": "exclusiveMaximum"}
    return {names.get(key, key): _as_draft_7(value) for key, value in part.items()}


def _or(*forms: Schema) -> Callable[[Schema], Schema]:
    return lambda shape: {"anyOf": [shape, *forms]}


def _or_one(shape: Schema) -> Schema:
    return {"anyOf": [shape, shape["items"]]}


def _or_table(*names: str) -> Callable[[Schema], Schema]:
    return _or(*({"$ref": f"#/$defs/{name}"} for name in names))


def _supports(shape: Schema) -> Schema:
    return shape | {"additionalProperties": _or({"enum": list(SUPPORT_FORMS)})(shape["additionalProperties"])}


def _axial_rows(shape: Schema) -> Schema:
    return shape | {"items": shape["items"] | {"minItems": 2}}


def _varied(_: Schema) -> Schema:
    """Unquoted dotted keys nest, so any other table is allowed too."""
    forms = [{"type": "array", "minItems": 1}, {"$ref": "#/$defs/SpanEntry"}, {"type": "object"}]
    return {"type": "object", "additionalProperties": {"anyOf": forms}}


_FORMS: dict[str, Callable[[Schema], Schema]] = {
    "FrameFile.supports": _supports,
    "FrameFile.masses": lambda shape: (
        shape | {"additionalProperties": _or(_NUMBER)(shape["additionalProperties"])}
    ),
    "LoadEntry.self_weight": _or({"type": "boolean"}),
    "JointEntry.axial JointSide.axial": _axial_rows,
    "SeismicEntry.behaviour_factor SeismicEntry.mass_factor": _or(_NUMBER),
    "RackEntry.bays": _or_table("EqualBays", "ClearBays"),
    "RackEntry.levels CrossAisleEntry.levels BackToBackEntry.heights": _or_table("EqualLevels"),
    "RackEntry.pallets OverrideEntry.pallets": _or({"type": "integer", "minimum": 0}),
    "OverrideEntry.bays OverrideEntry.levels OverrideEntry.uprights SpliceEntry.uprights": _or_one,
    "BraceEntry.bay BraceEntry.levels CrossAisleEntry.level_load ClearBays.clear": _or_one,
    "UprightData.buckling_curve BraceData.buckling_curve": _or({"enum": list(BUCKLING_CURVES)}),
    "DesignEntry.skip": lambda shape: shape | {"items": {"enum": list(CHECKS)}},
    "StringersEntry.width PalletEntry.top PalletEntry.bottom": _or_one,
    "PalletEntry.rate": _or({"enum": ["slow", "fast"]}),
    "PalletEntry.type": lambda _: {"enum": ["I", "II", 1, 2, "1", "2"]},
    "WoodEntry.moisture": lambda shape: shape | _NUMBER,
    "SpanEntry.from SpanEntry.to SpanEntry.step SpanEntry.mean SpanEntry.sd": lambda _: _NUMBER,
    "StudyFile.outputs": lambda _: _or_one({"type": "array", "items": {"type": "string"}}),
    "StudyFile.samples StudyFile.seed": lambda _: {"type": "integer", "minimum": 0},
    "StudyFile.percentiles": lambda _: {"type": "array", "items": {"type": "number"}},
    "StudyFile.confidence": lambda _: {"type": "number"},
    "StudyFile.grid StudyFile.sample": _varied,
    "StudyFile.cases": lambda _: {"type": "array", "items": {"type": "object"}},
}
_SHORT_FORMS = {key: form for keys, form in _FORMS.items() for key in keys.split()}
