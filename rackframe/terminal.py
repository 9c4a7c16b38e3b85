"""A summary as plain text."""

import textwrap
from collections.abc import Iterable
from itertools import zip_longest

from fem.pictures import Alarm, Block, Heading, Table, printable
from rackframe import output

WIDTH = 110
# A number must survive being pasted into a file, and a filling must line up in any font.
_PLAIN = str.maketrans({"−": "-", "–": "-", "\u00a0": " ", "“": "'", "”": "'", "■": "#", "□": "."})


def as_text(blocks: Iterable[Block]) -> str:
    """Tables stand apart, and notes stay against what they qualify."""
    parts: list[str] = []
    before: Block | None = None
    for block in blocks:
        if text := _text(block):
            opens = isinstance(block, Heading) and not isinstance(before, Heading | Alarm)
            apart = (
                opens
                or isinstance(block, Table)
                or (isinstance(before, Table) and not isinstance(block, list))
            )
            parts.append("\n" * (apart and before is not None) + text)
            before = block
    return printable("\n".join(parts)).translate(_PLAIN)


def _text(block: Block) -> str:
    if isinstance(block, Table):
        return _table(block.for_engineers()) if block.rows else ""
    if isinstance(block, Heading | Alarm):
        # One line, however long, so that no number is parted from what qualifies it.
        return block.text
    if isinstance(block, list):
        return "\n".join(_wrapped(item, "  - ") for item in block)
    return _wrapped(block)


def _table(table: Table) -> str:
    lines = [list(table.headings)]
    for row in table.cells():
        split = [[part for line in cell.split("\n") for part in _wrapped(line).split("\n")] for cell in row]
        lines += map(list, zip_longest(*split, fillvalue=""))
    for column, worded in enumerate(table.worded()):
        width = max(len(line[column]) for line in lines) * worded
        for line in lines:
            line[column] = line[column].ljust(width)
    caption = _wrapped(". ".join(filter(None, [table.caption, table.note])))
    return f"{caption}\n{output.table(lines[0], lines[1:], left=0)}"


def _wrapped(text: str, lead: str = "") -> str:
    if len(lead + text) <= WIDTH:
        return lead + text
    indent = " " * len(lead)
    return textwrap.fill(
        text,
        WIDTH,
        initial_indent=lead,
        subsequent_indent=indent,
        break_on_hyphens=False,
        break_long_words=False,
    )
