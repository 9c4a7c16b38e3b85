"""A load notice as one page, with type as large as will fit on both A4 and Letter."""

import hashlib
import json
import math
import re
from collections.abc import Iterator
from datetime import UTC, datetime
from importlib.resources import files
from pathlib import Path

import jinja2
import numpy as np
from markupsafe import Markup

from fem import InputError, __version__
from fem.pictures import Table, printable, short, weight_unit
from racks.description.damage import in_words
from racks.description.parts import RESTING
from racks.description.rack import Rack
from racks.description.rating import TERMS, weight_text
from racks.design import Assessment, Notice
from racks.design.limit_state.floor import SHEAR
from racks.pictures.notice.elevation import elevation
from racks.pictures.summaries.description import ranges
from racks.pictures.summaries.design import rules_used
from racks.pictures.summaries.notice import permitted_loads, unbroken

# In mm: the area that both papers have within their margins; and of it, the heading, large figures and foot.
WIDTH, HEIGHT, _FIXED = 188.0, 256.0, 68.0
_GOOD_PICTURE, _LEAST_PICTURE = 85.0, 42.0
_POINTS = (11.0, 10.0, 9.0, 8.0, 7.0, 6.0, 5.5)
_SHARES = (0.11, 0.09, 0.34, 0.085, 0.125, 0.125, 0.125)
"""Of the table's width, for each column."""
_MEANINGS = {
    "pallet": "with the pallet itself",
    "level": "one pair of beams",
    "bay": "all its beams together",
}
_SMALL = 0.75
_LIMITING_NOTES = re.compile(r"No check covers|leaves? out|self_weight|repeat every|earthquake's factors")


def notice_page(found: Notice, *, title: str = "", author: str = "") -> str:
    """The whole page. A rack with too many kinds of bay and level for one sheet is refused."""
    rack, table = found.assessment.rack, permitted_loads(found)
    conditions, basis = list(_conditions(found.assessment)), list(_basis(found.assessment))
    rooms = {points: HEIGHT - _FIXED - _height(table, conditions, basis, points) for points in _POINTS}
    points = next(
        (each for each in _POINTS if rooms[each] >= (_GOOD_PICTURE if each > 8 else _LEAST_PICTURE)), None
    )
    if points is None:
        cause = (
            "its bays and levels differ too much to be listed on one page; give more of them the same load"
        )
        raise InputError(cause, "rack", rack.file)
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)
    page = environment.from_string((files(__package__) / "page.html").read_text("utf-8")).render(
        title=short(title or Path(rack.file).stem, 70),
        author=short(author, 50),
        figures=list(_figures(found)),
        picture=Markup(elevation(rack, found.pallet_loads, WIDTH, rooms[points])),
        weight=weight_unit(rack.units).name,
        table=table,
        conditions=conditions,
        basis=basis,
        size={
            "width": WIDTH,
            "height": HEIGHT,
            "points": points,
            "small": _small(points),
            "columns": _SHARES,
        },
        date=f"{datetime.now(UTC):%Y-%m-%d}",
    )
    return printable(page)


def _small(points: float) -> float:
    return max(_SMALL * points, _POINTS[-1])


def _height(table: Table, conditions: list[str], basis: list[str], points: float) -> float:
    """In mm, of all the text that grows with the rack. It errs high, since the reader's font is not known."""

    def lines(text: str, width: float, points: float) -> int:
        room, used, count = max(1, int(width / (0.56 * points * 25.4 / 72))), 0, 1
        for word in text.split(" "):
            count += bool(used and used + len(word) > room) + (len(word) - 1) // room * bool(word)
            used = len(word) + 1 + (used if used + len(word) <= room else 0)
        return count

    rows = (
        max(lines(cell, share * WIDTH - 2, points) for cell, share in zip(row, _SHARES, strict=True)) + 0.3
        for row in [table.headings, *table.rows]
    )
    large = math.fsum(rows) + sum(lines(text, WIDTH - 6, points) for text in conditions)
    return (
        1.25 * 25.4 / 72 * (large * points + lines(" ".join(basis), WIDTH, _small(points)) * _small(points))
    )


