"""Regular racks in both planes, each with parts that are sized for its pallets. Units are N and mm.

A part's size is a rough hand estimate times a random reserve, as when it is picked from a maker's range, so
that any kind of check may be the one that governs. docs/study-methods.md tabulates the ranges.
"""

import math
from typing import Any, NamedTuple

from fem.files import Document
from racks.description.bracing_patterns import diagonal_rise, shear_stiffness
from racks.studies.accuracy.population import STEEL, Dice

TALLEST = 12_000.0
_STREAM = 1
_DENSITY = 7.85e-9


class Designed(NamedTuple):
    """What was drawn. `overhang` is the share of a gate by which the top level stands above the bracing."""

    bays: int
    levels: int
    width: float
    first: float
    spacing: float
    pallets: int
    working_load: float
    upright_I: float
    upright_A: float
    beam_I: float
    connector: float
    looseness: float
    base: float
    spliced: bool
    lighter_top: bool
    offset: float
    self_weight: bool
    protected: bool
    bracing: str
    gate: float
    overhang: float
    brace_share: float

    def cells(self) -> dict[str, Any]:
        """For a row of numbers, in which yes is 1."""
        return {
            key: int(value) if isinstance(value, bool) else value for key, value in self._asdict().items()
        }


def draw_designed(seed: int, case: int) -> tuple[Designed, Document]:
    """A rack's file, with all that the FEM checks need."""
    dice = Dice(seed, case, _STREAM)
    count = dice.one_of(1, *[2] * 5, *[3] * 4)
    width, load = count * dice.even(900, 1200) + 300 * (count < 3), count * dice.log(500, 1500) * 9.81 / 2
    first, spacing = (
        dice.even(300, 600) if dice.even() < 0.15 else dice.even(1200, 2200),
        dice.even(1000, 2100),
    )
    levels = max(min(dice.whole(1, 8), 1 + int((TALLEST - first) / spacing)), 1 + (first < 1200))
    bays, height = int(dice.log(1.6, 21)), first + spacing * (levels - 1)
    document: Document = {
        "units": "N-mm",
        "sections": {},
        "joints": {},
        "rack": {
            "bays": {"count": bays, "width": width},
            "levels": {"count": levels, "first": first, "spacing": spacing},
            "upright": "upright",
            "beam": "beam",
            "connector": "hook",
            "base": "plate" if dice.even() < 0.9 else "pinned",
            "beam_load": load,
            "pallets": dice.one_of(0, count, count),
            "self_weight": dice.even() < 0.5,
        },
        "design": {"fem": {"protected": dice.even() < 0.7}, "uprights": {}},
    }
    rack, sections, joints = document["rack"], document["sections"], document["joints"]
    face, thickness = _add_upright(dice, document, levels * load, spliced=height > 6000 and dice.even() < 0.5)
    _add_beam(dice, document, load, width, thickness)
    _add_base(dice, document, face, thickness)
    rack["connector_offset"] = face / 2 if dice.even() < 0.25 else 0.0
    if levels > 2 and dice.even() < 0.2:
        lower = dice.whole(1, levels - 1)
        upper = {"levels": list(range(lower + 1, levels + 1)), "beam_load": load * dice.even(0.4, 0.9)}
        rack["overrides"] = [upper]
    bracing, gate, overhang, brace_share = _add_frame(dice, document, height)
    traits = Designed(
        bays=bays,
        levels=levels,
        width=width,
        first=first,
        spacing=spacing,
        pallets=rack["pallets"],
        working_load=load,
        upright_I=sections["upright"]["I"],
        upright_A=sections["upright"]["A"],
        beam_I=sections["beam"]["I"],
        connector=joints["hook"]["stiffness"],
        looseness=document["design"]["connectors"]["hook"]["looseness"],
        base=joints["plate"]["stiffness"] * (rack["base"] == "plate"),
        spliced="splices" in rack,
        lighter_top="overrides" in rack,
        offset=rack["connector_offset"],
        self_weight=rack["self_weight"],
        protected=document["design"]["fem"]["protected"],
        bracing=bracing,
        gate=gate,
        overhang=overhang,
        brace_share=brace_share,
    )
    return traits, document


def _section(area: float, **more: float) -> dict[str, float]:
    return {"E": STEEL, "A": area, "mass": _DENSITY * area, **more}


