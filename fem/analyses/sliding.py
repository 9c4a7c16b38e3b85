"""A frame that lies on foundations alone, which do not hold it along their length."""

import numpy as np

from fem.arrays import Flags, Floats, Ints, largest
from fem.discrete.mesh import Mesh, Tables, coarsest_mesh
from fem.discrete.structure import Structure
from fem.errors import MechanismError, listed
from fem.kernels.records import PINNED, RIGID, SUPPORT
from fem.model.frame import Model
from fem.model.tables import Table

_ROUNDING = 1e-9


def held_from_sliding(tables: Tables) -> Tables:
    """With a support on each part that could slide, and a note of it. Such a support carries nothing, so it
    changes no force. Raises MechanismError if a load would push on it."""
    model, mesh = tables.model, Mesh(tables)
    part, lines = _parts(model), mesh.lines[model.foundations["member"]]
    chords = mesh.coordinates[lines["second"]] - mesh.coordinates[lines["first"]]
    chords /= np.hypot(*chords.T)[:, None]
    supports, held = model.supports.records.copy(), []
    for first in np.unique(part[lines["first"]], return_index=True)[1]:
        node, along = int(lines["first"][first]), chords[first]
        nodes, own = part == part[node], part[lines["first"]] == part[node]
        resisted = np.vstack([chords[own, ::-1] * [-1, 1], _held_ways(supports[nodes[supports["node"]]])])
        if largest(resisted @ along) > _ROUNDING:
            continue
        if node not in supports["node"]:
            supports = np.append(supports, np.array((node, PINNED, PINNED, PINNED, 0.0), SUPPORT))
        row = int((supports["node"] == node).argmax())
        turned = complex(*along) * np.exp(-1j * supports["angle"][row])
        supports["xy"[int(abs(turned.imag) > abs(turned.real))]][row] = RIGID
        _refuse_push(tables, nodes, node, along)
        held.append(repr(model.node_names[node]))
    if not held:
        return tables
    model = model.copy()
    model.supports = Table(SUPPORT)
    model.supports.append(*(supports[key] for key in model.supports.keys))
    note = (
        "Nothing holds the frame along its foundation, and no load pushes that way. To keep it from sliding, "
        f"it is held at {listed(held)}."
    )
    return tables._replace(model=model, frame=tables.frame._replace(supports=supports), notes=(note,))


def _parts(model: Model) -> Ints:
    """For each node, the first of all those that are connected to it in any way."""
    pairs = [(own["first"], own["second"]) for own in (model.members, model.links)]
    pairs += [(np.array(nodes[:-1]), np.array(nodes[1:])) for nodes, _ in model.constraints]
    ends, part = np.hstack(pairs), np.arange(len(model.nodes))
    while np.count_nonzero(part[ends[0]] != part[ends[1]]):
        np.minimum.at(part, part[ends].max(0), part[ends].min(0))
        while np.count_nonzero(part[part] != part):
            part = part[part]
    return part


def _held_ways(supports: np.ndarray) -> Floats:
    """(n, 2): the directions in which these supports resist."""
    cos, sin = np.cos(supports["angle"]), np.sin(supports["angle"])
    x, y = np.column_stack([cos, sin]), np.column_stack([-sin, cos])
    return np.vstack([x[supports["x"] != PINNED], y[supports["y"] != PINNED]])


def _refuse_push(tables: Tables, nodes: Flags, node: int, along: Floats) -> None:
    """If any load on the part with these `nodes` has a resultant `along` its foundation."""
    model, structure = tables.model, Structure(coarsest_mesh(tables))
    own = nodes[structure.mesh.lines["first"]][structure.mesh.elements["line"]]
    for name in model.loads.names:
        loading = structure.loading(model.loads.stages(name)[-1])
        spans = [
            np.column_stack([loading.elements[f"{share}_{way}"][own] for way in "xy"])
            for share in ("span0", "span1", "arm0", "arm1")
        ]
        forces = np.vstack([structure.of_nodes(loading.nodal)[: len(nodes), :2][nodes], *spans])
        if abs(forces.sum(0) @ along) > _ROUNDING * np.abs(forces).sum():
            place, way = model.node_names[node], "xy"[int(np.abs(along).argmax())]
            raise MechanismError(
                f"the frame is a mechanism: load {name!r} slides it in {way}, since a foundation does not "
                f'hold a member along its axis; add a support, such as {place} = {{ {way} = "fixed" }}',
                [(place, way)],
            )
