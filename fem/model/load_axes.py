"""Span loads given along and across a member, or on its plan and elevation, to global axes and back."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from fem.errors import InputError
from fem.model.tables import Table, broadcast_shape, match_name

if TYPE_CHECKING:
    from fem.model.frame import Model

AXES = ("global", "local", "projected")
GLOBAL, LOCAL, PROJECTED = range(3)


def axes_code(axes: str, *, spread: bool) -> int:
    """The place of a name in AXES, for a load that is `spread` or at a point."""
    code = GLOBAL if axes == "global" else AXES.index(match_name("axes", axes, AXES))
    if code == PROJECTED and not spread:
        raise InputError('a point load has no length to project; its axes are "global" or "local"')
    return code


def _direction(nodes: Table, members: Table, member: Any) -> Any:
    first, second = members["first"][member], members["second"][member]
    chord = np.array([nodes[key][second] - nodes[key][first] for key in "xy"])
    # A member of no length is refused when the model is checked.
    return chord / np.maximum(np.hypot(*chord), np.finfo(float).tiny)


def in_global_axes(nodes: Table, members: Table, member: Any, x: Any, y: Any, axes: int) -> tuple[Any, Any]:
    """The global x and y of a force on these members; of a spread one, per unit of their length."""
    if axes == GLOBAL:
        return x, y
    broadcast_shape(member, x, y)
    cos, sin = _direction(nodes, members, member)
    if axes == LOCAL:
        return x * cos - y * sin, x * sin + y * cos
    return x * np.abs(sin), y * np.abs(cos)


def typed_loads(model: "Model", table: Table) -> Iterator[tuple[int, int, dict[str, Any]]]:
    """The case, the node or member, and the keys of each of a table's loads, in the axes that it was given
    in. A key that would change nothing is left out."""
    for case, target, *row in table.rows():
        values = dict(zip(table.keys[2:], row, strict=True))
        for key in [key for key in values if key.endswith("_change")]:
            start = key.removesuffix("_change")
            values[f"{start}_end"] = values[start] + values.pop(key)
        axes = values.pop("axes", GLOBAL)
        for x, y in (("fx", "fy"), ("wx", "wy"), ("wx_end", "wy_end")):
            if axes and x in values:
                cos, sin = _direction(model.nodes, model.members, target).tolist()
                values[x], values[y] = _as_given(cos, sin, values[x], values[y], axes)
        if axes or any(values[key] != values[key[:-4]] for key in values if key.endswith("_end")):
            sizes = [
                key for key in values if key.removesuffix("_end") in ("fx", "fy", "wx", "wy", "gradient")
            ]
            size = max(abs(values[key]) for key in sizes)
            values |= {key: _tidied(values[key], size) for key in sizes}
        values = {
            key: value
            for key, value in values.items()
            if (value != values[key[:-4]] if key.endswith("_end") else key == "at" or 0 < abs(value) < np.inf)
        }
        yield case, target, values | ({"axes": AXES[axes]} if axes else {})


def _as_given(cos: float, sin: float, x: float, y: float, axes: int) -> tuple[float, float]:
    if axes == LOCAL:
        return x * cos + y * sin, y * cos - x * sin
    return x / abs(sin) if sin else 0.0, y / abs(cos) if cos else 0.0


def _tidied(value: float, size: float) -> float:
    """The shorter number that a value stands for, if it differs only by rounding in numbers of that size."""
    shorter = float(f"{value:.10g}") if abs(value) > 4e-15 * size else 0.0
    return shorter if abs(shorter - value) <= 4e-15 * size else value
