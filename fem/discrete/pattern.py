"""The sparse pattern of a frame's equations, in an order that keeps its factors small."""

from typing import TYPE_CHECKING

import numpy as np

from fem.arrays import Floats, Ints, expand
from fem.kernels.ordering import find_fill, front_order
from fem.kernels.records import COLUMN, FREE, PAIR, Blocks, Lines, Pairs, Pattern

if TYPE_CHECKING:
    from scipy.sparse import csr_array

# Past this many blocks a node, a minimum-degree order repays its cost.
_WIDEST_FRONT = 24
_SMALL = 2_000


def pattern_of(pairs: Pairs, status: Ints, lines: Lines, elements: int, *, tied: bool = False) -> Pattern:
    """`pairs` are the nodes of each element, and then of each link. Nodes inside the `lines` go first, unless
    the frame is `tied`: constraints connect far more nodes than those."""
    nodes, inner = len(status) // 3, 0 if tied else elements - len(lines)
    scratch, order, outer = np.empty(4 * (nodes + len(pairs)), np.int64), np.empty(nodes, np.int64), pairs
    if inner:
        outer = np.empty(len(pairs) - inner, PAIR)
        for end in ("first", "second"):
            outer[end] = np.append(lines[end], pairs[end][elements:])
        order[:inner] = np.arange(nodes - inner, nodes)
    front_order(outer, order[inner:], scratch)
    pattern = Pattern(
        order, np.empty(nodes, COLUMN), np.empty(_WIDEST_FRONT * nodes, np.int64), pairs, status
    )
    blocks = find_fill(pattern, scratch)
    if blocks > len(pattern.rows):
        if tied or nodes - inner > _SMALL:
            front, order[inner:] = order.copy(), _minimum_degree(outer, nodes - inner)
            if (fewer := find_fill(pattern, scratch)) > blocks:
                order[:] = front
            blocks = min(blocks, fewer)
        pattern = pattern._replace(rows=np.empty(blocks, np.int64))
        find_fill(pattern, scratch)
    return Pattern(order, pattern.columns, pattern.rows[:blocks], pairs, status)


def _minimum_degree(pairs: Pairs, nodes: int) -> Ints:
    """SuperLU's order, from factorising a matrix with one entry where the frame's has a block."""
    from scipy.sparse import csc_array
    from scipy.sparse.linalg import spilu

    own, first, second = np.arange(nodes), pairs["first"], pairs["second"]
    places = np.concatenate([own, first, second]), np.concatenate([own, second, first])
    values = np.append(np.full(nodes, 2.0 * len(pairs)), np.full(2 * len(pairs), -1.0))
    matrix = csc_array((values, tuple(place.astype(np.int32) for place in places)))
    options = {"permc_spec": "MMD_AT_PLUS_A", "diag_pivot_thresh": 0.0, "options": {"SymmetricMode": True}}
    return np.argsort(spilu(matrix, drop_tol=1.0, fill_factor=1, **options).perm_c)


def entries(blocks: Blocks) -> Floats:
    """(blocks, 3, 3): a view of their numbers."""
    return blocks.view(float).reshape(-1, 3, 3)


def add_element_matrices(pattern: Pattern, matrices: Floats, blocks: Blocks) -> None:
    """Assemble (elements, 6, 6) matrices on the movements of the elements' nodes."""
    pairs, target = pattern.pairs[: len(matrices)], entries(blocks)
    np.add.at(target, pattern.columns["start"][pairs["first"]], matrices[:, :3, :3])
    np.add.at(target, pattern.columns["start"][pairs["second"]], matrices[:, 3:, 3:])
    downwards = (pattern.rows[pairs["block"]] == pairs["second"])[:, None, None]
    np.add.at(target, pairs["block"], np.where(downwards, matrices[:, 3:, :3], matrices[:, :3, 3:]))


def add_diagonal(pattern: Pattern, values: Floats, blocks: Blocks) -> None:
    """Add a value for each slot."""
    entries(blocks)[pattern.columns["start"]] += values[:-1].reshape(-1, 3, 1) * np.eye(3)


def diagonal_of(pattern: Pattern, blocks: Blocks) -> Floats:
    """A value for each slot, with zero for the ground."""
    return np.append(np.einsum("nii->ni", entries(blocks)[pattern.columns["start"]]), 0.0)


def triplets(pattern: Pattern, blocks: Blocks) -> tuple[Ints, Ints, Floats]:
    """The row, column and value of each entry of the whole symmetric matrix that is not zero."""
    columns = pattern.columns[pattern.order]
    block, row, column = np.nonzero(entries(blocks))
    values, owner = (
        entries(blocks)[block, row, column],
        pattern.order[expand(columns["stop"] - columns["start"])[0]],
    )
    below = pattern.rows[block] != owner[block]
    row, column = 3 * pattern.rows[block] + row, 3 * owner[block] + column
    return np.append(row, column[below]), np.append(column, row[below]), np.append(values, values[below])


def to_sparse(pattern: Pattern, blocks: Blocks) -> "csr_array":
    """The whole symmetric matrix, on the free slots in their own order."""
    from scipy.sparse import coo_array

    (*places, values), size = triplets(pattern, blocks), len(pattern.status)
    free = np.flatnonzero(pattern.status == FREE)
    return coo_array((values, tuple(places)), (size, size)).tocsr()[free][:, free]
