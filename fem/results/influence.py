"""An influence line, and the worst positions of a group of loads on it."""

from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fem.arrays import Floats, largest
from fem.display import Displayed
from fem.model.frame import Model
from fem.model.influence import AT_NODES, Influence
from fem.model.values import finite
from fem.results.piecewise import Piecewise, distinct, sample_points

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Placement(NamedTuple):
    """An extreme, and the distance of each load along the path when it is reached. Some may be off it."""

    value: float
    positions: tuple[float, ...]


def arrangements(influence: Influence) -> list[Floats]:
    """Each load's distance beyond the first, for each way round that the group may stand."""
    offsets = np.cumsum([0.0, *influence.spacings])
    return [offsets, -offsets] if influence.both_ways and influence.spacings else [offsets]


class InfluenceLine(Displayed):
    """One quantity under a unit downward load, against that load's distance along a path.

    quantity, and `node` or else `member` and `at`: what it is of.
    nodes: the name and the distance of each node on the path. loads: the moving group, or one unit load.
    """

    def __init__(
        self,
        name: str,
        model: Model,
        influence: Influence,
        nodes: list[tuple[str, float]],
        curve: Piecewise,
        ends: Floats,
    ) -> None:
        """`ends` are the values with the load on the first and the last node, where the curve may jump."""
        self.name, self.model, self.nodes = name, model, nodes
        self.quantity, self.at, self.loads = influence.quantity, influence.at, influence.loads or (1.0,)
        at_node = influence.quantity in AT_NODES
        self.node = model.node_names[influence.target] if at_node else None
        self.member = None if at_node else model.member_names[influence.target]
        self._influence, self._curve, self._ends = influence, curve, ends

    def __repr__(self) -> str:
        return f"<InfluenceLine {self.name!r} of {self.quantity}>"

    def values(self, positions: ArrayLike) -> Floats:
        """With the unit load at these distances: zero off the path, and at a jump the value after it."""
        return self._values(np.asarray(finite("a position", positions)), 1)

    @property
    def least(self) -> Placement:
        """The least value that the group gives, and where it then stands."""
        return self._extreme(-1)

    @property
    def greatest(self) -> Placement:
        """The greatest value that the group gives, and where it then stands."""
        return self._extreme(1)

    @property
    def curve(self) -> tuple[Floats, Floats]:
        """Positions and values to draw it by, with both sides of each jump."""
        breaks, line = self._curve.breaks, self._curve
        places = np.linspace(breaks[:-1], breaks[1:], 21, axis=1)
        values = np.column_stack([line(places[:, :-1]), line(places[:, -1], -1)])
        return np.r_[0.0, places.ravel(), breaks[-1]], np.r_[self._ends[0], values.ravel(), self._ends[1]]

    def plot(self) -> "Figure":
        """The line, with the group in its two worst positions."""
        return self._plot()

    def to_dict(self) -> dict[str, Any]:
        """This line's part of the JSON output of `rackframe influence`."""
        positions, values = self.curve
        place = {"node": self.node} if self.node else {"member": self.member, "at": self.at}
        worst = {"least": self.least, "greatest": self.greatest}
        return {
            "quantity": self.quantity,
            **place,
            "loads": list(self.loads),
            **{key: {"value": each.value, "positions": list(each.positions)} for key, each in worst.items()},
            "positions": positions.tolist(),
            "values": values.tolist(),
        }

    def _values(self, places: Floats, side: int) -> Floats:
        values, length = self._curve(places, side), self._curve.breaks[-1]
        for end, value in zip((0.0, length), self._ends, strict=True):
            values = np.where(np.abs(places - end) <= 1e-12 * length, value, values)
        return values

    @cached_property
    def _candidates(self) -> tuple[Floats, Floats]:
        """The group's effect is a cubic in its position until one of its loads passes a break."""
        positions, values, loads = [], [], np.array(self.loads)
        for offsets in arrangements(self._influence):
            breaks = distinct(self._curve.breaks[:, None] - offsets)
            effect = Piecewise(breaks, self._curve(sample_points(breaks, 3)[..., None] + offsets) @ loads)
            # Loads may stand on both ends of the path at once, which neither side of that break shows.
            exact = [(breaks, self._values(breaks[:, None] + offsets, side) @ loads) for side in (-1, 1)]
            for first, value in (effect.candidates(), *exact):
                positions.append(first[:, None] + offsets)
                values.append(value)
        return np.vstack(positions), np.concatenate(values)

    def _extreme(self, sign: int) -> Placement:
        positions, values = self._candidates
        rounding = 1e-11 * largest(values)
        at = (sign * values >= (sign * values).max() - rounding).argmax()
        value = float(values[at]) if abs(values[at]) > rounding else 0.0
        return Placement(value, tuple(positions[at].tolist()))
