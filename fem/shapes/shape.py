"""A shape by name and dimensions, with all that follows from its geometry alone."""

import inspect
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, lru_cache, wraps
from typing import TYPE_CHECKING, Any, TypeVar, cast

import numpy as np

from fem.arrays import Floats, read_only
from fem.errors import InputError
from fem.shapes import folded
from fem.shapes.centreline import FINE_FACETS, Centreline, Holes, Strips, Thinning
from fem.shapes.fibres import Fibres, layers
from fem.shapes.properties import (
    Properties,
    Torsion,
    plastic_bending,
    properties_of,
    thin_walled_torsion,
    turned,
)
from fem.shapes.solids import ISection, Rectangle, Tube

if TYPE_CHECKING:
    from fem.shapes.signature import Signature

Method = TypeVar("Method", bound=Callable[..., Any])
Outline = Centreline | ISection | Rectangle | Tube

SHAPES: dict[str, Callable[..., Outline]] = {
    "channel": folded.channel,
    "lipped_channel": folded.lipped_channel,
    "upright": folded.upright,
    "box": folded.box,
    "step_beam": folded.step_beam,
    "tube": Tube,
    "angle": folded.angle,
    "I": ISection,
    "rectangle": Rectangle,
    "centreline": folded.centreline,
}
"""Each shape's dimensions are the arguments of what makes it."""


_PARAMETERS = {shape: inspect.signature(make).parameters for shape, make in SHAPES.items()}


def dimensions_of(shape: str) -> dict[str, bool]:
    """A shape's dimensions, and whether each is required."""
    return {key: each.default is each.empty for key, each in _PARAMETERS[shape].items()}


DIMENSIONS = tuple(dict.fromkeys(key for shape in SHAPES for key in dimensions_of(shape)))

# Facets to a right angle of a corner, for the finite strips.
STRIP_FACETS = 4
MOST_STRIPS = 240
# Steps of residual stress through a wall, as shares of its peak.
THROUGH_WALL = (-0.75, -0.25, 0.25, 0.75)


def _kept(method: Method) -> Method:
    """Work a method out once for each shape and its arguments, which must be positional."""

    @wraps(method)
    def once(shape: "Shape", *args: Any) -> Any:
        if (key := (method.__name__, *args)) not in shape._kept:
            shape._kept[key] = method(shape, *args)
        return shape._kept[key]

    return cast(Method, once)


