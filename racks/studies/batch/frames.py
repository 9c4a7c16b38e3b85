"""The full frames of a batch: the layout's model, with each rack's numbers put into its tables."""

from collections.abc import Callable
from contextlib import suppress

import numpy as np

from fem import Joint, SolutionError
from fem.arrays import Floats
from fem.model import DEFAULT_CASE
from fem.series import Variants
from racks.crosscheck.by_level import top_level
from racks.frames.building import bracket_share, floor_stiffness
from racks.frames.down_aisle import RackFrame
from racks.frames.uprights import ABSENT, bowed
from racks.studies.batch.racks import SECTION_KEYS, RackBatch

# The tables and results of this many members are held at once.
_MOST_MEMBERS = 20_000
# Each side of a packed law, the `only` that leaves it idle, and the field and sign of its limit.
_SIDES = ("ahead", "negative", "upper", 1), ("behind", "positive", "lower", -1)


def frame_factors(racks: RackBatch) -> Floats:
    """(racks,): the critical factors; NaN where there is none."""
    factors = _solved(racks, 1, lambda _, variants: variants.critical_factors()[:, None])[:, 0]
    return np.where(factors > 1e-30, factors, np.nan)


def frame_actions(racks: RackBatch) -> Floats:
    """(racks, 4): the top level's sway, and the largest upright, base and connector moments; NaN if lost."""
    return _solved(racks, 4, _actions)


def _actions(frame: RackFrame, variants: Variants) -> Floats:
    found, actions = variants.solve(), np.full((len(variants.lean), 4), np.nan)
    if len(found.failures) == len(actions):
        return actions
    top, members, uprights = top_level(frame.rack), frame.model.members, frame.segments.member
    beams, highest = (index[index != ABSENT] for index in (frame.beams, frame.beams[:, top]))
    nodes = np.concatenate([frame.nodes[:, top + 1], members["first"][highest], members["second"][highest]])
    quantities = (
        found.displacements[:, nodes[nodes != ABSENT], 0],
        np.hstack([found.high[:, uprights], found.low[:, uprights]]),
        found.reactions[:, frame.nodes[:, 0], 2],
        np.abs(found.joint_moments[:, beams]).max(2),
    )
    stood = np.delete(np.arange(len(actions)), list(found.failures))
    actions[stood] = np.column_stack([np.abs(values).max(1) for values in quantities])
    return actions


