"""Cross-sections, by their numbers or by their shape."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from fem.display import Displayed
from fem.errors import InputError, unknown
from fem.model.tables import folded, match_name
from fem.model.unit_systems import SYSTEMS
from fem.model.values import finite, not_negative, positive, single
from fem.shapes.centreline import Holes
from fem.shapes.fibres import Fibres
from fem.shapes.shape import DIMENSIONS, SHAPES, Shape, shape_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from fem.shapes.signature import Buckle, Signature

AXES = ("main", "cross")
POISSON = 0.3
# In kg/m³, for a modulus in this range of Pa.
STEEL_DENSITY, STEEL_MODULI = 7850.0, (180e9, 220e9)
# No metal stays elastic to this strain, and walls so thick are beyond the theory of thin plates.
STOCKY_STRAIN = 0.05
MOST_POINTS = 200

_MAY_BE_ZERO = ("mass", "density", "Cw", "shear_centre", "radius", "rear_lip", "hardening", "residual_stress")
_NOT_SIZES = ("shape", "axis", "points", "holes", "expansion", "poisson", "tested", "_computed", "_units")
_OF_SHAPE = (*DIMENSIONS, "holes", "axis", "density")
_RESISTANCES = ("squash_load", "plastic_moment")
_BY_AXIS = (
    ("I", "I_cross"),
    ("local_moment", "cross_local_moment"),
    ("distortional_moment", "cross_distortional_moment"),
)
_TESTABLE = (
    "E", "G", "yield_stress", "A", "shear_area", "mass", "J", "Cw", "shear_centre", "local_load",
    "distortional_load", *_RESISTANCES, *(key for pair in _BY_AXIS for key in pair),
)  # fmt: skip
_FROM_SHAPE: Any = None


class BucklingStresses(NamedTuple):
    """The least elastic stress for local or distortional buckling; None where the walls cannot buckle."""

    compression: float | None
    bending: float | None


@dataclass(frozen=True, kw_only=True, repr=False)
class Section(Displayed):
    """A prismatic section: `E` with `A` and `I`, or `E` with a `shape` and its dimensions.

    `G` and `shear_area` together switch shear deformation on. `mass` is per unit length, and
    `expansion` is the strain per degree. `I` is for bending in the frame's plane, and `I_cross` out of it.

    A shape fills in each property that is not given; `typed` tells them apart, and `tested` lists the given
    ones that come from tests. `hardening` is the slope after yield as a share of `E`, and `residual_stress` a
    share of `yield_stress`.
    """

    E: float
    A: float = _FROM_SHAPE
    I: float | None = None
    G: float | None = None
    shear_area: float | None = None
    mass: float = _FROM_SHAPE
    expansion: float | None = None

    shape: str | None = None
    web: float | None = None
    flange: float | None = None
    lip: float | None = None
    lip_angle: float | None = None
    rear_flange: float | None = None
    rear_lip: float | None = None
    depth: float | None = None
    width: float | None = None
    step_depth: float | None = None
    step_width: float | None = None
    diameter: float | None = None
    points: Any = None
    thickness: float | None = None
    web_thickness: float | None = None
    flange_thickness: float | None = None
    radius: float | None = None
    holes: Any = None
    axis: str | None = None
    poisson: float | None = None
    density: float | None = None

    I_cross: float | None = None
    J: float | None = None
    Cw: float | None = None
    shear_centre: float | None = None
    local_load: float | None = None
    distortional_load: float | None = None
    local_moment: float | None = None
    distortional_moment: float | None = None
    cross_local_moment: float | None = None
    cross_distortional_moment: float | None = None

    yield_stress: float | None = None
    hardening: float = 0.0
    residual_stress: float = 0.0
    plastic_moment: float | None = None
    squash_load: float | None = None
    tested: Any = None

    # dataclasses.replace hands these on, so that a new dimension is not overridden by the old properties.
    _computed: Mapping[str, float] = field(default_factory=dict, compare=False)
    _units: str | None = field(default=None, compare=False)

    def __post_init__(self) -> None:
        own = vars(self)
        own.update({key: None for key, value in self._computed.items() if own[key] == value})
        single("E", self.E)
        for key, value in own.items():
            if value is not None and key not in _NOT_SIZES:
                (not_negative if key in _MAY_BE_ZERO else positive)(key, single(key, value))
        if self.expansion is not None:
            single("expansion", self.expansion)
        if self.poisson is not None and not 0 <= single("poisson", self.poisson) < 0.5:
            raise InputError(f"poisson must be at least 0 and below 0.5, not {self.poisson:g}")
        computed = self._from_shape() if self.shape is not None else self._without_shape()
        computed.setdefault("mass", 0.0)
        own["_computed"] = {key: value for key, value in computed.items() if own[key] is None}
        own.update(self._computed)
        if self.shear_area is not None and self.G is None:
            raise InputError("shear_area needs the shear modulus G as well")
        self._check_yielding()
        if self.tested is not None:
            own["tested"] = self._tested_keys()

    def _tested_keys(self) -> tuple[str, ...] | None:
        if isinstance(self.tested, str) or not isinstance(self.tested, Sequence):
            raise InputError('tested must be a list of keys, such as ["local_load"]')
        keys = tuple(match_name("tested key", str(key), _TESTABLE) for key in self.tested)
        if absent := [key for key in keys if not self.is_typed(key)]:
            raise InputError(f"tested lists {absent[0]}, so its value must be given too")
        return keys or None

    def _without_shape(self) -> dict[str, float]:
        own = vars(self)
        for key in _OF_SHAPE:
            if own[key] is not None:
                raise InputError(f"{key} needs a shape: one of {', '.join(SHAPES)}")
        if self.A is None:
            raise InputError("this key is required, unless the section has a shape", "A")
        computed = {"squash_load": self.yield_stress * self.A} if self.yield_stress else {}
        return computed if self.poisson is None else computed | {"G": self.E / (2 + 2 * self.poisson)}

    def _from_shape(self) -> dict[str, float]:
        vars(self).update(
            shape=match_name("shape", self.shape or "", SHAPES),
            axis=None if self.axis is None else match_name("axis", self.axis, AXES),
            points=None if self.points is None else _points(self.points),
            holes=None if self.holes is None else _holes(self.holes) or None,
        )
        shape = self.geometry
        assert shape
        whole, (J, Cw, _) = shape.reduced, shape.torsion()
        inertias = (whole.I_cross, whole.I) if self.axis == "cross" else (whole.I, whole.I_cross)
        computed = {"A": whole.A, "I": inertias[0], "I_cross": inertias[1], "J": J, "Cw": Cw}
        computed["shear_centre"] = float(np.hypot(*shape.shear_offset()))
        computed["G"] = self.E / (2 + 2 * self._poisson)
        density = self.density
        if density is None and self._units:
            units = SYSTEMS[self._units]
            if STEEL_MODULI[0] <= self.E * units.newtons / units.metres**2 <= STEEL_MODULI[1]:
                density = STEEL_DENSITY * units.metres**4 / units.newtons
        computed["mass"] = (density or 0.0) * shape.mean_area
        if self.yield_stress:
            # A typed A or I may say that there is less steel than the shape has, but cannot add any.
            area = min((self.A or whole.A) / whole.A, 1.0)
            share = (area * min((self.I or inertias[0]) / inertias[0], 1.0)) ** 0.5
            computed["squash_load"] = self.yield_stress * area * whole.A
            computed["plastic_moment"] = self.yield_stress * share * shape.plastic_modulus(self._axis)
        return computed

    def _check_yielding(self) -> None:
        for key, of in (("hardening", "E"), ("residual_stress", "yield_stress")):
            if getattr(self, key) >= 1:
                raise InputError(
                    f"{key} is a share of {of}, so it must be below 1, not {getattr(self, key):g}"
                )
        if self.residual_stress and not (self.shape and self.yield_stress):
            raise InputError("residual_stress needs a shape and a yield_stress")

    def __repr__(self) -> str:
        return f"Section({', '.join(f'{key}={value!r}' for key, value in self.typed.items())})"

    @property
    def typed(self) -> dict[str, Any]:
        """The keys that were given, as a file holds them. Any other value is computed."""
        given = {
            each.name: np.asarray(value).tolist()
            for each in fields(self)
            if each.name not in (*self._computed, "_computed", "_units", "holes")
            and (value := getattr(self, each.name)) != each.default
        }
        if not (self.shape or self.mass):
            given.pop("mass", None)
        return given | ({"holes": [row._asdict() for row in self.holes]} if self.holes else {})

    def is_typed(self, key: str) -> bool:
        """Whether that property was given, and not computed."""
        return key not in self._computed and getattr(self, key) is not None

    def source(self, key: str) -> str:
        """Whether that property is "tested", "typed" or "computed"."""
        return "tested" if key in (self.tested or ()) else "typed" if self.is_typed(key) else "computed"

    @property
    def geometry(self) -> Shape | None:
        """Its shape, with the `gross`, `net` and `reduced` properties; None if it has only numbers."""
        if self.shape is None:
            return None
        given = tuple((key, value) for key in DIMENSIONS if (value := getattr(self, key)) is not None)
        return shape_of(self.shape, given, self.holes or ())

    def in_units(self, units: str) -> "Section":
        """The same in a known system of units, where a steel shape has a mass without a `density`."""
        return replace(self, _units=units) if self.shape and units != self._units else self

    def softened(self, share: float) -> "Section":
        """The same with that share of its axial stiffness, as in flexible brackets, and all its strength."""
        return replace(
            self,
            A=share * self.A,
            tested=[key for key in self.tested or () if key != "A"],
            _computed={key: value for key, value in self._computed.items() if key not in _RESISTANCES},
        )

    def turned(self) -> "Section":
        """The same for bending about its other axis. A typed plastic moment or shear area is dropped."""
        if self.I_cross is None:
            raise InputError("a section needs a shape or I_cross to be bent about its other axis")
        typed = self.typed
        changes: dict[str, Any] = {"plastic_moment": None, "shear_area": None}
        for one, other in _BY_AXIS:
            changes |= {one: typed.get(other), other: typed.get(one)}
        swapped = {one: other for pair in _BY_AXIS for one, other in (pair, pair[::-1])}
        changes["tested"] = [
            swapped.get(key, key) for key in self.tested or () if key in swapped or key not in changes
        ]
        return replace(self, **changes, axis=self.shape and AXES[self.axis != "cross"])

    def fibres(self) -> Fibres | None:
        """Fibres for bending in the frame's plane, which have its `A` and `I` exactly; None without a shape.

        The member's left is the top of the shape as it is drawn, or with `axis="cross"` its right.
        """
        if (shape := self.geometry) is None:
            return None
        y, area, stress, edge, edge_stress = shape.fibres(
            self._axis, self.residual_stress * (self.yield_stress or 0)
        )
        area = area * (self.A / area.sum())
        stretch = np.sqrt((self.I or 0.0) / (area @ y**2))
        return Fibres(stretch * y, area, stress, stretch * edge, edge_stress)

    def signature(self, action: str = "compression") -> "Signature | None":
        """The finite-strip curve in "compression", or in "bending" in the frame's plane; None with no walls.

        In bending it is for whichever sense buckles first.
        """
        found = self._signatures(action)
        return min(found, key=_least_load) if found else None

    def buckle(self, action: str, mode: str) -> "Buckle | None":
        """The curve's "local" or "distortional" point in the worse sense, whatever is typed; or None."""
        mode = match_name("mode", mode, ("local", "distortional"))
        found = [buckle for each in self._signatures(action) if (buckle := getattr(each, mode))]
        return min(found, key=lambda buckle: buckle.load, default=None)

    def buckling_loads(self, action: str = "compression") -> tuple[float | None, float | None]:
        """The elastic local and distortional loads, or in "bending" moments, each in the worse sense.

        A typed value stands. Otherwise it is the curve's minimum, or None if there is no clear one.
        """

        def load(mode: str) -> float | None:
            if typed := self._typed_load(action, mode):
                return typed
            return found.load if (found := self.buckle(action, mode)) and found.clear else None

        return load("local"), load("distortional")

    def buckling_stresses(self) -> BucklingStresses:
        """The least elastic local or distortional buckling stress, in compression and in bending.

        None for a solid or stocky shape, or with no shape and nothing typed. Where the curve has no clear
        minimum, its estimate is used.
        """
        least = []
        for action in ("compression", "bending"):
            stress = min(self._least_stress(action, mode) for mode in ("local", "distortional"))
            least.append(stress if stress < STOCKY_STRAIN * self.E else None)
        return BucklingStresses(*least)

    def plot(self) -> "Figure":
        """Its shape, signature curves and buckled shapes."""
        return self._plot()

    def _typed_load(self, action: str, mode: str) -> float | None:
        load: float | None = getattr(self, f"{mode}_{'moment' if _bends(action) else 'load'}")
        return load

    def _least_stress(self, action: str, mode: str) -> float:
        if not (typed := self._typed_load(action, mode)):
            found = (getattr(each, mode) for each in self._signatures(action))
            return min((buckle.stress for buckle in found if buckle), default=np.inf)
        if not _bends(action):
            return typed / self.A
        fibres = self.fibres()
        return (
            typed * min(fibres.edge_distance.max(), -fibres.edge_distance.min()) / self.I
            if fibres
            else np.inf
        )

    def _signatures(self, action: str) -> list["Signature"]:
        if (shape := self.geometry) is None:
            return []
        bends = _bends(action)
        senses = (1, -1) if bends and not shape.symmetric(self._axis) else (1,)
        found = (
            shape.signature(self._axis if bends else "compression", self._poisson, each) for each in senses
        )
        return [each.scaled(self.E) for each in found if each]

    @property
    def _axis(self) -> str:
        return self.axis or "main"

    @property
    def _poisson(self) -> float:
        return POISSON if self.poisson is None else self.poisson

    @property
    def _record(self) -> tuple[float, ...]:
        """A row of fem.kernels.records.SECTION."""
        shear_rigidity = (self.G or 0.0) * (self.shear_area or 0.0)
        return self.E, self.A, self.I or 0.0, shear_rigidity, self.mass, self.expansion or 0.0


