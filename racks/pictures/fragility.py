"""The curves of an incremental dynamic analysis, beside their fragility curves."""

from itertools import chain, cycle

import numpy as np
from matplotlib.figure import Figure

from fem.pictures import number
from fem.pictures.drawing import BLUE, GREY, INK, ORANGE, RED, chart, styled
from racks.pictures.summaries.fragility import measure_text
from racks.studies import Fragility


@styled
def fragility_figure(found: Fragility) -> Figure:
    """Each record is drawn up to its first collapse."""
    count, strongest = len(found.records), float(found.intensities.max())
    title = f"Fragility from {count} record{'s' * (count > 1)}"
    remarks = [f"For {curve.name}, {curve.note}." for curve in found.curves if curve.note]
    subtitle = " ".join(
        ["Each step on the right is a record's first run past that limit.", *remarks, *found.notes]
    )
    figure, (runs, chances) = chart(title, subtitle, panels=2, columns=2)
    standing = ~np.maximum.accumulate(found.collapsed, axis=1) & ~np.isnan(found.drifts)
    limits = [curve.drift for curve in found.curves if curve.drift]
    edge = 110 * max(found.drifts[standing].max(initial=1e-3), *limits, 0.0)
    for sizes, drifts, stood, fall in zip(
        found.intensities, found.drifts, standing, found.curves[0].passed, strict=True
    ):
        x, y = np.append(0.0, 100 * drifts[stood]), np.append(0.0, sizes[stood])
        runs.plot(x, y, "o-", color=GREY, linewidth=0.9, markersize=2.5)
        if fall < np.inf:
            runs.plot([x[-1], edge], [y[-1], fall], ":", color=GREY, linewidth=0.9)
            runs.plot(edge, fall, "x", color=RED, markersize=5)
    label, along = f"{measure_text(found).capitalize()} (g)", np.linspace(0, 1.1 * strongest, 300)
    runs.set(
        xlabel="Greatest drift (%); × is a collapse", ylabel=label, xlim=(0, 1.05 * edge), ylim=(0, None)
    )
    for curve, colour in zip(found.curves, chain([RED], cycle([BLUE, ORANGE, INK])), strict=False):
        steps = np.concatenate([[0.0], np.sort(curve.passed[curve.passed < np.inf]), [strongest]])
        shares = np.append(np.arange(len(steps) - 1), len(steps) - 2) / count
        words = f"{curve.name}: no curve"
        if curve.median and curve.dispersion:
            words = f"{curve.name}: {number(curve.median, 3)} g, β = {curve.dispersion:.2f}"
            chances.plot(along, curve.probability(along), color=colour, linewidth=1.6)
        chances.step(steps, shares, where="post", color=colour, linewidth=0.7, label=words)
        if curve.drift:
            runs.axvline(100 * curve.drift, color=colour, linewidth=0.7, linestyle="--")
    chances.set(xlabel=label, ylabel="Probability", xlim=(0, along[-1]), ylim=(-0.02, 1.02))
    figure.legend(loc="outside lower center", ncols=3)
    return figure
