"""Time the path to the first peak beside OpenSeesPy, which gets the cheapest settings that find that peak."""

import argparse
import os
import time
from collections.abc import Callable, Iterator
from functools import partial
from itertools import product
from math import inf
from typing import Any, NamedTuple

import openseespy.opensees as ops

import fem
from racks.reader import rack_from
from validation.peers.regular_rack import RegularRack
from validation.peers.springs import SpringModel

MESHES = (1, 1), (1, 2), (2, 1), (2, 2), (3, 2), (3, 4), (4, 4), (6, 4), (8, 8)
SIZES = (3, 3), (6, 4), (20, 8)
TARGET = 5
# Where in a step the peak falls. Nobody knows that beforehand, so the peer's step must serve for each.
PHASES = 0.5, 0.2, 0.8


class Settings(NamedTuple):
    """steps: of displacement control, to the sway at the peak. tolerance: of Newton iteration, in mm."""

    geometry: str
    divisions: int
    beam_divisions: int
    steps: float
    system: str = "SparseSYM"
    algorithm: str = "KrylovNewton"
    tolerance: float = 1e-2


def document(bays: int, levels: int, ties: bool) -> dict[str, Any]:
    """A rack with yielding bases, and connectors that follow a test curve. The ties' small area stands for
    soft brackets."""
    rack = {
        "bays": {"count": bays, "width": 2700.0},
        "levels": {"count": levels, "spacing": 1500.0},
        "upright": "upright",
        "beam": "beam",
        "connector": "hook",
        "base": "plate",
        "beam_load": 10000.0,
        "sway": 0.01,
        "braces": [{"bay": 1, "section": "rod"}] * ties,
    }
    sections = {
        "upright": {"E": 210e3, "A": 850.0, "I": 1.7e6},
        "beam": {"E": 210e3, "A": 700.0, "I": 1.4e6},
        "rod": {"E": 210e3, "A": 1.0 * bays},
    }
    joints = {
        "hook": {"curve": [[0.01, 7e5], [0.03, 1.2e6], [0.07, 1.4e6]]},
        "plate": {"stiffness": 1.5e8, "capacity": 2e6},
    }
    return {"units": "N-mm", "sections": sections, "joints": joints, "rack": rack}


def seconds(job: Callable[[], object]) -> float:
    start = time.process_time()
    job()
    return time.process_time() - start


def peer(rack: RegularRack, sway: float, settings: Settings, phase: float = 0.5) -> float:
    """OpenSeesPy's peak; infinite if it finds none."""
    model = SpringModel(rack, settings.divisions, settings.geometry, settings.beam_divisions)
    try:
        return model.limit_factor(sway / (settings.steps + phase), *settings[4:])
    except RuntimeError:
        return inf


def cheapest(rack: RegularRack, peak: float, sway: float, accuracy: float) -> Settings | None:
    """The coarsest mesh of each geometry that finds the peak; then the quickest step, solver and tolerance.

    The peer may gain from errors of mesh and step that cancel.
    """

    def cost(settings: Settings) -> float:
        start = time.process_time()
        close = all(abs(peer(rack, sway, settings, phase) / peak - 1) <= accuracy for phase in PHASES)
        return time.process_time() - start if close else inf

    def meshes() -> Iterator[Settings]:
        # Dividing the members does not bring P-Δ any nearer to large displacements.
        for geometry, most in (("PDelta", 4), ("Corotational", len(MESHES))):
            tried = (Settings(geometry, *mesh, 80) for mesh in MESHES[:most])
            if found := next((settings for settings in tried if cost(settings) < inf), None):
                yield found

    choices: dict[str, tuple[Any, ...]] = {
        "steps": (3, 5, 8, 12, 20, 30, 50, 80),
        "system": ("BandGeneral", "ProfileSPD", "SparseSYM", "UmfPack"),
        "algorithm": ("Newton", "KrylovNewton"),
        "tolerance": (1e-2, 1.0, 10.0),
    }
    best = []
    for settings in meshes():
        for key, values in choices.items():
            tried = [settings._replace(**{key: value}) for value in values]
            settings = min(tried, key=cost)
        best.append(settings)
    return min(best, key=cost, default=None)


def row(bays: int, levels: int, ties: bool, accuracy: float) -> str:
    data = document(bays, levels, ties)
    described, rack = rack_from(data), RegularRack(data)

    def ours() -> fem.LoadPath:
        return fem.trace_path(described.frame(), until="peak")

    path, name = ours(), f"| {bays}×{levels} | {'yes' if ties else 'no'}"
    assert path.limit_factor, path.ending
    sway = path.response().displacement(f"U1L{levels}")[0]
    settings = cheapest(rack, path.limit_factor, sway, accuracy)
    theirs = partial(peer, rack, sway, settings) if settings else lambda: None
    mine, other = map(min, zip(*[(seconds(ours), seconds(theirs)) for _ in range(5)], strict=True))
    if not settings:
        return f"{name} | {1e3 * mine:.1f} | no peak within {accuracy:.2%} | | |"
    verdict = "" if other >= TARGET * mine else ": **missed**"
    shown = ", ".join(map(str, settings))
    return f"{name} | {1e3 * mine:.1f} | {1e3 * other:.1f} | {other / mine:.1f}{verdict} | {shown} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--accuracy", type=float, default=1e-3, help="of the peak (default: 0.001)")
    parser.add_argument("--sizes", type=int, default=len(SIZES), help="run only so many of the smallest")
    args = parser.parse_args()
    ops.logFile(os.devnull, "-noEcho")
    print("| Rack | Ties | Rackframe, ms | OpenSeesPy, ms | Times faster | OpenSeesPy's settings |")
    print("|---|---|--:|--:|--:|---|")
    for (bays, levels), ties in product(SIZES[: args.sizes], (False, True)):
        print(row(bays, levels, ties, args.accuracy), flush=True)


if __name__ == "__main__":
    main()
