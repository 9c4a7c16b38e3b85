"""The single columns of a batch of racks."""

import numpy as np

from fem import Joint
from fem.arrays import Flags, Floats
from racks.methods.assumptions import departures, joints_used
from racks.methods.column import Column, level_restraint
from racks.methods.corrected_column import Members, clamped_shares
from racks.methods.single_column import links_of
from racks.studies.batch.racks import RackBatch


def regular(racks: RackBatch) -> Flags:
    """(racks,): which certainly meet the assumptions of the single column's critical factor."""
    rack, rigidity = racks.layout, racks.E * racks.I
    laws = filter(None, map(rack.parts.law, joints_used(rack)))
    # Self-weight, and joints that follow the axial force, are left to `column_of`.
    plain = not rack.entry.self_weight and all(type(law) is Joint and not law.follows_axial for law in laws)
    flags = np.full(len(racks), plain and not any("single_column" in it.rules_out for it in departures(rack)))
    for values in (racks.bays, racks.loads):
        flags &= (values == values[:, :1]).reshape(len(racks), -1).all(1)
    for values, parts in (
        (rigidity, rack.beams.section),
        (rigidity, rack.uprights.section),
        (racks.E * racks.A, rack.uprights.section),
        (racks.stiffness, rack.beams.left),
        (racks.stiffness, rack.beams.right),
        (racks.stiffness, rack.uprights.base),
    ):
        first, differs = np.broadcast_to(parts[0], parts.shape), parts != parts[0]
        for one, other in set(zip(first[differs], parts[differs], strict=True)):
            flags &= values[:, one] == values[:, other]
    return flags


def columns_of(racks: RackBatch) -> Column:
    """What `column_of` gives for each regular rack, without the side loads."""
    rack, rigidity, stiffness = racks.layout, racks.E * racks.I, racks.stiffness
    beams, share = rack.beams, 1 + 1 / len(rack.bays)
    tops, sections, joints, _, level = links_of(rack)
    heights, span = racks.heights(tops), racks.bays[:, :1]
    clear = span - 2 * racks.connector_offset[:, None]
    restraint, down = np.zeros((2, *heights.shape))
    restraint[:, level] = (span / clear) ** 2 * level_restraint(
        clear,
        rigidity[:, beams.section[0]],
        stiffness[:, beams.left[0]],
        stiffness[:, beams.right[0]],
    )
    down[:, level] = racks.loads[:, 0]
    return Column(
        base=share * stiffness[:, rack.uprights.base[0]],
        splice=share * stiffness[:, joints],
        length=np.diff(heights, prepend=0.0),
        rigidity=share * rigidity[:, sections],
        restraint=restraint,
        compression=np.cumsum(down[:, ::-1], 1)[:, ::-1],
        shear=np.zeros_like(down),
        level=np.broadcast_to(level, down.shape),
    )


def where_regular(racks: RackBatch, factors: Floats) -> Floats:
    """NaN for an irregular rack, a mechanism and a rack with no load."""
    return np.where(regular(racks) & np.isfinite(factors) & (factors > 1e-30), factors, np.nan)


def members_of(racks: RackBatch) -> Members:
    rack = racks.layout
    return Members(
        bays=len(rack.bays),
        span=racks.bays[:, 0],
        axial_rigidity=(racks.E * racks.A)[:, links_of(rack).section],
        beam_rigidity=(racks.E * racks.I)[:, rack.beams.section[0]],
        clamped=racks.loads[:, 0] * clamped_shares(rack) * racks.bays[:, :1],
    )
