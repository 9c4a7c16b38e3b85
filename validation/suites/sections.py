"""Sections from their shape.

The perforated upright is that of RunToSolve's RackSections, in kip and inches. The tutorial channel is
CUFSM's, 9 × 5 × 1 × 0.1 in on its centreline, with the tutorial's nine strips.

The others are in `validation/cases/sections.toml`, beside sectionproperties 3.10.2 and cufsm-rs-py 0.1.1.
The three shapes that [differ most](sections.md#method-and-accuracy) are repeated with thinner walls. Of A,
the two second moments and the plastic modulus, the furthest off is shown.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

import fem
from fem.shapes.centreline import Strips
from fem.shapes.finite_strips import StripModel
from validation.figure import Figure, read_cases, within

_OUTLINE, _TORSION = ("A", "I", "I_cross", "plastic_moment"), ("J", "Cw", "shear_centre")
_BUCKLING = ("local load", "distortional load", "local moment", "distortional moment")


def _buckling(name: str, section: fem.Section, expected: list[float]) -> Iterator[Figure]:
    found = *section.buckling_loads(), *section.buckling_loads("bending")
    for what, reference, value in zip(_BUCKLING, expected, found, strict=True):
        if reference:
            yield within(f"{name}: {what}", reference, value or 0.0, 0.005)


def _perforated_upright() -> Iterator[Figure]:
    rows = [("web", 0.445, 1.155, 1.086), ("web", 1.845, 2.555, 1.086), ("flange", 0.6095, 1.1405, 0.531)]
    gross = fem.Section(
        shape="lipped_channel", web=3, flange=3, lip=0.75, radius=0.125, thickness=0.1, E=29500
    )
    keys = "wall", "start", "end", "length", "pitch"
    reduced = replace(gross, holes=[dict(zip(keys, (*row, 2), strict=True)) for row in rows])
    for name, section, expected in (
        ("gross", gross, (0.979813, 1.531828, 1.196287, 0.0032660, 3.036503)),
        ("reduced", reduced, (0.817352, 1.352110, 1.002105, 0.0024788, 2.791498)),
    ):
        for key, reference in zip(("A", "I", "I_cross", "J", "Cw"), expected, strict=True):
            yield within(f"Perforated upright, {name}: {key}", reference, getattr(section, key), 0.002)
    yield from _buckling("Perforated upright", reduced, [47.349, 49.611, 0, 77.629])


def _tutorial_channel() -> Iterator[Figure]:
    nodes = np.array([(5, 1), (5, 0), (2.5, 0), (0, 0), (0, 3), (0, 6), (0, 9), (2.5, 9), (5, 9), (5, 8)])
    strips = Strips(nodes, np.column_stack([range(9), range(1, 10)]), np.full(9, 0.1), np.zeros(10, bool))
    model = StripModel(strips, 0.3, np.full(10, 50 / 29500))
    for length, factor in ((7.27, 0.35325), (43.9, 0.54410)):
        yield within(
            f"Tutorial channel: factor at a half-wave of {length}", factor, model.buckle(length)[0], 1e-4
        )


def figures() -> Iterator[Figure]:
    yield from _perforated_upright()
    yield from _tutorial_channel()
    for name, case in read_cases("sections").items():
        section = fem.Section(**case["section"], E=210e3, yield_stress=1.0)
        solid = dict(zip(_OUTLINE + _TORSION, case["solid"], strict=True))
        worst = max(_OUTLINE, key=lambda key: abs(getattr(section, key) / solid[key] - 1))
        for key in (worst, *_TORSION):
            if solid[key]:
                share = 0.001 if key == worst else case.get("theory", 0.005)
                what = (
                    key.replace("moment", "modulus")
                    .replace("shear_", "shear ")
                    .replace("plastic_", "plastic ")
                )
                yield within(f"{name}: {what}", solid[key], getattr(section, key), share, "sectionproperties")
        if "strips" in case:
            yield from _buckling(name, section, case["strips"])
