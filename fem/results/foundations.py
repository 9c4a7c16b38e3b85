"""The pressure of the ground on members that lie on a foundation."""

from typing import NamedTuple

import numpy as np

from fem.arrays import Floats, Ints, sum_by
from fem.discrete.state import State
from fem.results.fields import Extremes


class FoundationResult(NamedTuple):
    """What the ground does to one member. A pressure is a force per length, and positive if it pushes.

    max_at: the distance of the greatest from the member's first node. contact: the length that bears.
    fx, fy, moment: the resultant, with its anticlockwise moment about the first node.
    """

    min_pressure: float
    max_pressure: float
    max_at: float
    contact: float
    fx: float
    fy: float
    moment: float


def pressure_of(state: State, member: Ints, deflection: Floats) -> Floats:
    """Where these members deflect so far to their left; zero under one that has no foundation."""
    if not (bed := state.structure.bed):
        return np.zeros(len(member))
    row, foundations = bed.row_of[member], state.structure.mesh.model.foundations
    pressure = (row >= 0) * foundations["stiffness"][row] * bed.sides[row] * deflection
    return np.where(foundations["lift_off"][row], pressure.clip(0), pressure) + 0.0


def pressure_extremes(state: State, deflections: Extremes) -> Floats:
    """(4, members): the fields of `Extremes`."""
    mesh, every = state.structure.mesh, np.arange(len(deflections.low))
    member, moved, at = np.tile(every, 2), np.append(*deflections[:2]), np.append(*deflections[2:])
    if bed := state.structure.bed:
        # A rigid offset has no diagram, so the ends of its cells stand for it.
        arms = ((bed.ends < 0) | (bed.ends > 1)).nonzero()
        own = mesh.elements["line"][bed.element[arms[0]]]
        member, moved = (
            np.append(member, own),
            np.append(moved, bed.sides[bed.row_of[own]] * bed.pressed(state.x)[arms]),
        )
        at = np.append(at, bed.stations(bed.ends)[arms] * mesh.lines["length"][own])
    pressure = pressure_of(state, member, moved)
    order = np.lexsort((pressure, member))
    first = np.searchsorted(member[order], every)
    least, most = order[first], order[np.roll(first, -1) - 1]
    return np.array([pressure[least], pressure[most], at[least], at[most]])


def foundation_results(state: State, pressures: Extremes) -> dict[str, FoundationResult]:
    """By the name of the member."""
    bed, mesh = state.structure.bed, state.structure.mesh
    assert bed
    member = mesh.model.foundations["member"]
    count, lengths = len(member), mesh.lines["length"][member]
    springs, forces = np.repeat(bed.row, 2), bed.forces(state.trial)
    bearing = bed.contact(state.x)[0] * np.diff(bed.stations(bed.ends)).ravel()
    fx, fy = 0.0 - bed.normal.T * sum_by(springs, forces, count)
    moment = 0.0 - bed.sides * lengths * sum_by(springs, forces * bed.stations(bed.places), count)
    low, high, _, high_at = (each[member] for each in pressures)
    rows = np.column_stack([low, high, high_at, lengths * sum_by(bed.row, bearing, count), fx, fy, moment])
    return {
        mesh.model.member_names[at]: FoundationResult(*row)
        for at, row in zip(member, rows.tolist(), strict=True)
    }
