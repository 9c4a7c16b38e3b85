"""The order in which nodes are eliminated, and the blocks that the elimination fills in."""

from fem.kernels.compiling import kernel, subroutine
from fem.kernels.records import Ints, Pairs, Pattern

# A node with no more neighbours than this may be eliminated ahead of the front.
_FEW_NEIGHBOURS = 6
_AHEAD, _PLACED = -1, -2


@subroutine
def _list_neighbours(pairs: Pairs, head: Ints, following: Ints, neighbour: Ints) -> None:
    """Node n's neighbours are neighbour[head[n]], neighbour[following[head[n]]], and so on until -1."""
    for node in range(len(head)):
        head[node] = -1
    for k in range(len(pairs)):
        first, second = pairs[k].first, pairs[k].second
        neighbour[2 * k], following[2 * k], head[first] = second, head[first], 2 * k
        neighbour[2 * k + 1], following[2 * k + 1], head[second] = first, head[second], 2 * k + 1


@kernel
def front_order(pairs: Pairs, order: Ints, scratch: Ints) -> None:
    """Reverse Cuthill-McKee, with the nodes of every other front taken just ahead of their neighbours.

    On a grid that halves the work.

    scratch: 3 × nodes + 4 × pairs.
    """
    n, links = len(order), 2 * len(pairs)
    head, depth, queue = scratch[:n], scratch[n : 2 * n], scratch[2 * n : 3 * n]
    following, neighbour = scratch[3 * n : 3 * n + links], scratch[3 * n + links :]
    _list_neighbours(pairs, head, following, neighbour)
    for node in range(n):
        depth[node] = -1
    done = 0
    for seed in range(n):
        if depth[seed] >= 0:
            continue
        root, end = seed, done
        # The second search starts from the far end that the first one found.
        for _ in range(2):
            for at in range(done, end):
                depth[queue[at]] = -1
            queue[done], depth[root], at, end = root, 0, done, done + 1
            while at < end:
                link = head[queue[at]]
                while link >= 0:
                    if depth[neighbour[link]] < 0:
                        depth[neighbour[link]], queue[end] = depth[queue[at]] + 1, neighbour[link]
                        end += 1
                    link = following[link]
                at += 1
            root = queue[end - 1]
        done = end

    for node in queue:
        link, count, apart = head[node], 0, depth[node] % 2 == 1
        while link >= 0 and apart:
            count += 1
            apart = count <= _FEW_NEIGHBOURS and depth[neighbour[link]] != _AHEAD
            link = following[link]
        depth[node] = _AHEAD if apart else depth[node]
    placed = 0
    for at in range(n - 1, -1, -1):
        if depth[queue[at]] >= 0:
            link = head[queue[at]]
            while link >= 0:
                if depth[neighbour[link]] == _AHEAD:
                    order[placed], depth[neighbour[link]], placed = neighbour[link], _PLACED, placed + 1
                link = following[link]
            order[placed], placed = queue[at], placed + 1


@kernel
def find_fill(pattern: Pattern, scratch: Ints) -> int:
    """Count the blocks of the factor, and complete the pattern if its `rows` have room for them.

    Each row is found by climbing the elimination tree from its neighbours (Liu 1990).
    scratch: 4 × nodes + 4 × pairs.
    """
    order, columns, rows, pairs = pattern.order, pattern.columns, pattern.rows, pattern.pairs
    n, links = len(order), 2 * len(pairs)
    head, place, parent, seen = (
        scratch[:n],
        scratch[n : 2 * n],
        scratch[2 * n : 3 * n],
        scratch[3 * n : 4 * n],
    )
    following, neighbour = scratch[4 * n : 4 * n + links], scratch[4 * n + links :]
    _list_neighbours(pairs, head, following, neighbour)
    for k in range(n):
        place[order[k]], columns[k].stop = k, 0
    total = 0
    for listing in (False, True):
        for k in range(n):
            row = order[k]
            parent[row], seen[row], link = -1, k, head[row]
            if listing:
                rows[columns[row].stop] = row
            columns[row].stop += 1
            while link >= 0:
                node = neighbour[link]
                if place[node] < k:
                    while seen[node] != k:
                        if listing:
                            rows[columns[node].stop] = row
                        columns[node].stop += 1
                        if parent[node] < 0:
                            parent[node] = row
                        seen[node], node = k, parent[node]
                    pairs[link // 2].block = columns[neighbour[link]].stop - 1
                link = following[link]
        if not listing:
            for k in range(n):
                column = columns[order[k]]
                column.start, total = total, total + column.stop
                column.stop = column.start
            if total > len(rows):
                break
    return total
