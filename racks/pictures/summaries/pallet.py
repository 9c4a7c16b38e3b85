"""A timber pallet's collapse."""

from collections.abc import Iterator

import numpy as np

from fem.pictures import Alarm, Block, Heading, Table, number, unit_names
from racks.timber import Collapse, Curve

_POINTS = 11


def collapse_summary(result: Collapse, *, brief: bool = False) -> Iterator[Block]:
    """The peak of each method; in full, also each stringer's share and the curves."""
    pallet, (force, length, moment, _) = result.pallet, unit_names(result.pallet.units)
    yield Heading(
        f"{'Double' if pallet.double_faced else 'Single'}-faced pallet, {len(pallet.widths)} stringers, "
        f"V = {number(pallet.load, 6)} {force}: H_max = {number(result.h_max)} {force}, "
        f"{result.risk} risk of lateral collapse."
    )
    yield from map(Alarm, cautions(result))
    yield Table(
        "The peak of each method",
        ["Method", f"H_max ({force})", "H_max/V", "Risk", f"At ({length})", f"Work to peak ({moment})"],
        [(title, c.h_max, c.ratio, c.risk, c.displacement, c.work) for title, c in result.curves.items()],
        name="peaks",
    )
    yield list(result.notes)
    if brief:
        return
    yield Table(
        "The hand method at its peak",
        ["Stringer", "Load", "Rotation", "Top moment", "Bottom moment", "K top", "K bottom", "Push"],
        [[place, *map(float, row)] for place, row in enumerate(result.stringers, 1)],
        f"In {force}, rad and {moment}. The moments are before their K-factors.",
        name="stringers",
    )
    curves = result.curves
    evenly = np.linspace(0, result.hand.displacements[-1], _POINTS)
    points = np.union1d(evenly, [curve.displacement for curve in curves.values()])
    yield Table(
        "Curves",
        [f"Displacement ({length})", *(f"{title} ({force})" for title in curves)],
        [[x, *(_force_at(curve, x) for curve in curves.values())] for x in points],
    )


def cautions(result: Collapse) -> list[str]:
    """Where the full model speaks against the hand method's class of risk."""
    if result.failure:
        return [f"The full model has no answer: {result.failure}."]
    if result.full and result.full.ratio < result.ratio and result.full.risk != result.risk:
        return [f"The full model is weaker, and would make the risk {result.full.risk}."]
    return []


def _force_at(curve: Curve, displacement: float) -> float | None:
    if displacement > curve.displacements.max():
        return None
    if displacement == curve.displacement:
        return curve.h_max
    # Where the path snaps back, a steady push would jump across.
    onward = curve.displacements >= np.maximum.accumulate(curve.displacements)
    return float(np.interp(displacement, curve.displacements[onward], curve.forces[onward]))
