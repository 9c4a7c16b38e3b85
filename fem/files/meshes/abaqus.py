"""Abaqus and CalculiX input files: nodes, line elements, sets, and the instances of parts.

meshio's reader is not used: it ignores instances, misplaces sets, and takes a beam's middle node for its end.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np

from fem.arrays import Floats
from fem.errors import InputError, listed, located
from fem.files.meshes.wireframe import Line, LineMesh, lines_through, require_cells
from fem.files.text import FilePath, read_text
from fem.limits import MAX_ELEMENTS
from fem.model.tables import folded

_LINE_TYPE = re.compile(r"(?:B|PIPE)[23](?P<order>[123])(?:OS|R)?H?|T[23]D(?P<truss>[23])H?|FRAME[23]D")
# These make or move nodes and elements, so the mesh would be wrong without them.
_REFUSED = {"ngen", "nfill", "ncopy", "nmap", "elgen", "elcopy", "import", "system"}
_HARMLESS = re.compile("heading|preprint|restart|assembly|end.*|.*(output|print|file)")
_MOST_INCLUDES = 1000


class _Block(NamedTuple):
    """A keyword line, and the data lines under it with their places."""

    place: str
    keyword: str
    options: dict[str, str]
    rows: list[tuple[str, list[str]]]


Label = tuple[str, int]
"""An instance's name, which is empty within its own scope, and a node's or element's number."""


@dataclass
class _Scope:
    """A part, or the assembly. `sets` holds the labels of each "nset" and "elset" by folded name."""

    name: str = ""
    nodes: dict[Label, Floats] = field(default_factory=dict)
    elements: dict[Label, tuple[str, list[Label]]] = field(default_factory=dict)
    sets: dict[tuple[str, str], dict[Label, None]] = field(default_factory=dict)
    spellings: dict[str, str] = field(default_factory=dict)

    def set(self, kind: str, name: str) -> dict[Label, None]:
        self.spellings.setdefault(folded(name), name)
        return self.sets.setdefault((kind, folded(name)), {})


def read_abaqus(path: FilePath) -> LineMesh:
    """A part's set is named as in `post-1.top`, and also `top` if nothing else has that name."""
    assembly = scope = _Scope()
    parts: dict[str, _Scope] = {}
    instances: list[tuple[_Scope, _Scope]] = []
    skipped: dict[str, None] = {}
    for block in _blocks(path):
        with located(block.place):
            if block.keyword == "part":
                scope = parts[folded(_option(block, "name"))] = _Scope()
            elif block.keyword == "instance":
                if (part := parts.get(folded(_option(block, "part")))) is None:
                    raise InputError(f"no part is named {block.options['part']!r}")
                scope, placing = _instance(part, _option(block, "name")), block
                instances.append((part, scope))
            elif block.keyword in ("endpart", "endinstance"):
                if scope.name:
                    _place(scope, placing, assembly)
                scope = assembly
            elif block.keyword in _READERS:
                _READERS[block.keyword](block, scope)
            elif block.keyword in _REFUSED and (block.rows or block.keyword != "system"):
                raise InputError(f"*{block.keyword.upper()} is not read; list the nodes and elements in full")
            elif not _HARMLESS.fullmatch(block.keyword):
                skipped[f"*{block.options['*']}"] = None
    if scope is not assembly or (parts and not instances):
        raise InputError("its parts are not all placed; each needs an *Instance and an *End Instance")
    _add_short_names(assembly, instances)
    notes = [f"only the mesh and its sets are read, not {listed(list(skipped))}"] if skipped else []
    return _line_mesh(assembly, notes)


def _blocks(path: FilePath) -> list[_Block]:
    blocks: list[_Block] = []
    pending, includes = [_lines(path, "")], 0
    while pending:
        for place, folder, cells in pending[-1]:
            if not cells[0].startswith("*"):
                if not blocks:
                    raise InputError("not a mesh in Abaqus's format, which starts with a *KEYWORD", place)
                blocks[-1].rows.append((place, cells))
                continue
            pairs = (cell.partition("=") for cell in cells[1:])
            options = {folded(key): value.strip().strip('"') for key, _, value in pairs}
            keyword = folded(cells[0][1:]).replace(" ", "")
            if keyword != "include":
                blocks.append(_Block(place, keyword, options | {"*": cells[0][1:].upper()}, []))
            if "input" in options and keyword in ("include", *_READERS):
                if (includes := includes + 1) > _MOST_INCLUDES:
                    raise InputError("the files include one another without end", place)
                pending.append(_lines(folder / options["input"], f"{options['input']}, "))
                break
        else:
            pending.pop()
    return blocks


