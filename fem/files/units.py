"""Values that carry their own unit, such as "70 kN*m/rad"."""

import math
import re
from contextlib import suppress
from functools import cache, lru_cache
from itertools import chain, product
from typing import NamedTuple

from fem.errors import InputError
from fem.model.unit_systems import POUND_FORCE, STANDARD_GRAVITY, SYSTEMS


class Dimension(NamedTuple):
    """Powers of force, length and time, with a name and a unit to show in messages."""

    name: str
    example: str
    force: int = 0
    length: int = 0
    time: int = 0


RATIO = Dimension("an angle or a ratio", "mrad")
LENGTH = Dimension("a length", "mm", length=1)
AREA = Dimension("an area", "mm^2", length=2)
SECTION_MODULUS = Dimension("a section modulus", "cm^3", length=3)
INERTIA = Dimension("a second moment of area", "cm^4", length=4)
WARPING = Dimension("a warping constant", "cm^6", length=6)
PER_LENGTH = Dimension("a change per length", "1/m", length=-1)
FORCE = Dimension("a force", "kN", force=1)
MOMENT = Dimension("a moment", "kN*m", force=1, length=1)
ROTATIONAL_STIFFNESS = Dimension("a moment per angle", "kN*m/rad", force=1, length=1)
FORCE_PER_LENGTH = Dimension("a force per length", "kN/m", force=1, length=-1)
STRESS = Dimension("a stress", "MPa", force=1, length=-2)
MASS = Dimension("a mass", "kg", force=1, length=-1, time=2)
MASS_PER_LENGTH = Dimension("a mass per length", "kg/m", force=1, length=-2, time=2)
ROTARY_INERTIA = Dimension("a mass moment of inertia", "kg*m^2", force=1, length=1, time=2)
TIME = Dimension("a time", "s", time=1)
ACCELERATION = Dimension("an acceleration", "g or m/s^2", length=1, time=-2)
DENSITY = Dimension("a density", "kg/m^3", force=1, length=-4, time=2)

Unit = tuple[float, int, int, int]
"""A size in newtons, metres and seconds, and its powers of the three."""

# A table and not a units library: loading one takes longer than a small analysis, and their full lists
# read "Nm" as a yarn count and "ton" as the short ton.
_PREFIXES = {"micro µ μ u": 1e-6, "milli m": 1e-3, "centi c": 1e-2, "deca da": 1e1, "kilo k": 1e3}
_PREFIXES |= {"mega M": 1e6, "giga G": 1e9}
_NAMED: dict[str, Unit] = {
    "newton N": (1.0, 1, 0, 0),
    "kgf": (STANDARD_GRAVITY, 1, 0, 0),
    "lbf": (POUND_FORCE, 1, 0, 0),
    "kip": (1e3 * POUND_FORCE, 1, 0, 0),
    "plf": (POUND_FORCE / 0.3048, 1, -1, 0),
    "klf": (1e3 * POUND_FORCE / 0.3048, 1, -1, 0),
    "meter metre m": (1.0, 0, 1, 0),
    "inch inches in": (0.0254, 0, 1, 0),
    "foot feet ft": (0.3048, 0, 1, 0),
    "second sec s": (1.0, 0, 0, 1),
    "millisecond msec ms": (1e-3, 0, 0, 1),
    "gal Gal": (0.01, 0, 1, -2),
    "radian rad 1": (1.0, 0, 0, 0),
    "degree deg": (math.pi / 180, 0, 0, 0),
    "percent": (0.01, 0, 0, 0),
    "gram g": (1e-3, 1, -1, 2),
    "tonne t": (1e3, 1, -1, 2),
    "pound lb": (0.45359237, 1, -1, 2),
    "pascal Pa": (1.0, 1, -2, 0),
    "psi": (POUND_FORCE / 0.0254**2, 1, -2, 0),
    "ksi": (1e3 * POUND_FORCE / 0.0254**2, 1, -2, 0),
}
# With a prefix, "mt" would be a kilogram and not a metric ton, and "min" a length.
_PREFIXED = {"newton", "N", "lbf", "meter", "metre", "m", "radian", "rad", "gram", "g", "lb"}
_PREFIXED |= {"pascal", "Pa", "psi"}
# Units that are known in any letter case, and moments written as one word.
_METRIC = ("N", "daN", "kN", "kg", "kgf", "t"), ("m", "cm", "mm")
_IMPERIAL = ("lb", "lbs", "lbf", "kip", "kips"), ("in", "ft")
_OTHERS = ("Pa", "kPa", "MPa", "GPa", "psi", "ksi", "plf", "klf", "rad", "mrad", "deg")
_SPELLINGS = {unit.lower(): unit for unit in chain(*_METRIC, *_IMPERIAL, _OTHERS)} | {"kgs": "kg"}
_SPELLINGS |= {
    (a + b).lower(): f"{a}*{b}"
    for a, b in chain(product(*_METRIC), product(*_IMPERIAL), product(*_IMPERIAL[::-1]))
}
_SPELLINGS |= {f"MN{length}": f"MN*{length}" for length in _METRIC[1]}  # mN is another unit
_GRAVITIES = {"g": 1.0, "%g": 0.01}
_MARKS = str.maketrans("−–′’‘″”“", "--'''\"\"\"")
_FRACTION = re.compile(r"([+-]?) ?(\d{1,9}|[LH]|span|height) ?([/:]| in ) ?([1-9]\d{0,8})", re.IGNORECASE)
_FEET_AND_INCHES = re.compile(
    r"(?P<sign>[+-]?)(?:(?P<feet>\d{1,4}) ?(?:'|ft\.?|feet|foot) ?-? ?)?(?=\d)"
    r"(?:(?P<inches>\d{1,6}(?:\.\d{1,9})?)|"
    r"(?:(?P<whole>\d{1,6})[ -])?(?P<top>\d\d?)/(?P<bottom>2|4|8|16|32|64)) ?(?:\"|''|in\.?|inch|inches)",
    re.IGNORECASE,
)
_NUMBER = re.compile(
    r"([+-]?(?:\d{1,3}(?:[ ']\d{3})+(?![\d/])|\d*)[\d.,]*(?:[eE][+-]?\d+)?)\s*(.*)", re.DOTALL
)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}\.\d{3}")
# In newtons and metres, the largest unit of load that is counted in thousands: lb/ft.
_SMALL_UNIT = 15.0
_FACTOR = r"(?:[^\W\d_]+|1)(?:\^-?\d)?"
_GROUP = rf"(?:{_FACTOR}|\({_FACTOR}(?:[*/]{_FACTOR})*\))"
_UNIT = re.compile(rf"{_GROUP}(?:[*/]{_GROUP})*")


