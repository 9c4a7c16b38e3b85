"""When the single column may be used in design, and with what margin. docs/study.md gives the evidence."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fem import Joint
from racks.description.rack import Rack
from racks.methods.assumptions import design_objections
from racks.methods.single_column import beam_restraints

# Each margin is the next whole per cent above the worst rack of the study's fitting sample.
MARGIN, WIDER_MARGIN = 0.06, 0.12
FEWEST_BAYS, LONG_RACK = 3, 5
# The sample has no more levels, and few racks that are stiffer.
MOST_LEVELS, STIFFEST_RESTRAINT = 8, 5.0


@dataclass(frozen=True)
class RuleOfThumb:
    """`margin` is the share to take off the column's capacity; None if there are `reasons` not to use it."""

    margin: float | None
    reasons: tuple[str, ...] = ()

    def __str__(self) -> str:
        if self.margin is None:
            return f"Rule of thumb: design on the full frame, since the single column {self.reasons[0]}."
        return (
            f"Rule of thumb: the single column may be used with {self.margin:.0%} taken off its capacity. "
            "That is an estimate, for the FEM rules' own patterns. It does not cover every filling, "
            "looseness in the joints, or a part that side loads nearly fail, such as bracing, a splice or a "
            "base. Confirm it with `rackframe check`."
        )

    def to_dict(self) -> dict[str, Any]:
        """As plain data."""
        return {"applies": self.margin is not None, "margin": self.margin, "reasons": list(self.reasons)}


def rule_of_thumb(rack: Rack) -> RuleOfThumb:
    """For the limit-state checks, which take the connectors' looseness into the imperfection."""
    if reasons := (*design_objections(_tightened(rack)), *_beyond_the_study(rack)):
        return RuleOfThumb(None, reasons)
    return RuleOfThumb(WIDER_MARGIN if len(rack.bays) < LONG_RACK or rack.splices else MARGIN)


def stiffness_ratio(rack: Rack) -> float:
    """kh/EI: the greatest restraint of a level, times the tallest storey, over an upright's rigidity."""
    storey, rigidity = (
        np.diff(rack.levels, prepend=0.0).max(),
        rack.parts.rigidities()[rack.uprights.section[0]],
    )
    return float(beam_restraints(rack).mean(0).max() * storey / rigidity)


def _tightened(rack: Rack) -> Rack:
    names, beams = rack.parts.joint_names, rack.beams
    connectors = {names[joint]: rack.parts.law(joint) for joint in np.union1d(beams.left, beams.right)}
    loose = {name: law for name, law in connectors.items() if isinstance(law, Joint) and law.looseness}
    return (
        rack.with_parts(joints={name: replace(law, looseness=0.0) for name, law in loose.items()})
        if loose
        else rack
    )


def _beyond_the_study(rack: Rack) -> Iterator[str]:
    cross = rack.cross_aisle and rack.cross_aisle.entry
    if cross and cross.bracing == "X" and cross.kind == "truss":
        yield "misses the force that the uprights' shortening puts into X bracing"
    if len(rack.bays) < FEWEST_BAYS:
        yield f"can be far out with fewer than {FEWEST_BAYS} bays"
    if len(rack.levels) > MOST_LEVELS:
        yield f"has no tested margin for more than {MOST_LEVELS} levels"
    if (ratio := stiffness_ratio(rack)) > STIFFEST_RESTRAINT:
        yield f"has no tested margin where kh/EI is over {STIFFEST_RESTRAINT:g}, and here it is {ratio:.3g}"
    if cross and cross.back_to_back:
        yield "has no tested margin for frames back to back"
