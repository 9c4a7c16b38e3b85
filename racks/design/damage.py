"""What damage does to the checks of any rule set.

One cross-aisle frame stands for all that are sound. Each damaged one is rated by a designer of its own, under
its own load, and answers only for its own upright. The rack must pass without its damage as well.
"""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from fem.arrays import Flags, Floats, Ints
from racks.description.damage import damaged_frames, in_words
from racks.description.rack import Rack
from racks.design.ratios import CROSS_AISLE, STABILITY, Evaluation, Found, NotChecked, Ratios
from racks.frames.uprights import ABSENT

if TYPE_CHECKING:
    from racks.design.layout import Layout

FREED = ("base moment", "base rotation")
"""The checks that mean nothing at a foot which is taken to be pinned."""
UNDAMAGED = ", without the damage"


def frames_of(rack: Rack) -> list[Rack]:
    """The rack with each cross-aisle frame that must be rated: first the sound one, if any is left."""
    hit = damaged_frames(rack.contents, len(rack.uprights.x))
    if rack.cross_aisle is None or not hit.any():
        return [rack]
    uprights = [*np.flatnonzero(~hit)[:1].tolist(), *np.flatnonzero(hit).tolist()]
    return [rack.at_frame(upright) for upright in uprights]


def damaged_frame(rack: Rack) -> int | None:
    """The upright at which its cross-aisle frame stands, if that is a damaged one."""
    upright = rack.cross_aisle.at_upright if rack.cross_aisle else None
    hit = upright is not None and damaged_frames(rack.contents, len(rack.uprights.x))[upright]
    return upright if hit else None


def frame_words(rack: Rack) -> str:
    """What tells the parts of its cross-aisle frame from those of the sound ones."""
    return "" if (upright := damaged_frame(rack)) is None else f" at upright {upright + 1}"


def analysed_words(rack: Rack, plane: str) -> str:
    """What tells one of the frames behind a damaged rack's checks from the rest."""
    if not rack.contents.damage:
        return UNDAMAGED
    return f", {which_frame(rack)}" * (plane == CROSS_AISLE)


def which_frame(rack: Rack) -> str:
    """Its cross-aisle frame in words, if it is damaged."""
    return f"frame{frame_words(rack) or 's with no damage of their own'}" * bool(rack.contents.damage)


def uprights_served(rack: Rack) -> Flags:
    """(uprights,): those that its cross-aisle frame stands for."""
    count = len(rack.uprights.x)
    if (upright := damaged_frame(rack)) is not None:
        return np.arange(count) == upright
    return ~damaged_frames(rack.contents, count) if rack.cross_aisle else np.ones(count, bool)


def strength_left(layout: "Layout") -> Floats:
    """(pieces,). An upright buckles as a whole between its beams, so its weakest part counts for all."""
    pieces = layout.frame.segments
    on_pieces = np.ones(len(pieces.top))
    for entry in layout.rack.contents.damage:
        if entry.strength and entry.upright and entry.end:
            here = (pieces.upright == entry.upright - 1) & (pieces.bottom < entry.end)
            on_pieces[here & (pieces.top > (entry.start or 0.0))] *= entry.strength
    weakest = np.ones(layout.length_of_piece[-1] + 1)
    np.minimum.at(weakest, layout.length_of_piece, on_pieces)
    return weakest[layout.length_of_piece]


class Derating:
    """Divides the ratios of a weakened upright, and sets aside those that another designer answers for."""

    def __init__(self, layout: "Layout") -> None:
        self.layout, rack, segments = layout, layout.rack, layout.frame.segments
        self.where, frame = frame_words(rack), damaged_frame(rack)
        self.first = frame is None or (frame == 0 and damaged_frames(rack.contents, len(layout.lowest)).all())
        # The last item serves the member -1, a place that belongs to the rack as a whole.
        self.upright: Ints = np.full(len(layout.frame.model.members) + 1, ABSENT)
        self.upright[segments.member] = segments.upright
        self.strength = strength_left(layout)

    def __call__(self, found: Iterable[Ratios | NotChecked]) -> Found:
        for block in found:
            if isinstance(block, NotChecked):
                yield block
            elif block.places.plane == CROSS_AISLE:
                yield _relabelled(block, self.where)
            elif block.name == STABILITY:
                yield from [block] * bool(self.first or block.peak > 1)
            elif (own := self._own(block)).any():
                yield self._weakened(block._replace(ratio=np.where(own, block.ratio, np.nan)))

    def _own(self, block: Ratios) -> Flags:
        upright = self.upright[block.places.members]
        own = np.where(upright == ABSENT, self.first, self.layout.frames[upright])
        return own & ~np.isin(upright, self.layout.rack.damage.unanchored) if block.name in FREED else own

    def _weakened(self, block: Ratios) -> Ratios:
        if ((share := self._share(block)) == 1).all():
            return block
        inputs = block.inputs | {"strength": share}
        return block._replace(formula=f"({block.formula})/strength", ratio=block.ratio / share, inputs=inputs)

    def _share(self, block: Ratios) -> Floats:
        """A connector, a splice and a base owe their strength to the walls of the upright too."""
        layout, places = self.layout, block.places
        if places is layout.pieces:
            return self.strength
        if block.name.startswith("splice"):
            return self.strength[np.searchsorted(layout.pieces.members, places.members)]
        if places is layout.ends and block.name.startswith("connector"):
            return self._at(*layout.end_points)
        feet = np.arange(len(layout.lowest))
        return self._at(feet, 0.0) if places is layout.feet and block.name in FREED else np.ones(1)

    def _at(self, upright: Ints, height: Floats | float) -> Floats:
        share = np.ones(len(upright))
        for entry in self.layout.rack.contents.damage:
            if entry.strength and entry.upright:
                within = (height >= (entry.start or 0.0)) & (height <= (entry.end or 0.0))
                share[(upright == entry.upright - 1) & within] *= entry.strength
        return share


