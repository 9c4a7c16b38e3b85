"""Members cut into elements. Most members are one element; the analyses decide which need more."""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fem.arrays import Floats, Index, Ints, empty_records, expand
from fem.discrete.foundations import foundation_pieces
from fem.discrete.tapers import Tapers
from fem.discrete.yielding import Materials
from fem.errors import InputError
from fem.kernels.meshing import CLOSEST_STATIONS, VARYING_PIECES, axial_load_edges, lay_out
from fem.kernels.records import AXIAL, ELEMENT, LINE, LINK, NODE, PINNED, FrameTables, Laws, LoadTables
from fem.limits import MAX_ELEMENTS
from fem.model.checks import check_model
from fem.model.constraints import body_bars
from fem.model.frame import Model
from fem.model.joints import Joint
from fem.model.laws import JointLaw, pack_laws

# Each element of a crooked member is a parabola; eight follow a sine wave within 1e-4.
_CURVED_PIECES = 8
_MOST_PIECES = 64
# So many straight bars give a cable's sag, and its first three frequencies, within 1e-4.
_CABLE_PIECES = 200
_NOTHING = np.empty((0, 0))
_TIE_AND_STRUT = Joint(stiffness=1.0, only="positive"), Joint(stiffness=1.0, only="negative")


class ModeShift(NamedTuple):
    """A buckling mode as a change of geometry: of the nodes (nodes, 2), and `amplitude` times what it does
    `along` members at shares of their length (2, n)."""

    nodes: Floats
    along: Callable[[Ints, Floats], Floats]
    amplitude: float


class Tables(NamedTuple):
    """A model's numbers as kernels read them. The model itself supplies only names and load combinations.

    axial_links: they end with a bar of no stiffness for each rigid body, which turns with it.
    materials: how its sections yield, in an inelastic analysis.
    notes: of what was added to the model so that it can be solved.
    """

    model: Model
    frame: FrameTables
    loads: LoadTables
    laws: Laws
    axial_links: int
    materials: Materials | None = None
    notes: tuple[str, ...] = ()

    @classmethod
    def of(cls, model: Model) -> "Tables":
        """Those of a private copy of the model, once it is checked, so that later changes cannot reach
        them."""
        frame, loads = check_model(model)
        if model.constraints:
            bars = np.array([(*ends, PINNED, AXIAL) for ends in body_bars(model)], LINK)
            frame = frame._replace(links=np.concatenate([frame.links, bars], dtype=LINK))
        axial_links = int(np.count_nonzero(frame.links["direction"] == AXIAL)) if len(frame.links) else 0
        return cls(model.copy(), frame, loads, pack_laws(laws_of(model)), axial_links)


def laws_of(model: Model) -> list[JointLaw]:
    """The model's joints, and then the laws of a tie and a strut."""
    return [*model.joints.values(), *_TIE_AND_STRUT]


