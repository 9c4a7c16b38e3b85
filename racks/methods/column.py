"""The free-sway column of Beale & Godley (2002, 2003), for many columns at once.

The shear in every link is known from statics, so the unknowns are rotations alone and the equations
are tridiagonal. They are eliminated from the floor up, carrying the rotational stiffness s of all that
lies below. docs/cross-check.md derives the recurrences.
"""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace

import numpy as np
from numpy.typing import ArrayLike

from fem.arrays import Flags, Floats, Ints

# Stand-ins for rigid and pinned. The recurrences take no differences of them, so no digits are lost.
STIFFEST, SOFTEST = 1e80, 1e-80
BITS = 52


@dataclass(frozen=True, kw_only=True)
class Column:
    """A chain of links from the floor up: `base` is (columns,), and the rest (columns, links).

    A link is a splice at its foot, then a prismatic length (which may be zero), then a rotational
    restraint at its head. Stiffnesses may be zero or infinite. `compression` and `shear` are the sums of
    the downward and the +x loads above, and `level` marks the links that end at a beam.
    """

    base: Floats
    splice: Floats
    length: Floats
    rigidity: Floats
    restraint: Floats
    compression: Floats
    shear: Floats
    level: Flags

    def __len__(self) -> int:
        return len(self.base)

    def scaled(self, factor: ArrayLike) -> "Column":
        """With every load multiplied by one factor, or by one for each column."""
        by = np.reshape(factor, (-1, 1))
        return replace(self, compression=self.compression * by, shear=self.shear * by)


@dataclass(frozen=True)
class ColumnResponse:
    """(columns, links) arrays, NaN for a column that is not `stable`.

    `sway` and `rotation` are at the head of each link. `foot_moment` and `head_moment` act on the link,
    anticlockwise positive like the rotation; `shear` is horizontal.
    """

    stable: Flags
    sway: Floats
    rotation: Floats
    foot_moment: Floats
    head_moment: Floats
    shear: Floats


def stack(columns: Sequence[Column]) -> Column:
    """Join columns into one batch. Short ones are topped up with links that do nothing."""
    links = np.concatenate([np.full(len(column), column.length.shape[1]) for column in columns])
    real = np.arange(links.max()) < links[:, None]
    joined = {"base": np.concatenate([column.base for column in columns])}
    for name in (field.name for field in fields(Column) if field.name != "base"):
        values = np.concatenate([getattr(column, name).ravel() for column in columns])
        joined[name] = np.full(real.shape, {"splice": np.inf, "rigidity": 1}.get(name, 0), values.dtype)
        joined[name][real] = values
    return Column(**joined)


def level_restraint(span: ArrayLike, rigidity: ArrayLike, left: ArrayLike, right: ArrayLike) -> Floats:
    """Beale & Godley's eq. 1: k = 1 / (l/12EI + 1/4k_l + 1/4k_r)."""
    connectors = 1 / np.maximum(left, SOFTEST) + 1 / np.maximum(right, SOFTEST)
    restraint: Floats = 1 / (np.divide(span, rigidity) / 12 + connectors / 4)
    return restraint


class _Counter:
    """The load-independent terms of the root count, with links on the first axis."""

    def __init__(self, column: Column) -> None:
        def by_link(values: Floats) -> Floats:
            return np.ascontiguousarray(values.T)[..., None]

        self.base = np.minimum(column.base, STIFFEST)[:, None]
        self.splice = by_link(1 / np.maximum(column.splice, SOFTEST))
        self.spliced = [bool(link.any()) for link in self.splice]
        self.bending = by_link(column.length / column.rigidity)
        self.softening = by_link(column.compression * column.length)
        self.phase = np.sqrt(self.bending * self.softening)
        self.restraint = by_link(np.minimum(column.restraint, STIFFEST))

    def __call__(self, factors: Floats) -> Ints:
        """Wittrick and Williams: negative pivots, plus the roots of links held against rotation."""
        root, s, count = np.sqrt(factors), self.base, np.zeros(factors.shape, np.intp)
        for link, spliced in enumerate(self.spliced):
            if spliced:
                pivot = _nonzero(1 + s * self.splice[link])
                count += pivot < 0
                s = s / pivot
            nu = np.maximum(self.phase[link] * root, SOFTEST)
            ratio = np.tan(nu) / nu
            pivot = _nonzero(1 + s * self.bending[link] * ratio)
            count += ((pivot < 0) ^ (ratio < 0)) + (nu / np.pi).astype(np.intp)
            s = (s - self.softening[link] * factors * ratio) / pivot + self.restraint[link]
        return count + (s < 0)


def _nonzero(pivot: Floats) -> Floats:
    return pivot + SOFTEST


def count_roots(column: Column, factors: ArrayLike = 1.0) -> Ints:
    """(columns,): how many critical factors lie below the given one."""
    return _Counter(column)(np.broadcast_to(np.asarray(factors, float), len(column))[:, None])[:, 0]


