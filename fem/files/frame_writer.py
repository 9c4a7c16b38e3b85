"""From a model back to a frame file."""

from dataclasses import fields, is_dataclass
from typing import Any

from fem.errors import InputError
from fem.files.document import Document, write_document
from fem.files.history_schema import history_table
from fem.files.text import FilePath
from fem.model.foundations import SIDES
from fem.model.frame import DIRECTIONS, KINDS, RESTRAINTS, Model
from fem.model.influence import AT_NODES, SAGGING, Influence
from fem.model.joining import stays_joined
from fem.model.joints import Joint
from fem.model.laws import JointLaw
from fem.model.load_axes import typed_loads


def save_model(model: Model, path: FilePath) -> None:
    write_document(path, document_from(model))


def document_from(model: Model) -> Document:
    """The tables of the model's frame file."""
    nodes, joints, loads = model.node_names, model.joint_names, model.loads
    restraints = dict(enumerate(joints)) | {index: word for word, index in RESTRAINTS.items()}
    document = {
        "units": model.units,
        "join_nodes": stays_joined(model),
        "sections": {name: section.typed for name, section in model.sections.items()},
        "joints": {name: _joint(name, law) for name, law in model.joints.items()},
        "imperfection": _changed(model.imperfection),
        "nodes": dict(zip(nodes, model.coordinates.tolist(), strict=True)),
        "members": _members(model),
        "links": [
            {"name": name, "nodes": [nodes[i], nodes[j]], "joint": joints[law], "direction": DIRECTIONS[way]}
            for name, (i, j, law, way) in zip(model.link_names, model.links.rows(), strict=True)
        ],
        "supports": {
            nodes[node]: {"x": restraints[x], "y": restraints[y], "rotation": restraints[rotation]}
            | ({"angle": angle} if angle else {})
            for node, x, y, rotation, angle in model.supports.rows()
        },
        "constraints": [
            {"nodes": [nodes[node] for node in tied]}
            | ({"equal": [DIRECTIONS[way] for way in equal]} if equal else {"rigid": True})
            for tied, equal in model.constraints
        ],
        "masses": _masses(model),
        "loads": _loads(model),
        "combinations": {
            name: {loads.cases[case]: factor for case, factor in factors.items()}
            for name, factors in loads.combinations.items()
        },
        "sequences": {name: list(stages) for name, stages in loads.sequences.items()},
        "envelopes": {name: list(names) for name, names in loads.envelopes.items()},
        "influence": {name: _influence(model, line) for name, line in model.influences.items()},
        "spectrum": model.spectrum and _changed(model.spectrum),
        "history": model.history and history_table(model.history),
    }
    return {key: value for key, value in document.items() if value}


def _changed(record: Any) -> Document:
    """The fields of a dataclass that differ from their defaults, as plain Python values."""
    given = {f.name: getattr(record, f.name) for f in fields(record) if getattr(record, f.name) != f.default}
    return {
        key: _changed(value) if is_dataclass(value) else value.item() if hasattr(value, "item") else value
        for key, value in given.items()
    }


def _masses(model: Model) -> Document:
    totals: dict[str, list[float]] = {}
    for node, *parts in model.masses.rows():
        before = totals.get(model.node_names[node], [0.0] * 3)
        totals[model.node_names[node]] = [a + b for a, b in zip(before, parts, strict=True)]
    return {
        node: x if x == y and not turning else {"x": x, "y": y} | ({"rotation": turning} if turning else {})
        for node, (x, y, turning) in totals.items()
    }


def _joint(name: str, law: JointLaw) -> Document:
    if type(law) is not Joint:
        raise InputError("a law written in Python cannot be saved to a file", f"joint {name!r}")
    return _changed(law)


def _members(model: Model) -> list[Document]:
    members = [_member(model, index, row) for index, row in enumerate(model.members.rows())]
    for member, section, exponent in model.tapers.rows():
        members[member] |= {"section_end": model.section_names[section]}
        members[member] |= {"taper_exponent": exponent} if exponent else {}
    for member, lift_off, side, stiffness in model.foundations.rows():
        given = {"foundation": stiffness, "lift_off": bool(lift_off), "foundation_side": side and SIDES[side]}
        members[member] |= {key: value for key, value in given.items() if value}
    return members


def _member(model: Model, index: int, row: tuple[Any, ...]) -> Document:
    (
        first,
        second,
        section,
        start,
        end,
        kind,
        start_offset,
        end_offset,
        bow,
        start_across,
        end_across,
        sags,
    ) = row
    optional = {
        "start": start and model.joint_names[start],
        "end": end and model.joint_names[end],
        "kind": kind and KINDS[kind],
        "start_offset": start_offset,
        "end_offset": end_offset,
        "start_offset_across": start_across,
        "end_offset_across": end_across,
        "bow": bow,
        "sags": bool(sags),
    }
    return {
        "name": model.member_names[index],
        "nodes": [model.node_names[first], model.node_names[second]],
        "section": model.section_names[section],
    } | {key: value for key, value in optional.items() if value}


def _influence(model: Model, line: Influence) -> Document:
    entry: Document = {
        "path": [model.member_names[member] for member in line.path],
        "quantity": line.quantity,
    }
    if line.quantity in AT_NODES:
        entry["node"] = model.node_names[line.target]
    else:
        entry |= {"member": model.member_names[line.target], "at": SAGGING if line.at is None else line.at}
    if line.loads:
        entry |= {"loads": list(line.loads), "spacings": list(line.spacings), "both_ways": line.both_ways}
    return entry


def _loads(model: Model) -> list[Document]:
    loads, nodes, members = model.loads, model.node_names, model.member_names
    entries = [(case, {"self_weight": factor}) for case, factor in loads.self_weight.rows()]
    for table, names in (
        (loads.nodal, nodes),
        (loads.settlements, nodes),
        (loads.line, members),
        (loads.point, members),
        (loads.strains, members),
    ):
        for case, target, sizes in typed_loads(model, table):
            if not sizes.keys() - {"start", "end", "at", "axes"}:
                sizes[table.keys[2]] = 0.0
            entries.append((case, {names.what: names[target], **sizes}))
    entries.sort(key=lambda entry: entry[0])
    return [entry | {"case": loads.cases[case]} for case, entry in entries]
