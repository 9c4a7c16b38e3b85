"""The response spectrum that a frame is designed for."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fem.arrays import Floats
from fem.errors import InputError
from fem.model.tables import match_name
from fem.model.values import finite, not_negative, positive, single

# S, TB, TC and TD of EN 1998-1:2004, by type of spectrum and ground.
_GROUNDS = {
    1: {
        "A": (1.0, 0.15, 0.4, 2.0),
        "B": (1.2, 0.15, 0.5, 2.0),
        "C": (1.15, 0.2, 0.6, 2.0),
        "D": (1.35, 0.2, 0.8, 2.0),
        "E": (1.4, 0.15, 0.5, 2.0),
    },
    2: {
        "A": (1.0, 0.05, 0.25, 1.2),
        "B": (1.35, 0.05, 0.25, 1.2),
        "C": (1.5, 0.1, 0.25, 1.2),
        "D": (1.8, 0.1, 0.3, 1.2),
        "E": (1.6, 0.05, 0.25, 1.2),
    },
}
_CORNERS = ("S", "TB", "TC", "TD")
# The keys that each form of spectrum needs, and those that it may have.
_FORMS = {
    None: (("points",), ("TC",)),
    "en1998": (("ag",), ("ground", "type", *_CORNERS)),
    "asce7": (("SDS", "SD1", "TL"), ()),
}
SHAPES, COMBINATIONS, GROUNDS = ("en1998", "asce7"), ("cqc", "srss"), tuple(_GROUNDS[1])
# No design spectrum comes near this, in g; one that does is in another unit.
_GREATEST = 20.0


@dataclass(frozen=True, kw_only=True)
class DesignSpectrum:
    """Pseudo-accelerations in g against periods in seconds, as `points` or as a standard `shape`.

    points: (period, acceleration) pairs, joined by straight lines. `TC` may give the end of their plateau.
    shape: "en1998" takes `ag`, with `ground` and `type` or else S, TB, TC and TD; "asce7" takes SDS, SD1, TL.
    damping: the share of critical, for CQC and for the "en1998" shape. Points are taken as they are.
    combine: "cqc" or "srss". behaviour_factor: q or R, which reduces the forces and not the displacements.
    direction: of the ground's motion. case, mass_from: the gravity load, and a load that counts as mass.
    """

    points: Sequence[Sequence[float]] | None = None
    shape: str | None = None
    ag: float | None = None
    ground: str | None = None
    type: int | None = None
    S: float | None = None
    TB: float | None = None
    TC: float | None = None
    TD: float | None = None
    SDS: float | None = None
    SD1: float | None = None
    TL: float | None = None
    damping: float = 0.05
    combine: str = "cqc"
    behaviour_factor: float = 1.0
    direction: str = "x"
    case: str | None = None
    mass_from: str | None = None

    def __post_init__(self) -> None:
        words = {"shape": SHAPES, "ground": GROUNDS, "combine": COMBINATIONS, "direction": ("x", "y")}
        for key, choices in words.items():
            if (word := getattr(self, key)) is not None or key in ("combine", "direction"):
                object.__setattr__(self, key, match_name(key, word, choices))
        self._check_keys()
        if not 0 <= single("damping", self.damping) < 1:
            raise InputError(f'damping is a share of critical, such as 0.05 or "5%"; not {self.damping:g}')
        if single("behaviour_factor", self.behaviour_factor) < 1:
            raise InputError(f"behaviour_factor must be at least 1, not {self.behaviour_factor:g}")
        if self.points is not None:
            object.__setattr__(self, "points", _checked_points(self.points))
        elif self.direction == "y":
            raise InputError("the standard shapes are of horizontal motion; give a vertical one as points")
        elif (np.diff(self._corners[1:]) < 0).any():
            order = "TB, TC and TD" if self.shape == "en1998" else "SD1/SDS and TL"
            raise InputError(f"the periods {order} must increase in that order")
        if (peak := self.elastic(self.corner_periods).max()) > _GREATEST:
            raise InputError(f'it reaches {peak:g} g; a bare acceleration is in g, or write "2.5 m/s^2"')

    def _check_keys(self) -> None:
        if self.shape is None and self.points is None:
            raise InputError('a spectrum needs points, or shape = "en1998" or "asce7"')
        needed, optional = _FORMS[self.shape]
        form = f'shape = "{self.shape}"' if self.shape else "points"
        for key in dict.fromkeys(key for keys in _FORMS.values() for key in (*keys[0], *keys[1])):
            value = getattr(self, key)
            if value is None and key in needed:
                raise InputError(f"{form} needs {key}")
            if value is not None and key not in (*needed, *optional):
                raise InputError(f"{key} does not go with {form}")
            if value is not None and key not in ("points", "ground", "type"):
                positive(key, single(key, value))
        if self.type is not None and (isinstance(self.type, bool) or self.type not in (1, 2)):
            raise InputError(f"type must be 1 or 2, not {self.type!r}")
        tabled = self.ground and self.type
        if self.shape == "en1998" and not tabled and None in [getattr(self, key) for key in _CORNERS]:
            raise InputError(f"{form} needs ground and type, or else S, TB, TC and TD")

    @property
    def _corners(self) -> tuple[float, ...]:
        """A shape's acceleration at zero period, and the three periods at which its formula changes."""
        if self.SDS and self.SD1 and self.TL:
            return 0.4 * self.SDS, 0.2 * self.SD1 / self.SDS, self.SD1 / self.SDS, self.TL
        tabled = _GROUNDS[self.type][self.ground] if self.type and self.ground else (0.0,) * 4
        soil, *periods = (getattr(self, key) or value for key, value in zip(_CORNERS, tabled, strict=True))
        return (self.ag or 0.0) * soil, *periods

    @property
    def corner_periods(self) -> Floats:
        """The periods at which the curve has a corner."""
        return np.array([point[0] for point in self.points] if self.points else [0.0, *self._corners[1:]])

    @property
    def plateau_end(self) -> float:
        """TC. Of points it is the longest period with their peak acceleration, unless it is given."""
        if not self.points:
            return self._corners[2]
        periods, values = np.transpose(self.points)
        return self.TC or float(periods[values >= values.max() * (1 - 1e-3)][-1])

    def elastic(self, periods: ArrayLike) -> Floats:
        """The accelerations at these periods. Outside the points, that of the nearest holds."""
        periods = not_negative("a period", np.asarray(periods))
        if self.points:
            found: Floats = np.interp(periods, *np.transpose(self.points))
            return found
        eta = max(np.sqrt(10 / (5 + 100 * self.damping)), 0.55) if self.shape == "en1998" else 1.0
        return self._shaped(periods, 1.0, 2.5 * eta)

    def design(self, periods: ArrayLike) -> Floats:
        """The same, reduced by the behaviour factor. Above 1, "en1998" takes that standard's design shape."""
        if self.shape != "en1998" or self.behaviour_factor == 1:
            return self.elastic(periods) / self.behaviour_factor
        periods = not_negative("a period", np.asarray(periods))
        least = 0.2 * (self.ag or 0.0) * (periods > self.plateau_end)
        found: Floats = np.maximum(self._shaped(periods, 2 / 3, 2.5 / self.behaviour_factor), least)
        return found

    def _shaped(self, periods: Floats, start: float, plateau: float) -> Floats:
        """Both standards rise in a line to a plateau, fall as 1/T, and then as 1/T²."""
        ground, first, second, third = self._corners
        falling = second / np.maximum(periods, second) * third / np.maximum(periods, third)
        found: Floats = ground * np.interp(periods, [0.0, first], [start, plateau]) * falling
        return found


def _checked_points(points: Sequence[Sequence[float]]) -> tuple[tuple[float, ...], ...]:
    table = np.asarray(finite("points", points))
    if table.ndim != 2 or table.shape[1] != 2 or not len(table):
        raise InputError("points must be a list of [period, acceleration] rows")
    not_negative("a period or an acceleration in points", table)
    positive("the greatest acceleration in points", table[:, 1].max())
    if (np.diff(table[:, 0]) <= 0).any():
        raise InputError("the periods of points must increase from row to row")
    return tuple(map(tuple, table.tolist()))
