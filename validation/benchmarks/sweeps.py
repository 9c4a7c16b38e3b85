"""Sweeps from study file to CSV on one core: beside a loop in OpenSeesPy, on their own, and their memory."""

import csv
import multiprocessing
import platform
import resource
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from fem.files.document import write_document
from rackframe.output import table
from racks.description.keys import changed
from racks.studies import sweep
from validation.benchmarks.frames import document
from validation.peers.regular_rack import RegularRack

Keys = dict[str, Any]

NUMBERS = {
    "joints.hook.stiffness": {"from": 5e7, "to": 3e8, "scale": "log"},
    "joints.plate.stiffness": {"from": 5e7, "to": 6e8, "scale": "log"},
    "sections.upright.I": {"from": 1e6, "to": 4e6},
    "rack.levels.spacing": {"from": 1200, "to": 1800},
    "rack.beam_load": {"from": 4000, "to": 10000},
}
LAYOUTS = {"rack.bays.count": {"from": 2, "to": 10}, "rack.levels.count": {"from": 2, "to": 6}}
OFFSETS = {"rack.connector_offset": {"from": 30, "to": 60}}
TIES = {"sections.rod": {"E": 210e3, "A": 100.0}, "rack.braces": [{"bay": 3, "section": "rod"}]}

# What each rack has in every case, and what more is sampled.
RACES: dict[str, tuple[Keys, Keys]] = {
    "plain": ({}, {}),
    "lean": ({}, {"imperfection.lean": {"from": 0.002, "to": 0.006}}),
    "offsets": ({}, OFFSETS),
    "braces": (TIES, {"sections.rod.A": {"from": 50, "to": 200}}),
    "looseness": ({}, {"joints.hook.looseness": {"from": 0.001, "to": 0.005}}),
}
ACTIONS = ("sway", "upright_moment", "base_moment", "connector_moment")
RACED_CASES, ROUNDS = 2000, 3
# The peer's single P-Delta element a storey is too stiff, and most so in the weakest racks.
AGREEMENT = 0.025

RUNS: tuple[tuple[str, str, Keys, int], ...] = (
    ("6x4 critical factors", "frame", {}, 10_000),
    ("the same with offsets", "frame", OFFSETS, 10_000),
    ("critical factors of 45 layouts, about 6x4", "frame", LAYOUTS, 20_000),
    ("6x4 single columns", "single_column", {}, 100_000),
    ("6x4 corrected columns", "corrected_column", {}, 50_000),
    # No two cases share a layout.
    ("6x4 critical factors, one at a time", "frame", {"rack.upright_height": {"from": 7300, "to": 8e3}}, 500),
)


def run(folder: Path, outputs: list[str], changes: Keys, more: Keys, cases: int) -> float:
    """Processor seconds for a whole sweep to out.csv, in this process."""
    write_document(folder / "rack.toml", changed(document(6, 4), changes))
    study = {"rack": "rack.toml", "outputs": outputs, "samples": cases, "sample": NUMBERS | more}
    write_document(folder / "study.toml", study)
    start = time.process_time()
    tally = sweep(folder / "study.toml", folder / "out.csv", workers=1, restart=True)
    seconds = time.process_time() - start
    if (tally.done, tally.failed) != (cases, 0):
        raise SystemExit(f"{tally.failed} cases failed")
    return seconds


def peer_loop(folder: Path, racks: list[RegularRack], solve: Callable[[RegularRack], Any]) -> float:
    """Processor seconds to solve racks whose numbers are ready, and write their results to peer.csv."""
    start = time.process_time()
    with (folder / "peer.csv").open("w", newline="") as file:
        csv.writer(file).writerows(map(solve, racks))
    return time.process_time() - start


def race(folder: Path, name: str) -> tuple[str, ...]:
    """Each program's best of several turns on the same racks, and how far their results differ."""
    from validation.peers import condensed

    changes, more = RACES[name]
    solve = condensed.loose_sway_and_moments if name == "looseness" else condensed.sway_and_moments
    run(folder, ["sway", "moments"], changes, more, RACED_CASES)
    with (folder / "out.csv").open(newline="") as file:
        rows = list(csv.DictReader(file))
    drawn = ({key: float(row[key]) for key in NUMBERS | more} for row in rows)
    racks = [RegularRack(changed(document(6, 4), changes | numbers)) for numbers in drawn]
    turns = [
        (run(folder, ["sway", "moments"], changes, more, RACED_CASES), peer_loop(folder, racks, solve))
        for _ in range(ROUNDS)
    ]
    ours, theirs = RACED_CASES / np.min(turns, 0)
    found = np.array([[row[key] for key in ACTIONS] for row in rows], float)
    differences = np.abs(np.loadtxt(folder / "peer.csv", delimiter=",") / found - 1)
    if differences.max() > AGREEMENT:
        raise SystemExit(f"{name}: the programs differ by {differences.max(0)} in {ACTIONS}")
    spread = f"{np.median(differences):.2%}", f"{differences.max():.2%}"
    return name, f"{ours:,.0f}", f"{theirs:,.0f}", f"{ours / theirs:.1f}", *spread


def peak_megabytes(folder: Path, outputs: list[str], cases: int) -> int:
    """Of this process, after one sweep."""
    run(folder, outputs, {}, {}, cases)
    unit = 2**20 if platform.system() == "Darwin" else 2**10
    return round(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / unit)


def memory(folder: Path) -> str:
    """Ten times the cases should need no more."""
    peaks = []
    for outputs, least in ((["sway", "moments"], 10_000), (["single_column"], 50_000)):
        for cases in (least, 10 * least):
            with multiprocessing.get_context("spawn").Pool(1) as fresh_process:
                megabytes = fresh_process.apply(peak_megabytes, (folder, outputs, cases))
            peaks.append((", ".join(outputs), f"{cases:,}", megabytes))
    return table(("Outputs", "cases", "peak memory (MB)"), peaks)


def rates(folder: Path) -> str:
    """Of the outputs that are not raced."""
    run(folder, ["frame"], {}, {}, 10)  # loads the kernels
    rows = [
        (name, f"{cases:,}", f"{cases / run(folder, [output], {}, more, cases):,.0f}")
        for name, output, more, cases in RUNS
    ]
    return table(("Five keys sampled", "cases", "a second"), rows)


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        print(memory(folder), end="\n\n")
        headings = "Rackframe a second", "OpenSeesPy a second", "ratio", "median difference", "greatest"
        print(table(("6x4 sways and moments", *headings), [race(folder, name) for name in RACES]), end="\n\n")
        print(rates(folder))


if __name__ == "__main__":
    main()
