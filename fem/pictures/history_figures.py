"""Histories, hysteresis loops and peak drifts."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fem.arrays import Floats
from fem.errors import InputError
from fem.kernels.records import ROTATION
from fem.model.tables import match_name
from fem.pictures.figures import BLUE, GREY, ORANGE, PALE, RED, chart, styled
from fem.pictures.history_tables import cycles_verdict, history_scope, history_title
from fem.pictures.wording import force_unit, moment_unit, number, quoted, short, unit_names
from fem.results.cycles import Cycles
from fem.results.history import TimeHistory
from fem.results.storeys import storeys_of

HISTORY_PICTURES = ("history", "loops", "drift")
_MOST_LOOPS = 6


@styled
def history_figure(found: TimeHistory, show: str = "history", node: str | None = None) -> Figure:
    """One of `HISTORY_PICTURES`. The history is that of `node`; by default the one that moves most."""
    show = match_name("picture", show, HISTORY_PICTURES)
    doubts = [note for note in found.notes if note[:6].isupper()]
    collapse = [f"It collapses: {found.collapse.cause}."] if found.collapse else []
    subtitle = " ".join([history_scope(found), *collapse, *doubts])
    if show == "history":
        return _histories(found, subtitle, node)
    return _loops(found, subtitle) if show == "loops" else _drifts(found, subtitle)


def _histories(found: TimeHistory, subtitle: str, node: str | None) -> Figure:
    kept, model, force = found.histories, found.model, force_unit(found.model.units)
    swings = np.ptp(kept.displacements[..., :2], axis=0)
    at = int(swings.max(1).argmax()) if node is None else model.node_names.index(node)
    way, length = int(swings[at].argmax()), unit_names(model.units).length
    total = "Base shear" if found.excitation.direction == "x" else "Vertical force"
    curves = (
        (kept.record, "Load factor" if found.excitation.load else "Ground (g)", GREY),
        (
            kept.displacements[:, at, way],
            f"u{'xy'[way]} of {short(model.node_names[at], 14)} ({length})",
            BLUE,
        ),
        (kept.base_shear / force.size, f"{total} ({force.name})", ORANGE),
    )
    figure, graphs = chart(history_title(found), subtitle, panels=3, height=100)
    for axes, (values, label, colour) in zip(graphs, curves, strict=True):
        axes.axhline(0, color=PALE, linewidth=0.8)
        axes.plot(kept.times, values, color=colour, linewidth=0.9)
        peak = int(np.abs(values).argmax())
        axes.plot(kept.times[peak], values[peak], "o", color=RED, markersize=3, clip_on=False)
        axes.set(ylabel=label, xlim=(kept.times[0], max(kept.times[-1], kept.times[0] + 1e-9)))
        axes.tick_params(labelbottom=axes is graphs[-1])
    graphs[-1].set_xlabel("Time (s)")
    figure.align_ylabels()
    return figure


def _loops(found: TimeHistory, subtitle: str) -> Figure:
    """Of each law the joint that is deformed most, and the frame as a whole."""
    kept, structure, units = found.histories, found._moving.structure, found.model.units
    frame, reach = structure.frame, np.abs(kept.joint_deformations).max(0)
    springs, laws = frame.joints["spring"], frame.joints["law"]
    turning = np.zeros(structure.springs, bool)
    turning[: structure.axial.start] = True
    turning[structure.axial.stop :][: len(frame.nodal)] = frame.nodal["second"] % 3 == ROTATION
    worst = [int(np.where(laws == law, reach, -1).argmax()) for law in np.unique(laws)][: _MOST_LOOPS - 1]
    columns = min(len(worst) + 1, 2 if len(worst) == 3 else 3)
    figure, graphs = chart(
        "Hysteresis loops",
        subtitle,
        panels=len(worst) + 1,
        columns=columns,
        height=(230, 190, 160)[columns - 1],
    )
    way = "xy".index(found.excitation.direction)
    node = int(np.ptp(kept.displacements[..., way], axis=0).argmax())
    _draw_loop(graphs[0], kept.displacements[:, node, way], -kept.base_shear, False, units)
    graphs[0].set_title(
        f"The frame's base shear, at node {short(found.model.node_names[node], 14)}", fontsize=7.5
    )
    for axes, at in zip(graphs[1:], worst, strict=True):
        _draw_loop(
            axes, kept.joint_deformations[:, at], kept.joint_forces[:, at], turning[springs[at]], units
        )
        names = found.model.joint_names
        law = names[laws[at]] if laws[at] < len(names) else "ties and struts"
        axes.set_title(f"{short(law, 26)}\n{short(kept.joints[at], 36)}", fontsize=7.5)
    return figure


def _draw_loop(
    axes: Axes,
    deformation: Floats,
    force: Floats,
    turns: bool,
    units: str,
    color: str = BLUE,
    linewidth: float = 0.8,
) -> None:
    """A joint's force against its deformation, with the axes labelled."""
    name, size = moment_unit(units) if turns else force_unit(units)
    for line in (axes.axhline, axes.axvline):
        line(0, color=PALE, linewidth=0.8, zorder=1)
    axes.plot(deformation, force / size, color=color, linewidth=linewidth)
    axes.set_xlabel("Rotation (rad)" if turns else f"Displacement ({unit_names(units).length})")
    axes.set_ylabel(f"{'Moment' if turns else 'Force'} ({name})")
    axes.locator_params(nbins=5)


