"""What a cross-check finds."""

from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, Any

from racks.display import Displayed
from racks.methods.assumptions import Departure
from racks.methods.rule_of_thumb import RuleOfThumb

if TYPE_CHECKING:
    from matplotlib.figure import Figure

CRITICAL_FACTOR = "critical factor"
# Differences smaller than this are rounding, and lie on neither side.
ROUNDING = 1e-6


@dataclass(frozen=True)
class Row:
    """One `method`'s estimate of a quantity beside the full frame's. None means that there is none.

    Level 0 is the floor; an upright's level is the one at the top of its storey. `negligible` is the size
    below which the frame's value is too small for a relative error to mean anything.
    """

    quantity: str
    method: str
    frame: float | None
    estimate: float | None
    level: int | None = None
    negligible: float = 0.0

    @property
    def error(self) -> float | None:
        """estimate / frame − 1."""
        if self.frame is None or self.estimate is None or self.frame <= self.negligible:
            return None
        return self.estimate / self.frame - 1

    @property
    def unsafe(self) -> bool | None:
        """Whether it overstates a critical factor, or understates a sway, force or moment."""
        if (error := self.error) is None:
            return None
        return error > ROUNDING if self.quantity == CRITICAL_FACTOR else error < -ROUNDING

    def to_dict(self) -> dict[str, Any]:
        """As plain data."""
        keys = ("quantity", "level", "method", "frame", "estimate", "error", "unsafe")
        return {key: getattr(self, key) for key in keys}


@dataclass(frozen=True)
class Loading:
    """Results by level under the full load, or with the `unloaded` (bay, level) beams empty.

    `failure` says why the frame has no solution under it.
    """

    unloaded: tuple[tuple[int, int], ...]
    rows: tuple[Row, ...]
    failure: str | None = None

    def to_dict(self) -> dict[str, Any]:
        """As plain data."""
        rows = [row.to_dict() for row in self.rows]
        return {"unloaded": [list(beam) for beam in self.unloaded], "rows": rows, "failure": self.failure}


@dataclass(frozen=True)
class Southwell:
    """The modified Southwell plot: factor/sway against factor, a line that reaches zero at `critical`."""

    factors: tuple[float, ...]
    sways: tuple[float, ...]
    critical: float

    @property
    def ordinates(self) -> tuple[float, ...]:
        """Each load factor over its sway."""
        return tuple(factor / sway for factor, sway in zip(self.factors, self.sways, strict=True))

    def to_dict(self) -> dict[str, Any]:
        """As plain data."""
        points = {key: list(getattr(self, key)) for key in ("factors", "sways", "ordinates")}
        return points | {"critical": self.critical}


@dataclass(frozen=True)
class Nonlinear:
    """The non-linear column under the full load. Its factors are sought only if a joint is not linear."""

    rows: tuple[Row, ...]
    limit_factor: float | None = None
    max_factor: float | None = None

    def to_dict(self) -> dict[str, Any]:
        """As plain data."""
        return vars(self) | {"rows": [row.to_dict() for row in self.rows]}


@dataclass(frozen=True, kw_only=True)
class Comparison(Displayed):
    """The simplified methods beside the full frame.

    `loadings` holds the full load and then each pattern. `details` holds the methods' own working, and
    `cross_aisle` the comparison of the other plane if the file describes both. `rule_of_thumb` says
    whether the single column may be used to design this rack, and with what margin.
    """

    plane: str
    units: str
    buckling_rows: tuple[Row, ...]
    sway_rows: tuple[Row, ...]
    loadings: tuple[Loading, ...]
    departures: tuple[Departure, ...]
    southwell: Southwell | None = None
    details: dict[str, Any] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    cross_aisle: "Comparison | None" = None
    nonlinear_column: Nonlinear | None = None
    rule_of_thumb: RuleOfThumb | None = None

    @property
    def buckling(self) -> dict[str, float | None]:
        """The critical factor by "frame" and by each method."""
        return dict.fromkeys(("frame", "single_column", "davies", "horne")) | _values(self.buckling_rows)

    @property
    def sway(self) -> dict[str, float | None]:
        """The largest sway at the top level, by "frame" and by each method."""
        return dict.fromkeys(("frame", "single_column", "nonlinear_column")) | _values(self.sway_rows)

    @property
    def failure(self) -> str | None:
        """Why a frame has no stable solution under one of the loadings, if so."""
        failures = [loading.failure for loading in self.loadings]
        if self.cross_aisle and self.cross_aisle.failure:
            failures.append(f"cross-aisle: {self.cross_aisle.failure}")
        return next(filter(None, failures), None)

    def plot(self) -> "Figure":
        """The Southwell plot."""
        return self._plot()

    def to_dict(self) -> dict[str, Any]:
        """As plain data: what `compare --json` prints."""
        return {
            "plane": self.plane,
            "units": self.units,
            "buckling": self.buckling,
            "sway": self.sway,
            "errors": {"buckling": _errors(self.buckling_rows), "sway": _errors(self.sway_rows)},
            "failed_assumptions": [asdict(d) | {"rules_out": list(d.rules_out)} for d in self.departures],
            "loadings": [loading.to_dict() for loading in self.loadings],
            "southwell": self.southwell and self.southwell.to_dict(),
            "nonlinear_column": self.nonlinear_column and self.nonlinear_column.to_dict(),
            "rule_of_thumb": self.rule_of_thumb and self.rule_of_thumb.to_dict(),
            "details": self.details,
            "notes": list(self.notes),
            "failure": self.failure,
            "cross_aisle": self.cross_aisle and self.cross_aisle.to_dict(),
        }


def _values(rows: tuple[Row, ...]) -> dict[str, float | None]:
    return {"frame": rows[0].frame} | {row.method: row.estimate for row in rows}


def _errors(rows: tuple[Row, ...]) -> dict[str, Any]:
    return {row.method: {"error": row.error, "unsafe": row.unsafe} for row in rows}
