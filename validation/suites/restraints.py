"""Cables, rigid bodies and offsets.

The rope is one member that sags, with no stretch: a catenary of span 1 and parameter a is 2a sinh(1/2a) long,
pulls with a times its weight per length, and sags by a (cosh(1/2a) − 1). A taut string has the frequencies
n√(T/m)/2L.

A rigid post of height L on a spring k buckles at k/L, and stands at an angle θ under k(θ − θ₀)/(L sin θ). A
cantilever whose load is e from its axis has the moment Pe sec(L√(P/EI)), which is the secant formula.
"""

from collections.abc import Iterator
from math import cos, cosh, sin, sinh

import fem
from validation.figure import Figure, within

_SHARE, _EA = 1e-4, 1e7


def _rope(too_long: float, weight: float) -> fem.Model:
    model = fem.Model("kN-m")
    model.add_section("rope", fem.Section(E=_EA, A=1, mass=1))
    model.add_node(["A", "B"], [0, 1], 0)
    model.add_member("m", "A", "B", "rope", kind="tension", sags=True)
    model.add_support(["A", "B"], "pinned")
    model.add_strain("m", lack_of_fit=too_long)
    model.add_line_load("m", wy=-weight)
    return model


def _post(lean: float, load: float) -> fem.Model:
    model = fem.Model("kN-m")
    model.add_constraint(model.add_node(["A", "B"], [0, sin(lean)], [0, cos(lean)]), rigid=True)
    model.add_support("A", x="fixed", y="fixed", rotation=1.0)
    model.add_node_load("B", fy=-load)
    return model


def figures() -> Iterator[Figure]:
    for a in (0.5, 2.0):
        length = 2 * a * sinh(0.5 / a)
        hung = fem.analyse(_rope(length - 1, length), "large")["default"]
        yield within(f"Catenary, a = {a}: pull", a, hung.reaction("B")[0], _SHARE)
        yield within(
            f"Catenary, a = {a}: sag", a * (cosh(0.5 / a) - 1), hung.member("m").max_deflection, _SHARE
        )
    for number, found in enumerate(fem.vibrate(_rope(-1e-3, 0), 3, case="default").frequencies, 1):
        yield within(f"String, T/m = 10,000: frequency {number}", 50 * number, found, _SHARE)
    yield within("Rigid post: PL/k", 1.0, fem.buckle(_post(0, 1)).factors[0], _SHARE)
    turned = fem.analyse(_post(0.1, 1.4 / sin(1.5)), "large")["default"]
    yield within("Rigid post, θ₀ = 0.1: θ", 1.5, 0.1 - turned.displacement("A")[2], _SHARE)
    column = fem.Model("kN-m")
    column.add_section("s", fem.Section(E=1, A=1e8, I=1))
    column.add_node(["A", "B"], 0, [0, 1])
    column.add_member("m", "A", "B", "s", start_offset_across=0.01, end_offset_across=0.01)
    column.add_support("A", "fixed")
    column.add_node_load("B", fy=-1)
    moment = fem.analyse(column)["default"].max_moment[0]
    yield within("Offset cantilever, PL²/EI = 1: M/Pe", 1 / cos(1), moment / 0.01, _SHARE)