def _relabelled(block: Ratios, where: str) -> Ratios:
    return block._replace(places=block.places._replace(label=partial(_labelled, block.places.label, where)))


def _labelled(label: Callable[[int], str], where: str, at: int) -> str:
    return label(at) + where


def off_the_picture(block: Ratios | NotChecked) -> Ratios | NotChecked:
    """A check of another cross-aisle frame than the rack shows, whose members are numbered differently."""
    if isinstance(block, NotChecked) or block.places.plane != CROSS_AISLE:
        return block
    return _on_no_member(block)


def _on_no_member(block: Ratios) -> Ratios:
    return block._replace(places=block.places._replace(members=np.full(len(block.places.members), ABSENT)))


def no_better(damaged: Evaluation, sound: Evaluation) -> Evaluation:
    """The damaged rack's checks, with those that the sound one fails or cannot make.

    Damage can relieve a part: a freed foot has no moment. But the post behind it is sound, and still has.
    """
    known = {(each.name, each.essential) for each in damaged.left_out}
    unmade = [each for each in sound.left_out if (each.name, each.essential) not in known]
    failing = [_on_no_member(_relabelled(block, UNDAMAGED)) for block in sound.blocks if block.peak > 1]
    return Evaluation([*damaged.blocks, *failing, *damaged.left_out, *unmade])


def left_out(rack: Rack) -> Iterator[NotChecked]:
    """What the damage raises, and no check covers."""
    braced = rack.braces.bay[rack.braces.storey == 0]
    for upright in rack.damage.unanchored:
        bare = f"a foot of upright {upright + 1} has no anchor"
        if rack.contents.seismic or upright in braced or upright - 1 in braced:
            cause = "an earthquake" if rack.contents.seismic else "spine bracing"
            yield NotChecked("sliding", f"{bare}, and {cause} can lift it as it pushes it", essential=True)
        else:
            yield NotChecked("sliding", f"{bare}, and friction is taken to hold it")


def notes(rack: Rack) -> Iterator[str]:
    """What must be said beside any result for a damaged rack."""
    if entries := rack.contents.damage:
        yield f"The rack is rated with its damage: {'; '.join(in_words(rack.contents))}."
    if any(entry.bow and not entry.strength for entry in entries):
        yield "A bow leaves the section whole. A dent, twist or tear needs a strength too, or a repair."


def unheld_lengths(layout: "Layout") -> Floats:
    """(pieces,): between the points that still hold the upright across the aisle, by a lost brace."""
    cross, pieces = layout.rack.cross_aisle, layout.frame.segments
    found = np.zeros(len(pieces.top))
    assert cross
    frame = cross.unloaded()
    # A gate of X bracing that takes thrust is still a truss without any one member.
    if len(frame.loosened) <= (cross.entry.bracing == "X" and cross.entry.kind == "truss"):
        return found
    ends = np.append(*(frame.model.members[end][frame.braces] for end in ("first", "second")))
    for post in range(len(frame.nodes)):
        heads = frame.model.members["second"][frame.segments.member[frame.segments.upright == post]]
        points = frame.model.nodes["y"][np.intersect1d(ends, heads)]
        lost = frame.model.nodes["y"][np.intersect1d(frame.loosened, heads)]
        near = np.abs(points[:, None] - lost) <= 2.001 * cross.entry.inset
        held = np.unique([0.0, *points[~near.any(1)]])
        for height in lost:
            below, above = held[held < height].max(initial=0.0), held[held > height]
            top = above.min() if len(above) else max(cross.levels[-1], height)
            beside = (pieces.bottom < top) & (pieces.top > below)
            found[beside] = found[beside].clip(top - below)
    return found
