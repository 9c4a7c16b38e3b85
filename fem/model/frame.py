"""The model: a plane frame described by names and keywords."""

from collections.abc import Mapping, Sequence
from os import PathLike
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from fem.arrays import Floats, Ints
from fem.display import Displayed
from fem.errors import InputError, located
from fem.kernels.records import LINK, MEMBER, NODE, PINNED, RIGID, SUPPORT, record
from fem.model.constraints import Constraint
from fem.model.excitation import Excitation
from fem.model.foundations import BELOW, FOUNDATION, foundation_values
from fem.model.imperfection import PERFECT
from fem.model.influence import Influence, checked_group, checked_place, path_nodes
from fem.model.joints import Joint
from fem.model.laws import JointLaw
from fem.model.load_axes import axes_code, in_global_axes
from fem.model.loads import DEFAULT_CASE, Loads
from fem.model.sections import Section
from fem.model.spectra import DesignSpectrum
from fem.model.tables import Key, Names, Table, broadcast_shape, folded, match_name
from fem.model.tapers import TAPER, taper_values
from fem.model.unit_systems import SYSTEMS
from fem.model.values import finite, not_negative, positive, single

if TYPE_CHECKING:
    from matplotlib.figure import Figure

KINDS = Names("member kind", ["beam", "truss", "tension", "compression"])
DIRECTIONS = Names("direction", ["x", "y", "rotation", "axial"])
NODE_MASS = record("node", "x y rotation")
RESTRAINTS = {"fixed": RIGID, "free": PINNED}
SUPPORT_FORMS = {
    "fixed": ("fixed", "fixed", "fixed"),
    "pinned": ("fixed", "fixed", "free"),
    "roller": ("free", "fixed", "free"),
}
_CONTAINERS = frozenset((Table, Names, Loads, dict, list))


