"""What to write instead, when TOML or JSON has been typed as people write by hand."""

import re
from collections.abc import Iterator

from fem.errors import InputError

_STRING = r""""(?:[^"\\\n]|\\.)*"|'[^'\n]*'"""
_NUMBER = r"[+-]?\d[\d.]*(?:[eE][+-]?\d+)?"
_BEFORE, _AFTER = r"(?<=[=:\[,])\s*", r"\s*(?=[,\]}]|$)"
_WORDS = r"(?!(?:true|false|null|[+-]?inf|nan)\b)"
# Units that are counted in thousands, though three decimals are possible. Loads so typed are refused.
_THOUSANDS = re.compile(
    r"""["'](-?[1-9]\d{0,2}\.\d\d0) ?(?:mm\b|[cm]m[\^*]*[234²³⁴]|MPa|N/mm[\^*]*[2²]|kN.?m/rad)[^"'\n]*["']"""
)

# A pattern in the faulty line, and the advice, in which {0} is what the pattern's group found.
_SLIPS = (
    (r"^(```)", "remove the lines of {0} that were copied with it"),
    (r"([“”„‘’])", 'replace the curly quote {0} by a straight one, "'),
    (r"([−–])\s*\d", "replace {0} by a plain minus sign, -"),
    (r"([\xa0\u2000-\u200b\u202f\ufeff])", "it holds a special space, {0!r}; retype it as a plain one"),
    (r"(//|/\*)", "{comments}"),
    (r"(;)", "separate the items of a list by commas, and write decimals with a point"),
    (r"^[^\[]*[=:]\s*([+-]?\d[\d.]*(?:,\d[\d.]*)+(?:[eE][+-]?\d+)?)" + _AFTER, "{comma}"),
    (_BEFORE + r"([+-]?\d{1,3}(?:[ ']\d{3})+(?:\.\d+)?)" + _AFTER, "write {0} without separators"),
    (r"""([=\[,]\s*(?:[\d.]+\s*['"]|\"\"\"))""", 'write feet and inches as in "8 ft 6 in" or "102 in"'),
    (
        _BEFORE + r"([+-]?(?:\.\d+|\d+\.)(?:[eE][+-]?\d+)?)" + _AFTER,
        "{0} needs a digit each side of its point",
    ),
    (_BEFORE + r"(-?[1LH]\s*[/:]\s*\d+)" + _AFTER, 'put the fraction in quotes: "{0}"'),
    (
        _BEFORE + rf"({_NUMBER}\s*[*x×/^]\s*\d[^,\]}}]*?)" + _AFTER,
        "work {0} out; a power of ten is as in 2.1e5",
    ),
    (
        _BEFORE + rf"({_NUMBER}(?:,\d+)?\s*(?![eE][+-]?\d)(?:[^\W\d_]|[%°])[^,\]}}=]*?)" + _AFTER,
        'put a value with its unit in quotes: "{0}"',
    ),
    (_BEFORE + r"(True|False|TRUE|FALSE|[Yy]es|[Nn]o)" + _AFTER, "write true or false, not {0}"),
    (
        r"(?:^|[\[.{,])\s*([\w-]*[^\W\x00-\x7f][\w-]*)\s*(?=[=.\]])",
        'put a name with accents in quotes: "{0}"',
    ),
    (r"^\s*(?:\[+(?:[\w-]+\.)+)?([\w-]+(?: [\w-]+)+)\s*[=\]]", 'put a name with spaces in quotes: "{0}"'),
    (rf"(?:[=:]\s*\[?|,)\s*{_WORDS}([^\W\d_][\w .-]*?)" + _AFTER, 'put the name in quotes: "{0}"'),
    (rf"\[[^\]]*?({_NUMBER}\s+{_NUMBER})", "put a comma between {0}"),
)


def syntax_error(text: str, error: Exception, language: str) -> InputError:
    """The parser's complaint, at its line, led by the fix where the slip is a known one."""
    complaint = "it is nested too deeply" if isinstance(error, RecursionError) else str(error)
    found = re.search(r"line (\d+)", complaint)
    lines = text.split("\n")
    number = int(found[1]) if found else len(text.rstrip().split("\n"))
    advice = _advice(lines[min(number, len(lines)) - 1][:500], complaint, language)
    cause = f"not valid {language}: {advice}" if advice else f"not valid {language}: {complaint}"
    return InputError(cause, f"line {number}" if advice else "")


def _advice(line: str, complaint: str, language: str) -> str:
    code, toml = _without_text(line), language == "TOML"
    if re.match("Cannot (overwrite|declare|redefine|mutate)|Duplicate", complaint):
        return "this key or table is given twice; remove one (the items of a list are headed [[like this]])"
    if "\\" in line and re.search("[Ee]scape|hex value", complaint):
        return "write / in a path, or double each backslash"
    if toml and re.fullmatch(r"\w[^=\[\]{}\"]+", code) and "Expected '='" in complaint:
        return "expected key = value; start a title or a remark with #"
    comments = "a comment starts with #" if toml else "it takes no comments; remove this one, or use TOML"
    for pattern, advice in _SLIPS:
        if slip := re.search(pattern, code):
            return advice.format(slip[1], comments=comments, comma=_without_comma(slip[1]))
    closing = re.match(r"\s*[\]}]|.*,\s*[\]}]", code) and re.search("Expecting [pv]", complaint)
    if not toml and (closing or "trailing comma" in complaint):
        return "remove the comma after the last item"
    return ""


def _without_comma(number: str) -> str:
    whole, decimal = number.replace(",", ""), number.replace(".", "").replace(",", ".")
    if number.count(",") > 1 or "." in number.partition(",")[2]:
        return f"write {number} without separators, as {whole}"
    if re.fullmatch(r"[+-]?[1-9]\d{0,2},\d{3}", number):
        return f"{number} is ambiguous; write {whole} or {decimal}"
    return f"write {number} with a decimal point, as {decimal}"


def _without_text(line: str) -> str:
    """The line without its comment, and with nothing between its quotes."""
    return re.sub(_STRING, '""', line).partition("#")[0].rstrip()


def number_remarks(text: str) -> Iterator[tuple[str, str]]:
    """The first number of each kind that parses, but perhaps not as it was meant."""
    for found in re.finditer(r"\[ *(?:-?\d+(?:,\d+)?, +)*-?\d+,\d+(?:, +-?\d+(?:,\d+)?)* *\]", text):
        # [2,7, 2,7] is twice the numbers that were meant.
        if ", " in found[0] and found[0] in _without_text(_line_up_to(found)):
            yield _place(found), f"every comma in {found[0]:.60} starts a new number; decimals need a point"
            break
    for found in _THOUSANDS.finditer(text):
        if "#" not in re.sub(_STRING, "", _line_up_to(found)):
            meant = f"if the point groups thousands, write {found[1].replace('.', '')}"
            yield _place(found), f"{found[0]} is read as {float(found[1]):g}; {meant}"
            break


def _line_up_to(found: re.Match[str]) -> str:
    return found.string[found.string.rfind("\n", 0, found.start()) + 1 : found.end()]


def _place(found: re.Match[str]) -> str:
    return f"line {found.string.count(chr(10), 0, found.start()) + 1}"
