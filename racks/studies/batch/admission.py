"""Which racks of a batch the reader would certainly take as it took their layout, without a word.

These checks only admit. Whatever the reader might refuse or warn of is left to it, so that its message
reaches the row.
"""

from dataclasses import replace

import numpy as np

from fem import Joint
from fem.arrays import Flags, Floats
from fem.files import plausibility
from fem.model import SYSTEMS
from racks.description import advice, design_advice
from racks.description.fields import MAX_GATES, NEARNESS
from racks.methods.assumptions import joints_used
from racks.studies.batch.racks import RackBatch


def admitted(racks: RackBatch) -> Flags:
    """(racks,). The first must be the layout's own case."""
    rack, storeys = racks.layout, np.diff(racks.levels, prepend=0.0)
    fits: Flags = _usual_heights(racks) & _usual_loads(racks) & _usual_sections(racks) & _usual_joints(racks)
    fits &= 2 * (racks.connector_offset + np.abs(racks.bow) * storeys.max(1)) < 0.9 * racks.bays.min(1)
    # The layout's model has side loads only if the layout has a sway.
    fits &= (racks.sway == 0) | (rack.sway != 0)
    if rack.cross_aisle:
        fits &= _usual_cross_aisle(racks)
    return fits & _usual_design(racks.of(fits)) if rack.contents.design and fits.any() else fits


def _usual_heights(racks: RackBatch) -> Flags:
    """Whether levels and splices are where the layout has them, or else in its order and well apart."""
    rack, levels = racks.layout, racks.levels
    splices = [splice.height for splice in rack.splices]
    unmoved: Flags = (levels == rack.levels).all(1) & (racks.splices == splices).all(1)
    unmoved &= unmoved[0]  # or the reader has merged a splice with a level
    if unmoved.all():
        return unmoved
    entry, storeys, metres = rack.entry, np.diff(levels, prepend=0.0), SYSTEMS[rack.units].metres
    fits: Flags = (storeys.min(1) * metres > advice.SIZES[0]) & (levels[:, -1] * metres < advice.SIZES[1])
    if levels.shape[1] > 1:
        fits &= storeys[:, 1:].max(1) * metres > advice.LEAST_STOREY * 1.001
    given = [
        entry.upright_height,
        *(h for each in entry.overrides for h in (each.height, each.upright_height)),
    ]
    fixed = [0.0, *filter(None, given)]
    own = np.concatenate([rack.levels, sorted(splice.height for splice in entry.splices), fixed])
    heights, order = np.hstack([levels, racks.splices, np.tile(fixed, (len(racks), 1))]), own.argsort()
    fits &= (_steps(heights[:, order]) == _steps(own[None, order])).all(1)
    return fits | unmoved


def _steps(heights: Floats) -> Floats:
    """Whether each height is above the one before (1), on it (0) or below it (-1); NaN if all but on it."""
    gaps = np.diff(heights)
    near = np.abs(gaps) < 2 * NEARNESS * heights.max(1)[:, None]
    return np.where(near & (gaps != 0), np.nan, np.sign(gaps))


def _usual_loads(racks: RackBatch) -> Flags:
    rack, most = racks.layout, racks.loads.max((1, 2))
    size = most * SYSTEMS[rack.units].newtons
    usual = (size >= advice.LOADS[0]) & (size <= advice.LOADS[1])
    if rack.contents.design:
        sags = 5 * racks.loads * racks.bays[..., None] ** 2 / (384 * racks.E * racks.I)[:, rack.beams.section]
        usual &= (size >= advice.LIGHT_LOAD) | (sags.max((1, 2)) > 1.001 * advice.LIGHT_SAG)
    flags: Flags = usual | (most == 1)
    return flags


