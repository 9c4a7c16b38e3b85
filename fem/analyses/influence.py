"""Influence lines of linear frames.

In first order, any result is a cubic in the position of a load, between the nodes, the faces of rigid offsets
and the section itself. Four unit loads in each such stretch therefore give the line exactly. On a taper or a
foundation the stretches are as short as the elements need to be.
"""

from collections.abc import Sequence

import numpy as np

from fem.analyses.preparation import Problem
from fem.analyses.static import analyse
from fem.arrays import Floats, largest
from fem.discrete.foundations import waves_along
from fem.discrete.mesh import Tables, coarsest_mesh
from fem.errors import InputError, located
from fem.kernels.records import PINNED
from fem.model.frame import Model
from fem.model.influence import AT_NODES, SAGGING, Influence, path_nodes
from fem.model.loads import Loads
from fem.model.tables import match_name
from fem.results.influence import InfluenceLine, arrangements
from fem.results.piecewise import Piecewise, distinct, sample_points
from fem.results.response import Response

# A section nearer than this share of its member's length to an end is at that end.
_NEAR = 1e-6
# In lengths of its path. Beside a longer group, the path's short stretches would be lost in rounding.
_LONGEST_GROUP = 500
# In radians of a foundation's wave.
_CUBIC_WAVE = 0.25


def influence_line(model: Model, name: str) -> InfluenceLine:
    """Find the influence line that `Model.add_influence` named, and the worst positions of its loads.

    It is of first order, and leaves out the model's own loads. Raises InputError if the frame is not linear.
    """
    if not isinstance(model, Model):
        raise InputError(f"expected a fem.Model, not {type(model).__name__}")
    name = match_name("influence line", name, model.influences)
    with located(f"influence.{name}"):
        influence, route = model.influences[name], _Route(_unloaded(model), model.influences[name].path)
        if sum(influence.spacings) > _LONGEST_GROUP * route.starts[-1]:
            raise InputError(
                f"the group is over {_LONGEST_GROUP} times as long as its path; check the spacings"
            )
        if influence.quantity in AT_NODES:
            _require_support(model, influence)
        else:
            at = _sagging_section(route, influence) if influence.at is None else influence.at
            influence = influence._replace(at=_section(model, influence.target, at))
        breaks, responses = route.solve(influence)
        curve, ends = _line(breaks, responses, influence)
    nodes = [model.node_names[node] for node in route.nodes]
    stations = list(zip(nodes, route.starts.tolist(), strict=True))
    return InfluenceLine(name, route.model, influence, stations, curve, ends)


def _unloaded(model: Model) -> Model:
    if model.imperfection.mode is not None or model.members["bow"].any():
        raise InputError(
            "an influence line needs straight members; remove any bow or mode-shaped imperfection"
        )
    bare = model.copy()
    bare.loads = Loads()
    if Problem(bare, sliding=True).initial.structure.nonlinear:
        raise InputError(
            "an influence line needs a linear frame, in which loads add up; this one has joints that are not "
            "linear, members that take only tension or compression, or a foundation with lift_off. "
            "Use an envelope over load cases"
        )
    return bare


def _require_support(model: Model, influence: Influence) -> None:
    if (column := AT_NODES.index(influence.quantity) - 3) >= 0:
        direction, supports = ("x", "y", "rotation")[column], model.supports
        held = supports[direction] != PINNED
        if column < 2:
            held = held | (supports["angle"] != 0)
        if influence.target not in supports["node"][held]:
            raise InputError(f"no support holds node {model.node_names[influence.target]!r} in {direction}")


def _faces(model: Model, member: int) -> tuple[float, float]:
    members = model.members
    return float(members["start_offset"][member]), float(
        model.lengths[member] - members["end_offset"][member]
    )


def _section(model: Model, member: int, at: float) -> float:
    """A section in a rigid offset goes to its face, as for any result."""
    (start, end), length = _faces(model, member), model.lengths[member]
    if at > length * (1 + _NEAR):
        raise InputError(f"at lies beyond member {model.member_names[member]!r}, which is {length:g} long")
    return start if at < start + _NEAR * length else end if at > end - _NEAR * length else at


def _smooth_cuts(model: Model) -> dict[int, list[float]]:
    """Distances along tapers and foundations, between which a cubic follows the line within 1e-4."""
    cuts: dict[int, list[float]] = {}
    if len(model.tapers) or len(model.foundations):
        mesh = coarsest_mesh(Tables.of(model))
        elements, waves = mesh.elements, waves_along(mesh)
        passed = np.diff(np.floor((np.cumsum(waves) - waves) / _CUBIC_WAVE), prepend=0) > 0
        chosen = (passed | np.isin(elements["line"], model.tapers["member"])) & (
            elements["first"] >= len(model.nodes)
        )
        for member, station in elements[["line", "station0"]][chosen].tolist():
            cuts.setdefault(member, []).append(station * mesh.lines["length"][member])
    return cuts


