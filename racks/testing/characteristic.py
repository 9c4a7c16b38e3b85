"""Characteristic values: the 5% fractile at 75% confidence (Crosbie 1998, §4.3.3, §5.3.4, App. D)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fem.arrays import Floats
from fem.errors import InputError
from fem.model import match_name, positive

LEAST_TESTS = 3
SURVIVING, CONFIDENCE = 0.95, 0.75
HANDS = ("left", "right")
HANDS_AGREE_WITHIN = 0.1


@dataclass(frozen=True)
class Characteristic:
    """value = mean − factor × deviation. `hand` is set if one hand's tests alone gave it."""

    count: int
    mean: float
    deviation: float
    factor: float
    value: float
    hand: str | None = None


def fractile_factor(count: int) -> float:
    """k_s, the one-sided tolerance factor of a normal sample, from the non-central t distribution."""
    from scipy.special import nctdtrit, ndtri

    if count < LEAST_TESTS:
        raise InputError(f"a characteristic value needs at least {LEAST_TESTS} tests, not {count}")
    root = math.sqrt(count)
    return float(nctdtrit(count - 1, ndtri(SURVIVING) * root, CONFIDENCE)) / root


def characteristic(results: Sequence[float], *, hands: Sequence[str] | None = None) -> Characteristic:
    """The hands are pooled if each mean is within 10% of their average. Otherwise the weaker rules."""
    values = np.ravel(results)
    fractile_factor(len(values))
    values = positive("a test result", values)
    if hands is not None:
        if len(hands) != len(values):
            raise InputError(f"{len(values)} results need as many hands, not {len(hands)}")
        sides = np.array([match_name("hand", hand, HANDS) for hand in hands])
        groups = {hand: values[sides == hand] for hand in HANDS if hand in sides}
        means = np.array([group.mean() for group in groups.values()])
        if abs(means[0] / means.mean() - 1) > HANDS_AGREE_WITHIN:
            if min(map(len, groups.values())) < LEAST_TESTS:
                raise InputError(f"the two hands differ too much to pool, so each needs {LEAST_TESTS} tests")
            return min((_of_sample(group, hand) for hand, group in groups.items()), key=lambda c: c.value)
    return _of_sample(values)


def _of_sample(values: np.ndarray, hand: str | None = None) -> Characteristic:
    mean, deviation, factor = float(values.mean()), float(values.std(ddof=1)), fractile_factor(len(values))
    if factor * deviation >= mean:
        raise InputError(
            f"the results scatter too widely for a characteristic value (mean {mean:.4g}, "
            f"standard deviation {deviation:.4g}); check them, or test more specimens"
        )
    return Characteristic(len(values), mean, deviation, factor, mean - factor * deviation, hand)


SAME_WITHIN = 0.05


def close_groups(values: Floats) -> list[list[int]]:
    """Indices of values that are not negative, in ascending groups within 5% of their least."""
    groups: list[list[int]] = []
    for index in np.argsort(values, kind="stable").tolist():
        if not groups or values[index] > values[groups[-1][0]] * (1 + SAME_WITHIN):
            groups.append([])
        groups[-1].append(index)
    return groups
