"""The error maps. Red is always the unsafe side."""

from collections.abc import Mapping
from itertools import pairwise
from pathlib import Path
from textwrap import fill
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure
from matplotlib.scale import SymmetricalLogScale

from fem.arrays import Floats
from fem.files import replacing
from racks.methods.corrected_column import TERMS
from racks.studies.accuracy.claim import CHECKS
from racks.studies.accuracy.elastic import ACTIONS
from racks.studies.accuracy.errors import CLAIM, Errors, band_name
from racks.studies.accuracy.loose import KINDS
from racks.studies.accuracy.population import IRREGULAR, LOOSE, REGULAR
from racks.studies.accuracy.tables import BAY_EDGES, DESIGNED_BAY_EDGES, capacity_error, unity_error

_UNSAFE = "#c0392b"
_COLOURS = ("#1f77b4", "#e69f00", "#009e73")
_LIKE_OTHERS = ("upright section", "beam shear", "beam crippling")


class _Axis(NamedTuple):
    label: str
    column: str
    edges: tuple[float, ...]
    unit: float = 1.0
    whole: bool = False


_BAYS = _Axis("Bays", "bays", BAY_EDGES, whole=True)
_LEVELS = _Axis("Levels", "levels", (1, 2, 3, 5, 8, 12, 16), whole=True)
_STIFFNESS = _Axis(
    "Restraint over upright stiffness, kh/EI", "stiffness_ratio", (0, 0.25, 0.5, 1, 2, 4, np.inf)
)
_FIRST = _Axis("First level (m)", "first", (0.3, 0.6, 1, 1.5, 2, 2.5), 1000)
_CONNECTOR = _Axis("Connector (kNm/rad)", "connector", (20, 40, 70, 120, 200, 300), 1e6)
_BASE = _Axis("Base (kNm/rad)", "base", (0, 20, 50, 100, 250, 600), 1e6)
_SPLICE = _Axis("Splice (kNm/rad)", "splice", (20, 50, 100, 300, 1000), 1e6)
_LOAD = _Axis("Load over critical load", "load_ratio", (0, 0.2, 0.35, 0.5, 0.65, 0.8))


def draw_maps(found: Mapping[str, Errors], folder: Path) -> list[Path]:
    paths = []
    for name, draw, sample in (
        ("design", _design, "design"),
        ("nonlinear", _nonlinear, "nonlinear"),
        ("buckling", _buckling, "racks"),
        ("correction", _correction, "racks"),
        ("response", _response, "racks"),
        ("irregular", _irregular, "racks"),
    ):
        paths.append(folder / f"study-{name}.png")
        with replacing(paths[-1]) as scratch:
            _save(draw(found[sample]), scratch)
    return paths


def _save(figure: Figure, path: Path) -> None:
    """With a palette, which keeps thousands of dots to a small file."""
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from PIL import Image

    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    image = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
    image.quantize(128, dither=Image.Dither.NONE).save(path, optimize=True)


def _sheet(title: str, rows: int, columns: int, **sharing: Any) -> tuple[Figure, Any]:
    figure = Figure((11, 0.4 + 3.7 * rows), dpi=90, layout="constrained")
    figure.suptitle(title)
    return figure, figure.subplots(rows, columns, **sharing).ravel()


def _map(axes: Any, errors: Errors, values: Floats, across: _Axis, up: _Axis, top: float) -> None:
    """Each cell shows the greatest of the values in it, in per cent. Those that are NaN do not count."""
    cells = np.full((len(up.edges) - 1, len(across.edges) - 1), np.nan)
    own = np.isfinite(values + errors[across.column] + errors[up.column])
    at = tuple(np.digitize(errors[axis.column][own] / axis.unit, axis.edges[1:-1]) for axis in (up, across))
    np.fmax.at(cells, at, 100 * values[own])
    axes.imshow(cells, origin="lower", aspect="auto", cmap="Reds", vmin=0, vmax=top)
    for row, column in np.argwhere(~np.isnan(cells)):
        value = cells[row, column]
        style = {
            "color": "white" if value > 0.6 * top else "black",
            "weight": "bold" if value > 100 * CLAIM else None,
        }
        axes.text(column, row, f"{value:.1f}", ha="center", va="center", **style)
    for side, axis in ((axes.xaxis, across), (axes.yaxis, up)):
        names = [band_name(low, high, axis.whole) for low, high in pairwise(axis.edges)]
        side.set_ticks(range(len(names)), ["pinned" if (axis, n) == (_BASE, "0-20") else n for n in names])
        side.set_label_text(axis.label)


