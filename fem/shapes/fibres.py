"""A section as fibres, for following its yield in bending about one axis."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fem.arrays import Floats
from fem.shapes.properties import layer_moments, plastic_axis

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


def layers(zones: Sequence[tuple[Floats, float]]) -> tuple[Floats, Floats, Floats]:
    """The y, area and stress of fibres for zones of (cells, stress), about a centroid at y = 0.

    Each layer becomes the two fibres that have its first four moments of area, which is Gauss's rule for
    it. Layers meet on the plastic neutral axis, so the area, I and the plastic modulus are all exact.
    """
    whole = np.concatenate([cells for cells, _ in zones])
    low, axis, high = whole[..., 1].min(), plastic_axis(whole), whole[..., 1].max()
    count = LAYERS_A_SIDE if len(zones) == 1 else 1
    bounds = np.append(np.linspace(low, axis, count + 1), np.linspace(axis, high, count + 1)[1:])
    found = []
    for cells, stress in zones:
        moments = layer_moments(cells, bounds)
        moments = moments[moments[:, 0] > 1e-9 * moments[:, 0].sum()]
        area, (mean, second, third) = moments[:, 0], moments[:, 1:].T / moments[:, 0]
        variance = np.maximum(second - mean**2, (1e-6 * (high - low)) ** 2)
        skew = (third - 3 * mean * second + 2 * mean**3) / (2 * variance)
        reach = np.sqrt(variance + skew**2)
        for side in (-1, 1):
            found.append(
                [mean + skew + side * reach, area * (1 - side * skew / reach) / 2, 0 * area + stress]
            )
    y, area, stress = np.concatenate(found, axis=1)
    order = np.argsort(y, kind="stable")
    return y[order], area[order], stress[order]
