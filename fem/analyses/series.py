"""One frame solved many times, under other loads or with other numbers, with its results stacked in arrays.

Each solution is that of `analyse` or `buckle`. Only the checks of the model, its names and the result objects
are not repeated.
"""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fem.analyses.critical import critical_roots
from fem.analyses.preparation import Problem
from fem.analyses.static import Load, solve_load
from fem.arrays import Floats
from fem.discrete.mesh import Tables, coarsest_mesh
from fem.discrete.state import State
from fem.discrete.structure import Structure
from fem.errors import InputError, SolutionError
from fem.kernels.records import FrameTables, Laws, LoadTables
from fem.model.frame import Model
from fem.results.fields import Fields, member_ends, reactions_of
from fem.solvers.mechanism import InitialStiffness

_LOAD = "the load"
# A load that cannot be carried is found to this share.
_RESOLUTION = 1e-2


class Responses(NamedTuple):
    """The arrays of a second-order `Response`, with a row for each solution that was found.

    high, low: the extremes of each member's moment. sag: the largest size of its sag.
    Those that were not asked for are empty. failures: the error of each other solution, by its number.
    """

    displacements: Floats
    reactions: Floats
    end_forces: Floats
    joint_moments: Floats
    joint_rotations: Floats
    high: Floats
    low: Floats
    sag: Floats
    failures: dict[int, SolutionError]


def _stacked(model: Model, states: Iterable[State | SolutionError], moments: bool, sag: bool) -> Responses:
    slots, failures, found = 3 * len(model.nodes), {}, []
    for number, state in enumerate(states):
        if isinstance(state, SolutionError):
            failures[number] = state
            continue
        fields = Fields(state) if moments or sag else None
        bounds = fields.extreme_values("moment") if fields and moments else _NONE
        sags = fields.extreme_values("sag") if fields and sag else _NONE
        found.append((state.x[:slots], reactions_of(state), member_ends(state), bounds, sags))
    if not found:
        return Responses(*[np.empty((0, 0))] * 8, failures)  # type: ignore[call-arg,arg-type]
    x, reactions, ends, bounds, sags = map(np.array, zip(*found, strict=True))
    on_members = (
        ends[..., :6],
        ends[..., 8:],
        ends[..., 6:8],
        bounds[:, 1],
        bounds[:, 0],
        np.abs(sags[:, :2]).max(1),
    )
    return Responses(x.reshape(len(x), -1, 3), reactions, *on_members, failures)


_NONE = np.empty((2, 0))


class Combinations:
    """A model whose load cases are to be combined in many ways."""

    def __init__(self, model: Model) -> None:
        self._problem = Problem(model)

    def solve(self, factors: Floats, *, moments: bool = True, sag: bool = True) -> Responses:
        """`factors` is (combinations, load cases). A failure's `factor` is found only to 1%."""
        return _stacked(self._problem.model, self._states(np.ascontiguousarray(factors, float)), moments, sag)

    def _states(self, factors: Floats) -> Iterator[State | SolutionError]:
        if factors.shape[1:] != (len(self._problem.model.loads.cases),):
            raise InputError("each combination needs a factor for every load case")
        for row in factors:
            try:
                initial = self._problem.unfavourable(row, _LOAD)[0]
                yield solve_load(initial, Load([row], [_LOAD], _RESOLUTION), "second").state
            except SolutionError as error:
                yield error.with_traceback(None)


class Variants:
    """Copies of a model under one of its loads, whose numbers may be changed before they are solved.

    The attributes are the tables of fem.kernels.records with a leading axis for the copy; `lean` is
    (copies,).
    Nothing checks the new numbers. They must keep the frame's joints of the same kinds, and its members
    joined as they are. A mode-shaped imperfection is refused.
    """

    def __init__(self, model: Model, load: str, count: int) -> None:
        if model.imperfection.mode:
            raise InputError("the variants of a model cannot have a mode-shaped imperfection")
        problem = Problem(model)
        self._tables = problem.tables
        self._last: InitialStiffness | None = None
        self._load = Load.named(problem.model, load)._replace(resolution=_RESOLUTION)
        frame, loads = problem.tables.frame, problem.tables.loads

        def copies(table: NDArray[Any]) -> NDArray[Any]:
            return (
                np.tile(table.view(np.uint8), (count, 1)).view(table.dtype)
                if len(table)
                else np.empty((count, 0), table.dtype)
            )

        self.nodes, self.members, self.sections = map(copies, (frame.nodes, frame.members, frame.sections))
        self.node_loads, self.line_loads, self.point_loads = map(
            copies, (loads.nodal, loads.line, loads.point)
        )
        self.laws, self.lean = copies(problem.tables.laws.table), np.full(count, frame.lean)

    def critical_factors(self) -> Floats:
        """The first of each copy; NaN where it has none, or `buckle` would refuse it."""
        factors = np.full(len(self.lean), np.nan)
        for number, tables in enumerate(self._each()):
            with suppress(SolutionError):
                factors[number] = critical_roots(
                    self._initial(tables), self._load.stages[-1], _LOAD, 1
                ).lowest
        return np.where(factors < np.inf, factors, np.nan)

    def solve(self, *, moments: bool = True, sag: bool = False) -> Responses:
        """Each copy in second order."""
        return _stacked(self._tables.model, self._states(), moments, sag)

    def _states(self) -> Iterator[State | SolutionError]:
        for tables in self._each():
            try:
                yield solve_load(self._initial(tables), self._load, "second").state
            except SolutionError as error:
                yield error.with_traceback(None)

    def _initial(self, tables: Tables) -> InitialStiffness:
        """In the arrays of the copy before, where they serve."""
        last, self._last = self._last, None
        if last and last.structure.renew(tables):
            last.factorise()
        else:
            last = InitialStiffness(Structure(coarsest_mesh(tables)))
        self._last = last
        return last

    def _each(self) -> Iterator[Tables]:
        model, frame, loads, laws, axial_links = self._tables[:5]
        changed = (
            self.nodes,
            self.members,
            self.sections,
            self.node_loads,
            self.line_loads,
            self.point_loads,
            self.laws,
        )
        given = frame.nodes, frame.members, frame.sections, loads.nodal, loads.line, loads.point, laws.table
        for table, first_table in zip(changed, given, strict=True):
            assert table.dtype == first_table.dtype and table.flags.c_contiguous
        frames = zip(self.nodes, self.members, self.sections, self.lean.tolist(), strict=True)
        others = zip(self.node_loads, self.line_loads, self.point_loads, self.laws, strict=True)
        for (nodes, members, sections, lean), (nodal, line, point, table) in zip(frames, others, strict=True):
            yield Tables(
                model,
                FrameTables(nodes, members, sections, frame.supports, frame.links, lean),
                LoadTables(nodal, loads.settlements, line, point, loads.strains, loads.masses),
                Laws(table, laws.points, laws.key),
                axial_links,
            )
