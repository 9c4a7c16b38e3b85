"""The shapes that are no folded sheet: the rolled I-section, the solid rectangle and the round tube."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from fem.arrays import Floats
from fem.errors import InputError
from fem.shapes.centreline import Strips
from fem.shapes.properties import Torsion

# Steps of residual stress across half a flange, and across half the web.
FLANGE_STEPS, WEB_STEPS = 8, 5
FILLET_FACETS = 32


def _steps(count: int) -> Floats:
    return np.arange(count + 1) / count


def _blocks(
    left: Floats | float, right: Floats | float, bottom: Floats | float, top: Floats | float
) -> Floats:
    cells = np.empty((max(np.size(left), np.size(bottom)), 4, 2))
    cells[:, ::3, 0].T[:], cells[:, 1:3, 0].T[:] = left, right
    cells[:, :2, 1].T[:], cells[:, 2:, 1].T[:] = bottom, top
    return cells


def _four_ways(cells: Floats) -> Floats:
    """A quarter and its mirror images, all anticlockwise."""
    return np.concatenate([cells, -cells, cells[:, ::-1] * [-1, 1], cells[:, ::-1] * [1, -1]])


@dataclass(frozen=True)
class Rectangle:
    """A solid bar, centred on the origin."""

    depth: float
    width: float

    def cells(self) -> Floats:
        return _blocks(-self.width / 2, self.width / 2, -self.depth / 2, self.depth / 2)

    def torsion(self) -> Torsion:
        """Saint-Venant's series, for half-sides a ≤ b."""
        a, b = sorted((self.depth / 2, self.width / 2))
        odd = np.arange(1, 40, 2)
        k = odd * np.pi / (2 * a)
        J = 16 * a**3 * b / 3 * (1 - 192 * a / (np.pi**5 * b) * (np.tanh(k * b) / odd**5).sum())
        # The warping function is xy less a sine series in x, whose terms are orthogonal.
        tanh, amplitude = np.tanh(k * b), 4 / (a * k**3)
        own = a * amplitude**2 * (tanh / k - b * (1 - tanh**2))
        mixed = 4 * amplitude / k**2 * (b / k - tanh / k**2)
        return Torsion(float(J), float(4 * a**3 * b**3 / 9 + (own - 2 * mixed).sum()), (0.0, 0.0))


