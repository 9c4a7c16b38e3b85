"""A response spectrum.

SAP2000's verification example 1-020, which is Chopra's Example 13.11, as other programs report it: one bay of
two storeys, in bending only, with SRSS. It is `examples/earthquake_frame.toml`, in kip and inches. Each value
must agree to its last printed digit.
"""

from collections.abc import Iterator
from pathlib import Path

import fem
from validation.figure import Figure, to_printed_digits


def figures() -> Iterator[Figure]:
    found = fem.spectrum(fem.load(Path(__file__).parents[2] / "examples/earthquake_frame.toml"))
    moments = dict(zip(found.model.member_names, found.end_forces[:, [2, 5]].tolist(), strict=True))
    for name, published, computed in (
        ("First period", "1.562", found.periods[0]),
        ("Second period", "0.5868", found.periods[1]),
        ("Sway of the floor", "7.576", found.displacement("B")[0]),
        ("Sway of the roof", "18.84", found.displacement("C")[0]),
        ("Lower column, moment at its foot", "12636", moments["lower left"][0]),
        ("Lower column, moment at its head", "6793", moments["lower left"][1]),
        ("Upper column, moment at its foot", "6023", moments["upper left"][0]),
        ("Upper column, moment at its head", "5222", moments["upper left"][1]),
        ("Floor beam, end moment", "9810", moments["floor"][0]),
    ):
        yield to_printed_digits(name, published, computed)
