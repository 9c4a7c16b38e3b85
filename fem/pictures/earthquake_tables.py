"""A response to a spectrum, and a pushover, as paragraphs and tables."""

from collections.abc import Iterator, Sequence

import numpy as np

from fem.arrays import Floats
from fem.model.spectra import DesignSpectrum
from fem.pictures.captions import under
from fem.pictures.tables import Alarm, Block, Heading, Table, notes_shown
from fem.pictures.wording import force_text, number, unit_names
from fem.results.pushover import Pushover
from fem.results.spectral import SpectralResponse

_BRIEF_ROWS = 6


def spectrum_text(design: DesignSpectrum) -> str:
    """A spectrum in a few words."""
    if design.shape == "en1998":
        ground = f", ground {design.ground}, type {design.type}" if design.ground and design.type else ""
        words = f"the EN 1998-1 shape for ag = {design.ag:.4g} g{ground}"
    elif design.shape:
        words = f"the ASCE 7 shape for SDS = {design.SDS:.4g} g and SD1 = {design.SD1:.4g} g"
    else:
        words = f"a spectrum that peaks at {design.elastic(design.corner_periods).max():.4g} g"
    return f"{words}, at {100 * design.damping:g}% damping"


def _largest(
    caption: str, headings: list[str], names: Sequence[str], values: Floats, most: int | None
) -> Table:
    """All the rows, or those that hold the largest of each column."""
    values = np.where(values > 1e-10 * values.max(0, initial=0.0), values, 0.0)
    rows, note = np.arange(len(values)), ""
    if most is not None and len(values) > most:
        rows = np.unique(np.argsort(-values, axis=0, kind="stable")[: max(1, most // values.shape[1])])
        note = f"The {len(rows)} of {len(values):,} rows that hold the largest of each column."
    return Table(caption, headings, [[names[row], *values[row].tolist()] for row in rows.tolist()], note)


def spectrum_summary(
    found: SpectralResponse, *, brief: bool = False, most: int | None = None
) -> Iterator[Block]:
    """The base shear, the modes, and the peaks; in brief only the largest."""
    model, design, most = found.model, found.spectrum, _BRIEF_ROWS if brief else most
    force, length, moment, _ = unit_names(model.units)
    count = len(found.periods)
    total = "Base shear" if design.direction == "x" else "Vertical force"
    yield Heading(f"{total}: {force_text(found.base_shear, model.units)}")
    yield (
        f"{design.combine.upper()} of {count} mode{'s' * (count > 1)}{under(found.modes.case or '')}, "
        f"with {found.mass_captured:.1%} of the mass in {design.direction}, for {spectrum_text(design)}. "
        "Each value is the earthquake's alone: a peak that acts either way, on top of gravity."
    )
    yield from notes_shown(found.notes)
    shown = np.sort(np.argsort(-found.mass_shares)[:most])
    shown = shown[(found.mass_shares[shown] >= 5e-4) | (most is None)]
    columns = found.periods, 100 * found.mass_shares, found.spectral_accelerations, found.modal_base_shears
    yield Table(
        "Modes",
        ["Mode", "Period (s)", "Mass (%)", "Elastic acceleration (g)", f"{total} ({force})"],
        [[at + 1, *(float(each[at]) for each in columns)] for at in shown.tolist()],
        f"The {len(shown)} of {count} that hold the most mass." if len(shown) < count else "",
        formats={2: "{:.1f}".format},
    )
    nodes, supports = list(model.node_names), model.supports["node"]
    headings = [
        "Node",
        f"ux ({length})",
        f"uy ({length})",
        "Rotation (rad)",
        f"Acceleration in {design.direction} (g)",
    ]
    moves = np.column_stack([found.displacements, found.accelerations[:, "xy".index(design.direction)]])
    yield _largest("Displacements", headings, nodes, moves, most)
    yield _largest(
        "Drifts", ["Storey", "Drift (% of height)"], found.storeys, 100 * found.drifts[:, None], most
    )
    headings = ["Node", f"fx ({force})", f"fy ({force})", f"Moment ({moment})"]
    yield _largest("Reactions", headings, [nodes[at] for at in supports], found.reactions[supports], most)
    headings = ["Member", f"N ({force})", f"V ({force})", f"M on start ({moment})", f"M on end ({moment})"]
    forces = np.column_stack(
        [found.member_forces[:, :2], found.end_forces[:, 2::3], found.member_forces[:, 2]]
    )
    yield _largest("Members", [*headings, f"Largest M ({moment})"], list(model.member_names), forces, most)
    yield _largest("Links", ["Link", "Deformation", "Force"], list(model.link_names), found.links, most)


def pushover_summary(found: Pushover, *, brief: bool = False, most: int | None = None) -> Iterator[Block]:
    """The target and the strength; the equivalent oscillator; in full, also every step."""
    force, length, moment, mass = unit_names(found.model.units)
    target, peak = found.target, found.displacements[found.base_shears.argmax()]
    if target:
        there = f", at a base shear of {number(target.base_shear)} {force}" if target.base_shear else ""
        yield (Heading if target.reached else Alarm)(
            f"N2 target displacement of {found.node}: {number(target.displacement)} {length}{there}."
        )
    yield (
        f"Pushed in {found.direction} with the {found.pattern} pattern{under(found.case or '')}. The base "
        f"shear reaches {number(found.max_base_shear)} {force}, {found.max_base_shear / found.weight:.1%} of "
        f"the masses' weight, where {found.node} has moved {number(peak)} {length}. "
        f"The curve ends: {found.ending}."
    )
    yield from notes_shown(found.notes)
    if found.spectrum is None:
        yield "There is no spectrum, and so no target displacement."
    if target and found.spectrum:
        names = f"m* ({mass})", "Γ", f"Fy ({force})", f"dy ({length})", f"dm ({length})", f"Em ({moment})"
        rows = list(zip((*names, "T* (s)", "Se (g)", f"de ({length})", "qu"), target[3:], strict=True))
        note = f"For {spectrum_text(found.spectrum)}, with TC = {found.spectrum.plateau_end:.4g} s."
        yield Table("Equivalent oscillator", ["Quantity", "Value"], rows, note)
    drifts = 100 * np.array([*found.drifts.values()])[:, None]
    headings = ["Storey", "Drift (% of height)"]
    yield _largest("Drifts at the target", headings, [*found.drifts], drifts, _BRIEF_ROWS if brief else most)
    if not brief and most is None:
        steps = list(zip(range(len(found.base_shears)), found.displacements, found.base_shears, strict=True))
        yield Table("Curve", ["Step", f"Displacement ({length})", f"Base shear ({force})"], steps)
