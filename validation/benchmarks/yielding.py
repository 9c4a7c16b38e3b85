"""Time the limit of frames that yield beside OpenSeesPy, which gets the cheapest settings that find it."""

import argparse
import os
import time
from functools import partial
from math import inf
from typing import Any

import openseespy.opensees as ops

import fem
from fem.shapes.shape import shape_of
from validation.benchmarks.paths import PHASES, TARGET, seconds
from validation.figure import read_cases
from validation.peers.fibres import FibreModel, Settings
from validation.yielding_frames import FRAMES, Storeys

# The converged limits are known no better than this, so the peer is held no closer.
CLOSEST = 3e-4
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


def converged(refined: list[float]) -> float:
    """Aitken's extrapolation from the limits on three meshes."""
    coarse, middle, fine = refined[-3:]
    return fine + (fine - middle) ** 2 / (2 * middle - coarse - fine)


def row(name: str, limit: float, accuracy: float | None) -> str:
    frame = FRAMES[name]

    def ours() -> float:
        shape_of.cache_clear()
        return fem.trace_path(frame.model(), until="peak", inelastic=True).limit_factor or inf

    error = ours() / limit - 1
    accuracy = accuracy or max(abs(error), CLOSEST)
    start = f"| {name} | {error:+.2%} | {accuracy:.2%}"
    if not (settings := cheapest(frame, limit, accuracy)):
        return f"{start} | {1e3 * min(seconds(ours) for _ in range(3)):.0f} | not reached | | |"
    theirs = partial(peer, frame, settings)
    mine, other = map(min, zip(*[(seconds(ours), seconds(theirs)) for _ in range(5)], strict=True))
    verdict = "" if other >= TARGET * mine else ": **missed**"
    shown = ", ".join(map(str, settings))
    return f"{start} | {1e3 * mine:.1f} | {1e3 * other:.0f} | {other / mine:.1f}{verdict} | {shown} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--accuracy", type=float, help="of the limit (default: Rackframe's own error)")
    parser.add_argument("--frame", default="", help="run only the frames with this in their name")
    args = parser.parse_args()
    ops.logFile(os.devnull, "-noEcho")
    print(
        "| Frame | Rackframe's error | Allowed | Rackframe, ms | OpenSeesPy, ms | Times faster | Settings |"
    )
    print("|---|--:|--:|--:|--:|--:|---|")
    for name, refined in read_cases("yielding_frames").items():
        if args.frame in name:
            print(row(name, converged(refined), args.accuracy), flush=True)


if __name__ == "__main__":
    main()
