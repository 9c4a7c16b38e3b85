"""The spread of a sweep's outputs over its random draws."""

from collections.abc import Iterator, Sequence

from fem.pictures import Alarm, Block, Table, first_rows, number
from racks.studies import Spread

MOST_ROWS = 40


def spread_summary(spreads: Sequence[Spread], confidence: float) -> Iterator[Block]:
    """One row for each output at each point of the grid."""
    if not spreads:
        return
    shown, cut = first_rows(len(spreads), MOST_ROWS)
    rows = [
        [
            *each.point.values(),
            each.output,
            _bounded(each.mean, *(each.mean_interval or (None, None))),
            each.sd,
            *(_bounded(*found[1:]) for found in each.percentiles),
        ]
        for each in spreads[: len(shown)]
    ]
    percents = (f"{each.percent:g}%" for each in spreads[0].percentiles)
    note = f"In brackets: {100 * confidence:g}% confidence; ? needs more samples. {cut}"
    yield Table("Percentiles", [*spreads[0].point, "Output", "Mean", "SD", *percents], rows, note.strip())
    if (worst := max(spreads, key=lambda each: each.missing)).missing:
        yield Alarm(
            f"Up to {worst.missing:,} of {worst.count + worst.missing:,} draws gave no {worst.output}. "
            "The means and estimates leave them out, and may flatter the rack. "
            "The percentiles' intervals allow for them."
        )


def _bounded(value: float | None, low: float | None, high: float | None) -> str:
    value_text, low_text, high_text = (
        "?" if each is None else number(each, 4) for each in (value, low, high)
    )
    return f"{value_text} ({low_text} to {high_text})"