def parse_number(text: str) -> float:
    """Read a number with a decimal point or comma, refusing one that could be either."""
    digits = re.sub(r"[\s']", "", text).replace("−", "-")
    if re.fullmatch(r"[+-]?[1-9]\d{0,2},\d{3}", digits):
        whole, decimal = digits.replace(",", ""), digits.replace(",", ".")
        raise InputError(f"{text!r} is ambiguous; write {whole} or {decimal}")
    if re.fullmatch(r"[+-]?\d{1,3}(,\d{3})+\.\d*|[+-]?\d{1,3}(,\d{3}){2,}", digits):
        digits = digits.replace(",", "")
    elif re.fullmatch(r"[+-]?\d{1,3}(\.\d{3})+,\d*", digits):
        digits = digits.replace(".", "")
    try:
        return float(digits.replace(",", "."))
    except ValueError:
        raise InputError(f"{text!r} is not a number") from None


def convert(text: str, system: str, *dimensions: Dimension) -> tuple[float, Dimension | None]:
    """The value in the system's units, and which of the dimensions it has (None for a bare number).

    A mass is accepted for a force, as its weight under standard gravity.
    """
    typed = _plainly(text)
    if fraction := _FRACTION.fullmatch(typed):
        return _fraction(fraction, dimensions)
    if (inches := _inches(typed)) is not None:
        return _in_system(inches, "in", text, system, dimensions)
    match = _NUMBER.fullmatch(typed)
    if not match or not re.search(r"\d", match[1]):
        example = f'"5 {dimensions[0].example}"'
        raise InputError(f"expected a number, or one with its unit such as {example}, not {text!r:.40}")
    number, unit = parse_number(match[1]), match[2]
    if not unit:
        return number, None
    converted = _in_system(number, unit, text, system, dimensions)
    if _GROUPED.fullmatch(match[1]) and _may_be_thousands(match[1], unit, converted[1]):
        raise InputError(f"{text!r} is ambiguous; write {match[1].replace('.', '')} or {match[1]}0")
    return converted


def is_compound(text: str) -> bool:
    """Whether this is a fraction, or feet and inches, and so cannot be split into a number and a unit."""
    return bool(_FRACTION.fullmatch(_plainly(text))) or _inches(_plainly(text)) is not None


def _plainly(text: str) -> str:
    return " ".join(text.split()).translate(_MARKS)


def _fraction(parts: re.Match[str], dimensions: tuple[Dimension, ...]) -> tuple[float, Dimension | None]:
    """1/200, 1:200, 1 in 200 or L/200. As a length, the 200th of nothing would be a tiny one."""
    sign, top, mark, bottom = parts.groups()
    value = float(sign + (top if top.isdecimal() else "1")) / int(bottom)
    plain = top == "1" and mark == "/"
    if plain and (RATIO in dimensions or LENGTH not in dimensions or int(bottom) <= 64):
        return value, None
    if RATIO not in dimensions:
        raise InputError(f"{parts[0]!r} is a ratio; expected {_wanted(dimensions)}")
    if mark != "/" and top != "1":
        raise InputError(f"{parts[0]!r} is no slope; write one as 1:200, or give a number")
    return value, RATIO


