"""The cases of a study. Any of them can be made from its number alone."""

import hashlib
import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, Self, cast

import numpy as np

from fem.arrays import Floats, Ints
from fem.errors import InputError
from racks.description.keys import dotted, parts_of
from racks.studies.plan.variables import (
    MAX_CASES,
    Absent,
    Choices,
    Drawn,
    Each,
    Stepped,
    Variable,
    read_variable,
)


@dataclass(frozen=True)
class Cases:
    """Every listed case, at every point of the grid, with every sample. The last changes fastest."""

    listed: tuple[Choices, ...]
    grid: tuple[Stepped, ...]
    sample: tuple[Variable, ...]
    samples: int
    seed: int

    @classmethod
    def read(cls, listed: Any, grid: Any, sample: Any, samples: Any, seed: Any) -> Self:
        if type(seed) is not int or seed < 0:
            raise InputError("expected a whole number, zero or more", "seed")
        drawn = _variables("sample", sample)
        if drawn and (type(samples) is not int or samples < 1):
            raise InputError("say how many cases to draw for [sample], such as samples = 1000", "samples")
        if samples is not None and not drawn:
            raise InputError("there is nothing to draw; add a [sample] table of keys", "samples")
        cases = cls(
            _listed(listed), cast(tuple[Stepped, ...], _variables("grid", grid)), drawn, samples or 1, seed
        )
        seen = [parts_of(variable.key) for variable in cases.variables]
        if not seen:
            raise InputError("nothing is varied; add [grid], [sample] or [[cases]]")
        for variable in cases.variables:
            if seen.count(parts_of(variable.key)) > 1:
                raise InputError("this key is varied twice; keep one", variable.key)
        if (count := math.prod(cases.shape)) > MAX_CASES:
            size = f"{count:,}" if count < 10**18 else "far too many"
            raise InputError(f"it has {size} cases; the limit is {MAX_CASES:,}, so sample or split it")
        return cases

    @property
    def variables(self) -> tuple[Variable, ...]:
        return (*self.listed, *self.grid, *self.sample)

    @property
    def shape(self) -> tuple[int, ...]:
        return (self.listed[0].count if self.listed else 1, *(axis.count for axis in self.grid), self.samples)

    @property
    def scattered(self) -> list[Each]:
        return [variable for variable in self.sample if isinstance(variable, Each)]

    def draw_each(self, variable: Each, case: int, count: int) -> Drawn:
        """One case's values for that many parts. Every point of the grid has the same."""
        stream = np.random.PCG64([self.seed, _stream(variable.key), case % self.samples + 1])
        return variable.values.sampled((stream.random_raw(count) >> 11) / 2**53)

    def draw(self, cases: range) -> list[Drawn]:
        """The values of every key but those that are `scattered`."""
        rest, positions = np.arange(cases.start, cases.stop), []
        for size in reversed(self.shape):
            positions.append(rest % size)
            rest = rest // size
        row, *points, draw = reversed(positions)
        return [
            *(variable.at(row) for variable in self.listed),
            *(variable.at(index) for variable, index in zip(self.grid, points, strict=True)),
            *(
                variable.sampled(_shares(self.seed, variable.key, draw))
                for variable in self.sample
                if not isinstance(variable, Each)
            ),
        ]


def changes_of(drawn: Sequence[Drawn], case: int) -> dict[str, Any]:
    """The keys that one case sets."""
    return outer_first({each.key: given for each in drawn if (given := each.given(case)) is not Absent.KEEP})


def outer_first(changes: Mapping[str, Any]) -> dict[str, Any]:
    """A study sets whole tables before the keys inside them, in whatever order they are written."""
    return {key: changes[key] for key in sorted(changes, key=lambda key: len(parts_of(key)))}


def _shares(seed: int, key: str, draws: Ints) -> Floats:
    """Uniform numbers. Each key has its own stream, so adding a key leaves the others' values alone."""
    name = _stream(key)
    used, codes = np.unique(draws, return_inverse=True)
    runs = np.split(used, np.flatnonzero(np.diff(used) > 1) + 1)
    bits = [np.random.PCG64([seed, name]).advance(int(run[0])).random_raw(len(run)) for run in runs]
    return (np.concatenate(bits) >> 11)[codes] / 2**53


def _stream(key: str) -> int:
    return int.from_bytes(hashlib.sha256(".".join(parts_of(key)).encode()).digest()[:8])


@contextmanager
def within(place: str) -> Iterator[None]:
    """Put a table's name before the place of any InputError."""
    try:
        yield
    except InputError as error:
        error.place = f"{place}.{error.place}" if error.place else place
        raise


def _variables(name: str, table: Mapping[str, Any] | None) -> tuple[Variable, ...]:
    variables = []
    with within(name):
        for key, given in dotted({} if table is None else table, ranges=True).items():
            with within(key):
                variables.append(read_variable(key, given, sampled=name == "sample"))
    return tuple(variables)


def _listed(cases: Any) -> tuple[Choices, ...]:
    if not isinstance(cases, list | tuple):
        raise InputError("expected tables of keys, each headed [[cases]]", "cases")
    columns: dict[tuple[str, ...], tuple[str, list[Any]]] = {}
    for index, case in enumerate(cases):
        with within(f"cases[{index + 1}]"):
            for key, value in dotted(case).items():
                if (parts := parts_of(key)) not in columns:
                    columns[parts] = key, [Absent.KEEP] * len(cases)
                columns[parts][1][index] = value
    return tuple(Choices(key, tuple(values)) for key, values in columns.values())
