"""Span loads given along and across a member, or on its plan and elevation, as global components."""

from typing import Any

import numpy as np

from fem.errors import InputError
from fem.model.tables import Table, broadcast_shape, match_name

AXES = ("global", "local", "projected")


def in_global_axes(
    nodes: Table, members: Table, member: Any, x: Any, y: Any, axes: str, *, spread: bool
) -> tuple[Any, Any]:
    """The global x and y of a force on these members; per unit of their length if it is `spread`."""
    axes = match_name("axes", axes, AXES)
    if axes == "global":
        return x, y
    if axes == "projected" and not spread:
        raise InputError('a point load has no length to project; its axes are "global" or "local"')
    broadcast_shape(member, x, y)
    first, second = members["first"][member], members["second"][member]
    chord = np.array([nodes[key][second] - nodes[key][first] for key in "xy"])
    # A member of no length is refused when the model is checked.
    cos, sin = chord / np.maximum(np.hypot(*chord), np.finfo(float).tiny)
    if axes == "local":
        return x * cos - y * sin, x * sin + y * cos
    return x * np.abs(sin), y * np.abs(cos)
