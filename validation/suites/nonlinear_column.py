"""The non-linear single column.

The reference is the full frame, with which the column shares only the joints' laws. The aim is 2%. The racks
are `examples/loose_rack.toml`, and `examples/studies/rack.toml` with left connectors of 150 kNm/rad.
"""

from collections.abc import Iterator

import fem
import racks
from validation.figure import EXAMPLES, Figure, within


def figures() -> Iterator[Figure]:
    loose = racks.load(EXAMPLES / "loose_rack.toml")
    stiffer = {"joints.left": {"stiffness": 150e6}, "rack.left_connector": "left"}
    unequal = racks.load(EXAMPLES / "studies" / "rack.toml", stiffer)
    for name, rack in (("Loose and softening", loose), ("Unequal connectors", unequal)):
        column = racks.compare(rack, patterns=[]).nonlinear_column
        assert column
        for quantity, unit in (("sway", "mm"), ("connector moment", "Nmm")):
            rows = [
                (row.frame or 0.0, row.estimate or 0.0) for row in column.rows if row.quantity == quantity
            ]
            yield within(f"{name}: greatest {quantity}, {unit}", *max(rows), 0.02)
        if column.limit_factor:
            peak = fem.trace_path(rack.frame(), case="default", until="peak").limit_factor
            yield within(f"{name}: limit factor", peak or 0.0, column.limit_factor, 0.02)
