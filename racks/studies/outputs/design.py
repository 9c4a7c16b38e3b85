"""Design results: the capacity of each rack, and its checks under its own load."""

from functools import partial
from typing import Any

from racks.description.rack import Rack
from racks.design import capacity, check
from racks.studies.output import Output


def _capacity(rack: Rack, method: str) -> tuple[Any, ...]:
    found = capacity(rack, method=method)
    return found.beam_load, found.limit and found.limit.name, found.verdict


def _check(rack: Rack) -> tuple[Any, ...]:
    found = check(rack)
    worst = found.governing
    return found.passed, worst and worst.ratio, worst and worst.name, found.verdict


OUTPUTS = [
    Output(
        "capacity",
        partial(_capacity, method="frame"),
        columns=("capacity", "governing_check", "capacity_verdict"),
    ),
    Output(
        "column_capacity",
        partial(_capacity, method="column"),
        columns=("column_capacity", "column_governing_check", "column_capacity_verdict"),
    ),
    Output("check", _check, columns=("passed", "greatest_ratio", "worst_check", "verdict")),
]
