"""A rule set with formulae of its own: python examples/house_rules.py"""

from pathlib import Path

import numpy as np

import racks
from racks.design import check
from racks.design.plugin import Checks, Factor, FemRules, LimitStateDesigner, Ratios, register


class HouseRules(FemRules):
    """The data. A rack file may change any of it under [design.house]."""

    title = "House rules"
    statement = "These rules are an example, and follow no standard."

    load_factor: Factor = 1.5
    greatest_slenderness: Factor = 0.6


class HouseChecks(Checks):
    """The formulae: another column curve, and one more check."""

    def column_curve(self, slenderness, imperfection_factor):
        return 1 / (1 + slenderness**2)  # Rankine's

    def ratios(self, down, cross):
        yield from super().ratios(down, cross)
        found, limit = self.uprights.slenderness, self.rules.greatest_slenderness
        ratio, inputs = np.array([found / limit]), {"lambda": found, "limit": limit}
        yield Ratios("slenderness", "lambda/limit", [("any load",)], self.layout.pieces, ratio, inputs)


@register("house", HouseRules)
class House(LimitStateDesigner):
    """The analyses and the search for the worst filling are inherited."""

    formulae = HouseChecks


if __name__ == "__main__":
    rack = racks.load(Path(__file__).with_name("crosbie_fem.toml"), {"rack.beam_load": 7000})
    found = check(rack.vary({"rack.bays.count": 2, "rack.levels.count": 2}), rules="house")
    print(found.basis.title, found.verdict)
    for each in found.listed("check")[:5]:
        print(f"{each.ratio:.3f}  {each.name}")
