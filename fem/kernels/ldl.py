"""Sparse LDLᵀ in 3×3 blocks. Pivots stay on the diagonal, so their signs are those of the eigenvalues."""

from math import inf

import numpy as np

from fem.kernels.compiling import inline, kernel, subroutine
from fem.kernels.records import FREE, Block, Blocks, Floats, Ints, Pattern, Row

Triple = tuple[float, float, float]

SINGULAR = -1


@inline
def add_to_row(row: Row, x: float, y: float, r: float) -> None:
    row.x += x
    row.y += y
    row.r += r


@inline
def _times(row: Row, v: Triple) -> float:
    product: float = row.x * v[0] + row.y * v[1] + row.r * v[2]
    return product


@inline
def _transpose_times(block: Block, v: Triple) -> Triple:
    x, y, r = block.x, block.y, block.r
    return (
        x.x * v[0] + y.x * v[1] + r.x * v[2],
        x.y * v[0] + y.y * v[1] + r.y * v[2],
        x.r * v[0] + y.r * v[1] + r.r * v[2],
    )


@inline
def _at_node(values: Floats, node: int) -> Triple:
    return values[3 * node], values[3 * node + 1], values[3 * node + 2]


@inline
def _add_at_node(values: Floats, node: int, x: float, y: float, r: float) -> None:
    values[3 * node] += x
    values[3 * node + 1] += y
    values[3 * node + 2] += r


@inline
def _free(status: Ints, node: int) -> Triple:
    return (
        1.0 * (status[3 * node] == FREE),
        1.0 * (status[3 * node + 1] == FREE),
        1.0 * (status[3 * node + 2] == FREE),
    )


@subroutine
def _mask(block: Block, rows: Triple, columns: Triple) -> None:
    for row, kept in ((block.x, rows[0]), (block.y, rows[1]), (block.r, rows[2])):
        row.x *= kept * columns[0]
        row.y *= kept * columns[1]
        row.r *= kept * columns[2]


@kernel
def constrain(pattern: Pattern, blocks: Blocks, diagonal: Floats) -> None:
    """Replace the row and column of each slot without an equation by those of the identity."""
    status = pattern.status
    for k in range(len(pattern.pairs)):
        pair = pattern.pairs[k]
        row = pattern.rows[pair.block]
        rows, columns = _free(status, row), _free(status, pair.first + pair.second - row)
        if rows[0] + rows[1] + rows[2] + columns[0] + columns[1] + columns[2] < 6:
            _mask(blocks[pair.block], rows, columns)
    for node in range(len(pattern.order)):
        block, free = blocks[pattern.columns[node].start], _free(status, node)
        if free[0] + free[1] + free[2] < 3:
            _mask(block, free, free)
            block.x.x += 1 - free[0]
            block.y.y += 1 - free[1]
            block.r.r += 1 - free[2]
        diagonal[3 * node], diagonal[3 * node + 1], diagonal[3 * node + 2] = block.x.x, block.y.y, block.r.r


@inline
def _divide(row: Row, own: Block) -> None:
    """A row below the diagonal, times the inverse of the diagonal block's DLᵀ."""
    y = row.y - row.x * own.y.x
    r = row.r - row.x * own.r.x - y * own.r.y
    row.x, row.y, row.r = row.x * own.x.x, y * own.y.y, r * own.r.r


@inline
def _scaled(row: Row, d: Triple) -> Triple:
    return row.x * d[0], row.y * d[1], row.r * d[2]


@inline
def _eliminate(target: Row, row: Row, wx: Triple, wy: Triple, wr: Triple) -> None:
    x, y, r = row.x, row.y, row.r
    target.x = target.x - x * wx[0] - y * wx[1] - r * wx[2]
    target.y = target.y - x * wy[0] - y * wy[1] - r * wy[2]
    target.r = target.r - x * wr[0] - y * wr[1] - r * wr[2]