def _bends(action: str) -> bool:
    return match_name("action", action, ("compression", "bending")) == "bending"


def _least_load(signature: "Signature") -> float:
    return min((each.load for each in (signature.local, signature.distortional) if each), default=np.inf)


def _points(given: Any) -> tuple[tuple[float, float], ...]:
    points = np.asarray(finite("points", given))
    if points.ndim != 2 or points.shape[1] != 2 or not 2 <= len(points) <= MOST_POINTS:
        raise InputError(f"points must be a list of 2 to {MOST_POINTS} pairs [x, y]")
    return tuple((x, y) for x, y in points.tolist())


def _holes(given: Any) -> tuple[Holes, ...]:
    form = f"a table of {', '.join(Holes._fields)}"
    if isinstance(given, str) or not isinstance(given, Sequence):
        raise InputError(f"holes must be a list of rows, each {form}")
    rows = []
    for number, entry in enumerate(given, 1):
        place, table = f"holes[{number}]", entry._asdict() if isinstance(entry, Holes) else entry
        if not isinstance(table, Mapping) or not table.keys() >= set(Holes._fields):
            raise InputError(f"{place} must be {form}")
        if extra := [key for key in table if key not in Holes._fields]:
            raise InputError(f"{place}: {unknown('key', extra[0], Holes._fields)}")
        start, end, length, pitch = (single(f"{place}.{key}", table[key]) for key in Holes._fields[1:])
        if end <= start:
            raise InputError(f"{place}.end must be more than its start, {start:g}")
        if positive(f"{place}.length", length) > 0.999 * pitch:
            raise InputError(f"{place}.length must be less than the pitch, {pitch:g}")
        rows.append(Holes(folded(str(table["wall"])), start, end, length, pitch))
    return tuple(rows)