class _Route:
    """Members end to end, in an unloaded model. `starts` are the distances of its `nodes` along it."""

    def __init__(self, model: Model, path: tuple[int, ...]) -> None:
        self.model, self.members = model, np.array(path)
        self.nodes = path_nodes(model.members, model.member_names, path)
        self.starts = np.append(0.0, np.cumsum(model.lengths[self.members]))
        self._forwards = model.members["first"][self.members] == self.nodes[:-1]

    def positions(self, member: int, distances: Sequence[float]) -> list[float]:
        """Along the route, of points on a member; none if it is not on the route."""
        return [
            self.starts[leg] + at if self._forwards[leg] else self.starts[leg + 1] - at
            for leg in np.flatnonzero(self.members == member)
            for at in distances
        ]

    def solve(self, influence: Influence) -> tuple[Floats, list[Response]]:
        """The breaks, and the responses to a unit load at each sample point and then on the two end nodes."""
        model = self.model.copy()
        inner = [] if influence.at is None else self.positions(influence.target, [influence.at])
        faces = [at for member in self.members for at in self.positions(member, _faces(model, member))]
        curved = [at for member, cuts in _smooth_cuts(model).items() for at in self.positions(member, cuts)]
        breaks = distinct(np.array([*self.starts, *inner, *faces, *curved]))
        places = sample_points(breaks, 3).ravel()
        legs = np.searchsorted(self.starts, places) - 1
        distances = np.where(self._forwards[legs], places - self.starts[legs], self.starts[legs + 1] - places)
        cases = [model.loads.cases.add_one(f"unit load {number}") for number in range(len(places) + 2)]
        model.loads.point.append(np.array(cases[:-2]), self.members[legs], 0.0, -1.0, distances)
        model.loads.nodal.append(np.array(cases[-2:]), np.array(self.nodes)[[0, -1]], 0.0, -1.0, 0.0)
        return breaks, list(analyse(model, "first").values())


def _line(breaks: Floats, responses: list[Response], influence: Influence) -> tuple[Piecewise, Floats]:
    """The curve, and the values with the load on the two end nodes."""
    quantity, target, model = influence.quantity, influence.target, responses[0].model
    arm = float(model.lengths.mean())
    if quantity in AT_NODES:
        reaction, column = divmod(AT_NODES.index(quantity), 3)
        values = np.array([(r.reactions if reaction else r.displacements)[target, column] for r in responses])
    else:
        name, at = model.member_names[target], influence.at or 0.0
        values = np.array([getattr(response.along(name, at), quantity)[0] for response in responses])
    if quantity in ("ux", "uy", "rotation", "deflection"):
        usual = max(largest(response.displacements * [1, 1, arm]) for response in responses)
        usual /= arm if quantity == "rotation" else 1.0
    else:
        usual = arm if quantity.endswith("moment") else 1.0
    # A line of mere rounding, such as the moment at a pin, is zero.
    values[np.abs(values) < 1e-12 * usual] = 0.0
    return Piecewise(breaks, values[:-2].reshape(-1, 4)), values[-2:]


def _sagging_section(route: _Route, influence: Influence) -> float:
    """Where in its member the group's sagging moment is greatest: under a load, or at an end.

    Under a load, the moment is that of a simple span, plus a straight line between the two end moments. It is
    a quartic in the group's position until one of the loads passes a break.
    """
    member, loads = influence.target, np.array(influence.loads or (1.0,))
    if member not in influence.path:
        raise InputError(f'at = "{SAGGING}" needs a member that is on the path')
    if member in route.model.foundations["member"]:
        raise InputError(f'at = "{SAGGING}" needs a member with no foundation; give at a distance')
    start, end = _faces(route.model, member)
    half, span = (start + end) / 2, end - start
    breaks, responses = route.solve(influence._replace(at=half))
    first, middle, second = (
        _line(breaks, responses, influence._replace(at=at))[0] for at in (start, half, end)
    )
    origin, centre, far = route.positions(member, [start, half, end])
    mid = np.array(centre)
    # The simple span's moment for each unit of a(l - b)/l. Its sign is that of sagging.
    across = float(middle(mid) - (first(mid) + second(mid)) / 2) * 4 / span
    if abs(across) < 1e-9:
        raise InputError("the loads do not bend this member between its ends; give at a distance")
    best, section = -np.inf, half
    for offsets in arrangements(influence):
        edges = distinct(breaks[:, None] - offsets)
        for face, line in ((start, first), (end, second)):
            moments = line(sample_points(edges, 3)[..., None] + offsets) @ loads
            if (peak := Piecewise(edges, np.sign(across) * moments).candidates()[1].max()) > best:
                best, section = peak, face
        for offset in offsets:
            within = np.abs(edges + offset - centre) <= span * (0.5 + 1e-9)
            places = sample_points(edges[within], 4)[..., None] + offsets
            shares = (places - origin) / (far - origin)
            under = shares[..., :1] + (offset - offsets[0]) / (far - origin)
            simple = span * (np.minimum(shares, under) * (1 - np.maximum(shares, under))).clip(0)
            moments = ((1 - under) * first(places) + under * second(places) + across * simple) @ loads
            found, values = Piecewise(edges[within], np.sign(across) * moments).candidates()
            if values.max() > best + 1e-11 * largest(values):
                best, section = values.max(), start + abs(found[values.argmax()] + offset - origin)
    return float(section)