def _figures(found: Notice) -> Iterator[tuple[str, str, str]]:
    """The large figures. Where the loads differ each is the least, which is safe wherever any is allowed."""
    rating, beams = found.rating, found.assessment.rack.beams
    for term, least, greatest in zip(TERMS, rating.to_dict().values(), rating.greatest, strict=True):
        texts = [weight_text(each or 0.0, rating.units) for each in (least, greatest)]
        remarks = ["more only as in the table"] * (texts[0] != texts[1])
        remarks += ["none where marked NO LOAD"] * (term == "pallet" and not beams.load[beams.present].all())
        yield term, texts[0], "; ".join(remarks) or _MEANINGS[term]


def _conditions(found: Assessment) -> Iterator[str]:
    rack, beams = found.rack, found.rack.beams
    if (beams.present & (beams.load == 0)).any():
        yield "Put nothing on the beams that are marked NO LOAD."
    yield "Valid only with every beam at the height given. Do not move or remove a beam or a brace."
    even = all(
        np.allclose(sorted(at), (np.arange(len(at)) + 0.5) / len(at)) for at in beams.pallet_positions if at
    )
    spread = "evenly along the beams" if even else "only where they are drawn"
    yield f"Keep within all three loads. Place pallets {spread}, and centre them from front to rear."
    yield _lengths(rack)
    yield _parts(rack)
    anchored = (rack.uprights.anchor != RESTING).any() or any(
        each.name == SHEAR for each in found.listed("check")
    )
    needs = ["the feet anchored to the floor"] * bool(anchored)
    needs += ["the uprights protected from trucks"] * bool(found.basis.values.get("protected"))
    if needs:
        yield f"Valid only with {' and '.join(needs)}."
    if damage := in_words(rack.contents):
        yield f"Rated with this damage, and no other: {'; '.join(damage)}."
    yield "Do not climb the rack. Report any damage at once, and unload the bays beside it."


def _lengths(rack: Rack) -> str:
    bays: dict[str, list[int]] = {}
    clear = not np.isnan(rack.clear_lengths).any()
    for bay, length in enumerate((rack.clear_lengths if clear else rack.bays).tolist()):
        bays.setdefault(unbroken(length, rack.units), []).append(bay)
    listed = "; ".join(
        text + f" (bay{'s' * (len(own) > 1)} {ranges(own)})" * (len(bays) > 1) for text, own in bays.items()
    )
    count = f"{len(rack.bays)} bay{'s' * (len(rack.bays) > 1)}"
    return f"{count}. {'Clear beam length' if clear else 'Upright centres'}: {listed}."


def _parts(rack: Rack) -> str:
    sections, joints, beams = rack.parts.section_names, rack.parts.joint_names, rack.beams
    connectors = {*beams.left[beams.present], *beams.right[beams.present]}
    named = (
        ("Uprights", sections, rack.upright_sections),
        ("beams", sections, {*beams.section[beams.present]}),
        ("connectors", joints, connectors),
    )
    parts = [
        f"{what} {', '.join(short(names[each]) for each in sorted(used))}" for what, names, used in named
    ]
    if cross := rack.cross_aisle:
        parts.append(
            f"frames {unbroken(cross.entry.width, rack.units)} between centres, {cross.entry.bracing}-braced"
        )
        parts += ["tied back to back by row spacers"] * bool(cross.entry.back_to_back)
    if len(rack.braces):
        parts.append(f"spine bracing in bay{'s' * (len(set(rack.braces.bay)) > 1)} {ranges(rack.braces.bay)}")
    return "; ".join(parts) + "."


def _basis(found: Assessment) -> Iterator[str]:
    """The small print, for an engineer. The mark tells one input from another."""
    rack = found.rack
    yield f"Checked to {found.basis}, with these loads and lighter ones. {rules_used(found.basis)}"
    yield from filter(_LIMITING_NOTES.search, found.notes)
    mark = hashlib.sha256(json.dumps(rack.to_dict(), sort_keys=True, default=repr).encode()).hexdigest()[:12]
    yield (
        f"Rackframe {__version__}"
        + f", from {short(Path(rack.file).name, 60)}" * bool(rack.file)
        + f", mark {mark}."
    )
