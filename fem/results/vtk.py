"""Results as VTK line meshes, with members drawn curved."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any
from xml.sax.saxutils import escape

import numpy as np

from fem.arrays import Floats, Ints
from fem.errors import InputError
from fem.files.text import FilePath, replacing, require_series_path, write_text
from fem.results.fields import QUANTITIES
from fem.results.foundations import pressure_of
from fem.results.response import Response, fields_of

if TYPE_CHECKING:
    import pyvista

_POINTS = 17


@dataclass(frozen=True)
class Grid:
    """Each member has points of its own, so that a joint shows as a kink and forces can jump at it."""

    points: Floats
    lines: Ints
    point_data: dict[str, Any]
    cell_data: dict[str, Any]
    field_data: dict[str, Floats] = field(default_factory=dict)

    def write(self, path: FilePath) -> None:
        import meshio

        if Path(path).suffix.lower() != ".vtu":
            raise InputError("the name of a VTK file must end in .vtu", file=str(path))
        if not len(self.lines):
            raise InputError("there are no members to draw", file=str(path))
        mesh = meshio.Mesh(
            self.points,
            [("line", self.lines)],
            {_attribute(name): values for name, values in self.point_data.items()},
            {name: [values] for name, values in self.cell_data.items()},
        )
        with replacing(path) as scratch:
            meshio.write(scratch, mesh, "vtu")
            # meshio leaves field data out.
            text = scratch.read_text(encoding="utf-8")
            scratch.write_text(text.replace("<Piece ", self._field_xml() + "<Piece ", 1), encoding="utf-8")

    def to_pyvista(self) -> "pyvista.UnstructuredGrid":
        import pyvista

        grid = pyvista.UnstructuredGrid({pyvista.CellType.LINE: self.lines}, self.points)
        for name, values in self.point_data.items():
            grid.point_data[name] = values
        for name, values in self.cell_data.items():
            grid.cell_data[name] = values
        for name, values in self.field_data.items():
            grid.field_data[name] = values
        if vectors := [name for name, values in self.point_data.items() if values.ndim == 2]:
            grid.point_data.active_vectors_name = vectors[0]
        return grid

    def _field_xml(self) -> str:
        arrays = "".join(
            f'<DataArray type="Float64" Name="{name}" NumberOfTuples="{len(values)}" format="ascii">'
            f"{' '.join(map(repr, values.tolist()))}</DataArray>\n"
            for name, values in self.field_data.items()
            if len(values)
        )
        return f"<FieldData>\n{arrays}</FieldData>\n" if arrays else ""


def _attribute(name: str) -> str:
    """meshio writes names into the XML as they are."""
    printable = re.sub(r"[\x00-\x1f\ud800-\udfff\ufffe\uffff]", " ", name)
    return escape(printable, {'"': "&quot;"}).encode("ascii", "xmlcharrefreplace").decode()


def _in_space(plane: Floats) -> Floats:
    return np.column_stack([plane, np.zeros(len(plane))])


class _Stations:
    """The points drawn on each member: evenly spaced, on both sides of each load's edge, and at its nodes."""

    def __init__(self, responses: Sequence[Response]) -> None:
        model = responses[0].model
        members, lengths = np.arange(len(model.members)), model.lengths
        spans = [fields_of(response) for response in responses]
        count = max(_POINTS, 4 * max(int(np.bincount(each.member, minlength=1).max()) for each in spans) + 1)
        count = min(count, 65 if len(members) < 2000 else _POINTS)
        member = [np.repeat(members, count)]
        station = [np.tile(np.linspace(0, 1, count), len(members))]
        for each in spans:
            for side, edges in zip((1e-9, -1e-9), each.stations, strict=True):
                inside = (edges > 0) & (edges < 1)
                member.append(each.member[inside])
                station.append(edges[inside] + side)
        keys = np.unique(np.column_stack([np.concatenate(member), np.concatenate(station)]), axis=0)
        self.member, self.station = keys[:, 0].astype(int), keys[:, 1]
        self.distance = self.station * lengths[self.member]
        starts = np.flatnonzero(np.diff(self.member) == 0)
        self.lines = np.column_stack([starts, starts + 1])

    def sample(self, response: Response) -> dict[str, Floats]:
        fields = fields_of(response)
        mesh = fields.mesh
        segment, x = fields.locate(self.member, self.station)
        diagram = fields.diagram(segment, x)
        # In a rigid offset, blend from the face of the joint to the node.
        face = diagram.distance / fields.lengths[self.member]
        ahead = self.station > face
        share = np.abs(self.station - face) / np.maximum(np.where(ahead, 1 - face, face), 1e-12)
        share = np.where(np.abs(self.station - face) > 1e-12, share, 0.0)[:, None]
        node = np.where(ahead, mesh.lines["second"][self.member], mesh.lines["first"][self.member])
        moves = diagram.displacement * (1 - share) + response.displacements[node, :2] * share
        return {
            "position": _in_space(diagram.position * (1 - share) + mesh.coordinates[node] * share),
            "displacement": _in_space(moves),
            **{quantity: getattr(diagram, quantity) for quantity in QUANTITIES[:3]},
            **self._yielded(response),
            **self._pressure(response, moves),
        }

    def _pressure(self, response: Response, moves: Floats) -> dict[str, Floats]:
        """Zero on members with no foundation."""
        if not (bed := response._state.structure.bed):
            return {}
        row = bed.row_of[self.member]
        leftwards = bed.sides[row] * (moves * bed.normal[row]).sum(1)
        return {"pressure": pressure_of(response._state, self.member, leftwards)}

    def _yielded(self, response: Response) -> dict[str, Floats]:
        """Zero on members that cannot yield."""
        if not (yielded := response.yielded) or not len(yielded.member):
            return {}
        known = 2 * yielded.member + yielded.distance / response.model.lengths[yielded.member]
        first, last = (np.searchsorted(yielded.member, self.member, side) for side in ("left", "right"))
        places = np.clip(2 * self.member + self.station, known.take(first, mode="clip"), known[last - 1])
        # Where two elements meet, each has a section.
        known, starts = np.unique(known, return_index=True)
        return {
            key: np.interp(places, known, np.maximum.reduceat(values, starts)) * (first < last)
            for key, values in (("yielded", yielded.extent), ("plastic_utilisation", yielded.utilisation))
        }

    def grid(self, points: Floats, point_data: dict[str, Floats], **field_data: Floats) -> Grid:
        return Grid(points, self.lines, point_data, {"member": self.member[self.lines[:, 0]] + 1}, field_data)


