"""A mesh and the properties of its groups, as a frame file."""

from collections import Counter
from collections.abc import Mapping
from copy import deepcopy
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from fem.errors import InputError, listed, located
from fem.files import plausibility, units
from fem.files.document import Document, find_key, read_document
from fem.files.frame_reader import model_from
from fem.files.frame_schema import FrameFile, MemberProperties
from fem.files.meshes.wireframe import Line, LineMesh, lines_at, wireframe_of
from fem.files.schema import Name, Point, validate
from fem.files.text import FilePath, read_bytes
from fem.model.frame import SUPPORT_FORMS, Model
from fem.model.tables import Names, folded, match_name
from fem.model.unit_systems import SYSTEMS

UNGROUPED = "ungrouped"
_AT_ENDS = {"start": 0, "start_offset": 0, "end": 1, "end_offset": 1}


class GroupEntry(MemberProperties):
    section: Name | None = None


class PropertiesFile(FrameFile):
    nodes: dict[str, Point] = {}
    groups: dict[str, GroupEntry] = {}


class Imported(NamedTuple):
    """The frame file, the names in each group, and the sections that it uses and does not define."""

    document: Document
    node_groups: dict[str, list[str]]
    member_groups: dict[str, list[str]]
    missing: list[str]
    size: str


def import_mesh(
    path: FilePath,
    properties: FilePath | Mapping[str, Any],
    *,
    mesh_unit: str | None = None,
    join: bool = True,
) -> Model:
    """Make a frame from the lines of a Gmsh, Abaqus or VTK mesh.

    properties: a frame file, or its dictionary, whose supports, masses and loads may name the mesh's
    groups, and whose [groups] give their members a section, joints and a kind.
    mesh_unit: the unit of the mesh's coordinates, such as "m"; by default the properties' own.
    join: make one member of each straight run of elements.
    """
    given = isinstance(properties, Mapping)
    document = deepcopy(dict(properties)) if isinstance(properties, Mapping) else read_document(properties)
    with located(file="" if given else properties):
        found = frame_of_mesh(path, document, mesh_unit=mesh_unit, join=join)
        if found.missing:
            raise InputError(f"the mesh needs sections for {listed(found.missing)}; add them", "sections")
    return model_from(found.document, "" if given else properties)


def frame_of_mesh(path: FilePath, properties: Document, *, mesh_unit: str | None, join: bool) -> Imported:
    """The frame file of a mesh, which may still lack sections. The arguments are those of `import_mesh`."""
    checked = validate(PropertiesFile, properties)
    document = {folded(key): value for key, value in properties.items() if key != "$schema"}
    with located("the mesh's unit"):
        scale = units.convert(f"1 {mesh_unit or ''}", checked.units, units.LENGTH)[0]
    with located(file=path):
        frame = wireframe_of(_read_mesh(path), join=join)
    plausibility.warn((("", note) for note in frame.notes), path)
    nodes, node_groups = _node_names(frame, set(checked.nodes))
    members, member_groups = _members(frame, nodes, checked, document.pop("groups", {}))

    places = {name: [float(f"{scale * x:.14g}") + 0.0 for x in frame.points[p]] for p, name in nodes.items()}
    document["nodes"] = places | document.get("nodes", {})
    document["members"] = [*members, *document.get("members", [])]
    named = {n: folded(g) for g, names in node_groups.items() if folded(g) in SUPPORT_FORMS for n in names}
    for key, implied in (("supports", named), ("masses", {})):
        document[key] = implied | _by_node(key, document.get(key, {}), node_groups, document["nodes"])
    document["loads"] = _loads(document.get("loads", []), document, node_groups, member_groups)
    document["constraints"] = _constraints(checked, node_groups, Names("node", list(document["nodes"])))
    defined = {folded(name) for name in checked.sections}
    missing = dict.fromkeys(m["section"] for m in members if folded(m["section"]) not in defined)
    width, height = np.ptp(list(places.values()), axis=0)
    size = f"{width:g} by {height:g} {SYSTEMS[checked.units].length}"
    return Imported({k: v for k, v in document.items() if v}, node_groups, member_groups, list(missing), size)


def _read_mesh(path: FilePath) -> LineMesh:
    """Only formats whose conventions the tests cover are read: a misread mesh still looks like a frame."""
    from fem.files.meshes import abaqus, gmsh, vtk  # late, to keep them out of every command's start

    start, suffix = read_bytes(path)[:2000], Path(path).suffix.lower()
    if b"$MeshFormat" in start.replace(b"\0", b"") or suffix == ".msh":
        return gmsh.read_gmsh(path)
    if suffix == ".inp":
        return abaqus.read_abaqus(path)
    if suffix in (".vtk", ".vtu", ".vtp"):
        return vtk.read_vtk(path)
    raise InputError(
        "not a mesh in a format that is read: Gmsh (.msh), Abaqus (.inp) or VTK (.vtk, .vtu, .vtp); "
        "Gmsh can open most others and save them as .msh"
    )


def _unused(stem: str, counts: Counter[str], taken: set[str]) -> str:
    while True:
        counts[stem] += 1
        if folded(name := f"{stem}{'_' * stem[-1:].isdigit()}{counts[stem]}") not in taken:
            taken.add(folded(name))
            return name


