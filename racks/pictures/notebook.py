"""What `plot` draws of a rack or its results, and what a notebook shows of them."""

from collections.abc import Iterator, Sequence

from matplotlib.figure import Figure

from fem.model.tables import match_name
from fem.pictures.frames import model_figure
from fem.pictures.notebook import MOST_ROWS, Block, cell_html
from racks.crosscheck.result import Comparison
from racks.description.cross_aisle import CrossAisle
from racks.description.rack import Rack
from racks.design import Assessment
from racks.pictures.checks import checks_table, not_checked_table
from racks.pictures.crosscheck import departure_lines, method_tables, southwell_figure
from racks.pictures.description import description_tables
from racks.pictures.layout import view_of
from racks.pictures.utilisation import utilisation_figure

Subject = Rack | CrossAisle | Comparison | Assessment


def figure(
    subject: Subject, *, case: str | None = None, plane: str = "down_aisle", bays: Sequence[int] | None = None
) -> Figure:
    """The picture behind each `plot` method."""
    if isinstance(subject, Comparison):
        return southwell_figure(subject)
    if isinstance(subject, Assessment):
        plane = match_name("plane", plane, ("down_aisle", "cross_aisle"))
        view = view_of(subject.rack, bays=bays) if plane == "down_aisle" else None
        return utilisation_figure(subject, plane, view=view)
    return model_figure(subject.frame(), case, view=view_of(subject, bays=bays), names=False)


def html(subject: Subject) -> str:
    """The output of a notebook's cell."""
    return cell_html(_blocks(subject))


def _blocks(subject: Subject) -> Iterator[Block]:
    if isinstance(subject, Comparison):
        if subject.failure:
            yield f"NO STABLE SOLUTION: {subject.failure}"
        yield from list[Block]([*method_tables(subject), *departure_lines(subject), *subject.notes])
        if subject.southwell:
            yield subject.plot()
        if subject.cross_aisle:
            yield from list[Block](["Cross-aisle frame", *_blocks(subject.cross_aisle)])
    elif isinstance(subject, Assessment):
        yield from list[Block]([subject.plot(), not_checked_table(subject)])
        yield from list[Block](
            [checks_table("The worst of each check", subject.listed("check")), subject.basis.statement]
        )
    else:
        yield from list[Block]([subject.plot(), *description_tables(subject, MOST_ROWS)])