def static_grid(
    responses: Mapping[str, Response], envelopes: Mapping[str, Sequence[str]] | None = None
) -> Grid:
    """With several loads, each array's name ends in its load's. `envelopes` lists the loads of each."""
    stations = _Stations(list(responses.values()))
    data: dict[str, Floats] = {}
    samples = {name: stations.sample(response) for name, response in responses.items()}
    for name, values in samples.items():
        points = values.pop("position")
        data |= {f"{key}:{name}" if len(responses) > 1 else key: value for key, value in values.items()}
    for name, loads in (envelopes or {}).items():
        for key in [key for key in ("displacement", *QUANTITIES[:3], "pressure") if key in values]:
            each = np.array([samples[load][key] for load in loads])
            data |= {f"{key}_min:{name}": each.min(0), f"{key}_max:{name}": each.max(0)}
    return stations.grid(points, data)


def write_series(path: FilePath, steps: Iterable[tuple[float, Response, Mapping[str, float]]]) -> None:
    """Write NAME.pvd, and in the folder NAME_steps a VTU file for each time, response and its field data."""
    index, entries = Path(path), []
    require_series_path(path)
    for step, (time, response, values) in enumerate(steps):
        name, grid = f"{index.stem}_steps/{step:04d}.vtu", static_grid({"": response})
        grid.field_data.update({key: np.array([value]) for key, value in values.items()})
        grid.write(index.parent / name)
        entries.append(f'<DataSet timestep="{time:.12g}" file="{_attribute(name)}"/>\n')
    header = '<?xml version="1.0" encoding="UTF-8"?>\n<VTKFile type="Collection" version="0.1">\n'
    write_text(index, f"{header}<Collection>\n{''.join(entries)}</Collection>\n</VTKFile>\n")


def mode_grid(modes: Sequence[Response], label: str, values: Floats) -> Grid:
    """Arrays mode_1, mode_2, ... to warp by. Their values are field data, and again as cell data."""
    stations = _Stations(modes[:1])
    samples = [stations.sample(mode) for mode in modes]
    data = {f"mode_{number + 1}": samples[number]["displacement"] for number in range(len(values))}
    grid = stations.grid(samples[0]["position"], data, **{label: values})
    grid.cell_data.update({f"{label}_{n}": np.full(len(grid.lines), v) for n, v in enumerate(values, 1)})
    return grid
