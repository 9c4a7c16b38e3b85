"""What `racks` and `rackframe` draw with. Importing it loads matplotlib."""

from fem.pictures.earthquake_figures import spectrum_figure
from fem.pictures.figures import (
    BLUE,
    GREY,
    INK,
    ORANGE,
    PALE,
    RED,
    chart,
    require_format,
    save,
    styled,
)
from fem.pictures.forces import envelope_figure
from fem.pictures.frames import Band, banded_sheet, mode_figure, model_figure
from fem.pictures.geometry import directions, left, member_ends
from fem.pictures.html import as_html
from fem.pictures.notebook import MOST_ROWS, cell_html, response_figure
from fem.pictures.section_figure import section_figure
from fem.pictures.sheet import View
from fem.pictures.yielding import path_yield_figure

__all__ = [
    "BLUE",
    "GREY",
    "INK",
    "MOST_ROWS",
    "ORANGE",
    "PALE",
    "RED",
    "Band",
    "View",
    "as_html",
    "banded_sheet",
    "cell_html",
    "chart",
    "directions",
    "envelope_figure",
    "left",
    "member_ends",
    "mode_figure",
    "model_figure",
    "path_yield_figure",
    "require_format",
    "response_figure",
    "save",
    "section_figure",
    "spectrum_figure",
    "styled",
]
