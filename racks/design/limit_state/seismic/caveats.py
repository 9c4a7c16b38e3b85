"""What the earthquake's checks leave open, and what must be said beside them."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

import fem
from fem.errors import listed
from fem.model import RIGID
from fem.pictures import force_text
from fem.series import outside_points
from racks.description.seismic_schema import SeismicEntry
from racks.design.cross_aisle import file_weights
from racks.design.layout import Layout
from racks.design.limit_state.seismic.planes import Shaken
from racks.design.ratios import CROSS_AISLE, DOWN_AISLE, NO_CROSS_AISLE, NotChecked, Particular

DRIFT, PALLETS = "seismic drift", "pallet restraint"
_WHERE = {DOWN_AISLE: "down the aisle", CROSS_AISLE: "across the aisle"}


def unmade(layout: Layout, entry: SeismicEntry, stood: Sequence[Shaken[Any]]) -> Iterator[NotChecked]:
    """From the results of every stock that stood."""
    rack = layout.rack
    if not rack.cross_aisle:
        yield NotChecked("cross-aisle earthquake", NO_CROSS_AISLE)
    if stood and not entry.drift_limit:
        most = max(found.drifts.max() for found in stood)
        yield NotChecked(DRIFT, f"a storey drifts by {most:.2%}, and [seismic] lacks drift_limit")
    periods = np.array([found.inertia.period for found in stood])
    for note in outside_points(stood[0].inertia.terms.spectrum, periods) if stood else ():
        yield NotChecked("seismic spectrum", note.lower().rstrip("."))
    for case in layout.design.cases:
        if file_weights(layout, case).max() > 0:
            yield NotChecked(f"load case {case} in an earthquake", "only the default case counts as mass")
    for name, law in rack.parts.joints.items():
        if not isinstance(law, fem.Joint) and np.isfinite(law.limits).any():
            reason = f"joint {name!r} is written in Python, and is not taken to the design displacement"
            yield NotChecked("seismic joint rotation", reason)
    for plane in _WHERE:
        yield from _pallets(layout, entry, plane, [found for found in stood if found.stock.plane == plane])


def _pallets(
    layout: Layout, entry: SeismicEntry, plane: str, stood: list[Shaken[Any]]
) -> Iterator[NotChecked]:
    """The acceleration is the elastic one, since a rack may be stronger than its design forces."""
    rack = layout.rack
    peaks = np.max([0 * rack.levels, *(found.accelerations for found in stood)], axis=0)
    limits = {"[seismic] lacks friction": 0.0}
    if entry.friction:
        limits = {f"a friction of {entry.friction:g} would not hold them": entry.friction}
    if plane == CROSS_AISLE and rack.cross_aisle and entry.centre_of_gravity:
        limits["they would tip"] = rack.cross_aisle.entry.width / 2 / entry.centre_of_gravity
    for outcome, limit in limits.items():
        if numbers := list(map(str, rack.level_numbers[peaks > limit])):
            where = f"at level{'s' * (len(numbers) > 1)} {listed(numbers, 12)}"
            reach = f"the pallets reach up to {peaks.max():.2f} g {_WHERE[plane]}"
            yield NotChecked(PALLETS, f"{where} {reach}, and {outcome}")


def notes(layout: Layout, main: Sequence[Shaken[Any]]) -> Iterator[str]:
    """The period and the forces of the main stocks, and what the checks rest on."""
    for found in main:
        inertia, shear = found.inertia, force_text(found.inertia.base_shear, layout.rack.units)
        yield Particular(
            f"{found.stock}: period {inertia.period:.3g} s, base shear {shear} {_WHERE[found.stock.plane]}, "
            f"θ = {inertia.stability:.2f}, drift {found.drifts.max():.2%}."
        )
    yield (
        "The earthquake's factors are the file's, from no rack standard. The behaviour factor is taken on "
        "trust: nothing checks that parts are ductile, or that anchors and bolts outlast them."
    )
    cross = layout.rack.cross_aisle
    if (layout.rack.uprights.anchor != RIGID).any() or (cross and cross.part("uplift") != RIGID):
        yield (
            "The seismic drift leaves out any rocking beyond that under the design forces. A frame whose "
            "feet lift can sway twice as far or more; check it by a pushover or a time history."
        )
    if len(layout.rack.braces):
        yield "Bracing behind the rack twists it in plan in an earthquake, which no plane frame shows."
