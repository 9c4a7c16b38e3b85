"""A base that owes its strength to its axial load turns, and does not fail, when the rack is partly empty."""

from dataclasses import replace

import numpy as np
from numpy.polynomial.polynomial import polyval

import fem
from fem.arrays import Floats
from fem.model import RIGID
from racks.description.design_schema import BaseData
from racks.design.layout import Layout
from racks.design.limit_state.actions import DownAisleActions
from racks.design.ratios import Ratios
from racks.frames.building import add_joint

_CURVE_POINTS = 33
_RIGID_BASE = 1e4
"""The stiffness of a rigid base that may turn, over EI/L of its upright."""


class TurningBases:
    """`may_turn` marks the feet, and `laws` holds the elastic-plastic law of each of their joints."""

    def __init__(self, layout: Layout) -> None:
        self.layout, parts, lowest = layout, layout.rack.parts, layout.lowest
        upright = parts.rigidities()[layout.upright_data.parts[lowest]] / layout.frame.segments.top[lowest]
        rigid = fem.Joint(stiffness=_RIGID_BASE * upright.max())
        laws = {
            part: _turning(rigid if part == RIGID else parts.law(part), entry)
            for part, entry in layout.base_data.entries.items()
        }
        self.laws = {part: law for part, law in laws.items() if law}
        self.may_turn = np.isin(layout.base_data.parts, list(self.laws))

    def strength(self, compression: Floats) -> Floats:
        """(rows, feet): the moment at which each base turns, or infinity."""
        found = np.full(compression.shape, np.inf)
        for part, law in self.laws.items():
            here, (load, _, moment) = self.layout.base_data.parts == part, np.array(law.axial).T
            found[:, here] = np.interp(compression[:, here], load, moment)
        return found

    def let_turn(self, model: fem.Model) -> None:
        """Give a copy of the rack's model the laws that turn."""
        supports, model.supports = model.supports, fem.Model().supports
        rotation = supports["rotation"].copy()
        on_feet = np.isin(supports["node"], self.layout.frame.nodes[:, 0])
        for part, law in self.laws.items():
            rotation[on_feet & (supports["rotation"] == part)] = add_joint(model, "turning base", law)
        model.add_support(supports["node"], x=supports["x"], y=supports["y"], rotation=rotation)

    def ratios(self, down: DownAisleActions, usual_limit: float) -> list[Ratios]:
        """Their rotation past any looseness, over the joint's own `limit` or else the rules'."""
        index, rows = down.rows(service=False)
        if down.base_turn is None or not (self.laws and rows):
            return []
        laws = [self.laws.get(part) for part in self.layout.base_data.parts.tolist()]
        play, limit = np.array(
            [(law.looseness, law.limit or usual_limit) if law else (0, 1) for law in laws]
        ).T
        turn = (np.abs(down.base_turn[index]) - play).clip(0)
        inputs = {"theta": turn, "theta_Rd": limit, "N": down.compression[index][:, self.layout.lowest]}
        return [Ratios("base rotation", "theta/theta_Rd", rows, self.layout.feet, turn / limit, inputs)]


def _turning(law: fem.JointLaw | None, entry: BaseData) -> fem.Joint | None:
    """The law held to its design resistance, or None unless its strength follows its axial load.

    Below the lightest test the strength falls in a line to nothing, as that of a rocking plate does.
    """
    if not isinstance(law, fem.Joint) or law.curve or law.negative or law.only or not law.greatest_stiffness:
        return None
    own = np.array(law.axial or [(0.0, law.greatest_stiffness)])
    strengths = [own[:, ::2]] if own.shape[1] == 3 else []
    if entry.axial:
        strengths.append(np.array(entry.axial))
    elif entry.curve:
        load = np.linspace(*entry.curve.valid, _CURVE_POINTS)
        strengths.append(np.column_stack([load, polyval(load, entry.curve.coefficients).clip(0)]))
    if not strengths:
        return None
    strengths = [np.vstack([(0.0, 0.0), table]) if table[0, 0] > 0 else table for table in strengths]
    load = np.unique(np.concatenate([table[:, 0] for table in (own, *strengths)]))
    moment = np.min([np.interp(load, *table.T) for table in strengths], axis=0)
    moment = moment.clip(None, min(law.capacity or np.inf, entry.moment or np.inf))
    rows = np.column_stack([load, np.interp(load, own[:, 0], own[:, 1]), moment])
    return replace(law, stiffness=None, capacity=None, pinching=None, axial=rows.tolist())