def _solved(racks: RackBatch, columns: int, solve: Callable[[RackFrame, Variants], Floats]) -> Floats:
    found = np.full((len(racks), columns), np.nan)
    # A mode-shaped imperfection would have to be found afresh for each rack.
    if not racks.layout.parts.imperfection.mode:
        frame = racks.layout.loaded()
        step = max(1, _MOST_MEMBERS // len(frame.model.members))
        with suppress(SolutionError):  # the layout is a mechanism
            for some in (slice(start, start + step) for start in range(0, len(racks), step)):
                found[some] = solve(frame, _variants(frame, racks.of(some)))
    return found


def _variants(frame: RackFrame, racks: RackBatch) -> Variants:
    variants = Variants(frame.model, DEFAULT_CASE, len(racks))
    for put in (_put_geometry, _put_sections, _put_joints, _put_loads):
        put(variants, frame, racks)
    return variants


def _put_geometry(variants: Variants, frame: RackFrame, racks: RackBatch) -> None:
    model, pieces, x = frame.model, frame.segments, variants.nodes["x"]
    y = variants.nodes["y"] = racks.heights(model.nodes["y"])
    lower, upper = (model.members[end][pieces.member] for end in ("first", "second"))
    x[:, frame.nodes[1:, 0]] = racks.bays.cumsum(1)
    x[:, upper] = x[:, frame.nodes[pieces.upright, 0]]
    x[:, model.links["first"]] = x[:, model.links["second"]]
    if racks.layout.entry.bow or racks.bow.any():
        marks = np.pad(racks.levels, ((0, 0), (1, 0)))
        shift, bows = bowed(marks, pieces.storey, y[:, lower], y[:, upper], racks.bow[:, None])
        x[:, upper] += shift
        variants.members["bow"][:, pieces.member] = bows
    for key in ("start_offset", "end_offset"):
        variants.members[key][:, frame.beams[frame.beams != ABSENT]] = racks.connector_offset[:, None]
    variants.lean[:] = racks.lean


def _put_sections(variants: Variants, frame: RackFrame, racks: RackBatch) -> None:
    for key in SECTION_KEYS:
        variants.sections[key][:, : racks.E.shape[1]] = getattr(racks, key)
    braces = racks.layout.braces
    if (flexible := np.isfinite(braces.bracket)).any():
        # Diagonals that are alike in the layout may differ in another rack, so each gets its own section.
        count, gross = variants.sections.shape[1], braces.section[flexible]
        variants.sections = variants.sections.take(np.append(np.arange(count), gross), 1)
        variants.members["section"][:, frame.braces[flexible]] = count + np.arange(len(gross))
        lengths = np.hypot(racks.bays[:, braces.bay], np.diff(racks.levels, prepend=0.0)[:, braces.storey])
        shares = bracket_share((racks.E * racks.A)[:, braces.section], lengths, racks.brackets)
        variants.sections["A"][:, count:] *= shares[:, flexible]


def _put_joints(variants: Variants, frame: RackFrame, racks: RackBatch) -> None:
    rack, model, laws = racks.layout, frame.model, variants.laws
    own, present = len(rack.parts.joint_names), rack.beams.present
    # The model's other laws are the floor, and connectors mirrored and anchors' bolts, made from the file's.
    origins = {joint: joint for joint in range(own)}
    origins.update(zip(model.members["start"][frame.beams[present]], rack.beams.left[present], strict=True))
    lifting = np.searchsorted(frame.nodes[:, 0], model.links["second"])
    origins.update(zip(model.links["joint"], rack.uprights.anchor[lifting], strict=True))
    for joint, origin in origins.items():
        if type(given := rack.parts.law(origin)) is not Joint or given.negative:
            continue
        law, row = model.joints[model.joint_names[joint]], laws[:, joint]
        for side, idle, limit, sign in _SIDES:
            if isinstance(law, Joint) and law.only != idle:
                row[side]["looseness"] = racks.looseness[:, origin]
                row[side]["capacity"] = racks.capacity[:, origin]
                row[limit] = sign * (racks.looseness[:, origin] + (law.limit or np.inf))
                if law.stiffness:
                    row["greatest"] = row[side]["stiffness"] = racks.stiffness[:, origin]
    if rack.uprights.anchor.any():
        floor, sections = laws[:, own], model.members["section"][frame.segments.member]
        rigidity = (racks.E * racks.A)[:, sections[frame.segments.bottom == 0]].max(1)
        floor["greatest"] = floor["behind"]["stiffness"] = floor_stiffness(rigidity, racks.levels[:, 0])


def _put_loads(variants: Variants, frame: RackFrame, racks: RackBatch) -> None:
    """The rack's own loads come first in each table, in the order in which `add_own_loads` adds them."""
    rack, beams = racks.layout, racks.layout.beams
    lines = points = 0
    for index, positions in enumerate(beams.pallet_positions):
        here = beams.present & (beams.pallets == index)
        totals, spans = racks.loads[:, here], racks.bays[:, here.nonzero()[0]]
        if positions:
            rows = variants.point_loads[:, points : (points := points + here.sum() * len(positions))]
            rows["fy"] = -totals.repeat(len(positions), 1) / len(positions)
            rows["at"] = (spans[..., None] * positions).reshape(rows.shape)
        else:
            variants.line_loads["wy"][:, lines : (lines := lines + here.sum())] = -totals / spans
    if rack.sway:
        halves = np.tile(racks.sway[:, None] * racks.loads[:, beams.present] / 2, 2)
        variants.node_loads["fx"][:, : halves.shape[1]] = halves
