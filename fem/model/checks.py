"""Faults that show only when a model's parts are seen together."""

from collections.abc import Callable

import numpy as np

from fem.arrays import Flags, Floats, Ints
from fem.errors import InputError
from fem.kernels.records import AXIAL, BEAM, PINNED, RIGID, ROTATION
from fem.limits import MAX_MEMBERS
from fem.model.frame import Model
from fem.model.tables import Names
from fem.model.values import SMALLEST

# Distances typed to a few digits may overshoot an inclined member's length by this share.
OVERSHOOT = 1e-4


def check_model(model: Model) -> None:
    """Raise an InputError for the first fault found."""
    if not len(model.members) + len(model.links) + len(model.supports):
        raise InputError("the frame has no members")
    require_members(len(model.members))
    lengths = model.lengths
    tiny = max(*(1e-9 * (model.nodes[axis].max() - model.nodes[axis].min()) for axis in "xy"), SMALLEST)
    _check_members(model, lengths, tiny)
    _check_nodes(model)
    if len(model.links):
        _check_links(model, tiny)
    _check_loads(model, lengths)
    if abs(model.imperfection.amplitude) > 1e9 * tiny:
        raise InputError("it is larger than the frame; check its unit", "imperfection.amplitude")


def require_members(count: int) -> None:
    if count > MAX_MEMBERS:
        raise InputError(f"the frame has {count:,} members; the limit is {MAX_MEMBERS:,}")


def _refuser(names: Names, rows: Ints | None = None) -> Callable[[Flags, str], None]:
    def refuse(faulty: Flags, cause: str) -> None:
        if np.count_nonzero(faulty):
            row = faulty.argmax()
            raise InputError(cause, f"{names.what} {names[row if rows is None else rows[row]]!r}")

    return refuse


def _check_members(model: Model, lengths: Floats, tiny: float) -> None:
    members, refuse = model.members, _refuser(model.member_names)
    beam, no_inertia = members["kind"] == BEAM, model.section_values("I") == 0
    refuse(lengths <= tiny, "it has zero length; move one of its nodes, or join them with a link")
    refuse(beam & no_inertia, 'a beam needs I in its section; add it, or set kind = "truss"')
    jointed = np.maximum(members["start"], members["end"]) > PINNED
    refuse(~beam & jointed, 'only a beam can have joints at its ends; remove them, or set kind = "beam"')
    offsets = members["start_offset"] + members["end_offset"]
    refuse(offsets >= lengths * (1 - 1e-6), "its rigid offsets leave no length between them")
    refuse(~beam & (offsets > 0), "only a beam can have rigid offsets")
    refuse(~beam & (members["bow"] != 0), "only a beam can have a bow; use a beam with pinned ends")
    refuse(np.abs(members["bow"]) > 0.1, "bow is a share of the length, such as 0.001, and at most 0.1")

    first, second = members["first"], members["second"]
    keys = (np.minimum(first, second) * len(model.nodes) + np.maximum(first, second)) * 4 + members["kind"]
    ordered = np.sort(keys)
    if (repeated := ordered[1:] == ordered[:-1]).any():
        one, other = np.flatnonzero(keys == ordered[repeated.argmax()])[:2]
        cause = f"it duplicates {model.member_names[one]!r}, between the same nodes; remove one of them"
        raise InputError(cause, f"member {model.member_names[other]!r}")


def _check_nodes(model: Model) -> None:
    refuse, supports = _refuser(model.node_names), model.supports
    used = np.zeros(len(model.nodes), bool)
    for table in (model.members, model.links):
        used[table["first"]] = used[table["second"]] = True
    sprung = np.maximum.reduce([supports[key] for key in ("x", "y", "rotation")]) > PINNED
    used[supports["node"][sprung]] = True
    refuse(~used, "no member reaches this node; connect it or remove it")
    refuse(np.bincount(supports["node"], minlength=1) > 1, "it has two supports; keep one")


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


def _check_loads(model: Model, lengths: Floats) -> None:
    loads, names = model.loads, model.member_names
    if len(line := loads.line):
        span, refuse = lengths[line["member"]], _refuser(names, line["member"])
        beyond = np.isfinite(line["end"]) & (line["end"] > span * (1 + OVERSHOOT))
        refuse(beyond, "a line load ends beyond the member; distances count from its first node")
        refuse(line["start"] >= np.minimum(line["end"], span), "a line load must start before it ends")
    if len(point := loads.point):
        beyond = point["at"] > lengths[point["member"]] * (1 + OVERSHOOT)
        _refuser(names, point["member"])(beyond, "a point load lies beyond the member's end")
    if len(strains := loads.strains):
        heated = (strains["temperature"] != 0) | (strains["gradient"] != 0)
        inert = model.section_values("expansion")[strains["member"]] == 0
        _refuser(names, strains["member"])(heated & inert, "a temperature needs expansion in its section")
    if len(loads.self_weight) and not (model.section_values("mass").any() or model.masses["mass"].any()):
        raise InputError("self_weight needs a mass on at least one section or node", "loads")
    if len(settled := loads.settlements):
        for direction, key in (("x", "ux"), ("y", "uy"), ("rotation", "rotation")):
            held = np.isin(settled["node"], model.supports["node"][model.supports[direction] != PINNED])
            cause = f"it is given a settlement {key}, but no support holds it in {direction}"
            _refuser(model.node_names, settled["node"])((settled[key] != 0) & ~held, cause)
