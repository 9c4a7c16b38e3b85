"""From a rack file to its description."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, TypeVar, cast

import numpy as np

from fem import JointLaw
from fem.errors import InputError, located
from fem.files import Document, FilePath, find_key, read_document, validate
from fem.files.plausibility import warn
from fem.model import RIGID, check_model, folded
from racks.description import design_advice
from racks.description.advice import remarks
from racks.description.bays import centres
from racks.description.beams import resolve_beams
from racks.description.braces import resolve_braces
from racks.description.cross_aisle import CrossAisle, check_cross_aisle
from racks.description.damage import SOUND, cross_aisle_damage, damaged_frames, down_aisle_damage
from racks.description.described import Described
from racks.description.fields import MAX_POSITIONS, chosen, require_size
from racks.description.keys import plain, set_keys, value_at
from racks.description.parts import RESTING, Parts
from racks.description.rack import Rack, share_frame
from racks.description.schema import CrossAisleEntry, RackFile
from racks.description.uprights import resolve_splices, resolve_uprights

PARTS = ("sections", "joints", "imperfection")
PlaneT = TypeVar("PlaneT", bound=Described)


def load(path: FilePath, overrides: Mapping[str, Any] | None = None) -> Rack | CrossAisle:
    """Read a rack from TOML or JSON. `overrides` sets dotted keys, such as {"rack.beam_load": 9000}."""
    return rack_from(plain(read_document(path, overrides, set_keys)), path)


def from_dict(document: Mapping[str, Any]) -> Rack | CrossAisle:
    """A rack from the tables that a rack file holds, as `to_dict` gives them.

    Arrays may stand for lists, a `fem.Section` for a section's table, and any `fem.JointLaw` for a joint's.
    """
    if not isinstance(document, Mapping):
        raise InputError(f"expected a dictionary of a rack file's tables, not {document!r:.60}")
    return rack_from(plain(document))


def rack_from(document: Document, file: object = "", *, like: Described | None = None) -> Rack | CrossAisle:
    """The down-aisle rack; or the cross-aisle frame, if it stands alone or `plane` asks for it.

    The rack keeps the document, which must not change afterwards. Tables that it shares with the document
    of the rack `like` it are not checked again.
    """
    rack, cross_aisle = _read(document, str(file), like, advise=True)
    described = rack or cross_aisle
    assert described
    return cross_aisle if cross_aisle and described.contents.plane == "cross_aisle" else described


def plane_from(
    document: Document,
    file: object,
    plane: type[PlaneT],
    *,
    like: Described | None = None,
    advise: bool = True,
) -> PlaneT:
    """The `Rack` or the `CrossAisle` of a document, which must hold it. `advise`: warn of unlikely values."""
    for described in _read(document, str(file), like, advise):
        if described and described.TABLE == plane.TABLE:
            return cast(PlaneT, described)
    raise InputError("this table is required", plane.TABLE, str(file))


def _read(
    document: Document, file: str, like: Described | None, advise: bool
) -> tuple[Rack | None, CrossAisle | None]:
    """The one validator: every rack is made here."""
    with located(file=file):
        if "rack" not in document and find_key(document, "nodes"):
            raise InputError("this is a frame file; a rack file, with a [rack] table, is needed here")
        if "rack" not in document and find_key(document, "pallet"):
            raise InputError("this is a timber pallet file; read it with racks.timber.load")
        if isinstance(document.get("rack"), str) and not find_key(document, "units"):
            raise InputError(
                "this is a study, which names a rack file; read it with racks.studies.load_study"
            )
        contents, parts = _checked(document, like)
        if contents.cross_aisle is None and contents.plane == "cross_aisle":
            raise InputError("this table is required", "cross_aisle")
        if contents.rack is None and (contents.cross_aisle is None or contents.plane == "down_aisle"):
            raise InputError("this table is required", "rack")
        common = {"document": document, "contents": contents, "parts": parts, "file": file}
        rack = _rack(common) if contents.rack else None
        cross_aisle = _cross_aisle(common, rack) if contents.cross_aisle else None
        if rack and cross_aisle:
            rack = replace(rack, cross_aisle=cross_aisle)
        if rack and isinstance(like, Rack):
            share_frame(rack, like)
        if advise and contents.design:
            across = contents.cross_aisle.upright if contents.cross_aisle else ""
            warn(design_advice.doubts(contents.design, parts, across), file)
        for described in (rack, cross_aisle):
            if described is None:
                continue
            if advise:
                warn(remarks(described), file)
            loaded = contents.loads or contents.combinations or contents.sequences
            if loaded or described.entry.self_weight or described.damage:
                check_model(described.frame())
    return rack, cross_aisle


def _checked(document: Document, like: Described | None) -> tuple[RackFile, Parts]:
    """The schema takes a table that is checked already as it is, and knows nothing of laws in Python."""
    tables, joints = dict(document), find_key(document, "joints") or ""
    given = document[joints] if isinstance(document.get(joints), dict) else {}
    if laws := {name: law for name, law in given.items() if isinstance(law, JointLaw)}:
        tables[joints] = given | {name: {"stiffness": 0} for name in laws}
    like = like if like and value_at(document, ("units",)) == value_at(like.document, ("units",)) else None
    if like:
        for key, table in document.items():
            if table is like.document.get(key) and folded(key) in RackFile.model_fields:
                tables[key] = getattr(like.contents, folded(key))
    contents = validate(RackFile, tables)
    # A cross-aisle frame's parts may hold an upright that is turned.
    if isinstance(like, Rack) and all(
        value_at(document, (key,)) is value_at(like.document, (key,)) for key in PARTS
    ):
        return contents, like.parts
    return contents, Parts.read(contents, laws)


def _rack(common: dict[str, Any]) -> Rack:
    entry, parts = common["contents"].rack, common["parts"]
    require_size(len(entry.bays) * len(entry.levels), MAX_POSITIONS, "beam positions", "rack")
    beams, levels, numbers = resolve_beams(entry, parts, common["contents"].loads)
    uprights = resolve_uprights(entry, parts, beams, levels, numbers)
    bays = centres(common["contents"], parts, uprights.section)
    uprights.x[1:] = np.cumsum(bays)
    damage = down_aisle_damage(common["contents"], uprights.height.tolist())
    return Rack(
        **common,
        entry=entry,
        bays=bays,
        levels=levels,
        damage=damage,
        level_numbers=numbers,
        beams=beams,
        uprights=uprights,
        splices=resolve_splices(entry, parts, beams, uprights, levels),
        braces=resolve_braces(entry, parts, uprights, levels, numbers).without_missing(damage, numbers),
        cross_aisle=None,
    )


def _cross_aisle(common: dict[str, Any], rack: Rack | None) -> CrossAisle:
    """What is not given is the rack's: at each level its highest beam, and the most load on any upright."""
    entry = common["contents"].cross_aisle
    if entry.levels is None and rack is None:
        raise InputError("this key is required", "cross_aisle.levels")
    follows = rack is not None and entry.levels in (None, rack.entry.levels, rack.levels.tolist())
    levels, loads = np.array(entry.levels), np.array(entry.level_load)
    if rack and follows:
        highest = (rack.beams.height * rack.beams.present).max(0)
        levels = np.maximum.accumulate(np.where(highest > 0, highest, rack.levels))
        entry = _reaching(entry, rack.entry.levels[-1], float(levels[-1]))
        if entry.level_load is None:
            loads = rack.upright_loads.max(0)
        elif len(loads) == len(rack.entry.levels):
            loads = loads[rack.level_numbers - 1]
    elif entry.level_load is None:
        raise InputError("this key is required", "cross_aisle.level_load")
    if len(loads) not in (1, len(levels)):
        cause = f"give one load, or one for each of the {len(levels)} levels"
        raise InputError(cause, "cross_aisle.level_load")
    upright = common["parts"].section(entry.upright, "cross_aisle.upright", bends=False)
    parts = common["parts"].across(upright, shared=rack is not None and upright in rack.upright_sections)
    frame = CrossAisle(
        **common | {"parts": parts},
        entry=entry,
        levels=levels,
        loads=np.full(len(levels), loads),
        damage=SOUND,
        follows_rack=follows,
        at_upright=_chosen_frame(entry, rack),
    )
    check_cross_aisle(frame)
    if frame.contents.damage:
        frame = _damaged(frame, rack)
    return _inheriting(frame, rack) if rack else frame


