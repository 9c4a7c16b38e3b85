"""Each result of a frame as paragraphs and tables, with the answer first.

A `brief` summary holds only the few figures that matter. A table of more than `most` rows is cut.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from fem.arrays import Floats, largest
from fem.errors import SolutionError
from fem.pictures.captions import scaled_load
from fem.pictures.envelope_tables import envelope_summary
from fem.pictures.joint_points import working_points
from fem.pictures.tables import Alarm, Block, Heading, Table, first_rows, largest_rows
from fem.pictures.wording import LONG_NAME, ORDERS, factor_text, number, quoted, unit_names
from fem.results.analysis import Analysis
from fem.results.modes import Buckling, Modes, Vibration
from fem.results.path import LoadPath
from fem.results.response import Response

_BRIEF_LOADS, _BRIEF_ROWS = 3, 6


def analysis_summary(analysis: Analysis, *, brief: bool = False, most: int | None = None) -> Iterator[Block]:
    """Each load in turn; or, in brief and of many loads, one row for each. Then the envelopes."""
    for name, error in analysis.failures.items():
        yield Alarm(f"NO STABLE SOLUTION for load {quoted(name)}: {error}")
    if brief and len(analysis) > _BRIEF_LOADS:
        yield loads_table(
            {**analysis, **dict.fromkeys(analysis.failures)}, next(iter(analysis.values())).order
        )
        yield [f"Under load {quoted(name)}: {note}" for name, each in analysis.items() for note in each.notes]
    else:
        for name, response in analysis.items():
            yield from response_summary(response, name, brief=brief, most=most)
    for name in analysis.envelope_names:
        try:
            yield from envelope_summary(analysis.envelope(name), brief=brief, most=most)
        except SolutionError as refusal:
            yield Alarm(f"NO ENVELOPE: {refusal}.")


def response_summary(
    response: Response, case: str = "", *, brief: bool = False, most: int | None = None
) -> Iterator[Block]:
    """The extremes and the reactions; in full, every node, member, link and joint."""
    if case:
        order = ORDERS[response.order] + ", inelastic" * bool(response.yielded)
        yield Heading(f"Load {quoted(case, LONG_NAME)}, {order}")
    yield from map(Alarm, response.notes)
    tables = (
        [_extremes(response), _reactions(response, _BRIEF_ROWS)] if brief else response_tables(response, most)
    )
    if brief and response.foundations:
        tables.append(_foundations(response, _BRIEF_ROWS))
    if response.yielded:
        tables.append(_yielded(response, _BRIEF_ROWS if brief else most))
    yield from (replace(table, labels={"Load": case} if case else {}) for table in tables)
    if not brief and response.order != "mode":
        yield equilibrium(response)


def _yielded(response: Response, most: int | None) -> Table:
    """The members that have yielded, the most used first."""
    yielded, names, rows = response.yielded, response.model.member_names, []
    assert yielded
    for member in np.unique(yielded.member[yielded.extent > 0]):
        own, hinges = yielded.member == member, yielded.hinges
        places = ", ".join(map(number, yielded.distance[hinges[yielded.member[hinges] == member]]))
        rows.append((names[member], 100 * yielded.extent[own].max(), yielded.utilisation[own].max(), places))
    shown, note = first_rows(len(rows), most)
    length = unit_names(response.model.units).length
    headings = ["Member", "Section yielded (%)", "Share of plastic resistance", f"Hinges at ({length})"]
    return Table("Yielded members", headings, sorted(rows, key=lambda row: -row[2])[: len(shown)], note)


def _foundations(response: Response, most: int | None) -> Table:
    force, length, moment, _ = unit_names(response.model.units)
    headings = ["Member", *(f"{word} pressure ({force}/{length})" for word in ("Least", "Greatest"))]
    headings += [
        f"At ({length})",
        f"In contact ({length})",
        f"Fx ({force})",
        f"Fy ({force})",
        f"M about start ({moment})",
    ]
    values, arm = np.array(list(response.foundations.values())), _arm(response)
    values[:, [0, 1, 4, 5, 6]] = _tidy(values[:, [0, 1, 4, 5, 6]], [arm**2, arm**2, arm, arm, 1])
    return _listed("Foundations", headings, list(response.foundations), values, most)


def equilibrium(response: Response) -> str:
    """The sum of the reactions, and the residual."""
    forces = np.vstack([response.reactions[:, :2], response.foundation_force])
    unit, what = (
        unit_names(response.model.units).force,
        " and the foundations' forces" * bool(response.foundations),
    )
    fx, fy = (number(total * (abs(total) > 1e-9 * largest(forces))) for total in forces.sum(0).tolist())
    return (
        f"The reactions{what} sum to {fx} {unit} in x and {fy} {unit} in y. "
        f"The residual is {response.residual:.0e} of the forces at work."
    )


def response_tables(response: Response, most: int | None) -> list[Table]:
    """The extremes, and the displacements, reactions, members, links and joints."""
    model, (force, length, moment, _) = response.model, unit_names(response.model.units)
    moves = _tidy(response.displacements, [1, 1, _arm(response)])
    axial, shear, bending = (response.extremes(key) for key in ("axial", "shear", "moment"))
    forces = np.column_stack([axial.low, axial.high, shear.size, bending.size, response.end_forces[:, 2::3]])
    forces, sags = _tidy(forces, [_arm(response)] * 3 + [1] * 3), response.extremes("sag").size
    nodes = ["Node", f"ux ({length})", f"uy ({length})", "Rotation (rad)"]
    members = ["Member", f"Least N ({force})", f"Greatest N ({force})", f"Largest V ({force})"]
    members += [f"{words} ({moment})" for words in ("Largest M", "M on start", "M on end")]
    return [
        _extremes(response),
        _listed("Displacements", nodes, list(model.node_names), moves, most),
        _reactions(response, most),
        *([_foundations(response, most)] if response.foundations else []),
        _listed(
            "Members", [*members, f"Largest sag ({length})"], list(model.member_names),
            np.column_stack([forces, sags * (sags > 1e-12 * model.lengths)]), most,
        ),
        _listed("Links", ["Link", "Deformation", "Force"], list(model.link_names), response.links, most),
        _joints(response),
    ]  # fmt: skip


def loads_table(
    responses: Mapping[str, Response | None], order: str, critical: Sequence[float] = ()
) -> Table:
    """One row for each load, with its `critical` factor if those are given. None has no stable solution."""
    solved = next(filter(None, responses.values()), None)
    sizes = [row[0] for row in _extremes(solved).rows if row[0][0] != "V"] if solved else []
    rows: list[list[object]] = [
        [name, "stable", *peaks(each)[: len(sizes)]]
        if each
        else [name, "NO STABLE SOLUTION", *[None] * len(sizes)]
        for name, each in responses.items()
    ]
    for row, factor in zip(rows, critical, strict=False):
        row.insert(2, "none" if factor == np.inf else factor)
    return Table(
        "All loads",
        ["Load", "Equilibrium", *["Critical factor"] * bool(critical), *sizes],
        rows,
        f"{ORDERS[order].capitalize()}; the largest sizes anywhere on the frame.",
        formats={2: factor_text} if critical else {},
        alarms=[row for row, response in enumerate(responses.values()) if response is None],
    )


def peaks(response: Response) -> list[float]:
    """The largest sizes of ux, uy, axial force and moment."""
    sizes = [max(abs(row[1]), abs(row[3])) for row in _extremes(response).rows if row[0][0] != "V"]
    return [*sizes, 0.0, 0.0][:4]


def _extremes(response: Response) -> Table:
    model, (force, length, moment, _) = response.model, unit_names(response.model.units)
    along, nodes = response.diagram(33), len(model.nodes)
    moves = _tidy(np.vstack([response.displacements[:, :2], along.displacement]), [1, 1])

    def place(point: int) -> str:
        if point < nodes:
            return f"node {model.node_names[point]}"
        return f"member {model.member_names[along.member[point - nodes]]}"

    rows = []
    for heading, values in zip((f"ux ({length})", f"uy ({length})"), moves.T, strict=True):
        # Nodes come first, so one is named in preference to the member's end that moves with it.
        low, high = (
            (sign * values >= (sign * values).max() - 1e-9 * largest(values)).argmax() for sign in (-1, 1)
        )
        rows.append([heading, float(values[low]), place(low), float(values[high]), place(high)])
    if len(model.members):
        found = [response.extremes(key) for key in ("axial", "shear", "moment")]
        forces = np.column_stack([side for each in found for side in (each.low, each.high)])
        forces = _tidy(forces, [_arm(response)] * 4 + [1] * 2)
        headings = f"N ({force})", f"V ({force})", f"M ({moment})"
        for heading, lows, highs in zip(headings, forces.T[::2], forces.T[1::2], strict=True):
            first, second = (f"member {model.member_names[at]}" for at in (lows.argmin(), highs.argmax()))
            rows.append([heading, float(lows.min()), first, float(highs.max()), second])
    return Table(
        "Extremes", ["Quantity", "Least", "Least at", "Greatest", "Greatest at"], rows, by_row=(1, 3)
    )


def _reactions(response: Response, most: int | None) -> Table:
    model, (force, _, moment, _) = response.model, unit_names(response.model.units)
    supports, headings = (
        model.supports["node"],
        ["Node", f"fx ({force})", f"fy ({force})", f"Moment ({moment})"],
    )
    values = _tidy(response.reactions[supports], [_arm(response)] * 2 + [1])
    return _listed("Reactions", headings, [model.node_names[node] for node in supports], values, most)


def _arm(response: Response) -> float:
    return float(response.model.lengths.mean()) if len(response.model.members) else 1.0


def _tidy(values: Floats, weights: Sequence[float]) -> Floats:
    """Show mere rounding as zero. The weights give the columns one dimension."""
    weighted = np.abs(values * weights)
    return np.where(weighted < 1e-10 * largest(weighted), 0.0, values)


def _listed(caption: str, headings: list[str], names: list[str], values: Floats, most: int | None) -> Table:
    rows, note = largest_rows(values, most)
    return Table(caption, headings, [[names[row], *values[row].tolist()] for row in rows], note)


def _joints(response: Response) -> Table:
    units = unit_names(response.model.units)
    rows = [
        (
            points.name, len(points.force), points.worst, largest(points.deformation), largest(points.force),
            f"rad, {units.moment}" if points.turns else f"{units.length}, {units.force}",
        )
        for points in working_points(response)
    ]  # fmt: skip
    return Table(
        "Joints",
        ["Joint", "Uses", "Most deformed", "Largest deformation", "Largest action", "Units"],
        rows,
        by_row=(4,),
    )


def modes_summary(modes: Modes, *, brief: bool = False, most: int | None = None) -> Iterator[Block]:
    """The frequencies or the critical factors; in full, also the members' effective lengths."""
    case, numbers = quoted(modes.case or ""), range(1, len(modes) + 1)
    if isinstance(modes, Vibration):
        rows = list(zip(numbers, modes.frequencies, modes.periods, *(100 * modes.mass_shares.T), strict=True))
        caption = "Natural modes " + (f"under load {case}" if modes.case else "with no axial load")
        headings, (x, y) = (
            ["Mode", "Frequency (Hz)", "Period (s)", "Mass in x (%)", "Mass in y (%)"],
            modes.total_mass,
        )
        unit = unit_names(modes.model.units).mass
        note = f"Effective masses are shares of {number(x)} {unit} in x and {number(y)} {unit} in y."
        yield Table(
            caption, headings, rows, note, formats=dict.fromkeys((3, 4), "{:.1f}".format), name="modes"
        )
        yield list(modes.notes)
        return
    assert isinstance(modes, Buckling)
    if not len(modes):
        yield f"No multiple of {scaled_load(modes)} buckles the frame."
    elif modes.factors[0] <= 1:
        yield Alarm(f"Load {case} is above the critical load. The frame buckles under less.")
    yield Table(
        f"Critical factors on {scaled_load(modes)}",
        ["Mode", "Factor"],
        list(zip(numbers, modes.factors, strict=True)),
        formats={1: factor_text},
        alarms=np.flatnonzero(modes.factors <= 1).tolist(),
        name="modes",
    )
    yield list(modes.notes)
    if not brief:
        yield _effective_lengths(modes, most)