def _usual_sections(racks: RackBatch) -> Flags:
    rack, units = racks.layout, SYSTEMS[racks.layout.units]
    used = np.union1d(rack.uprights.section, rack.beams.section)
    used = np.append(used, rack.cross_aisle.part("upright")) if rack.cross_aisle else used
    area, inertia = racks.A[:, used], racks.I[:, used]
    shape, radius = inertia / area**2, np.sqrt(inertia / area) * units.metres
    least, most = plausibility.CM4_SHAPES
    flat = (shape > least) & (shape < most) & (radius < plausibility.LEAST_RADIUS)
    small = (inertia * units.metres**4 < plausibility.LEAST_INERTIA) & (shape < 1)
    dense = racks.mass[:, used] * units.newtons > 0.999 * plausibility.MOST_DENSITY * area * units.metres**4
    return np.count_nonzero(flat | small | dense | (shape > plausibility.MOST_SHAPE), axis=1) == 0


def _usual_joints(racks: RackBatch) -> Flags:
    """Against EI/L of the first beam for connectors, and of the first storey for the rest."""
    rack, rigidity = racks.layout, racks.E * racks.I
    first = racks.levels[:, 0] + (rack.entry.levels[0] - rack.levels[0])
    beam = rigidity[:, rack.beams.section.flat[0]] / racks.bays[:, 0]
    upright = rigidity[:, rack.uprights.section[0]] / first
    connectors, usual = np.union1d(rack.beams.left, rack.beams.right), np.ones(len(racks), bool)
    for joint in {*connectors.tolist(), *joints_used(rack)}:
        usual &= _usual_joint(racks, joint, beam if joint in connectors else upright)
    # A joint with no stiffness or no looseness is of another kind than one with some.
    own = RackBatch.repeating(rack, 1)
    for key in ("stiffness", "looseness"):
        usual &= ((getattr(racks, key) == 0) == (getattr(own, key) == 0)).all(1)
    return usual


def _usual_joint(racks: RackBatch, joint: int, rigidity: Floats) -> Flags:
    law, units = racks.layout.parts.law(joint), SYSTEMS[racks.layout.units]
    if not isinstance(law, Joint):
        return np.ones(len(racks), bool)
    stiffness = np.full(len(racks), law.greatest_stiffness) if law.axial else racks.stiffness[:, joint]
    small = stiffness * units.newtons * units.metres < plausibility.LEAST_STIFFNESS
    share, least = stiffness / rigidity, np.where(small, plausibility.SOFT, plausibility.VERY_SOFT)
    usual: Flags = (stiffness == 0) | ((share > least) & (share < plausibility.VERY_STIFF))
    return usual & (racks.looseness[:, joint] <= plausibility.MOST_ANGLE)


def _usual_cross_aisle(racks: RackBatch) -> Flags:
    rack, frame = racks.layout, racks.layout.cross_aisle
    assert frame
    entry, top = frame.entry, racks.levels[:, -1]
    usual = _usual_joint(
        racks, frame.part("base"), (racks.E * racks.I)[:, frame.part("upright")] / entry.gate
    )
    reached = (top > entry.first_brace + entry.gate) & (top <= (entry.upright_height or np.inf))
    usual &= (top == rack.levels[-1]) | (reached & (top < (MAX_GATES - 1) * entry.gate))
    if entry.level_load is None:
        # An upright takes between half of the greatest beam load and twice it.
        size = racks.loads.max((1, 2)) * SYSTEMS[rack.units].newtons
        usual &= (size >= 2 * advice.LOADS[0]) & (2 * size <= advice.LOADS[1])
    if entry.shear_stiffness:
        brace = frame.part("brace")
        gross = frame.gross_shear_stiffness(entry.tested_width) / rack.parts.axial_rigidities()[brace]
        share = entry.shear_stiffness / (gross * (racks.E * racks.A)[:, brace])
        usual &= (share > 1.001 * advice.LEAST_SHEAR_SHARE) & (share < 0.999)
    return usual


def _usual_design(racks: RackBatch) -> bool:
    """Design data are doubted if large beside their section, so the least sections speak for all."""
    parts, design = racks.layout.parts, racks.layout.contents.design
    assert design
    for areas in (racks.A.min(0), racks.A.max(0)):
        corner = zip(parts.sections.items(), racks.E.min(0), areas, racks.I.min(0), strict=True)
        sections = {name: replace(own, E=E, A=A, I=I or None) for (name, own), E, A, I in corner}
        if any(design_advice.doubts(design, replace(parts, sections=sections))):
            return False
    return True
