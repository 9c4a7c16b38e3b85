"""The look that every diagram shares, and the files it is saved to."""

import io
import textwrap
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import wraps
from pathlib import Path
from typing import Any, ParamSpec

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from fem.errors import InputError
from fem.files.text import FilePath, replacing
from fem.pictures.wording import number, printable

WIDTH = 510.0
"""In points: the text of an A4 page."""

INK, GREY, PALE = "#1c2733", "#66727f", "#c5ccd3"
BLUE, RED, GREEN, ORANGE = "#1763a6", "#c62f28", "#12805c", "#d97a00"
FORMATS = (".svg", ".png", ".pdf")

_STYLE: Any = {
    # Users' names may hold dollar signs.
    "text.parse_math": False,
    "text.usetex": False,
    "axes.formatter.use_mathtext": False,
    "font.family": "sans-serif",
    "font.sans-serif": ["DejaVu Sans", "Arial", "Helvetica"],
    "font.size": 8,
    "text.color": INK,
    "figure.facecolor": "white",
    "axes.facecolor": "white",
    "axes.edgecolor": PALE,
    "axes.labelcolor": GREY,
    "axes.titlesize": 8.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": False,
    "axes.axisbelow": True,
    "grid.color": "#e8ebee",
    "legend.frameon": False,
    "legend.fontsize": 7.5,
    "lines.solid_capstyle": "round",
    "svg.fonttype": "none",
    "svg.hashsalt": "rackframe",
    "pdf.fonttype": 42,
    "savefig.dpi": 200,
    "agg.path.chunksize": 20_000,
    **{f"{axis}tick.{key}": value for axis in "xy" for key, value in (("color", GREY), ("labelsize", 7))},
}

Arguments = ParamSpec("Arguments")


@contextmanager
def _style() -> Iterator[None]:
    with matplotlib.rc_context(_STYLE):
        yield


def styled(draw: Callable[Arguments, Figure]) -> Callable[Arguments, Figure]:
    """Draw in the project's style, and leave the user's matplotlib settings alone."""

    @wraps(draw)
    def in_style(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Figure:
        with _style():
            return draw(*args, **kwargs)

    return in_style


class Drawing(Figure):
    """A figure that needs no pyplot and no screen, and shows itself in a notebook. Its label is its title."""

    def savefig(self, *args: Any, **kwargs: Any) -> None:
        """As matplotlib's, in the project's style."""
        with _style():
            super().savefig(*args, **kwargs)

    def _repr_png_(self) -> bytes:
        self.savefig(buffer := io.BytesIO(), format="png", dpi=120)
        return buffer.getvalue()


class Heading:
    """A title and a subtitle, wrapped to a figure that is `width` points wide."""

    def __init__(self, title: str, subtitle: str, width: float = WIDTH) -> None:
        self._title, self._width = printable(title), width
        self._titles = textwrap.wrap(self._title, int((width - 10) / 6.9))
        self._lines = textwrap.wrap(printable(subtitle), int((width - 10) / 4.2))
        self.height = 12.0 + 13.0 * len(self._titles) + 9.5 * len(self._lines)

    def add_to(self, figure: Figure, colour: str = INK) -> None:
        """Write it at the top of the figure, and label the figure with the title."""
        height = figure.get_figheight() * 72
        place: Any = {"x": 4 / self._width, "ha": "left", "va": "top", "in_layout": False}
        figure.set_label(self._title)
        title, top = "\n".join(self._titles), 1 - 6 / height
        figure.text(y=top, s=title, fontsize=10.5, weight="bold", color=colour, **place)
        top -= (2 + 13 * len(self._titles)) / height
        figure.text(y=top, s="\n".join(self._lines), fontsize=7.5, color=GREY, **place)


def chart(
    title: str, subtitle: str = "", *, panels: int = 1, columns: int = 1, height: float = 230.0
) -> tuple[Figure, list[Axes]]:
    """A headed figure of graphs, each `height` points high. Call it inside a `styled` function."""
    rows, heading = -(-panels // columns), Heading(title, subtitle)
    total = rows * height + heading.height
    figure = Drawing(figsize=(WIDTH / 72, total / 72))
    figure.set_layout_engine("constrained", rect=(0.005, 0, 0.985, 1 - heading.height / total))
    heading.add_to(figure)
    graphs = [figure.add_subplot(rows, columns, place + 1) for place in range(panels)]
    for axes in graphs:
        axes.grid(True)
        write_ticks(axes)
    return figure, graphs


def write_ticks(axes: Axes) -> None:
    """Each tick carries its whole value, with no multiplier in a corner to overlook."""
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(FuncFormatter(lambda value, _: number(value, 6)))


def require_format(path: FilePath, formats: Sequence[str] = FORMATS) -> str:
    """The format that the name's ending stands for, which must be one of `formats`."""
    if (suffix := Path(path).suffix.lower()) not in formats:
        choices = f"{', '.join(formats[:-1])} or {formats[-1]}"
        raise InputError(f"the name of this picture must end in {choices}", file=str(path))
    return suffix[1:]


def save(figure: Figure, path: FilePath) -> None:
    """Write SVG, PNG or PDF, by the end of the name."""
    kind = require_format(path)
    with replacing(path) as scratch:
        if kind == "svg":
            scratch.write_bytes(svg(figure))
        else:
            figure.savefig(scratch, format=kind)


def svg(figure: Figure) -> bytes:
    """The figure as SVG, the same on every run."""
    with warnings.catch_warnings():
        # The text stays text, so the reader's fonts draw what matplotlib's lacks.
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(buffer := io.BytesIO(), format="svg", metadata={"Date": None, "Creator": None})
    return buffer.getvalue()
