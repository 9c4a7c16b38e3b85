"""A frame in motion: its mass, damping and varying load as arrays. The stepping is fem.kernels.dynamics."""

from functools import partial
from typing import NamedTuple

import numpy as np

from fem.arrays import Floats, Ints, empty_records, largest
from fem.discrete.inertia import element_masses, mass_matrix
from fem.discrete.pattern import diagonal_of, triplets
from fem.discrete.state import State
from fem.discrete.stiffness import room_for_factors
from fem.discrete.structure import Structure
from fem.errors import InputError
from fem.kernels import dynamics
from fem.kernels.inelastic import start_from
from fem.kernels.newton import NO_FACTORS
from fem.kernels.records import SEGMENT, Loading
from fem.model.excitation import Excitation
from fem.model.loads import Factors
from fem.model.unit_systems import SYSTEMS
from fem.solvers.damping import closed_stiffness, ritz_modes
from fem.solvers.mechanism import InitialStiffness
from fem.solvers.newton import workspace

# The step in which a record jumps, as a share of an ordinary one.
_INSTANT = 1e-4
# After the record the frame swings freely for some periods. It is then damped at half of critical, until it
# moves in one period by this share of its furthest.
_FREE_PERIODS, _MOST_DAMPED_PERIODS, _STEPS_AT_REST, _AT_REST = 3, 60, 100, 1e-5


class Loads(NamedTuple):
    """The load that is held, the one that the record multiplies, and the one that counts as mass."""

    held: Factors
    varied: Factors | None
    carried: Factors | None


class Watched(NamedTuple):
    """What is read at each step. `ends` is (members, 10), as in fem.results.fields.member_ends, and `links`
    has each one's deformation and force. Each may have leading axes."""

    displacements: Floats
    reactions: Floats
    ends: Floats
    links: Floats
    drifts: Floats
    base_shear: Floats


class MovingFrame:
    """One mesh at rest under its held load, ready to be shaken.

    modes: those that damping rests on. period: of the one that the record excites most.
    cutoff: the angular frequency above which damping falls off, or infinity.
    strikes: whether it has gaps that close, or stiff members that turn, either of which sets it ringing.
    heavy: the elements that have mass or a foundation along them.
    storeys: their lower and upper nodes, and their heights.
    """

    def __init__(
        self,
        initial: InitialStiffness,
        rest: State,
        loads: Loads,
        given: Excitation,
        storeys: tuple[Ints, Ints, Floats],
    ) -> None:
        self.initial, self.rest, self.given, self.storeys = initial, rest, given, storeys
        self.structure = structure = rest.structure
        self.axis, slots = "xy".index(given.direction), 3 * structure.nodes + 1
        self.linear = not structure.nonlinear and rest.order != "large"
        self.strikes = rest.order == "large" or bool((structure.has_play | structure.one_sided).any())
        # Taken as pins, joints that may open or yield pass on no moment of inertia that their law does not.
        pinned = initial.factors.stiffness.with_joints(np.zeros(len(structure.frame.joints))).assembled()[0]
        carried = None if loads.carried is None else structure.loading(loads.carried, self_weight=False)
        self._mass, per_length = mass_matrix(structure, pinned, carried)
        self._triplets = triplets(structure.frame.pattern, self._mass)
        self.heavy = (per_length > 0) & (structure.mesh.elements["bends"] == 1)
        self.heavy[structure.frame.bed["element"]] = True
        self.end_mass = _end_masses(structure, element_masses(structure, pinned, carried)[0])
        self.loading, self._words, varied, self._ramps = _ramped(structure, loads)
        self._varied = np.flatnonzero(varied)

        ground, force = np.zeros(structure.unknowns), np.zeros(structure.unknowns)
        if loads.varied is None:
            ground[self.axis : slots - 1 : 3] = SYSTEMS[structure.mesh.model.units].gravity
        else:
            off, on = (
                self.state(factor, rest.x, rest.trial.assumed, rest.trial.history) for factor in (0, 1e-4)
            )
            force = 1e4 * (off.trial.residual - on.trial.residual)
        totals = [_total(self.loading_at(factor), self.axis) for factor in (0.0, 1.0)]
        self.applied = totals[0], totals[1] - totals[0]

        moves = np.zeros(structure.unknowns, bool)
        for blocks in (self._mass, structure.reduced(self._mass)):
            moves[:slots] |= diagonal_of(structure.frame.pattern, blocks) > 0
        pushes = force - self.times_mass(ground)
        self.modes = modes = ritz_modes(closed_stiffness(initial, rest), self.times_mass, moves, pushes)
        if not len(squares := modes.frequencies**2):
            self.period = 0.0
            return
        if loads.varied is None:
            weights = (modes.momenta @ ground) ** 2
            if weights.sum() <= 1e-12 * (ground @ self.times_mass(ground)):
                raise InputError(
                    f"no mass can move in {given.direction}, so the ground's motion does nothing"
                )
        else:
            weights = (modes.momenta @ initial.factors.solve(force)) ** 2 * squares
            weights[0] += not weights.any()
        self._main = weights.argmax()
        self.period, cutoff = 2 * np.pi / modes.frequencies[self._main], modes.cutoff(weights)
        # A stiff mode may be one of a contact that opens, or of a member that turns, and damping in
        # proportion to its frequency would then hold the frame back.
        damped = np.flatnonzero(self.linear | (modes.frequencies < cutoff))
        self.cutoff = np.inf if self.linear or cutoff >= modes.frequencies[-1] else cutoff
        damped = damped if given.damping else damped[:0]
        self.system = dynamics.System(
            self._mass, self._triplets, modes.shapes[damped, :slots].copy(),
            modes.momenta[damped, :slots].copy(), squares[damped],
            2 * given.damping * (modes.frequencies[damped] - cutoff),
            2 * given.damping * cutoff, ground, force, self._words, self._varied, self._ramps,
            initial.factors.arrays, initial.noise,
        )  # fmt: skip

    def times_mass(self, x: Floats) -> Floats:
        forces = np.zeros(len(x))
        dynamics.add_mass_times(self._triplets, x, forces)
        return forces

    def secant_period(self, low: Floats, high: Floats, base_shear: float) -> float:
        """The main mode's, if it took only this base shear to move the nodes between these extremes."""
        shape, momentum, rest = (
            self.structure.of_nodes(each)[:, self.axis]
            for each in (self.modes.shapes[self._main], self.modes.momenta[self._main], self.rest.x)
        )
        shape, rest = np.abs(shape[: len(low)]), rest[: len(low)]
        moved = np.maximum(high[:, self.axis] - rest, rest - low[:, self.axis])
        amplitude = moved @ shape / (shape @ shape or np.inf)
        return float(2 * np.pi * np.sqrt(abs(amplitude * momentum.sum()) / (base_shear or np.inf)))

    def loading_at(self, factor: float) -> Loading:
        """Only the latest is valid."""
        self._words[self._varied] = self._ramps[0] + factor * self._ramps[1]
        return self.loading

    def state(self, factor: float, x: Floats, assumed: Floats, history: Floats) -> State:
        """The displaced frame, with a loading of its own, at this factor of the record."""
        if self.structure.inelastic:
            start_from(self.structure.frame.yielding, history)
        loading = Loading(*(part.copy() for part in self.loading_at(factor)))
        return State(self.structure, loading, self.rest.order, x.copy(), assumed.copy()).evaluated(history)

    def watched(self, values: Floats) -> Watched:
        """Views of the watched values, which lie along the last axis."""
        model = self.structure.mesh.model
        nodes, storeys = (len(model.nodes), 3), (len(self.storeys[0]),)
        shapes = nodes, nodes, (len(model.members), 10), (len(model.links), 2), storeys, (1,)
        parts = np.split(values, np.cumsum([np.prod(shape) for shape in shapes]), -1)
        return Watched(
            *(part.reshape(*values.shape[:-1], *shape) for part, shape in zip(parts, shapes, strict=False))
        )


