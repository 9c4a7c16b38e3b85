"""A section to scale, with its signature curves and buckled shapes."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter

from fem.errors import InputError
from fem.model.sections import Section
from fem.pictures.figures import BLUE, GREY, INK, ORANGE, PALE, RED, chart, styled, write_ticks
from fem.pictures.section_tables import described, names_or_blank
from fem.pictures.wording import ShownUnit, UnitNames, moment_unit, number, short
from fem.results.sections import ACTIONS, MODES
from fem.shapes.signature import Buckle

_COLOURS = {"local": BLUE, "distortional": RED}


@styled
def section_figure(name: str, section: Section, units: str | None) -> Figure:
    """The outline; and for compression and for bending, the curve beside its modes."""
    if (shape := section.geometry) is None:
        raise InputError("a section needs a shape to be drawn", name and f"sections.{name}")
    names, walled = names_or_blank(units), section.signature() is not None
    subtitle = described(section)
    figure, (outline,) = chart(
        f"Section {short(name)}", f"{subtitle[0].upper()}{subtitle[1:]}.", height=540 if walled else 230
    )
    _draw_outline(outline, section, names)
    if not walled:
        return figure
    modes = MODES[: 1 + shape.distorts]
    grid = figure.add_gridspec(
        3, 1 + len(modes), width_ratios=[2.4, *[1] * len(modes)], height_ratios=[1.15, 1, 1]
    )
    outline.set_subplotspec(grid[0, :])
    for row, action in enumerate(ACTIONS, 1):
        unit = ShownUnit(names.force if action == "compression" else names.moment, 1.0)
        if units and action != "compression":
            unit = moment_unit(units)
        _draw_curve(figure.add_subplot(grid[row, 0]), section, action, names.length, unit)
        for column, mode in enumerate(modes, 1):
            _draw_mode(
                figure.add_subplot(grid[row, column]), section.buckle(action, mode), mode, names.length, unit
            )
    return figure


def _draw_outline(axes: Axes, section: Section, names: UnitNames) -> None:
    shape = section.geometry
    assert shape
    if shape.holes:
        axes.add_collection(
            PolyCollection(list(shape.cells("gross")), color=ORANGE, linewidth=0, label="rows of holes")
        )
    axes.add_collection(PolyCollection(list(shape.cells("net")), color=GREY, linewidth=0.3))
    centroid = np.array(shape.reduced.centroid)
    axes.plot(*centroid, "+", color=INK, markersize=9, label="centroid")
    axes.plot(*(centroid + shape.shear_offset()), "o", color=RED, fillstyle="none", label="shear centre")
    line, at = (axes.axvline, centroid[0]) if section.axis == "cross" else (axes.axhline, centroid[1])
    line(at, color=BLUE, linewidth=0.7, linestyle="-.", label="axis of bending")
    axes.set_aspect("equal", adjustable="datalim")
    axes.margins(0.08)
    axes.set(xlabel=f"x ({names.length})", ylabel=f"y ({names.length})")
    axes.legend(loc="upper right")


def _draw_curve(axes: Axes, section: Section, action: str, length: str, unit: ShownUnit) -> None:
    curve = section.signature(action)
    assert curve
    if np.array_equal(curve.loads, curve.distortional_loads):
        axes.plot(curve.half_wavelengths, curve.loads / unit.size, color=INK, linewidth=1.2)
    else:
        for mode, loads in zip(MODES, (curve.loads, curve.distortional_loads), strict=True):
            axes.plot(
                curve.half_wavelengths,
                loads / unit.size,
                color=_COLOURS[mode],
                linewidth=1,
                label=f"thinned for {mode}",
            )
        axes.legend(loc="lower left", fontsize=6.5)
    buckles = {mode: found for mode in MODES if (found := section.buckle(action, mode))}
    for mode, each in buckles.items():
        fill = "full" if each.clear else "none"
        axes.plot(
            each.half_wavelength,
            each.load / unit.size,
            "o",
            color=_COLOURS[mode],
            markersize=5,
            fillstyle=fill,
        )
    top = 2.2 * max((each.load for each in buckles.values()), default=float(np.median(curve.loads)))
    axes.set(
        xscale="log", ylim=(0, top / unit.size), xlabel=f"Half-wavelength ({length})", title=action.title()
    )
    axes.set_ylabel(f"Elastic buckling {ACTIONS[action]} ({unit.name})")
    axes.grid(True)
    write_ticks(axes)
    axes.xaxis.set_minor_formatter(NullFormatter())


def _draw_mode(axes: Axes, buckle: Buckle | None, mode: str, length: str, unit: ShownUnit) -> None:
    axes.set_axis_off()
    if buckle is None:
        axes.set_title(f"{mode.title()}\nno clear minimum", fontsize=7.5)
        return
    nodes, ends = buckle.strips.nodes, buckle.strips.ends
    moved = nodes + 0.1 * np.ptp(nodes, axis=0).max() * buckle.mode
    axes.add_collection(LineCollection(list(nodes[ends]), color=PALE, linewidth=1))
    axes.add_collection(
        LineCollection(list(moved[ends]), color=_COLOURS[mode], linewidth=1.4, capstyle="round")
    )
    axes.set_aspect("equal", adjustable="datalim")
    axes.autoscale()
    load = (
        f"{number(buckle.load / unit.size)} {unit.name}"
        if buckle.clear
        else f"no clear minimum\nroughly {number(float(f'{buckle.load / unit.size:.2g}'))} {unit.name}"
    )
    axes.set_title(f"{mode.title()}\n{load}\nat {number(buckle.half_wavelength, 3)} {length}", fontsize=7.5)
