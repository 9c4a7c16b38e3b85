"""The rule set's own checks under each earthquake combination, and those of drift and of the pallets."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

import fem
from fem.arrays import Floats
from racks.design.limit_state.actions import CrossAisleActions, DownAisleActions, Reactions
from racks.design.limit_state.checks import Checks
from racks.design.limit_state.combinations import Combination
from racks.design.limit_state.cross_aisle_frame import CrossAisleFrame
from racks.design.limit_state.down_aisle_frame import DownAisleFrame
from racks.design.limit_state.floor import TENSION
from racks.design.limit_state.seismic import caveats, planes
from racks.design.limit_state.seismic.planes import Shaken
from racks.design.limit_state.seismic.stocks import MAIN, Shaking, Stock, stocks_of
from racks.design.ratios import CROSS_AISLE, DOWN_AISLE, NO_CROSS_AISLE, Found, NotChecked, Ratios, Row

PREFIX = "seismic "
BEAMS = "seismic beam cross-aisle bending"
LOAD_PATH = (
    "base uplift", TENSION, "base moment", "splice moment", "splice tension", "bracing", "spine bracing",
    "row spacers", "upright cross-aisle bending",
)  # fmt: skip
"""These carry the earthquake to the floor, so a rack that lacks their data cannot pass."""

RatiosOf = Callable[[DownAisleActions, CrossAisleActions | None], Found]


class Earthquake:
    """`on_frame` gives the cross-aisle frame's loads from the beams', and `ratios_of` makes the checks."""

    def __init__(
        self,
        checks: Checks,
        frames: tuple[DownAisleFrame, CrossAisleFrame | None],
        on_frame: Callable[[Floats], Floats],
        ratios_of: RatiosOf,
        occupancy: str,
    ) -> None:
        self.checks, self._on_frame, self._ratios_of = checks, on_frame, ratios_of
        self.layout = layout = checks.layout
        self.planes: dict[str, planes.Plane[Any]] = {DOWN_AISLE: planes.DownAisle(layout, frames[0])}
        if frames[1]:
            self.planes[CROSS_AISLE] = planes.CrossAisle(layout, frames[1])
        self.entry = self.planes[DOWN_AISLE].entry
        self.stocks = list(dict.fromkeys(stocks_of(layout.rack, occupancy)))
        self._loads = np.empty(0)
        self._found: dict[Stock, tuple[Shaken[Any] | None, list[Ratios]]] = {}

    def _full(self, plane: str, loads: Floats) -> Floats:
        return loads if plane == DOWN_AISLE else self._on_frame(loads)

    def shaken(self, stock: Stock, loads: Floats) -> tuple[Shaken[Any] | None, list[Ratios]]:
        """Its results and its collapses. Those under the latest loads are kept."""
        if not np.array_equal(loads, self._loads):
            self._loads, self._found = loads, {}
        if stock not in self._found:
            plane = self.planes.get(stock.plane)
            self._found[stock] = plane.shake(stock, self._full(stock.plane, loads)) if plane else (None, [])
        return self._found[stock]

    def analysed(self, loads: Floats, row: Shaking) -> dict[str, fem.Model]:
        """By plane, the model behind a combination."""
        model = self.planes[row.stock.plane].analysed(self._full(row.stock.plane, loads), row)
        return {row.stock.plane: model} if model else {}

    def ratios(self, loads: Floats, only: Sequence[Hashable] | None) -> Found:
        """Under every stock, or those of the combinations that are named."""
        named = (each.stock for each in only or () if isinstance(each, Shaking))
        stocks = self.stocks if only is None else list(dict.fromkeys(named))
        for stock in dict.fromkeys([*stocks, *(each.partner for each in stocks)]):
            yield from self.shaken(stock, loads)[1]
        stood = [found for stock in stocks if (found := self.shaken(stock, loads)[0])]
        yield from _merged(item for found in stood for item in self._of_stock(found, loads))
        if only is None:
            yield from caveats.unmade(self.layout, self.entry, stood)

    def _of_stock(self, found: Shaken[Any], loads: Floats) -> Found:
        other, rows = self._other(found, loads), [(row,) for row in found.rows]
        if other is None and found.stock.plane == CROSS_AISLE:
            return
        down, cross = self._together(found, other, loads)
        named = dict(zip(found.actions.combinations, rows, strict=True))
        for item in self._ratios_of(down, cross):
            if isinstance(item, NotChecked):
                if item.name in LOAD_PATH and "lacks" in item.reason and not self._skips(item):
                    yield NotChecked(PREFIX + item.name, item.reason, essential=True)
                elif item.reason != NO_CROSS_AISLE:
                    yield item
            elif own := {
                at: named[each] for at, row in enumerate(item.rows) for each in row if each in named
            }:
                yield self._renamed(item, own)
        if limit := self.entry.drift_limit:
            places, values = self.planes[found.stock.plane].places, {"drift": found.drifts, "limit": limit}
            yield Ratios(caveats.DRIFT, "drift/limit", rows, places, found.drifts / limit, values)
        if other and found.stock.plane == CROSS_AISLE:
            yield from self._beams(found, other, loads)

    def _renamed(self, item: Ratios, own: Mapping[int, Row]) -> Ratios:
        """Some rows of one of the rule set's checks, as the earthquake's `own`."""
        inputs = {key: np.broadcast_to(each, item.ratio.shape)[[*own]] for key, each in item.inputs.items()}
        name = item.name if self._skips(item) else PREFIX + item.name
        return item._replace(name=name, rows=[*own.values()], ratio=item.ratio[[*own]], inputs=inputs)

    def _other(self, found: Shaken[Any], loads: Floats) -> Shaken[Any] | None:
        """The other plane's results. A bare upright has no pallets to shake it across the aisle."""
        return self.shaken(found.stock.partner, loads)[0] if found.stock.bare is None else None

    def _skips(self, item: Ratios | NotChecked) -> bool:
        return item.name in self.layout.design.skip

    def _together(
        self, found: Shaken[Any], other: Shaken[Any] | None, loads: Floats
    ) -> tuple[DownAisleActions, CrossAisleActions | None]:
        """The actions of one plane, with a share of the worst of the other's as if that stood plumb."""
        if other is None:
            return found.actions, None
        share, stock = self.entry.other_plane, found.stock
        lesser, actions = _lessened(other, share), found.actions
        vertical, prying = actions.reactions.vertical - self._swing(other), 0.0
        if stock.plane == CROSS_AISLE and self.checks.floor:
            # The floor's checks see only this plane's rows, so the other's moment joins their pull.
            moment = np.abs(lesser.reactions.moment)
            prying = np.fmax(3 * moment / self.checks.floor.length, 0.0).max()
        pull = -vertical if stock.plane == DOWN_AISLE else -vertical.min(1, keepdims=True)
        actions = replace(
            actions, uplift=pull, reactions=actions.reactions._replace(vertical=vertical - prying)
        )
        if stock.plane == DOWN_AISLE:
            more = lesser.overturning[:, self.layout.frame.segments.storey]
            tension = np.where(actions.tension > 0, actions.tension, -actions.compression) + more
            return replace(actions, tension=tension.clip(0)), lesser
        full = self._on_frame(loads)
        carried, of_other = (np.cumsum(each.loads(full)[::-1])[::-1] for each in (stock, other.stock.partner))
        loaded = np.append(np.divide(carried, of_other, out=np.ones(len(full)), where=of_other > 0), 1.0)
        return lesser, replace(actions, loaded=np.tile(loaded, (len(found.rows), 1)))

    def _swing(self, other: Shaken[Any]) -> float:
        """What the other plane's share adds to the weight on a foot, or takes from it.

        A lightly loaded frame takes it all: the end of a run is overturned by every bay.
        """
        whole = [not row.light for row in other.rows]
        swing = np.abs(other.actions.reactions.vertical[whole] - other.at_rest.reactions.vertical)
        return float(self.entry.other_plane * swing.max(initial=0.0))

    def _on_feet(self, found: Shaken[Any], other: Shaken[Any] | None) -> Floats:
        """(rows twice, feet, 5): a stock's reactions as the other plane lifts and then as it presses, each
        with that plane's greatest shear and moment. Those are zero if it is not shaken."""
        own = np.stack(found.actions.reactions, -1)
        swing, beside = 0.0, np.zeros(2)
        if other:
            lesser = _lessened(other, self.entry.other_plane).reactions
            swing, beside = self._swing(other), np.max(lesser[1:], axis=(1, 2))
        both = np.vstack([np.add(own, [way * swing, 0.0, 0.0]) for way in (-1, 1)])
        return np.concatenate([both, np.broadcast_to(beside, (*both.shape[:2], 2))], axis=-1)

    def on_floor(self, loads: Floats) -> Iterator[tuple[str, list[Shaking], Floats, list[Hashable]]]:
        """For each plane: its combinations, the forces on the feet, and any that its frame cannot carry."""
        for plane in self.planes:
            every = [self.shaken(stock, loads) for stock in self.stocks if stock.plane == plane]
            stood = [found for found, _ in every if found]
            parts = [self._on_feet(found, self._other(found, loads)) for found in stood]
            fallen = [block.rows[0][0] for _, blocks in every for block in blocks]
            if stood or fallen:
                rows = [row for found in stood for row in 2 * found.rows]
                yield plane, rows, np.vstack(parts or [np.empty(0)]), fallen

    def _beams(self, found: Shaken[Any], down: Shaken[Any], loads: Floats) -> Found:
        """A pallet that is pushed across the aisle bends its beams sideways, and leans on one of them."""
        layout, data, cross = self.layout, self.layout.beam_data, self.layout.rack.cross_aisle
        assert cross
        yield from data.lacking(BEAMS, "yield_stress", "minor_modulus")
        pushed = found.stock.mass_factor(layout.rack) * found.pushes[layout.level]
        sideways = pushed * loads[layout.bay, layout.level] * layout.span * layout.shapes.moment
        leaning = 2 * (self.entry.centre_of_gravity or 0.0) / cross.entry.width
        moment = np.abs(down.at_rest.span_moment) + leaning * sideways
        major = self.checks.beams.bending
        minor = data["minor_modulus"] * data["yield_stress"] / self.checks.rules.beam_material_factor
        inputs = {"M_y": moment, "M_y,Rd": major, "M_z": sideways, "M_z,Rd": minor}
        ratio = np.where(sideways > 0, moment / major + sideways / minor, np.nan)
        row = Shaking(found.stock, filling=found.rows[0].filling)
        yield Ratios(BEAMS, "M_y/M_y,Rd + M_z/M_z,Rd", [(row,)], layout.beams, ratio, inputs)
        shear = down.at_rest.end_shear * np.tile(1 + leaning * pushed, 2)
        for item in self.checks.beams.ratios(replace(down.at_rest, span_moment=moment, end_shear=shear)):
            if isinstance(item, Ratios) and item.name.endswith(("shear", "crippling")):
                yield self._renamed(item, {0: (row,)})

    def notes(self, loads: Floats) -> Iterator[str]:
        """What must be said beside the checks."""
        return caveats.notes(
            self.layout, [found for each in MAIN if (found := self.shaken(each.stock, loads)[0])]
        )