class Run:
    """One passage through a record, from rest. `state` is the frame at the last instant, and `step` the
    longest so far."""

    def __init__(self, moving: MovingFrame, start: float, step: float, pieces: int, alpha: float) -> None:
        self.moving, self.pieces, self.alpha = moving, pieces, alpha
        self.step, self._instant = 0.0, _INSTANT * step
        structure, rest, mesh = moving.structure, moving.rest, moving.structure.mesh
        self.system, self.ending = moving.system, dynamics.CONVERGED
        self.state = moving.state(0.0, rest.x, rest.trial.assumed, rest.trial.history)
        self.state.loading = moving.loading
        trial, zeros = self.state.trial, partial(np.zeros, structure.unknowns)
        self.motion = dynamics.Motion(
            np.zeros(1, dynamics.CLOCK), rest.x, rest.x.copy(), zeros(), zeros(), zeros(),
            trial.residual.copy(), trial.assumed.copy(), trial.history.copy(),
            np.column_stack([trial.joints["deformation"], trial.joints["force"]]), zeros(), zeros(), zeros(),
            trial.residual.copy(), zeros(), zeros(), np.zeros(structure.springs), room_for_factors(structure),
            workspace(moving.initial),
        )  # fmt: skip
        self.clock = self.motion.clock[0]
        self.clock["time"], self.clock["level"] = start, NO_FACTORS

        model, members = mesh.model, len(mesh.model.members)
        size = 6 * len(model.nodes) + 10 * members + 2 * len(model.links) + len(moving.storeys[0]) + 1
        values, envelope = np.zeros(size + mesh.count), np.full((3, size + mesh.count), start, float)
        envelope[:2], views = [[np.inf], [-np.inf]], moving.watched(values)
        self.watch = dynamics.Watch(
            values, views.displacements.ravel(), views.reactions.ravel(), views.ends, views.links,
            views.drifts, views.base_shear, values[size:], envelope,
            np.zeros(members), np.zeros(mesh.count), moving.end_mass, structure.link_springs, *moving.storeys,
            moving.given.drift_limit or np.inf, moving.axis, moving.applied,
            mesh.tables.frame.supports, mesh.lines, mesh.points,
            empty_records(mesh.count + 2 * len(moving.loading.partial) + 1, SEGMENT), np.empty((4, members)),
        )  # fmt: skip
        dynamics.observe(
            structure.frame, moving.loading_at(0.0), self.state.theory, self.motion, trial, self.watch
        )

    def advance(self, times: Floats, factors: Floats) -> bool:
        """Go through these times, the first being the present. Returns whether the frame still stands."""
        structure, state = self.moving.structure, self.state
        self.step = max(self.step, largest(times[1:] - times[:-1]) / self.pieces)
        self.ending = structure.run(
            dynamics.advance, structure.frame, state.loading, state.theory, self.system, self.motion,
            state.trial, self.watch, times, factors, self.pieces, self.alpha, self._instant,
        )  # fmt: skip
        return self.ending == dynamics.CONVERGED

    def come_to_rest(self) -> tuple[Floats, bool]:
        """Take any varying load off, let the frame swing, and then damp it.

        Returns the largest translations in x and y before it is damped, and whether it has stopped.
        """
        moving, structure = self.moving, self.moving.structure
        shares, self.pieces = np.linspace(0, 1, _STEPS_AT_REST + 1), 1
        left = float(self.clock["factor"]) if moving.given.load else 0.0
        self.advance(np.full(2, self.time), np.array([self.clock["factor"], left]))
        swings = moving.watched(self.watch.envelope[:2]).displacements[..., :2]
        furthest, moved = np.zeros(2), 0.0
        for periods in range(_FREE_PERIODS + (0 if moving.linear else _MOST_DAMPED_PERIODS)):
            if periods == _FREE_PERIODS:
                self.system = self.system._replace(rate=self.system.rate + 2 * np.pi / moving.period)
            before, factors = self.motion.x.copy(), left * (1 - (periods + shares) / _FREE_PERIODS).clip(0)
            if self.ending or not self.advance(self.time + moving.period * shares, factors):
                return furthest, False
            reach = max(largest(swings) / structure.frame.length, structure.size(self.motion.x))
            moved = structure.size(self.motion.x - before) / (reach or 1.0)
            if periods < _FREE_PERIODS:
                furthest = np.abs(swings).max((0, 1))
            elif periods > _FREE_PERIODS and moved <= _AT_REST:
                break
        return furthest, moving.linear or moved <= 100 * _AT_REST

    @property
    def time(self) -> float:
        return float(self.clock["time"])

    @property
    def kinetic_energy(self) -> float:
        return float(0.5 * self.motion.velocity @ self.moving.times_mass(self.motion.velocity))


