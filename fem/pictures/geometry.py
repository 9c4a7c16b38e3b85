"""The lines of a frame, at rest and displaced. Curves are (points, 2), with a row of NaN between them."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from fem.arrays import Floats, Ints, largest
from fem.errors import InputError
from fem.model.frame import Model
from fem.results.response import Response
from fem.results.vtk import static_grid


class Shape(NamedTuple):
    """Points along the members and at the ends of links, how they move, and the (n, 2) lines between.

    yielded: the extent of yield at each point, after an inelastic analysis.
    """

    points: Floats
    moves: Floats
    lines: Ints
    yielded: Floats | None = None

    @property
    def peak(self) -> float:
        """The largest displacement."""
        return largest(np.hypot(*self.moves.T))

    def curves(self, scale: float) -> Floats:
        """The displaced lines, with the displacements magnified by `scale`."""
        starts = np.setdiff1d(np.arange(1, len(self.points)), self.lines[:, 1])
        return np.insert(self.points + scale * self.moves, starts, np.nan, axis=0)


def shape_of(response: Response) -> Shape:
    """Sample a response along its members, links, rigid bodies and offsets across members."""
    model = response.model
    require_members(model)
    grid = static_grid({"": response})
    count, members = len(grid.points), model.members
    points = np.vstack([grid.points[:, :2], model.coordinates])
    moves = np.vstack([grid.point_data["displacement"][:, :2], response.displacements[:, :2]])
    pairs = [count + np.column_stack([model.links["first"], model.links["second"]]), count + body_ends(model)]
    for node, key, column in (("first", "start_offset_across", 0), ("second", "end_offset_across", 1)):
        tips = np.setdiff1d(grid.lines[:, column], grid.lines[:, 1 - column])
        pairs.append(np.column_stack([count + members[node], tips])[members[key] != 0])
    ends = np.vstack(pairs).ravel()
    shown = np.append(np.arange(count), ends)
    lines = np.vstack([grid.lines, count + np.arange(len(ends)).reshape(-1, 2)])
    yielded = grid.point_data.get("yielded")
    return Shape(
        points[shown], moves[shown], lines, None if yielded is None else np.pad(yielded, (0, len(ends)))
    )


def require_members(model: Model) -> None:
    """Refuse a model that has nothing to draw."""
    if not len(model.members):
        raise InputError("there are no members to draw")


def member_ends(model: Model) -> Floats:
    """(members, 2, 2): the ends of each one's axis, which are its nodes unless it is offset across."""
    members = model.members
    ends = model.coordinates[np.column_stack([members["first"], members["second"]])]
    across = np.column_stack([members["start_offset_across"], members["end_offset_across"]])
    if across.any():
        lengths = model.lengths
        along = np.column_stack([-members["start_offset"], members["end_offset"]])
        across += along * np.diff(across) / (lengths + along[:, 0] - along[:, 1])[:, None]
        ends += across[..., None] * left((ends[:, 1] - ends[:, 0]) / lengths[:, None])[:, None]
    return ends


def body_ends(model: Model) -> Ints:
    """(n, 2): lines that join the nodes of each rigid body, in the order that they were listed."""
    pairs = [pair for nodes, equal in model.constraints if not equal for pair in pairwise(nodes)]
    return np.array(pairs, int).reshape(-1, 2)


def directions(model: Model) -> Floats:
    """(members, 2): unit vectors."""
    along: Floats = np.diff(member_ends(model), axis=1)[:, 0] / np.maximum(model.lengths, 1e-300)[:, None]
    return along


def on_members(model: Model, members: Ints, distances: Floats) -> Floats:
    """(n, 2): the points at these distances from the members' first nodes."""
    points: Floats = member_ends(model)[members, 0] + directions(model)[members] * distances[:, None]
    return points


def left(vectors: Floats) -> Floats:
    """The vectors turned a quarter turn anticlockwise."""
    return vectors[..., ::-1] * [-1.0, 1.0]


def joined(lines: Floats) -> Floats:
    """(n, k, 2) separate lines as curves."""
    return np.concatenate([lines, np.full((len(lines), 1, 2), np.nan)], axis=1).reshape(-1, 2)


def arrows(tips: Floats, vectors: Floats, head: float) -> Floats:
    """Curves of arrows that end at `tips`."""
    back = -head * vectors / np.hypot(*vectors.T)[:, None]
    barbs = np.stack([tips + back + 0.35 * left(back), tips, tips + back - 0.35 * left(back)], axis=1)
    return np.vstack([joined(np.stack([tips - vectors, tips], axis=1)), joined(barbs)])


def room(model: Model) -> float:
    """The usual clear distance between members, however finely they are divided."""
    width, height = np.ptp(model.coordinates, axis=0)
    size, lengths = max(width, height) or 1.0, model.lengths
    if min(width, height) < 0.02 * size / max(len(model.supports), 1):
        return float(min(size / max(len(model.supports) - 1, 1), size / 2.5))
    return float(min(max(2 * width * height / (lengths.sum() or 1.0), np.median(lengths)), size / 2))


def fitting_scale(model: Model, shape: Shape) -> float:
    """A round magnification that makes the displacements plain to see. It never shrinks them."""
    if shape.peak <= 1e-12 * room(model):
        return 1.0
    wanted = max(0.25 * room(model) / shape.peak, 1.0)
    power = 10 ** np.floor(np.log10(wanted))
    return float(power * max(step for step in (1, 2, 3, 5) if step * power <= wanted * (1 + 1e-9)))


def mode_scale(model: Model, shape: Shape) -> float:
    """The length that a mode's unit peak is drawn with: less if it bends members between their ends."""
    steps = np.diff(shape.points[shape.lines], axis=1)[:, 0]
    turns = np.hypot(*np.diff(shape.moves[shape.lines], axis=1)[:, 0].T)
    lengths = np.hypot(*steps.T)
    steepest = largest(turns[lengths > 1e-6 * room(model)] / lengths[lengths > 1e-6 * room(model)])
    return min(0.5 * room(model), 0.45 / steepest if steepest else np.inf)
