"""Faults that show only when a model's parts are seen together."""

from collections.abc import Callable

import numpy as np

from fem.arrays import Flags, Ints, few_records
from fem.errors import InputError, located
from fem.kernels import faults
from fem.kernels.records import (
    AXIAL,
    BEAM,
    MASS,
    PINNED,
    RIGID,
    ROTATION,
    SECTION,
    TENSION,
    FrameTables,
    LoadTables,
)
from fem.limits import MAX_MEMBERS
from fem.model.constraints import dependent_slots
from fem.model.foundations import SIDES, ground_sides
from fem.model.frame import Model
from fem.model.tables import Names
from fem.model.tapers import check_taper
from fem.model.values import SMALLEST

_NO_MASSES = np.empty(0, MASS)
_CAUSES = {
    faults.ZERO_LENGTH: "it has zero length; move one of its nodes, or join them with a link",
    faults.BEAM_WITHOUT_I: 'a beam needs I in its section; add it, or set kind = "truss"',
    faults.JOINT_ON_BAR: 'only a beam can have joints at its ends; remove them, or set kind = "beam"',
    faults.OFFSETS_TOO_LONG: "its rigid offsets leave no length between them",
    faults.OFFSET_ON_BAR: "only a beam can have rigid offsets; end it on a node of a rigid body instead",
    faults.BOW_ON_BAR: "only a beam can have a bow; use a beam with pinned ends",
    faults.BOW_TOO_LARGE: "bow is a share of the length, such as 0.001, and at most 0.1",
    faults.SAGS_WITHOUT_TENSION: 'only a cable sags; set kind = "tension"',
    faults.DUPLICATE: "it duplicates {!r}, between the same nodes; remove one of them",
    faults.UNREACHED_NODE: "no member reaches this node; connect it or remove it",
    faults.TWO_SUPPORTS: "it has two supports; keep one",
    faults.LINE_LOAD_BEYOND: "a line load ends beyond the member; distances count from its first node",
    faults.LINE_LOAD_BACKWARDS: "a line load must start before it ends",
    faults.POINT_LOAD_BEYOND: "a point load lies beyond the member's end",
}


def check_model(model: Model) -> tuple[FrameTables, LoadTables]:
    """Raise an InputError for the first fault found; otherwise return the tables as kernels read them."""
    loads, sections = (
        model.loads,
        few_records([section._record for section in model.sections.values()], SECTION),
    )
    nodes, members = model.nodes.records, model.members.records
    supports, links = model.supports.records, model.links.records
    if not len(members) + len(links) + len(supports):
        raise InputError("the frame has no members")
    require_members(len(members))
    frame = FrameTables(nodes, members, sections, supports, links, float(model.imperfection.lean))
    weighing = _NO_MASSES
    if len(model.masses):
        weighing = np.empty(len(model.masses), MASS)
        weighing["node"], weighing["mass"] = model.masses["node"], model.masses["y"]
    applied = LoadTables(
        loads.nodal.records, loads.settlements.records, loads.line.records, loads.point.records,
        loads.strains.records, weighing,
    )  # fmt: skip
    scratch = np.zeros(6 * len(nodes) + len(members), np.int64)
    for constraint in model.constraints:
        scratch[list(constraint.nodes)] = 1
    (fault, at, other), tiny = faults.first_fault(frame, applied, SMALLEST, scratch)
    if fault != faults.SOUND:
        names = (
            model.node_names if fault in (faults.UNREACHED_NODE, faults.TWO_SUPPORTS) else model.member_names
        )
        raise InputError(_CAUSES[fault].format(names[other]), f"{names.what} {names[at]!r}")
    if len(links):
        _check_links(model, tiny)
    if model.constraints:
        dependent_slots(model)
    if len(model.tapers):
        _check_tapers(model)
    if len(model.foundations):
        _check_foundations(model)
    _check_loads(model)
    if abs(model.imperfection.amplitude) > 1e9 * tiny:
        raise InputError("it is larger than the frame; check its unit", "imperfection.amplitude")
    return frame, applied


