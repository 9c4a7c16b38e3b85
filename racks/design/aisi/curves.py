"""Nominal strengths from elastic buckling loads, on numbers or arrays. Clauses are those of AISI S100-16.

Where a curve serves both, a load may be a force or a moment. An infinite critical load is no such mode.
"""

import numpy as np

from racks.design.formulae import Values


def stiffness_reduction(share: Values) -> Values:
    """τ_b of C1.1, at a share of the squash load."""
    return np.where(share > 0.5, 4 * share * (1 - share), 1.0)


def global_load(squash: Values, critical: Values) -> Values:
    """P_ne of E2."""
    squared = squash / critical
    return np.where(squared <= 1.5**2, 0.658**squared * squash, 0.877 * critical)


def global_moment(first_yield: Values, critical: Values) -> Values:
    """M_ne of F2.1."""
    inelastic = 10 / 9 * first_yield * (1 - 10 * first_yield / (36 * critical))
    buckled = np.where(critical <= 0.56 * first_yield, critical, np.minimum(inelastic, first_yield))
    return np.where(critical >= 2.78 * first_yield, first_yield, buckled)


def critical_moment(lateral: Values, twisting: Values, lever: Values) -> Values:
    """Under a uniform moment. `lateral` is the sideways Euler load, and `twisting` GJ + π²E Cw/L².

    The `lever` works against the member: its monosymmetry j in the worse sense, or the height of its load.
    """
    return twisting / (np.sqrt(lever**2 + twisting / lateral) + lever)


def _winter(base: Values, critical: Values, limit: float, coefficient: float, power: float) -> Values:
    share = np.minimum(critical / base, limit**-2) ** power
    return base * np.where(base <= limit**2 * critical, 1.0, np.minimum((1 - coefficient * share) * share, 1))


def local_strength(overall: Values, critical: Values) -> Values:
    """P_nl of E3.2 from P_ne, or M_nl of F3.2 from M_ne."""
    return _winter(overall, critical, 0.776, 0.15, 0.4)


def distortional_load(base: Values, critical: Values) -> Values:
    """P_nd of E4.1, from P_y; or from P_ne, as MH16.1 has it."""
    return _winter(base, critical, 0.561, 0.25, 0.6)


def distortional_moment(base: Values, critical: Values) -> Values:
    """M_nd of F4.1, from M_y; or from M_ne, as MH16.1 has it."""
    return _winter(base, critical, 0.673, 0.22, 0.5)


def distortional_load_with_holes(squash: float, net: float, critical: float) -> Values:
    """P_nd of E4.2, where `net` is the squash load at a cut through the holes."""
    slenderness = np.sqrt(squash / critical)
    first, second = 0.561 * net / squash, 0.561 * (14 * (squash / net) ** 0.4 - 13)
    line = np.interp(slenderness, [first, second], [net, distortional_load(squash, squash / second**2)])
    return np.where(slenderness <= second, line, distortional_load(squash, critical))


def stub_strength(overall: Values, first_yield: Values, Q: float, weight: float = 1.0) -> Values:
    """P_nlg of MH16.1, from a stub test's Q. With a `weight` of a half it is M_nlg."""
    return overall * (1 - weight * (1 - Q) * (overall / first_yield) ** (Q / max(1 - Q, 1e-9)))


def web_shear(depth: Values, thickness: Values, yield_stress: Values, E: Values) -> Values:
    """V_n of G2.1, for the flat `depth` of one web with no stiffeners."""
    area = depth * thickness
    plastic, critical = (
        0.6 * area * yield_stress,
        area * 5.34 * np.pi**2 * E / (12 * 0.91) * (thickness / depth) ** 2,
    )
    return np.minimum(np.minimum(plastic, critical), 0.815 * np.sqrt(plastic * critical))
