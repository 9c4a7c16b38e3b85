"""Steel frames whose members yield, as plain data in N and mm, from which both programs build models."""

from dataclasses import dataclass
from typing import Any

import fem

STEEL = {"E": 205e3, "yield_stress": 235.0}


def rolled(depth: float, width: float, web: float, flange: float, radius: float) -> dict[str, Any]:
    """An I-section. Stocky ones have the greater residual stress."""
    sizes = {
        "depth": depth,
        "width": width,
        "web_thickness": web,
        "flange_thickness": flange,
        "radius": radius,
    }
    return {"shape": "I", **sizes, "residual_stress": 0.5 if depth <= 1.2 * width else 0.3, **STEEL}


@dataclass(frozen=True)
class Storeys:
    """A regular frame. `columns` and `beams` give the section of each storey, from the bottom.

    line_load, column_load, side_load: down on each beam, down on each joint, and at the left of each floor.
    connector, base: the stiffness and the capacity of those joints, or None where they are rigid.
    sway: about that of the top at the limit, from which the other program takes its steps.
    """

    bays: int
    width: float
    height: float
    columns: list[dict[str, Any]]
    beams: list[dict[str, Any]]
    lean: float
    side_load: float
    line_load: float = 0.0
    column_load: float = 0.0
    connector: dict[str, float] | None = None
    base: dict[str, float] | None = None
    sway: float = 80.0

    def model(self) -> fem.Model:
        model, levels, lines = fem.Model("N-mm"), range(len(self.beams)), range(self.bays + 1)
        sections = [*self.columns, *self.beams]
        for at, section in enumerate(sections):
            if sections.index(section) == at:
                model.add_section(f"s{at}", fem.Section(**section))
        for name, joint in (("connector", self.connector), ("base", self.base)):
            if joint:
                model.add_joint(name, fem.Joint(stiffness=joint["stiffness"], capacity=joint["capacity"]))
        names = [[f"N{line}.{level}" for line in lines] for level in range(len(levels) + 1)]
        names[-1][0], ends = "top", "connector" if self.connector else "rigid"
        for level, row in enumerate(names):
            model.add_node(row, x=[self.width * line for line in lines], y=self.height * level)
        model.add_support(names[0], x="fixed", y="fixed", rotation="base" if self.base else "fixed")
        for level in levels:
            column, beam = (f"s{sections.index(each[level])}" for each in (self.columns, self.beams))
            floor, beams = names[level + 1], [f"B{bay}.{level + 1}" for bay in lines[1:]]
            model.add_member([f"C{line}.{level + 1}" for line in lines], names[level], floor, column)
            model.add_member(beams, floor[:-1], floor[1:], beam, start=ends, end=ends)
            model.add_node_load(floor[0], fx=self.side_load)
            model.add_node_load(floor, fy=-self.column_load)
            if self.line_load:
                model.add_line_load(beams, wy=-self.line_load)
        model.imperfection = fem.Imperfection(lean=self.lean)
        return model


def rack(bays: int, levels: int) -> Storeys:
    """Box uprights and beams, with connectors and bases that yield too."""
    box = {"shape": "box", "radius": 3.0, "E": 210e3, "yield_stress": 275.0}
    upright, beam = (
        box | {"depth": 80, "width": 60, "thickness": 3},
        box | {"depth": 110, "width": 50, "thickness": 3},
    )
    joints: dict[str, Any] = {
        "connector": {"stiffness": 2e8, "capacity": 4e6},
        "base": {"stiffness": 3e8, "capacity": 3e6},
    }
    load = 40 / levels
    side = 0.005 * load * 2700 * bays
    return Storeys(bays, 2700, 1500, [upright] * levels, [beam] * levels, 1 / 300, side, load, **joints)


_HEB = [rolled(260, 260, 10, 17.5, 24), rolled(220, 220, 9.5, 16, 18), rolled(160, 160, 8, 13, 15)]
_IPE = [rolled(400, 180, 8.6, 13.5, 21), rolled(360, 170, 8, 12.7, 18), rolled(330, 160, 7.5, 11.5, 18)]

FRAMES = {
    "Vogel's portal": Storeys(
        1, 4000, 5000, [rolled(300, 300, 11, 19, 27)], [rolled(330, 300, 9.5, 16.5, 27)], 1 / 400, 35e3,
        column_load=2800e3, sway=16.0,
    ),
    "Six storeys, two bays": Storeys(
        2, 6000, 3750, [each for each in _HEB for _ in range(2)], [each for each in _IPE for _ in range(2)],
        1 / 450, 20e3, 45.0, sway=300.0,
    ),
    "Rack, 6×4": rack(6, 4),
}  # fmt: skip
