"""A spectrum with a frame's modes and peaks, and a pushover's capacity curve."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fem.model.tables import match_name
from fem.pictures.captions import under
from fem.pictures.earthquake_tables import spectrum_text
from fem.pictures.figures import BLUE, GREY, INK, ORANGE, RED, chart, styled
from fem.pictures.forces import peaks_figure
from fem.pictures.sheet import View
from fem.pictures.wording import force_text, number, short, unit_names
from fem.results.pushover import Pushover
from fem.results.spectral import FORCES, SpectralResponse
from fem.results.storeys import storeys_of


@styled
def spectrum_figure(found: SpectralResponse, show: str = "spectrum", *, view: View | None = None) -> Figure:
    """The "spectrum" with the modes on it, beside the sway and the drifts; or a diagram of peak forces."""
    design, units = found.spectrum, unit_names(found.model.units)
    subtitle = (
        f"{design.combine.upper()}{under(found.modes.case or '')}, with {found.mass_captured:.1%} of the "
        f"mass, for {spectrum_text(design)}. Without gravity's own effects. {' '.join(found.notes)}"
    )
    if (show := match_name("picture", show, ("spectrum", *FORCES))) != "spectrum":
        return peaks_figure(found.model, show, found.diagram(show), "under the spectrum", subtitle, view)
    total = "base shear" if design.direction == "x" else "vertical force"
    title = f"Response to the spectrum: {total} {force_text(found.base_shear, found.model.units)}"
    figure, (curve, sway, drift) = chart(title, subtitle, panels=3, columns=3, height=200)
    _draw_spectrum(curve, found)
    y, storeys, way = found.model.nodes["y"], storeys_of(found.model), "xy".index(design.direction)
    moved = found.displacements[:, way]
    ends = np.array([storeys.lower, storeys.upper])
    sway.plot(moved[ends], y[ends], color=BLUE, linewidth=1.0)
    sway.plot(moved, y, "o", color=BLUE, markersize=2.5)
    sway.set(xlabel=f"Displacement in {design.direction} ({units.length})", ylabel=f"Height ({units.length})")
    drift.vlines(100 * found.drifts, *y[ends], color=BLUE, linewidth=1.6)
    drift.set(xlabel="Drift (% of storey height)", ylim=sway.get_ylim())
    for axes in (sway, drift):
        axes.set_xlim(0, 1.1 * axes.dataLim.x1 if axes.dataLim.x1 > 0 else 1.0)
        axes.locator_params(axis="x", nbins=4)
    return figure


def _draw_spectrum(axes: Axes, found: SpectralResponse) -> None:
    design, longest = found.spectrum, max(1.25 * found.periods[0], 2 * found.spectrum.plateau_end)
    corners = design.corner_periods
    periods = np.union1d(np.linspace(0, longest, 300), corners[corners < longest])
    axes.plot(periods, design.elastic(periods), color=BLUE, linewidth=1.4, label="elastic")
    if design.behaviour_factor > 1:
        axes.plot(periods, design.design(periods), "--", color=GREY, linewidth=1.0, label="design")
        axes.legend()
    for at in np.flatnonzero(found.mass_shares >= 0.005).tolist():
        place, share = (found.periods[at], found.spectral_accelerations[at]), found.mass_shares[at]
        axes.plot(*place, "o", color=RED, markersize=3 + 4 * np.sqrt(share))
        if share >= 0.05:
            axes.annotate(
                f"{at + 1}: {share:.0%}", place, xytext=(5, 5), textcoords="offset points", ha="left"
            )
    axes.set(
        xlabel="Period (s)", ylabel="Acceleration (g)", xlim=(0, longest), ylim=(0, 1.15 * axes.dataLim.y1)
    )


@styled
def pushover_figure(found: Pushover) -> Figure:
    """The base shear against the displacement, with the first yield, the idealised curve and the target."""
    units, target, path = unit_names(found.model.units), found.target, found.path
    title = f"Capacity curve: greatest base shear {force_text(found.max_base_shear, found.model.units)}"
    subtitle = f"The {found.pattern} pattern in {found.direction}{under(found.case or '')}."
    figure, (axes,) = chart(title, " ".join([subtitle, f"The curve ends: {found.ending}.", *found.notes]))
    axes.plot(found.displacements, found.base_shears, color=BLUE, linewidth=1.6)
    joints = [event for event in path.events if event.change in ("yields", "softens")]
    for events, marker, colour, words in (
        (joints, "s", ORANGE, "a joint yields or softens"),
        (path.hinges if path.inelastic else (), "o", RED, "a hinge forms"),
    ):
        if steps := [event.step for event in events if event.step < len(found.displacements)]:
            places = found.displacements[steps], found.base_shears[steps]
            axes.plot(*places, marker, color=colour, markersize=3.5, fillstyle="none", label=words)
    if target:
        moved = target.participation * np.array([0.0, target.yield_displacement])
        moved = np.append(moved, max(moved[-1], target.displacement))
        shears = target.participation * target.yield_force * np.array([0, 1, 1])
        axes.plot(
            moved, shears, "--", color=GREY, linewidth=1.0, label=f"idealised, T* = {target.period:.3g} s"
        )
        label = f"N2 target, {number(target.displacement)} {units.length}"
        axes.axvline(target.displacement, color=INK if target.reached else RED, linewidth=1.0, label=label)
    axes.set(
        xlabel=f"Displacement of node {short(found.node)} ({units.length})",
        ylabel=f"Base shear ({units.force})",
    )
    if axes.get_legend_handles_labels()[0]:
        figure.legend(loc="outside lower center", ncols=4)
    return figure
