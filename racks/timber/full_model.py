"""The pallet as a frame: rigid stringers that rock on any of their edges, under a flexible deck.

A stringer is three rigid bars, hinged like a double-action door, so that it pivots on whichever edge is
pressed. The deck is pushed to the right.

    ====Deck======= ...       Deck and Shoulder: the top edges
         o-----o Shoulder
               |
    Heel o-----o Toe          Heel and Toe: the bottom edges; Heel stays on the floor
"""

from bisect import bisect_left
from itertools import pairwise

import numpy as np

import fem
from fem.model import accept_junctions
from racks.timber.laws import Edge
from racks.timber.pallet import Pallet
from racks.timber.result import Curve

# Parts that count as rigid turn by less than the inverse of this under the greatest moment.
_RIGID = 1e4


def build_frame(pallet: Pallet) -> fem.Model:
    model, size = fem.Model(pallet.units), max(pallet.height, pallet.widths.max())
    bearing = _RIGID * (pallet.load * size + pallet.capacities.max())
    model.add_section("stringer", fem.Section(E=bearing / size, A=10.0, I=size**2))
    model.add_section("deck", fem.Section(E=pallet.EA, A=1.0, I=pallet.EI / pallet.EA))
    for index in range(len(pallet.widths)):
        _add_stringer(model, pallet, index, bearing)
    _add_deck(model, pallet)
    model.add_node_load("Deck1", fx=pallet.load, case="push")
    model.add_sequence("collapse", ["load", "push"])
    accept_junctions(model)
    return model


def _add_stringer(model: fem.Model, pallet: Pallet, index: int, bearing: float) -> None:
    left, right = pallet.centres[index] + np.array([-0.5, 0.5]) * pallet.widths[index]
    heel, toe, shoulder, deck, bottom, side, top = (
        f"{part}{index + 1}" for part in ("Heel", "Toe", "Shoulder", "Deck", "Bottom", "Side", "Top")
    )
    model.add_node(
        [heel, toe, shoulder, deck], [left, right, right, left], [0, 0, pallet.height, pallet.height]
    )
    model.add_support(heel, "fixed")
    below = _joint(model, bottom, Edge(pallet.bottom[index], 1, bearing))
    above = _joint(model, top, Edge(pallet.top[index], -1, bearing))
    model.add_member(bottom, heel, toe, "stringer", start=below, end=below)
    model.add_member(side, toe, shoulder, "stringer")
    model.add_member(top, shoulder, deck, "stringer", start=above, end=above)


def _joint(model: fem.Model, name: str, law: Edge) -> str:
    """Like edges share one law, which the engine then evaluates once for all of them."""
    for known, other in model.joints.items():
        if other == law:
            return known
    model.add_joint(name, law)
    return name


def _add_deck(model: fem.Model, pallet: Pallet) -> None:
    nodes = [f"Deck{index + 1}" for index in range(len(pallet.widths))]
    start = pallet.centres[0] - pallet.widths[0] / 2
    # A sliver of overhang would be a needlessly stiff member.
    if start > 1e-3 * pallet.deck_length:
        model.add_node("Left", 0.0, pallet.height)
        nodes, start = ["Left", *nodes], 0.0
    model.add_node("Right", pallet.deck_length, pallet.height)
    for first, second in pairwise([*nodes, "Right"]):
        member = model.add_member(f"{first}-{second}", first, second, "deck")
        model.add_line_load(member, wy=-pallet.load / (pallet.deck_length - start), case="load")


def full_curve(pallet: Pallet) -> tuple[Curve, list[str]]:
    """The curve, from where the unit load leaves the deck, and notes on it. Raises fem.SolutionError."""
    path = _trace(pallet)
    end, notes = len(path), []
    # The model has no floor between the stringers, so it means nothing once the deck gets there.
    if _sag(path.response(-1)) >= pallet.height:
        end = bisect_left(range(end), True, key=lambda step: _sag(path.response(step)) >= pallet.height)
        notes.append(
            "The full model's curve ends where the top deck comes down to the foot of the stringers."
        )
    elif abs(path.curve[-1]) < pallet.reach and path.factors[-1] > 0:
        notes.append(f"The full model's curve ends early: {path.ending}.")
    curve = Curve.through(path.curve[:end] - path.curve[0], path.factors[:end] * pallet.load, pallet.load)
    # How the curve ends does not matter once the pallet is falling by itself.
    return curve, (notes if curve.forces[-1] >= 0 else []) + _uplift(pallet, path.response(curve.peak))


def _trace(pallet: Pallet) -> fem.LoadPath:
    model = build_frame(pallet)
    try:
        # A first-order look spares the long trace of a deck that is plainly on the floor.
        if _sag(fem.analyse(model, "first", cases="load")["load"]) < 1.2 * pallet.height:
            path = fem.trace_path(model, case="collapse", node="Deck1", until=pallet.reach)
            if _sag(path.response(0)) < pallet.height:
                return path
    except fem.InstabilityError as error:
        raise fem.InstabilityError("the unit load alone collapses the pallet", error.factor) from error
    raise fem.SolutionError("the unit load alone bends the top deck down to the foot of the stringers")


def _uplift(pallet: Pallet, peak: fem.Response) -> list[str]:
    pressed = [peak.reaction(f"Heel{index + 1}")[1] for index in range(len(pallet.widths))]
    if min(pressed) >= -0.01 * pallet.load:
        return []
    return [
        f"At the full model's peak stringer {np.argmin(pressed) + 1} pulls on the floor. Both methods hold "
        "the stringers down; a loose pallet would slide or lift first."
    ]


def _sag(response: fem.Response) -> float:
    return -float(response.diagram().displacement[:, 1].min())
