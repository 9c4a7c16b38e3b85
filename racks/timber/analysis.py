"""Run both methods on a pallet, and say where to doubt them."""

import warnings

import fem
from fem.model import SYSTEMS
from racks.timber import hand_method
from racks.timber.full_model import full_curve
from racks.timber.k_factors import outside_fit
from racks.timber.pallet import Pallet
from racks.timber.result import Collapse, Curve

_NOTABLE_SHORTFALL = 0.1


def analyse(pallet: Pallet, *, full: bool = True) -> Collapse:
    """Find the horizontal force that collapses a pallet. `full=False` runs the hand method alone.

    Warns (fem.InputWarning) where a K-factor regression is used outside the range it was fitted on.
    """
    cautions = outside_fit(pallet)
    for caution in cautions:
        warnings.warn(caution, fem.InputWarning, stacklevel=2)
    hand, notes = _hand_curve(pallet)
    curve, failure = None, None
    if full:
        try:
            curve, remarks = full_curve(pallet)
            notes += remarks + _still_rising("full model", curve) + _shortfall(hand, curve)
        except fem.SolutionError as error:
            failure = str(error)
    stringers = hand_method.stringers_at(pallet, hand.displacement)
    return Collapse(pallet, hand, curve, failure, stringers, tuple(cautions), (*pallet.notes, *notes))


def _hand_curve(pallet: Pallet) -> tuple[Curve, list[str]]:
    system, notes = SYSTEMS[pallet.units], []
    curve = hand_method.exact_curve(pallet)
    if pallet.increment:
        notes.append(
            f"The hand method moves in steps of {pallet.increment:.4g} {system.length}. "
            f"Its exact peak, with increment = 0, is {curve.h_max:.5g} {system.force}."
        )
        curve = hand_method.stepped_curve(pallet)
    return curve, notes + _still_rising("hand method", curve)


def _still_rising(method: str, curve: Curve) -> list[str]:
    if curve.forces[-1] < curve.h_max:
        return []
    taken = "the last value" if curve.forces[-1] == curve.h_max else "the peak before that rise"
    return [f"The {method}'s force is still rising where its curve ends; H_max is {taken}."]


def _shortfall(hand: Curve, full: Curve) -> list[str]:
    share = 1 - full.h_max / hand.h_max
    if share <= 0 or (share < _NOTABLE_SHORTFALL and full.risk == hand.risk):
        return []
    worse = "" if full.risk == hand.risk else f", which would make the risk {full.risk}"
    return [f"The full model is {share:.1%} weaker than the hand method{worse}."]
