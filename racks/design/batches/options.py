"""One choice of a catalogue's parts, put in a rack and checked."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from fem.errors import InputError
from fem.files import units
from fem.model import SYSTEMS
from racks.description.rack import Rack
from racks.description.rules_schema import scale
from racks.design import checking
from racks.design.batches.catalogue import STEEL, Part
from racks.design.batches.variants import Settings, changed, qualifiers

PLANES = 2
"""A rack has a front and a back down-aisle frame."""

Choice = tuple[Part | None, ...]
"""An upright, a beam and a connector; None keeps the rack's own."""


@dataclass(frozen=True)
class Option:
    """One choice of parts. `weight` (kg) and `cost` cover both faces' uprights, beams and connectors.

    `ratio` and `governing` are under the rack's load, and `beam_load` is the capacity with all loads scaled.
    `verdict`, `complete` and `estimate` qualify both, as they do a table's cell. The other loads are that
    capacity's `rating`.
    """

    upright: str
    beam: str
    connector: str
    passed: bool = False
    weight: float | None = None
    cost: float | None = None
    ratio: float | None = None
    governing: str = ""
    beam_load: float | None = None
    load_factor: float | None = None
    verdict: str = "NOT PASSED"
    not_checked: str = ""
    reason: str = ""
    complete: bool = False
    estimate: bool = False
    pallet_load: float | None = None
    level_load: float | None = None
    bay_load: float | None = None


def names_of(rack: Rack, choice: Choice) -> tuple[str, str, str]:
    own = rack.entry.upright, rack.entry.beam, rack.entry.connector or rack.entry.left_connector or ""
    upright, beam, connector = (part.name if part else name for part, name in zip(choice, own, strict=True))
    return upright, beam, connector


def _listed_as(part: Part) -> str:
    """A name in the rack that is none of the file's own."""
    return f"{part.name} (catalogue {part.kind})"


def _built(rack: Rack, choice: Choice) -> Rack:
    changes: dict[tuple[str, ...], Any] = {}
    for part in filter(None, choice):
        name = _listed_as(part)
        changes["joints" if part.kind == "connector" else "sections", name] = part.model
        changes["design", f"{part.kind}s", name] = part.data
        changes["rack", part.kind] = name
        if part.kind == "upright" and getattr(rack.entry.bays, "upright_width", None):
            changes["rack", "bays", "upright_width"] = None
        if part.kind == "connector":
            changes |= {("rack", f"{side}_connector"): None for side in ("left", "right", "end")}
        if rack.cross_aisle and part.kind == "upright" and "shape" in part.model:
            changes["sections", name] = part.model | {"I_cross": part.trade.cross_inertia}
            changes["cross_aisle", "upright"] = name
        elif rack.cross_aisle and part.trade.cross_inertia:
            changes["sections", f"{name} across"] = part.model | {"I": part.trade.cross_inertia}
            changes["cross_aisle", "upright"] = f"{name} across"
        if rack.cross_aisle and part.trade.shear_stiffness:
            changes["cross_aisle", "shear_stiffness"] = part.trade.shear_stiffness
    return changed(rack, changes)


def try_option(rack: Rack, settings: Settings, choice: Choice) -> tuple[Option, tuple[str, ...]]:
    """The option that these parts make, and the notes of its check."""
    built = _built(rack, choice)
    weight, cost = _weight_and_cost(built, choice)
    found = checking.check(built, **vars(settings))
    most = checking.capacity(built, **vars(settings), proportional=True)
    factor = (
        most.assessment.rack.beams.load.max() / built.beams.load.max() if most.beam_load else most.beam_load
    )
    worst, said, at_most = found.governing, qualifiers(found), qualifiers(most.assessment)
    # A heavier load can leave a tested range, so the capacity may rest on fewer checks than the verdict.
    names = dict.fromkeys(filter(None, f"{said['not_checked']}; {at_most['not_checked']}".split("; ")))
    said.update(not_checked="; ".join(names), complete=not names)
    upright, beam, connector = names_of(rack, choice)
    option = Option(
        upright,
        beam,
        connector,
        found.passed,
        weight,
        cost,
        ratio=worst.ratio if worst else None,
        governing=worst.name if worst else "",
        beam_load=most.beam_load,
        load_factor=None if factor is None else float(factor),
        verdict=found.verdict,
        **said,
        **most.terms,
    )
    return option, found.notes


def _weight_and_cost(rack: Rack, choice: Choice) -> tuple[float, float | None]:
    """The weight takes in every upright and beam; the cost, only the catalogue's."""
    frame, present, parts = rack.unloaded(), rack.beams.present, rack.parts
    members = np.append(frame.segments.member, frame.beams[present])
    metres, kilograms = SYSTEMS[rack.units].metres, scale(units.MASS, rack.units, "N-m")
    sections = np.append(frame.segments.section, rack.beams.section[present])
    lengths = np.bincount(sections, frame.model.lengths[members], len(parts.sections))
    masses = parts.section_values("mass") * kilograms
    weight = float(lengths @ np.where(masses > 0, masses, STEEL * parts.section_values("A") * metres**3))
    costs = []
    for part in filter(None, choice):
        if part.kind == "connector":
            joint = parts.joint_names.index(_listed_as(part))
            amount = float((np.append(rack.beams.left[present], rack.beams.right[present]) == joint).sum())
            weight += amount * part.trade.mass_each * kilograms
        else:
            amount = float(lengths[parts.section_names.index(_listed_as(part))]) / (
                part.trade.cost_length or 1 / metres
            )
        if not amount:
            raise InputError(
                f"they name every {part.kind}, so none would be the catalogue's", "rack.overrides"
            )
        costs.append(math.nan if part.trade.cost is None else amount * part.trade.cost)
    return PLANES * weight, None if math.isnan(sum(costs)) else PLANES * sum(costs)
