"""Responses as plain data: for JSON, and as tables."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from fem.files.table_writer import require_table_path, write_sheets, write_table
from fem.files.text import FilePath
from fem.model.unit_systems import SYSTEMS

if TYPE_CHECKING:
    from fem.results.response import Response


def response_data(response: "Response") -> dict[str, Any]:
    """One response, as the JSON gives it."""
    model = response.model
    extremes = {key: response.extremes(key) for key in ("axial", "shear", "moment", "deflection", "sag")}
    columns = {
        "axial": response.axial,
        **{f"max_{key}": found.size for key, found in extremes.items() if key != "axial"},
        "end_forces": response.end_forces,
        "end_rotations": response.end_rotations,
        "joint_rotations": response.joint_rotations,
        "joint_moments": response.joint_moments,
    }
    rows = zip(*(column.tolist() for column in columns.values()), strict=True)
    members = [dict(zip(columns, row, strict=True)) for row in rows]
    for key, found in extremes.items():
        for member, row in zip(members, np.column_stack(found).tolist(), strict=True):
            member.setdefault("extremes", {})[key] = dict(zip(found._fields, row, strict=True))
    for name, bearing in response.foundations.items():
        members[model.member_names.index(name)]["foundation"] = bearing._asdict()
    if yielded := response.yielded:
        for index in np.unique(yielded.member):
            members[index] |= {"yielded": yielded.extent[yielded.member == index].max().item(), "hinges": []}
        for at in yielded.hinges:
            members[yielded.member[at]]["hinges"].append(yielded.distance[at].item())
    return {
        "displacements": dict(zip(model.node_names, response.displacements.tolist(), strict=True)),
        "reactions": {model.node_names[n]: response.reactions[n].tolist() for n in model.supports["node"]},
        "members": dict(zip(model.member_names, members, strict=True)),
        "links": {
            name: {"deformation": deformation, "force": force}
            for name, (deformation, force) in zip(model.link_names, response.links.tolist(), strict=True)
        },
        "residual": response.residual,
        "notes": list(response.notes),
    }


def write_tables(
    responses: Mapping[str, "Response"], path: FilePath, envelopes: Mapping[str, Any]
) -> list[Path]:
    """Write the tables as sheets of a workbook, or as NAME-nodes.csv and so on."""
    suffix, target = require_table_path(path), Path(path)
    model = next(iter(responses.values())).model
    names = SYSTEMS[model.units]._asdict() | {"moment": SYSTEMS[model.units].moment}
    tables = {}
    for title, (headings, rows_of) in _TABLES.items():
        if title not in ("links", "foundations") or len(getattr(model, title)):
            rows = [[case, *row] for case, response in responses.items() for row in rows_of(response)]
            tables[title] = ["case", *headings.format(**names).split(", ")], rows
    if envelopes:
        tables["envelopes"] = _ENVELOPE_HEADINGS.split(", "), list(_envelope_rows(envelopes, names))
    if suffix == ".xlsx":
        write_sheets(target, tables)
        return [target]
    paths = [target.with_stem(f"{target.stem}-{title}") for title in tables]
    for part, table in zip(paths, tables.values(), strict=True):
        write_table(part, *table)
    return paths


def _node_rows(response: "Response") -> Iterator[list[Any]]:
    model, supported = response.model, set(response.model.supports["node"].tolist())
    values = np.column_stack([model.coordinates, response.displacements, response.reactions]).tolist()
    for node, (name, row) in enumerate(zip(model.node_names, values, strict=True)):
        yield [name, *(row if node in supported else [*row[:5], None, None, None])]


def _member_rows(response: "Response") -> Iterator[list[Any]]:
    model = response.model
    sizes = (response.extremes(key).size for key in ("shear", "moment", "deflection", "sag"))
    columns = [model.lengths, response.axial, *sizes, response.end_forces, response.joint_rotations]
    rows = zip(model.member_names, model.members.rows(), np.column_stack(columns).tolist(), strict=True)
    for name, (first, second, section, *_), values in rows:
        yield [name, model.node_names[first], model.node_names[second], model.section_names[section], *values]


def _link_rows(response: "Response") -> Iterator[list[Any]]:
    return (
        [name, *row] for name, row in zip(response.model.link_names, response.links.tolist(), strict=True)
    )


def _envelope_rows(envelopes: Mapping[str, Any], units: Mapping[str, Any]) -> Iterator[list[Any]]:
    """From the envelopes' JSON. One that is refused has a row that says why."""
    for name, data in envelopes.items():
        if "error" in data:
            yield [name, data["error"], *[None] * 7]
        for part in ("members", "reactions", "displacements", "links"):
            for item, values in data.get(part, {}).items():
                for key, (low_load, high_load) in values["governing"].items():
                    unit, (low, high) = _UNITS.get(key, "{length}").format(**units), values[key]
                    yield [name, part, item, key, unit, low, low_load, high, high_load]


_ENVELOPE_HEADINGS = "envelope, part, name, quantity, unit, least, least_under, greatest, greatest_under"
_UNITS = dict.fromkeys(("axial", "shear", "fx", "fy"), "{force}") | {
    "moment": "{moment}",
    "rotation": "rad",
    "pressure": "{force}/{length}",
    "deformation": "{length} or rad",
    "force": "{force} or {moment}",
}
_TABLES = {
    "nodes": (
        "node, x ({length}), y ({length}), ux ({length}), uy ({length}), rotation (rad), "
        "reaction_fx ({force}), reaction_fy ({force}), reaction_moment ({moment})",
        _node_rows,
    ),
    "members": (
        "member, start_node, end_node, section, length ({length}), axial ({force}), max_shear ({force}), "
        "max_moment ({moment}), max_deflection ({length}), max_sag ({length}), "
        "start_along ({force}), start_across ({force}), start_moment ({moment}), "
        "end_along ({force}), end_across ({force}), end_moment ({moment}), "
        "start_joint_rotation (rad), end_joint_rotation (rad)",
        _member_rows,
    ),
    "links": ("link, deformation ({length} or rad), force ({force} or {moment})", _link_rows),
    "foundations": (
        "member, min_pressure ({force}/{length}), max_pressure ({force}/{length}), max_at ({length}), "
        "contact ({length}), fx ({force}), fy ({force}), moment ({moment})",
        lambda response: ([name, *each] for name, each in response.foundations.items()),
    ),
}
