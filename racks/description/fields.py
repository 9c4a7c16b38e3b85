"""The kinds of value in a rack file, their size limits, and the choice of positions by number."""

from itertools import accumulate, pairwise
from typing import Annotated, Any, ClassVar, Literal

import numpy as np
from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    ValidationError,
    ValidationInfo,
    WithJsonSchema,
    WrapValidator,
)

from fem.arrays import Flags, Floats
from fem.errors import InputError
from fem.files import NOT_NEGATIVE, POSITIVE, Entry, Force, Length, find_key, one_of, validate
from fem.model import folded

MAX_BAYS = 20_000
MAX_LEVELS = 500
MAX_GATES = 2_000
MAX_PALLETS = 20
MAX_POSITIONS = 200_000
MAX_GRID = 5_000_000


def require_size(count: int, most: int, what: str, place: str) -> None:
    if count > most:
        raise InputError(f"it has {count:,} {what}; the limit is {most:,}, so model a part of it", place)


# A piece of upright shorter than this share of its storey would cost the frame its digits.
NEARNESS = 1e-4

Size = Annotated[Length, POSITIVE]
Load = Annotated[Force, NOT_NEGATIVE]
Whole = Annotated[int, Field(strict=True)]
Switch = Annotated[bool, Field(strict=True)]
Plane = Annotated[Literal["down_aisle", "cross_aisle"], one_of("plane", "down_aisle", "cross_aisle")]


class EqualBays(Entry):
    count: Annotated[Whole, Field(ge=1, le=MAX_BAYS)]
    width: Size
    upright_width: Size | None = None


class ClearBays(Entry):
    count: Annotated[Whole, Field(ge=1, le=MAX_BAYS)] | None = None
    clear: Annotated[list[Size], BeforeValidator(lambda value: _listed(value))]
    upright_width: Size | None = None
    unsupported: ClassVar = {"width": "it is between the uprights' centres; give that or clear, not both"}


class BayLengths(list[float]):
    """Between the uprights' centres or `between_faces`."""

    between_faces = False
    upright_width: float | None = None


class EqualLevels(Entry):
    count: Annotated[Whole, Field(ge=1, le=MAX_LEVELS)]
    spacing: Size
    first: Size | None = None


def _counted(schema: type[Entry], table: dict[str, Any], info: ValidationInfo) -> Any:
    try:
        return schema.model_validate(table, context=info.context)
    except ValidationError:
        return validate(schema, table)  # fails again, with a readable message


def _widths(bays: Any, read: Any, info: ValidationInfo) -> Any:
    if isinstance(bays, dict):
        bays = {
            key: value
            for key, value in bays.items()
            if value is not None or folded(key) not in ("width", "clear")
        }
        if find_key(bays, "clear"):
            return _clear_lengths(_counted(ClearBays, bays, info))
        equal = _counted(EqualBays, bays, info)
        return _lengths([equal.width] * equal.count, equal.upright_width)
    if not isinstance(bays, list | tuple) or not bays:
        raise InputError("expected widths such as [2700, 2700], or { count = 2, width = 2700 }")
    return _lengths(read(bays))


def _lengths(sizes: list[float], upright_width: float | None = None, *, clear: bool = False) -> BayLengths:
    require_size(len(sizes), MAX_BAYS, "bays", "")
    lengths = BayLengths(sizes)
    lengths.upright_width, lengths.between_faces = upright_width, clear
    return lengths


def _clear_lengths(given: ClearBays) -> BayLengths:
    if len(given.clear) > 1 and given.count not in (None, len(given.clear)):
        raise InputError(f"clear lists {len(given.clear)} bays; leave this out, or give one length", "count")
    lengths = given.clear * (given.count or 1) if len(given.clear) == 1 else given.clear
    return _lengths(lengths, given.upright_width, clear=True)


def _heights(levels: Any, info: ValidationInfo) -> Any:
    if isinstance(levels, dict):
        equal = _counted(EqualLevels, levels, info)
        return [(equal.first or equal.spacing) + level * equal.spacing for level in range(equal.count)]
    if not isinstance(levels, list | tuple) or not levels:
        raise InputError("expected heights such as [1500, 3000], or { count = 2, spacing = 1500 }")
    require_size(len(levels), MAX_LEVELS, "levels", "")
    return levels


