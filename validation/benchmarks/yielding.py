"""Time the limit of frames that yield beside OpenSeesPy, which gets the cheapest settings that find it."""

import argparse
import os
import time
from functools import partial
from math import inf
from typing import Any

import openseespy.opensees as ops

import fem
from validation.benchmarks.paths import PHASES, TARGET, seconds
from validation.figure import read_cases
from validation.peers.fibres import FibreModel, Settings
from validation.yielding_frames import FRAMES, Storeys

# Each in turn is set to the quickest of its values that is accurate enough.
CHOICES: dict[str, tuple[Any, ...]] = {
    "system": ("BandGeneral", "ProfileSPD", "SparseSYM"),
    "steps": (5, 10, 20),
    "tolerance": (1e-2, 1.0),
    "layers": (2, 3, 4, 6),
    "points": (3, 5),
    "algorithm": ("KrylovNewton",),
}


def peer(frame: Storeys, settings: Settings, phase: float = 0.5) -> float:
    """OpenSeesPy's peak; infinite if it finds none."""
    try:
        return FibreModel(frame, settings).limit_factor(frame.sway / (settings.steps + phase))
    except RuntimeError:
        return inf


def cheapest(frame: Storeys, limit: float, accuracy: float) -> Settings | None:
    """The coarsest mesh of force-based elements that finds the limit, and then the quickest of the rest.

    The peer may gain from errors that cancel.
    """

    def cost(settings: Settings) -> float:
        start = time.process_time()
        close = all(abs(peer(frame, settings, phase) / limit - 1) <= accuracy for phase in PHASES)
        return time.process_time() - start if close else inf

    for divisions in (1, 2, 3, 4, 6, 8, 12, 16, 24):
        best = Settings(divisions=divisions, layers=8, steps=40, system="SparseSYM", tolerance=1e-3)
        if (least := cost(best)) < inf:
            break
    else:
        return None
    for key, values in CHOICES.items():
        for tried in [best._replace(**{key: value}) for value in values]:
            if (spent := cost(tried)) < least:
                best, least = tried, spent
    return best


def row(name: str, limit: float, accuracy: float) -> str:
    frame = FRAMES[name]

    def ours() -> float:
        return fem.trace_path(frame.model(), until="peak", inelastic=True).limit_factor or inf

    start = f"| {name} | {ours() / limit - 1:+.2%} | {accuracy:.1%}"
    if not (settings := cheapest(frame, limit, accuracy)):
        return f"{start} | {1e3 * min(seconds(ours) for _ in range(3)):.0f} | not reached | | |"
    theirs = partial(peer, frame, settings)
    mine, other = map(min, zip(*[(seconds(ours), seconds(theirs)) for _ in range(3)], strict=True))
    verdict = "" if other >= TARGET * mine else ": **missed**"
    shown = ", ".join(map(str, settings))
    return f"{start} | {1e3 * mine:.0f} | {1e3 * other:.0f} | {other / mine:.1f}{verdict} | {shown} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--accuracy", type=float, default=1e-3, help="of the limit (default: 0.001)")
    args = parser.parse_args()
    ops.logFile(os.devnull, "-noEcho")
    print(
        "| Frame | Rackframe's error | Allowed | Rackframe, ms | OpenSeesPy, ms | Times faster | Settings |"
    )
    print("|---|--:|--:|--:|--:|--:|---|")
    for name, refined in read_cases("yielding_frames").items():
        print(row(name, refined[-1], args.accuracy), flush=True)


if __name__ == "__main__":
    main()
