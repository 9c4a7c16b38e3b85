"""The forces that the checks need, whichever method found them. Each array has one row a combination."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fem.arrays import Floats, Ints
from racks.design.layout import Layout
from racks.design.limit_state.combinations import ACCIDENTAL, SERVICE, ULTIMATE, Combination
from racks.design.ratios import Ratios, Row


class Reactions(NamedTuple):
    """(rows, feet): the floor's push on each foot, upwards and towards +x, and its moment, anticlockwise."""

    vertical: Floats
    shear: Floats
    moment: Floats


@dataclass(frozen=True)
class Actions:
    """`combinations` are those that the frame carried, and `stability` tells of the rest.

    Only a full frame gives the `reactions`.
    """

    combinations: Sequence[Combination]
    stability: Sequence[Ratios]
    reactions: Reactions | None = field(default=None, kw_only=True)

    def rows(self, *, service: bool) -> tuple[Ints, list[Row]]:
        """The service combinations, or the others."""
        return self._rows[service]

    @cached_property
    def _rows(self) -> list[tuple[Ints, list[Row]]]:
        service = np.array([each.kind.state == SERVICE for each in self.combinations], bool)
        both = np.flatnonzero(~service), np.flatnonzero(service)
        return [(index, [(self.combinations[at],) for at in index.tolist()]) for index in both]


@dataclass(frozen=True)
class DownAisleActions(Actions):
    """Columns follow the places of `Layout`. Moments and rotations at beam ends are positive in hogging.

    `compression` is the greatest in each piece of upright, `tension` likewise, and `moment` a size.
    Where a base may turn, `base_turn` holds its rotation, and `base_moment` and `base_rotation` are NaN.
    """

    compression: Floats
    tension: Floats
    moment: Floats
    span_moment: Floats
    sag: Floats
    end_shear: Floats
    end_moment: Floats
    end_rotation: Floats
    base_moment: Floats
    base_rotation: Floats
    uplift: Floats
    splice_moment: Floats
    splice_rotation: Floats
    brace_force: Floats
    sway: Floats
    base_turn: Floats | None = None


@dataclass(frozen=True)
class CrossAisleActions(Actions):
    """`overturning` is what side loads add to an upright's compression, and `moment` the greatest in it.

    Both have a column for each storey and one for what stands above the top level, as has `loaded`: the share
    of the full frame's load that the fuller row carries there. `upright_force`, `uplift`, `sway` and
    `base_moment` have one column. `brace_force` and `spacer_force` are positive in tension, as is `tension`,
    the greatest in the uprights of each storey. `foot_overturning`, in one column, is what side loads add
    to a reaction, which also holds the force of any diagonal that ends at the floor.
    """

    overturning: Floats
    moment: Floats
    upright_force: Floats
    uplift: Floats
    brace_force: Floats
    sway: Floats
    loaded: Floats | None = None
    base_moment: Floats | None = None
    spacer_force: Floats | None = None
    spacer_moment: Floats | None = None
    tension: Floats | None = None
    foot_overturning: Floats | None = None


class UprightActions(NamedTuple):
    """What each piece of upright takes from both planes together. Arrays are (rows, pieces).

    `pairs` holds each row's number down the aisle, that across it or -1, and the share of the first.
    """

    rows: list[Row]
    compression: Floats
    tension: Floats
    moment: Floats
    cross_moment: Floats
    pairs: tuple[Ints, Ints, Floats]


def upright_actions(
    down: DownAisleActions, cross: CrossAisleActions | None, layout: Layout
) -> UprightActions:
    """Side loads act in one plane at a time, and each accident stands alone (Crosbie 1998, section 6.4.9).

    The axial force is that of the plane which has the side loads. A cross-aisle accident borrows the force
    of the plumb, full rack, and has no down-aisle moment. But the moments of damage always act.
    """
    across = list(enumerate(cross.combinations if cross else ()))
    ultimate = [(index, other) for index, other in across if other.state == ULTIMATE]
    plumb = [(index, other) for index, other in ultimate if not other.way]
    struck = [(index, other) for index, other in across if other.state == ACCIDENTAL]
    rack = layout.rack
    bent_along = any(each.bow and layout.frames[each.upright] for each in rack.damage.stretches)
    bent_along |= bool(rack.damage.leans)
    bent_across = rack.cross_aisle and rack.cross_aisle.damage
    rows: list[Row] = []
    pairs: list[tuple[int, int, float, float]] = []
    for at, one in enumerate(down.combinations):
        kind = one.kind
        partners = () if kind.state != ULTIMATE else plumb if one.way else ultimate
        if kind.state == ACCIDENTAL and bent_across:
            partners = plumb
        for index, other in partners:
            rows.append((one, other))
            pairs.append((at, index, other.kind.variable / kind.variable if other.way else 1.0, 1.0))
        if not partners and kind.state != SERVICE:
            rows.append((one,))
            pairs.append((at, -1, 1.0, 1.0))
        if struck and not one.way and kind.state == ULTIMATE and one.full and not one.light:
            for index, other in struck:
                rows.append((other,))
                share = max(other.kind.variable / kind.variable, other.kind.permanent / kind.permanent)
                pairs.append((at, index, share, share * bent_along))
            struck = []
    table = np.array(pairs).reshape(-1, 4)
    mine, others = table[:, :2].T.astype(np.intp)
    compression, moment = table[:, 2:3] * down.compression[mine], table[:, 3:] * down.moment[mine]
    cross_moment = np.zeros(moment.shape)
    if cross and across:

        def paired(values: Floats, alone: float) -> Floats:
            padded: Floats = np.vstack([values, np.full(values.shape[1], alone)])
            return padded[:, layout.frame.segments.storey][others]

        if cross.loaded is not None:
            compression *= paired(cross.loaded, 1.0)
        compression += paired(cross.overturning, 0.0)
        cross_moment = paired(cross.moment, 0.0)
    return UprightActions(
        rows, compression, down.tension[mine], moment, cross_moment, (mine, others, table[:, 2:3])
    )
