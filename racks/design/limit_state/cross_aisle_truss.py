"""Cross-aisle actions from the pin-jointed estimate, as in the Pallet program (Beale & Godley 2002).

Side loads are amplified, and bend an upright as if they stood at the middle of a gate. The lengths below and
above the bracing are cantilevers. The program has no impact, so that comes from the frame's lowest gates.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

import fem
from fem.arrays import Floats, largest
from fem.model import SYSTEMS
from racks.description.cross_aisle import CrossAisle
from racks.description.rules_schema import FemRules
from racks.design.formulae import frame_diagonal
from racks.design.limit_state import solving
from racks.design.limit_state.actions import CrossAisleActions
from racks.design.limit_state.braces import Braces
from racks.design.limit_state.combinations import MID_GATE, Combination, placement_loads
from racks.design.limit_state.cross_aisle_frame import mid_gate_moment
from racks.design.ratios import CROSS_AISLE, Ratios, Row, collapse, one_place
from racks.methods.pin_jointed import GREATEST_CRITICAL_RATIO, estimate

_IMPACTS: dict[str, tuple[float, float]] = {}
_FRAME = one_place("cross-aisle frame", CROSS_AISLE)
# So light a load that the estimate under it is of the first order, and can be scaled.
_LIGHT = 1e-12


class _SideLoads(NamedTuple):
    """What does not change with the beam load, factored. Each array has one row a combination."""

    factor: Floats
    lean: Floats
    placed: Floats
    mid_gate_moment: Floats
    impact_moment: Floats
    impact_force: Floats


class CrossAisleTruss:
    def __init__(
        self, described: CrossAisle, rules: FemRules, imperfection: float, beam_weights: Floats
    ) -> None:
        self.described, self.rules, self.imperfection = described, rules, imperfection
        entry, levels = described.entry, described.levels
        length, reach, sharing = frame_diagonal(entry)
        self.per_shear = length / reach / sharing
        values = described.part("brace"), length, reach, entry.kind == "tension"
        self.braces = Braces(
            one_place("lowest diagonal", CROSS_AISLE), *(np.array([each]) for each in values)
        )
        upright = described.parts.sections[described.parts.section_names[described.part("upright")]]
        self.rigidity = upright.E * (upright.I or 0.0)
        marks = np.append(0.0, levels)
        gravity = SYSTEMS[described.units].gravity * entry.self_weight
        self.weights = upright.mass * gravity * (levels - marks[:-1]) + beam_weights.max(0)
        self.levers = np.maximum(levels[:, None] - marks, 0.0) / entry.width
        self.overhangs = np.maximum(levels - entry.first_brace - described.gates * entry.gate, 0.0)
        self.near_top = np.append(levels > levels[-1] - self.overhangs[-1] - entry.gate, False)
        self._prepared: dict[tuple[Combination, ...], _SideLoads] = {}
        self._estimates: dict[bytes, Floats] = {}

    def actions(self, loads: Floats, combinations: Sequence[Combination]) -> CrossAisleActions:
        """`loads` (levels,) act on each upright."""
        key, entry, loads = tuple(combinations), self.described.entry, loads + self.weights
        given = self._prepared.get(key) or self._prepared.setdefault(key, self._prepare(key))
        overall, sway, tilt = self._first_order(loads)
        overall, plumb = given.factor * overall, given.factor * loads.sum()
        euler, above, below = math.pi**2 * self.rigidity, self.overhangs[-1], entry.first_brace
        in_gate = plumb * (entry.gate**2 / euler)
        at_foot = plumb * ((2 * below + entry.gate / 3) ** 2 / euler)
        at_top = given.factor * (loads[self.overhangs > 0].sum() * (2 * above + entry.gate) ** 2 / euler)

        leaning = given.lean * loads
        on_upright, on_frame = leaning + given.placed, (2 * leaning + given.placed) / (1 - overall)
        shear, overturning = on_frame.sum(1, keepdims=True), on_frame @ self.levers
        foot = shear * (below / 2) / (1 - at_foot)
        top = (on_upright @ self.overhangs)[:, None] / (1 - at_top)
        moment = np.zeros(overturning.shape)
        moment[:, :-1] = on_upright * (entry.gate / 4) + given.mid_gate_moment
        moment = np.maximum(moment, top * self.near_top)
        moment[:, :1] += foot + given.impact_moment / (1 - in_gate)
        bent = top * (above * (above + entry.gate)) + foot * (below * (below + entry.gate))
        arrays = [
            overturning,
            moment,
            plumb + overturning[:, :1],
            overturning[:, :1] - plumb,
            -(shear * self.per_shear + given.impact_force),
            sway / (1 - overall) + tilt + bent / (3 * self.rigidity),
        ]
        critical = np.maximum(np.maximum(overall, in_gate), np.maximum(at_foot, at_top))[:, 0]
        if critical.max() < 1:
            return CrossAisleActions(key, [_within_method(key, overall)], *arrays)
        reason = "the load is above the estimated critical load of the cross-aisle frame"
        both = list(zip(key, critical.tolist(), strict=True))
        collapses = [collapse(each, 1 / ratio, reason, CROSS_AISLE) for each, ratio in both if ratio >= 1]
        carried = [each for each, ratio in both if ratio < 1]
        return CrossAisleActions(carried, collapses, *(each[critical < 1] for each in arrays))

    def _prepare(self, combinations: tuple[Combination, ...]) -> _SideLoads:
        described, rules = self.described, self.rules
        rows = [
            (each.kind.variable, abs(each.way), each.placed == MID_GATE, each.struck is not None)
            for each in combinations
        ]
        factor, leans, mid_gate, struck = np.array(rows).T[..., None]
        placed = {
            at: placement_loads(rules, described.levels, at) for at in {each.placed for each in combinations}
        }
        moment, force = _impact(described, rules) if struck.any() else (0.0, 0.0)
        return _SideLoads(
            factor,
            factor * leans * self.imperfection,
            factor * np.array([placed[each.placed] for each in combinations]),
            factor * mid_gate * mid_gate_moment(described, rules),
            factor * struck * moment,
            factor * struck * force,
        )

    def _first_order(self, loads: Floats) -> Floats:
        """The critical ratio, the sway at the top before it is amplified, and the tilt."""
        size = loads.max()
        if not size:
            return np.zeros(3)
        shape = (loads / size).round(12)
        if (key := shape.tobytes()) not in self._estimates:
            entry = self.described.entry.model_copy(update={"sway": self.imperfection, "self_weight": False})
            truss = estimate(replace(self.described, entry=entry, loads=_LIGHT * shape))
            self._estimates[key] = np.array([1 / truss.sway_factor, truss.sway[-1], truss.tilt]) / _LIGHT
        return size * self._estimates[key]


def _within_method(combinations: Sequence[Combination], critical_ratio: Floats) -> Ratios:
    """Amplification holds only while the load is well below the critical."""
    rows: list[Row] = [(each,) for each in combinations]
    inputs = {"critical_ratio": critical_ratio, "limit": GREATEST_CRITICAL_RATIO}
    ratio = critical_ratio / GREATEST_CRITICAL_RATIO
    return Ratios("cross-aisle amplification", "critical_ratio/limit", rows, _FRAME, ratio, inputs)


def _impact(described: CrossAisle, rules: FemRules) -> tuple[float, float]:
    """The greatest upright moment and brace force, to first order. Racks of one table share the answer."""
    entry, parts, gates = described.entry, described.parts, min(described.gates, 2)
    short = entry.model_copy(update={"gates": gates, "upright_height": None, "back_to_back": None})
    used = [parts.sections[parts.section_names[described.part(key)]] for key in ("upright", "brace")]
    height, force = rules.accidental_height, rules.accidental_cross_aisle
    key = repr((vars(short), used, parts.law(described.part("base")), height, force))
    if key not in _IMPACTS:
        if len(_IMPACTS) > 1000:
            _IMPACTS.clear()
        levels = np.array([entry.first_brace + gates * entry.gate])
        frame = replace(described, entry=short, levels=levels, loads=np.zeros(1)).unloaded()
        for upright, way in enumerate((1, -1)):
            solving.strike(frame.model, frame.segments, upright, height, way * force, f"way {way}")
        found, braces = (
            fem.analyse(frame.model, "first").values(),
            frame.braces,
        )
        _IMPACTS[key] = (
            max(largest(each.max_moment[frame.segments.member]) for each in found),
            max(largest(each.axial[braces]) for each in found),
        )
    return _IMPACTS[key]
