"""The values that one key takes: a list, a range, or a distribution."""

import math
import re
from dataclasses import dataclass
from enum import Enum
from typing import Annotated, Any, Literal, get_args

import numpy as np
from pydantic import BeforeValidator, Field

from fem.arrays import Floats, Ints
from fem.errors import InputError
from fem.files import NOT_NEGATIVE, Entry, Ratio, one_of, units, validate
from fem.model import finite, match_name, not_negative

MAX_CASES = 100_000_000
_THREE_DECIMALS = r"\.\d{3}$"
Distribution = Literal["uniform", "normal", "lognormal"]


class Absent(Enum):
    KEEP = "as in the rack file"


@dataclass(frozen=True)
class Drawn:
    """A key's values in some cases: case i has `distinct[codes[i]]`, in `unit` if there is one."""

    key: str
    distinct: list[Any]
    codes: Ints
    unit: str = ""

    def given(self, case: int) -> Any:
        value = self.distinct[self.codes[case]]
        if not self.unit:
            return value
        # With three decimals the point could be taken to group thousands.
        return f"{value!r}{'0' if re.search(_THREE_DECIMALS, repr(value)) else ''} {self.unit}"

    def cells(self) -> list[Any]:
        shown = [None if value is Absent.KEEP else value for value in self.distinct]
        return [shown[code] for code in self.codes.tolist()]


@dataclass(frozen=True)
class Choices:
    key: str
    values: tuple[Any, ...]
    unit: str = ""

    @property
    def count(self) -> int:
        return len(self.values)

    def at(self, index: Ints) -> Drawn:
        used, codes = np.unique(index, return_inverse=True)
        return Drawn(self.key, [self.values[at] for at in used.tolist()], codes)

    def sampled(self, shares: Floats) -> Drawn:
        return self.at((shares * self.count).astype(np.intp))


@dataclass(frozen=True)
class Span:
    key: str
    first: float
    last: float
    count: int
    log: bool
    whole: bool
    unit: str

    def at(self, index: Ints) -> Drawn:
        used, codes = np.unique(index, return_inverse=True)
        values = self._between(self.first, self.last, used / max(self.count - 1, 1))
        if self.whole:
            return Drawn(self.key, [round(value) for value in values.tolist()], codes, self.unit)
        # A grid should show 0.3, not 0.30000000000000004, and pass through zero exactly.
        if not self.log:
            values[np.abs(values) < 1e-14 * abs(self.last - self.first)] = 0.0
        return Drawn(self.key, [float(f"{value:.14g}") for value in values.tolist()], codes, self.unit)

    def sampled(self, shares: Floats) -> Drawn:
        if not self.whole:
            values = self._between(self.first, self.last, shares)
            return Drawn(self.key, values.tolist(), np.arange(len(shares)), self.unit)
        low, high = sorted((self.first, self.last))
        values = np.clip(np.floor(self._between(low, high + 1, shares)), low, high)
        used, codes = np.unique(values, return_inverse=True)
        return Drawn(self.key, [int(value) for value in used.tolist()], codes, self.unit)

    def _between(self, first: float, last: float, shares: Floats) -> Floats:
        return first * (last / first) ** shares if self.log else first + (last - first) * shares


@dataclass(frozen=True)
class Normal:
    """`mean` and `sd` are those of the value itself, also if it is `log`-normal, before it is cut off."""

    key: str
    mean: float
    sd: float
    log: bool
    least: float
    most: float
    unit: str

    def sampled(self, shares: Floats) -> Drawn:
        from scipy.special import ndtri

        low, high = map(self.share_below, (self.least, self.most))
        centre, spread = self._underlying
        values = centre + spread * ndtri((low + shares * (high - low)).clip(2.0**-53, 1 - 2.0**-53))
        values = (np.exp(values) if self.log else values).clip(self.least, self.most)
        return Drawn(self.key, values.tolist(), np.arange(len(shares)), self.unit)

    def share_below(self, value: float) -> float:
        centre, spread = self._underlying
        if self.log:
            value = math.log(value) if value > 0 else -math.inf
        return math.erfc((centre - value) / spread / math.sqrt(2)) / 2 if spread else float(value > centre)

    @property
    def _underlying(self) -> tuple[float, float]:
        if not self.log:
            return self.mean, self.sd
        variance = math.log1p((self.sd / self.mean) ** 2)
        return math.log(self.mean) - variance / 2, math.sqrt(variance)


@dataclass(frozen=True)
class Each:
    """A key that is drawn anew for each of the parts that it serves."""

    values: Span | Normal

    @property
    def key(self) -> str:
        return self.values.key

    @property
    def unit(self) -> str:
        return self.values.unit


Stepped = Choices | Span
Variable = Choices | Span | Normal | Each


def _distribution(word: Any) -> str:
    return match_name("distribution", re.sub(r"[-_ ]", "", str(word)), get_args(Distribution))


