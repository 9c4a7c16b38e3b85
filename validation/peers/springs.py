"""OpenSeesPy on a rack with non-linear joints: a zeroLength element for each, and divided members."""

from itertools import count, pairwise
from typing import Any

import numpy as np
import openseespy.opensees as ops

from validation.peers.regular_rack import RegularRack

_CONNECTOR, _BASE, _TIE = 10, 20, 30
# OpenSees cannot start from a zero tangent, so an open joint keeps this share of its stiffness.
_TRACE = 1e-7


def _material(tag: int, joint: dict[str, Any]) -> None:
    gap = joint.get("looseness", 0.0)
    if pinching := joint.get("pinching"):
        backbone = np.array(joint["curve"])[:, ::-1].ravel()
        shape = pinching["deformation"], pinching["force"], pinching.get("damage", 0.0), 0.0
        ops.uniaxialMaterial("Hysteretic", tag, *backbone, *-backbone, *shape, pinching.get("softening", 0.0))
        return
    if "capacity" in joint:
        stiffness = joint["stiffness"]
        ops.uniaxialMaterial("ElasticPP", tag + bool(gap), stiffness, joint["capacity"] / stiffness)
        if gap:
            _material(tag + 2, {"stiffness": 1e4 * stiffness, "looseness": gap})
            ops.uniaxialMaterial("Series", tag, tag + 1, tag + 2)
        return
    curve = (
        [*joint["curve"], (10.0, joint["curve"][-1][1])] if "curve" in joint else [(1.0, joint["stiffness"])]
    )
    slack = min(_TRACE * curve[0][1] / curve[0][0], 10.0) * gap
    points = [(gap, slack)] * bool(gap) + [(gap + turn, moment + slack) for turn, moment in curve]
    turns, moments = zip(*[(-a, -b) for a, b in points[::-1]], (0.0, 0.0), *points, strict=True)
    ops.uniaxialMaterial("ElasticMultiLinear", tag, 0.0, "-strain", *turns, "-stress", *moments)


