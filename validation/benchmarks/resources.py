"""Peak memory, compiling and start-up, each in a process of its own."""

import multiprocessing
import os
import platform
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

import fem
import racks
from rackframe.output import table
from validation.benchmarks.frames import document
from validation.figure import EXAMPLES


def grid(size: int) -> fem.Model:
    """A rigid-jointed frame of size × size nodes, with its top row loaded."""
    model, places = fem.Model("kN-m"), np.arange(size)
    model.add_section("s", fem.Section(E=2e8, A=1e-2, I=2e-4))
    nodes = model.add_node(
        np.arange(size**2).reshape(size, size).astype(str), 4.0 * places[:, None], 3.0 * places
    )
    first, second = (np.append(nodes[:, part], nodes[part, 1:]) for part in (slice(-1), slice(1, None)))
    model.add_member(np.arange(len(first)).astype(str), first, second, "s")
    model.add_support(nodes[:, 0], "fixed")
    model.add_node_load(nodes[:, -1], fx=1.0, fy=-100.0)
    return model


def _nothing() -> None:
    pass


def _on_grid(size: int, *jobs: Callable[[fem.Model], object]) -> None:
    for job in jobs:
        job(grid(size))


def _on_rack() -> None:
    model = racks.from_dict(document(1000, 20)).frame()
    fem.analyse(model)
    fem.buckle(model)


def _peak(job: Callable[..., object], *arguments: Any) -> float:
    job(*arguments)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (2**20 if platform.system() == "Darwin" else 2**10)


def peak_megabytes(job: Callable[..., object], *arguments: Any) -> float:
    with multiprocessing.get_context("spawn").Pool(1) as fresh_process:
        return fresh_process.apply(_peak, (job, *arguments))


def _seconds(*arguments: object, cache: str | None = None) -> float:
    environment = os.environ | ({"RACKFRAME_CACHE": cache} if cache else {})
    start = time.perf_counter()
    subprocess.run(
        [sys.executable, "-m", "rackframe", *map(str, arguments)],
        check=True,
        capture_output=True,
        env=environment,
    )
    return time.perf_counter() - start


def main() -> None:
    compare = "compare", EXAMPLES / "davies_rack.toml"
    with tempfile.TemporaryDirectory() as empty:
        times = [("compare, compiling first", _seconds(*compare, cache=empty))]
    for name, arguments in (("compare", compare), ("--help", ("--help",))):
        times.append((name, statistics.median(_seconds(*arguments) for _ in range(7))))
    print(table(("Command", "seconds"), [(name, f"{seconds:.2f}") for name, seconds in times]), end="\n\n")
    jobs: dict[str, Callable[[], None]] = {
        "Python and the packages": _nothing,
        "with the compiler: a 3x3 grid": partial(_on_grid, 3, fem.analyse, fem.buckle),
        "150x150 grid, second order": partial(_on_grid, 150, fem.analyse),
        "150x150 grid, buckling": partial(_on_grid, 150, fem.buckle),
        "1000x20 rack, both": _on_rack,
    }
    print(
        table(
            ("Process", "peak memory (MB)"),
            [(name, round(peak_megabytes(job))) for name, job in jobs.items()],
        )
    )


if __name__ == "__main__":
    main()
