"""The elastic buckling loads of each piece of upright: about both axes, and in torsion.

The section is taken to be symmetric about the cross-aisle axis, as a rack's is, so that twist couples with
down-aisle bending.
"""

import math
from collections.abc import Iterator

import numpy as np

from fem.arrays import Flags, Floats
from racks.description.design_schema import BUCKLING_CURVES, UprightData
from racks.design import formulae
from racks.design.damage import unheld_lengths
from racks.design.layout import Layout
from racks.design.ratios import NotChecked

BUCKLING, TORSION = "upright buckling", "upright flexural-torsional buckling"
SECTION_CONSTANTS = "torsion_constant, warping_constant and shear_centre"
POISSON = 0.3
# A length that was typed to four digits still covers the same length worked out exactly.
ROUNDING = 1 + 1e-4


class UprightBuckling:
    """Arrays of (pieces,), NaN where the file gives too little.

    `length` is between the beams that hold the piece, and `gate` between the points that hold it across the
    aisle; `as_built` is the same with no damage. `down`, `across` and `torsional` are its critical loads, the
    first over `length_factor` × `length`.
    """

    def __init__(self, layout: Layout, length_factor: Floats | float = 1.0) -> None:
        self.data = data = layout.upright_data
        self.has_frame = layout.rack.cross_aisle is not None
        self.length = layout.system_length
        self.gate = self.as_built = as_built = _unbraced_lengths(layout)
        if layout.rack.cross_aisle and layout.rack.cross_aisle.damage.braces:
            self.gate = np.maximum(as_built, unheld_lengths(layout))
        E, G, area, inertia = (layout.section_values(key, data) for key in ("E", "G", "A", "I"))
        self.cross_inertia, self.estimated = _cross_inertia(layout, area, inertia)
        self.down = formulae.euler_load(E * inertia, length_factor * self.length)
        self.across = formulae.euler_load(E * self.cross_inertia, self.gate)

        offset, twisted = data["shear_centre"], np.where(np.isnan(self.gate), self.length, self.gate)
        self.twisted = twisted
        polar = (inertia + self.cross_inertia) / area + offset**2
        twist = formulae.torsional_load(
            np.where(G > 0, G, E / (2 + 2 * POISSON)) * data["torsion_constant"],
            E * data["warping_constant"],
            data["twist_length_factor"] * twisted,
            polar,
        )
        self.calculated = ~np.isnan(twist)
        self.critical_moment = np.sqrt(polar * twist * formulae.euler_load(E * self.cross_inertia, twisted))

        # A typed load holds at best for the bracing as it was built.
        valid_gate = np.where(np.isnan(data["valid_gate"]), as_built, data["valid_gate"])
        stretch = np.fmax(self.gate / valid_gate, length_factor * self.length / data["valid_length"])
        # No elastic buckling load falls faster than the inverse square of the lengths.
        self.shortfall = np.where(stretch > ROUNDING, stretch**-2, 1.0)
        self.gate_covered = (self.gate <= ROUNDING * data["valid_gate"]) | (not self.has_frame)
        self.torsional = np.where(
            self.calculated,
            formulae.flexural_torsional_load(self.down, twist, offset**2 / polar),
            data["torsional_buckling_load"] * self.shortfall,
        )
        self.out_of_plane = np.fmin(self.across, self.torsional)
        self.least = np.fmin(self.down, self.out_of_plane)

    def limit_on_test(self, squash: Floats, standard: Floats) -> Floats:
        """The most χ that a tested curve may give. `standard` is χ of the standard curve, where there is one.

        A test covers only the bracing that it was made with.
        """
        limit = np.where(np.isnan(standard), plausible_reduction(self.out_of_plane, squash), standard)
        return np.where(self.gate_covered, np.inf, limit)

    def left_out(self, tested: Flags) -> Iterator[NotChecked]:
        """The modes that nothing covers. The `tested` pieces take their strength from tests on frames."""
        data = self.data
        for part, entry in data.entries.items():
            here, place = (data.parts == part) & ~(tested & self.gate_covered), data.place(part)
            if (here & tested).any() and entry.buckling_curve is None:
                yield self._outside_test(entry, place, self.gate[here].max())
                continue
            if self.has_frame and self.estimated[here].any():
                reason = f"{place} lacks cross_inertia, and is not the section of the cross-aisle frame"
                yield NotChecked("upright cross-aisle buckling", reason)
            if (here & ~self.calculated).any() and (cause := self._lack_for_torsion(entry)):
                yield NotChecked(TORSION, f"{place} {cause}")

    def lacking_geometry(self, entry: UprightData) -> str:
        """The keys that should say what its typed values hold for."""
        keys = ["valid_length", "valid_gate"] if self.has_frame else ["valid_length"]
        return " and ".join(key for key in keys if getattr(entry, key) is None)

    def _lack_for_torsion(self, entry: UprightData) -> str:
        if entry.torsional_buckling_load:
            keys = self.lacking_geometry(entry)
            return keys and f"lacks {keys}, to say what its torsional_buckling_load holds for"
        if entry.torsion_constant:
            return "lacks cross_inertia"
        return f"lacks {SECTION_CONSTANTS}, or a torsional_buckling_load"

    @staticmethod
    def _outside_test(entry: UprightData, place: str, gate: float) -> NotChecked:
        if entry.valid_gate is None:
            reason = f"{place} lacks valid_gate, the bracing gate of the frames that were tested"
            return NotChecked(TORSION, reason)
        cause = f"{place} is tested with a gate of {entry.valid_gate:g}, but is unbraced over {gate:g}"
        return NotChecked(BUCKLING, f"{cause}; add a buckling_curve", essential=True)


