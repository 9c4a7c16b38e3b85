"""Design results: the capacity of each rack, and its checks under its own load."""

from functools import partial
from typing import Any

from fem.files.plausibility import warn
from racks.description.rack import Rack
from racks.design import Assessment, capacity, check
from racks.studies.output import Output

# Revision 0 tried only the rules' own patterns, and could pass a rack that fails when filled otherwise.
REVISION = 1


def _capacity(rack: Rack, method: str) -> tuple[Any, ...]:
    found = capacity(rack, method=method)
    _warn_of_unmade_checks(found.assessment)
    return found.beam_load, found.limit and found.limit.name, found.verdict


def _pallet_capacity(rack: Rack) -> tuple[Any, ...]:
    found = capacity(rack)
    _warn_of_unmade_checks(found.assessment)
    return *found.terms.values(), found.limit and found.limit.name, found.verdict


def _check(rack: Rack) -> tuple[Any, ...]:
    found = check(rack)
    _warn_of_unmade_checks(found)
    worst = found.governing
    return found.passed, worst and worst.ratio, worst and worst.name, found.verdict


def _warn_of_unmade_checks(found: Assessment) -> None:
    """So that the row's status is not "ok", and its reason names them."""
    if names := dict.fromkeys(item.name for item in found.not_checked):
        warn([("", f"NOT CHECKED: {', '.join(names)}")])


OUTPUTS = [
    Output(
        "capacity",
        partial(_capacity, method="frame"),
        columns=("capacity", "governing_check", "capacity_verdict"),
        revision=REVISION,
    ),
    Output(
        "pallet_capacity",
        _pallet_capacity,
        columns=(
            "pallet_capacity",
            "level_capacity",
            "bay_capacity",
            "pallet_governing_check",
            "pallet_verdict",
        ),
    ),
    Output(
        "column_capacity",
        partial(_capacity, method="column"),
        columns=("column_capacity", "column_governing_check", "column_capacity_verdict"),
        revision=REVISION,
    ),
    Output(
        "check", _check, columns=("passed", "greatest_ratio", "worst_check", "verdict"), revision=REVISION
    ),
]
