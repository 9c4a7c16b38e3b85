"""Fragility curves as a table."""

from collections.abc import Iterator

import numpy as np

from fem.pictures import Block, Heading, Table, number
from racks.studies import Fragility


def measure_text(found: Fragility) -> str:
    """What the intensities are."""
    sa = f"spectral acceleration at {number(found.period, 3)} s"
    return "peak ground acceleration" if found.measure == "pga" else sa


def fragility_summary(found: Fragility) -> Iterator[Block]:
    """Each curve's median and dispersion, and where each record first passes each limit."""
    first = found.curves[0]
    remark = first.note and f", but {first.note}"
    yield Heading(
        f"The median {measure_text(found)} at collapse is {number(first.median, 3)} g{remark}."
        if first.median
        else f"There is no curve for collapse: {first.note}."
    )
    yield list(found.notes)
    rows = [
        (
            each.name,
            each.median,
            each.dispersion,
            f"{np.isfinite(each.passed).sum()} of {len(each.passed)}",
            each.note,
        )
        for each in found.curves
    ]
    headings = ["Limit", "Median (g)", "Dispersion", "Records that pass it", "Remark"]
    yield Table(
        "Fragility curves", headings, rows, f"Log-normal in the {measure_text(found)}.", 3, name="curves"
    )
    firsts = np.transpose([each.passed for each in found.curves]).tolist()
    yield Table(
        "The weakest run that passes each limit",
        ["Record", *(f"{each.name.capitalize()} (g)" for each in found.curves)],
        [
            [name, *(x if x < np.inf else None for x in row)]
            for name, row in zip(found.records, firsts, strict=True)
        ],
        digits=3,
        name="records",
    )
