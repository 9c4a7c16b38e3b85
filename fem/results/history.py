"""What a time history finds: peaks, what is left at rest, the energy and, if kept, the histories."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from fem.arrays import Floats, largest, read_only
from fem.display import Displayed
from fem.errors import InputError, listed
from fem.files.table_writer import write_table
from fem.files.text import FilePath
from fem.kernels import dynamics
from fem.kernels.laws import first_broken
from fem.kernels.newton import STALLED, UNSTABLE
from fem.kernels.records import PINNED
from fem.model.frame import Model
from fem.model.unit_systems import SYSTEMS
from fem.results.response import Response
from fem.results.storeys import storeys_of
from fem.results.yielding import yielding_notes
from fem.solvers.integration import Run, Watched
from fem.solvers.step_checks import SMALL_ROTATION

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SETTLED = 5e-3
# A peak is judged against no less than this share of the largest of its kind.
_MINOR = 0.5
_MOST_FRAMES = 400
# Dampers are doubted once softening has made their ratio so many times what was asked for, and this large.
_OVERDAMPED = 2.5, 0.12
_CAUSES = {
    dynamics.FALLEN: "the loads pull the frame over or down, and it cannot resist them",
    dynamics.PAST_LIMIT: "a storey's drift reaches the limit",
    UNSTABLE: "a member buckles, or a part with no mass gives way",
    STALLED: "no equilibrium can be found, with members turned by more than 0.1 rad",
}


class Collapse(NamedTuple):
    """The time at which a time history could go no further, and why."""

    time: float
    cause: str


class Energy(NamedTuple):
    """Work from the start to the end of the record, in the motion relative to the ground.

    input: of the ground's motion or the varying load. joints: taken by those with a non-linear law, and by
    ties. members: taken by all else, less the work of the held load. error: the share of the greatest input
    that those, `kinetic` and `damping` do not account for.
    """

    input: float
    kinetic: float
    damping: float
    joints: float
    members: float
    error: float


class Peaks(NamedTuple):
    """The envelope of one run. moments: the largest along each member. stopped: the time of any collapse."""

    low: Watched
    high: Watched
    size: Watched
    times: Watched
    moments: Floats
    stopped: float | None
    length: float

    @classmethod
    def of(cls, run: Run) -> "Peaks":
        low, high, times = read_only(run.watch.envelope.copy())
        parts = [
            run.moving.watched(row) for row in (low, high, read_only(np.maximum(-low, high) + 0.0), times)
        ]
        moments = np.maximum(run.watch.moments, parts[2].ends[:, [2, 5]].max(1))
        stopped = max(run.time, 1e-300) if run.ending else None
        return cls(
            parts[0],
            parts[1],
            parts[2],
            parts[3],
            read_only(moments),
            stopped,
            run.moving.structure.frame.length,
        )

    def _kinds(self) -> Iterator[tuple[Floats, float]]:
        """Peaks of one kind, and the size below which they are too slight to be worth settling."""
        moved, reactions, ends, links, drifts, shear = self.size
        turn = max(largest(moved[:, :2]) / self.length, largest(moved[:, 2]))
        forces = np.append(reactions[:, :2], ends[:, [0, 1, 3, 4]])
        force = max(largest(forces), largest(shear), largest(self.moments) / self.length)
        yield moved[:, :2], 1e-3 * turn * self.length
        yield drifts, 1e-3 * turn
        yield np.append(moved[:, 2], ends[:, 6:8]), 1e-3 * turn
        yield shear, 1e-3 * force
        yield forces, _MINOR * force
        yield (
            np.concatenate([reactions[:, 2], ends[:, 2], ends[:, 5], self.moments]),
            1e-3 * force * self.length,
        )
        yield links[:, 1], 1e-3 * force

    def change_from(self, other: "Peaks", step: float) -> float:
        """The largest relative change of a peak; after a collapse, that of its time."""
        if self.stopped and other.stopped:
            return max(abs(self.stopped - other.stopped) - 2 * step, 0.0) / self.stopped
        if self.stopped or other.stopped:
            return np.inf
        return max(
            largest((new - old) / np.maximum(new, max(_MINOR * largest(new), least) or 1.0))
            for (new, least), (old, _) in zip(self._kinds(), other._kinds(), strict=True)
        )


class Histories(NamedTuple):
    """Values at each kept time, which is their first axis.

    record: the scaled acceleration in g, or factor. joints: the names of the non-linear joints and ties,
    whose `joint_deformations` and `joint_forces` make their loops. The rest are as in a `Response`.
    """

    times: Floats
    record: Floats
    displacements: Floats
    drifts: Floats
    base_shear: Floats
    reactions: Floats
    end_forces: Floats
    joints: tuple[str, ...]
    joint_deformations: Floats
    joint_forces: Floats


class Recorder:
    """Advances a run one instant at a time, and keeps each. `frames` are whole states, for a few of them."""

    def __init__(self, run: Run, length: float) -> None:
        self._run, self._spacing = run, length / _MOST_FRAMES
        self._rows: list[Floats] = []
        self.frames: list[tuple[float, float, Floats, Floats, Floats]] = []

    def advance(self, times: Floats, factors: Floats) -> bool:
        run, motion, standing = self._run, self._run.motion, True
        for at in range(len(times) - 1):
            standing = run.advance(times[at : at + 2], factors[at : at + 2])
            now = run.time, float(run.clock["factor"])
            # After a jump, the instant before it is of no more use.
            if self._rows and self._rows[-1][0] == now[0]:
                self._rows.pop()
            self._rows.append(np.concatenate([now, motion.joints.T.ravel(), run.watch.values]))
            if not self.frames or now[0] - self.frames[-1][0] >= self._spacing * (standing - 1e-9) + 1e-300:
                self.frames.append((*now, motion.x.copy(), motion.assumed.copy(), motion.history.copy()))
            if not standing:
                break
        return standing

    def histories(self) -> Histories:
        moving, table = self._run.moving, read_only(np.array(self._rows))
        names = tuple(map(moving.structure.spring_name, moving.structure.joint_springs))
        deformations, forces, values = np.split(table[:, 2:], [len(names), 2 * len(names)], 1)
        moved, reactions, ends, _, drifts, shear = moving.watched(values)
        on_frame = moved, drifts, shear[:, 0], reactions, ends[..., :6]
        return Histories(table[:, 0], table[:, 1], *on_frame, names, deformations, forces)


class TimeHistory(Displayed):
    """The largest sizes in a time history, with the held load's share, and relative to the ground.

    peak_displacements, peak_times, peak_reactions (nodes, 3). lowest_reactions: their least, with sign.
    peak_drifts (storeys,): sway over height, of the `storeys` named by their nodes. base_shear.
    peak_end_forces (members, 6). peak_moments (members,): anywhere along each. peak_compressions.
    peak_joint_rotations (members, 2). peak_links (links, 2): deformation and force.
    residual_displacements, residual_drifts: what is left at rest, beyond the held load's own; NaN if none is.
    energy: an `Energy`. collapse: None, or its `time` and `cause`.
    step: the longest that was used. step_error: what it may leave in the peaks. settled: whether that,
    and their change with the mesh, are within 0.5%; None if the step was fixed.
    period: of the mode that is most excited. excitation: what was applied, with the names of its loads.
    kept: whether it has `histories`.
    """

    def __init__(
        self,
        run: Run,
        peaks: Peaks,
        recorder: Recorder | None,
        step_error: float | None,
        settled: bool | None,
        notes: list[str],
    ) -> None:
        moving, size, clock = run.moving, peaks.size, run.clock
        self._moving, self.excitation, self.order = moving, moving.given, run.state.order
        self.model: Model = moving.structure.mesh.model
        self.inelastic, self.storeys = bool(moving.structure.inelastic), storeys_of(self.model).names
        self.peak_displacements, self.peak_times = size.displacements, peaks.times.displacements
        self.peak_reactions, self.lowest_reactions = size.reactions, peaks.low.reactions
        self.peak_drifts, self.base_shear = size.drifts, float(size.base_shear[0])
        self.peak_end_forces, self.peak_joint_rotations = size.ends[:, :6], size.ends[:, 6:8]
        pressed = np.maximum(peaks.high.ends[:, 0], -peaks.low.ends[:, 3])
        self.peak_compressions = read_only(pressed.clip(0) + 0.0)
        self.peak_moments, self.peak_links = peaks.moments, size.links
        self.residual_displacements = read_only(np.full_like(size.displacements, np.nan))
        self.step, self.step_error = run.step, step_error
        self.duration, self.period = run.time, float(moving.period)
        self.settled = settled
        self.collapse = _collapse(run)
        given, damped, joints, absorbed = (
            float(clock[key]) for key in ("input", "damping", "joints", "absorbed")
        )
        kinetic = run.kinetic_energy
        error = abs(given - kinetic - damped - absorbed) / float(clock["most_input"] or np.inf)
        self.energy = Energy(given, kinetic, damped, joints, absorbed - joints, error)
        self._histories = recorder and recorder.histories()
        self.kept = recorder is not None
        self._frames = recorder.frames if recorder else []
        self.notes = (*notes, *self._remarks(run, peaks), *yielding_notes(run.state))
        if not self.collapse:
            self._come_to_rest(run)

    def _remarks(self, run: Run, peaks: Peaks) -> Iterator[str]:
        mesh = self._moving.structure.mesh
        lines = mesh.lines[: len(self.model.members)]
        first, last = mesh.elements[lines["first_element"]], mesh.elements[lines["last_element"]]
        struts = (first["bends"] == 1) & (first["joint0"] == PINNED) & (last["joint1"] == PINNED)
        struts &= self.peak_compressions > np.pi**2 * first["EI"] / lines["flexible"] ** 2
        struts[self.model.foundations["member"]] = False
        if self.order == "large":
            struts &= lines["curved"] == 0
        if struts.any() and not self.collapse:
            names = listed([repr(self.model.member_names[at]) for at in np.flatnonzero(struts)], 4)
            yield (
                f"STRUTS PASS THEIR EULER LOAD: {names}. They stand here only because they are straight, or "
                "the load is brief. Give them a bow, and use order 'large'."
            )
        if self.collapse:
            return
        extremes = peaks.low.displacements, peaks.high.displacements
        secant = self._moving.secant_period(*extremes, self.base_shear)
        longer, asked = secant / self.period, self.excitation.damping
        if not self._moving.linear and longer > _OVERDAMPED[0] and longer * asked > _OVERDAMPED[1]:
            yield (
                "DAMPING HOLDS THE FRAME BACK: peaks may be too small, or a collapse missed. The dampers "
                f"suit a period of {self.period:.3g} s, but rocking, looseness or yield makes it about "
                f"{secant:.2g} s, where they give {longer * asked:.0%} of critical. Try damping = "
                f"{asked / longer:.2g} too."
            )
        if self.order != "large" and (turn := run.clock["rotation"]) > SMALL_ROTATION:
            opening = "ROTATIONS REACH" if turn > dynamics.FALLEN_ROTATION else "Rotations reach"
            yield (
                f"{opening} {turn:.2g} rad in {mesh.line_name(run.clock['turned'])}, which "
                "small-rotation theory does not cover; use order 'large'."
            )
        if self.order == "first" and not self._moving.linear and self.excitation.case:
            yield "First-order theory has no P-Δ effect, so it cannot show the frame falling over."
        if self.energy.error > 0.02:
            yield (
                f"The energy is out of balance by {self.energy.error:.1%}, in impacts or ringing that are "
                "shorter than a step."
            )

    def _come_to_rest(self, run: Run) -> None:
        furthest, stopped = run.come_to_rest()
        self.collapse, moving = _collapse(run), self._moving
        if self.collapse:
            self.notes += ("The collapse comes after the record's end, so the peaks are not its own.",)
        elif not stopped:
            self.notes += ("The frame does not come to rest after the record, so it has no residual drift.",)
        else:
            left = moving.structure.of_nodes(run.motion.x - moving.rest.x)[: len(self.model.nodes)]
            moved = np.abs(left) > 1e-4 * self.peak_displacements.max(0)
            self.residual_displacements = read_only(left * (moved & (not moving.linear)) + 0.0)
        # Each way on its own, or the sag under the held load would hide a growing sway.
        reached = self.peak_displacements[:, :2].max(0)
        matters = (np.arange(2) == moving.axis) | (furthest >= _MINOR * furthest.max())
        if swing := largest(furthest[matters & (furthest > (1 + SETTLED) * reached)]):
            self.notes += (
                f"THE PEAKS COME LATER: after the record's end the frame swings further, to {swing:.4g} "
                f"{SYSTEMS[self.model.units].length}. Give a longer duration for them to include that.",
            )

    def __repr__(self) -> str:
        found = f"collapse at {self.collapse.time:.4g} s" if self.collapse else f"{self.duration:g} s"
        return f"<TimeHistory: {found}, largest translation {largest(self.peak_displacements[:, :2]):.6g}>"

    @property
    def residual_drifts(self) -> Floats:
        """(storeys,): with their signs."""
        return storeys_of(self.model).drifts(self.residual_displacements[:, 0])

    @property
    def max_drift(self) -> float:
        """The largest of the peak drifts."""
        return largest(self.peak_drifts)

    @property
    def residual_drift(self) -> float:
        """The largest size of the residual drifts; NaN if the frame did not come to rest."""
        return largest(self.residual_drifts) + 0 * largest(self.residual_displacements)

    @property
    def histories(self) -> Histories:
        """The values in time, if they were kept."""
        if not self._histories:
            raise InputError("only the peaks were kept; run the history with keep=True")
        return self._histories

    def peak_displacement(self, node: str) -> Floats:
        """One node's largest x, y and rotation."""
        peak: Floats = self.peak_displacements[self.model.node_names.index(node)]
        return peak

    def plot(self, show: str = "history", *, node: str | None = None) -> "Figure":
        """Show the "history" of the record, a `node` and the base shear; the joints' "loops"; or the peak
        "drift" of the storeys, which alone needs no histories."""
        return self._plot(show=show, node=node)

    def to_dict(self, *, histories: bool = False) -> dict[str, Any]:
        """The JSON output of `rackframe history`, with the `histories` if they are asked for."""
        model, given = self.model, self.excitation
        assert given.record
        nodes, supports = list(model.node_names), model.supports["node"].tolist()
        columns = {
            "axial": self.peak_end_forces[:, [0, 3]].max(1),
            "compression": self.peak_compressions,
            "shear": self.peak_end_forces[:, [1, 4]].max(1),
            "moment": self.peak_moments,
            "end_forces": self.peak_end_forces,
            "joint_rotations": self.peak_joint_rotations,
        }
        rows = zip(*(column.tolist() for column in columns.values()), strict=True)
        rests = not np.isnan(self.residual_drift)
        data = {
            "units": model.units,
            "order": self.order,
            "inelastic": self.inelastic,
            "record": {"name": given.record.name, "unit": given.record.unit, "peak": given.record.peak},
            **{key: getattr(given, key) for key in ("scale", "damping", "direction", "case", "load")},
            **{key: getattr(self, key) for key in ("duration", "step", "period", "settled")},
            "step_error": None if self.step_error == np.inf else self.step_error,
            "collapse": self.collapse and self.collapse._asdict(),
            "peak_displacements": _named(nodes, self.peak_displacements),
            "peak_times": _named(nodes, self.peak_times),
            "peak_drifts": _named(self.storeys, self.peak_drifts),
            "max_drift": self.max_drift,
            "base_shear": self.base_shear,
            "peak_reactions": {nodes[n]: self.peak_reactions[n].tolist() for n in supports},
            "lowest_reactions": {nodes[n]: self.lowest_reactions[n].tolist() for n in supports},
            "peak_members": {
                name: dict(zip(columns, row, strict=True))
                for name, row in zip(model.member_names, rows, strict=True)
            },
            "peak_links": {
                name: {"deformation": deformation, "force": force}
                for name, (deformation, force) in _named(model.link_names, self.peak_links).items()
            },
            "residual_displacements": _named(nodes, self.residual_displacements) if rests else None,
            "residual_drifts": _named(self.storeys, self.residual_drifts) if rests else None,
            "residual_drift": self.residual_drift if rests else None,
            "energy": self.energy._asdict(),
            "notes": list(self.notes),
        }
        if histories:
            kept = self.histories
            data["histories"] = {
                **{key: getattr(kept, key).tolist() for key in ("times", "record", "base_shear")},
                "displacements": _named(nodes, kept.displacements.transpose(1, 0, 2)),
                "drifts": _named(self.storeys, kept.drifts.T),
            }
        return data

    def write_csv(self, path: FilePath) -> None:
        """One row for each kept time: the record, base shear, nodes' movements and joints' loops."""
        kept, (force, length, *_) = self.histories, SYSTEMS[self.model.units]
        headings = [
            "time (s)",
            "factor" if self.excitation.load else "acceleration (g)",
            f"base shear ({force})",
        ]
        ways = f"ux of {{}} ({length})", f"uy of {{}} ({length})", "rotation of {} (rad)"
        headings += [way.format(node) for node in self.model.node_names for way in ways]
        headings += [f"{what} of {joint}" for what in ("deformation", "force") for joint in kept.joints]
        moved = kept.displacements.reshape(len(kept.times), -1)
        columns = kept.times, kept.record, kept.base_shear, moved, kept.joint_deformations, kept.joint_forces
        write_table(path, headings, np.column_stack(columns).tolist())

    def write_series(self, path: FilePath) -> None:
        """Write about 400 instants for ParaView: NAME.pvd, and VTU files in the folder NAME_steps."""
        from fem.results.vtk import write_series

        assert self.histories
        states = ((frame[0], self._moving.state(*frame[1:])) for frame in self._frames)
        write_series(path, ((time, Response(state), {"time": time}) for time, state in states))


def _named(names: Any, values: Floats) -> dict[str, Any]:
    return dict(zip(names, values.tolist(), strict=True))


def _collapse(run: Run) -> Collapse | None:
    if run.ending != dynamics.BROKEN:
        return Collapse(run.time, _CAUSES[run.ending]) if run.ending else None
    structure = run.moving.structure
    spring = first_broken(structure.frame.laws, structure.frame.joints, run.state.trial.joints)
    return Collapse(run.time, f"the joint at {structure.spring_name(spring)} breaks")
