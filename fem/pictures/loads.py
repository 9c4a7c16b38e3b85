"""One load case, combination or sequence as arrows."""

from typing import NamedTuple

import numpy as np

from fem.arrays import Floats, Ints, expand, largest
from fem.model.frame import Model
from fem.model.load_axes import PROJECTED
from fem.model.tables import Table
from fem.pictures.geometry import arrows, directions, joined, left, on_members
from fem.pictures.wording import moment_unit, number, unit_names

TIER = 23.0
"""In points: how far a line load is drawn beyond one that it overlaps."""


class Marks(NamedTuple):
    """Curves, and the texts that go at `places`, on the side `away`. The largest come first."""

    curves: Floats
    places: Floats
    away: Floats
    texts: list[str]


def load_marks(model: Model, name: str, point: float) -> list[Marks]:
    """The total of a load. `point` is the model length of one point."""
    loads, units = model.loads, unit_names(model.units)
    nodes, nodal = _summed(model, name, loads.nodal, ("node",), ("fx", "fy", "moment"))
    spots, forces = _summed(model, name, loads.point, ("member", "at"), ("fx", "fy", "moment"))
    at_nodes = model.coordinates[nodes[:, 0].astype(int)]
    places = np.vstack([at_nodes, on_members(model, spots[:, 0].astype(int), spots[:, 1])])
    return [
        _line_loads(model, name, point, f"{units.force}/{units.length}"),
        _forces(places, np.vstack([nodal, forces])[:, :2], point, units.force),
        _moments(places, np.append(nodal[:, 2], forces[:, 2]), point, model.units),
        *_imposed(model, name, point),
    ]


def stacked_tiers(model: Model, name: str) -> int:
    """How high this load's overlapping line loads are stacked on a member."""
    spans, _ = _spread(model, name)
    return int(_tiers(spans[:, 0].astype(int), spans[:, 1], spans[:, 2]).max(initial=0))


def self_weight_factor(model: Model, name: str) -> float:
    """The multiple of its own weight that the frame carries under this load."""
    return float(_factors(model, name, model.loads.self_weight) @ model.loads.self_weight["factor"])


def _factors(model: Model, name: str, table: Table) -> Floats:
    factors: Floats = model.loads.stages(name)[-1][table["case"]]
    return factors


def _summed(
    model: Model, name: str, table: Table, where: tuple[str, ...], what: tuple[str, ...]
) -> tuple[Floats, Floats]:
    """The distinct places that carry something, and the factored total at each."""
    places, owner = np.unique(np.column_stack([table[key] for key in where]), axis=0, return_inverse=True)
    totals = np.zeros((len(places), len(what)))
    values = np.column_stack([table[key] for key in what]) * _factors(model, name, table)[:, None]
    np.add.at(totals, owner.ravel(), values)
    return places[totals.any(1)], totals[totals.any(1)]


def _marks(curves: Floats, places: Floats, away: Floats, sizes: Floats, unit: str) -> Marks:
    order = np.argsort(-sizes, kind="stable")
    return Marks(curves, places[order], away[order], [f"{number(size)} {unit}" for size in sizes[order]])


def _forces(places: Floats, forces: Floats, point: float, unit: str) -> Marks:
    """An arrow for each component. Lengths only rank the forces, so that a small one still shows."""
    row, axis = np.nonzero(forces)
    sizes, way = np.abs(forces[row, axis]), np.eye(2)[axis] * np.sign(forces[row, axis])[:, None]
    vectors = way * point * (11 + 9 * sizes / (largest(sizes) or 1.0))[:, None]
    tips = places[row] - 1.5 * point * way
    # A horizontal arrow's label goes above its tail, clear of any beam that it lies along.
    away = np.where(axis[:, None] == 0, [0.0, 1.0] - 0.25 * way, -way)
    return _marks(arrows(tips, vectors, 4 * point), tips - vectors, away, sizes, unit)


def _moments(places: Floats, moments: Floats, point: float, units: str) -> Marks:
    places, moments = places[moments != 0], moments[moments != 0]
    angles = np.pi / 2 + np.sign(moments)[:, None] * np.linspace(-2.2, 2.2, 20)
    arcs = places[:, None] + 11 * point * np.stack([np.cos(angles), np.sin(angles)], axis=-1)
    curves = np.vstack([joined(arcs), arrows(arcs[:, -1], arcs[:, -1] - arcs[:, -2], 4 * point)])
    # Below the arrow's head, since the labels of forces stand above the node.
    unit, size = moment_unit(units)
    return _marks(curves, arcs[:, -1], (arcs[:, -1] - places) / (11 * point), np.abs(moments) / size, unit)


