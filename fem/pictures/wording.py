"""Numbers, units and users' names as they are written in pictures and tables."""

import math
import re
from fractions import Fraction
from typing import NamedTuple

from fem.model.unit_systems import POUND_FORCE, STANDARD_GRAVITY, SYSTEMS

ORDERS = {"first": "first order", "second": "second order", "large": "large displacements", "mode": "mode"}
LONG_NAME = 120
"""The most characters of a load's name in a title. Design combinations differ only at their ends."""
_UNPRINTABLE = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


class UnitNames(NamedTuple):
    """The units of a system, as they are printed."""

    force: str
    length: str
    moment: str
    mass: str


def unit_names(units: str) -> UnitNames:
    """The printed units of a system such as "N-mm"."""
    force, length = SYSTEMS[units].force, SYSTEMS[units].length
    mass = {"N-mm": "t", "kN-m": "t", "N-m": "kg"}.get(units, f"{force}·s²/{length}")
    return UnitNames(force, length, f"{force}·{length}", mass)


class ShownUnit(NamedTuple):
    """A unit that engineers read, and its `size` in the model's own."""

    name: str
    size: float


def is_imperial(units: str) -> bool:
    """Whether the system's users think in feet, inches and pounds."""
    return SYSTEMS[units].length == "in"


def force_unit(units: str) -> ShownUnit:
    """kN, or kip."""
    name, newtons = ("kip", 1e3 * POUND_FORCE) if is_imperial(units) else ("kN", 1e3)
    return ShownUnit(name, newtons / SYSTEMS[units].newtons)


def moment_unit(units: str) -> ShownUnit:
    """kNm, or kip-in."""
    size = force_unit(units).size
    return ShownUnit("kip-in", size) if is_imperial(units) else ShownUnit("kNm", size / SYSTEMS[units].metres)


def weight_unit(units: str) -> ShownUnit:
    """The weight of a kg, or of a lb."""
    name, newtons = ("lb", POUND_FORCE) if is_imperial(units) else ("kg", STANDARD_GRAVITY)
    return ShownUnit(name, newtons / SYSTEMS[units].newtons)


def force_text(value: float, units: str, digits: int = 4) -> str:
    """Such as "80.24 kN"."""
    name, size = force_unit(units)
    return f"{number(value / size, digits)} {name}"


def moment_text(value: float, units: str, digits: int = 4) -> str:
    """Such as "6.198 kNm"."""
    name, size = moment_unit(units)
    return f"{number(value / size, digits)} {name}"


def length_text(value: float, units: str) -> str:
    """As on a tape: to the mm, or in feet and inches to the sixteenth. A file can hold either."""
    if not is_imperial(units):
        return f"{value * SYSTEMS[units].metres * 1e3:.0f} mm"
    feet, sixteenths = divmod(round(abs(value) * 16), 12 * 16)
    inches, rest = divmod(sixteenths, 16)
    parts = [f"{feet}'" if feet else "", str(inches), str(Fraction(rest, 16)) if rest else ""]
    return f'{"-" if value < 0 else ""}{" ".join(filter(None, parts))}"'


def number(value: float, digits: int = 4) -> str:
    """At least that many significant digits, with an exponent in threes where zeros would run on."""
    if not math.isfinite(value):
        return "–" if math.isnan(value) else "∞" if value > 0 else "−∞"
    power = int(f"{value:.{digits - 1}e}".partition("e")[2])
    if -4 <= power < digits:
        text = f"{value + 0.0:.{digits}g}"
    elif 0 < power < 6:
        text = f"{value:.0f}"
    else:
        thousands = power - power % 3
        text = f"{float(f'{value:.{digits - 1}e}') / 10.0**thousands:.{max(digits, 3)}g}e{thousands}"
    return text.replace("-", "−")


def factor_text(value: float) -> str:
    """A load factor or a ratio, with as many digits as it takes not to be mistaken for one."""
    for decimals in range(3, 12):
        if float(text := f"{value:.{decimals}f}") != 1 or value == 1:
            break
    return text if 0.01 <= value < 1e4 or value == 0 else number(value)


def printable(text: str) -> str:
    """Without the characters that XML forbids."""
    return _UNPRINTABLE.sub("\ufffd", text)


def short(name: str, most: int = 32) -> str:
    """A name on one line of limited length."""
    name = " ".join(printable(name).split())
    return name if len(name) <= most else name[: most - 1] + "…"


def quoted(name: str, most: int = 48) -> str:
    """A user's name in quotation marks, shortened if it is long."""
    return f"“{short(name, most)}”"
