"""Connectors, bases and splices in bending (Crosbie 1998, sections 6.5.7 and 6.6.1).

A law that yields keeps its own moment within its strength, so it is checked on its rotation instead.
"""

from typing import Any

import numpy as np
from numpy.polynomial.polynomial import polyval

from fem import Joint, JointLaw
from fem.arrays import Flags, Floats
from fem.model import PINNED
from racks.description.design_schema import BaseData
from racks.description.parts import Parts
from racks.design.limit_state.looseness import probe
from racks.design.part_data import PartData
from racks.design.ratios import Found, NotChecked, Places, Ratios, Row


class JointChecks:
    """`kind` is "connector", "base" or "splice". `allowance` is the share that may be redistributed."""

    def __init__(
        self, kind: str, places: Places, data: PartData[Any], parts: Parts, allowance: float = 0.0
    ) -> None:
        self.kind, self.places, self.data = kind, places, data
        self.laws = {part: law for part in data.entries if isinstance(law := parts.law(part), Joint)}
        free = [PINNED, *(part for part, law in self.laws.items() if not law.greatest_stiffness)]
        strengths = np.full(len(data.names), np.inf)
        strengths[free] = 0.0
        for part, law in self.laws.items():
            strengths[part] = max(map(_strength, _sides(law)))
        self.strength, self.allowance = strengths[data.parts], allowance
        self.elastic = np.isinf(self.strength)
        self.yields = ~self.elastic & (self.strength > 0)
        self.resistance = data["moment"]
        keys = "moment or axial or curve" if kind == "base" else "moment"
        self.left_out = list(
            data.lacking(f"{kind} moment", keys, essential=kind == "connector", where=self.elastic)
        )
        self.unlimited = [
            NotChecked(f"{kind} rotation", f"joint {data.names[part]!r} softens, and has no limits")
            for part in data.entries
            if _softens_without_limit(parts.law(part))
        ]
        self.left_out += self.unlimited
        self.laws = {part: law for part, law in self.laws.items() if not law.linear}
        self.by_axial_load = kind == "base" and (
            any(entry.axial or entry.curve for entry in data.entries.values())
            or any(side.axial for law in self.laws.values() for side in _sides(law))
        )

    def excess(self, moment: Floats) -> Floats:
        """What is redistributed away from each joint."""
        excess = np.minimum(np.abs(moment) - self.resistance, self.allowance * self.resistance)
        return np.fmax(excess, 0.0) * self.elastic

    def ratios(
        self, rows: list[Row], moment: Floats, rotation: Floats, compression: Floats | None = None
    ) -> Found:
        """Arrays are (rows, joints). A moment or rotation of NaN is not checked."""
        yield from self.left_out
        size, resistance = np.abs(moment), self.resistance
        inputs: dict[str, Any] = {}
        if compression is not None:
            inputs["N"] = compression
        if self.by_axial_load and compression is not None:
            resistance, least, greatest = self._tested(compression)
            yield from self._range(rows, compression, least, greatest, ~np.isnan(moment))
        formula, allowed = "M/M_Rd", resistance
        if self.allowance:
            inputs["redistribution"] = self.allowance * self.elastic
            formula, allowed = "M/((1 + redistribution) M_Rd)", resistance * (1 + inputs["redistribution"])
        ratio = np.where(resistance < self.strength * (1 - 1e-9), size / allowed, np.nan)
        inputs = {"M": size, "M_Rd": resistance, **inputs}
        yield Ratios(f"{self.kind} moment", formula, rows, self.places, ratio, inputs)
        if self.laws:
            yield self.rotation(rows, rotation, np.zeros_like(size) if compression is None else compression)

    def _tested(self, compression: Floats) -> tuple[Floats, Floats, Floats]:
        """A base's resistance, NaN outside its tests, and the least and greatest load of those."""
        resistance = self.resistance + np.zeros_like(compression)
        least, greatest = np.full((2, len(self.resistance)), np.nan)
        for part, entry in self.data.entries.items():
            here, law = self.data.parts == part, self.laws.get(part)
            for table in (side.axial for side in (_sides(law) if law else ()) if side.axial):
                least[here], greatest[here] = (
                    np.fmax(least[here], table[0][0]),
                    np.fmin(greatest[here], table[-1][0]),
                )
            if tested := _tested_resistance(entry, compression[:, here]):
                resistance[:, here], (low, high) = tested
                least[here], greatest[here] = np.fmax(least[here], low), np.fmin(greatest[here], high)
        return resistance, least, greatest

    def _range(
        self, rows: list[Row], compression: Floats, least: Floats, greatest: Floats, held: Flags
    ) -> Found:
        """A base that is not `held` is free to turn, and relies on no tested moment."""
        inputs = {"N": compression, "N_tested": greatest}
        yield Ratios("base axial range", "N/N_tested", rows, self.places, compression / greatest, inputs)
        for at in np.flatnonzero(((compression < least) & held).any(0))[:1].tolist():
            reason = f"the {self.places.label(at)} carries less than the least tested load, {least[at]:g}"
            yield NotChecked("base moment", reason)

    def rotation(self, rows: list[Row], rotation: Floats, compression: Floats) -> Ratios:
        """Of the joints whose law yields."""
        used, allowed = np.zeros(rotation.shape), np.full(rotation.shape, np.nan)
        for part, law in self.laws.items():
            for sign, side in zip((1, -1), _sides(law), strict=True):
                here = (self.data.parts == part) & (sign * rotation >= 0)
                if law.only != ("negative" if sign > 0 else "positive"):
                    used[here] = np.maximum(sign * rotation[here] - side.looseness, 0.0)
                    allowed[here] = _allowed_rotation(side, compression[here], self.allowance)
        inputs = {"theta": used, "theta_Rd": allowed}
        return Ratios(f"{self.kind} rotation", "theta/theta_Rd", rows, self.places, used / allowed, inputs)


