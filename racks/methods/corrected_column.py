"""The single column's critical factor, less what its three constraints add to it.

The column makes every upright bend alike, keeps the uprights from shortening, and leaves the beams free
of thrust. Each release frees some energy from the column's own mode. docs/study-methods.md derives the terms;
nothing in them is fitted.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from fem.arrays import Floats
from racks.description.rack import Rack
from racks.methods.column import SOFTEST, STIFFEST, Column, critical_factors, respond
from racks.methods.single_column import beam_weights, links_of

# So near its critical load, the column's sway is its mode.
_NEARLY = 1 - 1e-7
_LEAST_FACTOR = 1e-30
TERMS = ("end_uprights", "shortening", "thrust")
# The terms are the first of a series, and mean little once they are large.
MOST_CORRECTION = 0.1
TOO_LARGE = f"a beam may buckle first, or the correction is over {MOST_CORRECTION:.0%}; use the full frame"


@dataclass(frozen=True, kw_only=True)
class Members:
    """What a column leaves out, for racks that have the same number of bays and the same links.

    span (racks,). axial_rigidity (racks, links): EA of one upright. beam_rigidity (racks, levels): EI.
    clamped (racks, levels): the end moment of a loaded beam if its ends were built in.
    """

    bays: int
    span: Floats
    axial_rigidity: Floats
    beam_rigidity: Floats
    clamped: Floats


class Correction(NamedTuple):
    """(racks,) each: the single column's factor, and the share by which each constraint raises it."""

    single_column: Floats
    end_uprights: Floats
    shortening: Floats
    thrust: Floats

    @property
    def factor(self) -> Floats:
        """NaN where the single column's is zero or infinite, or the correction is too large."""
        terms = np.array(self[1:])
        return self.single_column / np.where(
            np.abs(terms).sum(0) <= MOST_CORRECTION, 1 + terms.sum(0), np.nan
        )


def members_of(rack: Rack) -> Members:
    parts, span = rack.parts, rack.bays[:1]
    loads = rack.beams.load[0] * clamped_shares(rack) + beam_weights(rack)[0] / 12
    return Members(
        bays=len(rack.bays),
        span=span,
        axial_rigidity=parts.axial_rigidities()[links_of(rack).section][None],
        beam_rigidity=parts.rigidities()[rack.beams.section[:1]],
        clamped=loads[None] * span,
    )


def clamped_shares(rack: Rack) -> Floats:
    """(levels,): the mean built-in end moment of a beam of the first bay, per load times span."""
    positions = map(np.array, rack.beams.pallet_positions)
    shares = np.array([np.mean(at * (1 - at)) / 2 if len(at) else 1 / 12 for at in positions])
    return shares[rack.beams.pallets[0]]


def correction(column: Column, members: Members) -> Correction:
    factors = critical_factors(column)
    with np.errstate(all="ignore"):
        mode = _Mode(
            column, members, np.where(np.isfinite(factors) & (factors > _LEAST_FACTOR), factors, np.nan)
        )
        released = mode.by_end_uprights(), mode.by_shortening(), mode.by_thrust()
        return Correction(factors, *(energy / mode.load_work for energy in released))


def bare_column(column: Column, bays: int) -> Column:
    """The column of an inner upright, with no n/(n − 1): a lower bound for the ideal frame."""
    share = bays / (bays + 1)
    return replace(
        column, base=share * column.base, splice=share * column.splice, rigidity=share * column.rigidity
    )


