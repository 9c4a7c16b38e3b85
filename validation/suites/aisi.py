"""The AISI rules on a perforated upright.

The upright is that of [the worked example](aisi.md#the-upright). The references are not published. They were
computed apart from this program, from RackSections' published constants and buckling loads, by the equations
of AISI S100-16 and those that Moen (2026) reports for MH16.1-2021. The program starts from the shape.
"""

from collections.abc import Iterator
from pathlib import Path

import racks
from racks.design import check
from validation.figure import Figure, within

EXAMPLE = Path(__file__).parents[2] / "examples/north_american_rack.toml"


def figures() -> Iterator[Figure]:
    rack = racks.load(EXAMPLE)
    assert isinstance(rack, racks.Rack)
    found = next(each for each in check(rack, occupancy="rules").checks if each.name == "upright buckling")
    for name, symbol, reference in (
        ("Flexural-torsional critical load", "P_cre", 24.363),
        ("Global strength", "P_ne", 20.252),
        ("With local buckling", "P_nl", 20.248),
        ("With distortional buckling", "P_nd", 19.831),
    ):
        yield within(f"{name}, {symbol}", reference, found.inputs[symbol], 0.002)
