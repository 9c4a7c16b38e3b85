"""The time of a capacity and of a load table: `python -m validation.benchmarks.design [--quick]`.

Every setting is the default unless it is named. `--quick` leaves out the whole tables, which take minutes.
"""

import os
import sys
import time
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import racks
from rackframe.output import table
from racks.design import capacity, check, load_table
from validation.figure import CASES, EXAMPLES

AXES: dict[str, Any] = {
    "spans": range(1800, 3800, 200),
    "heights": range(1000, 2000, 100),
    "levels": range(3, 8),
    "bays": (4, 8),
}
SAMPLE = AXES | {"spans": AXES["spans"][1::4], "heights": AXES["heights"][1::4]}
"""90 of the table's 1,000 cells."""
TABLES: dict[str, tuple[dict[str, Any], float]] = {
    "every filling": ({}, 30.0),
    "occupancy rules": ({"occupancy": "rules"}, 30.0),
    "single column": ({"method": "column"}, 10.0),
}
"""The settings of each table, and its target in seconds on two cores."""

Row = tuple[str, float, float | None]


def _least(work: Callable[[], object], runs: int, clock: Callable[[], float] = time.process_time) -> float:
    times = []
    for _ in range(runs):
        start = clock()
        work()
        times.append(clock() - start)
    return min(times)


def _single_racks(euro: racks.Rack, crosbie: racks.Rack) -> Iterator[Row]:
    tight = crosbie.vary({"design.connectors.hook.looseness": 0})
    irregular = crosbie.vary({"rack.bays": [2700, 2700, 1800, 2700, 2700, 2400]})
    jobs: list[tuple[str, Callable[[], object], float | None]] = [
        ("capacity, 8×5", partial(capacity, euro), 1.0),
        ("check, 8×5", partial(check, euro), None),
        ("capacity, 6×4", partial(capacity, crosbie), None),
        ("capacity, 6×4, no looseness", partial(capacity, tight), None),
        ("capacity, 6×4, unequal bays", partial(capacity, irregular), None),
        ("capacity, 6×4, occupancy rules", partial(capacity, crosbie, occupancy="rules"), None),
        ("capacity, 6×4, single column", partial(capacity, crosbie, method="column"), None),
        ("capacity, 6×4, SEMA", partial(capacity, crosbie, rules="sema"), None),
    ]
    for name, work, target in jobs:
        yield name, _least(work, 5), target


def _table(rack: racks.Rack, **settings: Any) -> int:
    """The number of cells. One that fails would flatter the time."""
    cells = load_table(rack, **settings).cells
    if failed := [cell for cell in cells if cell.beam_load is None]:
        raise SystemExit(f"a cell has no capacity: {failed[0]}")
    return len(cells)


def _cells(rack: racks.Rack) -> Iterator[Row]:
    for name, (settings, target) in TABLES.items():
        start = time.process_time()
        count = _table(rack, workers=1, **SAMPLE, **settings)
        yield f"a cell, mean of {count}, {name}", (time.process_time() - start) / count, 2 * target / 1000


def _whole_tables(rack: racks.Rack) -> Iterator[Row]:
    for name, (settings, target) in TABLES.items():
        seconds = _least(partial(_table, rack, **AXES, **settings), 1, time.perf_counter)
        yield f"1,000 cells, {name}", seconds, target


def _show(heading: str, rows: Iterator[Row]) -> None:
    lines = [
        (name, f"{seconds:.3f}", target, "" if target is None else "met" if seconds < target else "MISSED")
        for name, seconds, target in rows
    ]
    print(table((heading, "seconds", "target", ""), lines), end="\n\n", flush=True)


def main(quick: bool = False) -> None:
    """Print each time beside its target."""
    euro, crosbie = map(racks.load, (CASES / "euro_rack.toml", EXAMPLES / "crosbie_fem.toml"))
    assert isinstance(euro, racks.Rack) and isinstance(crosbie, racks.Rack)
    print("8×5 is validation/cases/euro_rack.toml; 6×4 and the tables are examples/crosbie_fem.toml.\n")
    _show("processor time, least of 5", _single_racks(euro, crosbie))
    _show("processor time", _cells(crosbie))
    if not quick:
        _show(f"wall time on {os.cpu_count()} cores", _whole_tables(crosbie))


if __name__ == "__main__":
    main("--quick" in sys.argv[1:])