class _Mode:
    """The column as it buckles. Energies are doubled, and for one bay; rotations are clockwise."""

    def __init__(self, column: Column, members: Members, factors: Floats) -> None:
        self.column, self.members, self.factors = column, members, factors[:, None]
        level, bays = column.level[0], members.bays
        self.storeys = _Storeys(bare_column(column, bays))
        near = replace(column.scaled(np.nan_to_num(factors) * _NEARLY), shear=column.compression)
        swayed = respond(near)
        drift = np.diff(swayed.sway, prepend=0.0)
        leaning = np.divide(drift**2, column.length, out=np.zeros_like(drift), where=column.length > 0)
        self.load_work = (self.factors * column.compression * leaning).sum(1)
        self.link_moments = -column.restraint * swayed.rotation
        self.beam_moments = self.link_moments[:, level]
        self.load = self.factors * column.compression[:, level]
        share = bays / (bays + 1)
        self.foot, self.head = (
            share * swayed.foot_moment[:, self.storeys.starts],
            share * swayed.head_moment[:, level],
        )
        # A beam's restraint in double curvature, and in single.
        self.beam = members.span[:, None] / members.beam_rigidity
        self.double = column.restraint[:, level]
        self.single = 1 / (1 / self.double + self.beam / 6)

    def by_end_uprights(self) -> Floats:
        """An end upright has half the beams' moment and half the load, so it turns unlike the rest."""
        bays, storeys = self.members.bays, self.storeys
        if bays == 1:
            return np.zeros(len(self.column))
        bowing = self.load * storeys.height * storeys.bending / 60
        unbalanced = _at_joints(
            bowing * (3 * self.foot - 2 * self.head), bowing * (3 * self.head - 2 * self.foot)
        )
        unbalanced[:, 1:] += self.beam_moments
        weight = (bays + 3) / (2 * (bays + 1))
        beams = weight * self.double - (self.double - self.single) * (bays + 1) / (4 * (bays - 1))
        turned = storeys.rotations(unbalanced, beams, weight * self.load)
        return (bays - 1) / (2 * bays * (bays + 1)) * (unbalanced * turned).sum(1)

    def by_shortening(self) -> Floats:
        """The beams' shears cancel at inner uprights, and add up in the two end ones."""
        force = np.cumsum(self.link_moments[:, ::-1], 1)[:, ::-1] / self.members.span[:, None]
        return 2 / self.members.bays * (force**2 * self.column.length / self.members.axial_rigidity).sum(1)

    def by_thrust(self) -> Floats:
        """The end uprights, bent by the loaded beams, press them or pull them."""
        members, storeys = self.members, self.storeys
        held = self.factors * members.clamped * self.beam * self.single / 4
        beams = self.single / 2 if members.bays == 1 else (self.double + self.single) / 4
        turned = storeys.rotations(np.pad(held, ((0, 0), (1, 0))), beams, 0.0)
        foot, cross, head = storeys.stiffness
        shear = ((foot + cross) * turned[:, :-1] + (cross + head) * turned[:, 1:]) / storeys.height
        thrust = -np.diff(shear, append=0.0)
        reach = thrust * members.span[:, None]
        energy = (reach * (self.beam_moments * self.beam / 12) ** 2).sum(1) / 5
        # Past its Euler load a beam may buckle alone, in a mode that the column does not have.
        return np.where((reach * self.beam < np.pi**2).all(1), energy, np.nan)


class _Storeys:
    """One upright held in line at the floor and at every level."""

    def __init__(self, upright: Column) -> None:
        level, length = upright.level[0], upright.length
        self.base, storey = np.minimum(upright.base, STIFFEST), np.cumsum(level) - level
        self.starts = np.flatnonzero(np.append(True, level[:-1]))
        bending = length / upright.rigidity
        self.height, self.bending = self._summed(length), self._summed(bending)
        part = length / self.height[:, storey]
        foot = np.cumsum(part, 1) - part - storey
        # A pinned splice is left a trace of stiffness, so that the flexibility can be inverted.
        splice = np.minimum(1 / np.maximum(upright.splice, SOFTEST), 1e6 * self.bending[:, storey])
        middle = foot + part / 2
        total = self._summed(splice + bending)
        first = self._summed(splice * foot + bending * middle)
        second = self._summed(splice * foot**2 + bending * (middle**2 + part**2 / 12))
        self.stiffness = np.stack([second, first - second, total - 2 * first + second]) / (
            total * second - first**2
        )

    def _summed(self, by_link: Floats) -> Floats:
        return np.add.reduceat(by_link, self.starts, axis=1)

    def rotations(self, moments: Floats, beams: Floats, compression: Floats | float) -> Floats:
        """(racks, levels + 1), the floor first; NaN if it buckles under this compression."""
        softening = np.array([4, -1, 4])[:, None, None] * compression * self.height / 30
        foot, cross, head = self.stiffness - softening
        pivots, turned = _at_joints(foot, head) + np.column_stack([self.base, beams]), moments.copy()
        for i in range(cross.shape[1]):
            pivots[:, i + 1] -= cross[:, i] ** 2 / pivots[:, i]
            turned[:, i + 1] -= cross[:, i] / pivots[:, i] * turned[:, i]
        turned[:, -1] /= pivots[:, -1]
        for i in reversed(range(cross.shape[1])):
            turned[:, i] = (turned[:, i] - cross[:, i] * turned[:, i + 1]) / pivots[:, i]
        return np.where((pivots > 0).all(1, keepdims=True), turned, np.nan)


def _at_joints(at_feet: Floats, at_heads: Floats) -> Floats:
    return np.pad(at_feet, ((0, 0), (0, 1))) + np.pad(at_heads, ((0, 0), (1, 0)))
