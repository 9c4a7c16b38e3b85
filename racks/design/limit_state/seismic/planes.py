"""One plane's frame under an earthquake: its masses, its patterns of force, and their actions."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, Generic, cast

import numpy as np

import fem
from fem.arrays import Flags, Floats, Ints
from fem.model import DEFAULT_CASE, SYSTEMS
from racks.description.rules_schema import LoadCombination
from racks.design.filling import LOADED, Filling
from racks.design.layout import Layout
from racks.design.limit_state.actions import CrossAisleActions, DownAisleActions
from racks.design.limit_state.combinations import ULTIMATE, Combination
from racks.design.limit_state.cross_aisle_frame import CrossAisleFrame
from racks.design.limit_state.down_aisle_frame import DownAisleFrame
from racks.design.limit_state.seismic.inertia import Inertia, Storeys, with_lumped_steel
from racks.design.limit_state.seismic.stocks import Shaking, Stock
from racks.design.limit_state.solving import ActionsT, DesignFrame
from racks.design.ratios import CROSS_AISLE, DOWN_AISLE, Places, Ratios, collapse
from racks.frames.seismic import add_down_aisle_masses, add_pallets, fixed_weights, spectrum_of


@dataclass(frozen=True)
class Shaken(Generic[ActionsT]):
    """A stock's `actions`, a row for each of `rows`; and those of gravity alone, `at_rest`.

    drifts (rows, storeys): at the design displacement. accelerations (levels,): of the pallets, in g, if the
    frame stays elastic; `pushes` are those that go with the design forces.
    """

    stock: Stock
    inertia: Inertia
    rows: list[Shaking]
    actions: ActionsT
    at_rest: ActionsT
    drifts: Floats
    accelerations: Floats
    pushes: Floats


@dataclass(frozen=True)
class _Masses:
    """A model to find the modes of. pallets: its nodes that stand for pallets, and `levels` theirs."""

    model: fem.Model
    heights: Floats
    pallets: Ints
    levels: Ints


_Plan = tuple[DesignFrame[Any], Floats, dict[Combination, Shaking]]
"""A frame with its patterns, its loads, and what to solve on it."""


class Plane(ABC, Generic[ActionsT]):
    """`swaying` are the nodes between which drifts are taken, and `places` their storeys."""

    name: str

    def __init__(self, layout: Layout, frame: DesignFrame[ActionsT], storeys: Storeys, swaying: Ints) -> None:
        rack = layout.rack
        entry, design = rack.contents.seismic, spectrum_of(rack, self.name)
        assert entry and design
        self.layout, self.frame, self.storeys, self.swaying = layout, frame, storeys, swaying
        self.entry, self.design, self.steel = entry, design, with_lumped_steel(frame.unloaded)
        self.kind = LoadCombination("earthquake", "earthquake", self.name, ULTIMATE, True, "none", 1.0, 1.0)
        self._feet = frame.unloaded.supports["node"]
        self.places: Places
        self.models, self.rows = [False], 1

    @abstractmethod
    def _masses(self, stock: Stock, loads: Floats) -> _Masses:
        """The frame with the stock's pallets, as masses and as its default load."""

    @abstractmethod
    def _loaded(self, stock: Stock, masses: _Masses, patterns: Floats, light: bool) -> DesignFrame[ActionsT]:
        """The design frame, with a load case for each pattern."""

    def _at_design_displacement(self, actions: ActionsT, at_rest: ActionsT, ways: list[Inertia]) -> ActionsT:
        return actions

    def _play(self) -> float:
        """The drift that looseness adds, if no combination has it in the joints."""
        return 0.0

    def _planned(self, stock: Stock, full: Floats, masses: _Masses) -> tuple[dict[int, Inertia], list[_Plan]]:
        """The inertia each way; and the plans with the whole weight and then with the least."""
        loads, filling = stock.loads(full), stock.filling(self.layout.rack, full, self.rows)
        members = len(self.frame.unloaded.members)
        # The modes are those of a frame whose feet all bear on the floor, however little is on it.
        masses.model.add_node_load(
            self._feet, fy=-SYSTEMS[masses.model.units].gravity * masses.model.masses["x"].sum()
        )
        ways = Inertia.each_way(masses.model, self.design, self.storeys, masses.heights, members)
        holding, plans = self.entry.holding_factor or min(stock.mass_factor(self.layout.rack), 1.0), []
        solved_as = self._solved_as(stock, filling)
        for light in (False, True)[: 1 + self._lightens(stock, holding)]:
            patterns = {
                inertia: inertia.patterns(feet=light or stock.brief)
                for inertia in dict.fromkeys(ways.values())
            }
            first = dict(zip(patterns, np.cumsum([0, *map(len, patterns.values())]).tolist(), strict=False))
            rows = (
                {} if light else {Combination(self.kind, filling=solved_as): Shaking(stock, filling=filling)}
            )
            for way, inertia in ways.items():
                for number in range(len(patterns[inertia])):
                    for loose in self.models:
                        each = Combination(self.kind, way, loose=loose, light=light, filling=solved_as)
                        each = each._replace(pattern=first[inertia] + number)
                        rows[each] = Shaking(stock, way, number, loose, light, filling)
            frame = self._loaded(stock, masses, np.vstack([*patterns.values()]), light)
            plans.append((frame, loads * (holding if light else 1.0), rows))
        return ways, plans

    def _lightens(self, stock: Stock, holding: float) -> bool:
        return holding < 1 and not stock.brief

    def _solved_as(self, stock: Stock, filling: Filling | None) -> Filling | None:
        """The filling that the frame is given, beside loads that already leave out the empty beams."""
        return filling if stock.row is not None else None

    def analysed(self, full: Floats, row: Shaking) -> fem.Model | None:
        """The model behind one combination, unless a formula checks it."""
        masses = self._masses(row.stock, row.stock.loads(full))
        for frame, loads, rows in self._planned(row.stock, full, masses)[1]:
            for each in (each for each, named in rows.items() if named == row and row.way):
                return frame.analysed(loads, each)
        return None

    def shake(self, stock: Stock, full: Floats) -> tuple[Shaken[ActionsT] | None, list[Ratios]]:
        """The results, unless nothing stands; and the collapses. `full` are the loads of a full rack."""
        masses = self._masses(stock, stock.loads(full))
        if not masses.model.masses["x"].any():
            return None, []
        try:
            ways, plans = self._planned(stock, full, masses)
        except fem.SolutionError as error:
            reason = str(error).replace(f"load {DEFAULT_CASE!r}", "the weight")
            return None, [collapse(Shaking(stock), getattr(error, "factor", 0.0), reason, self.name)]
        parts, sways, rows, collapses, at_rest = [], [], [], [], None
        for frame, loads, named in plans:
            solved = frame.solve(loads, list(named))
            collapses += [
                block._replace(rows=[(named[cast(Any, block.rows[0][0])],)]) for block in solved.collapses
            ]
            moving = [at for at, each in enumerate(solved.combinations) if each.way]
            solved = solved._replace(collapses=[])
            if len(moving) < len(solved.combinations):
                at_rest = frame.actions_of(solved.only([0]))
            if moving:
                parts.append(frame.actions_of(solved := solved.only(moving)))
                sways.append(frame.unpacked(solved.effects)["sway"])
                rows += [named[each] for each in solved.combinations]
        if at_rest is None or not rows:
            return None, collapses
        ux, inertias = np.zeros((len(rows), len(masses.heights))), [ways[row.way] for row in rows]
        ux[:, self.swaying] = np.vstack(sways)
        beyond = {each: each.beyond(each.drifts) + self._play() for each in ways.values()}
        drifts = np.abs(self.storeys.drifts(ux)) + [beyond[each] for each in inertias]
        actions = self._at_design_displacement(stacked(parts), at_rest, inertias)
        softer = max(ways.values(), key=lambda each: each.period)
        accelerations = self._accelerations(masses, ways)
        return Shaken(stock, softer, rows, actions, at_rest, drifts, *accelerations), collapses

    def _accelerations(self, masses: _Masses, ways: dict[int, Inertia]) -> Iterator[Floats]:
        """Elastic, and never below the ground's; then under the design forces."""
        gravity = SYSTEMS[self.layout.rack.units].gravity
        for elastic in (True, False):
            found = np.zeros(len(self.layout.rack.levels))
            for each in ways.values():
                ordinates = each.elastic if elastic else each.ordinates
                peaks = (
                    each.terms.combined(each.terms.accelerations[:, masses.pallets, 0], ordinates) / gravity
                )
                np.maximum.at(found, masses.levels, peaks.clip(elastic * self.design.elastic(0.0)))
            yield found


