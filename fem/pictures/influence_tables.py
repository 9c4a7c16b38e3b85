"""An influence line in words and tables."""

from collections.abc import Iterator

from fem.pictures.tables import Block, Heading, Table
from fem.pictures.wording import number, quoted, unit_names
from fem.results.influence import InfluenceLine

_NAMES = {"axial": "axial force", "reaction_fx": "reaction fx", "reaction_fy": "reaction fy"}
SCOPE = "First order, under these downward loads alone."


def subject_of(line: InfluenceLine) -> str:
    """The quantity and its place."""
    quantity, length = (
        _NAMES.get(line.quantity, line.quantity.replace("_", " ")),
        unit_names(line.model.units).length,
    )
    if line.node is not None:
        return f"{quantity} at node {quoted(line.node)}"
    return f"{quantity} in member {quoted(line.member or '')} at {number(line.at or 0.0)} {length}"


def unit_of(line: InfluenceLine) -> str:
    """The unit of the quantity."""
    force, length, moment, _ = unit_names(line.model.units)
    units = {"ux": length, "uy": length, "deflection": length, "rotation": "rad"}
    return moment if line.quantity.endswith("moment") else units.get(line.quantity, force)


def influence_summary(line: InfluenceLine, *, brief: bool = False) -> Iterator[Block]:
    """The extremes and where the loads then stand; in full, also the ordinates."""
    (force, length, *_), unit, (origin, _) = unit_names(line.model.units), unit_of(line), line.nodes[0]
    labels, end = {"Line": line.name}, line.nodes[-1][1]
    yield Heading(f"Influence line {quoted(line.name)}: {subject_of(line)}")
    yield f"Moving loads: {', '.join(map(number, line.loads))} {force}. {SCOPE}"
    rows = [
        [word, found.value, ", ".join(_position(at, end) for at in found.positions)]
        for word, found in (("Least", line.least), ("Greatest", line.greatest))
    ]
    headings = ["Extreme", f"Value ({unit})", f"Positions of the loads ({length})"]
    note = f"Distances are along the path from node {quoted(origin)}."
    yield Table("Worst positions", headings, rows, note, labels=labels)
    if not brief:
        positions, values = line.curve
        points = zip(positions.round(12).tolist(), values.tolist(), strict=True)
        rounding, ordinates = 1e-10 * abs(values).max(), [(-1.0, 0.0)]
        for at, value in points:
            if at - ordinates[-1][0] > 1e-10 * end or abs(value - ordinates[-1][1]) > rounding:
                ordinates.append((at, value if abs(value) > rounding else 0.0))
        headings = [f"Position ({length})", f"Value ({unit} per {force})"]
        yield Table("Ordinates", headings, ordinates[1:], labels=labels)


def _position(at: float, end: float) -> str:
    rounding = 1e-9 * end
    return number(at * (abs(at) > rounding)) + ("" if -rounding <= at <= end + rounding else " (off)")