class Model(Displayed):
    """A plane frame: x is right, y is up, and rotations are anticlockwise positive.

    The methods that add nodes, members, supports and loads also take arrays, which are broadcast
    together. In place of names they then accept the index arrays that `add_node` and `add_member`
    return, so a large frame is built without a loop.
    """

    def __init__(self, units: str = "N-mm") -> None:
        self.units = match_name("unit system", units, SYSTEMS)
        self.imperfection, self._joined = PERFECT, False
        self.spectrum: DesignSpectrum | None = None
        self.history: Excitation | None = None
        self.section_names, self.joint_names = Names("section"), Names("joint", ["rigid", "pinned"])
        self.node_names, self.member_names, self.link_names = Names("node"), Names("member"), Names("link")
        self.sections: dict[str, Section] = {}
        self.joints: dict[str, JointLaw] = {}
        self.nodes, self.members, self.supports = Table(NODE), Table(MEMBER), Table(SUPPORT)
        self.links, self.masses = Table(LINK), Table(NODE_MASS)
        self.constraints: list[Constraint] = []
        self.tapers, self.foundations = Table(TAPER), Table(FOUNDATION)
        self.loads = Loads()
        self.influences: dict[str, Influence] = {}

    def __repr__(self) -> str:
        return f"<Model: {len(self.nodes)} nodes, {len(self.members)} members, {self.units}>"

    def add_section(self, name: str, section: Section) -> None:
        """Name a section, for members to use."""
        if not isinstance(section, Section):
            raise InputError(f"expected fem.Section(E=..., A=..., I=...), not {section!r}", f"section {name}")
        self.section_names.add_one(name)
        self.sections[name] = section.in_units(self.units)

    def add_joint(self, name: str, law: JointLaw) -> None:
        """Name a joint law, for member ends, supports and links to use."""
        if not isinstance(law, JointLaw):
            raise InputError(f"expected fem.Joint(...) or another JointLaw, not {law!r}", f"joint {name}")
        if folded(str(name)) in ("rigid", "pinned", *RESTRAINTS):
            raise InputError(f"{name!r} is a built-in joint; choose another name")
        self.joint_names.add_one(name)
        self.joints[name] = law

    def add_node(self, name: Key, x: ArrayLike, y: ArrayLike) -> Ints:
        """Add one node or an array of them, and return their indices."""
        return _add_named(self.node_names, self.nodes, name, finite("x", x), finite("y", y))

    def add_member(
        self,
        name: Key,
        first: Key,
        second: Key,
        section: Key,
        *,
        start: Key = "rigid",
        end: Key = "rigid",
        kind: Key = "beam",
        start_offset: ArrayLike = 0.0,
        end_offset: ArrayLike = 0.0,
        start_offset_across: ArrayLike = 0.0,
        end_offset_across: ArrayLike = 0.0,
        bow: ArrayLike = 0.0,
        sags: ArrayLike = False,
        section_end: Key | None = None,
        taper_exponent: ArrayLike | None = None,
        foundation: ArrayLike | None = None,
        lift_off: ArrayLike = False,
        foundation_side: Key = BELOW,
    ) -> Ints:
        """Join two nodes.

        start, end: the joints at the first and second node.
        kind: "beam", or pin-ended: "truss", "tension" (only) or "compression" (only).
        start_offset, end_offset: rigid lengths between each node and its joint.
        start_offset_across, end_offset_across: how far each joint lies to the left of the line of the nodes.
        bow: a half-sine initial crookedness, to the left of the member, as a share of its length.
        sags: a tension member hangs as a cable between its nodes, where it would otherwise stay straight.
        section_end: the section at the second node of a tapered member.
        taper_exponent: n, if I^(1/n) is linear along it; by default the two sections decide.
        foundation: the stiffness of the ground, as a force per length per deflection.
        lift_off: the ground only pushes, from its `foundation_side`: "below", "above", "left" or "right".
        """
        along: list[tuple[Table, tuple[Any, ...]]] = []
        if section_end is not None or taper_exponent is not None:
            along.append((self.tapers, taper_values(self.section_names, section_end, taper_exponent)))
        if foundation is not None or lift_off is not False or not _is_below(foundation_side):
            along.append((self.foundations, foundation_values(foundation, lift_off, foundation_side)))
        for _, values in along:
            _shape_of_names(self.member_names, name, *values)
        added = _add_named(
            self.member_names, self.members, name,
            self.node_names.find(first), self.node_names.find(second), self.section_names.find(section),
            self.joint_names.find(start), self.joint_names.find(end), KINDS.find(kind),
            not_negative("start_offset", start_offset), not_negative("end_offset", end_offset),
            finite("bow", bow), finite("start_offset_across", start_offset_across),
            finite("end_offset_across", end_offset_across), sags is not False and np.asarray(sags, bool),
        )  # fmt: skip
        for table, values in along:
            member, *columns = np.broadcast_arrays(added, *values)
            given = columns[-1] > 0 if table is self.foundations else ...
            table.append(member[given], *(column[given] for column in columns))
        return added

    def add_support(
        self,
        node: Key,
        form: str | None = None,
        *,
        x: Key | float = "free",
        y: Key | float = "free",
        rotation: Key | float = "free",
        angle: ArrayLike = 0.0,
    ) -> None:
        """Hold a node: "fixed", "pinned" or "roller", or each direction "fixed", "free", a joint or a
        spring's stiffness.

        angle: in radians, by which its x and y, and its settlements, are turned anticlockwise. Reactions stay
        global.
        """
        angle = finite("angle", angle)
        if np.count_nonzero(abs(angle) > 6.2832):
            raise InputError('a bare angle is in radians, and at most one turn; in a file, write "30 deg"')
        if form is not None:
            if not all(isinstance(given, str) and given == "free" for given in (x, y, rotation)):
                raise InputError("give a support either a short form or x, y and rotation, not both")
            x, y, rotation = SUPPORT_FORMS[match_name("support", form, SUPPORT_FORMS)]
        if any(isinstance(given, str) and folded(given) == "pinned" for given in (x, y)):
            raise InputError('x and y are "fixed" or "free"; for a pin, make the whole support "pinned"')
        index, given = self.node_names.find(node), zip((x, y, rotation), (False, False, True), strict=True)
        keys = [
            self.linear_joint(key, turns) if isinstance(key, int | float) else key for key, turns in given
        ]
        self.supports.append(index, *map(self._restraint, keys), angle)

    def add_constraint(self, nodes: Key, *, equal: str | Sequence[str] = (), rigid: bool = False) -> None:
        """Make nodes move alike in the `equal` directions ("x", "y", "rotation"), or as one `rigid` body."""
        ways = [equal] if isinstance(equal, str) else list(equal)
        if bool(ways) == bool(rigid):
            raise InputError('a constraint takes either equal, such as ["x"], or rigid = true')
        indices = np.ravel(self.node_names.find(nodes)).tolist()
        if len(set(indices)) < max(len(indices), 2):
            raise InputError("a constraint needs two or more nodes, each listed once")
        directions = {DIRECTIONS.index(match_name("direction", way, ("x", "y", "rotation"))) for way in ways}
        self.constraints.append(Constraint(tuple(indices), tuple(sorted(directions))))

    def linear_joint(self, stiffness: float, turns: bool) -> str:
        """The name of a linear joint of this stiffness, against rotation if it `turns`. It is added if
        new."""
        if not isinstance(stiffness, float) and stiffness in (0, 1):
            raise InputError(f'other programs mean free or fixed by {stiffness}; write "free" or "fixed"')
        law, system = Joint(stiffness=positive("a spring's stiffness", stiffness)), SYSTEMS[self.units]
        name = f"{stiffness:.12g} " + (f"{system.moment}/rad" if turns else f"{system.force}/{system.length}")
        if name not in self.joints:
            self.add_joint(name, law)
        elif self.joints[name] != law:
            raise InputError(f"write {name!r}, which is the name of a joint, or rename that joint")
        return name

    def add_link(self, name: Key, first: Key, second: Key, joint: Key, *, direction: Key = "axial") -> Ints:
        """Put a spring or gap on the second node's movement less the first's.

        direction: "axial" (along the line between them), "x", "y" or "rotation".
        """
        ends = self.node_names.find(first), self.node_names.find(second)
        values = self.joint_names.find(joint), DIRECTIONS.find(direction)
        return _add_named(self.link_names, self.links, name, *ends, *values)

    def add_mass(
        self,
        node: Key,
        mass: ArrayLike = 0.0,
        *,
        x: ArrayLike = 0.0,
        y: ArrayLike = 0.0,
        rotation: ArrayLike = 0.0,
    ) -> None:
        """Add a `mass` that moves with a node in x and y, or one that moves only in `x`, or only in `y`.

        What moves in y has self-weight. rotation: a moment of inertia about the node.
        """
        both, x, y = not_negative("mass", mass), not_negative("x", x), not_negative("y", y)
        broadcast_shape(both, x, y)
        self.masses.append(self.node_names.find(node), both + x, both + y, not_negative("rotation", rotation))

    def add_node_load(
        self,
        node: Key,
        *,
        fx: ArrayLike = 0.0,
        fy: ArrayLike = 0.0,
        moment: ArrayLike = 0.0,
        case: str = DEFAULT_CASE,
    ) -> None:
        """Forces in global directions, and an anticlockwise moment."""
        self._add_load(self.loads.nodal, case, self.node_names.find(node), fx=fx, fy=fy, moment=moment)

    def add_line_load(
        self,
        member: Key,
        *,
        wx: ArrayLike = 0.0,
        wy: ArrayLike = 0.0,
        start: ArrayLike = 0.0,
        end: ArrayLike | None = None,
        wx_end: ArrayLike | None = None,
        wy_end: ArrayLike | None = None,
        axes: str = "global",
        case: str = DEFAULT_CASE,
    ) -> None:
        """Load a member per unit of its length, between two distances from its first node.

        wx_end, wy_end: the load at its end, if it varies linearly from wx and wy at its start.
        axes: "local" has x along the member and y to its left. "projected" has wy per unit of its length
        in plan, and wx per unit of its height.
        """
        wx, wy, start = finite("wx", wx), finite("wy", wy), not_negative("start", start)
        stop = np.inf if end is None else finite("end", end)
        index, code = self.member_names.find(member), axes_code(axes, spread=True)
        change = _change("wx_end", wx, wx_end), _change("wy_end", wy, wy_end)
        if code:
            wx, wy = in_global_axes(self.nodes, self.members, index, wx, wy, code)
            change = in_global_axes(self.nodes, self.members, index, *change, code)
        self._append_load(self.loads.line, case, index, wx, wy, start, stop, *change, code)

    def add_point_load(
        self,
        member: Key,
        *,
        at: ArrayLike,
        fx: ArrayLike = 0.0,
        fy: ArrayLike = 0.0,
        moment: ArrayLike = 0.0,
        axes: str = "global",
        case: str = DEFAULT_CASE,
    ) -> None:
        """Put a force or an anticlockwise moment on a member, at a distance from its first node. With "local"
        `axes`, fx is along the member and fy to its left."""
        index, code = self.member_names.find(member), axes_code(axes, spread=False)
        force = in_global_axes(self.nodes, self.members, index, finite("fx", fx), finite("fy", fy), code)
        values = not_negative("at", at), finite("moment", moment)
        self._append_load(self.loads.point, case, index, *force, *values, code)

    def add_settlement(
        self,
        node: Key,
        *,
        ux: ArrayLike = 0.0,
        uy: ArrayLike = 0.0,
        rotation: ArrayLike = 0.0,
        case: str = DEFAULT_CASE,
    ) -> None:
        """Move the ground under a support."""
        index = self.node_names.find(node)
        self._add_load(self.loads.settlements, case, index, ux=ux, uy=uy, rotation=rotation)

    def add_strain(
        self,
        member: Key,
        *,
        temperature: ArrayLike = 0.0,
        gradient: ArrayLike = 0.0,
        gradient_end: ArrayLike | None = None,
        lack_of_fit: ArrayLike = 0.0,
        case: str = DEFAULT_CASE,
    ) -> None:
        """Warm a member, or make it too long by `lack_of_fit`.

        gradient: the rise in temperature per unit of depth, towards the member's left.
        gradient_end: that at the second node, if it varies linearly from `gradient` at the first.
        """
        index = self.member_names.find(member)
        values = {"temperature": temperature, "gradient": gradient, "lack_of_fit": lack_of_fit}
        change = _change("gradient_end", finite("gradient", gradient), gradient_end)
        self._add_load(self.loads.strains, case, index, **values, gradient_end=change)

    def add_self_weight(self, factor: float = 1.0, *, case: str = DEFAULT_CASE) -> None:
        """Let gravity act in -y on the mass of every section and node."""
        checked = single("self_weight", factor)
        self.loads.self_weight.append(self.loads.case(case), checked)

    def add_combination(self, name: str, factors: Mapping[str, float]) -> None:
        """Name a factored sum of load cases. It is solved as one load, never by superposition."""
        self.loads.combine(name, factors)

    def add_sequence(self, name: str, stages: Sequence[str]) -> None:
        """Name a staged loading: each case or combination is added on top of those before it."""
        self.loads.stage(name, stages)

    def add_envelope(self, name: str, loads: Sequence[str]) -> None:
        """Name the cases, combinations and sequences over which the least and greatest results are wanted."""
        self.loads.envelop(name, loads)

    def add_influence(
        self,
        name: str,
        path: Key,
        quantity: str,
        *,
        member: str | None = None,
        at: float | str | None = None,
        node: str | None = None,
        loads: ArrayLike = (),
        spacings: ArrayLike = (),
        both_ways: bool = True,
    ) -> None:
        """Name an influence line, for `fem.influence_line` to find.

        path: the members that the loads travel along, in order.
        quantity: "axial", "shear", "moment" or "deflection", `at` a distance along a `member`; or "ux", "uy",
        "rotation", "reaction_fx", "reaction_fy" or "reaction_moment" at a `node`. For the moment, `at` may be
        "sagging": the section where the loads make it greatest.
        loads, spacings: a group of downward loads, in order along the path, and the gaps between them.
        both_ways: whether the group may also stand the other way round.
        """
        Names("influence line", list(self.influences)).add_one(name)
        members = tuple(np.ravel(self.member_names.find(path)).tolist())
        path_nodes(self.members, self.member_names, members)
        place = checked_place(self.node_names, self.member_names, quantity, node, member, at)
        self.influences[name] = Influence(members, *place, *checked_group(loads, spacings), bool(both_ways))

    @property
    def coordinates(self) -> Floats:
        """(nodes, 2): x and y as drawn."""
        return np.array([self.nodes["x"], self.nodes["y"]]).T

    @property
    def lengths(self) -> Floats:
        """(members,): from node to node, as drawn."""
        x, y, first, second = self.nodes["x"], self.nodes["y"], self.members["first"], self.members["second"]
        lengths: Floats = np.hypot(x[second] - x[first], y[second] - y[first])
        return lengths

    def section_values(self, key: str) -> Floats:
        """(members,): one property of each member's section, zero where it is not given."""
        values = np.array([getattr(section, key) or 0.0 for section in self.sections.values()], float)
        per_member: Floats = values.take(self.members["section"])
        return per_member

    def copy(self) -> "Model":
        """An independent model. The arrays, which are read-only, are shared."""
        twin = object.__new__(type(self))
        parts = twin.__dict__ = self.__dict__.copy()
        for key, part in parts.items():
            if type(part) in _CONTAINERS:
                parts[key] = part.copy()
        return twin

    def plot(self, *, case: str | None = None, between: Sequence[float] | None = None) -> "Figure":
        """Members, supports, joints and one load. `between` is a range of x to show."""
        return self._plot(case=case, between=between)

    def save(self, path: str | PathLike[str]) -> None:
        """Write the model as TOML, or as JSON if the name ends in .json."""
        from fem.files.frame_writer import save_model

        with located(file=path):
            save_model(self, path)

    def _restraint(self, key: Key) -> Any:
        if isinstance(key, str):
            return RESTRAINTS[folded(key)] if folded(key) in RESTRAINTS else self.joint_names.index(key)
        keys = np.asarray(key)
        if keys.dtype.kind in "iu":
            return self.joint_names.find(key)
        names, positions = np.unique(keys, return_inverse=True)
        return np.array([self._restraint(str(name)) for name in names], int)[positions].reshape(keys.shape)

    def _add_load(self, table: Table, case: str, target: Any, **values: ArrayLike) -> None:
        checked = [finite(key, value) for key, value in values.items()]
        self._append_load(table, case, target, *checked)

    def _append_load(self, table: Table, case: str, *values: Any) -> None:
        if case is not DEFAULT_CASE:
            broadcast_shape(*values)  # a load that is refused must leave no empty case behind
        table.append(self.loads.case(case), *values)


def _is_below(side: Key) -> bool:
    return isinstance(side, str) and side == BELOW


def _change(key: str, start: Any, end: ArrayLike | None) -> Any:
    """What a load gains from its start to its end, which may not be given."""
    if end is None:
        return 0.0
    broadcast_shape(start, end := finite(key, end))
    return end - start


def _shape_of_names(names: Names, name: Key, *values: Any) -> tuple[int, ...]:
    shape = () if isinstance(name, str) else np.shape(name)
    if broadcast_shape(np.empty(shape), *values) != shape:
        raise InputError(f"each {names.what} needs a name of its own")
    return shape


def _add_named(names: Names, table: Table, name: Key, *values: Any) -> Ints:
    shape = _shape_of_names(names, name, *values)
    indices = names.add(name)
    table.append(*values, shape=shape)
    return indices
