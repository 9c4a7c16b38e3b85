"""From a rack file to its description."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from fem.arrays import read_only
from fem.errors import InputError, located
from fem.files.document import Document, find_key, read_document
from fem.files.plausibility import warn
from fem.files.schema import validate
from fem.files.text import FilePath
from fem.model.checks import check_model
from racks.description import design_advice
from racks.description.advice import warn_of_slips
from racks.description.beams import resolve_beams
from racks.description.braces import resolve_braces
from racks.description.cross_aisle import CrossAisle, check_cross_aisle
from racks.description.described import Described
from racks.description.fields import MAX_POSITIONS, require_size
from racks.description.parts import Parts
from racks.description.rack import Rack
from racks.description.schema import RackFile
from racks.description.uprights import resolve_splices, resolve_uprights

PlaneT = TypeVar("PlaneT", bound=Described)


def load(path: FilePath, overrides: Mapping[str, Any] | None = None) -> Rack | CrossAisle:
    """Read a rack from TOML or JSON. `overrides` sets dotted keys, such as {"rack.beam_load": 9000}."""
    return rack_from(read_document(path, overrides), path)


def rack_from(document: Document, file: object = "") -> Rack | CrossAisle:
    """The down-aisle rack; or the cross-aisle frame, if it stands alone or `plane` asks for it."""
    rack, cross_aisle = _read(document, str(file))
    described = rack or cross_aisle
    assert described
    return cross_aisle if cross_aisle and described.contents.plane == "cross_aisle" else described


def plane_from(document: Document, file: object, plane: type[PlaneT]) -> PlaneT:
    """The `Rack` or the `CrossAisle` of a document, which must hold it."""
    for described in _read(document, str(file)):
        if isinstance(described, plane):
            return described
    raise InputError("this table is required", "rack" if plane is Rack else "cross_aisle", str(file))


def _read(document: Document, file: str) -> tuple[Rack | None, CrossAisle | None]:
    with located(file=file):
        if "rack" not in document and find_key(document, "nodes"):
            raise InputError("this is a frame file; a rack file, with a [rack] table, is needed here")
        if "rack" not in document and find_key(document, "pallet"):
            raise InputError("this is a timber pallet file; read it with racks.timber.load")
        if isinstance(document.get("rack"), str) and not find_key(document, "units"):
            raise InputError(
                "this is a study, which names a rack file; read it with racks.studies.load_study"
            )
        contents = validate(RackFile, document)
        if contents.cross_aisle is None and contents.plane == "cross_aisle":
            raise InputError("this table is required", "cross_aisle")
        if contents.rack is None and (contents.cross_aisle is None or contents.plane == "down_aisle"):
            raise InputError("this table is required", "rack")
        parts = Parts.read(contents)
        common = {"document": document, "contents": contents, "parts": parts, "file": file}
        rack = _rack(common) if contents.rack else None
        cross_aisle = _cross_aisle(common, rack) if contents.cross_aisle else None
        if contents.design:
            warn(design_advice.doubts(contents.design, parts), file)
        for described in (rack, cross_aisle):
            if described is None:
                continue
            warn_of_slips(described)
            if contents.loads or contents.combinations or contents.sequences or described.entry.self_weight:
                check_model(described.frame())
    return (replace(rack, cross_aisle=cross_aisle) if rack and cross_aisle else rack), cross_aisle


def _rack(common: dict[str, Any]) -> Rack:
    entry, parts = common["contents"].rack, common["parts"]
    require_size(len(entry.bays) * len(entry.levels), MAX_POSITIONS, "beam positions", "rack")
    bays, levels = read_only(np.array(entry.bays)), read_only(np.array(entry.levels))
    beams = resolve_beams(entry, parts, levels)
    uprights = resolve_uprights(entry, parts, beams, levels)
    for values in [*vars(beams).values(), *vars(uprights).values()]:
        if isinstance(values, np.ndarray):
            read_only(values)
    return Rack(
        **common,
        entry=entry,
        bays=bays,
        levels=levels,
        beams=beams,
        uprights=uprights,
        splices=resolve_splices(entry, parts, beams, uprights, levels),
        braces=resolve_braces(entry, parts, uprights, levels),
    )


def _cross_aisle(common: dict[str, Any], rack: Rack | None) -> CrossAisle:
    """Levels and loads that are not given are the rack's: at each level, the most on any upright."""
    entry = common["contents"].cross_aisle
    if entry.levels is None and rack is None:
        raise InputError("this key is required", "cross_aisle.levels")
    levels = rack.levels if rack and entry.levels is None else np.array(entry.levels)
    if entry.level_load is None:
        if rack is None or not np.array_equal(levels, rack.levels):
            raise InputError("this key is required", "cross_aisle.level_load")
        loads = rack.upright_loads.max(0)
    elif len(entry.level_load) in (1, len(levels)):
        loads = np.full(len(levels), entry.level_load)
    else:
        raise InputError(
            f"give one load, or one for each of the {len(levels)} levels", "cross_aisle.level_load"
        )
    frame = CrossAisle(**common, entry=entry, levels=levels, loads=loads)
    check_cross_aisle(frame)
    return _inheriting(frame, rack) if rack else frame


def _inheriting(frame: CrossAisle, rack: Rack) -> CrossAisle:
    """What holds for the rack holds across the aisle, unless that table says otherwise."""
    weighs = frame.parts.section_values("mass")[[frame.part("upright"), frame.part("brace")]].any()
    keys = {"sway", "uplift", *(["self_weight"] if weighs else [])} - frame.entry.model_fields_set
    return replace(
        frame, entry=frame.entry.model_copy(update={key: getattr(rack.entry, key) for key in keys})
    )
