"""Second-order analysis of many combinations on one frame: what the two planes have in common."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterable, Sequence
from copy import copy
from dataclasses import replace
from typing import Generic, NamedTuple, Self, TypeVar

import numpy as np

import fem
from fem.arrays import Floats, Ints
from fem.model import DEFAULT_CASE
from fem.series import Combinations, Responses
from racks.design.limit_state.actions import Actions, Reactions
from racks.design.limit_state.combinations import SERVICE, Combination
from racks.design.limit_state.pallet_places import PalletPlaces
from racks.design.ratios import ANALYSED, Ratios, collapse
from racks.frames.uprights import Segments

ActionsT = TypeVar("ActionsT", bound=Actions)
ALL_PALLETS = ("pallets", None)
_MOST_VALUES = 1_000_000
"""Members times combinations in one analysis, which bounds the memory."""


class Solved(NamedTuple):
    """`effects` has a row for each of the `combinations`, which were carried; `collapses` tells of others."""

    combinations: list[Combination]
    effects: Floats
    collapses: list[Ratios]

    def only(self, rows: Iterable[int]) -> "Solved":
        """Some of the rows, with all the collapses."""
        chosen = list(rows)
        return Solved([self.combinations[at] for at in chosen], self.effects[chosen], self.collapses)


def joined(parts: Sequence[Solved]) -> Solved:
    """The rows of several, in order."""
    effects = [part.effects for part in parts if part.combinations]
    return Solved(
        [each for part in parts for each in part.combinations],
        np.vstack(effects) if effects else np.empty((0, 0)),
        [each for part in parts for each in part.collapses],
    )


class DesignFrame(ABC, Generic[ActionsT]):
    """A frame under design combinations, each of which is a row of factors on a few unit load cases.

    Its *effects* are signed forces and movements, which are nearly linear in the load on each pallet place
    and so have influence lines. Its *actions* are the sizes and extremes that the checks make of them.
    """

    sags = False

    def __init__(self, model: fem.Model, places: PalletPlaces) -> None:
        self.unloaded, self.places = model, places
        self._loads, self._scale = np.empty(0), 1.0
        self._solvers: dict[Hashable, Combinations] = {}
        self._parts: dict[str, slice] = {}
        self._softened: Callable[[fem.Model], None] | None = None

    @abstractmethod
    def actions_of(self, solved: Solved) -> ActionsT:
        """What the checks need, from the effects under the loads that were last solved."""

    @abstractmethod
    def _add_case(self, key: tuple[str, Hashable], case: str) -> None:
        """Put a unit load case on `_model`. Those of pallets are for the loads `_loads`."""

    @abstractmethod
    def _side_loads(self, each: Combination) -> dict[int, float]:
        """The factor on each case but the pallets' and the permanent one, by its `_column`."""

    @abstractmethod
    def _lean(self, each: Combination) -> float:
        """The sway imperfection, with its sign."""

    @abstractmethod
    def _effects(self, found: Responses, combinations: Sequence[Combination]) -> dict[str, Floats]:
        """Arrays of (rows, ...), by name."""

    @property
    def has_weight(self) -> bool:
        """Whether there is any permanent load."""
        return DEFAULT_CASE in self.unloaded.loads.cases

    def guides(self, solved: Solved) -> dict[str, Floats]:
        """Ratios (rows, places) that no check makes, but which lead a search to uplift and to collapse."""
        effects = self.unpacked(solved.effects)
        factored = np.array([[np.nan if each.kind.state == SERVICE else 1.0] for each in solved.combinations])
        return {
            "pull on the floor": factored * effects["uplift"],
            "sway under factored loads": factored * np.abs(effects["sway"]).max(1, keepdims=True),
        }

    def closing_share(self, each: Combination) -> float:
        """About the share of its load at which a beam's connectors close, or 0 if they are tight."""
        return 0.0

    def _variant(self, loose: bool, turning: bool) -> fem.Model:
        """A copy of the loaded model, with the joints that a combination calls for."""
        return self._model.copy()

    def actions(self, loads: Floats, combinations: Sequence[Combination]) -> ActionsT:
        """What the checks need, under these unfactored loads."""
        return self.actions_of(self.solve(loads, combinations))

    def solve(self, loads: Floats, combinations: Sequence[Combination], *, turning: bool = False) -> Solved:
        """A full second-order analysis of each combination."""
        self._set_loads(loads)
        factors = self._factors(combinations)
        groups: dict[Hashable, list[int]] = {}
        for at, each in enumerate(combinations):
            groups.setdefault(self._model_key(each), []).append(at)
        carried: list[Combination] = []
        effects, collapses = [], []
        batch = max(1, _MOST_VALUES // len(self._model.members))
        for group in groups.values():
            try:
                solver = self._solver(combinations[group[0]], turning)
            except fem.SolutionError as error:
                collapses += [_collapse(combinations[at], error) for at in group]
                continue
            for rows in (group[start : start + batch] for start in range(0, len(group), batch)):
                found = solver.solve(factors[rows], sag=self.sags)
                collapses += [_collapse(combinations[rows[at]], why) for at, why in found.failures.items()]
                if len(found.failures) < len(rows):
                    stood = [combinations[row] for at, row in enumerate(rows) if at not in found.failures]
                    carried += stood
                    effects.append(self._packed(self._effects(found, stood)))
        return Solved(carried, np.vstack(effects) if effects else np.empty((0, 0)), collapses)

    def analysed(self, loads: Floats, each: Combination, *, turning: bool = False) -> fem.Model:
        """The model that `solve` analyses for one combination, which is its load `ANALYSED`."""
        self._set_loads(loads)
        (factors,), model = self._factors([each]).tolist(), self._model_for(each, turning)
        cases = zip(model.loads.cases, factors, strict=True)
        model.add_combination(
            ANALYSED, {case: factor for case, factor in cases if factor} or {model.loads.cases[0]: 0.0}
        )
        return model

    def with_patterns(self, fx: Floats, fy: Floats) -> Self:
        """A twin whose combinations may take one of these (patterns, nodes) forces, in their `way`."""
        twin, nodes = copy(self), np.arange(fx.shape[1])
        twin.unloaded, twin._loads, twin._solvers = self.unloaded.copy(), np.empty(0), {}
        for number, (side, up) in enumerate(zip(fx, fy, strict=True)):
            twin.unloaded.add_node_load(nodes, fx=side, fy=up, case=f"design: pattern {number}")
        return twin

    def soften(self, softened: Callable[[fem.Model], None] | None) -> None:
        """From here on, this reduces the stiffness of the model of every combination that checks strength."""
        self._softened = softened
        self._solvers.clear()

    def _model_key(self, each: Combination) -> tuple[bool, int, bool]:
        return each.loose, each.way, self._softened is not None and each.kind.state != SERVICE

    def _model_for(self, each: Combination, turning: bool) -> fem.Model:
        """The imperfection is a lean, added to the model's own."""
        model = self._variant(each.loose, turning)
        own = model.imperfection
        model.imperfection = replace(
            own, lean=own.lean + self._lean(each), case=self._case_name(ALL_PALLETS) if own.mode else None
        )
        if self._softened and each.state != SERVICE:
            self._softened(model)
        return model

    def _solver(self, each: Combination, turning: bool) -> Combinations:
        if (key := (self._model_key(each), turning)) not in self._solvers:
            self._solvers[key] = Combinations(self._model_for(each, turning))
        return self._solvers[key]

    def unpacked(self, effects: Floats) -> dict[str, Floats]:
        """The columns of `effects`, by name."""
        return {name: effects[:, part] for name, part in self._parts.items()}

    def _packed(self, parts: dict[str, Floats]) -> Floats:
        columns = [values.reshape(len(values), -1) for values in parts.values()]
        ends = np.cumsum([0, *(each.shape[1] for each in columns)]).tolist()
        self._parts = dict(zip(parts, map(slice, ends, ends[1:]), strict=True))
        return np.hstack(columns)

    def _set_loads(self, loads: Floats) -> None:
        """The load cases serve for all loads in the same proportions."""
        before = self._loads.max(initial=0.0)
        self._scale = loads.max() / before if before else 1.0
        if not before or np.abs(loads - self._scale * self._loads).max() > 1e-13 * loads.max():
            self._loads, self._scale, self._model = loads, 1.0, self.unloaded.copy()
            self._columns: dict[Hashable, int] = {}
            self._column(ALL_PALLETS)

    def _case_name(self, key: tuple[str, Hashable]) -> str:
        return "design: all pallets" if key == ALL_PALLETS else f"design: {len(self._columns)}"

    def _column(self, key: tuple[str, Hashable]) -> int:
        """The number of a unit load case, which is made when it is first needed."""
        if key not in self._columns:
            self._columns[key] = len(self._model.loads.cases)
            self._add_case(key, self._case_name(key))
            self._solvers.clear()
        return self._columns[key]

    def _factors(self, combinations: Sequence[Combination]) -> Floats:
        """(combinations, cases)."""
        filled = [at for at, each in enumerate(combinations) if each.filling]
        pallets = [self._column(("pallets", place)) for place in range(self.places.count if filled else 0)]
        others = [self._side_loads(each) for each in combinations]
        cases = self._model.loads.cases
        factors = np.zeros((len(combinations), len(cases)))
        variable = self._scale * np.array([each.kind.variable for each in combinations])
        factors[:, self._column(ALL_PALLETS)] = variable
        if filled:
            fillings = [each.filling for each in combinations if each.filling]
            loaded = np.maximum(self.places.loaded(fillings), [[each.percent / 100] for each in fillings])
            factors[np.ix_(filled, pallets)] = variable[filled, None] * loaded
            factors[filled, self._column(ALL_PALLETS)] = 0.0
        if DEFAULT_CASE in cases:
            factors[:, cases.index(DEFAULT_CASE)] = [each.permanent for each in combinations]
        for row, each, more in zip(factors, combinations, others, strict=True):
            if each.pattern is not None:
                row[cases.index(f"design: pattern {each.pattern}")] = each.way
            for column, factor in more.items():
                row[column] = factor
        return factors


def _collapse(each: Combination, error: fem.SolutionError) -> Ratios:
    return collapse(each, getattr(error, "factor", 0.0), str(error), each.plane)


def strike(
    model: fem.Model, segments: Segments, upright: int, height: float, force: float, case: str
) -> None:
    """Push one upright sideways at a height."""
    piece = np.flatnonzero((segments.upright == upright) & (segments.bottom < height))[-1]
    at = min(height, segments.top[piece]) - segments.bottom[piece]
    model.add_point_load(segments.member[piece], at=at * (1 - 1e-9), fx=force, case=case)


def upright_effects(found: Responses, segments: Segments, impact_height: float) -> dict[str, Floats]:
    """The compression and the moment at both ends of each piece, and a moment between them.

    That is the peak, where there is one. Elsewhere it is the value where a peak would form, so that its
    influence line serves for a piece that is struck, or bowed by its axial force.
    """
    forces, high, low = (each[:, segments.member] for each in (found.end_forces, found.high, found.low))
    foot, head = -forces[..., 2], forces[..., 5]
    struck = (segments.bottom < impact_height) & (impact_height < segments.top)
    along = np.where(struck, (impact_height - segments.bottom) / (segments.top - segments.bottom), 0.5)
    above, below = high - np.maximum(foot, head), np.minimum(foot, head) - low
    peak = np.where(
        np.where(np.minimum(above, below) > 1e-6 * (high - low), high + low, above - below) > 0, high, low
    )
    inner = np.where(np.maximum(above, below) > 1e-9 * (high - low), peak, foot + along * (head - foot))
    return {
        "foot_force": forces[..., 0],
        "head_force": -forces[..., 3],
        "foot_moment": foot,
        "inner_moment": inner,
        "head_moment": head,
    }


def greatest_moment(effects: dict[str, Floats]) -> Floats:
    """(rows, pieces), from the `upright_effects`."""
    foot, inner, head = (np.abs(effects[f"{where}_moment"]) for where in ("foot", "inner", "head"))
    return np.maximum(np.maximum(foot, head), inner)


def tension(found: Responses, members: Ints) -> Floats:
    """(rows, members): the mean axial force."""
    forces = found.end_forces[:, members]
    return (forces[..., 3] - forces[..., 0]) / 2


def reactions(effects: dict[str, Floats]) -> Reactions:
    """What the floor does to each foot."""
    return Reactions(-effects["uplift"], effects["base_shear"], effects["base_moment"])


def uplift(found: Responses, model: fem.Model, feet: Ints) -> Floats:
    """(rows, feet): the pull on the floor, whether the foot's own support takes it or an anchor."""
    pull: Floats = -found.reactions[:, feet, 1]
    if len(links := model.links):
        pull[:, np.searchsorted(feet, links["second"])] -= found.reactions[:, links["first"], 1]
    return pull