def _inches(typed: str) -> float | None:
    """The inches in 8' 6", 8 ft 6 in or 3 1/2"; None for any other form."""
    if not (parts := _FEET_AND_INCHES.fullmatch(typed)) or not (parts["feet"] or parts["top"]):
        return None
    share = int(parts["top"] or 0) / int(parts["bottom"] or 1)
    inches = float(parts["inches"] or parts["whole"] or 0) + share
    # 31/2 is 3 1/2 without its space, and 1'500 has its thousands grouped.
    if share >= 1 or (parts["feet"] and inches >= 12):
        raise InputError(f"{typed!r} is ambiguous; write it as 8 ft 6 1/2 in, or 102.5 in")
    return (12 * int(parts["feet"] or 0) + inches) * (-1 if parts["sign"] == "-" else 1)


def _may_be_thousands(digits: str, unit: str, dimension: Dimension) -> bool:
    """Nobody gives a load to the gram, so the point of "2.500 kg" probably groups thousands."""
    if dimension == ACCELERATION:
        return False
    size, (force, _, time) = _size_and_powers(unit)
    if dimension == MASS_PER_LENGTH and not digits.endswith("0"):  # as in tables of sections
        return False
    return force == 1 and dimension != STRESS and size * (STANDARD_GRAVITY if time else 1) <= _SMALL_UNIT


def _wanted(dimensions: tuple[Dimension, ...]) -> str:
    return " or ".join(f"{dimension.name} (such as {dimension.example})" for dimension in dimensions)


def _in_system(
    number: float, unit: str, text: str, system: str, dimensions: tuple[Dimension, ...]
) -> tuple[float, Dimension]:
    units = SYSTEMS[system]
    # Anywhere else a g is a gram.
    if ACCELERATION in dimensions and (share := _GRAVITIES.get(unit.lower().replace(" ", ""))):
        return number * share * units.gravity, ACCELERATION
    size, powers = _size_and_powers(unit)
    for dimension in dimensions:
        scale = units.newtons**dimension.force * units.metres**dimension.length
        if powers == dimension[2:]:
            return number * size / scale, dimension
        if dimension.force == 1 and powers == (1, dimension.length - 1, dimension.time + 2):
            return number * size * STANDARD_GRAVITY / scale, dimension
    raise InputError(f"{text!r} has the wrong dimension; expected {_wanted(dimensions)}")


@lru_cache(maxsize=256)
def _size_and_powers(unit: str) -> tuple[float, tuple[int, ...]]:
    text = unit.translate(str.maketrans("²³⁴·⋅×", "234***")).replace("**", "^")
    text = text.replace("°", "deg").replace("%", "percent")
    text = text.replace("''", "in").replace('"', "in").replace("'", "ft")
    # The full stop of an abbreviation, as in "in.^4" and "kip-in./rad".
    text = re.sub(r"(?i)\b(in|ft|lbs?|kips?|kgs?|deg|rad)\.(?![^\W\d_])", r"\1", text)
    text = re.sub(r"(?<=[^\W\d_])(\d)", r"^\1", re.sub(r"\s*([*/^])\s*", r"\1", text))
    text = re.sub(r"[ .-](?=[^\W\d_])", "*", text)
    if len(text) <= 40 and _UNIT.fullmatch(text):
        with suppress(KeyError, ArithmeticError):
            size, *powers = _product(text)
            return size, tuple(powers)
    raise InputError(f"unknown unit {unit!r}; write units like mm, cm^4, kN, kg, MPa or kN*m/rad")


def _product(text: str) -> Unit:
    """Multiply and divide from left to right."""
    size, force, length, time = 1.0, 0, 0, 0
    for sign, group, word, exponent in re.findall(r"([*/]?)(?:\((.*?)\)|(\w+)(?:\^(-?\d))?)", text):
        spelled = group or _SPELLINGS.get(word) or _SPELLINGS.get(word.lower(), word)
        part = _product(spelled) if group or "*" in spelled else _units()[spelled]
        power = int(exponent or 1) * (-1 if sign == "/" else 1)
        size = size * part[0] ** power if power > 0 else size / part[0] ** -power
        force, length, time = force + power * part[1], length + power * part[2], time + power * part[3]
    return size, force, length, time


@cache
def _units() -> dict[str, Unit]:
    """Every name, with its prefixes and in the plural. A plain name wins over a prefixed one."""
    plain = {name: unit for names, unit in _NAMED.items() for name in names.split()}
    plain = {f"{name}s": unit for name, unit in plain.items() if len(name) > 1} | plain
    prefixes = {prefix: factor for names, factor in _PREFIXES.items() for prefix in names.split()}
    return {
        prefix + name: (factor * unit[0], *unit[1:])
        for prefix, factor in prefixes.items()
        for name, unit in plain.items()
        if name.removesuffix("s") in _PREFIXED
    } | plain
