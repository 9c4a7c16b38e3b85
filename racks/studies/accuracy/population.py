"""Realistic racks, each made from a seed and its number. docs/study-methods.md tabulates the ranges."""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

import numpy as np

from fem.files import Document

REGULAR, LOOSE = "regular", "loose"
MOST_BAYS, MOST_LEVELS = 50, 15
STEEL = 210_000.0
NOMINAL_LOAD = 10_000.0

T = TypeVar("T")


class Traits(NamedTuple):
    """What was drawn, in N and mm. `load_ratio` is the share of the critical load that is aimed at."""

    group: str
    bays: int
    levels: int
    width: float
    first: float
    spacing: float
    upright_I: float
    upright_A: float
    beam_I: float
    connector: float
    base: float
    splice: float | None
    splice_height: float | None
    looseness: float
    sway: float
    load_ratio: float


class Dice:
    """Draws that depend on their keys alone, and not on NumPy's version."""

    def __init__(self, *keys: int) -> None:
        self._bits = np.random.PCG64(list(keys))

    def even(self, low: float = 0.0, high: float = 1.0) -> float:
        return low + (high - low) * (int(self._bits.random_raw()) >> 11) / 2**53

    def log(self, low: float, high: float) -> float:
        return float(low * (high / low) ** self.even())

    def whole(self, low: int, high: int) -> int:
        return int(self.even(low, high + 1))

    def one_of(self, *choices: T) -> T:
        return choices[self.whole(0, len(choices) - 1)]


def draw_rack(seed: int, case: int) -> tuple[Traits, Document]:
    """The rack's file has beam loads of up to NOMINAL_LOAD."""
    dice = Dice(seed, case)
    traits = _traits(dice)
    document = _regular(dice, traits)
    if traits.group == LOOSE:
        hook = document["joints"]["hook"]
        hook["looseness"] = traits.looseness
        document["joints"]["end_hook"] = hook | {"looseness": traits.looseness * dice.even(1, 3.6)}
        document["rack"]["end_connector"] = "end_hook"
    elif traits.group != REGULAR:
        IRREGULAR[traits.group](dice, traits, document)
    return traits, document


def _traits(dice: Dice) -> Traits:
    share = dice.even()
    group = REGULAR if share < 0.6 else LOOSE if share < 0.75 else list(IRREGULAR)[int((share - 0.75) * 20)]
    irregular = group in IRREGULAR
    bays = int(dice.log(3 if irregular else 1, MOST_BAYS + 1))
    levels = dice.whole(2 if irregular else 1, MOST_LEVELS)
    first, spacing, inertia = dice.even(300, 2500), dice.even(900, 2000), dice.log(4e5, 4e6)
    spliced = dice.even() < 0.4 and levels > 2
    return Traits(
        group=group,
        bays=bays,
        levels=levels,
        width=dice.even(1800, 3600),
        first=first,
        spacing=spacing,
        upright_I=inertia,
        upright_A=350 * (inertia / 4e5) ** 0.55 * dice.even(0.85, 1.2),
        beam_I=dice.log(4e5, 4e6),
        connector=dice.log(2e7, 3e8),
        base=0.0 if dice.even() < 0.1 else dice.log(2e7, 6e8),
        splice=dice.log(2e7, 1e9) if spliced else None,
        splice_height=first + spacing * (dice.whole(0, levels - 2) + dice.even(0.1, 0.9))
        if spliced
        else None,
        looseness=dice.log(5e-4, 1e-2) if group == LOOSE else 0.0,
        sway=dice.even(1 / 500, 1 / 100),
        load_ratio=dice.even(0.1, 0.8),
    )


def _regular(dice: Dice, traits: Traits) -> Document:
    sections = {
        "upright": {"E": STEEL, "A": traits.upright_A, "I": traits.upright_I},
        "beam": _beam(traits.beam_I),
    }
    joints = {"hook": {"stiffness": traits.connector}, "plate": {"stiffness": traits.base}}
    rack: dict[str, Any] = {
        "bays": {"count": traits.bays, "width": traits.width},
        "levels": {"count": traits.levels, "first": traits.first, "spacing": traits.spacing},
        "upright": "upright",
        "beam": "beam",
        "connector": "hook",
        "base": "plate" if traits.base else "pinned",
        "beam_load": NOMINAL_LOAD,
        "pallets": (0, 2, 3)[dice.whole(0, 2)],
        "sway": traits.sway,
        "overrides": [],
    }
    if traits.splice:
        lighter = dice.even(0.5, 1)
        sections["light"] = {"E": STEEL, "A": traits.upright_A * lighter, "I": traits.upright_I * lighter}
        joints["sleeve"] = {"stiffness": traits.splice}
        rack["splices"] = [{"height": traits.splice_height, "joint": "sleeve", "upright_above": "light"}]
    if dice.even() < 0.3:
        for level in range(1, traits.levels + 1):
            rack["overrides"].append({"levels": [level], "beam_load": NOMINAL_LOAD * dice.even(0.3, 1)})
    return {"units": "N-mm", "sections": sections, "joints": joints, "rack": rack}


def _beam(inertia: float) -> dict[str, float]:
    return {"E": STEEL, "A": 700 * (inertia / 1e6) ** 0.35, "I": inertia}


def _some_bays(dice: Dice, traits: Traits) -> list[int]:
    """A run of neighbouring bays, up to half of them."""
    count = dice.whole(1, traits.bays // 2)
    start = dice.whole(1, traits.bays - count + 1)
    return list(range(start, start + count))


def _unequal_bays(dice: Dice, traits: Traits, document: Document) -> None:
    document["rack"]["bays"] = [traits.width * dice.even(0.6, 1.4) for _ in range(traits.bays)]


def _empty_bays(dice: Dice, traits: Traits, document: Document) -> None:
    document["rack"]["overrides"].append({"bays": _some_bays(dice, traits), "beam_load": 0.0})


def _mixed_beams(dice: Dice, traits: Traits, document: Document) -> None:
    document["sections"]["other"] = _beam(traits.beam_I * dice.log(1 / 3, 3))
    document["joints"]["other"] = {"stiffness": traits.connector * dice.log(1 / 3, 3)}
    document["rack"]["overrides"].append(
        {"bays": _some_bays(dice, traits), "beam": "other", "connector": "other"}
    )


def _tunnel(dice: Dice, traits: Traits, document: Document) -> None:
    levels = list(range(1, dice.whole(1, min(3, traits.levels - 1)) + 1))
    document["rack"]["overrides"].append(
        {"bays": [dice.whole(1, traits.bays)], "levels": levels, "remove": True}
    )


def _moved_beams(dice: Dice, traits: Traits, document: Document) -> None:
    shift = dice.even(0.1, 0.4) * min(traits.first, traits.spacing) * (1 if dice.even() < 0.5 else -1)
    moved = {"bays": _some_bays(dice, traits), "levels": [1], "height": traits.first + shift}
    document["rack"]["overrides"].append(moved)


IRREGULAR: dict[str, Callable[[Dice, Traits, Document], None]] = {
    "unequal bays": _unequal_bays,
    "empty bays": _empty_bays,
    "mixed beams": _mixed_beams,
    "tunnel": _tunnel,
    "moved beams": _moved_beams,
}
