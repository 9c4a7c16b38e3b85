"""The rule of thumb, applied to a design by the single column.

The column's own ratios stay as the papers have them. Its worst check is made again under a heavier load where
the rule gives a margin, and otherwise the full frame's worst check on the same patterns is added.
"""

from collections.abc import Callable

import numpy as np

from fem.arrays import Floats
from racks.design.designer import Designer
from racks.design.ratios import Evaluation, Found, Ratios
from racks.methods.rule_of_thumb import rule_of_thumb


def apply_margin(column: Designer, frame: Callable[[], Designer]) -> None:
    """`frame` builds the same design on the full frame, which is needed only outside the rule."""
    rule = rule_of_thumb(column.rack)
    if rule.margin is None:
        judge, share, label = frame(), 1.0, "the full frame's forces"
        note = f"The single column {rule.reasons[0]}, so by the rule of thumb the full frame must pass too."
    else:
        judge, share, label = column, 1 - rule.margin, f"the column's margin of {rule.margin:.0%}"
        note = (
            f"By the rule of thumb {rule.margin:.0%} is taken off what the single column allows: "
            f"its checks must also pass under {1 / share:.3f} times the load."
        )

    def worst(loads: Floats) -> Found:
        """A check that a heavier load may ease is searched for apart, so it must not hide the others."""
        blocks = Evaluation(judge.ratios(loads / share, None), column.layout.design.skip).blocks
        for block in sorted((each for each in blocks if not each.steady), key=lambda each: -each.peak):
            yield _worst_row(block, label)
            if block.name not in column.eased:
                return

    column.margin = worst
    column.notes.append(note)


def _worst_row(block: Ratios, label: str) -> Ratios:
    row = block.worst_row
    at = [list(block.rows).index(row)]
    inputs = {key: np.broadcast_to(value, block.ratio.shape)[at] for key, value in block.inputs.items()}
    return block._replace(rows=[(*row, label)], ratio=block.ratio[at], inputs=inputs)
