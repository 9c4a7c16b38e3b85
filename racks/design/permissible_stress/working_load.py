"""Checks of the leaning rack under its working load. They are not SEMA's, whose formulae analyse no frame."""

from collections.abc import Iterator

import numpy as np

import fem
from fem.arrays import Flags, Floats
from fem.model import DEFAULT_CASE
from fem.series import Combinations
from racks.description.rules_schema import SemaRules
from racks.design.limit_state.joints import JointChecks
from racks.design.ratios import CROSS_AISLE, DOWN_AISLE, Found, NotChecked, Ratios, Row, whole_frame
from racks.design.stability import FULLY_LOADED, ROWS, Stability, stays_elastic
from racks.design.upright_buckling import plausible_reduction

MOST_TOP_FILLINGS = 6


class WorkingLoad:
    """With `any_filling`, also the fillings that leave loose joints open or lift a braced foot."""

    def __init__(self, stability: Stability, rules: SemaRules, lean: float, any_filling: bool) -> None:
        self.stability, self.layout, self.rules, self.lean = stability, stability.layout, rules, lean
        rack = stability.rack
        self.bases = JointChecks("base", self.layout.feet, self.layout.base_data, rack.parts)
        self.connectors = JointChecks("connector", self.layout.ends, self.layout.connector_data, rack.parts)
        self.braced = np.isin(np.arange(len(rack.bays) + 1), [rack.braces.bay, rack.braces.bay + 1])
        fillings = {FULLY_LOADED: rack.beams.present, **dict(self._partial() if any_filling else ())}
        self.combinations = {
            f"{filling}, sway {sign}x": (filled, way * lean)
            for filling, filled in fillings.items()
            for way, sign in ((1, "+"), (-1, "-"))
        }

    def _partial(self) -> Iterator[tuple[str, Flags]]:
        rack = self.stability.rack
        bay, level = np.indices(rack.beams.present.shape)
        if not all(law.linear for law in rack.parts.joints.values()):
            lowest = np.linspace(len(rack.levels) - 1, 0, MOST_TOP_FILLINGS, endpoint=False)
            for first in sorted(set(np.ceil(lowest).astype(int).tolist()) - {0}):
                yield f"empty below level {rack.level_numbers[first]}", level >= first
        for upright in np.flatnonzero(self.braced).tolist():
            yield f"empty beside upright {upright + 1}", (bay != upright) & (bay != upright - 1)

    def ratios(self, loads: Floats) -> Found:
        """Sway buckling in both planes, collapse, first yield of an upright, sway, the bases and uplift."""
        if cross := self.stability.rack.cross_aisle:
            yield from self._across(loads)
            if abs(cross.sway) > self.rules.bracing_shear:
                yield from self._pushed_across(loads, cross.sway)
        if (factor := self._critical_factor(loads, DOWN_AISLE)) <= 1:
            return
        # The length factors suit usual joints. With soft ones, the frame needs a margin of its own.
        least = self.rules.least_critical_factor
        ratio, inputs = np.array([[least / factor]]), {"critical_factor": factor, "least": least}
        yield Ratios("sway buckling", "least/critical_factor", ROWS, whole_frame(DOWN_AISLE), ratio, inputs)
        solved: dict[Row, fem.Response] = {}
        for name, (filled, lean) in self.combinations.items():
            if isinstance(found := self.stability.response(loads * filled, lean, name), Ratios):
                yield found
                return
            solved[(name,)] = found
        yield self._first_yield(solved)
        yield self._sway(solved)
        yield from self._bases(dict(list(solved.items())[:2]))
        yield from self._uplift(solved)
        laws = map(self.layout.rack.parts.law, self.layout.connector_data.entries)
        if not all(stays_elastic(law) for law in laws if law):
            yield from self.connectors.unlimited
            yield from self._beams(loads)

    def _beams(self, loads: Floats) -> Found:
        """SEMA's formulae take a connector as one linear spring, so any other is checked in the frame too."""
        layout, rules, model = self.layout, self.rules, self.stability.model(loads, DOWN_AISLE)
        found = Combinations(model).solve(np.array(model.loads.stages(DEFAULT_CASE)), sag=True)
        if found.failures:
            return  # it is balanced in its play, and has stood both ways when leaning
        beams, data = layout.beams.members, layout.beam_data
        end, turn = (
            (each[:, beams] * [-1.0, 1.0]).swapaxes(1, 2).reshape(1, -1)
            for each in (found.joint_moments, found.joint_rotations)
        )
        permitted = rules.bending_stress * data["yield_stress"] * data["effective_modulus"]
        for name, places, symbol, value, limit in (
            ("beam bending", layout.beams, "M", found.high[:, beams], permitted),
            (
                "beam deflection",
                layout.beams,
                "delta",
                found.sag[:, beams],
                rules.deflection_limit * layout.span,
            ),
            ("connector moment", layout.ends, "M", np.abs(end), layout.connector_data["safe_moment"]),
        ):
            inputs = {symbol: value, f"{symbol}_limit": limit}
            yield Ratios(name, f"{symbol}/{symbol}_limit", ROWS, places, value / limit, inputs)
        yield self.connectors.rotation(ROWS, turn, np.zeros(turn.shape))

    def _bases(self, full: dict[Row, fem.Response]) -> Found:
        """Stability counts their stiffness, so under the full rack they must hold their moment."""
        feet = self.layout.frame.nodes[:, 0]
        reactions = np.array([each.reactions[feet] for each in full.values()])
        rotation = np.array([each.displacements[feet, 2] for each in full.values()])
        yield from self.bases.ratios(list(full), reactions[..., 2], rotation, reactions[..., 1].clip(0))

    def _critical_factor(self, loads: Floats, plane: str) -> float:
        """At 1 or less the rack fails as unstable, and there is no more to say."""
        try:
            return self.stability.critical_factor(loads, plane)
        except fem.SolutionError:
            return 0.0

    def _first_yield(self, solved: dict[Row, fem.Response]) -> Ratios:
        data, places = self.layout.upright_data, self.layout.pieces
        force = np.abs([each.end_forces[places.members, 0] for each in solved.values()])
        moment = np.array([each.max_moment[places.members] for each in solved.values()])
        area, modulus, stress = data["net_area"], data["net_modulus"], data["yield_stress"]
        ratio = (force / area + moment / modulus) / stress
        inputs = {"N": force, "A": area, "M": moment, "Z": modulus, "f_y": stress}
        return Ratios("upright yield", "(N/A + M/Z)/f_y", list(solved), places, ratio, inputs)

    def _sway(self, solved: dict[Row, fem.Response]) -> Ratios:
        """Without this, a loose rack could lean until its uprights yield."""
        beams = self.stability.rack.beams
        sway = np.array([[np.abs(each.displacements[:, 0]).max()] for each in solved.values()])
        limit = self.rules.sway_limit * beams.height[beams.present].max()
        inputs = {"u": sway, "u_limit": limit}
        return Ratios("sway", "u/u_limit", list(solved), whole_frame(DOWN_AISLE), sway / limit, inputs)

    def _uplift(self, solved: dict[Row, fem.Response]) -> Found:
        """Only bracing relies on a foot being held down."""
        layout, data = self.layout, self.layout.base_data
        pull = np.array([_pull(each, layout.frame.nodes[:, 0]) for each in solved.values()])
        pulled = self.braced & (pull > 1e-9 * np.abs(pull).max())
        yield from data.lacking("base uplift", "uplift", where=pulled.any(0))
        safe = self.rules.uplift_share * data["uplift"]
        ratio, inputs = np.where(pulled, pull / safe, np.nan), {"T": pull, "T_safe": safe}
        yield Ratios("base uplift", "T/T_safe", list(solved), layout.feet, ratio, inputs)

    def _across(self, loads: Floats) -> Found:
        """The frame's own critical load holds the sway of any length that its bracing leaves out."""
        if 1 < (factor := self._critical_factor(loads, CROSS_AISLE)) < np.inf:
            data, force = self.layout.upright_data, self.stability.upright_forces(loads)
            squash = data["net_area"] * data["yield_stress"]
            safe = self.rules.euler_stress * squash * plausible_reduction(factor * force, squash)
            inputs = {"N": force, "N_safe": safe, "critical_factor": factor}
            ratio = (force / safe)[None]
            yield Ratios("upright cross-aisle buckling", "N/N_safe", ROWS, self.layout.pieces, ratio, inputs)

    def _pushed_across(self, loads: Floats, sway: float) -> Found:
        """A side load beyond the shear that SEMA allows for. The frame must at least stand under it."""
        reason = f"a sway of {abs(sway):g} is beyond SEMA's formulae for the uprights and their feet"
        yield NotChecked("cross-aisle side load", reason)
        levels = np.arange(loads.shape[1])
        for name, filled in (("fully loaded", levels >= 0), ("top level alone", levels == levels[-1])):
            for way in (1, -1):
                if isinstance(
                    found := self.stability.response(loads * filled, way * sway, name, CROSS_AISLE), Ratios
                ):
                    yield found
                    return


def _pull(response: fem.Response, feet: np.ndarray) -> Floats:
    """(feet,): on the floor, through the foot's own support or through an anchor."""
    pull: Floats = -response.reactions[feet, 1]
    if len(links := response.model.links):
        pull[np.searchsorted(feet, links["second"])] -= response.reactions[links["first"], 1]
    return pull
