"""Load cases, and the combinations, sequences and envelopes made of them."""

from collections.abc import Mapping, Sequence

import numpy as np

from fem.arrays import Floats
from fem.errors import InputError
from fem.kernels.records import LINE_LOAD, NODE_LOAD, POINT_LOAD, SETTLEMENT, STRAIN, record
from fem.model.tables import Names, Table, folded, match_name
from fem.model.values import single

DEFAULT_CASE = "default"
_SELF_WEIGHT = record("case", "factor")

Factors = Floats
"""The factor on each load case."""


class Loads:
    """Every load of a model. Positions along a member are distances from its first node."""

    def __init__(self) -> None:
        self.cases = Names("load case")
        self.nodal, self.settlements = Table(NODE_LOAD), Table(SETTLEMENT)
        self.line, self.point, self.strains = Table(LINE_LOAD), Table(POINT_LOAD), Table(STRAIN)
        self.self_weight = Table(_SELF_WEIGHT)
        self.combinations: dict[str, dict[int, float]] = {}
        self.sequences: dict[str, tuple[str, ...]] = {}
        self.envelopes: dict[str, tuple[str, ...]] = {}

    def copy(self) -> "Loads":
        twin = object.__new__(Loads)
        twin.cases, twin.nodal, twin.settlements = (
            self.cases.copy(),
            self.nodal.copy(),
            self.settlements.copy(),
        )
        twin.line, twin.point, twin.strains = self.line.copy(), self.point.copy(), self.strains.copy()
        twin.self_weight = self.self_weight.copy()
        twin.combinations, twin.sequences = self.combinations.copy(), self.sequences.copy()
        twin.envelopes = self.envelopes.copy()
        return twin

    def case(self, name: str) -> int:
        """The index of a case, which comes into being with its first load."""
        if not isinstance(name, str):
            raise InputError(f"a load case's name must be text, not {name!r:.60}")
        if name is DEFAULT_CASE and not len(self.cases):
            return self.cases.add_one(name)  # nothing else can have a name before the first case
        if name not in self.cases and folded(name) not in map(folded, self.cases):
            self._require_unused(name)
            self.cases.add_one(name)
        return self.cases.index(name)

    def combine(self, name: str, factors: Mapping[str, float]) -> None:
        self._require_unused(name)
        if not isinstance(factors, Mapping) or not factors:
            raise InputError("a combination needs at least one load case, with its factor")
        combined = {self.cases.index(case): single(case, factor) for case, factor in factors.items()}
        if len(combined) < len(factors):
            raise InputError("a combination names one load case twice")
        self.combinations[name] = combined

    def stage(self, name: str, stages: Sequence[str]) -> None:
        self._require_unused(name)
        if isinstance(stages, str) or not isinstance(stages, Sequence) or not stages:
            raise InputError("a sequence needs a list of load cases or combinations")
        known = [*self.cases, *self.combinations]
        self.sequences[name] = tuple(match_name("load case or combination", s, known) for s in stages)

    def envelop(self, name: str, loads: Sequence[str]) -> None:
        self._require_unused(name)
        if isinstance(loads, str) or not isinstance(loads, Sequence) or not loads:
            raise InputError("an envelope needs a list of load cases, combinations or sequences")
        known = [*self.cases, *self.combinations, *self.sequences]
        matched = (match_name("load case, combination or sequence", load, known) for load in loads)
        self.envelopes[name] = tuple(dict.fromkeys(matched))

    def envelope_named(self, name: str | None) -> str | None:
        """The envelope that a name means, if it means one."""
        return next((known for known in self.envelopes if name and folded(known) == folded(str(name))), None)

    def expanded(self, names: Sequence[str]) -> Sequence[str]:
        """The names, with each envelope's replaced by those of its loads."""
        if not self.envelopes:
            return names
        loads = (self.envelopes.get(self.envelope_named(name) or "", [name]) for name in names)
        return list(dict.fromkeys(load for group in loads for load in group))

    @property
    def names(self) -> list[str]:
        """Everything that can be analysed. A model with no loads has one empty case."""
        return [*self.cases, *self.combinations, *self.sequences] or [DEFAULT_CASE]

    def stages(self, name: str) -> list[Factors]:
        """The total load at the end of each stage; a case or a combination has one stage."""
        if name in self.sequences:
            return list(np.cumsum([self.stages(stage)[0] for stage in self.sequences[name]], 0))
        factors = np.zeros(len(self.cases))
        if name in self.combinations:
            factors[list(self.combinations[name])] = list(self.combinations[name].values())
        elif len(factors):
            factors[self.cases.index(name)] = 1.0
        return [factors]

    def _require_unused(self, name: str) -> None:
        if not isinstance(name, str) or not name.strip():
            raise InputError(f"a load's name must be text, and not empty; {name!r:.60} is not")
        if folded(name) in map(folded, (*self.cases, *self.combinations, *self.sequences)):
            raise InputError(f"{name!r} already names a load case, combination or sequence")
        if self.envelopes and self.envelope_named(name):
            raise InputError(f"{name!r} already names an envelope")
