"""Join members to the nodes that lie on them, by splitting the members there."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from fem.errors import InputError, located
from fem.kernels.records import LINE_LOAD, MEMBER, POINT_LOAD, RIGID, STRAIN, TENSION
from fem.model.checks import check_model
from fem.model.foundations import FOUNDATION
from fem.model.frame import Model
from fem.model.influence import AT_SECTIONS, SAGGING, Influence, path_nodes
from fem.model.junctions import touching_nodes
from fem.model.tables import Names, Table
from fem.model.tapers import TAPER, check_taper, section_at

# Two nodes nearer than this share of a member's length are at one point of it.
_APART = 1e-6


class Piece(NamedTuple):
    """A member of the joined frame, from `start` to `end` along the member that it comes from.

    stretch: its own length over that distance, which exceeds 1 if a node lies just off the line.
    flexible: its share of the length between the rigid offsets.
    """

    member: int
    start: float
    end: float
    stretch: float
    flexible: float


def join_nodes(model: Model) -> Model:
    """A copy of the model in which each member is split at the nodes that lie on it.

    The pieces of "b" are "b.1", "b.2", ... from its first node. They share its loads, strains, taper and
    foundation, and its joints and offsets stay at its two ends. Tension-only members pass nodes, and are
    left whole.
    """
    if not isinstance(model, Model):
        raise InputError(f"expected a fem.Model, not {type(model).__name__}")
    if not (len(model.members) and model.lengths.all()):
        check_model(model)
    joined = model.copy()
    joined._joined = True
    if inner := _inner_nodes(model):
        pieces = _split_members(model, joined, inner)
        _share_loads(model, joined, pieces)
        _share_tapers_and_foundations(model, joined, pieces)
        for name, influence in model.influences.items():
            with located(f"influence.{name}"):
                joined.influences[name] = _on_pieces(model, influence, pieces)
    return joined


def stays_joined(model: Model) -> bool:
    """Whether it came from `join_nodes`, and joining it again would change nothing."""
    return model._joined and not _inner_nodes(model)


def _inner_nodes(model: Model) -> dict[int, list[int]]:
    inner: dict[int, list[int]] = {}
    for node, member, end in touching_nodes(model).tolist() if len(model.members) else ():
        if end < 0 and model.members["kind"][member] != TENSION:
            inner.setdefault(member, []).append(node)
    return inner


def _split_members(model: Model, joined: Model, inner: dict[int, list[int]]) -> list[list[Piece]]:
    """Give `joined` its members, and return the pieces of each of the model's."""
    joined.members, joined.member_names = Table(MEMBER), Names("member")
    points, lengths, pieces = model.coordinates, model.lengths.tolist(), []
    for member, row in enumerate(model.members.rows()):
        name, length = model.member_names[member], lengths[member]
        if member not in inner:
            joined.members.append(*row)
            pieces.append([Piece(joined.member_names.add_one(name), 0.0, length, 1.0, 1.0)])
            continue
        first, second, section, start, end, kind, start_offset, end_offset, _, across0, across1, _ = row
        along = (points[inner[member]] - points[first]) @ (points[second] - points[first]) / length
        cuts = sorted(zip(along.tolist(), inner[member], strict=True))
        with located(f"member {name!r}"):
            _check_cuts(model, member, cuts, length)
        pieces.append([])
        for number, ((low, a), (high, b)) in enumerate(pairwise([(0.0, first), *cuts, (length, second)]), 1):
            if (piece := f"{name}.{number}") in model.member_names:
                raise InputError(f"a piece of it would be named {piece!r}, as another is", f"member {name!r}")
            joint0, offset0 = (start, start_offset) if a == first else (RIGID, 0.0)
            joint1, offset1 = (end, end_offset) if b == second else (RIGID, 0.0)
            across = np.interp([low, high], [start_offset, length - end_offset], [across0, across1]).tolist()
            joined.members.append(a, b, section, joint0, joint1, kind, offset0, offset1, 0.0, *across)
            stretch = float(np.hypot(*(points[b] - points[a]))) / (high - low)
            flexible = (high - low - offset0 - offset1) / (length - start_offset - end_offset)
            pieces[-1].append(Piece(joined.member_names.add_one(piece), low, high, stretch, flexible))
    return pieces


