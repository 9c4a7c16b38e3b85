"""The storeys of a frame, whose drift an earthquake is judged by."""

from typing import NamedTuple

import numpy as np

from fem.arrays import Floats, Ints
from fem.kernels.records import BEAM
from fem.model.frame import Model

_STEEPEST = 0.2


class Storeys(NamedTuple):
    """Pairs of nodes, one above the other on a column, with the `height` between them.

    A name is that of the two nodes, as in "A-B".
    """

    lower: Ints
    upper: Ints
    height: Floats
    names: tuple[str, ...]

    def drifts(self, ux: Floats) -> Floats:
        """(..., storeys): how far each sways for its height, from the x displacements (..., nodes)."""
        drifts: Floats = (ux[..., self.upper] - ux[..., self.lower]) / self.height
        return drifts


def storeys_of(model: Model) -> Storeys:
    """A column's storey ends where it has a support or a mass, or meets a beam.

    In a frame with no masses at its nodes, a level bar counts as a beam.
    """
    members, x, y = model.members, model.nodes["x"], model.nodes["y"]
    first, second, bends = members["first"], members["second"], members["kind"] == BEAM
    run, rise = np.abs(x[second] - x[first]), np.abs(y[second] - y[first])
    column = run <= _STEEPEST * rise
    foot, head = (
        np.where(y[first] < y[second], *ends)[column] for ends in ((first, second), (second, first))
    )
    floor = np.where(column, ~bends, bends | ((rise <= _STEEPEST * run) & (not len(model.masses))))
    ends = (np.bincount(foot, minlength=len(x)) != 1) | (np.bincount(head, minlength=len(x)) != 1)
    for nodes in (first[floor], second[floor], model.supports["node"], model.masses["node"]):
        ends[nodes] = True
    above = np.arange(len(x))
    above[foot] = head
    lower, upper = foot[ends[foot]], head[ends[foot]]
    while (through := ~ends[upper]).any():
        upper[through] = above[upper[through]]
    names = tuple(f"{model.node_names[a]}-{model.node_names[b]}" for a, b in zip(lower, upper, strict=True))
    return Storeys(lower, upper, y[upper] - y[lower], names)