def require_members(count: int) -> None:
    if count > MAX_MEMBERS:
        raise InputError(f"the frame has {count:,} members; the limit is {MAX_MEMBERS:,}")


def _refuser(names: Names, rows: Ints | None = None) -> Callable[[Flags, str], None]:
    def refuse(faulty: Flags, cause: str) -> None:
        if np.count_nonzero(faulty):
            row = faulty.argmax()
            raise InputError(cause, f"{names.what} {names[row if rows is None else rows[row]]!r}")

    return refuse


def _check_links(model: Model, tiny: float) -> None:
    links, refuse = model.links, _refuser(model.link_names)
    refuse(links["first"] == links["second"], "it joins a node to itself")
    refuse(np.isin(links["joint"], (RIGID, PINNED)), "a link needs a joint with a stiffness or a curve")
    apart = np.abs(model.coordinates[links["second"]] - model.coordinates[links["first"]])
    direction = links["direction"]
    refuse((direction == AXIAL) & (apart.max(1) <= tiny), 'its nodes coincide; set direction = "x" or "y"')
    across = np.where(direction == 0, apart[:, 1], apart[:, 0])
    refuse(
        (direction < ROTATION) & (across > tiny),
        'its nodes are not in line with its direction, so its forces would not balance; use "axial"',
    )


def _check_tapers(model: Model) -> None:
    member, sections = model.tapers["member"], list(model.sections.values())
    refuse = _refuser(model.member_names, member)
    refuse(model.members["kind"][member] != BEAM, "only a beam can taper; use a beam with pinned ends")
    pairs = np.column_stack([model.members["section"][member], model.tapers["section"]])
    for (start, end), row in zip(*np.unique(pairs, axis=0, return_index=True), strict=True):
        with located(f"member {model.member_names[member[row]]!r}"):
            check_taper(sections[start], sections[end])


def _check_foundations(model: Model) -> None:
    member = model.foundations["member"]
    refuse = _refuser(model.member_names, member)
    refuse(model.members["kind"][member] != BEAM, "only a beam can lie on a foundation; give it pinned ends")
    unsided = ground_sides(model.coordinates, model.members, model.foundations) == 0
    side = model.foundations["side"][unsided.argmax()]
    others = '"left" or "right"' if side < 2 else '"below" or "above"'
    refuse(unsided, f'it has no side that is "{SIDES[side]}"; set foundation_side to {others}')


def _check_loads(model: Model) -> None:
    loads, names = model.loads, model.member_names
    if len(points := loads.point) and np.count_nonzero(points["moment"]):
        bar = (model.section_values("I") == 0) | (model.members["kind"] == TENSION)
        cause = "it does not bend, so it cannot carry a moment in its span; make it a beam, with an I"
        _refuser(names, points["member"])((points["moment"] != 0) & bar[points["member"]], cause)
    if len(strains := loads.strains):
        heated = (
            (strains["temperature"] != 0) | (strains["gradient"] != 0) | (strains["gradient_change"] != 0)
        )
        inert = model.section_values("expansion")[strains["member"]] == 0
        _refuser(names, strains["member"])(heated & inert, "a temperature needs expansion in its section")
    if len(loads.self_weight) and not (model.section_values("mass").any() or model.masses["y"].any()):
        raise InputError("self_weight needs a mass on a section, or one that moves in y on a node", "loads")
    if len(settled := loads.settlements):
        for direction, key in (("x", "ux"), ("y", "uy"), ("rotation", "rotation")):
            held = np.isin(settled["node"], model.supports["node"][model.supports[direction] != PINNED])
            cause = f"it is given a settlement {key}, but no support holds it in {direction}"
            _refuser(model.node_names, settled["node"])((settled[key] != 0) & ~held, cause)
