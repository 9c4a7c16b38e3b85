"""The checks that every model needs, of its members, its nodes and its span loads."""

from math import hypot, inf

from fem.kernels.compiling import inline, kernel
from fem.kernels.records import BEAM, PINNED, TENSION, FrameTables, Ints, LoadTables
from fem.kernels.vectors import overall_size

# Distances typed to a few digits may overshoot an inclined member's length by this share.
_OVERSHOOT = 1e-4

(
    ZERO_LENGTH,
    BEAM_WITHOUT_I,
    JOINT_ON_BAR,
    OFFSETS_TOO_LONG,
    OFFSET_ON_BAR,
    BOW_ON_BAR,
    BOW_TOO_LARGE,
    SAGS_WITHOUT_TENSION,
    DUPLICATE,
    UNREACHED_NODE,
    TWO_SUPPORTS,
    LINE_LOAD_BEYOND,
    LINE_LOAD_BACKWARDS,
    POINT_LOAD_BEYOND,
    SOUND,
) = range(15)

Fault = tuple[int, int, int]
"""What is wrong, at which member or node, and the member that it duplicates."""


@inline
def _first(found: Fault, faulty: bool, kind: int, where: int) -> Fault:
    return (kind, where, -1) if faulty and kind < found[0] else found


@inline
def _length(tables: FrameTables, member: int) -> float:
    first, second = tables.nodes[tables.members[member].first], tables.nodes[tables.members[member].second]
    return hypot(second.x - first.x, second.y - first.y)


@kernel
def first_fault(tables: FrameTables, loads: LoadTables, least: float, scratch: Ints) -> tuple[Fault, float]:
    """The first fault of the first kind found, and the distance that counts as none, which is at `least`
    that.

    scratch: 6 × nodes + members, of zeros, but for a 1 at each node that a constraint reaches.
    """
    nodes, members, n, found = tables.nodes, tables.members, len(tables.nodes), (SOUND + 0, -1, -1)
    reached, head, latest, following = (
        scratch[:n],
        scratch[n : 2 * n],
        scratch[2 * n : 6 * n],
        scratch[6 * n :],
    )
    width, height = overall_size(nodes)
    tiny = max(1e-9 * max(width, height), least)
    for at in range(len(members) - 1, -1, -1):
        lower = min(members[at].first, members[at].second)
        following[at], head[lower] = head[lower], at + 1
    for at in range(len(members)):
        member, length = members[at], _length(tables, at)
        bar, offsets = member.kind != BEAM, member.start_offset + member.end_offset
        eccentric = member.start_offset_across != 0 or member.end_offset_across != 0
        found = _first(found, length <= tiny, ZERO_LENGTH, at)
        found = _first(found, not bar and tables.sections[member.section].I == 0, BEAM_WITHOUT_I, at)
        found = _first(found, bar and max(member.start, member.end) > PINNED, JOINT_ON_BAR, at)
        found = _first(found, offsets >= length * (1 - 1e-6), OFFSETS_TOO_LONG, at)
        found = _first(found, bar and (offsets > 0 or eccentric), OFFSET_ON_BAR, at)
        found = _first(found, bar and member.bow != 0, BOW_ON_BAR, at)
        found = _first(found, abs(member.bow) > 0.1, BOW_TOO_LARGE, at)
        found = _first(found, member.sags != 0 and member.kind != TENSION, SAGS_WITHOUT_TENSION, at)
        reached[member.first] = reached[member.second] = 1
    for lower in range(n):
        at = head[lower] - 1
        while at >= 0:
            key = 4 * (members[at].first + members[at].second - lower) + members[at].kind
            other = latest[key] - 1
            if (
                other >= 0
                and min(members[other].first, members[other].second) == lower
                and found[0] > DUPLICATE
            ):
                found = DUPLICATE + 0, at, other
            latest[key], at = at + 1, following[at] - 1
        head[lower] = 0
    for link in tables.links:
        reached[link.first] = reached[link.second] = 1
    for support in tables.supports:
        reached[support.node] += max(support.x, max(support.y, support.rotation)) > PINNED
        head[support.node] += 1
    for at in range(n):
        found = _first(_first(found, reached[at] == 0, UNREACHED_NODE, at), head[at] > 1, TWO_SUPPORTS, at)
    for spread in loads.line:
        length = _length(tables, spread.member)
        found = _first(found, inf > spread.end > length * (1 + _OVERSHOOT), LINE_LOAD_BEYOND, spread.member)
        found = _first(found, spread.start >= min(spread.end, length), LINE_LOAD_BACKWARDS, spread.member)
    for point in loads.point:
        beyond = point.at > _length(tables, point.member) * (1 + _OVERSHOOT)
        found = _first(found, beyond, POINT_LOAD_BEYOND, point.member)
    return found, tiny
