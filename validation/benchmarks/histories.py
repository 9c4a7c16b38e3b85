"""Time a 6×4 rack through El Centro beside OpenSeesPy, which gets its quickest solver and is spared any
halving of its step. Then show what memory a longer record takes."""

import os
import time
import tracemalloc
from collections.abc import Iterator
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


def cheapest(rack_file: dict[str, Any], record: fem.Record, converged: Peaks) -> Settings:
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
        if error(shaken(rack_file, record, settings), converged) <= ACCURACY:
            break
    return settings


def rows(connector: str, record: fem.Record) -> Iterator[str]:
    """Against the step that gives Rackframe's accuracy, and against the cheapest that is within 0.5%."""
    rack_file = document(connector)
    converged, ours = peaks(rack_file, record, step=2.5e-4), partial(peaks, rack_file, record)
    pieces = round(record.times[1] / fem.history(frame(rack_file), record, damping=DAMPING).step)
    rough, mine = cheapest(rack_file, record, converged), min(seconds(ours) for _ in range(3))
    for name, settings in (("Rackframe's step", rough._replace(pieces=pieces)), ("its cheapest", rough)):
        start = time.process_time()
        missed, other = error(shaken(rack_file, record, settings), converged), time.process_time() - start
        verdict, shown = "" if other >= TARGET * mine else ": **missed**", ", ".join(map(str, settings))
        times = f"{mine:.2f} | {error(ours(), converged):.2%} | {other:.2f} | {missed:.2%}"
        yield f"| {connector} | {name} | {times} | {other / mine:.1f}{verdict} | {shown} |"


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
    print("| Connectors | Peer at | Ours, s | Error | OpenSeesPy, s | Error | Times faster | Its settings |")
    print("|---|---|--:|--:|--:|--:|--:|---|")
    for connector in ("yielding", "pinched"):
        print(*rows(connector, record), sep="\n", flush=True)
    print("\n| Record, s | Peaks only, MB | With histories, MB |\n|--:|--:|--:|")
    for repeats in (1, 4):
        sizes = (megabytes(record, repeats, keep) for keep in (False, True))
        print(f"| {31.2 * repeats:.0f} | " + " | ".join(f"{size:.2f}" for size in sizes) + " |", flush=True)


if __name__ == "__main__":
    main()
