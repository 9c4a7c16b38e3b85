"""An envelope as tables, with the governing load beside each extreme."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from fem.arrays import Floats, largest
from fem.errors import listed
from fem.pictures.tables import Alarm, Block, Heading, Table, largest_rows
from fem.pictures.wording import ORDERS, quoted, unit_names
from fem.results.envelope import Bounds, Envelope

_SIDES = ("Least", "Least under", "Greatest", "Greatest under")


def envelope_summary(envelope: Envelope, *, brief: bool = False, most: int | None = None) -> Iterator[Block]:
    """The extremes over the frame; in full, also those of every member, support, node and link."""
    model, (force, length, moment, _) = envelope.model, unit_names(envelope.model.units)
    loads = listed([quoted(load) for load in envelope.loads])
    yield Heading(f"Envelope {quoted(envelope.name)} of {loads}, {ORDERS[envelope.order]}")
    yield from map(Alarm, envelope.notes)
    arm, supports = float(model.lengths.mean()) if len(model.members) else 1.0, model.supports["node"]
    forces = [envelope.members(key) for key in ("axial", "shear", "moment")]
    parts = [
        ("members", "Member", list(model.member_names), [f"N ({force})", f"V ({force})", f"M ({moment})"],
         _tidy(Bounds(*map(np.column_stack, zip(*forces, strict=True))), [arm, arm, 1])),
        ("reactions", "Node", [model.node_names[node] for node in supports],
         [f"Reaction fx ({force})", f"Reaction fy ({force})", f"Reaction moment ({moment})"],
         _tidy(Bounds(*(side[supports] for side in envelope.reactions)), [arm, arm, 1])),
        ("displacements", "Node", list(model.node_names),
         [f"ux ({length})", f"uy ({length})", "Rotation (rad)"], _tidy(envelope.displacements, [1, 1, arm])),
        ("links", "Link", list(model.link_names), ["Deformation", "Force"], envelope.links),
    ]  # fmt: skip
    if len(bedded := model.foundations["member"]):
        pressures = Bounds(*(side[bedded, None] for side in envelope.members("pressure")))
        under = [model.member_names[member] for member in bedded]
        parts.insert(-1, ("foundations", "Member", under, [f"Ground pressure ({force}/{length})"], pressures))
    labels, overall = {"Envelope": envelope.name}, []
    for _, what, names, quantities, (low, high, low_load, high_load) in parts[:-1]:
        for column, quantity in enumerate(quantities if names else ()):
            least, greatest = low[:, column].argmin(), high[:, column].argmax()
            if low[least, column] or high[greatest, column]:
                overall.append([
                    quantity,
                    float(low[least, column]), f"{what.lower()} {names[least]}", low_load[least, column],
                    float(high[greatest, column]), f"{what.lower()} {names[greatest]}",
                    high_load[greatest, column],
                ])  # fmt: skip
    headings = ["Quantity", "Least", "Least at", "Least under", "Greatest", "Greatest at", "Greatest under"]
    note = "Displacements are those of the nodes. What is zero throughout is left out."
    yield Table("Envelope extremes", headings, overall, note, labels=labels, by_row=(1, 4))
    for title, what, names, quantities, bounds in () if brief else parts:
        shown, note = largest_rows(np.hstack(bounds[:2]), most)
        rows = [
            [names[row], quantity, *_cells(bounds, row, column)]
            for row in shown
            for column, quantity in enumerate(quantities)
        ]
        yield Table(
            f"Envelope {title}", [what, "Quantity", *_SIDES], rows, note, labels=labels, by_row=(2, 4)
        )


def _cells(bounds: Bounds, row: int, column: int) -> list[Any]:
    low, high, low_load, high_load = (side[row, column] for side in bounds)
    return [float(low), low_load, float(high), high_load] if low or high else [0.0, None, 0.0, None]


def _tidy(bounds: Bounds, weights: Sequence[float]) -> Bounds:
    """Show mere rounding as zero. The weights give the columns one dimension."""
    sides: Floats = np.array(bounds[:2])
    weighted = np.abs(sides * weights)
    low, high = np.where(weighted < 1e-10 * largest(weighted), 0.0, sides)
    return bounds._replace(low=low, high=high)
