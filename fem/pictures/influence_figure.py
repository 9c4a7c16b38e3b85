"""The graph of an influence line."""

import numpy as np
from matplotlib.figure import Figure

from fem.pictures.figures import BLUE, GREEN, GREY, INK, RED, chart, styled
from fem.pictures.influence_tables import SCOPE, subject_of, unit_of
from fem.pictures.wording import moment_text, number, quoted, short, unit_names
from fem.results.influence import InfluenceLine

_MOST_NODES = 16


@styled
def influence_figure(line: InfluenceLine) -> Figure:
    """The line, with a mark for each load where the group gives the least and the greatest value."""
    (force, length, *_), unit, (positions, values) = unit_names(line.model.units), unit_of(line), line.curve
    subtitle = (
        f"Of the {subject_of(line)}. Moving loads: {', '.join(map(number, line.loads))} {force}. {SCOPE}"
    )
    figure, (axes,) = chart(f"Influence line {quoted(line.name)}", subtitle)
    axes.axhline(0, color=INK, linewidth=0.8)
    axes.fill_between(positions, values, color=BLUE, alpha=0.2, linewidth=0)
    axes.plot(positions, values, color=BLUE, linewidth=1.6)
    for word, found, sign, colour in (("greatest", line.greatest, 1, GREEN), ("least", line.least, -1, RED)):
        slack, places = 1e-9 * positions[-1], np.array(found.positions)
        places = places[(places >= -slack) & (places <= positions[-1] + slack)].clip(0, positions[-1])
        # At a jump, the load stands on the side that is worse.
        sides = line.values((places + slack * np.array([[-1], [1]])).clip(0, positions[-1]))
        bends = line.quantity.endswith("moment")
        value = moment_text(found.value, line.model.units) if bends else f"{number(found.value)} {unit}"
        label = f"loads for the {word}, {value}"
        axes.plot(places, sign * (sign * sides).max(0), "v", color=colour, markersize=6, label=label)
    nodes = line.nodes[:: -(-len(line.nodes) // _MOST_NODES)]
    top = axes.secondary_xaxis("top")
    top.set_xticks([at for _, at in nodes], [short(name, 10) for name, _ in nodes], color=GREY)
    axes.set(
        xlabel=f"Position of a unit load along the path ({length})", ylabel=f"{unit} for each {force} of load"
    )
    figure.legend(loc="outside lower center", ncols=2)
    return figure
