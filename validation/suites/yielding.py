"""Members that yield.

The beams are 100 × 40 rectangles, 2,000 long and free to slide, under their rigid-plastic collapse load;
each is solved with fibres, and with hinges from its plastic moment Mp. The portal has fixed feet, a height h,
a span 2h, and loads of 3Mp/h sideways and at mid-span, which is its combined mechanism; a great E keeps P-Δ
out. At p times its first-yield load, a cantilever's tip moves (5 − (3 + p)√(3 − 2p))/p² times as far as at
first yield, and it springs back by p times that.

The three frames are in `validation/yielding_frames.py`. The sizes and loads of Vogel's portal are from
memory. OpenSeesPy 3.7 has 32 corotational force-based elements a member, and fibres that are cut
independently; `python -m validation.peers.fibres` works its figures out again.

The columns are pinned, with a bow of L/1000 and residual stress. Beside them are the European buckling
curves, from the formula of the [design rules](design-rules.md). Those are fitted to many sections and tests,
so they are shown and not judged.
"""

from collections.abc import Iterator
from dataclasses import replace
from math import pi, sqrt
from typing import Any

import numpy as np

import fem
from racks.description.design_schema import BUCKLING_CURVES
from validation.figure import Figure, read_cases, within
from validation.yielding_frames import FRAMES, rolled

E, YIELD, DEPTH, WIDTH, SPAN = 200e3, 250.0, 100.0, 40.0, 2000.0
I, MP, SQUASH = WIDTH * DEPTH**3 / 12, YIELD * WIDTH * DEPTH**2 / 4, YIELD * WIDTH * DEPTH
FIBRES: dict[str, Any] = {"shape": "rectangle", "depth": DEPTH, "width": WIDTH, "E": E, "yield_stress": YIELD}
HINGES: dict[str, Any] = {"E": E, "A": WIDTH * DEPTH, "I": I, "plastic_moment": MP, "squash_load": SQUASH}


def beam(section: dict[str, Any], start: str = "fixed", end: str | None = None) -> fem.Model:
    """From A to B, with these supports in rotation; a cantilever unless it has one at its `end`."""
    model = fem.Model("N-mm")
    model.add_section("s", fem.Section(**section))
    model.add_node(["A", "B"], x=[0, SPAN], y=0)
    model.add_member("beam", "A", "B", "s")
    model.add_support("A", x="fixed", y="fixed", rotation=start)
    if end:
        model.add_support("B", y="fixed", rotation=end)
    return model


def _collapsing(section: dict[str, Any]) -> Iterator[tuple[str, fem.Model]]:
    for name, ends, load in (
        ("Simple beam, 8Mp/L²", ("free", "free"), 8),
        ("Propped beam, (6 + 4√2)Mp/L²", ("fixed", "free"), 6 + 4 * sqrt(2)),
        ("Fixed beam, 16Mp/L²", ("fixed", "fixed"), 16),
    ):
        model = beam(section, *ends)
        model.add_line_load("beam", wy=-load * MP / SPAN**2)
        yield name, model
    model = beam(section, "fixed", "fixed")
    model.add_point_load("beam", at=SPAN / 3, fy=-9 * MP / SPAN)
    yield "Fixed beam, 9Mp/L at a third", model

    model, height = fem.Model("N-mm"), 2 * SPAN
    model.add_section("s", replace(fem.Section(**section), E=1000 * E))
    model.add_node(list("ABCD"), x=[0, 0, 2 * height, 2 * height], y=[0, height, height, 0])
    model.add_member(["left", "beam", "right"], list("ABD"), list("BCC"), "s")
    model.add_support(["A", "D"], x="fixed", y="fixed", rotation="fixed")
    model.add_node_load("B", fx=3 * MP / height)
    model.add_point_load("beam", at=height, fy=-3 * MP / height)
    yield "Portal", model


def _cantilever() -> Iterator[Figure]:
    first = MP / 1.5 / SPAN
    elastic = first * SPAN**3 / (3 * E * I)
    for p in (1.2, 1.4):
        model = beam(FIBRES)
        model.add_node_load("B", fy=p * first, case="on")
        model.add_node_load("B", fy=-p * first, case="off")
        model.add_sequence("cycle", ["on", "off"])
        found = fem.analyse(model, cases=["on", "cycle"], inelastic=True)
        loaded, left = (found[name].displacement("B")[1] for name in found)
        moved = elastic * (5 - (3 + p) * sqrt(3 - 2 * p)) / p**2
        yield within(f"Cantilever at p = {p}: deflection", moved, loaded, 3e-3)
        yield within(f"Cantilever at p = {p}: spring-back", p * elastic, loaded - left, 3e-3)


def column_strength(section: fem.Section, slenderness: float) -> float:
    """The limit load over the squash load, at a relative slenderness."""
    assert section.I and section.squash_load
    model, length = fem.Model("N-mm"), slenderness * pi * sqrt(section.E * section.I / section.squash_load)
    model.add_section("s", section)
    model.add_node(["foot", "top"], x=0, y=[0, length])
    model.add_member("column", "foot", "top", "s", bow=1e-3)
    model.add_support("foot", x="fixed", y="fixed")
    model.add_support("top", x="fixed")
    model.add_node_load("top", fy=-section.squash_load)
    return fem.trace_path(model, until="peak", inelastic=True).limit_factor or np.nan


def _columns() -> Iterator[Figure]:
    ipe, heb = fem.Section(**rolled(400, 180, 8.6, 13.5, 21)), fem.Section(**rolled(300, 300, 11, 19, 27))
    for name, section, curve in (
        ("IPE 400, strong axis", ipe, "a"),
        ("HEB 300, strong axis", heb, "b"),
        ("HEB 300, weak axis", heb.turned(), "c"),
    ):
        for slenderness in (0.4, 0.8, 1.0, 1.4, 2.0):
            phi = (1 + BUCKLING_CURVES[curve] * (slenderness - 0.2) + slenderness**2) / 2
            european, found = 1 / (phi + sqrt(phi**2 - slenderness**2)), column_strength(section, slenderness)
            yield Figure(f"{name}: χ at slenderness {slenderness}", european, found, None, f"curve {curve}")


def figures() -> Iterator[Figure]:
    for kind, section in (("fibres", FIBRES), ("hinges", HINGES)):
        for name, model in _collapsing(section):
            limit = fem.trace_path(model, until="peak", inelastic=True).limit_factor
            yield within(f"{name}, {kind}: limit factor", 1.0, limit or 0.0, 2e-3)
    yield from _cantilever()
    for name, refined in read_cases("yielding_frames").items():
        limit = fem.trace_path(FRAMES[name].model(), until="peak", inelastic=True).limit_factor
        yield within(f"{name}: limit factor", refined[-1], limit or 0.0, 2e-3, "OpenSeesPy")
    yield from _columns()
