"""The first equilibrium of a frame that only tension makes stable, such as a cable or a hanger.

Unloaded, it is a mechanism, so it has no tangent to start from. It is led downhill by a stiffness that has
some tension in every chord, until a trace of the load holds it taut. From there it is a frame like any other.
"""

from contextlib import suppress

import numpy as np

from fem.arrays import Floats, Ints, largest
from fem.discrete.state import State, at_rest, on_supports
from fem.discrete.stiffness import TangentStiffness
from fem.discrete.structure import Structure
from fem.errors import MechanismError, SolutionError
from fem.kernels.records import CLOSED, FREE, TENSION, Loading
from fem.model.loads import Factors
from fem.solvers.mechanism import InitialStiffness

# Shares of a load to start from, and the strain that one must cause if it is to stand clear of rounding.
_TRACES, _LEAST_STRAIN = (1e-4, 1e-2, 0.3), 1e-8
_MOST_ITERATIONS, _LONGEST_STEP = 300, 0.3
# A member that swings by nearly a right angle was not held by tension as drawn: it has fallen.
_FALLEN = 1.4
# Tension below this share of the forces at work is none.
_NO_TENSION = 1e-6
_STRAIN = 1e-4
_MOST_LOADS = 20
# The kink of a cable, below which it is as good as straight.
_SHALLOW = np.radians(40)
# If a kink changes by this share, second order errs by half as much in the sag.
_NEW_SHAPE = 0.05


def tensioned(structure: Structure, mechanism: MechanismError) -> InitialStiffness:
    """The stiffness of a mechanism with a usual tension in it. Raises that error unless one of its loads
    holds it taut."""
    elements, loads = structure.mesh.elements, structure.mesh.model.loads
    rigidity = elements["axial_stiffness"] * elements["length"]
    tension = _STRAIN * (rigidity[rigidity > 0].min() if rigidity.any() else 1.0)
    try:
        initial = InitialStiffness(structure, tension=tension, moves=mechanism.moves)
    except SolutionError:
        raise mechanism from None
    if not any(_holds(initial, loads.stages(name)[-1]) for name in loads.names[:_MOST_LOADS]):
        if held_by_cables(initial):
            mechanism.args = (f"{mechanism}; a cable is stable only under a load that pulls all of it taut",)
        raise mechanism from None
    return initial


