"""Each simplified method on its own."""

from dataclasses import dataclass, replace

import numpy as np

from fem import InputError, InstabilityError, MechanismError, SolutionError
from fem.arrays import Floats, read_only
from fem.limits import require_count
from racks.crosscheck import by_level, full_frame
from racks.crosscheck.estimates import horne_analysis, ideal_frame
from racks.description.rack import Rack, once_per_rack
from racks.methods.assumptions import departures
from racks.methods.column import buckling_mode, critical_factors, respond, sway_index_factors
from racks.methods.corrected_column import TOO_LARGE, correction, members_of
from racks.methods.nonlinear.equilibrium import NonlinearColumn
from racks.methods.nonlinear.loading import Limit, limit_of
from racks.methods.single_column import column_of

MAX_MODES = 100


@dataclass(frozen=True, eq=False)
class BucklingEstimate:
    """What a simplified method finds of a rack's buckling under its own load.

    factors (modes,): critical load factors, the lowest first.
    heights (points,): above the floor, from zero to the top level.
    modes (modes, points): the sway at those heights, scaled so that the largest is +1.
    storey_factors (levels,): for a sway index, each storey's height over its drift; otherwise None.
    """

    factors: Floats
    heights: Floats
    modes: Floats
    storey_factors: Floats | None = None

    @property
    def factor(self) -> float:
        """The lowest critical factor."""
        return float(self.factors[0])


@dataclass(frozen=True, eq=False)
class NonlinearEstimate:
    """What the non-linear column finds. Arrays hold sizes under the rack's own load, in its units.

    sway (levels,): the mean of each level.
    upright_moments (uprights, levels): the larger end moment in the storey below each level.
    base_moments (uprights,), connector_moments (bays, levels): of a beam's two connectors, the larger.
    limit_factor: the first peak of the factor on that load; None if the rack sways by a tenth of its height
        without one, as an elastic rack does.
    max_factor: the highest factor up to that sway. A loose rack can be caught after a peak, and carry more.
    """

    sway: Floats
    upright_moments: Floats
    base_moments: Floats
    connector_moments: Floats
    limit_factor: float | None
    max_factor: float


def nonlinear_column(rack: Rack) -> NonlinearEstimate:
    """The single column with its real joints, which may be loose, unequal or yielding, under the full load.

    Members stay elastic. An irregular rack is refused with an `InputError`, and one that falls before it
    carries its load raises an `InstabilityError`, whose `factor` is the share of it that is carried.
    """
    actions = nonlinear_actions(rack)
    arrays = actions.sway, *vars(actions.moments).values()
    sway, upright, base, connector = (read_only(each.copy()) for each in arrays)
    return NonlinearEstimate(sway, upright, base, connector, *nonlinear_limit(rack))


def nonlinear_actions(rack: Rack) -> by_level.Actions:
    """The non-linear column's sway and moments, or an error that says why there are none."""
    require_assumptions(rack, "nonlinear_column", name="the non-linear column")
    if (actions := by_level.of_nonlinear_column(rack)) is None:
        carried = nonlinear_limit(rack).highest
        raise InstabilityError(f"the non-linear column falls at {carried:.4g} of the load", factor=carried)
    return actions


@once_per_rack
def nonlinear_limit(rack: Rack) -> Limit:
    """The non-linear column's first peak and highest load factor."""
    require_assumptions(rack, "nonlinear_column", name="the non-linear column")
    if not column_of(rack).compression.any():
        raise SolutionError("nothing is in compression, so there is no limit load")
    return limit_of(NonlinearColumn(rack))


def single_column(rack: Rack, modes: int = 1) -> BucklingEstimate:
    """The exact buckling modes of the single column of Beale & Godley (2002, 2003).

    A rack that breaks the method's assumptions is refused with an `InputError` that names one.
    """
    require_count("modes", modes, MAX_MODES)
    require_assumptions(rack, "single_column", name="the single column")
    column = column_of(rack)
    factors = [checked_factor(critical_factors(column, mode)[0]) for mode in range(1, modes + 1)]
    heights, sways = zip(*(buckling_mode(column, factor) for factor in factors), strict=True)
    return _estimate(np.array(factors), heights[0], np.array(sways))


def davies_frame(rack: Rack) -> BucklingEstimate:
    """The sway index of Davies's (1980) substitute frame, which assumes what the single column does.

    Its mode is the first-order sway of each level with the vertical loads acting sideways.
    """
    require_assumptions(rack, "davies", name="Davies's substitute frame")
    column = column_of(rack)
    sway = respond(replace(column, shear=column.compression), second_order=False).sway[column.level]
    return _sway_index(rack, sway_index_factors(column)[column.level], sway)


def horne_index(rack: Rack) -> BucklingEstimate:
    """Horne's sway index on the full frame, as Davies (1980) gives it, without the factor of 0.9.

    Its mode is the mean first-order sway of each level with the vertical loads acting sideways.
    """
    require_assumptions(rack, "horne", name="Horne's sway index")
    return _sway_index(rack, *horne_analysis(ideal_frame(rack)))


def corrected_factor(rack: Rack) -> float:
    """The corrected column's critical factor, for a rack that meets the single column's assumptions."""
    require_assumptions(rack, "corrected_column", name="the corrected column")
    found = correction(column_of(rack), members_of(rack))
    checked_factor(found.single_column[0])
    if np.isnan(found.factor[0]):
        raise SolutionError(TOO_LARGE)
    return float(found.factor[0])


def require_assumptions(rack: Rack, method: str, waived: tuple[str, ...] = (), name: str = "") -> None:
    """Refuse a rack that the method does not fit. Only the full frame shows if feet lift or joints yield."""
    if not isinstance(rack, Rack):
        raise InputError(f"expected a down-aisle rack, not {type(rack).__name__}")
    broken = [each for each in departures(rack) if method in each.rules_out and each.assumption not in waived]
    if broken and all(each.assumption in full_frame.MAY_HOLD for each in broken):
        broken = [each for each in broken if each in by_level.under_own_load(rack).departures]
    if broken:
        raise InputError(f"{name} {broken[0]}".lstrip(), file=rack.file)


def checked_factor(factor: float | None) -> float:
    """A critical factor, unless it stands for no load or for a mechanism."""
    if factor is None or factor == np.inf:
        raise SolutionError("nothing is in compression, so there is no critical factor")
    if factor < 1e-30:
        raise MechanismError("the rack is a mechanism")
    return float(factor)


def _sway_index(rack: Rack, storeys: Floats, sway: Floats) -> BucklingEstimate:
    found = _estimate(np.array([checked_factor(storeys.min())]), rack.levels, sway[None])
    return replace(found, storey_factors=read_only(storeys))


def _estimate(factors: Floats, heights: Floats, sways: Floats) -> BucklingEstimate:
    peaks = np.take_along_axis(sways, np.abs(sways).argmax(1)[:, None], 1)
    modes = np.pad(sways / peaks, ((0, 0), (1, 0)))
    return BucklingEstimate(*map(read_only, (factors, np.append(0.0, heights), modes)))
