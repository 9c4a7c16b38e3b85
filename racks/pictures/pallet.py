"""A timber pallet's force-displacement curves."""

from matplotlib.figure import Figure

from fem.pictures import factor_text, number, unit_names
from fem.pictures.drawing import BLUE, GREY, ORANGE, RED, chart, styled
from racks.timber.result import HIGH_RISK_BELOW, MEDIUM_RISK_BELOW, Collapse


@styled
def curve_figure(result: Collapse) -> Figure:
    """The force against the displacement by each method, with the bounds of the classes of risk."""
    units, load = unit_names(result.pallet.units), result.pallet.load
    failure = f" The full model has no answer: {result.failure}." if result.failure else ""
    figure, (axes,) = chart(
        f"Lateral collapse: H_max {number(result.h_max)} {units.force}, {result.risk} risk",
        f"The unit load V = {number(load)} {units.force} is held while the deck is pushed. "
        f"A dot marks each peak.{failure}",
    )
    for (title, curve), colour, line in zip(result.curves.items(), (BLUE, ORANGE), ("-", "--"), strict=False):
        label = f"{title}: {number(curve.h_max)} {units.force}, H_max/V = {factor_text(curve.ratio)}"
        axes.plot(curve.displacements, curve.forces, line, color=colour, linewidth=1.5, label=label)
        axes.plot(curve.displacement, curve.h_max, "o", color=colour, markersize=5, clip_on=False)
    for share, risk, colour in ((HIGH_RISK_BELOW, "high", RED), (MEDIUM_RISK_BELOW, "medium", GREY)):
        label = f"{risk} risk if the peak is below {share:.1f} V"
        axes.axhline(share * load, color=colour, linewidth=0.9, linestyle=":", label=label)
    axes.set(
        xlabel=f"Displacement of the deck ({units.length})", ylabel=f"Horizontal force H ({units.force})"
    )
    axes.set_xlim(left=0)
    axes.set_ylim(bottom=0)
    figure.legend(loc="outside lower center", ncols=2)
    return figure
