"""Pushover: the path under side forces in a fixed pattern, with gravity held."""

from dataclasses import replace

import numpy as np

from fem.analyses.lumping import member_masses, node_weights
from fem.analyses.path import Progress, trace_path
from fem.analyses.preparation import load_name
from fem.analyses.spectral import modal_terms, outside_points, require_model, spectrum_of
from fem.arrays import Floats, sum_by
from fem.discrete.structure import Structure
from fem.errors import InputError
from fem.model.frame import Model
from fem.model.spectra import DesignSpectrum
from fem.model.tables import folded, match_name
from fem.model.unit_systems import SYSTEMS
from fem.results.pushover import Pushover

PATTERNS = ("modal", "uniform")
# This share of the weight makes a loose frame fall to the side that it will be pushed to.
_NUDGE = 1e-6


def pushover(
    model: Model,
    pattern: str = "modal",
    *,
    design: DesignSpectrum | None = None,
    case: str | None = None,
    mass_from: str | None = None,
    node: str | None = None,
    reverse: bool = False,
    until: float | None = None,
    steps: int = 1000,
    progress: Progress | None = None,
    inelastic: bool = False,
) -> Pushover:
    """Push a frame in +x, or in -x if `reverse`, and find the N2 target displacement if there is a spectrum.

    pattern: forces in proportion to the masses ("uniform"), or to the masses times the main sway mode.
    design: by default `model.spectrum`, whose `case` and `mass_from` serve unless others are given.
    case: the gravity load, which is held. node: whose sway is followed; by default the highest with mass.
    until: its displacement at the end; by default a tenth of the height, or more if the spectrum asks for it.
    steps, progress, inelastic: as for `trace_path`.
    """
    require_model(model)
    pattern, design = match_name("pattern", pattern, PATTERNS), spectrum_of(model, design)
    if design and design.direction != "x":
        raise InputError("a pushover is in x, and this spectrum is of vertical motion", "spectrum.direction")
    modal = design or DesignSpectrum(points=[[0.0, 1.0]])
    frame, ways = modal_terms(model, modal, case=case, mass_from=mass_from)
    terms, way = ways[-1 if reverse else 0], -1 if reverse else 1
    main, gravity = int(terms.masses[:-1].argmax()), SYSTEMS[model.units].gravity
    masses, on_members = _masses(frame.initial.structure, terms.spectrum.mass_from)
    shape = terms.accelerations[main, :, 0] if pattern == "modal" else np.ones(len(masses))
    control = _control_node(model, node, masses, terms.accelerations[main, :, 0])
    shape = shape / shape[control]

    if until is None:
        height = float(np.ptp(model.nodes["y"])) or float(np.ptp(model.nodes["x"]))
        modal_sways = terms.stacked("displacements")[:, control, 0]
        demand = terms.combined(modal_sways, terms.ordinates(elastic=True)) if design else 0
        until = max(height / 10, min(2 * float(demand), height / 2)) or 2 * float(demand) or None
    weight = gravity * masses.sum()
    forces = way * weight * masses * shape / (masses @ shape)
    structure = frame.initial.structure
    loose = structure.nonlinear and bool((structure.has_play & ~structure.one_sided).any())
    pushed, name = _with_forces(model, frame.case, forces, loose)
    followed = model.node_names[control]
    path = trace_path(
        pushed,
        case=name,
        node=followed,
        until=until,
        steps=steps,
        progress=progress,
        inelastic=inelastic,
        fine=True,
    )

    notes = [] if design is None else list(outside_points(design, terms.periods[[main]]))
    if frame.case is None:
        notes.append("No gravity load acts, so there is no P-Δ effect.")
    if loose and frame.case:
        notes.append("The sway is measured from where gravity leaves the frame, fallen through its play.")
    if (share := terms.masses[main] / terms.masses.sum()) < 0.75:
        notes.append(f"The main mode holds only {share:.0%} of the mass, and a pushover misses the others.")
    if on_members > 0.25 * masses.sum():
        notes.append(
            "The members' mass is lumped at the nodes. Divide a tall member that carries much of it."
        )
    return Pushover(path, pattern, frame.case, way, weight, masses, shape, design, tuple(notes))


def _masses(structure: Structure, mass_from: str | None) -> tuple[Floats, float]:
    """What moves in x at each node that is free to, and how much of it is the members' own."""
    model = structure.mesh.model
    own = member_masses(model)
    masses = own + sum_by(model.masses["node"], model.masses["x"], len(own))
    if mass_from is not None:
        weights = node_weights(model, load_name(model, mass_from), self_weight=False)
        masses += weights.clip(0) / SYSTEMS[model.units].gravity
    masses *= np.isin(3 * np.arange(len(masses)), structure.movable)
    if not masses.any():
        raise InputError("no node that has mass can move in x; put a node where the mass is")
    return masses, float(own[masses > 0].sum())


def _control_node(model: Model, node: str | None, masses: Floats, mode: Floats) -> int:
    sways = mode > 1e-3 * np.abs(mode).max()
    if node is not None:
        if not sways[index := model.node_names.index(node)]:
            raise InputError(f"node {node!r} does not sway with the frame's main mode; choose another")
        return index
    return int(np.lexsort((-np.round(mode, 6), -model.nodes["y"], ~(masses > 0), ~sways))[0])


def _with_forces(model: Model, gravity: str | None, forces: Floats, loose: bool) -> tuple[Model, str]:
    """A copy with a sequence that ends in these side forces, and its name."""
    model, name = model.copy(), "pushover"
    while any(folded(taken).startswith(name) for taken in (*model.loads.names, *model.loads.envelopes)):
        name += "'"
    if model.imperfection.mode and model.imperfection.case is None:
        model.imperfection = replace(model.imperfection, case=gravity)
    stages = list(model.loads.sequences.get(gravity, [gravity])) if gravity else []
    model.add_node_load(np.arange(len(forces)), fx=forces, case=f"{name} forces")
    if loose and stages:
        first = model.loads.stages(stages[0])[0]
        factors = dict(zip(model.loads.cases, first.tolist(), strict=True)) | {f"{name} forces": _NUDGE}
        model.add_combination(f"{name} gravity", factors)
        stages[0] = f"{name} gravity"
    model.add_sequence(name, [*stages, f"{name} forces"])
    return model, name
