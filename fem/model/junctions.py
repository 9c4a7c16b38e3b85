"""Nodes that touch a member or another node without being joined to it, which no picture shows."""

import math
import warnings

import numpy as np

from fem.arrays import Floats, Ints
from fem.errors import InputWarning, listed
from fem.model.frame import TENSION, Model
from fem.model.unit_systems import SYSTEMS

# As a share of a usual member's length, which is the geometric mean.
NEAR = 1e-3


def warn_of_junctions(model: Model) -> None:
    """Warn of unjoined nodes, once for each shape that a model takes."""
    if vars(model).get("_accepted_junctions") != _counts(model):
        for place, cause in junction_remarks(model):
            warnings.warn(f"{place}: {cause}", InputWarning, stacklevel=2)


def accept_junctions(model: Model) -> None:
    """Take the junctions as meant, until a node, member or link is added."""
    vars(model)["_accepted_junctions"] = _counts(model)


def _counts(model: Model) -> tuple[int, int, int]:
    return len(model.nodes), len(model.members), len(model.links)


def junction_remarks(model: Model) -> list[tuple[str, str]]:
    """The place and cause of at most two warnings: of a node on a member, and of a node at another."""
    accept_junctions(model)
    members, names = model.members, model.node_names
    if not len(members):
        return []
    touching = touching_nodes(model.nodes["x"], model.nodes["y"], members["first"], members["second"])
    if not len(touching):
        return []
    lowest: dict[int, int] = {}
    for node, _, end in touching[touching[:, 2] >= 0].tolist():
        lowest[max(node, end)] = min(node, end, lowest.get(max(node, end), node))
    tables = (model.links, members) if lowest else ()
    joined = {frozenset(row[:2]) for table in tables for row in table.rows()}
    remarks = []
    for node, other in sorted(pair for pair in lowest.items() if frozenset(pair) not in joined)[:1]:
        gap = math.dist(*model.coordinates[[node, other]])
        where = f"{gap:.2g} {SYSTEMS[model.units].length} from" if gap else "at the same point as"
        remarks.append((f"nodes.{names[node]}", f"it is {where} {names[other]!r}, but nothing joins the two"))
    # Ties are meant to pass whatever they cross.
    along = touching[(touching[:, 2] < 0) & (members["kind"][touching[:, 1]] != TENSION)]
    if len(along):
        node, member, _ = along[0]
        cause = f"it lies on member {model.member_names[member]!r} but is not joined to it"
        others = [repr(names[other]) for other in np.unique(along[:, 0]) if other != node]
        also = f" (so too {listed(others)})" if others else ""
        remarks.append((f"nodes.{names[node]}", f"{cause}; to join them, split the member there{also}"))
    return remarks


def touching_nodes(x: Floats, y: Floats, first: Ints, second: Ints) -> Ints:
    """Rows of (node, member, end), for each node that is near a member and is not one of its own.

    `end` is the member's node that it is near, or -1 if it lies between the two. Nodes are sorted by height
    within upright strips as wide as the mean member is long, so that each member looks at only a few.
    """
    lengths = np.hypot(x[second] - x[first], y[second] - y[first])
    reach, width = NEAR * np.exp(np.log(lengths).mean()), lengths.mean()
    left, bottom, height = x.min() - reach, y.min() - reach, y.max() - y.min() + 3 * reach
    keys = np.floor((x - left) / width) * height + (y - bottom)
    order = np.argsort(keys, kind="mergesort")
    keys, found = keys[order], [0][:0]  # an empty list whose type a compiler can tell
    for member in range(len(first)):
        a, b, length = first[member], second[member], lengths[member]
        cos, sin = (x[b] - x[a]) / length, (y[b] - y[a]) / length
        low, high = min(y[a], y[b]) - reach - bottom, max(y[a], y[b]) + reach - bottom
        strips = (min(x[a], x[b]) - reach - left) / width, (max(x[a], x[b]) + reach - left) / width
        for strip in range(int(strips[0]), int(strips[1]) + 1):
            at = np.searchsorted(keys, strip * height + low)
            while at < len(keys) and keys[at] <= strip * height + high:
                node, at = order[at], at + 1
                along = (x[node] - x[a]) * cos + (y[node] - y[a]) * sin
                across = (y[node] - y[a]) * cos - (x[node] - x[a]) * sin
                if node != a and node != b and abs(across) <= reach and -reach <= along <= length + reach:
                    end = -1 if reach < along < length - reach else a if along < length / 2 else b
                    found.extend((node, member, end))
    return np.array(found, np.intp).reshape(-1, 3)