def _drifts(found: TimeHistory, subtitle: str) -> Figure:
    storeys, y, length = storeys_of(found.model), found.model.nodes["y"], unit_names(found.model.units).length
    if not storeys.names:
        raise InputError("there is no drift to draw: the frame has no column")
    title = history_title(found) if found.collapse else f"Peak drift {number(100 * found.max_drift, 3)}%"
    figure, (sway, drift) = chart(title, subtitle, panels=2, columns=2, height=200)
    ends = np.array([storeys.lower, storeys.upper])
    for label, colour, moved, drifts in (
        ("peak", BLUE, found.peak_displacements, found.peak_drifts),
        ("residual", ORANGE, found.residual_displacements, found.residual_drifts),
    ):
        sway.plot(np.abs(moved[ends, 0]), y[ends], "o-", color=colour, linewidth=1.0, markersize=2.5)
        drift.vlines(100 * np.abs(drifts), *y[ends], color=colour, linewidth=1.6, label=label)
    sway.set(xlabel=f"Sway ({length})", ylabel=f"Height ({length})")
    drift.set(xlabel="Drift (% of storey height)", ylim=sway.get_ylim())
    for axes in (sway, drift):
        axes.set_xlim(0, 1.1 * axes.dataLim.x1 or 1.0)
    figure.legend(loc="outside lower center", ncols=2)
    return figure


@styled
def cycles_figure(found: Cycles) -> Figure:
    """A joint's loops over those of its test, and the work done on each along the path."""
    title = f"Cycles of joint {quoted(found.joint)}"
    figure, (loops, work) = chart(title, cycles_verdict(found), panels=2, columns=2)
    steps, unit = np.diff(found.deformation), moment_unit(found.units)
    travel = np.cumsum(np.abs(steps))
    for force, label, colour, width in (
        (found.measured, "test", ORANGE, 1.4),
        (found.force, "law", BLUE, 0.9),
    ):
        if force is not None:
            _draw_loop(
                loops, found.deformation, force, found.turns, found.units, color=colour, linewidth=width
            )
            done = np.cumsum((force[1:] + force[:-1]) / 2 * steps) / unit.size
            work.plot(travel, done, color=colour, linewidth=width, label=label)
    work.set(xlabel=loops.get_xlabel().replace(" (", " travelled ("), ylabel=f"Work ({unit.name})")
    if found.measured is not None:
        work.legend(loc="upper left")
    return figure
