"""Load paths, and joints' laws with their working points."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fem.arrays import Floats, largest
from fem.errors import InputError
from fem.model.joints import Joint
from fem.pictures.captions import under
from fem.pictures.figures import BLUE, GREEN, GREY, INK, ORANGE, PALE, RED, chart, styled
from fem.pictures.joint_points import WorkingPoints, working_points
from fem.pictures.wording import factor_text, moment_unit, number, quoted, short, unit_names
from fem.results.path import LoadPath
from fem.results.response import Response

_EVENTS = {
    "closes": ("o", GREEN),
    "opens": ("o", GREY),
    "softens": ("D", ORANGE),
    "yields": ("s", RED),
    "unloads": ("v", GREY),
}
_MOST_LAWS = 12


@styled
def path_figure(path: LoadPath) -> Figure:
    """The load factor against the displacement, with the limit and the joints' changes."""
    limit = path.limit_factor
    found = "no limit was reached" if limit is None else f"limit factor {factor_text(limit)}"
    theory = "large displacements" + " and members that yield" * path.inelastic
    subtitle = f"Load {quoted(path.case)}, with {theory}. The path ends: {path.ending}."
    subtitle = " ".join([subtitle, *path.notes])
    figure, (axes,) = chart(f"Load path: {found}", subtitle)
    axes.plot(path.curve, path.factors, color=BLUE, linewidth=1.6)
    for change, (marker, colour) in _EVENTS.items():
        if events := [event for event in path.events if event.change == change]:
            factors = np.array([event.factor for event in events])
            places = _along(path, np.array([event.step for event in events]), factors)
            label = f"a joint {change} ({len(events)}), first at {factor_text(round(factors[0], 6))}"
            axes.plot(places, factors, marker, color=colour, markersize=3.5, fillstyle="none", label=label)
    for found_at, marker, colour, words in (
        ([path.first_yield] if path.first_yield else [], "^", ORANGE, "first yield,"),
        (path.hinges, "o", RED, f"a hinge forms ({len(path.hinges)}), first at"),
    ):
        if found_at:
            factors = np.array([event.factor for event in found_at])
            places = _along(path, np.array([event.step for event in found_at]), factors)
            label = f"{words} {factor_text(factors[0])}"
            axes.plot(places, factors, marker, color=colour, markersize=4.5, label=label)
    if limit is not None:
        peak = path.curve[np.abs(path.factors - limit).argmin()]
        axes.plot(peak, limit, "*", color=INK, markersize=10, label=f"limit, {factor_text(limit)}")
    if path.factors.max() > 0.5:
        axes.axhline(1.0, color=GREY, linewidth=0.8, linestyle="--", label="the load as given")
    unit = "rad" if path.direction == "rotation" else unit_names(path.model.units).length
    moved = "Rotation" if path.direction == "rotation" else f"Displacement in {path.direction}"
    axes.set(xlabel=f"{moved} of node {short(path.node)} ({unit})", ylabel="Load factor")
    if path.curve.min() < -path.curve.max():
        axes.invert_xaxis()
    if axes.get_legend_handles_labels()[0]:
        figure.legend(loc="outside lower center", ncols=3)
    return figure


def _along(path: LoadPath, steps: np.ndarray, factors: Floats) -> Floats:
    """The displacements at which these factors are passed, on the way to these steps."""
    before = np.maximum(steps - 1, 0)
    rise = path.factors[steps] - path.factors[before]
    share = np.divide(factors - path.factors[before], rise, out=np.ones(len(steps)), where=rise != 0)
    places: Floats = path.curve[before] + share.clip(0, 1) * (path.curve[steps] - path.curve[before])
    return places


@styled
def joints_figure(response: Response, case: str = "") -> Figure:
    """Each joint law, with a dot for each of its uses."""
    laws = working_points(response)
    if not laws:
        raise InputError("there is no joint curve to draw: every joint is rigid or pinned")
    subtitle = "Each line is a law on first loading, and each dot a joint. Anticlockwise is positive."
    if len(laws) > _MOST_LAWS:
        subtitle += f" These are the first {_MOST_LAWS} of {len(laws)} laws."
    laws = laws[:_MOST_LAWS]
    columns = min(len(laws), 2 if len(laws) == 4 else 3)
    figure, graphs = chart(
        f"Joints{under(case)}",
        subtitle,
        panels=len(laws),
        columns=columns,
        height=(190, 165, 150)[columns - 1],
    )
    units = unit_names(response.model.units)
    for axes, points in zip(graphs, laws, strict=True):
        action, size = moment_unit(response.model.units) if points.turns else (units.force, 1.0)
        _draw_law(axes, points, units.force, size)
        axes.set_title(f"{short(points.name, 26)}\nmost deformed: {short(points.worst, 22)}", fontsize=7.5)
        axes.set_xlabel("Rotation (rad)" if points.turns else f"Displacement ({units.length})")
        axes.set_ylabel(f"{'Moment' if points.turns else 'Force'} ({action})")
        axes.locator_params(nbins=4 if columns < 3 else 3)
    return figure


def _draw_law(axes: Axes, points: WorkingPoints, force_unit: str, size: float) -> None:
    law, reach = points.law, 1.25 * max(largest(points.deformation), _last_corner(points)) or 0.01
    deformation = np.linspace(max(-reach, law.limits[0]), min(reach, law.limits[1]), 801)
    fresh = np.zeros((len(deformation), law.history_size))
    least, most = points.compression.min(), points.compression.max()
    soft, stiff = (
        law.respond(deformation, fresh.copy(), np.full(801, n)).force / size for n in (least, most)
    )
    for line in (axes.axhline, axes.axvline):
        line(0, color=PALE, linewidth=0.8)
    axes.plot(deformation, stiff, color=BLUE, linewidth=1.4, label=f"compression {number(most)} {force_unit}")
    if not np.array_equal(soft, stiff):
        axes.plot(deformation, soft, "--", color=BLUE, linewidth=1.0, label=f"{number(least)} {force_unit}")
        axes.legend(fontsize=6.5, loc="upper left")
    many = len(points.force) > 2000
    axes.plot(
        points.deformation, points.force / size, "o", color=RED, markersize=3.5, alpha=0.7, rasterized=many
    )


def _last_corner(points: WorkingPoints) -> float:
    """The deformation past which a built-in law has nothing more to show."""
    if not isinstance(points.law, Joint):
        return 0.0
    corners = []
    for side in (points.law, points.law.negative or points.law):
        rows = [(side.stiffness, side.capacity), *(row[1:] for row in side.axial or () if len(row) == 3)]
        yields = [capacity / stiffness for stiffness, capacity in rows if stiffness and capacity]
        corners.append(
            side.looseness + max(side.curve[-1][0] if side.curve else 0.0, *yields, side.looseness)
        )
    return max(corners)