def _softens_without_limit(law: JointLaw | None) -> bool:
    """A law written in Python has no first yield to stand in for its limits."""
    if law is None or isinstance(law, Joint):
        return False
    return any(
        np.isinf(limit) and probe(law, way).softens for way, limit in zip((-1, 1), law.limits, strict=True)
    )


def _sides(law: Joint) -> tuple[Joint, Joint]:
    return law, law.negative or law


def _strength(side: Joint) -> float:
    """The most that one side of a law can carry."""
    if side.curve:
        return max(point[1] for point in side.curve)
    if side.axial:
        return max(row[2] if len(row) == 3 else np.inf for row in side.axial)
    return side.capacity or (np.inf if side.stiffness else 0.0)


def _allowed_rotation(side: Joint, compression: Floats, allowance: float) -> Floats | float:
    """Past the looseness: the law's limit, or else the end of its curve, or else first yield."""
    if side.limit:
        return side.limit
    if side.curve:
        return side.curve[-1][0]
    if side.axial and len(side.axial[0]) == 3:
        load, stiffness, capacity = np.array(side.axial).T
        return np.interp(compression, load, capacity) / np.interp(compression, load, stiffness)
    return (1 + allowance) * side.capacity / side.stiffness if side.capacity and side.stiffness else np.nan


def _tested_resistance(entry: BaseData, compression: Floats) -> tuple[Floats, tuple[float, float]] | None:
    """From a table, or from Beale & Godley's (2002) eq. 22."""
    if entry.axial:
        load, moment = np.array(entry.axial).T
        values, valid = np.interp(compression, load, moment), (load[0], load[-1])
    elif entry.curve:
        values, valid = np.maximum(polyval(compression, entry.curve.coefficients), 0.0), entry.curve.valid
    else:
        return None
    return np.where((valid[0] <= compression) & (compression <= valid[1]), values, np.nan), valid