def _lines(path: FilePath, prefix: str) -> Iterator[tuple[str, Path, list[str]]]:
    """The cells of each line. A keyword's line goes on after a comma, if options follow."""
    lines, start = [line.strip() for line in read_text(path).rstrip("\x1a").split("\n")], ""
    for number, (line, following) in enumerate(zip(lines, [*lines[1:], ""], strict=True), 1):
        line, start = start + line, ""
        if not line or line.startswith("**"):
            continue
        if line[0] == "*" and line[-1] == "," and re.match(r"(?i)[a-z ]+=|generate\b", following):
            start = line
        else:
            cells = re.split(r',(?=[^"]*(?:"[^"]*"[^"]*)*$)', line) if '"' in line[:1000] else line.split(",")
            yield f"{prefix}line {number}", Path(path).parent, [cell.strip() for cell in cells]


def _option(block: _Block, key: str) -> str:
    if not block.options.get(key):
        raise InputError(f"*{block.options['*']} needs {key}=")
    return block.options[key]


def _numbers(cells: list[str], count: int) -> Floats:
    """The first `count` values. One that is left out is zero."""
    try:
        values = [float(cell.lower().replace("d", "e") or 0) for cell in cells[:count]]
    except ValueError:
        raise InputError(f"expected numbers, not {', '.join(cells)!r:.60}") from None
    if not all(abs(value) < 1e30 for value in values):
        raise InputError("its numbers must be finite")
    return np.array(values + [0.0] * (count - len(values)))


def _label(cell: str, instance: str = "") -> Label:
    owner, _, number = cell.replace('"', "").rpartition(".")
    if not (number.isdecimal() and len(number) < 19):
        raise InputError(f"expected the number of a node or element, not {cell!r:.40}")
    return folded(owner or instance), int(number)


def _read_nodes(block: _Block, scope: _Scope) -> None:
    if block.options.get("system", "R").upper() != "R":
        raise InputError("only rectangular coordinates are read; remove SYSTEM and convert them")
    members = scope.set("nset", block.options["nset"]) if block.options.get("nset") else {}
    for place, (number, *values) in block.rows:
        with located(place):
            if (label := _label(number)) in scope.nodes:
                raise InputError(f"node {number} is given twice")
            scope.nodes[label], members[label] = _numbers(values, 3), None


def _read_elements(block: _Block, scope: _Scope) -> None:
    kind, cells = _option(block, "type").upper(), list[str]()
    members = scope.set("elset", block.options["elset"]) if block.options.get("elset") else {}
    line = _LINE_TYPE.fullmatch(kind)
    # B23 and B33 are cubic, with two nodes. A beam in space may add a node that only turns its section.
    count = 3 if line and (line["order"] == "2" or line["truss"] == "3") else 2
    most = count + bool(re.match("B3|PIPE3|FRAME3", kind))
    for place, row in block.rows:
        cells += filter(None, row)
        if not cells or (row[-1] == "" and (len(cells) <= count or not line)):
            continue
        with located(place):
            if (label := _label(cells[0])) in scope.elements:
                raise InputError(f"element {cells[0]} is given twice")
            if line and not count <= len(cells) - 1 <= most:
                raise InputError(f"a {kind} element has {count} nodes, not {len(cells) - 1}")
            nodes = [_label(cell) for cell in cells[1 : count + 1]] if line else []
            scope.elements[label], members[label], cells = (kind, nodes), None, []
    if cells and line:
        raise InputError("its last element has too few nodes")


def _read_set(block: _Block, scope: _Scope) -> None:
    kind, instance = block.keyword, block.options.get("instance", "")
    known = scope.nodes if kind == "nset" else scope.elements
    members = scope.set(kind, _option(block, kind))
    if kind == "nset" and "elset" in block.options:
        elements = _set_named(scope, "elset", block.options["elset"], instance)
        members |= {node: None for label in elements for node in scope.elements.get(label, ("", []))[1]}
    for place, row in block.rows:
        cells = list(filter(None, row))
        with located(place):
            if "generate" in block.options:
                first, last, step = ([_label(cell)[1] for cell in cells] + [1, 1, 1])[:3]
                if len(cells) < 2 or not step or not 0 <= (last - first) / step <= 5 * MAX_ELEMENTS:
                    raise InputError("expected the first number, the last and the step")
                labels = ((folded(instance), number) for number in range(first, last + 1, step))
                # A range may span gaps in the numbers, or come before what it numbers.
                members |= dict.fromkeys(labels)
                continue
            for cell in cells:
                if not cell.rpartition(".")[2].isdecimal():
                    members |= _set_named(scope, kind, cell.replace('"', ""), instance)
                elif (label := _label(cell, instance)) in known:
                    members[label] = None
                else:
                    raise InputError(f"the set names {cell}, which is not defined above it")


