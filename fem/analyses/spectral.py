"""Response-spectrum analysis: the modes of the frame under gravity, each at its own peak."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from fem.analyses.preparation import sole_load_name
from fem.analyses.ties import ties_in_sway
from fem.analyses.vibration import VibratingFrame, rigid_movement
from fem.arrays import Flags, Floats
from fem.discrete.inertia import element_masses
from fem.discrete.state import mode_state
from fem.errors import InputError, listed
from fem.limits import MAX_MODES, require_count
from fem.model.frame import Model
from fem.model.spectra import DesignSpectrum
from fem.model.tables import match_name
from fem.model.unit_systems import SYSTEMS
from fem.results.response import Response
from fem.results.spectral import ModalTerms, SpectralResponse
from fem.results.storeys import storeys_of
from fem.solvers.roots import Spectrum
from fem.solvers.step_checks import SMALL_ROTATION

_FIRST_MODES = 12
# A mode with a shorter period than this only follows the ground.
_RIGID = 0.03
# Modes are added until they hold this share of the mass, and the last has at most this period.
_ENOUGH = ((0.99, np.inf), (0.9, _RIGID), (0.0, 0.003))
_NEGLIGIBLE = 1e-9


def spectrum(
    model: Model,
    design: DesignSpectrum | None = None,
    order: str = "second",
    *,
    modes: int | None = None,
    **settings: Any,
) -> SpectralResponse:
    """Find the peak displacements, drifts, forces and reactions under a response spectrum.

    design: by default `model.spectrum`. settings: keywords of `DesignSpectrum`, which replace its own.
    order: "second" takes in the P-Δ effect of its gravity `case`, by default the default case or the only
    load; "first" leaves that load out. modes: how many to find; by default as many as the mass needs.
    The mass that they miss is added statically.
    """
    frame, ways = modal_terms(model, design, order, modes=modes, **settings)
    notes = tuple(dict.fromkeys([*_assumed(ways), *_doubts(ways)]))
    return SpectralResponse(ways, None if frame.case is None else Response(ways[0].at_rest), notes)


def require_model(model: Model) -> None:
    if not isinstance(model, Model):
        raise InputError(f"expected a fem.Model, not {type(model).__name__}; pass rack.seismic_frame()")


def spectrum_of(model: Model, design: DesignSpectrum | None, **settings: Any) -> DesignSpectrum | None:
    """The spectrum that is given, or else the model's, with some of its keywords replaced."""
    design = model.spectrum if design is None else design
    if design is not None and not isinstance(design, DesignSpectrum):
        raise InputError(f"expected a fem.DesignSpectrum, not {design!r:.60}")
    settings = {key: value for key, value in settings.items() if value is not None}
    if design is None:
        return DesignSpectrum(**settings) if settings.keys() & {"points", "shape"} else None
    return replace(design, **settings)


def gravity_name(model: Model, case: str | None) -> str | None:
    """The named load; failing that the default case or the only load, if there is any."""
    return sole_load_name(model, case) if case is not None or len(model.loads.cases) else None


def modal_terms(
    model: Model,
    design: DesignSpectrum | None = None,
    order: str = "second",
    *,
    modes: int | None = None,
    **settings: Any,
) -> tuple[VibratingFrame, list[ModalTerms]]:
    """The terms of `spectrum`, uncombined: for sway in the positive sense and, if ties differ, the other."""
    require_model(model)
    if modes is not None:
        require_count("modes", modes, MAX_MODES)
    if (design := spectrum_of(model, design, **settings)) is None:
        raise InputError("this table is required: give points, or a standard shape", "spectrum")
    loaded = match_name("order", order, ("first", "second")) == "second"
    frame = VibratingFrame(model, gravity_name(model, design.case) if loaded else None, design.mass_from)
    sets = _tie_sets(frame, design) if len(frame.initial.structure.ties[0]) else [None]
    return frame, [_terms(frame, design, _enough_modes(frame, design, ties, modes)) for ties in sets]


def _tie_sets(frame: VibratingFrame, design: DesignSpectrum) -> Sequence[Flags | None]:
    """The ties that are taut when the frame's inertia pushes it one way, and the other."""
    roots = frame.roots(1)
    factors, inertia = roots.pencil.at_zero, frame.ground_inertia(roots)["xy".index(design.direction)]
    peak = design.elastic(2 * np.pi / np.sqrt(roots.lowest)) * SYSTEMS[frame.model.units].gravity
    stretch = factors.stiffness.stretch(factors.solve(peak * inertia))
    one, other = (ties_in_sway(frame.state_of(roots), way * stretch) for way in (1, -1))
    return [one] if np.array_equal(one, other) else [one, other]