def _ramped(structure: Structure, loads: Loads) -> tuple[Loading, Floats, Floats, Floats]:
    """A loading whose arrays are views of one row of words; that row; which words follow the record's factor;
    and their values at zero and per unit of it."""
    varied = 0 * loads.held if loads.varied is None else loads.varied
    # At factors that cancel no held load, the lists of partial loads are alike.
    one, other = (structure.loading(loads.held + factor * varied) for factor in (np.pi, 2 * np.pi))
    if (one.ground != other.ground).any():
        raise InputError("a settlement cannot vary in time; shake the ground with a record of accelerations")
    words, further = (
        np.concatenate([np.frombuffer(part.tobytes()) for part in each]) for each in (one, other)
    )
    differs = words.view(np.int64) != further.view(np.int64)
    rates = (further[differs] - words[differs]) / np.pi
    ramps = np.array([words[differs] - np.pi * rates, rates])
    parts = np.split(words, np.cumsum([part.nbytes // 8 for part in one])[:-1])
    return (
        Loading(*(view.view(part.dtype) for view, part in zip(parts, one, strict=True))),
        words,
        differs,
        ramps,
    )


def _total(loading: Loading, axis: int) -> float:
    on_members = (f"{part}{end}_{'xy'[axis]}" for part in ("span", "arm") for end in "01")
    return float(loading.nodal[axis:-1:3].sum() + sum(loading.elements[key].sum() for key in on_members))


def _end_masses(structure: Structure, matrices: Floats) -> Floats:
    """See fem.kernels.dynamics.Watch. It is empty if no element has mass."""
    mesh = structure.mesh
    lines = mesh.lines[: len(mesh.model.members) * bool(matrices.any())]
    first, last = mesh.elements[lines["first_element"]], mesh.elements[lines["last_element"]]
    along = np.column_stack([last["x1"] - first["x0"], last["y1"] - first["y0"]])
    cos, sin = (along / np.hypot(*along.T)[:, None]).T[..., None]
    rows = []
    for end, own in enumerate((lines["first_element"], lines["last_element"])):
        fx, fy, moment = matrices[own, 3 * end : 3 * end + 3].transpose(1, 0, 2)
        arm_x, arm_y = (mesh.elements[f"arm{end}_{way}"][own, None] for way in "xy")
        rows += [fx * cos + fy * sin, fy * cos - fx * sin, moment - arm_x * fy + arm_y * fx]
    return np.stack(rows, 1).reshape(-1, 6)