def _set_named(scope: _Scope, kind: str, name: str, instance: str) -> dict[Label, None]:
    if (found := scope.sets.get((kind, folded(f"{instance}.{name}" if instance else name)))) is None:
        raise InputError(f"no {kind} named {name!r:.40} is defined above this line")
    return found


_READERS = {"node": _read_nodes, "element": _read_elements, "nset": _read_set, "elset": _read_set}


def _instance(part: _Scope, name: str) -> _Scope:
    """A copy of the part, to which the instance may add a mesh of its own."""
    sets = {key: dict(labels) for key, labels in part.sets.items()}
    return _Scope(name, dict(part.nodes), dict(part.elements), sets, dict(part.spellings))


def _place(instance: _Scope, block: _Block, assembly: _Scope) -> None:
    """Move an instance by its first data line, turn it by its second, and add it to the assembly."""
    from scipy.spatial.transform import Rotation

    name, rows = folded(instance.name), [cells for _, cells in block.rows]
    with located(block.place):
        if len(rows) > 2 or any(rows[0][3:] if rows else ()):
            raise InputError("expected a line of translation, and then at most one of rotation")
        points = np.reshape(list(instance.nodes.values()), (-1, 3)) + _numbers(rows[0] if rows else [], 3)
        turn = _numbers(rows[1] if len(rows) == 2 else [], 7)
        if angle := np.radians(turn[6]):
            if not (length := np.linalg.norm(axis := turn[3:6] - turn[:3])):
                raise InputError("the two points on its axis of rotation coincide")
            points = Rotation.from_rotvec(angle * axis / length).apply(points - turn[:3]) + turn[:3]
        if any((name, number) in assembly.nodes for _, number in instance.nodes):
            raise InputError(f"there are two instances named {instance.name!r}")
    assembly.nodes |= {(name, number): xyz for (_, number), xyz in zip(instance.nodes, points, strict=True)}
    for (_, number), (kind, nodes) in instance.elements.items():
        assembly.elements[name, number] = kind, [(name, node) for _, node in nodes]
    for (kind, key), labels in instance.sets.items():
        members = assembly.set(kind, f"{instance.name}.{instance.spellings[key]}")
        members |= {(name, number): None for _, number in labels}
    require_cells(max(len(assembly.elements), len(assembly.nodes)))


def _add_short_names(assembly: _Scope, instances: list[tuple[_Scope, _Scope]]) -> None:
    """Let a set's own name mean it in every instance of its part, unless another part uses that name."""
    owners, taken = defaultdict(set), set(assembly.spellings)
    for part, instance in instances:
        for _, key in instance.sets:
            owners[key].add(id(part))
    for _, instance in instances:
        for kind, key in instance.sets:
            if len(owners[key]) == 1 and key not in taken:
                members = assembly.set(kind, instance.spellings[key])
                members |= _set_named(assembly, kind, key, instance.name)


def _line_mesh(assembly: _Scope, notes: list[str]) -> LineMesh:
    index, groups = {label: row for row, label in enumerate(assembly.nodes)}, defaultdict(set)
    for (kind, key), labels in assembly.sets.items():
        for label in labels if kind == "elset" else ():
            groups[label].add(assembly.spellings[key])
    lines: list[Line] = []
    for label, (kind, nodes) in assembly.elements.items():
        if missing := [number for owner, number in nodes if (owner, number) not in index]:
            raise InputError(f"element {label[1]} names node {missing[0]}, which is not defined")
        lines += lines_through([index[node] for node in nodes], frozenset(groups[label]), kind[0] == "T")
    kinds = Counter((kind, bool(nodes)) for kind, nodes in assembly.elements.values())
    if others := [f"{count:,} {kind}" for (kind, is_line), count in kinds.items() if not is_line]:
        notes.append(f"elements that are not beams or trusses were left out ({listed(others)})")
    if any(is_line and kind[0] == "T" for kind, is_line in kinds):
        notes.append('its truss elements become beams, unless [groups] gives them kind = "truss"')
    # The nodes of a group of lines are no places of their own. A set of all nodes may hold unused ones.
    on_lines, point_groups = {point for line in lines for point in line[:2]}, {}
    for (kind, key), labels in assembly.sets.items():
        points = [index[label] for label in labels if label in index] if kind == "nset" else []
        if points and ("elset", key) not in assembly.sets:
            kept = [point for point in points if point in on_lines]
            point_groups[assembly.spellings[key]] = kept if on_lines <= {*points} else points
    return LineMesh(np.reshape(list(assembly.nodes.values()), (-1, 3)), lines, point_groups, notes)