def _effective_lengths(modes: Buckling, most: int | None) -> Table:
    model, factors = modes.model, modes.effective_length_factors
    ranked = np.argsort(factors.round(9), kind="stable")[: np.isfinite(factors).sum()]
    shown, note = first_rows(len(ranked), most)
    lengths = factors * model.lengths
    rows = [(model.member_names[member], factors[member], lengths[member]) for member in ranked[: len(shown)]]
    headings = ["Member", "K", f"Effective length ({unit_names(model.units).length})"]
    return Table(
        "Effective lengths in mode 1, the lowest K first", headings, rows, note, name="effective_lengths"
    )


def _path_yielding(path: LoadPath, most: int | None) -> Iterator[Block]:
    length = unit_names(path.model.units).length
    if not (first := path.first_yield):
        yield "No member yields."
        return
    where = f"in member {quoted(first.member)}, {number(first.distance)} {length} from its start"
    yield f"First yield is at the factor {factor_text(first.factor)}, {where}."
    shown, note = first_rows(len(path.hinges), most)
    peak = len(path) if path.limit_factor is None else (path.factors == path.limit_factor).argmax()
    rows = [
        (each.member, each.distance, each.factor, "after the limit" * bool(each.step > peak))
        for each in path.hinges[: len(shown)]
    ]
    headings = ["Member", f"Distance ({length})", "Load factor", "Remark"]
    yield Table("Plastic hinges, in order", headings, rows, note, formats={2: factor_text}, name="hinges")


