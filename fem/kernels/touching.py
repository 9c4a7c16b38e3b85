"""The search for nodes that lie on a member.

Nodes are sorted by height within upright strips as wide as the mean member is long, so that each member looks
at only a few.
"""

from math import exp, hypot, inf, log

from fem.kernels.compiling import kernel
from fem.kernels.records import Floats, Ints, Members, Nodes

# As a share of a usual member's length, which is the geometric mean.
_NEAR = 1e-3

Strips = tuple[float, float, float, float, float]
"""How near counts as touching; the width and height of a strip; and the corner of the first."""


@kernel
def strip_keys(nodes: Nodes, members: Members, keys: Floats) -> Strips:
    total, logs, left, bottom, top = 0.0, 0.0, inf, inf, -inf
    for member in members:
        first, second = nodes[member.first], nodes[member.second]
        length = hypot(second.x - first.x, second.y - first.y)
        total, logs = total + length, logs + log(length)
    for node in nodes:
        left, bottom, top = min(left, node.x), min(bottom, node.y), max(top, node.y)
    reach, width = _NEAR * exp(logs / len(members)), total / len(members)
    left, bottom, height = left - reach, bottom - reach, top - bottom + 3 * reach
    for n in range(len(nodes)):
        keys[n] = int((nodes[n].x - left) / width) * height + (nodes[n].y - bottom)
    return reach, width, height, left, bottom


@kernel
def find_touching(
    nodes: Nodes, members: Members, strips: Strips, keys: Floats, order: Ints, found: Ints
) -> int:
    """Count the nodes near members that are not their own, and list (node, member, end) while there is
    room."""
    (reach, width, height, left, bottom), count = strips, 0
    for index in range(len(members)):
        a, b = members[index].first, members[index].second
        first, second = nodes[a], nodes[b]
        length = hypot(second.x - first.x, second.y - first.y)
        cos, sin = (second.x - first.x) / length, (second.y - first.y) / length
        low, high = min(first.y, second.y) - reach - bottom, max(first.y, second.y) + reach - bottom
        west, east = min(first.x, second.x) - reach - left, max(first.x, second.x) + reach - left
        for strip in range(int(west / width), int(east / width) + 1):
            at, above = 0, len(order)
            while at < above:
                middle = (at + above) // 2
                at, above = (
                    (middle + 1, above) if keys[order[middle]] < strip * height + low else (at, middle)
                )
            while at < len(order) and keys[order[at]] <= strip * height + high:
                node, at = order[at], at + 1
                dx, dy = nodes[node].x - first.x, nodes[node].y - first.y
                along, across = dx * cos + dy * sin, dy * cos - dx * sin
                if node != a and node != b and abs(across) <= reach and -reach <= along <= length + reach:
                    if 3 * count < len(found):
                        end = -1 if reach < along < length - reach else a if along < length / 2 else b
                        found[3 * count], found[3 * count + 1], found[3 * count + 2] = node, index, end
                    count += 1
    return count
