"""What a model or result gives for `plot`, for `to_pandas`, and in a notebook."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import Any

from matplotlib.figure import Figure

from fem.errors import InputError
from fem.model.checks import check_model
from fem.model.frame import Model
from fem.model.loads import DEFAULT_CASE
from fem.model.sections import Section
from fem.model.tables import match_name
from fem.pictures import forces, frames, graphs, summaries
from fem.pictures.earthquake_figures import pushover_figure, spectrum_figure
from fem.pictures.earthquake_tables import pushover_summary, spectrum_summary
from fem.pictures.envelope_tables import envelope_summary
from fem.pictures.history_figures import cycles_figure, history_figure
from fem.pictures.history_tables import cycles_summary, history_summary
from fem.pictures.html import as_html
from fem.pictures.influence_figure import influence_figure
from fem.pictures.influence_tables import influence_summary
from fem.pictures.model_tables import joints_table, sections_table
from fem.pictures.section_figure import section_figure
from fem.pictures.section_tables import section_summary
from fem.pictures.sheet import View
from fem.pictures.tables import Block, Table, dataframes
from fem.pictures.yielding import path_yield_figure, yield_figure
from fem.results.analysis import Analysis
from fem.results.cycles import Cycles
from fem.results.envelope import Envelope
from fem.results.history import TimeHistory
from fem.results.influence import InfluenceLine
from fem.results.modes import Modes
from fem.results.path import LoadPath
from fem.results.pushover import Pushover
from fem.results.response import Response
from fem.results.spectral import SpectralResponse

Subject = (
    Model
    | Response
    | Analysis
    | Envelope
    | InfluenceLine
    | Modes
    | LoadPath
    | Section
    | SpectralResponse
    | Pushover
    | TimeHistory
    | Cycles
)

RESPONSE_PICTURES = ("deformed", "axial", "shear", "moment", "pressure", "joints", "yield")
MOST_ROWS = 16
_MOST_PICTURES = 3
_STYLE = (
    "<style>.rackframe .text{text-align:left;white-space:pre-line}"
    ".rackframe caption{caption-side:top;text-align:left;"
    "font-weight:bold;white-space:nowrap}.rackframe small{display:block;font-weight:normal}"
    ".rackframe .alarm{color:#c62f28;font-weight:bold}.rackframe img{display:block;max-width:100%}</style>"
)


def figure(
    subject: Subject,
    *,
    show: str = "deformed",
    case: str | None = None,
    mode: int = 1,
    node: str | None = None,
    scale: float | None = None,
    between: Sequence[float] | None = None,
) -> Figure:
    """The picture behind each `plot` method."""
    view = View(between=between)
    if isinstance(subject, Section):
        return section_figure("", subject, subject._units)
    if isinstance(subject, Model):
        return frames.model_figure(subject, case, view=view)
    if isinstance(subject, Modes):
        return frames.mode_figure(subject, mode, scale=scale, view=view)
    if isinstance(subject, LoadPath):
        if match_name("picture", show, ("path", "yield")) == "yield":
            return path_yield_figure(subject, view=view)
        return graphs.path_figure(subject)
    if isinstance(subject, SpectralResponse):
        return spectrum_figure(subject, show, view=view)
    if isinstance(subject, Pushover):
        return pushover_figure(subject)
    if isinstance(subject, TimeHistory):
        return history_figure(subject, show, node)
    if isinstance(subject, Cycles):
        return cycles_figure(subject)
    if isinstance(subject, InfluenceLine):
        return influence_figure(subject)
    if isinstance(subject, Analysis) and case in subject.envelope_names:
        subject = subject.envelope(str(case))
    if isinstance(subject, Envelope):
        return forces.envelope_figure(subject, show, view=view)
    if isinstance(subject, Analysis):
        names = [*subject, *subject.failures]
        case = match_name("load case", case or (DEFAULT_CASE if DEFAULT_CASE in subject else names[0]), names)
        if case in subject.failures:
            raise subject.failures[case]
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
    if show == "yield":
        return yield_figure(response, case, view=view)
    return forces.force_figure(response, show, case, view=view)


def to_pandas(subject: Subject) -> dict[str, Any]:
    """The tables behind `to_pandas`."""
    return dataframes(_summary(subject, None))


def html(subject: Subject) -> str:
    """The output of a notebook's cell."""
    return cell_html(list(_summary(subject, MOST_ROWS)), list(_pictures(subject)))


def cell_html(summary: list[Block], pictures: Sequence[Block | Figure]) -> str:
    """A summary as the output of a cell, with the pictures after its opening words."""
    opening = next((at for at, block in enumerate(summary) if isinstance(block, Table)), len(summary))
    body = as_html([*summary[:opening], *pictures, *summary[opening:]])
    # The last two classes keep Jupyter from reading dollar signs in names as formulae.
    return f'<div class="rackframe tex2jax_ignore mathjax_ignore">{_STYLE}{body}</div>'


def _summary(subject: Subject, most: int | None) -> Iterable[Block]:
    if isinstance(subject, Section):
        return section_summary("Section", subject, subject._units)
    if isinstance(subject, Model):
        return [sections_table(subject.sections, subject.units), joints_table(subject)]
    if isinstance(subject, Modes):
        return summaries.modes_summary(subject, most=most)
    if isinstance(subject, LoadPath):
        return summaries.path_summary(subject, most=most)
    if isinstance(subject, SpectralResponse):
        return spectrum_summary(subject, most=most)
    if isinstance(subject, Pushover):
        return pushover_summary(subject, most=most)
    if isinstance(subject, TimeHistory):
        return history_summary(subject, most=most)
    if isinstance(subject, Cycles):
        return cycles_summary(subject, brief=most is not None)
    if isinstance(subject, InfluenceLine):
        return influence_summary(subject, brief=most is not None)
    if isinstance(subject, Envelope):
        return envelope_summary(subject, most=most)
    if isinstance(subject, Analysis):
        return summaries.analysis_summary(subject, most=most)
    return summaries.response_summary(subject, most=most)


def _pictures(subject: Subject) -> Iterator[Block | Figure]:
    if isinstance(subject, Model):
        try:
            check_model(subject)
            yield subject.plot()
        except InputError as unfinished:
            yield f"{subject!r} is not complete: {unfinished}"
    elif isinstance(subject, Section):
        yield from [subject.plot()] if subject.shape else []
    elif isinstance(subject, LoadPath):
        yield from map(subject.plot, ("path", "yield")[: 1 + subject.inelastic])
    elif isinstance(subject, TimeHistory):
        yield from map(subject.plot, ("history",) * subject.kept + ("drift",) * bool(subject.storeys))
    elif isinstance(subject, InfluenceLine | SpectralResponse | Pushover | Cycles):
        yield subject.plot()
    elif isinstance(subject, Envelope):
        yield from [subject.plot()] if len(subject.model.members) else []
    elif isinstance(subject, Modes):
        drawn = min(len(subject), _MOST_PICTURES) if len(subject.model.members) else 0
        yield from map(subject.plot, range(1, drawn + 1))
    else:
        responses = subject if isinstance(subject, Analysis) else {"": subject}
        for case, response in islice(responses.items(), _MOST_PICTURES):
            if len(response.model.members):
                yield from (response_figure(response, show, case) for show in ("deformed", "moment"))
