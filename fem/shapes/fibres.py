"""A section as fibres, for following its yield in bending about one axis."""

from typing import NamedTuple

import numpy as np

from fem.arrays import Floats
from fem.shapes.properties import layer_moments

LAYERS_A_SIDE = 8


class Fibres(NamedTuple):
    """Each fibre's `distance` to the member's left of the centroid, its `area` and its `residual` stress.

    Tension is positive. No fibre lies on the surface, so the places that yield first are listed apart, by
    their `edge_distance` and `edge_residual`.
    """

    distance: Floats
    area: Floats
    residual: Floats
    edge_distance: Floats
    edge_residual: Floats


def layers(cells: Floats, stress: Floats, axis: float) -> tuple[Floats, Floats, Floats]:
    """The y, area and stress of fibres for cells with that residual stress, about a centroid at y = 0.

    Each layer of one stress becomes the two fibres that have its first four moments of area, which is Gauss's
    rule for it. Layers meet on the plastic neutral `axis`, so area, I and plastic modulus are all exact.
    """
    low, high = cells[..., 1].min(), cells[..., 1].max()
    stresses = np.unique(stress)
    count = LAYERS_A_SIDE if len(stresses) == 1 else 1
    bounds = np.interp(np.arange(2 * count + 1) / count, [0, 1, 2], [low, axis, high])
    moments = ((stresses[:, None] == stress) @ layer_moments(cells, bounds)).reshape(4, -1)
    present = moments[0] > 1e-9 * moments[0].sum()
    area, (mean, second, third) = moments[0, present], moments[1:, present] / moments[0, present]
    variance = np.maximum(second - mean**2, (1e-6 * (high - low)) ** 2)
    skew = (third - 3 * mean * second + 2 * mean**3) / (2 * variance)
    reach = np.sqrt(variance + skew**2) * [[-1], [1]]
    y, area = (mean + skew + reach).ravel(), (area * (1 - skew / reach) / 2).ravel()
    order = np.argsort(y, kind="stable")
    return y[order], area[order], np.tile(np.repeat(stresses, 2 * count)[present], 2)[order]