def _dots(axes: Any, x: Floats, errors: Floats, colour: str = _COLOURS[0], **style: Any) -> None:
    axes.plot(x, 100 * errors, ".", markersize=3, markeredgewidth=0, color=colour, **style)


def _guides(axes: Any, unsafe_sign: int) -> None:
    axes.axhline(0, color="black", linewidth=0.7)
    axes.axhline(100 * CLAIM * unsafe_sign, color=_UNSAFE, linewidth=0.9, linestyle="--")
    axes.grid(color="0.92")


def _percent_axis(side: Any, linear: float, ticks: list[float]) -> None:
    """Linear near zero, and logarithmic beyond."""
    side.axes.set(**{f"{side.axis_name}scale": SymmetricalLogScale(side, linthresh=linear, linscale=1)})
    side.set_ticks(ticks, [f"{tick:g}" for tick in ticks])
    side.set_ticks([], minor=True)


def _design(design: Errors) -> Figure:
    figure, (unity, capacity) = _sheet("The Pallet program's method against the full frames: error (%)", 1, 2)
    figure.set_figheight(5.2)
    checks = [check for check in CHECKS if "and" not in check.split() and check not in _LIKE_OTHERS]
    crossed = design.having("X", "bracing")
    across = np.linspace(-0.35, 0.35, len(crossed))
    for own, colour, label in ((crossed, _COLOURS[1], "X bracing"), (~crossed, _COLOURS[0], "other bracing")):
        for row, check in enumerate(checks):
            error = unity_error(design, check)[own]
            unity.plot(100 * error, row + across[own], ".", markersize=2, markeredgewidth=0, color=colour)
        _dots(capacity, (design["bays"] + across)[own], capacity_error(design)[own], colour, label=label)
    unity.set_yticks(range(len(checks)), checks)
    unity.set(title="Unity factor; below zero is unsafe", ylim=(len(checks) - 0.4, -0.6))
    _percent_axis(unity.xaxis, 5, [-100, -20, -5, -2, 0, 2, 5, 20, 100])
    unity.axvline(0, color="black", linewidth=0.7)
    unity.axvline(-100 * CLAIM, color=_UNSAFE, linewidth=0.9, linestyle="--")
    capacity.set(title="Capacity; above zero is unsafe", xlabel="Bays", xticks=[1, 2, 3, 5, 10, 15, 20])
    _percent_axis(capacity.yaxis, 5, [-100, -20, -5, -2, 0, 2, 5, 10, 20, 100])
    capacity.legend(markerscale=4, loc="upper right")
    _guides(capacity, 1)
    return figure


def _nonlinear(loose: Errors) -> Figure:
    figure, axes = _sheet("The non-linear column against the full frame", 2, 2)
    bays = _BAYS._replace(edges=DESIGNED_BAY_EDGES)
    levels = _LEVELS._replace(edges=(1, 2, 3, 5, 7, 9))
    sway, limit = loose.of_action("sway", "nonlinear"), loose.of_factor("nonlinear_limit", "frame_limit")
    across = np.linspace(-0.35, 0.35, len(sway))
    for row, (error, name, unsafe) in enumerate(((sway, "Top sway", -1), (limit, "Limit load", 1))):
        dots, cells = axes[2 * row : 2 * row + 2]
        for index, kind in enumerate(KINDS):
            own = loose.having(kind)
            _dots(dots, index + across[own], error[own])
        dots.set_xticks(range(len(KINDS)), [fill(kind, 10) for kind in KINDS])
        dots.set_title(
            f"{name}: error (%); {'above' if unsafe > 0 else 'below'} zero is unsafe", fontsize="medium"
        )
        _percent_axis(dots.yaxis, 2, [-50, -10, -2, -1, 0, 1, 2, 10, 50])
        _guides(dots, unsafe)
        _map(cells, loose, unsafe * error, bays, levels, 10)
        cells.set_title(f"{name}: the greatest unsafe error (%)", fontsize="medium")
    return figure


