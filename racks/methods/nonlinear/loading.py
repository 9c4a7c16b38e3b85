"""The column's load is raised in steps, to the rack's own and on to the limit."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fem import SolutionError
from racks.methods.nonlinear.equilibrium import NonlinearColumn, State

SWAY_LIMIT = 0.1
"""Of the height, or twice this of a storey: where the full frame's path ends too."""
LEAST_JUMP = 0.02
"""A smaller jump of the sway counts as no peak, as in the full frame's path."""
_SHORTEST, _LONGEST, _MOST_STEPS = 1e-4, 1 / 12, 5000


class Step(NamedTuple):
    """A stable `state`, or None once the column has fallen; and whether it `jumped` there from a peak."""

    state: State | None
    jumped: bool


class Limit(NamedTuple):
    """The first peak of the load factor, if there is one within the sway limit, and the highest factor."""

    first: float | None
    highest: float


def steps(column: NonlinearColumn, until: float) -> Iterator[Step]:
    """Steps are cut wherever the column may have lost its stability, until the peak is found or passed."""
    state, size, grow = column.unloaded(), _LONGEST if column.laws else 1.0, True
    for _ in range(_MOST_STEPS):
        found = column.solve(min(state.factor + size, until), state)
        short = size <= _SHORTEST * max(state.factor, 1e-3)
        steady = found is not None and _is_near(state, found, column) and column.stayed_stable(state, found)
        if not (steady or short):
            size, grow = size / 2, False
            continue
        if found is None:
            yield Step(None, True)
            return
        before, after = column.sway(state), column.sway(found)
        # A column that is plumb and in balance may fall through its looseness, which is no peak.
        moved = np.abs(after - before).max() > LEAST_JUMP * np.abs(after).max()
        yield Step(found, bool(not steady and moved and np.abs(before).max() > 1e-9 * column.rack.levels[-1]))
        if found.factor >= until:
            return
        size = min(size * (4 if short else 2 if grow else 1), _LONGEST * max(found.factor, 1))
        state, grow = found, True
    raise SolutionError("the non-linear column did not settle")


def _is_near(before: State, after: State, column: NonlinearColumn) -> bool:
    """A longer step could pass over a falling part of a joint's curve, or over its yield and unloading."""
    turn = np.abs(after.rotation - before.rotation).max()
    return not column.laws or bool(turn <= 0.001 + 0.1 * np.abs(before.rotation).max())


def own_load_state(column: NonlinearColumn) -> State | None:
    """None if it falls first."""
    *_, last = steps(column, 1.0)
    return last.state


def limit_of(column: NonlinearColumn) -> Limit:
    """A loose column can be caught by its connectors after a first peak, and then carry more."""
    first, reached, used, levels = None, 0.0, 0.0, column.rack.levels
    for state, jumped in steps(column, np.inf):
        if jumped and first is None:
            first = reached
        if state is None:
            break
        sway = column.sway(state)
        drift = np.abs(np.diff(sway, prepend=0.0)) / np.diff(levels, prepend=0.0)
        share = float(max(np.abs(sway).max() / levels[-1], drift.max() / 2)) / SWAY_LIMIT
        if share > 1:
            # The reciprocal of the factor is nearly a line in that of the sway, as in Southwell's plot.
            rest = (1 - used) * share / (share - used)
            reached = 1 / ((1 - rest) / reached + rest / state.factor) if reached else state.factor / share
            break
        reached, used = state.factor, share
    return Limit(first, reached)