def _spread(model: Model, name: str) -> tuple[Floats, Floats]:
    """The member, start, end and axes of each line load; and (loads, 2, 2), its force at both ends."""
    keys = "wx", "wy", "wx_change", "wy_change"
    spans, loads = _summed(model, name, model.loads.line, ("member", "start", "end", "axes"), keys)
    return spans, loads.reshape(-1, 2, 2).cumsum(1)


def _line_loads(model: Model, name: str, point: float, unit: str) -> Marks:
    spans, loads = _spread(model, name)
    member: Ints = spans[:, 0].astype(int)
    start, end, both = spans[:, 1], np.minimum(spans[:, 2], model.lengths[member]), np.hypot(*loads.T).T
    sizes, varies = both.max(1), (loads[:, 0] != loads[:, 1]).any(1)
    way, normal = (
        loads[np.arange(len(loads)), both.argmax(1)] / sizes[:, None],
        left(directions(model)[member]),
    )
    scales = point * (7 + 6 * sizes / (largest(sizes) or 1.0) + 4 * varies) / sizes
    vectors = loads * scales[:, None, None]
    # A load along its member is drawn beside it.
    along = np.abs((way * normal).sum(1, keepdims=True)) < 0.2
    shift, away = point * np.where(along, 4 * normal, -1.5 * way), np.where(along, normal, -way)
    shift = shift + away * TIER * point * _tiers(member, start, end)[:, None]
    counts = np.clip((end - start) / (15 * point), 2 + 2 * varies, 40).astype(int) + 1
    load, place = expand(counts)
    share = place / (counts[load] - 1)
    tips = on_members(model, member[load], start[load] + (end - start)[load] * share) + shift[load]
    shafts = vectors[load, 0] + np.diff(vectors, axis=1)[load, 0] * share[:, None]
    tails = np.stack([on_members(model, member, at) + shift for at in (start, end)], axis=1) - vectors
    seen = np.hypot(*shafts.T) > 2.5 * point
    curves = np.vstack([arrows(tips[seen], shafts[seen], 3 * point), joined(tails[~along[:, 0]])])

    # A projected load is written as it was given, and one that reverses with its sign.
    projected, order = spans[:, 3] == PROJECTED, np.argsort(-sizes, kind="stable")
    given = loads / np.where(projected[:, None], np.abs(normal).clip(1e-12), 1.0)[:, None]
    values = np.hypot(*given.T).T * np.where((loads * way[:, None]).sum(2) < 0, -1, 1)
    texts = [
        f"{' to '.join(map(number, values[at, : 1 + varies[at]]))} {unit}{' projected' * int(projected[at])}"
        for at in order
    ]
    return Marks(curves, tails.mean(1)[order], away[order], texts)


def _tiers(member: Ints, start: Floats, end: Floats) -> Ints:
    """Loads that overlap on a member are stacked. They come sorted by member and start."""
    tiers = np.zeros(len(member), int)
    for load in np.flatnonzero(np.diff(member) == 0) + 1:
        earlier = np.arange(np.searchsorted(member, member[load]), load)
        tiers[load] = tiers[earlier[end[earlier] > start[load]]].max(initial=-1) + 1
    return tiers


def _imposed(model: Model, name: str, point: float) -> list[Marks]:
    """Settlements and strains have no arrow; they are written beside their node or member."""
    length = unit_names(model.units).length
    moves = {"ux": length, "uy": length, "rotation": "rad"}
    strains = {"temperature": "deg", "gradient": f"deg/{length}", "lack_of_fit": length}
    strains["gradient_change"] = f"deg/{length} from start to end"
    nodes, moved = _summed(model, name, model.loads.settlements, ("node",), tuple(moves))
    loaded, strained = _summed(model, name, model.loads.strains, ("member",), tuple(strains))
    members = loaded[:, 0].astype(int)
    marks = []
    for places, values, units in (
        (model.coordinates[nodes[:, 0].astype(int)] - [0, 11 * point], moved, moves),
        (on_members(model, members, model.lengths[members] * 0.3), strained, strains),
    ):
        row, column = np.nonzero(values)
        words = [(key.replace("_", " "), unit) for key, unit in units.items()]
        texts = [
            f"{words[c][0]} {number(values[r, c])} {words[c][1]}" for r, c in zip(row, column, strict=True)
        ]
        line = (np.cumsum(values != 0, axis=1) - 1)[row, column]
        stacked = places[row] - np.outer(line, [0, 10 * point])
        marks.append(Marks(np.empty((0, 2)), stacked, np.array([0.0, -1.0]), texts))
    return marks