def _buckling(errors: Errors) -> Figure:
    figure, axes = _sheet(
        "Regular racks: the most by which the single column overstates the critical factor (%)", 2, 2
    )
    pairs = (_BAYS, _STIFFNESS), (_BAYS, _LEVELS), (_CONNECTOR, _BASE), (_FIRST, _SPLICE)
    for one, (across, up) in zip(axes, pairs, strict=True):
        # The few one-level racks whose beams buckle would hide everything else.
        shown = errors.having(REGULAR) & ((errors["levels"] > 1) | (up == _LEVELS))
        _map(one, errors, np.where(shown, errors.of_factor(), np.nan), across, up, 5)
        one.set_title("All racks" if up == _LEVELS else "Two or more levels", fontsize="medium")
    return figure


def _correction(errors: Errors) -> Figure:
    figure, axes = _sheet(
        "Regular racks: error in the critical factor (%); above zero is unsafe", 1, 2, sharey=True
    )
    cause = np.array([errors[term] for term in TERMS]).argmax(0)
    for one, method, title in zip(
        axes, ("column", "corrected_column"), ("Single column", "Corrected column"), strict=True
    ):
        for index, term in enumerate(TERMS):
            own = errors.having(REGULAR) & (cause == index)
            x, error = errors["stiffness_ratio"][own], errors.of_factor(method)[own]
            _dots(one, x, error, _COLOURS[index], label=term.replace("_", " "))
        one.set(xscale="log", xlabel=_STIFFNESS.label, title=title)
        _percent_axis(one.yaxis, 1, [-0.5, 0, 0.5, 1, 2, 5, 10, 30, 100])
        _guides(one, 1)
    axes[1].legend(title="Largest cause", markerscale=4, loc="upper right")
    return figure


def _response(errors: Errors) -> Figure:
    figure, axes = _sheet(
        "Regular racks: error of the single column (%); below zero is unsafe", 2, 2, sharex=True
    )
    for one, action in zip(axes, ACTIONS, strict=True):
        _dots(
            one,
            errors["load_ratio"][errors.having(REGULAR)],
            errors.of_action(action)[errors.having(REGULAR)],
        )
        one.set(
            title="Top sway" if action == "sway" else f"Largest {action.replace('_', ' ')}",
            xlabel=_LOAD.label,
        )
        if action == "base_moment":
            _percent_axis(one.yaxis, 20, [-100, -20, -10, 0, 10, 20, 100])
        _guides(one, -1)
    return figure


def _irregular(errors: Errors) -> Figure:
    figure, (buckling, sway) = _sheet("Racks that break the assumptions: error (%)", 1, 2)
    for index, name in enumerate(IRREGULAR):
        error = errors.of_factor()[errors.having(name)]
        _dots(buckling, index + np.linspace(-0.3, 0.3, len(error)), error)
    buckling.set_xticks(range(len(IRREGULAR)), [name.replace(" ", "\n") for name in IRREGULAR])
    buckling.set_title("Averaged column: critical factor; above zero is unsafe")
    _guides(buckling, 1)
    loose = errors.having(LOOSE)
    methods = {"column": "looseness ignored", "leaning_column": "looseness as a lean"}
    for (method, label), colour in zip(methods.items(), _COLOURS, strict=False):
        _dots(
            sway,
            1000 * errors["looseness"][loose],
            errors.of_action("sway", method)[loose],
            colour,
            label=label,
        )
    sway.set(
        xscale="log",
        xlim=(0.45, 11),
        xlabel="Looseness (mrad)",
        title="Loose racks: top sway; below zero is unsafe",
    )
    sway.set_xticks(ticks := [0.5, 1, 2, 5, 10], [f"{tick:g}" for tick in ticks])
    _percent_axis(sway.yaxis, 100, [-100, -50, 0, 50, 100, 1000, 10000])
    sway.set_ylim(bottom=-110)
    sway.legend(markerscale=4, loc="upper left")
    _guides(sway, -1)
    return figure