def _enough_modes(
    frame: VibratingFrame, design: DesignSpectrum, ties: Flags | None, modes: int | None
) -> Spectrum:
    way, count = "xy".index(design.direction), modes or _FIRST_MODES
    while True:
        roots = frame.roots(count, ties)
        _, masses, total = frame.participation(roots)
        if not total[way]:
            raise InputError(f"no mass can move in {design.direction}, so the earthquake does nothing")
        if modes:
            return roots
        shares, shortest = masses[:, way] / total[way], 2 * np.pi / np.sqrt(roots.roots[-1].value)
        enough = any(shares.sum() >= share and shortest <= period for share, period in _ENOUGH)
        if enough or len(shares) < count or count == MAX_MODES:
            last = max(np.flatnonzero(shares > _NEGLIGIBLE), default=0)
            return roots._replace(roots=roots.roots[: last + 1])
        count = min(2 * count, MAX_MODES)


def _terms(frame: VibratingFrame, design: DesignSpectrum, roots: Spectrum) -> ModalTerms:
    """What the modes leave of the ground's acceleration acts statically, at its own Rayleigh period."""
    pencil, structure, way = roots.pencil, roots.pencil.structure, "xy".index(design.direction)
    mass, rigid = pencil.softening(0.0, pencil.ceiling), rigid_movement(structure, way)
    squares = np.array([root.value for root in roots.roots])
    shapes = frame.participation(roots).factors[:, [way]] * [root.vector for root in roots.roots]
    forces = [mass(shape) for shape in shapes]
    forces.append(frame.ground_inertia(roots)[way] - np.sum(forces, 0))
    rest = pencil.at_zero.solve(forces[-1])
    work = rest @ forces[-1]
    # Where the modes are all there are, what is left is rounding, and the ground itself.
    moves = work > 1e-10 * float(np.einsum("ij,ij,i", shapes, np.array(forces[:-1]), 1 / squares))
    inverse = np.append(1 / squares, min(rest @ mass(rest) / work, 1 / squares[-1]) if moves else 0.0)
    accelerations = np.vstack([shapes, rigid - shapes.sum(0)])
    responses, stretches = [], []
    for x, inertia in zip([*(shapes / squares[:, None]), rest], forces, strict=True):
        state = mode_state(structure, x, pencil.arrays.held, pencil.arrays.springs)
        state.trial.residual[:] -= inertia
        responses.append(Response(state))
        stretches.append(state.trial.stretch[structure.joint_springs])
    own = _inertia_at_ends(frame, roots, accelerations)
    return ModalTerms(
        design,
        frame.modes(roots),
        frame.state_of(roots),
        periods=2 * np.pi * np.sqrt(inverse),
        masses=np.array(forces) @ rigid,
        responses=responses,
        accelerations=accelerations[:, : 3 * len(frame.model.nodes)].reshape(len(forces), -1, 3),
        end_forces=np.array([response.end_forces for response in responses]) - own,
        joint_stretches=np.array(stretches),
        joint_stiffness=pencil.arrays.springs[structure.joint_springs],
    )


def _inertia_at_ends(frame: VibratingFrame, roots: Spectrum, accelerations: Floats) -> Floats:
    """(terms, members, 6): the inertia of each member's end elements that goes straight to its nodes."""
    structure, model = roots.pencil.structure, frame.model
    matrices = element_masses(structure, roots.pencil.at_zero.arrays, frame.carried(structure))[0]
    lines, elements = structure.mesh.lines[: len(model.members)], structure.mesh.elements
    cos, sin = (model.coordinates[lines["second"]] - model.coordinates[lines["first"]]).T / model.lengths
    found = []
    for end, at in enumerate((lines["first_element"], lines["last_element"])):
        slots = 3 * np.repeat([elements["first"][at], elements["second"][at]], 3, axis=0).T + [0, 1, 2] * 2
        fx, fy, moment = np.einsum(
            "mij,tmj->itm", matrices[at, 3 * end : 3 * end + 3], accelerations[:, slots]
        )
        found += [fx * cos + fy * sin, fy * cos - fx * sin, moment]
    return np.stack(found, axis=-1)


