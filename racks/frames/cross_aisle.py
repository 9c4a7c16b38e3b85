"""The full cross-aisle frame: continuous uprights and pin-ended bracing."""

from dataclasses import dataclass

import numpy as np

from fem import Model
from fem.arrays import Floats, Ints
from fem.errors import located
from fem.model import KINDS, PINNED, TRUSS
from racks.description.bracing_patterns import DIAGONALS
from racks.description.cross_aisle import CrossAisle, spacer_parts
from racks.description.fields import merged
from racks.frames.building import Labels, add_file_loads, add_section, built_once, counted
from racks.frames.damage import lost, with_bows
from racks.frames.uprights import ABSENT, Grid, Segments


@dataclass(frozen=True, eq=False, repr=False)
class CrossAisleFrame:
    """A model, and where the frame's parts are in it.

    nodes (uprights, levels + 1): the floor first. diagonals and horizontals (frames, n), and spacers:
    members from the floor up, -1 where one is missing. loosened: the two nodes of each that is missing or
    badly bent.
    """

    model: Model
    nodes: Ints
    segments: Segments
    diagonals: Ints
    horizontals: Ints
    spacers: Ints
    loosened: Ints

    @property
    def braces(self) -> Ints:
        """The diagonals and then the horizontals, without any that is missing."""
        members = np.append(self.diagonals, self.horizontals)
        return members[members != ABSENT]

    def add_own_loads(self, described: CrossAisle) -> None:
        """Add the load case `default`, and the file's loads if they belong to this plane."""
        self.model.add_node_load(self.nodes[:, 1:], fx=described.sway * described.loads, fy=-described.loads)
        contents = described.contents if described.owns_file_loads else None
        with located(file=described.file):
            add_file_loads(self.model, contents, self_weight=described.entry.self_weight)


def unloaded(described: CrossAisle) -> CrossAisleFrame:
    """A copy of the frame, which is built once."""
    return CrossAisleFrame(**built_once(described, _build))


def _build(described: CrossAisle) -> CrossAisleFrame:
    entry, model, row = described.entry, described.parts.new_model(), described.entry.back_to_back
    x = np.cumsum([0.0, entry.width, *([row.gap, entry.width] if row else [])])
    # The second frame mirrors the first.
    pairs = np.array([[0, 1], [3, 2]])[: len(x) // 2]
    across, up, diagonal_count = _bracing(described)
    wanted = np.concatenate([up.ravel(), row.heights if row else [], [described.height]])
    heights = merged(wanted, np.append(0.0, described.levels), described.levels)
    up, spacer_heights = heights[: up.size].reshape(up.shape), heights[up.size : -1]

    tops, sections = np.full(len(x), heights.max()), np.full(len(x), described.part("upright"))
    grid = Grid(x, tops, described.levels, heights, sections, damage=described.damage)
    on_upright = across != 0.5
    places = pairs[:, across[on_upright].astype(int)], grid.station(up[on_upright])
    spacer_stations = grid.station(spacer_heights)
    grid.used[places] = grid.used[1:3, spacer_stations] = True
    segments = grid.add_to(model)
    bases, anchors = (np.full(len(x), described.part(key)) for key in ("base", "uplift"))
    grid.add_bases(model, described.parts, bases, anchors)

    frames = counted("F", len(pairs))[:, None]
    ends = np.empty((len(pairs), *up.shape), np.intp)
    ends[:, on_upright] = grid.nodes[places]
    if not on_upright.all():
        middles, which = np.unique(up[~on_upright], return_inverse=True)
        names = np.strings.add(frames, counted("K", len(middles)))
        ends[:, ~on_upright] = model.add_node(names, x[pairs].mean(1)[:, None], middles)[:, which]
    labels = np.append(counted("D", diagonal_count), counted("H", len(up) - diagonal_count))
    kinds = np.where(np.arange(len(up)) < diagonal_count, KINDS.index(entry.kind), TRUSS)
    names = np.strings.add(frames, labels)
    braces = _add_braces(model, described, names, ends, kinds)
    loosened = ends.reshape(-1, 2)[lost(described, names.ravel().tolist(), described.part("brace"))]
    spacers = _add_spacers(model, described, grid.nodes[1:3, spacer_stations]) if row else np.empty(0, int)
    nodes = grid.nodes[:, grid.level_stations]
    diagonals, horizontals = np.hsplit(braces, [diagonal_count])
    return CrossAisleFrame(model, nodes, segments, diagonals, horizontals, spacers, loosened)


def _bracing(described: CrossAisle) -> tuple[Floats, Floats, int]:
    """The two ends of each diagonal and then each horizontal: share of the width, and height."""
    entry = described.entry
    points = entry.first_brace + entry.gate * np.arange(described.gates + 1)
    pattern = np.array(DIAGONALS[entry.bracing], float)
    across, shares = pattern[:, 0::2], pattern[:, 1::2]
    rise = entry.gate * shares + entry.inset * np.array([1, -1]) * (across != 0.5)
    up = (points[:-1, None, None] + rise).reshape(-1, 2)
    across = np.tile(across, (described.gates, 1))
    if entry.bracing == "K":
        spans = np.array([(0, 1), *[(0, 0.5), (0.5, 1)] * described.gates])
        heights = np.repeat(points, 2)[1:]
    else:
        heights = points[[0, -1]] if entry.bracing == "D" else points
        spans = np.tile([0.0, 1.0], (len(heights), 1))
    return np.vstack([across, spans]), np.vstack([up, np.column_stack([heights, heights])]), len(up)


def _add_braces(model: Model, described: CrossAisle, names: Labels, ends: Ints, kinds: Ints) -> Ints:
    """(frames, braces)."""
    left = described.damage.left_of(names.ravel().tolist()).reshape(names.shape)
    own = np.full(left.sum(), described.part("brace"))
    sections = np.full(len(own), model.section_names.index(_brace_section(model, described)))
    sections = with_bows(model, described, names[left].tolist(), own, sections)
    members, kinds = np.full(names.shape, ABSENT), np.broadcast_to(kinds, names.shape)
    first, second = ends[left].T
    members[left] = model.add_member(names[left], first, second, sections, kind=kinds[left])
    return members


def _brace_section(model: Model, described: CrossAisle) -> str:
    name = described.parts.section_names[described.part("brace")]
    if described.area_factor == 1:
        return name
    reduced = described.parts.sections[name].softened(described.area_factor)
    return model.section_names[add_section(model, f"{name} as tested", reduced)]


def _add_spacers(model: Model, described: CrossAisle, nodes: Ints) -> Ints:
    section, joint = spacer_parts(described.entry, described.parts)
    names, section_name = counted("R", nodes.shape[1]), model.section_names[section]
    if joint == PINNED:
        return model.add_member(names, nodes[0], nodes[1], section_name, kind="truss")
    end = model.joint_names[joint]
    return model.add_member(names, nodes[0], nodes[1], section_name, start=end, end=end)