def _check_cuts(model: Model, member: int, cuts: list[tuple[float, int]], length: float) -> None:
    members, names, gap = model.members, model.node_names, _APART * length
    if members["bow"][member]:
        raise InputError(
            f"it cannot be joined to node {names[cuts[0][1]]!r} and keep its bow; "
            "split it there, and give each part a bow"
        )
    for at, node in cuts:
        if not members["start_offset"][member] + gap < at < length - members["end_offset"][member] - gap:
            raise InputError(f"node {names[node]!r} lies in its rigid offset, where it cannot be joined")
    for (low, a), (high, b) in pairwise(cuts):
        if high - low < gap:
            raise InputError(
                f"nodes {names[a]!r} and {names[b]!r} lie at one point of it; split it at the one to join"
            )


def _share_loads(model: Model, joined: Model, pieces: list[list[Piece]]) -> None:
    """What lies beyond a member stays beyond its last piece, for the model's check to refuse."""
    loads = joined.loads
    loads.line, loads.point, loads.strains = Table(LINE_LOAD), Table(POINT_LOAD), Table(STRAIN)
    for case, member, wx, wy, start, end, wx_change, wy_change, axes in model.loads.line.rows():
        if start >= end:
            raise InputError(
                "a line load must start before it ends", f"member {model.member_names[member]!r}"
            )
        for piece in pieces[member]:
            last = piece is pieces[member][-1]
            low, high = max(start, piece.start), end if last else min(end, piece.end)
            # A load that ends at a node must leave no sliver of rounding on the next piece.
            if high - low > 1e-9 * min(end - start, piece.end):
                stop = np.inf if high == piece.end else (high - piece.start) * piece.stretch
                covered = min(end, pieces[member][-1].end) - start or 1.0
                before, share = (low - start) / covered, (min(high, piece.end) - low) / covered
                change = np.array([wx_change, wy_change]) / piece.stretch
                sizes = np.array([wx, wy]) / piece.stretch + before * change
                places = (low - piece.start) * piece.stretch, stop
                loads.line.append(case, piece.member, *sizes, *places, *(share * change), axes)
    for case, member, fx, fy, at, moment, axes in model.loads.point.rows():
        piece, distance = _place(pieces[member], at)
        loads.point.append(case, piece.member, fx, fy, distance, moment, axes)
    for case, member, temperature, gradient, lack_of_fit, change in model.loads.strains.rows():
        for piece in pieces[member]:
            rate = change / pieces[member][-1].end
            strains = (
                gradient + rate * piece.start,
                lack_of_fit * piece.flexible,
                rate * (piece.end - piece.start),
            )
            loads.strains.append(case, piece.member, temperature, *strains)


def _share_tapers_and_foundations(model: Model, joined: Model, pieces: list[list[Piece]]) -> None:
    """Where a taper is split it gets a section, named after the piece that starts there."""
    joined.tapers, joined.foundations = Table(TAPER), Table(FOUNDATION)
    for member, *values in model.foundations.rows():
        joined.foundations.append(np.array([piece.member for piece in pieces[member]]), *values)
    sections, members = list(model.sections.values()), joined.members.records.copy()
    for member, last, exponent in model.tapers.rows():
        ends, inner = (sections[model.members["section"][member]], sections[last]), []
        with located(f"member {model.member_names[member]!r}"):
            check_taper(*ends)
            for piece in pieces[member][1:]:
                name = f"start of {joined.member_names[piece.member]}"
                joined.add_section(name, section_at(*ends, exponent, piece.start / pieces[member][-1].end))
                inner.append(joined.section_names.index(name))
                members["section"][piece.member] = inner[-1]
        joined.tapers.append(
            np.array([piece.member for piece in pieces[member]]), np.array([*inner, last]), exponent
        )
    joined.members = Table(MEMBER)
    joined.members.append(*(members[key] for key in joined.members.keys))


def _on_pieces(model: Model, influence: Influence, pieces: list[list[Piece]]) -> Influence:
    nodes = path_nodes(model.members, model.member_names, influence.path)
    path = tuple(
        piece.member
        for member, node in zip(influence.path, nodes, strict=False)
        for piece in pieces[member][:: 1 if model.members["first"][member] == node else -1]
    )
    if influence.quantity not in AT_SECTIONS:
        return influence._replace(path=path)
    if influence.at is None and len(pieces[influence.target]) > 1:
        raise InputError(
            f'at = "{SAGGING}" needs a member that join_nodes leaves whole; split it in the input'
        )
    piece, at = _place(pieces[influence.target], influence.at or 0.0)
    return influence._replace(path=path, target=piece.member, at=None if influence.at is None else at)


def _place(pieces: list[Piece], at: float) -> tuple[Piece, float]:
    """The piece that holds a point of the whole member, and the distance along it."""
    piece = next((piece for piece in pieces if at < piece.end), pieces[-1])
    return piece, (at - piece.start) * piece.stretch
