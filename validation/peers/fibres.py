"""OpenSeesPy on a frame that yields: fibre sections, cut here from the dimensions and not by `fem`."""

import os
from itertools import count, pairwise
from typing import Any, NamedTuple

import numpy as np
import openseespy.opensees as ops

from fem.arrays import Floats
from validation.yielding_frames import FRAMES, Storeys

# Force-based elements cannot invert a wholly plastic section.
_HARDENING = 1e-5


class Settings(NamedTuple):
    """divisions: of a member. points: of integration in each element. layers: in a flange's half-width or a
    web's half-depth. steps: of displacement control, to the sway at the peak."""

    divisions: int = 16
    points: int = 4
    layers: int = 16
    steps: float = 200
    system: str = "UmfPack"
    algorithm: str = "Newton"
    tolerance: float = 1e-5


def _rounded_width(y: Floats, depth: float, width: float, radius: float) -> Floats:
    into = np.clip(y - depth / 2 + radius, 0, radius)
    return (y < depth / 2) * (width - 2 * radius + 2 * np.sqrt(radius**2 - into**2))


def _layers(y: Floats, width: Floats, parts: int) -> list[tuple[float, float]]:
    """The centroid and area of equal parts of a finely sliced strip."""
    slices = zip(np.array_split(y, parts), np.array_split(width * (y[1] - y[0]), parts), strict=True)
    return [(float(at @ area / area.sum()), float(area.sum())) for at, area in slices]


