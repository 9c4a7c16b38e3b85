"""The design formulae, on numbers or arrays. Equation numbers are Crosbie's (1998) unless stated."""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from racks.description.bracing_patterns import diagonal_rise
from racks.description.schema import CrossAisleEntry

Values = Any
"""A float or an array of floats. NaN stands for a value that is not known, and passes through."""
ColumnCurve = Callable[[Values, Values], Values]
"""χ, from λ̄ and an imperfection factor."""

WEB_SLENDERNESS = (0.84, 1.38)
LEAST_BETWEEN_FIXINGS = 0.85


def sway_imperfection(
    uprights: int, levels: int, out_of_plumb: float, looseness: float, least: float
) -> float:
    """Eq. 6.2, with its bounds."""
    most = 2 * out_of_plumb + looseness
    sway = math.sqrt((1 / 2 + 1 / uprights) * (1 / 5 + 1 / levels)) * most
    return max(min(sway, most), most / 2, least)


def standard_reduction(slenderness: Values, imperfection_factor: Values) -> Values:
    """χ of eqs. 4.16 and 4.17."""
    phi = 0.5 * (1 + imperfection_factor * np.maximum(slenderness - 0.2, 0) + slenderness**2)
    return np.minimum(1 / (phi + np.sqrt(np.maximum(phi**2 - slenderness**2, 0))), 1.0)


def euler_load(rigidity: Values, length: Values) -> Values:
    """π²EI/L²."""
    return np.pi**2 * rigidity / length**2


def torsional_load(GJ: Values, ECw: Values, length: Values, polar: Values) -> Values:
    """The load that twists a strut, where `polar` is r0², the squared radius about its shear centre."""
    return (GJ + euler_load(ECw, length)) / polar


def flexural_torsional_load(flexural: Values, torsional: Values, coupling: Values) -> Values:
    """The lower root of (P − P_e)(P − P_t) = coupling·P², where coupling = (x0/r0)²."""
    total, product = flexural + torsional, flexural * torsional
    return 2 * product / (total + np.sqrt((flexural - torsional) ** 2 + 4 * coupling * product))


def frame_diagonal(entry: CrossAisleEntry) -> tuple[float, float, int]:
    """A diagonal's length and its horizontal projection, and how many share the shear of a gate."""
    width = entry.width / 2 if entry.bracing == "K" else entry.width
    length = math.hypot(width, diagonal_rise(entry.bracing, entry.gate, entry.inset))
    return length, width, 2 if entry.bracing in "KX" and entry.kind == "truss" else 1


def between_fixings(length: Values, width: Values, typed_length: Values, typed_width: Values) -> Values:
    """A diagonal's length and width as typed; or between centre lines, if those were for another frame."""
    fits = (typed_length >= LEAST_BETWEEN_FIXINGS * length) & (typed_width <= 1.001 * width)
    return np.where(fits, typed_length, length), np.where(fits, typed_width, width)


def web_slenderness(depth: Values, thickness: Values, yield_stress: Values, E: Values) -> Values:
    return 0.346 * depth / thickness * np.sqrt(yield_stress / E)


def web_shear(depth: Values, thickness: Values, yield_stress: Values, E: Values) -> Values:
    """One web's strength (section 6.6.3). A stockier web than the source covers gains nothing by it."""
    slender, (least, greatest) = web_slenderness(depth, thickness, yield_stress, E), WEB_SLENDERNESS
    stress = 0.48 * yield_stress / np.maximum(slender, least)
    return np.where(slender <= greatest, stress * depth * thickness, np.nan)


def web_crippling(
    coefficient: Values,
    thickness: Values,
    radius: Values,
    bearing: Values,
    angle: Values,
    yield_stress: Values,
    E: Values,
) -> Values:
    """Section 6.6.4, with the web's angle in radians."""
    shape = np.maximum(1 - 0.1 * np.sqrt(radius / thickness), 0) * (0.5 + np.sqrt(0.02 * bearing / thickness))
    return coefficient * thickness**2 * np.sqrt(yield_stress * E) * shape * (2.4 + (2 * angle / np.pi) ** 2)


def effective_stiffness(connector: Values, storey: Values, upright_rigidity: Values) -> Values:
    """The connector in series with an end upright: Beale & Godley's (2002) eq. 18."""
    return 1 / (1 / np.maximum(connector, 1e-80) + storey / (3 * upright_rigidity))


def fixity(rigidity: Values, stiffness: Values, span: Values) -> Values:
    """The share of the fixed-end moment that arises between two equal springs."""
    return 1 / (1 + 2 * rigidity / (np.maximum(stiffness, 1e-80) * span))


def after_looseness(looseness: Values, load: Values, span: Values, rigidity: Values, end: Values) -> Values:
    """The share of a beam's end moment that looseness leaves, where `end` is that of a `LoadShape`."""
    free_turn = np.maximum(end * load * span**2 / (2 * rigidity), 1e-80)
    return np.maximum(1 - looseness / free_turn, 0.0)


def beam_restraint(rigidity: Values, stiffness: Values, span: Values) -> Values:
    """S_b of section 7.3.4: a beam's stiffness at one end, with both ends on springs."""
    soft = 1 + 3 * rigidity / (stiffness * span)
    return 4 * rigidity / span * 3 / (4 * soft - 1 / soft)


class LoadShape(NamedTuple):
    """A unit load on a unit span of unit rigidity.

    The greatest `moment` and `deflection` if simply supported, and the mean and the greater of
    the two fixed-end moments.
    """

    moment: Values
    deflection: Values
    mean_end: Values
    greater_end: Values


@lru_cache(maxsize=256)
def load_shape(positions: tuple[float, ...]) -> LoadShape:
    """For equal pallets at these shares of the span, or with none for a uniform load."""
    if not positions:
        return LoadShape(1 / 8, 5 / 384, 1 / 12, 1 / 12)
    at = np.array(positions)
    x = np.append(np.linspace(0, 1, 101), at)[:, None]
    near, far = np.minimum(x, at), 1 - np.maximum(x, at)
    moment, deflection = near * far, near * far * (1 - near**2 - far**2) / 6
    ends = np.mean(at * (1 - at) ** 2), np.mean(at**2 * (1 - at))
    return LoadShape(moment.mean(1).max(), deflection.mean(1).max(), np.mean(ends), max(ends))


def span_moment(load: Values, span: Values, shape: LoadShape, fixity: Values) -> Values:
    """Beale & Godley's eq. 19, for any shape of load."""
    return load * span * (shape.moment - shape.mean_end * fixity)


def span_deflection(load: Values, span: Values, rigidity: Values, shape: LoadShape, fixity: Values) -> Values:
    """Beale & Godley's eq. 17, for any shape of load."""
    return load * span**3 / rigidity * (shape.deflection - shape.mean_end * fixity / 8)