@dataclass(frozen=True)
class ISection:
    """Two equal parallel flanges and a web, with root fillets, centred on the origin."""

    depth: float
    width: float
    web_thickness: float
    flange_thickness: float
    radius: float = 0.0

    def __post_init__(self) -> None:
        if self.web_thickness >= self.width:
            raise InputError(f"web_thickness must be less than the width, {self.width:g}")
        if self._clear <= 0:
            raise InputError(f"flange_thickness must be less than half the depth, {self.depth / 2:g}")
        if self.radius > (most := min(self._clear, (self.width - self.web_thickness) / 2)):
            raise InputError(f"radius must be at most {most:g}, for the fillets to fit beside the web")

    @property
    def _clear(self) -> float:
        """From the centre to a flange's inner face."""
        return self.depth / 2 - self.flange_thickness

    def cells(self) -> Floats:
        """Steps across the flanges, steps along the web, and the fillets, in each quarter."""
        clear, face = self._clear, self.web_thickness / 2
        across, up = _steps(FLANGE_STEPS) * self.width / 2, _steps(WEB_STEPS) * clear
        cells = [_blocks(across[:-1], across[1:], clear, self.depth / 2), _blocks(0, face, up[:-1], up[1:])]
        if self.radius:
            angles = _steps(FILLET_FACETS) * np.pi / 2
            fan = np.full((FILLET_FACETS, 4, 2), [face, clear])
            arc = self.radius * np.array([1 - np.cos(angles), np.sin(angles) - 1]).T
            fan[:, 1] += arc[:-1]
            fan[:, 2] += arc[1:]
            cells.append(fan)
        return _four_ways(np.concatenate(cells))

    def residual(self) -> Floats:
        """The residual stress of each cell as a share of its peak, tension positive.

        It is linear from -1 at the flange tips and mid-web to 1 where they meet. The fillets have none, so
        that each plate is in balance by itself.
        """
        flange, web = ((2 * np.arange(count) + 1) / count - 1 for count in (FLANGE_STEPS, WEB_STEPS))
        return np.tile(np.concatenate([-flange, web, np.zeros(FILLET_FACETS * bool(self.radius))]), 4)

    def first_to_yield(self) -> tuple[Floats, Floats]:
        """(8, 2): the points at which its residual stress peaks; and their shares of that peak."""
        x, y, face = self.width / 2, self.depth / 2, self.web_thickness / 2
        points = np.array([[x, y], [0, y], [face, self._clear], [face, 0]])
        return np.concatenate([points, -points]), np.tile([-1.0, 1.0, 1.0, -1.0], 2)

    def torsion(self) -> Torsion:
        """J by El Darwish and Johnston's formula; and Cw of the flanges alone, as steel tables give it."""
        web, flange, radius = self.web_thickness, self.flange_thickness, self.radius
        # The fit for the junctions was made for webs no thicker than the flanges, and radii up to as much.
        w, r = min(web / flange, 1.0), min(radius / flange, 1.5)
        junction = max(-0.042 + 0.2204 * w + 0.1355 * r - 0.0865 * w * r - 0.0725 * w**2, 0.0)
        thin = min(web, flange)
        circle = ((flange + radius) ** 2 + thin * (radius + thin / 4)) / (2 * radius + flange)
        plates = 2 * Rectangle(flange, self.width).torsion().J + 2 * self._clear * thin**3 / 3
        if web > flange:
            # A thicker web acts as a bar of the whole depth, which takes over part of each flange.
            bars = [Rectangle(self.depth, each).torsion().J - 2 * each * thin**3 / 3 for each in (web, thin)]
            plates += bars[0] - bars[1]
        Cw = flange * self.width**3 * (self.depth - flange) ** 2 / 24
        return Torsion(plates + 2 * junction * circle**4, Cw, (0.0, 0.0))

    def strips(self) -> Strips:
        """The plates' centrelines, without the fillets, which stiffen them."""
        across, up = np.linspace(-0.5, 0.5, 9), (self.depth - self.flange_thickness) / 2
        nodes = [(x * self.width, y) for y in (-up, up) for x in across] + [
            (0, 2 * y * up) for y in across[1:-1]
        ]
        lines = [range(9), range(9, 18), [4, *range(18, 25), 13]]
        ends = np.array([pair for line in lines for pair in pairwise(line)])
        thickness = np.repeat([self.flange_thickness, self.web_thickness], [16, 8]).astype(float)
        return Strips(np.array(nodes), ends, thickness, np.isin(np.arange(len(nodes)), [4, 13]))


@dataclass(frozen=True)
class Tube:
    """A round tube, centred on the origin."""

    diameter: float
    thickness: float

    def __post_init__(self) -> None:
        if 2 * self.thickness >= self.diameter:
            raise InputError(f"thickness must be less than half the diameter, {self.diameter / 2:g}")

    def cells(self) -> Floats:
        count = 128
        angles, step = np.linspace(0, 2 * np.pi, count + 1), 2 * np.pi / count
        # A polygon of the circle's own area.
        ring = np.column_stack([np.cos(angles), np.sin(angles)]) * math.sqrt(step / math.sin(step))
        outer, inner = ring * self.diameter / 2, ring * (self.diameter / 2 - self.thickness)
        return np.stack([inner[:-1], outer[:-1], outer[1:], inner[1:]], axis=1)

    def torsion(self) -> Torsion:
        bore = self.diameter - 2 * self.thickness
        return Torsion(math.pi * (self.diameter**4 - bore**4) / 32, 0.0, (0.0, 0.0))

    def strips(self) -> Strips:
        count = 48
        angles, starts = np.arange(count) * 2 * np.pi / count, np.arange(count)
        nodes = np.column_stack([np.cos(angles), np.sin(angles)]) * (self.diameter - self.thickness) / 2
        ends = np.column_stack([starts, (starts + 1) % count])
        return Strips(nodes, ends, np.full(count, float(self.thickness)), np.zeros(count, bool))
