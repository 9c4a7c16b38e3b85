"""What a result must say about its span loads and foundations."""

import numpy as np

from fem.arrays import Floats
from fem.discrete.structure import Structure
from fem.model.frame import Model
from fem.model.load_axes import LOCAL
from fem.model.loads import Factors
from fem.model.tables import Table

# Below this rotation, its sine is within 1e-4 of it.
_SMALL_TURN = 0.025


def has_axes(table: Table) -> bool:
    """Whether any of these loads is not in global axes."""
    return bool(len(table) and np.count_nonzero(table["axes"]))


def fixed_direction(model: Model, factors: Factors) -> tuple[str, ...]:
    """For analyses in which a pressure would turn with its member."""
    for table in (model.loads.line, model.loads.point):
        if has_axes(table) and factors[table["case"][table["axes"] == LOCAL]].any():
            return (
                "Loads in local axes keep the direction that they have on the frame as drawn. A pressure "
                "turns with its member, and can buckle an arch or a ring under less load.",
            )
    return ()


def turned_on_foundation(structure: Structure, x: Floats) -> tuple[str, ...]:
    """After these large displacements."""
    if not (bed := structure.bed):
        return ()
    elements = structure.mesh.elements[bed.element]
    turn = np.abs(x[3 * np.append(elements["first"], elements["second"]) + 2]).max()
    if turn <= _SMALL_TURN:
        return ()
    return (
        f"A member on a foundation turns by {turn:.2g} rad. The ground still acts across the member as it "
        "was built, and under a rigid offset it takes that rotation as small.",
    )


def frozen_contact(model: Model, *, loaded: bool) -> tuple[str, ...]:
    """For modes, which are linear."""
    if not (len(model.foundations) and model.foundations["lift_off"].any()):
        return ()
    where = "where the load presses on it" if loaded else "all along its member"
    return (
        f"A foundation that only pushes counts {where}, and there the modes never lift off. A member that "
        "does lift is softer, and may buckle under far less load; its path, with a bow, shows that.",
    )
