"""A time history, and a joint's cycles, as paragraphs and tables."""

from collections.abc import Iterator, Sequence

import numpy as np

from fem.arrays import Floats, largest
from fem.pictures.tables import Alarm, Block, Heading, Table, first_rows, largest_rows, notes_shown
from fem.pictures.wording import ORDERS, force_text, moment_text, number, quoted, unit_names
from fem.results.cycles import Cycles
from fem.results.history import TimeHistory

_BRIEF_ROWS = 6


def history_title(found: TimeHistory) -> str:
    """Its answer, in one line."""
    if found.collapse:
        return f"Collapse at {number(found.collapse.time)} s"
    moved, length = largest(found.peak_displacements[:, :2]), unit_names(found.model.units).length
    drift = f", drift {found.max_drift:.2%}" if found.max_drift else ""
    total = "base shear" if found.excitation.direction == "x" else "vertical force"
    shear = force_text(found.base_shear, found.model.units)
    return f"Peak displacement {number(moved)} {length}{drift}, {total} {shear}"


def history_scope(found: TimeHistory) -> str:
    """What was applied, and how it was solved."""
    given = found.excitation
    assert given.record
    name = f"the record {quoted(given.record.name)}" if given.record.name else "the record"
    name += f" times {given.scale:g}" * (given.scale != 1)
    peak = number(abs(given.scale) * given.record.peak, 3)
    if given.load:
        applied = f"Load {quoted(given.load)} follows {name}, up to {peak} times its size"
    else:
        applied = f"The ground moves in {given.direction} by {name}, up to {peak} g"
    held = f", with load {quoted(given.case)} held" if given.case else ""
    theory = ORDERS[found.order].capitalize() + " and members that yield" * found.inelastic
    what = "that time settles" if found.collapse else "the peaks settle"
    settled = f", at which {what} within {max(found.step_error or 0, 1e-4):.2%}"
    return (
        f"{applied}{held}. {theory}; {100 * given.damping:g}% damping; main period "
        f"{number(found.period, 3)} s; {number(found.duration)} s in steps of {number(found.step, 3)} s"
        f"{settled * bool(found.settled)}."
    )


def history_summary(found: TimeHistory, *, brief: bool = False, most: int | None = None) -> Iterator[Block]:
    """The answer, then the peaks and the energy; in brief only the largest."""
    model, most = found.model, _BRIEF_ROWS if brief else most
    force, length, moment, _ = unit_names(model.units)
    yield Heading(history_title(found))
    if found.collapse:
        yield Alarm(f"The frame collapses: {found.collapse.cause}. The peaks are those up to then.")
    yield history_scope(found)
    yield from notes_shown(found.notes)

    def table(caption: str, headings: list[str], names: Sequence[str], *columns: Floats) -> Table:
        values = np.column_stack(columns)
        values[np.abs(values) <= 1e-10 * np.abs(values).max(0, initial=0.0)] = 0.0
        rows, note = largest_rows(np.nan_to_num(values), most)
        cells = [[names[row], *(None if np.isnan(v) else v for v in values[row].tolist())] for row in rows]
        return Table(caption, headings, cells, note)

    nodes, moved = list(model.node_names), found.peak_displacements
    main = moved[:, :2].max(0).argmax()
    headings = ["Node", f"ux ({length})", f"uy ({length})", "Rotation (rad)", f"Time of u{'xy'[main]} (s)"]
    yield table("Peak displacements", headings, nodes, moved, found.peak_times[:, main])
    headings = ["Storey", "Peak drift (%)", "Residual drift (%)"]
    yield table("Drifts", headings, found.storeys, 100 * found.peak_drifts, 100 * found.residual_drifts)
    held = model.supports["node"]
    headings = ["Node", f"fx ({force})", f"fy ({force})", f"Moment ({moment})", f"Least fy ({force})"]
    reactions = found.peak_reactions[held], found.lowest_reactions[held, 1]
    yield table("Peak reactions", headings, [nodes[node] for node in held], *reactions)
    headings = [
        "Member",
        f"Axial ({force})",
        f"Shear ({force})",
        f"Moment ({moment})",
        "Joint rotation (rad)",
    ]
    forces = found.peak_end_forces.reshape(-1, 2, 3).max(1)[:, :2], found.peak_moments
    yield table(
        "Peak member forces", headings, list(model.member_names), *forces, found.peak_joint_rotations.max(1)
    )
    headings = ["Link", f"Deformation ({length} or rad)", f"Force ({force} or {moment})"]
    yield table("Peak link forces", headings, list(model.link_names), found.peak_links)
    headings = [f"{key.capitalize()} ({moment})" for key in found.energy._fields[:-1]]
    note = f"At the end, in balance within {max(found.energy.error, 1e-4):.2%} of the greatest input."
    yield Table("Energy", headings, [found.energy[:-1]], note)


def cycles_verdict(found: Cycles) -> str:
    """The work done, and how near the law comes to any test."""
    words = f"The work done on it is {moment_text(found.work, found.units)}"
    if found.measured_work is not None:
        words += (
            f", and {moment_text(found.measured_work, found.units)} in the test. The root mean square of "
            f"the difference is {found.misfit:.1%} of the test's peak"
        )
    return f"{words}." + " The joint reaches its limit and breaks, so the rest is left out." * found.broken


def cycles_summary(found: Cycles, *, brief: bool = False) -> Iterator[Block]:
    """The work done, and the end of each half cycle; in brief only the first ones."""
    force, length, moment, _ = unit_names(found.units)
    motion, action = ("Rotation (rad)", "moment") if found.turns else (f"Displacement ({length})", "force")
    action, halves = f"{action} ({moment if found.turns else force})", found.half_cycles
    yield Heading(f"Cycles of joint {quoted(found.joint)}")
    yield cycles_verdict(found)
    headings = [motion, action[0].upper() + action[1:], f"Work ({moment})"]
    headings += [f"Test's {action}", f"Test's work ({moment})"] * (found.measured is not None)
    rows, note = first_rows(len(halves), 4 * _BRIEF_ROWS if brief else None)
    yield Table("Half cycles", headings, [halves[row][: len(headings)] for row in rows], note)