def fibres(section: dict[str, Any], layers: int) -> list[tuple[float, float, float]]:
    """The height, area and residual stress of those above the axis."""
    depth, width, radius = section["depth"], section["width"], section["radius"]
    wall = section.get("flange_thickness") or section["thickness"]
    inner, shares, through = depth / 2 - wall, (np.arange(960) + 0.5) / 960, max(layers // 4, 1)
    web, flange = inner * shares, inner + wall * shares
    if section["shape"] == "box":
        hollow = _rounded_width(web, 2 * inner, width - 2 * wall, radius)
        sides, top = (_rounded_width(y, depth, width, radius + wall) for y in (web, flange))
        return [(*each, 0.0) for each in _layers(web, sides - hollow, layers) + _layers(flange, top, through)]
    peak, fillets = section["residual_stress"] * section["yield_stress"], 2 * radius
    fillets -= _rounded_width(web, 2 * inner, 2 * radius, radius)
    found = [
        (y, area / layers, peak * (1 - 2 * (strip + 0.5) / layers))
        for y, area in _layers(flange, 0 * flange + width, through)
        for strip in range(layers)
    ]
    plain = _layers(web, 0 * web + section["web_thickness"], layers)
    found += [(y, area, peak * (2 * y / inner - 1)) for y, area in plain]
    return found + [(*each, 0.0) for each in _layers(web[fillets > 0], fillets[fillets > 0], through)]


class FibreModel:
    def __init__(self, frame: Storeys, settings: Settings) -> None:
        self._frame, self._settings, self._tags = frame, settings, count(1)
        self._sections: dict[int, int] = {}
        ops.wipe()
        ops.model("basic", "-ndm", 2, "-ndf", 3)
        ops.geomTransf("Corotational", 1)
        ops.timeSeries("Linear", 1)
        ops.pattern("Plain", 1, 1)
        below = [self._foot(frame.width * line) for line in range(frame.bays + 1)]
        for level, (column, beam) in enumerate(zip(frame.columns, frame.beams, strict=True), 1):
            y = level * frame.height
            floor = [self._node(frame.width * line + frame.lean * y, y) for line in range(frame.bays + 1)]
            for first, second in zip(below, floor, strict=True):
                self._member(first, second, column, 0.0)
                ops.load(second, frame.side_load * (second == floor[0]), -frame.column_load, 0.0)
            for first, second in pairwise(floor):
                self._member(self._end(first), self._end(second), beam, frame.line_load)
            below = floor
        self._top = below[0]

    def _node(self, x: float, y: float) -> int:
        ops.node(tag := next(self._tags), float(x), float(y))
        return tag

    def _spring(self, first: int, second: int, joint: dict[str, float]) -> None:
        stiffness, tag = joint["stiffness"], next(self._tags)
        ops.uniaxialMaterial("ElasticPP", tag, stiffness, joint["capacity"] / stiffness)
        ops.element("zeroLength", tag, first, second, "-mat", tag, "-dir", 3)

    def _foot(self, x: float) -> int:
        ops.fix(ground := self._node(x, 0), 1, 1, 1)
        if not self._frame.base:
            return ground
        ops.fix(foot := self._node(x, 0), 1, 1, 0)
        self._spring(ground, foot, self._frame.base)
        return foot

    def _end(self, node: int) -> int:
        if not self._frame.connector:
            return node
        ops.equalDOF(node, end := self._node(*ops.nodeCoord(node)), 1, 2)
        self._spring(node, end, self._frame.connector)
        return end

    def _integration(self, section: dict[str, Any]) -> int:
        if id(section) not in self._sections:
            ops.uniaxialMaterial(
                "Steel01", steel := next(self._tags), section["yield_stress"], section["E"], _HARDENING
            )
            cut, materials = fibres(section, self._settings.layers), {0.0: steel}
            for stress in {stress for *_, stress in cut} - {0.0}:
                materials[stress] = next(self._tags)
                ops.uniaxialMaterial("InitStressMaterial", materials[stress], steel, stress)
            ops.section("Fiber", steel)
            for y, area, stress in cut:
                ops.fiber(y, 0.0, area, materials[stress])
                ops.fiber(-y, 0.0, area, materials[stress])
            ops.beamIntegration("Lobatto", steel, steel, self._settings.points)
            self._sections[id(section)] = steel
        return self._sections[id(section)]

    def _member(self, first: int, second: int, section: dict[str, Any], load: float) -> None:
        places = np.linspace(ops.nodeCoord(first), ops.nodeCoord(second), self._settings.divisions + 1)
        for ends in pairwise([first, *(self._node(*place) for place in places[1:-1]), second]):
            ops.element("forceBeamColumn", tag := next(self._tags), *ends, 1, self._integration(section))
            if load:
                ops.eleLoad("-ele", tag, "-type", "-beamUniform", -load)

    def _drive(self, algorithm: str, step: float) -> None:
        ops.algorithm(algorithm)
        ops.integrator("DisplacementControl", self._top, 1, step)

    def limit_factor(self, step: float) -> float:
        """Drive the top sideways until the load factor falls. A step that fails is cut, and tried with
        another algorithm."""
        ops.constraints("Plain")
        ops.numberer("RCM")
        ops.system(self._settings.system)
        ops.test("NormDispIncr", self._settings.tolerance, 30)
        peak, failures, tries = 0.0, 0, (self._settings.algorithm, "KrylovNewton", "NewtonLineSearch")
        self._drive(tries[0], step)
        ops.analysis("Static")
        while ops.nodeDisp(self._top, 1) < 0.1 * self._frame.height * len(self._frame.beams) and failures < 9:
            if ops.analyze(1):
                failures += 1
                self._drive(tries[failures % 3], step / 2**failures)
            elif ops.getTime() < peak:
                return peak
            else:
                peak = float(ops.getTime())
                if failures:
                    failures = 0
                    self._drive(tries[0], step)
        raise RuntimeError(f"OpenSeesPy did not pass the peak; it reached {peak:.5f}")


def main() -> None:
    """Print the limit factors of validation/cases/yielding_frames.toml, as the model is refined."""
    ops.logFile(os.devnull, "-noEcho")
    for name, frame in FRAMES.items():
        found = []
        for divisions in (8, 16, 32):
            settings = Settings(
                divisions=divisions, layers=divisions // 2, steps=100, tolerance=1e-4, points=3
            )
            found.append(round(FibreModel(frame, settings).limit_factor(frame.sway / settings.steps), 5))
        print(f'"{name}" = {found}', flush=True)


if __name__ == "__main__":
    main()
