"""A frame's geometry and loads as tables, with units. `most` limits the rows of each."""

from collections.abc import Callable, Sequence
from itertools import islice
from typing import Any

import numpy as np

from fem import Model
from fem.model import BEAM, DIRECTIONS, KINDS, RESTRAINTS, SIDES, typed_loads
from fem.pictures import DIGITS, Table, first_rows, input_table, number, unit_names


def _of_columns(
    caption: str, columns: Any, most: int | None, headings: Sequence[str],
    cells: Callable[..., Sequence[Any]],
) -> Table:  # fmt: skip
    shown, note = first_rows(len(columns), most)
    rows = [cells(index, *row) for index, row in zip(shown, columns.rows(), strict=False)]
    return input_table(caption, headings, rows, note)


def structure_tables(model: Model, most: int | None) -> list[Table]:
    """Nodes, members, supports, links and masses."""
    nodes, joints, (force, length, _, mass) = model.node_names, model.joint_names, unit_names(model.units)
    held, lengths = (
        dict(enumerate(joints)) | {index: word for word, index in RESTRAINTS.items()},
        model.lengths,
    )

    def member(
        index: int, first: int, second: int, section: int, start: int, end: int, kind: int, *rest: float
    ) -> list[Any]:
        ends = [joints[joint] if kind == BEAM else "pinned" for joint in (start, end)]
        names = (
            model.member_names[index],
            nodes[first],
            nodes[second],
            model.section_names[section],
            KINDS[kind],
        )
        return [
            *names,
            *ends,
            lengths[index],
            *(value or None for value in rest[:-1]),
            "yes" if rest[-1] else None,
        ]

    def link(index: int, first: int, second: int, law: int, way: int) -> list[Any]:
        return [model.link_names[index], nodes[first], nodes[second], joints[law], DIRECTIONS[way]]

    members = ["Member", "From", "To", "Section", "Kind", "Start", "End", f"Length ({length})"]
    members += [f"Start offset ({length})", f"End offset ({length})", "Bow"]
    members += [f"Start offset across ({length})", f"End offset across ({length})", "Sags"]
    tied = [
        [
            ", ".join(nodes[node] for node in each),
            ", ".join(DIRECTIONS[way] for way in equal) or "a rigid body",
        ]
        for each, equal in model.constraints
    ]
    return [
        _of_columns("Nodes", model.nodes, most, ["Node", f"x ({length})", f"y ({length})"],
                    lambda index, *place: [nodes[index], *place]),
        _of_columns("Members", model.members, most, members, member),
        _of_columns("Tapers", model.tapers, most, ["Member", "Section at its end", "Exponent"],
                    lambda _, at, end, n: [model.member_names[at], model.section_names[end], n or None]),
        _of_columns("Foundations", model.foundations, most,
                    ["Member", f"Stiffness ({force}/{length}²)", "Acts"],
                    lambda _, at, lifts, side, k: [
                        model.member_names[at], k, f"pushes from {SIDES[side]}" if lifts else "both ways"]),
        _of_columns("Supports", model.supports, most, ["Node", "x", "y", "Rotation", "Angle (deg)"],
                    lambda _, node, x, y, turning, angle: [
                        nodes[node], held[x], held[y], held[turning], float(np.degrees(angle)) or None]),
        input_table("Constraints", ["Nodes", "Equal movements"], tied[:most], first_rows(len(tied), most)[1]),
        _of_columns("Links", model.links, most, ["Link", "From", "To", "Joint", "Direction"],
                    link),
        _of_columns("Masses", model.masses, most,
                    ["Node", f"In x ({mass})", f"In y ({mass})", f"Rotation ({mass}·{length}²)"],
                    lambda _, node, x, y, turning: [nodes[node], x, y, turning or None]),
    ]  # fmt: skip


def load_tables(model: Model, most: int | None) -> list[Table]:
    """Each kind of load, and the combinations."""
    loads, (force, length, moment, _) = model.loads, unit_names(model.units)
    forces, spread = [f"fx ({force})", f"fy ({force})"], [f"{key} ({force}/{length})" for key in ("wx", "wy")]
    moves = [f"ux ({length})", f"uy ({length})", "Rotation (rad)"]
    strains = ["Temperature (deg)", f"Gradient (deg/{length})", f"Lack of fit ({length})"]

    def listed(caption: str, columns: Any, on_nodes: bool, headings: list[str], **rare: str) -> Table:
        """The `rare` keys have a column only if a load uses them."""
        names, (shown, note) = (
            model.node_names if on_nodes else model.member_names,
            first_rows(len(columns), most),
        )
        typed = list(islice(typed_loads(model, columns), len(shown)))
        rare = {key: text for key, text in rare.items() if any(key in values for *_, values in typed)}
        usual, rows = columns.keys[2 : 2 + len(headings)], []
        for case, target, values in typed:
            cells = (values.get(key, "the end" if key == "end" else 0.0) for key in usual)
            rows.append([loads.cases[case], names[target], *cells, *map(values.get, rare)])
        return input_table(caption, ["Case", names.what.title(), *headings, *rare.values()], rows, note)

    combined = [
        [
            name,
            " + ".join(f"{number(factor, DIGITS)} × {loads.cases[case]}" for case, factor in factors.items()),
        ]
        for name, factors in loads.combinations.items()
    ] + [[name, ", then ".join(stages)] for name, stages in loads.sequences.items()]
    return [
        listed("Loads on nodes", loads.nodal, True, [*forces, f"Moment ({moment})"]),
        listed("Line loads", loads.line, False, [*spread, f"From ({length})", f"To ({length})"],
               wx_end=f"wx at its end ({force}/{length})", wy_end=f"wy at its end ({force}/{length})",
               axes="Axes"),
        listed("Point loads on members", loads.point, False, [*forces, f"At ({length})"],
               moment=f"Moment ({moment})", axes="Axes"),
        listed("Settlements", loads.settlements, True, moves),
        listed("Imposed strains", loads.strains, False, strains,
               gradient_end=f"Gradient at its end (deg/{length})"),
        _of_columns("Self-weight", loads.self_weight, most, ["Case", "Factor"],
                    lambda _, case, factor: [loads.cases[case], factor]),
        input_table("Combinations and sequences", ["Name", "Made of"], combined),
    ]  # fmt: skip
