"""Every load of a frame, solved or with the reason why it cannot be."""

from dataclasses import dataclass

import numpy as np

import fem
from fem.model import PINNED
from fem.pictures import factor_text, joint_uses


@dataclass(frozen=True)
class Solved:
    """One load. If there is a `failure`, no response is kept for anyone to mistake for an answer.

    no_factor: why a load that cables carry has no critical factor.
    """

    name: str
    response: fem.Response | None
    buckling: fem.Buckling | None
    failure: str | None
    no_factor: str | None = None

    @property
    def critical(self) -> float:
        """Infinite if nothing buckles, and NaN if it is not known."""
        return np.nan if self.buckling is None else float(self.buckling.factors.min(initial=np.inf))


def solve(model: fem.Model, name: str, order: str, modes: int) -> Solved:
    """Find one load's critical factors and its response."""
    buckling, no_factor = None, None
    try:
        try:
            buckling = fem.buckle(model, modes, case=name)
        except fem.MechanismError as error:
            no_factor = str(error)
        response = fem.analyse(model, order, cases=name)[name]
    except fem.SolutionError as error:
        return Solved(name, None, buckling, str(error))
    # A first-order analysis finds an answer to any load.
    if buckling and buckling.factors[0] <= 1:
        factor = factor_text(buckling.factors[0])
        failure = f"load {name!r} is above the critical load: its critical factor is {factor}"
        return Solved(name, None, buckling, failure)
    return Solved(name, response, buckling, None, no_factor)


def laws_used(model: fem.Model) -> list[fem.JointLaw]:
    """The laws that some member, support or link uses."""
    return [
        model.joints[model.joint_names[joint]] for joint in np.unique(joint_uses(model)[0]) if joint > PINNED
    ]


def has_nonlinear_joints(model: fem.Model) -> bool:
    """Whether any law in use is not linear."""
    return any(not law.linear for law in laws_used(model))