class Shape:
    """The geometry of a section. `axis` is "main" or "cross", the axis about which it is bent.

    `gross` ignores the holes, `net` is a cut through them all, and `reduced` has their strips thinned.
    """

    def __init__(self, name: str, dimensions: dict[str, Any], holes: tuple[Holes, ...] = ()) -> None:
        keys = dimensions_of(name)
        takes = f"the shape {name!r} takes {', '.join(keys)}"
        if extra := [key for key in dimensions if key not in keys]:
            raise InputError(f"{extra[0]} is no dimension of it: {takes}")
        if absent := [key for key, required in keys.items() if required and key not in dimensions]:
            raise InputError(f"{absent[0]} is required: {takes}")
        self._kept: dict[tuple[Any, ...], Any] = {}
        self.name, self.holes, self.outline = name, holes, SHAPES[name](**dimensions)
        if isinstance(self.outline, Centreline):
            self.outline = replace(self.outline, holes=holes)
            self.outline.check()
            if not len(self.cells("net")):
                raise InputError("holes leave nothing of the section")
        elif holes:
            raise InputError(f"holes need a shape folded from a sheet, which {name!r} is not")

    def cells(self, thinning: Thinning = "global", axis: str = "main") -> Floats:
        """(cells, 4, 2): anticlockwise quadrilaterals that fill it, turned so that `axis` lies along x."""
        cells = self._cells(self._distinct(thinning))
        return turned(cells) if axis == "cross" else cells

    def _distinct(self, thinning: Thinning) -> Thinning:
        return thinning if self.holes else "gross"

    @_kept
    def _cells(self, thinning: Thinning) -> Floats:
        if isinstance(self.outline, Centreline):
            return read_only(self.outline.cells(self._fine(thinning)))
        return read_only(self.outline.cells())

    @_kept
    def _fine(self, thinning: Thinning) -> Strips:
        assert isinstance(self.outline, Centreline)
        return self.outline.strips(thinning, FINE_FACETS)

    @cached_property
    def gross(self) -> Properties:
        return properties_of(self.cells("gross"))

    @cached_property
    def net(self) -> Properties:
        return properties_of(self.cells("net")) if self.holes else self.gross

    @cached_property
    def reduced(self) -> Properties:
        return properties_of(self.cells("global")) if self.holes else self.gross

    @cached_property
    def distortional(self) -> Properties:
        """With the strips of its holes thinned as for distortional buckling."""
        return properties_of(self.cells("distortional")) if self.holes else self.gross

    @property
    def mean_area(self) -> float:
        """The volume of a unit length, with the holes taken as rectangles."""
        if not (self.holes and isinstance(self.outline, Centreline)):
            return self.gross.A
        walls = [wall.name for wall in self.outline.walls]
        lost = sum(
            walls.count(str(row.wall)) * (row.end - row.start) * row.length / row.pitch for row in self.holes
        )
        return self.gross.A - lost * self.outline.thickness

    def torsion(self, thinning: Thinning = "global") -> Torsion:
        """A cut through the holes is in pieces, and so has none."""
        return self._torsion(self._distinct(thinning))

    @_kept
    def _torsion(self, thinning: Thinning) -> Torsion:
        if isinstance(self.outline, Centreline):
            return thin_walled_torsion(self._fine(thinning))
        return self.outline.torsion()

    @_kept
    def shear_offset(self, thinning: Thinning = "global") -> tuple[float, float]:
        """The shear centre's (x, y) from the centroid."""
        whole = self.gross if thinning == "gross" else self.reduced
        offset = np.subtract(self.torsion(thinning).shear_centre, whole.centroid)
        x, y = np.where(np.abs(offset) > 1e-7 * np.sqrt(whole.A), offset, 0.0).tolist()
        return x, y

    def plastic_modulus(self, axis: str = "main", thinning: Thinning = "global") -> float:
        return self._plastic(axis, self._distinct(thinning))[1]

    @_kept
    def _plastic(self, axis: str, thinning: Thinning) -> tuple[float, float]:
        return plastic_bending(self.cells(thinning, axis))

    @_kept
    def fibres(self, axis: str, residual: float) -> Fibres:
        """`residual` is the peak of the residual stress. Unless the shape is an I, it runs from tension to
        compression through the wall, so that each layer has all of that range."""
        centroid = self.reduced.centroid[axis == "main"]
        cells = self.cells("global", axis) - [0.0, centroid]
        neutral = self._plastic(axis, self._distinct("global"))[0] - centroid
        if residual and isinstance(self.outline, ISection):
            edges, edge_stress = self.outline.first_to_yield()
            y, area, stress = layers(cells, self.outline.residual(), neutral)
            edge = edges[:, int(axis == "main")]
        else:
            y, area, stress = layers(cells, np.zeros(len(cells)), neutral)
            edge, edge_stress = np.array([cells[..., 1].min(), cells[..., 1].max()]), np.zeros(2)
            if residual:
                count = len(THROUGH_WALL)
                y, area, stress = y.repeat(count), area.repeat(count) / count, np.tile(THROUGH_WALL, len(y))
                edge, edge_stress = edge.repeat(2), np.tile([-1.0, 1.0], 2)
        found = y, area, residual * stress, edge, residual * edge_stress
        return Fibres(*map(read_only, found))

    @property
    def closed(self) -> bool:
        """Whether its wall is a loop."""
        return isinstance(self.outline, Tube) or (
            isinstance(self.outline, Centreline) and self.outline.closed
        )

    @cached_property
    def distorts(self) -> bool:
        """Whether it has a distortional mode, as an open wall with three folds or more does."""
        if self.closed or not isinstance(self.outline, Centreline):
            return False
        return int(self._fine("gross").folds.sum()) > 2

    @_kept
    def signature(self, action: str, poisson: float, sense: int = 1) -> "Signature | None":
        """For a unit modulus, in "compression" or bent about the "main" or "cross" axis. None if it is solid.

        A positive `sense` compresses the side of greater y, or of greater x. The shape is held to bend about
        that axis alone.
        """
        if isinstance(self.outline, Rectangle):
            return None
        from fem.shapes.signature import half_wavelengths, signature_of

        lengths, found = half_wavelengths(self._strips("global")), []
        thinnings: tuple[Thinning, ...] = ("global", "distortional")
        for thinning in thinnings[: 2 if self.holes and self.distorts else 1]:
            strips, whole = self._strips(thinning), properties_of(self.cells(thinning))
            x, y = sense * (strips.nodes - whole.centroid).T
            stress = {"compression": 0 * x + 1 / whole.A, "main": y / whole.I, "cross": x / whole.I_cross}
            found.append(signature_of(strips, poisson, stress[action], lengths, distorts=self.distorts))
        return replace(found[0], distortional_loads=found[-1].loads, distortional=found[-1].distortional)

    @_kept
    def symmetric(self, axis: str) -> bool:
        """Whether it is its own mirror image in that axis."""
        points = (self.cells() - self.reduced.centroid).reshape(-1, 2) @ [1, 1j]
        images = points.conj() if axis == "main" else -points.conj()
        return bool(np.abs(points[:, None] - images).min(1).max() < 1e-6 * np.abs(points).max())

    def _strips(self, thinning: Thinning) -> Strips:
        if not isinstance(self.outline, Centreline):
            assert not isinstance(self.outline, Rectangle)
            return self.outline.strips()
        size = float(np.ptp(self.outline.points, axis=0).max())
        for facets, least in ((STRIP_FACETS, 4), (STRIP_FACETS, 2), (2, 1)):
            strips = self.outline.strips(thinning, facets, size / 8, least).without_slivers()
            if len(strips.ends) <= MOST_STRIPS / 3:
                break
        if len(strips.ends) > MOST_STRIPS:
            raise InputError(
                f"it needs {len(strips.ends)} finite strips, over {MOST_STRIPS}; give fewer points"
            )
        return strips


@lru_cache(maxsize=512)
def shape_of(name: str, dimensions: tuple[tuple[str, Any], ...], holes: tuple[Holes, ...]) -> Shape:
    """One shape for all sections of the same dimensions, so that each is worked out once."""
    return Shape(name, dict(dimensions), holes)
