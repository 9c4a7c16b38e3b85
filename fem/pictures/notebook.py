"""What `plot` draws of a model or result, and what a notebook shows of it."""

from collections.abc import Iterable, Iterator, Sequence

from matplotlib.figure import Figure

from fem.errors import InputError
from fem.model.checks import check_model
from fem.model.frame import Model
from fem.model.loads import DEFAULT_CASE
from fem.model.tables import match_name
from fem.pictures import forces, frames, graphs
from fem.pictures.model_tables import joints_table, sections_table
from fem.pictures.result_tables import events_table, modes_table, response_tables
from fem.pictures.sheet import View
from fem.pictures.tables import Table, as_html, image_html
from fem.results.analysis import Analysis
from fem.results.modes import Modes
from fem.results.path import LoadPath
from fem.results.response import Response

Subject = Model | Response | Analysis | Modes | LoadPath
Block = str | Table | Figure

RESPONSE_PICTURES = ("deformed", "axial", "shear", "moment", "joints")
MOST_ROWS = 16
_MOST_PICTURES = 3
_STYLE = (
    "<style>.rackframe .text{text-align:left}.rackframe caption{caption-side:top;text-align:left;"
    "font-weight:bold;white-space:nowrap}.rackframe small{display:block;font-weight:normal}"
    ".rackframe .alarm{color:#c62f28;font-weight:bold}.rackframe img{display:block;max-width:100%}</style>"
)


def figure(
    subject: Subject,
    *,
    show: str = "deformed",
    case: str | None = None,
    mode: int = 1,
    scale: float | None = None,
    between: Sequence[float] | None = None,
) -> Figure:
    """The picture behind each `plot` method."""
    view = View(between=between)
    if isinstance(subject, Model):
        return frames.model_figure(subject, case, view=view)
    if isinstance(subject, Modes):
        return frames.mode_figure(subject, mode, scale=scale, view=view)
    if isinstance(subject, LoadPath):
        return graphs.path_figure(subject)
    if isinstance(subject, Analysis):
        first = DEFAULT_CASE if DEFAULT_CASE in subject else next(iter(subject))
        case = first if case is None else match_name("load case", case, subject)
        subject = subject[case]
    return response_figure(subject, show, case or "", scale=scale, view=view)


def response_figure(
    response: Response, show: str, case: str = "", *, scale: float | None = None, view: View | None = None
) -> Figure:
    """One of `RESPONSE_PICTURES`, under the load that `case` names."""
    show = match_name("picture", show, RESPONSE_PICTURES)
    if show == "deformed":
        return frames.deformed_figure(response, case, scale=scale, view=view)
    if show == "joints":
        return graphs.joints_figure(response, case)
    return forces.force_figure(response, show, case, view=view)


def html(subject: Subject) -> str:
    """The output of a notebook's cell."""
    return cell_html(_blocks(subject))


def cell_html(blocks: Iterable[Block]) -> str:
    """Paragraphs, tables and figures as the output of a cell."""
    parts = (
        f"<p>{as_html(b)}</p>" if isinstance(b, str) else b.html() if isinstance(b, Table) else image_html(b)
        for b in blocks
        if not isinstance(b, Table) or b.rows
    )
    # The last two classes keep Jupyter from reading dollar signs in names as formulae.
    return f'<div class="rackframe tex2jax_ignore mathjax_ignore">{_STYLE}{"".join(parts)}</div>'


def _blocks(subject: Subject) -> Iterator[Block]:
    if isinstance(subject, Model):
        try:
            check_model(subject)
            yield subject.plot()
        except InputError as unfinished:
            yield f"{subject!r} is not complete: {unfinished}"
        yield from (sections_table(subject.sections, subject.units), joints_table(subject))
    elif isinstance(subject, Modes):
        yield from list[Block]([modes_table(subject), *subject.notes])
        drawn = min(len(subject), _MOST_PICTURES) if len(subject.model.members) else 0
        yield from map(subject.plot, range(1, drawn + 1))
    elif isinstance(subject, LoadPath):
        yield from list[Block]([subject.plot(), events_table(subject, MOST_ROWS)])
    elif isinstance(subject, Analysis):
        for count, (name, response) in enumerate(subject.items()):
            yield f"Load {name!r}"
            yield from _response_blocks(response, name, count < _MOST_PICTURES)
    else:
        yield from _response_blocks(subject, "", drawn=True)


def _response_blocks(response: Response, case: str, drawn: bool) -> list[Block]:
    shown = ("deformed", "moment") if drawn and len(response.model.members) else ()
    return [*(response_figure(response, show, case) for show in shown), *response_tables(response, MOST_ROWS)]