def _rising(heights: list[float]) -> list[float]:
    storeys = [above - below for below, above in pairwise([0.0, *heights])]
    shortest = min(storeys)
    if shortest <= 0:
        at = next(number for number, storey in enumerate(storeys) if storey <= 0)
        summed = ", ".join(f"{height:g}" for height in list(accumulate(heights))[:3])
        summed += ", ..." if len(heights) > 3 else ""
        raise InputError(
            f"heights above the floor must increase, but {heights[at]:g} follows {heights[at - 1]:g}; put "
            f"them in order, or if they are storey heights add them up: [{summed}]"
        )
    if shortest < NEARNESS * max(storeys):
        height = heights[storeys.index(shortest)]
        raise InputError(f"{height:.10g} is all but the same height as the one below it; keep one of them")
    return heights


def _listed(value: Any) -> Any:
    if value == []:
        raise InputError("the list is empty; name at least one, or leave the key out")
    return value if isinstance(value, list | tuple) else [value]


def _each_load(value: Any, read: Any, depth: int = 2) -> Any:
    if not isinstance(value, list | tuple):
        return read(value)
    rows = [_each_load(item, read, depth - 1) for item in value] if depth else []
    if len({len(row) if isinstance(row, list) else 0 for row in rows}) != 1:
        raise InputError("expected one load, one for each level, or a list of those for each bay")
    return rows


def _pallet_positions(pallets: Any) -> Any:
    if type(pallets) is int and 0 <= pallets <= MAX_PALLETS:
        return [(slot + 0.5) / pallets for slot in range(pallets)]
    shares = isinstance(pallets, list | tuple) and all(type(at) in (int, float) for at in pallets)
    if not (shares and len(pallets) <= 4 * MAX_PALLETS and all(0 < at < 1 for at in pallets)):
        raise InputError(
            f"expected a number of pallets up to {MAX_PALLETS}, or positions between 0 and 1 as shares of "
            "the bay, such as [0.25, 0.75]"
        )
    return pallets


def _uplift(value: Any) -> Any:
    if not isinstance(value, bool | str):
        raise InputError("expected true, false, or the name of the anchor's joint")
    return value


Widths = Annotated[list[Size], WrapValidator(_widths)]
Heights = Annotated[list[Size], BeforeValidator(_heights), AfterValidator(_rising)]
Numbers = Annotated[list[Whole], BeforeValidator(_listed)]
Loads = Annotated[list[Load], BeforeValidator(_listed)]
_ONE_LOAD = {"type": ["number", "string"]}
_BY_LEVEL = {"type": "array", "items": _ONE_LOAD}
BeamLoads = Annotated[
    Load,
    WrapValidator(lambda value, read: _each_load(value, read)),
    WithJsonSchema({"anyOf": [_ONE_LOAD, _BY_LEVEL, {"type": "array", "items": _BY_LEVEL}]}),
]
Pallets = Annotated[tuple[float, ...], BeforeValidator(_pallet_positions)]
Uplift = Annotated[bool | str, BeforeValidator(_uplift)]


def chosen(numbers: list[int] | None, count: int, what: str, place: str) -> Flags:
    """(count,): which are meant by numbers that count from 1; all if none are given."""
    if numbers is None:
        return np.ones(count, bool)
    for number in numbers:
        if not 1 <= number <= count:
            raise InputError(f"there is no {what} {number}; they count from 1 to {count}", place)
    flags = np.zeros(count, bool)
    flags[np.array(numbers) - 1] = True
    return flags


def merged(heights: Floats, fixed: Floats, levels: Floats) -> Floats:
    """Move each height onto a `fixed` one, or the lowest of its neighbours, if all but equal to it."""
    distinct, position = np.unique(heights, return_inverse=True)
    storeys = np.diff(levels, prepend=0.0)
    reach = NEARNESS * storeys[np.minimum(np.searchsorted(levels, distinct), len(levels) - 1)]
    fixed = np.unique(fixed)
    nearest = fixed[np.searchsorted((fixed[1:] + fixed[:-1]) / 2, distinct)]
    caught = np.abs(distinct - nearest) <= reach * (1 + 1e-9)
    distinct = np.where(caught, nearest, distinct)
    leads = caught | (np.diff(distinct, prepend=-np.inf) > reach)
    leader = np.maximum.accumulate(np.where(leads, np.arange(len(distinct)), 0))
    result: Floats = distinct[leader][position].reshape(np.shape(heights))
    return result