def _node_names(frame: LineMesh, own: set[str]) -> tuple[dict[int, str], dict[str, list[str]]]:
    """A point alone in a group takes its name; the rest are N1, N2, ... from the bottom left."""
    reached = sorted(lines_at(frame.lines), key=lambda p: [float(f"{x:.9g}") for x in frame.points[p, ::-1]])
    alone = {ids[0]: name for name, ids in reversed(frame.point_groups.items()) if len(ids) == 1}
    taken, counts = {folded(name) for name in (*own, *frame.point_groups)}, Counter[str]()
    if clash := own & {*alone.values()}:
        raise InputError("the mesh has a point of this name; rename one", f"nodes.{min(clash)}")
    names = {point: alone.get(point) or _unused("N", counts, taken) for point in reached}
    for group, ids in frame.point_groups.items():
        if strays := [point for point in ids if point not in names]:
            x, y = frame.points[strays[0]]
            raise InputError(f"its point at ({x:g}, {y:g}) is on no line's end; split the line there", group)
    return names, {group: [names[p] for p in ids] for group, ids in frame.point_groups.items()}


def _members(
    frame: LineMesh, nodes: dict[int, str], checked: PropertiesFile, entries: Document
) -> tuple[list[Document], dict[str, list[str]]]:
    lines = [line._replace(groups=line.groups or frozenset([UNGROUPED])) for line in frame.lines]
    groups: dict[str, list[str]] = {name: [] for name in sorted({g for line in lines for g in line.groups})}
    given = {}
    for name, entry in entries.items():
        with located(f"groups.{name}"):
            given[match_name("group of lines", name, groups)] = {folded(k): v for k, v in entry.items()}
            if (section := checked.groups[name].section) is not None:
                match_name("section", section, checked.sections)
    taken = {folded(name) for name in (*groups, *(member.name or "" for member in checked.members))}
    sizes, counts = Counter(group for line in lines for group in line.groups), Counter[str]()
    meeting, defined, members = lines_at(lines), {folded(name) for name in checked.sections}, []
    for line in lines:
        least = min(line.groups, key=lambda group: (sizes[group], group))
        name = least if sizes[least] == 1 else _unused(least, counts, taken)
        keys = _properties(line, given, meeting)
        sections = sorted(group for group in line.groups if folded(group) in defined) or [least]
        if "section" not in keys and len(sections) > 1:
            raise InputError(
                f"a line is in both {sections[0]!r} and {sections[1]!r}; set its section", "groups"
            )
        ends = [nodes[line.first], nodes[line.second]]
        members.append({"name": name, "nodes": ends, "section": sections[0]} | keys)
        members[-1]["section"] = str(members[-1]["section"])
        for group in line.groups:
            groups[group].append(name)
    return members, groups


def _properties(line: Line, given: dict[str, Document], meeting: dict[int, list[Line]]) -> Document:
    """Later groups win. Joints go where a group's run ends or meets others, not at points along it."""
    keys = {}
    for group, entry in given.items():
        for key, value in entry.items() if group in line.groups else ():
            there = meeting[line[:2][_AT_ENDS[key]]] if key in _AT_ENDS else []
            if value is not None and not (len(there) == 2 and all(group in other.groups for other in there)):
                keys[key] = value
    return keys


def _meant(what: str, name: object, groups: dict[str, list[str]], singles: Names) -> list[str]:
    """The members of the group of that name, or else the one thing of that name."""
    if (group := find_key(groups, str(name))) is not None:
        return groups[group]
    try:
        return [singles[singles.index(str(name))]]
    except InputError:
        return groups[match_name(f"group of {what}", str(name), groups)]


def _by_node(key: str, table: Document, groups: dict[str, list[str]], nodes: Document) -> Document:
    spread, singles = {}, Names("node", list(nodes))
    for name, value in table.items():
        with located(f"{key}.{name}"):
            spread.update(dict.fromkeys(_meant("points", name, groups, singles), value))
    return spread


def _constraints(file: PropertiesFile, groups: dict[str, list[str]], nodes: Names) -> list[Document]:
    spread = []
    for number, entry in enumerate(file.constraints, 1):
        with located(f"constraints[{number}]"):
            tied = dict.fromkeys(
                node for name in entry.nodes for node in _meant("points", name, groups, nodes)
            )
        spread.append(entry.model_dump(exclude_defaults=True) | {"nodes": list(tied)})
    return spread


def _loads(
    loads: list[Document], document: Document, nodes: dict[str, list[str]], members: dict[str, list[str]]
) -> list[Document]:
    own = [str(member[key]) for member in document["members"] if (key := find_key(member, "name"))]
    targets = {
        "node": ("points", nodes, Names("node", list(document["nodes"]))),
        "member": ("lines", members, Names("member", own)),
    }
    spread = []
    for number, entry in enumerate(loads, 1):
        load = {folded(key): value for key, value in entry.items() if value is not None}
        on = next((key for key in targets if key in load), None)
        if on is None:
            spread.append(load)
            continue
        what, groups, singles = targets[on]
        with located(f"loads[{number}]"):
            spread += [load | {on: name} for name in _meant(what, load[on], groups, singles)]
    return spread