def plausible_reduction(critical: Floats, squash: Floats) -> Floats:
    """The most χ that is believed of a mode with no curve of its own: curve b's, or half the critical load.

    The second leaves a stocky mode to the test, which may well show more than curve b.
    """
    share = critical / squash
    return np.maximum(formulae.standard_reduction(share**-0.5, BUCKLING_CURVES["b"]), share / 2)


def _unbraced_lengths(layout: Layout) -> Floats:
    """The longest length, beside each piece, between the floor, the bracing points and the top beam."""
    cross, segments = layout.rack.cross_aisle, layout.frame.segments
    if cross is None:
        return np.full(len(segments.top), math.nan)
    first, gate = cross.entry.first_brace, cross.entry.gate
    last, top = first + cross.gates * gate, cross.levels[-1]
    lengths = [
        first * (segments.bottom < first),
        gate * ((segments.top > first) & (segments.bottom < last)),
        (np.maximum(top, segments.top) - last) * (segments.top > last),
    ]
    # Above the top beam an upright carries only itself, and is no longer than what it stands on.
    return np.where(segments.bottom < top, np.max(lengths, axis=0), gate)


def _cross_inertia(layout: Layout, area: Floats, inertia: Floats) -> tuple[Floats, Flags]:
    """The second moment for cross-aisle bending, and where it is only an estimate.

    The cross-aisle frame has one section, which stands for the upright nearest to it in area. Any other
    without a `cross_inertia` is taken to be weaker by as much as it is down-aisle.
    """
    data, cross = layout.upright_data, layout.rack.cross_aisle
    given = data["cross_inertia"]
    if cross is None:
        return given, np.isnan(given)
    section = cross.parts.sections[cross.parts.section_names[cross.part("upright")]]
    same = np.lexsort((-inertia, np.abs(area - section.A)))[0]
    scaled = (section.I or 0.0) * np.minimum(inertia / inertia[same], 1.0)
    other = (inertia != inertia[same]) | (area != area[same])
    # A value typed for that frame, perhaps from tests, is not raised by a shape.
    if "I" in section.typed:
        given = np.where(layout.computed("cross_inertia") & ~other, np.minimum(given, scaled), given)
    return np.where(np.isnan(given), scaled, given), np.isnan(given) & other
