"""Tapered members and elastic foundations.

Each is one member. The columns are pin-ended, with I = xⁿ for x from 1 to r (Timoshenko & Gere 1961): the
critical load is (¼ + π²/ln²r)(r − 1)²EI₁/L² for n = 2, and π²r²EI₁/L² for n = 4.

The beams on a foundation have free ends and a central load P (Hetényi 1946), with β⁴ = k/4EI. A weightless
one on ground that only pushes bears on a length π/β. A pin-ended bar on a foundation buckles at the least of
EI(nπ/L)² + k(L/nπ)².
"""

from collections.abc import Iterator
from math import cos, cosh, log, pi, sin, sinh, tanh
from typing import Any

import fem
from validation.figure import Figure, within

_SHARE = 1e-4


def _member(*, pinned: bool, end: fem.Section | None = None, **keys: Any) -> fem.Model:
    """Of unit length, and unit EI at its start. If it is `pinned` it has a unit thrust."""
    model = fem.Model("kN-m")
    model.add_section("start", fem.Section(E=1, A=1e6, I=1))
    if end:
        model.add_section("end", end)
    model.add_node(["A", "B"], x=[0, 1], y=0)
    model.add_member("m", "A", "B", "start", section_end="end" if end else None, **keys)
    model.add_support("A", x="fixed", y="fixed" if pinned else "free")
    if pinned:
        model.add_support("B", "roller")
        model.add_node_load("B", fx=-1)
    else:
        model.add_point_load("m", at=0.5, fy=-1)
    return model


def figures() -> Iterator[Figure]:
    for r in (2, 10):
        for name, end, exact in (
            (
                "Lattice column, n = 2",
                fem.Section(E=1, A=1e6, I=r**2),
                (0.25 + (pi / log(r)) ** 2) * (r - 1) ** 2,
            ),
            ("Cone, n = 4", fem.Section(E=1, A=1e6 * r**2, I=r**4), (pi * r) ** 2),
        ):
            found = fem.buckle(_member(pinned=True, end=end)).factors[0]
            yield within(f"{name}, r = {r}: PL²/EI₁", exact, found, _SHARE)
    for beta in (1, 4, 20):
        response = fem.analyse(_member(pinned=False, foundation=4 * beta**4), "first")["default"]
        name, below = f"Free beam, βL = {beta}", sinh(beta) + sin(beta)
        pressure, moment = beta / 2 * (cosh(beta) + cos(beta) + 2), (cosh(beta) - cos(beta)) / (4 * beta)
        yield within(
            f"{name}: pressure × L/P", pressure / below, response.foundations["m"].max_pressure, _SHARE
        )
        yield within(f"{name}: M/PL", moment / below, response.max_moment[0], _SHARE)
    lifting = _member(pinned=False, foundation=4 * 10**4, lift_off=True)
    ground = fem.analyse(lifting, "first")["default"].foundations["m"]
    yield within("Lift-off, βL = 10: share in contact", pi / 10, ground.contact, _SHARE)
    yield within("Lift-off, βL = 10: pressure × L/P", 5 / tanh(pi / 2), ground.max_pressure, _SHARE)
    for k in (100, 10**5):
        exact = min((n * pi) ** 2 + k / (n * pi) ** 2 for n in range(1, 20))
        found = fem.buckle(_member(pinned=True, foundation=k)).factors[0]
        yield within(f"Bar on a foundation, kL⁴/EI = {k}: PL²/EI", exact, found, _SHARE)
