"""What a rack or its result gives for `plot`, for `to_pandas`, and in a notebook."""

from collections.abc import Iterable, Sequence
from typing import Any

from matplotlib.figure import Figure

from fem.model import match_name
from fem.pictures import Block, dataframes
from fem.pictures.drawing import MOST_ROWS, cell_html, model_figure
from racks.crosscheck.result import Comparison
from racks.description.cross_aisle import CrossAisle
from racks.description.rack import Rack
from racks.design import Assessment, Capacity, FloorLoads, LoadTable, Moves, Notice, Rerating, Selection
from racks.pictures.changes import moves_figure, rerating_figure
from racks.pictures.filling import filling_figure, worst_of
from racks.pictures.fragility import fragility_figure
from racks.pictures.layout import view_of
from racks.pictures.pallet import curve_figure
from racks.pictures.southwell import southwell_figure
from racks.pictures.summaries.batches import load_table_summary, records, selection_summary
from racks.pictures.summaries.changes import moves_summary, rerating_summary
from racks.pictures.summaries.comparison import comparison_summary
from racks.pictures.summaries.description import description_tables
from racks.pictures.summaries.design import design_summary, verdict_table
from racks.pictures.summaries.floor import floor_summary
from racks.pictures.summaries.fragility import fragility_summary
from racks.pictures.summaries.notice import notice_summary
from racks.pictures.summaries.pallet import collapse_summary
from racks.pictures.utilisation import utilisation_figure
from racks.studies import Fragility
from racks.timber import Collapse

Drawn = Rack | CrossAisle | Comparison | Assessment | Collapse | Rerating | Moves | Fragility
Subject = Drawn | Capacity | FloorLoads | LoadTable | Notice | Selection


def figure(
    subject: Drawn,
    *,
    case: str | None = None,
    plane: str = "down_aisle",
    filling: str | None = None,
    bays: Sequence[int] | None = None,
) -> Figure:
    """The picture behind each `plot` method."""
    if isinstance(subject, Comparison):
        return southwell_figure(subject)
    if isinstance(subject, Collapse):
        return curve_figure(subject)
    if isinstance(subject, Fragility):
        return fragility_figure(subject)
    if isinstance(subject, Rerating):
        return rerating_figure(subject)
    if isinstance(subject, Moves):
        return moves_figure(subject)
    if isinstance(subject, Assessment) and filling is not None:
        return filling_figure(subject, worst_of(subject, filling), view=view_of(subject.rack, bays=bays))
    if isinstance(subject, Assessment):
        plane = match_name("plane", plane, ("down_aisle", "cross_aisle"))
        view = view_of(subject.rack, bays=bays) if plane == "down_aisle" else None
        return utilisation_figure(subject, plane, view=view)
    return model_figure(subject.frame(), case, view=view_of(subject, bays=bays), names=False)


def to_pandas(subject: Subject) -> dict[str, Any]:
    """The tables behind `to_pandas`."""
    if isinstance(subject, LoadTable | Selection):
        return dataframes(records(subject))
    verdict = [verdict_table(subject)] if isinstance(subject, Assessment | Capacity) else []
    return dataframes([*verdict, *_summary(subject, None, "place")])


def html(subject: Subject) -> str:
    """The output of a notebook's cell."""
    summary = list(_summary(subject, MOST_ROWS, "check"))
    if isinstance(subject, FloorLoads | LoadTable | Notice | Selection) or (
        isinstance(subject, Comparison) and not subject.southwell
    ):
        return cell_html(summary, [])
    return cell_html(summary, [figure(subject.assessment if isinstance(subject, Capacity) else subject)])


def notice_page(subject: Notice, *, title: str, author: str) -> str:
    """The page behind `Notice.html`."""
    from racks.pictures.notice import page

    return page.notice_page(subject, title=title, author=author)


def _summary(subject: Subject, most: int | None, detail: str) -> Iterable[Block]:
    if isinstance(subject, FloorLoads):
        return floor_summary(subject)
    if isinstance(subject, Notice):
        return notice_summary(subject)
    if isinstance(subject, Comparison):
        return comparison_summary(subject, brief=most is not None)
    if isinstance(subject, Assessment | Capacity):
        return design_summary([subject], detail=detail, most=most)
    if isinstance(subject, LoadTable):
        return load_table_summary(subject, most=most)
    if isinstance(subject, Selection):
        return selection_summary(subject, most=most)
    if isinstance(subject, Collapse):
        return collapse_summary(subject)
    if isinstance(subject, Fragility):
        return fragility_summary(subject)
    if isinstance(subject, Rerating):
        return rerating_summary(subject)
    if isinstance(subject, Moves):
        return moves_summary(subject)
    return description_tables(subject, most)
