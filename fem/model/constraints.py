"""Equal movements and rigid bodies, and the movements that they and inclined supports make dependent.

Each is an equation between the slots of nodes (3 × node + direction). Gauss-Jordan elimination solves each
equation for one slot, so chains and overlaps need no rule of their own.
"""

from collections.abc import Iterator, Sequence
from math import cos, sin
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from fem.arrays import Floats
from fem.errors import InputError, listed
from fem.kernels.records import RIGID, ROTATION

if TYPE_CHECKING:
    from fem.model.frame import Model

# What a coefficient multiplies: a slot's movement, the ground's under it, or sin θ − θ or 1 − cos θ of it.
MOVEMENT, GROUND, SINE, VERSINE = range(4)
Sum = dict[tuple[int, int], float]
"""Coefficients by what they multiply and its slot."""

_ROUNDING = 1e-9
_WAYS = ("x", "y", "rotation")


class Constraint(NamedTuple):
    """Nodes that move alike in the directions `equal` or, with none, as one rigid body."""

    nodes: tuple[int, ...]
    equal: tuple[int, ...]


class Equation(NamedTuple):
    """Its `terms` sum to zero. `support` is the slot that it holds, if it is a support's."""

    terms: Sum
    support: int | None = None


def rigid_bodies(constraints: Sequence[Constraint]) -> list[list[int]]:
    """The nodes of each. A node has one rotation, so bodies that share a node are one."""
    body_of: dict[int, list[int]] = {}
    for nodes, equal in constraints:
        if not equal:
            body = body_of.setdefault(nodes[0], [nodes[0]])
            for node in nodes[1:]:
                if (other := body_of.get(node, [node])) is not body:
                    body += other
                    body_of.update(dict.fromkeys(other, body))
    return list({body[0]: body for body in body_of.values()}.values())


def body_bars(model: "Model") -> list[tuple[int, int]]:
    """For each rigid body that has any size, its first node and the one furthest from that."""
    points, bars = model.coordinates, []
    tiny = _ROUNDING * np.ptp(points, axis=0).max()
    for body in rigid_bodies(model.constraints):
        reach = np.abs(points[body] - points[body[0]]).max(1)
        if reach.max() > tiny:
            bars.append((body[0], body[reach.argmax()]))
    return bars


def dependent_slots(model: "Model", points: Floats | None = None) -> dict[int, Sum]:
    """Each dependent slot as a sum of the others, with the nodes at these `points`.

    What is redundant is judged on the frame as drawn, so that a lean cannot lock it. An equal movement that
    already holds is dropped. A support that does is refused, since nothing says what share it carries.
    """
    drawn, solved = model.coordinates, _Solved()
    kept = []
    for terms, support in _equations(model, drawn):
        left = solved.add(terms)
        kept.append(left is None)
        if left is not None and support is not None:
            raise _held_twice(model, support, left)
    if points is not None and not np.array_equal(points[: len(drawn)], drawn):
        solved = _Solved()
        for equation, counts in zip(_equations(model, points), kept, strict=True):
            if counts:
                solved.add(equation.terms)
    return solved.sums


def _held_twice(model: "Model", slot: int, left: Sum) -> InputError:
    others = sorted({other // 3 for kind, other in left if kind == GROUND} - {slot // 3})
    names = listed([repr(model.node_names[node]) for node in others]) or "this node"
    return InputError(
        f"through a constraint, it is already held in {_WAYS[slot % 3]} by the support at {names}, so the "
        "reactions could be shared in any way; make one of them free in that direction, or a spring",
        f"supports.{model.node_names[slot // 3]}",
    )


def _equations(model: "Model", points: Floats) -> Iterator[Equation]:
    tiny, tied = _ROUNDING * np.ptp(points, axis=0).max(), set()
    supports = model.supports.records
    fixed = np.column_stack([supports[way] == RIGID for way in _WAYS])
    still = np.zeros((len(model.nodes), 3), bool)
    still[supports["node"]] = fixed
    still[supports["node"], :2] &= ((supports["angle"] == 0) | fixed[:, :2].all(1))[:, None]
    still[model.loads.settlements["node"]] = False

    for body in rigid_bodies(model.constraints):
        # Nodes that supports keep still need no more ties.
        if still[body].all():
            continue
        tied.update(body)
        leader, levers = 3 * body[0], points[body[1:]] - points[body[0]]
        for node, (dx, dy) in zip(body[1:], (levers * (np.abs(levers) > tiny)).tolist(), strict=True):
            turn = leader + ROTATION
            for way, (across, back) in enumerate(((-dy, dx), (dx, dy))):
                arc = {(MOVEMENT, turn): -across, (SINE, turn): -across, (VERSINE, turn): back}
                yield Equation({(MOVEMENT, 3 * node + way): 1.0, (MOVEMENT, leader + way): -1.0} | arc)
            yield Equation({(MOVEMENT, 3 * node + ROTATION): 1.0, (MOVEMENT, turn): -1.0})
    for nodes, equal in model.constraints:
        for way in equal:
            if not still[list(nodes), way].all():
                tied.update(nodes)
                for node in nodes[1:]:
                    yield Equation({(MOVEMENT, 3 * node + way): 1.0, (MOVEMENT, 3 * nodes[0] + way): -1.0})
    for node, angle, held in zip(supports["node"].tolist(), supports["angle"].tolist(), fixed, strict=True):
        if angle or node in tied:
            c, s = (value * (abs(value) > 1e-12) for value in (cos(angle), sin(angle)))
            for way in np.flatnonzero(held).tolist():
                axis = ((c, s, 0.0), (-s, c, 0.0), (0.0, 0.0, 1.0))[way]
                moved = {(MOVEMENT, 3 * node + along): share for along, share in enumerate(axis)}
                yield Equation(moved | {(GROUND, 3 * node + way): -1.0}, 3 * node + way)


class _Solved:
    """`sums` gives each dependent slot, with no movement of another dependent one in it."""

    def __init__(self) -> None:
        self.sums: dict[int, Sum] = {}
        self._followers: dict[int, set[int]] = {}

    def add(self, terms: Sum) -> Sum | None:
        """Solve an equation for one more slot. If it has none left to solve for, return what is left."""
        row: Sum = {}
        for key, value in terms.items():
            _add_to(row, value, self.sums.get(key[1], {key: 1.0}) if key[0] == MOVEMENT else {key: 1.0})
        if not (slots := [slot for kind, slot in row if kind == MOVEMENT]):
            return row
        # Translations go first, so that the arcs of rigid bodies can be written with known angles.
        slot = max(slots, key=lambda slot: (slot % 3 != ROTATION, abs(row[MOVEMENT, slot])))
        pivot = row.pop((MOVEMENT, slot))
        found = self.sums[slot] = {key: -value / pivot for key, value in row.items()}
        followers = self._followers.pop(slot, set())
        for follower in followers:
            _add_to(self.sums[follower], self.sums[follower].pop((MOVEMENT, slot), 0.0), found)
        for leader in set(slots) - {slot}:
            self._followers.setdefault(leader, set()).update(followers, [slot])
        return None


def _add_to(total: Sum, factor: float, terms: Sum) -> None:
    """Terms that cancel are removed."""
    for key, value in terms.items():
        added = factor * value
        total[key] = total.get(key, 0.0) + added
        if abs(total[key]) <= _ROUNDING * abs(added):
            del total[key]
