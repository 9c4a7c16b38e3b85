"""Summaries and pictures as HTML, for notebooks and reports. All text is escaped here."""

import base64
import re
from collections.abc import Iterable, Sequence
from html import escape

from matplotlib.figure import Figure

from fem.pictures.figures import svg
from fem.pictures.tables import Alarm, Block, Heading, Table
from fem.pictures.wording import printable


def as_html(blocks: Iterable[Block | Figure]) -> str:
    """Paragraphs, tables and figures, one after another. A figure is an image that carries its own SVG."""
    return "".join(map(_block, blocks))


def _block(block: Block | Figure) -> str:
    if isinstance(block, Table):
        return _table(block.for_engineers()) if block.rows else ""
    if isinstance(block, Figure):
        data = base64.b64encode(svg(block)).decode()
        return f'<img alt="{_text(str(block.get_label()))}" src="data:image/svg+xml;base64,{data}">\n'
    if isinstance(block, Alarm):
        return f'<p class="alarm">{_text(block.text)}</p>\n' if block.text else ""
    if isinstance(block, Heading):
        return f"<h3>{_text(block.text)}</h3>\n"
    if isinstance(block, list):
        return f"<ul>{''.join(f'<li>{_text(item)}</li>' for item in block)}</ul>\n" if block else ""
    return f"<p>{_text(block)}</p>\n" if block else ""


def _table(table: Table) -> str:
    classes = [" class=text" * worded for worded in table.worded()]

    def cells(tag: str, row: Sequence[str]) -> str:
        return "".join(
            f"<{tag}{kind}>{_breakable(text)}</{tag}>" for kind, text in zip(classes, row, strict=True)
        )

    rows = "".join(
        f"<tr{' class=alarm' * (index in table.alarms)}>{cells('td', row)}</tr>\n"
        for index, row in enumerate(table.cells())
    )
    lines = sum(1 + max(str(cell).count("\n") for cell in row) for row in table.rows)
    note = f" <small>{_text(table.note)}</small>" if table.note else ""
    return (
        f'<div class="table"><table{" class=long" * (lines > 16)}>'
        f"<caption>{_text(table.caption)}{note}</caption>\n"
        f"<thead><tr>{cells('th', table.headings)}</tr></thead>\n<tbody>\n{rows}</tbody></table></div>\n"
    )


def _text(text: str) -> str:
    return escape(printable(text))


def _breakable(text: str) -> str:
    """A very long name may break, so that it cannot push a table off the page."""
    return "<wbr>".join(map(_text, re.findall(r"(?s).*?[^\s]{24}(?=\S)|.+", text)))