def stacked(parts: list[ActionsT]) -> ActionsT:
    """The rows of several actions, in order."""

    def joined(values: list[Any]) -> Any:
        if isinstance(values[0], tuple):
            return type(values[0])(*map(np.vstack, zip(*values, strict=True)))
        if isinstance(values[0], list):
            return [each for part in values for each in part]
        return None if values[0] is None else np.vstack(values)

    keys = parts[0].__dataclass_fields__
    return replace(parts[0], **{key: joined([getattr(part, key) for part in parts]) for key in keys})


class DownAisle(Plane[DownAisleActions]):
    name = DOWN_AISLE
    frame: DownAisleFrame

    def __init__(self, layout: Layout, frame: DownAisleFrame) -> None:
        storeys = Storeys.between(frame.unloaded, layout.frame.segments, frame.swaying)
        super().__init__(layout, frame, storeys, frame.swaying)
        self.models, pieces = list(frame.leans), layout.pieces
        self.places = Places(pieces.members[storeys.piece], lambda at: pieces.label(int(storeys.piece[at])))

    def _masses(self, stock: Stock, loads: Floats) -> _Masses:
        model, ends = self.steel.copy(), self.frame.end_nodes
        on_ends = np.tile(loads[self.layout.bay, self.layout.level], 2) / 2
        model.add_node_load(ends, fy=-on_ends)
        add_down_aisle_masses(
            replace(self.layout.frame, model=model), stock.mass_factor(self.layout.rack) * loads
        )
        return _Masses(model, model.nodes["y"], ends[on_ends > 0], np.tile(self.layout.level, 2)[on_ends > 0])

    def _loaded(self, stock: Stock, masses: _Masses, patterns: Floats, light: bool) -> DownAisleFrame:
        return self.frame.with_patterns(patterns, 0 * patterns)

    def _solved_as(self, stock: Stock, filling: Filling | None) -> Filling | None:
        """A bare upright's base may turn, as under any partial filling."""
        if stock.bare is None or filling is None or not self.frame.bases.may_turn.any():
            return None
        return filling._replace(in_bays=bytes([LOADED]) * self.frame.places.number.size)

    def _play(self) -> float:
        held = True in self.models or (len(self.layout.rack.braces) and self.layout.fully_braced)
        return self.frame.looseness.left_over if held else self.frame.looseness.greatest

    def _at_design_displacement(
        self, actions: DownAisleActions, at_rest: DownAisleActions, ways: list[Inertia]
    ) -> DownAisleActions:
        """A joint that has a limit, or the end of a test curve, must reach that displacement."""
        layout, (spliced, below) = self.layout, self.frame.splices
        splices = [each.joint for each in layout.rack.splices for _ in np.flatnonzero(each.uprights)]
        turned: dict[str, Any] = {}
        for each in dict.fromkeys(ways):
            turns = each.terms.stacked("joint_rotations")
            for key, modal, joints in (
                ("end_rotation", turns[:, layout.beams.members].swapaxes(1, 2), layout.connector_data.parts),
                ("base_rotation", each.displacements[:, layout.frame.nodes[:, 0], 2], layout.base_data.parts),
                ("splice_rotation", turns[:, spliced, below], np.array(splices, int)),
            ):
                rotation, rows = getattr(actions, key), np.array([way is each for way in ways])
                more = each.beyond(modal).ravel() * self._breaking(joints)
                onward = np.where(rotation >= getattr(at_rest, key), more, -more)
                turned[key] = turned.get(key, rotation) + rows[:, None] * onward
        return replace(actions, **turned)

    def _breaking(self, joints: Ints) -> Flags:
        def breaks(law: fem.JointLaw | None) -> bool:
            sides = (law, law.negative or law) if isinstance(law, fem.Joint) else ()
            return any(side.limit or side.curve for side in sides)

        return np.array([breaks(self.layout.rack.parts.law(joint)) for joint in joints.tolist()], bool)


