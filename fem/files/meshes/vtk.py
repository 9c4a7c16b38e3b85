"""VTK files, legacy or XML, read by VTK itself: meshio drops poly-lines and mixes up a file's pieces."""

import json
import subprocess
import sys
from collections import defaultdict
from pathlib import Path

import numpy as np

from fem.errors import InputError
from fem.files.meshes.wireframe import Line, LineMesh, left_out, lines_through, require_cells
from fem.files.text import FilePath
from fem.limits import MAX_ELEMENTS

# VTK's cell types. A poly-line lists its points in order, and the other lines list their two ends first.
_VERTICES, _POLY_LINE, _LINES, _OTHER_CURVES = (1, 2), 4, (3, 21, 35, 68), (51, 60, 75)
_MOST_TAGS = 1000


def read_vtk(path: FilePath) -> LineMesh:
    """Each array of whole numbers on the cells makes groups, such as part1 and part2."""
    command = [
        sys.executable,
        "-P",
        str(Path(__file__).with_name("vtk_dump.py")),
        str(path),
        str(MAX_ELEMENTS),
    ]
    dump = subprocess.run(command, capture_output=True, check=False)
    if dump.returncode:
        raise InputError("not a mesh of points and cells that VTK can read whole; save it again")
    places, cells, arrays = json.loads(dump.stdout)
    require_cells(len(cells))
    arrays = {key.rpartition(":")[2]: tags for key, tags in arrays.items() if len({*tags}) <= _MOST_TAGS}
    lines: list[Line] = []
    point_groups, others = defaultdict[str, list[int]](list), 0
    for number, (kind, points) in enumerate(cells):
        groups = [f"{key}{tags[number]}" for key, tags in arrays.items()]
        if kind in _OTHER_CURVES:
            raise InputError("its Bézier or parametric curves are not read; in ParaView, apply Tessellate")
        if kind in _VERTICES:
            for name in groups:
                point_groups[name] += points
        elif kind in (_POLY_LINE, *_LINES):
            along = points if kind == _POLY_LINE else [*points[:1], *points[2:], *points[1:2]]
            lines += lines_through(along, frozenset(groups), 0)
        else:
            others += 1
    return LineMesh(np.array(places, float), lines, point_groups, left_out(others))
