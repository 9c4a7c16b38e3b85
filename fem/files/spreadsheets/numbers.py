"""Numbers in table cells, whose decimal mark is judged from the whole table."""

import re
from collections.abc import Iterable
from functools import lru_cache

from fem.errors import InputError
from fem.files.units import Dimension, convert

# A cost or a count: any unit in its heading is only a label.
NUMBER = Dimension("a plain number", "")

_CELL = re.compile(r"([+-]?) ?([\d.,](?:[\d.,]|[ '](?=\d))*)([eE][+-]?\d+)? ?(.*)", re.ASCII | re.DOTALL)
# Nearly every cell: ungrouped, with no unit, and not of the form 1,250.
_PLAIN = re.compile(r"-?\d{1,30}(?:([.,])(?!\d{3}\Z)\d{1,30})?(?:[eE][+-]?\d{1,3})?", re.ASCII)
_OTHER = {".": ",", ",": "."}
_SPELLING = {
    mark: re.compile(
        rf"(?:\d+|[1-9]\d{{0,2}}([ '{other}])\d{{3}}(?:\1\d{{3}})*)(?:[{mark}]\d*)?|[{mark}]\d+", re.ASCII
    )
    for mark, other in _OTHER.items()
}
# East Asian keyboards type these forms of the ASCII characters.
FULL_WIDTH = {code + 0xFEE0: code for code in range(0x21, 0x7F)}
_LOOKALIKES = str.maketrans("−–’\u00a0\u202f\u2009", "--'   ") | FULL_WIDTH


class NumberStyle:
    """How one table writes numbers.

    Only a cell such as 1,250 or 1.250 can be read two ways. Its mark is taken as decimal if other cells use
    that decimal mark alone, and as grouping if other cells plainly group with it. Otherwise it is refused.
    `presumed` is the decimal mark of a table that gives no sign; `decimal` settles the matter.
    """

    def __init__(self, cells: Iterable[object], presumed: str | None, decimal: str | None) -> None:
        self._stated = decimal
        decimals: set[str] = set()
        groups: set[str] = set()
        for cell in cells:
            if not isinstance(cell, str):
                continue
            if plain := _PLAIN.fullmatch(cell):
                decimals.update(plain[1] or "")
            elif (parts := _parts(cell)) and len(marks := _marks(*parts[1:3])) == 1:
                decimals.add(marks[0])
                groups.update(_OTHER[marks[0]] if _OTHER[marks[0]] in parts[1] else "")
        self._decimal = decimals.pop() if len(decimals) == 1 else None if decimals else presumed
        self._grouped = bool(groups)

    def read(self, text: str) -> tuple[float, str]:
        """The number, and whatever follows it."""
        if not self._stated and _PLAIN.fullmatch(text):
            return float(text.replace(",", ".")), ""
        parts = _parts(text)
        if not parts or not (marks := _marks(*parts[1:3])):
            raise InputError(f"expected a number, not {text!r:.60}")
        sign, digits, exponent, unit = parts
        mark = self._mark(digits, marks)
        plain = re.sub(f"[ '{_OTHER[mark]}]", "", digits).replace(",", ".")
        return float(sign + plain + exponent), unit

    def _mark(self, digits: str, marks: str) -> str:
        if self._stated:
            if self._stated not in marks:
                raise InputError(f"{digits!r} is not a number with the decimal mark {self._stated!r}")
            return self._stated
        if len(marks) == 1 or not ("." in digits or "," in digits):
            return marks[0]
        if self._decimal and (self._decimal in digits or self._grouped):
            return self._decimal
        whole = re.sub("[.,]", "", digits)
        raise InputError(
            f"{digits!r} is ambiguous; write {whole} if its mark groups thousands, or else {digits}0"
        )


def _parts(text: str) -> tuple[str, ...] | None:
    match = _CELL.fullmatch(text.translate(_LOOKALIKES).removeprefix("'")) if len(text) < 200 else None
    return match.groups("") if match else None


def _marks(digits: str, exponent: str) -> str:
    """The decimal marks under which these digits spell a number."""
    return "".join(
        mark
        for mark, spelling in _SPELLING.items()
        if spelling.fullmatch(digits) and not (exponent and _OTHER[mark] in digits)
    )


@lru_cache(maxsize=256)
def unit_size(unit: str, system: str, dimension: Dimension) -> float:
    """One of this unit, in the system's units."""
    if dimension == NUMBER:
        raise InputError(f"expected a plain number, with nothing after it such as {unit!r:.40}")
    try:
        # With the exponent, a unit that starts with digits cannot join the number.
        return convert(f"1e0 {unit}", system, dimension)[0]
    except InputError as error:
        raise InputError(error.cause.replace("1e0 ", "", 1)) from None