class SpringModel:
    """`geometry` is an OpenSees transformation: "PDelta" or "Corotational". Beams have as many `divisions`
    as uprights, unless they are given their own."""

    def __init__(
        self,
        rack: RegularRack,
        divisions: int = 1,
        geometry: str = "PDelta",
        beam_divisions: int | None = None,
    ) -> None:
        self.rack, self._large = rack, geometry == "Corotational"
        self._divisions, self._beam_divisions = divisions, beam_divisions or divisions
        self._nodes, self._elements = count(rack.node(rack.bays + 1, 0)), count(1)
        ops.wipe()
        ops.model("basic", "-ndm", 2, "-ndf", 3)
        ops.geomTransf(geometry, 1)
        ops.timeSeries("Linear", 1)
        ops.pattern("Plain", 1, 1)
        _material(_CONNECTOR, rack.connector)
        if rack.base:
            _material(_BASE, rack.base)
        for column in range(rack.bays + 1):
            self._add_upright(column)
        for brace in rack.braces:
            self._add_ties(brace["bay"], rack.sections[brace["section"]])

    def _add_upright(self, column: int) -> None:
        rack, x = self.rack, column * self.rack.width
        floor = rack.node(column, 0)
        ops.node(floor, x, 0.0)
        ops.fix(floor, 1, 1, 0)
        if rack.base:
            ops.node(ground := next(self._nodes), x, 0.0)
            ops.fix(ground, 1, 1, 1)
            ops.element("zeroLength", next(self._elements), ground, floor, "-mat", _BASE, "-dir", 3)
        for level in range(1, rack.levels + 1):
            ops.node(floor + level, x, level * rack.spacing)
            ops.load(floor + level, rack.sway * rack.share(column) * rack.load, 0.0, 0.0)
            self._add_member(floor + level - 1, floor + level, rack.upright, 0.0)
            if column:
                ends = self._connector(rack.node(column - 1, level)), self._connector(floor + level)
                self._add_member(*ends, rack.beam, rack.load)

    def _connector(self, node: int) -> int:
        ops.node(end := next(self._nodes), *ops.nodeCoord(node))
        ops.equalDOF(node, end, 1, 2)
        ops.element("zeroLength", next(self._elements), node, end, "-mat", _CONNECTOR, "-dir", 3)
        return end

    def _add_member(self, first: int, second: int, section: dict[str, float], load: float) -> None:
        pieces, inner = self._beam_divisions if load else self._divisions, []
        if pieces > 1:
            (x0, y0), (x1, y1) = ops.nodeCoord(first), ops.nodeCoord(second)
            for place in range(1, pieces):
                inner.append(next(self._nodes))
                ops.node(inner[-1], x0 + (x1 - x0) * place / pieces, y0 + (y1 - y0) * place / pieces)
        for start, end in pairwise([first, *inner, second]):
            tag = next(self._elements)
            ops.element("elasticBeamColumn", tag, start, end, section["A"], section["E"], section["I"], 1)
            if load and self._large:
                # Element loads would turn with the beam.
                for node, sign in ((start, -1), (end, 1)):
                    ops.load(node, 0.0, -load / pieces / 2, sign * load * self.rack.width / pieces**2 / 12)
            elif load:
                ops.eleLoad("-ele", tag, "-type", "-beamUniform", -load / self.rack.width)

    def _add_ties(self, bay: int, section: dict[str, float]) -> None:
        ops.uniaxialMaterial("Elastic", _TIE + bay, section["E"], 0.0, _TRACE * section["E"])
        for level in range(self.rack.levels):
            for low, high in ((bay - 1, bay), (bay, bay - 1)):
                ends = self.rack.node(low, level), self.rack.node(high, level + 1)
                ops.element("corotTruss", next(self._elements), *ends, section["A"], _TIE + bay)

    def prepare(self, system: str, algorithm: tuple[Any, ...], tolerance: float, most: int = 200) -> None:
        ops.wipeAnalysis()
        ops.constraints("Plain")
        ops.numberer("RCM")
        ops.system(system)
        ops.test("NormDispIncr", tolerance, most)
        ops.algorithm(*algorithm)

    def apply_load(
        self,
        steps: int,
        system: str = "BandGeneral",
        algorithm: tuple[Any, ...] = ("Newton",),
        tolerance: float = 1e-6,
    ) -> None:
        self.prepare(system, algorithm, tolerance)
        ops.integrator("LoadControl", (1 - ops.getTime()) / steps)
        ops.analysis("Static")
        if ops.analyze(steps):
            raise RuntimeError("OpenSeesPy did not converge")

    def take_up_play(self, factor: float, system: str, algorithm: tuple[Any, ...]) -> None:
        """Creep up to a small factor, so that the trace of stiffness carries the rack across its gaps."""
        self.prepare(system, algorithm, 1e-6)
        for target in np.geomspace(1e-7 * factor, factor, 150):
            ops.integrator("LoadControl", float(target) - ops.getTime())
            ops.analysis("Static", "-noWarnings")
            if ops.analyze(1):
                raise RuntimeError("OpenSeesPy did not converge")

    def start_push(self) -> None:
        """Hold the present load, and start the one at the top of the first upright."""
        ops.loadConst("-time", 0.0)
        ops.pattern("Plain", 2, 1)
        ops.load(self.rack.node(0, self.rack.levels), self.rack.push, 0.0, 0.0)

    def limit_factor(
        self, step: float, system: str = "UmfPack", algorithm: str = "Newton", tolerance: float = 1e-6
    ) -> float:
        """Drive the top sideways until the load factor falls."""
        self.prepare(system, (algorithm,), tolerance, 30)
        ops.integrator("DisplacementControl", self.rack.node(0, self.rack.levels), 1, step)
        ops.analysis("Static")
        peak = ops.getTime()
        while abs(self.sway()) < 0.2 * self.rack.levels * self.rack.spacing and not ops.analyze(1):
            if ops.getTime() < peak:
                return float(peak)
            peak = ops.getTime()
        raise RuntimeError("OpenSeesPy did not reach the peak")

    def sway(self) -> float:
        return float(ops.nodeDisp(self.rack.node(0, self.rack.levels), 1))

    def base_moment(self) -> float:
        """Under the first upright; its ground node is the first that is not a joint of the rack."""
        ops.reactions()
        return float(ops.nodeReaction(self.rack.node(self.rack.bays + 1, 0), 3))
