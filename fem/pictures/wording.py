"""Numbers, units and users' names as they are written in pictures and tables."""

import math
import re
from typing import NamedTuple

from fem.model.unit_systems import SYSTEMS

ORDERS = {"first": "first order", "second": "second order", "large": "large displacements", "mode": "mode"}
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


def quoted(name: str) -> str:
    """A user's name in quotation marks, shortened if it is long."""
    return f"“{short(name, 48)}”"
