"""The connectors' looseness, which an analysis counts in the joints or in the imperfection, never in both."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fem import Joint, JointLaw
from fem.arrays import Floats
from fem.model import folded
from racks.description.rack import Rack


class Looseness(NamedTuple):
    """A rack with `tight` connectors, and with `loose` ones, or None if no joint can hold any looseness.

    `greatest` is that of any connector, and `left_over` that of those whose joint cannot hold it. `play`
    (2, ends) bounds the free rotation of each. `given` says whether the file states any, even zero.
    """

    tight: Rack
    loose: Rack | None
    greatest: float
    left_over: float
    play: Floats
    given: bool


def of_law(law: JointLaw | None) -> float:
    """The greater looseness of a joint's two sides."""
    if isinstance(law, Joint):
        return max(law.looseness, (law.negative or law).looseness)
    return max(probe(law, way).looseness for way in (1, -1)) if law else 0.0


class Probed(NamedTuple):
    """What one side of a law written in Python does when it is first turned."""

    looseness: float
    softens: bool


def probe(law: JointLaw, way: int) -> Probed:
    """Such a law declares neither, so it is turned by up to 0.1 rad. Play ends at half its stiffness."""
    turn = np.geomspace(1e-6, 0.1, 500)
    unloaded = np.zeros_like(turn)
    stiffness = float(np.max(law.closed_stiffness(unloaded)))
    found = law.respond(way * turn, np.zeros((len(turn), law.history_size)), unloaded)
    closed = np.broadcast_to(found.tangent, turn.shape) >= stiffness / 2
    if not (stiffness and closed.any()):
        return Probed(0.0, False)
    lost = turn - np.abs(found.force) / stiffness
    play = max(round(float(lost[closed.argmax()]), 6), 0.0)
    return Probed(play, bool(lost[-1] - play > 0.1 * turn[-1]))


def looseness_of(rack: Rack) -> Looseness:
    """A connector's is the greater of its joint's and that under [design], so that either place will do."""
    beams, parts, design = rack.beams, rack.parts, rack.contents.design
    tested = {folded(name): data.looseness for name, data in design.connectors.items()} if design else {}
    ends = np.append(beams.left[beams.present], beams.right[beams.present])
    play, left_over, given = np.zeros((2, len(parts.joint_names))), 0.0, False
    tight, loose = {}, {}
    for joint in set(ends.tolist()):
        name, law = parts.joint_names[joint], parts.law(joint)
        stated = tested.get(folded(name))
        given |= stated is not None
        if not isinstance(law, Joint):
            left_over = max(left_over, stated or 0.0, of_law(law))
            continue
        sagging, hogging = (max(side.looseness, stated or 0.0) for side in (law.negative or law, law))
        play[:, joint] = -sagging, hogging
        tight[name], loose[name] = _with_looseness(law, 0.0, 0.0), _with_looseness(law, sagging, hogging)

    def with_joints(joints: dict[str, Joint]) -> Rack:
        changed = {name: law for name, law in joints.items() if law != parts.joints[name]}
        return rack.with_parts(joints=changed) if changed else rack

    greatest = max(float(np.abs(play).max()), left_over)
    twin = with_joints(loose) if play.any() else None
    return Looseness(with_joints(tight), twin, greatest, left_over, play[:, ends], given or greatest > 0)


def _with_looseness(law: Joint, sagging: float, hogging: float) -> Joint:
    return replace(law, looseness=hogging, negative=law.negative and replace(law.negative, looseness=sagging))