class Mesh:
    """`elements` run in order along each of the `lines`, which are the members and then the axial links.

    points: the model's nodes as built, and then those inside members.
    pieces: each element's line, and its ends as shares of it; by default one element to a line.
    contact_edges: the member and the station of each place where one is known to lift off its foundation.
    """

    contact_edges: tuple[Ints, Floats] = np.empty(0, np.int64), np.empty(0)

    def __init__(
        self, tables: Tables, mode: ModeShift | None = None, pieces: tuple[Ints, Floats, Floats] | None = None
    ) -> None:
        self.tables, self.model, self._mode = tables, tables.model, mode
        self.lines = np.empty(len(tables.frame.members) + tables.axial_links, LINE)
        self.count = len(pieces[0]) if pieces else len(self.lines)
        self.elements = elements = empty_records(self.count, ELEMENT)
        self.points = np.empty(len(tables.frame.nodes) + self.count - len(self.lines), NODE)
        if pieces:
            elements["line"], elements["station0"], elements["station1"] = pieces
        self._divided = pieces is not None
        self.lay_out(tables)

    def lay_out(self, tables: Tables) -> None:
        """Place the elements. Doing so again, with other numbers, overwrites them."""
        self.tables, mode, outputs = (
            tables,
            self._mode,
            (self._divided, self.lines, self.points, self.elements),
        )
        shift = mode.nodes if mode else _NOTHING
        self.member_length, self.extent, self.curved = lay_out(tables.frame, shift, _NOTHING, *outputs)
        if mode:
            self.extent = lay_out(tables.frame, shift, self._crooks(mode), *outputs)[1]
        self.tapers = Tapers(tables, self.lines, self.elements) if len(self.model.tapers) else None

    def axial_load_edges(self) -> Floats:
        """(edges, 2): the member and the distance of each place inside one where its axial force jumps or
        kinks."""
        spread, point = self.tables.loads.line, self.tables.loads.point
        edges = np.empty(((VARYING_PIECES + 1) * len(spread) + len(point), 2))
        return edges[: axial_load_edges(self.lines, self.elements, spread, point, edges)]

    def _crooks(self, mode: ModeShift) -> Floats:
        """(elements, 6): how far the mode moves each one's start, middle and end from the chord of its
        line."""
        crooks, bent = np.zeros((self.count, 3, 2)), self.elements["bends"] == 1
        line, start, end = (self.elements[key][bent] for key in ("line", "station0", "station1"))
        first, second = (mode.nodes[self.lines[key][line]].T for key in ("first", "second"))
        for at, station in enumerate((start, (start + end) / 2, end)):
            crooks[bent, at] = (
                mode.amplitude * mode.along(line, station) - first * (1 - station) - second * station
            ).T
        return crooks.reshape(-1, 6)

    @cached_property
    def coordinates(self) -> Floats:
        """(points, 2)."""
        return self.points.view(float).reshape(-1, 2)

    def least_EI(self) -> Floats:
        """For each element, that of its member's smallest section."""
        if not self.tapers:
            return self.elements["EI"]
        frame, tapers, least = self.tables.frame, self.model.tapers, np.full(len(self.lines), np.inf)
        rigidity = frame.sections["E"] * frame.sections["I"]
        least[tapers["member"]] = np.minimum(
            rigidity[tapers["section"]], rigidity[frame.members["section"][tapers["member"]]]
        )
        return np.minimum(self.elements["EI"], least[self.elements["line"]])

    def line_name(self, line: Index) -> str:
        model = self.model
        if line < len(model.members):
            return f"member {model.member_names[line]!r}"
        axial = np.flatnonzero(model.links["direction"] == AXIAL)
        return f"link {model.link_names[axial[int(line) - len(model.members)]]!r}"

    def node_name(self, node: Index) -> str:
        if node < len(self.model.nodes):
            return self.model.node_names[node]
        return (
            f"a point on {self.line_name(self.elements['line'][(self.elements['first'] == node).argmax()])}"
        )

    def divided(self, pieces: Ints | int) -> "Mesh":
        """Cut each element into that many equal ones. Bars that do not bend stay whole."""
        if isinstance(pieces, int) and pieces == 1:
            return self
        elements = self.elements
        counts = np.where(elements["bends"], pieces, 1)
        if (total := counts.sum()) == self.count:
            return self
        if total > MAX_ELEMENTS:
            raise InputError(f"this needs {total:,} elements, and the limit is {MAX_ELEMENTS:,}")
        parent, place = expand(counts)
        shares = np.array([place, place + 1]) / counts[parent]
        start, end = elements["station0"][parent] * (1 - shares) + elements["station1"][parent] * shares
        finer = Mesh(self.tables, self._mode, (elements["line"][parent], start, end))
        finer.contact_edges = self.contact_edges
        return finer

    def within_reason(self, pieces: Floats | Ints) -> Ints:
        """Many short elements cost digits. A member of few may still cut a short stretch finely."""
        elements, lines = self.elements, self.lines
        share = elements["station1"] - elements["station0"]
        few = (lines["last_element"] - lines["first_element"])[elements["line"]] < 4
        most = np.maximum(_MOST_PIECES * share, few * np.minimum(share / 2e-3, 16))
        return np.maximum(np.minimum(pieces, np.floor(most + 1e-9)), 1).astype(int)


