"""The cross-check's Southwell plot."""

from matplotlib.figure import Figure

from fem import InputError
from fem.pictures import factor_text, unit_names
from fem.pictures.drawing import BLUE, GREY, INK, RED, chart, styled
from racks.crosscheck.result import Comparison


@styled
def southwell_figure(comparison: Comparison) -> Figure:
    """Load factor over sway against load factor, with the line that gives the critical factor."""
    plot, exact = comparison.southwell, comparison.buckling["frame"]
    if plot is None:
        reasons = [
            f"it {departure}" for departure in comparison.departures if "southwell" in departure.rules_out
        ]
        raise InputError(
            f"there is no Southwell plot: {next(iter(reasons), 'it settles on no critical factor')}"
        )
    figure, (axes,) = chart(
        f"Southwell plot: critical factor {factor_text(plot.critical)}",
        "Each dot is a second-order analysis of the perfect rack with a slight side load. "
        "The line through the last two reaches zero at the critical factor.",
        height=200,
    )
    slope = plot.ordinates[-1] / (plot.critical - plot.factors[-1])
    axes.plot([0, plot.critical], [slope * plot.critical, 0], color=GREY, linewidth=1, label="extrapolation")
    axes.plot(plot.factors, plot.ordinates, "o", color=BLUE, markersize=5, label="analyses")
    axes.plot(plot.critical, 0, "*", color=RED, markersize=11, clip_on=False, zorder=4, label="estimate")
    if exact is not None:
        axes.axvline(
            exact, color=INK, linewidth=0.8, linestyle="--", label=f"full frame, {factor_text(exact)}"
        )
    axes.set(xlabel="Load factor", ylabel=f"Load factor / sway (1/{unit_names(comparison.units).length})")
    axes.set_xlim(left=0)
    axes.set_ylim(bottom=0)
    axes.legend(loc="lower left")
    return figure
