"""Integrals over a section: area, second moments and moduli from its outline, and torsion from its walls."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from fem.arrays import Floats
from fem.shapes.centreline import Strips

_GAUSS = 0.5 + math.sqrt(0.15) * np.array([-1.0, 0.0, 1.0]).reshape(3, 1, 1, 1)
_WEIGHTS = np.array([5.0, 8.0, 5.0]).reshape(3, 1, 1, 1) / 18
_NEXT = [1, 2, 3, 0]
# The mean product of two linear functions, from their values at the ends.
_LINEAR = np.array([[2.0, 1.0], [1.0, 2.0]]) / 6


@dataclass(frozen=True)
class Properties:
    """About the centroid. `I` and `modulus` are for the main axis, and `I_least` for the weakest of all.

    A modulus is elastic, to the farther edge. `centroid` is (x, y) as the shape is drawn.
    """

    A: float
    I: float
    I_cross: float
    I_product: float
    I_least: float
    modulus: float
    cross_modulus: float
    centroid: tuple[float, float]


class Torsion(NamedTuple):
    """The torsion and warping constants, and the shear centre's (x, y) as the shape is drawn."""

    J: float
    Cw: float
    shear_centre: tuple[float, float]


def turned(cells: Floats) -> Floats:
    """The same cells a quarter turn anticlockwise, so that x becomes y."""
    return cells[..., ::-1] * [-1.0, 1.0]


def layer_moments(cells: Floats, bounds: Floats) -> Floats:
    """(4, cells, layers): ∫ yᵏ dA for k = 0 to 3 between each pair of `bounds` on y, by Green's theorem.

    `cells` is (cells, 4, 2), anticlockwise.
    """
    (x0, y0), (x1, y1) = (each.T[:, :, :, None] for each in (cells, cells[:, _NEXT]))
    slope = (x1 - x0) / np.where(y1 == y0, 1.0, y1 - y0)
    low, high = (np.minimum(np.maximum(y, bounds[:-1]), bounds[1:]) for y in (y0, y1))
    y = low + (high - low) * _GAUSS
    weighted = (x0 + slope * (y - y0)) * (high - low) * _WEIGHTS
    squared = weighted * y * y
    return np.array([weighted, weighted * y, squared, squared * y]).sum((1, 2))


def properties_of(cells: Floats) -> Properties:
    """The exact properties of anticlockwise polygons."""
    origin = cells[0, 0]
    (x0, y0), (x1, y1) = ((each - origin).reshape(-1, 2).T for each in (cells, cells[:, _NEXT]))
    cross = x0 * y1 - x1 * y0
    area = cross.sum() / 2
    x, y = cross @ (x0 + x1) / (6 * area), cross @ (y0 + y1) / (6 * area)
    main = cross @ (y0 * y0 + y0 * y1 + y1 * y1) / 12 - area * y * y
    other = cross @ (x0 * x0 + x0 * x1 + x1 * x1) / 12 - area * x * x
    product = cross @ (x0 * (2 * y0 + y1) + x1 * (y0 + 2 * y1)) / 24 - area * x * y
    product *= abs(product) > 1e-9 * (main + other)
    least = (main + other) / 2 - math.hypot((main - other) / 2, product)
    moduli = main / np.abs(y0 - y).max(), other / np.abs(x0 - x).max()
    values: list[Any] = [float(each) + 0.0 for each in (area, main, other, product, least, *moduli)]
    values.append((float(x + origin[0]), float(y + origin[1])))
    return Properties(*values)


def plastic_bending(cells: Floats) -> tuple[float, float]:
    """The y that halves the area, and the plastic modulus: ∫ |y| dA about that line."""
    low, high = bottom, top = float(cells[..., 1].min()), float(cells[..., 1].max())
    for _ in range(40):
        at = (low + high) / 2
        area, moment = layer_moments(cells, np.array([bottom, at, top]))[:2].sum(1)
        if abs(area[0] - area[1]) < 1e-6 * area.sum():
            break
        low, high = (low, at) if area[0] > area[1] else (at, high)
    below, above = moment - at * area
    return at, float(above - below)


def thin_walled_torsion(strips: Strips) -> Torsion:
    """Vlasov's sectorial properties of the strips of a centreline, with Bredt's shear flow if it closes."""
    widths, thickness = strips.widths, strips.thickness
    areas = widths * thickness
    ends = strips.nodes[strips.ends]
    centroid = areas @ ends.mean(1) / areas.sum()
    x, y = np.moveaxis(ends - centroid, -1, 0)
    swept, J = x[:, 0] * y[:, 1] - x[:, 1] * y[:, 0], areas @ thickness**2 / 3
    if len(strips.nodes) == len(strips.ends):
        flow = swept.sum() / (widths / thickness).sum()
        swept, J = swept - flow * widths / thickness, J + flow * swept.sum()
    reached = np.cumsum(swept)
    for at in strips.limb_starts:
        reached[at:] += reached[strips.ends[at, 0] - 1] - reached[at - 1]
    sectorial = np.column_stack([reached - swept, reached])

    def integral(f: Floats, g: Floats) -> float:
        return float((areas[:, None] * (f @ _LINEAR) * g).sum())

    # What is left of the sectorial coordinate after its best fit by a plane is that about the shear centre.
    fields = np.array([np.ones_like(x), x, y, sectorial])
    products = (areas[:, None] * (fields[:3] @ _LINEAR)).reshape(3, -1) @ fields.reshape(4, -1).T
    scale = np.sqrt([areas.sum(), *[products[1, 1] + products[2, 2]] * 2])
    fit = np.linalg.lstsq(products[:, :3] / np.outer(scale, scale), products[:, 3] / scale)[0] / scale
    warping = sectorial - fit[0] - fit[1] * x - fit[2] * y
    Cw, centre = integral(warping, warping), centroid + np.array([fit[2], -fit[1]])
    if len(strips.nodes) > len(strips.ends):
        # Warping through the thickness, which is all that an angle has.
        along = ((ends - centre) * ((ends[:, 1] - ends[:, 0]) * (thickness / widths)[:, None])[:, None]).sum(
            2
        )
        Cw += integral(along, along) / 12
    Cw *= Cw > 1e-18 * areas.sum() * widths.sum() ** 4
    return Torsion(float(J), float(Cw), (float(centre[0]), float(centre[1])))