def coarsest_mesh(tables: Tables, mode: ModeShift | None = None) -> Mesh:
    """One element a member, except along crooked or tapered members and foundations, and at the edges of
    axial loads, or of all loads if members may yield."""
    mesh, model = Mesh(tables, mode), tables.model
    edges = mesh.axial_load_edges()
    if tables.materials or mesh.tapers or len(model.foundations):
        edges = np.vstack([edges, _load_edges(mesh)])
    if len(edges):
        mesh = Mesh(tables, mode, _cut_at(mesh, edges[:, 0].astype(int), edges[:, 1]))
    if len(cables := tables.frame.members["sags"].nonzero()[0]):
        mesh = _as_chains(mesh, cables)
    if mesh.curved:
        elements = mesh.elements
        pieces = np.ceil(_CURVED_PIECES * (elements["station1"] - elements["station0"]) - 1e-9).astype(int)
        mesh = mesh.divided(np.where(mesh.lines["curved"][elements["line"]], np.maximum(pieces, 1), 1))
    while mesh.tapers and (finer := mesh.divided(mesh.tapers.pieces())) is not mesh:
        mesh = finer
    if len(model.foundations):
        mesh = mesh.divided(foundation_pieces(mesh))
    return mesh


def _as_chains(mesh: Mesh, cables: Ints) -> Mesh:
    """With these members cut into short bars, and at their point loads."""
    point, lengths, elements = mesh.tables.loads.point, mesh.lines["length"], mesh.elements
    lines, starts = [elements["line"]], [elements["station0"]]
    for cable in cables:
        loaded = np.append(point["at"][point["member"] == cable] / lengths[cable], [0.0, 1.0])
        even = np.arange(_CABLE_PIECES) / _CABLE_PIECES
        clear = np.abs(even[:, None] - loaded).min(1) > CLOSEST_STATIONS
        starts.append(np.append(even[clear], loaded[loaded < 1 - CLOSEST_STATIONS]))
        lines.append(np.full(len(starts[-1]), cable))
    whole, member = Mesh(mesh.tables), np.concatenate(lines)
    return Mesh(mesh.tables, mesh._mode, _cut_at(whole, member, np.concatenate(starts) * lengths[member]))


def _load_edges(mesh: Mesh) -> Floats:
    """As `Mesh.axial_load_edges`, for all loads if members may yield; otherwise for the moments on tapers and
    foundations, whose elements follow a smooth curve."""
    spread, point, model = mesh.tables.loads.line, mesh.tables.loads.point, mesh.model
    if not mesh.tables.materials:
        smooth = np.isin(point["member"], np.append(model.tapers["member"], model.foundations["member"]))
        spread, point = spread[:0], point[smooth & (point["moment"] != 0)]
    member = np.concatenate([point["member"], spread["member"], spread["member"]])
    distance = np.concatenate([point["at"], spread["start"], spread["end"]])
    elements, station = mesh.elements[member], distance / mesh.lines["length"][member]
    inside = np.minimum(station - elements["station0"], elements["station1"] - station) > CLOSEST_STATIONS
    return np.column_stack([member, distance])[inside & (elements["bends"] == 1)]


def _cut_at(mesh: Mesh, member: Ints, distance: Floats) -> tuple[Ints, Floats, Floats]:
    line = np.append(mesh.elements["line"], member)
    starts = np.append(mesh.elements["station0"], distance / mesh.lines["length"][member])
    order = np.lexsort((starts, line))
    line, starts = line[order], starts[order]
    apart = np.append(True, (np.diff(line) > 0) | (np.diff(starts) > CLOSEST_STATIONS))
    line, starts = line[apart], starts[apart]
    return (
        line,
        starts,
        np.where(np.diff(line, append=-1) == 0, np.roll(starts, -1), mesh.elements["station1"][line]),
    )