def with_shallow_cables(initial: InitialStiffness) -> InitialStiffness:
    """As `tensioned`, if a node hangs on tension members alone that are nearly in line, and a load changes
    their kink so much that the shape drawn does not give their stiffness."""
    structure, elements = initial.structure, initial.structure.mesh.elements
    if not np.count_nonzero(ties := elements["kind"] == TENSION):
        return initial
    hanging = np.ones(structure.nodes, bool)
    hanging[elements["first"][~ties]] = hanging[elements["second"][~ties]] = False
    if not np.count_nonzero(hanging):
        return initial
    hanging &= (structure.of_nodes(structure.frame.pattern.status)[:, :2] == FREE).all(1)
    hanging[structure.frame.nodal["second"] // 3] = False
    # Doubled angles agree for members in line, whichever way each one runs.
    doubled, ends = (
        (elements["cos"] + 1j * elements["sin"]) ** 2,
        np.append(elements["first"], elements["second"]),
    )
    total = np.zeros(structure.nodes, complex)
    np.add.at(total, ends, np.tile(doubled, 2))
    kink = np.arccos((np.abs(total) / np.bincount(ends, minlength=structure.nodes).clip(1)).clip(0, 1))
    if np.count_nonzero(hanging := hanging & (kink < _SHALLOW)):
        hanging &= _change_of_kink(initial, ends) > _NEW_SHAPE * kink
    moves = [(structure.mesh.node_name(n), "xy"[int(total[n].real > 0)]) for n in np.flatnonzero(hanging)]
    with suppress(MechanismError):
        return tensioned(structure, MechanismError("", moves)) if moves else initial
    return initial


def _change_of_kink(initial: InitialStiffness, ends: Ints) -> Floats:
    """For each node, the most that any load turns one of its chords against another, to first order."""
    structure, loads = initial.structure, initial.structure.mesh.model.loads
    elements, rest = structure.mesh.elements, at_rest(_closed(structure), "first")
    change = np.zeros(structure.nodes)
    for stage in (stage for name in loads.names for stage in loads.stages(name)):
        state = rest.under(structure.loading(stage))
        moved = structure.of_nodes(state.x - initial.factors.solve(state.trial.residual))
        dx, dy, _ = (moved[elements["second"]] - moved[elements["first"]]).T
        turns = np.tile((elements["cos"] * dy - elements["sin"] * dx) / elements["length"], 2)
        low, high = np.full(structure.nodes, np.inf), np.full(structure.nodes, -np.inf)
        np.minimum.at(low, ends, turns)
        np.maximum.at(high, ends, turns)
        change = np.maximum(change, high - low)
    return change


def _holds(initial: InitialStiffness, load: Factors) -> bool:
    loading = initial.structure.loading
    state = hang(initial, loading(traces(initial, loading(load))[0] * load))
    return bool(state and is_taut(state))


def only_takes_up_slack(initial: InitialStiffness, load: Factors) -> bool:
    """Whether a first stage of strains alone leaves an elastic frame with no shape of its own. It is then as
    well applied with the next."""
    structure = initial.structure
    return not (structure.history_size or _heaviest(structure.loading(load)) or _holds(initial, load))


def traces(initial: InitialStiffness, loading: Loading) -> list[float]:
    """Shares of a load at which to look for the first equilibrium, in turn."""
    size, least = _heaviest(loading), initial.tension * _LEAST_STRAIN / _STRAIN
    return [share for share in _TRACES if not 0 < share * size < least] or [_TRACES[-1]]


def _heaviest(loading: Loading) -> float:
    return max(largest(loading.nodal), *(largest(loading.elements[f"span0_{way}"]) for way in "xy"))


def held_by_cables(initial: InitialStiffness) -> bool:
    """Whether tension in its tension-only members would be enough to make it stable."""
    return is_taut(at_rest(_closed(initial.structure), "large"), initial.tension)


def all_cables(structure: Structure) -> bool:
    """Whether it has only elastic tension members and linear springs. Its energy is then convex, so it can
    neither buckle nor snap, and its equilibrium does not depend on the way there."""
    kinds = structure.mesh.elements["kind"]
    return (
        bool((kinds == TENSION).all())
        and len(structure.frame.joints) == len(kinds)
        and not structure.inelastic
    )


def _closed(structure: Structure) -> Structure:
    """The same frame, elastic, with every joint and tie at its stiffest both ways."""
    return structure.with_frame(joints=structure.frame.joints[:0], response=CLOSED)


def _stiffened(stiffness: TangentStiffness, tension: Floats | float) -> TangentStiffness:
    """With this much more tension in each chord."""
    elements = stiffness.elements.copy()
    elements["kcc"] += tension * elements["length"]
    return TangentStiffness(stiffness.structure, elements, stiffness.springs)


def _chord_movements(state: State, step: Floats) -> Floats:
    """How far one end of each element moves from the other, as a share of its length."""
    elements, moved = state.structure.mesh.elements, state.structure.of_nodes(step)
    dx, dy, _ = (moved[elements["second"]] - moved[elements["first"]]).T
    shares: Floats = np.hypot(dx, dy) / elements["length"]
    return shares


def hang(initial: InitialStiffness, loading: Loading, start: State | None = None) -> State | None:
    """The shape that the closed frame takes under this load; None if it falls, or finds none.

    Its ties may push until it first comes to rest, which spares it most of their slackening and tightening.
    """
    closed, elements = _closed(initial.structure), initial.structure.mesh.elements
    x = on_supports(closed, start.x if start else np.zeros(closed.unknowns), loading)
    ties, rigidity = elements["kind"] == TENSION, closed.frame.stiffness[closed.axial]
    axial, slack, one_sided = np.zeros(len(ties)), np.zeros(len(ties), bool), False
    load = _heaviest(loading)
    for _ in range(_MOST_ITERATIONS):
        springs = closed.frame.stiffness.copy()
        springs[closed.axial] *= ~slack
        state = State(closed.with_frame(stiffness=springs), loading, "large", x, axial)
        state = state.evaluated(np.zeros(closed.history_size))
        state.structure, pull = closed, max(largest(axial), load) or initial.tension
        if (
            largest(state.trial.elements["chord"][~ties]) > _FALLEN
            or (step := _downhill(state, pull)) is None
        ):
            return None
        predicted = rigidity * (state.trial.stretch + state.stiffness.stretch(step))[closed.axial]
        rounding = 1e-14 * rigidity * elements["length"] * state.size
        pushing = ties & (predicted < -_NO_TENSION * pull - rounding)
        settled = (np.abs(predicted - axial) * ~slack <= 1e-3 * largest(predicted * ~slack) + rounding).all()
        moving = closed.size(step) / (state.size + 1e-8)
        if settled and moving <= 1e-6 and np.array_equal(pushing, slack):
            return state
        one_sided = one_sided or (settled and moving <= 1e-2)
        slack = pushing & one_sided
        x, axial = x + step, predicted * ~slack
    return None


def _downhill(state: State, pull: float) -> Floats | None:
    """Newton's step, or failing that a short one with more tension in each chord, in multiples of `pull`.

    Compression is then taken as tension, which turns a hill into a valley.
    """
    true, axial = state.stiffness, state.structure.axial
    for share in (0.0, *np.logspace(-3, 6, 10)):
        springs = true.springs.copy()
        springs[axial] += (springs[axial] == 0) * max(share, 1e-9) * pull / true.elements["length"]
        tension = share and 2 * (-state.trial.assumed).clip(0) + share * pull
        if factors := _stiffened(true.with_springs(springs), tension).factorise():
            step = -factors.solve(state.trial.residual)
            if largest(_chord_movements(state, step)) <= _LONGEST_STEP:
                return step
    return None


def is_taut(state: State, in_cables: float = 0.0, *, slack_counts: bool = True) -> bool:
    """Whether every movement is resisted, with this much more tension `in_cables`, and the joints closed."""
    structure = state.structure
    elements, springs = structure.mesh.elements, structure.frame.stiffness.copy()
    ties = elements["kind"] == TENSION
    if not slack_counts:
        springs[structure.axial] *= ~ties | (state.axial > _NO_TENSION * state.force_scale)
    true = _stiffened(state.stiffness.with_springs(springs), in_cables * ties)
    if (factors := true.factorise()) is None:
        return False
    # Inverse iteration finds the softest movement, and its stiffness as that of a string.
    string = _stiffened(true.springs_alone(np.zeros(structure.springs)), 1.0)
    x = factors.solve(structure.random_forces())
    for _ in range(4):
        x = factors.solve(string.times(x / (structure.size(x) or 1.0)))
    rigidity = elements["axial_stiffness"] * elements["length"]
    rounding = np.where(ties, 1e-11, 1e-15) * rigidity
    least = _NO_TENSION * max(state.force_scale, in_cables)
    return _stiffened(true, -least - rounding).work(x) > 0