class CrossAisle(Plane[CrossAisleActions]):
    """The masses that are not pallets are the most that any upright has. Only in a full rack are their
    weights too; elsewhere they are the least."""

    name = CROSS_AISLE
    frame: CrossAisleFrame

    def __init__(self, layout: Layout, frame: CrossAisleFrame) -> None:
        self.nodes, segments = frame.frame.nodes[:, 1:], frame.frame.segments
        storeys = Storeys.between(frame.unloaded, segments, self.nodes)
        super().__init__(layout, frame, storeys, self.nodes.ravel())
        self.rows, numbers = len(self.nodes) // 2, layout.rack.level_numbers[segments.storey[storeys.piece]]
        shaken, weights = (each[layout.frames] for each in fixed_weights(layout.rack))
        self.shaken, self.weights = shaken.max(0), (weights.max(0), weights.min(0))
        members = segments.member[storeys.piece]
        self.places = Places(members, lambda at: f"cross-aisle frame, storey {numbers[at]}", CROSS_AISLE)

    def _weights(self, stock: Stock, light: bool) -> Floats:
        return self.weights[light or stock != Stock(CROSS_AISLE)]

    def _lightens(self, stock: Stock, holding: float) -> bool:
        return holding < 1 or not np.array_equal(self._weights(stock, False), self.weights[1])

    def _masses(self, stock: Stock, loads: Floats) -> _Masses:
        model, nodes = self.steel.copy(), self.nodes
        in_rows = np.outer([stock.row in (None, row) for row in range(self.rows)], loads)
        model.add_node_load(nodes, fy=-np.repeat(in_rows, 2, axis=0) - self._weights(stock, False))
        model.add_mass(nodes, x=self.shaken / SYSTEMS[model.units].gravity)
        heights, factor = model.nodes["y"], stock.mass_factor(self.layout.rack)
        apexes = add_pallets(
            model, self.frame.frame.nodes, factor * in_rows, self.entry.centre_of_gravity or 0.0
        )
        heights = np.append(heights, heights[nodes[::2][apexes >= 0]])
        pallets = np.where(apexes >= 0, apexes, nodes[::2])
        return _Masses(model, heights, pallets[in_rows > 0], np.nonzero(in_rows)[1])

    def _loaded(self, stock: Stock, masses: _Masses, patterns: Floats, light: bool) -> CrossAisleFrame:
        """A force on a pallet goes half to each upright, and overturns it on to one of them."""
        model, count = masses.model, len(self.frame.unloaded.nodes)
        fx, fy = patterns[:, :count].copy(), np.zeros((len(patterns), count))
        bars = model.members.records[len(self.frame.unloaded.members) :]
        run, rise = (model.coordinates[bars["second"]] - model.coordinates[bars["first"]]).T
        fx[:, bars["first"]] += patterns[:, bars["second"]] / 2
        fy[:, bars["first"]] += patterns[:, bars["second"]] / 2 * rise / run
        frame = self.frame.with_patterns(fx, fy)
        frame.beam_weights = np.tile(self._weights(stock, light), (2, 1))
        return frame