class SpanEntry(Entry):
    first: Any = Field(None, alias="from")
    last: Any = Field(None, alias="to")
    count: Annotated[int, Field(strict=True, ge=2)] | None = None
    step: Any = None
    scale: Annotated[Literal["linear", "log"], one_of("scale", "linear", "log")] = "linear"
    whole: Annotated[bool, Field(strict=True)] | None = None
    distribution: Annotated[Distribution, BeforeValidator(_distribution)] = "uniform"
    mean: Any = None
    sd: Any = None
    cov: Annotated[Ratio, NOT_NEGATIVE] | None = None
    each: Annotated[bool, Field(strict=True)] = False


def read_variable(key: str, given: Any, *, sampled: bool) -> Variable:
    if isinstance(given, dict):
        entry = validate(SpanEntry, given)
        if not sampled and (entry.each or entry.distribution != "uniform"):
            raise InputError("random values belong under [sample]")
        values = _span(key, entry, sampled) if entry.distribution == "uniform" else _normal(key, entry)
        return Each(values) if entry.each else values
    if isinstance(given, range):
        if not given or given[MAX_CASES:]:
            raise InputError(f"a range must hold from 1 to {MAX_CASES:,} values")
        given = list(given)
    if not isinstance(given, list | tuple) or not given:
        raise InputError("expected a list of values, or a range such as { from = 1, to = 5, count = 3 }")
    return Choices(key, tuple(given))


def _normal(key: str, entry: SpanEntry) -> Normal:
    for idle in sorted(entry.model_fields_set & {"count", "step", "scale", "whole"}):
        raise InputError(f"it does not go with a {entry.distribution} distribution", idle)
    if entry.mean is None or (entry.sd is None) == (entry.cov is None):
        raise InputError("give its mean, and either sd or cov, which is sd over the mean")
    given = {"mean": entry.mean, "sd": entry.sd, "from": entry.first, "to": entry.last}
    read = {name: _quantity(name, value) for name, value in given.items() if value is not None}
    (mean, unit), log = read["mean"], entry.distribution == "lognormal"
    if any(other != unit and (value or other) for value, other in read.values()):
        raise InputError("write mean, sd, from and to in the same unit")
    if log and mean < 1e-30:
        raise InputError("a lognormal value needs a mean above zero", "mean")
    if entry.cov and not mean:
        raise InputError("about a mean of zero, give sd instead", "cov")
    sd = abs(mean) * entry.cov if entry.cov is not None else float(not_negative("sd", read["sd"][0]))
    least, most = read.get("from", (-math.inf,))[0], read.get("to", (math.inf,))[0]
    found = Normal(key, mean, sd, log, least, most, unit)
    if not (found.share_below(most) - found.share_below(least) > 1e-6 or (least <= mean <= most and not sd)):
        raise InputError("from and to leave next to nothing of the distribution")
    return found


def _span(key: str, entry: SpanEntry, sampled: bool) -> Span:
    if entry.model_fields_set & {"mean", "sd", "cov"}:
        raise InputError('with a mean, this key is required: "normal" or "lognormal"', "distribution")
    for name, end in (("from", entry.first), ("to", entry.last)):
        if end is None:
            raise InputError("this key is required", name)
    (first, unit), (last, last_unit) = _quantity("from", entry.first), _quantity("to", entry.last)
    step, step_unit = (None, unit) if entry.step is None else _quantity("step", entry.step)
    if not unit == last_unit == step_unit:
        raise InputError("write from, to and step in the same unit")
    log, whole = entry.scale == "log", key.lower().endswith(".count") if entry.whole is None else entry.whole
    if log and min(first, last) < 1e-30:
        raise InputError("a log scale needs from and to above zero")
    if whole and not (first.is_integer() and last.is_integer()):
        raise InputError("from and to must be whole numbers here")
    if sampled:
        if entry.count is not None or step is not None:
            raise InputError("a sampled range has no count or step; `samples` says how many are drawn")
        return Span(key, first, last, 0, log, whole, unit)
    if entry.count is not None and step is None:
        return Span(key, first, last, entry.count, log, whole, unit)
    if entry.count is not None or log or (step is None and not whole):
        raise InputError("give either count, or step on a linear scale")
    step = math.copysign(1.0 if step is None else step, last - first)
    if abs(step) < 1e-30 or (whole and not step.is_integer()):
        raise InputError(f"it must be {'a whole number, ' * whole}not zero", "step")
    steps = math.floor((last - first) / step * (1 + 1e-12))
    whole |= entry.whole is None and type(entry.first) is type(entry.step) is int
    return Span(key, first, first + steps * step, steps + 1, False, whole, unit)


def _quantity(name: str, given: Any) -> tuple[float, str]:
    """A number, and the unit written after it. The key that takes it checks the unit."""
    if isinstance(given, str):
        if units.is_compound(given):
            number, dimension = units.convert(given, "kip-in", units.RATIO, units.LENGTH)
            return number, "in" if dimension == units.LENGTH else ""
        if match := re.fullmatch(r"\s*([+-]?[\d.,]+(?:[eE][+-]?\d+)?)\s*([^\d\s].*?|1/.*?)?\s*", given):
            return finite(name, units.parse_number(match[1])), match[2] or ""
    if isinstance(given, bool) or not isinstance(given, int | float):
        raise InputError(f'expected a number, or one with its unit such as "2.7 m", not {given!r:.40}', name)
    return finite(name, given), ""