def critical_factors(column: Column, mode: int = 1) -> Floats:
    """(columns,): the factor of that mode; zero for a mechanism and infinite with no load."""
    count = _Counter(column)
    phase = count.phase.max(0)
    # No root lies above the same root of any one link held against rotation.
    low, width = np.zeros_like(phase), 1.01 * (mode * np.pi / np.where(phase > 0, phase, 1.0)) ** 2
    # A few columns are cut into many parts at a time, since each pass costs the same.
    bits = int(np.clip(np.log2(512 / len(column)), 1, 8))
    cuts = np.arange(1, 2**bits)
    for _ in range(-(-BITS // bits)):
        width = width / 2**bits
        low = low + width * (count(low + width * cuts) < mode).sum(1, keepdims=True)
    return np.where(phase > 0, low, np.inf)[:, 0]


def buckling_mode(column: Column, factor: float, pieces: int = 8) -> tuple[Floats, Floats]:
    """Heights, and the sway there to any scale, of one column at one of its critical factors.

    Next to that factor any side load sways the column in its mode, as in inverse iteration.
    """
    cut = {key: np.repeat(values, pieces, 1) for key, values in vars(column).items() if key != "base"}
    piece = np.arange(cut["length"].shape[1])[None]
    cut["length"] /= pieces
    cut["splice"][piece % pieces > 0] = np.inf
    cut["restraint"][piece % pieces < pieces - 1] = 0.0
    # An uneven push, so that no mode is at right angles to it.
    near = replace(Column(base=column.base, **cut).scaled(factor * (1 - 1e-10)), shear=2 + np.cos(piece))
    real = near.length > 0
    return np.cumsum(near.length, 1)[real], _equilibrium(near, True)[0][real]


def respond(column: Column, *, second_order: bool = True) -> ColumnResponse:
    """Sway and moments under the column's loads."""
    results = _equilibrium(column, second_order)
    stable = (np.abs(results[1]) < np.sqrt(STIFFEST)).all(1) & (count_roots(column, second_order) == 0)
    return ColumnResponse(stable, *np.where(stable[:, None], results, np.nan))


def _equilibrium(column: Column, second_order: bool) -> list[Floats]:
    """The arrays of a `ColumnResponse`, whether stable or not. The slope φ used here is clockwise."""
    length, shear = column.length, column.shear
    compression = column.compression * second_order
    cos, sinc, lever, shearing = link_terms(length, column.rigidity, compression)
    push, bending = shear * lever, length / column.rigidity * sinc
    splice = 1 / np.maximum(column.splice, SOFTEST)

    # The moment needed to turn all that lies below through φ is s·φ − r.
    s, r, steps = np.minimum(column.base, STIFFEST), np.zeros(len(column)), []
    for i in range(length.shape[1]):
        hinge = _nonzero(1 + s * splice[:, i])
        s_foot, r_foot = s / hinge, r / hinge
        pivot = _nonzero(cos[:, i] + s_foot * bending[:, i])
        s_head = (s_foot * cos[:, i] - compression[:, i] * length[:, i] * sinc[:, i]) / pivot
        r_head = push[:, i] + (r_foot + push[:, i]) / pivot
        steps.append((hinge, pivot, s_foot, r_foot, s_head, r_head))
        s, r = s_head + np.minimum(column.restraint[:, i], STIFFEST), r_head

    foot, head, foot_moment, head_moment = np.empty((4, *length.shape))
    slope = r / _nonzero(s)
    for i, (hinge, pivot, s_foot, r_foot, s_head, r_head) in reversed(list(enumerate(steps))):
        head[:, i], foot[:, i] = slope, (bending[:, i] * (r_foot + push[:, i]) + slope) / pivot
        foot_moment[:, i], head_moment[:, i] = s_foot * foot[:, i] - r_foot, r_head - s_head * slope
        slope = splice[:, i] * r_foot + foot[:, i] / hinge
    sway = np.cumsum((foot + head) * lever + shear * shearing, axis=1)
    return [sway, -head, foot_moment, head_moment, shear]


def link_terms(length: Floats, rigidity: Floats, compression: Floats) -> tuple[Floats, ...]:
    """cos ν and sin ν/ν; the lever g; and the drift under a unit shear with the ends held square."""
    nu = length * np.sqrt(compression / rigidity)
    excess = _tan_excess(nu / 2)
    lever = length / 2 * (1 + excess * nu**2 / 4)
    return np.cos(nu), np.sinc(nu / np.pi), lever, length**3 / rigidity * excess / 4


def _tan_excess(x: Floats) -> Floats:
    """(tan x − x) / x³, by its series where the difference would lose digits."""
    small, x2 = x < 0.05, x * x
    safe = np.where(small, 1.0, x)
    series = 1 / 3 + x2 * (2 / 15 + x2 * (17 / 315 + x2 * (62 / 2835 + x2 * 1382 / 155925)))
    return np.where(small, series, (np.tan(safe) - safe) / safe**3)


def sway_index_factors(column: Column) -> Floats:
    """(columns, links): Davies's factor of each storey, at the link that ends it; otherwise infinite.

    It is the storey's height over its first-order drift when the vertical loads act sideways.
    """
    sway = respond(replace(column, shear=column.compression), second_order=False).sway
    storey, drift = (_since_last_level(total, column.level) for total in (np.cumsum(column.length, 1), sway))
    factors = np.divide(storey, drift, out=np.full_like(storey, np.inf), where=column.level & (drift > 0))
    return np.where(np.isnan(sway), 0.0, factors)


def _since_last_level(total: Floats, level: Flags) -> Floats:
    last = np.maximum.accumulate(np.where(level, np.arange(1, level.shape[1] + 1), 0), axis=1)
    before = np.pad(last[:, :-1], ((0, 0), (1, 0)))
    return total - np.take_along_axis(np.pad(total, ((0, 0), (1, 0))), before, axis=1)
