"""The nominal strengths of one section, from its shape, its typed buckling loads or its tests."""

import math
from collections.abc import Iterator
from functools import reduce
from typing import Any

import numpy as np

from fem import Section
from fem.arrays import Floats
from racks.design import formulae
from racks.design.aisi import curves
from racks.design.formulae import Values
from racks.design.upright_buckling import POISSON

Working = dict[str, Values]
"""The steps of a strength by their symbols. A step that does not apply is NaN or infinite."""

LOAD_HEIGHT = 0.45
"""C2 for a uniform load: the share of its height above the centre by which it hastens twisting."""
_GAUSS = 0.5 + np.array([-0.5, 0.5]) / math.sqrt(3)


class Member:
    """A section with its design `data`. A strength is NaN if nothing tells of local buckling.

    `estimated` gathers the buckling loads that were read from a curve with no clear minimum.
    """

    def __init__(self, section: Section, data: Any) -> None:
        self.section, self.data, self.shape = section, data, section.geometry
        self.stress = self.given("yield_stress")
        self.net_area = np.fmin(self.given("net_area"), self.shape.net.A if self.shape else math.nan)
        self.Q = self.given("stub_factor")
        self.distorts = self.shape.distorts if self.shape else data.distorts
        lesser = np.fmin(self.net_area, math.nan if self.shape else self.given("effective_area"))
        self.perforated = bool((self.shape and self.shape.holes) or self.Q > 0 or lesser < 0.999 * section.A)
        self.estimated: set[str] = set()

    def given(self, key: str) -> float:
        """A value of its design data, or NaN."""
        value: float | None = getattr(self.data, key, None)
        return math.nan if value is None else value

    def compression(self, critical: Floats) -> Working:
        """P_n, from the least global critical load."""
        squash, net = self.stress * self.section.A, self.stress * self.net_area
        overall = curves.global_load(squash, critical)
        local, distortional = self._critical("load", across=False)
        effective = np.minimum(self.given("effective_area") / self.section.A, 1.0)
        by_walls = _least(
            curves.local_strength(overall, local),
            *(curves.stub_strength(overall, squash, Q) for Q in (self.Q, effective) if Q > 0),
        )
        by_walls = np.minimum(by_walls, np.fmin(net, squash))
        by_folds = curves.distortional_load(overall if self.perforated else squash, distortional)
        gross = self.stress * max(self.section.A, self.shape.gross.A if self.shape else 0.0)
        if net < 0.999 * gross and math.isnan(self.Q) and math.isfinite(distortional):
            by_folds = np.minimum(by_folds, curves.distortional_load_with_holes(gross, net, distortional))
        found = {"P_y": squash, "P_cre": critical, "P_crl": local, "P_crd": distortional, "Q": self.Q}
        return found | {
            "P_ne": overall,
            "P_nl": by_walls,
            "P_nd": by_folds,
            "P_n": _governing(by_walls, by_folds),
        }

    def bending(self, critical: Floats, *, across: bool = False) -> Working:
        """M_n about its own axis or the other, from the lateral-torsional critical moment if known."""
        effective = self.given("cross_modulus" if across else "effective_modulus")
        modulus, net = self.given("cross_section_modulus" if across else "section_modulus"), math.inf
        if self.shape:
            modulus = np.fmin(modulus, self._modulus("global", across))
            net = self.stress * self._modulus("net", across)
        modulus = effective if math.isnan(modulus) else modulus
        first_yield = self.stress * modulus
        overall = curves.global_moment(first_yield, np.where(np.isnan(critical), np.inf, critical))
        local, distortional = self._critical("moment", across=across)
        by_walls = _least(
            curves.local_strength(overall, local),
            curves.stub_strength(overall, first_yield, self.Q, 0.5) if self.Q > 0 else math.nan,
            overall * np.minimum(effective / modulus, 1.0),
        )
        by_walls = np.minimum(by_walls, net)
        by_folds = curves.distortional_moment(overall if self.perforated else first_yield, distortional)
        found = {"M_y": first_yield, "M_cre": critical, "M_crl": local, "M_crd": distortional}
        return found | {
            "M_ne": overall,
            "M_nl": by_walls,
            "M_nd": by_folds,
            "M_n": _governing(by_walls, by_folds),
        }

    def expected_stub_factor(self) -> float:
        """The Q that E3.2 gives for its shape, to set beside a tested one; or NaN."""
        if not (self.Q > 0 and (buckle := self.section.buckle("compression", "local"))):
            return math.nan
        return float(curves.local_strength(1.0, buckle.load / (self.stress * self.section.A)))

    def tension(self, yielding: float, rupture: float) -> float:
        """The design strength by D2 and D3, with their resistance factors. F_u is F_y unless it is given."""
        area = self.net_area if self.net_area > 0 else np.fmin(self.given("effective_area"), self.section.A)
        ultimate = np.fmax(self.given("tensile_strength"), self.stress)
        return float(np.minimum(yielding * self.section.A * self.stress, rupture * area * ultimate))

    def critical_moment(self, length: Floats, *, across: bool = False, loaded_on_top: bool = False) -> Floats:
        """Over a length whose ends are held against twist. NaN without constants that serve."""
        section, shape = self.section, self.shape
        inertias = section.I or math.nan, section.I_cross or math.nan
        own, other = inertias[::-1] if across else inertias
        if shape and shape.reduced.I_product:
            other = min(other, shape.reduced.I_least) if shape.closed else math.nan
        lever = self.monosymmetry(across) if shape else 0.0
        if loaded_on_top:
            modulus = np.fmax(self.given("section_modulus"), self.given("effective_modulus"))
            lever += LOAD_HEIGHT * own / (self._modulus("global", across) if shape else modulus)
        GJ = (section.G or section.E / (2 + 2 * POISSON)) * (section.J or math.nan)
        twisting = GJ + formulae.euler_load(section.E * (section.Cw or 0.0), length)
        found: Floats = curves.critical_moment(
            formulae.euler_load(section.E * other, length), twisting, lever
        )
        return found

    def monosymmetry(self, across: bool) -> float:
        """The size of j = ∫y(x² + y²)dA/2I − y0 for its shape, where y lies across the axis of bending."""
        assert self.shape
        x, y, area = self._points("global", across)
        offset = self.shape.shear_offset()[self._axis(across) == "main"]
        return abs(float(area @ (y * (x**2 + y**2)) / (2 * area @ y**2) - offset))

    def lacks(self, working: Working, *, across: bool = False) -> Iterator[tuple[bool, str]]:
        """What a strength lacked, and whether that leaves no strength at all."""
        force, cross = "P_n" in working, "cross_" * across
        symbol, load = ("P", "load") if force else ("M", "moment")
        effective = "effective_area" if force else "cross_modulus" if across else "effective_modulus"
        if math.isnan(self.stress):
            yield True, "lacks yield_stress"
        elif not force and math.isnan(working["M_y"]):
            yield True, f"lacks {cross}section_modulus or {effective}, and its section has no shape"
        elif math.isnan(working[f"{symbol}_crl"]) and math.isnan(np.fmax(self.Q, self.given(effective))):
            yield True, f"lacks {effective}, and its section gives no {cross}local_{load}"
        if math.isnan(working[f"{symbol}_crd"]):
            remedy = "" if self.shape else "; if it has no such mode, set distorts = false"
            yield False, f"has a section that gives no {cross}distortional_{load}{remedy}"

    def _critical(self, load: str, *, across: bool) -> tuple[float, float]:
        """The local and the distortional load or moment. A stub test replaces the shape's local one."""
        section, found = self.section, []
        for mode in ("local", "distortional"):
            key = f"{'cross_' * across}{mode}_{load}"
            if typed := getattr(section, key):
                found.append(typed)
            elif section.shape == "rectangle" or (mode == "distortional" and not self.distorts):
                found.append(math.inf)
            elif section.shape in (None, "tube") or (mode == "local" and self.Q > 0):
                found.append(math.nan)  # the plate curves do not hold for a shell
            else:
                bent = section.turned() if across else section
                buckle = bent.buckle("compression" if load == "load" else "bending", mode)
                self.estimated |= {key} if buckle and not buckle.clear else set()
                found.append(buckle.load if buckle else math.nan)
        return found[0], found[1]

    def _axis(self, across: bool) -> str:
        return "cross" if (self.section.axis == "cross") != across else "main"

    def _points(self, thinning: Any, across: bool) -> tuple[Floats, Floats, Floats]:
        """Gauss points of its cells, from the centroid, with the axis of bending along x; and their areas."""
        assert self.shape
        first, second, third, fourth = np.moveaxis(
            self.shape.cells(thinning, self._axis(across)) @ [1, 1j], 1, 0
        )
        s, t = (each.reshape(-1, 1) for each in np.meshgrid(_GAUSS, _GAUSS))
        along, up = (
            (1 - t) * (second - first) + t * (third - fourth),
            (1 - s) * (fourth - first) + s * (third - second),
        )
        points, area = (first + s * (second - first) + t * up).ravel(), (along.conj() * up).imag.ravel() / 4
        points -= area @ points / area.sum()
        return points.real, points.imag, area

    def _modulus(self, thinning: str, across: bool) -> float:
        """To first yield, with the section free to bend sideways if it has no symmetry."""
        assert self.shape
        whole = self.shape.net if thinning == "net" else self.shape.reduced
        x, y = np.moveaxis(self.shape.cells(thinning) - whole.centroid, -1, 0)  # type: ignore[arg-type]
        own, other, typed = whole.I, whole.I_cross, self.section.I_cross if across else self.section.I
        reduced = self.shape.reduced.I
        if self._axis(across) == "cross":
            x, y, own, other, reduced = y, x, other, own, self.shape.reduced.I_cross
        stress = np.abs(other * y - whole.I_product * x).max() / (own * other - whole.I_product**2)
        return min((typed or reduced) / reduced, 1.0) / float(stress)


def _least(*strengths: Values) -> Values:
    """Of those that are known."""
    return reduce(np.fmin, strengths)


def _governing(local: Values, distortional: Values) -> Values:
    return np.minimum(local, np.fmin(distortional, np.inf))
