"""All the limit-state checks of one rack, made on the actions that they are given."""

import numpy as np

from fem.arrays import Floats
from racks.description.design_schema import SpliceData
from racks.description.rules_schema import FemRules
from racks.design import formulae
from racks.design.layout import Layout
from racks.design.limit_state.actions import Actions, CrossAisleActions, DownAisleActions
from racks.design.limit_state.beams import BeamChecks
from racks.design.limit_state.braces import BOLTS, BraceChecks, Braces, braces_of, spacers_of
from racks.design.limit_state.floor import FloorChecks
from racks.design.limit_state.joints import JointChecks
from racks.design.limit_state.uprights import UprightChecks
from racks.design.part_data import PartData
from racks.design.ratios import (
    CROSS_AISLE,
    DOWN_AISLE,
    NO_CROSS_AISLE,
    Found,
    NotChecked,
    Places,
    Ratios,
    Row,
    one_place,
)
from racks.frames.uprights import ABSENT

SLIGHT_PULL = 0.05
"""Up to this share of its upright's squash load, a pull on a splice with no `tension` is left to a note."""


class Checks:
    """The formulae of limit-state rules. A subclass may replace any of the parts, or add to `ratios`.

    A row of a check's ratios must depend only on the same row of the actions: the search for the worst
    filling relies on that.
    """

    upright_checks, beam_checks, brace_checks = UprightChecks, BeamChecks, BraceChecks
    needs_fixings = False
    """Whether the floor, anchors, bolts and a pulled splice count as unmade even with no data for them."""

    def __init__(self, layout: Layout, rules: FemRules, frame_braces: Braces | None) -> None:
        self.layout, self.rules, rack = layout, rules, layout.rack
        self.uprights, self.beams = (
            self.upright_checks(layout, rules, self.column_curve),
            self.beam_checks(layout, rules),
        )
        self.bases = JointChecks("base", layout.feet, layout.base_data, rack.parts)
        self.splices = _splice_checks(layout) if rack.splices else None
        self.bracing = frame_braces and self._of_braces("bracing", frame_braces)
        self.floor = FloorChecks(layout) if self.needs_fixings or layout.has_floor_data else None
        self.spine = self.spacers = None
        if rack.cross_aisle and rack.cross_aisle.entry.back_to_back:
            self.spacers = self._of_braces("row spacers", spacers_of(rack.cross_aisle))
        if len(rack.braces):
            braces = braces_of(
                layout.frame.model, layout.frame.braces, rack.braces.section, DOWN_AISLE, damage=rack.damage
            )
            self.spine = self._of_braces("spine bracing", braces)
        self.height = float(rack.beams.height[rack.beams.present].max())

    def column_curve(self, slenderness: Floats, imperfection_factor: Floats) -> Floats:
        """χ of an upright or a brace that has a `buckling_curve`, whose factor is NaN for any other."""
        chi: Floats = formulae.standard_reduction(slenderness, imperfection_factor)
        return chi

    def _of_braces(self, name: str, braces: Braces) -> BraceChecks:
        checks = self.brace_checks(name, braces, self.layout, self.rules, self.column_curve)
        if self.needs_fixings or not np.isnan(checks.bolts).all():
            checks.left_out += checks.data.lacking(BOLTS[name], "bolts")
        return checks

    def ratios(self, down: DownAisleActions, cross: CrossAisleActions | None) -> Found:
        """Every check, under the actions of both planes."""
        yield from down.stability
        yield from self.uprights.ratios(down, cross)
        yield from self.beams.ratios(down)
        yield from self._sway("sway", down, down.sway, DOWN_AISLE)
        yield from self._down_aisle_joints(down)
        if self.splices:
            yield from self._pulled_splices(self.splices, down, cross)
        if self.floor:
            yield from self.floor.ratios(down, cross)
        if cross is None or self.bracing is None:
            for name in ("upright cross-aisle bending", "bracing", "cross-aisle sway"):
                yield NotChecked(name, NO_CROSS_AISLE)
            return
        yield from cross.stability
        yield from self._sway("cross-aisle sway", cross, cross.sway, CROSS_AISLE)
        index, rows = cross.rows(service=False)
        if rows:
            yield from self.bracing.ratios(rows, cross.brace_force[index], cross.upright_force[index])
            place = one_place("cross-aisle frame", CROSS_AISLE)
            yield from self._uplift(rows, place, cross.uplift[index], self.layout.base_data["uplift"].min())
            if self.spacers and cross.spacer_force is not None and cross.spacer_moment is not None:
                actions = cross.spacer_force, cross.upright_force, cross.spacer_moment
                yield from self.spacers.ratios(rows, *(each[index] for each in actions))
            elif self.spacers:
                yield NotChecked("row spacers", "the single column gives no force in them; use the frame")

    def _down_aisle_joints(self, down: DownAisleActions) -> Found:
        index, rows = down.rows(service=False)
        if not rows:
            return
        layout, compression = self.layout, down.compression[index]
        at_feet = compression[:, layout.lowest]
        yield from self.bases.ratios(rows, down.base_moment[index], down.base_rotation[index], at_feet)
        yield from self._uplift(rows, layout.feet, down.uplift[index], None)
        if self.splices:
            pieces = np.searchsorted(layout.pieces.members, self.splices.places.members)
            yield from self.splices.ratios(
                rows, down.splice_moment[index], down.splice_rotation[index], compression[:, pieces]
            )
        if self.spine:
            yield from self.spine.ratios(rows, down.brace_force[index], compression.max(1, keepdims=True))

    def _pulled_splices(
        self, splices: JointChecks, down: DownAisleActions, cross: CrossAisleActions | None
    ) -> Found:
        """Its bolts take the pull and the moment together. A thrust is negative, to lead the search."""
        name, places, resistance = "splice tension", splices.places, splices.data["tension"]
        index, rows = down.rows(service=False)
        if not rows:
            return
        pieces, unknown = np.searchsorted(self.layout.pieces.members, places.members), np.isnan(resistance)
        pull, thrust = down.tension[index][:, pieces], down.compression[index][:, pieces]
        most = pull.max(0)
        if not unknown.all():
            pull, moment = np.where(pull > 0, pull, -thrust), np.abs(down.splice_moment[index])
            bent = np.fmax(moment / np.fmin(splices.resistance, splices.strength), 0.0)
            inputs = {"T": pull, "T_Rd": resistance, "M": moment, "M_Rd": splices.resistance}
            yield Ratios(name, "T/T_Rd + M/M_Rd", rows, places, pull / resistance + bent, inputs)
        if (self.needs_fixings or not unknown.all()) and cross and cross.combinations:
            index, rows = cross.rows(service=False)
            # The single column gives only what overturning adds, which is more than the pull.
            by_storey = cross.overturning if cross.tension is None else cross.tension
            pull = by_storey[index][:, self.layout.frame.segments.storey[pieces]]
            most = np.maximum(most, pull.max(0, initial=0.0))
            yield Ratios(name, "T/T_Rd", rows, places, pull / resistance, {"T": pull, "T_Rd": resistance})
        slight = 1e-9 if self.needs_fixings else SLIGHT_PULL
        if (lacking := unknown & (most > slight * self.uprights.squash[pieces])).any():
            place = splices.data.place(splices.data.parts[lacking][0])
            yield NotChecked(
                name, f"a splice is pulled by {most[lacking].max():.4g}, and {place} lacks tension"
            )

    def _sway(self, name: str, actions: Actions, sway: Floats, plane: str) -> Found:
        index, rows = actions.rows(service=True)
        if rows:
            limit = self.rules.sway_limit * self.height
            inputs = {"u": sway[index], "u_limit": limit}
            yield Ratios(
                name, "u/u_limit", rows, one_place("top of the rack", plane), sway[index] / limit, inputs
            )

    def _uplift(self, rows: list[Row], places: Places, pull: Floats, resistance: float | None) -> Found:
        """Made only where a foot pulls on the floor."""
        if pull.max() > 1e-9 * np.abs(pull).max():
            data, pulled = self.layout.base_data, pull > 0
            yield from data.lacking(
                "base uplift", "uplift", where=np.asarray(pulled.any(0)) if resistance is None else None
            )
            anchor = data["uplift"] if resistance is None else resistance
            ratio = np.where(pulled, pull / anchor, np.nan)
            yield Ratios("base uplift", "T/T_Rd", rows, places, ratio, {"T": pull, "T_Rd": anchor})


def _splice_checks(layout: Layout) -> JointChecks:
    rack, members = layout.rack, layout.frame.splices
    splice, upright = np.nonzero(members != ABSENT)
    joints = np.array([each.joint for each in rack.splices])[splice]
    places = Places(
        members[splice, upright],
        lambda at: f"splice of upright {upright[at] + 1} at {rack.splices[splice[at]].height:g}",
        opposite=np.lexsort((-upright, splice)),
    )
    data = PartData("splices", layout.design.splices, SpliceData, rack.parts.joint_names, joints)
    return JointChecks("splice", places, data, rack.parts)