@kernel
def decompose(pattern: Pattern, blocks: Blocks, pivots: Floats, definite: bool) -> int:
    """Overwrite the matrix with L, and with 1/D on its diagonal.

    Returns the number of negative pivots; SINGULAR at a zero one or, if it must be `definite`, a negative
    one.
    """
    columns, rows, negative = pattern.columns, pattern.rows, 0
    for node in pattern.order:
        start, stop = columns[node].start, columns[node].stop
        own = blocks[start]
        dx = own.x.x
        yx, rx = own.y.x / dx, own.r.x / dx
        dy = own.y.y - yx * own.y.x
        ry = (own.r.y - rx * own.y.x) / dy
        dr = own.r.r - rx * own.r.x - ry * ry * dy
        negative += (dx < 0) + (dy < 0) + (dr < 0)
        if not (0 < abs(dx) < inf and 0 < abs(dy) < inf and 0 < abs(dr) < inf) or (definite and negative):
            return SINGULAR
        d = pivots[3 * node], pivots[3 * node + 1], pivots[3 * node + 2] = dx, dy, dr
        own.x.x, own.y.y, own.r.r, own.y.x, own.r.x, own.r.y = 1 / dx, 1 / dy, 1 / dr, yx, rx, ry
        below, below_rows = blocks[start + 1 : stop], rows[start + 1 : stop]
        for block in below:
            _divide(block.x, own)
            _divide(block.y, own)
            _divide(block.r, own)
        for a in range(len(below)):
            wx, wy, wr = _scaled(below[a].x, d), _scaled(below[a].y, d), _scaled(below[a].r, d)
            # Unsigned indices spare the innermost loop its tests for negative ones.
            at, one = np.uint64(columns[below_rows[a]].start), np.uint64(1)
            for b in range(np.uint64(a), np.uint64(len(below))):
                while rows[at] != below_rows[b]:
                    at += one
                target, block = blocks[at], below[b]
                _eliminate(target.x, block.x, wx, wy, wr)
                _eliminate(target.y, block.y, wx, wy, wr)
                _eliminate(target.r, block.r, wx, wy, wr)
                at += one
    return negative


@subroutine
def substitute(pattern: Pattern, blocks: Blocks, x: Floats) -> None:
    """Turn forces into displacements, in place. Slots without an equation come back as zero."""
    order, columns, rows = pattern.order, pattern.columns, pattern.rows
    for slot in range(len(pattern.status)):
        if pattern.status[slot] != FREE:
            x[slot] = 0.0
    for node in order:
        start = columns[node].start
        own, (u, v, r) = blocks[start], _at_node(x, node)
        v -= own.y.x * u
        r -= own.r.x * u + own.r.y * v
        x[3 * node], x[3 * node + 1], x[3 * node + 2] = u * own.x.x, v * own.y.y, r * own.r.r
        back = -u, -v, -r
        for at in range(start + 1, columns[node].stop):
            block = blocks[at]
            _add_at_node(x, rows[at], _times(block.x, back), _times(block.y, back), _times(block.r, back))
    for k in range(len(order) - 1, -1, -1):
        node = order[k]
        start = columns[node].start
        own, (u, v, r) = blocks[start], _at_node(x, node)
        for at in range(start + 1, columns[node].stop):
            known = _transpose_times(blocks[at], _at_node(x, rows[at]))
            u, v, r = u - known[0], v - known[1], r - known[2]
        v -= own.r.y * r
        x[3 * node], x[3 * node + 1], x[3 * node + 2] = u - own.y.x * v - own.r.x * r, v, r


@subroutine
def add_product(pattern: Pattern, blocks: Blocks, scale: float, x: Floats, product: Floats) -> None:
    """product += scale × A x, for a symmetric matrix that has not been decomposed."""
    for node in pattern.order:
        start, here = pattern.columns[node].start, _at_node(x, node)
        here = scale * here[0], scale * here[1], scale * here[2]
        for at in range(start, pattern.columns[node].stop):
            block, row = blocks[at], pattern.rows[at]
            _add_at_node(product, row, _times(block.x, here), _times(block.y, here), _times(block.r, here))
            if at > start:
                u, v, r = _transpose_times(block, _at_node(x, row))
                _add_at_node(product, node, scale * u, scale * v, scale * r)
