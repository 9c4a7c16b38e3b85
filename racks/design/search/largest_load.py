"""The largest load at which no ratio exceeds 1, in a few trials.

Each check's ratio is followed by a curve a + b·x/(1 − x/c), which is how a second-order effect grows, and the
next trial is where the first of them reaches 1. Bisection takes over if that goes astray.
"""

import math
from collections.abc import Callable, Mapping

from racks.design.ratios import STABILITY

Peaks = Mapping[str, float]
Point = tuple[float, float]

TOLERANCE = 2e-4
DIGITS = 5
LIGHTEST = 1e-4
"""As a share of the first trial: if this load fails, none is taken to pass."""
_AIMED_TRIALS, _MOST_TRIALS = 14, 80


def rounded(load: float) -> float:
    """Down to a few digits, so that the load which is printed is the load which was checked."""
    nearest = float(f"{load:.{DIGITS}g}")
    step = 10.0 ** (math.floor(math.log10(load)) + 1 - DIGITS)
    return nearest if nearest <= load else float(f"{nearest - step:.{DIGITS}g}")


def largest_load(
    peaks_at: Callable[[float], Peaks], first: float, *, above: float = 0.0, enough: float = math.inf
) -> tuple[float, float]:
    """The largest load found to pass (zero if none) and the least found to fail (infinite if none).

    `peaks_at` gives each check's greatest ratio. `above` is a load already known to pass. A load that passes
    with a ratio of `enough` is near enough.
    """
    low, high, load = above, math.inf, rounded(first)
    history: dict[str, list[Point]] = {}
    for trial in range(_MOST_TRIALS):
        peaks = peaks_at(load)
        if (worst := max(peaks.values(), default=0.0)) <= 1:
            low = load
        else:
            high = load
        if peaks.get(STABILITY, 0.0) > 1:
            aim = 0.8 * load / peaks[STABILITY]
        else:
            for name, ratio in peaks.items():
                history.setdefault(name, []).append((load, ratio))
            aim = min((_reaches_one(history[name]) for name in peaks), default=math.inf)
        # A ratio that is still far from 1 is about to jump, which no curve foresees.
        settled = load == low and trial and worst > 0.99 and low <= aim <= low * (1 + TOLERANCE)
        if settled or enough <= worst <= 1 or high <= low * (1 + TOLERANCE) or high <= LIGHTEST * first:
            break
        load = _next_trial(aim, low, high, LIGHTEST * first, aimed=trial < _AIMED_TRIALS)
    return low, high


def _next_trial(aim: float, low: float, high: float, lightest: float, *, aimed: bool) -> float:
    if math.isinf(high):
        aim = min(aim, 4 * low) if aimed else 2 * low
    elif not low:
        aim = max(aim if aimed and aim < high else high / 4, high / 20, lightest)
    elif not (aimed and low < aim < high * (1 + TOLERANCE)):
        aim = math.sqrt(low * high)
    return rounded(min(max(aim * (1 - TOLERANCE / 6), low * (1 + TOLERANCE / 2)), high * (1 - TOLERANCE / 3)))


def _reaches_one(points: list[Point]) -> float:
    """The load at which a ratio is expected to reach 1, from its last three values."""
    x, r = points[-1]
    if len(points) == 1:
        return x / r if r > 0 else math.inf
    x1, r1 = points[-2]
    if (r - r1) * (x - x1) <= 1e-12 * x:
        return math.inf if r <= 1 else 0.0
    slope = (r - r1) / (x - x1)
    straight = x + (1 - r) / slope
    if len(points) == 2:
        return straight
    x2, r2 = points[-3]
    if (r - r2) * (x - x2) <= 0 or r1 == r2:
        return straight
    # The chord from the last point has a slope that is linear in the ratio.
    at_one = slope + ((r - r2) / (x - x2) - slope) * (1 - r1) / (r2 - r1)
    return x + (1 - r) / at_one if at_one > slope / 10 else straight
