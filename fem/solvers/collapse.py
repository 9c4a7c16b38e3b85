"""Whether a frame's hinges have made it a plastic mechanism."""

import numpy as np

from fem.arrays import Flags
from fem.discrete.stiffness import TangentStiffness
from fem.discrete.yielding import HINGE, InelasticElements, peaks
from fem.kernels.path import OPEN
from fem.solvers.continuation import Continuation, Point

# A section is a pin from this share of its plastic resistance, and is then this many times as flexible.
_PIN, _FLEXIBLE = 0.998, 1e8
# No section is a pin until this much of it has yielded.
_WIDE = 0.5
# A frame with a hinge is as good as a mechanism if it moves this much further under this much more load.
_FURTHER, _LEVEL = 0.2, 2e-3


class MechanismTest:
    """A mechanism need not have a peak: its change of shape, or catenary action, may carry more load.

    So the hinges and the yielded joints are made pins in the frame as built. It is a mechanism if the load
    then moves it with no other strain, and turns each of them the way that it is yielding.
    """

    def __init__(self, path: Continuation, inelastic: InelasticElements) -> None:
        self._path, self.inelastic = path, inelastic
        self._known: dict[bytes, bool] = {}
        self._level, self._loose = (0.0, 0.0), False

    def stays_level(self, point: Point) -> bool:
        """Given each point in turn, whether the path has run level for a while, with a hinge in the frame."""
        step, factor = point.step, self._level[0]
        # Joints that are crossing their play may yet catch the frame, or may have done so in this step.
        loose = (point.arrays.branches["status"] == OPEN) & ~self._path.structure.one_sided
        was_loose, self._loose = self._loose, bool(loose.any())
        if not step.flowing or was_loose or self._loose or step.factor > (1 + _LEVEL) * factor:
            self._level = step.factor, step.size
        if step.size <= (1 + _FURTHER) * self._level[1]:
            return False
        stations = self.inelastic.stations(point.arrays.trial.history)
        return bool(self.inelastic.utilisation(stations, full=True).max() >= HINGE)

    def formed(self, point: Point) -> bool:
        """Whether the frame at this point is a mechanism."""
        step, trial, inelastic = point.step, point.arrays.trial, self.inelastic
        if step.extent <= _WIDE:
            return False
        stations = inelastic.stations(trial.history)
        among = (stations.extent * (stations.flowing > 0)).max(1) > _WIDE
        used = inelastic.utilisation(stations, full=True, among=among)
        if used.max() < HINGE:
            return False
        # Tension keeps part of a hinge elastic, however far it turns.
        level = np.where(inelastic.hanging(stations, trial.elements["chord"]), HINGE, _PIN)[:, None]
        pins = (used >= level) & (stations.flowing > 0) & ~inelastic.hardens[:, None]
        if not pins.any():
            return False
        squashed = (pins & (np.abs(stations.axial) >= _PIN * inelastic.laws["yield_strain"][:, None])).any(1)
        hinges = np.zeros(pins.shape, bool)
        chosen = peaks(np.repeat(inelastic.member, 3), used.ravel(), (pins & ~squashed[:, None]).ravel())
        hinges.flat[chosen] = True
        slipping = (trial.joints["tangent"] <= 0) & (trial.joints["force"] != 0)
        if (key := hinges.tobytes() + squashed.tobytes() + slipping.tobytes()) not in self._known:
            self._known[key] = self._moves(point, hinges, squashed, slipping)
        return self._known[key]

    def _moves(self, point: Point, hinges: Flags, squashed: Flags, slipping: Flags) -> bool:
        """With pins at these stations, along these elements, and in these joints."""
        structure, index, trial = self._path.structure, self.inelastic.index, point.arrays.trial
        elastic, elements = self._path.initial.factors.stiffness, structure.mesh.elements
        tangents, springs = elastic.elements.copy(), elastic.springs.copy()
        released = np.union1d(structure.joint_springs[slipping], structure.axial.start + index[squashed])
        springs[released] /= _FLEXIBLE
        # The sagging moment at each station, per anticlockwise moment at each end.
        shares = np.array([[-1.0, 0.0], [-0.5, 0.5], [0.0, 1.0]])
        own = index[hinged := hinges.any(1)]
        unit = (elements["length"] / elements["EI"])[own, None]
        give = _FLEXIBLE * unit * hinges[hinged]
        flexibility = unit[:, None] * [[1 / 3, -1 / 6], [-1 / 6, 1 / 3]]
        bending = np.linalg.inv(flexibility + np.einsum("es,si,sj->eij", give, shares, shares))
        for key, (i, j) in (("k00", (0, 0)), ("k01", (0, 1)), ("k11", (1, 1))):
            tangents[key][own] = bending[:, i, j]
        pinned = TangentStiffness(structure, tangents, springs)
        if (factors := pinned.factorise(definite=False)) is None:
            return False

        loading, forces = self._path.loading(point.factor), np.zeros(structure.unknowns)
        forces[: len(loading.nodal)] = loading.nodal
        for end, nodes in (("0", elements["first"]), ("1", elements["second"])):
            for axis, name in enumerate("xy"):
                carried = loading.elements[f"span{end}_{name}"] + loading.elements[f"arm{end}_{name}"]
                np.add.at(forces, 3 * nodes + axis, carried)
        x = factors.solve(forces)
        # With no springs, the equation of an end's joint holds that end's moment alone.
        ends = pinned.with_springs(0 * springs).times(x)[3 * structure.nodes + 1 :]
        moments = ends.reshape(2, -1).T[own] @ shares.T
        turns, slips = give * moments, pinned.stretch(x)[released]
        in_pins = (turns * moments).sum() + springs[released] @ slips**2
        units = (elements["EI"][index] / self.inelastic.laws["gyration"])[:, None]
        work = np.append(
            turns * (self.inelastic.stations(trial.history).moment * units)[hinged],
            trial.force[released] * slips,
        )
        return bool(in_pins > 0.99 * (forces @ x) > 0 and work.sum() > 0.98 * np.abs(work).sum())
