"""What an influence line is of, and the loads that travel along it."""

from typing import Any, NamedTuple

import numpy as np

from fem.errors import InputError
from fem.model.tables import Names, Table, folded, match_name
from fem.model.values import not_negative, positive, single

AT_SECTIONS = ("axial", "shear", "moment", "deflection")
AT_NODES = ("ux", "uy", "rotation", "reaction_fx", "reaction_fy", "reaction_moment")
SAGGING = "sagging"
_MOST_LOADS = 200


class Influence(NamedTuple):
    """A quantity at a node, or `at` a section of a member, under loads that travel along `path`.

    path, target: the indices of members, and of the member or node.
    at: None at a node, and where the section of greatest sagging is to be found.
    """

    path: tuple[int, ...]
    quantity: str
    target: int
    at: float | None
    loads: tuple[float, ...]
    spacings: tuple[float, ...]
    both_ways: bool


def checked_place(
    nodes: Names, members: Names, quantity: str, node: str | None, member: str | None, at: float | str | None
) -> tuple[str, int, float | None]:
    """The quantity, target and `at` of an `Influence`."""
    quantity = match_name("quantity", quantity, (*AT_SECTIONS, *AT_NODES))
    if quantity in AT_NODES:
        if not isinstance(node, str) or member is not None or at is not None:
            raise InputError(f"{quantity} needs one node, and takes no member or at")
        return quantity, nodes.index(node), None
    if not isinstance(member, str) or at is None or node is not None:
        raise InputError(f"{quantity} needs one member and at, a distance from its first node; and no node")
    if not (isinstance(at, str) and folded(at) == SAGGING):
        return quantity, members.index(member), not_negative("at", single("at", at))
    if quantity != "moment":
        raise InputError(f'at = "{SAGGING}" is only for the moment; give a distance')
    return quantity, members.index(member), None


def checked_group(loads: Any, spacings: Any) -> tuple[tuple[float, ...], tuple[float, ...]]:
    """The loads and spacings of an `Influence`."""
    sizes, gaps = np.ravel(positive("a downward load", loads)), np.ravel(positive("a spacing", spacings))
    if len(sizes) > _MOST_LOADS:
        raise InputError(f"a group has at most {_MOST_LOADS} loads, not {len(sizes):,}")
    if len(gaps) != max(len(sizes) - 1, 0):
        raise InputError(f"give one spacing fewer than loads, not {len(gaps)} for {len(sizes)}")
    return tuple(sizes.tolist()), tuple(gaps.tolist())


def path_nodes(members: Table, names: Names, path: tuple[int, ...]) -> list[int]:
    """The nodes passed on the way along these members, from first to last."""
    if not path or len(set(path)) < len(path):
        raise InputError("a path needs a list of members, each of them once")
    ends = [(int(members["first"][member]), int(members["second"][member])) for member in path]
    backwards = len(path) > 1 and ends[0][1] not in ends[1]
    nodes = [ends[0][backwards]]
    for member, (first, second) in zip(path, ends, strict=True):
        if nodes[-1] not in (first, second):
            raise InputError(f"member {names[member]!r} does not go on from the one before it in the path")
        nodes.append(second if nodes[-1] == first else first)
    return nodes
