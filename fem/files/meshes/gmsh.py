"""Gmsh files. meshio reads their nodes and elements; a line lists its two ends first."""

import io
import re
import struct
import tempfile
from collections import defaultdict
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from typing import Any

import numpy as np

from fem.errors import InputError
from fem.files.meshes.wireframe import Line, LineMesh, left_out, lines_through, require_cells
from fem.files.text import FilePath, read_bytes, read_text


def read_gmsh(path: FilePath) -> LineMesh:
    """Format 2.2 or 4.1, as text or binary.

    The groups are read here, since meshio misses reversed curves, all but the first group without a name,
    and a name that points and curves share.
    """
    data = read_bytes(path)
    binary = bool(re.search(rb"\$MeshFormat\s+\S+ 1 ", data[:2000]))
    if not binary:
        data = "".join(f"{line.strip()}\n" for line in read_text(path).split("\n") if line.strip()).encode()
    if not re.search(rb"\$MeshFormat\s+(2(\.\d)?|4\.1)\s+[01]\s+8\s", data[:2000]):
        raise InputError("not a mesh in Gmsh's format 2.2 or 4.1; save it as one of those")
    if b"$PartitionedEntities" in data:
        raise InputError("it is partitioned; save it whole")
    data, named = _cut_section(data, b"PhysicalNames")
    data, entities = _cut_section(data, b"Entities")
    found = re.findall(r'(?m)^(\d) +(\d+) +"(.+)"', named.decode(errors="replace"))
    names = {(int(dimension), int(tag)): name for dimension, tag, name in found}
    mesh, tags_of = _meshio_read(data), _physical_tags(entities, binary) if entities else {}

    require_cells(sum(len(block.data) for block in mesh.cells))
    lines: list[Line] = []
    point_groups, others = defaultdict[str, list[int]](list), 0
    for number, block in enumerate(mesh.cells):
        if not re.fullmatch(r"vertex|line\d*", block.type):
            others += len(block.data)
            continue
        dimension, none = int(block.type != "vertex"), {number: np.zeros(len(block.data), int)}
        drawn, physical = (
            mesh.cell_data.get(f"gmsh:{key}", none)[number] for key in ("geometrical", "physical")
        )
        for points, entity, own in zip(block.data.tolist(), drawn.tolist(), physical.tolist(), strict=True):
            # Format 2.2 has a group on each element. A curve's is negative if it runs the other way.
            signed = tags_of.get((dimension, entity)) or [own]
            tags = [abs(tag) for tag in signed if tag]
            groups = [names.get((dimension, tag), f"{('point', 'line')[dimension]}{tag}") for tag in tags]
            if dimension:
                along = [points[0], *points[2:], points[1]]
                lines += lines_through(along[::-1] if signed[0] < 0 else along, frozenset(groups), entity)
            else:
                for name in sorted(groups):
                    point_groups[name] += points
    return LineMesh(np.asarray(mesh.points, float), lines, point_groups, left_out(others))


def _cut_section(data: bytes, name: bytes) -> tuple[bytes, bytes]:
    """The file without that section, and what the section holds."""
    found = re.search(rb"(?ms)^\$%s\r?\n(.*?)\$End%s\s*" % (name, name), data)
    return (data[: found.start()] + data[found.end() :], found[1]) if found else (data, b"")


def _physical_tags(entities: bytes, binary: bool) -> dict[tuple[int, int], list[int]]:
    """The physical groups of each point and curve of format 4.1, by dimension and tag."""
    stream, words = io.BytesIO(entities), iter(entities.split())

    def take(code: str, count: int = 1) -> list[Any]:
        if binary:
            return list(struct.unpack(f"={count}{code}", stream.read(count * struct.calcsize(code))))
        return [(float if code == "d" else int)(next(words)) for _ in range(count)]

    tags = {}
    try:
        for dimension, count in enumerate(take("Q", 4)[:2]):
            for _ in range(count):
                (entity,), _box = take("i"), take("d", 6 if dimension else 3)
                tags[dimension, entity] = take("i", *take("Q"))
                if dimension:
                    take("i", *take("Q"))  # its end points
    except (StopIteration, ValueError, OverflowError, struct.error):
        raise InputError("its $Entities section is damaged; save it again") from None
    return tags


def _meshio_read(data: bytes) -> Any:
    """meshio reads only from disk, and prints its complaints."""
    import meshio

    said = io.StringIO()
    with tempfile.TemporaryDirectory() as folder, redirect_stdout(said), redirect_stderr(said):
        source = Path(folder, "mesh")
        source.write_bytes(data)
        try:
            mesh = meshio.gmsh.read(source)
        except (Exception, SystemExit) as error:
            reason = " ".join(str(error).replace(str(source), "it").split())[:200]
            raise InputError("not a mesh that can be read" + (f" ({reason})" if reason else "")) from None
    if "not closed" in " ".join(said.getvalue().split()):
        raise InputError("it ends too soon; save it again")
    return mesh
