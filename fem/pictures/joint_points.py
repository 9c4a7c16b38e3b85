"""Where every joint stands on its law."""

from typing import NamedTuple

import numpy as np

from fem.arrays import Floats, Ints
from fem.kernels.records import PINNED, ROTATION
from fem.model.frame import DIRECTIONS, Model
from fem.model.laws import JointLaw
from fem.results.response import Response


class WorkingPoints(NamedTuple):
    """The uses of one law, as a rotation or as a translation. `worst` names the most deformed."""

    name: str
    law: JointLaw
    turns: bool
    deformation: Floats
    force: Floats
    compression: Floats
    worst: str


def joint_uses(model: Model) -> tuple[Ints, np.ndarray]:
    """The joint, and whether it turns, at all member starts, member ends, support springs and links."""
    supported = np.stack([model.supports[key] for key in ("x", "y", "rotation")])
    direction, row = np.nonzero(supported > PINNED)
    at_ends = np.append(model.members["start"], model.members["end"])
    directions = np.concatenate([np.full(len(at_ends), ROTATION), direction, model.links["direction"]])
    return np.concatenate([at_ends, supported[direction, row], model.links["joint"]]), directions == ROTATION


def working_points(response: Response) -> list[WorkingPoints]:
    model, state = response.model, response._state
    structure, trial = state.structure, state.trial
    # A support's spring is stretched by its node's movement less the ground's, which only the state knows.
    held = structure.support_springs
    joints, turns = joint_uses(model)
    deformation = np.concatenate([*response.joint_rotations.T, trial.stretch[held], response.links[:, 0]])
    force = np.concatenate([*response.joint_moments.T, trial.force[held], response.links[:, 1]])
    pressed = state.compression[held]
    compression = np.concatenate(
        [-response.axial, -response.axial, pressed, np.full(len(model.links), np.nan)]
    )
    found = []
    for joint, turning in sorted(set(zip(joints.tolist(), turns.tolist(), strict=True))):
        if joint > PINNED:
            own, name = np.flatnonzero((joints == joint) & (turns == turning)), model.joint_names[joint]
            worst = _place(
                model, structure.frame.nodal["second"][: len(held)], own[np.abs(deformation[own]).argmax()]
            )
            values = deformation[own], force[own], np.nan_to_num(compression[own])
            found.append(WorkingPoints(name, model.joints[name], turning, *values, worst))
    return found


def _place(model: Model, support_dofs: Ints, use: int) -> str:
    members = len(model.members)
    if use < 2 * members:
        return f"{'start' if use < members else 'end'} of {model.member_names[use % members]}"
    if (use := use - 2 * members) < len(support_dofs):
        node, direction = divmod(support_dofs[use], 3)
        return f"support {model.node_names[node]}" + (
            "" if direction == ROTATION else f" in {DIRECTIONS[direction]}"
        )
    return f"link {model.link_names[use - len(support_dofs)]}"
