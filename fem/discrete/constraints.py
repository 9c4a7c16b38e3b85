"""The dependent slots of a mesh, as the arrays that fem.kernels.constraints works on."""

import numpy as np

from fem.arrays import Ints, expand
from fem.discrete.mesh import Mesh
from fem.kernels.records import (
    DEPENDENT,
    FREE,
    IDLE,
    PAIR,
    TERM,
    TRANSFER,
    Constraints,
    Pairs,
    Pattern,
    Terms,
)
from fem.model.constraints import GROUND, MOVEMENT, SINE, VERSINE, Sum, body_bars, dependent_slots

_ENDS, _NO_TERMS = ("first", "second"), np.empty(0, TERM)
UNCONSTRAINED = Constraints(_NO_TERMS, _NO_TERMS, np.empty(0, TRANSFER), np.empty((2, 0)), 0)

# A term without its slot: leader, bar, grounded, linear, sine and versine.
_Part = tuple[int, int, bool, float, float, float]


class Elimination:
    """Marks the dependent slots in `status`, and lists the entries of T.

    movable: the slots that have an equation, or follow one that has.
    """

    def __init__(self, mesh: Mesh, status: Ints) -> None:
        bars = body_bars(mesh.model)
        self._bar_of = {3 * node + 2: at for at, (node, _) in enumerate(bars, mesh.count - len(bars))}
        self._status, sums = status, dependent_slots(mesh.model, mesh.coordinates)
        status[[slot for terms in sums.values() for kind, slot in terms if kind == GROUND]] = FREE
        # A rotation that only pins meet gains an equation if anything follows it that has one.
        for slot, terms in sums.items():
            if status[slot] == FREE or slot % 3 < 2:
                status[[leader for kind, leader in terms if kind == MOVEMENT]] = FREE
        # Rotations come first, since the arcs of translations need them.
        self._parts = {
            slot: self._parts_of(sums[slot])
            for slot in sorted(sums, key=lambda slot: slot % 3 < 2)
            if not any(kind == MOVEMENT and status[leader] == IDLE for kind, leader in sums[slot])
        }
        status[list(self._parts)] = DEPENDENT
        self._leaders = self._free_leaders()
        own = np.flatnonzero(status == FREE)
        entries = [(slot, leader) for slot, leaders in self._leaders.items() for leader in leaders]
        self._weight_of = {entry: at for at, entry in enumerate(entries, 1)}
        # Rows of (slot, leader, weight). Weight 0 is the 1 by which a free slot follows itself.
        rows = [(*entry, at) for entry, at in self._weight_of.items()]
        table = np.vstack([np.column_stack([own, own, 0 * own]), np.array(rows, int).reshape(-1, 3)])
        self._entries = table[np.argsort(table[:, 0], kind="stable")]
        following = [slot for slot, terms in sums.items() if any(kind == MOVEMENT for kind, _ in terms)]
        self.movable = np.union1d(own, np.intersect1d(following, list(self._parts))).astype(int)

    def _parts_of(self, terms: Sum) -> list[_Part]:
        parts = [(slot, -1, True, value, 0.0, 0.0) for (kind, slot), value in terms.items() if kind == GROUND]
        for leader in dict.fromkeys(slot for kind, slot in terms if kind != GROUND):
            linear, sine, versine = (terms.get((kind, leader), 0.0) for kind in (MOVEMENT, SINE, VERSINE))
            bar = self._bar_of.get(leader, -1) if sine or versine else -1
            parts.append((leader, bar, False, linear, sine, versine))
        return parts or [(0, -1, True, 0.0, 0.0, 0.0)]

    def _free_leaders(self) -> dict[int, set[int]]:
        """The free slots that each dependent one follows, also by way of dependent rotations."""
        leaders: dict[int, set[int]] = {slot: set() for slot in self._parts}
        growing = True
        while growing:
            growing = False
            for slot, parts in self._parts.items():
                found = set().union(*(leaders.get(part[0], {part[0]}) for part in parts if not part[2]))
                growing, leaders[slot] = growing or found != leaders[slot], found
        return leaders

    def with_pairs(self, pairs: Pairs) -> Pairs:
        """These pairs of connected nodes, and after them those that the elimination connects."""
        nodes = len(self._status) // 3
        first, second = self._products(*self._places(pairs))[1][..., 1] // 3
        first, second = np.divmod(np.unique(first * nodes + second), nodes)
        added = np.zeros(np.count_nonzero(first < second), PAIR)
        added["first"], added["second"] = first[first < second], second[first < second]
        return np.concatenate([pairs, added], dtype=PAIR)

    def _places(self, pairs: Pairs) -> tuple[Ints, Ints]:
        """The row and column of each entry of the whole matrix that has a dependent slot in either."""
        nodes, own = len(self._status) // 3, np.arange(len(self._status) // 3)
        first, second = (np.concatenate([own, pairs[a], pairs[b]]) for a, b in (_ENDS, _ENDS[::-1]))
        first, second = np.divmod(np.unique(first * nodes + second), nodes)
        row, column = np.divmod(np.arange(9), 3)
        rows, columns = (3 * first[:, None] + row).ravel(), (3 * second[:, None] + column).ravel()
        chosen = (self._status[rows] == DEPENDENT) | (self._status[columns] == DEPENDENT)
        return rows[chosen], columns[chosen]

    def _products(self, rows: Ints, columns: Ints) -> tuple[Ints, Ints]:
        """For each product in TᵀKT: its place among these, and (2, products, 3) its two entries of T."""
        starts = np.searchsorted(self._entries[:, 0], np.arange(len(self._status) + 1))
        counts = np.diff(starts)
        source, number = expand(counts[rows] * counts[columns])
        left, right = np.divmod(number, counts[columns[source]])
        return source, self._entries[np.array([starts[rows[source]] + left, starts[columns[source]] + right])]

    def arrays(self, pattern: Pattern, linked: int) -> Constraints:
        """For a pattern whose first `linked` pairs are those of elements and links."""
        rows, columns = self._places(pattern.pairs[:linked])
        source, (left, right) = self._products(rows, columns)
        targets, stored = _flat_index(pattern, left[:, 1], right[:, 1])
        transfers = np.empty(np.count_nonzero(stored), TRANSFER)
        values = _flat_index(pattern, rows, columns)[0][source], targets, left[:, 2], right[:, 2]
        for key, value in zip(TRANSFER.names or (), values, strict=True):
            transfers[key] = value[stored]
        # An entry of T is spread from the leader's unit movement, just as a movement is.
        weights = {
            at: [
                (0 if part[0] == leader else self._weight_of[part[0], leader], *part[1:])
                for part in self._parts[slot]
                if not part[2] and (part[0] == leader or (part[0], leader) in self._weight_of)
            ]
            for (slot, leader), at in self._weight_of.items()
        }
        slots = len(self._status)
        scratch = np.zeros((2, max(slots, len(weights) + 1)))
        return Constraints(_terms(self._parts), _terms(weights), transfers, scratch, slots)


def _terms(sums: dict[int, list[_Part]]) -> Terms:
    rows = [
        (slot, at == len(parts), *part) for slot, parts in sums.items() for at, part in enumerate(parts, 1)
    ]
    return np.array(rows, TERM)


def _flat_index(pattern: Pattern, rows: Ints, columns: Ints) -> tuple[Ints, np.ndarray]:
    """Where each entry lies among the numbers of the blocks, and whether it is stored and not mirrored."""
    nodes, own = len(pattern.order), pattern.columns[pattern.order]
    keys = pattern.order[expand(own["stop"] - own["start"])[0]] * nodes + pattern.rows
    rank, order = np.argsort(pattern.order), np.argsort(keys)
    stored = rank[rows // 3] >= rank[columns // 3]
    rows, columns = np.where(stored, [rows, columns], [columns, rows])
    block = order[np.searchsorted(keys, columns // 3 * nodes + rows // 3, sorter=order)]
    return 9 * block + 3 * (rows % 3) + columns % 3, stored