def _lessened(found: Shaken[Any], share: float) -> Any:
    """Gravity's actions, with a share of the most that the earthquake adds to the uprights and feet."""
    at_rest, actions = found.at_rest, found.actions

    def raised(rest: Floats, shaken: Floats) -> Floats:
        return rest + share * (shaken.max(0) - rest).clip(0)

    keys = "compression" if found.stock.plane == DOWN_AISLE else "overturning", "tension", "moment"
    changes: dict[str, Any] = {key: raised(getattr(at_rest, key), getattr(actions, key)) for key in keys}
    sizes = (
        raised(*map(np.abs, pair)) for pair in zip(at_rest.reactions[1:], actions.reactions[1:], strict=True)
    )
    changes["reactions"] = Reactions(at_rest.reactions.vertical, *sizes)
    if found.stock.plane == CROSS_AISLE:
        changes["loaded"] = None
    return replace(at_rest, combinations=[Combination(at_rest.combinations[0].kind)], **changes)


def _merged(found: Iterable[Ratios | NotChecked]) -> Found:
    """One block for each check at each set of places, with the rows of every stock."""
    groups: dict[Hashable, list[Ratios]] = {}
    for item in found:
        if isinstance(item, NotChecked):
            yield item
        else:
            key = item.name, item.formula, item.places.plane, item.places.members.tobytes(), *item.inputs
            groups.setdefault(key, []).append(item)
    for blocks in groups.values():
        inputs = {
            key: np.vstack([np.broadcast_to(each.inputs[key], each.ratio.shape) for each in blocks])
            for key in blocks[0].inputs
        }
        rows, ratio = (
            [row for each in blocks for row in each.rows],
            np.vstack([each.ratio for each in blocks]),
        )
        yield blocks[0]._replace(rows=rows, ratio=ratio, inputs=inputs)
