"""The rule of thumb, applied to a design by the single column.

The column's own ratios stay as the papers have them. Where the rule gives a margin, its worst check is made
again under a heavier load. No margin on the load covers a part that side loads nearly fail, so the full
frame's worst check on the same patterns is always added.
"""

from collections.abc import Hashable, Iterable, Sequence

import numpy as np

from fem.arrays import Floats
from racks.design.designer import Designer
from racks.design.limit_state.designer import LimitStateDesigner
from racks.design.ratios import Evaluation, Found, Ratios
from racks.design.stability import WORKING
from racks.methods.rule_of_thumb import rule_of_thumb

ON_FRAME = "the full frame's forces"


def apply_margin(column: LimitStateDesigner, frame: Designer) -> None:
    """`frame` is the same design on the full frame, with the rules' own patterns."""
    rule, skip = rule_of_thumb(column.rack), column.layout.design.skip

    def worst(blocks: Iterable[Ratios], label: str) -> Found:
        """A check that a heavier load may ease is searched for apart, so it must not hide the others."""
        for block in sorted((each for each in blocks if not each.steady), key=lambda each: -each.peak):
            yield _worst_row(block, label)
            if block.name not in column.eased:
                return

    def margin(loads: Floats, only: Sequence[Hashable] | None) -> Found:
        if rule.margin is not None:
            heavier = Evaluation(column.ratios(loads / (1 - rule.margin), None), skip)
            yield from worst(heavier.blocks, f"the column's margin of {rule.margin:.0%}")
        if only is None or ON_FRAME in only:
            yield from worst(Evaluation(frame.ratios(loads, None), skip).blocks, ON_FRAME)

    # A capacity is sought on the column, and on the frame too only if that then fails.
    column.margin, column.core = margin, [*column.combinations, *column.cross_combinations, WORKING]
    column.notes.append(
        f"The single column {rule.reasons[0]}, so by the rule of thumb the full frame must pass too."
        if rule.margin is None
        else f"By the rule of thumb {rule.margin:.0%} is taken off what the single column allows: its checks "
        f"must also pass under {1 / (1 - rule.margin):.3f} times the load. The full frame must pass too."
    )


def _worst_row(block: Ratios, label: str) -> Ratios:
    row = block.worst_row
    at = [list(block.rows).index(row)]
    inputs = {key: np.broadcast_to(value, block.ratio.shape)[at] for key, value in block.inputs.items()}
    return block._replace(rows=[(*row, label)], ratio=block.ratio[at], inputs=inputs)
