"""A typical rack whose joints and leans are scattered, beside the same rack with uniform ones."""

import math
from functools import lru_cache
from statistics import NormalDist
from typing import Any, NamedTuple

import fem
from racks.description.rack import Rack
from racks.reader import plane_from
from racks.studies.accuracy.elastic import ACTIONS, frame_actions, named
from racks.studies.accuracy.population import STEEL
from racks.studies.study import Study

MEAN, CHARACTERISTIC, DRAWN = "mean", "characteristic", "drawn"
_FRACTILE = NormalDist().inv_cdf(0.95)
_MOST_DRAWS = 1_000_000


class Scattered(NamedTuple):
    """One key of the rack file. It is worse when greater if `worse` is 1, and when smaller if -1."""

    key: str
    distribution: str
    mean: float
    sd: float
    worse: int

    @property
    def characteristic(self) -> float:
        """The value that is worse than 95% of the draws."""
        if self.distribution == "normal":
            return self.mean + self.worse * _FRACTILE * self.sd
        variance = math.log1p((self.sd / self.mean) ** 2)
        return self.mean * math.exp(self.worse * _FRACTILE * math.sqrt(variance) - variance / 2)


LOOSENESS = Scattered("joints.hook.looseness", "lognormal", 0.005, 0.002, 1)
STIFFNESS = Scattered("joints.hook.stiffness", "lognormal", 8e7, 1.2e7, -1)
LEAN = Scattered("imperfection.lean", "normal", 1 / 500, 1 / 700, 1)
_ALL = LOOSENESS, STIFFNESS, LEAN


class Scenario(NamedTuple):
    bays: int
    beam_load: float
    scattered: tuple[Scattered, ...]


SCENARIOS = {
    "2 bays": Scenario(2, 9000, _ALL),
    "5 bays": Scenario(5, 9000, _ALL),
    "15 bays": Scenario(15, 9000, _ALL),
    "5 bays, half load": Scenario(5, 4500, _ALL),
    "5 bays, looseness alone": Scenario(5, 9000, (LOOSENESS,)),
    "5 bays, stiffness alone": Scenario(5, 9000, (STIFFNESS,)),
    "5 bays, lean alone": Scenario(5, 9000, (LEAN,)),
}
SCATTER_COLUMNS = ("group", "joints", *(f"frame_{action}" for action in ACTIONS), "frame_limit")


def scatter_row(row: dict[str, Any], seed: int, case: int) -> None:
    """The scenarios take turns. Each starts with its two uniform racks."""
    number, turn = divmod(case, len(SCENARIOS))
    name, scenario = list(SCENARIOS.items())[turn]
    row |= {"group": name, "joints": (MEAN, CHARACTERISTIC, DRAWN)[min(number, 2)]}
    rack = _study(name, seed).rack(number) if number > 1 else _uniform(scenario)
    if number == 1:
        rack = rack.vary({each.key: each.characteristic for each in scenario.scattered})
    assert isinstance(rack, Rack)
    row["frame_limit"] = fem.trace_path(rack.frame(), until="peak").limit_factor
    row |= named("frame", frame_actions(rack))


@lru_cache(maxsize=len(SCENARIOS))
def _study(name: str, seed: int) -> Study:
    sample = {
        each.key: {"distribution": each.distribution, "mean": each.mean, "sd": each.sd, "each": True}
        for each in SCENARIOS[name].scattered
    }
    return Study(_uniform(SCENARIOS[name]), sample=sample, samples=_MOST_DRAWS, seed=seed)


def _uniform(scenario: Scenario) -> Rack:
    document = {
        "units": "N-mm",
        "sections": {"upright": {"E": STEEL, "A": 520, "I": 7e5}, "beam": {"E": STEEL, "A": 700, "I": 1.2e6}},
        "joints": {
            "hook": {"stiffness": STIFFNESS.mean, "looseness": LOOSENESS.mean, "capacity": 2e6},
            "plate": {"stiffness": 1.3e8, "capacity": 1.8e6},
        },
        "imperfection": {"lean": LEAN.mean},
        "rack": {
            "bays": {"count": scenario.bays, "width": 2700},
            "levels": {"count": 4, "spacing": 1500},
            "upright": "upright",
            "beam": "beam",
            "connector": "hook",
            "base": "plate",
            "beam_load": scenario.beam_load,
        },
    }
    return plane_from(document, "", Rack)
