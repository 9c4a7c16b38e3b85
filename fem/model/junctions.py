"""Nodes that touch a member or another node without being joined to it, which no picture shows."""

import math
import warnings

import numpy as np

from fem.arrays import Ints
from fem.errors import InputWarning, listed
from fem.kernels.records import TENSION
from fem.kernels.touching import find_touching, strip_keys
from fem.model.constraints import rigid_bodies
from fem.model.frame import Model
from fem.model.unit_systems import SYSTEMS

_REMEDY = "set join_nodes = true (in Python, fem.join_nodes) or split the member there"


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
    touching = touching_nodes(model)
    if not len(touching):
        return []
    lowest: dict[int, int] = {}
    for node, _, end in touching[touching[:, 2] >= 0].tolist():
        lowest[max(node, end)] = min(node, end, lowest.get(max(node, end), node))
    tables = (model.links, members) if lowest else ()
    joined = {frozenset(row[:2]) for table in tables for row in table.rows()}
    groups = [*rigid_bodies(model.constraints), *(each.nodes for each in model.constraints)]
    tied: dict[int, set[int]] = {}
    for number, group in enumerate(groups):
        for node in group:
            tied.setdefault(node, set()).add(number)

    def constrained(node: int, *others: int) -> bool:
        return any(tied.get(node, set()) & tied.get(other, set()) for other in others)

    joined |= {frozenset(pair) for pair in lowest.items() if constrained(*pair)}
    remarks = []
    for node, other in sorted(pair for pair in lowest.items() if frozenset(pair) not in joined)[:1]:
        gap = math.dist(*model.coordinates[[node, other]])
        where = f"{gap:.2g} {SYSTEMS[model.units].length} from" if gap else "at the same point as"
        remarks.append((f"nodes.{names[node]}", f"it is {where} {names[other]!r}, but nothing joins the two"))
    # Ties are meant to pass whatever they cross.
    along = touching[(touching[:, 2] < 0) & (members["kind"][touching[:, 1]] != TENSION)]
    if tied:
        along = along[
            [not constrained(node, *members.records[at].item()[:2]) for node, at, _ in along.tolist()]
        ]
    if len(along):
        node, member, _ = along[0]
        cause = f"it lies on member {model.member_names[member]!r} but is not joined to it"
        others = [repr(names[other]) for other in np.unique(along[:, 0]) if other != node]
        also = f" (so too {listed(others)})" if others else ""
        remarks.append((f"nodes.{names[node]}", f"{cause}; to join them, {_REMEDY}{also}"))
    return remarks


def touching_nodes(model: Model) -> Ints:
    """Rows of (node, member, end), for each node that is near a member and is not one of its own.

    `end` is the member's node that it is near, or -1 if it lies between the two.
    """
    keys, found = np.empty(len(model.nodes)), np.empty((0, 3), np.int64)
    grid = strip_keys(model.nodes.records, model.members.records, keys)
    arguments = model.nodes.records, model.members.records, grid, keys, keys.argsort(kind="stable")
    if count := find_touching(*arguments, found.ravel()):
        found = np.empty((count, 3), np.int64)
        find_touching(*arguments, found.ravel())
    return found
