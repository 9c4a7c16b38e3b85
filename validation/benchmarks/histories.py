"""Time a 6×4 rack through El Centro beside OpenSeesPy, which gets the cheapest settings that are as accurate
as Rackframe promises to be. Then show what memory a longer record takes."""

import os
import tracemalloc
from functools import partial
from itertools import product
from math import inf
from typing import Any

import numpy as np
import openseespy.opensees as ops

import fem
from validation.benchmarks.paths import seconds
from validation.peers.shaking import Settings, shaken
from validation.shaken_racks import DAMPING, EL_CENTRO, Peaks, document, frame, peaks

ACCURACY, TARGET = 5e-3, 3
SOLVERS: dict[str, tuple[Any, ...]] = {
    "system": ("BandGeneral", "ProfileSPD", "SparseSYM"),
    "damper": ("modalDamping", "modalDampingQ"),
    "algorithm": ("Newton", "ModifiedNewton", "KrylovNewton"),
    "tolerance": (1e-4, 1e-2),
}


def error(found: Peaks, converged: Peaks) -> float:
    return float(np.abs(np.divide(found, converged) - 1).max())


def cheapest(rack_file: dict[str, Any], record: fem.Record, converged: Peaks) -> tuple[Settings, float]:
    """The quickest solver on the strongest seconds; then the coarsest step and mesh that are accurate."""
    start, settings = fem.Record(record.times[:250], record.values[:250], "g"), Settings(1, 2, 4)
    expected = shaken(rack_file, start, settings)

    def cost(tried: Settings) -> float:
        found: list[Peaks] = []
        try:
            taken = seconds(lambda: found.append(shaken(rack_file, start, tried)))
        except RuntimeError:
            return inf
        return taken if error(found[0], expected) < ACCURACY / 5 else inf

    for key, values in SOLVERS.items():
        settings = min((settings._replace(**{key: value}) for value in values), key=cost)
    for divisions, pieces in sorted(product((1, 2), (1, 2, 3, 4, 6, 8, 16)), key=lambda n: (2 + n[0]) * n[1]):
        settings = settings._replace(divisions=divisions, pieces=pieces)
        if (missed := error(shaken(rack_file, record, settings), converged)) <= ACCURACY:
            break
    return settings, missed


def row(connector: str, record: fem.Record) -> str:
    rack_file = document(connector)
    converged, ours = peaks(rack_file, record, step=2.5e-4), partial(peaks, rack_file, record)
    settings, missed = cheapest(rack_file, record, converged)
    theirs = partial(shaken, rack_file, record, settings)
    mine, other = map(min, zip(*[(seconds(ours), seconds(theirs)) for _ in range(2)], strict=True))
    verdict, shown = "" if other >= TARGET * mine else ": **missed**", ", ".join(map(str, settings))
    times = f"{mine:.2f} | {error(ours(), converged):.2%} | {other:.2f} | {missed:.2%}"
    return f"| {connector} | {times} | {other / mine:.1f}{verdict} | {shown} |"


def megabytes(record: fem.Record, repeats: int, keep: bool) -> float:
    """The most that is allocated during the analysis, with the record played so many times."""
    values, model = np.tile(record.values, repeats), frame(document("yielding"))
    longer = fem.Record(record.times[1] * np.arange(len(values)), values, "g")
    tracemalloc.start()
    fem.history(model, longer, damping=DAMPING, scale=0.5, step=0.01, keep=keep)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def main() -> None:
    ops.logFile(os.devnull, "-noEcho")
    record = fem.read_record(EL_CENTRO)
    print("| Connectors | Rackframe, s | Error | OpenSeesPy, s | Error | Times faster | Its settings |")
    print("|---|--:|--:|--:|--:|--:|---|")
    for connector in ("yielding", "pinched"):
        print(row(connector, record), flush=True)
    print("\n| Record, s | Peaks only, MB | With histories, MB |\n|--:|--:|--:|")
    for repeats in (1, 4):
        sizes = (megabytes(record, repeats, keep) for keep in (False, True))
        print(f"| {31.2 * repeats:.0f} | " + " | ".join(f"{size:.2f}" for size in sizes) + " |", flush=True)


if __name__ == "__main__":
    main()
