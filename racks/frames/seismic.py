"""A rack's frames with the masses that an earthquake shakes. They move sideways only."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from fem import DesignSpectrum, InputError, Model, Section
from fem.arrays import Flags, Floats, Ints
from fem.errors import located
from fem.files import add_loads
from fem.model import DEFAULT_CASE, SYSTEMS, accept_junctions, match_name
from fem.series import node_weights
from racks.description.cross_aisle import CrossAisle
from racks.description.described import Described
from racks.description.rack import Rack
from racks.description.seismic_schema import FILLINGS, SeismicEntry
from racks.frames.building import add_section, counted
from racks.frames.down_aisle import RackFrame

# A pallet's two bars are this much stiffer than the stiffest member, and rise by at least this share of the
# frame's width. Flatter ones would snap through.
_STIFFER, _FLATTEST = 100.0, 0.25


def seismic_frame(described: Described, filling: str) -> Model:
    """One plane's frame with its pallets as masses, and the file's earthquake."""
    with located(file=described.file):
        filling = match_name(
            "filling", filling.replace("-", "_") if isinstance(filling, str) else "", FILLINGS
        )
        if (entry := described.contents.seismic) is None:
            raise InputError("this table is required, to make masses of the pallets", "seismic")
        factor, top = getattr(entry.mass_factor, filling), filling == "top_only"
        if isinstance(described, Rack):
            loads = described.beams.load
            frame = described.with_loads(loads * top_levels(loads, 1)).loaded() if top else described.loaded()
            add_down_aisle_masses(frame, factor * frame.rack.beams.load)
            model = frame.model
        else:
            assert isinstance(described, CrossAisle)
            model = _cross_aisle(described, entry, factor, top)
        add_earthquake(model, described)
    return model


def add_earthquake(model: Model, described: Described) -> None:
    """Give a plane's model the file's spectrum and its record."""
    model.spectrum, history = spectrum_of(described, described.PLANE), described.contents.history
    model.history = history.excitation(Path(described.file).parent) if history else None


def spectrum_of(described: Described, plane: str) -> DesignSpectrum | None:
    """The file's, with the behaviour factor of a plane."""
    table, entry = described.contents.spectrum, described.contents.seismic
    if table is None or entry is None:
        return table.spectrum() if table else None
    return replace(table.spectrum(), behaviour_factor=getattr(entry.behaviour_factor, plane))


def top_levels(loads: Floats, count: int) -> Flags:
    """The highest `count` places that have a load, along the last axis."""
    highest: Flags = np.cumsum(loads[..., ::-1] > 0, axis=-1)[..., ::-1] <= count
    return highest & (loads > 0)


def add_down_aisle_masses(frame: RackFrame, shaken: Floats) -> None:
    """Put half of each beam's `shaken` weight (bays, levels) at each of its ends, and what the file's own
    default case weighs where it acts."""
    model, present = frame.model, frame.rack.beams.present
    gravity, beams = SYSTEMS[model.units].gravity, frame.beams[present]
    ends = np.array([model.members["first"][beams], model.members["second"][beams]])
    model.add_mass(ends, x=shaken[present] / (2 * gravity))
    if len(nodes := np.flatnonzero(weights := _file_weights(frame.rack))):
        model.add_mass(nodes, x=weights[nodes] / gravity)


def _file_weights(described: Rack | CrossAisle) -> Floats:
    """(nodes,): of the [[loads]] in the default case."""
    model = described.unloaded().model
    add_loads(model, described.contents.loads, {}, {})
    if DEFAULT_CASE not in model.loads.cases:
        return np.zeros(len(model.nodes))
    return node_weights(model, DEFAULT_CASE, self_weight=False).clip(0) * (model.nodes["y"] > 0)


def fixed_weights(rack: Rack) -> tuple[Floats, Floats]:
    """(uprights, levels): what the beams and the file's default case weigh, and what of that is a load."""
    frame, gravity = rack.unloaded(), SYSTEMS[rack.units].gravity
    model, (bay, level) = frame.model, np.nonzero(rack.beams.present)
    of_file, beams = np.zeros((2, len(rack.bays) + 1, len(rack.levels)))
    halves = (gravity * model.section_values("mass") * model.lengths / 2)[frame.beams[bay, level]]
    np.add.at(beams, (np.append(bay, bay + 1), np.tile(level, 2)), np.tile(halves, 2))
    x, y = model.coordinates.T
    places = np.searchsorted(rack.uprights.x[:-1] + rack.bays / 2, x), np.searchsorted(rack.levels[:-1], y)
    np.add.at(of_file, places, _file_weights(rack))
    return of_file + beams, of_file + beams * rack.entry.self_weight


def _cross_aisle(cross: CrossAisle, entry: SeismicEntry, factor: float, top: bool) -> Model:
    loads, frame = cross.loads * top_levels(cross.loads, 1) if top else cross.loads, cross.unloaded()
    frame.add_own_loads(cross._reloaded(loads=loads))
    model, nodes, gravity = frame.model, frame.nodes[:, 1:], SYSTEMS[cross.units].gravity
    if cross.follows_rack:
        shaken, weights = (each.max(0) for each in fixed_weights(Rack._read(cross.document, advise=False)))
        model.add_mass(nodes, x=shaken / gravity)
        model.add_node_load(nodes, fy=-weights)
    elif cross.owns_file_loads and (weights := _file_weights(cross)).any():
        model.add_mass(np.flatnonzero(weights), x=weights[weights > 0] / gravity)
    add_pallets(
        model, frame.nodes, np.tile(factor * loads, (len(nodes) // 2, 1)), entry.centre_of_gravity or 0.0
    )
    return model


def add_pallets(model: Model, nodes: Ints, shaken: Floats, height: float) -> Ints:
    """Put pallets on a cross-aisle frame's `nodes`, with their mass a `height` above their level.

    shaken (rows, levels): their weight on each upright. Each mass is the apex of two bars, which push both
    uprights alike, press one down and lift the other, and stiffen nothing. Returns those nodes, or -1.
    """
    front, rear, x, y = nodes[0::2, 1:], nodes[1::2, 1:], model.nodes["x"], model.nodes["y"]
    mass, width = shaken / SYSTEMS[model.units].gravity, x[rear[0, 0]] - x[front[0, 0]]
    rise = max(height, _FLATTEST * width)
    model.add_mass(np.array([front, rear]), x=mass * (1 - height / rise))
    apexes, loaded = np.full(mass.shape, -1), (mass > 0) & (height > 0)
    if loaded.any():
        names = np.strings.add(counted("P", len(mass))[:, None], counted("L", mass.shape[1]))[loaded]
        apexes[loaded] = model.add_node(names, (x[front] + x[rear])[loaded] / 2, y[front][loaded] + rise)
        model.add_mass(apexes[loaded], x=2 * mass[loaded] * height / rise)
        E, A = model.section_values("E"), model.section_values("A")
        bar = Section(E=float(E.max()), A=float(_STIFFER * (E * A).max() / E.max()))
        section = model.section_names[add_section(model, "pallet", bar)]
        for side, feet in (("A", front), ("B", rear)):
            model.add_member(np.strings.add(names, side), feet[loaded], apexes[loaded], section, kind="truss")
        accept_junctions(model)
    return apexes