def _assumed(ways: Sequence[ModalTerms]) -> Iterator[str]:
    """What a linear analysis has made of each kind of non-linear spring, and where that does not hold."""
    structure, case = ways[0].at_rest.structure, ways[0].modes.case
    if case is None:
        yield "No gravity load acts, so there is no P-Δ effect."
    if not structure.nonlinear:
        return
    ties, one_sided = np.isin(structure.joint_springs, structure.ties[0]), structure.one_sided
    if (structure.has_play & ~one_sided).any():
        yield "Loose joints are taken as closed. Their play adds to the sway, and to its P-Δ effect."
    if ties.any():
        yield "A tie counts only in the way of sway that stretches it. Each result is the greater of the two."
    if (one_sided & ~ties).any():
        yield "Feet that can lift, and other contacts, stay as gravity leaves them: none lifts or closes."
    if any(law.history_size or getattr(law, "curve", None) for law in structure.mesh.model.joints.values()):
        yield "Joints that yield or soften are taken at their first stiffness."
    for terms in ways:
        if names := _departing(terms):
            yield (
                "THE FRAME DOES NOT STAY LINEAR: these forces would lift, close or yield "
                f"{listed(names, 3)}. Use a time history or a pushover."
            )


def _departing(terms: ModalTerms) -> list[str]:
    """The springs, other than ties, whose laws would not give the peak forces one way or the other."""
    structure, joints = terms.at_rest.structure, terms.at_rest.trial.joints
    moved, stiffness = (
        terms.combined(terms.joint_stretches, terms.ordinates(elastic=False)),
        terms.joint_stiffness,
    )
    # Past its play a joint follows its first slope; a contact's play is a gap, which must stay open or shut.
    laws, two_sided = structure.frame.laws.table[structure.frame.joints["law"]], ~structure.one_sided
    departs = np.zeros(len(moved), bool)
    for way in (1, -1):
        force = joints["force"] + way * stiffness * moved
        play = np.where(force > 0, laws["ahead"]["looseness"], -laws["behind"]["looseness"])
        closed = play + force / np.where(stiffness > 0, stiffness, np.inf) - joints["deformation"]
        step = np.where(two_sided, closed, way * moved)
        actual = structure.respond(joints, step, np.zeros(structure.history_size))[0]["force"]
        departs |= np.abs(actual - force) > 0.02 * np.abs(force) + 1e-9 * np.abs(joints["force"]).max()
    springs = np.setdiff1d(structure.joint_springs[departs & (moved > 1e-9 * moved.max())], structure.ties[0])
    return list(dict.fromkeys(map(structure.spring_name, springs)))


def _doubts(ways: Sequence[ModalTerms]) -> Iterator[str]:
    for terms in ways:
        design, shares = terms.spectrum, terms.masses[:-1] / terms.masses.sum()
        periods = terms.periods[:-1][shares > 1e-3]
        yield from terms.modes.notes
        yield from outside_points(design, periods)
        if shares.sum() < 0.9:
            yield f"The modes hold only {shares.sum():.0%} of the mass. The rest is added statically."
        if design.combine == "srss" and (periods[1:] > 0.9 * periods[:-1]).any():
            yield 'Two modes have periods within 10%, where SRSS can be far out; use combine = "cqc".'
        shears, rigid = terms.masses * terms.ordinates(elastic=False), terms.periods < _RIGID
        together = np.hypot(terms.combined(shears, np.where(rigid, 0.0, 1.0)), shears[rigid].sum())
        if (gain := together / max(terms.combined(shears, np.ones(len(rigid))), 1e-300) - 1) > 0.02:
            yield (
                f"THE FORCES ARE TOO SMALL: modes below {_RIGID:g} s follow the ground and peak together, "
                f"which {design.combine.upper()} misses. Summed, they add {gain:.0%} to the base shear. "
                "Use a time history."
            )
        drifts = storeys_of(terms.modes.model).drifts(terms.stacked("displacements")[..., 0])
        if (drift := terms.combined(drifts, terms.ordinates(elastic=True)).max(initial=0.0)) > SMALL_ROTATION:
            yield f"A storey drifts by {drift:.2g} of its height, which small-rotation theory does not cover."
    if design.shape == "asce7" and design.damping != 0.05:
        yield "The ASCE 7 shape is for 5% damping. The damping that is given only correlates the modes."
    if design.behaviour_factor > 1:
        yield (
            f"The behaviour factor, {design.behaviour_factor:g}, reduces the forces, and with them their P-Δ "
            "part. Displacements, drifts and accelerations are those of the elastic spectrum."
        )


def outside_points(design: DesignSpectrum, periods: Floats) -> Iterator[str]:
    """A note if the spectrum's points do not reach these periods."""
    first, last = design.corner_periods[[0, -1]]
    if design.points and len(outside := periods[(periods < first) | (periods > last)]):
        yield (
            f"THE SPECTRUM DOES NOT REACH the period {outside[0]:.3g} s: its points run from {first:g} to "
            f"{last:g} s. The acceleration of the nearest point was taken; add points."
        )