def _chosen_frame(entry: CrossAisleEntry, rack: Rack | None) -> int | None:
    """The upright that the file names, or else the first that is damaged."""
    if rack is None:
        if entry.frame is not None:
            raise InputError("it picks an upright of a [rack], and the file has none", "cross_aisle.frame")
        return None
    count = len(rack.uprights.x)
    if entry.frame is not None:
        return int(chosen([entry.frame], count, "upright", "cross_aisle.frame").argmax())
    hit = damaged_frames(rack.contents, count)
    return int(hit.argmax()) if hit.any() else None


def _damaged(frame: CrossAisle, rack: Rack | None) -> CrossAisle:
    """Every damaged frame is built, so that a wrong name is found now."""
    others = np.flatnonzero(damaged_frames(rack.contents, len(rack.uprights.x))).tolist() if rack else []
    for upright in (*others, frame.at_upright):
        built = replace(frame, damage=cross_aisle_damage(frame.contents, upright, frame.height))
        built.unloaded()
    return built


def _reaching(entry: CrossAisleEntry, listed: float, top: float) -> CrossAisleEntry:
    """A frame that suits the `listed` top level still reaches the true `top`, and still holds one gate."""
    if entry.upright_height and listed <= entry.upright_height < top:
        return entry.model_copy(update={"upright_height": top})
    if not (entry.upright_height or entry.gates) and top < entry.first_brace + entry.gate <= listed:
        return entry.model_copy(update={"gates": 1})
    return entry


def _inheriting(frame: CrossAisle, rack: Rack) -> CrossAisle:
    """What holds for the rack holds across the aisle, unless that table says otherwise."""
    weighs = frame.parts.section_values("mass")[[frame.part("upright"), frame.part("brace")]].any()
    inherited = {
        "sway": rack.sway,
        "uplift": _loosest_foot(rack),
        "self_weight": bool(weighs and rack.entry.self_weight),
    }
    update = {key: value for key, value in inherited.items() if key not in frame.entry.model_fields_set}
    return replace(frame, entry=frame.entry.model_copy(update=update))


def _loosest_foot(rack: Rack) -> bool | str:
    """The `uplift` of the upright that is least held down."""
    anchors = set(rack.uprights.anchor.tolist())
    if anchors == {RIGID} or RESTING in anchors:
        return RESTING in anchors
    return rack.parts.joint_names[min(anchors, key=rack.parts.stiffnesses().__getitem__)]
