"""A regular rack reduced to one column that carries the load of one bay."""

from typing import NamedTuple

import numpy as np

from fem.arrays import Flags, Floats, Ints
from fem.model import DEFAULT_CASE, RIGID, SYSTEMS, folded
from racks.description.rack import Rack
from racks.description.uprights import UNCHANGED
from racks.methods.assumptions import pushed_level
from racks.methods.column import Column, level_restraint


def column_of(rack: Rack) -> Column:
    """The column, as a batch of one. It checks nothing: see `assumptions.departures`.

    The n uprights are shared among the n − 1 bays, so EI, base and splices are scaled by n/(n − 1).
    Where the bays differ, their restraints and loads are averaged.
    """
    parts, bays = rack.parts, len(rack.bays)
    share = (bays + 1) / bays
    tops, sections, joints, _, level = links_of(rack)
    length = np.diff(tops, prepend=0.0)
    restraint, down, side = np.zeros((3, len(tops)))
    restraint[level] = beam_restraints(rack).mean(0)
    loads = rack.beams.load.mean(0)
    down[level] = loads + beam_weights(rack).mean(0)
    side[level] = rack.sway * loads + _pushes(rack) / bays
    compression = _summed_from_top(down)
    if rack.entry.self_weight:
        per_length = share * parts.section_values("mass")[sections] * SYSTEMS[rack.units].gravity
        weight, above = per_length * length, per_length[-1] * (rack.uprights.height.mean() - tops[-1])
        compression += _summed_from_top(weight) - weight / 2 + above
    stiffness = parts.stiffnesses()
    splice = share * stiffness[joints]
    for link in np.flatnonzero(joints):
        splice[link] = _across_uprights(rack, joints[link], compression[link])
    return Column(
        base=np.array([_across_uprights(rack, rack.uprights.base[0], compression[0])]),
        splice=splice[None],
        length=length[None],
        rigidity=share * parts.rigidities()[sections][None],
        restraint=restraint[None],
        compression=compression[None],
        shear=(_summed_from_top(side) + parts.imperfection.lean * compression)[None],
        level=level[None],
    )


def beam_restraints(rack: Rack) -> Floats:
    """(bays, levels): eq. 1. Rigid offsets shorten the beam, and turn its ends further by span/clear."""
    beams, stiffness = rack.beams, rack.parts.stiffnesses()
    span = rack.bays[:, None]
    clear = span - 2 * rack.entry.connector_offset
    rigidity = rack.parts.rigidities()[beams.section]
    restraint = level_restraint(clear, rigidity, stiffness[beams.left], stiffness[beams.right])
    return restraint * (span / clear) ** 2 * beams.present


def beam_weights(rack: Rack) -> Floats:
    """(bays, levels): the beams' own weight, if it is counted."""
    if not rack.entry.self_weight:
        return np.zeros(rack.beams.load.shape)
    per_length = rack.parts.section_values("mass")[rack.beams.section] * SYSTEMS[rack.units].gravity
    return per_length * rack.bays[:, None] * rack.beams.present


class Links(NamedTuple):
    """(links,): each one's `top` and `section`, the `joint` at its foot and whether that belongs to the
    member `below`, and whether it ends at a `level`."""

    top: Floats
    section: Ints
    joint: Ints
    below: Flags
    level: Flags


def links_of(rack: Rack) -> Links:
    """An upright, cut at its levels and splices."""
    # At one height: a splice below the beam, the beam, a splice above it.
    events = [(height, 1, None) for height in rack.levels.tolist()]
    marks = events + [(splice.height, 0 if splice.below else 2, splice) for splice in rack.splices]
    links, section, joint, reached = [], int(rack.uprights.section[0]), (RIGID, False), 0.0
    for height, _, splice in sorted(marks, key=lambda mark: mark[:2]):
        if height > rack.levels[-1]:
            break
        if splice is None or height > reached:
            links.append((height, section, *joint, splice is None))
            joint, reached = (RIGID, False), height
        if splice is not None:
            joint = splice.joint, splice.below
            section = section if splice.section == UNCHANGED else splice.section
    return Links(*map(np.array, zip(*links, strict=True)))


def _across_uprights(rack: Rack, joint: int, compression: float) -> float:
    """The joints of all uprights, per bay. A law may depend on the load, of which end uprights have half."""
    bays, law = len(rack.bays), rack.parts.law(joint)
    if law is None:
        return float(rack.parts.stiffnesses()[joint])
    inner, end = np.broadcast_to(law.closed_stiffness(np.array([compression, compression / 2])), 2)
    return float(((bays - 1) * inner + 2 * end) / bays)


def _pushes(rack: Rack) -> Floats:
    pushes = np.zeros(len(rack.levels))
    for index, entry in enumerate(rack.contents.loads):
        if folded(entry.case) == DEFAULT_CASE and (level := pushed_level(rack, index)) is not None:
            pushes[level] += entry.fx or 0.0
    return pushes


def _summed_from_top(values: Floats) -> Floats:
    return np.cumsum(values[::-1])[::-1]
