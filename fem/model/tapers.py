"""How a section varies along a tapered member, from its first node to its second."""

from functools import lru_cache
from typing import Any

import numpy as np
from numpy.polynomial import chebyshev
from numpy.typing import ArrayLike

from fem.arrays import Floats
from fem.errors import InputError
from fem.kernels.records import SECTION, record
from fem.model.sections import Section
from fem.model.tables import Key, Names
from fem.model.values import finite
from fem.shapes.shape import DIMENSIONS, shape_of

# section: that at the second node. exponent: n if I^(1/n) is linear, or 0 for the usual rule.
TAPER = record("member section", "exponent")
# The properties of a solid shape are polynomials of at most fourth degree, and those of a thin one nearly so.
_DEGREE = 8
_ZERO_UNLESS_GIVEN = ("radius", "rear_lip")
_MOST_RATIO = 1e9
_MATERIAL = ("E", "expansion", "yield_stress", "hardening")
_OF_SHAPES = ("shape", "axis", "holes", "poisson", "residual_stress")


def taper_values(sections: Names, section_end: Key | None, exponent: ArrayLike | None) -> tuple[Any, Any]:
    """A TAPER's columns after its member, from the keywords of `Model.add_member`."""
    if section_end is None:
        raise InputError("taper_exponent needs a section_end")
    power = 0.0 if exponent is None else finite("taper_exponent", exponent)
    if exponent is not None and not np.all((power >= 1) & (power <= 10)):
        raise InputError("taper_exponent must be from 1 to 10, such as 3 for a rectangle whose depth tapers")
    return sections.find(section_end), power


def check_taper(start: Section, end: Section) -> None:
    """Refuse two sections that no one member could have at its ends."""
    if not end.I:
        raise InputError("a beam needs I in its section_end too")
    for key in _MATERIAL:
        if not np.isclose(getattr(start, key) or 0, getattr(end, key) or 0, rtol=1e-6, atol=0):
            raise InputError(f"section and section_end must be of one material, but their {key} differs")
    for key in ("shear_area", "mass"):
        if bool(getattr(start, key)) != bool(getattr(end, key)):
            raise InputError(f"give {key} to both section and section_end, or to neither")
    if not all(1 / _MOST_RATIO < getattr(end, key) / getattr(start, key) < _MOST_RATIO for key in "AI"):
        raise InputError(
            f"the A or I of its two sections differ over {_MOST_RATIO:g} times; check their units"
        )
    if start.shape and end.shape:
        if (start.shape, start.axis == "cross", start.holes) != (end.shape, end.axis == "cross", end.holes):
            raise InputError("section and section_end must have the same shape, axis and holes")
        _shape_series(start, end)


def dimensions_at(start: Section, end: Section, share: float) -> dict[str, Any]:
    """Between two shapes of one kind, each dimension is linear."""
    found = {}
    for key in DIMENSIONS:
        ends = [getattr(section, key) for section in (start, end)]
        if ends == [None, None]:
            continue
        low, high = (0.0 if each is None and key in _ZERO_UNLESS_GIVEN else each for each in ends)
        if low is None or high is None or np.shape(low) != np.shape(high):
            raise InputError(f"section and section_end must give their {key} alike")
        value = low + share * np.subtract(high, low)
        found[key] = tuple(map(tuple, value.tolist())) if value.ndim else float(value)
    return found


@lru_cache(maxsize=256)
def _shape_series(start: Section, end: Section) -> Floats:
    """(terms, 3): Chebyshev series of the shape's area, I and volume per length."""
    places, values = chebyshev.chebpts2(_DEGREE + 1), []
    for place in places:
        dimensions = tuple(dimensions_at(start, end, (1 + place) / 2).items())
        shape = shape_of(start.shape, dimensions, start.holes or ())
        whole = shape.reduced
        values.append([whole.A, whole.I_cross if start.axis == "cross" else whole.I, shape.mean_area])
    return np.asarray(chebyshev.chebfit(places, values, _DEGREE), float)


def properties_along(
    start: Section, end: Section, numbers: Any, exponent: float, shares: Floats
) -> tuple[Floats, Floats, Floats, Floats]:
    """A, I, GA and mass at these shares of the member. `numbers` are the SECTION records of its two ends.

    Each is its trend times a linear factor that makes it right at both ends.
    """
    places = np.append([0.0, 1.0], shares)

    def fitted(ends: Floats, trend: Any = 1.0) -> Floats:
        trend = np.broadcast_to(trend, places.shape)
        values: Floats = trend * (ends[0] / trend[0] * (1 - places) + ends[1] / trend[1] * places)
        return values

    if start.shape and end.shape:
        area, inertia, volume = chebyshev.chebval(2 * places - 1, _shape_series(start, end))
        area = fitted(numbers["A"], area)
    else:
        # The radius of gyration is a depth. An area that grows faster is a solid's, whose width tapers too.
        radius = fitted(np.sqrt(numbers["I"] / numbers["A"]))
        growth = np.log(radius[1] / radius[0])
        solid = growth * (np.log(numbers["A"][1] / numbers["A"][0]) - growth) > 0
        area = volume = fitted(numbers["A"], radius if solid else 1.0)
        inertia = area * radius**2
    if exponent:
        inertia = fitted((numbers["I"] / numbers["I"].max()) ** (1 / exponent)) ** exponent
    found = (
        fitted(numbers["I"], inertia),
        fitted(numbers["shear_rigidity"], area),
        fitted(numbers["mass"], volume),
    )
    A, I, shear_rigidity, mass = (each[2:].reshape(shares.shape) for each in (area, *found))
    return A, I, shear_rigidity, mass


def section_at(start: Section, end: Section, exponent: float, share: float) -> Section:
    """The section at a share of the member, with what the analyses read of it."""
    numbers = np.array([start._record, end._record], SECTION)
    A, I, shear_rigidity, mass = properties_along(start, end, numbers, exponent, np.array([0.0, 1.0, share]))
    shaped, typed = bool(start.shape and end.shape), start.typed | end.typed
    keys = {key: typed[key] for key in _MATERIAL + _OF_SHAPES * shaped if key in typed}
    found = {"A": A[2], "I": I[2], "mass": mass[2]}
    if shear_rigidity[2] and start.G:
        found |= {"G": start.G, "shear_area": shear_rigidity[2] / start.G}
    for key, trend in (("squash_load", A), ("plastic_moment", np.sqrt(A * I))):
        if (low := getattr(start, key)) and (high := getattr(end, key)):
            found[key] = trend[2] * (low / trend[0] * (1 - share) + high / trend[1] * share)
    if shaped:
        # What the shape gives is left to it.
        keys |= dimensions_at(start, end, share)
        derived = {"mass": "density" in typed, "I": exponent, "G": shear_rigidity[2]}
        found = {key: value for key, value in found.items() if key in typed or derived.get(key)}
    keys |= {key: float(value) for key, value in found.items()}
    return Section(**keys)