def path_summary(path: LoadPath, *, brief: bool = False, most: int | None = None) -> Iterator[Block]:
    """The limit, why the path ends, and the joints' changes; if nothing is to be cut, also every step."""
    unit = "rad" if path.direction == "rotation" else unit_names(path.model.units).length

    def at(factor: float) -> str:
        moved = number(path.curve[(path.factors == factor).argmax()])
        return f"{factor_text(factor)}, where {path.node} has moved {moved} {unit} ({path.direction})"

    highest, limit, case = path.factors.max(), path.limit_factor, quoted(path.case)
    if limit is None:
        yield Heading(f"No limit: the factor on load {case} was still rising at {at(highest)}.")
    else:
        above = " That is above the critical factor." * path.above_critical
        yield (Alarm if limit < 1 else Heading)(f"Limit factor on load {case}: {at(limit)}.{above}")
        if highest > limit * (1 + 1e-4) and not path.mechanism:
            yield f"That is the first peak; the factor later reaches {at(highest)}."
    yield f"The path ends: {path.ending}."
    yield list(path.notes)
    if path.inelastic:
        yield from _path_yielding(path, 2 * _BRIEF_ROWS if brief else most)
    events = [(event.joint, event.change, round(event.factor, 9)) for event in path.events]
    shown, note = first_rows(len(events), most)
    events = events[: len(shown)]
    if brief:
        firsts = {event[1]: event for event in reversed(events)}.values()
        events, note = sorted(firsts, key=events.index), f"The first of each kind, of {len(events):,}."
    headings = ["Joint", "Change", "Load factor"]
    yield Table(
        "Changes in the joints, in order", headings, events, note, formats={2: factor_text}, name="events"
    )
    if not brief and most is None:
        rows = list(zip(range(len(path)), path.factors, path.curve, strict=True))
        headings = ["Step", "Load factor", f"{path.direction} of {path.node} ({unit})"]
        yield Table("Curve", headings, rows, formats={1: factor_text})