def _add_upright(dice: Dice, document: Document, force: float, *, spliced: bool) -> tuple[float, float]:
    """A perforated lipped channel. Returns the width of its face, and its thickness."""
    area = min(max(force / dice.log(55, 120), dice.even(330, 520)), 1300.0)
    face = 90 * (area / 520) ** 0.42 * dice.even(0.9, 1.1)
    thickness, stress, effective = area / (2.9 * face), dice.one_of(280, 355, 355, 420), dice.even(0.8, 0.92)
    down, across = face * dice.even(0.37, 0.42), face * dice.even(0.24, 0.31)
    twist = dice.even(0.5, 1)
    for name, share in {"upright": 1.0, **({"light": dice.even(0.65, 1)} if spliced else {})}.items():
        gross = share * area
        document["sections"][name] = _section(gross, I=gross * down**2, I_cross=gross * across**2)
        document["design"]["uprights"][name] = {
            "yield_stress": stress,
            "effective_area": effective * gross,
            "effective_modulus": effective * gross * down**2 / (face / 2),
            "cross_modulus": effective * gross * across**2 / (1.6 * across),
            "buckling_curve": "b",
            "torsion_constant": gross * (share * thickness) ** 2 / 3,
            "warping_constant": 2.2 * gross * (down * across) ** 2,
            "shear_centre": 2.3 * across,
            "twist_length_factor": twist,
            "width": face,
        }
    if spliced:
        levels = document["rack"]["levels"]
        storey = dice.whole(levels["count"] // 3, levels["count"] - 2) + dice.even(0.1, 0.9)
        height = levels["first"] + levels["spacing"] * storey
        document["rack"]["splices"] = [{"height": height, "joint": "sleeve", "upright_above": "light"}]
        document["joints"]["sleeve"] = {"stiffness": dice.log(3e7, 5e8)}
        document["design"]["splices"] = {
            "sleeve": {"moment": dice.log(0.03, 0.3) * stress * area * down / 1.25}
        }
    return face, thickness


def _add_beam(dice: Dice, document: Document, load: float, span: float, thickness: float) -> None:
    """A box, and a connector that is stiffer and stronger on a deeper beam and a thicker upright."""
    inertia = max(200 * 5 * load * span**2 / (384 * STEEL) * dice.log(0.75, 1.8), 2.5e5)
    depth = 100 * (inertia / 1e6) ** 0.36 * dice.even(0.9, 1.1)
    area, stress = inertia / (0.38 * depth) ** 2, dice.one_of(280, 355, 420)
    modulus = dice.even(0.85, 1) * inertia / (depth / 2)
    document["sections"]["beam"] = _section(area, I=inertia)
    stiffness = 8e7 * (depth / 100) ** 1.3 * (thickness / 2) ** 0.7 * dice.log(0.5, 2)
    document["joints"]["hook"] = {"stiffness": stiffness}
    document["design"]["beams"] = {
        "beam": {
            "yield_stress": stress,
            "effective_modulus": modulus,
            "minor_modulus": 0.5 * modulus,
            "shear_resistance": 0.25 * area * stress,
            "crippling_resistance": 0.15 * area * stress * dice.log(0.8, 1.6),
        }
    }
    document["design"]["connectors"] = {
        "hook": {
            "moment": stiffness * dice.log(0.016, 0.05),
            "shear": 1e4 * thickness * dice.log(0.5, 1.8),
            "lock": 6000,
            "looseness": dice.even(5e-4, 7e-3),
        }
    }


def _add_base(dice: Dice, document: Document, face: float, thickness: float) -> None:
    stiffness = 1.3e8 * (face / 90) ** 2 * (thickness / 2) * dice.log(0.4, 2.5)
    document["joints"]["plate"] = {"stiffness": stiffness}
    uplift = dice.log(5e3, 2e4)
    document["design"]["bases"] = {"plate": {"moment": stiffness * dice.log(0.007, 0.03), "uplift": uplift}}
    if document["rack"]["base"] == "pinned":
        document["design"]["bases"] = {"pinned": {"uplift": uplift}}


def _add_frame(dice: Dice, document: Document, height: float) -> tuple[str, float, float, float]:
    """Bolted bracing is far softer than its members, so half of the frames have a tested shear stiffness."""
    bracing, first = dice.one_of(*"DDDDDDDZZZZZKKXXXX", "ties", "ties"), dice.even(100, 200)
    gate = min(dice.even(900, 1400), height - first)
    if dice.even() < 0.5:  # the gates are fitted to the height
        gate = (height - first) / math.ceil((height - first) / gate / 1.1)
    gates = int((height - first) / gate + 1e-6)
    area, width, share = (
        dice.log(80, 200),
        dice.even(800, 1200),
        dice.log(0.1, 0.6) if dice.even() < 0.5 else 1,
    )
    document["sections"]["brace"] = _section(area)
    frame: dict[str, Any] = {"width": width, "upright": "upright", "brace": "brace", "first_brace": first}
    frame |= {"gate": gate, "bracing": "X" if bracing == "ties" else bracing}
    frame |= {"kind": "tension"} if bracing == "ties" else {}
    frame["self_weight"] = document["rack"]["self_weight"]
    if share < 1:
        pattern = "Z" if bracing == "ties" else bracing
        frame["shear_stiffness"] = share * shear_stiffness(
            pattern, width, diagonal_rise(pattern, gate, 0.0), STEEL * area
        )
    document["cross_aisle"] = frame
    radius = 0.85 * math.sqrt(area) * dice.even(0.8, 1.2)
    document["design"]["braces"] = {
        "brace": {
            "yield_stress": 280,
            "effective_area": dice.even(0.6, 0.9) * area,
            "least_radius": radius,
            "buckling_curve": "c",
            "eccentricity": dice.even(0, 12),
            "effective_modulus": 0.5 * area * radius,
        }
    }
    return bracing, gate, max((height - first) / gate - gates, 0.0), share
