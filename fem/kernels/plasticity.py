"""Section laws: the axial force and moment of a section that yields, from its strain and curvature.

All is in units that make the elastic law the identity: the force over EA, the curvature times the radius of
gyration r, and the moment over EA r. An elastic and a perfectly plastic section act side by side, with the
shares `hardening` and 1 - `hardening`, which is linear kinematic hardening.
"""

from math import copysign, sqrt

from fem.kernels.compiling import inline, reduction
from fem.kernels.records import FIBRES, Floats, Inelastic, Matrix, Station

# A hinge keeps its whole plastic moment up to this share of the squash load.
HARMLESS_AXIAL = 0.05
# Keeps rounding from reading a state that was left on the yield surface as further yield.
_MARGIN = 1 + 1e-12


@reduction
def _sum_fibres(
    distance: Floats, area: Floats, residual: Floats, plastic: Floats, s: tuple[float, float, float]
) -> tuple[float, float, float, float, float, float]:
    """For a strain, a curvature and a yield strain: the forces, the tangent, and how many fibres flow."""
    (strain, curvature, limit), axial, moment, k00, k01, k11, flowing = s, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0
    for i in range(len(area)):
        trial = strain - distance[i] * curvature + residual[i] - plastic[i]
        force = area[i] * (limit if trial > limit else -limit if trial < -limit else trial)
        flows = 1.0 if abs(trial) > limit * _MARGIN else 0.0
        stiff = area[i] * (1 - flows)
        axial, moment, flowing = axial + force, moment - force * distance[i], flowing + flows
        k00, k01, k11 = k00 + stiff, k01 - stiff * distance[i], k11 + stiff * distance[i] * distance[i]
    return axial, moment, k00, k01, k11, flowing


@reduction
def _flow(
    distance: Floats, area: Floats, residual: Floats, plastic: Floats, s: tuple[float, float, float]
) -> float:
    """Update the plastic strains, and return the area that has any."""
    (strain, curvature, limit), extent = s, 0.0
    for i in range(len(area)):
        trial = strain - distance[i] * curvature + residual[i] - plastic[i]
        kept = plastic[i] + (trial - limit if trial > limit else trial + limit if trial < -limit else 0.0)
        plastic[i], extent = kept, extent + (area[i] if kept != 0 else 0.0)
    return extent


@inline
def _own(law: Inelastic, fibres: Matrix) -> tuple[Floats, Floats, Floats]:
    first, stop = law.first_fibre, law.first_fibre + law.size
    return fibres[0][first:stop], fibres[1][first:stop], fibres[2][first:stop]


@inline
def _hinge(law: Inelastic, s: Station, plastic: Floats) -> None:
    """The nearest point of a hexagon: a flat top, and straight sides from there to the squash load."""
    axial, moment = s.strain - plastic[0], s.curvature - plastic[1]
    n, m, top, corner = abs(axial), abs(moment), law.yield_curvature, HARMLESS_AXIAL * law.yield_strain
    run = law.yield_strain - corner
    s.k00, s.k01, s.k11, s.flowing = 1.0, 0.0, 1.0, 0.0
    if max(m / top, (n - corner) / run + m / top) > _MARGIN:
        side = sqrt(run * run + top * top)
        cos, sin = run / side, top / side
        along = (n - corner) * cos - (m - top) * sin
        if n <= corner:
            m, s.k11, s.flowing = top, 0.0, 1.0
        elif 0 < along < side:
            n, m, s.flowing = corner + along * cos, top - along * sin, 2.0
            s.k00, s.k01, s.k11 = cos * cos, -copysign(cos * sin, axial * moment), sin * sin
        else:
            n, m = (corner, top) if along <= 0 else (law.yield_strain, 0.0)
            s.k00, s.k11, s.flowing = 0.0, 0.0, 3.0
    s.axial, s.moment = copysign(n, axial), copysign(m, moment)


@inline
def is_elastic(law: Inelastic, strain: float, curvature: float) -> bool:
    """Whether a section that has never yielded is sure not to."""
    within: bool = abs(strain) + abs(curvature) * law.reach < law.elastic_range
    return within


@inline
def section_forces(law: Inelastic, fibres: Matrix, s: Station, plastic: Floats) -> None:
    """Set a station's forces and tangent, from the `plastic` strains of the last accepted state."""
    if not s.extent and is_elastic(law, s.strain, s.curvature):
        s.axial, s.moment, s.k00, s.k01, s.k11, s.flowing = s.strain, s.curvature, 1.0, 0.0, 1.0, 0.0
        return
    if law.kind == FIBRES:
        distance, area, residual = _own(law, fibres)
        s.axial, s.moment, s.k00, s.k01, s.k11, s.flowing = _sum_fibres(
            distance, area, residual, plastic, (s.strain, s.curvature, law.yield_strain)
        )
    else:
        _hinge(law, s, plastic)
    hard, soft = law.hardening, 1 - law.hardening
    s.axial, s.moment = soft * s.axial + hard * s.strain, soft * s.moment + hard * s.curvature
    s.k00, s.k01, s.k11 = soft * s.k00 + hard, soft * s.k01, soft * s.k11 + hard


@inline
def accept(law: Inelastic, fibres: Matrix, s: Station, plastic: Floats) -> None:
    """Update the `plastic` strains and the extent of a station that is yielding."""
    if law.kind == FIBRES:
        distance, area, residual = _own(law, fibres)
        s.extent = _flow(distance, area, residual, plastic, (s.strain, s.curvature, law.yield_strain))
    else:
        per_soft = 1 / (1 - law.hardening)
        plastic[0], plastic[1] = (s.strain - s.axial) * per_soft, (s.curvature - s.moment) * per_soft
        s.extent = 1.0
